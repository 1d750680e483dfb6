"""Descent on the derivatives that one simulation gives for every safety stock at once."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from serialss.methods.search.backward import cost_slopes, derivatives
from serialss.methods.search.end_levels import Curves
from serialss.methods.search.formulation import Problem
from serialss.methods.simulation.engine import Engine, on_cores, room
from serialss.methods.simulation.layout import WIDTH
from serialss.methods.simulation.sample_paths import Streams
from serialss.model.demand import Array

_MEAN_RATE, _SQUARE_RATE = 0.3, 0.08
"""How fast Adam's running means of the slopes, and of their squares, forget."""


class Sampler:
    """Fresh samples of `periods`, after a warm-up, in each of some lanes."""

    def __init__(self, problem: Problem, seed: Sequence[int], warm_up: int, periods: int) -> None:
        layout = problem.layout
        self.problem, self.first, self.steps = problem, warm_up, warm_up + periods
        self.streams = Streams(layout, seed, WIDTH)
        self.tape = room(self.steps, len(layout.table), 5, WIDTH, dtype=np.float32)
        self.sales = room(len(layout.ends), 3, self.steps, WIDTH)
        self.scratch = room(7, len(layout.table), WIDTH), room(2, layout.slots, WIDTH)

    def slopes(self, stocks: Array) -> tuple[Array, Array]:
        """The cost's derivative in each safety stock, and the end items' best safety stocks."""
        problem, layout, ends = self.problem, self.problem.layout, self.problem.ends
        engine, levels = Engine(layout, WIDTH), problem.levels(stocks)
        engine.tape, engine.sales = self.tape, self.sales
        engine.fill(levels, self.streams.past())
        draws = self.streams.draw(0, self.streams.demands(self.steps))
        engine.follow(levels)
        engine.run(draws)

        curves = Curves(problem, levels[ends, None], points=128)
        curves.add(self.sales, WIDTH, self.first)
        reading, waiting = curves.read(), ~problem.lost
        rise, bounded = reading.levels[:, 0] - levels[ends], reading.bounded[:, 0]
        # A target that even the lowest level exceeds puts no price on shortages.
        shortage = np.where(problem.aimed & bounded & waiting, 0.0, problem.shortage)
        charges = problem.holding, shortage, problem.backorder
        terms = np.where(waiting, rise, 0.0), curves.widths[:, 0], *charges, waiting & ~bounded
        by_period = cost_slopes(self.sales, self.first, np.column_stack(terms))
        network, prices = (layout.table, layout.links), (self.first, problem.costs, by_period)
        found = derivatives(network, draws[1:], (self.tape, self.sales), prices, self.scratch)
        return found.mean(axis=1) / (self.steps - self.first), stocks[ends] + rise


def descend(samplers: Sequence[Sampler], stocks: Array, steps: Array, count: int) -> Array:
    """Adam, with `count` steps that fall from `steps` to nothing; the mean of the last quarter."""
    problem, averaged = samplers[0].problem, max(count // 4, 1)
    ends, work = problem.ends, 2 * problem.layout.work * samplers[0].steps * WIDTH
    mean, square, total = np.zeros((3, len(stocks)))
    for done in range(1, count + 1):
        samples = on_cores(partial(Sampler.slopes, stocks=stocks), samplers, work)
        slopes, best = (np.mean(each, axis=0) for each in zip(*samples, strict=True))
        mean += _MEAN_RATE * (slopes - mean)
        square += _SQUARE_RATE * (slopes**2 - square)
        size = np.sqrt(square / (1 - (1 - _SQUARE_RATE) ** done)) + 1e-300
        pace = (1 - (done - 1) / count) ** 2
        step = pace * steps * mean / (1 - (1 - _MEAN_RATE) ** done) / size
        moved = np.where(problem.movable, stocks - step, stocks)
        moved[ends] = np.where(problem.lost & ~problem.steered, moved[ends], best)
        # Under lost sales a target sets the level, and its price is what makes that level the best.
        push = np.clip(slopes[ends] / np.maximum(problem.holding, 1e-300), -1, 1)
        problem.shortage *= np.where(problem.steered, np.exp(0.5 * pace * push), 1.0)
        stocks = problem.allowed(moved)
        if done > count - averaged:
            total += stocks
    return problem.allowed(np.where(problem.pinned, stocks, total / averaged))
