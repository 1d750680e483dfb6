"""Which layout a history has, and which column is which."""

import re
from dataclasses import dataclass, field

from .cells import Cell, each, text
from .headers import (
    DESCRIPTIVE,
    HISTORY,
    PARTLY_TOTAL,
    STATISTIC,
    counts_units,
    meaning,
    names_units_sold,
    rank,
    words,
)
from .messages import InputError
from .options import Options
from .spellings import is_date, is_numbered_run, parse
from .table import Table

_PARTS = ("year", "quarter", "month", "week", "day")


@dataclass
class Layout:
    """The columns to read. `when` maps "date", or parts such as "year", to columns."""

    name: str
    values: list[int]
    product: int | None = None
    when: dict[str, int] = field(default_factory=dict)
    forecasts: dict[int, int] = field(default_factory=dict)  # By the column of values.

    def others(self, table: Table) -> list[int]:
        """The columns that hold no quantities, forecasts or dates."""
        used = {*self.values, *self.when.values(), *self.forecasts.values()}
        return [column for column in range(len(table.header)) if column not in used]


class _Columns:
    """A table's columns, handed out one role at a time."""

    def __init__(self, table: Table, options: Options) -> None:
        self.table = table
        self.kinds = [table.kind(column) for column in range(len(table.header))]
        self.given = {
            role: table.find(wanted, f"--{role}-column")
            for role in ("date", "product", "quantity", "forecast")
            if (wanted := getattr(options, f"{role}_column")) is not None
        }
        if len(set(self.given.values())) < len(self.given):
            raise InputError(f"{table.source}: two options name the same column. Change one.")
        self.free = [c for c in range(len(table.header)) if c not in self.given.values()]

    def of_kind(self, *kinds: str) -> list[int]:
        return [column for column in self.free if self.kinds[column] in kinds]

    def plain(self, *kinds: str) -> list[int]:
        """The free columns of a kind whose headers do not rule them out."""
        return [
            column
            for column in self.of_kind(*kinds)
            if not DESCRIPTIVE.fullmatch(words(self.table.header[column]))
            and meaning(self.table.header[column]) in (None, "quantity")
        ]

    def take(self, role: str, candidates: list[int] | None = None) -> int | None:
        """The column given for a role, or the one candidate; by default, by its header."""
        if role in self.given:
            return self.given[role]
        if candidates is None:
            candidates = self.table.best(role, HISTORY, self.free)
        if len(candidates) > 1:
            flag = "date" if role in _PARTS else role
            raise InputError(
                f"{self.table.source}: the {role} could be in {self.table.names(candidates)}. "
                f"Choose by name or number, as in --{flag}-column "
                f"{self.table.columns[candidates[0]]}."
            )
        if not candidates:
            return None
        self.free.remove(candidates[0])
        return candidates[0]


def find_layout(table: Table, options: Options) -> Layout:
    """Work out the layout from the options, then the headers, then the cells."""
    for column, header in enumerate(table.header):
        if meaning(header) in ("date", *_PARTS):
            table.cells[:, column] = each(_whole, table.cells[:, column])
    columns = _Columns(table, options)
    if options.layout in (None, "periods-across") and (wide := _periods_across(columns, options)):
        return wide
    when = _find_when(columns)
    if options.layout == "products-across":
        if unused := [role for role in columns.given if role != "date"]:
            raise InputError(f"--{unused[0]}-column does not go with --layout products-across.")
        return _products_across(columns, when, chosen=True)

    product = None if options.layout == "column" else columns.take("product")
    quantity = columns.take("quantity", _quantities(columns))
    if product is None and options.layout != "column":
        single = quantity is not None or len(columns.plain("number")) == 1
        if options.layout == "long" or (single and _dates_repeat(table, when)):
            product = columns.take("product", columns.plain("text"))
    if product is None and options.layout == "long":
        raise InputError(f"{table.source} has no product column. Name it with --product-column.")
    if quantity is None:
        numeric = [c for c in columns.plain("number") if not _is_row_number(table, c)]
        if product is None and options.layout is None and len(numeric) > 1:
            return _products_across(columns, when, chosen=False)
        if not when and len(numeric) > 2 and options.layout is None:
            raise InputError(
                f"{table.source}: {table.names(numeric)} all hold numbers. Pass --layout "
                "periods-across if each is a period, or name one with --quantity-column."
            )
        named = [column for column in numeric if counts_units(table.header[column])]
        quantity = columns.take("quantity", named or numeric)
    if quantity is None:
        raise InputError(
            f"{table.source} has no column of quantities among "
            f"{table.names(list(range(len(table.header))))}. Name it with --quantity-column."
        )
    forecast = columns.take("forecast")
    forecasts = {} if forecast is None else {quantity: forecast}
    return Layout("column" if product is None else "long", [quantity], product, when, forecasts)


