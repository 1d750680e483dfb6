"""A plan as rows. Columns are only ever added at the end, since programs rely on their places."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from serialss.planning.forecasting import choices
from serialss.planning.items import ItemPlan
from serialss.planning.reading.values.durations import DAYS

if TYPE_CHECKING:
    from serialss.planning.results import Plan

Row = dict[str, Any]
_CAUSES = ("lead_time", "lot_period", "demand", "demand_sd", "target", "unit_holding_cost")
"""The columns from which a later plan explains its changes."""


def item_row(item: ItemPlan) -> Row:
    """All that is known of one item. Every table of items or stages takes its columns from this."""
    same = "cover", "safety_stock_today", "change", "on_hand", "unit_cost", "demand", "demand_sd"
    times = "lead_time", "lot_period", "lead_time_days", "added_time_days", "lot_period_days"
    return {
        **{key: getattr(item, key) for key in ("item", "level", "safety_stock", "start_now")},
        "name": item.name,
        "products": list(item.products),
        "start_limit": item.start and item.start.limit,
        "average_stock": item.stock,
        **{key: getattr(item, key) for key in (*same, *times, "interval", "first_run", "target")},
        "change_worth": item.worth(item.change),
        "unit_holding_cost": item.holding_cost,
        "withheld": item.withheld,
    }


def shown_items(plan: "Plan") -> list[ItemPlan]:
    """The plan's items or, if it is for an ERP system, those to import."""
    return plan.imports if plan.erp else plan.items


def erp_rows(plan: "Plan") -> list[Row]:
    """The rows to import: today's, and none for a part whose demand is incomplete."""
    rows = []
    for every in (item_row(item) for item in plan.imports if not item.withheld):
        row = picked(every, "item", "safety_stock", "lead_time", "lot_period")
        row["time_unit"] = plan.period or "period"
        if plan.period or every["lead_time_days"] is not None:
            for key in ("lead_time", "lot_period"):
                row[f"{key}_days"] = _days(every[f"{key}_days"], every[key], plan.period)
        row |= {"name": every["name"], "product": "; ".join(every["products"])}
        row |= picked(every, "safety_stock_today", "change", "change_worth", "added_time_days")
        row |= picked(every, "first_run", *_CAUSES)
        whole = (key for key, x in row.items() if isinstance(x, float) and x.is_integer())
        rows.append(row | {key: int(row[key]) for key in whole})
    return rows


def _days(days: float | None, periods: float, period: str | None) -> float | None:
    """A time as it was typed, or in whole days if it was converted from months or the like."""
    if days is None and period is None:
        return None
    days = round(periods * DAYS[str(period)] if days is None else days, 9)
    return days if round(days, 2) == days or days < 1 else round(days)


def picked(row: Row, *keys: str) -> Row:
    """These columns of a row, in this order."""
    return {key: row[key] for key in keys}


def stage_rows(plan: "Plan") -> list[Row]:
    """A row for each stock, in its own units, under the first product that uses it."""
    return [first | second | third for first, second, third in _stages(plan)]


def product_rows(plan: "Plan") -> list[Row]:
    """A row for each product. All rows have the same keys."""
    return [first | second for first, second in _products(plan)]


def flat_rows(plan: "Plan") -> list[Row]:
    """One table: each stage's row repeats its product's figures, and a failure has a row too."""
    products = {first["product"]: (first, second) for first, second in _products(plan)}
    rows = []
    for stage, more, last in _stages(plan):
        product, most = products[name := stage["product"]]
        rows.append(stage | product | {"notes": " ".join(plan[name].notes)} | more | most | last)
    failures = plan.failures.items()
    return rows + [{"product": name, "notes": f"Not planned: {why}"} for name, why in failures]


