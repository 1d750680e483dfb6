"""What a policy costs and delivers in the long run."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, Self

from serialss.model.checks import FrozenDict
from serialss.model.line import Line
from serialss.model.network import Network
from serialss.model.tables import figure, stage_table

ByEnd = float | Iterable[float]


@dataclass(frozen=True)
class Performance:
    """Long-run averages per period. Tuples are in the order of the stages.

    Attributes:
        cost: `holding_cost` + `shortage_cost` + `backorder_cost`.
        holding_cost: the sum of `holding_by_stage`.
        shortage_cost: the charges on `shortages`.
        backorder_cost: the charges on the `backlog`.
        fill_rate: the share of all demand that is met on time: from stock, unless customers allow
            a delivery time.
        cycle_service: the share of an end item's cycles that end with nothing overdue, averaged
            over those that sell.
        shortages: units that are not met on time.
        backlog: units overdue at the end of a period.
        on_hand: each stage's stock at the end of a period, in its own units.
        holding_by_stage: what that stock costs.
        fill_rates, cycle_services: by the name of each end item.
        names: a network's stages.
        exact: False if these are a simulation's estimates.
        cost_stderr, holding_cost_stderr, fill_rate_stderr: 0 if they are exact.
    """

    cost: float
    holding_cost: float
    shortage_cost: float
    backorder_cost: float
    fill_rate: float
    cycle_service: float
    shortages: float
    backlog: float
    on_hand: tuple[float, ...]
    holding_by_stage: tuple[float, ...]
    _: KW_ONLY
    fill_rates: Mapping[str, float] = field(default_factory=FrozenDict, repr=False)
    cycle_services: Mapping[str, float] = field(default_factory=FrozenDict, repr=False)
    names: tuple[str, ...] | None = field(default=None, repr=False, compare=False)

    exact = True
    cost_stderr = holding_cost_stderr = fill_rate_stderr = 0.0

    @classmethod
    def priced(
        cls,
        line: Line | Network,
        on_hand: Iterable[float],
        shortages: ByEnd,
        backlog: ByEnd,
        *,
        demand: ByEnd,
        cycle_service: ByEnd,
        **more: Any,
    ) -> Self:
        """Put prices on average quantities, of which all but `on_hand` are by end item."""
        customers = line.customers
        # The limits and the rounding remove floating-point error only.
        stocks, short, owed, sold, served = map(
            _at_least_zero, (on_hand, shortages, backlog, demand, cycle_service)
        )
        holding = tuple(h * stock for h, stock in zip(line.holding_costs, stocks, strict=True))
        once = sum(c.shortage_cost * s for c, s in zip(customers.values(), short, strict=True))
        waiting = sum(c.backorder_cost * s for c, s in zip(customers.values(), owed, strict=True))
        served = tuple(min(share, 1.0) for share in served)
        selling = [share for share, units in zip(served, sold, strict=True) if units] or served
        return cls(
            cost=sum(holding) + once + waiting,
            holding_cost=sum(holding),
            shortage_cost=once,
            backorder_cost=waiting,
            fill_rate=_filled(sum(short), sum(sold)),
            cycle_service=sum(selling) / len(selling),
            shortages=sum(short),
            backlog=sum(owed),
            on_hand=stocks,
            holding_by_stage=holding,
            fill_rates=FrozenDict(zip(customers, map(_filled, short, sold), strict=True)),
            cycle_services=FrozenDict(zip(customers, served, strict=True)),
            names=line.names if isinstance(line, Network) else None,
            **more,
        )

    def _cost_text(self) -> str:
        return figure(self.cost)

    def _repr_html_(self) -> str:
        caption = (
            f"Cost {self._cost_text()} a period (holding {figure(self.holding_cost)}, shortage "
            f"{figure(self.shortage_cost + self.backorder_cost)}); fill rate "
            f"{self.fill_rate:.2%}; cycle service {self.cycle_service:.1%}"
        )
        rows: dict[str, Sequence[object]] = {
            "average stock": self.on_hand,
            "holding cost": self.holding_by_stage,
        }
        if self.names:
            rates = {name: f"{rate:.2%}" for name, rate in self.fill_rates.items()}
            rows["fill rate"] = [rates.get(name, "–") for name in self.names]
        return stage_table(caption, rows, self.names)


def _at_least_zero(values: ByEnd) -> tuple[float, ...]:
    each = values if isinstance(values, Iterable) else [values]
    return tuple(max(float(value), 0.0) for value in each)


def _filled(short: float, demand: float) -> float:
    return max(0.0, round(1 - short / demand, 14)) if demand else 1.0
