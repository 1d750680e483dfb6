"""`simulate`: seeded replications, with no loop over time on an ideal chain."""

import math
from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import ArrayLike

from serialss.methods.chain import Chain
from serialss.methods.scope import supports
from serialss.methods.simulation.cycles import Cycles
from serialss.methods.simulation.layout import Layout
from serialss.methods.simulation.replications import replicate
from serialss.methods.simulation.results import Simulation, Tally
from serialss.methods.simulation.rules import Rule
from serialss.methods.simulation.sample_paths import checked_paths
from serialss.model import Line, Network, Policy
from serialss.model.checks import Seed, generator, whole, whole_seed
from serialss.model.demand import Array
from serialss.model.line import as_network
from serialss.model.policy import levels_for, own_levels

BLOCK = 2**15
"""Periods simulated at once: enough to hide Python's overhead, few enough to stay in the cache."""
LONGEST_CYCLE = 5_000_000
"""The limit on T_N + ΣL, since a block holds at least one cycle."""


def simulate(
    line: Line | Network,
    policy: Policy | Rule,
    periods: int = 10_000,
    replications: int = 100,
    seed: Seed = 0,
    *,
    demands: ArrayLike | None = None,
) -> Simulation:
    """Estimate the performance of `policy` from independent runs, each started in steady state.

    Args:
        line: a line or a network.
        policy: a `Policy`, or a rule: any function of the `State` that says what to ask for.
        periods: of each replication, rounded up to whole cycles of the schedule.
        seed: the same one, with the same lengths, gives every policy the same demands, yields and
            delays. It may also be a NumPy `Generator`, or None for fresh numbers.
        demands: paths of your own, as replications × periods (× end items), which then set both
            lengths. Each starts as if earlier demand had been average.
    """
    return simulate_many(line, [policy], periods, replications, seed, demands=demands)[0]


def simulate_many(
    line: Line | Network,
    policies: Iterable[Policy | Rule],
    periods: int = 10_000,
    replications: int = 100,
    seed: Seed = 0,
    *,
    demands: ArrayLike | None = None,
) -> list[Simulation]:
    """`simulate` for several policies, on the same random numbers."""
    network, rng = as_network(line), generator(seed)
    given = [each if callable(each) else levels_for(line, each) for each in policies]
    periods = whole(periods, "periods", least=1)
    replications = whole(replications, "replications", least=1)
    if demands is None and supports("the loop-free simulator", line):
        return _on_ideal_chain(Chain.of(line), given, periods, replications, rng)
    layout, shared, paths = Layout(network), whole_seed(rng), None
    if demands is None:
        periods = layout.whole_cycles(periods)
    else:
        paths = checked_paths(network, demands)
        replications, periods, _ = paths.shape
    tallies = [Tally(line, periods, replications) for _ in given]
    for tally, policy in zip(tallies, given, strict=True):
        own = policy if callable(policy) else own_levels(line, policy)
        replicate(tally, layout, own, shared, replications, paths)
    return [tally.result() for tally in tallies]


def _on_ideal_chain(
    chain: Chain,
    policies: list[tuple[float, ...] | Rule],
    periods: int,
    replications: int,
    rng: np.random.Generator,
) -> list[Simulation]:
    """Levels need no loop over time. A rule is stepped through the same demands and periods."""
    cycle, lag = chain.intervals[-1], sum(chain.lead_times)
    if cycle + lag > LONGEST_CYCLE:
        raise ValueError(
            "the schedule's cycle and the lead times come to more than "
            f"{LONGEST_CYCLE:,} periods, the simulator's limit: count time in longer periods"
        )
    periods = math.ceil(periods / cycle) * cycle
    tallies = [(Tally(chain.model, periods, replications), policy) for policy in policies]
    fixed = [(tally, chain.finished(each)) for tally, each in tallies if not callable(each)]
    rules = [(tally, each) for tally, each in tallies if callable(each)]
    drawn = []
    for demands, finished in demand_blocks(chain, periods, replications, rng):
        if fixed:
            cycles = Cycles(chain, demands)
            for tally, levels in fixed:
                tally.add(cycles.totals(levels), finished)
        if rules:  # The next block of a long replication opens with this one's last `lag` periods.
            drawn.append((demands if finished else demands[:, : demands.shape[1] - lag]).ravel())
    for tally, rule in rules:
        layout, opens = Layout(tally.network), np.empty(chain.stages, int)
        start = layout.network.offsets[chain.order[-1]]
        opens[list(chain.order)] = start + np.cumsum(chain.lead_times[::-1])[::-1]
        paths = np.concatenate(drawn).reshape(replications, -1, 1)
        replicate(tally, layout, rule, 0, replications, paths, opens)
    return [tally.result() for tally, _ in tallies]


def demand_blocks(
    chain: Chain, periods: int, replications: int, rng: np.random.Generator
) -> Iterator[tuple[Array, bool]]:
    """The demands of several short replications or part of a long one, and whether they end."""
    cycle, lag = chain.intervals[-1], sum(chain.lead_times)
    most = math.ceil(max(BLOCK, 4 * lag) / cycle) * cycle
    rows = max(BLOCK // (periods + lag), 1)
    for done in range(0, replications, rows):
        shape = (min(rows, replications - done), min(most, periods) + lag)
        demands = chain.demand.sample(rng, shape)
        for start in range(most, periods, most):
            yield demands, False
            fresh = chain.demand.sample(rng, (1, min(most, periods - start)))
            demands = np.concatenate((demands[:, most:], fresh), axis=1)
        yield demands, True
