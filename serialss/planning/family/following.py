"""A network's levels, period by period, from its optimum and its products' forecasts.

Each level is first divided among the products that it serves. Each product's part then moves with
that product's forecast, and keeps the risk that it was given.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from serialss.model import Demand, Network
from serialss.model.demand import Array
from serialss.planning.family.pricing import Pricer, in_grains
from serialss.planning.family.routes import Routes, divided
from serialss.planning.forecasting import Fit, Forecast
from serialss.planning.forecasting.equal_risk import same_risk
from serialss.planning.forecasting.rolling import steadied, summed

UNSIZED_Z = 2.0
"""The s.d.s of cover for a product that sells at other times, but not on the day of the plan."""
Rows = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class Outlook:
    """One product's forecast along its `routes`, and the `demand` that stands in for it.

    Its tables have the forecast's rows, and after them one for each of the next so many `runs`.
    """

    forecast: Forecast
    routes: Routes
    demand: Demand
    model_reason: str
    runs: int

    @cached_property
    def paths(self) -> Array:
        """Each row has the forecasts of the periods from its own on."""
        return np.vstack((self.forecast.paths, self.forecast.later(self.runs)))

    @cached_property
    def rate(self) -> float:
        """The demand expected a period, on the day of the plan, over its longest horizon."""
        if isinstance(self.forecast.basis, Fit):
            return float(self.paths[self.forecast.start, 0])
        longest = self.routes.horizons[-1:]
        return float(self.expected(longest)[self.forecast.start, 0] / longest[0])

    def expected(self, horizons: Array) -> Array:
        """The demand that is forecast over each horizon, in every row."""
        return steadied(summed(self.paths, horizons))

    def moments(self, horizons: Array) -> Array:
        """The demand to size for over each horizon, and the s.d. of its error, in every row."""
        past, coming = self.forecast.moments(horizons), self.forecast.coming(horizons, self.runs)
        return np.concatenate((past, coming), axis=1)

    def moved(self, levels: Array, rows: Rows, *, share: bool, supply: bool) -> Array:
        """Its part of the `levels` that suit `demand`, in these `rows`. See `same_risk`."""
        horizons, usage, basis = self.routes.at_risk, self.routes.usage, self.forecast.basis
        mean, sd = self.demand.mean * horizons @ usage, self.demand.sd * horizons**0.5 @ usage
        moved = np.tile(levels, (len(rows), 1))
        if isinstance(basis, Fit):
            if basis.weight is None:
                return moved
            # Smoothing keeps the safety stocks, or else their periods of cover as demand rises.
            rates = self.paths[rows, :1]
            rise = np.maximum(rates / self.demand.mean, 1) if basis.proportional else 1
            return np.asarray(rates * (horizons @ usage) + rise * (levels - mean))
        means, sds = self.moments(horizons)[:, rows] @ usage
        if not self.forecast.path.any():
            # What was held for a first sale stays, since the other products' stocks count on it.
            selling = (rows >= self.forecast.start) & self.paths[rows].any(axis=1)
            return np.where(selling[:, None], np.maximum(means + UNSIZED_Z * sds, levels), levels)
        sized = (mean > 0) & (levels > 0)
        now = means[:, sized], sds[:, sized]
        moved[:, sized] = same_risk(
            levels[sized], mean[sized], sd[sized], *now, share, supply=supply
        )
        return moved


@dataclass(frozen=True, eq=False)
class Following:
    """The `best` levels of the pricer's network, as its end items' `outlooks` move them.

    Each method gives rows of levels, and of the demand that they expect, by stage.
    """

    pricer: Pricer
    best: Array
    outlooks: dict[int, Outlook]

    def coming(self) -> tuple[Array, Array]:
        """For the next runs, as they are seen on the day of the plan."""
        return self._levels(lambda each: len(each.forecast.paths) + np.arange(each.runs))

    def on(self, periods: Rows) -> tuple[Array, Array]:
        """For runs in these `periods` of the file, each as it was seen then."""
        return self._levels(
            lambda each: np.clip(periods - each.forecast.first, 0, len(each.forecast.paths) - 1)
        )

    def _levels(self, rows_of: Callable[[Outlook], Rows]) -> tuple[Array, Array]:
        pricer, network = self.pricer, self.pricer.network
        rows = {end: rows_of(outlook) for end, outlook in self.outlooks.items()}
        levels, expected = np.zeros((2, max(map(len, rows.values())), len(network.stages)))
        parts, supply = divided(network, self.best), network.has_options
        for end, outlook in self.outlooks.items():
            routes, share = outlook.routes, bool(pricer.targets[end] > 0)
            own = parts[end, routes.stages]
            levels[:, routes.stages] += outlook.moved(own, rows[end], share=share, supply=supply)
            demands = outlook.expected(routes.horizons)[rows[end]]
            expected[:, routes.stages] += demands @ routes.usage
        if not any(isinstance(each.forecast.basis, Fit) for each in self.outlooks.values()):
            levels = _handed_on(network, levels) + self._built_ahead(rows)
        levels = tidied(network, levels, pricer.grains)
        if pricer.nonnegative:
            levels = raised(network, levels, network.increments(expected), pricer.grains)
        elif len(network.ends) > 1:
            floor = np.minimum(network.increments(self.best), 0.0)
            levels = raised(network, levels, floor, pricer.grains)
        return levels, expected

    def _built_ahead(self, rows: dict[int, Rows]) -> Array | float:
        """What each level must add, where the forecasts beyond its horizon exceed a capacity."""
        network = self.pricer.network
        if not any(network.loads):
            return 0.0
        extra = np.zeros((max(map(len, rows.values())), len(network.stages)))
        for stage in np.flatnonzero(network.loads):
            needs = []
            for end, outlook in self.outlooks.items():
                if units := network.usage[end, stage]:
                    horizon = outlook.routes.longest[outlook.routes.stages == stage].item()
                    needs.append(units * outlook.paths[rows[end], math.ceil(horizon) :])
            reach = min(each.shape[1] for each in needs)
            excess = sum(each[:, :reach] for each in needs) - self.pricer.capacities[stage]
            extra[:, stage] = np.cumsum(excess, axis=1).max(axis=1, initial=0)
        return raised(network, extra, 0.0, 0.0)


def _handed_on(network: Network, levels: Array) -> Array:
    """On a plain chain, a stage keeps nothing back unless it is cheaper than all downstream."""
    if network.has_options or any(link[:2] != (i, i + 1) for i, link in enumerate(network.links)):
        return levels
    units = network.usage[0]
    costs = network.column("holding_cost") * units
    for stage in range(len(units) - 1, 0, -1):
        if costs[stage] >= costs[:stage].min():
            levels[:, stage - 1] = levels[:, stage] * units[stage - 1] / units[stage]
    return levels


def tidied(network: Network, levels: Array, grains: Array) -> Array:
    """Rows of levels in `grains`, none negative, and none that a supplier's level makes idle."""
    levels = np.maximum(levels, 0.0)
    if len(network.ends) == 1 and not network.has_options:
        for part in reversed(network.order):
            for link in network.parents[part]:
                reached = levels[:, part] / link.quantity
                levels[:, link.parent] = np.minimum(levels[:, link.parent], reached)
    return in_grains(levels, grains, np.rint)


def raised(network: Network, levels: Array, least: Array | float, grains: Array | float) -> Array:
    """`levels`, raised in `grains` until each is at `least` so far above its parents'."""
    while True:
        lack = least - network.increments(levels)
        short = lack > 1e-9 * (levels + np.maximum(grains, 1))  # Less is rounding error.
        if not short.any():
            return levels
        levels = np.where(short, in_grains(levels + lack, grains, np.ceil, 1e-10), levels)
