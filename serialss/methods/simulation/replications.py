"""Replications that the engine steps through, on numbers that do not depend on the policy."""

import math
from collections.abc import Sequence

import numpy as np

from serialss.methods.simulation.engine import LANES, Engine, blocks, on_cores
from serialss.methods.simulation.layout import POSITION, SHORT, Layout
from serialss.methods.simulation.results import Simulation, Tally, Totals
from serialss.methods.simulation.rules import Follower, Rule
from serialss.methods.simulation.sample_paths import Draws, Streams, typical
from serialss.model import Line, Network
from serialss.model.cautions import caution
from serialss.model.checks import few
from serialss.model.demand import Array

PRECISION = 0.0025
"""The standard error that `estimate` aims for, as a share of the cost."""
PROMISED_PRECISION = 0.003
_SEED = 1987
_GROUPS_AT_ONCE = 8


def replicate(
    tally: Tally,
    layout: Layout,
    policy: Array | Rule,
    seed: int,
    count: int,
    paths: Array | None = None,
    opens: Array | int = 0,
) -> None:
    """Step through replications, under levels in own units or a rule, until `tally` has `count`.

    With `paths`, the warm-up has average demand, and the replications then follow those. A stage is
    measured from the period that `opens` gives it, and a path ends with the last to be measured.
    """

    def totals(*together: range) -> Totals:
        return _totals(layout, policy, seed, together, tally.periods, paths, opens)

    groups = [range(i, min(i + LANES, count)) for i in range(tally.count, count, LANES)]
    if callable(policy):  # A rule sees all the replications at once.
        tally.add(found := totals(*groups))
        tally.run_rates = found.runs.T / tally.periods
        return
    work = layout.work * tally.periods * LANES
    for first in range(0, len(groups), _GROUPS_AT_ONCE):
        for found in on_cores(totals, groups[first : first + _GROUPS_AT_ONCE], work):
            tally.add(found)


def _totals(
    layout: Layout,
    policy: Array | Rule,
    seed: int,
    groups: Sequence[range],
    periods: int,
    paths: Array | None,
    opens: Array | int,
) -> Totals:
    """Warm up some groups of replications, each on its own streams, and sum the `periods` after."""
    warm_up = layout.warm_up(None if callable(policy) else policy)
    engine = Engine(layout, sum(map(len, groups)), -warm_up)
    engine.window[:] = np.add(opens, [[0], [periods]])
    end = int(engine.window.max())
    first = 0 if paths is None else end - paths.shape[1]
    before, after = ([Streams(layout, (seed, g.start, i), len(g)) for g in groups] for i in (0, 1))
    engine.fill(layout.nominal, np.vstack([streams.past() for streams in before]))
    if callable(policy):
        run = Follower(engine, policy).run
    else:
        engine.follow(policy)
        run = engine.run

    def draw(streams: Streams, group: range, size: int) -> Draws:
        if paths is None:
            demands = streams.demands(size)
        elif (done := engine.now - first) < 0:
            demands = np.tile(typical(layout.network)[:, None, None], (1, size, len(group)))
        else:
            demands = paths[group.start : group.stop, done : done + size].T.copy()
        return streams.draw(engine.now, demands, off_calendar=callable(policy))

    for streams, length in ((before, warm_up + first), (after, end - first)):
        opening = engine.state[POSITION].copy()
        for size in blocks(layout, length):
            run(Draws.joined([draw(*each, size) for each in zip(streams, groups, strict=True)]))
    if callable(policy):
        _check_settled(layout, engine.state[POSITION] - opening, periods)
    return Totals(*engine.sums[:SHORT], *engine.sums[SHORT:, layout.ends])


def _check_settled(layout: Layout, drift: Array, periods: int) -> None:
    """Warn of a rule whose stock, or backlog, grows without end."""
    usual = layout.means * (0.01 * periods + 2 * layout.memory)
    usual += 6 * layout.sds * layout.memory**0.5
    adrift = np.abs(drift.mean(axis=1)) > usual + layout.lots + drift.std(axis=1)
    if names := few(layout.network.labels[i] for i in np.flatnonzero(adrift)):
        caution(
            f"the position at {names} drifted far during the run, so this rule may have no "
            "steady state, and its cost then depends on the number of periods: see that it asks, "
            "on average, for what demand takes"
        )


def estimate(line: Line | Network, layout: Layout, levels: Array) -> Simulation:
    """Simulate, always from the same seed, until the cost's relative error is within `PRECISION`.

    The fill rate's standard error is brought within a fifth of it, if that takes little longer.
    `levels` are in own units. Where the layout has paths of demand, they are gone through once.
    """
    if layout.demands is None:
        room = 4 * layout.budget / (layout.work * LANES)
        length = min(max(5000, 20 * layout.memory), max(room / 32, 4 * layout.memory), 1e6)
        periods, wanted = layout.whole_cycles(length), 2 * LANES
        most = max(int(room / (periods + layout.warm_up(levels))) * LANES, wanted)
    else:
        periods = layout.whole_cycles(len(layout.demands) / LANES)
        most = wanted = LANES
    tally = Tally(line, periods, most)
    # A cost that is next to nothing need not be known to a share of itself.
    least = 0.05 * (layout.network.column("holding_cost") * layout.sds)[layout.ends].sum()
    while True:
        replicate(tally, layout, levels, _SEED, wanted)
        result = tally.result()
        error = relative = result.cost_stderr / (max(result.cost, least) or 1)
        if 8 * tally.count < most:
            error = max(relative, 5 * result.fill_rate_stderr)
        if error <= PRECISION or tally.count >= most:
            break
        needed = tally.count * min((error / PRECISION) ** 2, 4)
        wanted = min(math.ceil(needed / 2 / LANES) * 2 * LANES, most)
    if relative > PROMISED_PRECISION and layout.demands is None:
        caution(
            f"after {tally.periods * tally.count:,} periods the cost still has a standard error of "
            f"{relative:.1%}: shortages are rare and dear, or long, or a stage is close to its "
            "capacity. simulate takes a longer run"
        )
    return result
