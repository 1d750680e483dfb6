"""Entries to one series of demand for each product."""

from collections import defaultdict
from functools import cached_property

import numpy as np
import pandas as pd

from ...limits import check_cells
from ...messages import InputError, count, listing, quote
from ...values.cells import Floats, Mask
from ..records import History, RowGroup, Series
from .entries import Entries
from .remarks import REMARKS, Said, low_ending, net_returns, oddities
from .timeline import Timeline
from .unknowns import marked_periods

_LEAST_IN_STOCK = 0.5  # The share of a period's entries from which its sales are scaled up.


class _Sums:
    """The sales summed into arrays by product and whole period, with what is known of each sum."""

    def __init__(self, entries: Entries, timeline: Timeline, periods: range) -> None:
        recipe, names = entries.layout.recipe, entries.products.names
        self.sales = sales = entries.figures[~entries.figures.forecast]
        self.period = timeline.index(sales.date) - periods[0]  # Of each entry.
        self.inside = inside = (self.period >= 0) & (self.period < len(periods))
        given, slots = sales.sold | sales.out, sales.product * len(periods) + self.period

        def total(which: Mask, weights: Floats | None = None) -> Floats:
            some = which & inside
            chosen = None if weights is None else weights[some]
            sums = np.bincount(slots[some], chosen, len(names) * len(periods))
            return sums.astype(float).reshape(len(names), -1)

        rows, counted = total(given), sales.sold & ~sales.out
        self.present, self.stocked = rows > 0, 1 - total(sales.out) / np.maximum(rows, 1)
        scale = np.maximum(self.stocked, _LEAST_IN_STOCK)
        self.net = total(counted, sales.value) / scale
        self.returns = total(counted & (sales.value < 0), -sales.value) / scale
        crossed = bool(entries.layout.having("cutoff"))  # It has no rows between its windows.
        self.skips_blanks = crossed or "blanks" in recipe.unknown
        self.unknown = marked_periods(recipe, names, periods, timeline) | (total(sales.marked) > 0)
        if self.skips_blanks:
            self.unknown |= ~self.present | (total(sales.vague) > 0)
        if "zeros" in recipe.unknown:
            self.unknown |= self.net == 0
        self.skipped = self.unknown | (self.stocked < _LEAST_IN_STOCK)
        self.demand = np.where(self.skipped, np.nan, self.net)
        self.falls = np.count_nonzero((np.diff(self.demand) < 0) & self.present[:, 1:], axis=1)
        self.added = rows > 1
        if timeline.summed:
            keys = np.where(given, sales.date * len(names) + sales.product, -1)
            self.added = total(given & pd.Index(keys).duplicated()) > 0

        first, last = np.full(len(names), len(periods)), np.full(len(names), -1)
        np.minimum.at(first, sales.product[given], self.period[given])
        np.maximum.at(last, sales.product[given], self.period[given])
        span = recipe.span or ("end" if entries.long and not crossed else "product")
        self.start = np.zeros_like(first) if span == "file" else np.maximum(first, 0)
        self.end = np.minimum(last + 1, len(periods))  # Of its entries.
        self.stop = self.end if span == "product" else np.full_like(last, len(periods))

    @cached_property
    def counts(self) -> dict[str, list[int]]:
        """How many of each product's periods each kind of remark is about."""
        time = np.arange(self.net.shape[1])
        late, early = time < self.start[:, None], time >= self.stop[:, None]
        alive, over = ~late & ~early, time >= self.end[:, None]
        blank = alive & ~self.present & ~self.unknown
        marks = {
            "gaps": blank & ~over,
            "late": late,
            "early": early,
            "idle": blank & over,
            "added": self.added,
            "out": self.stocked < _LEAST_IN_STOCK,
            "scaled": (self.stocked < 1) & ~self.skipped,
            "unknown": alive & self.unknown,
        }
        return {kind: which.sum(axis=1).tolist() for kind, which in marks.items()}

    def product(self, code: int, labels: tuple[str, ...], unit: str) -> tuple[slice, Floats, Said]:
        """The periods of a product's life, its demand in them, and what there is to say of it."""
        life = slice(int(self.start[code]), int(self.stop[code]))
        values = self.demand[code, life]
        sizes = {kind: counts[code] for kind, counts in self.counts.items() if counts[code]}
        said = {kind: f"{REMARKS[kind]}: {count(sizes[kind], unit)}." for kind in sizes}
        if {"gaps", "unknown"} & sizes.keys() or not self.falls[code]:  # Most have nothing odd.
            for kind in oddities(values, self.present[code, life], sizes.get("gaps", 0), unit):
                said[kind] = f"{REMARKS[kind].removeprefix('Warning: ').capitalize()}."
        if self.returns[code, life].any():
            said |= net_returns(values, self.returns[code, life], labels[life], unit)
        return life, values, said


