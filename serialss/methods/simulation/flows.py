"""The line period by period, for given demand and levels that may change over time."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import ArrayLike

from serialss.model import Line, Policy
from serialss.model.demand import Array
from serialss.model.policy import levels_for

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False)
class Flows:
    """A row for each period and, in the first three, a column for each stage.

    Attributes:
        started: units put into a run at the start of the period.
        in_process: units in unfinished runs at its end.
        on_hand: stock at its end.
        short: the period's demand that was not filled from stock.
        backlog: units owed to customers at its end.
    """

    started: Array
    in_process: Array
    on_hand: Array
    short: Array
    backlog: Array


def flows(line: Line, levels: ArrayLike, demands: ArrayLike) -> Flows:
    """Run the line from empty; stage N first runs in period 0.

    `levels` holds one order-up-to level for each stage, or a row of them for each period. With
    fixed levels the line is in steady state after T_N + ΣL periods.
    """
    demand = _checked(demands)
    periods = len(demand)
    targets = np.broadcast_to(np.asarray(levels, dtype=float), (periods, line.stages))
    total = np.cumsum(demand)
    before = np.append(0.0, total[:-1])
    started, finished = np.zeros((2, periods, line.stages))
    supply = np.full(periods, np.inf)
    for stage in reversed(range(line.stages)):
        interval, lead = line.intervals[stage], min(line.lead_times[stage], periods)
        runs = slice(line.offsets[stage] % interval, None, interval)
        started[runs, stage] = np.minimum(targets[runs, stage] + before[runs], supply[runs])
        started[:, stage] = np.maximum.accumulate(np.maximum(started[:, stage], 0.0))
        finished[lead:, stage] = started[: periods - lead, stage]
        supply = finished[:, stage]
    stock = finished - np.column_stack((total, started[:, :-1]))
    stock[np.abs(stock) < 1e-13 * total[:, None]] = 0.0
    backlog = np.maximum(-stock[:, 0], 0.0) + 0.0
    return Flows(
        started=np.diff(started, axis=0, prepend=0.0),
        in_process=started - finished,
        on_hand=np.maximum(stock, 0.0),
        short=np.minimum(demand, backlog),
        backlog=backlog,
    )


def periods_to_fill(line: Line) -> int:
    """The whole cycles of stage N, in periods, that bring an empty line to its steady state."""
    cycle = line.intervals[-1]
    return cycle * (1 + math.ceil(sum(line.lead_times) / cycle))


def replay(
    line: Line, policy: Policy, demands: ArrayLike, *, start: Literal["steady", "empty"] = "steady"
) -> "pd.DataFrame":
    """What `policy` does with these demands: a row for each period, in which stage N runs first.

    The line starts "steady", as if every earlier period had had the mean demand (rounded, for
    whole-number demand), or "empty". The columns are `demand`, `short`, `backlog`, `holding_cost`,
    `cost`, and `started_i`, `in_process_i` and `on_hand_i` for each stage i, as in `Flows`.
    """
    import pandas as pd

    if start not in ("steady", "empty"):
        raise ValueError(f"start, {start!r}, is unknown: give 'steady' or 'empty'")
    levels, demand = levels_for(line, policy), _checked(demands)
    warm_up = periods_to_fill(line) if start == "steady" else 0
    typical = round(line.demand.mean) if line.demand.whole else line.demand.mean
    run = flows(line, levels, np.append(np.full(warm_up, typical), demand))
    holding = run.on_hand @ line.holding_costs
    cost = holding + line.shortage_cost * run.short + line.backorder_cost * run.backlog
    columns = {"short": run.short, "backlog": run.backlog, "holding_cost": holding, "cost": cost}
    for name in ("started", "in_process", "on_hand"):
        columns |= {f"{name}_{i}": values for i, values in enumerate(getattr(run, name).T, 1)}
    table = {"demand": demand} | {name: values[warm_up:] for name, values in columns.items()}
    return pd.DataFrame(table).rename_axis("period")


def _checked(demands: ArrayLike) -> Array:
    try:
        values = np.asarray(demands, dtype=float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"demands are not a list of numbers ({error})") from None
    if values.ndim != 1 or not len(values):
        raise ValueError("demands must be a flat list with one number for each period")
    bad = np.flatnonzero(~np.isfinite(values) | (values < 0))
    if len(bad):
        raise ValueError(
            f"period {bad[0]}'s demand is {values[bad[0]]:g}: give a finite number, 0 or more"
        )
    return values
