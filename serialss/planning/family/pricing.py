"""What a policy costs on a family's network: a period at a time, and product by product."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from serialss.methods.simulation.flows import flows, periods_to_fill
from serialss.methods.solving import Solver
from serialss.model import Network, Performance
from serialss.model.demand import Array
from serialss.planning.backtest import at_period_ends

_SAMPLED = 400
"""The periods over which stock at the end of a period is compared with that at every step."""


def in_grains(
    values: Array, grains: Array | float, rounding: Callable[[Array], Array], slack: float = 0.0
) -> Array:
    """`values`, less `slack`, rounded to multiples of their `grains`; unchanged where that is 0."""
    grain = np.where(grains, grains, 1.0)
    return np.where(grains, rounding(values / grain - slack) * grain + 0.0, values)


@dataclass(frozen=True, eq=False)
class Outcome:
    """A policy's `levels` and average `stock` by stage; and by end item, its service and costs.

    `performance` is what they come from, with its costs for a step of the network.
    """

    levels: Array
    stock: Array
    fill_rates: Array
    cycle_services: Array
    holding_costs: Array
    costs: Array
    performance: Performance

    @property
    def holding_errors(self) -> Array:
        """The standard errors of the holding costs; 0 if they are exact."""
        whole = self.performance
        return self.holding_costs * whole.holding_cost_stderr / (whole.holding_cost or 1)


@dataclass(frozen=True, eq=False)
class Pricer:
    """A network, whose periods are `steps` to one of the planner's, and how to solve it.

    Attributes:
        paths: samples of the end items' demands, if those are not independent.
        nonnegative: whether a safety stock may not be below zero.
        grains: each stage's level is a multiple of this, or any number if it is 0.
    """

    network: Network
    steps: int
    nonnegative: bool
    grains: Array
    paths: Array | None = None
    _known: dict[tuple[float, ...], Performance] = field(default_factory=dict, init=False)

    @cached_property
    def solver(self) -> Solver:
        return Solver(self.network, demands=self.paths)

    @cached_property
    def targets(self) -> Array:
        """Each end item's fill rate; NaN where its charges decide."""
        return np.array([each.fill_rate for each in self.network.customers.values()], dtype=float)

    @cached_property
    def shares(self) -> Array:
        """By end item and stage: its share of that stage's use, and so of its cost."""
        usage = self.network.usage
        used = usage * self.network.means[list(self.network.ends), None]
        used = np.where(used.any(axis=0), used, usage)
        return used / used.sum(axis=0)

    @cached_property
    def capacities(self) -> Array:
        """The good units that each stage can make in a period."""
        column = self.network.column
        return column("largest_run") * column("yield_rate") / column("interval") * self.steps

    def rounded_up(self, levels: Array) -> Array:
        """`levels` in whole grains."""
        return in_grains(levels, self.grains, np.ceil, 1e-9)

    def levels(self, safety_stocks: Array) -> Array:
        """The levels of these safety stocks. A negative one takes a level no lower than zero."""
        return np.maximum(self.network.cumulative(self.network.covers + safety_stocks), 0.0)

    def safety_stocks(self, levels: Array) -> Array:
        """The inverse of `levels`, with rounding error shown as the zero that it is."""
        stocks = self.network.increments(levels) - self.network.covers
        return np.where(np.abs(stocks) <= 1e-13 * levels, 0.0, stocks)

    def least_for(self, fill_rates: Array) -> Outcome:
        """The least stock that gives the end items these fill rates."""
        solver, rates = self.solver, np.maximum(fill_rates, 1e-6).tolist()
        if len(rates) > 1:
            pairs = zip(self.network.customers.items(), rates, strict=True)
            asked = {name: each.replace(fill_rate=rate) for (name, each), rate in pairs}
            solver = Solver(Network(self.network.stages, asked), demands=self.paths)
        best = solver.optimum(None if len(rates) > 1 else rates[0], nonnegative=self.nonnegative)
        return self._priced(np.array(best.levels), solver.performance(best.levels))

    def fill_rates(self, levels: Array) -> Array:
        """Each end item's fill rate under `levels`."""
        return np.array(list(self._performance(levels).fill_rates.values()))

    def outcome(self, levels: Array) -> Outcome:
        """All that `levels` cost and deliver."""
        return self._priced(levels, self._performance(levels))

    def _priced(self, levels: Array, result: Performance) -> Outcome:
        network = self.network
        stock = np.maximum(np.array(result.on_hand) - self._within_periods(levels), 0.0)
        holding = self.shares @ (network.column("holding_cost") * stock) * self.steps
        rates = np.array(list(result.fill_rates.values()))
        services = np.array(list(result.cycle_services.values()))
        prices = [each.shortage_cost + each.backorder_cost for each in network.customers.values()]
        blame = (1 - rates) * network.means[list(network.ends)] * prices + 1e-300
        charges = (result.shortage_cost + result.backorder_cost) * (blame / blame.sum())
        costs = holding + charges * self.steps
        return Outcome(levels, stock, rates, services, holding, costs, result)

    def _performance(self, levels: Array) -> Performance:
        if (key := tuple(levels.tolist())) not in self._known:
            self._known[key] = self.solver.performance(key)
        return self._known[key]

    def _within_periods(self, levels: Array) -> Array | float:
        """The stock that a finer step sees, and a count at the end of each period does not."""
        network, ends = self.network, list(self.network.ends)
        if all(math.gcd(network.stages[end].interval, self.steps) == 1 for end in ends):
            return 0.0
        rng, warm_up = np.random.default_rng(0), periods_to_fill(network, levels.max())
        demands = [each.demand for each in network.customers.values()]
        drawn = np.column_stack(
            [d.sample(rng, (warm_up + _SAMPLED * self.steps,)) for d in demands]
        )
        stock = flows(network, levels, drawn).on_hand
        extra = (stock - at_period_ends(network, stock, self.steps))[warm_up:].mean(axis=0)
        # It is in proportion to what is sold, so the sample's luck can be taken out.
        extra[ends] *= [d.expected for d in demands] / np.maximum(drawn[warm_up:].mean(0), 1e-300)
        return np.asarray(extra)
