"""The least holding cost that reaches a fill rate.

The search prices shortages, and looks for the price at which the cheapest policy first reaches the
target. With smooth demand that policy is the answer. With lumpy demand, or a low target, the fill
rate jumps past the target as the price rises, and a search among nearby levels closes the gap.
"""

import heapq
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from serialss.methods.chain import Chain
from serialss.methods.exact.curve import Curve, by_last_level, drawn, first_stage
from serialss.methods.exact.evaluation import performance
from serialss.methods.exact.lattice import Lattice
from serialss.methods.exact.recursion import best_levels, effective
from serialss.methods.exact.resolution import work
from serialss.methods.scope import HIGHEST_PRICE

MOST_VISITS = 200
"""How many sets of levels are tried, at most."""


class Trial(NamedTuple):
    """The cheapest levels at one shortage price, with their holding cost and shortages."""

    price: float
    levels: list[float]
    holding: float
    short: float


def levels_for_fill_rate(
    chain: Chain, lattice: Lattice, target: float
) -> tuple[list[float], float]:
    """The levels, in units, and the shortage cost that `target` implies."""
    demand = lattice.mean * lattice.step
    allowed = (1 - target) * demand
    below, above, price = _bracket(chain, lattice, allowed + 1e-14 * demand)
    if target == 1:
        return _never_short(chain), price
    if above is None:
        raise ValueError(
            f"a fill rate of {target!r} implies a shortage cost above {HIGHEST_PRICE:.0e} times "
            "the holding cost, which is beyond the exact method's limit: ask for less"
        )
    levels = _Neighbourhood(chain, lattice, allowed, price).best(below, above)
    reached = performance(chain, lattice, effective(levels)).fill_rate >= target
    return (levels if reached else above.levels), price


def largest_demand(chain: Chain) -> float:
    """The most that a bounded demand can be in one period."""
    atoms = chain.demand.atoms()
    return chain.demand.mean if atoms is None else float(atoms[0][-1])


def _never_short(chain: Chain) -> list[float]:
    """Cover the largest possible demand, and pass stock on wherever it is no dearer downstream."""
    costs = chain.holding_costs
    levels = [largest_demand(chain) * periods for periods in chain.horizons]
    for stage in range(1, chain.stages):
        if costs[stage] >= min(costs[:stage]):
            levels[stage - 1] = math.inf
    return levels


def _bracket(chain: Chain, lattice: Lattice, allowed: float) -> tuple[Trial, Trial | None, float]:
    """The cheapest policies on either side of the target, and the price that divides them."""
    demand, scale = lattice.mean * lattice.step, max(chain.holding_costs) or 1.0

    def solve(price: float) -> Trial:
        levels = best_levels(chain, lattice, price, 0.0)
        result = performance(chain, lattice, effective(levels))
        return Trial(price, levels, result.holding_cost - chain.waiting_cost(), result.shortages)

    below = Trial(0.0, [0.0] * chain.stages, 0.0, demand)
    spread = chain.demand.sd * math.sqrt(chain.exposures[0])
    guess = chain.intervals[0] + 0.4 * spread / allowed if allowed > 1e-9 * demand else 1.0
    above = solve(scale * min(guess, HIGHEST_PRICE))
    while above.short > allowed:
        if above.price >= scale * HIGHEST_PRICE:
            return above, None, math.inf
        below, above = above, solve(min(4 * above.price, scale * HIGHEST_PRICE))
    aim = allowed * (1 - 5e-5)
    for attempt in range(60):
        if above.short >= allowed * (1 - 1e-4) and not lattice.exact:
            return below, above, above.price
        # The price at which the two policies cost the same; anything cheaper there lies between.
        price = max(above.holding - below.holding, 0.0) / (below.short - above.short)
        if price <= 1e-12 * scale:
            return below, above, 0.0
        guessing = attempt < 7 and above.short > 0 and not lattice.exact
        if guessing:  # Shortages are close to a power of the price.
            power = -1.0
            if below.price and below.short < 0.999 * demand:
                power = math.log(above.price / below.price) / math.log(above.short / below.short)
            price = max(price / 2, above.price * (aim / above.short) ** power)
            price = price if price > below.price else math.sqrt(below.price * above.price)
        trial = solve(price)
        tie = above.holding + price * above.short
        if not guessing and trial.holding + price * trial.short >= tie * (1 - 1e-9):
            break
        below, above = (trial, above) if trial.short > allowed else (below, trial)
    return below, above, price * (1 + 1e-6)


