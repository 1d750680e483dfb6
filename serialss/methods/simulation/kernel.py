"""A period of any network, compiled by Numba. Importing Numba is slow, so import this late.

What to ask for (`_base_stock`) is apart from what happens (`_size`, `_make`, `_sell`, `_locate`),
and both from what is measured (`_measure`). `x[FIELD, i]` is the state of stage i in several
`lanes` at once, each a replication or a policy. `layout` names the fields.
"""

from typing import Any

from serialss.methods.simulation.compiling import compiled, inlined
from serialss.methods.simulation.layout import (
    ASK,
    CUT,
    DEMAND,
    DUE,
    EARLY,
    HELD,
    IN_PROCESS,
    LAST_END,
    NEED,
    OPEN,
    OVERDUE,
    PART_LOTS,
    POSITION,
    RUN,
    RUNS,
    SCARCE,
    SERVED,
    SHARE,
    SHORT,
    SLACK,
    STOCK,
    WANTED,
    WIDTH,
)
from serialss.methods.simulation.simd import floor, full, rows, where


@inlined
def _base_stock(t: int, stage: Any, level: Any, x: Any) -> None:
    """A stage that is due wants what would bring its position up to its level."""
    due = stage.interval == 1 or t % stage.interval == stage.first
    x[WANTED, stage.index] = (level - x[POSITION, stage.index]) * (due / stage.yield_rate)


@inlined
def _size(stage: Any, links: Any, x: Any) -> None:
    """Raise the run to whole lots and cut it to the capacity. Add up what the parents ask for."""
    i, need = stage.index, full(0.0)
    wanted = where(x[WANTED, i] > stage.noise, max(x[WANTED, i], stage.minimum), 0.0)
    if stage.batch:
        wanted = 0.0 - floor(min(stage.noise - wanted, 0.0) / stage.batch) * stage.batch
    for link in range(stage.users, stage.last_user):
        need += links[link].quantity * x[ASK, links[link].stage]
    x[WANTED, i], x[ASK, i], x[NEED, i] = wanted, min(wanted, stage.capacity), need


@inlined
def _start(stage: Any, links: Any, x: Any) -> None:
    """Start as much of the run as the scarcest part allows, and take the parts."""
    i, cut, scarce = stage.index, full(1.0), full(-1.0)
    for link in range(stage.parts, stage.last_part):
        share = x[SHARE, links[link].stage]
        cut, scarce = min(share, cut), where(share < cut, links[link].stage, scarce)
    run = cut * x[ASK, i]
    if stage.whole_lots and stage.batch:
        run = floor((run + stage.noise) / stage.batch) * stage.batch
    run = where(run > max(stage.whole_lots * stage.minimum - stage.noise, stage.noise), run, 0.0)
    for link in range(stage.parts, stage.last_part):
        x[STOCK, links[link].stage] -= links[link].quantity * run
    x[RUN, i], x[CUT, i], x[SCARCE, i] = run, cut, scarce


@inlined
def _land(t: int, stage: Any, scrap: Any, delay: Any, x: Any, ring: Any) -> None:
    """Send the run on its way, land what is ready, and ration the stock among the parents.

    By the period in which they will land, ring[0] has the units that were started, and ring[1]
    their scrap beyond the mean.
    """
    i, run, now = stage.index, x[RUN, stage.index], stage.base + (t & stage.mask)
    for late in range(stage.latest + 1):
        slot = stage.base + ((t + stage.lead + late) & stage.mask)
        ring[0, slot] += where(delay == late, run, 0.0)
        if stage.scrap >= 0:
            ring[1, slot] += where(delay == late, run * scrap, 0.0)
    stock = x[STOCK, i] + stage.yield_rate * ring[0, now]
    if stage.scrap >= 0:
        stock, ring[1, now] = stock - ring[1, now], 0.0
    x[IN_PROCESS, i] += run - ring[0, now]
    x[STOCK, i], ring[0, now] = stock, 0.0
    if stage.end < 0:
        stock, need = max(stock, 0.0), x[NEED, i]
        x[SHARE, i] = where(need > stock + stage.noise, stock / max(need, stage.noise), 1.0)


@inlined
def _make(
    t: int, step: int, stage: Any, links: Any, good: Any, delays: Any, x: Any, ring: Any
) -> None:
    """A stage's run, with its scrap and delay. One that makes something overtakes no other."""
    _start(stage, links, x)
    i, scrap, delay = stage.index, full(0.0), full(0.0)
    if stage.scrap >= 0:
        scrap = stage.yield_rate - good[stage.scrap, step]
    if stage.late >= 0:
        delay = max(delays[stage.late, step], x[LAST_END, i] - (t + stage.lead))
        x[LAST_END, i] = where(x[RUN, i] > 0, delay + (t + stage.lead), x[LAST_END, i])
        delays[stage.late, step] = delay
    _land(t, stage, scrap, delay, x, ring)


