"""Totals among the rows and columns, found by their labels and by their arithmetic."""

import numpy as np

from .cells import Cell, Floats, Mask, distinct, text
from .headers import PARTLY_TOTAL, STATISTIC, TOTAL, words
from .layouts import Layout
from .table import Table


def drop_labelled_totals(table: Table, layout: Layout) -> None:
    """Leave out rows labelled "Total" or "Widget total", but not a product "Total Care"."""
    keys = [*layout.when.values(), *([] if layout.product is None else [layout.product])]
    incomplete = (table.cells[:, keys] == "").any(axis=1)
    totals = np.zeros(len(table.rows), dtype=bool)
    labels = set(range(len(table.header))) - set(layout.values) - set(layout.forecasts.values())
    for column in labels:
        if column not in keys and table.kind(column) == "number":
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
        totals |= sure[codes] | (likely[codes] & incomplete)
    table.drop(totals, "totals")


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
