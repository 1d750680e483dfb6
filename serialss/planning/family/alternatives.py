"""What the same family would cost under today's stocks, the rule of thumb and the algorithm."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from serialss.methods.baselines import rule_of_thumb
from serialss.methods.comparison import baselines
from serialss.methods.paper.algorithm import heuristic
from serialss.model import Line, Normal, Policy
from serialss.model.demand import Array
from serialss.planning.family.pricing import Outcome, Pricer

_HIGHEST_MULTIPLIER = 2.0**20
MOST_SERVICE = {True: 1 - 1e-7, False: 0.9995}
"""The highest fill rate that is matched, by whether the network is solved exactly."""


@dataclass(frozen=True, eq=False)
class Compared:
    """Another policy's `outcome`, and the `least` stock that gives the `matched` fill rates.

    It `meets` each product's target, or does not; a rule that is tuned does so on average.
    With no `least`, the two were not compared at equal service.
    """

    outcome: Outcome
    least: Outcome | None
    matched: Array
    meets: NDArray[np.bool_]


def alternatives(
    pricer: Pricer, planned: Outcome, today: Array | None, line: Line | None
) -> dict[str, Compared]:
    """The policies "yours", if there are safety stocks `today`, "rule of thumb" and "algorithm".

    On a `line` the last is the paper's own; on a network, the best stocks of finished goods alone.
    """
    policies = {} if today is None else {"yours": pricer.levels(today)}
    policies["rule of thumb"] = pricer.rounded_up(_rule_of_thumb(pricer))
    policies["algorithm"] = pricer.rounded_up(_algorithm(pricer, line))
    return {
        name: _compared(pricer, planned, pricer.outcome(levels), tuned=name != "yours")
        for name, levels in policies.items()
    }


def book_baselines(
    pricer: Pricer, planned: Outcome, today: Array | None, price: float | None
) -> dict[str, Compared]:
    """Any stocks `today`, and the policies of `compare`, given the `price` that a target implies.

    Only today's are matched in service, since each match may take a search.
    """
    best = replace(Policy.from_levels(pricer.network, planned.levels), implied_shortage_cost=price)
    found = {}
    if today is not None:
        outcome = pricer.outcome(pricer.levels(today))
        found["yours"] = _compared(pricer, planned, outcome, tuned=False)
    for name, policy in baselines(pricer.solver, best).items():
        outcome = pricer.outcome(np.array(policy.levels))
        rates = outcome.fill_rates
        found[name] = Compared(outcome, None, rates, ~(rates < pricer.targets - 1e-9))
    return found


def _rule_of_thumb(pricer: Pricer) -> Array:
    network = pricer.network
    spreads = np.array(rule_of_thumb(network, z=1).safety_stocks)
    if not np.isnan(pricer.targets).all():
        return _tuned(pricer, spreads)
    zs = []
    for end, customers in zip(network.ends, network.customers.values(), strict=True):
        stage, charges = network.stages[end], (customers.shortage_cost, customers.backorder_cost)
        alone = Line(
            [stage.interval], [stage.lead_time], [stage.holding_cost], Normal(0, 1), *charges
        )
        stock = rule_of_thumb(alone).safety_stocks[0]
        zs.append(stock / math.sqrt(stage.interval + stage.lead_time))
    return pricer.levels(np.mean(zs) * spreads)


def _algorithm(pricer: Pricer, line: Line | None) -> Array:
    network = pricer.network
    if line is None:
        return np.array(pricer.solver.optimum(finished_goods_only=True).levels)
    if np.isnan(pricer.targets[0]):
        return np.asarray(heuristic(line).levels * network.usage[0])
    # Whatever shortage cost it is given, the algorithm raises stage 1's multiplier alone.
    return _tuned(pricer, np.eye(1, line.stages)[0] * line.demand.sd * line.exposures[0] ** 0.5)


def _tuned(pricer: Pricer, spreads: Array) -> Array:
    """The levels of the least multiple of `spreads`, from 0 up, that reaches the targets."""

    def reaches(multiplier: float) -> bool:
        rates = pricer.fill_rates(pricer.rounded_up(pricer.levels(multiplier * spreads)))
        return bool(np.nanmean(rates - pricer.targets) >= 0)

    return pricer.levels(_least(reaches, 0.001 if pricer.solver.exact else 0.02) * spreads)


def _compared(pricer: Pricer, planned: Outcome, outcome: Outcome, *, tuned: bool) -> Compared:
    rates, gaps = outcome.fill_rates, outcome.fill_rates - pricer.targets
    # A rule that was set to the plan's own targets is at equal service already.
    equal = tuned and not np.isnan(gaps).any() and gaps.mean() >= -0.002 * (len(gaps) > 1) - 1e-9
    meets = equal | ~(gaps < -1e-9)
    if equal or np.abs(planned.fill_rates - rates).max() <= 1e-9:
        return Compared(outcome, planned, rates, meets)
    matched = np.minimum(rates, MOST_SERVICE[pricer.solver.exact])
    least = min(pricer.least_for(matched), outcome, key=lambda each: each.holding_costs.sum())
    return Compared(outcome, least, matched, meets)


def _least(reaches: Callable[[float], bool], within: float) -> float:
    """The least x ≥ 0 that `reaches`, given that every larger one does too."""
    if reaches(0.0):
        return 0.0
    low, high = 0.0, 2.0
    while not reaches(high) and high < _HIGHEST_MULTIPLIER:
        low, high = high, 2 * high
    for _ in range(math.ceil(math.log2((high - low) / within))):
        middle = (low + high) / 2
        low, high = (low, middle) if reaches(middle) else (middle, high)
    return high
