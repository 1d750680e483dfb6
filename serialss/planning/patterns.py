"""Signs that a history is not independent draws from one distribution."""

import math
from collections.abc import Sequence

import numpy as np

from serialss.model.demand import Array

DRIFT_5_PERCENT = 0.461
"""What Nyblom and Mäkeläinen's statistic exceeds for one independent history in twenty."""
Z_1_PERCENT = 2.33
TESTABLE = 8
"""No test is run on fewer periods than this."""
_SEASONS = {"day": (7, 5, 6), "week": (52,), "month": (12,), "quarter": (4,), "year": ()}


def correlation(a: Array, b: Array) -> float:
    """Pearson's correlation, or 0 if either is constant."""
    a, b = a - a.mean(), b - b.mean()
    scale = math.sqrt((a @ a) * (b @ b))
    return float(a @ b / scale) if scale else 0.0


def _varies(values: Array) -> bool:
    return len(values) >= TESTABLE and bool(np.ptp(values) > 1e-9 * values.max())


def drifts(values: Array) -> bool:
    """Whether the running total strays further from a straight line than chance allows."""
    if not _varies(values):
        return False
    gaps = values - values.mean()
    strays = np.cumsum(gaps)
    return bool(strays @ strays > DRIFT_5_PERCENT * len(values) * (gaps @ gaps))


def persistence(values: Array) -> float | None:
    """The correlation of each period with the next, if it is too high for chance."""
    if not _varies(values):
        return None
    gaps = values - values.mean()
    found = float(gaps[1:] @ gaps[:-1] / (gaps @ gaps))
    return found if found * math.sqrt(len(values)) > Z_1_PERCENT else None


def _detrended(values: Array) -> tuple[float, Array]:
    time = np.arange(len(values)) - (len(values) - 1) / 2
    slope = float(time @ values / (time @ time))
    return slope, values - values.mean() - slope * time


def trend(values: Array) -> float | None:
    """The change a period, if it is three standard errors from zero, allowing for persistence."""
    if not _varies(values):
        return None
    slope, rest = _detrended(values)
    carried = min(max(correlation(rest[1:], rest[:-1]), 0.0), 0.95)
    variance = 12 * rest.var(ddof=2) / len(values) ** 3 * (1 + carried) / (1 - carried)
    return slope if slope**2 > 9 * variance else None


def season(values: Array, period: str | None) -> int | None:
    """The length of a season that repeats clearly, among those usual for this kind of period."""
    if not _varies(values):
        return None
    _, rest = _detrended(values)
    strengths = {}
    for length in _SEASONS.get(period or "", (4, 5, 7, 12, 52)):
        if len(values) >= 2 * length:
            whole, half = (correlation(rest[k:], rest[:-k]) for k in (length, length // 2))
            # Mere persistence is stronger at half a season than at a whole one.
            strengths[length] = (whole - max(half, 0.0)) * math.sqrt(len(values) - length)
    best = max(strengths, key=strengths.__getitem__, default=None)
    return best if best and strengths[best] > 3 else None


def outlier(values: Array, labels: Sequence[str]) -> list[str]:
    """A warning if one of a dozen or more sales makes up three quarters of the variance."""
    squares, index = (values - values.mean()) ** 2, int(values.argmax())
    if np.count_nonzero(values) < 12 or not _varies(values):
        return []
    if squares[index] <= 0.75 * squares.sum():
        return []
    return [
        f"One period, {labels[index]}, with sales of {values[index]:,.10g}, makes up most of the "
        "spread, and so of the safety stock. Correct it if it is a slip, or will not recur."
    ]


def cautions(values: Array, period: str | None, exposure: int) -> list[str]:
    """What a planner should know about this history, for a line of this total `exposure`."""
    notes, unit = [], period or "period"
    enough = max(24, 5 * exposure)
    if len(values) < enough:
        notes.append(
            f"Short history: {len(values)} {unit}s, where this line needs {enough} or more to "
            "measure the spread of demand. Treat the promise as rough."
        )
    if (slope := trend(values)) is not None:
        notes.append(
            f"Trend: demand {'rises' if slope > 0 else 'falls'} by about "
            f"{abs(slope) / values.mean():.1%} of its mean a {unit}. "
            "Plan again often, or add a forecast of your own that allows for it."
        )
    if (length := season(values, period)) is not None:
        notes.append(
            f"Season: demand repeats every {length} {unit}s, which only a forecast of your own "
            "can anticipate."
        )
    if (carried := persistence(values)) is not None and slope is None:
        notes.append(
            f"Autocorrelation: {carried:.2f} between one {unit} and the next, so high and low "
            f"{unit}s come in runs."
        )
    return notes
