"""Items' own figures in the model's terms, with a sentence on each kind of conversion."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from serialss.model import Stage

from ..messages import quote
from .clock import IN_A_YEAR, Clock, fewest_steps, lateness
from .items import Item, Link

Items = Sequence[Item]
WIDEST_SPREAD = 1000
"""The largest s.d. of a lead time, in steps."""


def choose_steps(items: Items, sold: Items, clock: Clock, steps: int | None) -> int:
    """The steps to a period: those given, or else the fewest that will do."""
    periods, period = clock.periods, clock.unit
    intervals = {periods(item.interval) for item in items if item.interval}
    others = {periods(item.total_time) for item in items}
    others |= {periods(item.first_run) for item in items}
    others |= {periods(item.delivery_time) for item in sold}
    steps, times = steps or fewest_steps(intervals, others), sorted(intervals | others)
    if steps > 1:
        clock.said["steps"] = (
            f"A time of {max(times, key=lambda t: abs(t - round(t))):.3g} {period}s is not "
            f"whole, so its line is planned on a finer step, 1/{steps} of a {period}, with "
            f"demand independent from step to step. Costs are still per {period}."
        )
    if moved := [t for t in times if abs(t * steps - round(t * steps)) > 1e-6]:
        change = f"{moved[0]:.3g} {period}s to {round(moved[0] * steps) / steps:.3g}"
        clock.say("rounded", f"Times were rounded to whole steps: {change}.")
    return steps


def nested_intervals(
    items: Items, parts: Mapping[str, list[Link]], clock: Clock, steps: int
) -> dict[str, int]:
    """In steps. A blank one is the shortest that is a multiple of its parents'."""
    found, needed, by_key = dict[str, int](), dict[str, int](), {it.key: it for it in items}
    waiting = Counter(link.part for key in by_key for link in parts.get(key, ()))
    queue = [item for item in items if not waiting[item.key]]
    for item in queue:
        if item.interval:
            time, least = clock.periods(item.interval), needed.get(item.key, 1)
            own = max(round(time * steps), 1) if time else 0
        else:
            own = least = needed.get(item.key, steps)
        if own % least:
            below = max(own // least, 1) * least / steps
            raise item.fault(
                f"the interval of {quote(item.label)}, {own / steps:g}, is not a multiple of "
                f"that of what it goes into, {least / steps:g}: try {below:g} or "
                f"{below + least / steps:g} {clock.unit}s.",
            )
        found[item.key] = own
        for link in parts.get(item.key, ()):
            needed[link.part] = math.lcm(needed.get(link.part, 1), own or 1)
            waiting[link.part] -= 1
            if not waiting[link.part]:
                queue.append(by_key[link.part])
    if not any(item.interval for item in items):
        clock.say("interval", f"No interval is given, so each stage runs once a {clock.unit}.")
    elif not all(item.interval for item in items):
        clock.say("blank", "A blank interval is the shortest that fits what the item goes into.")
    return found


def holding_costs(
    items: Items, told: float | None, clock: Clock
) -> tuple[dict[str, float], str | None]:
    """Each item's for a period, and `Family.costs_are`. A rate that is `told` overrules theirs."""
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
                clock.say("unused", "Holding costs are given, so no unit cost or rate was used.")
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
            clock.say("costs", f"Holding costs: for {quote(item.label)}, {how} is {result}.")
    if clock.period or not units:
        return costs, None
    clock.said["yearly"] = (
        "The length of a period is unknown, so each cost shown is for a year: --period says "
        "what a period is."
    )
    return {key: cost * IN_A_YEAR.get(max(units), 1) for key, cost in costs.items()}, "yearly"


def stage_of(
    item: Item, interval: int, cost: float, clock: Clock, steps: int, more: dict[str, Any]
) -> Stage:
    """An item's stage, given its interval in steps, its cost for a period, and `more` fields."""
    periods = clock.periods
    if (spread := periods(item.lead_time_sd)) * steps > WIDEST_SPREAD:
        said = f"the lead_time_sd, {spread:g} {clock.unit}s, is too large. Check its unit."
        raise item.fault(said)
    delays = defaultdict[int, float](float)
    for delay, chance in enumerate(item.delays):
        delays[round(delay * steps / item.delay_steps)] += chance
    first = round(periods(item.first_run) * steps) % max(interval, 1)
    try:
        return Stage(
            interval,
            round(periods(item.total_time) * steps),
            cost / steps,
            capacity=_capacity(item, interval / steps, clock),
            yield_rate=item.yield_rate,
            yield_sd=item.yield_sd,
            delays=lateness(spread * steps) or delays or None,
            minimum=item.minimum,
            batch=item.batch,
            whole_lots=item.whole_lots and bool(item.minimum or item.batch),
            first_run=first if item.first_run else None,
            **more,
        )
    except ValueError as fault:
        raise item.fault(f"{fault}.") from None


def _capacity(item: Item, interval: float, clock: Clock) -> float | None:
    """The most that a run can start, if runs are so many periods apart."""
    if item.capacity is None:
        return None
    (most, per), how = item.capacity, ""
    if per:
        most, how = most * clock.share_of(per) * interval, f"{most:g} a {per} is "
    note = f"for {quote(item.label)}, {how}{most:.6g} a run."
    if per == "day" != clock.unit and clock.per_week == 7:
        note += ' That counts 7 days a week: for 5, head the column "per working day".'
    clock.say("capacity", f"Capacity is the most that one run can start: {note}")
    return most
