"""The explorer's answer as it is shown, and how it is kept in step with the record."""

import threading
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from functools import partial

import ipywidgets as w

from serialss.methods.scope import supports
from serialss.model.tables import literal
from serialss.planning import Plan, Reading, plan
from serialss.planning.explorer.background import Attempt, Background, attempt
from serialss.planning.explorer.boxes import paragraph
from serialss.planning.explorer.picture import SIZE, picture
from serialss.planning.explorer.record import Record
from serialss.planning.explorer.scene import Scene, scene
from serialss.planning.explorer.summary import findings, numbers
from serialss.presentation import style


def _answer(asked: Reading | Plan, moved: Sequence[float | None], seed: int) -> tuple[Scene, bytes]:
    solved = asked if isinstance(asked, Plan) else plan(asked, compare="baselines")
    fresh = scene(solved, moved, seed)
    return fresh, style.png(picture(fresh))


def _same_plan(one: Record, other: Record) -> bool:
    return (one.files, one.product, one.changes) == (other.files, other.product, other.changes)


def _is_slow(record: Record) -> bool:
    network = record.network()
    return not supports("the exact method", network) or 0 in network.holding_costs


class Screen:
    """Shows the last good answer, faded whenever it is not the answer to the record.

    Recent plans are kept, so that neither a multiplier nor Undo repeats a search.

    Args:
        settled: is called when the answer has come, or is known not to.
        patient: work out everything at once, even searches, as a script would expect.
    """

    def __init__(self, settled: Callable[[], None], seed: int, *, patient: bool) -> None:
        self._settled, self._seed, self._patient = settled, seed, patient
        self.lock = threading.RLock()
        self.background = Background(self.lock)
        self.scene: Scene
        self.plan: Plan | None = None
        self._record: Record
        self._recent: deque[tuple[Record, Plan]] = deque(maxlen=20)
        self.message, self.findings = w.HTML(), w.HTML()
        self.activity, self._doing = w.HTML().add_class("serialss-activity"), ""
        self.table = w.HTML(layout={"flex": "1 1 0", "min_width": "370px", "overflow": "auto"})
        self.image = w.Image(format="png", layout={"width": f"{SIZE[0]}px", "max_width": "100%"})

    def ask(self, record: Record) -> None:
        """Show the answer to the record: now, or when a search has found it."""
        searching = self._doing and not self.plan and _same_plan(record, self._record)
        self._record, asked = record, attempt(record.question)
        self.plan = next((it for old, it in self._recent if _same_plan(old, record)), None)
        if searching:
            return
        self.background.cancel()
        job = partial(_answer, self.plan or asked.value, record.multipliers, self._seed)
        if asked.failed:
            self._deliver(record, asked)
        elif self._patient or not attempt(partial(_is_slow, record)).value:
            self._deliver(record, attempt(job))
        else:
            doing = "Simulating your multipliers…" if self.plan else "Searching by simulation…"
            self._show(asked.sentences, f"{doing} The faded figures are the last answer.")
            self.background.ask(job, partial(self._deliver, record))

    def _deliver(self, record: Record, answer: Attempt) -> None:
        if not answer.failed and not self.plan:
            self.plan = answer.value[0].plan
            self._recent.append((record, self.plan))
        if record.multipliers != self._record.multipliers:  # They were moved during the search.
            self._doing = ""
            self.ask(self._record)
            return
        said = answer.sentences
        if not answer.failed:
            self.scene, self.image.value = answer.value
            self.table.value = numbers(self.scene)
            self.findings.value = paragraph([*record.shared, *findings(self.scene)], "note")
            product = self.scene.product
            read = product.history.notes if product.history else ()
            said = (*(note for note in product.notes if note not in read), *said)
        self._show(said, "", current=not answer.failed)
        self._settled()

    def _show(self, sentences: Iterable[str], doing: str, *, current: bool = False) -> None:
        for part in (self.table, self.findings, self.image):
            (part.remove_class if current else part.add_class)("serialss-faded")
        self.message.value = paragraph(sentences, "alert")
        self._doing = doing
        self.say_busy("")

    def say_busy(self, doing: str) -> None:
        """Write over the picture what is being done, or else what the search is doing."""
        doing = doing or self._doing
        self.activity.value = doing and f'<div role="progressbar">{literal(doing)}</div>'
