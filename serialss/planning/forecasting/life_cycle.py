"""When a product was launched, and whether it has paused or stopped selling."""

import math

import numpy as np

from serialss.model.demand import Array
from serialss.planning.forecasting.rolling import ramp, recent_mean, totals

TRIFLE = 0.15
"""A sale below this share of the usual one neither launches a product nor wholly ends a pause."""
UNLIKELY = 0.005
"""Chance gives a run of periods with no sale less often than this, if the run means something."""
_HOLIDAY = {"day": 14, "week": 4, "month": 3, "quarter": 1.5, "year": 1}
"""A pause this long may be a holiday or a stock-out, however regular the sales were."""


def launched(values: Array, fitted: int) -> Array:
    """`values`, unknown before the launch. As many zeros as chance explains are kept.

    It is judged from the `fitted` periods, or from the first sale alone if they have none.
    """
    if not (values > 0).any():
        return values
    past = values[: max(fitted, int(np.argmax(values > 0)) + 1)]
    first = int(np.argmax(past > TRIFLE * np.median(past[past > 0])))
    idle = float(np.mean(past[first:][past[first:] >= 0] == 0))
    kept = int(math.log(UNLIKELY) / math.log(idle)) if idle else 0
    return np.where(np.arange(len(values)) < first - kept, np.nan, values)


def pauses(values: Array) -> tuple[Array, Array]:
    """The pause in sales at the start of each period and after the last, and the longest usual.

    A usual pause is one that chance explains, or no longer than one that ended in a sale.
    """
    known = values[values >= 0]
    # The usual sale is a geometric mean, which one huge order moves little.
    usual = np.exp(recent_mean(np.log(np.where(known > 0, known, np.nan)), 18))[:-1]
    idle = ramp(known, TRIFLE * usual * (totals(known)[:-1] > 0) + 1e-100, 0)
    lengths = [0.0]
    for share in idle.tolist():
        lengths.append((lengths[-1] + 1) * share)
    pause, time = np.array(lengths), np.arange(len(lengths))
    longest = np.maximum.accumulate(np.append(0, pause[:-1] * (1 - idle)))
    earlier = np.maximum(totals(idle) - pause, 0)
    by_chance = math.log(UNLIKELY) / np.log((earlier + 1) / (time - pause + 2))
    rows = totals(values >= 0)
    return pause[rows], np.maximum(longest, by_chance)[rows]


def selling(values: Array, period: str | None) -> Array:
    """1 while a product sells, falling evenly to 0 as a pause grows to three times a usual one."""
    pause, usual = pauses(values)
    grace = np.maximum(usual, _HOLIDAY.get(period or "", 4))
    return ramp(pause, 3 * grace, grace)
