"""What the products of one file learn from each other. No one product can teach the rest much.

With a holdout, products of different lengths are planned on different days. The file is surveyed
as it stood on a few of those days, and a product takes the latest survey that is not after its own.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from serialss.model.demand import Array
from serialss.planning.forecasting import life_cycle, seasons
from serialss.planning.forecasting.adaptive import Peers
from serialss.planning.forecasting.baselines import Fit
from serialss.planning.forecasting.distributions import is_whole
from serialss.planning.forecasting.equal_risk import short_by
from serialss.planning.forecasting.forecast import Forecast, foresee
from serialss.planning.forecasting.rolling import coming, ramp, totals
from serialss.planning.forecasting.settings import Settings
from serialss.planning.reading import Series

SAMPLE = 400
"""A larger file is surveyed on this many products, evenly spaced; on fewer if it is done often."""
SURVEYS = 4
YOUNG = 12
"""A product with fewer periods than this has nothing to lend."""
CROWD = 10
"""It takes this many products to say what a file's products are like."""
TRIAL, HORIZON, HOPELESS = 0.98, 4, 0.25
"""The fill rate and horizon at which the record is tried, and the most that a product is short."""
ALLOWED = 0.016
"""A little under the 2% of the trial, since one stage alone falls short less than a line does."""
GAIN, INERTIA = 30, 60
"""Errors widen by `GAIN` times the mean shortfall, with `INERTIA` more products that had none."""
ALIKE, UNLIKE = 5, 20
"""A first sale counts in full within the one factor of the median, and not beyond the other."""


def survey(sources: Sequence[Series | Fit], settings: Settings) -> tuple[list[Peers], list[str]]:
    """What each product may borrow from the others, and what to tell the planner about it."""
    histories = {index: each for index, each in enumerate(sources) if isinstance(each, Series)}
    found = [Peers()] * len(sources)
    if settings.is_plain or len(histories) < 2:
        return found, []
    days = [(each.start or 0) + settings.fitted(each) for each in histories.values()]
    cuts = sorted({sorted(days)[k * len(days) // SURVEYS] for k in range(SURVEYS)})
    if settings.holdout is None:  # Every plan is made today.
        cuts, days = [max(days)], [max(days)] * len(days)
    most = min(SAMPLE, 2 * SAMPLE // len(cuts))
    surveys = [
        _of([_before(cut, each, settings) for each in histories.values()], settings, most)
        for cut in cuts
    ]
    chosen = np.searchsorted(cuts, days, side="right") - 1
    for index, choice in zip(histories, chosen, strict=True):
        found[index] = surveys[choice]
    widening = surveys[int(np.bincount(chosen).argmax())].widening
    note = (
        "Calibrated: in the last third of their history, the products would on average have fallen "
        "short of a high fill rate. Where one is asked for, forecast errors are taken to be up to "
        f"{widening:.0%} wider than they were measured."
    )
    return found, [note] if widening >= 0.005 else []


def _before(day: int, series: Series, settings: Settings) -> Series:
    """The part of `series` that is both fitted and before the file's period `day`."""
    periods = max(min(settings.fitted(series), day - (series.start or 0)), 0)
    ahead = None if series.ahead is None else series.ahead[: periods + 1]
    return replace(series, values=series.values[:periods], ahead=ahead)


def _of(pasts: Sequence[Series], settings: Settings, most: int) -> Peers:
    """The survey of at `most` so many of these histories."""
    pasts = [past for past in pasts if (past.values > 0).any()]
    lives = [life_cycle.launched(past.values, len(past.values)) for past in pasts]
    launches = [
        life[np.argmax(life > 0)]
        for past, life in zip(pasts, lives, strict=True)
        if (life >= 0).sum() < (past.values >= 0).sum()
    ]
    old = [k for k, past in enumerate(pasts) if (past.values >= 0).sum() >= YOUNG]
    if not old:
        return Peers()
    old = [old[k * len(old) // most] for k in range(most)] if len(old) > most else old
    lengths = seasons.candidates(pasts[0], settings)
    peers = _season([(pasts[k].start or 0, lives[k]) for k in old], lengths) if lengths else Peers()
    asked = settings.forecast if settings.forecast == "adaptive" else "auto"
    settings = replace(settings, holdout=None, forecast=asked)
    views = [foresee(pasts[k], settings, peers, HORIZON) for k in old]
    spreads, shortfalls = np.array([_record(view) for view in views]).T
    # The two worst are left out, so that a wild history changes nobody else's stock.
    excess = np.sort(shortfalls)[:-2].sum() / (len(views) + INERTIA)
    spreads = spreads[spreads >= 0]
    return replace(
        peers,
        typical=float(np.median(spreads)) if len(spreads) else peers.typical,
        crowd=len(spreads) >= CROWD,
        first_sale=_first_sale(np.array(launches)),
        widening=float(np.clip(GAIN * excess, 0, 1)),
    )


def _first_sale(launches: Array) -> float:
    """The size of sale to be ready for: that of the `launches` if several are alike, or else 1.

    A launch that is far from their median counts for nothing, so a wild one changes little.
    """
    if not len(launches):
        return 1.0
    distance = np.abs(np.log(launches / np.quantile(launches, 0.5, method="lower")))
    weights = ramp(distance, math.log(UNLIKE), math.log(ALIKE))
    # Each is weighted by its size too, since the larger sales are the ones that run short.
    size = np.average(launches, weights=weights * launches)
    sale = float(1 + (size - 1) * ramp(weights.sum(), 1, 4))
    return float(round(sale)) if is_whole(launches) else sale


def _record(view: Forecast) -> tuple[float, float]:
    """The latest one-period error beside the forecast, and the recent shortfall from `TRIAL`.

    The trial is of a single stage that orders every period, on the last third of the history.
    """
    means, sds = view.moments(np.array([1.0, HORIZON]))
    spread = sds[-1, 0] / means[-1, 0] if view.path.any() else math.nan
    actual = coming(view.past, HORIZON)
    tried = (np.arange(len(actual)) >= 2 * view.start // 3) & (actual >= 0) & (means[:, 1] > 0)
    tried &= totals(view.past >= 0) >= 6
    if not actual[tried].any():
        return spread, 0.0
    levels = short_by((1 - TRIAL) / HORIZON, means[tried, 1], sds[tried, 1])
    short = HORIZON * np.maximum(actual[tried] - levels, 0).sum() / actual[tried].sum()
    return spread, min(short - ALLOWED, HOPELESS) * min(tried.sum() / 6, 1)


def _season(histories: Sequence[tuple[int, Array]], lengths: Sequence[int]) -> Peers:
    """The likeliest length of season, how clearly most products have it, and their mean season."""
    odds = {
        length: [each for _, values in histories if (each := seasons.evidence(values, length))]
        for length in lengths
    }
    # One product's evidence counts up to a limit. Chance alone gives each about 1.
    sums = {k: np.sum(np.minimum(each, 2 * seasons.CLEAR) - 1) for k, each in odds.items()}
    length = seasons.clearest(sums, lengths[0], seasons.CLEAR * math.sqrt(len(histories)))
    # The median, which no one product can move.
    excess = np.quantile(odds[length] or [0], 0.5, method="lower") - 1.2
    seasonal = ramp(excess * math.sqrt(len(odds[length])), 1, 5)
    return Peers(length, seasons.Shared.of(histories, length), float(seasonal))
