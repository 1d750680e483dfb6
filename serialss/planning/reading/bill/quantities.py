"""How many of its own stock units each row puts into one unit of its parent."""

import math
from collections import Counter
from functools import cache

from ..messages import Choice, listing, quote
from ..values.words import words
from .columns import Column, Columns
from .options import Options
from .roles import UNITS
from .rows import Assembly, Part, Row, grouped, telling_apart


def set_quantities(
    tops: list[Row], assemblies: list[Assembly], columns: Columns, options: Options
) -> None:
    """Give a `quantity` to each row of the `assemblies`, which are in order from the top."""
    column, by_parent = columns.first("quantity_per"), "parent" in columns
    rows = [row for assembly in assemblies for row in assembly.rows]
    own = (it for part in {row.part for row in rows} for it in part.own)
    for top in {*tops, *(it for it in own if "quantity_per" in it.figures)} if column else ():
        _take_batch(top, columns["quantity_per"])
    finished = set(tops)
    based = [row for row in tops + rows if row.figures.get("base_quantity", 1) != 1]
    # In an indented bill whose top has a batch, each row's batch is for the rows below it.
    headed = not (by_parent or finished.isdisjoint(based)) and all(r.below.rows for r in based)
    unit_of = cache(lambda part: _stock_unit(part, columns))
    for assembly in assemblies:
        parents = [row for row in assembly.parents if not row.borrows] or assembly.parents[:1]
        heads = parents[0].part.own
        if headed or parents[0] in finished:
            heads = [parents[0], *heads]
        batch = next((r.figures["base_quantity"] for r in heads if "base_quantity" in r.figures), 1)
        totals = {row.figures.get("total_quantity") or row.total for row in parents}
        for row in assembly.rows:
            base = batch if headed else row.figures.get("base_quantity", batch)
            quantity = _as_given(row, base, totals)
            row.total = quantity * min(totals)
            factor = _in_stock_units(row, unit_of(row.part), options)
            row.quantity = quantity * row.figures.get("share", 1.0) * factor
            if not row.quantity:
                row.fail("the quantity_per must be above zero. Leave it blank for 1")
        _count_once(assembly.rows, len(parents), options)
    for uses in grouped(rows):
        _move_scrap([row for row in uses if "lead_time" in row.figures] or uses)
    if column and not column.told and "per" not in column.words:
        _check_exploded(rows, column)


def _take_batch(top: Row, column: Column) -> None:
    """A product, or a part's own row, goes into nothing: any quantity in it must be a batch."""
    figure = top.figures.pop("quantity_per", 0) or 1
    if "batch" in column.how:
        top.figures["base_quantity"] = figure
    elif figure not in (1, top.figures.get("base_quantity")):
        top.fail(
            f"{quote(top.name or 'the finished product')} goes into nothing, but has a quantity "
            f"of {figure:g}. If it is a component, add a row for what it goes into. Or it could be "
            "a batch, which the rows just below it are for, or which all rows are for",
            column.choice("quantity_per for the top row's batch"),
            column.choice("total_quantity"),
        )


def _as_given(row: Row, base: float, totals: set[float]) -> float:
    """A row's own units in one of its parent, of which one finished unit has these `totals`."""
    figures = row.figures
    if "percent" in figures and not figures.get("quantity_per"):
        return float(figures["percent"])
    if "total_quantity" in figures and "quantity_per" not in figures:
        if len(totals) > 1:
            row.fail("its parent has several total quantities. Add a quantity_per")
        return float(figures["total_quantity"] / (min(totals) or 1))
    if base != 1:
        row.notes["base"] = f"the quantity is for a batch of {base:g} of its parent"
    return float(figures.get("quantity_per", 1.0) / base)


