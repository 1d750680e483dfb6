"""Conditions on rows, such as To=Customers, as `--where` takes them."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection
from fnmatch import fnmatchcase
from typing import Any

import numpy as np

from ..messages import Choice, InputError, as_list, count, listing, quote
from ..values.cells import Cells, Ints, Mask, distinct, each, fill_down, is_outline, text
from .table import Table


def commonest(cells: Cells) -> list[str]:
    """A column's different values, the most frequent first."""
    codes, values = distinct(cells)
    return [text(values[index]) for index in np.argsort(-np.bincount(codes), kind="stable")]


def which_rows(
    table: Table, column: int, doubt: str, values: list[str] | None = None, *, every: bool = True
) -> InputError:
    """A doubt that is settled by keeping some or `every` one of a column's values."""
    name, cells = table.keys()[column], table.cells[:, column]
    sizes = Counter(each(text, cells))
    offered = (values or commonest(cells))[:40]
    choices = [Choice("--where", f"{name}={it}", (count(sizes[it], "row"),)) for it in offered]
    if every:
        choices.append(Choice("--where", f"{name}=*", ("all of them",)))
    mend = "Say which rows are demand, repeating --where for several values"
    return InputError.asking(f"{table.source}: {doubt}. {mend}", choices)


class Matcher:
    """Finds the rows with some value in a column. Case does not matter, and * is any text."""

    def __init__(self, table: Table) -> None:
        self.cells = table.cells
        self.seen: dict[int, tuple[Ints, Cells]] = {}

    def __call__(self, column: int, wanted: str) -> Mask:
        if column not in self.seen:
            codes, values = distinct(self.cells[:, column])
            self.seen[column] = codes, np.array([text(it).casefold() for it in values], object)
        codes, texts = self.seen[column]
        wanted = wanted.strip().casefold()
        if "*" not in wanted:
            return np.asarray(texts == wanted)[codes]
        pattern = wanted.replace("[", "[[]").replace("?", "[?]")
        return np.array([fnmatchcase(it, pattern) for it in texts])[codes]


def split_condition(table: Table, condition: str, flag: str) -> tuple[int, bool, str]:
    """A condition's column, whether it is negated, and its value."""
    parts = re.fullmatch(r"(.+?)(!?)=(.*)", condition)
    if not parts:
        raise InputError(f"{flag} {quote(condition)} has no value. Write it as COLUMN=VALUE.")
    return table.find(parts[1], flag), bool(parts[2]), parts[3].strip()


def matching(
    table: Table, condition: str, flag: str, asked: Collection[str] | None = None
) -> tuple[int, bool, Mask]:
    """A condition's column, whether it is negated, and the rows that have its value.

    Some row must have it, unless it is a recipe's, and so not among those just `asked` for.
    """
    column, negated, value = split_condition(table, condition, flag)
    matcher = Matcher(table)
    if column == 0 and is_outline(table.cells[:, 0]):
        matcher.cells = fill_down(table.cells[:, :1].ravel())[:, None]
    rows = matcher(column, value)
    if not rows.any() and not negated:
        name = table.keys()[column]
        if asked is None or condition in asked:
            raise InputError(
                f"{table.source}: no row has {quote(value)} in {quote(name)}. Change {flag} to one "
                f"such as {listing(f'{name}={it}' for it in commonest(table.cells[:, column]))}."
            )
        table.notes.append(f"No row has {quote(condition)}, which the recipe gives to {flag}.")
    return column, negated, rows


def keep_where(
    table: Table, conditions: Any, flag: str, asked: Collection[str] | None = None
) -> dict[int, bool]:
    """Keep the rows that have one of the values given for each column.

    Returns those columns, each with whether values were picked by = and not only refused by !=.
    """
    wanted: dict[int, list[Mask]] = defaultdict(list)
    keep, columns = np.ones(len(table.rows), dtype=bool), set()
    for condition in as_list(conditions):
        column, negated, rows = matching(table, str(condition), flag, asked)
        columns.add(column)
        if negated:
            keep &= ~rows
        else:
            wanted[column].append(rows)
    for alternatives in wanted.values():
        keep &= np.any(alternatives, axis=0)
    told = listing(map(quote, as_list(conditions)))
    if not keep.any():
        raise InputError(f"{table.source}: no row has {told}. Change {flag}.")
    if not keep.all():
        table.notes.append(f"Kept {count(int(keep.sum()), 'row')} of {len(keep):,}: {told}.")
    table.drop(~keep, f"outside {flag}", noted=False)
    return {column: column in wanted for column in columns}
