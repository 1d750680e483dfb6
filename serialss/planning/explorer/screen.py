"""The explorer's answer as it is shown, and how it is kept in step with the record."""

import threading
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

import ipywidgets as w

from serialss.methods.scope import supports
from serialss.model.tables import literal
from serialss.planning import Plan, plan
from serialss.planning.explorer.background import Attempt, Background, attempt
from serialss.planning.explorer.boxes import paragraph
from serialss.planning.explorer.picture import SIZE, picture
from serialss.planning.explorer.record import Record
from serialss.planning.explorer.scene import Scene, scene
from serialss.planning.explorer.summary import findings, numbers
from serialss.presentation import style


def _drawn(solved: Plan, moved: Sequence[float | None], seed: int) -> tuple[Scene, bytes]:
    fresh = scene(solved, moved, seed)
    return fresh, style.png(picture(fresh))


def _same_plan(one: Record, other: Record) -> bool:
    return (one.files, one.product, one.changes) == (other.files, other.product, other.changes)


def _is_slow(record: Record) -> bool:
    network = record.network()
    return not supports("the exact method", network) or 0 in network.holding_costs


class Screen:
    """Shows the last good answer, faded whenever it is not the answer to the record.

    An answer comes in two parts, the `plan` and then the `scene`, so that moving a multiplier never
    repeats a search; and recent plans are kept, so that Undo does not either.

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
        self._record, self._asked, self.plan = record, attempt(record.question), None
        if self._asked.failed:
            self._fail(self._asked)
        elif known := [solved for old, solved in self._recent if _same_plan(old, record)]:
            self._solved(known[0])
        elif not searching:
            job = partial(plan, self._asked.value, compare="baselines")
            self._do(job, self._keep, "Searching by simulation…")

    def _do(self, job: Callable[[], Any], then: Callable[[Attempt], None], doing: str) -> None:
        def deliver(answer: Attempt) -> None:
            (self._fail if answer.failed else then)(answer)

        if not self._patient and attempt(partial(_is_slow, self._record)).value:
            self._show(self._asked.sentences, f"{doing} The faded figures are the last answer.")
            self.background.ask(job, deliver)
        else:
            self.background.cancel()
            deliver(attempt(job))

    def _fail(self, answer: Attempt) -> None:
        self.background.cancel()
        self._show(answer.sentences, "")
        self._settled()

    def _keep(self, answer: Attempt) -> None:
        self._recent.append((self._record, answer.value))
        self._solved(answer.value)

    def _solved(self, solved: Plan) -> None:
        self.plan = solved
        job = partial(_drawn, solved, self._record.multipliers, self._seed)
        self._do(job, self._finished, "Simulating your multipliers…")

    def _finished(self, answer: Attempt) -> None:
        self.scene, self.image.value = answer.value
        self.table.value = numbers(self.scene)
        self.findings.value = paragraph([*self._record.shared, *findings(self.scene)], "note")
        product = self.scene.product
        read = product.history.notes if product.history else ()
        warnings = [note for note in product.notes if note not in read]
        self._show([*warnings, *answer.sentences], "", current=True)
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
