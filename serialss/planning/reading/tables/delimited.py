"""Text to cells: finding the separator, and checking the quotes."""

import csv
import io
import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

import numpy as np
import pandas as pd

from ..limits import check_cells
from ..messages import InputError, TooLarge, quote
from ..values.cells import Cells, each, tidy
from ..values.numbers import is_number
from .table import Table, rectangle

_SEPARATORS = "\t;|,"  # The comma is last because it also turns up in numbers and names.
_NO_SEPARATOR = "\x1f"
_MANY_ROWS = 20_000
_PLAIN = bytes(range(32, 127)) + b"\n"


def split(text: str, source: str, decimal: str | None) -> Table:
    """The fields of a delimited text."""
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\x00", "").rstrip("\x1a")
    if "```" in text:
        text = re.sub(r"(?m)^```\w*[ \t]*$", "", text)
    if re.match(r'\s*(<[!?]|<html|<table|\[?\s*\{\s*")', text, re.IGNORECASE):
        raise InputError(f"{source} holds markup or JSON, not a table. Save it as CSV or XLSX.")
    if declared := re.match(r'"?sep=([^\w\n"])"?[^\w\n]*(?=\n)', text, re.IGNORECASE):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = _find_separator(text, decimal)
    if not separator and _is_aligned(text):
        separator, text = "\t", re.sub(" +", "\t", re.sub("(?m)^ +| +$", "", text))
    mark = separator or _NO_SEPARATOR
    height = text.count("\n") + (not text.endswith("\n"))
    check_cells(source, height, round(text.count(mark) / height) + 1)
    counts = dict(enumerate(map(len, islice(_rows(text, mark, source, strict=False), 300)), 1))
    cells = None
    if height > _MANY_ROWS:
        cells = _with_pandas(text, mark, height, max(counts.values()))
    if cells is None:
        cells = _with_csv(text, mark, source)
    table = Table.of(source, cells, separator=separator, field_counts=counts)
    table.raw = lambda: csv.reader(io.StringIO(text), delimiter=mark)
    return table


def _with_pandas(text: str, mark: str, height: int, width: int) -> Cells | None:
    """The cells, several times as fast, if each line is one row and none is wider than `width`."""
    cells, done = np.empty((height, width), dtype=object, order="F"), 0
    options = {"na_filter": False, "skip_blank_lines": False, "skipinitialspace": True}
    padding = ("  ", " \n", f" {mark}", ' "', '" ', '="')
    clean = not (text.endswith(" ") or any(it in text for it in padding))
    clean = clean and text.isascii() and not text.encode().translate(None, _PLAIN + mark.encode())
    with suppress(ValueError):
        data = io.BytesIO(text.encode())
        for frame in pd.read_csv(
            data, sep=mark, names=range(width), dtype=object, chunksize=2**17, **options
        ):
            for column, raw in frame.items():
                cells[done : done + len(raw), column] = raw if clean else each(tidy, raw.to_numpy())
            done += len(frame)
    return cells if done == height else None


def _with_csv(text: str, mark: str, source: str) -> Cells:
    try:
        return rectangle(_rows(text, mark, source, strict=True), source)
    except InputError:
        # Text after a closing quote is harmless, unless the quote has swallowed whole rows.
        if any("\n" in "".join(row) for row in _rows(text, mark, source, strict=False)):
            raise
        return rectangle(_rows(text, mark, source, strict=False), source)


def _lines(text: str) -> Iterator[str]:
    return (line[0] for line in re.finditer(r".*\n|.+", text))


def _rows(text: str, mark: str, source: str, *, strict: bool) -> Iterator[list[str]]:
    reader = csv.reader(_lines(text), delimiter=mark, skipinitialspace=True, strict=strict)
    rows = lines = 0
    try:
        for row in reader:
            rows, lines = rows + 1, reader.line_num
            yield row
    except csv.Error:
        rest, limit = "".join(islice(_lines(text), lines, lines + 20_000)), csv.field_size_limit()
        # An open quote also runs into the limit, but then no later quote ends the field.
        closed = rf'(?:^|{re.escape(mark)}) *"(?:[^"]|""){{{limit},}}+"(?:[\n{mark}]|$)'
        if max(map(len, rest.partition("\n")[0].split(mark))) > limit or re.search(closed, rest):
            raise TooLarge(
                f"{source}, row {rows + 1}: a cell is longer than the limit of {limit:,} "
                f"characters, in the row that begins {quote(rest[:40])}. Shorten it, or delete "
                "its column."
            ) from None
        raise InputError(
            f"{source}, row {rows + 1}: a field does not end, most likely because a "
            "quotation mark is never closed. Close it or delete it."
        ) from None


def _find_separator(text: str, decimal: str | None) -> str:
    start = text[:1_000_000]
    lines = [line for line in re.sub(r'"[^"]*"', "q", start).split("\n")[:300] if line.strip()]
    uses = {mark: sum(mark in line for line in lines) for mark in _SEPARATORS}
    enough = max(0.7 * max(uses.values()), len(lines) / 3, 1)
    separator = next((mark for mark in _SEPARATORS if uses[mark] >= enough), "")
    if separator == "," and _one_column_of_numbers(lines, decimal):
        return ""
    return separator


def _is_aligned(text: str) -> bool:
    """Whether spaces divide every line into the same three or more fields."""
    lines = text[:20_000].strip().split("\n")[:-1]
    counts = {len(line.split()) for line in lines}
    return len(lines) > 1 and len(counts) == 1 and min(counts) > 2 and not is_number(lines[1])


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
