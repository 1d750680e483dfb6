"""Which rows and columns are totals: by their labels, or else by their arithmetic."""

import numpy as np
import pandas as pd

from ...messages import Choice, listing, quote
from ...values.cells import Floats, Ints, Mask, combined, distinct, text
from ...values.words import TOTAL, words
from ..applying.layout import Field, Layout
from ..applying.reports import last_row_sums
from ..vocabulary import SUBTOTAL, meaning, says
from .columns import FIRST_COLUMNS, Columns

_LONGEST_BLOCK = 2000  # Rows above a subtotal.


def is_derived(field: Field) -> bool:
    """Whether a header names a statistic. "Total Care" may be a product, and is checked later."""
    partly = SUBTOTAL.fullmatch(field.words)
    return says(field.header, "statistic") or bool(partly and meaning(partly[1] or partly[2]))


def labelled_totals(layout: Layout, notes: list[str]) -> Mask:
    """Rows labelled "Total" or "Widget total", but not a product "Total Care" or one asked for."""
    table, keys, figures = layout.table, layout.keys, set(layout.figures)
    incomplete = (layout.cells(keys) == "").any(axis=1)
    totals = np.zeros_like(incomplete)
    for field in layout.fields:
        if field in figures or (field.kind == "number" and field.index and field not in keys):
            continue
        sure, likely = _total_labels(layout, field, incomplete)
        marked = field.has(sure)
        if field not in keys and layout.when and _are_sales(layout, marked & ~incomplete):
            notes.append(
                f"Read {table.rows_named(marked & ~incomplete)} as sales: {field} suggests totals, "
                "but the other rows do not add up to them."
            )
            marked &= incomplete
        totals |= marked | (field.has(likely) & incomplete)
    return totals


def _total_labels(layout: Layout, field: Field, incomplete: Mask) -> tuple[set[str], set[str]]:
    """A column's labels that mark a total, and those that do if its product or date is blank."""
    cells, is_time = field.cells, field in layout.dates
    if field not in layout.keys:  # Totals with a date and a product are so many that some show.
        cells = np.append(cells[layout.table.spread()], cells[incomplete])
    labels, sure, likely = list(map(text, pd.unique(cells))), set[str](), set[str]()
    # A product that is called "Total" and stands alone is the series itself.
    if not is_time and (len(labels) == 1 or not TOTAL.search("\n".join(labels).lower())):
        return sure, likely
    names = {label: words(label) for label in labels}
    known = set(names.values())
    asked = {words(it.partition("=")[2]) for it in layout.recipe.where if "!=" not in it}
    # "Colgate Total" has dated rows of its own beside "Colgate"; a subtotal has no date.
    own_rows = field in layout.product and not layout.across
    for label, name in names.items():
        if name in asked:
            continue
        if TOTAL.fullmatch(name) or (is_time and says(name, "statistic")):
            sure.add(label)
        elif partly := SUBTOTAL.fullmatch(name):
            of_another = partly[2] in known or (partly[1] in known and field in layout.keys)
            (sure if is_time or (of_another and not own_rows) else likely).add(label)
    return sure, likely


def _are_sales(layout: Layout, marked: Mask) -> bool:
    """Whether dated rows marked "Total" are sales, as to a customer of that name.

    True totals are, nearly always, the sum or the mean of their product's other rows that day.
    """
    if not marked.any() or len(layout.values) > 1:
        return False
    if any(set(it.cells[marked]).isdisjoint(it.cells[~marked]) for it in layout.product):
        return False
    amounts, by = pd.Series(layout.amounts()[:, 0]), combined([it.cells for it in layout.keys])
    stated = amounts.where(marked).groupby(by).transform("sum")[marked]
    rest = amounts.where(~marked).groupby(by)
    sums, means = rest.transform("sum")[marked], rest.transform("mean")[marked]
    # With several levels of subtotal, one level's rows are among the rest of another's.
    fits = [np.isclose(stated * n, sums * m, 0.01) for n in (1, 2, 3) for m in (1, 2)]
    return bool(np.any([*fits, np.isclose(stated, means, 0.01)], axis=0).mean() < 0.7)


def undated_sums(columns: Columns) -> Mask:
    """Where rows are periods, those with no date or label that add up others."""
    table = columns.table
    if not columns.dates:
        possible = len(table.rows) > 4 and not table.from_frame and not columns.recipe.where
        return last_row_sums(columns) & (possible and np.count_nonzero(columns.amounts()[:-1]) > 3)
    undated = (columns.cells(columns.dates) == "").all(axis=1)
    if not 0 < undated.mean() < 0.3:
        return np.zeros_like(undated)
    amounts = columns.amounts()
    totals = _sums(amounts, undated, table.file)
    for field in columns.product[:1]:  # A row that names a product can only be its total.
        own = pd.Series(amounts[~undated, 0]).groupby(field.cells[~undated], sort=False).sum()
        for row in np.flatnonzero(totals & (field.cells != "")):
            totals[row] = np.isclose(own.get(field.cells[row], amounts[row, 0]), amounts[row, 0])
    return totals


