"""The algorithm of section 3.4: for m = 1 … N, raise k_m from 0 while C_m is below π."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from serialss.methods.fractiles import level_exceeded
from serialss.methods.paper.marginal import cost_per_shortage, path_costs, path_probabilities
from serialss.model import Line, Normal, Policy
from serialss.model.checks import number
from serialss.model.demand import Array


@dataclass(frozen=True, eq=False)
class Climb:
    """One stage's part in the algorithm: each multiplier tried, in order, and C_m at each."""

    stage: int
    multipliers: Array
    costs: Array


def heuristic(line: Line, *, step: float | None = None) -> Policy:
    """The paper's policy: solved exactly, or in increments of `step` (0.01 gives its Table 3).

    The paper has a unit go short for one period at most, so a backorder cost adds to π. Demand
    that is not normal takes the same critical fractile, Φ(k), of its own distribution. As in the
    paper, no safety stock is negative.
    """
    if step is None:
        multipliers = _solved(line)
    else:
        multipliers = [float(climb.multipliers[-1]) for climb in trace(line, step=step)]
    demand = line.demand
    if isinstance(demand, Normal):
        return Policy.from_multipliers(line, multipliers)
    stocks = [
        max(level_exceeded(demand, n, float(special.ndtr(-k))) - n * demand.mean, 0) if k else 0
        for k, n in zip(multipliers, line.exposures, strict=True)
    ]
    return Policy.from_safety_stocks(line, stocks)


def trace(line: Line, *, step: float = 0.01) -> tuple[Climb, ...]:
    """Every step that the algorithm takes, stage by stage."""
    if number(step, "step") < 1e-5:
        raise ValueError(f"step, {step:g}, is below 1e-05: give a larger one, or leave it out")
    price = _price(line)
    settled: list[float] = []
    climbs = []
    for stage in range(1, line.stages + 1):
        count = 1
        while True:  # Try the steps in ever longer batches, and keep those up to the first stop.
            tried = np.round(np.arange(count) * float(step), 12)
            costs = cost_per_shortage(line, [*settled, tried])
            if costs[-1] >= price:
                break
            count = max(2 * count, 256)
        stop = int((costs >= price).argmax())
        climbs.append(Climb(stage, tried[: stop + 1], costs[: stop + 1]))
        settled.append(float(tried[stop]))
    return tuple(climbs)


def _solved(line: Line) -> list[float]:
    """Solve C_m = π, which is linear in the odds Φ(k_m) / q_m; the odds are 1 at k_m = 0."""
    price = _price(line)
    settled: list[float] = []
    for stage in range(1, line.stages + 1):
        room = price - float(cost_per_shortage(line, [*settled, 0.0]))
        if room <= 1e-11 * price:
            settled.append(0.0)
            continue
        odds = 1 + room * path_probabilities(settled)[0] / path_costs(line, stage)[-1]
        settled.append(-float(special.ndtri(1 / (1 + odds))))
    return settled


def _price(line: Line) -> float:
    price = line.shortage_cost + line.backorder_cost
    if price and line.holding_costs[0] == 0:
        raise ValueError(
            "stage 1's holding cost is 0, so the algorithm would raise its safety stock for ever: "
            "give it a positive holding cost"
        )
    return price
