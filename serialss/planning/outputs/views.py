"""A plan in a notebook. Everything is shown as escaped HTML, since it holds users' text."""

from collections.abc import Iterable, Sequence

import pandas as pd
from IPython.display import HTML, display

from serialss.model.tables import literal
from serialss.planning.inputs import Reading
from serialss.planning.outputs import sections, tables
from serialss.planning.outputs import sentences as words
from serialss.planning.outputs.remarks import failed
from serialss.planning.outputs.sections import Section
from serialss.planning.outputs.sheets import Row
from serialss.planning.pairing import UNNAMED
from serialss.planning.products import ProductPlan
from serialss.planning.results import Plan
from serialss.presentation.book import numbers

MOST_ROWS = 20
"""Of products, and of changes, on the page for a manager."""


def show(*shown: Section, level: int = 4) -> None:
    """Display sections, under headings of this `level`."""
    for section in shown:
        if section.title and section.title != UNNAMED:
            display(HTML(f"<h{level}>{literal(section.title)}</h{level}>"))
        if section.table:
            display(HTML(_html(section.table)))
            numbers(pd.DataFrame(section.table))
        sentences(section.sentences)


def _html(table: Sequence[Row]) -> str:
    columns = []
    for (heading, *cells), is_words in tables.written(table):
        look = ' style="text-align: left"' if is_words else ""
        figures = (f"<td{look}>{literal(cell)}</td>" for cell in cells)
        columns.append([f"<th{look}>{literal(heading)}</th>", *figures])
    head, *body = (f"<tr>{''.join(row)}</tr>" for row in zip(*columns, strict=True))
    return f"<table><thead>{head}</thead><tbody>{''.join(body)}</tbody></table>"


def sentences(items: Iterable[str]) -> None:
    """Display a list of plain sentences, if there are any."""
    if entries := "".join(f"<li>{literal(item)}</li>" for item in items):
        display(HTML(f"<ul>{entries}</ul>"))


def reading(read: Reading) -> None:
    """Display what `check` found, as `--check` prints it."""
    display(HTML(f"<pre>{literal(read.describe(full=True))}</pre>"))


def what_was_read(plan: Plan) -> None:
    """Display the plan's notes, and the products that could not be planned."""
    sentences([*plan.notes, *failed(plan.failures)])


def overview(plan: Plan, level: int = 4) -> None:
    """Display the page for a manager: stock, service, the largest changes, doubts and calendar."""
    show(*sections.overview(plan, MOST_ROWS), level=level)


def changes(plan: Plan) -> None:
    """Display the changes that matter since the plan that was given as `since`."""
    show(*sections.changes(plan.today or plan))


def choices(plan: Plan, most: int = 8) -> None:
    """Display the forecast and model of the first `most` products, with reasons and warnings."""
    for each in plan.products[:most]:
        show(Section(each.product, sentences=[*words.basis(each, plan.period)[1:], *each.notes]))


def stages(product: ProductPlan) -> None:
    """Display what each stage should hold."""
    show(Section(product.product, tables.stages(product)))


def starts(product: ProductPlan) -> None:
    """Display what each stage would start now, and what sets that, if today's stock is known."""
    show(Section(table=tables.starts(product)))


def erp(plan: Plan) -> None:
    """Display a row for each item of a plan that was made with `erp`."""
    show(Section(table=tables.erp(plan.imports)))


def policies(product: ProductPlan, plan: Plan | None = None) -> None:
    """Display the product's plan beside its alternatives."""
    show(Section(table=tables.policies(product)))


def products(plan: Plan, most: int | None = None) -> None:
    """Display a row for each of the first `most` products, and the totals for all."""
    headings = "model", "forecast", "safety stock", "level", "cost", "promised", "in the backtest"
    table = tables.products(plan.products[:most], plan, *headings)
    show(Section("", table, [*words.totals(plan), *words.backtested(plan)]))


def backtests(plan: Plan, most: int | None = None) -> None:
    """Display promised against achieved for the first `most` products."""
    headings = "promised", "likely range", "in the backtest"
    show(Section(table=tables.products(plan.products[:most], plan, *headings)))
