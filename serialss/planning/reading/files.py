"""A path to a table, whether the file is text or a workbook."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from . import limits
from .cells import each, tidy
from .decoding import decode
from .delimited import split
from .header_row import find_table
from .headers import Roles, words
from .messages import InputError, check_choice, listing, quote
from .numbers import MARKS
from .table import Table
from .workbook import Sheet, read_sheets


@dataclass(frozen=True)
class Purpose:
    """What a reader is looking for."""

    roles: Roles
    flags: str  # How its options begin on the command line.
    sheet_names: tuple[str, ...]
    fits: Callable[[Table], bool]  # Whether a sheet could be the one.
    need_header: bool = False


def open_table(
    path: str | Path,
    purpose: Purpose,
    sheet: str | int | None,
    encoding: str | None,
    decimal: str | None,
) -> Table:
    """The table in a file. Its content says what kind of file it is, not its extension."""
    check_choice(f"{purpose.flags}decimal", decimal, MARKS)
    source = str(path)
    data = _read_bytes(Path(path), source)
    if data.startswith(b"PK\x03\x04"):
        wanted = None if sheet is None else str(sheet)
        sheets = read_sheets(data, source, wanted, f"{purpose.flags}sheet")
        return _choose_sheet(sheets, source, purpose)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            f"{source} is an old XLS workbook or has a password. Save it as plain XLSX or CSV."
        )
    if sheet is not None:
        raise InputError(f"{source} is text and has no sheets. Leave out {purpose.flags}sheet.")
    content, notes = decode(data, source, encoding, f"{purpose.flags}encoding")
    rows, separator = split(content, source, decimal)
    table = _to_table(rows, source, separator, purpose)
    table.notes[:0] = notes
    return table


def _read_bytes(path: Path, source: str) -> bytes:
    try:
        limits.check_bytes(source, path.stat().st_size)
        with path.open("rb") as stream:
            data = stream.read(limits.MAX_FILE_BYTES + 1)  # A pipe does not know its size.
    except OSError as error:
        raise InputError(f"{source} cannot be read: {error.strerror}. Check the path.") from None
    limits.check_bytes(source, len(data))
    return data


def _to_table(rows: list[list[Any]], source: str, separator: str, purpose: Purpose) -> Table:
    lengths = np.fromiter(map(len, rows), np.int64, len(rows))
    width = int(lengths.max(initial=0))
    limits.check_cells(source, len(rows), width)
    grid = np.full((len(rows), width), "", dtype=object)
    cells = np.fromiter(chain.from_iterable(rows), object, int(lengths.sum()))
    grid[np.arange(width) < lengths[:, None]] = each(tidy, cells)
    return find_table(grid, lengths, source, separator, purpose.roles, purpose.need_header)


def _choose_sheet(sheets: list[Sheet], source: str, purpose: Purpose) -> Table:
    if len(sheets) == 1:
        return _to_table(sheets[0].rows, source, "", purpose)
    tables, faults = {}, []
    for sheet in [sheet for sheet in sheets if not sheet.hidden]:
        try:
            label = f"{source}, sheet {quote(sheet.name)}"
            tables[sheet.name] = _to_table(sheet.rows, label, "", purpose)
        except InputError as fault:  # Empty, or a title alone.
            faults.append(fault)
    if not tables:
        raise faults[0] if faults else InputError(f"{source} has no visible worksheet.")
    fitting = [name for name, table in tables.items() if purpose.fits(table)] or list(tables)
    chosen = [name for name in fitting if words(name) in purpose.sheet_names] or fitting
    if len(chosen) > 1:
        raise InputError(
            f"{source} has tables on sheets {listing(map(quote, chosen))}. Choose one, as in "
            f"{purpose.flags}sheet {quote(chosen[0])}."
        )
    table = tables[chosen[0]]
    others = listing(quote(sheet.name) for sheet in sheets if sheet.name != chosen[0])
    table.notes.insert(
        0, f"Read sheet {quote(chosen[0])} and not {others} ({purpose.flags}sheet changes this)."
    )
    return table
