"""Periods whose demand is not known: stock-outs, and those that the caller marks."""

import datetime

import numpy as np
import pandas as pd

from ...messages import InputError, listing, quote
from ...values.cells import Cell, Cells, Floats, Ints, Mask, each, text
from ...values.date_spellings import parse
from ...values.numbers import is_blank, is_number, is_unknown, to_number
from ..recipe import HistoryRecipe
from ..vocabulary import meaning, says
from .layout import Layout
from .timeline import Timeline


def stock_outs(layout: Layout, products: Ints, figures: Floats) -> Mask:
    """The rows that are flagged as stock-outs, or have neither stock nor sales."""
    if layout.across and layout.having("stock", "stock-out"):
        raise InputError("--stock-column needs a row for each product and date.")
    unsold, out, empty = np.nan_to_num(figures[:, 0]) == 0, np.zeros(len(figures), dtype=bool), []
    for field in layout.having("stock-out"):  # A flag, a count of days or hours, or the words.
        out |= unsold & ((each(level, field.cells, float) > 0) | says_stock_out(field.cells))
        if field.meaning == "stock-out":
            out |= each(lambda cell: says(text(cell), "yes"), field.cells, bool)
    for field in layout.having("stock"):
        stock = each(level, field.cells, float)
        # A product that never shows any stock is made to order, or its stock is not recorded.
        stocked = np.bincount(products, stock > 0) > 0
        if stocked.any():
            empty.append((stock <= 0) & stocked[products] & unsold)
    if empty:
        out |= np.all(empty, axis=0)
    only_foreseen = np.isnan(figures[:, 0]) & ~np.isnan(figures[:, -1])
    return out & ~only_foreseen


def says_stock_out(cells: Cells) -> Mask:
    """Which cells say "out of stock" or the like."""
    return each(lambda cell: meaning(text(cell)) == "stock-out", cells, bool)


def level(cell: Cell) -> float:
    """Above zero where a cell shows some stock, as a figure or as "yes"; NaN where it is blank."""
    if is_number(cell):
        return float(np.fmax(to_number(cell, "point"), to_number(cell, "comma")))
    return np.nan if is_blank(cell) or is_unknown(cell) else says(text(cell), "yes")


def marked_periods(
    recipe: HistoryRecipe, names: list[str], periods: range, timeline: Timeline
) -> Mask:
    """By product and period, what --unknown gives as PERIOD, FROM..TO or PRODUCT@ either."""
    marked = np.zeros((len(names), len(periods)), dtype=bool)
    for mark in recipe.unknown:
        if mark in ("blanks", "zeros") or "=" in mark:
            continue
        product, _, span = mark.rpartition("@")
        wanted = product.strip().casefold()
        rows = [wanted in ("", name, name.split(" / ")[0]) for name in map(str.casefold, names)]
        if not any(rows) and mark in recipe.asked:
            raise InputError(f"--unknown {quote(mark)} names none of {listing(map(quote, names))}.")
        ends = [_periods_in(end.strip(), periods, timeline, recipe) for end in span.split("..")]
        named = range(ends[0][0], ends[-1][-1] + 1) if all(ends) else range(0)
        columns = np.isin(periods, named)
        lapsed = named and named[-1] < periods[0] and mark not in recipe.asked
        if not columns.any() and not lapsed:  # A recipe may outlast the period that it names.
            raise InputError(
                f"--unknown {quote(mark)} names no period from {timeline.label(periods[0])} to "
                f"{timeline.label(periods[-1])}. Give blanks, zeros, a period, FROM..TO, "
                "PRODUCT@PERIOD or COLUMN=VALUE."
            )
        marked |= np.outer(rows, columns)
    return marked


def _periods_in(name: str, periods: range, timeline: Timeline, recipe: HistoryRecipe) -> list[int]:
    """The first and the last period that a date, a month or a period's own label covers."""
    if own := [period for period in periods if timeline.label(period) == name]:
        return own
    stamp = parse(name, recipe.date_order or "dmy") or parse(name, "mdy")
    if not stamp or stamp.dated != timeline.dated:
        return []
    if not recipe.date_order and parse(name, "mdy") not in (None, stamp):
        raise InputError(f"--unknown {quote(name)} could be two dates. Write it like 2024-01-31.")
    days = [stamp.number]
    if stamp.dated and stamp.unit not in ("day", timeline.period):
        whole = pd.Period(datetime.date.fromordinal(stamp.number), stamp.unit[0].upper())
        days.append(whole.end_time.toordinal())
    return timeline.index(np.array(days)).tolist()
