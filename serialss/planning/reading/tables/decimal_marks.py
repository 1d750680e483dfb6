"""Whether 1.234 is about one, or about a thousand."""

import re

import numpy as np

from ..messages import Choice, Question, quote
from ..values.cells import distinct
from ..values.numbers import MARKS, Evidence, to_number
from ..values.words import PRODUCT, words
from .table import Table

_LABEL = re.compile(r"\b(?:date|datum|year|month|week|period|no|nr|id|code|number)\b")
_COUNT = re.compile(r"\b(?:qty|quantity|units|orders|sales|demand|menge|pcs|pieces)\b")


def decimal_mark(table: Table, columns: list[int], flag: str) -> str | None:
    """The decimal mark that some columns seem to have, or None if it makes no difference."""
    own = Evidence.of(distinct(table.cells[:, columns])[1])
    if own.mark or own.doubtful is None:
        return own.mark
    cell, mark = own.doubtful, _from_the_rest(table, columns, own)
    shown = {it: f"{to_number(cell, it):g}" for it in MARKS}
    if mark is None:
        row = int(np.argmax((table.cells[:, columns] == cell).any(axis=1)))
        raise Question(
            f"{table.at(row)}: {quote(cell)} is {shown['point']} with a decimal point and "
            f"{shown['comma']} with a decimal comma, and no other number settles it. "
            f"Pass {flag} point or {flag} comma.",
            [Choice(flag, it, (shown[it],)) for it in MARKS],
        )
    if table.separator != "," or "," in cell or mark == "comma":
        table.notes.append(
            f"Numbers were read with a decimal {mark}, so {quote(cell)} is {shown[mark]} "
            f"({flag} changes this)."
        )
    return mark


def _from_the_rest(table: Table, columns: list[int], own: Evidence) -> str | None:
    """What the other columns, the separator and the sizes of the numbers say."""
    measures = {}
    for column in set(range(len(table.header))) - set(columns):
        name = words(table.header[column])
        is_label = name.replace(" ", "") in PRODUCT or _LABEL.search(name)  # As 10.5 or 01.2024.
        if table.kind(column) == "number" and not is_label:
            measures[column] = name
    nearby = Evidence.of(cell for column in measures for cell in table.sample(column))
    if nearby.mark and not (nearby.point and nearby.comma):
        return nearby.mark
    if table.separator == ",":
        return "point"
    if own.ungrouped:
        return None  # Beside 1250, a 1.020 is odd whichever way it is read.
    written, other = MARKS if "." in str(own.doubtful) else MARKS[::-1]
    if own.hundreds:  # Beside 950, a sale of 1.020 is a thousand and twenty.
        return other if re.match(r"\D*\d[.,]", str(own.doubtful)) else None
    # Years and order numbers never have thousands separators, so only quantities tell.
    counts = [column for column, name in measures.items() if _COUNT.search(name)]
    return written if any(Evidence.of(table.sample(it)).ungrouped for it in counts) else None
