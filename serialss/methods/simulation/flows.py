"""A network period by period, for given demand and levels that may change over time."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from serialss.methods.simulation.engine import Engine
from serialss.methods.simulation.layout import (
    ASK,
    DUE,
    FIELDS,
    IN_PROCESS,
    RUN,
    SCARCE,
    SLACK,
    STOCK,
    WANTED,
    Layout,
)
from serialss.methods.simulation.rules import Follower, Rule
from serialss.methods.simulation.sample_paths import Streams, checked_paths, typical
from serialss.model import Line, Network, Policy
from serialss.model.checks import Seed, whole_seed
from serialss.model.demand import Array
from serialss.model.line import as_network
from serialss.model.policy import levels_for, own_levels

if TYPE_CHECKING:
    import pandas as pd

LONGEST_FILL = 1_000_000


@dataclass(frozen=True, eq=False)
class Flows:
    """A row for each period and a column for each stage, in its own units.

    `short` and `backlog` have a column for each end item of a network, and none for a line.

    Attributes:
        started: units put into a run at the start of the period.
        in_process: units in unfinished runs at its end.
        on_hand: stock at its end.
        short: the demand that fell due in the period and was not met.
        backlog: units overdue at its end.
        held_by: what cut the run short: "capacity", "supply" or "neither"; "" if none was due or
            asked for. None for an ideal line.
    """

    started: Array
    in_process: Array
    on_hand: Array
    short: Array
    backlog: Array
    held_by: NDArray[np.str_] | None = None


def flows(line: Line | Network, levels: ArrayLike, demands: ArrayLike, *, seed: Seed = 0) -> Flows:
    """Run from empty, on the calendar of `line.offsets`. `seed` sets yields and delays.

    `levels` holds one order-up-to level for each stage, or a row of them for each period. With
    fixed levels an ideal line is in steady state after T_N + ΣL periods.
    """
    demand = checked_paths(as_network(line), demands, replications=False)
    return _flows(line, np.asarray(levels, dtype=float), demand, seed, 0)


def _flows(
    line: Line | Network, policy: Array | Rule, demand: Array, seed: Seed, calm: int
) -> Flows:
    """The first `calm` periods come before period 0, and have mean yields and no delay."""
    if not callable(policy):
        policy = own_levels(line, np.broadcast_to(policy, (len(demand), len(line.labels))))
        if isinstance(line, Line) and line.is_ideal:
            return _without_loop(line, policy, demand[:, 0])
    layout = Layout(network := as_network(line))
    # The network's own demand may be nothing like this, so take the rounding error from this.
    scale = network.exploded(demand.max(axis=0)) + (0 if callable(policy) else policy.max(axis=0))
    noise = 1e-10 * (scale + layout.lots)
    layout.table["noise"] = noise[layout.table["index"]] + 1e-200
    streams = Streams(layout, [whole_seed(seed)], 1)
    draws = streams.draw(-calm, demand.T[..., None].copy(), off_calendar=callable(policy))
    draws.good[:, :calm] = layout.yields[layout.scrap, None, None]
    draws.delays[:, :calm] = 0
    engine = Engine(layout, 1, -calm)
    engine.trace = np.zeros((len(demand), FIELDS, len(layout.table)))
    if callable(policy):
        Follower(engine, policy).run(draws)
    else:
        engine.follow(policy, by_period=True)
        engine.run(draws)
    trace = np.where(np.abs(engine.trace) > noise, engine.trace, 0.0)
    trace[:, SCARCE] = engine.trace[:, SCARCE]
    state = trace.transpose(1, 0, 2)
    ends: Any = 0 if isinstance(line, Line) else layout.ends
    owed = np.maximum(-state[SLACK], 0.0) + 0.0
    waiting = [not each.lost_sales for each in layout.customers]
    due = (np.arange(len(demand))[:, None] - calm) % network.column("interval") == network.offsets
    return Flows(
        started=state[RUN],
        in_process=state[IN_PROCESS],
        on_hand=np.maximum(state[STOCK], 0.0),
        short=np.minimum(state[DUE], owed)[:, ends],
        backlog=owed[:, ends] * waiting,
        held_by=np.where(due | (state[WANTED] > 0), held_by(state), ""),
    )


def held_by(state: Array) -> NDArray[np.str_]:
    """What cut each run short, from a state whose first axis is the field."""
    starved = (state[SCARCE] >= 0) & (state[RUN] < state[ASK] * (1 - 1e-9))
    cut = np.where(starved, "supply", "capacity")
    return np.where(state[RUN] < state[WANTED] * (1 - 1e-9), cut, "neither")


def _without_loop(line: Line, targets: Array, demand: Array) -> Flows:
    """An ideal line's flows, as running sums, minima and maxima of cumulative quantities."""
    periods = len(demand)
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


