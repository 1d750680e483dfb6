"""What the labels in a column say of their rows, if it holds types, statuses or measures."""

import numpy as np
import pandas as pd

from ...messages import listing, quote
from ...tables.conditions import which_rows
from ...values.cells import distinct, text
from ...values.numbers import is_blank, is_unknown
from ...values.words import words
from ..applying.layout import Field
from ..vocabulary import (
    NOT_DEMAND,
    hint,
    is_plain_label,
    label_class,
    meaning,
    names_other_units,
    says,
)
from .columns import Columns

Classes = dict[str, str | None]  # Each label's class in the vocabulary, the commonest first.
RARE = 0.05  # A share of the rows, or of their quantities, that is too small to change a plan.
_NEVER_TYPES = ("money", "calendar", "site", "route", "party", "unit", "stock")


def measures(columns: Columns, field: Field) -> dict[str, str]:
    """The type of each label, in a column of ones such as "Actual", "Forecast" and "Revenue"."""
    some = set(field.cells[columns.table.spread()])
    if len(some) > 20 or not any(meaning(text(cell)) == "quantity" for cell in some):
        return {}
    kinds = {"quantity": "sale", "forecast": "forecast"}
    types = {label: kinds.get(meaning(label) or "", "left out") for label in field.labels()}
    sold = [label for label in types if types[label] == "sale"]
    other = any(hint(it) in ("money", "stock") or names_other_units(it) for it in types)
    # Among transactions, "Stock" may be a type of order; in a wide table it is a measure.
    likely = (columns.across == "periods" and field.hint != "unit") or says(field.header, "measure")
    likely |= any(hint(it) == "money" or words(it) in ("actual", "actuals") for it in types)
    likely &= field not in columns.product and (other or len(sold) > 1)
    if not likely and "forecast" not in types.values():
        return {}
    if len(sold) > 1:
        doubt = f"rows marked {listing(map(quote, sorted(sold)))} could each be the demand"
        raise which_rows(columns.table, field.index, doubt, sold, every=False)
    return types


def classify(columns: Columns, field: Field) -> Classes:
    """The class of each label, in a column of types or statuses. Empty for any other."""
    headed = field.sure_hint == "kind" or field.hint == "status"
    flag = label_class(field.header) if field.hint in (None, "description") else None
    is_flag = flag in ("void", "return", "internal") and field.words != "returned"
    coded = field.kind == "number"
    if (coded and columns.across == "products") or "stock status" in field.words:
        return {}
    if (coded or field.hint in _NEVER_TYPES) and not (headed or is_flag):
        return {}
    labels, done = field.labels(), says(field.header, "done flag")
    of_products = bool(columns.product) and columns.follows(field, *columns.product)
    if of_products and flag == "internal":
        return {}  # "Purchased: yes" says how an item is supplied.
    ticked = [label for label in labels if says(label, "yes")]
    if (is_flag or done) and ticked and len(set(labels) - {""}) <= 2:
        yes, no = ("sale", "open") if done else (flag, "sale")
        return {label: yes if label in ticked else no for label in labels}

    classes = {label: _class_of(columns, field, label) for label in labels}
    # Under any other header, the labels themselves must be plain.
    plain = [classes[label] for label in labels if label and is_plain_label(label)]
    telling = "sale" in plain and {*NOT_DEMAND, "return"} & set(plain)
    if not headed and not (telling and len(plain) >= len(set(labels) - {""}) / 2):
        classes = {label: classes[label] if is_plain_label(label) else None for label in labels}
        if not _sold_among_unknowns(field, classes):
            return {}
    # "Inventory" and "Purchase" are also types of item, and a wide table seldom lists movements.
    of_items = columns.across == "periods" or "inventory" in map(words, labels)
    of_items = None in classes.values() or (of_items and not any(says(it, "sold") for it in labels))
    if of_products and of_items and "void" not in classes.values():
        return {}
    return {} if any(says(label, "payment") for label in labels) else classes


def _class_of(columns: Columns, field: Field, label: str) -> str | None:
    """As a status, "received" may be a sale, and an order that came back again is none."""
    found = label_class(label) if label else "sale"
    if field.hint == "status" and found == "inbound":
        return None
    if field.hint == "status" and found == "return" and says(label, "came back"):
        return "return" if (columns.amounts()[field.has([label]), 0] < 0).any() else "void"
    return found


def _sold_among_unknowns(field: Field, classes: Classes) -> bool:
    """Whether a column that labels every row sets "Sold" or the like against unknown words."""
    partial = any(is_blank(label) or is_unknown(label) for label in classes)
    if partial or says(field.header, "pricing") or "channel" in classes.values():
        return False
    return None in classes.values() and any(says(label, "sold") for label in list(classes)[:2])


def doubt_of(columns: Columns, field: Field, classes: Classes) -> str | None:
    """Why a type or a status does not settle which rows are demand, if it does not."""
    said, is_status = set(classes.values()), field.hint == "status"
    sales = " ".join(label for label, its in classes.items() if its == "sale")
    documents = sum(says(sales, document) for document in ("order", "delivery", "invoice"))
    if documents > 1 and not is_status and "order" not in field.words:
        return "has several documents of a sale, which may count goods twice"
    unknown = [label for label, its in classes.items() if its is None]
    counted = [label for label, its in classes.items() if its in ("sale", "channel", "open")]
    if not unknown:
        return None if counted or list(classes.values()) == ["return"] else "marks no row as a sale"
    if len(unknown) == 1 and said <= {None, "void", "return"}:
        return None  # The one kind of row that is left.
    amounts = np.abs(columns.amounts(columns.values[:1])[:, 0])
    if amounts[field.has(unknown)].sum() < RARE * amounts[field.has(counted)].sum():
        return None  # A note names it.
    if not said & NOT_DEMAND:
        # Words under a bare "Type" may describe anything, but codes there are seldom idle.
        worded = field.words in ("type", "kind") and not counted and min(map(len, unknown)) > 3
        of_sales = not is_status and says(field.header, "of a sale")
        idle = worded or of_sales or "channel" in said or not field.sure_hint
        listed = columns.repeats(*columns.keys) > 0
        if idle and not (listed and _sold_among_unknowns(field, classes)):
            return None
        sizes = pd.Series(amounts).groupby(distinct(field.cells)[0]).mean()
        if not listed and sizes.max() < 1.5 * sizes.min():
            return None  # One figure to a period, alike under every label, which only describes it.
    return f"has {listing(map(quote, unknown))}, which may or may not be demand"
