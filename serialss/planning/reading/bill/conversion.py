"""Items' own figures as a family's stages, with a sentence on each kind of conversion."""

import math
from collections import Counter, defaultdict
from dataclasses import replace
from typing import TYPE_CHECKING

from serialss.model import Stage

from ..messages import count, listing, quote
from .clock import IN_A_YEAR, fewest_steps, lateness
from .family import Family, Stock
from .items import Item
from .roles import NOTES

if TYPE_CHECKING:
    from .bill import Bill

WIDEST_SPREAD = 1000
"""The largest s.d. of a lead time, in steps."""


class Converter:
    """Makes the `Family` of some products, in so many steps to a period or the fewest that do."""

    def __init__(
        self, bill: "Bill", products: tuple[str, ...], items: list[Item], steps: int | None
    ) -> None:
        self.bill, self.products, self.items = bill, products, items
        self.clock = replace(bill.clock, said={})
        self.say, self.period = self.clock.said.setdefault, self.clock.period or "period"
        self.links = [link for item in items for link in bill.parts.get(item.key, ())]
        self.sold = items[: len(products)]
        labels = Counter(item.label for item in items)
        self.names = {it.key: it.label if labels[it.label] == 1 else it.key for it in items}
        self.steps = self._steps(steps)

    def family(self) -> Family:
        items, clock, names = self.items, self.clock, self.names
        intervals = self._intervals()
        costs, costs_are = self._holding_costs()
        stages = [self._stage(item, intervals[item.key], costs[item.key]) for item in items]
        used, owners, ends = {link.part for link in self.links}, [*range(len(items))], {}
        for index, key in enumerate(self.products):
            ends[key] = f"{names[key]} (sold)" if key in used else names[key]
            if key in used:
                cost = stages[index].holding_cost
                stages.append(Stage(1, 0, cost, name=ends[key], uses={names[key]: 1}))
                owners.append(index)
        shelves = (0.0,) * (len(stages) - len(items))
        waits = {it.key: round(clock.periods(it.delivery_time) * self.steps) for it in self.sold}
        today = self._today("safety_stock")
        for name, note in NOTES.items():
            if item := next((item for item in items if item.has(name)), None):
                self.say(name, note.format(item=quote(item.label), figure=getattr(item, name)))
        return Family(
            self.products,
            tuple(items),
            tuple(self.links),
            tuple(stages),
            tuple(owners),
            ends,
            self.steps,
            clock.period,
            costs_are,
            {it.key: rate for it in self.sold if (rate := self._fill_rate(it))},
            {key: wait for key, wait in waits.items() if wait},
            tuple(clock.days(it.lead_time + it.added_time) for it in items),
            tuple(clock.days(it.added_time) for it in items),
            tuple(clock.days(it.interval) or None for it in items),
            tuple(clock.periods(it.lead_time + it.added_time) for it in items),
            tuple(clock.periods(it.interval) or None for it in items),
            today and today + shelves,
            self._stock(shelves),
            clock.said,
            self._warnings(costs),
        )

    def _steps(self, steps: int | None) -> int:
        periods, period = self.clock.periods, self.period
        intervals = {periods(item.interval) for item in self.items if item.interval}
        others = {periods(item.lead_time + item.added_time) for item in self.items}
        others |= {periods(item.first_run) for item in self.items}
        others |= {periods(item.delivery_time) for item in self.sold}
        steps, times = steps or fewest_steps(intervals, others), sorted(intervals | others)
        if steps > 1:
            self.clock.said["steps"] = (
                f"A time of {max(times, key=lambda t: abs(t - round(t))):.3g} {period}s is not "
                f"whole, so its line is planned on a finer step, 1/{steps} of a {period}, with "
                f"demand independent from step to step. Costs are still per {period}."
            )
        if moved := [t for t in times if abs(t * steps - round(t * steps)) > 1e-6]:
            change = f"{moved[0]:.3g} {period}s to {round(moved[0] * steps) / steps:.3g}"
            self.say("rounded", f"Times were rounded to whole steps: {change}.")
        return steps

    def _intervals(self) -> dict[str, int]:
        """In steps. A blank one is the shortest that is a multiple of its parents'."""
        found, needed, steps = dict[str, int](), dict[str, int](), self.steps
        waiting = Counter(link.part for link in self.links)
        queue = [item for item in self.items if not waiting[item.key]]
        for item in queue:
            if item.interval:
                time, least = self.clock.periods(item.interval), needed.get(item.key, 1)
                own = max(round(time * steps), 1) if time else 0
            else:
                own = least = needed.get(item.key, steps)
                none = f"No interval is given, so each stage runs once a {self.period}: interval 1."
                blank = "A blank interval is the shortest that fits what the item goes into."
                self.say("interval", blank if "interval" in self.bill.given else none)
            if own % least:
                below = max(own // least, 1) * least / steps
                raise item.fault(
                    f"the interval of {quote(item.label)}, {own / steps:g}, is not a multiple of "
                    f"that of what it goes into, {least / steps:g}: try {below:g} or "
                    f"{below + least / steps:g} {self.period}s.",
                )
            found[item.key] = own
            for link in self.bill.parts.get(item.key, ()):
                needed[link.part] = math.lcm(needed.get(link.part, 1), own or 1)
                waiting[link.part] -= 1
                if not waiting[link.part]:
                    queue.append(self.bill.items[link.part])
        return found

    def _holding_costs(self) -> tuple[dict[str, float], str | None]:
        """Each item's for a period; or else `Family.costs_are` says what they are."""
        items, clock, told = self.items, self.clock, self.bill.rate
        if told and (unpriced := [item for item in items if item.value is None]):
            mend = "Add them, or leave it out."
            raise unpriced[0].fault(f"--carrying-rate needs a unit cost at every stage. {mend}")
        rates = {item.carrying_rate for item in items if item.carrying_rate}
        if not (told or rates or any(item.holding_cost for item in items)):
            clock.said["costs"] = (
                "Unit costs stand in for holding costs. The levels for a fill rate depend on "
                "their ratios alone, but each cost shown is then the average value of the stock: "
                "--carrying-rate 0.25 gives costs at 25% a year."
            )
            return {item.key: item.value or 0.0 for item in items}, "value"
        usual = rates.pop() if len(rates) == 1 else None
        costs, units = {}, set()
        for item in items:
            if item.holding_cost and not told:
                cost, unit = item.holding_cost
                how = f"{cost:g} a {unit}" if unit not in (None, "period", clock.period) else ""
                if item.value is not None:
                    self.say("unused", "Holding costs are given, so no unit cost or rate was used.")
            elif rate := (told, "year") if told else item.carrying_rate or usual:
                cost, unit = (item.value or 0.0) * rate[0], rate[1] or "year"
                how = f"unit cost {item.value:g} × {100 * rate[0]:.4g}% a {unit}"
                if told and (item.carrying_rate or item.holding_cost):
                    how += " (--carrying-rate overrules the file)"
            else:
                raise item.fault("the carrying_rate is blank. Fill it in.")
            costs[item.key] = cost * clock.share_of(unit)
            if how:
                units.add(str(unit))
                result = f"{costs[item.key]:.4g} a {clock.period or unit}"
                self.say("costs", f"Holding costs: for {quote(item.label)}, {how} is {result}.")
        if clock.period or not units:
            return costs, None
        clock.said["yearly"] = (
            "The length of a period is unknown, so each cost shown is for a year: --period says "
            "what a period is."
        )
        return {key: cost * IN_A_YEAR.get(max(units), 1) for key, cost in costs.items()}, "yearly"

    def _stage(self, item: Item, interval: int, cost: float) -> Stage:
        periods, steps = self.clock.periods, self.steps
        if (spread := periods(item.lead_time_sd)) * steps > WIDEST_SPREAD:
            said = f"the lead_time_sd, {spread:g} {self.period}s, is too large. Check its unit."
            raise item.fault(said)
        delays = defaultdict[int, float](float)
        for delay, chance in enumerate(item.delays):
            delays[round(delay * steps / item.delay_steps)] += chance
        first = round(periods(item.first_run) * steps) % max(interval, 1)
        uses = {self.names[it.part]: it.quantity for it in self.bill.parts.get(item.key, ())}
        try:
            return Stage(
                interval,
                round(periods(item.lead_time + item.added_time) * steps),
                cost / steps,
                name=self.names[item.key],
                capacity=self._capacity(item, interval / steps),
                yield_rate=item.yield_rate,
                yield_sd=item.yield_sd,
                delays=lateness(spread * steps) or delays or None,
                minimum=item.minimum,
                batch=item.batch,
                uses=uses or None,
                whole_lots=item.whole_lots and bool(item.minimum or item.batch),
                first_run=first if item.first_run else None,
            )
        except ValueError as fault:
            raise item.fault(f"{fault}.") from None

    def _capacity(self, item: Item, interval: float) -> float | None:
        """The most that a run can start, if runs are so many periods apart."""
        if item.capacity is None:
            return None
        (most, per), how = item.capacity, ""
        if per:
            most, how = most * self.clock.share_of(per) * interval, f"{most:g} a {per} is "
        note = f"for {quote(item.label)}, {how}{most:.6g} a run."
        if per == "day" != self.period and self.clock.per_week == 7:
            note += ' That counts 7 days a week: for 5, head the column "per working day".'
        self.say("capacity", f"Capacity is the most that one run can start: {note}")
        return most

    def _today(self, role: str) -> tuple[float, ...] | None:
        blank = [quote(item.label) for item in self.items if getattr(item, role) is None]
        if len(blank) == len(self.items):
            return None
        if blank and role != "backlog":
            self.say(role + "?", f"A blank {role} was read as 0, as for {listing(blank, 3)}.")
        return tuple(getattr(item, role) or 0.0 for item in self.items)

    def _stock(self, shelves: tuple[float, ...]) -> Stock | None:
        on_hand, on_order, owed = map(self._today, ("on_hand", "on_order", "backlog"))
        if on_hand is None:
            if on_order or owed:
                self.clock.said["stock"] = (
                    "No stock on hand is given, so what is on order or owed was not used: add a "
                    'column "on hand" to be told what to start.'
                )
            return None
        none, sold = (0.0,) * len(on_hand), len(self.sold)
        short = [late + max(-held, 0.0) for late, held in zip(owed or none, on_hand, strict=True)]
        if any(short[sold:]) or min(on_hand) < 0:
            self.clock.said["owed"] = (
                "A product's negative stock is added to its backlog. A component's backlog or "
                "negative stock counts as 0: what its parents need follows from their own levels."
            )
        held = tuple(max(each, 0.0) for each in on_hand)
        return Stock(held + shelves, (on_order or none) + shelves, tuple(short[:sold]))

    def _fill_rate(self, product: Item) -> float | None:
        """A product's own target, or else the one that all its components have."""
        if product.fill_rate or "fill_rate" not in self.bill.given:
            return product.fill_rate
        targets = {self.bill.items[key].fill_rate for key in self.bill.below(product.key)} - {None}
        if len(targets) > 1:
            said = "the components' service levels differ, and their product has none. Fill it in."
            raise product.fault(said)
        return next(iter(targets), None)

    def _warnings(self, costs: dict[str, float]) -> tuple[str, ...]:
        parts = defaultdict[str, float](float)
        for link in self.links:
            parts[link.parent] += link.quantity * costs[link.part]
        cheap = [it for it in self.items if parts.get(it.key, 0) > 1.001 * costs[it.key] > 0]
        bare = [it for it in self.sold if it.made and it.key not in parts and self.bill.has_items]
        kinds = {
            "cheaper to hold than the parts in it, so check the costs and quantities": cheap,
            "marked as made, but with no parts in the bill": bare,
        }
        return tuple(
            f"{count(len(its), 'item')} {what}: {listing(quote(it.label) for it in its)}."
            for what, its in kinds.items()
            if its
        )
