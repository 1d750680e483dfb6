"""All that the explorer knows: the files in use, the product, and the user's edits."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from serialss.methods.guaranteed import LONGEST_PATH
from serialss.model import Network, Normal
from serialss.planning.explorer.files import GOAL, File, Files, presets
from serialss.planning.inputs import Reading, check
from serialss.planning.outputs.remarks import failed
from serialss.planning.reading import Series
from serialss.planning.reading.bill import Bill, Family, Item, Link, notes_of
from serialss.planning.reading.messages import listing

USUAL_FILL_RATE = 0.98
_NO_DEMAND = Normal(0, 0)
_OVERRULED: dict[str, dict[str, Any]] = {
    "lead_time": {"added_time": ()},
    "delays": {"lead_time_sd": (), "delay_steps": 1},
}
"""The figures of an `Item` that would otherwise add to the one that was edited."""


class Edit(NamedTuple):
    """What was changed: the `name` of a figure of an `item`, or of a term if there is no item.

    It holds for the line whose finished item is `top`, and on that for one `product`. If either is
    blank, it holds for all. The name ("uses", key) is the quantity of a part.
    """

    top: str
    product: str
    item: str
    name: Any


@dataclass(frozen=True, eq=False)
class Record:
    """The screen is drawn from this alone. A change makes a new one, or raises `ValueError`."""

    files: Files
    product: str
    edits: Mapping[Edit, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, preset: int | str) -> "Record":
        """A preset, with no files."""
        files = Files.read(preset, {})
        return cls(files, next(iter(files.products)))

    def with_files(self, changes: Mapping[str, File | None]) -> "Record":
        """With some files replaced or closed, and all the edits that those do not overrule."""
        old = self.files.given
        new = {kind for kind, file in changes.items() if file != old.get(kind)}
        stale = {"items": None} if "line" in new and "line" in old else {}
        given = {kind: file for kind, file in {**old, **stale, **changes}.items() if file}
        files = Files.read(self.files.preset, given, self.files)

        def stays(edit: Edit) -> bool:
            # A table has no demand or charges of its own, and a saved line has.
            if "line" in new and (edit.top or not files.bill.columns):
                return False
            if edit.name in GOAL:
                return not ("recipe" in new and files.has_goal)
            return not (edit.name == "demand" and "history" in new and "history" in given)

        names = list(files.products)
        alike = [name for name in names if self.top in files.products[name].family.products]
        product = self.product if self.product in names else (alike or names)[0]
        return Record(files, product, {e: value for e, value in self.edits.items() if stays(e)})

    def with_edits(self, item: str, changes: Mapping[Any, Any]) -> "Record":
        """With figures of an `item` changed, or with no item, terms.

        A line that serves several products is edited for all; terms and multipliers are for one.
        """
        top = self.top if item or "line" in self.files.given else ""
        several = self.sales and self.top == self.bill.general
        edits = dict(self.edits)
        for name, value in changes.items():
            personal = several and (not item or name == "multiplier")
            edits[Edit(top, self.product if personal else "", item, name)] = value
        return replace(self, edits=edits)

    def with_terms(self, **terms: Any) -> "Record":
        """With some of the `terms` changed."""
        return self.with_edits("", terms)

    @property
    def top(self) -> str:
        """The key of the product's item."""
        return self.files.products[self.product].family.products[0]

    @property
    def sales(self) -> Series | None:
        """The product's history, if one is in use."""
        (source,) = self.files.products[self.product].sources
        return source if isinstance(source, Series) else None

    @cached_property
    def _own(self) -> dict[Edit, Any]:
        """The edits that hold for this product, with the most particular last."""
        its = (e for e in self.edits if e.top in ("", self.top) and e.product in ("", self.product))
        return {e: self.edits[e] for e in sorted(its, key=lambda e: (bool(e.top), bool(e.product)))}

    @cached_property
    def changes(self) -> dict[Edit, Any]:
        """Those of its edits that bear on the plan: all but the multipliers."""
        return {edit: value for edit, value in self._own.items() if edit.name != "multiplier"}

    @property
    def multipliers(self) -> list[float | None]:
        """For each stage, the multiplier to which its slider was moved, if it was."""
        moved = {e.item: value for e, value in self._own.items() if e.name == "multiplier"}
        return [moved.get(item.key) for item in self.family.items]

    @cached_property
    def bill(self) -> Bill:
        """The product's own part of the bill, as edited, with no fill rate: that is a term."""
        read, top = self.files.reading.bill, self.top
        plain: dict[str, Any] = {"fill_rate": None}
        if read.rate:  # Otherwise it would overrule an edited cost too.
            plain |= {"holding_cost": None, "carrying_rate": (read.rate, "year")}
        items = {key: replace(read.items[key], **plain) for key in read.below(top)}
        uses = {(key, it.part): it.quantity for key in items for it in read.parts.get(key, ())}
        for (_, _, key, name), value in self.changes.items():
            if isinstance(name, tuple):
                uses[key, name[1]] = value
            elif key:
                item = items.get(key) or Item(key, "", key, key, whole_lots=False)
                items[key] = replace(item, **{name: value}, **_OVERRULED.get(name, {}))
        links = tuple(Link(*ends, q) for ends, q in uses.items() if q and {*ends} <= items.keys())
        products, general = ({}, top) if top == read.general else ({self.product: top}, None)
        return Bill(items, links, products, general, clock=read.clock, steps=read.steps)

    @cached_property
    def family(self) -> Family:
        """The stages, in the order of the screen's rows."""
        return self.bill.family([self.top])

    @cached_property
    def terms(self) -> dict[str, Any]:
        """The demand, which is None for the history's; the fill rate, or 0; and the charges."""
        terms = self.files.terms(self.top)
        if self.family.costs_are or not any(terms[name] for name in GOAL):
            terms["fill_rate"] = terms["fill_rate"] or USUAL_FILL_RATE
        edited = {e.name: value for e, value in self.changes.items() if not e.item}
        stated = self.files.products[self.product].family.fill_rates.get(self.top)
        if stated and not any(e.top and e.name == "fill_rate" for e in self.changes):
            edited["fill_rate"] = stated
        demand = edited.get("demand") or (None if self.sales else terms["demand"])
        return terms | edited | {"demand": demand}

    @property
    def goal(self) -> dict[str, float]:
        """The fill rate, or else the charges, as keywords."""
        names = GOAL[:1] if self.terms["fill_rate"] else GOAL[1:]
        return {name: self.terms[name] for name in names}

    def network(self, *, idle: bool = False) -> Network:
        """The model, before any history is fitted. An `idle` one has no customers to refuse it."""
        if idle:
            return self.family.network({self.top: _NO_DEMAND})
        return self.family.network({self.top: self.terms["demand"] or _NO_DEMAND}, **self.goal)

    def question(self) -> Reading:
        """What to ask the planner. All that can be refused at a glance is refused here."""
        if max(stage.interval + stage.lead_time for stage in self.network().stages) > LONGEST_PATH:
            raise ValueError(f"a time is beyond the limit of {LONGEST_PATH:,} periods or steps")
        demand, period = self.terms["demand"], self.files.reading.request.period
        names = ["erp"] if demand else ["erp", "model", "forecast", "season"]
        options = self.goal | {name: getattr(self.files.request, name) for name in names}
        return check(self.bill, {self.product: demand or self.sales}, period=period, **options)

    @cached_property
    def shared(self) -> list[str]:
        """A sentence, if other products of the bill use any of this one's parts."""
        reading, bill = self.files.reading, self.files.reading.bill
        tops = {key: name for name, key in (bill.products | reading.pairing.keys).items()}
        others, used = [], set[str]()
        for top, name in tops.items():
            theirs = {bill.items[key].first for key in bill.below(top)}
            if top != self.top and any(item.first in theirs for item in self.family.items):
                others.append(name)
                used |= theirs
        parts = listing((item.label for item in self.family.items if item.first in used), 4)
        sentence = (
            f"This product shares {parts} with {listing(others, 4)}. Here it has all their stock "
            "and capacity to itself: serialss plan plans such products together."
        )
        return [sentence] if others else []

    @property
    def in_use(self) -> str:
        """The files' names, and whether the screen departs from them."""
        names = {"line": presets()[self.files.preset][0], "history": "none", **self.files.given}
        said = " ".join(f"{kind.title()}: {name}." for kind, name in names.items())
        return f"{said} Edited in the explorer." if self.changes else said

    @property
    def notes(self) -> list[str]:
        """What was read and assumed, less what is about other products' lines."""
        reading = self.files.reading
        others = notes_of(task.family for task in reading.pairing.tasks)
        notes = [*(note for note in reading.notes if note not in others), *self.family.notes]
        return notes + failed(reading.failures, "{} is left out")[:10]
