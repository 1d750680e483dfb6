"""The adaptive forecast: the bank of smoothers, drawn to the plain mean while demand is steady."""

from dataclasses import dataclass

import numpy as np

from serialss.model.demand import Array
from serialss.planning.forecasting import life_cycle, seasons, smoothers
from serialss.planning.forecasting.errors import Errors
from serialss.planning.forecasting.rolling import ramp, recent_mean, totals, windows
from serialss.planning.forecasting.settings import Settings
from serialss.planning.reading import Series

DIP, DIP_HALF_LIFE = 0.5, 6
"""No forecast is below this share of the recent mean, so that a dip is not followed all the way."""
FIRST_SEASON = 0.05
"""Errors made before a season could be known will not recur, and count only this much."""
NEWBORN = 100
"""The odds on the file's season for a product with no history. They fall to 1 over a season."""


@dataclass(frozen=True, eq=False)
class Peers:
    """What a product borrows from the file, as it stood no later than that product's plan.

    Attributes:
        length, shared: the likeliest length of the products' season, and their mean season.
        seasonal: from 0 to 1, how clearly most of them have one.
        typical: their median one-period error, as a share of the forecast.
        crowd: whether they are so many that a product with hardly any history can go by them.
        first_sale: the size of sale that a product which has never sold is made ready for.
        widening: the share by which errors are widened, because their recent promises were broken.
    """

    length: int | None = None
    shared: seasons.Shared | None = None
    seasonal: float = 0.0
    typical: float = 0.35
    crowd: bool = False
    first_sale: float = 1.0
    widening: float = 0.0


def adaptive(
    series: Series, fitted: int, reach: int, settings: Settings, peers: Peers
) -> tuple[Errors, int | None, bool]:
    """Forecasts from every period, the season that they follow, and whether it is the file's."""
    values = life_cycle.launched(series.values, fitted)
    seen, length, backing, indices = totals(values >= 0), 1, 0.0, []
    priors: list[float | Array] = []
    if options := seasons.candidates(series, settings):
        odds = {each: seasons.evidence(values[:fitted], each) for each in options}
        length = seasons.clearest(odds, peers.length if peers.length in options else options[0])
        backing = 1.0 if settings.season else float(ramp(odds[length], 3, seasons.CLEAR))
        indices, priors = [seasons.shrunk(*seasons.measured(values, length))], [1.0]
    if peers.shared and peers.seasonal and length == peers.length:
        indices.append(peers.shared.rows(series.start or 0, len(seen)))
        priors.append(peers.seasonal * (1 + NEWBORN * ramp(seen, length, 0)))
        backing = max(backing, peers.seasonal)
    bank = smoothers.run(values, indices, priors)
    _, own, lent = (*bank.trust[:, fitted], 0.0, 0.0)[:3]
    seasonal = backing * ramp(own + lent, 0.5, 0.8)

    season = np.einsum("st,stk->tk", bank.trust, bank.indices)
    recent = recent_mean(values / np.maximum(season[:-1, 0], 1), DIP_HALF_LIFE)
    lowest = DIP * recent[:, None] * np.minimum(season, 1)[:, np.arange(reach) % length]
    paths = np.maximum(bank.paths(reach), lowest)
    mean, swing = totals(values) / np.maximum(seen, 1), season.std(axis=1)
    steady = steadiness(values) * (1 - seasonal * ramp(swing, 0, 0.05))
    paths += steady[:, None] * (mean[:, None] - paths)

    selling = life_cycle.selling(values, series.period or settings.period)
    counted = (seen >= 2) * (mean > 0) * selling
    unaware = ramp(swing / (swing[fitted] + 1e-9), 0.9, 0.6) * (seen < 3 * length)
    counted *= 1 - (1 - FIRST_SEASON) * seasonal * unaware
    shown = seasonal > 0.5 and swing[fitted] > 0.01
    record = Errors(values, fitted, paths, counted, peers.typical, steady, selling)
    return record, length if shown else None, bool(shown and lent > own)


def steadiness(values: Array) -> Array:
    """From 0 to 1, how far the periods before each look like draws from one distribution.

    It falls with Nyblom and Mäkeläinen's statistic of drift, whose 5% point is 0.46; with the
    z-score of the correlation between neighbours; and with the mean z-score of the last four
    periods, to which the first two are nearly blind. A very short history gets little.
    """
    known = values[values >= 0]
    sales = known - known[:1]  # Which keeps the digits that the differences below would lose.
    n, sums = np.arange(len(known) + 1.0), totals(sales)
    mean, last = sums / np.maximum(n, 1), np.append(0, sales)
    squares = np.maximum(totals(sales**2) - n * mean**2, 1e-18 * known[:1].sum() ** 2 + 1e-200)
    strays = np.cumsum(sums**2) - 2 * mean * np.cumsum(n * sums) + mean**2 * np.cumsum(n**2)
    pairs = totals(sales * last[:-1]) - mean * (2 * sums - last) + (n - 1) * mean**2
    drift, runs = strays / (np.maximum(n, 1) * squares), pairs * np.sqrt(n) / squares
    latest = (windows(sales, 1)[:, -4:] - mean[:, None]) * np.sqrt(n / squares)[:, None]
    shift = np.abs(np.nansum(np.clip(latest, -2, 2), axis=1)) / 4
    shares = ramp(drift, 0.9, 0.25) * ramp(runs, 4, 1.5) * ramp(shift, 1.9, 1.2) * ramp(n, 3, 14)
    return shares[totals(values >= 0)]
