"""The spread of a forecast's errors over any horizon, as it was known at each period."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from serialss.model.demand import Array
from serialss.planning.forecasting.distributions import is_whole
from serialss.planning.forecasting.rolling import (
    coming,
    faded,
    largest_sum,
    ramp,
    recent_mean,
    totals,
)

HALF_LIFE = 18
POWER, RIDGE = 0.7, 8.0
"""Errors grow as this power of the forecast, until they show another with this much weight."""
GROWTH = 0.65
"""They grow as this power of the horizon, until enough of them have been seen over it."""
ENOUGH = 12
"""A product with this many errors of its own borrows none."""
LEAST_SHARE = 0.1
"""However low the forecast, stock is sized for this share of recent demand."""
REPEAT, SPARE_UNITS = 0.4, 2
"""A rare gamma demand of variance 0.4 μM is 98% met by a level near M. A count gets some spare."""


@dataclass(frozen=True, eq=False)
class Errors:
    """A record of forecasts, and what was then sold.

    Attributes:
        values, paths: the history, and in row t the forecasts that were made before period t.
        fitted: how many periods the plan may see.
        counted: the weight of each row's errors.
        typical: the one-period error, as a share of the forecast, until there are enough errors.
        steady: in each row, how far the history's own variance stands in for that of the errors.
        selling: 1 while the product sells, down to 0 once it has stopped. `paths` assume 1.
    """

    values: Array
    fitted: int
    paths: Array
    counted: Array
    typical: float
    steady: Array
    selling: Array
    _known_terms: dict[int, Array] = field(default_factory=dict, init=False)

    @cached_property
    def usual(self) -> Array:
        """Recent demand a period; or the forecast, before a launch."""
        recent = recent_mean(self.values, HALF_LIFE)
        return np.where(recent > 0, recent, self.paths.mean(axis=1))

    @cached_property
    def power(self) -> float:
        """From a ridge regression of the fitted errors' logarithms on those of the forecasts."""
        gaps, rates, weights = (each[: self.fitted] for each in self._record(1))
        # A period with next to no sales shows only how large the forecast was.
        sizes, weights = np.abs(gaps) / rates**POWER, weights**2 * ramp(gaps / rates, -0.9, -0.5)
        if not (weights * sizes).any():
            return POWER
        x = np.log(rates) - np.average(np.log(rates), weights=weights)
        y = np.log(sizes + 0.1 * np.average(sizes, weights=weights))
        return float(np.clip(POWER + weights @ (x * y) / (weights @ x**2 + RIDGE), 0, 1))

    def over(self, periods: int) -> Array:
        """Row t has demand less forecast over so many periods from t on; NaN if it is unknown."""
        return coming(self.values, periods) - self.paths[:, :periods].sum(axis=1)

    def around(self, expected: Array, horizons: Array, rows: slice) -> tuple[Array, Array]:
        """The mean to size for and the s.d., for forecasts of `expected` made at these `rows`.

        A demand with mean μ that never exceeds M has a variance under μ(M − μ). It is held to that,
        with M a little above the largest demand yet seen over the horizon. Otherwise a leap from
        almost nothing, an error of a hundred times the forecast, would be expected again.
        """
        means = np.maximum(expected, LEAST_SHARE * self.usual[rows, None] * horizons)
        periods = np.maximum(np.ceil(horizons), 1).astype(int)
        for n in set(periods.tolist()) - set(self._known_terms):
            self._known_terms[n] = np.stack([self._moving(n), self._fixed(n), self._largest(n)])
        moving, fixed, largest = np.stack([self._known_terms[n][:, rows] for n in periods], axis=-1)
        moving = moving * (means / np.maximum(horizons, 1e-30)) ** (2 * self.power)
        variances = (moving + self.steady[rows, None] * (fixed - moving)) * horizons / periods
        most = np.maximum(largest, means) + means / 2
        return means, np.sqrt(np.minimum(variances, means * (most - means)))

    @cached_property
    def _sales(self) -> Array:
        """How many sales of equal size the periods before each are worth; at least 1."""
        return np.maximum(totals(self.values) ** 2 / (totals(self.values**2) + 1e-300), 1)

    def _largest(self, periods: int) -> Array:
        """The most yet sold in so many periods; less if one sale is all, to cover just a repeat."""
        largest = largest_sum(self.values, periods)
        whole = is_whole(np.nan_to_num(self.values[: self.fitted]))
        excess = np.maximum((1 - REPEAT) * largest - (SPARE_UNITS if whole else 0), 0)
        return np.asarray(largest - ramp(self._sales, 1.5, 1) * excess)

    def _fixed(self, periods: int) -> Array:
        """The variance over `periods` of steady demand, wider if it has had few sales."""
        seen = np.maximum(totals(self.values >= 0), 2)
        squares = np.maximum(totals(self.values**2) - totals(self.values) ** 2 / seen, 0)
        variance = squares / (seen - 1) * (1 + 0.5 / self._sales)
        # The mean is an estimate, and its error is repeated in every period of the horizon.
        return np.asarray(variance * periods * (1 + periods / seen))

    def _moving(self, periods: int) -> Array:
        """The variance over `periods` for a forecast of 1, which leans on that over one period."""
        if periods == 1:
            return self._one_period
        measured, count = self._measured(periods)
        grown = self._one_period * periods ** (2 * GROWTH)
        return np.asarray(grown + count / (count + periods) * (measured - grown))

    @cached_property
    def _one_period(self) -> Array:
        own = self._measured(1)[0]
        seen = totals((self.counted[:-1] > 0) & (self.values >= 0))
        share = np.maximum(1 - seen / ENOUGH, 0) ** 2
        return own + share * ((self.typical * self.usual ** (1 - self.power)) ** 2 - own)

    def _measured(self, periods: int) -> tuple[Array, Array]:
        """The variance of the errors over `periods` for a forecast of 1, and their number."""
        gaps, rates, weights = self._record(periods)
        terms = np.column_stack((weights, weights * gaps**2, weights * rates ** (2 * self.power)))
        count, squares, sizes = faded(terms, max(HALF_LIFE, 3 * periods), periods).T
        # As with Student's t, a spread that rests on few separate errors calls for more stock.
        few = 1 + 1.5 * periods / np.maximum(count, periods)
        return few * squares / np.maximum(sizes, 1e-300), count

    def _record(self, periods: int) -> tuple[Array, Array, Array]:
        """Each row's error over `periods`, its forecast a period, and its weight."""
        gaps, least = self.over(periods), LEAST_SHARE * self.usual + 1e-30
        rates = np.maximum(self.paths[:, :periods].mean(axis=1), least)
        return np.nan_to_num(gaps), rates, self.counted * ~np.isnan(gaps)
