"""Section 4's searches by simulation, which start from the algorithm's solution."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from numbers import Integral

import numpy as np

from serialss.methods.chain import Chain
from serialss.methods.paper.algorithm import heuristic
from serialss.methods.scope import require_supported
from serialss.methods.simulation import Simulation, simulate
from serialss.methods.simulation.cycles import Cycles
from serialss.methods.simulation.sampling import BLOCK, demand_blocks
from serialss.model import Line, Policy
from serialss.model.checks import generator, number, per_stage, whole, whole_seed
from serialss.model.demand import Array

MOST_SEARCHED_STAGES = 7


@dataclass(frozen=True)
class Search:
    """The outcome of a search.

    Attributes:
        policy: where it stopped.
        result: how that policy did on the demand that chose it, which flatters it.
        path: the multipliers that it moved through, from the start to `policy`'s.
        costs: the simulated cost per period at each point of `path`.
        evaluations: how many policies it simulated.
    """

    policy: Policy
    result: Simulation
    path: tuple[tuple[float, ...], ...]
    costs: tuple[float, ...]
    evaluations: int


def grid_search(
    line: Line,
    *,
    step: float = 0.1,
    periods: int | None = None,
    replications: int = 25,
    seed: int = 0,
    finished_goods_only: bool = False,
    simulated: Line | None = None,
    start: Sequence[float] | None = None,
) -> Search:
    """Simulate the cube of multipliers around the best so far, and move until none is better.

    Every policy meets the same demand, and no multiplier goes below 0. The default sample is the
    paper's: 25 replications of 8 T_N periods. `finished_goods_only` moves k_1 alone. `start`
    gives the multipliers to begin from, if not the algorithm's.

    `simulated` is the line to run, if that is not `line`. The start of the search, and the safety
    stock that a multiplier stands for, still come from `line`; the policy is for `simulated`.
    """
    run = line if simulated is None else simulated
    for each in (line, run):
        require_supported(each, "the paper's grid search")
    if run.stages != line.stages:
        raise ValueError(
            f"the simulated line has {run.stages} stage(s) and the line has {line.stages}: "
            "give two lines with the same stages"
        )
    if number(step, "step") == 0:
        raise ValueError("step is 0: give a positive one, such as 0.1")
    moving = 1 if finished_goods_only else line.stages
    if moving > MOST_SEARCHED_STAGES:
        raise ValueError(
            f"a cube over {moving} stages has {3**moving:,} points and the search's limit is "
            f"{MOST_SEARCHED_STAGES} stages: use optimize, or finished_goods_only=True"
        )
    if not isinstance(seed, Integral):  # Every cube must meet the same demand.
        seed = whole_seed(seed)
    periods = 8 * run.intervals[-1] if periods is None else whole(periods, "periods", least=1)
    periods = math.ceil(periods / run.cycle) * run.cycle
    sample = periods, whole(replications, "replications", least=1), seed
    bare = Policy.from_safety_stocks(run, [0] * run.stages).levels
    moves = step * np.array(list(product((0, -1, 1), repeat=moving)), dtype=float)
    moves = np.pad(moves, ((0, 0), (0, line.stages - moving)))
    first = heuristic(line, step=0.01).multipliers if start is None else start
    path = [tuple(round(k, 9) for k in per_stage(first, "starting multiplier", line.labels))]
    seen: dict[tuple[float, ...], float] = {}
    while True:
        points = np.round(path[-1] + moves, 9) + 0.0
        cube = list(map(tuple, points[points.min(axis=1) >= 0].tolist()))
        if fresh := [point for point in cube if point not in seen]:
            levels = bare + np.cumsum(np.multiply(fresh, line.spreads), axis=1)
            seen.update(zip(fresh, _costs(Chain.of(run), levels, *sample), strict=True))
        # Rounding error must not decide between points that cost the same.
        least = min(seen[point] for point in cube) * (1 + 1e-10)
        if (best := next(point for point in cube if seen[point] <= least)) == cube[0]:
            break
        path.append(best)
    policy = Policy.from_multipliers(line, path[-1])
    if run is not line:
        policy = Policy.from_safety_stocks(run, policy.safety_stocks)
    result = simulate(run, policy, *sample)
    costs = (*(seen[point] for point in path[:-1]), result.cost)
    return Search(policy, result, tuple(path), costs, len(seen))


def _costs(chain: Chain, levels: Array, periods: int, replications: int, seed: int) -> list[float]:
    """The cost that `simulate` would give each row of `levels`. Short samples go side by side."""
    costs = np.zeros(len(levels))
    for demands, _ in demand_blocks(chain, periods, replications, generator(seed)):
        together = max(BLOCK // demands.size, 1)
        for first in range(0, len(levels), together):
            rows = levels[first : first + together]
            cycles = Cycles(chain, np.tile(demands, (len(rows), 1)))
            totals = cycles.totals(list(rows.repeat(len(demands), axis=0).T[..., None]))
            each = np.dot(chain.holding_costs, totals.on_hand)
            each += chain.shortage_cost * totals.short[0] + chain.backorder_cost * totals.backlog[0]
            costs[first : first + together] += each.reshape(len(rows), -1).sum(axis=1)
    return (costs / (periods * replications)).tolist()
