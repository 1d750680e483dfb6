"""Reading each row's labels and figures, by the roles of the columns."""

import datetime
import math
import re
from functools import lru_cache

import numpy as np

from ..messages import quote
from ..values.cells import Floats, each, fill_down, one_spelling, text
from ..values.date_spellings import is_date, parse
from ..values.durations import DAYS, duration
from ..values.numbers import is_blank, is_number, is_unknown, per_cent, to_number
from ..values.words import TOTAL, words
from .columns import Column, Columns, undecided
from .options import Options
from .roles import PATTERNS, ROLES, TIMES, WORDS, of_kind, plain, unit_in
from .rows import Row
from .validity import mark_dates, mark_words

LONGEST = 10_000
"""No time is longer, in days or periods. A spreadsheet's number for a date is."""
_ZERO_IS_NONE = ("capacity", "batch", "price_unit", "base_quantity", "fill_rate", "unit_factor")
_WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")


def drop_other_rows(columns: Columns) -> None:
    """Leave out totals, and remarks under the table."""
    table, labels = columns.table, [column.index for column in columns.all(*of_kind("label"))]
    totals = each(lambda c: bool(TOTAL.fullmatch(words(text(c)))), table.cells[:, labels], bool)
    table.drop(totals.sum(axis=1) > 0, "totals")
    # A stage with no figures is a mistake to report, but a sentence under the table is not one.
    lone = (table.cells != "").sum(axis=1) == 1
    sentence = each(lambda c: text(c).count(" ") > 2 and not is_number(c), table.cells, bool)
    table.drop(np.asarray(lone & sentence.any(axis=1)), "remarks")


def read_rows(columns: Columns, options: Options, whose: str = "") -> list[Row]:
    """Every row, or with "parent's " what each says of its parent."""
    table = columns.table
    rows = [Row(table.source, number) for number in table.rows.tolist()]
    for column in columns:
        if (
            "down" in column.how
            and "parent" in columns
            and column.role not in ("parent", "product")
        ):
            headings = np.where(columns["parent"].cells != "", np.arange(len(rows)), 0)
            column.cells[:] = column.cells[np.maximum.accumulate(headings)]
        if column.role in (*of_kind("label"), "?", "ignore"):
            _read_labels(column, columns, rows)
    roles = {c: c.role.removeprefix(whose) for c in columns if c.role.startswith(whose)}
    for column, role in roles.items():
        if role in WORDS:
            mark_words(column, role, columns, rows, options)
    mark_dates(columns.all("valid_from", "valid_to"), rows, options.day)
    leads = columns.all(f"{whose}lead_time")
    spare = _spare_lead_times(leads, rows) if len(leads) > 1 else set()
    for column, role in roles.items():
        if role not in of_kind("time", "cost", "share", "count", "amount"):
            continue
        units, values = _units(column, role, columns, leads, rows), _values(column, role).tolist()
        for row, cell, value, unit in zip(rows, column.cells, values, units, strict=True):
            if role == "first_run" and (day := _day_of_run(text(cell), options.day)):
                row.figures[role] = day
            elif is_blank(cell) or (row, column) in spare:
                continue
            elif fault := enter(row, role, text(cell), value, unit):
                row.fail(f"the {role}, {quote(text(cell))}, {fault}")
    return rows


def _read_labels(column: Column, columns: Columns, rows: list[Row]) -> None:
    cells, role = column.cells, column.role
    if role == "product":
        cells, notes = one_spelling(fill_down(cells) if column.how == "filled down" else cells)
        column.table.notes += notes
    if column.how == "indented":
        indents = column.table.indents(column.index)
        for row, level in zip(rows, indents - indents[0], strict=True):
            row.labels["level"] = str(level)
    place = str(columns.all(role).index(column))
    for row, cell in zip(rows, map(text, cells), strict=True):
        if is_blank(cell):
            continue
        if role in ("?", "ignore", "vendor", "site"):
            row.others[column] = cell
        if role == "level_column":
            row.labels = {"level": place, "item": cell} | row.labels
        row.labels[f"alias {place}" if role == "alias" else role] = cell


def _units(
    column: Column, role: str, columns: Columns, leads: list[Column], rows: list[Row]
) -> list[str | None]:
    """The unit of time of each of a column's numbers."""
    of_lead_time = role in ("lead_time", "added_time", "lead_time_sd")
    unit = column.unit or (
        leads[0].unit if leads and of_lead_time and column not in leads else None
    )
    # A column of units is the lead time's, unless its header speaks of time at large.
    header = columns["time_unit"].words if "time_unit" in columns else ""
    if not (of_lead_time or (ROLES[role].kind == "time" and re.match("(?!.*lead).*time", header))):
        return [unit] * len(rows)
    units = []
    for row in rows:
        own = row.labels.get("time_unit")
        units.append(unit_in(f"in {own}") if own else unit)
        if own and not units[-1]:
            row.fail(f"{quote(own)} is no unit of time. Write days or weeks")
    return units


