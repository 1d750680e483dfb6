"""`optimize` beside a long, independent search, on random small networks with every option.

The rival is SciPy's differential evolution on the raw levels, over a wide box, and then a narrow
one on a longer sample. It shares only the engine with us. Usage: search_quality.py [FIRST COUNT]
"""

import sys
import time
import warnings
from pathlib import Path

import numpy as np
from scipy.optimize import differential_evolution

import serialss as ss
from serialss.methods.simulation import simulate_many
from serialss.methods.simulation.engine import Engine
from serialss.methods.simulation.layout import HELD, OVERDUE, SHORT, Layout
from serialss.methods.simulation.sample_paths import Draws, Streams

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from tests.support.networks import random_network


def costs(levels: np.ndarray, layout: Layout, draws: Draws) -> np.ndarray:
    """The cost of each column of `levels`, from empty, less the first 300 periods."""
    engine = Engine(layout, levels.shape[1])
    engine.window[:] = [[300], [2**62]]
    engine.follow(levels.T)
    engine.run(Draws(*(each.repeat(engine.lanes, axis=2) for each in draws)))
    once, waiting = np.array([(c.shortage_cost, c.backorder_cost) for c in layout.customers]).T
    late = once @ engine.sums[SHORT, layout.ends] + waiting @ engine.sums[OVERDUE, layout.ends]
    return layout.network.holding_costs @ engine.sums[HELD] + late


def long_search(network: ss.Network) -> ss.Policy:
    layout, count = Layout(network), len(network.stages)
    streams, rng = Streams(layout, [1], 1), np.random.default_rng(0)
    risks = 5 * np.sqrt(layout.variances * layout.memory) + 4 * layout.means + layout.lots
    low, high = np.zeros(count), layout.nominal + risks + network.behind(layout.lots)
    for periods, generations in ((4_000, 40 * count), (50_000, 8 * count)):
        found = differential_evolution(
            costs,
            list(zip(low, high, strict=True)),
            args=(layout, streams.draw(0, streams.demands(periods))),
            maxiter=generations,
            init=rng.uniform(low, high, (32, count)),
            tol=1e-4,
            seed=0,
            polish=False,
            vectorized=True,
            updating="deferred",
        )
        low, high = np.maximum(found.x - layout.sds, 0), found.x + layout.sds
    return ss.Policy.from_levels(network, found.x)


def main(first: int = 0, count: int = 30) -> None:
    warnings.simplefilter("ignore", ss.ModelWarning)
    excess = []
    for seed in range(first, first + count):
        network = random_network(np.random.default_rng(seed), 5)
        started = time.process_time()
        policy = ss.optimize(network)
        seconds = time.process_time() - started
        ours, theirs = simulate_many(network, [policy, long_search(network)], 20_000, 32, seed=3)
        excess.append(ours.cost / theirs.cost - 1)
        print(
            f"{seed}: {len(network.stages)} stages, {seconds:.1f} s, {excess[-1]:+.2%}", flush=True
        )
    print(f"Ours above theirs: median {np.median(excess):+.2%}, worst {max(excess):+.2%}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
