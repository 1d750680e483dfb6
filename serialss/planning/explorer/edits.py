"""Changes to a record's stages, which leave the intervals nested. Times are in periods."""

import math
from collections.abc import Sequence
from typing import Any

from serialss.planning.explorer.record import Record
from serialss.planning.reading.messages import listing

MOST_STAGES = 30


def with_figure(record: Record, index: int, name: str, value: Any) -> Record:
    """With a figure of one stage changed."""
    family, key = record.family, record.family.items[index].key
    if name == "feeds":
        return _feeding(record, index, value)
    if name != "interval":
        return record.with_edits(key, _with_unit(record, name, value))
    upstream = record.bill.below(key)
    for item, stage in zip(family.items, family.stages, strict=True):
        if item.key in upstream:  # They keep their ratios.
            interval = value * stage.interval / family.stages[index].interval
            record = record.with_edits(item.key, _with_unit(record, name, interval))
    return record


def _with_unit(record: Record, name: str, value: Any) -> dict[str, Any]:
    """A figure as an `Item` has it, so that it outlasts a change of period."""
    unit = (record.files.bill.needs_period and record.bill.period) or "period"
    if name in ("interval", "lead_time", "first_run", "delivery_time"):
        return {name: () if value is None else ((value, unit),)}
    if name == "holding_cost":
        are = record.family.costs_are
        return {"value": value} if are == "value" else {name: (value, "year" if are else unit)}
    return {name: (value, None) if name == "capacity" and value is not None else value}


def _feeding(record: Record, index: int, parents: Sequence[int]) -> Record:
    """A stage with new customers takes the next interval that nests with theirs."""
    family, keys = record.family, [item.key for item in record.family.items]
    allowed = [i for i, key in enumerate(keys) if key not in record.bill.below(keys[index])]
    if not set(parents) <= set(allowed):
        choices = listing((i + 1 for i in allowed), 12) or "none"
        raise ValueError(f"the stages that stage {index + 1} can feed are {choices}")
    least = math.lcm(*(family.stages[parent].interval for parent in parents))
    if (interval := family.stages[index].interval) % least:
        nested = math.ceil(interval / least) * least
        record = with_figure(record, index, "interval", nested / family.steps)
    old = {link.parent: link.quantity for link in family.links if link.part == keys[index]}
    new = {keys[i]: old.get(keys[i]) or next(iter(old.values())) for i in parents}
    return _used_by(record, keys[index], new)


def _used_by(record: Record, key: str, quantities: dict[str, float]) -> Record:
    """With a part used by these parents, and by no other."""
    old = {link.parent: 0.0 for link in record.family.links if link.part == key}
    for parent, quantity in (old | quantities).items():
        record = record.with_edits(parent, {("uses", key): quantity})
    return record


def with_another_stage(record: Record) -> Record:
    """With a supplier for the last stage, at half its holding cost."""
    family, key = record.family, f"added {len(record.bill.items)}"
    if len(family.items) >= MOST_STAGES:
        raise ValueError(f"a line of over {MOST_STAGES} stages must come from a file")
    figures = {"name": f"Stage {len(family.items) + 1}", "multiplier": 0.0}
    figures |= _with_unit(record, "lead_time", 1.0)
    figures |= _with_unit(record, "holding_cost", family.stages[-1].holding_cost * family.steps / 2)
    return _used_by(record.with_edits(key, figures), key, {family.items[-1].key: 1.0})


def with_a_stage_fewer(record: Record) -> Record:
    """Without the last stage that has no supplier."""
    if not record.family.links:
        raise ValueError("a line needs one stage at least")
    bought = [item.key for item in record.family.items if item.key not in record.bill.parts]
    return _used_by(record, bought[-1], {})
