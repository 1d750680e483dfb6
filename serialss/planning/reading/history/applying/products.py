"""The products' names: from headers or columns, with replaced codes passed to their successors."""

import re
from collections import Counter
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...messages import InputError, listing, quote
from ...tables.table import FILE_STRIDE
from ...values.cells import Cells, Ints, combined, each, one_spelling, text
from ...values.numbers import is_blank, is_unknown
from ...values.words import words
from ..vocabulary import SUBTOTAL, says
from .layout import Field, Layout

_NO_PRODUCT = "(no product)"
LINKS = ("successor", "predecessor")


class Products(NamedTuple):
    """The names, and the index among them of each row, as a column, or of each column."""

    names: list[str]
    codes: Ints
    failures: dict[str, str]
    items: dict[str, str]  # The first part of a name in two.
    replaced: dict[str, str]

    def fail(self, code: int, cause: str) -> None:
        """Record why a product cannot be read, unless it has failed already."""
        self.failures.setdefault(self.names[code], cause)


def find_products(layout: Layout) -> Products:
    """Name the product of every figure."""
    table, by_row = layout.table, layout.recipe.layout in ("long", "periods-across")
    failures: dict[str, str] = {}
    parts = _in_rows(layout) if by_row else [_in_headers(layout, failures)]
    replaced = _successors(layout, parts[0])
    if replaced:
        parts[0] = each(lambda name: replaced.get(name, name), parts[0])
    codes = combined(parts)
    names, items = [], {}
    for row in np.flatnonzero(~pd.Index(codes).duplicated()).tolist():
        item, *rest = (part[row] for part in parts)
        names.append(" / ".join([item or _NO_PRODUCT, *rest]))
        if rest:
            items[names[-1]] = item
        if not item:
            failures[names[-1]] = (
                f"{table.at(row)}: {layout.product[0]} is blank. Name the product, or pass "
                "another --product-column, or --layout column to add all rows into one series."
            )
    if layout.across != "products":
        for field in layout.having("unit"):
            faults = _mixed_units(field, codes if by_row else np.zeros_like(table.rows))
            failures = {names[code]: fault for code, fault in faults.items()} | failures
    return Products(names, codes[:, None] if by_row else codes[None, :], failures, items, replaced)


def _in_rows(layout: Layout) -> list[Cells]:
    """The parts of each row's name."""
    table, parts = layout.table, []
    if not layout.product:
        one = layout.when or layout.having("type") or len(table.rows) == 1
        names = ["demand" if one else f"row {row % FILE_STRIDE}" for row in table.rows]
        return [np.array(names, dtype=object)]
    if layout.across:
        return [each(text, field.cells) for field in layout.product]
    for field in layout.product:
        part, notes = one_spelling(field.cells)
        parts.append(part)
        table.notes += notes
    return parts


def _in_headers(layout: Layout, failures: dict[str, str]) -> Cells:
    """The name for each column of figures. Forecasts have that of the sales that they are for."""
    table, pairs = layout.table, layout.recipe.forecast_of
    names = {field: field.name for field in layout.values}
    first = layout.values[0]
    if not table.header_row and len(names) == 1:
        names[first] = "demand"
    elif not layout.across and first.meaning == "quantity" and not table.from_frame:
        names[first] = first.name.lower()
    for name, times in Counter(names.values()).items():
        if times > 1:
            failures[name] = (
                f"{table.source}, row {table.header_row}: {times} columns are headed "
                f"{quote(name)}. Rename them, or add them into one."
            )
    owners = dict(zip(layout.locate(pairs.values()), layout.locate(pairs), strict=False))
    for field in layout.having("forecast"):
        owner = owners.get(field) if layout.across else first
        if owner in names:
            names[field] = names[owner]
        else:
            layout.roles[field] = "ignored"
    return np.array(list(names.values()), dtype=object)


def _mixed_units(field: Field, products: Ints) -> dict[int, str]:
    """The fault of each product that is counted in more than one unit."""
    units = each(lambda it: "each" if says(text(it), "piece") else words(text(it)), field.cells)
    rows = np.flatnonzero((units != "") & ~pd.Index(combined([products, units])).duplicated())
    usual, faults = dict[int, int](), dict[int, str]()
    for row, product in zip(rows.tolist(), products[rows].tolist(), strict=True):
        first = usual.setdefault(product, row)
        if first != row and product not in faults:
            faults[product] = (
                f"{field.table.at(row)}: {field} is {quote(field.cells[row])}, but "
                f"{quote(field.cells[first])} in {field.table.rows_named(np.array([first]))}. "
                "Give its quantities in one unit."
            )
    return faults


def _successors(layout: Layout, names: Cells) -> dict[str, str]:
    """The code that each replaced one ends up as, by the file's columns and by --replaced."""
    if not layout.having(*LINKS) and not layout.recipe.replaced:
        return {}
    known = {name.casefold(): name for name in pd.unique(names)}
    links: dict[str, str] = {}
    for field in layout.having(*LINKS):
        for row in np.unique(combined([names, field.cells]), return_index=True)[1]:
            linked = known.get(text(field.cells[row]).casefold(), text(field.cells[row]))
            if is_blank(linked) or is_unknown(linked) or linked in ("0", names[row]):
                continue
            forward = layout.roles[field] == "successor"
            old, new = (names[row], linked) if forward else (linked, names[row])
            if old.casefold() in known and links.setdefault(old, new) != new:
                raise InputError(
                    f"{layout.table.at(row)}: {quote(old)} is replaced by both {quote(links[old])} "
                    f"and {quote(new)}. Keep one, or leave the column out with --ignore-column."
                )
    for link in layout.recipe.replaced:
        old, _, new = (part.strip() for part in link.partition("="))
        absent = old.casefold() not in known and old not in links.values()
        if not new or (absent and link in layout.recipe.asked):
            raise InputError(
                f"--replaced {quote(link)} should be OLD=NEW, where OLD is one of "
                f"{listing(map(quote, known.values()))}."
            )
        links[known.get(old.casefold(), old)] = known.get(new.casefold(), new)
    final = {old: _last_successor([old], links) for old in links}
    if final:
        passed = listing(f"{quote(old)} to {quote(new)}" for old, new in final.items())
        layout.note(f"Replaced codes get no plan, and their history passed on: {passed}.")
    return final


def _last_successor(chain: list[str], links: dict[str, str]) -> str:
    while chain[-1] in links:
        if links[chain[-1]] in chain:
            raise InputError(f"{listing(map(quote, chain))} replace one another. Break the circle.")
        chain.append(links[chain[-1]])
    return chain[-1]


def note_names(layout: Layout, names: list[str]) -> None:
    """Point out the names that may not each be one product."""
    folded = Counter(map(words, names))
    if alike := [quote(name) for name in names if folded[words(name)] > 1]:
        layout.note(f"{listing(alike)} are spelt almost alike, and were kept apart.")
    if doubtful := [quote(name) for name in names if SUBTOTAL.fullmatch(words(name))]:
        layout.note(f"Read as products, not as totals: {listing(doubtful)}.")
    if rounded := [quote(name) for name in names if re.fullmatch(r"\d[.,]\d+E\+\d\d", name)]:
        layout.note(
            f"A spreadsheet has rounded codes to {listing(rounded)}, so each may stand for "
            "several products. Export the codes as text."
        )