def level_reaching(chain: Chain, lattice: Lattice, short: Curve, allowed: float) -> float | None:
    """The least level, in units, at which the falling curve `short` is within `allowed` units."""
    positions, values, _ = short.table
    limit = allowed / lattice.step * (1 + 1e-13 if chain.demand.whole else 1 - 1e-9)
    k = int((values <= limit).argmax())
    if values[k] > limit:
        return None
    crossing = positions[k]
    if k:
        share = (limit - values[k]) / (values[k - 1] - values[k])
        crossing -= share * (crossing - positions[k - 1])
    level = float(crossing) * lattice.step
    return float(math.ceil(level - 1e-9)) if chain.demand.whole else level


class _Completion(NamedTuple):
    holding: float
    """With the least last level that reaches the target; infinite if none does."""
    bound: float
    """No last level that reaches the target holds for less."""
    levels: tuple[float, ...]


def _nested(levels: list[float]) -> tuple[float, ...]:
    """The effective levels, except that an infinite one stays free to follow its supplier's."""
    return tuple(s if s == math.inf else e for s, e in zip(levels, effective(levels), strict=True))


class _Neighbourhood:
    """A search over the levels of stages 1 … N−1. Stage N's is then the least that will do."""

    def __init__(self, chain: Chain, lattice: Lattice, allowed: float, price: float) -> None:
        self.chain, self.lattice, self.allowed, self.price = chain, lattice, allowed, price
        self.holding = first_stage(chain, lattice, holding=chain.holding_costs[0])
        self.short = first_stage(chain, lattice, shortage=1)
        self.seen: dict[tuple[float, ...], _Completion] = {}
        self.budget = min(MOST_VISITS, 2e7 / sum(work(chain, lattice)) / chain.stages)

    def best(self, below: Trial, above: Trial) -> list[float]:
        floor = above.holding + self.price * (above.short - self.allowed)
        slack = 1e-4 if self.lattice.fine else 1e-9
        known = _Completion(above.holding, floor, tuple(above.levels))
        best = min(known, self._complete(tuple(above.levels[:-1])))
        if best.holding - floor <= slack * best.holding:
            return list(best.levels)
        if below.price:
            best = min(best, self._complete(tuple(below.levels[:-1])))
        whole, reach = self.chain.demand.whole, max(self.lattice.sd, 1) * self.lattice.step / 2
        stride = 2.0 ** math.floor(math.log2(reach)) if whole else reach
        while stride >= (2 if whole else reach / 256):
            nearby = min((best, *self._around(best, stride)))
            if nearby.holding < best.holding * (1 - 1e-9):
                best = nearby
            else:
                stride /= 2
        # Whole levels make the cost jagged, so visit all that the price cannot rule out.
        queue = [(c.bound, c) for c in self.seen.values()] if whole else []
        heapq.heapify(queue)
        while queue and queue[0][0] < best.holding * (1 - slack):
            for found in self._around(heapq.heappop(queue)[1], 1.0):
                best = min(best, found)
                heapq.heappush(queue, (found.bound, found))
        return list(best.levels)

    def _around(self, centre: _Completion, stride: float) -> Iterator[_Completion]:
        """Untried levels one `stride` away: at one stage, or at it and all upstream of it."""
        levels = centre.levels[:-1]
        for first in range(len(levels)):
            for end in sorted({first + 1, len(levels)}):
                for move in (-stride, stride):
                    shifted = [level + move for level in levels[first:end]]
                    moved = _nested([*levels[:first], *shifted, *levels[end:]])
                    if moved not in self.seen and min(moved) >= 0 and len(self.seen) < self.budget:
                        yield self._complete(moved)

    def _complete(self, levels: tuple[float, ...]) -> _Completion:
        chain, lattice, step = self.chain, self.lattice, self.lattice.step
        holding, short = self.holding, self.short
        for stage, level in enumerate(levels, 1):
            demand = drawn(chain, lattice, stage)
            holding = holding.capped(level / step, chain.holding_costs[stage]).after(demand)
            short = short.capped(level / step, 0.0).after(demand)
        holding, short = (by_last_level(curve, chain, lattice) for curve in (holding, short))
        positions, costs, _ = holding.table
        priced = float((costs + self.price * short(positions)).min()) * step
        last = level_reaching(chain, lattice, short, self.allowed)
        cost = math.inf if last is None else float(holding(np.array(last / step))) * step
        completed = _nested([*levels, math.inf if last is None else last])
        found = _Completion(cost, priced - self.price * self.allowed, completed)
        self.seen[levels] = found
        return found
