"""Which end of a list of stages is the finished product."""

import re
from dataclasses import dataclass
from itertools import accumulate, pairwise
from operator import mul

from .messages import InputError, listing, rows_named

ORDERS = ("finished-first", "process")


@dataclass(frozen=True)
class Stage:
    """One row of a line file."""

    row: int
    label: str
    name: str
    interval: float
    lead_time: float
    holding_cost: float
    quantity_per: float
    safety_stock: float | None

    @property
    def number(self) -> int | None:
        """The stage's number, if its label is one."""
        found = re.fullmatch(r"(?:stage|step|op|s)?[ _#-]*(\d{1,9})(?:[.,]0*)?", self.label.lower())
        return int(found[1]) if found else None


def in_sequence(stages: list[Stage], source: str) -> list[Stage]:
    """The stages in the rows' order, or by their numbers if the rows are shuffled."""
    seen: dict[object, int] = {}
    for stage in stages:
        key = stage.label.casefold() if stage.number is None else stage.number
        if key != "" and seen.setdefault(key, stage.row) != stage.row:
            raise InputError(
                f'{source}, row {stage.row}: stage "{stage.label}" is also in row {seen[key]}. '
                'Keep one row for each stage, or add a column "product" if there are several lines.'
            )
    numbers = [stage.number for stage in stages if stage.number is not None]
    if len(numbers) < len(stages):
        return stages
    if min(numbers) > 0 and len(numbers) < max(numbers) <= len(numbers) + 2:
        missing = sorted(set(range(1, max(numbers))) - set(numbers))
        raise InputError(
            f"{source}, {rows_named(stage.row for stage in stages)}: there is no stage "
            f"{listing(missing)}. Add it, or number the stages without a gap."
        )
    if numbers == sorted(numbers, reverse=True):
        return stages
    return sorted(stages, key=lambda stage: stage.number or 0)


def find_order(stages: list[Stage]) -> tuple[str | None, str]:
    """The order of a sequence and the reason for it, or None and the reason for doubt."""
    if len(stages) == 1:
        return ORDERS[0], "there is one stage"
    ways = dict(zip(ORDERS, (stages, stages[::-1]), strict=True))

    def only(test: list[bool]) -> str | None:
        return ORDERS[test.index(True)] if sum(test) == 1 else None

    numbers = list(range(1, len(stages) + 1))
    numbered = only([[stage.number for stage in way] == numbers for way in ways.values()])
    growing = only([_grows([stage.interval for stage in way]) for way in ways.values()])
    cheaper = only([_gets_cheaper(way) for way in ways.values()])
    single = only([way[0].quantity_per == 1 for way in ways.values()])
    if growing:
        if numbered and numbered != growing and cheaper == numbered:
            return None, (
                "the numbers and the holding costs put the finished product at one end, but the "
                "intervals must grow away from it and they shrink"
            )
        return growing, "intervals grow away from the finished product"
    if numbered:
        uneven = len({stage.interval for stage in stages}) > 1  # Wrong either way: say how.
        if not uneven and (single or cheaper or numbered) != numbered:
            return None, "stage 1 should be the finished product, but the other end looks like it"
        return numbered, "stage 1 is the finished product"
    if single:
        return single, "the finished product has no quantity_per"
    if cheaper:
        return cheaper, "holding costs fall away from the finished product"
    return None, "neither the intervals nor the holding costs show which end is finished"


def _grows(values: list[float]) -> bool:
    return all(a <= b for a, b in pairwise(values))


def _gets_cheaper(stages: list[Stage]) -> bool:
    units = accumulate((stage.quantity_per for stage in stages), mul)
    return _grows([-stage.holding_cost * n for stage, n in zip(stages, units, strict=True)])
