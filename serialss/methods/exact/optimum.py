"""`optimize`: check that the question has an answer, then hand it to the right search."""

import dataclasses
import warnings
from itertools import pairwise

from serialss.methods.exact.evaluation import performance
from serialss.methods.exact.finished_goods import finished_goods_levels
from serialss.methods.exact.lattice import Lattice
from serialss.methods.exact.recursion import best_levels, effective
from serialss.methods.exact.resolution import lattice_for
from serialss.methods.exact.service import HIGHEST_PRICE, levels_for_fill_rate
from serialss.model import Line, ModelWarning, Performance, Policy
from serialss.model.checks import number


def optimize(
    line: Line, *, fill_rate: float | None = None, finished_goods_only: bool = False
) -> Policy:
    """The order-up-to levels of least long-run cost.

    Args:
        line: the line, with a shortage cost or a backorder cost unless `fill_rate` is given.
        fill_rate: reach this fill rate at the least holding cost, whatever the line charges for
            shortages. The policy's `implied_shortage_cost` says what that service is worth.
        finished_goods_only: keep no safety stock at stages 2 … N.

    No level is above its supplier's. Whole-number demand gets whole-number levels, except that
    `finished_goods_only` fixes the gaps between levels at n_i μ, which may be fractions.
    """
    lattice = lattice_for(line)
    policy = optimum(line, lattice, fill_rate, finished_goods_only)
    if line.stages > 1 and all(own < supplier for own, supplier in pairwise(line.holding_costs)):
        warnings.warn(
            "every stage is dearer to hold than the one it supplies, so all stock goes to finished "
            "goods: check the order of the holding costs, which start at the finished product",
            ModelWarning,
            stacklevel=2,
        )
    if fill_rate is None and sum(policy.safety_stocks) < 0:
        warn_if_bare(line, policy, performance(line, lattice, policy.levels))
    return policy


def warn_if_bare(line: Line, policy: Policy, result: Performance) -> None:
    """Tell the user if the cheapest policy has given up on serving customers from stock."""
    bare = result.on_hand[0] <= 0.1 * line.demand.sd and result.cycle_service < 0.25
    if (bare or policy.levels[0] == 0) and result.fill_rate < 1:
        warnings.warn(
            "shortages cost so little that it is cheapest to hold nothing, or next to nothing, in "
            f"finished goods, and fill only {result.fill_rate:.0%} of demand from stock: raise "
            "the shortage cost, or ask for a fill rate",
            ModelWarning,
            stacklevel=3,
        )


def optimum(
    line: Line, lattice: Lattice, fill_rate: float | None = None, finished_goods_only: bool = False
) -> Policy:
    """`optimize` on a lattice that is already built, and without its warning."""
    if fill_rate is None:
        _check_charges(line)
    else:
        fill_rate = _checked_target(line, fill_rate)
    _check_holding(line, 1 if finished_goods_only else line.stages)
    price: float | None = None
    if line.demand.expected == 0:
        levels, price = [0.0] * line.stages, None if fill_rate is None else 0.0
    elif finished_goods_only:
        levels, price = finished_goods_levels(line, lattice, fill_rate)
    elif fill_rate is None:
        levels = best_levels(line, lattice, line.shortage_cost, line.backorder_cost)
    else:
        levels, price = levels_for_fill_rate(line, lattice, fill_rate)
    policy = Policy.from_levels(line, effective(levels))
    return dataclasses.replace(policy, implied_shortage_cost=price)


def _check_charges(line: Line) -> None:
    charge, dearest = line.shortage_cost + line.backorder_cost, max(line.holding_costs)
    if charge == 0:
        raise ValueError(
            "shortages cost nothing on this line, so holding nothing is cheapest: give it a "
            "shortage_cost or a backorder_cost, or ask for a fill_rate"
        )
    if dearest and charge > HIGHEST_PRICE * dearest:
        raise ValueError(
            f"a shortage charge of {charge:g} is more than {HIGHEST_PRICE:.0e} times the holding "
            "cost, which is beyond the exact method's limit: give a smaller one"
        )


def _checked_target(line: Line, fill_rate: float) -> float:
    target = number(fill_rate, "fill_rate")
    if not 0 < target <= 1:
        raise ValueError(
            f"fill_rate, {target:g}, is not above 0 and at most 1: give a share, such as 0.98"
        )
    if target == 1 and not line.demand.bounded:
        raise ValueError(
            "no finite stock gives a fill rate of 1, because this demand has no upper bound: "
            "ask for less, such as 0.999"
        )
    return target


def _check_holding(line: Line, stages: int) -> None:
    if 0 in line.holding_costs[:stages] and not line.demand.bounded:
        raise ValueError(
            f"stage {line.holding_costs.index(0) + 1}'s holding cost is 0 and demand has no upper "
            "bound, so more stock there is always better and no finite level is best: give it a "
            "positive holding cost"
        )
