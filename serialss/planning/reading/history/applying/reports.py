"""What a printed report or a pivot table adds to its rows: remarks, outlines, totals and blocks."""

import re

import numpy as np
import pandas as pd

from ...messages import Changed, InputError
from ...tables.conditions import Matcher
from ...values.cells import Cells, Ints, Mask, combined, each, fill_down, is_outline, text
from ...values.date_spellings import is_date
from .layout import BLOCK, Field, Layout


def tidy_report(layout: Layout) -> None:
    """Leave the rows of figures alone, each with its labels filled in."""
    table, recipe = layout.table, layout.recipe
    fill_outlines(layout)
    table.drop(named_totals(layout, recipe.totals), "totals")
    if recipe.last_row_is_total:
        last = last_row_sums(layout)
        if last.sum() < max(len(table.files), 1):
            raise Changed(
                f"{table.at(-1)} is not the sum of the rows above, but the recipe has "
                "last_row_is_total. Take that line out."
            )
        table.drop(last, "the sum of other rows")
    for field in layout.locate(recipe.first_line):
        fill_orders(field)
    if recipe.blocks:
        add_blocks(layout)


def fill_outlines(layout: Layout) -> None:
    """Leave out the remarks, and then read blanks as the cell above where the recipe says so."""
    drop_remarks(layout)
    for field in layout.locate(layout.recipe.fill_down):
        if "" in field.cells:
            field.cells[:] = fill_down(field.cells)
            layout.note(f"A blank {field} was read as the one above it.")


def named_totals(layout: Layout, totals: list[dict[str, str]]) -> Mask:
    """The rows that have all the labels of one of these totals."""
    rows, matcher = np.zeros(len(layout.table.rows), dtype=bool), Matcher(layout.table)
    for total in totals:
        pairs = zip(layout.locate(total), total.values(), strict=True)
        rows |= np.all([matcher(field.index, str(label)) for field, label in pairs], axis=0)
    return rows


def last_row_sums(layout: Layout) -> Mask:
    """The last row of each file, where it is the sum of the others."""
    amounts, files = layout.amounts(), layout.table.file
    last = np.append(files[1:] != files[:-1], True)
    for row in np.flatnonzero(last):
        last[row] = np.allclose(amounts[files == files[row]].sum(axis=0), 2 * amounts[row])
    return last


def first_lines(cells: Cells) -> Mask:
    """The first line of each order, whose number is in the first column."""
    return np.append(True, cells[1:, 0] != cells[:-1, 0])


def fill_orders(field: Field) -> None:
    """Give every line of an order what its first line has."""
    first, cells = first_lines(field.table.cells), field.cells
    cells[:] = np.where(cells == "", cells[first][np.cumsum(first) - 1], cells)


def lone_cells(cells: Cells) -> Ints:
    """The rows that have just one cell filled, in a table of several columns."""
    likely = np.flatnonzero((cells[:, :2] == "").any(axis=1))
    return likely[(cells[likely] != "").sum(axis=1) == 1]


def drop_remarks(layout: Layout) -> None:
    """Leave out rows that have no quantity: footers, titles, and further headers of periods."""
    table, wide, product = layout.table, layout.across == "periods", layout.product
    lone, last = lone_cells(table.cells), len(table.rows) - 1
    in_blocks = wide and layout.keys and _row_keys(layout, layout.keys).duplicated().mean() > 0.25
    outlined = any(field.key in layout.recipe.fill_down for field in product)
    outlined |= bool(len(lone) and product) and is_outline(product[0].cells)
    remarks = np.zeros(len(table.rows), dtype=bool)
    for row in lone:
        field = layout.fields[(table.cells[row] != "").argmax()]
        cell, role = text(field.cells[row]), layout.roles.get(field)
        between = range(table.rows[row], table.rows[min(row + 1, last)])[:99]
        if cell in map(table.headings.get, between):  # The title above a repeated header.
            remarks[row] = True
            continue
        if field in layout.dates:
            remarks[row] = bool(re.search(r"[^\W\d_]{4,}.* \S+ |^\D{10,}", cell))
        elif role == "product" and wide:  # A short name is a product that has no figures yet.
            remarks[row] = in_blocks or cell.count(" ") > 2
        elif role in ("quantity", "forecast"):
            remarks[row] = row == last and bool(re.search(r"[^\W\d_]{4,} ", cell))
        else:
            remarks[row] = not (role == "product" and outlined)
        if remarks[row] and in_blocks:
            table.headings[int(table.rows[row])] = cell
    table.drop(remarks, "text with no quantities")
    if wide:
        periods = layout.cells(layout.values[:2])
        further = np.asarray(each(lambda cell: is_date(str(cell)), periods, bool).all(axis=1))
        if further.any() and table.files:
            at = table.at(int(further.argmax()))
            raise InputError(f"{at} is a second header. Give it a file of its own.")
        layout.headers = dict(zip(table.rows[further].tolist(), table.cells[further], strict=True))
        table.drop(further, "a further header")


def _row_keys(layout: Layout, fields: list[Field]) -> pd.Series:
    return pd.Series(combined([layout.table.file, *(field.cells for field in fields)]))


def find_blocks(layout: Layout) -> tuple[pd.Series, Ints, list[str]]:
    """What each row is for, the block that it is in, and the blocks' titles."""
    table, labels, figures = layout.table, layout.keys, set(layout.figures)
    if layout.across == "periods":
        others = [field for field in layout.fields if field not in figures]
        naming = ("site", "party", "identifier")
        labels += [field for field in others if field.kind == "text" or field.hint in naming]
    keys, starts = _row_keys(layout, labels), sorted(table.headings) or [0]
    used, blocks = np.unique(np.searchsorted(starts, table.rows, "right") - 1, return_inverse=True)
    if len(used) > 1:
        return keys, blocks, [table.headings.get(starts[block], "") for block in used]
    blocks = keys.groupby(keys).cumcount().to_numpy()  # A product's second row is in the second.
    return keys, blocks, [""] * (blocks.max() + 1)


def years_in(titles: list[str]) -> list[str]:
    """The year in each title, if each has one of its own."""
    years = [year for title in titles for year in re.findall(r"\b20\d\d\b", title)]
    return years if len(set(years)) == len(titles) == len(years) else []


def add_blocks(layout: Layout) -> None:
    """Add a column with the title of each row's block, or with the year in that title."""
    _, blocks, titles = find_blocks(layout)
    if layout.recipe.blocks == "titles":
        if len(set(titles) - {""}) < len(titles):
            titles = [f"{number} {title}".strip() for number, title in enumerate(titles, 1)]
        layout.add(BLOCK, np.array(titles, dtype=object)[blocks])
    elif years := years_in(titles):
        for field in layout.figures:
            field.header = field.header.removeprefix(f"{years[0]} ")
        layout.add("year", np.array(years, dtype=object)[blocks], "year")
    else:
        raise Changed(f"{layout.table.source} lacks a year above each block, as the recipe needs.")
