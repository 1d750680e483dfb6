"""From a history to a forecast, and a distribution of demand around it."""

import math
from dataclasses import dataclass

import numpy as np

from serialss.model import Demand, Empirical
from serialss.model.demand import Array
from serialss.planning import families, forecasts, patterns
from serialss.planning.forecasts import Forecaster

FEWEST_PERIODS = 3
HALF_LIFE = 24
"""An error this many periods old counts half, unless five exposures are longer."""


@dataclass(frozen=True)
class Fit:
    """What the levels follow, and the demand that the safety stocks are sized for.

    With a forecast, `demand` has the recent mean, and an sd that is the forecast error over the
    line's exposure divided by the square root of that exposure. If errors are `proportional`, they
    are taken to grow with the forecast once it is above that mean.
    """

    demand: Demand
    forecaster: Forecaster
    whole: bool
    model_reason: str
    forecast_reason: str
    notes: tuple[str, ...] = ()
    proportional: bool = False


def given(demand: Demand, reason: str = "it was given") -> Fit:
    """The fit for a distribution that is known, not estimated."""
    return Fit(demand, Forecaster("none", demand.mean), demand.whole, reason, "there is no history")


def fit(
    values: Array, column: Array | None, exposure: int, model: str = "auto", forecast: str = "auto"
) -> Fit:
    """Fit `values`, and the planner's forecast `column` if any, for a line's total `exposure`."""
    periods = len(values)
    if periods < FEWEST_PERIODS:
        raise ValueError(
            f"only {periods} period(s) of history to fit, and {FEWEST_PERIODS} is the least: give "
            "more, hold out less, or use --mean and --sd"
        )
    horizon = max(min(exposure, periods // 5), 1)
    rule, why, notes = _forecaster(values, column, horizon, model, forecast)
    if rule.kind == "none" or not values.any():
        # The mean is an estimate, and its error is repeated in every period of the exposure.
        mean, sd = float(values.mean()), float(values.std(ddof=1)) if np.ptp(values) else 0.0
        sd *= math.sqrt(1 + exposure / periods)
    else:
        mean, sd = _recent(rule, values, column, horizon)
        growth = [forecasts.error_growth(rule.weight, n) for n in (exposure, horizon)]
        sd *= math.sqrt(growth[0] / growth[1])
    # As with any model of errors in proportion to demand, every period must have had some.
    proportional = rule.kind == "smoothing" and bool(values.all())
    if proportional:
        rise = max(float(forecasts.smoothed(values, rule.weight)[-1]) / mean, 1.0)
        mean, sd = mean * rise, sd * rise
    if not values.any():
        mean = 0.5 / periods  # Jeffreys' estimate of a rate that has not yet produced an event.
        sd = math.sqrt(mean)
        notes.append(
            "No sales at all: the plan is ready for a first one. If the product is discontinued, "
            "hold nothing."
        )
    reason = "you chose it"
    if model == "auto":
        errors = rule.errors(values, column, 1)
        model, reason = families.from_history(values, errors, mean, sd, fixed=rule.kind == "none")
    demand = Empirical(values) if model == "empirical" else families.build(model, mean, sd)
    if rule.kind == "none":
        rule = Forecaster("none", demand.mean)
    whole = demand.whole or families.is_whole(values)
    return Fit(demand, rule, whole, reason, why, tuple(notes), proportional)


def _recent(
    rule: Forecaster, values: Array, column: Array | None, horizon: int
) -> tuple[float, float]:
    """Mean demand, and root-mean-square error per √period, with the recent past counting most."""

    def average(entries: Array) -> float:
        ages = np.arange(len(entries))[::-1] / max(HALF_LIFE, 5 * horizon)
        return float(np.average(entries, weights=0.5**ages))

    errors = rule.errors(values, column, horizon)
    mean = max(average(values), 0.5 / len(values) * values[values > 0].min())
    sd = math.sqrt(average(errors**2) / horizon)
    return mean, sd if sd > 1e-9 * mean else 0.0


def _forecaster(
    values: Array, column: Array | None, horizon: int, model: str, forecast: str
) -> tuple[Forecaster, str, list[str]]:
    fixed = Forecaster("none", float(values.mean()))
    if forecast == "none":
        return fixed, "you chose fixed levels", []
    if model == "empirical":
        return fixed, "an empirical model has fixed levels", []
    if forecast == "smoothing":
        return forecasts.best_smoothing(values, horizon), "you chose it", []
    judged = 0 if column is None else int((~np.isnan(column[: len(values) - horizon + 1])).sum())
    if column is not None and judged >= patterns.TESTABLE:
        return _planners(values, column, horizon, forecast)
    scarce = f"{judged} past forecasts of yours can be judged, and {patterns.TESTABLE} are needed"
    if forecast != "auto":
        raise ValueError(f"{scarce}: add a forecast column, or leave out --forecast")
    notes = [] if column is None else [f"Your forecast was not used: {scarce}."]
    if patterns.drifts(values):
        return forecasts.best_smoothing(values, horizon), "the level of demand drifts", notes
    if patterns.persistence(values) is not None:
        return forecasts.best_smoothing(values, horizon), "high and low periods come in runs", notes
    return fixed, "the history shows no drift and no runs", notes


def _planners(
    values: Array, column: Array, horizon: int, forecast: str
) -> tuple[Forecaster, str, list[str]]:
    why, notes = "you chose it", []
    if forecast == "auto" and forecasts.chases_demand(values, column):
        forecast = "yours-rolling"
        why = "its figures react to the latest sales, so later ones were not known in advance"
    elif forecast == "auto":
        forecast, why = "yours", "it is in the file, and shows no sign of revision after the fact"
    scale = forecasts.bias(values, column)
    if scale != 1:
        notes.append(
            f"Demand has been {scale:.2f} times your forecast, so the levels follow your forecast "
            f"times {scale:.2f}."
        )
    rule = Forecaster(forecast, mean=float(values.mean()), scale=scale)
    ours = forecasts.best_smoothing(values, horizon)
    theirs, smoothing = (_recent(each, values, column, horizon)[1] for each in (rule, ours))
    if smoothing < 0.8 * theirs:
        notes.append(
            f"Exponential smoothing's errors have been {1 - smoothing / theirs:.0%} smaller than "
            "your forecast's: try --forecast smoothing."
        )
    return rule, why, notes
