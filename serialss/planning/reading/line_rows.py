"""The rows of a line file as stages, grouped by product."""

import math
from collections import defaultdict

import numpy as np

from .cells import Cell, each, fill_down, is_outline, one_spelling, text
from .headers import LINE, TOTAL, meaning, words
from .messages import InputError, listing, quote, rows_named
from .numbers import is_blank, is_number
from .stage_order import Stage
from .table import Table

_REQUIRED = ("interval", "lead_time", "holding_cost")
_NUMERIC = (*_REQUIRED, "quantity_per", "safety_stock")
_TIME_UNITS = {
    word: unit
    for unit, short in {
        "hour": "hr hrs",
        "day": "d daily",
        "week": "w wk wks weekly",
        "month": "mo mth mths monthly",
        "year": "yr yrs annual yearly",
    }.items()
    for word in (unit, f"{unit}s", *short.split())
}


def could_be_line(table: Table) -> bool:
    """Whether a table has most of a line's columns."""
    return len({meaning(name, LINE) for name in table.header} & set(_REQUIRED)) > 1


def read_stages(
    table: Table, decimal: str | None
) -> tuple[dict[str | None, list[Stage]], dict[str | None, str], str | None]:
    """Each product's stages in the file's order; any faults; and the headers' unit of time."""
    columns = _find_columns(table)
    period = _one_time_unit(table, columns)
    _check_measures(table, columns)
    _drop_other_rows(table, columns)
    if "product" in columns and is_outline(table.cells[:, columns["product"]]):
        # Stage labels that start again within one group mark a line for all other products.
        products = fill_down(table.cells[:, columns["product"]])
        labels = table.cells[:, columns.get("stage", columns.get("name", 0))]
        if len(set(zip(products, labels, strict=True))) == len(products):
            table.cells[:, columns["product"]] = products
            table.notes.append("Rows with a blank product belong to the product above them.")
    if "product" in columns:
        table.cells[:, columns["product"]], notes = one_spelling(table.cells[:, columns["product"]])
        table.notes += notes
    numeric = [role for role in _NUMERIC if role in columns]
    # A column at a time, since the size of a stock says nothing about that of a cost.
    numbers = np.hstack([table.numbers([columns[r]], decimal, "--line-decimal") for r in numeric])

    groups: dict[str | None, list[Stage]] = defaultdict(list)
    failures: dict[str | None, str] = {}
    for index, row in enumerate(table.cells):
        cells = {role: text(row[column]) for role, column in columns.items()}
        product = cells.get("product") or None
        values = dict(zip(numeric, numbers[index].tolist(), strict=True))
        if fault := next(filter(None, (_fault(r, cells[r], values[r]) for r in numeric)), None):
            failures.setdefault(product, f"{table.at(index)}: {fault}")
            continue
        given = {role: value for role, value in values.items() if not math.isnan(value)}
        groups[product].append(
            Stage(
                row=int(table.rows[index]),
                label=cells.get("stage", ""),
                name=cells.get("name", ""),
                interval=given["interval"],
                lead_time=given["lead_time"],
                holding_cost=given["holding_cost"],
                quantity_per=given.get("quantity_per", 1.0),
                safety_stock=given.get("safety_stock"),
            )
        )
    _note_blank_stocks(table, groups)
    return {key: stages for key, stages in groups.items() if key not in failures}, failures, period


