"""A family's levels, now and for the coming runs, with what each product is promised."""

import math
from dataclasses import dataclass

import numpy as np

from serialss.model import Demand, Network, Normal
from serialss.model.cautions import caution
from serialss.model.demand import Array
from serialss.planning import forecasting
from serialss.planning.family.copula import correlated
from serialss.planning.family.following import Following, Outlook, raised
from serialss.planning.family.holdout import Holdout
from serialss.planning.family.pricing import Outcome, Pricer
from serialss.planning.family.routes import routes
from serialss.planning.forecasting import Fit
from serialss.planning.pairing import Task
from serialss.planning.reading import Series
from serialss.planning.request import Request

LONGEST = 100_000
COMING = 12
"""Levels are given for runs in this many periods, or in one cycle of the line if that is longer."""
BUILD_AHEAD = 52
"""Behind a capacity, a forecast looks this many periods further, for a peak that exceeds it."""
NOTHING = Normal(0, 0)


@dataclass(frozen=True, eq=False)
class Sized:
    """A family's levels, in own units, with a column for each stage of its network.

    Attributes:
        following: the optimum for a demand that stands in for the forecasts, and how it moves.
        promise: what that optimum gives.
        coming: the levels of runs that start 0, 1, 2, … periods from now.
        safety_stocks: what the first of those hold beyond the demand that is expected.
        failures: the cause, for each product that has no forecast.
        implied_shortage_cost: of one product's fill rate.
    """

    following: Following
    promise: Outcome
    coming: Array
    safety_stocks: Array
    failures: dict[str, str]
    implied_shortage_cost: float | None

    @property
    def pricer(self) -> Pricer:
        return self.following.pricer


def size(task: Task, request: Request, holdout: Holdout | None) -> Sized:
    """The levels of the task's family. A `ValueError` says why it has none."""
    for stage in task.family.stages:
        if stage.interval + stage.lead_time > LONGEST * task.family.steps:
            raise ValueError(
                f"{stage.name}'s interval and lead time come to over {LONGEST:,} periods: count "
                "time in longer ones"
            )
    outlooks, failures = _outlooks(task, request, holdout)
    pricer = _pricer(task, request, outlooks)
    best, price = _optimum(pricer, outlooks)
    following = Following(pricer, best, outlooks)
    coming, expected = following.coming()
    stocks = pricer.network.increments(coming[0] - expected[0]).round(12) + 0.0
    stocks[np.abs(stocks) <= 1e-10 * coming[0]] = 0.0
    return Sized(following, pricer.outcome(best), coming, stocks, failures, price)


def network_for(task: Task, request: Request, demands: list[Demand]) -> Network:
    """The family's network, facing its products' `demands` in a period."""
    family = task.family
    given = dict(zip(family.products, demands, strict=True))
    network = family.network(given, fill_rate=request.fill_rate, **request.charges)
    for key, name in zip(family.products, task.names, strict=True):
        if own := task.customers.get(name):
            unset = [charge for charge in request.charges if getattr(request, charge) is None]
            terms = {term: getattr(own, term) for term in (*unset, "lost_sales")}
            terms["fill_rate"] = own.fill_rate or request.fill_rate
            network = network.with_customers(family.ends[key], **terms)
    return network


def _outlooks(
    task: Task, request: Request, holdout: Holdout | None
) -> tuple[dict[int, Outlook], dict[str, str]]:
    """Each end item's forecast, and the cause for each product that has none."""
    network, steps = network_for(task, request, [NOTHING] * len(task.names)), task.family.steps
    ways, customers = routes(network, steps), list(network.customers.values())
    runs = min(max(COMING, math.ceil(network.cycle / steps)), 10 * COMING)
    terms = [(s, request.settings, p) for s, p in zip(task.sources, task.peers, strict=True)]
    outlooks, failures = {}, {}
    for end, name, term in zip(
        task.places, task.names, holdout.terms(request.settings) if holdout else terms, strict=True
    ):
        own, longest = customers[end], float(ways[end].horizons.max())
        limited = any(network.stages[stage].capacity for stage in ways[end].stages)
        reach = math.ceil(longest) + runs + (BUILD_AHEAD if limited else 0)
        try:
            request.check_goal(own.fill_rate or own.shortage_cost or own.backorder_cost)
            forecast = forecasting.foresee(
                *term, reach, horizon=longest, fill_rate=own.fill_rate, family=len(customers)
            )
        except ValueError as error:
            failures[name] = str(error)
            continue
        # A peak may exceed a capacity, and be built ahead. Only the longer run has to fit.
        most = float(forecast.path.mean()) if limited and forecast.path.any() else math.inf
        demand, reason = forecast.demand(np.unique(np.maximum(ways[end].at_risk, 1 / steps)), most)
        outlooks[end] = Outlook(forecast, ways[end], demand, reason, runs)
    if not outlooks:
        raise ValueError(next(iter(failures.values())))
    return outlooks, failures


def _pricer(task: Task, request: Request, outlooks: dict[int, Outlook]) -> Pricer:
    """The network that faces the stand-in demands, moving together as the errors have."""
    demands = [outlooks[end].demand if end in outlooks else NOTHING for end in task.places]
    network, steps = network_for(task, request, demands), task.family.steps
    for end, name in enumerate(network.customers):
        if end not in outlooks:  # What is left of a failed product asks for nothing.
            network = network.with_customers(name, fill_rate=0.5)

    paths, count = None, len(network.ends)
    if len(outlooks) > 1 and isinstance(task.sources[0], Series):
        longest = max(each.routes.horizons.max() for each in outlooks.values())
        measured = forecasting.correlations([each.forecast for each in outlooks.values()], longest)
        together = np.eye(count)
        together[np.ix_(list(outlooks), list(outlooks))] = measured
        stand_ins = [each.demand for each in network.customers.values()]
        paths = correlated(stand_ins, together, math.ceil(longest * steps))

    # Where sales are whole, one product's levels are whole sets, and a family's whole units.
    counted = np.array(
        [end not in outlooks or outlooks[end].forecast.whole for end in range(count)]
    )
    usage = network.usage
    whole = ((usage == 0) | (counted[:, None] & (usage > 1 - 1e-9))).all(axis=0)
    grains = usage[0] * counted if count == 1 else 1.0 * whole
    return Pricer(network, steps, request.erp, grains, paths)


def _optimum(pricer: Pricer, outlooks: dict[int, Outlook]) -> tuple[Array, float | None]:
    """The best levels, and the shortage cost that a target implies."""
    network, grains = pricer.network, pricer.grains
    if not network.means.any():
        return np.zeros(len(grains)), None
    optimum = pricer.solver.optimum(nonnegative=pricer.nonnegative)
    for note in getattr(optimum, "notes", ()):
        caution(note)
    levels = np.array(optimum.levels)
    # One product's levels that follow a forecast of fast sales are rounded only as they move.
    fixed = (isinstance(e.forecast.basis, Fit) or e.demand.whole for e in outlooks.values())
    if not (grains.any() and (len(network.ends) > 1 or any(fixed))):
        return levels, optimum.implied_shortage_cost
    least = network.covers if pricer.nonnegative else np.minimum(network.increments(levels), 0.0)
    levels = raised(network, pricer.rounded_up(levels), least, grains)
    for _ in range(3 if len(network.ends) > 1 else 0):
        # Whole levels shift what a short part gives each product.
        short = pricer.fill_rates(levels) < pricer.targets - 0.001
        levels = levels + network.exploded(short * grains[list(network.ends)])
    return levels, optimum.implied_shortage_cost
