"""The backward pass, against finite differences of the same sample."""

import numpy as np
import pytest

from serialss.methods.search.backward import derivatives
from serialss.methods.simulation.engine import Engine, room
from serialss.methods.simulation.layout import HELD, OVERDUE, SHORT, Layout
from serialss.methods.simulation.sample_paths import Streams
from tests.support.networks import random_network

FIRST, PERIODS, LANES = 10, 80, 16


@pytest.mark.parametrize("seed", range(40))
def test_derivatives_match_finite_differences(seed):
    rng = np.random.default_rng(seed)
    network = random_network(rng, lots=False, smooth=True)
    layout, count = Layout(network), len(network.stages)
    holding, ends = np.array(network.holding_costs), layout.ends
    once, waiting = np.array([(c.shortage_cost, c.backorder_cost) for c in layout.customers]).T

    def run(stocks):
        engine, streams = Engine(layout, LANES), Streams(layout, [seed], LANES)
        engine.tape = room(PERIODS, count, 5, LANES, dtype=np.float32)
        engine.sales = np.empty((len(ends), 3, PERIODS, LANES))
        engine.window[:] = [[FIRST], [PERIODS]]
        levels, draws = (
            network.cumulative(network.covers + stocks),
            streams.draw(0, streams.demands(PERIODS)),
        )
        engine.fill(levels, streams.past())
        engine.follow(levels)
        engine.run(draws)
        sums = engine.sums
        cost = holding @ sums[HELD] + once @ sums[SHORT, ends] + waiting @ sums[OVERDUE, ends]
        return cost, engine, draws

    stocks = rng.uniform(0.1, 1, count) * network.sds
    _, engine, draws = run(stocks)
    net, slack, before = engine.sales[:, :, FIRST:].transpose(1, 2, 3, 0)
    slopes = holding[ends] * (net > 0) - (slack < 0) * (waiting + once * (before > 0))
    found = derivatives(
        (layout.table, layout.links),
        draws[1:],
        (engine.tape, engine.sales),
        (FIRST, holding, slopes.transpose(2, 0, 1).copy()),
        (room(7, count, LANES), room(2, layout.slots, LANES)),
    )
    nudges = np.eye(count) * 1e-6
    differences = [(run(stocks + nudge)[0] - run(stocks - nudge)[0]) / 2e-6 for nudge in nudges]
    np.testing.assert_allclose(found, differences, rtol=1e-4, atol=1e-2)
