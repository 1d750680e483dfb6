"""Rows that are not plain sales: forecasts, revenue, returns, other units, stock movements."""

import re

import numpy as np
import pandas as pd

from .cells import Floats, Ints, Mask, each, fill_down, text
from .headers import meaning, words
from .layouts import Layout
from .messages import InputError, listing, quote, rows_named
from .table import Table

_MEASURE_HEADER = re.compile(r"measures?|metric|key figures?|variable|values|data")
_NOT_UNITS = re.compile(r"(?:.* )?(?:revenue|turnover|price|cost|margin|stock|inventory)")
_KIND_HEADER = re.compile(r"(?:.* )?(?:type|status|kind)|transaction|movement|belegart")
_RETURN = re.compile(r"(?:sales |customer )?(?:return(?:s|ed)?|refund|credit (?:note|memo))|rma")
_CANCELLED = re.compile(r"cancell?ed|void(?:ed)?|quote|quotation")
_UNIT_HEADER = re.compile(r"unit|uom|u m|(?:sales|base|order) (?:unit|uom)|unit of measure")
_ONE_PIECE = re.compile(r"ea|each|pcs?|pieces?|units?|stk?")


def measure_column(table: Table, layout: Layout) -> int | None:
    """The column that labels each row as "Actual", "Forecast" or "Revenue", if there is one."""
    for column in layout.others(table):
        if len(values := set(table.cells[:5000, column]) | set(table.cells[-5000:, column])) > 20:
            continue
        if not _names_measures(table, layout, column, [text(value) for value in values]):
            continue
        meanings = each(lambda cell: meaning(text(cell)), table.cells[:, column])
        kinds = set(table.cells[meanings == "quantity", column])
        if len(kinds) > 1:
            raise InputError(
                f"{table.source}: rows marked {listing(map(quote, sorted(kinds)))} could each "
                "be the demand. Keep one kind."
            )
        if layout.product == column:
            layout.product = None
        elif layout.product is not None:
            table.cells[:, layout.product] = fill_down(table.cells[:, layout.product])
        other = (meanings != "quantity") & (meanings != "forecast")
        table.drop(other, "neither sales nor forecasts")
        return column
    return None


def _names_measures(table: Table, layout: Layout, column: int, labels: list[str]) -> bool:
    meanings = [meaning(label) for label in labels]
    if "quantity" not in meanings or "forecast" in meanings:
        return "quantity" in meanings
    # Among transactions, "Stock" may be a type of order; in a wide table it is a measure.
    header = words(table.header[column])
    wide = layout.name == "periods-across" and not _UNIT_HEADER.fullmatch(header)
    if column == layout.product or not (wide or _MEASURE_HEADER.fullmatch(header)):
        return False
    return meanings.count("quantity") > 1 or any(_NOT_UNITS.fullmatch(words(x)) for x in labels)


def signed(table: Table, layout: Layout, quantities: Floats) -> Floats:
    """The quantities with sales above zero and returns below it."""
    below, above = (quantities < 0).sum(), (quantities > 0).sum()
    if below > 1 and not above:
        table.notes.append("Every quantity is negative, as issues from stock are, and is a sale.")
        quantities = np.abs(quantities)
    elif below > max(above, 2):
        raise InputError(
            f"{table.at(int((quantities < 0).any(axis=1).argmax()))}: most quantities are negative "
            "like this one, as in a list of stock movements. Export the sales alone."
        )
    for column in _headed(table, layout, _KIND_HEADER):
        name = quote(table.name(column))
        returns = _marked(table, column, _RETURN)
        if (quantities[returns] > 0).any():
            quantities[returns] = -np.abs(quantities[returns])
            table.notes.append(f"{name} marks {rows_named(table.rows[returns])} as returns.")
        if (cancelled := _marked(table, column, _CANCELLED)).any():
            table.notes.append(
                f"Counted as sales although {name} is {quote(table.cells[cancelled, column][0])}: "
                f"{rows_named(table.rows[cancelled])}. Delete any that were not demand."
            )
    return quantities


def mixed_units(table: Table, layout: Layout, products: Ints) -> dict[int, str]:
    """The fault of each product that is counted in more than one unit."""
    faults: dict[int, str] = {}
    for column in _headed(table, layout, _UNIT_HEADER):
        units = each(_unit, table.cells[:, column])
        seen = pd.DataFrame({"product": products, "unit": units})[units != ""].drop_duplicates()
        first = seen.drop_duplicates("product")
        first_rows = dict(zip(first["product"], first.index, strict=True))
        for row, product in seen.drop(first.index)["product"].items():
            other, usual = (quote(table.cells[at, column]) for at in (row, first_rows[product]))
            faults.setdefault(
                product,
                f"{table.at(row)}: {quote(table.name(column))} is {other}, but {usual} in row "
                f"{table.rows[first_rows[product]]}. Give a product's quantities in one unit.",
            )
    return faults


def _unit(cell: str | float) -> str:
    unit = words(text(cell))
    return "each" if _ONE_PIECE.fullmatch(unit) else unit


def _headed(table: Table, layout: Layout, pattern: re.Pattern[str]) -> list[int]:
    return [
        column
        for column in layout.others(table)
        if column != layout.product
        and pattern.fullmatch(words(table.header[column]))
        and table.kind(column) == "text"
    ]


def _marked(table: Table, column: int, pattern: re.Pattern[str]) -> Mask:
    return each(lambda c: bool(pattern.fullmatch(words(text(c)))), table.cells[:, column], bool)
