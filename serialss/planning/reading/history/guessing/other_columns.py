"""What the remaining columns are for: stock, units, promotions, and codes that replace others."""

import numpy as np
import pandas as pd

from ...messages import Choice
from ...values.cells import text
from ..applying.products import LINKS
from ..applying.unknowns import says_stock_out
from ..vocabulary import meaning, names_units_sold, says, suggests_money, without
from . import profiling
from .columns import BY_HEADER, Columns


def guess_links(columns: Columns) -> None:
    """Take the columns that link one code to another, and name any other that might."""
    if not columns.product:
        return
    for role in LINKS:
        columns.take(role)
    for field in columns.free("text", "number"):
        names, others = columns.cells([columns.product[0], field], columns.table.spread()).T
        linked = np.flatnonzero(pd.Series(others).isin(set(names) - {""}) & (others != names))
        bare = without(field.header, "code word")
        role = meaning(bare) or meaning(f"{bare} code") or ""
        if len(linked) and role in LINKS:
            columns.give(field, role, "its header, and the codes in it")
        elif len(linked) > (others != "").sum() / 2 and field.kind == "text":
            mend = Choice("--replaced", f"{text(names[linked[0]])}={text(others[linked[0]])}")
            columns.notes.append(f"{field} names other products: {mend} would pass a history on.")


def guess_other_columns(columns: Columns) -> None:
    """Take the columns of units and of promotions, and those that show a stock-out."""
    unsold = columns.amounts(columns.values[:1])[:, 0] == 0
    told = "stock" in columns.recipe.given
    for field in columns.free():
        is_text = field.kind == "text"
        if is_text and (field.hint == "unit" or field.words == "u m"):
            columns.give(field, "unit", BY_HEADER)
        elif says(field.header, "promotion") and columns.across != "periods":
            columns.give(field, "promotion", BY_HEADER)
        elif columns.across:
            continue
        elif field.meaning == "stock-out" or says(field.header, "stock-out"):
            columns.give(field, "stock-out", BY_HEADER)
        elif is_text and says_stock_out(field.cells[unsold]).any():
            columns.give(field, "stock-out", "it says so where nothing was sold")
        elif field.hint == "stock" and not (told or says(field.header, "not on hand")):
            columns.give(field, "stock", BY_HEADER)


def note_weak_evidence(columns: Columns) -> None:
    """Note the roles that were given on little evidence, each with the option that changes it."""
    units, notes = columns.values[0], columns.notes
    one_product = columns.recipe.layout == "column" and not columns.options.layout
    coded = columns.dates and columns.plain("number") and columns.repeats(*columns.dates)
    if one_product and (coded or columns.free("text")):
        notes.append("All rows were read as one product (--product-column splits them).")
    for field in columns.unsure.intersection(columns.product):
        notes.append(
            f"Each {field} was read as a product, since it tells apart the rows of one date "
            "(--layout column adds them up)."
        )
    if columns.across or columns.recipe.count_rows:
        return
    if units.sure_hint == "identifier" and "quantity" in columns.recipe.given:
        notes.append(f"{units} may hold codes (--count-rows, in its place, counts the rows).")
    if units in columns.unsure and columns.when and columns.repeats(*columns.keys) > 0.1:
        notes.append(
            f"Only its values suggest that {units} holds quantities. If each row is one unit, pass "
            "--count-rows."
        )
    sales = "sales" in units.words and not names_units_sold(units.header)
    marked = any(map(suggests_money, [units.header, *units.sample()]))
    if marked or (sales and profiling.has_cents(units)):
        notes.append(f"{units} may be money, but was read as units (--quantity-column changes it).")
