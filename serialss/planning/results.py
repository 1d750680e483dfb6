"""A plan, as records, as JSON and as tables."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any

from serialss.model import Line
from serialss.model.demand import Array
from serialss.model.tables import figure, untypeset
from serialss.planning import saving, sheets
from serialss.planning.alternatives import Alternative
from serialss.planning.backtest import Backtest, overall
from serialss.planning.reading import Series

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class ProductPlan:
    """One product's plan. Tuples run from stage 1 upstream, and costs are per period.

    Attributes:
        line: in finished-unit equivalents, with the demand that the stocks are sized for.
        units: how many of each stage's units go into one finished unit.
        history: as it was read, or None if a distribution was given.
        model, forecast: what was chosen, by the names that `plan` takes; each has its reason.
        smoothing_weight: the newest period's weight, if the forecast is "smoothing".
        proportional: whether safety stocks grow in step with a forecast above the line's mean.
        expected_demand: the forecast per period, over the line's next exposure.
        outlook: the demand expected over each stage's T_i + L_1 + … + L_i periods, with a row
            for the start of each period of the history, and one for the period after it.
        levels: echelon order-up-to levels for the next run, in each stage's own units.
        safety_stocks: in each stage's own units.
        cover: the safety stocks in periods of `expected_demand`; None if that is zero.
        cost, holding_cost, fill_rate: the model's long-run promise.
        alternatives: "yours" if the line has safety stocks, "rule of thumb" and "algorithm".
    """

    product: str
    line: Line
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

    def to_dict(self) -> dict[str, Any]:
        """This product's entry in the JSON of `serialss plan`."""
        fitted = self.line.demand
        demand: dict[str, Any] = {"periods": None, "mean": fitted.mean, "sd": fitted.sd}
        if self.history is not None:
            values, labels = self.history.values, self.history.labels
            demand = {
                "periods": len(values),
                "mean": float(values.mean()),
                "sd": float(values.std(ddof=1)),
                "first": labels[0],
                "last": labels[len(values) - 1],
            }
        entry = {
            "product": self.product,
            "demand": demand,
            "model": {
                "name": self.model,
                "mean": fitted.mean,
                "sd": fitted.sd,
                "reason": self.model_reason,
            },
            "forecast": {
                "name": self.forecast,
                "per_period": self.expected_demand,
                "smoothing_weight": self.smoothing_weight,
                "proportional": self.proportional,
                "reason": self.forecast_reason,
            },
            "stages": list(self.line.names or ()),
            "units": list(self.units),
            "levels": list(self.levels),
            "safety_stocks": list(self.safety_stocks),
            "cover": list(self.cover),
            "cost": self.cost,
            "holding_cost": self.holding_cost,
            "fill_rate": self.fill_rate,
            "alternatives": {
                name: asdict(other) | {"safety_stocks": list(other.safety_stocks)}
                for name, other in self.alternatives.items()
            },
            "notes": list(self.notes),
        }
        return entry | ({"backtest": self.backtest.to_dict()} if self.backtest else {})


@dataclass(frozen=True, eq=False)
class Plan:
    """The plans for all products. `plan["Hinge"]` is one of them.

    Attributes:
        products: in the history's order.
        failures: the cause, for each product that could not be planned.
        notes: what was read and assumed. Each product has notes of its own too.
        fill_rate: the one asked for, if any.
        period: "day", "week", "month", "quarter" or "year", if the history says.
        sources: the files that `plan` read, which `save` refuses to overwrite.
    """

    products: tuple[ProductPlan, ...]
    failures: dict[str, str]
    notes: tuple[str, ...]
    fill_rate: float | None = None
    period: str | None = None
    sources: tuple[Path, ...] = ()

    def __iter__(self) -> Iterator[ProductPlan]:
        return iter(self.products)

    def __len__(self) -> int:
        return len(self.products)

    def __getitem__(self, product: str) -> ProductPlan:
        for each in self.products:
            if each.product == product:
                return each
        raise KeyError(self.failures.get(product, f"there is no product {product!r}"))

    def to_dict(self) -> dict[str, Any]:
        """What `serialss plan --json` prints."""
        replays = [product.backtest for product in self.products if product.backtest]
        return {
            "products": [product.to_dict() for product in self.products],
            "failures": [{"product": name, "cause": why} for name, why in self.failures.items()],
            "notes": list(self.notes),
            "target_fill_rate": self.fill_rate,
            "period": self.period,
        } | ({"backtest": overall(replays, self.fill_rate)} if replays else {})

    def to_frame(self) -> "pd.DataFrame":
        """A row for each stage of each product: safety stock, cover and order-up-to level."""
        return _frame(sheets.stage_rows(self.to_dict()))

    def summary(self) -> "pd.DataFrame":
        """A row for each product: its model, cost, service, alternatives and backtest."""
        return _frame(sheets.product_rows(self.to_dict()))

    def save(self, path: str | Path) -> None:
        """Write a .csv or .xlsx file, whole or not at all."""
        saving.save(self.to_dict(), Path(path), self.sources)

    def __repr__(self) -> str:
        return f"<Plan of {len(self.products):,} product(s), with {len(self.failures):,} failed>"

    def _repr_html_(self) -> str:
        shown = self.to_frame().to_html(
            index=False, border=0, max_rows=60, na_rep="–", float_format=figure
        )
        failed = [f"{name} was not planned: {why}" for name, why in self.failures.items()]
        text = shown + "".join(f"<p>{escape(sentence)}</p>" for sentence in failed[:10])
        if len(failed) > 10:
            text += f"<p>{len(failed) - 10:,} more are in <code>failures</code>.</p>"
        return untypeset(text)


def _frame(rows: list[dict[str, Any]]) -> "pd.DataFrame":
    import pandas as pd

    return pd.DataFrame(rows)
