"""Rows that would be added up although some column tells them apart.

Such a column is named in a note. It stops the reading where its rows look like copies of one
another, like money beside units, or like stock that goes in as well as out.
"""

import re
from itertools import combinations

import numpy as np
import pandas as pd

from ...messages import Choice, listing, quote
from ...tables.conditions import which_rows
from ...values.cells import text
from ..applying.layout import BLOCK, Field
from ..vocabulary import NOT_DEMAND, is_plain_label, label_class, says
from .columns import FIRST_COLUMNS, FIRST_ROWS, Columns
from .totals import drop_sum_of_others


def check_double_counting(columns: Columns, picked: dict[Field, bool], types: list[Field]) -> None:
    """Look at each column that still tells rows apart, unless --where has picked its values."""
    table, chosen = columns.table, [field for field in picked if picked[field]]
    telling = [field for field in columns.free("text", "number") if _tells_apart(columns, field)]
    for field in telling + columns.product:
        if field not in picked:
            drop_sum_of_others(columns, field)
    if telling and telling[-1].header == BLOCK and telling[-1] not in chosen:
        doubt = "the same products and periods come in several blocks"
        raise which_rows(table, telling[-1].index, doubt)
    typed = types + [it for it in picked if it not in chosen + columns.keys + columns.values]
    settled = [field for field in telling if chosen and columns.follows(field, *chosen)]
    _check_route(columns, [it for it in telling if it.kind == "text" and it not in settled])
    for field in telling + typed:
        if field not in settled and (suspicion := _suspicion(columns, field)):
            raise which_rows(table, field.index, f"{field} {suspicion}")
        labels = field.labels()
        counted = [it for it in labels if it and label_class(it) in ("sale", "channel", None)]
        if field in telling or len(counted) > 1:
            _name(columns, field, labels)
    for field in columns.free("text"):
        if field.hint == "identifier" and field not in telling:  # WH/OUT/0012 beside WH/INT/0007.
            codes = filter(None, map(text, field.cells[table.spread(2000)]))
            series = {re.sub(r"\d.*", "*", code) for code in codes}
            if 1 < len(series) < 7:
                _name(columns, field, sorted(series))


def _tells_apart(columns: Columns, field: Field) -> bool:
    if field.hint in ("unit", "calendar", "money", "stock") or not field.header:
        return False
    if field.hint not in ("site", "route", "kind", "status"):
        if not columns.is_label(field):
            return bool(columns.when) and columns.completes_grid(field, *columns.keys)
        # A column of numbers is a label only if it is what makes each row different.
        before, after = columns.repeats(*columns.keys), columns.repeats(field, *columns.keys)
        if field.kind == "number" and (after or not before or field.hint == "description"):
            return False
        if field.hint and before == after:
            return False
    return not columns.follows(field, *columns.product)


def _check_route(columns: Columns, labels: list[Field]) -> None:
    """Goods that move from shelf to packing to customer would be counted at every step."""

    def chained(fields: tuple[Field, Field]) -> bool:
        one, other = columns.cells(fields, columns.table.spread()).T
        return bool(set(one) & set(other) - {""}) and (one == other).mean() < 0.1

    routes = [field for field in labels if field.hint == "route"]
    vague = routes or [field for field in labels if field.hint in (None, "site")]
    chain = next(filter(chained, combinations(vague[:8], 2)), ())
    if route := list(chain) or routes:
        target = route[0] if says(route[-1].header, "origin") else route[-1]
        ends = target.labels()
        outside = [place for place in ends if says(place.rpartition("/")[2], "customers")]
        if chain or 0 < len(outside) < len(ends) or "internal" in map(label_class, ends[:40]):
            doubt = f"by {listing(route)}, some rows may move stock within the business"
            raise which_rows(
                columns.table, target.index, doubt, list(dict.fromkeys(outside + ends))
            )


def _suspicion(columns: Columns, field: Field) -> str | None:
    """What a column's words, or else the quantities under them, suggest."""
    said = {label: label_class(label) for label in field.sample()}
    classes = set(said.values())
    if field not in columns.roles and classes & NOT_DEMAND:
        plain = [it for it in said if said[it] in NOT_DEMAND and len(it) > 3 and is_plain_label(it)]
        worded = plain and not field.hint and not any(says(it, "payment") for it in said)
        if worded or ("sale" in classes and None not in classes):
            return "seems to tell sales from other movements"
    if "return" in classes or field.hint not in (None, "route", "kind", "status", "identifier"):
        return None
    labels, keys = columns.groups(field), columns.groups(*columns.keys)
    amounts = pd.DataFrame(columns.amounts(columns.values[FIRST_COLUMNS], FIRST_ROWS))
    by_label = amounts.sum(axis=1).groupby(labels)
    sums, sizes = by_label.sum().to_numpy(), by_label.mean().abs().to_numpy()
    flows = "seems to tell stock going in from stock going out"
    if by_label.max().min() < 0 < by_label.min().max() and -sums.min() > 0.3 * sums.max():
        return flows
    if not 2 <= len(sums) <= 12:
        return None
    a, b = np.argsort(-sums)[:2]
    # Receipts come in larger lots than sales, and in the long run match them.
    if columns.when and sums[b] > 0.85 * sums[a] and max(sizes[[a, b]]) > 3 * min(sizes[[a, b]]):
        return flows
    by_period = amounts.groupby([labels, keys]).sum()
    one, other = by_period.loc[a].align(by_period.loc[b], "inner")
    first, second = one.to_numpy().ravel(), other.to_numpy().ravel()
    both = (first > 0) & (second > 0)
    if len(set(first[both])) < 8 or len(other) < len(by_period.loc[b]) / 2:
        return None
    # Money is units times a price, which changes little from one period to the next.
    ratio, own = (np.median(np.abs(np.diff(np.log(first[both] / by)))) for by in (second[both], 1))
    twice = "seems to give the same goods twice, at two steps or as units and money"
    return twice if ratio < min(0.01, own / 10) else None


def _name(columns: Columns, field: Field, labels: list[str]) -> None:
    mend = f"{field.option('=' + (labels[0] or labels[-1]))} keeps one"
    if odd := [label for label in labels[:200] if label_class(label) in NOT_DEMAND]:
        mend = f"{field.option(f'!={odd[0]}')} leaves out one that may not be demand"
    if field.hint == "site" and columns.across != "products":
        named = [Choice("--product-column", it.name) for it in (*columns.product, field)]
        mend += f", and {' '.join(map(str, named))} plans each"
    columns.why.setdefault(field, "rows are added up whatever its value")
    told = listing(map(quote, labels))
    columns.notes.append(f"Rows were added up whatever their {field}: {told}. {mend}.")
