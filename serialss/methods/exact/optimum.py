"""The exact optimum: check that the question has an answer, and hand it to the right search."""

import dataclasses

from serialss.methods.chain import Chain
from serialss.methods.exact.capacity import left_short
from serialss.methods.exact.constrained import levels_with_gaps, nonnegative_levels
from serialss.methods.exact.fill_rate import levels_for_fill_rate
from serialss.methods.exact.lattice import Lattice
from serialss.methods.exact.recursion import best_levels, effective
from serialss.methods.scope import checked_target
from serialss.model import Policy


def optimum(
    chain: Chain,
    lattice: Lattice,
    fill_rate: float | None = None,
    finished_goods_only: bool = False,
    nonnegative: bool = False,
) -> Policy:
    """`optimize` on a lattice that is already built, and without its warnings."""
    bounded = chain.demand.bounded and left_short(chain, lattice) is None
    fill_rate = checked_target(chain.model, fill_rate, finished_goods_only, bounded=bounded)
    line = chain.line
    price: float | None = None
    if chain.demand.expected == 0:
        levels, price = [0.0] * chain.stages, None if fill_rate is None else 0.0
    elif finished_goods_only:
        first, *gaps = (periods * chain.demand.mean for periods in chain.exposures)
        floor = first if nonnegative else 0.0
        levels, price = levels_with_gaps(chain, lattice, fill_rate, gaps, floor)
    elif fill_rate is None:
        levels = best_levels(chain, lattice, chain.shortage_cost, chain.backorder_cost)
    else:
        levels, price = levels_for_fill_rate(chain, lattice, fill_rate)
    policy = Policy.from_levels(line, effective(levels))
    if nonnegative and min(policy.safety_stocks) < 0:
        if not finished_goods_only:
            levels, price = nonnegative_levels(chain, lattice, fill_rate, policy.levels)
        policy = Policy.from_levels(line, levels)
        if min(policy.safety_stocks) < 0:  # by a rounding error
            policy = Policy.from_safety_stocks(line, [max(s, 0) for s in policy.safety_stocks])
    return chain.policy(dataclasses.replace(policy, implied_shortage_cost=price))
