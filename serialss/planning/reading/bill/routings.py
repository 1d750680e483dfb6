"""Routings: a product's rows as a chain, and which end of it is the finished product."""

from collections.abc import Iterable
from itertools import accumulate, pairwise
from operator import mul

from ..messages import Choice, InputError, listing, quote
from ..values.durations import DAYS
from .columns import Columns
from .options import ORDERS
from .rows import Row, fault_in, telling_apart

Verdict = tuple[str | None, str]
"""Which of `ORDERS` some rows are in and why, or None and the reason for doubt."""


def in_sequence(rows: list[Row], order: str | None) -> list[Row]:
    """A chain in its rows' order, or by its stage numbers if the rows are shuffled."""
    seen: dict[object, Row] = {}
    for row in rows:
        key = row.labels.get("stage", row.code).casefold() if row.number is None else row.number
        if not row.label and "vendor" in row.labels and not order:
            key = "vendors"
        if key != "" and (first := seen.setdefault(key, row)) is not row:
            doubt = (
                f"stage {quote(row.label)} is also in row {first.row}. Keep one row for each "
                'stage, or add a column "product" for several lines or "parent" for an assembly'
            )
            choices = telling_apart(first, row)
            if key == "vendors":
                doubt = f"this and row {first.row} could be two vendors, or two stages in series"
                choices += [Choice("--order", way) for way in ORDERS]
            raise fault_in([row], doubt, *choices)
    numbers = [row.number for row in rows if row.number is not None]
    if len(numbers) < len(rows):
        return rows
    if min(numbers) > 0 and len(numbers) < max(numbers) <= len(numbers) + 2:
        missing = listing(sorted(set(range(1, max(numbers))) - set(numbers)))
        raise fault_in(rows, f"there is no stage {missing}. Add it, or number without a gap")
    if numbers == sorted(numbers, reverse=True):
        return rows
    return sorted(rows, key=lambda row: row.number or 0)


def is_parts_list(rows: list[Row], columns: Columns) -> bool:
    """Whether rows have quantities and part names, and nothing that would make them a chain."""
    if len(rows) < 2 or columns.all("stage", "interval") or "quantity_per" not in columns:
        return False
    return not any(
        _units(way[0]) == 1 and _gets_cheaper(way) for way in (rows, rows[::-1])
    ) and any(_units(row) != 1 for row in rows)


def guess_orders(
    chains: dict[str | None, list[Row]], told: str | None
) -> dict[str | None, Verdict]:
    """Each chain's order. One that shows none follows the file's others, if they agree."""
    if told:
        return dict.fromkeys(chains, (told, "--order says so"))
    found = {product: _order(chain) for product, chain in chains.items()}
    ways = {way for product, (way, _) in found.items() if way and len(chains[product]) > 1}
    usual = (ways.pop(), "the file's other lines run that way") if len(ways) == 1 else None
    return {product: it if it[0] else usual or it for product, it in found.items()}


def which_end(chain: list[Row], doubt: str) -> InputError:
    """The question for a chain that shows no order."""
    ends = zip(ORDERS, [row.name or row.label for row in (chain[0], chain[-1])], strict=True)
    choices = [Choice("--order", way, (f"if {quote(end)} is finished",)) for way, end in ends]
    return fault_in(chain, doubt, *choices)


def _order(rows: list[Row]) -> Verdict:
    if len(rows) == 1:
        return "finished-first", "there is one stage"
    ways = dict(zip(ORDERS, (rows, rows[::-1]), strict=True))

    def only(passes: Iterable[bool]) -> str | None:
        fitting = [way for way, passed in zip(ways, passes, strict=True) if passed]
        return fitting[0] if len(fitting) == 1 else None

    numbers = list(range(1, len(rows) + 1))
    numbered = only([row.number for row in way] == numbers for way in ways.values())
    growing = only(_grows(_intervals(way)) for way in ways.values())
    cheaper = only(map(_gets_cheaper, ways.values()))
    single = only(_units(way[0]) == 1 for way in ways.values())
    if growing:
        if numbered and numbered != growing and cheaper == numbered:
            return None, (
                "the numbers and the holding costs put the finished product at one end, but the "
                "intervals must grow away from it and they shrink"
            )
        return growing, "intervals grow away from the finished product"
    if numbered:
        uneven = len(set(_intervals(rows))) > 1  # Wrong either way: say how.
        if not uneven and (single or cheaper or numbered) != numbered:
            return None, "stage 1 should be the finished product, but the other end looks like it"
        return numbered, "stage 1 is the finished product"
    if single:
        return single, "the finished product has no quantity_per"
    if cheaper:
        return cheaper, "holding costs fall away from the finished product"
    if all(row.number and row.number % 10 == 0 for row in rows):
        rising = (rows[0].number or 0) < (rows[-1].number or 0)
        return "process" if rising else "finished-first", "operations in tens count up to the end"
    return None, "neither the intervals nor the holding costs show which end is finished"


def _units(row: Row) -> float:
    return float(row.figures.get("quantity_per", 1) / row.figures.get("base_quantity", 1))


def _intervals(rows: list[Row]) -> list[float]:
    times = [row.figures["interval"][0] for row in rows if "interval" in row.figures]
    return [amount * DAYS.get(unit, 1) for amount, unit in times]


def _grows(values: list[float]) -> bool:
    return all(a <= b for a, b in pairwise(values))


def _gets_cheaper(rows: list[Row]) -> bool:
    units = accumulate(map(_units, rows), mul)
    return _grows([-_cost(row) * number for row, number in zip(rows, units, strict=True)])


def _cost(row: Row) -> float:
    if "holding_cost" in row.figures:
        return float(row.figures["holding_cost"][0])
    return float(row.figures.get("unit_cost", 0) / row.figures.get("price_unit", 1))
