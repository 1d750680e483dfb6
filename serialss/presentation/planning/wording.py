"""The sentences and tables that the text, the notebook and the page share. All are plain text."""

from collections import defaultdict
from collections.abc import Sequence

from serialss.planning import Plan, ProductPlan
from serialss.planning.backtest import overall
from serialss.planning.reading.messages import count, listing
from serialss.planning.sheets import choices

Table = list[list[str]]
"""Rows of cells, headers first."""
POLICIES = {
    "yours": "today's stocks",
    "rule of thumb": "the rule of thumb",
    "algorithm": "the paper's algorithm",
}
"""What each of a plan's alternatives is called."""


def amount(value: float | None) -> str:
    """A quantity or a cost, to about three significant digits."""
    if value is None:
        return "-"
    value = round(value, 9) + 0.0
    if abs(value) >= 100 or value.is_integer():
        return f"{value:,.0f}"
    if abs(value) >= 10:
        return f"{value:.1f}"
    return f"{value:.2f}" if abs(value) >= 0.1 else f"{value:.2g}"


def share(value: float | None) -> str:
    """A fill rate, with as many decimals as it takes not to round up to 100%."""
    if value is None:
        return "-"
    return f"{value:.1%}" if value < 0.9985 or value == 1 else f"{min(value, 0.99999):.3%}"


def stages_table(product: ProductPlan) -> Table:
    """What each stage should hold, in its own units."""
    today = product.alternatives.get("yours")
    rows = [["stage", "safety stock", "periods of cover", "order-up-to level"]]
    rows[0] += ["safety stock today"] if today else []
    for i, name in enumerate(product.line.names or ()):
        cover = product.cover[i]
        row = [name if name == f"Stage {i + 1}" else f"{i + 1} {name}"]
        row += [amount(product.safety_stocks[i]), "-" if cover is None else f"{cover:z.2f}"]
        row += [amount(product.levels[i])] + ([amount(today.safety_stocks[i])] if today else [])
        rows.append(row)
    return rows


def policies_table(product: ProductPlan, target: float | None) -> Table:
    """The plan beside its alternatives: in holding cost for a `target` fill rate, or total cost."""
    own = product.holding_cost if target else product.cost
    rows = [["policy", "holding cost" if target else "total cost", "fill rate", "the plan saves"]]
    rows.append(["this plan", amount(own), share(product.fill_rate), ""])
    for name, other in product.alternatives.items():
        cost = other.holding_cost if target else other.cost
        saving = "(misses the target)"
        if other.saving is not None:
            saving = amount(other.saving) + (f" ({other.saving / cost:z.1%})" if cost else "")
        rows.append([POLICIES[name], amount(cost), share(other.fill_rate), saving])
    return rows


def products_table(products: Sequence[ProductPlan]) -> Table:
    """A row for each product, with its stages from the finished product upstream."""
    rows = [["product", "model", "forecast", "safety stocks", "levels", "cost", "fill rate"]]
    rows[0] += ["achieved"] if products[0].backtest else []
    for each in products:
        row = [each.product, each.model, each.forecast]
        row += [" / ".join(map(amount, values)) for values in (each.safety_stocks, each.levels)]
        row += [amount(each.cost), share(each.fill_rate)]
        rows.append(row + ([share(each.backtest.fill_rate)] if each.backtest else []))
    return rows


def basis(product: ProductPlan, period: str | None) -> list[str]:
    """What was read for this product, and what was made of it."""
    entry, unit = product.to_dict(), period or "period"
    demand, (levels, model) = entry["demand"], choices(entry)
    if product.history is None:
        return [model]
    read = (
        f"History: {count(demand['periods'], unit)}, {demand['first']} to {demand['last']}, mean "
        f"{amount(demand['mean'])} and sd {amount(demand['sd'])}."
    )
    if product.backtest:
        read += f" The first {count(product.backtest.start, unit)} were fitted."
    if product.forecast != "none":
        levels += f" The forecast is {amount(product.expected_demand)} a {unit}."
        model += (
            " That mean is recent demand, and that sd the forecast's error, judged over the "
            f"{count(sum(product.line.exposures), unit)} that the line must look ahead."
        )
    if product.proportional:
        model += " If the forecast rises above that mean, raise the safety stocks in proportion."
    return [read, levels, model]


