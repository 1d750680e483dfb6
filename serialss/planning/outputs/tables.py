"""A plan's tables: rows of unrounded figures by heading, and how each figure is written."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from serialss.planning.items import ItemPlan, Start
from serialss.planning.outputs.sentences import (
    amount,
    called,
    minimised,
    part,
    saved,
    share,
    shares,
    when,
)
from serialss.planning.outputs.sheets import Row, picked
from serialss.planning.products import Alternative, ProductPlan
from serialss.planning.reading.messages import listing
from serialss.planning.results import Plan

COMING = 6
"""For how many periods the coming levels are shown."""

_FORMS: dict[str, Callable[..., str]] = {
    **dict.fromkeys(("with today's stocks", "promised", "in the backtest"), share),
    **dict.fromkeys(("change", "worth"), lambda x: f"+{amount(x)}" if x > 0 else amount(x)),
    **dict.fromkeys(("saved at equal service", "by changing service"), part),
    "fill rate": shares,
    "likely range": "{:.1%} to {:.1%}".format,
    "periods of cover": "{:z.2f}".format,
}
"""How a figure, or a tuple of them, is written under each heading. Any other is an `amount`."""


def written(rows: Sequence[Row]) -> list[tuple[list[str], bool]]:
    """Each column that is not blank: its heading and cells as text, and whether it holds words."""
    columns = []
    for heading in rows[0] if rows else ():
        values = [row[heading] for row in rows]
        if any(value not in (None, "") for value in values):
            cells = [heading, *(_cell(heading, value) for value in values)]
            columns.append((cells, any(isinstance(value, str) for value in values)))
    return columns


def _cell(heading: str, value: Any) -> str:
    if value is None or isinstance(value, str):
        return "-" if value is None else value
    form = _FORMS.get(heading, amount)
    return form(*value) if isinstance(value, tuple) else form(value)


def stock(plan: Plan) -> list[Row]:
    """The stock today, at its best for the same service, and under the plan."""
    costs_are, rows = plan.products[0].costs_are, []
    unit = "year" if costs_are == "yearly" else plan.period or "period"

    def add(label: str, figures: list[tuple[Any, Any, Any]]) -> None:
        values, costs, rates = zip(*figures, strict=True)
        row = {"": label, "value of stock": _total(values)}
        row[f"holding cost a {unit}"] = None if costs_are == "value" else _total(costs)
        rows.append(row | {"fill rate": None if None in rates else (min(rates), max(rates))})

    if all(item.on_hand is not None and item.unit_cost is not None for item in plan.items):
        add("on hand now", [(item.worth(item.on_hand), None, None) for item in plan.items])
    known = [each for each in plan if "yours" in each.alternatives]
    if today := [each.alternatives["yours"] for each in known]:
        add("with today's safety stocks", list(map(_figures, today)))
        add("planned for that same service", list(map(_matched, today)))
    if 0 < len(known) < len(plan):
        add("this plan, for those products", list(map(_figures, known)))
    add("this plan", list(map(_figures, plan)))
    return rows


def _figures(policy: ProductPlan | Alternative) -> tuple[Any, Any, Any]:
    return policy.stock_value, policy.holding_cost, policy.fill_rate


def _matched(other: Alternative) -> tuple[Any, Any, Any]:
    cost = other.holding_cost - (other.saving_at_equal_service or 0)
    return other.matched_stock_value, cost, other.matched_fill_rate or other.fill_rate


def _total(values: Sequence[Any]) -> Any:
    return None if None in values else sum(values)


def products(shown: Iterable[ProductPlan], tried: Plan, *headings: str) -> list[Row]:
    """These columns for each product, with its backtest in the plan `tried`."""
    rows = []
    for each in shown:
        today = each.alternatives.get("yours")
        replay = tried[each.product].backtest if each.product in tried else None
        row = {
            "product": each.product,
            "model": each.model,
            "forecast": each.forecast,
            f"demand a {tried.period or 'period'}": each.expected_demand,
            "safety stock": each.stages[0].safety_stock,
            "level": each.stages[0].level,
            "cost": each.cost,
            "with today's stocks": today and today.fill_rate,
            "promised": each.fill_rate,
            "likely range": each.fill_rate_range,
            "in the backtest": replay and replay.fill_rate,
        }
        rows.append(picked(row, "product", *headings))
    return rows


def items(shown: Iterable[ItemPlan], *headings: str, period: str | None = None) -> list[Row]:
    """These columns for each item, in its own units."""
    rows = []
    for item in shown:
        row = {
            "item": item.item,
            "name": "" if item.name in item.item else item.name,
            "runs": when(item.interval, item.first_run, period),
            "safety stock": item.safety_stock,
            "periods of cover": item.cover,
            "level": item.level,
            "today": item.safety_stock_today,
            "safety stock today": item.safety_stock_today,
            "change": item.change,
            "worth": item.worth(item.change),
            "lead time (days)": item.lead_time_days,
            "lead time (periods)": item.lead_time,
            "set by": item.start and _limit(item.start),
            "position": item.start and item.start.position,
            "needed": item.start and item.start.needed,
            "start now": item.start_now,
        }
        rows.append(picked(row, "item", *headings))
    return rows


def erp(shown: Sequence[ItemPlan]) -> list[Row]:
    """The main columns of `--erp --out`."""
    in_days = all(item.lead_time_days is not None for item in shown)
    lead = "lead time (days)" if in_days else "lead time (periods)"
    whole = (item for item in shown if not item.withheld)
    return items(whole, "name", "safety stock", "today", lead, "start now")


def _limit(start: Start) -> str:
    lacking = f"too little {listing(start.short_of, 2)} on hand"
    return {
        "level": "its level" if start.quantity else "its level, already reached",
        "minimum": "its minimum",
        "batch": "whole batches",
        "capacity": f"its capacity, and {lacking}" if start.short_of else "its capacity",
        "supply": lacking,
    }[start.limit]


def _stages(product: ProductPlan, title: str, *headings: str) -> list[Row]:
    """`items` for a product's stages. Those with no part number go by their place and name."""
    rows, numbered = [], product.to_dict()["items"]
    for place, row in enumerate(items(product.stages, *headings), 1):
        number, name = row.pop("item"), product.stages[place - 1].name
        name = name if name == f"Stage {place}" else f"{place} {name}"
        rows.append({title: number if numbered else name} | row)
    return rows


