"""A column or a header of dates, read together so that each settles the others' spelling."""

import datetime
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import pairwise, product

import numpy as np

from ..messages import Choice, InputError, Question, quote
from .cells import Cells, Ints, Mask, distinct, text
from .date_spellings import MONTHS, ORDERS, Stamp, is_date, parse, tokens

_ORDER_WORDS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_TIME_OF_DAY = re.compile(r"[T ]\d\d?:\d\d[\d:.]*(?: ?[AP]M|Z| ?[-+][\d:]+| UTC)?$")
Stamps = list[Stamp | None]
Locate = Callable[[int], str]
"""From the index of a cell to the words that place it in its file."""


@dataclass
class Dates:
    """When each entry happened: a day's ordinal if `dated`, and otherwise a period's number."""

    numbers: Ints
    valid: Mask
    unit: str
    dated: bool
    labels: dict[int, str] = field(default_factory=dict)  # The file's own, for numbered periods.
    notes: list[str] = field(default_factory=list)
    order: str | None = None  # Of day, month and year, where the spelling left that open.
    positional: bool = False  # The file has no dates, and its order numbers the periods.


def read_dates(cells: Cells, unit: str | None, order: str | None, where: Locate) -> Dates:
    """Read `cells`. `unit` is what their header says they count; `where` locates a cell."""
    codes, values = distinct(cells)
    days = np.array([_TIME_OF_DAY.sub("", text(value)) for value in values], dtype=object)
    merged, values = distinct(days)
    codes = merged[codes]
    texts = _from_short_years(_from_decimal_years(_without_prefix(list(map(str, values)))))

    def locate(index: int) -> str:
        return f"{where(int(np.argmax(codes == index)))}: {quote(texts[index])}"

    unit = _unit_of_numbers(texts, unit)
    _refuse_days_without_years(texts, locate)
    stamps, order, notes = _in_best_order(texts, unit, order, locate)
    kinds = Counter((stamp.unit, stamp.dated) for stamp in stamps if stamp)
    if not kinds:
        raise InputError(
            f"{locate(0)} is not a date. Write dates like 2024-01-31, 2024-W05 or 2024-01, or "
            "name the column that holds them with --date-column."
        )
    unit, dated = kinds.most_common(1)[0][0]
    valid = np.array([bool(s and (s.unit, s.dated) == (unit, dated)) for s in stamps])
    numbers = np.array([stamp.number if stamp else 0 for stamp in stamps])
    if dated:
        _refuse_stray_dates(numbers, valid, locate)
    labels = {} if dated else {int(numbers[i]): texts[i] for i in np.flatnonzero(valid)}
    return Dates(numbers[codes], valid[codes], unit, dated, labels, notes, order)


def _without_prefix(texts: list[str]) -> list[str]:
    """Headers that were turned into a column keep what they shared: Sales_2023_01, X2023.01.31."""
    prefix = re.split(r"\d", texts[0])[0] if texts and not parse(texts[0]) else ""
    rest = [cell.removeprefix(prefix) for cell in texts]
    shared = prefix and all(cell.startswith(prefix) for cell in texts)
    return rest if shared and all(map(is_date, rest)) else texts


def _from_decimal_years(texts: list[str]) -> list[str]:
    """R writes February 1980 as 1980.083, and its second quarter as 1980.25."""
    if not all(re.fullmatch(r"(?:19|20)\d\d(?:\.\d+)?", cell) for cell in texts):
        return texts
    exact = np.array(texts, dtype=float) * 12
    months = exact.round().astype(int)
    if np.abs(exact - months).max() > 0.03 or len(set(months % 12)) < 4:
        return texts
    return [f"{month // 12}-{month % 12 + 1:02}-01" for month in months]


def _from_short_years(texts: list[str]) -> list[str]:
    """2311, 2312, 2401 are months, and 2351, 2352, 2401 are weeks."""
    fits = all(re.fullmatch(r"[0-4]\d(?:0[1-9]|[1-4]\d|5[0-3])", cell) for cell in texts)
    return [f"20{cell}" for cell in texts] if fits and len({c[:2] for c in texts}) > 1 else texts


def _unit_of_numbers(texts: list[str], unit: str | None) -> str | None:
    """2024-17 can only be a week, and 2021, 2022, 2023 are years."""
    filled = [cell for cell in texts if cell]
    if filled and all(re.fullmatch(r"(19|20)\d\d", cell) for cell in filled):
        return "year"
    pairs = [re.fullmatch(r"(?:19|20)\d\d[-/. ]?(\d\d)|(\d\d?)[-/. ]20\d\d", c) for c in filled]
    numbers = [int(pair[1] or pair[2]) for pair in pairs if pair]
    # A year of thirteen periods is not thirteen weeks followed by no sales.
    weekly = sum(number > 12 for number in numbers) > 1 and max(numbers) > 13
    return "week" if unit is None and weekly else unit


