"""The best level of each end item, read off a sample.

While customers wait, raising an end item's safety stock adds that much to its net stock in every
period, and changes nothing else. So one simulation prices all its levels. With lost sales that is
only nearly so, and the search has to move the level itself.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from serialss.methods.search.formulation import Problem
from serialss.methods.simulation.compiling import compiled, inlined
from serialss.methods.simulation.layout import WIDTH
from serialss.methods.simulation.simd import rows
from serialss.model.demand import Array


class Reading(NamedTuple):
    """By end item and policy.

    Attributes:
        levels: the best.
        costs: of the end item per period, at that level: for a fill rate, of holding alone. With
            lost sales they are those of the level that was simulated.
        bounded: whether a lower level would be better, were it allowed.
        prices: the holding cost of each unit of shortage that the last step of the level saves.
    """

    levels: Array
    costs: Array
    bounded: NDArray[np.bool_]
    prices: Array


class Curves:
    """By end item and policy, as `levels` are: where stock and slack would have been zero."""

    def __init__(self, problem: Problem, levels: Array, points: int) -> None:
        self.problem, self.levels, self.points, self.periods = problem, levels, points, 0

    def add(self, sales: Array, lanes: int, first: int = 0) -> None:
        """Count an engine's `sales` from period `first`."""
        levels, (ends, policies) = self.levels, self.levels.shape
        lowest, highest = _extremes(sales, first)[..., :lanes].reshape(2, ends, -1, policies)
        top = levels - lowest.min(axis=1)
        if not self.periods:
            self._lay_grid(levels - highest.max(axis=1), top)
        while (beyond := top > self.low + (self.counts.shape[-1] - 3) * self.widths).any():
            self._widen(beyond)
        grid = levels - self.low, self.widths, self.counts
        _tabulate(sales, first, lanes, self.problem.patient, grid)
        self.periods += (sales.shape[2] - first) * lanes // policies

    def _lay_grid(self, low: Array, high: Array) -> None:
        """From below the `low` to well above the `high`, and fine beside the spread of demand."""
        problem = self.problem
        packs, fine = problem.layout.packs[:, None], problem.fine[problem.ends, None]
        span = high - low + fine
        points = 2 * int(np.clip(12 * (span / fine).max(), self.points, 8 * self.points) // 2)
        widths = span * 1.4 / points
        # The cost has its corners at multiples of a pack, or with steady demand at the highest.
        whole = packs * 2.0 ** np.ceil(np.log2(widths / np.where(packs, packs, 1)))
        self.widths = np.where(packs > 0, whole, widths)
        anchor = np.where(packs > 0, 0.0, high)
        self.low = anchor - (np.ceil((anchor - low) / self.widths / 2) * 2 + 4) * self.widths
        self.counts = np.zeros((*low.shape, 3, points))

    def _widen(self, which: NDArray[np.bool_]) -> None:
        old = self.counts[which]
        new, half = np.zeros_like(old), old.shape[-1] // 2
        new[..., :half] = old[..., ::2] + old[..., 1::2] / 2
        new[..., 1 : half + 1] += old[..., 1::2] / 2
        self.counts[which] = new
        self.widths[which] *= 2

    def read(self) -> Reading:
        """The cheapest level, or the least that meets a target."""
        problem, widths = self.problem, self.widths
        floors = (problem.least + problem.network.covers)[problem.ends, None]
        targets = np.where(problem.aimed, problem.targets, -1)
        terms = problem.holding, problem.shortage, problem.backorder, targets, problem.lost
        points = (floors - self.low) / widths, (self.levels - self.low) / widths
        found = _read_off(self.counts, np.column_stack(terms), *points)
        best, costs, bounded, prices = found
        bounded = (bounded > 0) | (problem.layout.means[problem.ends, None] <= 0)
        levels = np.where(bounded, floors, self.low + best * widths)
        return Reading(levels, costs * widths / self.periods, bounded, prices)


@compiled
def _extremes(sales: Any, first: int) -> Any:
    """By end item and lane, the lowest net stock and the highest slack."""
    found = np.empty((2, sales.shape[0], sales.shape[3]))
    for k in range(0, sales.shape[3], WIDTH):
        values, out = rows(sales, k), rows(found, k)
        for end in range(len(sales)):
            low, high = values[end, 0, first], values[end, 2, first]
            for t in range(first, sales.shape[2]):
                low, high = min(low, values[end, 0, t]), max(high, values[end, 2, t])
            out[0, end], out[1, end] = low, high
    return found


@compiled
def _tabulate(sales: Any, first: int, lanes: int, allowed: Any, grid: Any) -> None:
    """Count the level at which each of the `sales` would be 0, on a grid for each end and policy.

    Lane k follows policy k modulo their number, and `origins` are its levels less the grid's lowest
    point. A value is shared between two points so that its mean is kept, even below the grid. With
    no delivery time `allowed`, net stock and slack are the same, and are counted once.
    """
    origins, widths, counts = grid
    policies, last = counts.shape[1], counts.shape[3] - 2
    for end in range(len(sales)):
        for kind in range(3):
            if kind == 1 and not allowed[end]:
                counts[end, :, 1] = counts[end, :, 0]
                continue
            for k in range(lanes):
                bins = counts[end, k % policies, kind]
                origin, scale = origins[end, k % policies], 1 / widths[end, k % policies]
                for t in range(first, sales.shape[2]):
                    x = (origin - sales[end, kind, t, k]) * scale
                    j = np.uintp(min(max(int(x), 0), last))
                    bins[j] += j + 1.0 - x
                    bins[j + np.uintp(1)] += x - j


@inlined
def _at(curve: Any, x: float) -> float:
    """A curve between its points, or beyond them. The first point is not to be trusted."""
    left = min(max(int(x), 1), len(curve) - 2)
    return curve[left] + (curve[left + 1] - curve[left]) * (x - left)


@compiled
def _read_off(counts: Any, terms: Any, floors: Any, simulated: Any) -> Any:
    """The fields of a `Reading`, in points and sums over the periods.

    `terms` has a row for each end item: h, π, b, the target or −1, and whether sales are lost.
    """
    ends, policies, _, points = counts.shape
    found, above = np.zeros((4, ends, policies)), np.zeros((3, points))
    held, short, cost = np.empty((3, points))
    for end, policy in np.ndindex(ends, policies):
        holding, shortage, backorder, target, lost = terms[end]
        for kind in range(3):  # The sum of each kind of value's excess over each point.
            beyond = 0.0
            for j in range(points - 2, -1, -1):
                beyond += counts[end, policy, kind, j + 1]
                above[kind, j] = above[kind, j + 1] + beyond
        periods = counts[end, policy, 0].sum()
        for j in range(points):
            held[j] = holding * (j * periods - above[0, 0] + above[0, j])
            short[j] = above[1, j] - above[2, j]
            cost[j] = held[j] + shortage * short[j] + backorder * above[1, j]
        lowest = floors[end, policy]
        best, price = lowest, 0.0
        if target < 0:
            least, tie = _at(cost, lowest), 1e-11 * (abs(cost[1]) + abs(cost[-1]))
            for j in range(max(int(np.ceil(lowest)), 1), points):
                if cost[j] < least - tie:
                    best, least = float(j), cost[j]
        else:
            spare, j = (1 - target) * short[0], 1
            while j < points - 2 and short[j + 1] > spare:
                j += 1
            saved = short[j] - short[j + 1]
            if saved > 0 and j + (short[j] - spare) / saved > lowest:
                best, price = j + (short[j] - spare) / saved, (held[j + 1] - held[j]) / saved
        spent = _at(cost if target < 0 else held, best)
        if lost:
            spent = _at(cost, simulated[end, policy])
        out = found[:, end, policy]
        out[0], out[1], out[2], out[3] = best, spent, best == lowest, price
    return found
