"""The date of every figure: from a column, from parts such as year and month, or from headers."""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from ...messages import InputError, quote
from ...values.cells import Cell, Cells, Ints, each, joined, text
from ...values.date_columns import Dates, read_dates
from ...values.date_spellings import any_stamp, is_dated, parse, split_period
from .layout import Layout

_CYCLES = {"week": 52, "month": 12, "quarter": 4}
_DAYS_A_MONTH = 30.436875


def dates_down(layout: Layout, series: Ints) -> Dates:
    """A date for each row, as a column. `series` tells apart the rows of different series."""
    table, recipe, when = layout.table, layout.recipe, layout.when
    if not when:
        places = pd.Series(series).groupby(series).cumcount(recipe.newest != "first")
        return _in_file_order(places.to_numpy()[:, None] + 1, recipe.newest)
    finest = next((part for part in when if part != "year"), "year")
    cells, unit = when[finest].cells, None if finest == "date" else finest
    if finest == "date" and re.search("week|ww", when["date"].words):
        unit = "week"
    elif finest == "date" and "month" in when["date"].words:
        unit = "month"
    if {"year", "month", "day"} <= set(when):
        cells = joined([when["year"].cells, each(_month_number, cells), when["day"].cells], "-")
    elif "year" in when and finest != "year":
        cells = _with_years(when["year"].cells, cells)
    dates = _read(layout, cells, unit, series, table.at)
    return replace(dates, numbers=dates.numbers[:, None], valid=dates.valid[:, None])


def dates_across(layout: Layout) -> Dates:
    """A date for each column of figures, as a row; or for each cell, where blocks differ."""
    table, newest, heads = layout.table, layout.recipe.newest, layout.values
    names = [split_period(field.header)[1] for field in heads]
    places = list(range(len(heads)))
    for field in layout.having("forecast"):  # It shares the period of any sales that it is for.
        name = split_period(field.header)[1]
        if name not in names:
            heads.append(field)
            names.append(name)
        places.append(names.index(name))
    width, step = len(heads), -1 if newest == "first" else 1
    if not all(map(is_dated if newest else any_stamp, names)):
        numbers = np.arange(1, width + 1)[::step]
        labels = {int(n): it.header for n, it in zip(numbers, heads, strict=True) if it.header}
        return replace(_in_file_order(numbers[None, places], newest), labels=labels)

    cells, unit = np.array([names], dtype=object), None
    by_row = bool(layout.headers or layout.when)
    if by_row:  # Each row has the periods of the nearest header above it.
        further = [row[[field.index for field in heads]] for row in layout.headers.values()]
        cells = np.vstack([cells, *further])[np.searchsorted(list(layout.headers), table.rows)]
    cells = cells.ravel()
    if "year" in layout.when:
        unit = "week" if width > 13 else {4: "quarter"}.get(width)
        cells = _with_years(np.repeat(layout.when["year"].cells, width), cells)

    def where(index: int) -> str:
        row = table.at(index // width) if by_row else f"{table.source}, row {table.header_row}"
        return f"{row}, column {table.columns[heads[index % width].index]}"

    dates = _read(layout, cells, unit, np.arange(len(cells)) // width, where)
    numbers, valid = dates.numbers.reshape(-1, width), dates.valid.reshape(-1, width)
    needed = layout.cells(heads) != "" if by_row else True
    for index in np.flatnonzero(~valid & needed).tolist():
        raise InputError(
            f"{where(index)}: {quote(cells[index])} is not a date like the other headers. Correct "
            "it, or delete the column."
        )
    for index in np.flatnonzero(pd.Index(numbers[0]).duplicated() & valid[0]).tolist():
        raise InputError(
            f"{where(index)}: {quote(cells[index])} heads a second column. Keep one column for "
            "each period."
        )
    return replace(dates, numbers=numbers[:, places], valid=valid[:, places])


def _read(
    layout: Layout, cells: Cells, unit: str | None, series: Ints, where: Callable[[int], str]
) -> Dates:
    dates = read_dates(cells, unit, layout.recipe.date_order, where)
    if not dates.dated:
        _unwrap(dates, series, layout.table.source)
    elif "year" in layout.when and dates.unit == "month":
        _refuse_fiscal_years(dates, series, where)
    return dates


def _in_file_order(numbers: Ints, newest: str | None) -> Dates:
    order = "newest first" if newest == "first" else "oldest first"
    mend = "" if newest else " (--newest first changes this)"
    note = f"The periods have no dates, so they were read in the file's order, {order}{mend}."
    return Dates(numbers, numbers > 0, "period", False, notes=[note], positional=True)


def _month_number(cell: Cell) -> str:
    stamp = parse(text(cell))
    return str(stamp.number) if stamp and not stamp.dated else "?"


def _with_years(years: Cells, cells: Cells) -> Cells:
    in_full = each(lambda year: re.sub(r"^(\d\d)$", r"20\1", text(year)) or "?", years)
    has_year = each(lambda cell: getattr(parse(text(cell)), "dated", False), cells, bool)
    return np.where(has_year, cells, joined([in_full, cells], " "))


def _refuse_fiscal_years(dates: Dates, series: Ints, where: Callable[[int], str]) -> None:
    """December followed by January of the same year would put the months out of order."""
    rows = pd.DataFrame({"series": series, "month": np.round(dates.numbers / _DAYS_A_MONTH)})
    rows = rows[dates.valid]
    steps = rows.groupby("series")["month"].diff().dropna()
    steps = steps[steps != 0] * (-1 if (steps < 0).sum() > (steps > 0).sum() else 1)
    # The same step back comes where a calendar year is listed again, say for another customer.
    once = not rows.duplicated().any() or (steps == 13).any()
    if (steps == 1).mean() > 0.5 and (steps == -11).any() and once:
        raise InputError(
            f"{where(int((steps == -11).idxmax()))}: December and the January after it have the "
            "same year, as in a fiscal year. Give each month its calendar year, like 2024-01."
        )


def _unwrap(dates: Dates, series: Ints, source: str) -> None:
    """Count on past a year's end where months or weeks have no year: Nov, Dec, Jan."""
    numbers, series = dates.numbers[dates.valid], series[dates.valid]
    cycle = _CYCLES.get(dates.unit) or (int(numbers.max()) if numbers.max() in (12, 52, 53) else 0)
    if not cycle or numbers.max() > cycle + (cycle == 52) or numbers.min() < 1:
        return
    steps = pd.Series(numbers).groupby(series).diff().fillna(0).to_numpy()
    direction = -1 if np.mean(steps % (cycle + 1) > cycle / 2) > np.mean(steps != 0) / 2 else 1
    wraps = direction * steps < 0
    if not wraps.any() or (np.abs(steps[wraps]) < cycle / 2).any():
        return  # In order, or shuffled.
    if np.ptp(series):
        raise InputError(
            f"{source}: the {dates.unit}s start again partway through, and have no year. Add a "
            'column "year".'
        )
    # A year has a 53rd week only if the file shows one.
    lengths = np.maximum(np.maximum(numbers, np.roll(numbers, 1)), cycle)
    counted = numbers + direction * np.cumsum(lengths * wraps)
    pairs = zip(counted.tolist(), numbers.tolist(), strict=True)
    dates.labels = {new: dates.labels[old] for new, old in pairs}
    dates.numbers[dates.valid] = counted
    dates.positional = True
    dates.notes.append(f"The {dates.unit}s have no year, and were read on in the file's order.")
