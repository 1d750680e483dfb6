"""A table with a header: finding its columns, reading their numbers, dropping its rows."""

from dataclasses import dataclass, field

import numpy as np

from .cells import Cell, Cells, Floats, Ints, Mask, distinct, text
from .headers import HISTORY, Roles, counts_units, role, words
from .messages import InputError, listing, quote, rows_named
from .numbers import Evidence, is_blank, is_number, is_unknown, settle, to_number, to_numbers
from .spellings import is_date


@dataclass
class Table:
    """The rows under a header, with what is needed to say where a cell came from."""

    source: str
    header: list[str]  # "" where a column has no header.
    cells: Cells
    rows: Ints  # As a spreadsheet numbers them.
    columns: Ints
    header_row: int  # 0 if the file has no header.
    separator: str
    notes: list[str] = field(default_factory=list)

    def name(self, column: int) -> str:
        """A column's header, or its position if it has none."""
        return self.header[column] or f"column {self.columns[column]}"

    def names(self, columns: list[int]) -> str:
        """Some columns, for a message."""
        return listing(quote(self.name(column)) for column in columns)

    def at(self, index: int) -> str:
        """The file and row of the table's row `index`."""
        return f"{self.source}, row {self.rows[index]}"

    def sample(self, column: int) -> list[Cell]:
        """Some filled cells from all along a column."""
        cells = self.cells[:: max(1, len(self.cells) // 2000), column]
        filled = [cell for cell in cells if not is_blank(cell) and not is_unknown(cell)]
        return filled[:: max(1, len(filled) // 30)]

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
            [str(position) == wanted for position in self.columns],
            [f" {words(wanted)} " in f" {words(header)} " for header in self.header],
        ):
            if sum(matches) == 1:
                return matches.index(True)
            if any(matches):
                raise InputError(
                    f"{self.source}: {flag} {quote(wanted)} fits columns "
                    f"{listing(self.columns[matches])}. Give the column's number instead."
                )
        known = listing((quote(self.name(c)) for c in range(len(self.header))), 15)
        raise InputError(
            f"{self.source} has no column {quote(wanted)} for {flag}. Its columns are {known}."
        )

    def best(self, wanted: str, roles: Roles, among: list[int]) -> list[int]:
        """The columns whose headers are the most telling synonyms for a role."""
        found = {column: role(self.header[column], roles) for column in among}
        ranks = {column: it[1] for column, it in found.items() if it and it[0] == wanted}
        return [column for column, rank in ranks.items() if rank == min(ranks.values())]

    def drop(self, unwanted: Mask, why: str | None = None) -> None:
        """Leave out some rows, with a note if `why` is given."""
        if not unwanted.any():
            return
        if why:
            self.notes.append(f"Left out {rows_named(self.rows[unwanted])}: {why}.")
        self.cells, self.rows = self.cells[~unwanted], self.rows[~unwanted]
        if not len(self.rows):
            raise InputError(f"{self.source} has no rows of data, only {why}. Export it again.")

    def numbers(self, columns: list[int], mark: str | None, flag: str) -> Floats:
        """The values in some columns, NaN where there is none, under one decimal mark."""
        cells = self.cells[:, columns]
        return to_numbers(cells, mark or self._decimal_mark(cells, columns, flag))

    def _decimal_mark(self, cells: Cells, columns: list[int], flag: str) -> str:
        own = Evidence.of(distinct(cells)[1])
        if own.mark or own.doubtful is None:
            return own.mark or "point"
        others = sorted(set(range(len(self.header))) - set(columns))
        measures = [c for c in others if self.kind(c) == "number" and not self._is_label(c)]
        nearby = Evidence.of(cell for column in measures for cell in self.sample(column))
        # Years and order numbers never have thousands separators, so only quantities tell.
        counted = [column for column in measures if counts_units(self.header[column])]
        nearby.ungrouped = any(Evidence.of(self.sample(c)).ungrouped for c in counted)
        mark = settle(own, nearby, self.separator)
        if mark is None:
            row = int(np.argmax((cells == own.doubtful).any(axis=1)))
            raise InputError(
                f"{self.at(row)}: {quote(own.doubtful)} is {to_number(own.doubtful, 'point'):g} "
                f"with a decimal point and {to_number(own.doubtful, 'comma'):g} with a decimal "
                f"comma, and no other number settles it. Pass {flag} point or {flag} comma."
            )
        if self.separator != "," or "," in own.doubtful or mark == "comma":
            self.notes.append(
                f"Numbers were read with a decimal {mark}, so {quote(own.doubtful)} is "
                f"{to_number(own.doubtful, mark):g} ({flag} changes this)."
            )
        return mark

    def _is_label(self, column: int) -> bool:
        """Whether a column of numbers holds codes or dates, such as 10.5 or 01.2024."""
        found = role(self.header[column], HISTORY)
        return found is not None and found[0] not in ("quantity", "forecast")
