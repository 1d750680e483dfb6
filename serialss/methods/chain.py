"""A line or a network as the exact method and the loop-free simulator see it."""

import dataclasses
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from serialss.methods.scope import require_supported
from serialss.model import Demand, Line, Network, Policy
from serialss.model.demand import Array
from serialss.model.line import as_network


class Chain(NamedTuple):
    """Stages in series, from the finished product upstream, counted in finished units.

    Attributes:
        model: what it stands for.
        order: the index there of each stage.
        units: how many of each stage's own units stand behind a finished one.
        waits: the periods for which each batch lies before its customer's next run.
        load: the share of stage N's capacity that mean demand takes; 0 if it has none.
    """

    model: Line | Network
    order: Sequence[int]
    units: tuple[float, ...]
    intervals: tuple[int, ...]
    lead_times: tuple[int, ...]
    waits: tuple[int, ...]
    exposures: tuple[int, ...]
    holding_costs: tuple[float, ...]
    demand: Demand
    shortage_cost: float
    backorder_cost: float
    delivery_time: int = 0
    load: float = 0.0

    @staticmethod
    def of(model: Line | Network) -> "Chain":
        """The chain that `model` is; an error if the exact method does not support it."""
        if isinstance(model, Line) and model.is_ideal:
            count = model.stages
            times = model.intervals, model.lead_times, (0,) * count, model.exposures
            terms = model.demand, model.shortage_cost, model.backorder_cost
            return Chain(model, range(count), (1.0,) * count, *times, model.holding_costs, *terms)
        require_supported(model, "the exact method")
        network = as_network(model)
        order, [customers] = list(network.order), network.customers.values()
        units = network.usage[0, order]

        def periods(column: Sequence[float] | Array) -> tuple[int, ...]:
            return tuple(round(column[i]) for i in order)

        return Chain(
            model,
            order,
            tuple(units.tolist()),
            periods(network.column("interval")),
            periods(network.column("lead_time")),
            periods(network.waits),
            periods(network.exposures),
            tuple((network.column("holding_cost")[order] * units).tolist()),
            *(customers.demand, customers.shortage_cost, customers.backorder_cost),
            *(customers.delivery_time, network.loads[order[-1]]),
        )

    @property
    def stages(self) -> int:
        return len(self.intervals)

    @property
    def horizons(self) -> list[int]:
        """The periods of demand that each level must cover if nothing is ever to be late."""
        periods = accumulate(n + wait for n, wait in zip(self.exposures, self.waits, strict=True))
        return [each - self.delivery_time for each in periods]

    def waiting_cost(self, stages: int | None = None) -> float:
        """What the waits of the first `stages` cost to hold, whatever the levels."""
        if not any(self.waits):
            return 0.0
        cost = float(np.dot(self.holding_costs[:stages], self.waits[:stages]))
        return cost * self.demand.expected

    def finished(self, levels: Sequence[float]) -> Sequence[float]:
        """The model's levels, in this chain's order and units."""
        if isinstance(self.model, Line):
            return levels
        return [levels[i] / units for i, units in zip(self.order, self.units, strict=True)]

    def own(self, quantities: Sequence[float]) -> tuple[float, ...]:
        """Finished units of each stage, in the model's order and the stages' own units."""
        columns = sorted(zip(self.order, quantities, self.units, strict=True))
        return tuple(quantity * units for _, quantity, units in columns)

    @property
    def line(self) -> Line:
        """A line whose policies are in this chain's order and units."""
        if isinstance(self.model, Line):
            return self.model
        return Line(self.intervals, self.lead_times, self.holding_costs, self.demand)

    def policy(self, policy: Policy) -> Policy:
        """The model's form of a policy for `line`."""
        if isinstance(self.model, Line):
            return policy
        return dataclasses.replace(
            policy,
            levels=self.own(policy.levels),
            safety_stocks=self.own(policy.safety_stocks),
            multipliers=tuple(policy.multipliers[i] for i in np.argsort(self.order)),
            names=self.model.names,
        )
