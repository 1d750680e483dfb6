"""Any layout to one long table, with an entry for each cell of sales or of forecasts."""

import datetime
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...messages import Changed, Choice, InputError, count, quote
from ...values.cells import Floats, Ints, Mask, combined, distinct, text
from ...values.date_columns import Dates, read_dates
from ...values.numbers import MARKS, Evidence, is_blank, is_unknown, to_number
from ..records import RowGroup
from .dates import dates_across, dates_down
from .layout import Layout
from .products import Products, find_products
from .rows import rows_marked
from .unknowns import stock_outs

_THIN = 0.6  # Of the history's rate, below which dates after today hold only orders to come.


@dataclass
class Figures:
    """The long table, as parallel arrays. Indexing it selects some entries."""

    row: Ints  # With the column, where its cell is in the table.
    column: Ints
    product: Ints
    date: Ints
    dated: Mask
    value: Floats  # NaN for a blank.
    forecast: Mask  # Or else it is of sales.
    cutoff: Floats  # The last date known when a forecast was made, or NaN.
    vague: Mask  # Its cell is like "n/a".
    out: Mask  # Of stock.
    marked: Mask  # As unknown, by the caller.

    def __getitem__(self, which: Mask) -> "Figures":
        if which.all():
            return self
        return Figures(**{name: array[which] for name, array in vars(self).items()})

    @property
    def sold(self) -> Mask:
        """The entries that give a quantity of sales."""
        return ~np.isnan(self.value) & ~self.forecast

    def firsts(self) -> Iterator[tuple[int, int, int]]:
        """Each product, with the row and the column of its first entry."""
        products, first = np.unique(self.product, return_index=True)
        return zip(products, self.row[first], self.column[first], strict=True)

    def tally(self, which: Mask, what: str, *, kept: bool) -> list[RowGroup]:
        """The sales among some entries as a group of rows, if there are any."""
        which = which & self.sold
        rows = int(np.count_nonzero(np.bincount(self.row[which])))
        return [RowGroup(what, rows, float(self.value[which].sum()), kept)] if rows else []


@dataclass
class Entries:
    """A table's figures, what their codes stand for, and those that were left out."""

    layout: Layout
    figures: Figures
    products: Products
    dates: Dates
    left_out: list[RowGroup] = field(default_factory=list)

    @property
    def long(self) -> bool:
        """Whether an absent row means no sales."""
        return self.layout.recipe.layout == "long" and bool(self.layout.when)

    def leave_out(self, which: Mask, why: str) -> None:
        """Drop some entries, and record their sales."""
        if which.any():
            self.left_out += self.figures.tally(which, why, kept=False)
            self.figures = self.figures[~which]

    def used_dates(self) -> Dates:
        """The entries' dates, as far as they show the history's rhythm."""
        used = ~np.isnan(self.figures.value) | self.figures.out
        valid = used if self.long and used.any() else self.figures.dated
        return replace(self.dates, numbers=self.figures.date, valid=valid)

    def not_a_number(self, row: int, column: int) -> str:
        """What to say of a cell that should hold one."""
        field = self.layout.fields[column]
        return (
            f"{field.table.at(row)}, column {field}: {quote(text(field.cells[row]))} is not a "
            "number. Write the quantity, or 0 if there was none"
        )


def read_entries(layout: Layout, *, only_forecasts: bool = False) -> Entries:
    """Unpivot the rows that remain in a table.

    With `only_forecasts`, a product's figures are all forecasts unless some are marked as such.
    """
    table, products = layout.table, find_products(layout)
    foreseen, returns = rows_marked(layout, "forecast"), rows_marked(layout, "return")
    for kind, rows in (("returns", returns), ("forecasts", foreseen)):
        if rows.any():
            layout.note(f"Marked as {kind}: {table.rows_named(rows)}.")
    forecast = foreseen[:, None] | [layout.roles[it] == "forecast" for it in layout.figures]
    values, vague, worded = _numbers(layout)
    if layout.recipe.sales == "negative":
        layout.note("Sales are negative, as issues from stock are, and were read as demand.")
        values = np.where(forecast, values, 0 - values)
    values = np.where(returns[:, None] & ~forecast, -np.abs(values), values)
    of_rows = np.broadcast_to(products.codes[:, 0], len(table.rows))
    wide = layout.across == "periods"
    dates = dates_across(layout) if wide else dates_down(layout, 2 * of_rows + foreseen)
    cutoffs = np.array([np.nan])
    for it in layout.having("cutoff"):
        made = read_dates(it.cells, None, layout.recipe.date_order, table.at)
        cutoffs = np.where(made.valid, made.numbers, np.nan)
    grids: dict[str, NDArray[Any]] = {  # Each goes by row, by column, or by cell.
        "row": np.arange(len(table.rows))[:, None],
        "column": np.array([it.index for it in layout.figures]),
        "product": products.codes,
        "date": dates.numbers,
        "dated": dates.valid,
        "value": values,
        "forecast": forecast,
        "cutoff": cutoffs[:, None],
        "vague": vague,
        "out": stock_outs(layout, of_rows, values)[:, None] & ~forecast,
        "marked": rows_marked(layout, "unknown")[:, None],
    }
    figures = Figures(**{k: np.broadcast_to(v, values.shape).reshape(-1) for k, v in grids.items()})
    if only_forecasts:
        marked = np.isin(figures.product, figures.product[figures.forecast])
        figures.forecast = figures.forecast | ~marked
    entries = Entries(layout, figures, products, dates)
    _fail_dates(entries)
    _fail_words(entries, figures[worded.ravel()])
    entries.leave_out(~figures.dated, "with no date that could be read")
    _drop_orders_to_come(entries)
    if layout.having("cutoff"):
        figures = entries.figures
        again = pd.Index(combined([figures.product, figures.date, figures.sold])).duplicated()
        entries.leave_out(figures.sold & again, "again, for another cutoff")
    return entries


