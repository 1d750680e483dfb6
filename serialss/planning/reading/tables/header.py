"""Finding the header among titles, export details, group names and units."""

import re
from itertools import compress, pairwise

import numpy as np

from ..messages import InputError, quote, rows_named
from ..values.cells import Cells, Ints, Mask, fill_down, text
from ..values.date_spellings import is_date, is_numbered_run, parse
from ..values.numbers import is_blank, is_number, is_unknown
from ..values.words import Roles, is_unit, meaning
from .table import Table

_SEARCHED_ROWS = 60
_YEAR = re.compile(r"(?:FY|CY|Year)? ?((?:19|20)\d\d)", re.IGNORECASE)


def find_header(table: Table, roles: Roles, need_header: bool) -> None:
    """Give a table its header, and leave out what stands above that and what is blank."""
    if not (filled := _filled(table.cells)).any():
        raise InputError(f"{table.source} is empty. Export it again.")
    table.drop(~filled)
    _keep_columns(table, _filled(table.cells.T))
    cells, rows = table.cells, table.rows
    top = [[text(cell) for cell in row] for row in cells[:_SEARCHED_ROWS]]
    start, is_header = (0, True) if table.from_frame else _find_start(top, rows, roles)
    body = start
    if is_header or need_header:
        table.header, table.header_row, body = top[start], int(rows[start]), start + 1
    typed = table.header_row and not table.from_frame
    if typed:
        table.header, start, body = _whole_header(top, start, roles)
    if body == len(cells):
        raise InputError(f"{table.source} has no rows of data below row {rows[start]}.")
    table.cells, table.rows = cells[body:], rows[body:]
    used = np.array(list(map(bool, table.header))) | _filled(table.cells.T)
    if typed:
        _refuse_overflow(table)
        table.headings[0] = _title(cells[start - 1]) if start else ""
        _drop_units(table)
        _drop_repeated_headers(table, cells[body - 1])
    if start:
        table.notes.append(f"Left out {rows_named(rows[:start])}, above the table.")
    _keep_columns(table, used)
    if len(table.header) == 1 and (gaps := np.flatnonzero(np.diff(table.rows) > 1)).size:
        table.notes.append(
            f"Skipped blank {rows_named(table.rows[gaps] + 1)}: write 0 for a period with no sales."
        )


def _keep_columns(table: Table, kept: Mask) -> None:
    if not kept.all():
        table.header = list(compress(table.header, kept))
        table.cells, table.columns = table.cells[:, kept], table.columns[kept]


def _filled(cells: Cells) -> Mask:
    """Which rows hold something. The first few cells show it for nearly all."""
    filled = np.asarray((cells[:, :1] != "").any(axis=1))
    filled[~filled] = (cells[~filled] != "").any(axis=1)
    return filled


def _find_start(top: list[list[str]], rows: Ints, roles: Roles) -> tuple[int, bool]:
    """The table's first row, and whether that is a header. `rows` places `top` in the file.

    The header is the row, down to the first run of data, that names the most roles or periods.
    """
    filled = [[cell for cell in row if cell] for row in top]
    figures = np.array([any(map(is_number, row)) for row in filled])
    sizes = np.array(list(map(len, filled)))
    width = np.median(sizes[figures] if figures.any() else sizes)
    wide = sizes > min(width / 2, 5)
    data = figures & wide
    first_data = next((i for i in range(len(top)) if data[i : i + 3].all()), len(top) - 1)

    best, best_score = None, (0, 0)
    for index, row in enumerate(filled[: first_data + 1]):
        known = len({meaning(cell, roles) for cell in row} - {None})
        apart = best is None or rows[index] > rows[best] + 1
        is_detail = len(row) == 2 and row[0].endswith(":") and not row[1].endswith(":")
        is_units = not apart and all(map(is_unit, row))
        if is_detail or (best is not None and row == filled[best]):
            continue
        if known < 2 and (is_units or not wide[index]):
            continue
        plain = not any(is_number(c) or is_date(c) or is_unknown(c) or is_blank(c) for c in row)
        # Figures under a header of their own width are data, whatever else they look like.
        is_data = best is not None and data[index] and sizes[best] >= len(row) - 1
        if is_data and sum(map(is_date, row)) == 1:
            continue  # A dated entry, though it may hold words such as "Shipped".
        periods = not is_data and _names_periods(row)
        numbered = not is_data and _names_by_number(top[index : index + 2], width, roles)
        if not (plain or periods or numbered or known > 1):
            continue
        score = (1 + 2 * known + 4 * periods, len(set(row)))
        # A title with commas in it looks like a header, until a row as wide comes beneath it.
        replaces = (apart or len(row) >= sizes[best or 0]) and best_score[0] < 5 and width > 1
        no_data_between = data[(best or 0) + 1 : index].sum() < 2
        if score > best_score or (plain and no_data_between and (score == best_score or replaces)):
            best, best_score = index, score
            if known > 1 and data[index + 1 : index + 3].all():
                break
    if best is not None:
        return best, True
    return (first_data if data.any() else 0), False


