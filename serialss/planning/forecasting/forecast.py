"""One product's forecast from every period, with the spread of its errors. It needs no line."""

import math
from dataclasses import dataclass

import numpy as np

from serialss.model import Demand, Normal
from serialss.model.demand import Array
from serialss.planning.forecasting import (
    baselines,
    distributions,
    doubts,
    life_cycle,
    user_forecast,
)
from serialss.planning.forecasting.adaptive import Peers, adaptive
from serialss.planning.forecasting.baselines import Fit
from serialss.planning.forecasting.errors import Errors
from serialss.planning.forecasting.fill_range import fill_range
from serialss.planning.forecasting.rolling import coming, ramp, steadied, summed, totals
from serialss.planning.forecasting.settings import Settings
from serialss.planning.reading import Series

FEWEST_PERIODS = 3
"""A product needs this much history, unless it has sold and has a crowd to borrow from."""
THIN, THINNEST = 3, 15
"""For a high fill rate, errors widen by `THIN` over the periods seen, or over `THINNEST` if more.

A short history has seldom shown its largest surprises, and no trial on it can reveal them.
"""
SHORTEST_RANGE = 12
"""The range is for the held-out periods, or else for half as many as were fitted, or this many."""


@dataclass(frozen=True, eq=False)
class Forecast:
    """Demand as it was foreseen, with a row for the start of each period and one after the last.

    Attributes:
        series, settings: what was asked. A given demand has a series of no periods.
        start: the row of the plan, which is how many periods were fitted.
        paths: each row has the forecasts of the periods from its own on.
        kind, reason: which forecast it is, and why.
        basis: a baseline's fit, or else the record of errors that the spread comes from.
        factor, margin: by which the file's record, and a short history, widen the errors.
        first_sale: the size of sale to be ready for, in rows before there has been any.
        season, borrowed: the length of the season followed, and whether it is mostly the file's.
    """

    series: Series
    settings: Settings
    start: int
    paths: Array
    kind: str
    reason: str
    basis: Fit | Errors
    factor: float = 1.0
    margin: float = 1.0
    first_sale: float = 1.0
    season: int | None = None
    borrowed: bool = False
    notes: tuple[str, ...] = ()

    @property
    def first(self) -> int:
        """The file's period of row 0."""
        return self.series.start or 0

    @property
    def past(self) -> Array:
        """The fitted history, which is unknown (NaN) before a launch."""
        return (self.series if isinstance(self.basis, Fit) else self.basis).values[: self.start]

    @property
    def period(self) -> str | None:
        """The kind of period, if it is known."""
        return self.series.period or self.settings.period

    @property
    def path(self) -> Array:
        """The demand expected in each period after the fitted history."""
        return steadied(self.paths[self.start])

    @property
    def weight(self) -> float | None:
        """Simple smoothing's weight, if that is the forecast."""
        return self.basis.weight if isinstance(self.basis, Fit) else None

    @property
    def whole(self) -> bool:
        """Whether levels are to be whole numbers."""
        if isinstance(self.basis, Fit):
            return self.basis.whole
        sales = self.past[self.past > 0] if (self.past > 0).any() else np.array([self.first_sale])
        counts = self.settings.model in ("poisson", "negative-binomial")
        return counts or distributions.is_whole(sales)

    def moments(self, horizons: Array) -> tuple[Array, Array]:
        """The demand to size for over each horizon, and the s.d. of its error, in every row."""
        return self._around(self.paths, np.asarray(horizons, float), slice(None))

    def later(self, runs: int) -> Array:
        """Rows of forecasts for runs that start 0, 1, 2, … periods after the fitted history."""
        path = np.append(self.paths[self.start], np.full(runs, self.paths[self.start, -1]))
        return np.array([path[ahead : ahead + self.paths.shape[1]] for ahead in range(runs)])

    def coming(self, horizons: Array, runs: int) -> tuple[Array, Array]:
        """`moments` for those runs, as they are seen at the plan."""
        today = slice(self.start, self.start + 1)
        return self._around(self.later(runs), np.asarray(horizons, float), today)

    def _around(self, paths: Array, horizons: Array, rows: slice) -> tuple[Array, Array]:
        expected = steadied(summed(paths, horizons))
        if isinstance(basis := self.basis, Fit):
            rise = np.maximum(paths[:, :1] / basis.demand.mean, 1) if basis.proportional else 1.0
            return expected, np.ones_like(expected) * rise * basis.demand.sd * np.sqrt(horizons)
        selling, sale = basis.selling[rows, None], self.first_sale
        means, sds = basis.around(expected / np.maximum(selling, 1e-30), horizons, rows)
        # Before any sale: Jeffreys' estimate of the rate of sales, whose sizes are geometric.
        first = sale * horizons * 0.5 / max((self.series.values[: self.start] >= 0).sum(), 1)
        unsold, spread = basis.usual[rows, None] == 0, np.sqrt(first * max(2 * sale - 1, sale))
        sds = np.where(unsold, spread, selling * self.factor * self.margin * sds)
        return steadied(np.where(unsold, first, selling * means)), steadied(sds)

    def demand(self, horizons: Array, most: float = math.inf) -> tuple[Demand, str]:
        """A demand a period, of mean at `most` this, to stand in for all horizons; and why."""
        if isinstance(self.basis, Fit):
            return self.basis.demand, self.basis.model_reason
        horizons = np.asarray(horizons, float)[np.asarray(horizons) > 0]
        (means,), (sds,) = self.coming(horizons, 1)
        if not (rate := float(means[horizons.argmax()] / horizons.max())):
            return Normal(0, 0), "no more sales are expected"
        mean = min(rate, most)
        sd = mean * max(float(np.mean(sds / np.sqrt(horizons))) / rate, 1e-4)
        model, why = distributions.around_a_forecast(mean, sd, whole=self.whole)
        if self.settings.model != "auto":
            model, why = self.settings.model, "you chose it"
        return distributions.build(model, mean, sd), why

    def errors(self, horizon: float) -> Array:
        """Each row's error over `horizon`, in its own s.d.s; NaN unless it was seen by the plan."""
        periods = max(math.ceil(horizon), 1)
        means, sds = (each[:, 0] for each in self.moments(np.array([periods])))
        gaps = np.full(len(means), np.nan)
        gaps[: self.start + 1] = coming(self.past, periods) - means[: self.start + 1]
        sold = totals(self.series.values > 0) >= 2
        return gaps / np.where(sold & (sds > 0), sds, np.nan)

    def doubts(self, horizon: float) -> tuple[str, ...]:
        """The reasons not to trust a promise on a line with this longest `horizon`."""
        return (*self.series.doubts, *doubts.of(self, horizon)) if self.start else ()

    def fill_range(
        self, fill_rate: float, cycle_service: float, horizon: float, interval: float
    ) -> tuple[tuple[float, float] | None, int | None]:
        """Where a promised fill rate should end, over how many periods; None if nothing sells."""
        (mean,), (sd,) = np.concatenate(self.coming(np.array([horizon]), 1))
        if not (mean and (self.past > 0).any()):
            return None, None
        periods = len(self.series.values) - self.start or max(self.start // 2, SHORTEST_RANGE)
        error = sd / self.margin * horizon / mean  # The range allows for a short history itself.
        terms = periods / interval, int((self.past >= 0).sum()), error, horizon
        low, high = fill_range(fill_rate, cycle_service, *terms)
        # A pause may end at any time, and the levels would then meet only their share of demand.
        pause, usual = (each[-1] for each in life_cycle.pauses(self.past))
        share = min(mean / horizon / np.nanmean(self.past), 1) ** ramp(pause - usual, 0, 2)
        return (math.floor(1000 * low * share + 1e-6) / 1000, high), periods


def foresee(
    source: Series | Fit,
    settings: Settings,
    peers: Peers,
    reach: int,
    *,
    horizon: float | None = None,
    fill_rate: float | None = None,
    family: int = 1,
) -> Forecast:
    """Forecast `reach` periods ahead, for levels that cover `horizon` and aim at `fill_rate`.

    The product shares its parts in a `family` of so many, whose stock takes up each other's
    surprises. A `ValueError` says why there can be no forecast.
    """
    if isinstance(source, Fit):
        return _baseline(Series(np.zeros(0), ()), settings, 0, source, reach, "there is no history")
    start, needed, reach = settings.fitted(source), math.ceil(horizon or reach), max(reach, 2)
    known = source.values[:start][source.values[:start] >= 0]
    if len(known) < FEWEST_PERIODS and not (peers.crowd and known.any()):
        raise ValueError(
            f"only {len(known)} period(s) of history to fit, and {FEWEST_PERIODS} is the least: "
            "give more, hold out less, or use --mean and --sd"
        )
    if settings.is_plain:
        fit = baselines.fit(
            known, needed, settings.model, smoothed=settings.forecast == "smoothing"
        )
        chosen = {"none": "you chose fixed levels", "smoothing": "you chose it"}
        reason = chosen.get(settings.forecast, "an empirical model has fixed levels")
        return _baseline(source, settings, start, fit, reach, reason)

    record, season, borrowed = adaptive(source, start, reach, settings, peers)
    reason = "it follows the level and trend of demand"
    if settings.forecast == "adaptive":
        reason = "you chose it"
    elif season:
        reason = "demand rises and falls in a pattern that repeats"
    elif record.steady[start] > 0.5:
        reason = "the history is steady, so the forecast stays near its mean"
    kind, paths = "adaptive", record.paths * record.selling[:, None]
    theirs, notes = user_forecast.read(source, start, needed, reach, settings.forecast)
    if theirs is not None:
        paths = np.where(np.isnan(theirs.paths), paths, theirs.paths)
        record, advice = theirs.judged(record, paths, needed)
        kind, reason, season, borrowed = theirs.kind, theirs.reason, None, False
        notes += advice
    elif (asked := settings.season or 1) > 1 and not season and paths[start].any():
        why = "does not bear it out" if len(known) >= 2 * asked else "is too short to show it"
        notes.append(f"The season of {asked} periods is not followed: the history {why}.")
    # Rare, large surprises matter only to a high fill rate.
    high = float(ramp(fill_rate or 0, 0.85, 0.98))
    seen = family * max(int((record.values[:start] >= 0).sum()), THINNEST)
    factor, margin = 1 + high * peers.widening, 1 + high * THIN / seen
    found = factor, margin, peers.first_sale, season, borrowed, tuple(notes)
    return Forecast(source, settings, start, paths, kind, reason, record, *found)


def _baseline(
    series: Series, settings: Settings, start: int, fit: Fit, reach: int, why: str
) -> Forecast:
    rates, kind = fit.rates(series.values), "none" if fit.weight is None else "smoothing"
    paths = np.outer(rates, np.ones(reach))
    return Forecast(series, settings, start, paths, kind, why, fit)
