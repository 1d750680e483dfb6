"""Section 4's searches by simulation, which start from the algorithm's solution."""

from dataclasses import dataclass
from itertools import product

from serialss.methods.paper.algorithm import heuristic
from serialss.methods.simulation import Simulation, simulate_many
from serialss.model import Line, Policy
from serialss.model.checks import number

MOST_SEARCHED_STAGES = 7


@dataclass(frozen=True)
class Search:
    """The outcome of a search.

    Attributes:
        policy: where it stopped.
        result: how that policy did on the demand that chose it, which flatters it.
        path: the multipliers that it moved through, from the algorithm's to `policy`'s.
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
) -> Search:
    """Simulate the cube of multipliers around the best so far, and move until none is better.

    Every policy meets the same demand, and no multiplier goes below 0. The default sample is the
    paper's: 25 replications of 8 T_N periods. `finished_goods_only` moves k_1 alone.
    """
    if number(step, "step") == 0:
        raise ValueError("step is 0: give a positive one, such as 0.1")
    moving = 1 if finished_goods_only else line.stages
    if moving > MOST_SEARCHED_STAGES:
        raise ValueError(
            f"a cube over {moving} stages has {3**moving:,} points and the search's limit is "
            f"{MOST_SEARCHED_STAGES} stages: use optimize, or finished_goods_only=True"
        )
    periods = 8 * line.intervals[-1] if periods is None else periods
    moves = [(*move, *[0] * (line.stages - moving)) for move in product((0, -1, 1), repeat=moving)]
    path = [tuple(round(k, 9) for k in heuristic(line, step=0.01).multipliers)]
    seen: dict[tuple[float, ...], Simulation] = {}
    while True:
        cube = [
            tuple(round(k + d * step, 9) + 0.0 for k, d in zip(path[-1], move, strict=True))
            for move in moves
        ]
        cube = [point for point in cube if min(point) >= 0]
        fresh = [point for point in cube if point not in seen]
        policies = [Policy.from_multipliers(line, point) for point in fresh]
        results = simulate_many(line, policies, periods, replications, seed)
        seen.update(zip(fresh, results, strict=True))
        best = min(cube, key=lambda point: seen[point].cost)
        if seen[best].cost >= seen[path[-1]].cost * (1 - 1e-12):
            break
        path.append(best)
    costs = tuple(seen[point].cost for point in path)
    policy = Policy.from_multipliers(line, path[-1])
    return Search(policy, seen[path[-1]], tuple(path), costs, len(seen))
