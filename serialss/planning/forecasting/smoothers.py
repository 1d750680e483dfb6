"""A bank of smoothers run side by side, each trusted according to its errors so far."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from serialss.model.demand import Array
from serialss.planning.forecasting.rolling import coming, faded, totals, windows

WEIGHTS = (0.02, 0.06, 0.12, 0.25, 0.45, 0.7, 0.95)
"""The newest period's weight in a smoother's level."""
TRENDS = ((0.03, 0.0, 4.0), (0.03, 0.5, 2.0), (0.02, 1.0, 1.0), (0.08, 1.0, 1.0), (0.3, 1.0, 0.3))
"""Its weight in the slope, the share of that slope that is followed, and the trust at the start."""
DAMPING = 0.98
SLOPE_DOUBT = 10.0
"""Added to the sum of squares of time, so that a slope through a few points stays near zero."""
JUDGED_OVER = 2
HALF_LIFE = 30
SHARPNESS = 0.5
PATIENCE = 6
"""The more periods have had no sale, the less the quick smoothers are trusted, at this rate."""


@dataclass(frozen=True, eq=False)
class Bank:
    """The trusted average of the smoothers. The first axis has no season, then each one given.

    Attributes:
        indices: the seasonal indices from each period on.
        level, slope: at each period, times that season's share of the trust.
        trust: those shares.
    """

    indices: Array
    level: Array
    slope: Array
    trust: Array

    def paths(self, reach: int) -> Array:
        """Row t has the forecasts of periods t … t + `reach` − 1, made before period t."""
        ahead = self.indices[..., np.arange(reach) % self.indices.shape[-1]]
        trend = self.level[..., None] + self.slope[..., None] * _damped(reach)
        return np.maximum((ahead * trend).sum(axis=0), 0.0)


def run(
    values: Array,
    seasons: Sequence[Array] = (),
    priors: Sequence[float | Array] = (),
    *,
    trend: bool = True,
) -> Bank:
    """Smooth `values` with no season, and with each of `seasons`, whose `priors` default to 1.

    A prior may differ from row to row. Without `trend`, only smoothers with no slope are used.
    """
    trends = TRENDS if trend else TRENDS[:1]
    length = seasons[0].shape[1] if seasons else 1
    indices = np.stack([np.ones((len(values) + 1, length)), *seasons])
    level, slope, usual = _lines(windows(values, length), indices, trends)

    ahead = indices[..., np.arange(JUDGED_OVER) % length]
    guess = level * ahead.sum(axis=-1, keepdims=True)
    guess += slope * (ahead @ _damped(JUDGED_OVER))[..., None]
    actual = coming(values, JUDGED_OVER)
    judged = (actual >= 0) & (usual > 0)
    actual = np.nan_to_num(actual)
    scale = judged / np.maximum(JUDGED_OVER * usual + actual, 1e-30) ** 0.75
    errors: Array = np.abs(np.maximum(guess, 0) - actual[:, None]) * scale[:, None]
    loss = faded(errors.transpose(1, 0, 2), HALF_LIFE, JUDGED_OVER)
    # Errors far below any that matter are all alike, so that rounding cannot choose a smoother.
    count = faded(judged.astype(float), HALF_LIFE, JUDGED_OVER)
    loss += (1e-9 * count * usual**0.25 + 1e-300)[:, None, None]

    power = SHARPNESS * count
    trust = (loss.min(axis=(1, 2), keepdims=True) / loss) ** power[:, None, None]
    trust *= np.tile([prior for *_, prior in trends], len(WEIGHTS))
    idle = totals(values == 0) / np.maximum(totals(values >= 0), 1)
    trust *= np.exp(-PATIENCE * np.outer(idle, np.repeat(WEIGHTS, len(trends))))[:, None]
    for season, prior in enumerate(priors, 1):
        trust[:, season] *= np.reshape(prior, (-1, 1))
    trust = (trust / trust.sum(axis=(1, 2), keepdims=True)).transpose(1, 0, 2)
    return Bank(indices, (trust * level).sum(-1), (trust * slope).sum(-1), trust.sum(-1))


def _lines(
    past: Array, indices: Array, trends: Sequence[tuple[float, float, float]]
) -> tuple[Array, Array, Array]:
    """Each smoother's level and slope, by season, period and smoother; and a slow plain mean.

    Exponential smoothing is least squares with weights that fade, and in that form it needs no
    starting value, skips unknown periods, and sees the whole past through today's indices.
    """
    time = np.arange(-past.shape[1], 0.0)[:, None] + 1
    weights = (1 - np.array([*WEIGHTS, *(weight for weight, *_ in trends)])) ** -time
    kernel = np.hstack([weights, weights * time, weights * time**2])
    exposure = np.tile(indices, past.shape[1] // indices.shape[-1]) * (past >= 0)
    s0, s1, s2 = np.split(exposure @ kernel, 3, axis=-1)
    y0, y1, _ = np.split(np.nan_to_num(past) @ kernel, 3, axis=-1)
    s0 = np.maximum(s0, 1e-300)
    mean, centre, n = y0 / s0, s1 / s0, len(WEIGHTS)
    slope = ((y1 - centre * y0) / (s2 - centre * s1 + SLOPE_DOUBT))[..., n:]
    slope = slope * [share for _, share, _ in trends]
    level = mean[..., :n, None] - centre[..., :n, None] * slope[..., None, :]
    return level.reshape(*slope.shape[:2], -1), np.tile(slope, n), mean[0, :, 1]


def _damped(reach: int) -> Array:
    return np.cumsum(DAMPING ** np.arange(reach))
