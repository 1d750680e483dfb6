"""A product that has a plain line to itself gets its plan in a `Line`'s finished units too."""

from dataclasses import replace

import numpy as np

from serialss.model import Line, Policy
from serialss.planning.family.holdout import in_finished_units
from serialss.planning.family.sizing import Sized
from serialss.planning.forecasting import Sizing
from serialss.planning.pairing import Task
from serialss.planning.products import ProductPlan
from serialss.planning.reading import LineSpec
from serialss.planning.request import Request

_SAME_IN_BOTH = (
    *("outlook", "model", "model_reason", "forecast", "forecast_reason", "smoothing_weight"),
    *("proportional", "backtest", "range_periods", "doubts", "notes"),
)


def line_of(task: Task, request: Request, sized: Sized) -> Line | None:
    """The line that the family's network is, if a `Line` can say all of it."""
    if not task.family.is_line or task.customers:
        return None
    return LineSpec.of(task.family).to_line(sized.following.outlooks[0].demand, **request.charges)


def on_its_line(plan: ProductPlan, line: Line, task: Task, sized: Sized) -> ProductPlan:
    """The `plan` with its `line`, `spec` and `sizing`."""
    spec, network = LineSpec.of(task.family), sized.pricer.network
    [outlook] = sized.following.outlooks.values()
    forecast, promise, periods = outlook.forecast, sized.promise, len(plan.outlook)
    policy = Policy.from_levels(line, in_finished_units(network, promise.levels))
    on_hand = np.divide(promise.performance.on_hand, spec.units)
    rows = sized.following.on(forecast.first + np.arange(periods))[0]
    sizing = Sizing(
        line=line,
        policy=replace(policy, implied_shortage_cost=sized.implied_shortage_cost),
        performance=replace(promise.performance, on_hand=tuple(on_hand.tolist()), names=None),
        whole=forecast.whole,
        start=forecast.start,
        spreads=forecast.moments(plan.horizons)[1],
        rows=in_finished_units(network, rows),
        coming=in_finished_units(network, sized.coming),
        path=forecast.path[: outlook.runs],
        rate=plan.expected_demand,
        season=forecast.season,
        borrowed=forecast.borrowed,
        factor=forecast.factor,
        fill_range=plan.fill_rate_range,
        **{name: getattr(plan, name) for name in _SAME_IN_BOTH},
    )
    return replace(plan, line=line, spec=spec, sizing=sizing)
