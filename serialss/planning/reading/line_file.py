"""Reading a line, or a line for each product."""

import re
from collections import defaultdict
from dataclasses import dataclass
from itertools import accumulate
from operator import mul
from pathlib import Path

from serialss.model import Demand, Line, Normal

from .files import Purpose, open_table
from .headers import LINE
from .line_rows import could_be_line, read_stages
from .messages import InputError, check_choice, count, listing, quote, rows_named
from .stage_order import ORDERS, Stage, find_order, in_sequence

_ORDER_WORDS = {"finished-first": "from the finished product", "process": "in process order"}


@dataclass(frozen=True)
class LineSpec:
    """A line as its file gives it: from the finished product upstream, in each stage's units."""

    names: tuple[str, ...]
    intervals: tuple[int, ...]
    lead_times: tuple[int, ...]
    holding_costs: tuple[float, ...]
    quantity_per: tuple[float, ...]
    safety_stocks: tuple[float, ...] | None = None

    @property
    def units(self) -> tuple[float, ...]:
        """How many of each stage's units go into one finished unit."""
        return tuple(accumulate(self.quantity_per, mul))

    def to_line(
        self, demand: Demand, shortage_cost: float = 0.0, backorder_cost: float = 0.0
    ) -> Line:
        """The line in finished-unit equivalents, facing `demand`."""
        costs = tuple(cost * n for cost, n in zip(self.holding_costs, self.units, strict=True))
        return Line(
            self.intervals,
            self.lead_times,
            costs,
            demand,
            shortage_cost=shortage_cost,
            backorder_cost=backorder_cost,
            names=self.names,
        )


@dataclass(frozen=True)
class LineFile:
    """The lines in a file by product, where the line of None serves every other product."""

    lines: dict[str | None, LineSpec]
    failures: dict[str, str]
    notes: tuple[str, ...]
    path: Path | None = None
    period: str | None = None
    """The unit of time that the headers name, if they do."""

    def for_product(self, name: str | None) -> LineSpec:
        """A product's own line, matched in any case, or else the line that serves all."""
        if name in self.lines:
            return self.lines[name]
        if name in self.failures:
            raise InputError(self.failures[name])
        known = [key for key in (*self.lines, *self.failures) if key is not None]
        alike = [key for key in known if key.casefold() == (name or "").strip().casefold()]
        if len(alike) == 1:
            return self.for_product(alike[0])
        if None in self.lines:
            return self.lines[None]
        raise InputError(
            f"The line file has no line for {quote(name)}, only for {listing(map(quote, known))}. "
            "Add its stages, or stages with a blank product to serve all the others."
        )


def read_line(
    path: str | Path,
    *,
    order: str | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> LineFile:
    """Read a CSV, TSV or XLSX file with a row for each stage.

    Args:
        order: "finished-first" if the top row is the finished product, "process" if the bottom
            row is. It is needed only where the file does not settle it.
        sheet: of a workbook, by name or by position counted from 1.
        encoding: of a text file, such as "cp1252".
        decimal: "point" or "comma".
    """
    check_choice("--order", order, ORDERS)
    purpose = Purpose(LINE, "--line-", ("line", "lines", "stages"), could_be_line)
    table = open_table(path, purpose, sheet, encoding, decimal)
    groups, failures, period = read_stages(table, decimal)
    sequences = {}
    for product, stages in groups.items():
        try:
            sequences[product] = in_sequence(stages, table.source)
        except InputError as fault:
            failures[product] = str(fault)
    verdicts = {
        product: (order, "--order says so") if order else find_order(stages)
        for product, stages in sequences.items()
    }
    settled = {way for key, (way, _) in verdicts.items() if way and len(sequences[key]) > 1}

    lines, taken = {}, defaultdict(list)
    for product, stages in sequences.items():
        way, reason = verdicts[product]
        if way is None and len(settled) == 1:
            way, reason = next(iter(settled)), "the file's other lines run that way"
        try:
            lines[product] = _to_spec(stages, way, reason, table.source)
        except InputError as fault:
            failures[product] = str(fault)
        else:
            shuffled = stages != groups[product]
            taken["Stage numbers" if shuffled else "Rows", way or "", reason].append(product)
    if None in failures or not lines:
        raise InputError(failures.get(None) or next(iter(failures.values())))

    notes = [_summary(lines)]
    for (what, way, reason), products in taken.items():
        names = listing(quote(name) if name else "all other products" for name in products)
        whose = f" for {names}" if len(taken) > 1 else ""
        notes.append(f"{what}{whose} were read {_ORDER_WORDS[way]}, because {reason}.")
    if failures:
        notes.append(f"Could not read the line for {listing(map(quote, failures))}.")
    named = {product: cause for product, cause in failures.items() if product is not None}
    return LineFile(lines, named, (*notes, *table.notes), Path(path).resolve(), period)


def _summary(lines: dict[str | None, LineSpec]) -> str:
    if len(lines) > 1:
        products = listing(quote(name) if name else "all other products" for name in lines)
        return f"Read {len(lines):,} lines, for {products}."
    ((product, line),) = lines.items()
    return (
        f"Read one line of {count(len(line.names), 'stage')} for "
        f"{quote(product) if product else 'all products'}, with {quote(line.names[0])} as the "
        "finished product."
    )


def _to_spec(stages: list[Stage], order: str | None, reason: str, source: str) -> LineSpec:
    where = f"{source}, {rows_named(sorted(stage.row for stage in stages))}"
    if order is None:
        first, last = (quote(stage.name or stage.label) for stage in (stages[0], stages[-1]))
        raise InputError(
            f"{where}: {reason}. Pass --order finished-first if {first} is the finished product, "
            f"or --order process if {last} is."
        )
    if order == "process":
        stages = stages[::-1]
    if stages[0].quantity_per != 1:
        raise InputError(
            f"{source}, row {stages[0].row}: quantity_per is {stages[0].quantity_per:g}, but the "
            "finished product goes into nothing. Put it on the row of the stage that is used up."
        )
    stocks = [stage.safety_stock for stage in stages]
    spec = LineSpec(
        names=tuple(
            stage.name
            or (stage.label and stage.number is None and stage.label)
            or f"Stage {number}"
            for number, stage in enumerate(stages, 1)
        ),
        intervals=tuple(int(stage.interval) for stage in stages),
        lead_times=tuple(int(stage.lead_time) for stage in stages),
        holding_costs=tuple(stage.holding_cost for stage in stages),
        quantity_per=tuple(stage.quantity_per for stage in stages),
        safety_stocks=None if set(stocks) == {None} else tuple(s or 0.0 for s in stocks),
    )
    try:
        spec.to_line(Normal(100, 10))
    except ValueError as fault:
        if named := re.search(r"stage (\d+)", str(fault)):
            where = f"{source}, row {stages[min(int(named[1]), len(stages)) - 1].row}"
        raise InputError(
            f"{where}: {str(fault).rstrip('.')}. (The stages were read {_ORDER_WORDS[order]}, "
            f"because {reason}.)"
        ) from None
    return spec
