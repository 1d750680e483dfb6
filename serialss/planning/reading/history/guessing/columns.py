"""Each column's role and the evidence for it: an option, then its header, then its values."""

from copy import deepcopy

import numpy as np

from ...messages import Choice, InputError, listing
from ...tables import Table
from ...values.cells import Ints, combined, each
from ...values.numbers import is_number
from ...values.words import words
from ..applying.layout import BLOCK, Field, Layout
from ..applying.roles import family, given_roles, option_for
from ..applying.rows import conditions
from ..recipe import HistoryRecipe
from ..vocabulary import PARTS, counts_units

BY_HEADER = "its header"
FIRST_ROWS, FIRST_COLUMNS = slice(20_000), slice(60)  # Enough to judge by.
_FEW_LABELS, _MOST_LABELS = 10, 40


class Columns(Layout):
    """A layout in the making: a table's columns, handed out one role at a time."""

    def __init__(self, table: Table, options: HistoryRecipe) -> None:
        super().__init__(table, deepcopy(options))
        self.options = options
        self.recipe.sheet = options.sheet or table.sheet
        self.recipe.encoding = options.encoding or table.encoding
        self.why: dict[Field, str] = {}
        self.notes: list[str] = []  # Of the guess itself. Applying makes the table's again.
        self.unsure: set[Field] = set()  # Those that only their values gave a role.
        self.ledger = False  # Some column tells sales from other movements of stock.
        tests = options.where + options.returns + options.unknown
        tests = [it for it in tests if words(it.partition("=")[0]) != BLOCK]
        self.filtered = {test.field for test in conditions(self, tests).values()}
        # Thousands of products' columns are quicker to judge all at once.
        for column in np.flatnonzero(each(is_number, table.cells[table.spread(30)], bool).all(0)):
            self.fields[column].kind = "number"

    def give(self, field: Field, role: str, evidence: str) -> None:
        """Settle a column's role."""
        self.roles[field], self.why[field] = role, evidence

    def give_as_told(self) -> None:
        """Settle the roles that options give."""
        for column, role in given_roles(self.table, self.recipe.given).items():
            self.give(self.fields[column], role, option_for(role))

    def free(self, *kinds: str) -> list[Field]:
        """The columns that have no role yet, of some kinds or of any."""
        free = [field for field in self.fields if field not in self.roles]
        return [field for field in free if not kinds or field.kind in kinds]

    def plain(self, *kinds: str) -> list[Field]:
        """The free columns whose headers could name a product or its quantities."""
        return [field for field in self.free(*kinds) if _is_plain(field)]

    def named(self, role: str, among: list[Field] | None = None) -> list[Field]:
        """The free columns whose headers are the most telling names for a role."""
        named = [it for it in (self.free() if among is None else among) if it.meaning == role]
        named = [field for field in named if field.kind != "empty"] or named
        best = min((field.rank for field in named), default=0)
        return [field for field in named if field.rank == best]

    def take(
        self, role: str, found: list[Field] | None = None, why: str = BY_HEADER
    ) -> list[Field]:
        """The columns given for a role, or else the one that was `found` or is named for it."""
        if role in self.recipe.given:
            return self.having(role)
        found = self.named(role) if found is None else found
        rivals = role == "product" and len(found) > 1
        if rivals and self.variety(*found) == self.variety(found[0]) == self.variety(found[-1]):
            found = found[:1]  # A code and a name for the same thing.
        if len(found) > 1:
            option = role if role in ("date", "product", "quantity", "forecast") else "ignored"
            doubt = f"the {role} could be in {listing(found)}"
            raise self.ask(doubt, "date" if role in PARTS else option, found)
        for field in found:
            self.give(field, role, why)
        return found

    def ask(self, doubt: str, role: str, fields: list[Field], *more: Choice) -> InputError:
        """A doubt that is settled by giving a role to one of some columns."""
        return self.table.ask(doubt, option_for(role), [it.index for it in fields], *more)

    def write_roles(self, width: int) -> None:
        """List in the recipe the file's `width` columns, with one header for a run of periods."""
        for field in self.free():
            role = field.hint or field.meaning
            told = f"its header suggests {role}" if role else "nothing shows what it is"
            self.give(field, "ignored", self.why.get(field, told))
        recipe, said = self.recipe, set[object]()
        periods = {family(like) for like in (recipe.periods_like, recipe.forecasts_like) if like}
        for field, role in self.roles.items():
            if field.index >= width or role == "type":
                continue
            if periods and role in ("quantity", "forecast"):
                continue
            if periods and role == "ignored":
                if family(field.key) in said - periods:
                    continue
                said.add(family(field.key))
            recipe.columns.setdefault(role, []).append(field.key)

    def groups(self, *fields: Field, rows: slice = FIRST_ROWS) -> Ints:
        """A number for each of some rows, the same just where these columns agree."""
        if not fields:
            return np.zeros_like(self.table.rows[rows])
        return combined([field.cells[rows] for field in fields])

    def variety(self, *fields: Field) -> int:
        """How many different combinations these columns hold, judged by rows from all along."""
        return int(self.groups(*fields, rows=self.table.spread()).max()) + 1

    def repeats(self, *fields: Field) -> float:
        """The share of rows that agree with an earlier one in all these columns."""
        groups = self.groups(*fields)
        return 1 - (int(groups.max()) + 1) / len(groups)

    def follows(self, field: Field, *others: Field) -> bool:
        """Whether some other columns fix a column's value, as a product fixes its colour."""
        return self.variety(field, *others) == self.variety(*others)

    def is_label(self, field: Field) -> bool:
        """Whether a column has as few values as a type or a status does, and is no row's id."""
        variety = self.variety(field)
        return variety <= _MOST_LABELS and (variety <= _FEW_LABELS or self.repeats(field) > 0)

    def completes_grid(self, field: Field, *others: Field) -> bool:
        """Whether a column is a code that has one row for each combination of the others."""
        full = self.variety(field) * self.variety(*others) < 2 * len(self.table.rows)
        return full and self.repeats(*others) > 0.3 and not self.repeats(field, *others)


def _is_plain(field: Field) -> bool:
    if field.meaning:
        return field.meaning == "quantity"
    return not field.sure_hint or counts_units(field.header) or field.words == "number"
