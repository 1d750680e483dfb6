"""The cheapest order-up-to levels, found stage by stage from the finished product upstream."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from serialss.methods.chain import Chain
from serialss.methods.exact.curve import Curve, by_last_level, drawn, first_stage
from serialss.methods.exact.lattice import Lattice
from serialss.methods.exact.resolution import work

SLOPE_NOISE = 1e-14
"""The rounding error in a slope, as a share of the prices that make it."""
MOST_BRANCHES = 32
"""How many competing sets of levels are carried upstream when a cost curve has several dips."""


class Dip(NamedTuple):
    """A local minimum of G(y) − price × y."""

    position: float
    refined: float
    """The position between lattice points, where the lattice stands for a smooth demand."""
    value: float


class _Branch(NamedTuple):
    regret: float
    levels: tuple[float, ...]
    curve: Curve


def best_levels(chain: Chain, lattice: Lattice, shortage: float, backorder: float) -> list[float]:
    """The levels of least cost at these shortage charges, in units.

    S_i minimises G_i(y) − h_(i+1) y; it is infinite where stage i+1 should hold nothing back.
    A charge per unit short can give that function several dips, and an earlier, shallower dip can
    win once upstream shortfalls are counted, so each is followed to the end of the line.
    """
    holding, smooth = chain.holding_costs, not lattice.exact
    noise = SLOPE_NOISE * (shortage + backorder + holding[0])
    width = int(min(max(2e7 / sum(work(chain, lattice)), 1), MOST_BRANCHES))
    first = first_stage(chain, lattice, holding=holding[0], shortage=shortage, backorder=backorder)
    branches = [_Branch(0.0, (), first)]
    for stage in range(1, chain.stages):
        options = []
        for branch in branches:
            found = dips(branch.curve, holding[stage], noise, smooth=smooth)
            options += [(branch.regret + d.value - found[-1].value, branch, d) for d in found]
        options.sort(key=lambda option: option[0])
        branches, demand = [], drawn(chain, lattice, stage)
        for regret, branch, dip in options[:width]:
            curve = branch.curve.capped(dip.position, holding[stage]).after(demand)
            branches.append(_Branch(regret, (*branch.levels, dip.refined), curve))
    ends = [lowest(by_last_level(b.curve, chain, lattice), noise, smooth=smooth) for b in branches]
    dip, branch = min(zip(ends, branches, strict=True), key=lambda end: end[0].value)
    levels = [in_units(chain, lattice, level) for level in (*branch.levels, dip.refined)]
    if lattice.exact and chain.load:  # A fractional capacity puts the corners between units.
        levels[-1] = round(dip.position * lattice.step, 9)
    return levels


def dips(
    curve: Curve, price: float, noise: float, *, smooth: bool, last: bool = False
) -> list[Dip]:
    """The local minima of G(y) − price × y on y ≥ 0 that are lower than all to their left.

    Slopes within `noise` of zero count as flat. Unless this is the `last` stage, a curve that
    never turns up again has its final dip at infinity.
    """
    positions, values, slopes = curve.table
    falling = slopes < price - noise
    turns = ~falling
    turns[1:] &= falling[:-1]
    indices = np.flatnonzero(turns).tolist()
    if falling[-1]:
        indices.append(len(positions) - 1)
    found: list[Dip] = []
    for k in indices:
        position = float(positions[k])
        value = float(values[k]) - price * position
        if not last and curve.slope <= price and not (slopes[k:] > price + noise).any():
            value = -math.inf if curve.slope < price else value
            dip = Dip(math.inf, math.inf, max(value, -1e300))
        else:
            dip = Dip(position, position + (_offset(curve, k, price) if smooth else 0.0), value)
        if not found or dip.value < found[-1].value - 1e-11 * abs(values[k]):
            found.append(dip)
    return found


def lowest(curve: Curve, noise: float, *, smooth: bool) -> Dip:
    """The least y ≥ 0 that minimises G(y)."""
    return dips(curve, 0.0, noise, smooth=smooth, last=True)[-1]


def _offset(curve: Curve, k: int, price: float) -> float:
    """Where the slope crosses `price`, from point k; zero if the curve has a corner there."""
    positions, _, slopes = curve.table
    if not 2 <= k < len(positions) - 1 or abs(positions[k + 1] - positions[k - 1] - 2) > 1e-6:
        return 0.0
    before, here, after = np.diff(slopes[k - 2 : k + 2])
    if not 0 < here < 2 * min(before, after):
        return 0.0
    return min(max(float((price - slopes[k - 1]) / here) - 0.5, -0.5), 0.5)


def in_units(chain: Chain, lattice: Lattice, position: float) -> float:
    """A lattice position as a level: a whole number if demand is."""
    level = position * lattice.step
    return float(round(level)) if chain.demand.whole and math.isfinite(level) else level


def effective(levels: Sequence[float]) -> list[float]:
    """The levels that act: no stage can reach a level above its supplier's."""
    return np.minimum.accumulate(levels[::-1])[::-1].tolist()
