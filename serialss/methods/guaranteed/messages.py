"""A lower bound for any network: sequential tree-reweighted message passing (TRW-S).

The graph is cut into chains, and each time's cost is shared among those that pass through it. The
chains' least costs add up to a bound, whatever the shares. A sweep solves every chain by dynamic
programming, and evens out the shares at each time as it passes, which never lowers the bound.
"""

from typing import Any

import numpy as np

from serialss.methods.simulation.compiling import compiled


@compiled
def sweep(graph: Any, order: Any, way: int, low: Any, high: Any, state: Any) -> Any:
    """Visit the times in `order`: downstream if `way` is 1, and upstream if it is −1.

    It returns a bound for times from `low` to `high`, the cost of those that it has `chosen`, and
    the work done. An edge's message prices the values of the time that it was last sent to.
    `regrets` says by how much each value of a time is dearer than its best.
    """
    first, second, periods, weights, starts, touching = graph
    messages, regrets, chosen = state
    roots = np.sqrt(np.arange(messages.shape[1] + periods.max()))
    scratch, bound, cost, work = np.empty(messages.shape[1]), 0.0, 0.0, 0
    for here in order:
        edges = touching[starts[here] : starts[here + 1]]
        least, cheapest, paid, ahead = np.inf, np.inf, 0.0, 0
        for x in range(low[here], high[here] + 1):
            total, settled, expected, ahead = 0.0, 0.0, 0.0, 0
            for e in edges:
                total += messages[e, x]
                if (first[e] == here) == (way > 0):
                    expected, ahead = expected + messages[e, x], ahead + 1
                    continue
                net = (chosen[first[e] + second[e] - here] - x) * way + periods[e]
                if net > 0:
                    settled += weights[e] * roots[net]
            regrets[here, x], least = total, min(least, total)
            if settled + expected < cheapest:
                chosen[here], cheapest, paid = x, settled + expected, settled
        for x in range(low[here], high[here] + 1):
            regrets[here, x] -= least
        bound, cost = bound + least, cost + paid

        share, size = 1 / max(ahead, len(edges) - ahead), high[here] - low[here] + 1
        for e in edges:
            there = first[e] + second[e] - here
            count = high[there] - low[there] + 1
            work += 10 * (size + count + 10)
            if (first[e] == here) != (way > 0):
                continue
            # Going upstream is going downstream with time reversed.
            source, target = (low[here], low[there]) if way > 0 else (high[here], high[there])
            for y in range(count):
                scratch[y] = np.inf
            record = np.inf
            for step in range(size):
                x = source + way * step
                own = share * regrets[here, x] - messages[e, x]
                if own < record:  # A later value is of use only if it is cheaper.
                    record, free = own, max((x - target) * way + periods[e], 0)
                    if free < count:
                        scratch[free] = own
                    for y in range(min(free, count) if weights[e] < np.inf else 0):
                        scratch[y] = min(scratch[y], own + weights[e] * roots[free - y])
                        work += 1
            record = np.inf
            for y in range(count):
                record = min(record, scratch[y])
                messages[e, target + way * y] = record
    return bound, cost, work