def _refuse_days_without_years(texts: list[str], locate: Locate) -> None:
    """Jan-24 is a month, but not in the run Jan-10, Jan-17, Jan-24."""
    short = []
    for index, cell in enumerate(texts[:400]):
        parts = sorted(tokens(cell))
        if len(parts) == 2 and parts[0].isdigit() and len(parts[0]) <= 2 and parts[1] in MONTHS:
            short.append((index, int(parts[0]), parts[1]))
    same_month = sum(a[2] == b[2] for a, b in pairwise(short))
    numbers = {number for _, number, _ in short}
    if len(numbers) > 3 and max(numbers) <= 31 and same_month > len(short) / 2:
        raise InputError(f"{locate(short[0][0])} has no year. Write it like 2024-01-31.")


def _in_best_order(
    texts: list[str], unit: str | None, order: str | None, locate: Locate
) -> tuple[Stamps, str | None, list[str]]:
    """The periods; the order of day, month and year, if that matters; and a note, if guessed."""
    readings = {name: [parse(cell, name, unit) for cell in texts] for name in ORDERS}
    loose = [i for i in range(len(texts)) if len({r[i] for r in readings.values()}) > 1]
    if not loose:
        return readings["dmy"], None, []
    _refuse_half_converted(texts, readings, loose, locate)
    misfit = {name: next((i for i in loose if not readings[name][i]), None) for name in ORDERS}
    if order and (index := misfit[order]) is not None:
        raise InputError(
            f"{locate(index)} is not a date with the {_ORDER_WORDS[order]}. Correct it, or "
            "change --date-order."
        )
    if order:
        return readings[order], order, []
    possible = [name for name in ORDERS if misfit[name] is None]
    if not possible:
        raise InputError(
            f"{locate(misfit['mdy'] or 0)} cannot have the month first, and "
            f"{locate(misfit['dmy'] or 0)} cannot have the day first. Write all the dates one way."
        )
    if "dmy" in possible and all(re.match(r"\d\d?\. ?\d\d?\.", texts[i]) for i in loose):
        possible = [name for name in possible if name != "mdy"]  # Nobody writes 01.31.2024.
    days = {name: np.unique([s.number for s in readings[name] if s and s.dated]) for name in ORDERS}
    if "ymd" in possible[1:] and np.ptp(days["ymd"]) >= np.ptp(days[possible[0]]):
        possible.remove("ymd")  # A two-digit year seldom comes first.
    best, *rivals = [name for name in possible if _is_even(days[name])] or possible
    for index, rival in product(loose, rivals):
        if readings[rival][index] != readings[best][index]:
            one, other = _spell(readings[best][index]), _spell(readings[rival][index])
            raise Question(
                f"{locate(index)} could be {one} or {other}, and no other date settles it. "
                f"Pass --date-order {best} or --date-order {rival}.",
                [Choice("--date-order", best, (one,)), Choice("--date-order", rival, (other,))],
            )
    example = f"{quote(texts[loose[-1]])} as {_spell(readings[best][loose[-1]])}"
    return readings[best], best, [f"Dates were read like {example} (--date-order changes this)."]


def _refuse_half_converted(
    texts: list[str], readings: dict[str, Stamps], loose: list[int], locate: Locate
) -> None:
    """A spreadsheet that expects the other order swaps 03/01 and leaves 13/01 as text."""
    converted = [cell for cell in texts if re.fullmatch(r"\d{4}-\d\d-\d\d", cell)]
    swappable = len(converted) > 2 and all(int(cell[-2:]) <= 12 for cell in converted)
    if swappable and not any(readings["dmy"][i] and readings["mdy"][i] for i in loose):
        raise InputError(
            f"{locate(loose[0])} is spelt unlike {converted[0]}, so a spreadsheet has probably "
            "swapped day and month where it could. Export the dates again, all one way."
        )


def _refuse_stray_dates(numbers: Ints, valid: Mask, locate: Locate) -> None:
    """One mistyped year would otherwise add years of periods with no sales."""
    days = np.unique(numbers[valid])
    if len(days) < 5:
        return
    gaps = np.diff(days)
    at = int(gaps.argmax())
    few = min(at + 1, len(gaps) - at) <= max(1, len(days) // 20)
    if few and gaps[at] > max(300, 10 * np.median(gaps), 5 * np.delete(gaps, at).max()):
        stray = days[at] if at < len(gaps) / 2 else days[at + 1]
        raise InputError(
            f"{locate(int(np.argmax(numbers == stray)))} lies {gaps[at]:,} days from the other "
            "dates. Correct its year, or delete it."
        )


def _is_even(days: Ints) -> bool:
    """Whether dates follow one another by days, weeks or months, give or take a few."""
    gaps = np.diff(days)
    if len(gaps) < 2:
        return False
    months = gaps / 30.44
    monthly = np.abs(months - months.round()).max() < 0.12 and 0.9 < months.min() < 3.1
    return bool(gaps.max() <= 4 or not (gaps % 7).any() or monthly)


def _spell(stamp: Stamp | None) -> str:
    day = datetime.date.fromordinal(stamp.number if stamp else 1)
    return f"{day.day} {day:%B %Y}"
