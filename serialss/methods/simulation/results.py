"""What replications add up to, with standard errors."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from serialss.model import Line, Network, Performance
from serialss.model.checks import FrozenDict
from serialss.model.demand import Array
from serialss.model.line import as_network
from serialss.model.tables import figure


@dataclass(frozen=True)
class Simulation(Performance):
    """`Performance` as a sample estimated it. Standard errors are NaN with one replication.

    Attributes:
        cost_stderr, holding_cost_stderr, fill_rate_stderr: from the spread of the replications.
        early_shortage: for each stage, the share of its batches that ran out before their last
            withdrawal (for an end item, before the last period of the cycle).
        periods: the length of each replication.
        replications: how many there were.
        runs: for each stage, the runs that it started in a period.
        part_lots: for each stage, the share of those that were less than whole lots.
        costs: each replication's cost per period. Two results from one seed can be compared pair by
            pair, as `a.costs - b.costs`.
        run_rates: for a rule, each replication's `runs`, as replications × stages.
        fill_rate_stderrs: by end item.
    """

    cost_stderr: float = field()
    holding_cost_stderr: float = field()
    fill_rate_stderr: float = field()
    early_shortage: tuple[float, ...]
    periods: int
    replications: int
    runs: tuple[float, ...] = ()
    part_lots: tuple[float, ...] = field(default=(), repr=False)
    costs: Array = field(default_factory=lambda: np.zeros(0), repr=False, compare=False)
    run_rates: Array | None = field(default=None, repr=False, compare=False)
    fill_rate_stderrs: Mapping[str, float] = field(default_factory=FrozenDict, repr=False)

    exact = False

    def _cost_text(self) -> str:
        return f"{figure(self.cost)} ± {figure(self.cost_stderr)} (simulated)"


class Totals(NamedTuple):
    """Sums over the periods of each replication: four by stage, and then four by end item."""

    on_hand: Array
    runs: Array
    part_lots: Array
    early: Array
    """The batches that ran out before their last withdrawal."""
    short: Array
    backlog: Array
    demand: Array
    served: Array
    """The cycles that ended with nothing overdue."""


class Tally:
    """Running sums for one policy, over at `most` so many replications, and the cost of each.

    Standard errors come from sums of squares and products, so a long run takes no more room. Those
    are of departures from the first replication, which keeps them precise.
    """

    def __init__(self, model: Line | Network, periods: int, most: int) -> None:
        self.model, self.network, self.periods, self.count = model, as_network(model), periods, 0
        self._open: Totals | None = None
        self.run_rates: Array | None = None
        self._sums: list[Array] = [np.zeros(())] * len(Totals._fields)
        self._costs = np.empty(most)
        self._origin, self._moments = np.zeros(0), np.zeros(())
        charges = [(c.shortage_cost, c.backorder_cost) for c in self.network.customers.values()]
        self._prices = np.array(model.holding_costs), *np.array(charges).T

    def add(self, totals: Totals, finished: bool = True) -> None:
        """Count some replications, or a piece of some that are not `finished`."""
        if self._open is not None:
            totals = Totals(*map(np.add, self._open, totals))
        self._open = None if finished else totals
        if not finished:
            return
        holding, shortage, backorder = self._prices
        held = holding @ totals.on_hand
        cost = held + shortage @ totals.short + backorder @ totals.backlog
        self._costs[self.count : self.count + len(cost)] = cost / self.periods
        # Pairs whose errors are wanted: the two costs; all shortages and demand; each end item's.
        pairs = [(cost, held), (totals.short.sum(axis=0), totals.demand.sum(axis=0))]
        sample = np.array([*pairs, *zip(totals.short, totals.demand, strict=True)]) / self.periods
        if not self.count:
            self._origin = sample[..., :1].copy()
        x, y = (sample - self._origin).swapaxes(0, 1)
        self._moments = self._moments + np.array([x, y, x * x, x * y, y * y]).sum(axis=2)
        self._sums = [old + new.sum(axis=-1) for old, new in zip(self._sums, totals, strict=True)]
        self.count += len(cost)

    def _stderrs(self, a: ArrayLike, b: ArrayLike) -> Array:
        """For each pair (x, y), the standard error of the mean of a x + b y."""
        if self.count == 1:
            return np.full(len(self._origin), math.nan)
        (x, y, xx, xy, yy), a, b = self._moments, np.asarray(a), np.asarray(b)
        scatter = a * a * xx + 2 * a * b * xy + b * b * yy - (a * x + b * y) ** 2 / self.count
        return np.sqrt(np.maximum(scatter, 0.0) / (self.count - 1) / self.count)

    def result(self) -> Simulation:
        """The averages so far."""
        mean = Totals(*(total / (self.count * self.periods) for total in self._sums))
        short, demand = (np.append([0, x.sum()], x) for x in (mean.short, mean.demand))
        per_unit = 1 / np.where(demand > 0, demand, np.inf)
        rates = np.where(demand > 0, self._stderrs(per_unit, -short * per_unit**2), 0.0).tolist()
        intervals = self.network.column("interval")
        return Simulation.priced(
            self.model,
            mean.on_hand,
            mean.short,
            mean.backlog,
            demand=mean.demand,
            cycle_service=mean.served * intervals[list(self.network.ends)],
            cost_stderr=float(self._stderrs(1, 0)[0]),
            holding_cost_stderr=float(self._stderrs(0, 1)[0]),
            fill_rate_stderr=rates[1],
            early_shortage=tuple((mean.early * intervals).tolist()),
            periods=self.periods,
            replications=self.count,
            runs=tuple(mean.runs.tolist()),
            part_lots=tuple((mean.part_lots / np.maximum(mean.runs, 1e-300)).tolist()),
            costs=self._costs[: self.count],
            run_rates=self.run_rates,
            fill_rate_stderrs=FrozenDict(zip(self.network.customers, rates[2:], strict=True)),
        )