def build_history(entries: Entries, timeline: Timeline) -> History:
    """Sum the entries into periods. The notes begin with what was read."""
    products, failures = entries.products, entries.products.failures
    periods, unit = _whole_periods(entries, timeline), timeline.period or "period"
    sums, labels = _Sums(entries, timeline, periods), tuple(map(timeline.label, periods))
    _fail_unknown(entries, sums, unit)
    explained = not timeline.period or entries.layout.recipe.span or sums.skips_blanks
    series, affected = {}, defaultdict(list)
    for code, name in enumerate(products.names):
        if name in failures:
            continue
        life, values, said = sums.product(code, labels, unit)
        for kind in said:
            affected[kind].append(quote(name))
        doubt = said.pop("large", None)
        series[name] = Series(
            values,
            labels[life],
            notes=tuple(said.values()),
            start=periods[life.start],
            period=timeline.period,
            per_week=timeline.per_week,
            item=products.items.get(name),
            unrecorded=0 if explained else len(periods) - life.stop,
            doubts=(doubt,) if doubt else (),
        )
    if not series:
        raise InputError(next(iter(failures.values())))

    extent = f"{count(len(labels), unit)}, {labels[0]} to {labels[-1]}"
    notes = [f"Read {count(len(series), 'product')} over {extent}."]
    notes += [f"{REMARKS[kind]}, for {listing(who, 4)}." for kind, who in affected.items()]
    if not (sums.present & sums.skipped)[:, -1].any():
        notes += low_ending(sums.net, sums.present[:, -1], labels[-1], unit)
    if failures:
        notes.append(f"Could not read {listing(map(quote, failures))}.")
    rows, replaced = _tally(entries, sums), products.replaced
    return History(series, failures, timeline.period, tuple(notes), replaced=replaced, rows=rows)


def _tally(entries: Entries, sums: _Sums) -> tuple[RowGroup, ...]:
    """What became of every quantity that was read."""
    sales, products = sums.sales, entries.products
    failed = np.array([name in products.failures for name in products.names])[sales.product]
    kept = ~failed & sums.inside
    return (
        *sales.tally(kept & (sales.value >= 0), "sales", kept=True),
        *sales.tally(kept & (sales.value < 0), "returns", kept=True),
        *sales.tally(~kept & ~failed, "in a partial period", kept=False),
        *sales.tally(failed, "of products that could not be read", kept=False),
        *entries.left_out,
    )


def _whole_periods(entries: Entries, timeline: Timeline) -> range:
    """The periods of the history, of which there must be some."""
    figures, products, source = entries.figures, entries.products, entries.layout.table.source
    names, failures, given = products.names, products.failures, figures.sold | figures.out
    if all(names[code] in failures for code in pd.unique(figures.product[given])):
        for cause in failures.values():
            raise InputError(cause)
        raise InputError(f'{source} has no quantities, only blanks or cells such as "n/a".')
    periods, notes = timeline.whole(figures.date[given], entries.layout.recipe)
    entries.layout.table.notes += notes
    if not periods:
        raise InputError(
            f"{source} does not cover one whole {timeline.period}. Choose a shorter --period, "
            "or pass --keep-partial."
        )
    check_cells(source, len(names), len(periods), "products by periods")
    return periods


def _fail_unknown(entries: Entries, sums: _Sums, unit: str) -> None:
    """Fail the products with no known period, or with an "n/a" in mid-history."""
    products, sales, spared = entries.products, sums.sales, set()
    for entry in np.flatnonzero(sales.vague & sums.inside):
        code, period = sales.product[entry], sums.period[entry]
        if sums.unknown[code, period] or products.names[code] in products.failures:
            continue
        present = sums.present[code]
        if present[: period + 1].any() and (entries.long or present[period:].any()):
            fault = entries.not_a_number(sales.row[entry], sales.column[entry])
            products.fail(code, f"{fault}, or pass --unknown blanks.")
        else:
            spared.add(products.names[code])
    if spared - products.failures.keys():
        entries.layout.note('Cells such as "n/a" before or after a history were read as blanks.')
    for code in np.flatnonzero(~(sums.present & ~sums.skipped).any(axis=1)).tolist():
        fault = f"{quote(products.names[code])} has no quantity in any whole {unit} that is known"
        products.fail(code, f"{entries.layout.table.source}: {fault}. Fill it in, or delete it.")
