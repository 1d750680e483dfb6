"""What the columns that were left out say of a reading. A check warns or stops, and no more."""

import numpy as np

from ...messages import NoDemand, Question, listing, quote
from ...values.cells import text
from ...values.numbers import negative_pattern
from ..records import History
from ..vocabulary import says, suggests_money
from .layout import Layout
from .rows import is_unset, rows_marked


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
    """A flag that marks just the rows with no sales may say that the business was closed."""
    some = layout.table.spread()
    unsold = (layout.amounts(rows=some) == 0).all(axis=1)
    if layout.across == "periods" or unsold.sum() < 3:
        return
    for field in layout.having("ignored"):
        values = set(field.cells[some])
        for value in values if len(values) == 2 else ():
            rows = field.cells[some] == value
            apart = unsold[rows].mean() > 0.95 and unsold[~rows].mean() < 0.25
            if apart and 2 < rows.sum() < len(rows) / 2:
                mend = field.option(f"={text(value)}", flag="--unknown")
                layout.note(
                    f"Warning: nothing was sold where {field} is {quote(text(value))}, and those "
                    f"periods count as no demand. If the business was closed, pass {mend}."
                )


def check_demand(layout: Layout, history: History) -> None:
    """Refuse a reading that comes to nothing, since the file or an option is then mistaken."""
    table, kept = layout.table, {group.what: group for group in history.rows if group.kept}
    nothing = not any((series.values > 0).any() for series in history.series.values())
    if back := kept.get("returns"):
        sold = kept["sales"].total if "sales" in kept else 0
        if nothing or (back.rows > 4 and -back.total > 0.7 * sold):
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
