"""A plan in sentences, and the forms of its numbers. All are plain text."""

import math
from collections import defaultdict
from collections.abc import Iterable
from typing import TYPE_CHECKING

from serialss.methods.scope import supports
from serialss.model import Line
from serialss.planning import forecasting
from serialss.planning.backtest import overall
from serialss.planning.products import Alternative, ProductPlan
from serialss.planning.reading.messages import count, listing
from serialss.planning.reading.values.durations import DAYS

if TYPE_CHECKING:
    from serialss.planning.results import Plan

POLICIES = {
    "yours": "today's stocks",
    "rule of thumb": "the rule of thumb",
    "algorithm": "the paper's algorithm",
}
"""What each of a plan's alternatives is called."""


def called(name: str, products: Iterable[ProductPlan]) -> str:
    """An alternative's name. The paper's algorithm is for lines: a network has its rule alone."""
    on_lines = all(isinstance(each.line, Line) for each in products)
    if name == "algorithm" and not on_lines:
        return "finished goods only"
    return POLICIES.get(name, name)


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


def shares(*rates: float) -> str:
    """Several fill rates: one figure if they are close, and otherwise their range."""
    low, high = min(rates), max(rates)
    return f"{share(low)} to {share(high)}" if high - low > 0.004 else share((low + high) / 2)


def part(value: float, whole: float) -> str:
    """An amount, with its share of the `whole`."""
    return amount(value) + (f" ({value / whole:z.1%})" if whole else "")


def minimised(product: ProductPlan, policy: ProductPlan | Alternative) -> float:
    """What the plan minimises: holding cost for a fill rate, and otherwise total cost."""
    return policy.holding_cost if product.target_fill_rate else policy.cost


def saved(product: ProductPlan, other: Alternative) -> tuple[float, float]:
    """What the plan saves against `other` at equal service, and then by changing the service."""
    equal = other.saving_at_equal_service or 0.0
    return equal, round(minimised(product, other) - minimised(product, product) - equal, 9)


def basis(product: ProductPlan, period: str | None) -> list[str]:
    """What was read for this product, and what was made of it."""
    entry, unit = product.to_dict(), period or "period"
    demand, (levels, model) = entry["demand"], forecasting.choices(entry)
    if product.history is None:
        return [model]
    read = (
        f"History: {count(demand['periods'], unit)}, {demand['first']} to {demand['last']}, mean "
        f"{amount(demand['mean'])} and sd {amount(demand['sd'])}."
    )
    if unknown := demand["unknown_periods"]:
        read += f" That leaves out {count(unknown, unit)} of unknown demand."
    if product.backtest:
        read += f" The first {count(product.backtest.start, unit)} were fitted."
    if product.forecast != "none":
        levels += f" It expects {amount(product.expected_demand)} a {unit} over the line's horizon."
        model += " That sd is the forecast's error."
        if abs(entry["model"]["mean"] - product.expected_demand) > 0.05 * product.expected_demand:
            model += " The mean is typical demand, and serves only to size the safety stocks."
    if product.proportional:
        model += " If the forecast rises above that mean, raise the safety stocks in proportion."
    return [read, levels, model, *forecasting.outlook_sentences(entry, period)]


def converted(product: ProductPlan, period: str | None) -> list[str]:
    """A short line in the model's terms, to check against its file."""
    intervals, leads, costs = (
        ", ".join(f"{getattr(stage, key):.4g}" for stage in product.stages)
        for key in ("interval", "lead_time", "holding_cost")
    )
    kind = "unit costs" if product.costs_are == "value" else "holding costs"
    said = f"intervals {intervals}; lead times {leads}; {kind} {costs}"
    return [f"Line, in {period or 'period'}s: {said}."] if len(product.stages) <= 12 else []


def replayed(product: ProductPlan, period: str | None) -> list[str]:
    """A sentence on the product's backtest, if it has one."""
    if (replay := product.backtest) is None:
        return []
    achieved = "no demand to fill"
    if replay.fill_rate is not None:
        achieved = f"achieved {share(replay.fill_rate)}"
    return [
        f"Backtest from {product.held_out['first']}, on the last "
        f"{count(len(replay.demand), period or 'period')}: promised {share(replay.promised)}, "
        f"{achieved}, at a holding cost of {amount(replay.holding_cost)}."
    ]


def backtested(plan: "Plan") -> list[str]:
    """How the backtest went over all products, with its dates."""
    if not (tried := [each for each in plan if each.backtest]):
        return []
    longest = max(tried, key=lambda each: len(each.backtest.demand) if each.backtest else 0)
    mean = overall([each.backtest for each in tried if each.backtest], plan.common_target)
    dates = "Backtest: planned from the sales before {first}, and replayed to {last}"
    dates = dates.format(**longest.held_out)
    if (products := int(mean["products"] or 0)) < 2:
        return [f"{dates}."]
    return [
        f"{dates}. Averaged over {count(products, 'product')} with demand, it promised "
        f"{share(mean['promised'])} and achieved {share(mean['fill_rate'])}; "
        f"{round((mean['well_short'] or 0) * products) or 'none'} fell over three points short."
    ]


