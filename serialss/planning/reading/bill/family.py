"""Products that are planned together, in the model's terms."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from serialss.model import Customers, Demand, Network, Stage

from ..messages import count, listing, quote
from .clock import in_one_step
from .conversion import choose_steps, holding_costs, nested_intervals, stage_of
from .items import Item
from .roles import NOTES

if TYPE_CHECKING:
    from .bill import Bill


@dataclass(frozen=True)
class Stock:
    """What each stage has today, in its own units, and what customers are owed.

    In a `Family`, the backlog is a tuple with a figure for each product.
    """

    on_hand: tuple[float, ...]
    on_order: tuple[float, ...]
    backlog: Any = 0.0


class Family:
    """Some of a bill's products and all that goes into them, with time in `steps` of a period.

    Attributes:
        products: their keys.
        items: the products first, and then level by level.
        stages: one for each item, and then a shelf for each part that is also sold.
        owners: each stage's place among the items.
        ends: the name of each product's end stage.
        costs_are: "value" if the holding costs are only the units' values, and "yearly" if they are
            for a year of unknown length in periods. Either will do for a fill rate.
        fill_rates, delivery_times: by product, where the bill gives them; the times are in steps.
        safety_stocks, stock: today's, for each stage.
    """

    def __init__(self, bill: "Bill", products: tuple[str, ...], steps: int | None) -> None:
        self.products = products
        self.items = items = tuple(bill.items[key] for key in bill.below(*products))
        self.links = tuple(link for item in items for link in bill.parts.get(item.key, ()))
        self.clock = clock = replace(bill.clock, said={})
        sold = items[: len(products)]
        self.steps = choose_steps(items, sold, clock, steps)
        intervals = nested_intervals(items, bill.parts, clock, self.steps)
        costs, self.costs_are = holding_costs(items, bill.rate, clock)

        labels = Counter(item.label for item in items)
        names = {it.key: it.label if labels[it.label] == 1 else it.key for it in items}
        stages, self.owners = [], list(range(len(items)))
        for item in items:
            uses = {names[link.part]: link.quantity for link in bill.parts.get(item.key, ())}
            more = {"name": names[item.key], "uses": uses or None}
            stages.append(
                stage_of(item, intervals[item.key], costs[item.key], clock, self.steps, more)
            )
        self.ends, used = {key: names[key] for key in products}, {it.part for it in self.links}
        for index, key in enumerate(products):
            if key in used:
                self.ends[key], cost = f"{names[key]} (sold)", stages[index].holding_cost
                stages.append(Stage(1, 0, cost, name=self.ends[key], uses={names[key]: 1}))
                self.owners.append(index)
        self.stages = tuple(stages)

        waits = {it.key: round(clock.periods(it.delivery_time) * self.steps) for it in sold}
        self.delivery_times = {key: wait for key, wait in waits.items() if wait}
        self.fill_rates = {it.key: rate for it in sold if (rate := _fill_rate(it, bill))}
        for name, note in NOTES.items():
            if having := [item for item in items if item.has(name)]:
                figure = getattr(having[0], name)
                clock.say(name, note.format(item=quote(having[0].label), figure=figure))
        self.safety_stocks, self.stock = self._today("safety_stock"), self._stock()
        self.warnings = self._warnings(costs, bill.has_items)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Family) and vars(self) == vars(other)

    @property
    def notes(self) -> tuple[str, ...]:
        """How the figures were converted."""
        return tuple(self.clock.said.values())

    @property
    def is_tree(self) -> bool:
        """Whether there is one product, which uses each part in one place."""
        return len(self.products) == 1 and len(self.links) == len(self.items) - 1

    @property
    def is_line(self) -> bool:
        """Whether a `Line` can say all of it."""
        priced = all(stage.holding_cost for stage in self.stages)
        return self.is_tree and priced and not (self.delivery_times or self.items[0].lost_sales)

    def network(
        self,
        demands: Mapping[str, Demand],
        shortage_cost: float = 0.0,
        backorder_cost: float = 0.0,
        fill_rate: float | None = None,
    ) -> Network:
        """The model, in steps, given each product's demand in a period."""
        lost = {item.key for item in self.items if item.lost_sales}
        customers = {
            end: Customers(
                in_one_step(demands[key], self.steps),
                shortage_cost,
                backorder_cost / self.steps,
                fill_rate=self.fill_rates.get(key, fill_rate),
                delivery_time=self.delivery_times.get(key, 0),
                lost_sales=key in lost,
            )
            for key, end in self.ends.items()
        }
        return Network(self.stages, customers)

    def _today(self, role: str) -> tuple[float, ...] | None:
        """A count at each stage, if any item has one. A shelf's is in its part's."""
        blank = [item for item in self.items if getattr(item, role) is None]
        if len(blank) == len(self.items):
            return None
        if blank and role != "backlog":
            some = listing((quote(item.label) for item in blank), 3)
            self.clock.say(f"blank {role}", f"A blank {role} was read as 0, as for {some}.")
        counts = tuple(getattr(item, role) or 0.0 for item in self.items)
        return counts + (0.0,) * (len(self.stages) - len(counts))

    def _stock(self) -> Stock | None:
        on_hand, on_order, owed = map(self._today, ("on_hand", "on_order", "backlog"))
        if on_hand is None:
            if on_order or owed:
                self.clock.said["stock"] = (
                    "No stock on hand is given, so what is on order or owed was not used: add a "
                    'column "on hand" to be told what to start.'
                )
            return None
        none, sold = (0.0,) * len(on_hand), len(self.products)
        short = [late + max(-held, 0.0) for late, held in zip(owed or none, on_hand, strict=True)]
        if any(short[sold:]) or min(on_hand) < 0:
            self.clock.said["owed"] = (
                "A product's negative stock is added to its backlog. A component's backlog or "
                "negative stock counts as 0: what its parents need follows from their own levels."
            )
        return Stock(tuple(max(it, 0.0) for it in on_hand), on_order or none, tuple(short[:sold]))

    def _warnings(self, costs: dict[str, float], has_master: bool) -> tuple[str, ...]:
        parts = defaultdict[str, float](float)
        for link in self.links:
            parts[link.parent] += link.quantity * costs[link.part]
        cheap = [it for it in self.items if parts.get(it.key, 0) > 1.001 * costs[it.key] > 0]
        sold = self.items[: len(self.products)]
        bare = [it for it in sold if has_master and it.made and it.key not in parts]
        kinds = {
            "cheaper to hold than the parts that go in, so check the costs and quantities": cheap,
            "marked as made, but with no parts in the bill": bare,
        }
        return tuple(
            f"{count(len(its), 'item')} {what}: {listing(quote(it.label) for it in its)}."
            for what, its in kinds.items()
            if its
        )


def _fill_rate(product: Item, bill: "Bill") -> float | None:
    """A product's own target, or else the one that all its components have."""
    if product.fill_rate or "fill_rate" not in bill.given:
        return product.fill_rate
    targets = {bill.items[key].fill_rate for key in bill.below(product.key)} - {None}
    if len(targets) > 1:
        said = "the components' service levels differ, and their product has none. Fill it in."
        raise product.fault(said)
    return next(iter(targets), None)


def notes_of(families: Iterable[Family]) -> list[str]:
    """Some families' notes, with one of each kind."""
    said: dict[str, str] = {}
    for family in families:
        said |= family.clock.said | said
    return list(said.values())