def _whole(cell: Cell) -> Cell:
    """A year or a month that a program has written as 2024.0 or 1.2E+01."""
    if isinstance(cell, str) and re.fullmatch(r"\d+[.,]0+|\d(?:\.\d+)?[eE]\+0\d", cell):
        return text(float(cell.replace(",", ".")))
    return cell


def _quantities(columns: _Columns) -> list[int]:
    """The columns that could be the demand, judged by their headers."""
    table = columns.table
    found = table.best("quantity", HISTORY, columns.of_kind("number"))
    found = found or table.best("quantity", HISTORY, columns.free)
    rivals = [c for c in columns.plain("number") if c not in found and not _is_row_number(table, c)]
    if not found or not rivals or rank(table.header[found[0]]) == 0:
        return found
    if table.header[found[0]].lower() == "y":
        return []  # In "X, Y, Z" the Y is a product like the others.
    # "Sales" may be money, and "Amount" or "Value" usually is if there are other figures.
    counted = [column for column in rivals if names_units_sold(table.header[column])]
    return counted or (found if rank(table.header[found[0]]) == 1 else sorted(found + rivals))


def _find_when(columns: _Columns) -> dict[str, int]:
    table = columns.table
    date = columns.given.get("date")
    if date is None:
        dated = [c for c in columns.of_kind("date") if meaning(table.header[c]) != "product"]
        dated = [c for c in dated if _is_dated(table, c)]
        timed = [c for c in columns.free if not _is_flag(table, c)]
        named = table.best("date", HISTORY, dated) or table.best("date", HISTORY, timed)
        parts = [c for c in dated if meaning(table.header[c]) in _PARTS]
        finest = sorted(parts, key=lambda c: _PARTS.index(meaning(table.header[c]) or ""))[-1:]
        date = columns.take("date", named or finest or dated)
    if date is not None and _is_dated(table, date):
        return {"date": date}
    usable = [c for c in columns.free if any(parse(text(cell)) for cell in table.sample(c))]
    if table.best("year", HISTORY, usable):  # Years alone would hide months that are misspelt.
        usable += [c for c in columns.of_kind("text") if meaning(table.header[c]) in _PARTS[1:4]]
        usable = sorted(set(usable))
    taken = {part: columns.take(part, table.best(part, HISTORY, usable)) for part in _PARTS}
    when = {part: column for part, column in taken.items() if column is not None}
    if date is None and not when:
        date = columns.take("date", _unnamed_periods(columns))
    if date is not None:
        part = meaning(table.header[date])
        if part not in _PARTS:
            return {"date": date} | ({"year": when["year"]} if "year" in when else {})
        when = {p: c for p, c in when.items() if _PARTS.index(p) < _PARTS.index(part)}
        when[part] = date
    if "day" in when and "month" in when and "year" in when:
        return {part: when[part] for part in ("year", "month", "day")}
    if "day" in when and len(when) > 1:
        raise InputError(
            f"{table.source}: {table.names(list(when.values()))} do not make a date. Add a "
            "column of dates, or name the one that counts the periods with --date-column."
        )
    return {part: when[part] for part in when if part in ("year", list(when)[-1])}


def _unnamed_periods(columns: _Columns) -> list[int]:
    """A column of W1, W2 or Jan, Feb, or a first column of dates written as numbers."""
    table = columns.table
    if labelled := columns.of_kind("date"):
        return labelled[:1]
    first = list(dict.fromkeys(text(cell) for cell in table.cells[:200, 0]))
    serials = _is_dated(table, 0) and is_numbered_run(first) and len(table.header) > 1
    return [0] if serials and 0 in columns.free and not meaning(table.header[0]) else []


def _is_flag(table: Table, column: int) -> bool:
    """A "weekend" column of ones and zeros is not a week's end."""
    return words(table.header[column]) == "weekend" and not _is_dated(table, column)


def _is_dated(table: Table, column: int) -> bool:
    texts = [text(cell) for cell in table.sample(column)]
    stamps = [parse(cell) or parse(cell, "mdy") or parse(cell, unit="week") for cell in texts]
    return sum(bool(stamp and stamp.dated) for stamp in stamps) > len(stamps) / 2


def _dates_repeat(table: Table, when: dict[str, int]) -> bool:
    keys = [tuple(row) for row in table.cells[:100_000, list(when.values())]]
    return len(set(keys)) < len(keys) and (bool(when) or not table.header_row)


def _is_row_number(table: Table, column: int) -> bool:
    if column or words(table.header[0]) not in ("", "unnamed 0", "n", "nr"):
        return False
    cells = [text(cell) for cell in table.cells[:20, 0]]
    counted = any(cells == [str(start + n) for n in range(len(cells))] for start in (0, 1))
    return counted and len(table.header) > 1


