"""The reasons not to trust one product's promise. Each predicts a miss, or names a plain fact."""

import math
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from serialss.model.demand import Array
from serialss.planning.forecasting import life_cycle, seasons
from serialss.planning.forecasting.errors import ENOUGH
from serialss.planning.forecasting.rolling import TESTABLE, Z_1_PERCENT, correlation
from serialss.planning.reading.messages import count

if TYPE_CHECKING:
    from serialss.planning.forecasting.forecast import Forecast


def of(view: "Forecast", horizon: float) -> list[str]:
    """The doubts that the fitted history raises, given the forecast that is followed."""
    past, period = view.past, view.period
    periods, unit, theirs = int((past >= 0).sum()), period or "period", "yours" in view.kind
    sold = (past > 0).any()
    if not sold and not (theirs and view.path.any()):
        size = "" if view.first_sale == 1 else ", as large as the file's other launches had"
        return [
            f"No sales at all: the plan is ready for a first one{size}. If the product is "
            "discontinued, hold nothing."
        ]
    if not sold or (periods < ENOUGH and not view.settings.is_plain):
        age = count(periods if sold else 0, unit)
        return [f"New product: it has sold for {age}, so the size of its errors is mostly assumed."]
    doubts = _pause(view)
    if not view.path.any():
        return doubts
    if periods < (enough := max(24, 5 * math.ceil(horizon))):
        doubts.append(
            f"Short history: {periods} {unit}s, where this line needs {enough} or more to measure "
            "the spread of demand. Treat the promise as rough."
        )
    known = past[past >= 0]
    if len(known) < TESTABLE or np.ptp(known) <= 1e-9 * known.max():
        return doubts
    index, squares = int(np.nanargmax(past)), (known - known.mean()) ** 2
    if len(known) >= ENOUGH and squares[known.argmax()] > 0.75 * squares.sum():
        label = view.series.labels[index]
        doubts.append(
            f"One period, {label}, with sales of {past[index]:,.10g}, makes up most of the spread, "
            "and so of the safety stock. Correct it if it is a slip. If it will not recur, leave "
            f"it out with --unknown PRODUCT@{label}."
        )
    return doubts if theirs else doubts + _not_followed(view, np.nan_to_num(past, nan=known.mean()))


def _pause(view: "Forecast") -> list[str]:
    """A doubt if sales have paused for longer than is usual, with what the levels make of it."""
    pause, usual = (each[-1] for each in life_cycle.pauses(view.past))
    if pause < max(usual + 0.5, 1.5):
        return []
    periods = round(pause)
    how = "next to no" if view.past[view.past >= 0][-periods:].any() else "no"
    fact = f"{how} sale in the last {count(periods, view.period or 'period')}"
    if not view.path.any():
        again = "If it will sell again, add a forecast, or use --forecast none."
        return [f"Stopped: {fact}, so it gets no stock. {again}"]
    ended = not life_cycle.selling(view.past, view.period)[-1]
    falling = " The levels fall as the pause goes on." if view.kind == "adaptive" else ""
    return [
        f"{'Stopped' if ended else 'Paused'}: {fact}.{falling} If that was a stock-out or a "
        "closure, mark it with --unknown. If the product is discontinued, hold nothing."
    ]


def _not_followed(view: "Forecast", values: Array) -> list[str]:
    """The trend, season and runs in `values` that the levels do not anticipate."""
    doubts, unit, plain, n = [], view.period or "period", view.settings.is_plain, len(values)
    slope, rest = _detrended(values)
    carried = min(max(correlation(rest[1:], rest[:-1]), 0.0), 0.95)
    trends = slope**2 > 9 * 12 * rest.var(ddof=2) / n**3 * (1 + carried) / (1 - carried)
    if plain and trends:
        doubts.append(
            f"Trend: demand {'rises' if slope > 0 else 'falls'} by about "
            f"{abs(slope) / values.mean():.1%} of its mean a {unit}. "
            "Plan again often, or follow it with --forecast adaptive."
        )
    strengths = {0: 3.0}
    for lag in seasons.candidates(view.series, replace(view.settings, season=None)):
        if n >= 2 * lag:  # Mere persistence is stronger at half a season than at a whole one.
            whole, half = (correlation(rest[k:], rest[:-k]) for k in (lag, lag // 2))
            strengths[lag] = (whole - max(half, 0.0)) * math.sqrt(n - lag)
    length, named = max(strengths, key=strengths.__getitem__), view.settings.season
    if length and (plain or (named and not view.season)):
        doubts.append(
            f"Season: demand repeats every {length} {unit}s, which these levels do not anticipate. "
            f"Follow it with {'--forecast adaptive' if plain else f'--season {length}'}."
        )
    gaps = values - values.mean()
    if (
        plain
        and not trends
        and (runs := gaps[1:] @ gaps[:-1] / (gaps @ gaps)) > Z_1_PERCENT / n**0.5
    ):
        doubts.append(
            f"Autocorrelation: {runs:.2f} between one {unit} and the next, so high and low "
            f"{unit}s come in runs."
        )
    week = view.series.per_week or 7
    if unit == "day" and (view.season or 0) < 52 * week and n >= (52 + TESTABLE) * week:
        weeks = _detrended(values[n % week :].reshape(-1, week).sum(axis=1))[1]
        if correlation(weeks[52:], weeks[:-52]) > max(0.6, 3 / math.sqrt(len(weeks) - 52)):
            doubts.append(
                "Yearly season: sales rise and fall as they did a year before, which these levels "
                f"do not anticipate. Use --season {52 * week}, or --period week."
            )
    return doubts


def _detrended(values: Array) -> tuple[float, Array]:
    time = np.arange(len(values)) - (len(values) - 1) / 2
    slope = float(time @ values / (time @ time))
    return slope, values - values.mean() - slope * time
