"""The one description of what a factory makes: items, and links with quantities."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from ..messages import Choice, InputError, Question, aligned, count, listing, quote
from .clock import DAYS, Clock
from .family import Family
from .items import Item, Link
from .names import Names, part_number

_TIMES = ("interval", "lead_time", "added_time", "lead_time_sd", "delivery_time")


@dataclass(frozen=True)
class Bill:
    """Items by key and the links between them, from which any products' `family` is built.

    Attributes:
        products: the key of each finished product that has a bill or a line, by its name.
        general: the top of the one line that serves every other product, if there is one.
        made: that top's number and name, if the line is really one product's bill of materials.
        loose: items of a master that no product needs.
        aliases: for each kind of name (number, id, description), the key that each name has.
        faults: why an item cannot be planned; `failures` has products with no item at all.
        disputes: for a part number whose rows disagree, the question, by `Item.first`.
        rate: a yearly carrying rate that overrules the items'.
        steps: in a period, if they are fixed.
        as_products: the option that makes each row a product, if the rows might be that.
        columns: for each table, each column's role.
        recipe: all that was decided, as a recipe's section.
    """

    items: dict[str, Item]
    links: tuple[Link, ...]
    products: dict[str, str]
    general: str | None = None
    made: tuple[str, ...] = ()
    loose: tuple[str, ...] = ()
    aliases: dict[str, dict[str, str]] = field(default_factory=dict)
    faults: dict[str, InputError] = field(default_factory=dict)
    failures: dict[str, InputError] = field(default_factory=dict)
    disputes: dict[str, InputError] = field(default_factory=dict)
    clock: Clock = field(default_factory=Clock)
    rate: float | None = None
    steps: int | None = None
    as_products: Choice | None = None
    has_items: bool = False
    notes: tuple[str, ...] = ()
    paths: tuple[Path, ...] = ()
    columns: dict[str, dict[str, str]] = field(default_factory=dict)
    recipe: dict[str, Any] = field(default_factory=dict)

    @property
    def period(self) -> str | None:
        """The demand's, once `in_periods` has been told it."""
        return self.clock.period

    @cached_property
    def parts(self) -> dict[str, list[Link]]:
        """The links under each item that has any."""
        found = defaultdict(list)
        for link in self.links:
            found[link.parent].append(link)
        return dict(found)

    @cached_property
    def given(self) -> set[str]:
        """The fields that some item has a value for."""
        return {name for item in self.items.values() for name, it in vars(item).items() if it}

    @cached_property
    def _names(self) -> Names[str]:
        """An ERP's exports differ in their leading zeros; in a list of products those count."""
        loosely = part_number if self.has_items else lambda name: name.strip().casefold()
        return Names([self.products, *self.aliases.values()], loosely)

    def match(self, names: Iterable[str]) -> dict[str, str]:
        """The item of each name that has one: by part number, id or description, in any case."""
        return self._names.match(names)

    def find(self, name: str | None) -> str | None:
        """The item of one name, if it has one."""
        return self.match([name or ""]).get(name or "")

    def fault(self, key: str) -> InputError | None:
        """Why a product cannot be planned, whatever the period."""
        return self.faults.get(key)

    def below(self, *keys: str) -> list[str]:
        """These items and all that goes into them, level by level."""
        found, seen = list(keys), set(keys)
        for key in found:
            new = [link.part for link in self.parts.get(key, ()) if link.part not in seen]
            found += new
            seen.update(new)
        return found

    def families(self, keys: Iterable[str]) -> list[tuple[str, ...]]:
        """These products, in groups that share no part number."""
        from scipy.cluster.hierarchy import DisjointSet

        products = list(dict.fromkeys(keys))
        joined = DisjointSet(self.items)
        for key in self.below(*products):
            for other in (self.items[key].first, *(link.part for link in self.parts.get(key, ()))):
                joined.merge(key, other)
        groups = defaultdict(list)
        for key in products:
            groups[joined[key]].append(key)
        return list(map(tuple, groups.values()))

    def family(self, keys: Iterable[str], steps: int | None = None) -> Family:
        """Some products with one stock of each part, in so many `steps` or the fewest that do."""
        products, seen = tuple(dict.fromkeys(keys)), set[str]()
        for key in self.below(*products):
            first = self.items[key].first
            if key in self.faults:
                raise self.faults[key]
            if first in seen and (doubt := self.disputes.get(first)):
                apart = " Or --apart plans each product by its own rows." if products[1:] else ""
                raise Question(f"{doubt}{apart}", doubt.choices)
            seen.add(first)
        return Family(self, products, steps or self.steps)

    def _times(self, *roles: str) -> list[tuple[float, str | None]]:
        times = [t for role in roles for item in self.items.values() for t in getattr(item, role)]
        return [(amount, unit or self.clock.bare) for amount, unit in times if amount]

    @cached_property
    def units(self) -> list[str]:
        """The units of time that could be the period: those of the times, the interval's first."""
        named = [unit for _, unit in self._times(*_TIMES)]
        rates = [it for i in self.items.values() for it in (i.holding_cost, i.capacity) if it]
        named += [unit for _, unit in rates if unit != "year"]
        plain = [unit.removeprefix("calendar ") for unit in named if unit and unit != "period"]
        return list(dict.fromkeys(plain))

    @property
    def needs_period(self) -> bool:
        """Whether there is a time, a cost or a capacity in days, weeks or the like."""
        rates = [it for i in self.items.values() for it in (i.holding_cost, i.capacity) if it]
        rated = self.rate or "carrying_rate" in self.given
        return bool(self.units or rated or any(unit for _, unit in rates))

    def in_periods(self, period: str | None, per_week: int | None = None) -> "Bill":
        """The same bill for demand per "day", "week", "month", "quarter" or "year".

        A daily history may have only `per_week` days in a week. With no `period`, demand is taken
        to be in the bill's own unit, so long as it has only one.
        """
        source, said = next(iter(self.columns), "The line"), []
        if self.period and not self.columns:  # Lines built by hand have no units to convert by.
            if period not in (None, self.period):
                mend = f"give the intervals, lead times and holding costs in {period}s"
                raise InputError(f"the line counts time in {self.period}s, not {period}s: {mend}")
            return self
        if period is None and len(self.units) > 1:
            raise InputError.asking(
                f"{source} has different units of time, {listing(u + 's' for u in self.units)}, "
                "and the demand has no dates to show its period",
                [Choice("--period", unit) for unit in ("day", "week", "month")],
            )
        if period is None and self.units:
            period = self.units[0]
            said = [f"The line counts time in {period}s, so demand must."]
        elif period and (bare := [amount for amount, unit in self._times(*_TIMES) if not unit]):
            said = [self._check_bare_times(bare, period)]
        clock = Clock(self.clock.bare, period, per_week or 7)
        return replace(self, clock=clock, notes=(*self.notes, *said))

    def _check_bare_times(self, bare: list[float], period: str) -> str:
        """Beside days, a bare 2 is two weeks or months, but a bare 14 is very likely days too.

        So is one in an ERP's columns, unless a short interval shows that periods are counted.
        """
        named = (unit for _, unit in self._times(*_TIMES) if unit not in (None, "period", period))
        other = next(named, None)
        counted = any(amount < 5 and not unit for amount, unit in self._times("interval"))
        if other:
            doubtful = DAYS[other] > DAYS[period] or max(bare) >= 5
        else:
            own_terms = {"interval", "holding_cost"} <= self.given
            doubtful = period != "day" and max(bare) >= 7 and not (own_terms or counted)
        if doubtful:
            longest, items = (max(bare), None), self.items.values()
            item = next(it for it in items if any(longest in getattr(it, r) for r in _TIMES))
            raise InputError.asking(
                f"{item.place}: a time such as {max(bare):g} has no unit, and could be in "
                f"{other or 'day'}s, or in {period}s as the history is",
                [Choice("--time-unit", unit) for unit in (other or "day", period)],
            )
        said = f"Times with no unit count {period}s, as the demand does (--time-unit changes this)."
        if period != "day" and min(bare) >= 5:
            said += f" The shortest is {min(bare):g}: if they are days, this plan is far too large."
        return said

    def reading(self) -> list[str]:
        """Each column's role, the notes, and the first few products' parts, as lines of text."""
        lines = []
        for source, roles in self.columns.items():
            shown = [(header, role.replace("ignore", "left out")) for header, role in roles.items()]
            lines += [*aligned([f"Column of {Path(source).name}", "Role"], shown), ""]
        lines += self.notes
        for key in [*filter(None, [self.general]), *self.products.values()][:3]:
            links, size = self.parts.get(key, ()), count(len(self.below(key)), "item")
            uses = listing(f"{it.quantity:g} × {self.items[it.part].label}" for it in links)
            lines.append(f"{self.items[key].label} uses {uses or 'no part'}: {size} in all.")
        return lines + [f"{quote(name)}: {fault}" for name, fault in self.failures.items()]
