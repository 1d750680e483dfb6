"""What a plan shows, and in what order. The terminal, a notebook and the report each lay it out."""

from collections.abc import Sequence
from typing import NamedTuple

from serialss.planning.changes import is_small
from serialss.planning.outputs import remarks, sentences, tables
from serialss.planning.outputs.sheets import Row, picked, shown_items
from serialss.planning.pairing import UNNAMED
from serialss.planning.products import ProductPlan
from serialss.planning.reading.messages import count
from serialss.planning.results import Plan

LARGEST = 5
"""How many of the changes from today's safety stocks are shown."""


class Section(NamedTuple):
    """A title, a table and sentences. Any may be empty."""

    title: str = ""
    table: Sequence[Row] = ()
    sentences: Sequence[str] = ()


def overview(plan: Plan, most: int | None = None, *, brief: bool = False) -> list[Section]:
    """The page for a manager, on today's plan if there is one, with at `most` so many rows."""
    now = plan.today or plan
    dates = next((each.held_out for each in now if each.backtest), None)
    title = f"Stock, as planned before {dates['first']}" if dates else "Stock"
    stock = Section(title, tables.stock(now), sentences.headline(now) + sentences.totals(now))
    sections = [stock, service(plan, most)]

    moved = [item for item in shown_items(now) if item.worth(item.change)]
    moved.sort(key=lambda item: -abs(item.worth(item.change) or 0))
    if table := tables.items(moved[:LARGEST], "today", "safety stock", "change", "worth"):
        valued = all(item.unit_cost is not None for item in moved[:LARGEST])
        said = [] if valued else ["With no unit cost, a change is worth what it costs to hold."]
        sections.append(Section("Largest changes of safety stock", table, said))
    sections += changes(now, most)
    if doubts := remarks.doubts(now, brief=brief):
        sections.append(Section("Doubts", sentences=doubts))
    return [*sections, Section("Calendar", sentences=sentences.calendar(now))]


def service(plan: Plan, most: int | None = None) -> Section:
    """Each product's fill rate or, of more than `most`, of those that hold most stock."""
    shown, said = list(plan.today or plan), sentences.backtested(plan)
    if most and len(shown) > most:
        said.insert(0, f"These {most} of {len(shown):,} hold most stock.")
        shown = sorted(shown, key=lambda each: -each.holding_cost)[:most]
    rates = "with today's stocks", "promised", "likely range", "in the backtest"
    table = tables.products(shown, plan, f"demand a {plan.period or 'period'}", *rates)
    return Section("Fill rate by product", table, said)


def changes(plan: Plan, most: int | None = None) -> list[Section]:
    """The changes that matter since an earlier plan, if one was given."""
    if plan.changes is None:
        return []
    sds = {item.item: item.demand_sd or 0.0 for item in plan.items}
    large = [
        picked(vars(each), "item", "cause", "before", "now", "worth")
        for each in plan.changes
        if each.before is None
        or each.now is None
        or not is_small(each.before, each.now, sds[each.item])
    ]
    same = len(sds.keys() - {each.item for each in plan.changes})
    said = f"Of {count(len(sds), 'safety stock')}, {same:,} stay as they were"
    if small := len(plan.changes) - len(large):
        said += f", and {small:,} moved only a little"
    if most and len(large) > most:
        said += f". These are the largest {most} of {len(large):,} changes"
    return [Section("Since the earlier plan", large[:most], [f"{said}."])]


def items(plan: Plan, most: int | None = None) -> Section:
    """A row for each item of today's plan or, of more than `most`, for those that cost most."""
    now = plan.today or plan
    shown, said = shown_items(now), sentences.key(now)
    if most and len(shown) > most:
        some = f"These {most} of {len(shown):,} cost most to hold: --details and --out give all."
        said.insert(0, some)
        shown = sorted(shown, key=lambda item: -item.holding_cost * (item.stock or 0))[:most]
    if now.erp:
        return Section("For the ERP system", tables.erp(shown), said)
    headings = ["safety stock", "today", "level", "start now"]
    headings = headings if most else ["name", "runs", *headings]
    return Section("Items", tables.items(shown, *headings, period=now.period), said)


def details(product: ProductPlan, plan: Plan) -> list[Section]:
    """All about one product of today's plan but its family's parts, with any backtest in `plan`."""
    name, said = product.product, sentences.basis(product, plan.period)
    own = []
    if len(product.family) < 2:
        said = [*sentences.converted(product, plan.period), *said]
        own = [tables.stages(product), tables.coming(product, plan.period), tables.starts(product)]
    tried = plan[name] if plan.today and name in plan else product
    return [
        Section("" if name == UNNAMED else name, sentences=said),
        *(Section(table=table) for table in own if table),
        Section("", tables.policies(product), sentences.replayed(tried, plan.period)),
    ]