def stages(product: ProductPlan) -> list[Row]:
    """What each stage should hold."""
    headings = "safety stock", "periods of cover", "level", "safety stock today"
    return _stages(product, "stage", *headings)


def starts(product: ProductPlan) -> list[Row]:
    """What each stage would start if it ran now, and what sets that."""
    rows = _stages(product, "if it ran now", "set by", "position", "needed", "start now")
    return [row for row in rows if row["set by"]]


def coming(product: ProductPlan, period: str | None) -> list[Row]:
    """The levels of runs that start in the coming periods, or nothing if they do not move."""
    if product.coming_levels is None or (product.coming_levels[:COMING] == product.levels).all():
        return []
    rows = _stages(product, f"level, by {period or 'period'}")
    for ahead, levels in enumerate(product.coming_levels[:COMING].tolist()):
        for row, level in zip(rows, levels, strict=True):
            row[f"+{ahead}" if ahead else "now"] = level
    return [row for row, stage in zip(rows, product.stages, strict=True) if not stage.withheld]


def policies(product: ProductPlan) -> list[Row]:
    """The plan beside its alternatives. The last two columns add up to the difference in cost."""
    usual = "holding cost" if product.target_fill_rate else "total cost"
    kind = {"value": "value of stock", "yearly": "holding a year"}.get(product.costs_are, usual)
    headings = "policy", kind, "fill rate", "saved at equal service", "by changing service"
    rows: list[Any] = [("this plan", minimised(product, product), product.fill_rate, None, None)]
    for name, other in product.alternatives.items():
        cost, (equal, rest) = minimised(product, other), saved(product, other)
        matched = other.saving_at_equal_service is not None
        savings = (equal, cost) if matched else None, (rest, cost) if matched and rest else None
        rows.append((called(name, [product]), cost, other.fill_rate, *savings))
    return [dict(zip(headings, row, strict=True)) for row in rows]
