"""Sales that come twice, where exports overlap: in two files, or pasted into one."""

import numpy as np
import pandas as pd

from ...messages import Choice, Question, count
from ...values.cells import Mask, combined
from .entries import Entries, Figures
from .layout import Field
from .timeline import Timeline

_BY_CHANCE = 0.01  # Repeats that are less likely than this are taken for copies.


def settle_overlaps(entries: Entries) -> None:
    """Count such sales once, or add them, as the recipe says. If it does not say, ask."""
    layout, table = entries.layout, entries.layout.table
    if layout.recipe.overlap == "add":
        return
    for find, doubt, once in (
        (_superseded, "in dates that another file has too", "the later export's figures stand"),
        (_repeated, "repeating earlier rows in every cell", "each counts once"),
    ):
        twice = find(entries)
        if not twice.any():
            continue
        rows = np.unique(entries.figures.row[twice])
        if not layout.recipe.overlap:
            raise Question.asking(
                f"{table.at(rows[0])} is the first of {count(len(rows), 'row')} {doubt}, as where "
                "exports overlap",
                [Choice("--overlap", "once", (once,)), Choice("--overlap", "add", ("all count",))],
            )
        layout.note(f"Left out where exports overlap: {table.rows_named(rows)}.")
        entries.leave_out(twice, "where exports overlap")


def _spans(entries: Entries) -> pd.DataFrame:
    """The dates of each file's first and last sales, with the latest file last."""
    sales = entries.figures[entries.figures.sold]
    spans = pd.Series(sales.date).groupby(entries.layout.table.file[sales.row]).agg(["min", "max"])
    return spans.sort_values("max", kind="stable")


def _superseded(entries: Entries) -> Mask:
    """The figures within the dates of a later file that has some for the same product."""
    figures, twice = entries.figures, np.zeros_like(entries.figures.dated)
    if entries.layout.table.files:
        files, spans = entries.layout.table.file[figures.row], _spans(entries)
        series, filled = 2 * figures.product + figures.forecast, ~np.isnan(figures.value)
        for place, (file, first, _) in enumerate(spans.itertuples()):
            shared = filled & np.isin(series, series[filled & (files == file)])
            twice |= np.isin(files, spans.index[:place]) & shared & (figures.date >= first)
    return twice


def warn_of_gaps(entries: Entries, timeline: Timeline) -> None:
    """A file that was forgotten would leave a long run of periods with no sales."""
    periods = np.unique(timeline.index(entries.figures.date[entries.figures.sold]))
    ends = timeline.index(_spans(entries)["max"].to_numpy())
    steps, between = np.diff(periods), np.isin(periods[:-1], ends)
    for place in np.flatnonzero(between & (steps > steps[~between].max(initial=1))):
        first, last = timeline.label(periods[place] + 1), timeline.label(periods[place + 1] - 1)
        if not {f"{first}..{last}", "blanks"} & set(entries.layout.recipe.unknown):
            entries.layout.note(
                f"Warning: no file covers {first} to {last}, which counts as no sales. If a file "
                f"is missing, add it, or pass {Choice('--unknown', f'{first}..{last}')}."
            )


def _repeated(entries: Entries) -> Mask:
    """The second copies of whole rows, where there are too many to be like orders by chance.

    That is so if every row comes twice over a run of dates, which the share of repeats on other
    dates makes unlikely; or if many rows repeat their document numbers too.
    """
    layout, table, figures = entries.layout, entries.layout.table, entries.figures
    none = np.zeros_like(figures.dated)
    if not layout.when or layout.across == "periods":
        return none
    sold = np.flatnonzero(figures.sold)
    sold = sold[np.diff(figures.row[sold], prepend=-1) > 0]  # One entry for each row.
    keys = figures.date[sold] * len(entries.products.names) + figures.product[sold]
    again = pd.Index(keys).duplicated(keep=False)
    twins, alike = sold[again], keys[again]
    values = np.bincount(figures.row[sold], figures.value[sold])
    for cells in (values, table.file, *table.cells.T):  # Few rows stay alike for long.
        if len(twins) < 6:
            return none
        alike = combined([alike, cells[figures.row[twins]]])
        again = np.bincount(alike)[alike] > 1
        twins, alike = twins[again], alike[again]
    copy, copies = pd.Series(alike).groupby(alike).cumcount().to_numpy(), np.bincount(alike)[alike]
    days, listed = np.unique(figures.date[sold], return_counts=True)
    places = np.searchsorted(days, figures.date[twins])
    doubled = np.bincount(places, minlength=len(days)) == listed
    runs = np.cumsum(~doubled)
    inside = (doubled & (runs == np.bincount(runs, doubled).argmax()))[places]
    second = twins[inside & (2 * copy >= copies)]
    elsewhere = ((~inside).sum() + 0.5) / (len(sold) - inside.sum() + 1)
    chance = len(days) * elsewhere ** (inside & (copy == 0)).sum()
    if chance > _BY_CHANCE or len(set(figures.value[second])) < 2:
        second = twins[copy > 0]
        many = len(second) > max(len(sold) / 20, 2) and np.ptp(figures.value[sold]) > 0
        if not (many and any(_numbers_documents(it, figures) for it in layout.having("ignored"))):
            return none
    return np.isin(figures.row, figures.row[second])


def _numbers_documents(field: Field, figures: Figures) -> bool:
    """Whether a column has many codes, each on one date, as the numbers of invoices are."""
    codes = field.cells[figures.row]
    different, with_dates = len(set(codes)), combined([codes, figures.date]).max() + 1
    many = different > max(len(field.cells) / 10, 9)
    return field.hint == "identifier" and many and different > 0.9 * with_dates
