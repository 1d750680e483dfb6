"""A bill seen as a line for each product; and whatever describes a line, as a bill."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

from serialss.model import Line, Network

from ..messages import Choice, InputError, listing, quote
from ..tables import Source
from .bill import Bill
from .clock import Clock
from .family import notes_of
from .items import Item, Link
from .names import Names
from .options import Pairs
from .reader import read_bill
from .saved import bill_of, item_of
from .spec import LineSpec


@dataclass(frozen=True)
class LineFile:
    """Each product's line on its own, where the line of None serves every other product.

    Attributes:
        period: the unit of time that `lines` are in, if the file names one.
        made: the finished product's name, if the line of None is one product's bill of materials.
    """

    lines: dict[str | None, LineSpec]
    failures: dict[str, str]
    notes: tuple[str, ...]
    path: Path | None = None
    period: str | None = None
    made: tuple[str, ...] = ()
    _draft: Bill | None = field(default=None, init=False, repr=False, compare=False)

    @classmethod
    def of(cls, bill: Bill, timed: Bill) -> "LineFile":
        """The lines of a `bill`, as they are when it is `timed` in some period."""
        tops: dict[str | None, str] = {None: bill.general} if bill.general else {}
        tops.update([*bill.products.items(), *((bill.items[k].label, k) for k in bill.loose)])
        lines, families, faults = {}, [], []
        failures = {name: str(fault) for name, fault in bill.failures.items()}
        for name, key in tops.items():
            try:
                families.append(family := timed.family([key]))
            except InputError as fault:
                faults.append(fault)
                failures[name or ""] = str(fault)
                continue
            if family.is_tree:
                lines[name] = LineSpec.of(family)
            else:
                failures[name or ""] = _NO_LINE.format(quote(bill.items[key].label))
        if faults and (not families or (bill.general and families[0].products != (bill.general,))):
            raise faults[0]
        notes = [*timed.notes, *notes_of(families)]
        if any(family.delivery_times for family in families):
            notes.append("A customer lead time is in the plan and in read_bill, but in no Line.")
        path = bill.paths[0] if bill.paths else None
        found = cls(lines, failures, tuple(notes), path, timed.period, bill.made)
        object.__setattr__(found, "_draft", bill)
        return found

    @property
    def needs_period(self) -> bool:
        """Whether the file has a time, a cost or a capacity in days, weeks or the like."""
        return self._draft is not None and self._draft.needs_period

    @property
    def as_products(self) -> Choice | None:
        """The option that makes each row a product, if the rows might be that and not one line."""
        return self._draft.as_products if self._draft else None

    def in_periods(self, period: str | None, per_week: int | None = None) -> "LineFile":
        """The same lines for another period of demand, as in `Bill.in_periods`."""
        timed = as_bill(self).in_periods(period, per_week)
        return LineFile.of(self._draft, timed) if self._draft else self

    @cached_property
    def _names(self) -> Names[str]:
        names = {name: name for name in (*self.lines, *self.failures) if name}
        return Names([names], lambda name: name.strip().casefold())

    def key_for(self, name: str | None) -> str | None:
        """How the file spells a product that has rows of its own, or else None."""
        return self._names.match([name]).get(name) if name else None

    def for_product(self, name: str | None) -> LineSpec:
        """A product's own line, matched in any case, or else the line that serves all."""
        key = self.key_for(name)
        if (key or "") in self.failures:
            raise InputError(self.failures[key or ""])
        if key in self.lines:
            return self.lines[key]
        known = listing(map(quote, filter(None, (*self.lines, *self.failures))))
        raise InputError(
            f"The line file has no line for {quote(name)}, only for {known}. Add its stages, "
            "or stages with a blank product to serve all the others."
        )


_NO_LINE = (
    "{} uses a part in two places within one product, as no Line can. `plan` takes it, and "
    "`read_bill` gives its Network."
)


def read_line(
    path: Source,
    *,
    order: str | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    carrying_rate: float | str | None = None,
    time_unit: str | None = None,
    column: Pairs = (),
    where: Pairs = (),
    **more: Any,
) -> LineFile:
    """What `read_bill` reads, with its keywords, as each product's line, in the file's unit."""
    more |= {"order": order, "sheet": sheet, "encoding": encoding, "decimal": decimal}
    more |= {"carrying_rate": carrying_rate, "time_unit": time_unit}
    bill = read_bill(path, column=column, where=where, **more)
    faults = []
    for unit in dict.fromkeys((bill.units[0], "week", "month")) if bill.units else [None]:
        said = [f"The line counts time in {unit}s, so demand must."] if unit else []
        timed = replace(bill, clock=Clock(bill.clock.bare, unit), notes=(*bill.notes, *said))
        try:
            return LineFile.of(bill, timed)
        except InputError as fault:  # It may depend on the period.
            faults.append(fault)
    raise faults[0]


def as_bill(line: Any, **keywords: Any) -> Bill:
    """The bill of a file or a DataFrame, read with these keywords, or of anything read or built."""
    if isinstance(line, str | PathLike) or hasattr(line, "iloc") or hasattr(line, "read"):
        return read_bill(line, **keywords)
    if given := [name for name, it in keywords.items() if it is not None and name != "recipe"]:
        raise ValueError(
            f"this line has been read already: give {given[0]} to read_line or read_bill"
        )
    if isinstance(line, Line | Network):
        return bill_of(line)
    if isinstance(line, LineSpec):
        line = LineFile({None: line}, {}, ())
    if isinstance(line, LineFile):
        return line._draft or _bill_of_lines(line)
    if not isinstance(line, Bill):
        raise ValueError(f"the line, {line!r}, is not a file's path, a table, a Line or a Network")
    return line


def _bill_of_lines(given: LineFile) -> Bill:
    """Lines that were built or changed by hand. Each has its parts to itself."""
    items, links, tops = dict[str, Item](), list[Link](), dict[str | None, str]()
    for product, spec in given.lines.items():
        if (pack := spec.quantity_per[0]) != 1:
            raise InputError(
                f"{quote(spec.names[0])} goes into nothing, but has a quantity_per of {pack:g}: "
                f"make that 1, and multiply its demand by {pack:g}"
            )
        keys = [f"{name} ({len(items) + i})" for i, name in enumerate(spec.names, 1)]
        for i, key in enumerate(keys):
            more: dict[str, Any] = {"number": spec.items[i] if spec.items else ""}
            more["safety_stock"] = spec.safety_stocks[i] if spec.safety_stocks else None
            if stock := spec.stock:
                more |= {
                    "on_hand": stock.on_hand[i],
                    "on_order": stock.on_order[i],
                    "backlog": 0.0 if i else stock.backlog,
                }
            if spec.costs_are == "value":
                more |= {"holding_cost": None, "value": spec.holding_costs[i]}
            elif spec.costs_are:
                more["holding_cost"] = spec.holding_costs[i], "year"
            items[key] = item_of(spec.stage(i), key, spec.steps, fill_rate=spec.fill_rate, **more)
            if i:
                parent = keys[(spec.feeds[i] if spec.feeds else i) - 1]
                links.append(Link(parent, key, spec.quantity_per[i]))
        tops[product] = keys[0]
    steps = {spec.steps for spec in given.lines.values()}
    return Bill(
        items,
        tuple(links),
        {name: key for name, key in tops.items() if name},
        tops.get(None),
        given.made,
        failures={name: InputError(cause) for name, cause in given.failures.items()},
        clock=Clock(period=given.period),
        steps=steps.pop() if len(steps) == 1 else None,
        notes=given.notes,
        paths=(given.path,) if given.path else (),
    )
