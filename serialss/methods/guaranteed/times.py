"""Service times as a graph, and the dynamic programme that solves it if it has no loop."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from serialss.model.demand import Array

LONGEST_PATH = 20_000


class Edge(NamedTuple):
    """Two times, which cost `weight` × √(first + periods − second), or 0 if that is negative."""

    first: int
    second: int
    periods: int
    weight: float

    def other(self, time: int) -> int:
        return self.second if time == self.first else self.first


class Times:
    """Each stage has two times: its wait, numbered 2i, and its quote, numbered 2i + 1.

    An edge from its wait to its quote prices its safety stock. An edge of infinite weight, from a
    part's quote to its parent's wait, makes the parent wait for the part.

    Args:
        order: the stages, parts first.
        links: each (part, parent).
        exposures, weights: n_i, and h_i z σ_i.
        limits: the most that each end item may quote.
    """

    def __init__(
        self,
        order: Sequence[int],
        links: Sequence[tuple[int, int]],
        exposures: Sequence[int],
        weights: Array,
        limits: Mapping[int, int],
    ) -> None:
        self.order, self.exposures = order, exposures
        self.parts: list[list[int]] = [[] for _ in order]
        for part, parent in links:
            self.parts[parent].append(part)
        self.edges = [Edge(2 * i, 2 * i + 1, n, weights[i]) for i, n in enumerate(exposures)]
        self.edges += [Edge(2 * part + 1, 2 * parent, 0, math.inf) for part, parent in links]
        self.latest = [0] * 2 * len(order)
        for i in order:
            wait = max((self.latest[2 * j + 1] for j in self.parts[i]), default=0)
            if (path := wait + exposures[i]) > LONGEST_PATH:
                raise ValueError(
                    f"a path takes {path:,} periods, and the guaranteed-service model's limit is "
                    f"{LONGEST_PATH:,}: count time in longer periods"
                )
            self.latest[2 * i : 2 * i + 2] = wait, min(path, limits.get(i, path))
        self.walk = self._walk([2 * end + 1 for end in limits])
        self.is_tree = sum(edge is not None for _, edge in self.walk) == len(self.edges)

    def _walk(self, roots: list[int]) -> list[tuple[int, Edge | None]]:
        """Every time, with the edge by which it is first reached from a root."""
        touching: list[list[Edge]] = [[] for _ in self.latest]
        for edge in self.edges:
            touching[edge.first].append(edge)
            touching[edge.second].append(edge)
        reached: dict[int, Edge | None] = {}
        for root in roots:
            reached.setdefault(root, None)
            queue = [] if reached[root] else [root]
            for here in queue:
                for edge in touching[here]:
                    if (there := edge.other(here)) not in reached:
                        reached[there] = edge
                        queue.append(there)
        return list(reached.items())

    def on_tree(self) -> list[int]:
        """The best times: costs are gathered from the leaves, and choices handed back to them."""
        top = 2 * max(self.latest) + max(self.exposures) + 1
        roots = np.sqrt(np.maximum(np.arange(-top, top + 1.0), 0.0))
        costs = [np.zeros(latest + 1) for latest in self.latest]
        choices = {}
        for here, edge in reversed(self.walk):
            if edge:
                there = edge.other(here)
                # Going upstream is going downstream with time reversed.
                way = 1 if here == edge.first else -1
                shift = edge.periods + (self.latest[there] - self.latest[here] if way < 0 else 0)
                best, chosen = _cheapest(costs[here][::way], len(costs[there]), shift, edge, roots)
                costs[there] += best[::way]
                choices[here] = chosen if way > 0 else self.latest[here] - chosen[::-1]
        found = [0] * len(costs)
        for here, edge in self.walk:
            if edge:
                found[here] = int(choices[here][found[edge.other(here)]])
            else:
                found[here] = int(costs[here].argmin())
        return found

    def settled(self, times: Sequence[int]) -> tuple[list[int], list[int]]:
        """The quotes and net times, once no stage waits or quotes longer than it need."""
        quoted, net = [0] * len(self.order), [0] * len(self.order)
        for i in self.order:
            needed = max((quoted[j] for j in self.parts[i]), default=0) + self.exposures[i]
            quoted[i] = min(int(times[2 * i + 1]), needed)
            net[i] = needed - quoted[i]
        return quoted, net


def _cheapest(
    costs: Array, count: int, shift: int, edge: Edge, roots: Array
) -> tuple[Array, np.ndarray]:
    """For each y below `count`: the least of costs[x] + weight × √(x + shift − y), and its x."""
    size = len(costs)
    if edge.weight == math.inf:  # x may be anything up to y − shift. Among equals, the latest.
        least = np.minimum.accumulate(costs)
        records = np.maximum.accumulate(np.where(costs == least, np.arange(size), 0))
        chosen = records[np.minimum(np.arange(-shift, count - shift), size - 1)]
        return costs[chosen], chosen
    middle = len(roots) // 2 + shift
    stocks = edge.weight * roots[middle - count + 1 : middle + size]
    step = stocks.itemsize  # Row y of the table is a view of the stocks, y steps further back.
    table = np.ndarray((count, size), float, stocks, (count - 1) * step, (-step, step))
    rows = max(2**20 // size, 1)
    chosen = np.concatenate(
        [(table[y : y + rows] + costs).argmin(axis=1) for y in range(0, count, rows)]
    )
    return table[np.arange(count), chosen] + costs[chosen], chosen