def _stages(plan: "Plan") -> list[tuple[Row, Row, Row]]:
    """Each row in three parts, between which `flat_rows` puts its product's."""
    entries = {each.product: each.to_dict() for each in plan}
    compared = any("yours" in each.alternatives for each in plan)
    coded, stocked = (any(each[key] for each in entries.values()) for key in ("items", "starts"))
    trees = any(each["feeds"] != list(range(len(each["feeds"]))) for each in entries.values())
    rows = []
    for product, place in plan.stocks:
        every, entry = item_row(product.stages[place]), entries[product.product]
        first = {"product": product.product, "stage": place + 1}
        first |= picked(every, "name", "safety_stock", "cover", "level")
        first |= picked(every, "safety_stock_today") if compared else {}
        second = picked(every, "start_now", "start_limit") if stocked else {}
        second |= {"item": entry["items"] and entry["items"][place]} if coded else {}
        second |= {"feeds": entry["feeds"][place] or None} if trees else {}
        third = {"stock_item": every["item"], "used_by": "; ".join(every["products"])}
        if plan.today:
            known = product.product in plan.today
            every = item_row(plan.today[product.product].stages[place]) if known else {}
            third |= {f"{key}_now": every.get(key) for key in ("safety_stock", "level")}
            third |= {key: every.get(key) for key in ("start_now", "start_limit")}
        third |= {key: every.get(key) for key in (*_CAUSES, "first_run", "withheld")}
        rows.append((first, second, third))
    return rows


def _products(plan: "Plan") -> list[tuple[Row, Row]]:
    products = [each.to_dict() for each in plan]
    others = dict.fromkeys(name for each in products for name in each["alternatives"])
    replayed = any("backtest" in each for each in products)
    unpriced = any(each["costs_are"] != "per period" for each in products)
    rows = []
    for product in products:
        row = picked(product, "product") | picked(product["demand"], "periods", "mean", "sd")
        row |= {key: product[key]["name"] for key in ("model", "forecast")}
        row["expected_demand"] = product["forecast"]["per_period"]
        row |= picked(product, "cost", "holding_cost", "fill_rate")
        more = picked(product, "target_fill_rate")
        more["low_fill_rate"], more["high_fill_rate"] = product["fill_rate_range"] or (None, None)
        for name in others:
            other, prefix = product["alternatives"].get(name, {}), name.replace(" ", "_")
            row |= {f"{prefix}_{key}": other.get(key) for key in ("cost", "fill_rate", "saving")}
            for key in ("saving_at_equal_service", "service_change"):
                more[f"{prefix}_{key}"] = other.get(key)
        if replayed:
            for key in ("periods", "fill_rate", "holding_cost"):
                row[f"backtest_{key}"] = product.get("backtest", {}).get(key)
        if unpriced:
            more["costs_are"] = product["costs_are"]
        more["doubts"] = " ".join(product.get("doubts", ())) or None
        rows.append((row, more))
    return rows


def coming_rows(plan: "Plan") -> list[Row]:
    """The levels of today's plan for runs in the coming periods, where they move."""
    now, rows = plan.today or plan, []
    for product, place in now.stocks:
        levels, stage = product.coming_levels, product.stages[place]
        if levels is not None and (levels != levels[0]).any() and not stage.withheld:
            for ahead, level in enumerate(levels[:, place].tolist()):
                row = {"product": product.product, "periods_from_now": ahead, "stage": place + 1}
                rows.append(row | {"name": stage.name, "level": level})
    order = {each.product: place for place, each in enumerate(now)}
    return sorted(rows, key=lambda row: (order[row["product"]], row["periods_from_now"]))


def change_rows(plan: "Plan") -> list[Row]:
    """A row for each safety stock that is not as in the earlier plan."""
    return list(map(asdict, (plan.today or plan).changes or ()))


def note_rows(plan: "Plan") -> list[Row]:
    """Everything that the plan says in words."""
    notes: list[tuple[str | None, str]] = [(None, note) for note in plan.notes]
    notes += [(name, f"Not planned: {why}") for name, why in plan.failures.items()]
    notes += [(None, f"{i.item} has no figures: {i.withheld}.") for i in plan.items if i.withheld]
    for product in plan:
        notes += [(product.product, note) for note in (*choices(product.to_dict()), *product.notes)]
    return [{"product": name, "note": note} for name, note in notes]