def periods_to_fill(line: Line | Network, highest_level: ArrayLike | None = None) -> int:
    """The whole cycles, in periods, that bring an empty line or network to its steady state.

    A bottleneck has only its spare capacity with which to build up stock to its `highest_level`,
    which is one for all stages or one for each.
    """
    if isinstance(line, Line) and line.is_ideal:
        return line.cycle * (1 + math.ceil(sum(line.lead_times) / line.cycle))
    layout = Layout(as_network(line))
    stock = layout.nominal + 4 * np.sqrt(layout.variances * layout.memory)
    stock += own_levels(line, 0.0 if highest_level is None else highest_level)
    periods = min(2 * layout.horizon + 1.5 * (stock / layout.spare).max(), LONGEST_FILL)
    return layout.whole_cycles(periods)


def replay(
    line: Line | Network,
    policy: Policy | Rule,
    demands: ArrayLike,
    *,
    start: Literal["steady", "empty"] = "steady",
    seed: Seed = 0,
) -> "pd.DataFrame":
    """What `policy`, or a rule, does with these demands: a row for each period.

    It starts "steady", as if every earlier period had had the mean demand (rounded, for
    whole-number demand), or "empty". The columns are `demand`, `short`, `backlog`, `holding_cost`,
    `cost`, and `started_i`, `in_process_i` and `on_hand_i` for each stage i, as in `Flows`.
    All but an ideal line under a `Policy` have `held_by_i` too, and `seed` sets yields and delays.

    A network takes demands as periods × end items, or by name. Its columns end in a stage's name in
    place of i, and it has `demand_…`, `short_…` and `backlog_…` for each end item.
    """
    import pandas as pd

    if start not in ("steady", "empty"):
        raise ValueError(f"start, {start!r}, is unknown: give 'steady' or 'empty'")
    network = as_network(line)
    demand = checked_paths(network, demands, replications=False)
    if callable(policy):
        given: Array | Rule = policy
        warm_up = Layout(network).warm_up() if start == "steady" else 0
    else:
        given = levels = np.array(levels_for(line, policy))
        highest = levels.max() if isinstance(line, Line) else levels
        warm_up = periods_to_fill(line, highest) if start == "steady" else 0
    demand = np.vstack((np.tile(typical(network), (warm_up, 1)), demand))
    run = _flows(line, given, demand, seed, warm_up)
    sales = {"demand": demand, "short": run.short, "backlog": run.backlog}
    sales = {name: values.reshape(demand.shape) for name, values in sales.items()}
    holding = run.on_hand @ line.holding_costs
    cost = holding + sales["short"] @ [each.shortage_cost for each in network.customers.values()]
    cost += sales["backlog"] @ [each.backorder_cost for each in network.customers.values()]
    columns = {name: values.sum(axis=1) for name, values in sales.items()}
    columns |= {"holding_cost": holding, "cost": cost}
    stages = line.names if isinstance(line, Network) else range(1, line.stages + 1)
    for name in ("started", "in_process", "on_hand", "held_by"):
        if (by_stage := getattr(run, name)) is not None:
            columns |= {f"{name}_{i}": each for i, each in zip(stages, by_stage.T, strict=True)}
    if isinstance(line, Network):
        for name, by_end in sales.items():
            pairs = zip(network.customers, by_end.T, strict=True)
            columns |= {f"{name}_{end}": each for end, each in pairs}
    table = {name: values[warm_up:] for name, values in columns.items()}
    return pd.DataFrame(table).rename_axis("period")
