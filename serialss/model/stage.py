"""One stage of a line or a network, with the options that a factory adds to the paper's ideal."""

import dataclasses
import math
from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any

from serialss.model.checks import FrozenDict, flag, listed, number, whole

OPTIONS = (
    "capacity",
    "yield_rate",
    "yield_sd",
    "delays",
    "minimum",
    "batch",
    "whole_lots",
    "first_run",
)
LONGEST_DELAY = 10_000


@dataclass(frozen=True, repr=False)
class Stage:
    """A stage for `Network` or `Line.from_stages`. Quantities are in its own physical units.

    Attributes:
        interval, lead_time, holding_cost: as in `Line`.
        name: what to call it.
        capacity: its largest run, in units started.
        yield_rate, yield_sd: the mean and s.d. of a run's good share, a fresh beta draw each run.
        delays: the chance that a run ends so many periods late, as {0: 0.9, 2: 0.1} or as
            (0.9, 0, 0.1), which is how it is kept. A run waits for any that started before it.
        minimum, batch: a run that is needed is raised to the minimum, and then to whole batches.
        whole_lots: a run that parts or capacity cut short is cut further, to whole batches, and to
            nothing if it is under the minimum. Otherwise part of a lot may start.
        first_run: a period in which it runs. By default its batch lands just as its parent starts.
        feeds: on a line, the number of the stage that uses its output; by default the one before.
        uses: in a network, the units of each part that go into one unit, by the part's name.
    """

    interval: int
    lead_time: int
    holding_cost: float
    _: KW_ONLY
    name: str | None = None
    capacity: float | None = None
    yield_rate: float = 1.0
    yield_sd: float = 0.0
    delays: Mapping[int, float] | Iterable[float] | None = None
    minimum: float = 0.0
    batch: float | None = None
    feeds: int | None = None
    uses: Mapping[str, float] | None = None
    whole_lots: bool = False
    first_run: int | None = None

    def __post_init__(self) -> None:
        its = "the stage's" if self.name is None else f"{self.name}'s"
        unlimited = self.capacity is None or self.capacity == math.inf
        vars(self).update(
            interval=whole(self.interval, f"{its} interval", least=1),
            lead_time=whole(self.lead_time, f"{its} lead time"),
            holding_cost=number(self.holding_cost, f"{its} holding cost"),
            name=None if self.name is None else str(self.name),
            capacity=None if unlimited else number(self.capacity, f"{its} capacity"),
            yield_rate=number(self.yield_rate, f"{its} yield_rate"),
            yield_sd=number(self.yield_sd or 0, f"{its} yield_sd"),
            delays=_chances(self.delays, its),
            minimum=number(self.minimum or 0, f"{its} minimum"),
            batch=number(self.batch or 0, f"{its} batch") or None,
            uses=_quantities(self.uses, its),
            whole_lots=flag(self.whole_lots, f"{its} whole_lots"),
            first_run=None if self.first_run is None else whole(self.first_run, f"{its} first_run"),
        )
        self._check_yield(its)
        sizes = {"minimum": self.minimum, "batch": self.batch or 0}
        if self.whole_lots:
            sizes["smallest lot"] = self.lot
        for noun, size in sizes.items():
            if self.capacity is not None and size > self.capacity:
                raise ValueError(
                    f"{its} {noun}, {size:g}, is above its capacity, {self.capacity:g}, so no run "
                    f"could make it: lower the {noun}, or raise the capacity to {size:g} or more"
                )

    def _check_yield(self, its: str) -> None:
        rate = self.yield_rate
        if not 0 < rate <= 1:
            raise ValueError(
                f"{its} yield_rate, {rate:g}, is not above 0 and at most 1: give the good share "
                "of a run, such as 0.85"
            )
        widest = math.sqrt(rate * (1 - rate))
        if self.yield_sd and self.yield_sd >= widest * (1 - 1e-12):
            mend = f"a yield_sd below {widest:.3g}" if widest else "a yield_rate below 1"
            raise ValueError(
                f"{its} yield_sd, {self.yield_sd:g}, is more than any beta distribution with a "
                f"mean of {rate:g} has: give {mend}"
            )

    @property
    def lateness(self) -> tuple[float, ...]:
        """The chances that a run is 0, 1, 2, … periods late."""
        return tuple(self.delays or (1.0,))

    @property
    def lot(self) -> float:
        """The smallest run that it asks for: its minimum, raised to whole batches."""
        if not self.batch:
            return self.minimum
        return max(math.ceil(self.minimum / self.batch - 1e-9), 1) * self.batch

    @property
    def largest_run(self) -> float:
        """Its capacity, less what whole lots cannot use of it; infinite if it has none."""
        if self.capacity and self.batch and self.whole_lots:
            return math.floor(self.capacity / self.batch + 1e-9) * self.batch
        return math.inf if self.capacity is None else self.capacity

    @property
    def options(self) -> dict[str, Any]:
        """The factory options that are set, as keywords."""
        return {name: value for name, value in self.keywords().items() if name in OPTIONS}

    def keywords(self) -> dict[str, Any]:
        """The arguments that make this stage, less those that have their defaults."""
        fields = dataclasses.fields(self)
        given = {f.name: value for f in fields if (value := getattr(self, f.name)) != f.default}
        if self.delays:
            given["delays"] = FrozenDict((late, p) for late, p in enumerate(self.lateness) if p)
        return given

    def replace(self, **changes: Any) -> "Stage":
        """A copy with some arguments changed."""
        return dataclasses.replace(self, **changes)

    def __repr__(self) -> str:
        return f"Stage({', '.join(f'{k}={v!r}' for k, v in self.keywords().items())})"


def _quantities(uses: Any, its: str) -> Mapping[str, float] | None:
    if uses is None:
        return None
    if not hasattr(uses, "items"):
        raise ValueError(
            f"{its} uses, {uses!r}, are not quantities by part: give them as in {{'Leaf': 2}}"
        )
    given = {str(part): number(q, f"{its} quantity of {part}") for part, q in uses.items()}
    for part, quantity in given.items():
        if not quantity:
            raise ValueError(f"{its} quantity of {part} is 0: give more, or leave the part out")
    return FrozenDict(given) or None


def _chances(delays: Any, its: str) -> tuple[float, ...] | None:
    """The chance of each delay from 0 up, or None if no run is ever late."""
    if delays is None:
        return None
    try:
        pairs = delays.items() if hasattr(delays, "items") else enumerate(listed(delays, "delays"))
    except ValueError:
        raise ValueError(
            f"{its} delays, {delays!r}, are not chances: give the chance of each number of periods "
            "late, such as {0: 0.9, 1: 0.1}"
        ) from None
    given = {whole(k, f"{its} delay"): number(p, f"{its} chance of delay {k}") for k, p in pairs}
    total = math.fsum(given.values())
    if abs(total - 1) > 1e-6:
        on_time = given.get(0, 0) + 1 - total
        mend = f"make the chance of 0 periods late {on_time:.6g}" if on_time >= 0 else "give shares"
        raise ValueError(f"{its} delays have chances that sum to {total:.7g}, not 1: {mend}")
    latest = max(late for late, chance in given.items() if chance)
    if latest > LONGEST_DELAY:
        raise ValueError(
            f"{its} delay of {latest:,} periods is beyond the limit of {LONGEST_DELAY:,}: count "
            "time in longer periods"
        )
    return tuple(given.get(late, 0.0) for late in range(latest + 1)) if latest else None
