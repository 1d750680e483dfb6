"""Totals among the rows and columns, found by their labels and by their arithmetic."""

import numpy as np
import pandas as pd

from .cells import Cell, Floats, Mask, distinct, text
from .headers import PARTLY_TOTAL, STATISTIC, TOTAL, words
from .layouts import Layout
from .messages import quote, rows_named
from .numbers import Evidence, to_numbers
from .table import Table


def drop_labelled_totals(table: Table, layout: Layout) -> None:
    """Leave out rows labelled "Total" or "Widget total", but not a product "Total Care"."""
    keys = [*layout.when.values(), *([] if layout.product is None else [layout.product])]
    incomplete = (table.cells[:, keys] == "").any(axis=1)
    totals = np.zeros(len(table.rows), dtype=bool)
    labels = set(range(len(table.header))) - set(layout.values) - set(layout.forecasts.values())
    for column in labels:
        if column not in (0, *keys) and table.kind(column) == "number":
            continue
        codes, values = distinct(table.cells[:, column])
        names = [_label(value) for value in values]
        known = set(names)
        is_time = column in layout.when.values()
        # A product that is called "Total" and stands alone is the series itself.
        if len(values) == 1 and not is_time:
            continue
        sure, likely = np.zeros((2, len(values)), dtype=bool)
        for index, name in enumerate(names):
            if TOTAL.fullmatch(name) or (is_time and STATISTIC.fullmatch(name)):
                sure[index] = True
            elif partly := PARTLY_TOTAL.fullmatch(name):
                likely[index] = True
                rest = partly[1] or partly[2]
                sure[index] = is_time or (rest in known and (bool(partly[2]) or column in keys))
        if column == layout.product and layout.name == "long":
            # "Colgate Total" has dated rows of its own; a subtotal has no date.
            sure &= ~likely
        marked = sure[codes]
        if column not in keys and layout.when and _are_sales(table, layout, marked & ~incomplete):
            table.notes.append(
                f"Read {rows_named(table.rows[marked & ~incomplete])} as sales: "
                f"{quote(table.name(column))} suggests totals, but the other rows do not add up "
                "to them."
            )
            marked &= incomplete
        totals |= marked | (likely[codes] & incomplete)
    table.drop(totals, "totals")


def _are_sales(table: Table, layout: Layout, marked: Mask) -> bool:
    """Whether dated rows marked "Total" are sales, as to a customer of that name.

    True totals are, nearly always, the sum or the mean of their product's other rows that day.
    """
    if not marked.any() or len(layout.values) > 1:
        return False
    keys = list(layout.when.values())
    if layout.product is not None:
        keys.append(layout.product)
        if set(table.cells[marked, layout.product]).isdisjoint(
            table.cells[~marked, layout.product]
        ):
            return False
    cells = table.cells[:, layout.values[0]]
    amounts = pd.Series(to_numbers(cells, Evidence.of(distinct(cells)[1]).mark or "point"))
    by = [distinct(table.cells[:, key])[0] for key in keys]
    stated = amounts.where(marked).groupby(by).transform("sum")[marked]
    rest = amounts.where(~marked).groupby(by)
    sums, means = rest.transform("sum")[marked], rest.transform("mean")[marked]
    # With several levels of subtotal, one level's rows are among the rest of another's.
    fits = [np.isclose(stated * n, sums * m, 0.01) for n in (1, 2, 3) for m in (1, 2)]
    return bool(np.mean(np.any([*fits, np.isclose(stated, means, 0.01)], axis=0)) < 0.7)


def _label(cell: Cell) -> str:
    name = text(cell)
    return "" if name[:1].isdigit() and name[-1:].isdigit() else words(name)


def summing(values: Floats, names: list[str], *, last_too: bool) -> Mask:
    """Which rows of `values` add up others.

    A row with no name, or with "total" in it, is a total if it adds up all the others or a
    block just above it. With `last_too`, so is a last row of any name that adds up the rest.
    """
    amounts = np.nan_to_num(values)
    totals = np.zeros(len(amounts), dtype=bool)
    for index, name in enumerate(names):
        suspect = not name or bool(PARTLY_TOTAL.fullmatch(words(name)))
        row = amounts[index]
        if not (suspect or (last_too and index == len(names) - 1)) or not row.any():
            continue
        others = ~totals & (np.arange(len(names)) != index)
        if suspect:
            above = amounts[max(0, index - 2000) : index][others[max(0, index - 2000) : index]]
            blocks = np.cumsum(above[::-1], axis=0)
            totals[index] = np.isclose(blocks, row).all(axis=1).any()
        if not totals[index] and (suspect or (others.sum() > 1 and len(set(row)) > 3)):
            totals[index] = np.allclose(amounts[others].sum(axis=0), row)
    return totals
