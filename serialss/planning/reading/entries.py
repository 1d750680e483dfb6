"""Any layout to one form: entries of a product, a date, a quantity and a forecast."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from .cells import (
    Cells,
    Floats,
    Ints,
    Mask,
    distinct,
    each,
    fill_down,
    is_outline,
    one_spelling,
    text,
)
from .dates import Dates
from .headers import PARTLY_TOTAL, meaning, suggests_money, words
from .layouts import Layout
from .messages import InputError, listing, quote
from .numbers import is_blank, is_unknown
from .options import Options
from .row_kinds import measure_column, mixed_units, signed
from .spellings import is_date
from .table import Table
from .totals import drop_labelled_totals, summing
from .when import dates_across, dates_down

NO_PRODUCT = "(no product)"


@dataclass
class Entries:
    """Parallel arrays with one item for each cell of demand. NaN stands for a blank."""

    names: list[str]
    products: Ints
    dates: Dates
    quantities: Floats
    forecasts: Floats
    failures: dict[str, str]
    unknowns: list[tuple[int, str]]  # Entries like "n/a", with the fault if they are mid-history.


def read_entries(table: Table, layout: Layout, options: Options) -> Entries:
    """Read the cells that a layout points to. What is left out goes into the table's notes."""
    drop_labelled_totals(table, layout)
    _drop_remarks(table, layout)
    measure = measure_column(table, layout)
    several_rows_each = layout.name == "long" or layout.when
    if layout.product is not None and several_rows_each:
        _fill_outline(table, layout.product)
    columns = [*layout.values, *layout.forecasts.values()]
    numbers = table.numbers(columns, options.decimal, "--decimal")
    numbers = _drop_sums(table, layout, numbers, columns)
    shape = len(table.rows), len(layout.values)
    quantities, forecasts = numbers[:, : shape[1]].copy(), np.full(shape, np.nan)
    columns = [*layout.values, *layout.forecasts.values()]
    owners = [*range(shape[1]), *map(layout.values.index, layout.forecasts)]
    forecasts[:, owners[shape[1] :]] = numbers[:, shape[1] :]
    foreseen = np.zeros(shape[0], dtype=bool)
    if measure is not None:
        foreseen = each(lambda c: meaning(text(c)) == "forecast", table.cells[:, measure], bool)
        forecasts[foreseen], quantities[foreseen] = quantities[foreseen], np.nan
        if foreseen.any():
            table.notes.append(f"{quote(table.name(measure))} marks which rows are forecasts.")
    quantities = signed(table, layout, quantities)

    names, products, failures = _products(table, layout, shape, measure)
    if layout.name != "products-across":
        for product, fault in mixed_units(table, layout, products[:, 0]).items():
            failures.setdefault(names[product], fault)
    if layout.name == "periods-across":
        dates = dates_across(table, layout, options)
    else:
        dates = dates_down(table, layout, options, products[:, 0] * 2 + foreseen)
        for row in np.flatnonzero(~dates.valid[:: shape[1]]).tolist():
            _fail_date(table, layout, row, names[products[row, 0]], failures)

    unknowns = []
    rows, places = np.nonzero(np.isnan(numbers))
    cells = table.cells[rows, np.array(columns)[places]]
    for index in np.flatnonzero(~each(is_blank, cells, bool)):
        row, place, cell = int(rows[index]), int(places[index]), cells[index]
        name = names[products[row, owners[place]]]
        if name in failures:
            continue
        fault = (
            f"{table.at(row)}, column {quote(table.name(columns[place]))}: {quote(text(cell))} is "
            "not a number. Write the quantity, or 0 if there was none"
            + (", with the same decimal mark as the rest." if _has_mark(text(cell)) else ".")
        )
        if not is_unknown(cell):
            failures[name] = fault
        elif place < shape[1] and not foreseen[row]:
            unknowns.append((row * shape[1] + place, fault))
    _note_columns(table, layout, measure)
    return Entries(
        names, products.ravel(), dates, quantities.ravel(), forecasts.ravel(), failures, unknowns
    )


