"""Replay the last part of a history under levels that were decided without it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from serialss.methods.simulation.flows import flows, periods_to_fill
from serialss.model import Line, Network
from serialss.model.demand import Array
from serialss.model.line import as_network
from serialss.planning.surplus import as_sold

WELL_SHORT = 0.03
RECENT = 7


@dataclass(frozen=True, eq=False)
class Backtest:
    """What happened in the held-out periods. Arrays have a row for each.

    Attributes:
        start: how many periods came before them, and were fitted.
        promised: the fill rate that the model gave the plan.
        fill_rate: the share of their demand filled from stock; None if they had no demand.
        holding_cost: per period.
        cost: the same, with the line's charges for shortages.
        demand, short: units wanted, and units not filled from stock; 0 if demand is unknown.
        levels, on_hand: a column for each stage; in the units of the policy, and of the stage.
    """

    start: int
    promised: float
    fill_rate: float | None
    holding_cost: float
    cost: float
    demand: Array
    short: Array
    levels: Array
    on_hand: Array

    def to_dict(self) -> dict[str, float | None]:
        """The totals, as `serialss plan --json` prints them."""
        return {
            "fitted_periods": self.start,
            "periods": len(self.demand),
            "demand": float(self.demand.sum()),
            "short": float(self.short.sum()),
            "promised": self.promised,
            "fill_rate": self.fill_rate,
            "holding_cost": self.holding_cost,
            "cost": self.cost,
        }


def overall(backtests: Sequence[Backtest], target: float | None) -> dict[str, float | None]:
    """Plain averages over the products that had demand, and the holding cost of all.

    "well_short" is the share of them more than three points below `target`, or else their promise.
    """
    rates = np.array([(b.promised, b.fill_rate) for b in backtests if b.fill_rate is not None])
    result: dict[str, float | None] = dict.fromkeys(("promised", "fill_rate", "well_short"))
    if len(rates):
        promised, achieved = rates.T
        result["promised"], result["fill_rate"] = float(promised.mean()), float(achieved.mean())
        result["well_short"] = float((achieved < (target or promised) - WELL_SHORT).mean())
    holding = sum(each.holding_cost for each in backtests)
    return {"products": len(rates), **result, "holding_cost": holding}


def fitted_periods(periods: int, holdout: float | None) -> int:
    """How many periods are left to fit when the last share `holdout`, one at least, is kept."""
    return periods if holdout is None else periods - max(round(periods * holdout), 1)


def replay(
    line: Line | Network,
    levels: Array,
    values: Array,
    start: int,
    promised: Array,
    shares: Array,
    steps: int = 1,
) -> list[Backtest]:
    """Run `values`, a column for each end item, from period `start` on, under rows of `levels`.

    The line starts empty and runs on the last of the earlier periods until it is full, so it
    inherits neither a shortage nor an old surplus. An unknown period (NaN) is run at the recent
    mean, and not scored. A period is `steps` of the line's own, which share its demand equally.
    Each end item bears its `shares` of the stages' costs.
    """
    network = as_network(line)
    warm_up = math.ceil(periods_to_fill(line, levels[start].max()) / steps)
    periods = np.arange(start - warm_up, len(values))
    # A history too short to fill the line is repeated, under the first levels of the replay.
    demands = np.column_stack(list(map(_patched, values.T)))
    demands = demands[np.where(periods < 0, periods % start, periods)]
    targets = levels[np.where(periods < 1, start, periods)]
    in_steps = np.repeat(demands / steps, steps, axis=0)
    in_steps = in_steps[:, 0] if isinstance(line, Line) else in_steps
    followed = as_sold(network, targets, demands)
    run = flows(line, np.repeat(followed, steps, axis=0), in_steps)
    on_hand, shorts, backlogs = (
        each.reshape(len(periods), steps, -1)[warm_up:].sum(axis=1)
        for each in (at_period_ends(line, run.on_hand, steps), run.short, run.backlog)
    )
    holdings, backtests = on_hand @ (shares * network.column("holding_cost")).T, []
    for end, customers in enumerate(network.customers.values()):
        known = ~np.isnan(values[start:, end])
        demand, short = demands[warm_up:, end] * known, shorts[:, end] * known
        scored = known if known.any() else ~known
        holding = float(holdings[scored, end].mean())
        charges = customers.shortage_cost * short + customers.backorder_cost * backlogs[:, end]
        backtests.append(
            Backtest(
                start=start,
                promised=float(promised[end]),
                fill_rate=max(float(1 - short.sum() / demand.sum()), 0.0) if demand.any() else None,
                holding_cost=holding,
                cost=holding + float(charges[scored].mean()),
                demand=demand,
                short=short,
                levels=targets[warm_up:],
                on_hand=on_hand / steps,
            )
        )
    return backtests


def at_period_ends(line: Line | Network, on_hand: Array, steps: int) -> Array:
    """Rows of stock, a step each, with the end items' as it is at the end of each period.

    Finished stock runs down between deliveries. A line in whole periods counts it only at their
    ends, so a finer step must too, or the same line would seem to cost more.
    """
    network, counted, now = as_network(line), on_hand.copy(), np.arange(len(on_hand))
    for end in network.ends if steps > 1 else ():
        stage = network.stages[end]
        wait = (line.offsets[end] + stage.lead_time - 1 - now) % math.gcd(stage.interval, steps)
        counted[:, end] = on_hand[np.minimum(now + wait, now[-1]), end]
    return counted


def _patched(values: Array) -> Array:
    """`values`, with each unknown one the mean of the last `RECENT` known ones, or else 0."""
    unknown = np.isnan(values)
    if not unknown.any():
        return values
    running, seen = np.append(0.0, np.cumsum(values[~unknown])), np.cumsum(~unknown)
    since = np.maximum(seen - RECENT, 0)
    return np.where(unknown, (running[seen] - running[since]) / np.maximum(seen - since, 1), values)
