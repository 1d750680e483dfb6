"""Finding the columns that a recipe or an option names."""

import re
from collections.abc import Hashable
from dataclasses import replace

from ...messages import Changed, Choice, InputError, RecipeError, listing, quote
from ...tables import Table
from ...values.date_spellings import any_stamp, split_period
from ...values.words import words
from ..recipe import SINGLE_ROLES, HistoryRecipe
from ..vocabulary import PARTS
from .layout import BLOCK, Layout


def spelling(period: str) -> Hashable:
    """What the names of one run of periods have in common, or None if this names no period."""
    if not (stamp := any_stamp(period)):
        return None
    unit = stamp.unit if re.search("[a-zA-Z]", period) else ""
    shape = "" if unit == "month" or stamp.dated else re.sub(r"\d+", "", period)
    return stamp.dated, unit, shape


def family(header: str) -> Hashable:
    """What headers share that differ only in their period or their number."""
    measure, period = split_period(header)
    spelt = spelling(period)
    return (measure.casefold(), spelt) if spelt else re.sub(r"\d+", "", header)


def find_layout(table: Table, recipe: HistoryRecipe) -> Layout:
    """Give every column its role from the recipe, or stop at one that is missing or new."""
    layout = Layout(table, recipe)
    typed = [name for name in recipe.rows if not (name == BLOCK and recipe.blocks)]
    for role, names in (*recipe.columns.items(), ("type", typed)):
        if len(names) > 1 and role in SINGLE_ROLES and not layout.across:
            raise RecipeError(f"The recipe has {len(names)} columns for the {role}. Keep one.")
        for field in layout.locate(names, needed=role != "ignored"):
            layout.roles.setdefault(field, role)
    if recipe.periods_like:
        # "Value Feb" is left out as "Value Jan" was.
        roles = {family(name): "ignored" for name in recipe.columns.get("ignored", [])}
        if recipe.forecasts_like:
            roles[family(recipe.forecasts_like)] = "forecast"
        roles[family(recipe.periods_like)] = "quantity"
        for field in layout.fields:
            if role := roles.get(family(field.header)) or roles.get(family(field.key), ""):
                layout.roles.setdefault(field, role)
        if not layout.values:
            raise Changed(
                f"{table.source} has no column headed like {quote(recipe.periods_like)}, which "
                "the recipe needs. Mend the file, or the recipe's periods_like."
            )
    if new := [field for field in layout.fields if field not in layout.roles]:
        raise Changed.asking(
            f"{table.source}: the recipe has no role for {listing(new)}. Give each one under "
            "[history.columns], or leave it out",
            [Choice("--ignore-column", field.key) for field in new],
        )
    if recipe.count_rows:
        layout.count_rows()
    if not layout.values:
        raise RecipeError(f"The recipe names no quantity in {table.source}. Check its columns.")
    for number, source in enumerate(table.files):
        for needed in (layout.values, *([field] for field in layout.keys)):
            if (layout.cells(needed)[table.file == number] == "").all():
                raise Changed(
                    f"{source} has nothing under {listing(needed)}. Give the files the same "
                    "layout and headers."
                )
    return layout


def option_for(role: str) -> str:
    """The option that gives a column this role."""
    return f"--{role.replace('ignored', 'ignore')}-column"


def given_roles(table: Table, given: dict[str, list[str | int]]) -> dict[int, str]:
    """The roles that options give, to columns named as in "qty", "3", "item,site" or "a+b"."""
    roles: dict[int, str] = {}
    for role, names in given.items():
        if len(names) == 1 and names[0] not in table.header:
            names = list(re.split("[+,]", str(names[0])))
        for name in names:
            if roles.setdefault(table.find(name, option_for(role)), role) != role:
                raise InputError(f"{table.source}: two options name the same column. Change one.")
    return roles


def amended(table: Table, recipe: HistoryRecipe) -> HistoryRecipe:
    """A saved recipe, with the columns that options name in the place of its own."""
    options, keys = dict(recipe.given), table.keys()
    measure = options.pop("quantity", None) if recipe.periods_like else None
    if measure and words(str(measure[0])) not in words(recipe.periods_like or ""):
        raise RecipeError("The recipe's periods_like chooses the quantities. Change that.")
    given = {keys[column]: role for column, role in given_roles(table, options).items()}
    displaced = {*options, *PARTS} if "date" in options else set(options)
    columns: dict[str, list[str]] = {}
    for role, names in recipe.columns.items():
        kept = [name for name in names if name not in given]
        columns.setdefault("ignored" if role in displaced else role, []).extend(kept)
    for name, role in given.items():
        columns.setdefault(role, []).append(name)
    rows = {name: labels for name, labels in recipe.rows.items() if name not in given}
    layout = "long" if recipe.layout == "column" and "product" in options else recipe.layout
    return replace(recipe, layout=layout, columns=columns, rows=rows)
