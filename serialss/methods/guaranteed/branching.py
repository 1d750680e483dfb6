"""Service times off a tree, by branch and bound.

Where the chains of `messages` cannot agree on a time, its range is split in two, and the part with
the lowest bound is always tried next. Work is counted, never timed, so every call gives one answer.
"""

import heapq
import math
from itertools import count

import numpy as np

from serialss.methods.guaranteed.messages import sweep
from serialss.methods.guaranteed.times import Times
from serialss.model.demand import Array

EFFORT = 1e10
"""The arithmetic that a search may do, in steps of its innermost loop."""
MOST_ENTRIES = 50_000_000
_CLOSED = 1 - 1e-7  # A bound within this share of the best cost proves it.
_SWEEPS, _STALLED = 10, 0.02  # So many sweeps must close this share of the gap to go on.
_TIED = 0.005  # Values whose costs differ by this share of the gap are as good as each other.


def search(times: Times, effort: float = EFFORT) -> tuple[list[int], float]:
    """The best times found, and the share of their cost that is not proven to be needed."""
    work, serial = _Search(times, effort), count()
    ranges = np.array([np.zeros_like(work.best), work.best])
    queue = [(0.0, next(serial), ranges, work.messages)]
    while queue and work.left > 0 and queue[0][0] < _CLOSED * work.least:
        bound, _, ranges, messages = heapq.heappop(queue)
        bound = work.raise_bound(bound, ranges, messages)
        if bound < _CLOSED * work.least:
            kept: np.ndarray = work.messages.astype(np.float32)
            work.left -= 200 * kept.size  # So the effort limits the memory too.
            for half in work.halves(ranges, work.least - bound):
                heapq.heappush(queue, (bound, next(serial), half, kept))
    proven = not queue or queue[0][0] >= _CLOSED * work.least
    return work.best.tolist(), 0.0 if proven else 1 - queue[0][0] / work.least


class _Search:
    """The graph as arrays, the best times so far, and the effort that is left."""

    def __init__(self, times: Times, effort: float) -> None:
        size = max(times.latest) + 1
        if len(times.edges) * size > MOST_ENTRIES:
            raise ValueError(
                f"{len(times.edges):,} stages and uses, on paths of up to {size - 1:,} periods, "
                "are too many for the guaranteed-service model: their product may be "
                f"{MOST_ENTRIES:,}. Count time in longer periods"
            )
        first, second, periods, weights = map(np.array, zip(*times.edges, strict=True))
        ends, stocked = np.concatenate([first, second]), weights < math.inf
        touching = ends.argsort(kind="stable")
        starts = np.searchsorted(ends[touching], np.arange(len(times.latest) + 1))
        self.graph = first, second, periods, weights, starts, touching % len(first)
        self.order = np.array([2 * i + half for i in times.order for half in (0, 1)])
        self.links = first[~stocked], second[~stocked]
        self.stakes = np.repeat(weights[stocked] + 1e-9 * weights[stocked].max(), 2)
        self.messages = np.zeros((len(first), size))
        self.regrets = np.zeros((len(times.latest), size))
        self.best, self.least, self.left = np.array(times.latest), math.inf, effort

    def raise_bound(self, bound: float, ranges: np.ndarray, messages: Array) -> float:
        """Sweep to and fro, until the bound on these ranges meets the best cost or stalls."""
        self.messages[:], before = messages, -math.inf
        for turn in count(1):
            chosen, way = np.zeros_like(self.best), 1 if turn % 2 else -1
            order = self.order[::way].copy()
            state = self.messages, self.regrets, chosen
            reached, cost, work = sweep(self.graph, order, way, ranges[0], ranges[1], state)
            bound, self.left = max(bound, reached), self.left - work - 50_000
            if cost < self.least:
                self.best, self.least = chosen, cost
            if bound >= _CLOSED * self.least or self.left <= 0:
                break
            if turn % _SWEEPS == 0:
                if reached - before < _STALLED * (self.least - bound):
                    break
                before = reached
        return bound

    def halves(self, ranges: np.ndarray, gap: float) -> list[np.ndarray]:
        """Split the time whose tied values lie furthest apart, as its stage's cost weighs them."""
        values = np.arange(self.regrets.shape[1])
        inside = (values >= ranges[0, :, None]) & (values <= ranges[1, :, None])
        tied = inside & (self.regrets <= _TIED * gap)
        low, high = tied.argmax(axis=1), values[-1] - tied[:, ::-1].argmax(axis=1)
        if (low == high).all():
            low, high = ranges
        time = (self.stakes * np.sqrt(high - low)).argmax()
        early, late = ranges.copy(), ranges.copy()
        early[1, time] = (low[time] + high[time]) // 2
        late[0, time] = early[1, time] + 1
        quotes, waits = self.links
        np.minimum.at(early[1], quotes, early[1, waits])
        np.maximum.at(late[0], waits, late[0, quotes])
        return [early, late] if low[time] < high[time] else []
