"""The exact method's working, in ordinary units, for those who want to look at it."""

import numpy as np
from numpy.typing import ArrayLike

from serialss.methods.chain import Chain
from serialss.methods.exact.curve import drawn, first_stage_cost
from serialss.methods.exact.evaluation import shortfalls
from serialss.methods.exact.resolution import lattice_for
from serialss.methods.scope import require_supported
from serialss.model import Line, Policy
from serialss.model.demand import Array
from serialss.model.policy import levels_for


def cost_curve(line: Line, policy: Policy, stage: int, positions: ArrayLike) -> Array:
    """G_stage(y): the cost per period of stages 1 … `stage` when it starts its runs at y.

    The stages downstream of it use the levels of `policy`.
    """
    downstream = line.index(stage)
    chain = Chain.of(line)
    lattice, costs = lattice_for(chain), chain.holding_costs
    curve = first_stage_cost(chain, lattice)
    for index, level in enumerate(levels_for(line, policy)[:downstream], 1):
        curve = curve.capped(level / lattice.step, costs[index]).after(drawn(chain, lattice, index))
    moving = curve(np.asarray(positions, dtype=float) / lattice.step) * lattice.step
    return moving + chain.waiting_cost(stage)


def shortfall_distribution(line: Line, policy: Policy) -> tuple[Array, Array]:
    """By how many units stage 1 falls short of its level when it starts a run, and how often."""
    lattice = lattice_for(chain := Chain.of(line))
    levels = [level / lattice.step for level in levels_for(line, policy)]
    positions, chances = shortfalls(chain, lattice, levels)[0].points
    return positions * lattice.step, np.maximum(chances, 0)


def cost_surface(line: Line, policy: Policy, first: ArrayLike, second: ArrayLike) -> Array:
    """Cost per period over the multipliers of stages 1 (columns) and 2 (rows).

    The other stages keep the safety stocks of `policy`. A negative level gives NaN.
    """
    require_supported(line, "cost_surface")
    if line.stages < 2:
        raise ValueError("a cost surface needs two stages: use cost_curve for one")
    lattice, (n1, n2) = lattice_for(chain := Chain.of(line)), line.exposures[:2]
    mean, sd, step = line.demand.mean, line.demand.sd, lattice.step
    curve = first_stage_cost(chain, lattice)
    lows = n1 * mean + np.asarray(first, dtype=float) * sd * n1**0.5
    above_second = np.array(levels_for(line, policy)[1:]) - policy.levels[1]
    rows = []
    for k in np.asarray(second, dtype=float):
        gaps = np.append(0.0, n2 * mean + k * sd * n2**0.5 + above_second)
        shortfall, stocks, _ = shortfalls(chain, lattice, list(gaps / step))
        missing, chances = shortfall.points
        downstream = (curve(lows[:, None] / step - missing) * chances).sum(axis=1)
        costs = (downstream + np.dot(line.finished_costs[1:], stocks)) * step
        rows.append(np.where(lows + gaps.min() < 0, np.nan, costs))
    return np.array(rows)
