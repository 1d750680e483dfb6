"""Order-up-to levels for a fitted demand: the best ones, and how they move with a forecast."""

from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from serialss.methods.exact.lattice import Lattice
from serialss.methods.exact.optimum import optimum
from serialss.model import Line, Policy
from serialss.model.demand import Array


def horizons(line: Line) -> list[int]:
    """The periods of demand that each stage's level covers: T_i + L_1 + … + L_i."""
    return list(accumulate(line.exposures))


def rounded_up(line: Line, policy: Policy, whole: bool) -> Policy:
    """`policy`, with whole-number levels if demand is `whole`."""
    if not whole:
        return policy
    return Policy.from_levels(line, np.ceil(np.array(policy.levels) - 1e-9) + 0.0)


def best_policy(line: Line, lattice: Lattice, fill_rate: float | None, whole: bool) -> Policy:
    """The optimum, rounded up where a smooth distribution stands for `whole` units."""
    return rounded_up(line, optimum(line, lattice, fill_rate), whole)


def following(
    line: Line, safety_stocks: Sequence[float], expected: Array, *, whole: bool, proportional: bool
) -> Array:
    """S_i = the demand `expected` over stage i's horizon + SS_1 + … + SS_i, for each row.

    `proportional` stocks keep their periods of cover when the forecast is above the line's mean.
    """
    stocks = np.cumsum(safety_stocks)
    if proportional:
        stocks = stocks * np.maximum(expected[:, -1:] / (sum(line.exposures) * line.demand.mean), 1)
    levels = np.maximum(expected + stocks, 0.0)
    levels = np.minimum.accumulate(levels[:, ::-1], axis=1)[:, ::-1]
    return np.rint(levels) if whole else levels