def _names_by_number(rows: list[list[str]], width: float, roles: Roles) -> bool:
    """Whether the first of some rows could be a header for all its numbers: "week, 1001, 1002"."""
    row, below = rows[0], rows[1] if len(rows) > 1 else [""]
    names = [cell for cell in row if cell]
    if _is_day(below[0]) and not _is_day(row[0]) and len(names) >= width - 1:
        return True
    corner = meaning(names[0], roles)
    if corner and len(names) >= (2 if corner == "product" else 3):
        return True
    pairs = zip(row, below, strict=False)
    return sum(a[:1].isalpha() and len(a) > 4 and is_number(b) for a, b in pairs) > len(names) / 2


def _is_day(cell: str) -> bool:
    return is_date(cell) or bool((stamp := parse(cell)) and stamp.dated)


def _names_periods(row: list[str]) -> bool:
    row = row[:500]
    dates = sum(map(is_date, row))
    if dates >= 2 and dates > sum(map(is_number, row)):
        return True
    numbers = [cell for cell in row if is_number(cell)]
    return not dates and len(numbers) >= len(row) / 2 and is_numbered_run(numbers)


def _whole_header(top: list[list[str]], at: int, roles: Roles) -> tuple[list[str], int, int]:
    """The header in row `at`, with what its neighbours add; its first row; and the one after it."""
    if at + 2 < len(top) and (both := _two_rows(top[at], top[at + 1])):
        return both, at, at + 2
    above = top[at - 1] if at else [""] * len(top[at])
    if both := _two_rows(above, top[at]):
        return both, at - 1, at + 1
    spare = [it if it and (meaning(it, roles) or "total" in it.lower()) else "" for it in above]
    names = _with_years(top[at], above)
    return [name or over for name, over in zip(names, spare, strict=True)], at, at + 1


def _two_rows(upper: list[str], lower: list[str]) -> list[str] | None:
    """One header from two rows, where the lower repeats itself under each name in the upper."""
    again = [name for name in lower if name]
    if len(again) - len(set(again)) < 2 or len(set(again)) < 2 or any(map(is_number, again)):
        return None
    over = fill_down(np.array(upper, dtype=object))
    pairs = [(a, b) for a, b in zip(over, lower, strict=True) if b]
    groups = {a for a, _ in pairs if a}
    if len(set(pairs)) < len(pairs) or not 1 < len(groups) < len(pairs) - 1:
        return None
    if all(map(_YEAR.fullmatch, groups)) and sum(map(is_date, again)) > 1:
        return None
    once = {name for name in set(again) if again.count(name) == 1}
    return [
        (low or up) if not low or (low in once and not is_date(low)) else f"{group} {low}".strip()
        for up, group, low in zip(upper, over, lower, strict=True)
    ]


