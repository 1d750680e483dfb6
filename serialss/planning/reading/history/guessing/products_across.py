"""The layout with a column for each product: which columns those are."""

import re

import numpy as np

from ...messages import Choice, InputError, Question, listing, quote
from ...values.words import words
from ..applying.layout import Field
from ..vocabulary import PARTS, counts_units, meaning, names_other_measure, says, suggests_money
from . import profiling
from .columns import BY_HEADER, Columns
from .quantities import which_quantities
from .totals import is_derived

_ACROSS = Choice("--layout", "products-across", ("each column is a product",))
_SOLD = ("", "sales", "actual", "qty", "quantity", "units")
_MODELS = ("max", "min", "plan")  # "Phone Max" is another product, and no figure of "Phone".


def series_columns(columns: Columns, *kinds: str) -> list[Field]:
    """The columns that could each be a product's sales.

    With one row to a date, "Shop" or "Basket" is a series like the others, if it varies like one.
    """
    found = set(columns.plain(*kinds))
    if found and columns.dates and not columns.repeats(*columns.dates):
        for field in set(columns.free("number")) - found:
            vague = not field.meaning and " " not in field.words and not says(field.header, "code")
            vague &= field.hint not in ("money", "stock", "calendar", "description")
            if (vague or says(field.header, "maybe a product")) and profiling.moves_as_sales(field):
                found.add(field)
    return [field for field in columns.fields if field in found]


def check_across(columns: Columns, several: bool) -> None:
    """Stop unless every column of numbers is plainly a product. A date may have `several` rows."""
    table, numeric = columns.table, columns.plain("number")
    described = sorted(set(columns.free("number")) - set(numeric), key=lambda field: field.index)
    described = [field for field in described if field.index or field.hint != "identifier"]
    below = np.array(numeric)[(columns.amounts(numeric, slice(24)) < 0).sum(axis=0) > 12]
    if not table.header_row and not columns.dates:
        doubt = f"row {table.rows[0]} has several numbers and no header above it"
    elif described and (not columns.dates or profiling.is_timed_list(columns)):
        doubt = f"with {listing(described)}, not every column is a product"
    elif columns.having("forecast"):
        doubt = "it has one forecast and several columns of numbers"
    elif several and len(table.headings) < 2 and not _adds_up(columns, numeric):
        doubt = "it has several rows for a date and several columns of numbers"
    elif 0 < len(below) < len(numeric):
        doubt = f"with figures below zero in {listing(below)}, not every column is a product"
    else:
        return
    raise which_quantities(columns, doubt, _ACROSS)


def _adds_up(columns: Columns, numeric: list[Field]) -> bool:
    """Whether a wide table's dates repeat only now and then, or once for each site."""
    sites = [field for field in columns.free() if field.sure_hint in ("site", "party")]
    others = set(columns.free()) - {*numeric, *sites}
    headers = [field.header for field in numeric]
    mixed = any(len(set(map(test, headers))) > 1 for test in (counts_units, suggests_money))
    if columns.plain("text") or mixed or (sites and others):
        return False
    return columns.repeats(*columns.dates, *sites) < (0.1 if sites or others else 0.4)


def take_products_across(columns: Columns) -> None:
    """Take the columns of products and of their forecasts, once the layout is known."""
    table, columns.recipe.layout = columns.table, "products-across"
    if columns.values:
        return
    values = series_columns(columns, "number", "empty")
    values = [field for field in values if field.header or not table.header_row]
    _take_companions(columns, values)
    values = [field for field in values if field not in columns.roles and not is_derived(field)]
    timed = [field.index for field, why in columns.why.items() if why == profiling.PART_OF_DATE]
    timed += [field.index for field in columns.free() if field.meaning in PARTS]
    for field in values:
        late = timed and field.index > min(timed) > values[0].index
        if late and columns.variety(field) == 1 and field.cells[0] not in ("", "0", 0):
            columns.give(field, "ignored", "it never changes, among columns of the calendar")
        elif says(field.header, "promotion") and set(columns.amounts([field]).flat) <= {0, 1}:
            columns.give(field, "promotion", BY_HEADER)
        else:
            columns.give(field, "quantity", "it is one of several series side by side")
    if not columns.values:
        raise InputError(f"{table.source} has no column of quantities. Check --layout.")
    _doubt_odd_ones(columns)


def _doubt_odd_ones(columns: Columns) -> None:
    """A flag or a rate among counts of units may be no product, whatever it is called."""
    values, figures = np.array(columns.values), columns.amounts(rows=slice(200))
    whole, most = (figures % 1 == 0).all(axis=0), figures.max(axis=0)
    flags, fractions = whole & (most == 1), ~whole & (most < most.max() / 10)
    usual = ~flags & ~fractions
    means = figures.mean(axis=0)[usual]
    if not usual.any():
        return
    absurd = flags.mean() >= 0.5 and np.median(means) > 2 and len(figures) > 7
    if absurd and not columns.options.layout:
        keys = ",".join(field.key for field in values[flags])
        leave = Choice("--ignore-column", keys, ("they are flags",))
        doubt = f"only 0 and 1 are in {listing(values[flags])}, unlike the other columns"
        raise Question.asking(f"{columns.table.source}: {doubt}", [leave, _ACROSS])
    if means.min() > 5 and whole[usual].all():
        for odd, holds in ((flags, "only 0 and 1"), (fractions, "fractions")):
            columns.notes += [
                f"Warning: {field} is planned as a product, but unlike the others it holds "
                f"{holds}. If it is not one, pass {Choice('--ignore-column', field.name)}."
                for field in values[odd][:9]
            ]


def _take_companions(columns: Columns, values: list[Field]) -> None:
    """Set aside "Hinge value", "Hinge %" and "Hinge forecast" beside "Hinge"."""
    spelt = {re.sub(r"(?<![\d ]) ?%", " share", field.header): field for field in values}
    names = {words(re.sub("[$€£¥]", " money ", name)): field for name, field in spelt.items()}
    for name, field in names.items():
        (first, _, tail), (head, _, last) = name.partition(" "), name.rpartition(" ")
        for word, bare in ((last, head), (first, tail)) if head else ():
            foreseen = word.isalpha() and meaning(word) == "forecast"
            other = word.isalpha() and (word == "share" or names_other_measure(word))
            if not foreseen and (not other or word in _MODELS):
                continue
            forms = {it.strip() for sold in _SOLD for it in (f"{bare} {sold}", f"{sold} {bare}")}
            owners = [names[form] for form in sorted(forms - {name}) if form in names]
            if foreseen or owners:
                role = "forecast" if foreseen and owners else "ignored"
                columns.give(field, role, f"{quote(word)} in its header")
            if foreseen:
                columns.recipe.forecast_of |= {owner.key: field.key for owner in owners}
