"""Moves that need no derivatives. Lots make the cost jagged, with dips about a lot apart."""

from collections.abc import Callable

import numpy as np

from serialss.methods.search.formulation import Problem
from serialss.methods.simulation.engine import LANES
from serialss.model.demand import Array

_PROMISING, _CONFIRMED = 0.006, 0.004
"""The shares of the cost, for each part, that a move must save: at first, and on fresh numbers."""
Score = Callable[[Array, float], tuple[Array, Array]]
"""The costs and allowed stocks of some rows of stocks, on as many periods as some usual samples."""


def _moves(problem: Problem, sizes: Array) -> Array:
    """Two rows for each movable stage: its size more safety stock; and more in its level alone."""
    alone = np.eye(len(sizes))[problem.movable]
    level = np.where(problem.movable, problem.network.increments(alone), 0.0)
    return np.vstack((alone, level)) * np.tile(sizes[problem.movable], 2)[:, None]


def sweep(problem: Problem, score: Score, best: Array, samples: float) -> Array:
    """A clearly better point far along single moves, or else `best` itself.

    Each move is confirmed on fresh numbers, so that a lucky one cannot spoil a good one.
    """
    distances = np.append(0.0, np.linspace(-3, 3, LANES - 1))[:, None]
    reach = np.maximum(problem.wide, problem.network.behind(problem.wide))
    reach = np.maximum(reach, np.abs(best - problem.usual) / 2)
    parts = max(problem.movable.sum(), 2)
    for move in np.unique(_moves(problem, reach), axis=0):
        costs, stocks = score(best + distances * move, samples)
        if costs.min() < (1 - _PROMISING / parts) * costs[0]:
            hop = stocks[costs.argmin()]
            (kept, found), _ = score(np.array([best, hop]), 4 * samples)
            best = hop if found < (1 - _CONFIRMED / parts) * kept else best
    return best


def evolve(
    problem: Problem, score: Score, best: Array, steps: Array, samples: Array, seed: tuple[int, int]
) -> Array:
    """An evolution strategy, after Hansen's CMA-ES, with a generation for each of `samples`.

    It learns a valley's shape from the best tries, and strides out while its steps line up.
    """
    rng, which = np.random.default_rng(seed), np.flatnonzero(problem.movable)
    both = _moves(problem, steps)[:, which]
    spread, rate = both.T @ both / 2, min(1.5 / len(which), 0.3)
    weights = np.log(LANES / 2 + 0.5) - np.log(1 + np.arange(LANES // 2))
    weights /= weights.sum()
    path, stride = np.zeros(len(which)), 1.0
    for length in samples:
        normal, rows = rng.standard_normal((LANES, len(which))), np.tile(best, (LANES, 1))
        rows[:, which] += stride * normal @ np.linalg.cholesky(spread).T
        costs, stocks = score(rows, length)
        chosen = costs.argsort(kind="stable")[: len(weights)]
        taken = (stocks[chosen] - best)[:, which] / stride
        spread = (1 - rate) * spread + rate * (taken.T * weights) @ taken
        path = 0.6 * path + 0.8 * weights @ normal[chosen] / np.linalg.norm(weights)
        stride *= np.exp(0.15 * min(path @ path / len(which) - 1, 2))
        best = np.where(problem.pinned, best, weights @ stocks[chosen])
    return best
