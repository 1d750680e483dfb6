"""How time and memory grow at ten times the stages, the cycle length and the run length."""

import tracemalloc
from collections.abc import Callable
from functools import partial

from timing import median_seconds

import serialss as ss


def line(stages: int = 5, cycle: int = 36, lead: int = 1) -> ss.Line:
    """Stage 1 runs every period, and all others once a `cycle`."""
    costs = [1 - i / stages for i in range(stages)]
    intervals = [1, *[cycle] * (stages - 1)]
    return ss.Line(intervals, [lead] * stages, costs, ss.Normal(200, 30), shortage_cost=1000)


def simulation(line: ss.Line, periods: int = 1_000_000) -> Callable[[], object]:
    policy = ss.Policy.from_multipliers(line, [1] * line.stages)
    return partial(ss.simulate, line, policy, periods=periods, replications=2)


def peak_megabytes(call: Callable[[], object]) -> float:
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main() -> None:
    cases = {
        "`optimize`": {
            "5 stages, cycle 36": partial(ss.optimize, line()),
            "50 stages": partial(ss.optimize, line(stages=50)),
            "cycle 360": partial(ss.optimize, line(cycle=360)),
            "50 stages, cycle and lead times 365": partial(ss.optimize, line(50, 365, 365)),
        },
        "`simulate`": {
            "5 stages, cycle 36, 2 runs of 1 million periods": simulation(line()),
            "50 stages": simulation(line(stages=50)),
            "cycle 360": simulation(line(cycle=360)),
            "10 million periods": simulation(line(), 10_000_000),
        },
    }
    print("| Call | Case | Time | Against the first | Peak memory |\n|---|---|---|---|---|")
    for name, calls in cases.items():
        times = [median_seconds(call) for call in calls.values()]
        for (case, call), seconds in zip(calls.items(), times, strict=True):
            cells = f"{seconds * 1e3:,.0f} ms | ×{seconds / times[0]:.1f}"
            print(f"| {name} | {case} | {cells} | {peak_megabytes(call):.0f} MB |", flush=True)


if __name__ == "__main__":
    main()
