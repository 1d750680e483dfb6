"""Which rows are demand: those that the conditions select, and whose labels the recipe keeps."""

from collections.abc import Iterable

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
        for field in tested_by(layout, its):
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


def tested_by(layout: Layout, conditions: list[str]) -> list[Field]:
    """The column of each condition, passing over any mark that is not COLUMN=VALUE."""
    tests = [split_condition(layout.table, it, "a condition") for it in conditions if "=" in it]
    return [layout.fields[column] for column, _, _ in tests]


def rows_marked(layout: Layout, kind: str) -> Mask:
    """The rows that the recipe has as "return", "open", "forecast" or "unknown"."""
    recipe, rows = layout.recipe, np.zeros(len(layout.table.rows), dtype=bool)
    for field, types in _typed(layout):
        rows |= field.has(label for label, its in types.items() if its == kind)
    flag, conditions = {
        "return": ("--returns", recipe.returns),
        "unknown": ("--unknown", [mark for mark in recipe.unknown if "=" in mark]),
    }.get(kind, ("", []))
    for condition in conditions:
        _, negated, found = matching(layout.table, condition, flag, recipe.asked)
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
