"""A serial production line on a nested cyclic schedule."""

import dataclasses
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from serialss.model.checks import listed, number, per_stage, whole
from serialss.model.demand import Demand
from serialss.model.tables import figure, stage_table


@dataclass(frozen=True, init=False)
class Line:
    """A line of N stages. Every list starts at stage 1, which makes the finished product.

    Attributes:
        intervals: periods between runs; each is a whole multiple of the one before it.
        lead_times: how many periods a run takes.
        holding_costs: what a unit in the stage's stock costs each time a period closes.
        demand: for the finished product, per period.
        shortage_cost: the one-off price of each unit that a customer has to wait for.
        backorder_cost: the price of each period that such a unit stays owed.
        names: what to call the stages, if anything.
    """

    intervals: tuple[int, ...]
    lead_times: tuple[int, ...]
    holding_costs: tuple[float, ...]
    demand: Demand
    shortage_cost: float
    backorder_cost: float
    names: tuple[str, ...] | None

    def __init__(
        self,
        intervals: Iterable[int],
        lead_times: Iterable[int],
        holding_costs: Iterable[float],
        demand: Demand,
        shortage_cost: float = 0.0,
        backorder_cost: float = 0.0,
        names: Iterable[str] | None = None,
    ) -> None:
        cycles = _nested(intervals)
        stages = len(cycles)
        leads = listed(lead_times, "lead_times", stages=stages)
        if not isinstance(demand, Demand):
            raise ValueError(
                f"demand, {demand!r}, is not a distribution: give one such as Normal(200, 30)"
            )
        if names is not None:
            names = tuple(map(str, listed(names, "names", stages=stages)))
        vars(self).update(
            intervals=cycles,
            lead_times=tuple(whole(v, f"stage {i}'s lead time") for i, v in enumerate(leads, 1)),
            holding_costs=per_stage(holding_costs, "holding cost", stages),
            demand=demand,
            shortage_cost=number(shortage_cost, "shortage_cost"),
            backorder_cost=number(backorder_cost, "backorder_cost"),
            names=names,
        )

    @property
    def stages(self) -> int:
        """The number of stages, N."""
        return len(self.intervals)

    @property
    def exposures(self) -> tuple[int, ...]:
        """The periods of uncertain demand that each stage covers: n_i = T_i + L_i − T_(i−1)."""
        steps = zip(pairwise((0, *self.intervals)), self.lead_times, strict=True)
        return tuple(interval + lead - before for (before, interval), lead in steps)

    @property
    def offsets(self) -> tuple[int, ...]:
        """When each stage first draws on the batch that stage N starts in period 0."""
        return tuple(sum(self.lead_times[i + 1 :]) for i in range(self.stages))

    def replace(self, **changes: Any) -> "Line":
        """A copy with some arguments changed, such as `line.replace(shortage_cost=36)`."""
        return dataclasses.replace(self, **changes)

    def _repr_html_(self) -> str:
        caption = f"Demand {self.demand!r}, shortage cost {figure(self.shortage_cost)}"
        if self.backorder_cost:
            caption += f", backorder cost {figure(self.backorder_cost)}"
        rows: dict[str, tuple[object, ...]] = {"name": self.names} if self.names else {}
        rows["interval T"] = self.intervals
        rows["lead time L"] = self.lead_times
        rows["holding cost h"] = self.holding_costs
        rows["exposure n"] = self.exposures
        return stage_table(caption, rows)


def _nested(intervals: Iterable[int]) -> tuple[int, ...]:
    entries = listed(intervals, "intervals")
    if not entries:
        raise ValueError("the line has no stage: give an interval for stage 1 at least")
    cycles = tuple(whole(v, f"stage {i}'s interval", least=1) for i, v in enumerate(entries, 1))
    for stage, (before, interval) in enumerate(pairwise(cycles), 2):
        if interval % before:
            below = max(interval // before, 1) * before
            order = " (lists start at the finished product)" if interval < before else ""
            raise ValueError(
                f"stage {stage}'s interval, {interval}, is not a multiple of stage {stage - 1}'s, "
                f"{before}: try {below} or {below + before}{order}"
            )
    return cycles
