"""Random small lines, and a plain simulator that shares no code with the package's."""

from itertools import accumulate
from operator import mul

from hypothesis import strategies as st

import serialss as ss

DEMANDS = st.one_of(
    st.builds(ss.Normal, st.sampled_from([20, 50.5, 200]), st.sampled_from([2, 6.5])),
    st.builds(ss.Gamma, st.sampled_from([5, 50]), st.sampled_from([4, 9])),
    st.builds(ss.Poisson, st.sampled_from([0.4, 3, 25])),
    st.builds(ss.NegativeBinomial, st.sampled_from([1, 6]), st.sampled_from([3, 5])),
    st.builds(ss.Empirical, st.sampled_from([(0, 0, 7), (1, 2, 2, 9), (0.5, 1.25, 4.0)])),
)


@st.composite
def lines(draw, demands=DEMANDS, most_stages=4):
    stages = draw(st.integers(1, most_stages))

    def each(values):
        return draw(st.lists(values, min_size=stages, max_size=stages))

    shortage, backorder = draw(st.sampled_from([(40, 0), (150, 0), (0, 9), (25, 4)]))
    return ss.Line(
        accumulate(each(st.integers(1, 3)), mul),
        each(st.integers(0, 3)),
        accumulate(each(st.sampled_from([0.3, 0.6, 0.9, 1.0, 1.3])), mul),
        draw(demands),
        shortage,
        backorder,
    )


@st.composite
def lines_with_policies(draw, **options):
    line = draw(lines(**options))
    ks = [draw(st.sampled_from([-1, -0.3, 0, 0.7, 1.5])) for _ in line.intervals]
    mean, sd = line.demand.mean, line.demand.sd
    steps = [n * mean + k * sd * n**0.5 for k, n in zip(ks, line.exposures, strict=True)]
    return line, ss.Policy.from_levels(line, [max(level, 0) for level in accumulate(steps)])


def step_through(line, levels, demands):
    """Move the material one period at a time from empty; a dict for each period.

    `levels` is a function of the period. A negative stock at stage 1 is the backlog.
    """
    stages = line.stages
    stock = [0.0] * stages
    running = [{} for _ in range(stages)]
    rows = []
    for t, demand in enumerate(demands):
        started, rationed = [0.0] * stages, [False] * stages
        for i in reversed(range(stages)):
            if (t - sum(line.lead_times[i + 1 :])) % line.intervals[i] == 0:
                position = sum(stock[j] + sum(running[j].values()) for j in range(i + 1))
                started[i] = max(levels(t)[i] - position, 0)
                if i + 1 < stages:
                    rationed[i + 1] = started[i] > stock[i + 1] + 1e-9
                    started[i] = min(started[i], stock[i + 1])
                    stock[i + 1] -= started[i]
                running[i][t + line.lead_times[i]] = started[i]
            stock[i] += running[i].pop(t, 0)
        short = demand - min(demand, max(stock[0], 0))
        stock[0] -= demand
        rationed[0] = stock[0] < -1e-9
        rows.append(
            {
                "started": started,
                "in_process": [sum(runs.values()) for runs in running],
                "on_hand": [max(units, 0) for units in stock],
                "short": short,
                "backlog": max(-stock[0], 0),
                "rationed": rationed,
            }
        )
    return rows
