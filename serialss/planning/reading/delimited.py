"""Text to rows of fields: finding the separator, and checking the quotes."""

import csv
import io
import re

from .limits import check_cells
from .messages import InputError
from .numbers import is_number

_SEPARATORS = "\t;|,"  # The comma is last because it also turns up in numbers and names.
_NO_SEPARATOR = "\x1f"


def split(text: str, source: str, decimal: str | None) -> tuple[list[list[str]], str]:
    """The rows of a delimited text, and its separator ("" for a single column)."""
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\x00", "").rstrip("\x1a")
    if "```" in text:
        text = re.sub(r"(?m)^```\w*[ \t]*$", "", text)
    if re.match(r'\s*(<[!?]|<html|<table|\[?\s*\{\s*")', text, re.IGNORECASE):
        raise InputError(f"{source} holds markup or JSON, not a table. Save it as CSV or XLSX.")
    if declared := re.match(r'"?sep=([^\w\n"])"?[^\w\n]*(?=\n)', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = _find_separator(text, decimal)
    height = text.count("\n") + 1
    check_cells(source, height, round(text.count(separator or _NO_SEPARATOR) / height) + 1)
    try:
        return _rows(text, separator, source, strict=True), separator
    except InputError:
        # Text after a closing quote is harmless, unless the quote has swallowed whole rows.
        rows = _rows(text, separator, source, strict=False)
        if any("\n" in field for row in rows for field in row):
            raise
        return rows, separator


def _rows(text: str, separator: str, source: str, *, strict: bool) -> list[list[str]]:
    rows: list[list[str]] = []
    reader = csv.reader(
        io.StringIO(text),
        delimiter=separator or _NO_SEPARATOR,
        skipinitialspace=True,
        strict=strict,
    )
    try:
        rows.extend(reader)
    except csv.Error:
        raise InputError(
            f"{source}, row {len(rows) + 1}: a field does not end, most likely because a "
            "quotation mark is never closed. Close it or delete it."
        ) from None
    return rows


def _find_separator(text: str, decimal: str | None) -> str:
    start = text[:1_000_000]
    lines = [line for line in re.sub(r'"[^"]*"', "q", start).split("\n")[:300] if line.strip()]
    uses = {mark: sum(mark in line for line in lines) for mark in _SEPARATORS}
    enough = max(0.7 * max(uses.values()), len(lines) / 3, 1)
    separator = next((mark for mark in _SEPARATORS if uses[mark] >= enough), "")
    if separator == "," and _one_column_of_numbers(lines, decimal):
        return ""
    return separator


def _one_column_of_numbers(lines: list[str], decimal: str | None) -> bool:
    """Whether the commas are inside numbers, as in "12,5" under a header with no comma."""
    numeric = [is_number(line.strip()) for line in lines]
    if True not in numeric:
        return False
    first = numeric.index(True)
    if sum(numeric) < 0.7 * (len(lines) - first):
        return False
    if decimal == "comma":
        return True
    if first:
        return "," not in lines[first - 1]
    return any("," not in line for line in lines)
