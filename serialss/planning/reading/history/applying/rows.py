"""Which rows are demand: those that the conditions select, and whose labels the recipe keeps."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ...messages import Changed, count, listing, quote
from ...tables.conditions import keep_where, matching, split_condition
from ...values.cells import Mask
from ...values.numbers import is_blank, is_unknown
from ..vocabulary import says
from .layout import Field, Layout


def select_rows(layout: Layout) -> None:
    """Drop the rows that are not demand, and stop at a label that the recipe has not seen.

    In a column whose values --where picks, every row that it picks counts.
    """
    recipe = layout.recipe
    picked = keep_where(layout.table, recipe.where, "--where", recipe.asked)
    for role, its in (("filter", recipe.where + recipe.returns), ("unknown", recipe.unknown)):
        for field, _, _ in conditions(layout, its).values():
            if layout.roles.get(field, "ignored") in ("ignored", "promotion"):
                layout.roles[field] = role
    for field in layout.having("void"):
        if not picked.get(field.index):
            drop_void(field)
    labelled = {field: its for field, its in _typed(layout) if not picked.get(field.index)}
    for field, types in labelled.items():
        layout.roles.setdefault(field, "type")
        for label in [label for label, kind in types.items() if kind == "left out"]:
            rows, why = field.has([label]), f"{field} is {quote(label)}"
            if rows.any():
                layout.note(f"Left out as not demand, since {why}: {field.table.rows_named(rows)}.")
                layout.table.drop(rows, why, noted=False)
    for field, types in labelled.items():
        _refuse_unseen(field, {label.casefold() for label in types})


def _typed(layout: Layout) -> Iterable[tuple[Field, dict[str, str]]]:
    return zip(layout.locate(layout.recipe.rows), layout.recipe.rows.values(), strict=True)


class Condition(NamedTuple):
    """What COLUMN=VALUE or COLUMN!=VALUE says."""

    field: Field
    negated: bool
    value: str


def conditions(layout: Layout, texts: list[str]) -> dict[str, Condition]:
    """The conditions among some options' values, by their text."""
    parts = {it: split_condition(layout.table, it, "a condition") for it in texts if "=" in it}
    return {it: Condition(layout.fields[its[0]], *its[1:]) for it, its in parts.items()}


def rows_marked(layout: Layout, kind: str) -> Mask:
    """The rows that the recipe has as "return", "open", "forecast" or "unknown"."""
    recipe, rows = layout.recipe, np.zeros(len(layout.table.rows), dtype=bool)
    for field, types in _typed(layout):
        rows |= field.has(label for label, its in types.items() if its == kind)
    tests = [("return", "--returns", it) for it in recipe.returns]
    tests += [("unknown", "--unknown", it) for it in recipe.unknown if "=" in it]
    for its, flag, test in tests:
        if its == kind:
            _, negated, found = matching(layout.table, test, flag, recipe.asked)
            rows |= found != negated
    return rows


def is_unset(label: str) -> bool:
    """Whether a flag's cell is blank, or says no."""
    return is_blank(label) or is_unknown(label) or says(label, "no")


def drop_void(field: Field) -> None:
    """Leave out the rows that have a date or a reason of cancellation."""
    field.table.drop(~field.has(filter(is_unset, field.labels())), f"{field} is filled in")


def _refuse_unseen(field: Field, known: set[str]) -> None:
    if new := [label for label in field.labels() if label.casefold() not in known]:
        leave = [field.option(f"!={it}", count(field.has([it]).sum(), "row")) for it in new[:9]]
        raise Changed.asking(
            f"{field.table.at(int(field.has(new).argmax()))}: {field} has "
            f"{listing(map(quote, new))}, which the recipe has not seen. Add a line such as "
            f'{quote(new[0])} = "sale" or "left out" under [history.rows.{quote(field.key)}], or '
            "settle it for this run",
            [*leave, field.option("=*", "every row counts, whatever the recipe says")],
        )