def totals(plan: "Plan") -> list[str]:
    """What was planned, what it costs, and what it saves."""
    sentences = [f"Planned {count(len(plan), 'product')} {_goal(plan)}."]
    if shared := [item for each, i in plan.stocks if (item := each.stages[i]).products[1:]]:
        users = {name for item in shared for name in item.products}
        sentences.append(
            f"{'They' if len(users) == len(plan) else f'{len(users):,} of them'} share "
            f"{count(len(shared), 'part')}, with one stock for each."
        )
    if plan.failures:
        sentences.append(f"{count(len(plan.failures), 'more product')} could not be planned.")
    return sentences + [sentence for name in POLICIES for sentence in against(plan, name)]


def against(plan: "Plan", name: str) -> list[str]:
    """A sentence that keeps the gain in efficiency apart from any change of service."""
    pairs = [(each, each.alternatives[name]) for each in plan if name in each.alternatives]
    pairs = [pair for pair in pairs if pair[1].saving_at_equal_service is not None]
    if not (theirs := sum(minimised(*pair) for pair in pairs)):
        return []
    equal, rest = map(sum, zip(*(saved(*pair) for pair in pairs), strict=True))
    who = called(name, plan)
    if len(pairs) < len(plan):
        who += f", for {count(len(pairs), 'product')},"
    elif name != "yours" and all(each.target_fill_rate for each in plan):
        who += ", at the same target,"
    gain = f"saves {part(equal, theirs)}" if equal >= 0 else f"costs {part(-equal, theirs)} more"
    errors: dict[object, float] = defaultdict(float)
    for each, other in pairs:
        errors[each.family or each.product] += other.saving_stderr
    if abs(equal) < 2 * math.hypot(*errors.values()):
        gain = "costs the same, within sampling error,"
    sentence = f"Against {who} it {gain} at equal service."
    if rest:
        before = shares(*(other.fill_rate for _, other in pairs))
        after = shares(*(each.fill_rate for each, _ in pairs))
        move = f"the fill rate from {before} to {after}"
        if " to " in before + after:
            move = f"its fill rates, {before}, to the plan's"
        verb = "saves" if rest > 0 else "costs"
        sentence += f" Apart from that, taking {move} {verb} {part(abs(rest), theirs)}."
    return [sentence]


def _goal(plan: "Plan") -> str:
    first, unit = plan.products[0], plan.period or "period"
    cost = amount(sum(minimised(each, each) for each in plan))
    if not any(each.target_fill_rate for each in plan):
        return f"for the least cost: stock and shortages cost {cost} a {unit}"
    goal = "their own service levels"
    if target := plan.common_target:
        goal = f"a fill rate of {100 * target:.10g}%"
    if first.costs_are == "value":
        return f"for {goal}: the stock is worth {cost} on average"
    unit = "year" if first.costs_are == "yearly" else unit
    return f"for {goal}: holding stock costs {cost} a {unit}"


def when(interval: float, first_run: float, period: str | None) -> str:
    """A calendar in words, such as "every 2 weeks from week 1". Times count from 0."""
    unit = period or "period"
    if not (interval.is_integer() and first_run.is_integer()) and period not in (None, "day"):
        days = DAYS[str(period)]
        often = f"{interval * days:.3g} days" if interval != 1 else unit
        start = f" from day {first_run * days:.3g}" if first_run else ""
    else:
        often = unit if interval == 1 else f"{interval:.3g} {unit}s"
        start = f" from {unit} {first_run:.3g}" if first_run or interval > 1 else ""
    return f"every {often}{start}"


def calendar(plan: "Plan", most: int = 4) -> list[str]:
    """When the plan assumes that each item runs."""
    groups: dict[str, list[str]] = defaultdict(list)
    for item in plan.items:
        groups[when(item.interval, item.first_run, plan.period)].append(item.item)
    if len(groups) == 1:
        return [f"The plan assumes that everything runs {next(iter(groups))}."]
    ranked = sorted(groups.items(), key=lambda group: -len(group[1]))
    told = [f"{words}: {listing(items, 3)}" for words, items in ranked[:most]]
    if rest := sum(len(items) for _, items in ranked[most:]):
        told.append(f"on other days: {rest:,} more")
    return [
        f"Runs {'; '.join(told)}.",
        "Times count from 0. The levels depend on this calendar: if yours differs, give the bill a "
        'column "first run".',
    ]


def key(plan: "Plan") -> list[str]:
    """What a reader of the bare tables needs to be told."""
    level = (
        "A level counts all that is in process or in stock, as the item or inside what it goes "
        "into, less what customers are owed."
    )
    said = [] if plan.erp else [level]
    if any((item.safety_stock or 0) < 0 for item in plan.items):
        said.append("A negative safety stock leans on the stock downstream; --erp allows none.")
    if not all(supports("the exact method", each.network or each.line) for each in plan):
        said.append("Figures for assemblies and for limits on supply are mostly simulated.")
    if any(each.forecast != "none" for each in plan):
        said.append("Levels that follow a forecast are for the next run: plan again for each.")
    return said


def headline(plan: "Plan") -> list[str]:
    """What the stock is worth today, and what it could be at the same service."""
    today = [each.alternatives["yours"] for each in plan if "yours" in each.alternatives]
    if not (now := sum(t.stock_value or 0 for t in today)):
        return []
    best = amount(sum(t.matched_stock_value or 0 for t in today))
    capped = [t.matched_fill_rate for t in today if t.matched_fill_rate != t.fill_rate]
    limit = f", counting no fill rate above {share(capped[0])}" if capped else ""
    return [f"Today's service takes stock worth {amount(now)}, and could be had for {best}{limit}."]
