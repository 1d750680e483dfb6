"""Any rule as the policy: what it sees as a period opens, and checks of what it asks for."""

import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from serialss.methods.simulation.engine import Engine
from serialss.methods.simulation.layout import IN_PROCESS, POSITION, STOCK
from serialss.methods.simulation.sample_paths import Draws
from serialss.model.demand import Array


@dataclass(eq=False)
class State:
    """What a rule sees as a period opens, before anything lands, in each stage's own units.

    A rule is a function of this, which returns the units that each stage asks to start, as
    replications × stages. It may keep these arrays, but must not change them.

    Attributes:
        period: counted from 0, and negative during the warm-up.
        due: for each stage, whether its calendar has a run in this period.
        position, on_hand, in_process, backlog: as replications × stages. The position is the
            echelon's: it counts all that is downstream, and work in process at its mean yield. Only
            end items have a backlog, which includes orders that are not yet due.
        demand: the last period's, as replications × end items.
    """

    period: int
    due: NDArray[np.bool_]
    position: Array
    on_hand: Array
    in_process: Array
    backlog: Array
    demand: Array


Rule = Callable[[State], ArrayLike]


class Follower:
    """Moves an engine on by asking a rule in each period."""

    def __init__(self, engine: Engine, rule: Rule) -> None:
        layout = engine.layout
        self.engine, self.rule, self.labels = engine, rule, layout.network.labels
        self.demand = np.tile(layout.means[layout.ends], (engine.lanes, 1))
        self.intervals = layout.network.column("interval").astype(int)

    def run(self, draws: Draws) -> None:
        """Go through all the periods of `draws`."""
        engine = self.engine
        periods = engine.now + np.arange(draws.demands.shape[1])[:, None]
        calendar = periods % self.intervals == engine.layout.network.offsets
        padded = engine.padded(draws)
        for step, due in enumerate(calendar):
            engine.step(self._asked(due), padded, step)
            self.demand = draws.demands[:, step].T

    def _asked(self, due: NDArray[np.bool_]) -> Array:
        """The rule's answer. It is shown copies, so that we can tell if it changes them."""
        state, period = self.engine.state, self.engine.now
        true = np.empty((4, *state.shape[1:]))  # Position, on hand, in process and backlog.
        true[:3] = state[POSITION : IN_PROCESS + 1]
        np.maximum(true[1:3], 0.0, out=true[1:3])
        np.subtract(true[1], state[STOCK], out=true[3])
        stocks, flags, demand = true.copy(), due.copy(), self.demand.copy()
        given: tuple[Any, ...] = (period, flags, *stocks.transpose(0, 2, 1), demand)
        now = State(*given)
        try:
            answer = self.rule(now)
        except Exception as error:
            error.add_note(f"The rule raised this {_when(period)}.")
            raise
        copies = (stocks, true), (flags, due), (demand, self.demand)
        written = any(copy.tobytes() != original.tobytes() for copy, original in copies)
        if written or any(map(operator.is_not, vars(now).values(), given)):
            self._check_unchanged(now, (period, due, *true.transpose(0, 2, 1), self.demand))
        return self._checked(answer, period)

    def _check_unchanged(self, now: State, true: tuple[Any, ...]) -> None:
        for name, value in zip(State.__annotations__, true, strict=True):
            if np.array_equal(changed := getattr(now, name), value):
                continue
            where = ""
            if np.shape(changed) == np.shape(value) != ():
                column = np.argwhere(changed != value)[0, -1]
                column = self.engine.layout.ends[column] if name == "demand" else column
                where = f" at {self.labels[column]}"
            raise ValueError(
                f"{_when(true[0])} the rule changed now.{name}{where}: a rule may only read "
                "the state, so work on a copy"
            )

    def _checked(self, answer: object, period: int) -> Array:
        shape = self.engine.lanes, len(self.labels)
        try:
            asks = np.asarray(answer, dtype=float)
        except (TypeError, ValueError):
            asks = None
        if asks is None or asks.shape != shape:
            what = repr(answer)[:40] if asks is None or not asks.ndim else f"shape {asks.shape}"
            raise ValueError(
                f"{_when(period)} the rule returned {what}: return a row for each replication and "
                f"a column for each stage, shape {shape}, as now.position has"
            )
        if not (asks.min() >= 0 and asks.max() < np.inf):
            lane, stage = np.argwhere(~(np.isfinite(asks) & (asks >= 0)))[0]
            raise ValueError(
                f"{_when(period)} the rule asked {self.labels[stage]} for {asks[lane, stage]:g} "
                f"(replication {lane}): ask for a finite number that is not negative, as "
                "np.maximum(gap, 0) is"
            )
        return asks


def _when(period: int) -> str:
    return f"in period {period}" + (" (the warm-up)" if period < 0 else "")
