"""How a column's figures behave, where its header does not say what they are."""

import datetime
import re

import numpy as np
import pandas as pd

from ...values.cells import text
from ...values.date_spellings import any_stamp
from ...values.numbers import to_numbers
from ..applying.layout import Field
from ..vocabulary import says
from .columns import FIRST_ROWS, Columns

PART_OF_DATE = "it repeats a part of the date"
_ENOUGH = 8  # Figures from which anything can be told.


def moves_as_sales(field: Field) -> bool:
    """Whether a column goes up and down from row to row, as a season or a serial number doesn't."""
    steps = np.diff(to_numbers(field.cells[:200]))
    return bool(len(steps) and min((steps > 0).mean(), (steps < 0).mean()) > 0.2)


def price(columns: Columns, money: Field, units: Field) -> float | None:
    """The usual ratio of two columns if it is steady for each product, as a price is, or else 0.

    None if there are too few rows to tell.
    """
    both = pd.DataFrame(columns.amounts([money, units], FIRST_ROWS))
    logs = np.log(both.where(both > 0)).dropna()
    ratios, products = logs[0] - logs[1], columns.groups(*columns.product)[logs.index]
    drift, own = (it.groupby(products).diff().abs() for it in (ratios, logs[1]))
    moved = own > 0
    if moved.sum() < _ENOUGH:
        return None
    steady = drift[moved].median() < own[moved].median() / 3
    return float(np.exp(ratios.median())) if steady else 0


def lags(columns: Columns, field: Field, other: Field) -> bool:
    """Whether a column holds what another had in the product's row before, as for a model."""
    own, its = map(pd.Series, columns.amounts([field, other], FIRST_ROWS).T)
    before = its.groupby(columns.groups(*columns.product)).shift()
    return bool(its.nunique() > 5 and (own == before).mean() > 0.8 > (own == its).mean())


def has_cents(field: Field) -> bool:
    """Whether some of a column's figures have a fraction, and none more than two decimals."""
    numbers = np.nan_to_num(to_numbers(np.array(field.sample(), dtype=object)))
    return bool((numbers % 1).any() and np.allclose(numbers, numbers.round(2), 0, 1e-6))


def counts_the_rows(field: Field) -> bool:
    """Whether a column is a program's index: an unnamed first one, or a long one among several."""
    first = text(field.cells[0])
    if first not in ("0", "1"):
        return False
    cells, width = list(map(text, field.cells[:40])), len(field.table.header)
    unnamed = field.index == 0 and field.header.lower() in ("", "unnamed: 0", "n", "nr", "#")
    counts = cells == [str(int(first) + n) for n in range(len(cells))]
    return counts and (width > 1 if unnamed else width > 2 and len(cells) == 40)


def is_timed_list(columns: Columns) -> bool:
    """Whether a day has several rows at odd times, as a till's list has and hourly sums do not."""
    cells = [text(cell) for cell in columns.cells(columns.dates[:1], slice(200)).ravel()]
    times = {time for cell in cells for time in re.findall(r"\d+:[\d:]+", cell)}
    return len(times) > len(cells) / 2 and len(set(map(any_stamp, cells))) < len(set(cells))


def parts_of_the_date(columns: Columns, fields: list[Field]) -> list[Field]:
    """Those among some columns that hold each row's year, month, weekday and so on."""
    some = columns.table.spread(60)
    stamps = [any_stamp(text(cell)) for cell in columns.cells(columns.dates[:1], some).ravel()]
    dates = [datetime.date.fromordinal(it.number) for it in stamps if it and it.dated]
    if not fields or len(dates) < max(20, len(stamps)):
        return []
    days = pd.DatetimeIndex(dates)
    weekday = days.day_of_week
    parts = [days.quarter, days.month, days.day, days.day_of_year, days.isocalendar().week]
    parts += [(weekday + shift) % 7 + base for shift in (0, 1) for base in (0, 1)]
    parts += [weekday > 4, weekday < 5, days.year * 100 + days.month]
    calendar = {tuple(days.year), *(tuple(part) for part in parts if len(set(part)) > 1)}
    figures = to_numbers(columns.cells(fields, some)).T.tolist()
    return [field for field, its in zip(fields, figures, strict=True) if tuple(its) in calendar]


def unlike_quantities(columns: Columns, field: Field) -> str | None:
    """Why a column under an unknown header does not behave as quantities do, if it does not."""
    numbers = to_numbers(field.cells[FIRST_ROWS])
    known = numbers[~np.isnan(numbers)]
    if len(known) < _ENOUGH:
        return None
    steps, shares = np.diff(known), np.unique(known, return_counts=True)[1] / len(known)
    whole, products = bool((known % 1 == 0).all()), columns.variety(*columns.product)
    listed = columns.dates and columns.repeats(*columns.keys) > 0.1
    rising = max((steps >= 0).mean(), (steps <= 0).mean()) > 0.95 and (steps == 0).mean() < 0.9
    if whole and len(shares) >= _ENOUGH and rising and (listed or products > 1):
        return "its values run in order, as serial numbers do"
    varied = len(shares) > 1 and 1 < products < len(known) / 4
    if varied and columns.follows(field, *columns.product):
        return "each product has one value, as it has one price"
    if not listed:
        return None
    if says(field.header, "on a receipt"):
        return "its header names something else that a sale may have"
    if whole and known.min() >= 1000 and known.max() < 2 * known.min():
        return "its values are all of one length, as codes are"
    if (steps == 0).mean() > 0.25 + 1.5 * (shares**2).sum():
        return "neighbouring rows share its value, as the lines of one ticket do"
    if columns.repeats(*columns.keys, *columns.free("text")) <= 0.1:
        return None  # Each row is a sum for some site or customer, and not an order's line.
    if not whole and np.allclose(known, known.round(2)):
        return "its values look like money"
    # Order sizes crowd at the low end or round a usual size; codes and hours spread evenly.
    low, high = np.quantile(known, [0.25, 0.75])
    if high - low > 0.4 * np.ptp(known) and (known.min() > 4 or known.max() > 100):
        return "its values are spread evenly, as codes and hours are"
    return None