def replayed(product: ProductPlan, period: str | None) -> list[str]:
    """A sentence on the product's backtest, if it has one."""
    if (replay := product.backtest) is None:
        return []
    achieved = "no demand to fill"
    if replay.fill_rate is not None:
        achieved = f"achieved {share(replay.fill_rate)}"
    return [
        f"Backtest on the last {count(len(replay.demand), period or 'period')}: promised "
        f"{share(replay.promised)}, {achieved}, at a holding cost of {amount(replay.holding_cost)}."
    ]


def totals(plan: Plan) -> list[str]:
    """The cost of all products, what it saves, and how the backtest went."""
    target, unit = plan.fill_rate, plan.period or "period"
    cost = sum(each.holding_cost if target else each.cost for each in plan)
    sentences = [f"Planned {count(len(plan), 'product')} {_goal(plan)} {amount(cost)} a {unit}."]
    if plan.failures:
        sentences.append(f"{count(len(plan.failures), 'more product')} could not be planned.")
    for name, words in POLICIES.items():
        others = [each.alternatives[name] for each in plan if name in each.alternatives]
        fair = [
            (o.saving, o.holding_cost if target else o.cost) for o in others if o.saving is not None
        ]
        saving, theirs = sum(pair[0] for pair in fair), sum(pair[1] for pair in fair)
        parts = [f"it saves {amount(saving)} ({saving / theirs:z.1%})"] if theirs else []
        if missing := len(others) - len(fair):
            parts.append(f"no saving is counted for {count(missing, 'product')} below the target")
        if parts:
            tuned = ", set to reach that fill rate," if target and name != "yours" else ""
            sentences.append(f"Against {words}{tuned} {'; '.join(parts)}.")
    replays = [each.backtest for each in plan if each.backtest]
    if len(replays) > 1 and (mean := overall(replays, target))["products"]:
        sentences.append(
            f"Backtest, averaged over {count(int(mean['products'] or 0), 'product')} with demand: "
            f"promised {share(mean['promised'])}, achieved {share(mean['fill_rate'])}; "
            f"{mean['well_short']:.0%} of them fell more than three points short."
        )
    return sentences


def _goal(plan: Plan) -> str:
    if plan.fill_rate:
        return f"for a fill rate of {100 * plan.fill_rate:.10g}%: holding stock costs"
    line = plan.products[0].line
    charges = {"shortage": line.shortage_cost, "backorder": line.backorder_cost}
    given = listing(f"a {kind} cost of {value:g}" for kind, value in charges.items() if value)
    return f"for {given}: stock and shortages cost"


def key(plan: Plan) -> list[str]:
    """What a reader of the bare tables needs to be told."""
    sentences = [
        "A level counts all that is in process or in stock at its stage and downstream, less what "
        "customers are owed. Quantities are in each stage's own units."
    ]
    if any(min(each.safety_stocks) < 0 for each in plan):
        sentences.append("A stage with a negative safety stock leans on the stock downstream.")
    if any(each.forecast != "none" for each in plan):
        sentences.append("Levels that follow a forecast are for the next run: plan again for each.")
    return sentences


def grouped_notes(plan: Plan) -> list[str]:
    """One sentence for each kind of note, with the products that have it."""
    kinds: dict[str, list[tuple[str, str]]] = defaultdict(list)
    for product in plan:
        for note in product.notes:
            kind = note.partition(":")[0]
            kinds["".join(filter(str.isalpha, kind))].append((product.product, note))
    sentences = []
    for (first, note), *rest in kinds.values():
        also = f" Likewise {listing((name for name, _ in rest), 4)}." if rest else ""
        sentences.append(f"{first}: {note}{also}")
    return sentences
