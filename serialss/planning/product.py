"""The plan for one product."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from serialss.methods.exact.evaluation import performance
from serialss.methods.exact.resolution import lattice_for
from serialss.model import Line, Normal
from serialss.model.checks import number
from serialss.planning import families, fitting, patterns
from serialss.planning.alternatives import alternatives
from serialss.planning.backtest import fitted_periods, replay_from
from serialss.planning.fitting import Fit
from serialss.planning.forecasts import FORECASTS
from serialss.planning.levels import best_policy, following, horizons
from serialss.planning.reading import LineSpec, Series
from serialss.planning.results import ProductPlan


@dataclass(frozen=True)
class Request:
    """What is asked for every product. `plan` describes the fields."""

    fill_rate: float | None = None
    shortage_cost: float = 0.0
    backorder_cost: float = 0.0
    holdout: float | None = None
    model: str = "auto"
    forecast: str = "auto"
    compare: bool = True
    period: str | None = None

    def __post_init__(self) -> None:
        charges = number(self.shortage_cost, "the shortage cost")
        charges += number(self.backorder_cost, "the backorder cost")
        if self.fill_rate is None and not charges:
            raise ValueError(
                "say what service is worth: give a fill rate (--fill-rate 0.98), a cost for each "
                "unit short (--shortage-cost) or a cost for each period it waits (--backorder-cost)"
            )
        if self.fill_rate is not None and not 0 < number(self.fill_rate, "the fill rate") < 1:
            raise ValueError(
                f"the fill rate, {self.fill_rate:g}, is not between 0 and 1: give a share, such "
                "as 0.98"
            )
        if self.holdout is not None and not 0 < number(self.holdout, "the holdout") < 1:
            raise ValueError(
                f"the holdout, {self.holdout:g}, is not between 0 and 1: give a share, such as 0.33"
            )
        for noun, choices in (("model", families.MODELS), ("forecast", FORECASTS)):
            if (value := getattr(self, noun)) not in choices:
                raise ValueError(f"the {noun} cannot be {value!r}: use one of {', '.join(choices)}")
        if self.model == "empirical" and self.forecast not in ("auto", "none"):
            raise ValueError("an empirical model has fixed levels: leave out --forecast")


def plan_product(name: str, spec: LineSpec, source: Series | Fit, request: Request) -> ProductPlan:
    """Plan from a history, or from a demand that is given."""
    spans = horizons(spec.to_line(Normal(1, 0)))
    if isinstance(source, Fit):
        fit, history, start, notes = source, None, 0, []
        expected = fit.forecaster.totals(np.zeros(0), None, spans)
    else:
        history, start = source, fitted_periods(len(source.values), request.holdout)
        past = source.values[:start]
        fit = fitting.fit(past, source.forecast, spans[-1], request.model, request.forecast)
        expected = fit.forecaster.totals(source.values, source.forecast, spans)
        notes = [*source.notes, *patterns.cautions(past, request.period, spans[-1]), *fit.notes]
        notes += patterns.outlier(past, source.labels)
        notes += _forecast_runs_out(fit, source, start, spans[-1])

    line = spec.to_line(fit.demand, request.shortage_cost, request.backorder_cost)
    lattice = lattice_for(line)
    policy = best_policy(line, lattice, request.fill_rate, fit.whole)
    result = performance(line, lattice, policy.levels)
    levels = following(
        line, policy.safety_stocks, expected, whole=fit.whole, proportional=fit.proportional
    )
    if fit.forecaster.kind == "none":
        levels[:] = policy.levels
    if isinstance(fit.demand, Normal) and 3 * fit.demand.sd > fit.demand.mean:
        notes.append("A normal this wide goes below zero, which counts as zero: try --model gamma.")
    notes += _dear_components(line)
    if policy.levels[0] == 0 and fit.demand.mean:
        notes.append(
            "Holding no finished stock is cheapest, so every unit will be late: raise the "
            "shortage cost, or ask for a fill rate."
        )

    backtest, others = None, {}
    if history is not None and request.holdout is not None:
        backtest = replay_from(line, levels, history.values, start, result.fill_rate)
    if request.compare:
        others = alternatives(
            line,
            lattice,
            result,
            fill_rate=request.fill_rate,
            whole=fit.whole,
            units=spec.units,
            today=spec.safety_stocks,
        )
    stocks = np.diff(levels[start] - expected[start], prepend=0.0).round(12) + 0.0
    rate = float(expected[start, -1] / spans[-1])
    return ProductPlan(
        product=name,
        line=line,
        units=spec.units,
        history=history,
        model=families.family_name(fit.demand),
        model_reason=fit.model_reason,
        forecast=fit.forecaster.kind,
        forecast_reason=fit.forecast_reason,
        smoothing_weight=fit.forecaster.weight or None,
        proportional=fit.proportional,
        expected_demand=rate,
        outlook=expected,
        levels=tuple((levels[start] * spec.units).tolist()),
        safety_stocks=tuple((stocks * spec.units).tolist()),
        cover=tuple(stock / rate if rate > 1e-9 else None for stock in stocks.tolist()),
        cost=result.cost,
        holding_cost=result.holding_cost,
        fill_rate=result.fill_rate,
        alternatives=others,
        backtest=backtest,
        notes=tuple(notes),
    )


def _dear_components(line: Line) -> list[str]:
    return [
        f"Stage {stage} costs {supplier:g} to hold for each finished unit, and stage {stage - 1} "
        f"only {own:g}, so it passes everything on and its safety stock shows as negative. Check "
        "the holding costs and quantities per unit."
        for stage, (own, supplier) in enumerate(pairwise(line.holding_costs), 2)
        if supplier > own * (1 + 1e-9)
    ]


def _forecast_runs_out(fit: Fit, history: Series, start: int, exposure: int) -> list[str]:
    needed = {"yours": exposure, "yours-rolling": 1}.get(fit.forecaster.kind, 0)
    column = np.zeros(0) if history.forecast is None else history.forecast
    given = int((~np.isnan(column[start : start + needed])).sum())
    if given == needed:
        return []
    return [
        f"Your forecast covers {given} of the next {needed} period(s) that the levels need, so "
        "its last figure stands in for the rest. Add rows with a forecast and no sales."
    ]
