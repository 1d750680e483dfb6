"""A searched policy, with all that the search can say about it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from serialss.methods.assembly import lower_bound, why_no_bound
from serialss.methods.search.formulation import Problem
from serialss.methods.simulation.layout import Layout
from serialss.methods.simulation.replications import estimate
from serialss.methods.simulation.results import Simulation
from serialss.model import Line, Network, Policy
from serialss.model.cautions import cautions
from serialss.model.checks import FrozenDict, few
from serialss.model.demand import Array
from serialss.model.line import as_network
from serialss.model.policy import levels_for, own_levels
from serialss.model.tables import figure

TOO_ERRATIC = 0.001
"""The standard error of a fill rate beyond which 0.3 points cannot be promised."""
ENOUGH_PATHS = 200
"""How many times the network's memory a reader's paths of demand should last."""


@dataclass(frozen=True, kw_only=True)
class SearchedPolicy(Policy):
    """A `Policy` that was found by simulation.

    Attributes:
        performance: what `evaluate` gives it, on random numbers that the search never saw. If it
            was given paths of demand, this is on those.
        lower_bound: a cost that no policy can beat, where `lower_bound` has one.
        implied_shortage_costs: for each end item with a target, the price that it implies.
        erratic: the end items whose fill rates could not be set to within 0.3 points.
        notes: the doubts of which `optimize` warns.
    """

    performance: Simulation = field(repr=False)
    lower_bound: float | None = None
    implied_shortage_costs: Mapping[str, float] = field(default_factory=FrozenDict, repr=False)
    erratic: tuple[str, ...] = field(default=(), repr=False)
    notes: tuple[str, ...] = field(default=(), repr=False)

    @property
    def gap(self) -> float | None:
        """How far its estimated cost is above `lower_bound`, as a share; None with no bound."""
        if not self.lower_bound or self.lower_bound < 0:
            return None
        return max(self.performance.cost / self.lower_bound - 1, 0.0)

    def _caption(self) -> str:
        result = self.performance
        cost = f"{figure(result.cost)} ± {figure(result.cost_stderr)}"
        gap = "" if self.gap is None else f", at most {self.gap:.1%} above any policy"
        notes = "".join(f". Note: {note}" for note in self.notes)
        return f"{super()._caption()}, found by simulation. It costs {cost} a period{gap}{notes}"


def searched_policy(
    model: Line | Network,
    fill_rate: float | None = None,
    finished_goods_only: bool = False,
    nonnegative: bool = False,
    *,
    layout: Layout | None = None,
    start: Policy | None = None,
) -> SearchedPolicy:
    """The best levels that the search finds. The same arguments give the same answer."""
    from serialss.methods.search.search import Search  # It loads Numba.

    network = as_network(model)
    layout = layout or Layout(network)
    search = Search(problem := Problem(layout, fill_rate, finished_goods_only, nonnegative))
    origin = None
    if start is not None:
        origin = network.increments(own_levels(model, levels_for(model, start))) - network.covers
    stocks, prices, errors = search.settle(search.best(origin))
    policy = _rounded(model, np.maximum(problem.levels(stocks), 0.0) / model.units)
    with cautions() as notes:
        performance = estimate(model, layout, own_levels(model, policy.levels))
    ends, aimed = np.array(list(network.customers)), problem.aimed
    implied = FrozenDict(zip(ends[aimed].tolist(), prices[aimed].tolist(), strict=True))
    erratic = tuple(ends[errors > TOO_ERRATIC].tolist())
    price = implied.get(ends[0]) if len(ends) == 1 else None
    bound, priced = None, not implied and layout.demands is None
    if priced and isinstance(model, Line) and not why_no_bound(model):
        bound = lower_bound(model)
    return SearchedPolicy(
        **vars(replace(policy, implied_shortage_cost=price)),
        performance=performance,
        lower_bound=bound,
        implied_shortage_costs=implied,
        erratic=erratic,
        notes=(*notes, *_doubts(problem, erratic, errors.max())),
    )


def _rounded(model: Line | Network, levels: Array) -> Policy:
    """The policy of these levels, with rounding error taken off whole levels and stocks of 0."""
    whole = np.abs(levels - np.rint(levels)) < 1e-12 * levels
    policy = Policy.from_levels(model, np.where(whole, np.rint(levels), levels))
    stocks = np.where(np.abs(policy.safety_stocks) < 1e-11 * levels, 0.0, policy.safety_stocks)
    if stocks.tolist() == list(policy.safety_stocks):
        return policy
    return Policy.from_safety_stocks(model, stocks)


def _doubts(problem: Problem, erratic: tuple[str, ...], error: float) -> Iterator[str]:
    layout, paths = problem.layout, problem.layout.demands
    if erratic:
        sample = "the search's longest sample" if paths is None else "these paths of demand"
        yield (
            f"on {sample}, {few(erratic)} {'is' if len(erratic) == 1 else 'are'} too erratic to "
            "tell whether the target is met to 0.3 points: the fill rate may miss it by up to "
            f"{300 * error:.1f} points"
        )
    if paths is not None and len(paths) < ENOUGH_PATHS * layout.memory:
        yield (
            f"the paths have only {len(paths):,} periods, so the levels are fitted to their luck: "
            f"give {ENOUGH_PATHS * layout.memory:,.0f} or more, or price the levels on other paths"
        )
    costless = np.flatnonzero((problem.costs == 0) & (layout.means > 0))
    if free := [problem.network.labels[i] for i in costless]:
        yield (
            f"{few(free)} {'costs' if len(free) == 1 else 'cost'} nothing to hold, so no level is "
            "best, and the one given is enough not to matter: give a holding cost for a real one"
        )