@inlined
def _sell(t: int, stage: Any, demand: Any, x: Any, ring: Any) -> None:
    """Take the period's orders, and see how many of those that are due are still owed."""
    i, stock, due = stage.index, x[STOCK, stage.index] - demand, demand
    if stage.delivery:
        ring[0, stage.orders + (t & stage.order_mask)] = demand
        due = ring[0, stage.orders + ((t - stage.delivery) & stage.order_mask)]
        x[OPEN, i] += demand - due
    x[DUE, i], x[SLACK, i] = due, stock + x[OPEN, i]
    x[STOCK, i] = max(stock, 0.0) if stage.lost else stock


@inlined
def _locate(stage: Any, links: Any, x: Any) -> None:
    """The stage's echelon position, as the next period opens."""
    position = x[STOCK, stage.index] + stage.yield_rate * x[IN_PROCESS, stage.index]
    for link in range(stage.users, stage.last_user):
        position += links[link].rate * x[POSITION, links[link].stage]
    x[POSITION, stage.index] = position


@inlined
def _measure(t: int, stage: Any, x: Any, sums: Any) -> None:
    """Add the period to the stage's sums."""
    i, run = stage.index, x[RUN, stage.index]
    phase = t % stage.interval if stage.interval > 1 else 0
    sums[HELD, i] += max(x[STOCK, i], 0.0)
    sums[RUNS, i] += run > 0
    if stage.minimum or stage.batch:
        over = full(0.0)
        if stage.batch:
            over = run - floor((run + stage.noise) / stage.batch) * stage.batch
        sums[PART_LOTS, i] += (run > 0) * (max(over, stage.minimum - run) > 10 * stage.noise)
    if stage.end < 0:
        if phase == stage.probe:
            sums[EARLY, i] += x[SHARE, i] < 1
        return
    owed = where(x[SLACK, i] < -stage.noise, 0.0 - x[SLACK, i], 0.0)
    sums[SHORT, i] += min(owed, x[DUE, i])
    sums[OVERDUE, i] += (1 - stage.lost) * owed
    sums[DEMAND, i] += x[DUE, i]
    if phase == stage.probe:
        sums[EARLY, i] += owed > 0
    if phase == stage.closing:
        sums[SERVED, i] += owed == 0


@compiled
def advance(now: int, first: int, last: int, model: Any, draws: Any, state: Any, out: Any) -> None:
    """Move on from period `now`, through the periods `first` up to `last` of `draws`.

    `engine.Engine` describes the arguments. With no levels, the state's WANTED is what to ask for.
    """
    (table, links, levels, shifts), (window, totals, sold, trace, taped) = model, out
    for k in range(0, state[0].shape[2], WIDTH):
        demands, good, delays = rows(draws[0], k), rows(draws[1], k), rows(draws[2], k)
        x, ring, shift = rows(state[0], k), rows(state[1], k), rows(shifts, k)
        sums, sales, tape = rows(totals, k), rows(sold, k), rows(taped, k)
        for step in range(first, last):
            t, row = now + step - first, step if len(levels) > 1 else 0
            for place in range(len(table)):  # Parents come first.
                stage = table[place]
                if len(levels):
                    _base_stock(t, stage, levels[row, stage.index] + shift[0, stage.index], x)
                _size(stage, links, x)
            for place in range(len(table) - 1, -1, -1):
                _make(t, step, table[place], links, good, delays, x, ring)
            for place in range(len(table)):
                stage = table[place]
                i, end = stage.index, stage.end
                if end >= 0:
                    _sell(t, stage, demands[end, step], x, ring)
                _locate(stage, links, x)
                if window[0, i] <= t < window[1, i]:
                    _measure(t, stage, x, sums)
                if len(sold) and end >= 0:
                    sales[end, 0, step], sales[end, 1, step] = x[SLACK, i] - x[OPEN, i], x[SLACK, i]
                    sales[end, 2, step] = x[SLACK, i] + x[DUE, i]
                for field in range(taped.shape[2]):
                    tape[step, place, field] = x[ASK + field, i]
                for field in range(trace.shape[1] if k == 0 else 0):
                    trace[step, field, i] = state[0][field, i, 0]
