"""Long simulations of some safety stocks, side by side on common random numbers."""

from collections.abc import Sequence

import numpy as np

from serialss.methods.search.end_levels import Curves
from serialss.methods.search.formulation import Problem
from serialss.methods.simulation.engine import LANES, Engine, blocks, on_cores, room
from serialss.methods.simulation.layout import DEMAND, HELD, SHORT, WIDTH
from serialss.methods.simulation.sample_paths import Streams
from serialss.model.demand import Array


class Trial:
    """Rows of safety stocks, warmed up, which share an engine's lanes equally.

    With two `engines`, on two cores if there are two, each row has twice the replications. Once it
    is extended, it has a `reading` of the end items' levels, on a grid of so many `points`.
    """

    def __init__(
        self,
        problem: Problem,
        stocks: Array,
        seed: Sequence[int],
        engines: int = 1,
        points: int = 512,
    ) -> None:
        self.problem, self.stocks, layout = problem, stocks, problem.layout
        copies = max((LANES if len(stocks) > 1 else WIDTH) // len(stocks), 1)
        levels = problem.levels(stocks)
        self.curves = Curves(problem, levels[:, problem.ends].T, points)
        levels = np.tile(levels, (copies, 1))
        self.engines = [Engine(layout, len(levels)) for _ in range(engines)]
        self.streams = [Streams(layout, (*seed, number), copies) for number in range(engines)]
        for engine, streams in zip(self.engines, self.streams, strict=True):
            engine.follow(levels)
            engine.fill(levels, streams.past().repeat(len(stocks), axis=0))
        # A level below its parents' has first to be drained down to.
        excess = layout.periods_of(np.maximum(-stocks - problem.network.covers - layout.lots, 0))
        warm_up = layout.warm_up() + layout.whole_cycles(excess.sum(axis=1).max())
        for size in blocks(layout, warm_up, len(levels)):
            self._run(size)
        for engine in self.engines:
            engine.window[:] = [[engine.now], [2**62]]

    def _run(self, periods: int) -> None:
        def run(number: int) -> None:
            engine, streams = self.engines[number], self.streams[number]
            draws = streams.draw(engine.now, streams.demands(periods))
            engine.run(draws.repeated(len(self.stocks)))

        on_cores(run, range(len(self.engines)), self.problem.layout.work * periods * WIDTH)

    def extend(self, periods: float) -> "Trial":
        """Run on until each row has had about this many more periods, over all its lanes."""
        layout, lanes = self.problem.layout, self.engines[0].lanes
        length = layout.whole_cycles(periods / sum(streams.lanes for streams in self.streams))
        for size in blocks(layout, length, lanes):
            for engine in self.engines:
                if engine.sales.shape[2] != size:
                    engine.sales = room(len(layout.ends), 3, size, lanes)
            self._run(size)
            for engine in self.engines:
                self.curves.add(engine.sales, lanes)
        self.periods, self.reading = self.curves.periods, self.curves.read()
        self.sums = np.concatenate([engine.sums for engine in self.engines], axis=2)
        return self

    def errors(self) -> Array:
        """For one row: the standard error with which each end item's target is read; 0 for none."""
        short, demand = self.sums[[SHORT, DEMAND]][:, self.problem.ends]
        usual = np.maximum(demand.mean(axis=1), 1e-200)
        late = short.mean(axis=1) / usual
        spread = (short - late[:, None] * demand).std(axis=1, ddof=1) / usual
        # The level that was simulated is not quite the one that is read off.
        allowed = np.nan_to_num(1 - self.problem.targets)
        errors = spread * np.sqrt(allowed / np.maximum(late, 1e-200) / short.shape[1])
        return np.where(self.reading.bounded[:, 0], 0.0, errors)

    def scores(self) -> tuple[Array, Array]:
        """Each row's cost per period, and its stocks, with the end items' at their best."""
        problem, reading, stocks = self.problem, self.reading, self.stocks.copy()
        held = (np.where(problem.part, problem.costs, 0.0)[:, None] * self.sums[HELD]).sum(axis=0)
        costs = held.reshape(-1, len(stocks)).sum(axis=0) / self.periods
        waiting = problem.ends[~problem.lost]
        stocks[:, waiting] = reading.levels[~problem.lost].T - problem.network.covers[waiting]
        return costs + reading.costs.sum(axis=0), stocks
