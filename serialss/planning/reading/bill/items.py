"""What a bill is made of: items, and the links between them."""

from dataclasses import dataclass
from typing import NamedTuple

from ..messages import InputError

Times = tuple[tuple[float, str | None], ...]
"""Lengths of time that add up, each with its unit if the file gives one."""
Rate = tuple[float, str | None]
"""An amount, and the unit of time that it is per, if the file gives one."""


@dataclass(frozen=True)
class Item:
    """Something that is stocked, in its own units, with its figures as they were given.

    The figures are named as their roles are, or as in `Stage`. `value` is a unit's.

    Attributes:
        key: what the bill calls it, and no other item.
        number: its part number, if it has one.
        name: its description, or else its number.
        first: the key of the first item with this part number. It is another's only where rows
            disagree, so that each product keeps what its own rows say.
        delay_steps: how many of the steps that `delays` count make a period.
    """

    key: str
    number: str
    name: str
    first: str
    source: str = ""
    row: int = 0
    made: bool | None = None
    interval: Times = ()
    first_run: Times = ()
    lead_time: Times = ()
    added_time: Times = ()
    lead_time_sd: Times = ()
    delivery_time: Times = ()
    delays: tuple[float, ...] = ()
    delay_steps: int = 1
    value: float | None = None
    holding_cost: Rate | None = None
    carrying_rate: Rate | None = None
    capacity: Rate | None = None
    yield_rate: float = 1.0
    yield_sd: float = 0.0
    minimum: float = 0.0
    batch: float | None = None
    whole_lots: bool = True
    lost_sales: bool = False
    fill_rate: float | None = None
    safety_stock: float | None = None
    on_hand: float | None = None
    on_order: float | None = None
    backlog: float | None = None

    @property
    def label(self) -> str:
        """The part number, or else the name."""
        return self.number or self.name or self.key

    @property
    def total_time(self) -> Times:
        """The lead time, with what is added to it."""
        return self.lead_time + self.added_time

    @property
    def place(self) -> str:
        """The file and the row of its lead time."""
        return f"{self.source}, row {self.row}" if self.row else self.source

    def has(self, name: str) -> bool:
        """Whether a figure is other than what it is by default, where no time at all is 0."""
        figure = getattr(self, name)
        if isinstance(figure, tuple):
            return any(amount for amount, _ in figure)
        return bool(figure != getattr(Item, name))

    def fault(self, fault: str) -> InputError:
        """An error that says where the item is."""
        return InputError(f"{self.place}: {fault}" if self.place else fault)


class Link(NamedTuple):
    """Each unit of `parent` that is started takes `quantity` units of `part`."""

    parent: str
    part: str
    quantity: float
