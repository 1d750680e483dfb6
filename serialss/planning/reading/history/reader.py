"""`read_history`: open the files, guess a recipe unless there is one, and follow it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

from ..messages import Changed, InputError, as_list
from ..recipe import Recipe
from ..tables import Purpose, Source, Table, open_table, stack
from ..values.numbers import is_number
from ..values.words import words
from .applying import apply
from .applying.roles import amended, find_layout
from .guessing import Guess, guess
from .guessing.reports import refuse_new_totals
from .recipe import HistoryRecipe
from .records import History
from .vocabulary import HEADERS, hint, meaning

Names: TypeAlias = str | int | Sequence[str | int] | None
Pairs: TypeAlias = str | Sequence[str] | Mapping[str, object] | None
_SHEETS = ("sales", "demand", "history", "sales history", "demand history")


def read_history(
    path: Source | Sequence[Source],
    *,
    layout: str | None = None,
    date_column: str | int | None = None,
    product_column: Names = None,
    quantity_column: Names = None,
    forecast_column: str | int | None = None,
    period: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    span: str | None = None,
    all_days: bool = False,
    keep_partial: bool = False,
    where: Pairs = None,
    count_rows: bool = False,
    unknown: Pairs = None,
    replaced: Pairs = None,
    stock_column: str | int | None = None,
    ignore_column: Names = None,
    forecast_file: Source | Sequence[Source] | None = None,
    returns: Pairs = None,
    overlap: str | None = None,
    newest: str | None = None,
    recipe: Any = None,
) -> History:
    """Read each product's demand from a text file, a workbook, an open file or a DataFrame.

    A list of these is joined in time. The options are needed only where a file leaves a doubt,
    which is raised as a `Question` with its choices.

    Args:
        layout: "column", "long", "products-across" or "periods-across".
        date_column, product_column, quantity_column, forecast_column, stock_column: a header, or
            a position counted from 1. Two product columns name a product together, as item and
            site do; several quantity columns are a product each.
        period: "day", "week", "month", "quarter" or "year", to sum dated rows into.
        date_order: "dmy", "mdy" or "ymd".
        decimal: "point" or "comma".
        encoding: of a text file, such as "cp1252".
        sheet: of a workbook, by name or by position counted from 1.
        span: "product" runs each series from its first entry to its last; "file" runs all of
            them over the whole file, with zeros. By default a series starts at its first entry,
            and ends at its last in a wide table or at the file's last period in a long one.
        all_days: count days of the week that never appear as days with no sales.
        keep_partial: keep a first or last period that the dates cover only in part.
        where: the rows to read, as {"To": "Customers"} or ["Type=Sale", "Site!=North"].
        count_rows: each row is one unit.
        unknown: periods to skip: "blanks", "zeros", "2024-03", "2024-03..2024-05",
            "Hinge@2024-03" or "COLUMN=VALUE", or a list of these.
        replaced: each old code's successor, as {"V-100": "V-200"} or ["V-100=V-200"].
        ignore_column: columns to leave out, whatever they seem to be.
        forecast_file: forecasts apart from the history, in any layout or as statsforecast's
            forecast and cross-validation tables; `forecast_column` then applies to these.
        returns: the rows that are returns, written as for `where`.
        overlap: "once" or "add", for sales that come twice.
        newest: "first" or "last", for periods that have no dates.
        recipe: a `Recipe` or its file, to follow without guessing. What it does not cover is raised
            as `Changed`. Options that are given beside it come first.
    """
    options = {k: v for k, v in locals().items() if k not in ("path", "forecast_file", "recipe")}
    saved = Recipe.load(recipe)
    given = HistoryRecipe.of(saved).with_options(**options)
    sources = as_list(forecast_file) or [it.get("path") for it in given.forecast_files.values()]
    if any(source is None for source in sources):
        raise Changed("The recipe reads forecasts from a file apart. Give it as --forecast-file.")
    if sources:
        given.given.pop("forecast", None)
    tables = open_history(path, given)
    table = stack(tables, HEADERS)
    found, beside, sections = _settled(table, given), [], {}
    for number, source in enumerate(sources, 1):
        section = dict(given.forecast_files.get(str(number), {}))
        section.pop("path", None)
        its = HistoryRecipe.of(replace(saved, history=section)).with_options(
            forecast_column=forecast_column, date_order=date_order, decimal=decimal
        )
        (other,) = open_history(source, its, sheets=("forecast",))
        its = _settled(other, its, only_forecasts=True).recipe
        beside.append((other, its))
        sections[str(number)] = {"path": other.path and str(other.path), **its.to_dict()}
    history = apply(table, replace(found.recipe, forecast_files=sections), *beside)
    return replace(
        history,
        notes=tuple(dict.fromkeys([*history.notes[:2], *found.notes, *history.notes[2:]])),
        columns=tuple(
            column._replace(evidence=found.evidence.get(index, column.evidence))
            for index, column in enumerate(history.columns)
        ),
        path=table.path,
        paths=tuple(it.path for it in tables if it.path),
        forecast_paths=tuple(it.path for it, _ in beside if it.path),
    )


def open_history(
    sources: Source | Sequence[Source],
    recipe: HistoryRecipe | None = None,
    sheets: tuple[str, ...] = _SHEETS,
) -> list[Table]:
    """The table in each source, for `guess` and `apply`. `sheets` are the likely names."""
    recipe, tables = recipe or HistoryRecipe(), []
    unnamed = [name.startswith("column ") for name in recipe.columns.get("quantity", [""])]
    headed = recipe.layout == "products-across" and not all(unnamed)
    purpose = Purpose(HEADERS, "--", sheets, _could_be_history, headed)
    for source in as_list(sources) or [sources]:
        tables.append(open_table(source, purpose, recipe.sheet, recipe.encoding, recipe.decimal))
        if _is_line(tables[-1]):
            raise InputError(f"{tables[-1].source} describes a line, not demand. Give the history.")
    return tables


def _settled(table: Table, recipe: HistoryRecipe, *, only_forecasts: bool = False) -> Guess:
    """A whole recipe: the one that was saved, or else a guess that leaves no question."""
    if not recipe.columns and not recipe.periods_like:
        found = guess(table, recipe, only_forecasts=only_forecasts)
        for question in found.questions:
            raise question
        return found
    recipe = amended(table, recipe)
    refuse_new_totals(find_layout(table, recipe))
    return Guess(recipe, [], [], {})


def _is_line(table: Table) -> bool:
    names = " ".join(words(name).replace(" ", "") for name in table.header[:50])
    others = sum(word in names for word in ("holding", "interval", "stage"))
    return "leadtime" in names and others > 1 and "date" not in map(meaning, table.header)


def _could_be_history(table: Table) -> bool:
    """Whether a sheet has dates, or figures other than prices, costs and stocks."""
    named = [(c, name) for c, name in enumerate(table.header[:100]) if meaning(name) != "product"]
    columns = [c for c, name in named if meaning(name) or not hint(name, sure=True)]
    has_lead_times = any("lead" in words(name).split()[:1] for _, name in named)
    dated = any(meaning(name) == "date" for _, name in named)
    figures = sum(map(is_number, table.cells[:100, columns].ravel())) > 2
    return not _is_line(table) and (figures and (dated or not has_lead_times))
