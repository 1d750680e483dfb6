"""Forecasts that levels can follow, and their errors summed over an exposure."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from serialss.model.demand import Array
from serialss.planning.patterns import Z_1_PERCENT, correlation

FORECASTS = ("auto", "none", "smoothing", "yours", "yours-rolling")
WEIGHTS = (0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.7, 0.9)
"""The weights on the newest period that exponential smoothing chooses from."""
SETTLING = 3
"""Smoothing's errors count only once it has seen this many periods."""


@dataclass(frozen=True)
class Forecaster:
    """A rule for the demand to come.

    Attributes:
        kind: "none" expects `mean` in every period. "smoothing" gives the newest period a
            `weight`. "yours" is the planner's column times `scale`, all of it known in advance;
            "yours-rolling" is the same, but each figure is known only when its period starts.
    """

    kind: str
    mean: float = 0.0
    weight: float = 0.0
    scale: float = 1.0

    def totals(self, values: Array, column: Array | None, horizons: Sequence[int]) -> Array:
        """The demand expected over each horizon, at the start of periods 0 … len(values).

        Row t depends on no demand from period t on.
        """
        origins, spans = np.arange(len(values) + 1), np.array(horizons)
        if self.kind == "none":
            return np.outer(np.full(len(origins), self.mean), spans)
        if self.kind == "smoothing" or column is None:
            return np.outer(smoothed(values, self.weight), spans)
        figures = self.scale * _filled(column, len(origins) + spans.max(), self.mean)
        if self.kind == "yours-rolling":
            return np.outer(figures[origins], spans)
        running = np.append(0.0, np.cumsum(figures))
        return running[origins[:, None] + spans] - running[origins, None]

    def errors(self, values: Array, column: Array | None, horizon: int) -> Array:
        """Demand less forecast over `horizon` periods, from each start that can be judged."""
        starts = np.arange(len(values) - horizon + 1)
        if self.kind == "smoothing":
            starts = starts[min(SETTLING, len(starts) - 1) :]
        elif self.kind != "none" and column is not None:
            starts = starts[~np.isnan(column[starts])]
        running = np.append(0.0, np.cumsum(values))
        expected = self.totals(values, column, [horizon])[starts, 0]
        return running[starts + horizon] - running[starts] - expected


def smoothed(values: Array, weight: float) -> Array:
    """Exponential smoothing's forecast before each period, and after the last.

    It starts as a plain running mean, so that the first period has no special influence.
    """
    level, levels = 0.0, [0.0]
    for seen, value in enumerate(values.tolist(), 1):
        level += (weight if weight * seen > 1 else 1 / seen) * (value - level)
        levels.append(level)
    return np.array(levels)


def best_smoothing(values: Array, horizon: int) -> Forecaster:
    """The smoothing whose errors over `horizon` periods have been smallest."""
    candidates = [Forecaster("smoothing", weight=weight) for weight in WEIGHTS]
    return min(candidates, key=lambda rule: np.square(rule.errors(values, None, horizon)).sum())


def error_growth(weight: float, periods: int) -> float:
    """Smoothing's error variance over `periods`, per period, in units of its one-step variance."""
    return float(np.square(1 + weight * np.arange(periods)).mean())


def chases_demand(values: Array, column: Array) -> bool:
    """Whether a forecast column was revised period by period, in the light of the latest sales.

    Figures fixed in advance are related to the errors before them no more than to those after.
    Revised ones move towards the latest error, and summing them ahead would read the future.
    """
    errors, moves = values - column[: len(values)], np.diff(column[: len(values)])
    known = ~np.isnan(moves)
    if known.sum() < 4:
        return False
    after = correlation(moves[known], errors[:-1][known])
    before = correlation(-moves[known], errors[1:][known])
    contrast = math.atanh(0.999 * after) - math.atanh(0.999 * max(before, 0.0))
    return contrast > Z_1_PERCENT * math.sqrt(2 / known.sum())


def bias(values: Array, column: Array) -> float:
    """Demand over forecast, or 1 unless the mean error is three standard errors from zero."""
    known = ~np.isnan(column[: len(values)])
    actual, expected = values[known], column[: len(values)][known]
    errors = actual - expected
    clear = errors.mean() ** 2 * len(errors) > 9 * errors.var(ddof=1)
    return (
        float(actual.sum() / expected.sum()) if clear and actual.any() and expected.any() else 1.0
    )


def _filled(column: Array, length: int, first: float) -> Array:
    """`length` figures, with each blank taking the figure before it, or else `first`."""
    padded = np.concatenate(([first], column, np.full(length, np.nan)))[: length + 1]
    latest = np.maximum.accumulate(np.where(np.isnan(padded), 0, np.arange(length + 1)))
    return padded[latest][1:]
