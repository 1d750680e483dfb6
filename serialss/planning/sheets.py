"""A plan's JSON, flattened into rows."""

from typing import Any

Row = dict[str, Any]


def stage_rows(plan: dict[str, Any]) -> list[Row]:
    """A row for each stage of each product, in that stage's own units."""
    today = any("yours" in product["alternatives"] for product in plan["products"])
    rows = []
    for product in plan["products"]:
        yours = product["alternatives"].get("yours")
        for index, name in enumerate(product["stages"]):
            row = {
                "product": product["product"],
                "stage": index + 1,
                "name": name,
                "safety_stock": product["safety_stocks"][index],
                "cover": product["cover"][index],
                "level": product["levels"][index],
            }
            if today:
                row["safety_stock_today"] = yours["safety_stocks"][index] if yours else None
            rows.append(row)
    return rows


def product_rows(plan: dict[str, Any]) -> list[Row]:
    """A row for each product. All rows have the same keys."""
    others = dict.fromkeys(name for each in plan["products"] for name in each["alternatives"])
    rows = []
    for product in plan["products"]:
        row = {"product": product["product"]}
        row |= {key: product["demand"][key] for key in ("periods", "mean", "sd")}
        row |= {key: product[key]["name"] for key in ("model", "forecast")}
        row["expected_demand"] = product["forecast"]["per_period"]
        row |= {key: product[key] for key in ("cost", "holding_cost", "fill_rate")}
        for name in others:
            other = product["alternatives"].get(name, {})
            for key in ("cost", "fill_rate", "saving"):
                row[f"{name.replace(' ', '_')}_{key}"] = other.get(key)
        if "backtest" in product:
            for key in ("periods", "fill_rate", "holding_cost"):
                row[f"backtest_{key}"] = product["backtest"][key]
        rows.append(row)
    return rows


def note_rows(plan: dict[str, Any]) -> list[Row]:
    """Everything that the plan says in words."""
    notes = [(None, note) for note in plan["notes"]]
    notes += [(each["product"], f"Not planned: {each['cause']}") for each in plan["failures"]]
    for product in plan["products"]:
        notes += [(product["product"], note) for note in (*choices(product), *product["notes"])]
    return [{"product": name, "note": note} for name, note in notes]


def choices(product: dict[str, Any]) -> tuple[str, str]:
    """A sentence on a product's forecast, and one on its model."""
    forecast, model = product["forecast"], product["model"]
    levels = {
        "none": "Levels are fixed",
        "smoothing": "Levels follow exponential smoothing with a weight of {smoothing_weight}",
        "yours": "Levels follow your forecast",
        "yours-rolling": "Levels follow your forecast, one figure at a time",
    }[forecast["name"]].format(**forecast)
    name = {"poisson": "Poisson"}.get(model["name"], model["name"].replace("-", " "))
    return (
        f"{levels}: {forecast['reason']}.",
        f"The model is {name}, mean {_short(model['mean'])} and sd {_short(model['sd'])}: "
        f"{model['reason']}.",
    )


def _short(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