def drop_group_heads(columns: Columns) -> None:
    """In a compact pivot table, a group's row is the sum of the two or more beneath it."""
    amounts = columns.amounts()
    sums = amounts.sum(axis=1)
    reached = np.cumsum(np.abs(sums))
    ends = np.searchsorted(reached, reached + sums - 1e-6)
    heads = np.zeros(len(sums), dtype=bool)
    for row in np.flatnonzero((ends > np.arange(len(sums)) + 1) & (ends < len(sums))):
        if abs(reached[ends[row]] - reached[row] - sums[row]) < 1e-5 and len(set(amounts[row])) > 4:
            heads[row] = np.allclose(amounts[row + 1 : ends[row] + 1].sum(axis=0), amounts[row])
    if heads[0]:
        columns.table.drop(_unless_told(columns, heads), "totals")


def drop_summed_products(columns: Columns) -> None:
    """In a wide table, leave out the products that their arithmetic shows to be totals."""
    if columns.across == "periods" and columns.product:
        names, amounts = list(map(text, columns.product[0].cells)), columns.amounts()
        files = columns.table.file
    elif columns.across == "products" and "quantity" not in columns.recipe.given:
        names, amounts = [field.name for field in columns.values], columns.amounts().T
        files = np.zeros(len(names), dtype=np.int64)
    else:
        return
    suspect = np.array([not name or bool(SUBTOTAL.fullmatch(words(name))) for name in names])
    sums = _sums(amounts, suspect, files)
    wholes = np.zeros_like(sums)
    for file in np.unique(files[~sums]):  # The largest may be a total under any name.
        rows = np.flatnonzero((files == file) & ~sums)
        top = rows[amounts[rows].sum(axis=1).argmax()]
        telling = len(rows) > 2 and len(set(amounts[top])) > 3
        wholes[top] = telling and np.allclose(amounts[rows].sum(axis=0), 2 * amounts[top])
    sums |= _unless_told(columns, wholes, few=len(names) < 4)
    if columns.product:
        columns.table.drop(sums, "totals")
        return
    for field in np.array(columns.values)[sums]:
        columns.give(field, "ignored", "it is the sum of other columns")


def _unless_told(columns: Columns, sums: Mask, *, few: bool = False) -> Mask:
    """What only arithmetic shows to be a total is a product, if an option says what those are.

    So is one among `few`, such as a part that is sold with each of two others.
    """
    if not sums.any():
        return sums
    kept = bool(columns.options.layout or "product" in columns.recipe.given) or few
    if columns.product:
        field = columns.product[0]
        kept |= field in columns.filtered
        names = list(map(text, field.cells[sums]))
        mend = field.option(f"!={names[0]}" if kept else "=*")
    else:
        names = [field.name for field in np.array(columns.values)[sums]]
        across = Choice("--layout", "products-across")
        mend = Choice("--ignore-column", names[0]) if kept else across
    fate = "planned as a product" if kept else "left out as a total"
    told = listing(map(quote, names))
    columns.notes.append(f"Warning: the sum of others, {told}, is {fate}. {mend} changes this.")
    return sums & (not kept)


def _sums(amounts: Floats, suspect: Mask, files: Ints) -> Mask:
    """Which `suspect` rows add up a block just above them, or all the others of their file."""
    totals = np.zeros_like(suspect)
    wholes = pd.DataFrame(amounts).groupby(files).sum()
    for row in np.flatnonzero(suspect & amounts.any(axis=1)):
        near, own = slice(max(0, row - _LONGEST_BLOCK), row), amounts[row]
        blocks = np.cumsum(amounts[near, FIRST_COLUMNS][~totals[near]][::-1], axis=0)
        above = own[FIRST_COLUMNS].any() and np.isclose(blocks, own[FIRST_COLUMNS]).all(1).any()
        if above or np.allclose(wholes.loc[files[row]], 2 * own):
            totals[row] = True
            wholes.loc[files[row]] -= own
    return totals


def drop_sum_of_others(columns: Columns, field: Field) -> None:
    """A site "Company" or a product "All" that, period by period, is the sum of the rest."""
    codes, labels = distinct(field.cells)
    if len(labels) < 3:
        return
    amounts = columns.amounts(columns.values[FIRST_COLUMNS])
    sums = np.bincount(codes, amounts.sum(axis=1))
    top, label = codes == sums.argmax(), text(labels[sums.argmax()])
    suspect = field not in columns.product or says(label, "everything")
    if suspect and np.isclose(2 * sums.max(), sums.sum()) and np.ptp(amounts[top]):
        keys = columns.groups(*(it for it in columns.keys if it != field), rows=slice(None))
        net = pd.DataFrame(np.where(top[:, None], -amounts, amounts)).groupby(keys).sum()
        if net.size > 3 and np.allclose(net, 0, atol=0.05):
            columns.recipe.totals.append({field.key: label})
            columns.notes.append(
                f"{quote(label)} is the sum of the others, and was left out "
                f"({field.option('=*')} keeps it)."
            )
            columns.table.drop(top, "a total that the recipe names")
