"""How a printed report or a pivot table is built, put as a recipe's totals, fills and blocks."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...messages import Changed, InputError, quote
from ...tables import Table
from ...tables.conditions import Matcher, keep_where
from ...values.cells import fill_down, is_outline, text
from ...values.date_spellings import is_date, is_dated
from ..applying import reports
from ..applying.layout import Field, Layout
from ..applying.roles import find_layout
from ..vocabulary import SUBTOTAL, VAGUE, says_total
from . import totals
from .columns import Columns


def guess_report(columns: Columns) -> None:
    """Decide how to leave the rows of figures alone, each with its labels filled in."""
    table = columns.table
    table.drop(totals.labelled_totals(columns, columns.notes), "totals")
    _refuse_headings(columns)
    reports.drop_remarks(columns)
    _fill_groups(columns)
    if columns.across != "periods":
        table.drop(totals.undated_sums(columns), "totals")
    elif columns.product:
        totals.drop_group_heads(columns)
    for part, field in columns.when.items():
        if part == "year" or _is_outline(field):
            fill(columns, field)
    _guess_blocks(columns)


def _fill_groups(columns: Columns) -> None:
    """Fill the columns, up to the product's, that name each group once."""
    if not columns.product:
        return
    before = columns.fields[: columns.values[0].index]
    labels = [field for field in before if field.kind != "number" or field in columns.product]
    if columns.across and not columns.when and (columns.cells(labels) == "").all(axis=1).any():
        return  # A row with no labels at all may be a total.
    outer = None
    for field in columns.fields[: max(it.index for it in columns.product) + 1]:
        named = field.cells != ""
        inner = outer is not None and named[outer].all() and not named.all()
        if field not in columns.dates and (inner or _is_outline(field)):
            outer = named
            fill(columns, field)


def _is_outline(field: Field) -> bool:
    files = field.table.file
    return "" in field.cells and all(is_outline(field.cells[files == n]) for n in np.unique(files))


def fill(columns: Columns, field: Field) -> None:
    """Read a column's blanks as the cell above them, if it has any."""
    if "" in field.cells and field.key not in columns.recipe.fill_down:
        field.cells[:] = fill_down(field.cells)
        columns.recipe.fill_down.append(field.key)


def _refuse_headings(columns: Columns) -> None:
    """Where a report names each product above its rows, they would be added up, or misnamed."""
    table, first, lone = columns.table, columns.fields[0], reports.lone_cells(columns.table.cells)
    if columns.across or len(lone) < 2 or lone[0] != 0 or first in columns.product:
        return
    if "product" in columns.recipe.given or any(0 <= it.rank < VAGUE for it in columns.product):
        return  # The headings are then of something else, such as customers.
    headings = [text(cell) for cell in first.cells[lone[lone < len(table.rows) - 1]]]
    if len(headings) > 1 and all(re.search(r"[^\W\d_]", h) and not is_date(h) for h in headings):
        raise InputError(
            f"{table.at(0)}: {quote(headings[0])} heads a group of rows. Put each row's product "
            'in a column "product", or delete the headings if they are not products.'
        )


def _guess_blocks(columns: Columns) -> None:
    """Where the same products and periods come again further down, tell the blocks apart."""
    wide = columns.across == "periods"
    if not columns.keys or (columns.headers if wide else len(columns.table.headings) < 2):
        return
    keys, blocks, titles = reports.find_blocks(columns)
    shared = pd.Series(blocks).groupby(keys).transform("nunique") > 1
    if keys.nunique() < 2 or (np.diff(blocks) < 0).any() or shared.mean() < 0.6:
        return
    years = reports.years_in(titles) if wide and not columns.when else []
    yearly = years and not is_dated(columns.values[0].header.removeprefix(f"{years[0]} "))
    columns.recipe.blocks = "years" if yearly else "titles"
    reports.add_blocks(columns)
    columns.fields[-1].kind = "text"


def describe_totals(columns: Columns, whole: Table) -> None:
    """Add to the recipe, for the rows that were dropped as totals, labels that only they have."""
    if "totals" not in columns.table.dropped:
        return
    recipe, report = columns.recipe, find_layout(whole, columns.recipe)
    reports.fill_outlines(report)
    table, matcher = report.table, Matcher(report.table)
    left = np.isin(table.rows, columns.table.dropped["totals"])
    others = ~left & ~reports.named_totals(report, recipe.totals)
    while left.any():
        row = int(left.argmax())
        left[row] = False
        for labels in _descriptions(report, row):
            rows = np.all([matcher(field.index, it) for field, it in labels.items()], axis=0)
            if rows[row] and not (rows & others).any():
                recipe.totals.append({field.key: it for field, it in labels.items()})
                left &= ~rows
                break
        else:
            recipe.last_row_is_total |= not (others & (table.file == table.file[row]))[row:].any()


def _descriptions(report: Layout, row: int) -> Iterator[dict[Field, str]]:
    """Ways to name a row by its labels, the most general first."""
    keys, figures = report.keys, set(report.figures)
    labels = {it: text(it.cells[row]) for it in report.fields if it not in figures}
    labels = {it: labels[it] for it in labels if it in keys or it.kind != "number" or not it.index}
    for field, label in labels.items():
        if partly := SUBTOTAL.fullmatch(label):
            start, end = partly.span(partly.lastindex or 0)
            yield {field: f"{label[:start]}*{label[end:]}"}
        if says_total(label):
            yield {field: label}
    yield from ({field: labels[field]} for field in keys)
    if keys:
        yield from ({field: labels[field] for field in keys}, labels)


def refuse_new_totals(layout: Layout) -> None:
    """A kind of total that a saved recipe has not seen would count everything twice."""
    table, recipe = layout.table, layout.recipe
    labelled = table.rows[totals.labelled_totals(layout, [])]
    if not len(labelled):
        return
    reports.tidy_report(layout)
    keep_where(table, recipe.where, "--where", recipe.asked)
    for row in np.flatnonzero(np.isin(table.rows, labelled)).tolist():
        field = next(it for it in layout.fields if says_total(text(it.cells[row])))
        raise Changed.asking(
            f"{table.at(row)}: {quote(field.cells[row])} looks like a total, and is not among the "
            "recipe's",
            [field.option(f"!={field.cells[row]}", "it is left out")],
        )
