"""The table that is being read: its columns, and the role of each."""

import re
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from ...messages import Changed, Choice, listing, quote
from ...tables import Table
from ...tables.conditions import commonest
from ...values.cells import Cell, Cells, Floats, Mask, each, text
from ...values.numbers import to_numbers
from ...values.words import words
from ..recipe import HistoryRecipe
from ..vocabulary import PARTS, hint, known_as

BLOCK = "block"  # The column that is added for the titles of a report's blocks.


class Field:
    """One column of a table. Its `key` is its name in a recipe or a condition."""

    def __init__(self, table: Table, index: int, key: str) -> None:
        self.table, self.index, self.key = table, index, key
        self.header, self.name = table.header[index], table.name(index)
        self.words = words(self.header)
        self.meaning, self.rank = known_as(self.header)
        self.hint, self.sure_hint = hint(self.header), hint(self.header, sure=True)

    def __str__(self) -> str:
        return quote(self.name)

    @property
    def cells(self) -> Cells:
        """Its cells, in the rows that remain."""
        return self.table.cells[:, self.index]

    @cached_property
    def kind(self) -> str:
        """What it mostly holds: "number", "date", "text" or "empty"."""
        return self.table.kind(self.index)

    def sample(self) -> list[str]:
        """Some filled cells from all along it."""
        return [text(cell) for cell in self.table.sample(self.index)]

    def labels(self) -> list[str]:
        """Its different values, the most frequent first."""
        return commonest(self.cells)

    def has(self, labels: Iterable[str]) -> Mask:
        """The rows that have one of some labels, in any case."""
        wanted = {label.casefold() for label in labels}
        if not wanted:
            return np.zeros(len(self.cells), dtype=bool)
        return each(lambda cell: text(cell).casefold() in wanted, self.cells, bool)

    def option(self, test: str, *samples: str, flag: str = "--where") -> Choice:
        """An option with a condition on this column, whose `test` is like "=Sale" or "!=0"."""
        return Choice(flag, self.key + test, samples)


class Layout:
    """A working copy of a table, with its recipe and the roles of its columns."""

    def __init__(self, table: Table, recipe: HistoryRecipe) -> None:
        self.table, self.recipe = table.copy(), recipe
        self.fields = [Field(self.table, *it) for it in enumerate(table.keys())]
        self.roles: dict[Field, str] = {}
        self.headers: dict[int, Cells] = {}  # Further rows of periods, by their number.
        for field in self.fields:
            if field.meaning in ("date", *PARTS) and any(_whole(it) != it for it in field.sample()):
                field.cells[:] = each(_whole, field.cells)

    def having(self, *roles: str) -> list[Field]:
        """The columns that have one of these roles."""
        return [field for field, role in self.roles.items() if role in roles]

    @property
    def values(self) -> list[Field]:
        """The columns of quantities."""
        return self.having("quantity")

    @property
    def figures(self) -> list[Field]:
        """Those, and then the columns of forecasts."""
        return self.values + self.having("forecast")

    @property
    def product(self) -> list[Field]:
        """The columns that name a row's product."""
        return self.having("product")

    @property
    def when(self) -> dict[str, Field]:
        """The column of the "date", or those of parts such as "year" and "week"."""
        found = {role: field for field, role in self.roles.items()}
        return {part: found[part] for part in ("date", *PARTS) if part in found}

    @property
    def dates(self) -> list[Field]:
        """Those columns, as a list."""
        return list(self.when.values())

    @property
    def keys(self) -> list[Field]:
        """The columns that say which product and period a row is for."""
        return self.product + self.dates

    @property
    def across(self) -> str | None:
        """What the columns of quantities stand for, if there are many: "products" or "periods"."""
        what, across, _ = (self.recipe.layout or "").partition("-across")
        return what if across else None

    def cells(self, fields: Iterable[Field], rows: slice = slice(None)) -> Cells:
        """The cells of some columns."""
        return self.table.cells[rows][:, [field.index for field in fields]]

    def amounts(self, fields: list[Field] | None = None, rows: slice = slice(None)) -> Floats:
        """The figures in some columns, or else the quantities, with 0 where there is none."""
        return np.nan_to_num(to_numbers(self.cells(fields or self.values, rows)))

    def add(self, name: str, cells: Cells, role: str | None = None) -> None:
        """Append a column that the file implies."""
        self.fields.append(Field(self.table, self.table.add(name, cells), name))
        if role:
            self.roles[self.fields[-1]] = role

    def count_rows(self) -> None:
        """Add a column of quantities with one unit in each row, in the place of any other."""
        self.roles |= dict.fromkeys(self.values, "ignored")
        self.add("rows", np.full(len(self.table.rows), 1.0, dtype=object), "quantity")

    def note(self, sentence: str) -> None:
        """Say something of the reading."""
        self.table.notes.append(sentence)

    def locate(self, names: Iterable[str], *, needed: bool = True) -> list[Field]:
        """The columns that a recipe names. Case and punctuation may have changed."""
        exact, wanted = {field.key: field for field in self.fields}, dict.fromkeys(names)
        loose = {words(key): field for key, field in exact.items() if key not in wanted}
        found = {name: exact.get(name) or loose.get(words(name) or name) for name in wanted}
        missing = [quote(name) for name, field in found.items() if not field]
        if missing and needed:
            raise Changed(
                f"{self.table.source} has no column {listing(missing)}, which the recipe needs. "
                f"Its columns are {listing(self.fields)}. Mend the file, or the recipe."
            )
        return [field for field in found.values() if field]


def _whole(cell: Cell) -> Cell:
    """A year or a month that a program has written as 2024.0 or 1.2E+01."""
    if isinstance(cell, str) and re.fullmatch(r"\d+[.,]0+|\d(?:\.\d+)?[eE]\+0\d", cell):
        return text(float(cell.replace(",", ".")))
    return cell
