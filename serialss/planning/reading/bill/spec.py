"""One product's tree of a bill, as the tuples that make a `Line`."""

from dataclasses import dataclass, field, replace

from serialss.model import Demand, Line, Stage
from serialss.model.checks import OverloadError

from .clock import in_one_step
from .family import Family, Stock


@dataclass(frozen=True)
class Supply:
    """A stage's limits, named as in `Stage`. Quantities are in the stage's own units."""

    capacity: float | None = None
    yield_rate: float = 1.0
    yield_sd: float = 0.0
    delays: tuple[float, ...] = ()
    """The chances that a run is 0, 1, 2… steps late."""
    minimum: float = 0.0
    batch: float | None = None
    first_run: int | None = None
    whole_lots: bool = field(default=False, compare=False)

    @classmethod
    def of(cls, stage: Stage) -> "Supply":
        """A stage's."""
        given = {name: getattr(stage, name) for name in vars(cls())}
        return replace(cls(**given), delays=tuple(stage.delays or ()))


@dataclass(frozen=True)
class LineSpec:
    """A line from the finished product upstream, with quantities in each stage's own units.

    Attributes:
        intervals, lead_times: in steps, which are periods unless `steps` says otherwise.
        holding_costs: of one unit for one period.
        quantity_per: the units that go into one unit of the stage that it feeds.
        safety_stocks: today's, to compare with.
        feeds: the number of the stage that each feeds, and 0 for stage 1; None for a chain.
        supply: each stage's capacity, scrap, lateness and lot sizes, if any has one.
        stock: today's, from which the next runs are worked out.
        fill_rate: this line's own target.
        steps: into how many steps a period is cut, so that every time is a whole number of them.
        items: each stage's part number.
        costs_are: "value" if `holding_costs` are only the units' values, and "yearly" if they are
            for a year of unknown length in periods. Either will do for a fill rate.
    """

    names: tuple[str, ...]
    intervals: tuple[int, ...]
    lead_times: tuple[int, ...]
    holding_costs: tuple[float, ...]
    quantity_per: tuple[float, ...]
    safety_stocks: tuple[float, ...] | None = None
    feeds: tuple[int, ...] | None = None
    supply: tuple[Supply, ...] | None = None
    stock: Stock | None = None
    fill_rate: float | None = None
    steps: int = 1
    items: tuple[str, ...] | None = field(default=None, compare=False)
    costs_are: str | None = None

    @classmethod
    def from_line(cls, line: Line) -> "LineSpec":
        """The same line, with one unit of each stage in a unit of the next."""
        supply = tuple(map(Supply.of, line.to_stages()))
        return cls(
            line.names or tuple(f"Stage {i}" for i in range(1, line.stages + 1)),
            line.intervals,
            line.lead_times,
            line.holding_costs,
            (1.0,) * line.stages,
            feeds=None if line.is_chain else line.feeds,
            supply=None if set(supply) == {Supply()} else supply,
        )

    @classmethod
    def of(cls, family: Family) -> "LineSpec":
        """The line of a family that `is_tree`. It has no place for a delivery time."""
        items, stages, stock = family.items, family.stages, family.stock
        places = {item.key: place for place, item in enumerate(items, 1)}
        feeds = (0, *(places[link.parent] for link in family.links))
        supply, numbers = tuple(map(Supply.of, stages)), tuple(item.number for item in items)
        return cls(
            tuple(item.name or f"Stage {place}" for place, item in enumerate(items, 1)),
            tuple(stage.interval for stage in stages),
            tuple(stage.lead_time for stage in stages),
            tuple(stage.holding_cost * family.steps for stage in stages),
            (1.0, *(link.quantity for link in family.links)),
            family.safety_stocks,
            None if feeds == tuple(range(len(items))) else feeds,
            None if set(supply) == {Supply()} else supply,
            stock and replace(stock, backlog=stock.backlog[0]),
            family.fill_rates.get(items[0].key),
            family.steps,
            numbers if all(numbers) else None,
            family.costs_are,
        )

    @property
    def units(self) -> tuple[float, ...]:
        """How many of each stage's units are in one finished unit, not counting scrap."""
        units = [1.0]
        for number, quantity in enumerate(self.quantity_per):
            units.append(quantity * units[self.feeds[number] if self.feeds else number])
        return tuple(units[1:])

    def to_line(
        self, demand: Demand, shortage_cost: float = 0.0, backorder_cost: float = 0.0
    ) -> Line:
        """The model's line, facing `demand` in each period.

        Its unit at each stage is the set that one finished unit contains, and its period is a step.
        """
        stages = [self.stage(i, per) for i, per in enumerate(self.units)]
        demand = in_one_step(demand, self.steps)
        try:
            return Line.from_stages(stages, demand, shortage_cost, backorder_cost / self.steps)
        except OverloadError as fault:
            if set(self.units) != {1}:
                raise ValueError(f"{fault} (counting the set in one finished unit as 1)") from None
            raise

    def stage(self, i: int, per: float = 1.0) -> Stage:
        """The stage at an index, counting `per` of its own units as one."""
        supply = vars(self.supply[i] if self.supply else Supply()).copy()
        supply["delays"] = supply["delays"] or None
        supply |= {k: supply[k] / per for k in ("capacity", "minimum", "batch") if supply[k]}
        return Stage(
            self.intervals[i],
            self.lead_times[i],
            self.holding_costs[i] * per / self.steps,
            name=self.names[i],
            feeds=(self.feeds[i] or None) if self.feeds else None,
            **supply,
        )
