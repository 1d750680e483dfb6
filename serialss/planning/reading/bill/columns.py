"""A table's columns and their roles: what guessing decides, a recipe keeps, and reading follows."""

import re
from collections.abc import Iterator, Mapping

from ..messages import Changed, Choice, InputError, check_choice, listing, quote
from ..tables import Table, decimal_mark
from ..values.cells import Cells, Floats
from ..values.numbers import to_numbers
from ..values.words import words
from .roles import ROLES, SEVERAL, plain, role_of, unit_in


class Column:
    """One column of a table whose options begin with `flags`, "--line-" or "--items-".

    Attributes:
        key: what names it in an option.
        words: its header, as the rules for headers see it.
        role: one of `ROLES`, perhaps after "parent's "; or "ignore"; or "?" if its use is unknown.
        how: what is said after the role, such as "in days" or "filled down".
        told: whether the role was given, and not guessed.
        decimal: its decimal mark, once that is given or has been needed.
    """

    def __init__(self, table: Table, index: int, key: str, flags: str, decimal: str | None) -> None:
        self.table, self.index, self.key, self.flags = table, index, key, flags
        self.header = table.header[index]
        self.words = plain(self.header)
        self.role, self.how, self.told = "?", "", False
        self.decimal = decimal

    def __str__(self) -> str:
        return quote(self.table.name(self.index))

    @property
    def cells(self) -> Cells:
        return self.table.cells[:, self.index]

    @property
    def kind(self) -> str:
        """What it mostly holds: "number", "date", "text" or "empty"."""
        return self.table.kind(self.index)

    @property
    def examples(self) -> tuple[str, ...]:
        return self.table.examples(self.index)

    @property
    def unit(self) -> str | None:
        """The unit of time that its values are in, or are per."""
        return unit_in(self.how) or unit_in(self.header)

    @property
    def reading(self) -> str:
        """The role and what follows it, as an option or a recipe gives them."""
        return "ignore" if self.role == "?" else f"{self.role} {self.how}".strip()

    def numbers(self) -> Floats:
        """Its values, by its own evidence: a stock's size says nothing of a cost's."""
        if not self.decimal:
            self.decimal = decimal_mark(self.table, [self.index], f"{self.flags}decimal")
        return to_numbers(self.table.cells[:, self.index], self.decimal or "point")

    def choice(self, role: str, samples: tuple[str, ...] = ()) -> Choice:
        """The option that gives it this role."""
        return Choice(f"{self.flags}column", f"{self.key}={role}", samples)

    def where(self, value: str) -> Choice:
        """The option that keeps only the rows with this value."""
        return Choice(f"{self.flags}where", f"{self.key}={value}")

    def doubt(self, doubt: str, *roles: str) -> InputError:
        """The question, if it could have any of these roles."""
        said = f"{self} ({', '.join(self.examples)}) {doubt}"
        place = f"{self.table.source}, row {self.table.header_row}"
        return InputError.asking(f"{place}: {said}", [self.choice(role) for role in roles])


def undecided(rivals: list[Column], role: str, *more: Choice) -> InputError:
    """The question for columns that could each have one role."""
    table = rivals[0].table
    doubt = f"{table.source}, row {table.header_row}: {listing(rivals)} could each be the {role}"
    return InputError.asking(doubt, [*(it.choice(role, it.examples) for it in rivals), *more])


class Columns:
    """A table's columns, found by role.

    Attributes:
        followed: whether the roles are a recipe's.
        meanings: what words were taken to mean, for a recipe.
    """

    def __init__(self, table: Table, flags: str, decimal: str | None) -> None:
        self.table, self.flags = table, flags
        self._all = [Column(table, *each, flags, decimal) for each in enumerate(table.keys())]
        self.followed = False
        self.meanings: list[str] = []

    def __iter__(self) -> Iterator[Column]:
        return iter(self._all)

    def __contains__(self, role: str) -> bool:
        return any(column.role == role for column in self)

    def __getitem__(self, role: str) -> Column:
        return self.all(role)[0]

    def all(self, *roles: str) -> list[Column]:
        """The columns with these roles, in the roles' order."""
        return [column for role in roles for column in self if column.role == role]

    def first(self, *roles: str) -> Column | None:
        """The column with the first of these roles that any has."""
        return next(iter(self.all(*roles)), None)

    def recast(self, role: str, new: str) -> None:
        """Give the columns that have one role another."""
        for column in self.all(role):
            column.role = new

    @property
    def is_bill(self) -> bool:
        """Whether rows are joined by parents or levels, and are not a routing."""
        return any(
            c.role in ("parent", "level", "level_column") or c.how == "indented" for c in self
        )

    def tell(self, given: Mapping[str, str]) -> None:
        """Take roles by header, as {"Dauer": "lead_time in days"}. They displace any others."""
        for header, said in given.items():
            column = self._all[self.table.find(header, f"{self.flags}column")]
            whose, role, how = re.findall(r"^(parent's |)(\S*) *(.*)", str(said))[0]
            check_choice(f"{self.flags}column's role", role, (*sorted(ROLES), "ignore"))
            if role not in SEVERAL:
                self.recast(whose + role, "ignore")
            column.role, column.how, column.told = whose + role, how, True

    def follow(self, saved: Mapping[str, str], given: Mapping[str, str]) -> None:
        """Take a recipe's roles, and then the `given` ones. Stop if a column is gone or new."""
        source, keys = self.table.source, {column.key.casefold() for column in self}
        for key, role in saved.items():
            if key.casefold() in keys:
                self.tell({key: role})
            elif role != "ignore":
                raise Changed(
                    f"{source} has no column {quote(key)}, which the recipe reads as {role}. "
                    "Export it again, or change the recipe."
                )
        self.tell(given)
        self.followed = True
        for column in self.all("?"):
            if not column.examples:
                column.role = "ignore"
            elif (role := role_of(column.header) or "") in ROLES:
                doubt = f"{source} has a column {column} that its recipe lacks"
                raise Changed.asking(doubt, [column.choice(role), column.choice("ignore")])

    def recipe(self) -> dict[str, str]:
        """Each column's role, as `follow` takes it. An empty column is left to be new."""
        return {c.key: c.reading for c in self if c.told or c.role != "ignore" or c.examples}

    def describe(self, whose: str) -> list[str]:
        """Each column whose role is not simply its header; one that has none shows its values."""
        unknown, unused = self.all("?", "site"), self.all("ignore", "vendor")
        renamed = [
            c for c in self if c not in unknown + unused and words(c.header) != words(c.role)
        ]
        notes = []
        if renamed:
            read = listing((f"{column} as {column.reading}" for column in renamed), 40)
            notes.append(f"Read the {whose}'s {read}.")
        if unused:
            notes.append(f"Columns left out: {listing(unused)}.")
        for column in unknown:
            mend = f"{self.flags}column {quote(f'{column.key}=ROLE')} gives it a role"
            if column.kind in ("text", "date"):
                value = quote(f"{column.key}={column.examples[0]}")
                mend = f"{self.flags}where {value} keeps only those rows"
            notes.append(
                f"The {whose}'s column {column} ({', '.join(column.examples)}) is not in the plan. "
                f"If it matters, {mend}."
            )
        return notes