def _values(column: Column, role: str) -> Floats:
    """A column's numbers, with shares as fractions. A per cent sign in a cell speaks for itself."""
    given, kind, how = column.numbers(), ROLES[role].kind, column.how
    lot = re.search(r"(?:per|/) ?(10+)\b", f"{column.header} {how}")
    if lot and (kind == "cost" or role == "quantity_per"):
        return given / int(lot[1])
    if kind != "share" and role != "quantity_per":
        return given
    if scales := [size for word, size in (("%", 100), ("ppm", 1e6), ("frac", 1)) if word in how]:
        values = given / scales[0]
    elif "factor" in how:
        values = 1 - 1 / np.maximum(given, 1e-9)
    else:
        values = np.where((given > 1) & (kind == "share"), given / 100, given)
    if kind == "share" and 0 < np.nanmax(given, initial=0) <= 1:
        column.table.notes.append(
            f"In {column}, {np.nanmax(given):g} was read as {100 * np.nanmax(values):.4g}% (a % "
            "sign in the cell leaves no doubt)."
        )
    return np.where(np.isnan(given), each(per_cent, column.cells, float), values)


def enter(row: Row, role: str, cell: str, value: float, unit: str | None) -> str | None:
    """Put a cell's value in its row, or say what is wrong with it."""
    kind = ROLES[role].kind
    if math.isnan(value):
        none = is_unknown(cell) or PATTERNS["NO_LIMIT"].fullmatch(words(cell))
        if none and kind != "cost" and role not in ("lead_time", "quantity_per", "on_hand"):
            return None
        value, unit = _with_unit(cell, role)
    if math.isnan(value):
        mend = 'a number, or a time such as "3 days"' if kind == "time" else "a plain number"
        return f"is not a number. Write {ROLES[role].holds if role == 'holding_cost' else mend}"
    if value < 0 and role not in ("safety_stock", "on_hand"):
        return f"is negative, as no {role.replace('_', ' ')} can be. Correct it"
    if kind == "share" and role not in ("carrying_rate", "percent") and value > 1:
        return "is above 100%"
    if (role, value) in (("scrap", 1), ("yield", 0), ("fill_rate", 1)):
        return "is out of any line's reach. Correct it, or leave it blank"
    if not value and (role in _ZERO_IS_NONE or (role == "interval" and unit)):
        return None
    if kind == "time":
        time = (value / 8, "working day") if unit == "working hour" else (value, unit)
        if time[0] * DAYS.get(time[1] or "", 1) > LONGEST:
            return f"is over {LONGEST:,} days or periods. Is it a date, or in another unit?"
        row.figures[role] = (*row.figures.get(role, ()), time)
    elif role in ("holding_cost", "carrying_rate", "capacity"):
        row.figures[role] = value, "day" if unit == "calendar day" else unit
    else:
        before = row.figures.get(role, 0.0)
        row.figures[role] = before + value * (1 - before if role == "scrap" else 1)
    return None


@lru_cache(maxsize=4096)
def _with_unit(cell: str, role: str) -> tuple[float, str | None]:
    """A time such as "2W" or "fortnightly", or a rate such as "150/week"; or else NaN."""
    if ROLES[role].kind == "time":
        for pattern, spelling in TIMES.items():
            cell = re.sub(pattern, spelling, cell)
        amount, named = duration(cell) or (math.nan, None)
        return amount, "calendar day" if unit_in(cell) == "calendar day" else named
    rate = re.fullmatch(r"(.+?) ?(?:/| per | a )(\D+)", cell)
    unit = unit_in(f"per {rate[2]}") if rate and role in ("capacity", "holding_cost") else None
    if rate is None or unit in (None, "minute", "hour", "working hour"):
        return math.nan, None
    point, comma = (to_number(rate[1], mark) for mark in ("point", "comma"))
    return (comma if math.isnan(point) else point), unit


def _day_of_run(cell: str, today: datetime.date) -> tuple[tuple[float, str], ...] | None:
    """A weekday or a plain date, as the time from the Monday of this week."""
    if cell[:3].lower() in _WEEKDAYS and cell.isalpha() and "month" not in cell.lower():
        return ((_WEEKDAYS.index(cell[:3].lower()), "day"),)
    if is_date(cell) and (stamp := parse(cell)) and stamp == parse(cell, "mdy") and stamp.dated:
        weeks, days = divmod(stamp.number - today.toordinal() + today.weekday(), 7)
        return (weeks, "week"), (days, "day")
    return None


def _spare_lead_times(rivals: list[Column], rows: list[Row]) -> set[tuple[Row, Column]]:
    """Of each row's lead times for making and for buying, the one that it does not use."""
    making = {it for it in rivals if PATTERNS["MADE"].search(plain(f"{it.header} {it.how}"))}
    filled = {it: (it.numbers() != 0) & ~each(is_blank, it.cells, bool) for it in rivals}
    spare: set[tuple[Row, Column]] = set()
    for index, row in enumerate(rows):
        if len(both := {it for it in rivals if filled[it][index]}) > 1:
            if "made" not in row.figures or len(both) > 2 or len(both & making) != 1:
                adding = rivals[-1].choice(rivals[-1].role.replace("lead", "added"))
                raise undecided(rivals, rivals[0].role, adding)
            spare |= {(row, it) for it in both if (it in making) != row.figures["made"]}
    return spare
