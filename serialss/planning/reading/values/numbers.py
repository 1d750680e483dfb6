"""Numbers as people type them, and the evidence for a file's decimal mark."""

import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from .cells import Cell, Cells, Floats, distinct, text
from .words import KNOWN

MARKS = ("point", "comma")
_BLANKS = {"", "-", "–", "—", "--"}
_UNKNOWNS = set(KNOWN["unknown"].split())
_CURRENCY, _UNIT = KNOWN["patterns"]["currency"], KNOWN["patterns"]["pieces"]
_AFFIX = re.compile(rf"^([-+(]?) ?(?:{_CURRENCY}) ?| ?(?:{_CURRENCY}|{_UNIT})\.?(?=[-)]?$)")


def _grammar(decimal: str, group: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+|[1-9]\d?(?:[{group}]\d\d)+[{group}]\d{{3}}"
    fraction = rf"(?:[{decimal}]\d*)?"
    plain = rf"(?:\d+{fraction}|[{decimal}]\d+)(?:e[-+]?\d+)?"
    return re.compile(rf"(?:{grouped}){fraction}|{plain}", re.ASCII)


_GRAMMARS = {"point": _grammar(".", ","), "comma": _grammar(",", ".")}
_PLAIN = {"point": str.maketrans("", "", ", '"), "comma": str.maketrans(",", ".", ". '")}


def to_number(cell: Cell, mark: str) -> float:
    """A cell's value under the given decimal mark, or NaN if it is not a number."""
    if not isinstance(cell, str):
        return cell if abs(cell) < 1e15 else math.nan
    if cell.isdecimal() and len(cell) < 16:
        return float(cell)
    sign, words = 1.0, cell
    if not _GRAMMARS[mark].fullmatch(words):
        words = unicodedata.normalize("NFKC", cell).lower().replace("−", "-").replace("’", "'")
        words = _AFFIX.sub(lambda match: match[1] or "", words).removeprefix("'")
        if negative := re.fullmatch(r"\((.+)\)|[-–] ?(.+)|(.*\d)-", words):
            sign, words = -1.0, (negative[1] or negative[2] or negative[3]).strip()
        words = words.removeprefix("+")
        if not _GRAMMARS[mark].fullmatch(words):
            return math.nan
    return to_number(sign * float(words.translate(_PLAIN[mark])), mark)


def negative_pattern(cell: str) -> str:
    """A pattern with * for the negative numbers that are written as this one is."""
    sign = next((it for it in "(−–" if it in cell), "-")
    return f"{sign}*" if cell.startswith(sign) else f"*{sign}*"


def per_cent(cell: Cell) -> float:
    """The fraction that a cell such as "25%" or "2,5 %" stands for, and NaN for any other."""
    found = re.fullmatch(r"([-+]?\d*[.,]?\d+(?:e-\d+)?) ?[%％]", text(cell))
    return float(found[1].replace(",", ".")) / 100 if found else math.nan


@lru_cache(maxsize=65536)
def is_number(cell: Cell) -> bool:
    """Whether a cell is a number under either decimal mark."""
    return any(not math.isnan(to_number(cell, mark)) for mark in MARKS)


def is_blank(cell: Cell) -> bool:
    """Whether a cell is empty, or holds the dash that reports print for nothing."""
    return cell in _BLANKS


def is_unknown(cell: Cell) -> bool:
    """Whether a cell says that its value is not known."""
    return isinstance(cell, str) and cell.lower() in _UNKNOWNS


@dataclass
class Evidence:
    """What some cells say about their decimal mark."""

    point: int = 0  # Cells that are numbers only with a decimal point.
    comma: int = 0
    ungrouped: bool = False  # Some whole number of 1000 or more has no thousands separator.
    hundreds: bool = False  # Some whole number has three digits.
    doubtful: str | None = None  # The first cell that reads both ways, like 1.234.

    @classmethod
    def of(cls, cells: Iterable[Cell]) -> "Evidence":
        """Weigh some cells. A workbook's own numbers show a scale, but no mark."""
        found = cls()
        for cell in cells:
            if not isinstance(cell, str):
                found.hundreds |= cell.is_integer() and 100 <= cell < 1000
            elif cell.isdecimal():
                found.ungrouped |= len(cell) > 3
                found.hundreds |= len(cell) == 3
            else:
                point, comma = to_number(cell, "point"), to_number(cell, "comma")
                if math.isnan(point) != math.isnan(comma):
                    found.point += math.isnan(comma)
                    found.comma += math.isnan(point)
                elif point != comma and not math.isnan(point):
                    found.doubtful = found.doubtful or cell
        return found

    @property
    def mark(self) -> str | None:
        """The mark that most of the telling cells use."""
        if self.point == self.comma == 0:
            return None
        return "point" if self.point >= self.comma else "comma"


def to_numbers(cells: Cells, mark: str | None = None) -> Floats:
    """Every cell's value, or NaN. With no `mark`, it is the one that most of them show."""
    codes, values = distinct(cells)
    mark = mark or Evidence.of(values).mark or "point"
    return np.array([to_number(value, mark) for value in values], dtype=float)[codes]
