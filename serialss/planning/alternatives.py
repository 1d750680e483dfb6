"""What the same product would cost under today's stocks, the rule of thumb and the algorithm."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

from serialss.methods.baselines import rule_of_thumb
from serialss.methods.exact.evaluation import performance
from serialss.methods.exact.lattice import Lattice
from serialss.methods.paper.algorithm import heuristic
from serialss.model import Line, Performance, Policy
from serialss.planning.levels import rounded_up

_HIGHEST_MULTIPLIER = 2.0**20


@dataclass(frozen=True)
class Alternative:
    """Another policy for the same demand and forecast, with costs per period.

    Attributes:
        safety_stocks: in each stage's own units.
        saving: what the plan saves against it: in holding cost if a fill rate was asked for, and
            otherwise in total cost. None if it misses that fill rate, and so is no alternative.
    """

    safety_stocks: tuple[float, ...]
    cost: float
    holding_cost: float
    fill_rate: float
    saving: float | None


def alternatives(
    line: Line,
    lattice: Lattice,
    planned: Performance,
    *,
    fill_rate: float | None,
    whole: bool,
    units: tuple[float, ...],
    today: tuple[float, ...] | None,
) -> dict[str, Alternative]:
    """The policies "yours", if there are stocks `today`, "rule of thumb" and "algorithm".

    For a `fill_rate`, each of the two rules gets the least multiplier, from 0 up, that reaches it.
    """
    measure = cache(lambda levels: performance(line, lattice, levels))

    def tuned(rule: Callable[[float], Policy], target: float) -> Policy:
        def gap(multiplier: float) -> float:
            return measure(rounded_up(line, rule(multiplier), whole).levels).fill_rate - target

        return rule(_least(gap))

    if fill_rate is None:
        rules = rule_of_thumb(line), heuristic(line)
    else:
        # Whatever shortage cost it is given, the algorithm raises stage 1's multiplier alone.
        upstream = [0.0] * (line.stages - 1)
        rules = (
            tuned(lambda z: rule_of_thumb(line, z=z), fill_rate),
            tuned(lambda k: Policy.from_multipliers(line, [k, *upstream]), fill_rate),
        )
    policies = {}
    if today is not None:
        policies["yours"] = _todays(line, today, units)
    for name, policy in zip(("rule of thumb", "algorithm"), rules, strict=True):
        policies[name] = rounded_up(line, policy, whole)

    def judged(policy: Policy) -> Alternative:
        result = measure(policy.levels)
        saving: float | None = result.cost - planned.cost
        if fill_rate is not None:
            meets = result.fill_rate >= fill_rate - 1e-9
            saving = result.holding_cost - planned.holding_cost if meets else None
        stocks = tuple(s * n for s, n in zip(policy.safety_stocks, units, strict=True))
        return Alternative(stocks, result.cost, result.holding_cost, result.fill_rate, saving)

    return {name: judged(policy) for name, policy in policies.items()}


def _todays(line: Line, stocks: tuple[float, ...], units: tuple[float, ...]) -> Policy:
    """Today's policy. A negative safety stock can take a level down to zero, and no further."""
    level, levels = 0.0, []
    for stock, per, exposure in zip(stocks, units, line.exposures, strict=True):
        level += exposure * line.demand.mean + stock / per
        levels.append(max(level, 0.0))
    return Policy.from_levels(line, levels)


def _least(gap: Callable[[float], float]) -> float:
    """The least x ≥ 0, to within 0.001, at which the rising function `gap` is not negative."""
    if gap(0.0) >= 0:
        return 0.0
    low, high = 0.0, 2.0
    while gap(high) < 0 and high < _HIGHEST_MULTIPLIER:
        low, high = high, 2 * high
    for _ in range(math.ceil(math.log2((high - low) / 0.001))):
        middle = (low + high) / 2
        low, high = (middle, high) if gap(middle) < 0 else (low, middle)
    return high