def _stock_unit(part: Part, columns: Columns) -> str:
    """The unit in which a part is stocked, if anything says."""
    rows = part.own + part.uses
    if stated := [row.labels["stock_unit"] for row in rows if "stock_unit" in row.labels]:
        return stated[0]
    given = [row.labels["unit"] for row in rows if words(row.labels.get("unit", ""))]
    used = list({UNITS.get(words(unit), words(unit)): unit for unit in given}.values())
    for row in rows if len(used) > 1 else ():
        doubt = f'{quote(row.label)} is in {listing(used)}. Add a "stock unit"'
        row.fail(doubt, columns["unit"].choice("ignore"))
    return used[0] if used else ""


def _in_stock_units(row: Row, stocked: str, options: Options) -> float:
    """The stock units in one of a row's units."""
    given = row.labels.get("unit", "")
    if given in ("%", "pct", "percent"):
        return 0.01
    if "unit_factor" in row.figures:
        return float(row.figures["unit_factor"])
    if not (given and stocked) or words(given).rstrip("s") == words(stocked).rstrip("s"):
        return 1.0
    (kind, size), (its_kind, its_size) = _size(given, options), _size(stocked, options)
    if kind != its_kind:
        odd, other = (stocked, given) if words(given) in UNITS else (given, stocked)
        row.fail(
            f"the quantity is in {quote(given)}, and {quote(row.label)} is stocked in "
            f'{quote(stocked)}. Add a column "conversion factor", or put the right number for 1',
            Choice("--line-value", f"unit:{odd}=1 {other}"),
        )
    elif size != its_size:
        row.notes["unit"] = f"1 {given} is {size / its_size:.6g} {stocked}, the stock unit"
    return size / its_size


def _size(unit: str, options: Options) -> tuple[str, float]:
    """What a unit measures, and how much of that."""
    amount, _, name = options.meanings.get(("unit", words(unit)), f"1 {unit}").partition(" ")
    kind, size = UNITS.get(words(name), (words(name), 1))
    return kind, size * float(amount)


def _count_once(rows: list[Row], uses: int, options: Options) -> None:
    """Correct for repeats under a part with so many `uses`. Rows for one part will add up."""
    again = [(first, row) for first, *others in grouped(rows) for row in others]
    for first, row in again:
        if any(first.labels.get(role) != row.labels.get(role) for role in ("vendor", "site")):
            row.quantity = 0.0
            if not options.duplicates:
                doubt = f"{quote(row.label)} is in row {first.row} too, from another source"
                row.fail(doubt, *telling_apart(first, row, "site"), Choice("--duplicates", "first"))
    # An export of whole trees repeats a sub-assembly's rows each time that it is used.
    alike = Counter((r.part, r.quantity, r.labels.get("position")) for r in rows if r.quantity)
    times = math.gcd(*alike.values())
    if uses > 1 and times > 1:
        rows[0].notes["again"] = "a bill that comes again for each use of it counts once"
        for row in rows:
            row.quantity /= times if times % uses else uses
        return
    for row in (row for _, row in again if row.quantity):
        row.notes["added"] = "a part comes again under one parent, and its rows add up"


def _move_scrap(uses: list[Row]) -> None:
    """Scrap that differs between a part's uses is not the part's own."""
    if len({row.figures.get("scrap", 0) for row in uses}) > 1:
        for row in uses:
            row.quantity /= 1 - row.figures.pop("scrap", 0)
            row.notes["scrap"] = "the scrap differs between a part's uses, and adds to the quantity"


def _check_exploded(rows: list[Row], column: Column) -> None:
    """Warn of bare quantities that would all make sense for one finished unit too."""
    firsts = [row for row in rows if row.below.rows and row.below.parents[0] is row]
    ratios = {
        row: row.figures.get("quantity_per", 1) / parent.figures["quantity_per"]
        for parent in firsts
        if parent.figures.get("quantity_per", 1) > 1
        for row in parent.below.rows
        if "base" not in row.notes
    }
    for row in ratios if all(ratio % 1 == 0 for ratio in ratios.values()) else ():
        row.notes["exploded"] = (
            f"the quantity of {quote(row.label)} was read as for one of its parent, but could be "
            f"for one finished unit. If so, pass {column.choice('total_quantity')}"
        )