def _with_years(header: list[str], above: list[str]) -> list[str]:
    """Give weeks and months their years, from those above them or in their neighbours.

    A year may stand over the first of its periods, over the middle, or be missing at either end.
    """
    years = {c: int(found[1]) for c, cell in enumerate(above) if (found := _YEAR.fullmatch(cell))}
    bare = bool(years) and sum(cell.isdecimal() and len(cell) < 3 for cell in header) > 2
    numbers, units = {}, {}
    for column, name in enumerate(header[:3000]):
        own = re.search(r"\b(?:19|20)\d\d\b|^20\d\d(?=W)", name)
        rest = name.replace(own[0], "") if own and is_date(name) else name
        stamp = parse(rest) if is_date(rest.strip(" -/")) or (bare and len(rest) < 3) else None
        if stamp and not stamp.dated:
            numbers[column], units[column] = stamp.number, stamp.unit
            if own:
                years[column] = int(own[0])
    usual = max(set(units.values()), key=list(units.values()).count, default="")
    columns = [column for column in numbers if units[column] == usual]
    if not years or not columns:
        return header
    falls = sum(np.sign(numbers[a] - numbers[b]) for a, b in pairwise(columns))
    step = -1 if falls > 0 else 1
    turns = np.cumsum([0, *(step * (numbers[b] - numbers[a]) <= 0 for a, b in pairwise(columns))])
    # Each year belongs to the first period at or after its column.
    places = np.searchsorted(columns, sorted(years))
    bases = {
        int(place): years[column] - step * turns[place]
        for place, column in zip(places, sorted(years), strict=True)
        if place < len(columns)
    }
    base = next(iter(bases.values()), None)
    weeks = max(numbers[column] for column in columns) > 13
    weeks |= any(re.match("(?i)w(ee)?k|kw", name) for name in header + above)
    prefix = "W" if usual == "period" and weeks else ""
    joined = list(header)
    for place, column in enumerate(columns):
        base = bases.get(place, base)
        if base is not None and not re.search(r"\d{4}", header[column]):
            joined[column] = f"{base + step * turns[place]} {prefix}{header[column]}"
    return joined


def _refuse_overflow(table: Table) -> None:
    """A separator inside an unquoted name or number shifts the rest of its row."""
    fields = table.field_counts.get(table.header_row, table.columns[-1])
    named = max((column + 1 for column, name in enumerate(table.header) if name), default=0)
    beyond = max(named, int(np.searchsorted(table.columns, fields, side="right")))
    if (spilt := (table.cells[:, beyond:] != "").any(axis=1)).any():
        index = int(spilt.argmax())
        row = table.separator.join(text(cell) for cell in table.cells[index] if cell != "")
        raise InputError(
            f"{table.at(index)}: {quote(row)} has more fields than the header in row "
            f"{table.header_row}. Put quotes around a value that holds {table.separator!r}, or "
            "give every column a header."
        )


def _title(row: Cells) -> str:
    return text(row[row != ""][0]) if (row != "").sum() == 1 else ""


def _drop_units(table: Table) -> None:
    """Leave out a row of units beneath the header, which keeps those of time."""
    first = [text(cell) for cell in table.cells[0]]
    if all(map(is_unit, first)) and (any(first[1:]) or len(first) < 3):
        table.header = [
            f"{name} ({unit})" if re.search("day|week|month", unit) and len(first) > 3 else name
            for name, unit in zip(table.header, first, strict=True)
        ]
        table.drop(np.arange(len(table.rows)) == 0, "units")


def _drop_repeated_headers(table: Table, header: Cells) -> None:
    """Leave out the header where a new page or block repeats it, and keep each block's title."""
    if all(map(is_number, header)):
        return
    # A block's header may differ in one cell, which then says what the block holds.
    rows = np.flatnonzero((table.cells[:, :2] == header[:2]).any(axis=1))
    same = table.cells[rows] == header
    alike = (same & (header != "")).sum(axis=1) >= 2
    again = same.all(axis=1) | (alike & ((~same).sum(axis=1) == 1))
    unwanted = np.zeros(len(table.rows), dtype=bool)
    for row, matches in zip(rows[again], same[again], strict=True):
        title = _title(table.cells[row - 1]) if row else ""
        if not matches.all():
            odd = int(matches.argmin())
            if all(map(is_number, table.cells[row, 1:])) and len(header) < 7:
                continue  # Sales of 1, 2 and 3 under the weeks 1, 2 and 3.
            title = title or text(table.cells[row, odd])
            table.headings[0] = table.headings[0] or text(header[odd])
        table.headings[int(table.rows[row])] = title
        unwanted[row] = True
    table.drop(unwanted, "the header again")
