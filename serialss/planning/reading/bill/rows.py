"""A table's rows, and what joins them: the part that each is for, and the assembly under it."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

from ..messages import Choice, InputError, rows_named
from .columns import Column


@dataclass(eq=False)
class Part:
    """One part number, or one stage that has none.

    Attributes:
        own: the rows that are about it wherever it is used, as those of an item master are.
        uses: its rows in the bill that are in force.
        below: the first assembly that is listed under it, which serves its rows that have none.
    """

    own: list["Row"] = field(default_factory=list)
    uses: list["Row"] = field(default_factory=list)
    below: "Assembly | None" = None


@dataclass(eq=False)
class Assembly:
    """The `rows` that go into one part, and the rows in force that they are under.

    Attributes:
        uses, fault: what they come to: the quantity of each item, and the first fault in them.
    """

    rows: list["Row"] = field(default_factory=list)
    parents: list["Row"] = field(default_factory=list)
    uses: dict[str, float] = field(default_factory=dict)
    fault: InputError | None = None

    @cached_property
    def signature(self) -> frozenset[tuple[str, float]]:
        """What is the same for two assemblies whose `uses` are."""
        return frozenset((key, float(f"{number:.9g}")) for key, number in self.uses.items())


@dataclass(eq=False)
class Row:
    """One row as its file has it, or row 0 if the file lacks it. A blank cell has no entry.

    Attributes:
        labels, figures: by role. A time is a tuple of (amount, unit), and a rate is one such pair.
        others: its cells in the columns that have no use.
        dead: why it is not in force, if it is not.
        notes: what was done with it, by kind.
        borrows: whether its assembly is listed under another row for its part, and not under it.
        quantity, total: its part's stock units in one of its parent; its own in one finished unit.
    """

    source: str
    row: int
    labels: dict[str, str] = field(default_factory=dict)
    figures: dict[str, Any] = field(default_factory=dict)
    others: dict[Column, str] = field(default_factory=dict)
    fault: InputError | None = None
    dead: str = ""
    notes: dict[str, str] = field(default_factory=dict)
    part: Part = field(default_factory=Part)
    below: Assembly = field(default_factory=Assembly)
    borrows: bool = False
    quantity: float = 1.0
    total: float = 1.0

    @cached_property
    def number(self) -> int | None:
        """The stage's number, if its label is one."""
        label = self.labels.get("stage", "").lower()
        found = re.fullmatch(r"(?:stage|step|op|s)?[ _#-]*(\d{1,9})(?:[.,]0*)?", label)
        return int(found[1]) if found else None

    @property
    def code(self) -> str:
        """The part number, if there is one."""
        return self.labels.get("component") or self.labels.get("item", "")

    @property
    def name(self) -> str:
        """What the row calls its stage, if anything."""
        stage = self.labels.get("stage") if self.number is None else None
        return self.labels.get("name") or stage or self.code

    @property
    def label(self) -> str:
        """The part number, or else the name."""
        return self.code or self.name or self.labels.get("stage", "")

    @property
    def keys(self) -> dict[str, str]:
        """All that the item is called, by the kind of key."""
        aliases = {kind: it for kind, it in self.labels.items() if kind.startswith("alias")}
        keys = {"number": self.code, **aliases, "name": self.name}
        return {kind: key for kind, key in keys.items() if key}

    @property
    def master(self) -> "Row":
        """Its part's own row, or else itself."""
        return self.part.own[0] if self.part.own else self

    def says(self, role: str) -> Any:
        """Its figure for a role, or else that of its part's own rows, or None."""
        rows = (self, *self.part.own)
        return next((row.figures[role] for row in rows if role in row.figures), None)

    def fail(self, fault: str, *choices: Choice) -> None:
        """Keep the first fault, which stops every product that needs this row."""
        self.fault = self.fault or fault_in([self], fault, *choices)


def grouped(rows: Iterable[Row], by: str = "") -> list[list[Row]]:
    """Rows by their parts, and perhaps by one more label."""
    groups = defaultdict(list)
    for row in rows:
        groups[row.part, row.labels.get(by)].append(row)
    return list(groups.values())


@lru_cache(maxsize=65536)
def label_key(label: str) -> str:
    """A label as it is matched: in any case, and a number with or without leading zeros."""
    return re.sub(r"^0+(?=\d+$)|(?<=\d)\.0$", "", unicodedata.normalize("NFKC", label).casefold())


def depth(level: object) -> int | None:
    """The depth of a level such as 2, "..2" or the outline number "1.3.1"."""
    label = f"{level:g}" if isinstance(level, float) else str(level)
    if whole := re.fullmatch(r"[.\s*_>-]*(\d{1,5})(?:\.0)?", label):
        return int(whole[1])
    return label.count(".") + 1 if re.fullmatch(r"\d+(\.\d+)+", label) else None


def fault_in(rows: list[Row], fault: str, *choices: Choice) -> InputError:
    """An error that says where these rows are: a question, if there are choices."""
    source = rows[0].source
    numbers = sorted({row.row for row in rows if row.source == source and row.row})
    said = f"{source}, {rows_named(numbers)}: {fault}" if numbers else f"{source}: {fault}"
    if choices:
        return InputError.asking(said, list(choices))
    return InputError(said if said.endswith("?") else f"{said}.")


def telling_apart(first: Row, second: Row, role: str | None = None) -> list[Choice]:
    """The options that would keep one of two rows, by a column of some `role` or of any."""
    return [
        column.where(row.others[column])
        for column, cell in first.others.items()
        if role in (None, column.role) and second.others.get(column, cell) != cell
        for row in (first, second)
    ]
