"""The search: descents from a few starts, long moves where lots need them, and a final reading.

Every sample is fresh, so nothing is fitted to one, and rivals always meet the same random numbers.
"""

from itertools import count

import numpy as np

from serialss.methods.search.common_numbers import Trial
from serialss.methods.search.descent import Sampler, descend
from serialss.methods.search.direct_search import evolve, sweep
from serialss.methods.search.effort import Effort
from serialss.methods.search.formulation import Problem
from serialss.model.demand import Array

FEW_PARTS, FEW_PARTS_UNDER_LOTS = 12, 24
"""The most parts that get long moves. Lots that draw on parts are hardest on derivatives."""
MANY_PARTS = 500
"""Among more parts than this, customers' patience lengthens each one's steps by less."""
CLEARLY_BETTER = 0.003
"""The share of its cost that a policy must save to replace one that the search started from."""
FILL_RATE_STDERR = 0.0004
_SECANT_STEPS = 6
_SEED = 86_14


class Search:
    """`best` finds safety stocks, and `settle` then sets the end items' precisely."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.effort, self._seeds = problem, Effort(problem), count()
        self.moving = np.flatnonzero(problem.movable)

    def seed(self) -> tuple[int, int]:
        return _SEED, next(self._seeds)

    def best(self, start: Array | None = None) -> Array:
        """The best safety stocks that it finds; those of a `start`, unless they are bettered."""
        problem, layout, parts = self.problem, self.problem.layout, len(self.moving)
        plain = problem.start(problem.usual + problem.fine / 2)
        if not parts:
            return plain
        covered = problem.start(plain + problem.allowance + (problem.drawn - layout.lots) / 2)
        best = covered if start is None else problem.start(start)
        small = parts <= (FEW_PARTS_UNDER_LOTS if problem.drawn.any() else FEW_PARTS)
        if small and (layout.lots.any() or layout.late or problem.patient.any()):
            tries = (best, problem.wide + problem.slack), (plain, problem.wide)
            best = self.pick([self.descend(x, 0.3 * steps, share=0.3) for x, steps in tries], 8)
            if layout.lots.any():
                best = self.jump(best)
            else:
                best = sweep(problem, self.score, best, samples=2)
                best = self.descend(best, problem.fine / 6, share=0.7)
        else:
            # Among many siblings noise makes one or other scarce, and the rest then seem too high.
            fine = np.clip(parts**-0.5, 0.08, 0.25) * problem.fine
            slack = problem.slack * min(MANY_PARTS / parts, 1)
            best = self.descend(best, fine + (problem.wide + slack - problem.fine) / 4)
        if small:
            best = self.pick([*problem.plainer(best), best], 20)
        if start is not None:
            shares = np.where(problem.movable, np.array([0, 0.25, 0.5, 1])[:, None], 1)
            best = self.pick(list(best * shares + start * (1 - shares)), 8, CLEARLY_BETTER)
        return best

    def descend(self, stocks: Array, steps: Array, share: float = 1) -> Array:
        """A descent that takes this `share` of a thorough one's steps."""
        samples, periods, thorough = self.effort.descent()
        samplers = [
            Sampler(self.problem, self.seed(), self.effort.warm_up, periods) for _ in range(samples)
        ]
        return descend(samplers, stocks, steps, round(share * thorough))

    def score(self, stocks: Array, samples: float) -> tuple[Array, Array]:
        """Each row's cost and stocks, on fresh common numbers as long as so many `samples`."""
        trial = Trial(self.problem, self.problem.allowed(stocks), self.seed())
        return trial.extend(self.effort.comparison(len(stocks), samples)).scores()

    def pick(self, stocks: list[Array], samples: float, margin: float = 1e-4) -> Array:
        """The first of a few that costs within `margin` of the least."""
        costs, rows = self.score(np.array(stocks), samples)
        good = costs <= costs.min() * (1 + margin) + 1e-12 * self.problem.wide.max()
        return rows[good.argmax()]

    def jump(self, best: Array) -> Array:
        """Look for other dips, and then for the bottom of the best."""
        problem, parts = self.problem, len(self.moving)

        def evolved(start: Array, steps: Array, samples: Array) -> Array:
            found = evolve(problem, self.score, start, steps, samples, self.seed())
            return self.pick([start, found], 8 * samples[-1] ** 0.5)

        best = sweep(problem, self.score, best, samples=1)
        best = evolved(best, problem.wide / 2, np.full(8 + 3 * parts, 0.5))
        best = sweep(problem, self.score, best, samples=1)
        best = evolved(best, problem.fine / 2, np.geomspace(1, 4, 14 + 6 * parts))
        # A level that is too high to matter is a plateau. The valley beside it may show only now.
        if (hop := sweep(problem, self.score, best, samples=2)) is not best:
            best = evolved(hop, problem.fine / 4, np.geomspace(2, 4, 6 + parts))
        return best

    def settle(self, stocks: Array) -> tuple[Array, Array, Array]:
        """`stocks` with the end items' set on long replications.

        With them come, by end item, the price that a target implies and its standard error.
        """
        problem, seed, (periods, most) = self.problem, self.seed(), self.effort.final_reading()
        engines = 2 if problem.layout.demands is None else 1
        if problem.steered.any():
            stocks = self._steer(stocks, seed, periods, engines)
        if problem.aimed.any():  # Start near the answer, so that its error is measured there.
            _, [stocks] = Trial(problem, stocks[None], self.seed()).extend(periods / 8).scores()
        trial = Trial(problem, problem.in_packs(stocks)[None], seed, engines, points=2048)
        trial.extend(periods)
        while trial.errors().max() > FILL_RATE_STDERR and trial.periods < 0.99 * most:
            trial.extend(min(trial.periods, most - trial.periods))
        _, [stocks] = trial.scores()
        prices = np.where(problem.lost, problem.shortage, trial.reading.prices[:, 0])
        return problem.allowed(problem.in_packs(stocks)), prices, trial.errors()

    def _steer(self, stocks: Array, seed: tuple[int, int], periods: float, engines: int) -> Array:
        """Meet targets under lost sales, where a reading falls short, by the secant method."""
        problem, ends, last = self.problem, self.problem.ends, None
        for _ in range(_SECANT_STEPS):
            trial = Trial(problem, stocks[None], seed, engines, points=1024).extend(periods)
            rise = trial.reading.levels[:, 0] - problem.network.covers[ends] - stocks[ends]
            gain = np.ones(len(ends))
            if last is not None:
                tried, asked = last
                np.divide(stocks[ends] - tried, asked - rise, out=gain, where=asked != rise)
            last, stocks = (stocks[ends], rise), stocks.copy()
            stocks[ends] += np.where(problem.steered, np.clip(gain, 1, 10) * rise, 0.0)
            stocks = problem.allowed(stocks)
        return stocks
