"""The spellings of one date, week, month, quarter or numbered period."""

import datetime
import re
import unicodedata
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from .words import KNOWN, units_by_word, words

ORDERS = ("dmy", "mdy", "ymd")
MONTHS = {
    name: month
    for month, names in enumerate(KNOWN["months"], 1)
    for name in (names[:3], *names.split())
}
_UNITS = units_by_word("periods")
_FILLER = set(KNOWN["date_filler"].split())
_CLOCK = re.compile(r"[t ,]+\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]m)? ?(?:z|utc|[-+][\d:]+)?$")
_WEEK_OF = re.compile(r"^(?:w/?[ec]|week (?:of|ending|starting|beginning|commencing))\b")


class Stamp(NamedTuple):
    """A period by its first day (an ordinal) or, if it is not `dated`, by its number."""

    unit: str
    number: int
    dated: bool = True


@lru_cache(maxsize=1024)
def tokens(cell: str) -> list[str]:
    """The words and numbers of a date, less the time of day and words that add nothing."""
    plain = unicodedata.normalize("NFKC", re.sub("[年月日년월일]", " ", cell)).lower()
    plain = words(_WEEK_OF.sub("", _CLOCK.sub("", plain)))
    return [word for word in re.findall(r"[0-9]+|[^\W\d_]+", plain) if word not in _FILLER]


@lru_cache(maxsize=65536)
def parse(cell: str, order: str = "dmy", unit: str | None = None) -> Stamp | None:
    """The period that a cell names. `unit` says what bare numbers count, if that is known."""
    if len(cell) > 50:
        return None
    if re.fullmatch(r"[2-7]\d{4}(?:[.,]\d+)?", cell):  # A spreadsheet's count of days.
        return Stamp("day", datetime.date(1899, 12, 30).toordinal() + int(cell[:5]))
    parts = tokens(cell)
    digits = [part for part in parts if part.isdigit()]
    letters = [part for part in parts if not part.isdigit()]
    try:
        if not letters:
            return _from_digits(digits, order, unit)
        if len(letters) == 1 and letters[0] in MONTHS:
            return _from_month_name(MONTHS[letters[0]], digits, order)
        if len(letters) == 1 and letters[0] in _UNITS:
            if len(digits) == 2 and parts[0].isdigit() and len(digits[0]) == 2:
                return _within_year(digits[0], digits[1], _UNITS[letters[0]])
            return _from_digits(digits, order, _UNITS[letters[0]])
    except (ValueError, OverflowError):
        pass
    return None


def _year(digits: str) -> int:
    if len(digits) == 2:
        return int(digits) + (2000 if int(digits) < 70 else 1900)
    if len(digits) != 4 or not 1900 <= int(digits) < 2200:
        raise ValueError(digits)
    return int(digits)


def _day(year: str, month: int | str, day: int | str, unit: str = "day") -> Stamp:
    return Stamp(unit, datetime.date(_year(year), int(month), int(day)).toordinal())


def _within_year(year: str, number: str, unit: str | None) -> Stamp:
    if unit == "week":
        return Stamp(unit, datetime.date.fromisocalendar(_year(year), int(number), 1).toordinal())
    if unit == "quarter":
        return _day(year, 3 * int(number) - 2, 1, unit)
    return _day(year, number, 1, "month")


def _from_digits(digits: list[str], order: str, unit: str | None) -> Stamp | None:
    match digits:
        case [one] if len(one) in (8, 14) and one[:2] in ("19", "20") and one[4:6] <= "12":
            return _day(one[:4], one[4:6], one[6:8])
        case [one] if len(one) in (7, 8):
            one = one.zfill(8)
            return _from_digits([one[:2], one[2:4], one[4:]], order, unit)
        case [one] if len(one) == 6:
            return _within_year(one[:4], one[4:], unit)
        case [one] if len(one) == 4 and unit == "year":
            return _day(one, 1, 1, "year")
        case [one] if len(one) <= 5:
            return Stamp(unit or "period", int(one), dated=False)
        case [first, second] if len(first) == 4:
            return _within_year(first, second, unit)
        case [first, second] if len(second) == 4 or unit in ("week", "month", "quarter"):
            return _within_year(second, first, unit)
        case [first, second, third] if len(first) == 4 or order == "ymd":
            return _day(first, second, third)
        case [first, second, third]:
            return _day(third, second, first) if order == "dmy" else _day(third, first, second)
    return None


def _from_month_name(month: int, digits: list[str], order: str) -> Stamp | None:
    match digits:
        case []:
            return Stamp("month", month, dated=False)
        case [year]:
            return _day(year, month, 1, "month")
        case [first, second] if len(first) == 4 or (order == "ymd" and len(second) == 2):
            return _day(first, month, second)
        case [first, second]:
            return _day(second, month, first)
    return None


def any_stamp(cell: str) -> Stamp | None:
    """The period that a cell names, whichever way round its day and month are."""
    return parse(cell) or parse(cell, "mdy") or parse(cell, unit="week")


def is_dated(cell: str) -> bool:
    """Whether a cell can be placed on the calendar."""
    return bool((stamp := any_stamp(cell)) and stamp.dated)


def split_period(header: str) -> tuple[str, str]:
    """A header such as "Units Jan-24" as what it measures, and the rest."""
    other = [
        word
        for word in re.findall(r"[^\W\d_]{2,}|[$€£¥%]", header)
        if not all(part in MONTHS or part in _UNITS for part in tokens(word)) or not word.isalpha()
    ]
    if not other or (any_stamp(header) and all(map(str.isalpha, other))):
        return "", header
    rest = re.sub("|".join(map(re.escape, sorted(other, key=len, reverse=True))), " ", header)
    return " ".join(other), rest.strip(" _-/:()[].")


def is_date(cell: str) -> bool:
    """Whether a cell is plainly a date, week, month or quarter, and not a bare number."""
    if re.fullmatch(r"[-+]?\d*[.,]?\d*", cell) and not re.fullmatch(r"\d\d\.(19|20)\d\d", cell):
        return False
    stamps = (parse(cell), parse(cell, "mdy"), parse(cell, unit="week" if len(cell) > 5 else None))
    return any(stamp and (stamp.dated or stamp.unit != "period") for stamp in stamps)


def is_numbered_run(cells: list[str]) -> bool:
    """Whether cells count periods: P1, P2, P3, years, or dates written as one number."""
    stamps = [parse(cell, unit="week" if len(cell) == 6 else None) for cell in cells]
    numbers = [stamp.number for stamp in stamps if stamp]
    if len(numbers) < max(3, len(cells)):
        return False
    steps = {b - a for a, b in pairwise(numbers)}
    if all(stamp and stamp.dated for stamp in stamps):
        return (min(steps) > 0 or max(steps) < 0) and max(map(abs, steps)) <= 366
    new_year = {1 - 12, 1 - 52, 1 - 53}
    return steps == {-1} or steps - new_year == {1}
