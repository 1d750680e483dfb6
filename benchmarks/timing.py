"""How the benchmarks take a time."""

import statistics
import time
from collections.abc import Callable


def median_seconds(call: Callable[[], object], budget: float = 2.0) -> float:
    """The median time of as many calls as fit in `budget` seconds, and of three at least."""
    times: list[float] = []
    while len(times) < 3 or sum(times) < budget:
        started = time.perf_counter()
        call()
        times.append(time.perf_counter() - started)
    return statistics.median(times)
