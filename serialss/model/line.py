"""A production line on a nested cyclic schedule: a chain of stages, or a tree of them."""

import dataclasses
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from serialss.model import storage
from serialss.model.checks import FrozenDict, check_nested, label, listed, number, per_stage, whole
from serialss.model.customers import Customers
from serialss.model.demand import Array, Demand
from serialss.model.network import Network
from serialss.model.scipy_demand import as_demand
from serialss.model.stage import Stage
from serialss.model.structure import checked_stages, feeds_option
from serialss.model.tables import figure, stage_rows, stage_table


@dataclass(frozen=True, init=False, repr=False)
class Line:
    """A line of N stages. Every list starts at stage 1, which makes the finished product.

    `Line(...)` is the paper's ideal chain. `Line.from_stages` adds assembly and factory options.
    A line is a view of a `Network` with one product, whose policies count in finished units.

    Attributes:
        intervals: periods between runs; each is a whole multiple of that of the stage it feeds.
        lead_times: how many periods a run takes.
        holding_costs: what a unit in the stage's stock costs each time a period closes.
        demand: for the finished product, per period.
        shortage_cost: the one-off price of each unit that a customer has to wait for.
        backorder_cost: the price of each period that such a unit stays owed.
        names: what to call the stages, if anything.
        options: each stage's other keywords of `Stage`; empty on an ideal chain.
    """

    intervals: tuple[int, ...]
    lead_times: tuple[int, ...]
    holding_costs: tuple[float, ...]
    demand: Demand
    shortage_cost: float
    backorder_cost: float
    names: tuple[str, ...] | None
    options: tuple[Mapping[str, Any], ...]

    def __init__(
        self,
        intervals: Iterable[int],
        lead_times: Iterable[int],
        holding_costs: Iterable[float],
        demand: Demand,
        shortage_cost: float = 0.0,
        backorder_cost: float = 0.0,
        names: Iterable[str] | None = None,
        *,
        options: tuple[Mapping[str, Any], ...] = (),
    ) -> None:
        entries = listed(intervals, "intervals", stages=len(options) or None)
        if not entries:
            raise ValueError("the line has no stage: give an interval for stage 1 at least")
        stages = len(entries)
        if names is not None:
            names = tuple(map(str, listed(names, "names", stages=stages)))
        vars(self).update(names=names, options=options, intervals=entries)
        labels = self.labels
        pairs = zip(labels, entries, strict=True)
        cycles = [whole(interval, f"{stage}'s interval", least=1) for stage, interval in pairs]
        for stage, interval, p in zip(labels[1:], cycles[1:], self.feeds[1:], strict=True):
            order = " (lists start at the finished product)" if interval < cycles[p - 1] else ""
            check_nested(stage, interval, labels[p - 1], cycles[p - 1], order)
        leads = zip(labels, listed(lead_times, "lead_times", stages=stages), strict=True)
        vars(self).update(
            intervals=tuple(cycles),
            lead_times=tuple(whole(lead, f"{stage}'s lead time") for stage, lead in leads),
            holding_costs=per_stage(holding_costs, "holding cost", labels),
            demand=as_demand(demand),
            shortage_cost=number(shortage_cost, "shortage_cost"),
            backorder_cost=number(backorder_cost, "backorder_cost"),
        )
        if any("capacity" in each for each in options):
            _ = self.network  # It checks that every stage can keep up.

    @staticmethod
    def from_stages(
        stages: Iterable[Stage],
        demand: Demand,
        shortage_cost: float = 0.0,
        backorder_cost: float = 0.0,
    ) -> "Line":
        """The line of these stages, from the finished product upstream."""
        given = checked_stages(stages)
        names = [f"Stage {i}" if s.name is None else s.name for i, s in enumerate(given, 1)]
        numbered = enumerate(given, 1)
        options = [FrozenDict(s.options | feeds_option(i, s, names)) for i, s in numbered]
        return Line(
            [stage.interval for stage in given],
            [stage.lead_time for stage in given],
            [stage.holding_cost for stage in given],
            demand,
            shortage_cost,
            backorder_cost,
            names if any(stage.name is not None for stage in given) else None,
            options=tuple(options) if any(options) else (),
        )

    def to_stages(self) -> tuple[Stage, ...]:
        """The stages from which `from_stages` would build this line."""
        names = self.names or [None] * self.stages
        options = self.options or (FrozenDict(),) * self.stages
        columns = self.intervals, self.lead_times, self.holding_costs, names, options
        return tuple(
            Stage(interval, lead, cost, name=name, **more)
            for interval, lead, cost, name, more in zip(*columns, strict=True)
        )

    @cached_property
    def _unique_names(self) -> tuple[str, ...]:
        names = self.names or tuple(f"Stage {i}" for i in range(1, self.stages + 1))
        if len(set(names)) == len(names):
            return names
        return tuple(f"{name} ({i})" for i, name in enumerate(names, 1))

    @cached_property
    def customers(self) -> Mapping[str, Customers]:
        """The demand and the charges, by the name of the one end item, as a `Network` has them."""
        customers = Customers(self.demand, self.shortage_cost, self.backorder_cost)
        return FrozenDict({self._unique_names[0]: customers})

    @cached_property
    def network(self) -> Network:
        """The same stages, customers and calendar, as the general model has them."""
        names = self._unique_names
        uses: list[dict[str, float]] = [{} for _ in names]
        for name, p in zip(names[1:], self.feeds[1:], strict=True):
            uses[p - 1][name] = 1
        columns = zip(self.to_stages(), names, uses, strict=True)
        stages = [s.replace(name=name, uses=parts, feeds=None) for s, name, parts in columns]
        if self._starts_upstream and (first := self.offsets[0] % self.cycle):
            stages[0] = stages[0].replace(first_run=first)
        return Network(stages, self.customers, labels=self.labels)

    def to_network(self, **customers: Any) -> Network:
        """This line as a `Network`, with any keywords of `Customers` changed.

        Its policies count in each stage's own units: a level here, times that stage's `units`.
        """
        return self.network.with_customers(**customers) if customers else self.network

    def to_dict(self) -> dict[str, Any]:
        """All of the line, as plain values for `json.dump`, with the format's version."""
        return storage.written_line(self.to_stages(), *self.customers.values())

    @staticmethod
    def from_dict(saved: Mapping[str, Any]) -> "Line":
        """The line that `to_dict` described."""
        return Line.from_stages(*storage.read_line(saved))

    def replace(self, **changes: Any) -> "Line":
        """A copy with some arguments changed, such as `line.replace(shortage_cost=36)`."""
        return dataclasses.replace(self, **changes)

    def with_stage(self, stage: int, **changes: Any) -> "Line":
        """A copy with one stage changed, such as `line.with_stage(2, capacity=420)`."""
        stages, index = list(self.to_stages()), self.index(stage)
        stages[index] = stages[index].replace(**changes)
        return self._rebuilt(stages)

    def without_options(self) -> "Line":
        """The same chain or tree with no capacity, scrap, delay, lot size or `first_run`."""
        return self._rebuilt(
            Stage(s.interval, s.lead_time, s.holding_cost, name=s.name, feeds=s.feeds)
            for s in self.to_stages()
        )

    def _rebuilt(self, stages: Iterable[Stage]) -> "Line":
        return Line.from_stages(stages, self.demand, self.shortage_cost, self.backorder_cost)

    @property
    def stages(self) -> int:
        """The number of stages, N."""
        return len(self.intervals)

    def index(self, stage: int) -> int:
        """Where the stage of this number stands in every result."""
        if whole(stage, "stage", least=1) > self.stages:
            raise ValueError(f"there is no stage {stage}: give 1 to {self.stages}")
        return int(stage) - 1

    @cached_property
    def labels(self) -> tuple[str, ...]:
        """What messages call the stages."""
        return tuple(label(i, name) for i, name in enumerate(self.names or [None] * self.stages, 1))

    @cached_property
    def feeds(self) -> tuple[int, ...]:
        """The number p of the stage that each one feeds. Stage 1 feeds 0, the customers."""
        given = tuple(each.get("feeds", index) for index, each in enumerate(self.options))
        return given or tuple(range(self.stages))

    @property
    def is_chain(self) -> bool:
        """Whether no stage has two suppliers."""
        return not any("feeds" in each for each in self.options)

    @property
    def has_options(self) -> bool:
        """Whether any stage has a capacity, scrap, delays, a lot size or a calendar of its own."""
        return any(each.keys() - {"feeds"} for each in self.options)

    @property
    def is_ideal(self) -> bool:
        """Whether this is the paper's line: a chain with no options."""
        return not self.options

    @cached_property
    def exposures(self) -> tuple[int, ...]:
        """The periods of uncertain demand that each stage covers: n_i = T_i + L_i − T_p."""
        cycles = (0, *self.intervals)
        steps = zip(self.intervals, self.lead_times, self.feeds, strict=True)
        return tuple(interval + lead - cycles[p] for interval, lead, p in steps)

    @cached_property
    def covers(self) -> Array:
        """The mean demand over each stage's exposure."""
        return np.array([n * self.demand.mean for n in self.exposures])

    @cached_property
    def spreads(self) -> tuple[float, ...]:
        """σ √n_i: the s.d. of that demand, in which multipliers count."""
        return tuple(self.demand.sd * math.sqrt(n) for n in self.exposures)

    @property
    def horizons(self) -> tuple[int, ...]:
        """The periods of demand that each level covers: T_i, and the lead times from i to 1."""
        return tuple(int(periods) for periods in self.cumulative(self.exposures))

    @property
    def cycle(self) -> int:
        """The periods after which the whole schedule repeats."""
        return math.lcm(*self.intervals)

    @property
    def _starts_upstream(self) -> bool:
        return self.is_chain and not any("first_run" in each for each in self.options)

    @property
    def offsets(self) -> tuple[int, ...]:
        """A period in which each stage runs, so that a batch lands just as it is needed.

        On a chain, it is when the stage first draws on the batch that stage N starts in period 0.
        On a tree, or if any stage has a `first_run`, it is as in a `Network`.
        """
        if self._starts_upstream:
            return tuple(sum(self.lead_times[i + 1 :]) for i in range(self.stages))
        return self.network.offsets

    def calendar(self) -> dict[str, str]:
        """When each stage runs, in words. The best levels depend on it."""
        return self.network.calendar()

    @property
    def units(self) -> tuple[float, ...]:
        """How many of each stage's units stand behind a finished one, given the scrap after it."""
        return tuple(self.network.usage[0].tolist()) if self.options else (1.0,) * self.stages

    @property
    def finished_costs(self) -> tuple[float, ...]:
        """Each stage's holding cost for all its `units` behind one finished unit."""
        return tuple(h * u for h, u in zip(self.holding_costs, self.units, strict=True))

    @property
    def loads(self) -> tuple[float, ...]:
        """The share of each stage's capacity that mean demand takes; 0 where there is none."""
        return self.network.loads if self.options else (0.0,) * self.stages

    def cumulative(self, values: ArrayLike) -> Array:
        """Each stage's value plus those of all stages downstream of it, along the last axis."""
        sums = np.array(values, dtype=float)
        for index, p in enumerate(self.feeds[1:], 1):
            sums[..., index] += sums[..., p - 1]
        return sums

    def behind(self, values: Sequence[float]) -> Array:
        """For each stage, the value of the one that it feeds; 0 for stage 1."""
        return np.array([values[p - 1] if p else 0.0 for p in self.feeds])

    def increments(self, values: ArrayLike) -> Array:
        """Each stage's value less that of the stage it feeds: the inverse of `cumulative`."""
        steps = np.array(values, dtype=float)
        steps[..., 1:] -= steps[..., [p - 1 for p in self.feeds[1:]]]
        return steps

    def _repr_html_(self) -> str:
        caption = f"Demand {self.demand!r}, shortage cost {figure(self.shortage_cost)}"
        if self.backorder_cost:
            caption += f", backorder cost {figure(self.backorder_cost)}"
        rows: dict[str, Sequence[object]] = {"name": self.names} if self.names else {}
        if not self.is_chain:
            rows["feeds stage"] = ("–", *self.feeds[1:])
        more = stage_rows(self.to_stages(), self.offsets, self.loads, self.exposures)
        return stage_table(caption, rows | more)

    def __repr__(self) -> str:
        terms = (
            f"demand={self.demand!r}, shortage_cost={self.shortage_cost}, "
            f"backorder_cost={self.backorder_cost}"
        )
        if self.options:
            return f"Line.from_stages({list(self.to_stages())}, {terms})"
        return (
            f"Line(intervals={self.intervals}, lead_times={self.lead_times}, "
            f"holding_costs={self.holding_costs}, {terms}, names={self.names})"
        )


def as_network(model: Line | Network) -> Network:
    """The network that `model` is, or is a view of."""
    check_model(model)
    return model if isinstance(model, Network) else model.network


def check_model(model: object) -> None:
    """Refuse what is neither a line nor a network."""
    if not isinstance(model, Network):
        check_line(model)


def check_line(line: object) -> None:
    """Refuse what is not a line, and say what to do with a file."""
    if isinstance(line, str | PathLike):
        raise ValueError(
            f"{str(line)!r} is a path, not a Line: plan from files with "
            "serialss.planning.plan(line_file, history_file, fill_rate=0.98), or get a Line from "
            "serialss.planning.read_line(path).for_product(None).to_line(demand, shortage_cost)"
        )
    if isinstance(line, Network):
        raise ValueError(
            "this method takes a Line, not a Network: for a network use optimize, compare, "
            "rule_of_thumb or guaranteed_service"
        )
    if not isinstance(line, Line):
        raise ValueError(
            f"a {type(line).__name__} is not a Line: give the line first, built by Line(...) or "
            "Line.from_stages(...)"
        )
