"""A table with a header: finding its columns, sampling them, dropping its rows."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np

from ..limits import check_cells
from ..messages import Choice, InputError, listing, quote, rows_named
from ..values.cells import Cell, Cells, Ints, Mask, each, text, tidy
from ..values.date_spellings import is_date
from ..values.numbers import is_blank, is_number, is_unknown
from ..values.words import words

FILE_STRIDE = 2**32
"""In a table of several files, what the row numbers of each begin above the last one's."""


@dataclass
class Table:
    """The rows under a header, with what is needed to say where a cell came from."""

    source: str
    header: list[str]  # "" where a column has no header.
    cells: Cells
    rows: Ints  # As a spreadsheet numbers them.
    columns: Ints
    header_row: int = 0  # 0 if the file has no header.
    separator: str = ""
    notes: list[str] = field(default_factory=list)
    path: Path | None = None
    from_frame: bool = False
    headings: dict[int, str] = field(default_factory=dict)  # Each block's title, by its first row.
    sheet: str | None = None  # The sheet and the encoding, where they had to be guessed.
    encoding: str | None = None
    copies: set[tuple[int, int]] = field(default_factory=set)  # Filled from a merged cell above.
    raw: Callable[[], Iterable[Sequence[Any]]] = list  # Every row, before its cells were trimmed.
    field_counts: dict[int, int] = field(default_factory=dict)  # Of a text's first rows.
    files: list[str] = field(default_factory=list)  # Their names, if there are several.
    dropped: dict[str, list[int]] = field(default_factory=dict)  # Row numbers, by the reason.

    @classmethod
    def of(cls, source: str, cells: Cells, **details: Any) -> "Table":
        """All the cells of a source, before its header is found."""
        rows, columns = (np.arange(1, size + 1) for size in cells.shape)
        return cls(source, [""] * len(columns), cells, rows, columns, **details)

    def copy(self) -> "Table":
        """A table that can be changed without changing this one."""
        header, notes, headings = list(self.header), list(self.notes), dict(self.headings)
        cells = self.cells.copy("F")
        return replace(self, header=header, cells=cells, notes=notes, headings=headings, dropped={})

    @property
    def file(self) -> Ints:
        """Which of the files each row is from."""
        return self.rows // FILE_STRIDE

    def spread(self, rows: int = 20_000) -> slice:
        """About so many rows from all along the table, which are enough to judge it by."""
        step = len(self.rows) // rows | 1  # Odd, and out of step with the days of the week.
        return slice(None, None, step if step % 7 else step + 2)

    def merged(self, columns: list[int]) -> Mask:
        """Which cells of some columns only repeat a merged cell above them."""
        mask = np.zeros((len(self.rows), len(columns)), dtype=bool)
        for place, number in enumerate(self.columns[columns]):
            if rows := [row for row, its in self.copies if its == number]:
                mask[:, place] = np.isin(self.rows, rows)
        return mask

    def indents(self, column: int) -> Ints:
        """How many spaces stood before each of a column's cells."""
        at = self.columns[column] - 1
        cells = {n: str(row[at]) for n, row in enumerate(self.raw(), 1) if len(row) > at}
        shown = (cells.get(row, "") for row in self.rows.tolist())
        return np.array([len(cell) - len(cell.lstrip()) for cell in shown], dtype=np.int64)

    def name(self, column: int) -> str:
        """A column's header, or its position if it has none."""
        return self.header[column] or f"column {self.columns[column]}"

    def keys(self) -> list[str]:
        """A name of its own for each column: its header, or else its position."""
        times, pairs = Counter(self.header), zip(self.header, self.columns, strict=True)
        return [name if name and times[name] == 1 else f"column {at}" for name, at in pairs]

    def names(self, columns: Iterable[int]) -> str:
        """Some columns, for a message."""
        return listing(quote(self.name(column)) for column in columns)

    def at(self, index: int) -> str:
        """The file and row of the table's row `index`."""
        file, row = divmod(int(self.rows[index]), FILE_STRIDE)
        return f"{self.files[file] if self.files else self.source}, row {row}"

    def rows_named(self, which: Mask | Ints) -> str:
        """Some of the table's rows, for a message."""
        files, rows = np.divmod(self.rows[which], FILE_STRIDE)
        if not self.files:
            return rows_named(rows.tolist())
        return "; ".join(f"{rows_named(rows[files == n])} of {self.files[n]}" for n in set(files))

    def sample(self, column: int) -> list[Cell]:
        """Some filled cells from all along a column."""
        cells = self.cells[:, column]
        for some in (cells[:: len(cells) // 30 | 1], cells):
            filled = [c for c in some[some != ""] if not is_blank(c) and not is_unknown(c)]
            if len(filled) > 15:
                break
        return filled[:: len(filled) // 30 | 1]

    def examples(self, column: int) -> tuple[str, ...]:
        """A few of a column's different values, to show with a choice."""
        return tuple(dict.fromkeys(map(text, self.sample(column))))[:3]

    def ask(self, doubt: str, flag: str, columns: list[int], *more: Choice) -> InputError:
        """The error for a doubt that is settled by giving one of some columns to `flag`."""
        choices = []
        for column in columns[:30]:
            name = self.header[column]
            value = name if name and self.header.count(name) == 1 else str(self.columns[column])
            choices.append(Choice(flag, value, self.examples(column)))
        return InputError.asking(f"{self.source}: {doubt}", [*choices, *more])

    def kind(self, column: int) -> str:
        """What a column mostly holds: "number", "date", "text" or "empty"."""
        sample = self.sample(column)
        if not sample:
            return "empty"
        if sum(map(is_number, sample)) >= len(sample) / 2:
            return "number"
        return "date" if sum(is_date(text(c)) for c in sample) > len(sample) / 2 else "text"

    def find(self, wanted: str | int, flag: str) -> int:
        """The column that an option gives by header, by position from 1, or by part of a header."""
        wanted = str(wanted).strip()
        for matches in (
            [header == wanted for header in self.header],
            [bool(header) and words(header) == words(wanted) for header in self.header],
            [str(position) == wanted.removeprefix("column ") for position in self.columns],
            [f" {words(wanted)} " in f" {words(header)} " for header in self.header],
        ):
            if sum(matches) == 1:
                return matches.index(True)
            if any(matches):
                fitting = np.flatnonzero(matches).tolist()
                raise self.ask(f"{quote(wanted)} fits {len(fitting)} columns", flag, fitting)
        known = listing((quote(self.name(c)) for c in range(len(self.header))), 15)
        raise InputError(
            f"{self.source} has no column {quote(wanted)} for {flag}. Its columns are {known}."
        )

    def add(self, name: str, cells: Cells) -> int:
        """Append a column that the file implies, and return its index."""
        self.header.append(name)
        self.cells = np.column_stack([self.cells, cells])
        self.columns = np.append(self.columns, self.columns[-1] + 1)
        return len(self.header) - 1

    def drop(self, unwanted: Mask, why: str | None = None, *, noted: bool = True) -> None:
        """Leave out some rows. If `why` is given, they are recorded under it, with a note."""
        if not unwanted.any():
            return
        if why:
            self.dropped.setdefault(why, []).extend(self.rows[unwanted].tolist())
        if why and noted:
            self.notes.append(f"Left out {self.rows_named(unwanted)}: {why}.")
        self.cells, self.rows = self.cells.T.compress(~unwanted, axis=1).T, self.rows[~unwanted]
        if not len(self.rows):
            raise InputError(f"{self.source} has no rows of data left: {why}. Check the file.")


def rectangle(rows: Iterable[list[Any]], source: str) -> Cells:
    """Rows of any lengths as tidy cells, some at a time so that equal cells share memory."""
    rows, pieces, height, width = iter(rows), [], 0, 0
    while some := list(islice(rows, 20_000)):
        lengths = np.fromiter(map(len, some), np.int64, len(some))
        height, width = height + len(some), max(width, int(lengths.max()))
        check_cells(source, height, width)
        pieces.append((lengths, each(tidy, np.fromiter(chain.from_iterable(some), object))))
    cells = np.full((height, width), "", dtype=object)
    if pieces:
        lengths, flat = map(np.concatenate, zip(*pieces, strict=True))
        cells[np.arange(width) < lengths[:, None]] = flat
    return cells