def _find_columns(table: Table) -> dict[str, int]:
    everything = list(range(len(table.header)))
    columns = {}
    for role in LINE:
        found = table.best(role, LINE, everything)
        if len(found) > 1 and role == "stage":  # "Step" holds numbers and "Stage" their names.
            found = [column for column in found if table.kind(column) == "number"] or found
        if len(found) > 1:
            raise InputError(
                f"{table.source}, row {table.header_row}: {table.names(found)} could each be the "
                f"{role}. Rename or delete all but one."
            )
        if found:
            columns[role] = found[0]
    missing = [role for role in _REQUIRED if role not in columns]
    if "stage" not in columns and "name" not in columns:
        missing.insert(0, "stage")
    if missing:
        found_text = f"Its columns are {table.names(everything)}." if table.header_row else ""
        raise InputError(
            f"{table.source} has no column for {listing(missing)}. A line needs a header with "
            f"stage, interval, lead_time and holding_cost. {found_text}".strip()
        )
    if "product" in columns:
        # A part number on each stage names what the stage makes, not a line of its own.
        parts = table.cells[:, columns["product"]]
        stages = table.cells[:, columns.get("stage", columns.get("name", 0))]
        if len(parts) > 1 and "" not in parts and len(set(parts)) == len(set(stages)) == len(parts):
            columns.setdefault("name", columns["product"])
            name = quote(table.name(columns.pop("product")))
            table.notes.append(f"{name} differs at every stage, so the rows are one line.")
    if unused := [column for column in everything if column not in columns.values()]:
        table.notes.append(f"Columns left out: {table.names(unused)}.")
    return columns


def _time_unit(header: str) -> str | None:
    return next(
        (_TIME_UNITS[word] for word in words(header).split()[1:] if word in _TIME_UNITS), None
    )


def _check_measures(table: Table, columns: dict[str, int]) -> None:
    """A rate in per cent is not a cost, and weeks of cover are not a stock."""
    where = f"{table.source}, row {table.header_row}"
    if "%" in (cost := table.header[columns["holding_cost"]]):
        raise InputError(
            f"{where}: {quote(cost)} is a rate. Give the cost of holding one unit for one period."
        )
    if "safety_stock" in columns and _time_unit(stock := table.header[columns["safety_stock"]]):
        raise InputError(
            f"{where}: {quote(stock)} is a time. Give the stock in units, or delete the column."
        )


def _one_time_unit(table: Table, columns: dict[str, int]) -> str | None:
    """Intervals in weeks with lead times in days would be wrong by a factor of seven."""
    units = {role: unit for role in _REQUIRED if (unit := _time_unit(table.header[columns[role]]))}
    if len(set(units.values())) > 1:
        raise InputError(
            f"{table.source}, row {table.header_row}: {table.names([columns[r] for r in units])} "
            "use different units of time. Give them all in the period of the demand."
        )
    if period := next(iter(units.values()), None):
        table.notes.append(f"The line counts time in {period}s, so demand must too.")
    return period


def _drop_other_rows(table: Table, columns: dict[str, int]) -> None:
    def is_total(cell: Cell) -> bool:
        return bool(TOTAL.fullmatch(words(text(cell))))

    labels = [columns[role] for role in ("stage", "name", "product") if role in columns]
    table.drop(each(is_total, table.cells[:, labels], bool).sum(axis=1) > 0, "totals")
    # A stage with no figures is a mistake to report, but a sentence under the table is not one.
    lone = (table.cells != "").sum(axis=1) == 1
    sentence = each(lambda c: not is_number(c) and text(c).count(" ") > 2, table.cells, bool)
    table.drop(np.asarray(lone & sentence.any(axis=1)), "remarks")


def _fault(role: str, cell: str, value: float) -> str | None:
    if is_blank(cell):
        return f"the {role} is blank. Fill it in." if role in _REQUIRED else None
    if math.isnan(value):
        mend = "Write the cost of holding one unit for one period" if role == "holding_cost" else ""
        return f"the {role}, {quote(cell)}, is not a number. {mend or 'Write a plain number'}."
    if role in ("interval", "lead_time") and not value.is_integer():
        return (
            f"the {role}, {quote(cell)}, is not a whole number of periods. Round it up, or plan "
            "in shorter periods."
        )
    if role == "quantity_per" and value <= 0:
        return f"the quantity_per, {quote(cell)}, must be above zero. Leave it blank for 1."
    return None


def _note_blank_stocks(table: Table, groups: dict[str | None, list[Stage]]) -> None:
    rows = [
        stage.row
        for stages in groups.values()
        if any(stage.safety_stock is not None for stage in stages)
        for stage in stages
        if stage.safety_stock is None
    ]
    if rows:
        table.notes.append(f"A blank safety_stock was read as 0, in {rows_named(rows)}.")