def _fill_outline(table: Table, column: int) -> None:
    if is_outline(table.cells[:, column]):
        table.cells[:, column] = fill_down(table.cells[:, column])
        table.notes.append("Rows with a blank product belong to the product above them.")


def _has_mark(cell: str) -> bool:
    return bool(re.fullmatch(r"[-\d]+[.,][\d.,]+", cell))


def _drop_remarks(table: Table, layout: Layout) -> None:
    """Leave out footers and section titles: a lone cell of words in a row of its own."""
    if len(table.header) == 1:
        return
    lone = np.flatnonzero((table.cells != "").sum(axis=1) == 1)
    _refuse_headings(table, layout, lone)
    outline = layout.product is not None and is_outline(table.cells[:, layout.product])
    remarks = np.zeros(len(table.rows), dtype=bool)
    for row in lone:
        column = int((table.cells[row] != "").argmax())
        cell = text(table.cells[row, column])
        if column in layout.when.values():
            remarks[row] = bool(re.search(r"[^\W\d_]{4,}.* \S+ |^\D{10,}", cell))
        elif column == layout.product and layout.name == "long":
            remarks[row] = not outline
        elif column == layout.product:
            remarks[row] = cell.count(" ") > 2  # Anything shorter is a product with no figures.
        elif column in layout.values:
            remarks[row] = row == len(remarks) - 1 and bool(re.search(r"[^\W\d_]{4,} ", cell))
        else:
            remarks[row] = column not in layout.forecasts.values()
    table.drop(remarks, "text with no quantities")


def _refuse_headings(table: Table, layout: Layout, lone: Ints) -> None:
    """Where a report names each product above its rows, they would add up to one series."""
    if layout.name != "column" or len(lone) < 2 or lone[0] != 0:
        return
    headings = [text(cell) for cell in table.cells[lone[lone < len(table.rows) - 1], 0]]
    if len(headings) > 1 and all(re.search(r"[^\W\d_]", h) and not is_date(h) for h in headings):
        raise InputError(
            f"{table.at(0)}: {quote(headings[0])} heads a group of rows. Put each row's product "
            'in a column "product", or delete the headings to read one series.'
        )


def _drop_sums(table: Table, layout: Layout, numbers: Floats, columns: list[int]) -> Floats:
    """Leave out totals that their labels did not give away."""
    values = numbers[:, : len(layout.values)]
    totals: Mask = np.zeros(len(values), dtype=bool)
    if layout.name == "periods-across" and layout.product is not None:
        names = [text(cell) for cell in table.cells[:, layout.product]]
        totals = summing(values, names, last_too=len(names) > 3)
    elif layout.when and layout.name != "periods-across":
        undated = (table.cells[:, list(layout.when.values())] == "").all(axis=1)
        if undated.any() and undated.mean() < 0.3:
            totals = summing(values, ["" if it else "dated" for it in undated], last_too=False)
        if layout.product is not None:
            # A row that names a product can only be that product's total.
            named = table.cells[:, layout.product]
            for row in np.flatnonzero(totals & (named != "")):
                if (own := (named == named[row]) & ~undated).any():
                    totals[row] = np.allclose(np.nansum(values[own], axis=0), values[row])
    elif len(values) > 4 and not layout.when:
        totals = summing(values, ["row"] * len(values), last_too=values.shape[1] > 3)
        last, rest = np.nan_to_num(values[-1]), np.nan_to_num(values[:-1])
        totals[-1] |= np.count_nonzero(rest) > 3 and np.allclose(rest.sum(axis=0), last)
    table.drop(totals, "the sum of other rows")
    numbers = numbers[~totals]
    if layout.name == "products-across":
        names = [table.name(column) for column in layout.values]
        sums = summing(values[~totals].T, names, last_too=len(names) > 3)
        layout.values = [c for c, is_sum in zip(layout.values, sums, strict=True) if not is_sum]
        layout.forecasts = {c: f for c, f in layout.forecasts.items() if c in layout.values}
        kept = {*layout.values, *layout.forecasts.values()}
        numbers = numbers[:, [column in kept for column in columns]]
    return numbers


