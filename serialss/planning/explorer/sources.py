"""The controls for files: those in use, and any that wait because they were refused."""

import shlex
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import ipywidgets as w

from serialss.planning.explorer.boxes import On, paragraph, sized
from serialss.planning.explorer.files import KINDS, File, Refused
from serialss.planning.explorer.record import Record
from serialss.planning.explorer.uploads import Upload
from serialss.planning.reading import Choice
from serialss.planning.request import PERIODS

_SHEETS = ".csv,.tsv,.txt,.xlsx,.xlsm,.xls,.ods"
_ENDINGS = {"line": f"{_SHEETS},.json", "recipe": ".toml"}
_EXAMPLES = {"line": "--carrying-rate 25%", "history": "--where Site=North --period week"}
_PERIODS = [Choice("--period", period) for period in PERIODS]


class Sources:
    """Opens files. Those that cannot be used are `waiting`, and stay out of the record."""

    def __init__(self, on: On, say_busy: Callable[[str], None]) -> None:
        self._say_busy, self.waiting, self._doubt = say_busy, dict[str, File | None](), Refused()
        self.uploads = {k: Upload(label, _ENDINGS.get(k, _SHEETS)) for k, label in KINDS.items()}
        self.paths = {k: sized(w.Text, 400, placeholder=f"{KINDS[k]}: a path") for k in KINDS}
        self.options = {
            kind: sized(w.Text, 420, description="read with", placeholder=f"such as {example}")
            for kind, example in _EXAMPLES.items()
        }
        rows = (w.HBox([self.paths[k], self.options.get(k, self.uploads[k])]) for k in KINDS)
        self.drawer = w.VBox(list(rows), layout={"display": "none"})
        self.question = w.HTML(layout={"flex": "1 1 100%"})
        self.answer = sized(w.Dropdown, 340)
        self.retry = sized(w.Text, 400, description="try it with", placeholder="options")
        self.drop = sized(w.Button, 85, description="Drop it")
        self.doubt = w.HBox([self.question, self.answer, self.retry, self.drop])
        self.doubt.layout.flex_flow = "row wrap"
        for kind in KINDS:
            on(self.uploads[kind], lambda it, file, k=kind: self.open(it, {k: file}))  # type: ignore[misc]
            on(self.paths[kind], partial(self._typed, kind))
        for kind, box in self.options.items():
            on(box, partial(self._reread, kind))
        on(self.answer, self._answered)
        on(self.retry, self._retried)
        on(self.drop, self._dropped)

    def open(self, record: Record, changes: dict[str, File | None]) -> Record:
        """Use these files with those that wait, or else without them; or let them all wait."""
        self._say_busy("Reading…")
        together = self.waiting | changes
        try:
            record, self.waiting = record.with_files(together), {}
        except Refused as doubt:
            self.waiting, self._doubt = together, doubt
        if others := {k: file for k, file in self.waiting.items() if k not in changes}:
            with suppress(Refused):
                record, self.waiting = record.with_files(changes), others
        return record

    def _dropped(self, record: Record, _: object) -> Record:
        self.waiting = {}
        return record

    def _typed(self, kind: str, record: Record, path: str) -> Record:
        path = path.strip().strip('"')
        return self.open(record, {kind: File(path) if path else None})

    def _reread(self, kind: str, record: Record, options: str) -> Record:
        return self.open(record, {kind: replace(record.files.given[kind], options=options)})

    def _doubted(self, record: Record) -> File | None:
        """The file whose options could settle the doubt."""
        kind = self._doubt.kind
        return {**record.files.given, **self.waiting}.get(kind) if kind in _EXAMPLES else None

    def _retried(self, record: Record, options: str) -> Record:
        if (file := self._doubted(record)) is None:
            raise ValueError("no option can change that: open another file")
        return self.open(record, self.waiting | {self._doubt.kind: replace(file, options=options)})

    def _answered(self, record: Record, choice: Choice) -> Record:
        words = [choice.flag, *([] if choice.value is True else [str(choice.value)])]
        return self._retried(record, f"{self.retry.value} {shlex.join(words)}".strip())

    def draw(self, record: Record) -> None:
        """Show the files in use, and why any waits; or else what more the line file could say."""
        for kind, box in self.paths.items():
            file = record.files.given.get(kind)
            name = file.name if file else ""
            box.value = f"{name} (uploaded)" if file and file.content else name
            if options := self.options.get(kind):
                options.value, options.disabled = file.options if file else "", file is None
        if not self.waiting:
            self._doubt = _offer(record)
        choices, file = self._doubt.choices, self._doubted(record)
        labels = [f"{it} ({', '.join(it.samples)})" if it.samples else str(it) for it in choices]
        self.answer.options = (("Choose an answer…", None), *zip(labels, choices, strict=True))
        self.answer.index, self.retry.value = 0, file.options if file else ""
        unused = [f"{file} is not in use" for file in self.waiting.values() if file]
        self.question.value = paragraph([*unused, str(self._doubt)], "alert")
        shown = {self.answer: choices, self.retry: file and self.waiting, self.drop: self.waiting}
        for control, wanted in (shown | {self.doubt: self.question.value}).items():
            control.layout.display = None if wanted else "none"


def _offer(record: Record) -> Refused:
    """A question about a line file that can be used without an answer; or an empty one."""
    costs_are, reading = record.family.costs_are, record.files.reading
    if costs_are == "value":
        return Refused(
            "the line file has unit costs but no carrying rate, so the costs shown are the stock's "
            "value. That will do for a fill rate. For costs per period, what is the yearly rate?",
            [Choice("--carrying-rate", f"{rate}%") for rate in range(5, 45, 5)],
        )
    if costs_are:
        yearly = "the line file's holding costs are for a year, and so are those shown"
        return Refused(f"{yearly}. For costs per period, how long is one?", _PERIODS)
    if reading.bill.period and not reading.request.period:
        assumed = f"demand is taken to be per {reading.bill.period}, as the line file counts time"
        return Refused(f"{assumed}. Open a dated history, or choose another period", _PERIODS)
    return Refused()
