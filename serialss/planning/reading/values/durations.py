"""Lengths of time as people type them: "3 days", "2 wk", "36:00"."""

import re
from typing import NamedTuple

from .cells import Cell
from .words import units_by_word, words

DAYS = {"minute": 1 / 1440, "hour": 1 / 24, "day": 1.0, "working day": 7 / 5, "week": 7.0}
DAYS |= {"month": 365.25 / 12, "quarter": 365.25 / 4, "year": 365.25}
_UNITS = units_by_word("durations")
_WORKING = re.compile(r"\b(?:work(?:ing)?|business) days?\b|\bjours? ouvres?\b")
_PART = re.compile(r"(\d*[.,]?\d+) ?([^\W\d_]+(?: [^\W\d_]+)?)\.?,? ?")


class Duration(NamedTuple):
    """An amount of one of the units in `DAYS`."""

    amount: float
    unit: str

    @property
    def days(self) -> float:
        """The length in calendar days, with five working days to the week."""
        return self.amount * DAYS[self.unit]


def duration(cell: Cell) -> Duration | None:
    """The length of time in a cell that gives its unit. Several parts add up in the last's unit."""
    if not isinstance(cell, str):
        return None
    if clock := re.fullmatch(r"(\d+):(\d\d)(?::(\d\d))?", cell):
        return Duration(int(clock[1]) + int(clock[2]) / 60 + int(clock[3] or 0) / 3600, "hour")
    plain = re.sub(r"^P(?=\d)", "", cell)
    found = [(amount, _unit(name)) for amount, name in _PART.findall(plain)]
    parts = [Duration(float(amount.replace(",", ".")), unit) for amount, unit in found if unit]
    if not parts or len(parts) < len(found) or _PART.sub("", plain):
        return None
    *longer, last = parts
    return Duration(last.amount + sum(part.days for part in longer) / DAYS[last.unit], last.unit)


def _unit(name: str) -> str | None:
    return _UNITS.get(_WORKING.sub("wd", words(name)).removeprefix("calendar "))


def time_unit(header: str) -> str | None:
    """The unit of time that a header names, as "lead time (days)" does."""
    named = _WORKING.sub("workdays", words(header)).split()
    # A short first word, such as a lone "h" for a holding cost, is no unit; "min" is a minimum.
    named = named[1:] + [first for first in named[:1] if len(first) > 3]
    named = [word for word in named if word not in ("min", "an", "y")]
    return next((_UNITS[word] for word in named if word in _UNITS), None)
