"""A path, an open file or a DataFrame to its table, choosing among a workbook's sheets."""

from collections.abc import Callable
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import IO, Any, TypeAlias

import pandas as pd

from .. import limits
from ..messages import Choice, InputError, Question, TooLarge, check_choice, listing, quote
from ..values.numbers import MARKS
from ..values.words import Roles, words
from .delimited import split
from .encodings import decode
from .frames import from_frame
from .header import find_header
from .table import Table
from .workbooks import Workbook, is_workbook

Source: TypeAlias = str | PathLike[str] | IO[Any] | pd.DataFrame | pd.Series


@dataclass(frozen=True)
class Purpose:
    """What a reader is looking for."""

    roles: Roles
    flags: str  # How its options begin on the command line.
    sheet_names: tuple[str, ...]
    fits: Callable[[Table], bool]  # Whether a sheet could be the one.
    need_header: bool = False


def open_table(
    source: Source,
    purpose: Purpose,
    sheet: str | int | None,
    encoding: str | None,
    decimal: str | None,
) -> Table:
    """The table in a source. A file's content says what kind it is, not its extension."""
    check_choice(f"{purpose.flags}decimal", decimal, MARKS)
    if isinstance(source, pd.DataFrame | pd.Series):
        return _headed(from_frame(source, f"The {type(source).__name__}"), purpose)
    data, name, path = read_source(source)
    if isinstance(data, bytes) and is_workbook(data):
        table = _choose_sheet(Workbook(data, name), sheet, purpose)
    elif sheet is not None:
        raise InputError(f"{name} is text and has no sheets. Leave out {purpose.flags}sheet.")
    else:
        notes, guessed = list[str](), None
        if isinstance(data, bytes):
            data, guessed, notes = decode(data, name, encoding, f"{purpose.flags}encoding")
        table = split(data.lstrip("\ufeff"), name, decimal)
        table.notes, table.encoding = notes, guessed
        _headed(table, purpose)
    table.path = path
    return table


def read_source(source: Any, unnamed: str = "The file") -> tuple[bytes | str, str, Path | None]:
    """A file's content, its name for messages, and its path if it has one."""
    is_path = isinstance(source, str | PathLike)
    if not is_path and not hasattr(source, "read"):
        raise InputError(f"{quote(source)} is not a path, an open file or a DataFrame.")
    name = str(source if is_path else getattr(source, "name", unnamed))
    try:
        path = Path(name).expanduser()
        if is_path:
            limits.check_bytes(name, path.stat().st_size)
            with path.open("rb") as stream:
                data = stream.read(limits.MAX_FILE_BYTES + 1)  # A pipe does not know its size.
        else:
            data = source.read(limits.MAX_FILE_BYTES + 1)
    except InputError:
        raise
    except UnicodeDecodeError:
        raise InputError(f'{name} was opened in the wrong encoding. Open it as "rb".') from None
    except (OSError, RuntimeError, ValueError) as error:
        cause = getattr(error, "strerror", None) or str(error).rstrip(".")
        raise InputError(f"{name} cannot be read: {cause}. Check the path.") from None
    limits.check_bytes(name, len(data))
    return data, name, path.resolve() if is_path or path.is_file() else None


def _headed(table: Table, purpose: Purpose) -> Table:
    find_header(table, purpose.roles, purpose.need_header)
    return table


def _choose_sheet(book: Workbook, wanted: str | int | None, purpose: Purpose) -> Table:
    flag, source = f"{purpose.flags}sheet", book.source
    if wanted is not None or len(book.names) == 1:
        return _headed(book.read(book.pick(str(wanted or 1), flag), source), purpose)
    tables, faults = {}, []
    for name in book.visible:
        try:
            tables[name] = _headed(book.read(name, f"{source}, sheet {quote(name)}"), purpose)
        except InputError as fault:
            # A sheet that is empty, or a title alone, cannot be the one; a sheet too large may be.
            if isinstance(fault, TooLarge) and words(name) in purpose.sheet_names:
                raise
            faults.append(fault)
    fitting = [name for name, table in tables.items() if purpose.fits(table)]
    large = [fault for fault in faults if isinstance(fault, TooLarge)]
    if not tables or (large and not fitting):
        raise [*large, *faults, InputError(f"{source} has no visible worksheet.")][0]
    fitting = fitting or list(tables)
    chosen = [name for name in fitting if words(name) in purpose.sheet_names] or fitting
    if len(chosen) > 1:
        raise Question(
            f"{source} has tables on sheets {listing(map(quote, chosen))}. Choose one, as in "
            f"{flag} {quote(chosen[0])}.",
            [Choice(flag, name, tuple(tables[name].header[:4])) for name in chosen],
        )
    table = tables[chosen[0]]
    table.sheet = chosen[0]
    others = listing(quote(name) for name in book.names if name != chosen[0])
    table.notes[:0] = [f"Read sheet {quote(chosen[0])} and not {others} ({flag} changes this)."]
    table.notes += map(str, large)
    return table
