"""What the columns that were left out say of a reading. A check warns or stops, and no more."""

import numpy as np

from ...messages import Choice, NoDemand, Question, listing, quote
from ...tables.conditions import commonest
from ...values.cells import each, text
from ...values.numbers import negative_pattern, to_number
from ..records import History
from ..vocabulary import counts_units, says, suggests_money
from .layout import Field, Layout
from .rows import is_unset, rows_marked

MOST_RETURNED = 0.7  # Of the sales. More than this is stock coming in, and not returns.


def check_refunds(layout: Layout) -> None:
    """A refund may show only in its money, which is then as large as a sale's, but negative."""
    table, some = layout.table, layout.table.spread()
    for field in layout.having("ignored"):
        money = field.hint == "money" or suggests_money(field.header)
        money |= says(field.header, "line value")
        if layout.across or not money or says(field.header, "not line value"):
            continue
        units, value = layout.amounts(rows=some)[:, 0], layout.amounts([field], some)[:, 0]
        prices = np.divide(value, units, out=np.zeros(len(units)), where=units > 0)
        odd, usual = (prices < 0) & ~rows_marked(layout, "return")[some], prices > 0
        if 0 < odd.sum() < usual.sum() and -np.median(prices[odd]) >= prices[usual].min() / 2:
            row = range(len(table.rows))[some][odd.argmax()]
            minus = negative_pattern(text(field.cells[row]))
            raise Question.asking(
                f"{table.at(row)}: {field} is negative and the units are not",
                [
                    field.option(f"={minus}", "such rows are returns", flag="--returns"),
                    field.option(f"!={minus}", "they are left out"),
                    field.option("=*", "they are sales"),
                ],
            )


def warn_of_promotions(layout: Layout) -> None:
    """Name the --unknown that skips them."""
    marks = {}
    for field in layout.having("promotion"):
        plain = [label for label in field.labels() if is_unset(label)]
        rest = [label for label in field.labels() if not is_unset(label)]
        if plain and rest:
            test = f"!={plain[0]}" if len(plain) == 1 < len(rest) else f"={rest[0]}"
            marks[field] = field.option(test, flag="--unknown")
    if marks:
        whose = " for every product" if layout.across else ""
        layout.note(
            f"Warning: promotions, marked by {listing(marks)}, are not foreseen, and past ones "
            f"count as chance, which raises the stock. {next(iter(marks.values()))} skips those "
            f"periods{whose}, and --forecast-file takes a forecast with them in it."
        )


def warn_of_closures(layout: Layout) -> None:
    """A value that marks just the rows with no sales may mean a closed shop, or an empty shelf."""
    some = layout.table.spread()
    unsold = (layout.amounts(rows=some) == 0).all(axis=1)
    if layout.across == "periods" or unsold.sum() < 3:
        return
    for field in layout.having("ignored"):
        cells = field.cells[some]
        value, is_flag = commonest(cells[unsold])[0], len(set(cells)) == 2
        rows = each(text, cells) == value
        apart = unsold[rows].mean() > 0.8 and unsold[~rows].sum() < (~rows).sum() / 4
        if not apart or not 2 < rows.sum() < len(rows) / 2:
            continue
        if is_flag:
            mend = field.option(f"={value}", flag="--unknown")
            advice = f"If the business was closed, pass {mend}"
        elif to_number(value, "point") == 0 and not layout.across and _could_be_stock(field):
            advice = f"If it is the stock, pass {Choice('--stock-column', field.name)}"
        else:
            continue
        layout.note(
            f"Warning: nothing was sold where {field} is {quote(value)}, and those periods count "
            f"as no demand. {advice}."
        )


def _could_be_stock(field: Field) -> bool:
    return field.hint in (None, "site") and not (field.meaning or counts_units(field.header))


def check_demand(layout: Layout, history: History) -> None:
    """Refuse a reading that comes to nothing, since the file or an option is then mistaken."""
    table, kept = layout.table, {group.what: group for group in history.rows if group.kept}
    nothing = not any((series.values > 0).any() for series in history.series.values())
    if back := kept.get("returns"):
        sold = kept["sales"].total if "sales" in kept else 0
        if nothing or (back.rows > 4 and -back.total > MOST_RETURNED * sold):
            raise NoDemand(
                f"{table.source}: sales of {sold:,g} less returns of {-back.total:,g} leave next "
                "to no demand, as where receipts are mixed with issues. Keep the sales alone, with "
                '--where or in the file; in a recipe, check that sales is "positive" or "negative" '
                "as they are."
            )
    # One series from a program is one product of several, and may well have sold nothing.
    if nothing and not (table.from_frame and len(history.series) == 1):
        raise NoDemand(
            f"{table.source} has no demand at all: every quantity that was read is 0. Check the "
            "column and the rows that were chosen, or export the history again."
        )