def _numbers(layout: Layout) -> tuple[Floats, Mask, Mask]:
    """The figures, the cells like "n/a", and those with other words. A merged one counts once."""
    codes, values = distinct(layout.cells(layout.figures))
    shown = Evidence() if layout.recipe.decimal else Evidence.of(values)
    if shown.doubtful and not shown.mark:
        raise Changed.asking(
            f"{layout.table.source}: the recipe has no decimal mark for {quote(shown.doubtful)}",
            [Choice("--decimal", it, (f"{to_number(shown.doubtful, it):g}",)) for it in MARKS],
        )
    mark = layout.recipe.decimal or shown.mark or "point"
    numbers = np.array([to_number(value, mark) for value in values], dtype=float)
    vague = np.array(list(map(is_unknown, values)))
    worded = np.isnan(numbers) & ~vague & ~np.array(list(map(is_blank, values)))
    numbers = numbers[codes]
    numbers[layout.table.merged([it.index for it in layout.figures])] *= 0
    return numbers, vague[codes], worded[codes]


def _fail_dates(entries: Entries) -> None:
    """A figure with no date fails its product, or the file if its row is every product's."""
    layout, figures = entries.layout, entries.figures
    dates = sorted(layout.dates, key=lambda field: field.index)
    for product, row, _ in figures[~figures.dated & ~np.isnan(figures.value)].firsts():
        cell = " ".join(text(field.cells[row]) for field in dates).strip()
        cause = f"{quote(cell)} is not a date like the others" if cell else "the date is blank"
        fault = f"{cause}. Correct it, or delete the row."
        if "week" in layout.when and re.search(r"\d{4}\D+(0?0|5[34])$", cell):
            fault = f"{quote(cell)} is not an ISO week. Give each week's date instead."
        if not entries.long:
            raise InputError(f"{layout.table.at(row)}: {fault}")
        entries.products.fail(product, f"{layout.table.at(row)}: {fault}")


def _fail_words(entries: Entries, worded: Figures) -> None:
    """Fail the products that have words for a figure."""
    for product, row, column in worded.firsts():
        has_mark = re.fullmatch(r"[-\d]+[.,][\d.,]+", text(entries.layout.table.cells[row, column]))
        mend = ", with the same decimal mark as the rest." if has_mark else "."
        entries.products.fail(product, entries.not_a_number(row, column) + mend)


def _drop_orders_to_come(entries: Entries) -> None:
    """Leave out the orders that lie beyond the history: open ones, or a thin tail after today."""
    layout, figures = entries.layout, entries.figures
    sold, days = figures.sold, figures.date
    is_open, coming = sold & rows_marked(layout, "open")[figures.row], np.zeros_like(sold)
    if is_open.any() and (sold & ~is_open).any():
        later = is_open & (days > days[sold & ~is_open].max())
        if later.sum() <= sold.sum() / 2:  # Otherwise "confirmed" is simply how sales are marked.
            coming = later
        if counted := int((is_open & ~coming).sum()):
            layout.note(f"Counted {count(counted, 'open order')} dated within the history.")
    future = sold & ~coming & (days > datetime.date.today().toordinal())
    past = sold & ~coming & ~future
    if future.any() and past.any():

        def rates(which: Mask, after: int) -> Floats:
            totals = np.abs(figures.value[which]).sum(), len(np.unique(days[which]))
            return np.array(totals) / (days[which].max() - after)

        thin = rates(future, days[past].max()) < _THIN * rates(past, days[past].min() - 1)
        if thin.any() and not layout.recipe.keep_partial:
            coming |= future
            layout.note("Dates after today are thinly filled (--keep-partial keeps them).")
        else:
            layout.note("Some quantities are dated after today, and were read as sales.")
    if coming.any():
        rows = layout.table.rows_named(np.unique(figures.row[coming]))
        layout.note(f"Left out orders still to come, which are not history: {rows}.")
        entries.leave_out(coming, "orders still to come")