def _products(
    table: Table, layout: Layout, shape: tuple[int, int], measure: int | None
) -> tuple[list[str], Ints, dict[str, str]]:
    """The products' names, each entry's product, and the names that are at fault."""
    failures = {}
    labels: Cells
    if layout.name in ("column", "products-across"):
        headers = [table.name(c) if table.header_row else "" for c in layout.values]
        if not table.header_row:
            headers = ["demand"] if shape[1] == 1 else [table.name(c) for c in layout.values]
        if layout.name == "column" and meaning(headers[0]) == "quantity":
            headers = [headers[0].lower()]
        labels = np.array([headers], dtype=object)
        for name, times in Counter(headers).items():
            if times > 1:
                failures[name] = (
                    f"{table.source}, row {table.header_row}: {times} columns are headed "
                    f"{quote(name)}. Rename them, or add them into one."
                )
    elif layout.product is not None:
        labels = each(text, table.cells[:, [layout.product]])
        if layout.name == "long":
            labels, notes = one_spelling(labels)
            table.notes += notes
        if (blank := labels[:, 0] == "").any():
            labels[blank] = NO_PRODUCT
            failures[NO_PRODUCT] = (
                f"{table.at(int(blank.argmax()))}: {quote(table.name(layout.product))} is blank. "
                "Name the product, or pass --layout column to add all rows into one series."
            )
    elif layout.when or measure is not None or shape[0] == 1:
        labels = np.array([["demand"]], dtype=object)
    else:
        labels = np.array([[f"row {row}"] for row in table.rows], dtype=object)
    codes, values = distinct(labels)
    names = [str(value) for value in values]
    folded = Counter(map(words, names))
    if alike := [quote(name) for name in names if folded[words(name)] > 1]:
        table.notes.append(f"{listing(alike)} are spelt almost alike, and were kept apart.")
    if doubtful := [quote(name) for name in names if PARTLY_TOTAL.fullmatch(words(name))]:
        table.notes.append(f"Read as products, not as totals: {listing(doubtful)}.")
    if rounded := [quote(name) for name in names if re.fullmatch(r"\d[.,]\d+E\+\d\d", name)]:
        table.notes.append(
            f"A spreadsheet has rounded codes to {listing(rounded)}, so each may stand for "
            "several products. Export the codes as text."
        )
    return names, np.broadcast_to(codes, shape), failures


def _fail_date(table: Table, layout: Layout, row: int, name: str, failures: dict[str, str]) -> None:
    if name in failures and layout.name == "long":
        return
    cell = " ".join(
        text(table.cells[row, column]) for column in sorted(layout.when.values())
    ).strip()
    cause = f"{quote(cell)} is not a date like the others" if cell else "the date is blank"
    fault = f"{table.at(row)}: {cause}. Correct it, or delete the row."
    if "week" in layout.when and re.search(r"\d{4}\D+(0?0|5[34])$", cell):
        fault = f"{table.at(row)}: {quote(cell)} is not an ISO week. Give each week's date instead."
    if layout.name != "long":
        raise InputError(fault)
    failures[name] = fault


def _note_columns(table: Table, layout: Layout, measure: int | None) -> None:
    unused = [c for c in layout.others(table) if c not in (layout.product, measure)]
    if unused:
        table.notes.append(f"Columns left out: {table.names(unused)}.")
    if layout.name == "column" and any(table.kind(column) == "text" for column in unused):
        table.notes.append("All rows were read as one product (--product-column splits them).")
    first = layout.values[0]
    shown = [table.header[first], *map(text, table.sample(first))]
    if layout.name in ("column", "long") and any(map(suggests_money, shown)):
        table.notes.append(
            f"{quote(table.name(first))} may be money, and was read as units "
            "(--quantity-column changes this)."
        )
