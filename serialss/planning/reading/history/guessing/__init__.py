"""Guessing: looking at a table, to give a recipe for it and the questions that it leaves open.

A decision that the caller's options have taken is not guessed. Each one is written into the recipe
and then carried out on a copy of the table, by the code that will follow it, to see what is next.
"""

from typing import NamedTuple

from ...messages import InputError, Question
from ...tables import Table, decimal_mark
from ..applying.entries import read_entries
from ..applying.timeline import closed_days, own_period
from ..recipe import HistoryRecipe
from .columns import Columns
from .layouts import guess_layout
from .other_columns import guess_links, guess_other_columns, note_weak_evidence
from .periods_across import refuse_misspelt_header
from .reports import describe_totals, guess_report
from .row_types import guess_rows, guess_sign
from .totals import drop_summed_products


class Guess(NamedTuple):
    """A recipe, which is whole if there are no `questions`, and what lies behind it."""

    recipe: HistoryRecipe
    questions: list[Question]
    notes: list[str]
    evidence: dict[int, str]  # For each column's role, by the column's index.


def guess(
    table: Table, options: HistoryRecipe | None = None, *, only_forecasts: bool = False
) -> Guess:
    """Work out how to read a table. In one of `only_forecasts`, those take the place of demand."""
    columns, questions = Columns(table, options or HistoryRecipe()), []
    try:
        guess_layout(columns, only_forecasts=only_forecasts)
    except Question as question:  # All else depends on the columns.
        return Guess(columns.recipe, [question], [], {})
    for step in (_rows, _decimal_mark, _calendar):
        try:
            step(columns)
        except Question as question:
            questions.append(question)
        except InputError:
            if not questions:  # Otherwise the answer may well mend it.
                raise
    columns.write_roles(len(table.header))
    if not questions:
        describe_totals(columns, table)
    evidence = {field.index: why for field, why in columns.why.items()}
    return Guess(columns.recipe, questions, columns.notes, evidence)


def _rows(columns: Columns) -> None:
    guess_report(columns)
    guess_links(columns)
    guess_rows(columns)
    drop_summed_products(columns)
    guess_other_columns(columns)
    note_weak_evidence(columns)
    guess_sign(columns)


def _decimal_mark(columns: Columns) -> None:
    table, recipe, said = columns.table, columns.recipe, len(columns.table.notes)
    figures = [field.index for field in columns.figures]
    recipe.decimal = recipe.decimal or decimal_mark(table, figures, "--decimal")
    columns.notes += table.notes[said:]


def _calendar(columns: Columns) -> None:
    """The order of day and month, the period, and the days that are closed."""
    recipe, entries = columns.recipe, read_entries(columns)
    dates = entries.used_dates()
    if recipe.periods_like and not columns.headers:
        refuse_misspelt_header(columns, entries.dates.numbers[0, : len(columns.values)])
    recipe.date_order = recipe.date_order or dates.order
    recipe.period = recipe.period or own_period(dates)
    if dates.dated and recipe.period == "day" and not recipe.all_days:
        recipe.closed = closed_days(dates)
    columns.notes += dates.notes
