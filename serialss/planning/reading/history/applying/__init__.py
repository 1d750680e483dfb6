"""Following a recipe: from a table to its rows, their entries, and each product's series.

Nothing here chooses between readings. What the recipe does not cover stops with `Changed`.
"""

from dataclasses import replace

import numpy as np

from ...messages import Changed, Choice, listing
from ...tables import Table
from ...values.numbers import to_numbers
from ..recipe import HistoryRecipe
from ..records import Column, History, RowGroup
from . import checks, forecasts, overlaps
from .entries import Entries, read_entries
from .layout import Layout
from .products import note_names
from .reports import tidy_report
from .roles import find_layout
from .rows import select_rows
from .series import build_history
from .timeline import make_timeline


def apply(table: Table, recipe: HistoryRecipe, *beside: tuple[Table, HistoryRecipe]) -> History:
    """The history in a table, with the forecasts in any tables `beside` it. None is changed."""
    entries = _entries(table, recipe)
    layout = entries.layout
    timeline = make_timeline(entries.used_dates(), recipe, table.source)
    if table.files:
        overlaps.warn_of_gaps(entries, timeline)
    overlaps.settle_overlaps(entries)
    note_names(layout, entries.products.names)
    checks.warn_of_promotions(layout)
    checks.warn_of_closures(layout)
    if layout.having("ignored"):
        layout.note(f"Columns left out: {listing(layout.having('ignored'))}.")
    layout.table.notes += [*entries.dates.notes, *timeline.notes]
    history = build_history(entries, timeline)
    checks.check_demand(layout, history)

    read, *remarks = history.notes
    notes, frames = [read, _describe(layout), *layout.table.notes, *remarks], []
    if entries.figures.forecast.any():
        frames.append(forecasts.own_forecasts(entries, timeline, recipe))
    for other, its_recipe in beside:
        its = _entries(other, its_recipe, only_forecasts=True)
        frames.append(forecasts.file_forecasts(its, history, timeline, recipe))
        notes.append(f"Read forecasts from {other.source}: {listing(its.layout.values)}.")
        notes += [f"{other.source}: {note}" for note in its.layout.table.notes + its.dates.notes]
    roles = {field: layout.roles.get(field, "ignored") for field in layout.fields}
    history = replace(
        history,
        notes=tuple(dict.fromkeys(notes)),
        columns=tuple(
            Column(field.name, role.replace("ignored", "left out"), "the recipe")
            for field, role in roles.items()
        ),
        rows=(*history.rows, *_rows_left_out(table, layout)),
        recipe=recipe.to_dict(),
    )
    by_origin = bool(beside or layout.having("cutoff"))
    return forecasts.with_forecasts(history, frames, by_origin) if frames else history


def _entries(table: Table, recipe: HistoryRecipe, *, only_forecasts: bool = False) -> Entries:
    layout = find_layout(table, recipe)
    tidy_report(layout)
    select_rows(layout)
    checks.check_refunds(layout)
    entries = read_entries(layout, only_forecasts=only_forecasts)
    if entries.dates.order and not recipe.date_order:
        raise Changed.asking(
            f"{table.source}: the recipe does not say whether the day or the month comes first",
            [Choice("--date-order", entries.dates.order)],
        )
    return entries


def _describe(layout: Layout) -> str:
    first, *others = layout.values
    parts = [f"quantities from {first} to {others[-1]}" if others else f"quantities from {first}"]
    named = {
        "products": layout.product,
        "dates": layout.dates,
        "forecasts": layout.having("forecast"),
        "stock": layout.having("stock"),
    }
    parts += [f"{what} from {listing(fields)}" for what, fields in named.items() if fields]
    return f"Layout {layout.recipe.layout}: {', '.join(parts)}."


def _rows_left_out(table: Table, layout: Layout) -> list[RowGroup]:
    """The rows of the whole `table` that were dropped, with their quantities."""
    groups, recipe = [], layout.recipe
    for why, rows in layout.table.dropped.items():
        total = float(len(rows))
        if not recipe.count_rows:
            cells = table.cells[np.searchsorted(table.rows, rows)]
            quantities = cells[:, [field.index for field in layout.values]]
            total = float(np.nansum(to_numbers(quantities, recipe.decimal)))
        groups.append(RowGroup(why, len(rows), total, kept=False))
    return groups
