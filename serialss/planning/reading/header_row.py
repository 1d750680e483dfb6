"""Finding the header among titles, export details, group names and units."""

import re

import numpy as np

from .cells import Cells, Ints, each, fill_down, text
from .headers import Roles, is_unit, meaning
from .messages import InputError, quote, rows_named
from .numbers import is_blank, is_number, is_unknown
from .spellings import is_date, is_numbered_run, parse
from .table import Table

_SEARCHED_ROWS = 60


def find_table(
    grid: Cells, lengths: Ints, source: str, separator: str, roles: Roles, need_header: bool
) -> Table:
    """The table in a grid. `lengths` counts the fields that each row had in the file."""
    filled = grid != ""
    rows, columns = np.flatnonzero(filled.any(axis=1)), np.flatnonzero(filled.any(axis=0))
    if not len(rows):
        raise InputError(f"{source} is empty. Export it again.")
    grid = grid[np.ix_(rows, columns)]
    top = [[text(cell) for cell in row] for row in grid[:_SEARCHED_ROWS]]
    start, is_header = _find_start(top, rows, roles)
    body = start + (is_header or need_header)
    if body == len(grid):
        raise InputError(f"{source} has no rows of data below row {rows[start] + 1}.")
    header = top[start] if body > start else [""] * len(columns)
    header_row = int(rows[start]) + 1 if body > start else 0
    table = Table(source, header, grid[body:], rows[body:] + 1, columns + 1, header_row, separator)
    if header_row:
        if start:
            table.header = _with_row_above(header, top[start - 1], roles)
        _refuse_overflow(table, lengths[rows[body:]] > lengths[rows[start]])
        _drop_header_matter(table, grid[start])
    if start:
        table.notes.append(f"Left out {rows_named(rows[:start] + 1)}, above the table.")
    used = np.array([bool(name) for name in table.header]) | (table.cells != "").any(axis=0)
    table.header = [name for name, keep in zip(table.header, used, strict=True) if keep]
    table.cells, table.columns = table.cells[:, used], table.columns[used]
    if len(table.header) == 1 and (gaps := np.flatnonzero(np.diff(table.rows) > 1)).size:
        table.notes.append(
            f"Skipped blank {rows_named(table.rows[gaps] + 1)}: write 0 for a period with no sales."
        )
    return table


def _find_start(top: list[list[str]], rows: Ints, roles: Roles) -> tuple[int, bool]:
    """The table's first row, and whether that is a header. `rows` places `top` in the file."""
    filled = [[cell for cell in row if cell] for row in top]
    figures = [any(map(is_number, row)) for row in filled]
    counts = [len(row) for row, figure in zip(filled, figures, strict=True) if figure]
    width = float(np.median(counts or [len(row) for row in filled]))
    wide = [len(row) > min(width / 2, 5) for row in filled]
    data = [a and b for a, b in zip(figures, wide, strict=True)]
    first_data = next((i for i in range(len(top)) if all(data[i : i + 3])), len(top) - 1)

    best, best_score = None, (0, 0)
    for index, row in enumerate(filled[: first_data + 1]):
        known = len({meaning(cell, roles) for cell in row} - {None})
        is_detail = len(row) == 2 and row[0].endswith(":") and not row[1].endswith(":")
        repeated = best is not None and row == filled[best]
        if is_detail or repeated or (known < 2 and not wide[index]):
            continue
        apart = best is None or rows[index] > rows[best] + 1
        if not apart and known < 2 and all(map(is_unit, row)):
            continue
        plain = not any(is_number(c) or is_date(c) or is_unknown(c) or is_blank(c) for c in row)
        periods = _names_periods(row)
        # Numbers can be headers too: "week, 1001, 1002".
        below = top[index + 1][0] if index + 1 < len(top) else ""
        over_dates = _is_day(below) and not _is_day(top[index][0]) and len(row) >= width - 1
        numbered = over_dates or (len(row) > 2 and meaning(row[0], roles) is not None)
        if best is not None and data[index] and len(filled[best]) >= len(row) - 1:
            periods = numbered = False  # Figures under a header of their own width are data.
        if not (plain or periods or numbered or known > 1):
            continue
        score = (1 + 2 * known + 4 * periods, len(set(row)))
        # A title with commas in it looks like a header, until a row as wide comes beneath it.
        replaces = (apart or len(row) >= len(filled[best or 0])) and best_score[0] < 5
        nearer = plain and (score == best_score or (replaces and width > 1))
        if score > best_score or (nearer and sum(data[(best or 0) + 1 : index]) < 2):
            best, best_score = index, score
        if best == index and known > 1 and all(data[index + 1 : index + 3]):
            break
    if best is not None:
        return best, True
    return (first_data if True in data else 0), False


def _is_day(cell: str) -> bool:
    return is_date(cell) or bool((stamp := parse(cell)) and stamp.dated)


def _names_periods(row: list[str]) -> bool:
    dates = sum(map(is_date, row))
    if dates >= 2 and dates > sum(map(is_number, row)):
        return True
    numbers = [cell for cell in row if is_number(cell)]
    return not dates and len(numbers) >= len(row) / 2 and is_numbered_run(numbers)


def _with_row_above(header: list[str], above: list[str], roles: Roles) -> list[str]:
    """Join years to the months beneath them, and take known names merged over two rows."""
    years = [cell if re.fullmatch(r"(19|20)\d\d", cell) else "" for cell in above]
    joined = []
    for name, over, year in zip(header, above, fill_down(np.array(years, object)), strict=True):
        stamp = parse(name) if year and is_date(name) else None
        if stamp and not stamp.dated:
            joined.append(f"{year} {name}")
        else:
            joined.append(name or (over if meaning(over, roles) or "total" in over.lower() else ""))
    return joined


def _refuse_overflow(table: Table, longer: np.ndarray) -> None:
    """A separator inside an unquoted name or number shifts the rest of its row."""
    beyond = max((column + 1 for column, name in enumerate(table.header) if name), default=0)
    spilt = longer & (table.cells[:, beyond:] != "").any(axis=1)
    if spilt.any():
        index = int(spilt.argmax())
        row = table.separator.join(text(cell) for cell in table.cells[index] if cell != "")
        raise InputError(
            f"{table.at(index)}: {quote(row)} has more fields than the header in row "
            f"{table.header_row}. Put quotes around a value that holds {table.separator!r}, or "
            "give every column a header."
        )


def _drop_header_matter(table: Table, header: Cells) -> None:
    """Leave out a row of units, and the header where a paged report repeats it."""
    first = [text(cell) for cell in table.cells[0]]
    if all(map(is_unit, first)):
        table.header = [
            f"{name} ({unit})" if re.search("day|week|month", unit) and len(first) > 3 else name
            for name, unit in zip(table.header, first, strict=True)
        ]
        table.drop(np.arange(len(table.rows)) == 0, "units")
    if not each(is_number, header, bool).all():
        table.drop((table.cells == header).all(axis=1), "the header again")
