"""One product's plan, as a record and as JSON."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np

from serialss.model import Line, Network, Policy
from serialss.model.demand import Array
from serialss.planning.backtest import Backtest
from serialss.planning.forecasting import Sizing
from serialss.planning.items import ItemPlan, Start
from serialss.planning.reading import LineSpec, Series
from serialss.planning.reading.messages import listing


@dataclass(frozen=True)
class Alternative:
    """Another policy for the same demand and forecast, with costs per period.

    Attributes:
        safety_stocks: in each stage's own units.
        saving: all that the plan saves against it, by better placing and by any change of service:
            in holding cost if a fill rate was asked for, and otherwise in total cost. None if it
            misses that fill rate.
        saving_at_equal_service: its holding cost, less the least that gives `matched_fill_rate`.
        service_change: the plan's fill rate less its own.
        matched_fill_rate: its own fill rate, unless that is too near 100% to be matched.
        stock_value, matched_stock_value: the average value of its stock, and of the best stock
            for `matched_fill_rate`. None without unit costs.
        saving_stderr: the sampling error of `saving_at_equal_service`; 0 if nothing was simulated.
            Those of a family's products add up to the family's.
    """

    safety_stocks: tuple[float, ...]
    cost: float
    holding_cost: float
    fill_rate: float
    saving: float | None
    saving_at_equal_service: float | None = None
    service_change: float | None = None
    matched_fill_rate: float | None = None
    stock_value: float | None = None
    matched_stock_value: float | None = None
    saving_stderr: float = 0.0


@dataclass(frozen=True, eq=False)
class ProductPlan:
    """One product's plan. Tuples run from the finished product upstream; costs are per period.

    A part that it shares has its one level and safety stock here, and a share of its cost.

    Attributes:
        line: with the demand that the stocks are sized for: a `Line` in finished units, or else
            its family's `Network`. Evaluate it with `policy`, and never with `levels`.
        units: how many of each stage's units stand behind one finished unit, scrap included.
        history: as it was read, or None if a distribution was given.
        model, forecast: what was chosen, by the names that `plan` takes; each has its reason.
        smoothing_weight: the newest period's weight, if the forecast is "smoothing".
        proportional: whether safety stocks grow in step with a forecast above the line's mean.
        expected_demand: the forecast per period, over the line's next exposure.
        outlook: the demand expected over each stage's `horizons`, with a row for the start of
            each period of the history, and one for the period after it.
        levels: echelon order-up-to levels for the next run, in each stage's own units.
        safety_stocks: in each stage's own units.
        cover: the safety stocks in periods of expected demand; None if that is zero.
        cost, holding_cost, fill_rate: the model's long-run promise.
        alternatives: "yours" if the line has safety stocks, "rule of thumb" and "algorithm".
        target_fill_rate: the one asked for, in the line file or else of the whole plan.
        starts: each stage's run if it ran now, where the line file gives today's stock.
        nonnegative: whether negative safety stocks were ruled out.
        spec, sizing: if `line` is a `Line`: that as it was read, and all that the forecast found.
        stages: the plan of each of its items.
        family: the products that it was planned with, itself included.
        network, network_policy: `line` and `policy` as a network, in each stage's own units.
        steps: the periods of `line` in one of the history's: 1, unless some time is not whole.
        horizons: the periods of demand that each stage's level covers, by its longest route.
        coming_levels: a row for runs that start 0, 1, 2, … periods from now.
        stock_value: the average value of its stock; None without unit costs.
        costs_are: "per period", or "value" or "yearly" where the files do not say what that costs.
        fill_rate_range, range_periods: where its fill rate is likely to end, over so many periods.
        doubts: the reasons not to trust the promise, if any. Each is among the `notes` too.
        details: more of its `model` and its `forecast`, as the JSON has them.
    """

    product: str
    line: Line | Network
    units: tuple[float, ...]
    history: Series | None
    model: str
    model_reason: str
    forecast: str
    forecast_reason: str
    smoothing_weight: float | None
    proportional: bool
    expected_demand: float
    outlook: Array
    levels: tuple[float, ...]
    safety_stocks: tuple[float, ...]
    cover: tuple[float | None, ...]
    cost: float
    holding_cost: float
    fill_rate: float
    alternatives: dict[str, Alternative]
    backtest: Backtest | None
    notes: tuple[str, ...]
    target_fill_rate: float | None = None
    starts: tuple[Start, ...] | None = None
    nonnegative: bool = False
    spec: LineSpec | None = field(default=None, repr=False)
    sizing: Sizing | None = field(default=None, repr=False)
    stages: tuple[ItemPlan, ...] = field(default=(), repr=False)
    family: tuple[str, ...] = ()
    network: Network | None = field(default=None, repr=False)
    network_policy: Policy | None = field(default=None, repr=False)
    steps: int = 1
    horizons: Array = field(default=None, repr=False)  # type: ignore[arg-type]
    coming_levels: Array | None = field(default=None, repr=False)
    stock_value: float | None = None
    costs_are: str = "per period"
    fill_rate_range: tuple[float, float] | None = None
    range_periods: int | None = None
    doubts: tuple[str, ...] = ()
    details: Mapping[str, dict[str, Any]] = field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        """A plan that is made by hand takes its stages from its line."""
        if self.stages or not isinstance(line := self.line, Line):
            return
        names = line.names or [f"Stage {i + 1}" for i in range(line.stages)]
        labels = [self.product, *(f"{self.product} / {name}" for name in names[1:])]
        stages = tuple(
            ItemPlan(
                *(labels[i], names[i], (self.product,)),
                *(self.levels[i], self.safety_stocks[i], self.cover[i]),
                goes_into=(labels[fed - 1],) if fed else (),
                lead_time=line.lead_times[i],
                interval=line.intervals[i],
            )
            for i, fed in enumerate(line.feeds)
        )
        model = {"model": {"mean": line.demand.mean, "sd": line.demand.sd}}
        vars(self).update(stages=stages, horizons=np.array(line.horizons), details=model)

    @property
    def policy(self) -> Policy:
        """The plan in the terms of `line`: `evaluate(line, policy)` gives the promise.

        Its levels are those for the mean demand of `line`.
        """
        if self.sizing:
            return self.sizing.policy
        stocks = np.divide(self.safety_stocks, self.units)
        return self.network_policy or Policy.from_safety_stocks(self.line, stocks)

    @property
    def start_now(self) -> tuple[float, ...] | None:
        """What each stage would start if it ran now, in its own units."""
        return None if self.starts is None else tuple(start.quantity for start in self.starts)

    def without(self, withheld: Mapping[str, str]) -> "ProductPlan":
        """The plan of a family that has lost a product: no figures for the parts that it uses.

        Today's stocks serve that product too, so the saving against them goes as well.
        """
        stages = tuple(each.without_figures(withheld.get(each.item)) for each in self.stages)
        doubts: tuple[str, ...] = ()
        if lacking := [each.item for each in stages if each.withheld]:
            doubts = (
                f"Incomplete family: a product that was not planned also uses {listing(lacking, 4)}"
                ". These figures, and what to start, assume that it takes none.",
            )
        others = {name: other for name, other in self.alternatives.items() if name != "yours"}
        changes = {"notes": self.notes + doubts, "doubts": self.doubts + doubts}
        return replace(self, stages=stages, alternatives=others, **changes)  # type: ignore[arg-type]

    def to_dict(self) -> dict[str, Any]:
        """This product's entry in the JSON of `serialss plan`."""
        stages, moments = self.stages, self.details["model"]
        places = {each.item: place for place, each in enumerate(stages, 1)}

        def whole(values: Any) -> list[Any]:
            return [None if s.withheld else v for s, v in zip(stages, values, strict=True)]

        entry: dict[str, Any] = {
            "product": self.product,
            "demand": {"periods": None, **moments} | self._sales(),
            "model": {"name": self.model, **moments, "reason": self.model_reason},
            "forecast": {
                "name": self.forecast,
                "per_period": self.expected_demand,
                "smoothing_weight": self.smoothing_weight,
                "proportional": self.proportional,
                "reason": self.forecast_reason,
                **self.details.get("forecast", {}),
            },
            "stages": [each.name for each in stages],
            "units": list(self.units),
            "levels": whole(self.levels),
            "safety_stocks": whole(self.safety_stocks),
            "cover": whole(self.cover),
            "cost": self.cost,
            "holding_cost": self.holding_cost,
            "fill_rate": self.fill_rate,
            "alternatives": {
                name: asdict(other) | {"safety_stocks": whole(other.safety_stocks)}
                for name, other in self.alternatives.items()
            },
            "notes": list(self.notes),
        }
        if self.backtest:
            entry["backtest"] = self.backtest.to_dict() | self.held_out
        numbers = self.spec.items if self.spec else self.network and places
        starts = [asdict(run) | {"short_of": list(run.short_of)} for run in self.starts or ()]
        coming = () if self.coming_levels is None else self.coming_levels.tolist()
        return entry | {
            "target_fill_rate": self.target_fill_rate,
            "start_now": self.start_now and whole(self.start_now),
            "starts": self.starts and whole(starts),
            "items": numbers and list(numbers),
            "feeds": [next(filter(None, map(places.get, s.goes_into)), 0) for s in stages],
            "intervals": [each.interval for each in stages],
            "lead_times": [each.lead_time for each in stages],
            "steps": self.steps,
            "costs_are": self.costs_are,
            "whole_units": stages[0].whole,
            "coming_levels": [whole(row) for row in coming],
            "fill_rate_range": self.fill_rate_range and list(self.fill_rate_range),
            "fill_rate_range_periods": self.range_periods,
            "doubts": list(self.doubts),
            "shared": [len(each.products) > 1 for each in stages],
            "stock_value": self.stock_value,
        }

    @property
    def held_out(self) -> dict[str, str]:
        """The labels of the `first` and the `last` period of its backtest, if it has one."""
        if self.backtest is None or self.history is None:
            return {}
        labels = self.history.labels[: len(self.history.values)]
        return {"first": labels[min(self.backtest.start, len(labels) - 1)], "last": labels[-1]}

    def _sales(self) -> dict[str, Any]:
        if self.history is None:
            return {}
        values, labels = self.history.values, self.history.labels
        known = values[~np.isnan(values)]
        return {
            "periods": len(known),
            "mean": float(known.mean()),
            "sd": float(known.std(ddof=1)) if len(known) > 1 else 0.0,
            "first": labels[0],
            "last": labels[len(values) - 1],
            "unknown_periods": len(values) - len(known),
        }
