"""The best levels with safety stock in finished goods only, or with none that is negative.

With the gaps between the levels fixed, stage 1's shortfall does not depend on its own level, and
one curve prices every choice of that. A bound on the safety stocks ties neighbouring levels
together, so it takes a descent over the gaps, from the free optimum's, with each priced exactly.
"""

import math
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import accumulate

import numpy as np

from serialss.methods.chain import Chain
from serialss.methods.exact.curve import by_last_level, drawn, first_stage, first_stage_cost
from serialss.methods.exact.evaluation import performance, shortfalls
from serialss.methods.exact.fill_rate import largest_demand, level_reaching
from serialss.methods.exact.lattice import Lattice
from serialss.methods.exact.recursion import SLOPE_NOISE, lowest
from serialss.model.demand import Array

_MOST_TRIALS = 3000
_MOST_TO_DIFFERENCE = 8
"""With more stages than this, finite differences cost much more than `_slopes` does."""


def levels_with_gaps(
    chain: Chain,
    lattice: Lattice,
    fill_rate: float | None,
    gaps: Iterable[float],
    floor: float = 0.0,
) -> tuple[list[float], float | None]:
    """The levels, in units, and the shortage cost that `fill_rate` implies if one is given.

    `gaps` are S_i − S_(i−1) from stage 2 on, and S_1 is at least `floor`.
    """
    step, holding = lattice.step, chain.holding_costs[0]
    above_first = [0.0, *accumulate(map(float, gaps))]
    shortfall = shortfalls(chain, lattice, [gap / step for gap in above_first]).first
    if fill_rate is None:
        curve = first_stage_cost(chain, lattice).after(shortfall)
        noise = SLOPE_NOISE * (chain.shortage_cost + chain.backorder_cost + holding)
        level = lowest(curve, noise, smooth=not lattice.exact).refined * step
        if level < floor:
            allowed = np.maximum(curve.table[0], floor / step)
            level = max(float(allowed[curve(allowed).argmin()]) * step, floor)
        if chain.demand.whole and all(gap.is_integer() for gap in above_first):
            level = max(round(level), math.ceil(floor - 1e-9))
        return [level + gap for gap in above_first], None
    short = first_stage(chain, lattice, shortage=1).after(shortfall)
    reached = level_reaching(chain, lattice, short, (1 - fill_rate) * lattice.mean * step)
    if fill_rate == 1 or reached is None:
        upstream = zip(chain.horizons, above_first, strict=True)
        reached = max(largest_demand(chain) * periods - gap for periods, gap in upstream)
    if reached < floor:
        return [floor + gap for gap in above_first], 0.0
    stock = first_stage(chain, lattice, holding=holding).after(shortfall)
    last_step = reached / step + np.array([-1.0, 0.0] if lattice.exact else [-0.5, 0.5])
    paid, saved = np.diff(stock(last_step))[0], -np.diff(short(last_step))[0]
    price = float(max(paid, 0.0) / saved) if saved > 0 else np.inf
    return [reached + gap for gap in above_first], price


def nonnegative_levels(
    chain: Chain, lattice: Lattice, fill_rate: float | None, free: Sequence[float]
) -> tuple[list[float], float | None]:
    """As `levels_with_gaps`, with the best gaps that leave no safety stock negative."""
    whole, sd = chain.demand.whole, chain.demand.sd
    least = np.array(chain.exposures) * chain.demand.mean
    least = np.ceil(least - 1e-9) if whole else least

    @cache
    def completed(*stocks: float) -> tuple[list[float], float | None]:
        return levels_with_gaps(chain, lattice, fill_rate, least[1:] + stocks, float(least[0]))

    @cache
    def cost(*stocks: float) -> float:
        result = performance(chain, lattice, completed(*stocks)[0])
        return result.cost if fill_rate is None else result.holding_cost

    best = min(np.maximum(np.diff(free) - least[1:], 0.0), 0 * least[1:], key=lambda z: cost(*z))
    if len(best) and sd and cost(*best) and not (whole or lattice.exact):
        from scipy import optimize

        scale, long = cost(*best), chain.stages > _MOST_TO_DIFFERENCE

        def slopes(x: Array) -> Array:
            return 100 * sd / scale * _slopes(chain, lattice, *completed(*(x * sd)))

        found = optimize.minimize(
            lambda x: 100 * cost(*(x * sd)) / scale,
            best / sd,
            jac=slopes if long else None,
            method="L-BFGS-B",
            bounds=[(0, None)] * len(best),
            options={"eps": 1 / 64, "ftol": 1e-5 if long else 1e-7, "maxiter": 40, "maxls": 6},
        )
        best = min(best, found.x * sd, key=lambda z: cost(*z))
    elif len(best) and sd:  # Lumpy demand makes the cost jagged, so slopes are no guide.
        moves, settled = _moves(len(best), sd, whole), None
        while settled is not best:
            settled = best
            for move in moves:
                while cost.cache_info().currsize < _MOST_TRIALS:
                    trial = np.maximum(best + move, 0.0)
                    if cost(*trial) >= cost(*best) * (1 - 1e-9):
                        break
                    best = trial
    return completed(*best.tolist())


def _slopes(chain: Chain, lattice: Lattice, levels: list[float], price: float | None) -> Array:
    """The derivative of the cost in SS_2 … SS_N; for a fill rate, with shortages at its `price`.

    S_i matters only when stage i reaches it, and then at the slope of G_i less its supplier's h.
    """
    if price is not None:
        chain = chain._replace(shortage_cost=price, backorder_cost=0.0)
    steps, costs = np.array(levels) / lattice.step, (*chain.holding_costs, 0.0)
    reached = [*shortfalls(chain, lattice, steps.tolist()).met, 1.0]
    curve, by_level = first_stage_cost(chain, lattice), []
    for stage in range(1, chain.stages):
        curve = curve.capped(steps[stage - 1], costs[stage]).after(drawn(chain, lattice, stage))
        own = by_last_level(curve, chain, lattice) if stage == chain.stages - 1 else curve
        slope = np.diff(own(steps[stage] + np.array([-0.5, 0.5])))[0]
        by_level.append(reached[stage] * (slope - costs[stage + 1]))
    return np.cumsum(by_level[::-1])[::-1]


def _moves(count: int, sd: float, whole: bool) -> list[Array]:
    """In falling strides, up and down: one safety stock; and one level, at the next one's cost."""
    strides = [sd * 2 ** (1 - power / 2) for power in range(20)]
    if whole:
        strides = sorted({3.0, 2.0, 1.0, *np.rint(strides).clip(1)}, reverse=True)
    alone = np.eye(count)
    both = np.vstack((alone, alone[:-1] - alone[1:]))
    return [stride * move for stride in strides for move in (*both, *-both)]