def _products_across(columns: _Columns, when: dict[str, int], *, chosen: bool) -> Layout:
    table = columns.table
    if not chosen:
        doubt = None
        described = [c for c in columns.of_kind("number") if c not in columns.plain("number")]
        counters = ("id", "index", "no", "row")
        described = [c for c in described if c > 0 or words(table.header[0]) not in counters]
        if not table.header_row and not when:
            doubt = f"{table.at(0)} has several numbers and no header above it"
        elif described and not when:
            doubt = f"{table.source}: with {table.names(described)}, not every column is a product"
        elif "forecast" in columns.given or table.best("forecast", HISTORY, columns.free):
            doubt = f"{table.source} has one forecast and several columns of numbers"
        elif when and columns.of_kind("text") and _dates_repeat(table, when):
            doubt = f"{table.source} has several rows for a date and several columns of numbers"
        if doubt:
            raise InputError(
                f"{doubt}. Name the demand with --quantity-column, or pass --layout "
                "products-across if each column is a product named in the first row."
            )
    values = [
        column
        for column in columns.plain("number", "empty")
        if (table.header[column] or not table.header_row) and not _is_row_number(table, column)
    ]
    names = {words(table.header[column]): column for column in values}
    forecasts: dict[int, int] = {}
    for name, column in names.items():
        if (bare := re.sub(r"^(forecast|fcst) | (forecast|fcst)$", "", name)) != name:
            values.remove(column)
            spellings = (bare, f"{bare} sales", f"{bare} actual", f"sales {bare}", f"actual {bare}")
            forecasts |= {names[it]: column for it in spellings if it in names}
    values = [column for column in values if not _is_derived(table, column)]
    if not values:
        raise InputError(f"{table.source} has no column of quantities. Check --layout.")
    return Layout("products-across", values, None, when, forecasts)


def _is_derived(table: Table, column: int) -> bool:
    """Whether a header names a statistic. "Total Care" may be a product, and is checked later."""
    name = words(table.header[column])
    partly = PARTLY_TOTAL.fullmatch(name)
    return bool(STATISTIC.fullmatch(name) or (partly and meaning(partly[1] or partly[2])))


def _period_columns(table: Table, among: list[int]) -> list[int]:
    """The columns headed by periods of the commonest kind, so not by quarters among months."""
    families: dict[object, list[int]] = {}
    for column in among:
        name = table.header[column]
        if stamp := parse(name) or parse(name, "mdy") or parse(name, unit="week"):
            shape = re.sub(r"\d+", "", name) if name.isdecimal() or not stamp.dated else "dated"
            unit = stamp.unit if re.search("[a-zA-Z]", name) else ""
            family = (stamp.dated, unit, "" if unit == "month" or stamp.dated else shape)
            families.setdefault(family, []).append(column)
    return max(families.values(), key=len, default=[])


def _periods_across(columns: _Columns, options: Options) -> Layout | None:
    table = columns.table
    chosen = options.layout == "periods-across"
    if unused := [role for role in columns.given if role != "product"]:
        if chosen:
            raise InputError(f"--{unused[0]}-column does not go with --layout periods-across.")
        return None
    periods = _period_columns(table, columns.of_kind("number", "empty"))
    names = [table.header[column] for column in periods]
    rest = [column for column in columns.free if column not in set(periods)]
    named = table.best("product", HISTORY, rest)
    labels = [c for c in rest if columns.kinds[c] == "text"]
    timed = [c for c in rest if meaning(table.header[c]) in ("date", *_PARTS[1:])]
    timed += [c for c in rest if columns.kinds[c] == "date" and c not in named]
    if not chosen:
        has_products = bool(named or "product" in columns.given or (labels and not timed))
        plainly = len(names) > 1 and all(map(is_date, names)) and (has_products or not timed)
        plainly &= not timed or len(names) > 2
        numbered = has_products and not timed and len(names) > 2
        numbered &= not table.best("quantity", HISTORY, rest) or is_numbered_run(names)
        headless = not table.header_row and labels == [0] and len(rest) > 3 and not timed
        if not (plainly or numbered or headless):
            return None
    if len(periods) < 2:
        periods = [c for c in columns.plain("number") if not _is_derived(table, c)]
    if not periods:
        raise InputError(f"{table.source} has no columns of periods. Check --layout.")
    unnamed = [c for c in labels if c in columns.plain("text")]
    if not named and not unnamed and 0 in rest and 0 not in periods and 0 not in timed:
        unnamed = [] if meaning(table.header[0]) or _is_row_number(table, 0) else [0]
    unique = [c for c in unnamed if len(set(table.cells[:, c])) == len(table.rows)]
    product = columns.take("product", named or unique[:1] or unnamed)
    year = columns.take("year")
    if product is None and year is None and len(table.rows) > 1 and not labels:
        table.notes.append("No column names the products, so each is named by its row.")
    return Layout("periods-across", periods, product, {} if year is None else {"year": year})
