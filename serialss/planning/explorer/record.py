"""All that the explorer knows: the files in use, the product, and the user's edits."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from serialss.methods.guaranteed import LONGEST_PATH
from serialss.model import Demand, Network, Normal
from serialss.model.line import as_network
from serialss.planning import forecasting
from serialss.planning.explorer.files import File, Files
from serialss.planning.explorer.presets import presets
from serialss.planning.explorer.scene import Question
from serialss.planning.outputs.remarks import failed
from serialss.planning.reading import Series
from serialss.planning.reading.bill import Bill, Family, Item, Link, notes_of
from serialss.planning.reading.messages import listing

MOST_STAGES = 30
USUAL_FILL_RATE = 0.98
_GOAL = ("fill_rate", "shortage_cost", "backorder_cost")
_TIMES = ("interval", "lead_time", "first_run", "delivery_time")
_OVERRULED: dict[str, Any] = {"lead_time": {"added_time": ()}}
_OVERRULED["delays"] = {"lead_time_sd": (), "delay_steps": 1}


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
        gone = {"demand"} if "history" in new and "history" in given else set()
        if "recipe" in new and any(getattr(files.request, name) for name in _GOAL):
            gone |= set(_GOAL)
        edits = {edit: value for edit, value in self.edits.items() if edit.name not in gone}
        if "line" in new:  # A table has no demand or charges of its own, and a saved line has.
            keep = bool(files.bill.columns)
            edits = {e: value for e, value in edits.items() if keep and not (e.top or e.item)}
        same = (name for name, task in files.products.items() if self.top in task.family.products)
        product = next(same, next(iter(files.products)))
        return Record(files, self.product if self.product in files.products else product, edits)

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
    def own(self) -> dict[Edit, Any]:
        """The edits that hold for this product, with the most particular last."""
        its = (e for e in self.edits if e.top in ("", self.top) and e.product in ("", self.product))
        return {e: self.edits[e] for e in sorted(its, key=lambda e: (bool(e.top), bool(e.product)))}

    @cached_property
    def bill(self) -> Bill:
        """The product's own part of the bill, as edited, with no fill rate: that is a term."""
        read, top = self.files.reading.bill, self.top
        plain: dict[str, Any] = {"fill_rate": None}
        if read.rate:  # Otherwise it would overrule an edited cost too.
            plain |= {"holding_cost": None, "carrying_rate": (read.rate, "year")}
        items = {key: replace(read.items[key], **plain) for key in read.below(top)}
        links = {it[:2]: it.quantity for key in items for it in read.parts.get(key, ())}
        for (_, _, key, name), value in self.own.items():
            if isinstance(name, tuple):
                links[key, name[1]] = value
            elif key and name != "multiplier":
                item = items.get(key) or Item(key, "", key, key, whole_lots=False)
                items[key] = replace(item, **{name: value}, **_OVERRULED.get(name, {}))
        joined = tuple(Link(*ends, q) for ends, q in links.items() if q and {*ends} <= items.keys())
        products, general = ({}, top) if top == read.general else ({self.product: top}, None)
        return Bill(items, joined, products, general, clock=read.clock, steps=read.steps)

    @cached_property
    def family(self) -> Family:
        """The stages, in the order of the screen's rows."""
        return self.bill.family([self.top])

    @cached_property
    def structure(self) -> Network:
        """Their network, with no demand."""
        return self.family.network({self.top: Normal(0, 0)})

    @cached_property
    def defaults(self) -> dict[str, Any]:
        """The terms of the recipe, or else of the preset or the saved line."""
        request, customers = self.files.request, as_network(self.files.model).customers
        its = customers.get(self.top) or next(iter(customers.values()))
        goal = request if any(getattr(request, name) for name in _GOAL) else its
        demand: Demand = its.demand
        if request.mean is not None and request.sd is not None:
            model, _ = forecasting.from_moments(request.mean, request.sd)
            demand = forecasting.build_demand(model, request.mean, request.sd)
        return {"demand": demand} | {name: getattr(goal, name) or 0.0 for name in _GOAL}

    @cached_property
    def terms(self) -> dict[str, Any]:
        """The demand, which is None for the history's; the fill rate, or 0; and the charges."""
        terms = self.defaults | ({"demand": None} if self.sales else {})
        if self.family.costs_are or not any(terms[name] for name in _GOAL):
            terms["fill_rate"] = terms["fill_rate"] or USUAL_FILL_RATE
        stated = self.files.products[self.product].family.fill_rates.get(self.top)
        edited = {e.name: value for e, value in self.own.items() if not e.item}
        if stated and not any(e.top and e.name == "fill_rate" for e in self.own):
            edited["fill_rate"] = stated
        terms |= edited
        terms["demand"] = terms["demand"] or (None if self.sales else self.defaults["demand"])
        return terms

    @property
    def multipliers(self) -> list[float | None]:
        """For each stage, the multiplier to which its slider was moved, if it was."""
        moved = {e.item: value for e, value in self.own.items() if e.name == "multiplier"}
        return [moved.get(item.key) for item in self.family.items]

    def question(self) -> Question:
        """What to ask the planner. All that can be refused at a glance is refused here."""
        terms, request = self.terms, self.files.request
        goal = {name: terms[name] for name in (_GOAL[:1] if terms["fill_rate"] else _GOAL[1:])}
        network = self.family.network({self.top: terms["demand"] or Normal(0, 0)}, **goal)
        if max(stage.interval + stage.lead_time for stage in network.stages) > LONGEST_PATH:
            raise ValueError(f"a time is beyond the limit of {LONGEST_PATH:,} periods or steps")
        fitted = () if terms["demand"] else ("model", "forecast", "season")
        goal |= {name: getattr(request, name) for name in ("erp", *fitted)}
        goal["period"] = self.files.reading.request.period
        return Question(self.bill, self.product, terms["demand"] or self.sales, goal, network)

    @cached_property
    def shared(self) -> list[str]:
        """A sentence, if other products of the bill use any of this one's parts."""
        reading, mine = self.files.reading, {item.first: item for item in self.family.items}
        bill = reading.bill
        tops = {key: name for name, key in (bill.products | reading.pairing.keys).items()}
        used = {
            name: mine.keys() & {bill.items[key].first for key in bill.below(top)}
            for top, name in tops.items()
            if top != self.top
        }
        others, keys = [name for name in used if used[name]], set().union(*used.values())
        parts = listing((item.label for key, item in mine.items() if key in keys), 4)
        sentence = (
            f"This product shares {parts} with {listing(others, 4)}. Here it has all their stock "
            "and capacity to itself: serialss plan plans such products together."
        )
        return [sentence] if others else []

    @property
    def edited(self) -> bool:
        """Whether anything but a multiplier has been changed for this product."""
        return any(edit.name != "multiplier" for edit in self.own)

    @property
    def in_use(self) -> str:
        """The files' names, and whether the screen departs from them."""
        names = {"line": presets()[self.files.preset][0], "history": "none", **self.files.given}
        said = [f"{kind.title()}: {name}." for kind, name in names.items()]
        return " ".join(said) + " Edited in the explorer." * self.edited

    @property
    def notes(self) -> list[str]:
        """What was read and assumed, less what is about other products' lines."""
        reading = self.files.reading
        others = notes_of(task.family for task in reading.pairing.tasks)
        notes = [*(note for note in reading.notes if note not in others), *self.family.notes]
        return notes + failed(reading.failures, "{} is left out")[:10]

    def _with(self, key: str, changes: Mapping[Any, Any], *, personal: bool = False) -> "Record":
        """A line that serves several products is edited for all; a `personal` edit is for one."""
        product = self.product if personal and self.sales and self.top == self.bill.general else ""
        top = self.top if key or "line" in self.files.given else ""
        edits = {Edit(top, product, key, name): value for name, value in changes.items()}
        return replace(self, edits={**self.edits, **edits})

    def with_terms(self, **terms: Any) -> "Record":
        """With some of the `terms` changed."""
        return self._with("", terms, personal=True)

    def with_stage(self, index: int, name: str, value: Any) -> "Record":
        """With a figure of one stage changed. Times are in periods, and so are costs."""
        key = self.family.items[index].key
        if name == "feeds":
            return self._feeding(index, value)
        if name != "interval":
            return self._with(key, self._figure(name, value), personal=name == "multiplier")
        record, below, family = self, self.bill.below(key), self.family
        for item, stage in zip(family.items, family.stages, strict=True):
            if item.key in below:  # Those upstream keep their ratios, and so stay nested.
                interval = value * stage.interval / family.stages[index].interval
                record = record._with(item.key, self._figure(name, interval))
        return record

    def _figure(self, name: str, value: Any) -> dict[str, Any]:
        """A figure as an `Item` has it: with its unit, so that it outlasts a change of period."""
        unit = (self.files.bill.needs_period and self.bill.period) or "period"
        if name in _TIMES:
            return {name: () if value is None else ((value, unit),)}
        if name == "holding_cost":
            are = self.family.costs_are
            return {"value": value} if are == "value" else {name: (value, "year" if are else unit)}
        return {name: (value, None) if name == "capacity" and value is not None else value}

    def _feeding(self, index: int, parents: Sequence[int]) -> "Record":
        """A stage with new customers takes the next interval that nests with theirs."""
        items, stages, key = self.family.items, self.family.stages, self.family.items[index].key
        allowed = [i for i, item in enumerate(items) if item.key not in self.bill.below(key)]
        if not set(parents) <= set(allowed):
            choices = listing((i + 1 for i in allowed), 12) or "none"
            raise ValueError(f"the stages that stage {index + 1} can feed are {choices}")
        least = math.lcm(*(stages[parent].interval for parent in parents))
        interval = math.ceil(stages[index].interval / least) * least
        record, old = self, {it.parent: it.quantity for it in self.family.links if it.part == key}
        if interval != stages[index].interval:
            record = self.with_stage(index, "interval", interval / self.family.steps)
        new = {items[i].key: old.get(items[i].key) or next(iter(old.values())) for i in parents}
        for parent in old | new:
            record = record._with(parent, {("uses", key): new.get(parent, 0)})
        return record

    def with_another_stage(self) -> "Record":
        """With a supplier for the last stage, at half its holding cost."""
        family, last, key = self.family, self.family.stages[-1], f"added {len(self.bill.items)}"
        if len(family.items) >= MOST_STAGES:
            raise ValueError(f"a line of over {MOST_STAGES} stages must come from a file")
        figures = {"name": f"Stage {len(family.items) + 1}", "multiplier": 0.0}
        figures |= self._figure("lead_time", 1.0)
        figures |= self._figure("holding_cost", last.holding_cost * family.steps / 2)
        return self._with(key, figures)._with(family.items[-1].key, {("uses", key): 1.0})

    def with_a_stage_fewer(self) -> "Record":
        """Without the last stage that has no supplier."""
        if not self.family.links:
            raise ValueError("a line needs one stage at least")
        key = [item.key for item in self.family.items if item.key not in self.bill.parts][-1]
        record = self
        for link in (link for link in self.family.links if link.part == key):
            record = record._with(link.parent, {("uses", key): 0})
        return record
