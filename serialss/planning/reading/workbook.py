"""The sheets of an XLSX workbook as rows of cells, behind checks of its size."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

from .limits import check_bytes, check_cells
from .messages import InputError

_FILLED = re.compile(rb"""\br=["']([A-Z]+)(\d+)["'][^>/]*>""")
# Calamine gives both of these as empty cells, which would pass for periods with no sales.
_ERROR = re.compile(rb'<c\b([^>]*\bt="e"[^>]*)>(?:<f[^>]*>(?:[^<]*</f>)?)?<v>([^<]*)')
_UNCALCULATED = re.compile(rb"<c\b([^>]*)><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>")
_REFERENCE = re.compile(rb'\br="([A-Z]+)(\d+)"')
_DAMAGE = (
    CalamineError,
    ElementTree.ParseError,
    EOFError,
    KeyError,
    OSError,
    RuntimeError,
    zipfile.BadZipFile,
    zlib.error,
)


@dataclass(frozen=True)
class Sheet:
    """A worksheet from cell A1 on."""

    name: str
    hidden: bool
    rows: list[list[Any]]


def read_sheets(data: bytes, source: str, wanted: str | None, flag: str) -> list[Sheet]:
    """Every worksheet, or the one that `wanted` gives by name or by position from 1."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_bytes(source, sum(part.file_size for part in archive.infolist()), unpacked=True)
            parts = _sheet_parts(archive)
            names = list(parts) if wanted is None else [_pick(list(parts), wanted, source, flag)]
            marks = {name: _survey(archive, parts[name], source) for name in names}
            # Reading a part to its end fails if it is larger than the archive declares.
            for part in set(archive.namelist()) - {parts[name] for name in names}:
                for _ in _chunks(archive, part):
                    pass
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        shown = {s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible}
        return [Sheet(name, name not in shown, _rows(book, name, marks[name])) for name in names]
    except _DAMAGE:
        raise InputError(
            f"{source} is a damaged workbook or another kind of archive. Open it in a "
            "spreadsheet and save it as XLSX or CSV."
        ) from None


def _pick(names: list[str], wanted: str, source: str, flag: str) -> str:
    for name in names:
        if name.strip().casefold() == wanted.strip().casefold():
            return name
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return names[int(wanted) - 1]
    raise InputError(f'{source} has no sheet "{wanted}". Give {flag} one of: {", ".join(names)}.')


def _sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """Each worksheet's name, with the part of the archive that holds its cells."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {
        link.attrib["Id"]: "xl/" + link.attrib["Target"].lstrip("/").removeprefix("xl/")
        for link in links
        if link.attrib["Type"].endswith("/worksheet")
    }
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    return {
        sheet.attrib["name"]: targets[link]
        for sheet in sheets
        for attribute, link in sheet.attrib.items()
        if attribute.endswith("}id") and link in targets
    }


def _chunks(archive: zipfile.ZipFile, part: str) -> Iterator[bytes]:
    """A part in pieces that overlap, so that every cell is whole in one of them."""
    with archive.open(part) as stream:
        tail = b""
        while chunk := stream.read(4_000_000):
            yield tail + chunk
            tail = chunk[-20_000:]


def _column(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = 26 * number + letter - ord("A") + 1
    return number


def _survey(archive: zipfile.ZipFile, part: str, source: str) -> dict[tuple[int, int], str]:
    """Check a sheet's extent, and return its cells that hold errors, by row and column."""
    height = width = 0
    marks = {}
    for chunk in _chunks(archive, part):
        if cells := _FILLED.findall(chunk):
            height = max(height, *map(int, {row[:12] for _, row in cells}))
            width = max(width, *map(_column, {letters[:6] for letters, _ in cells}))
            check_cells(source, height, width)
        found = _ERROR.findall(chunk) if b't="e"' in chunk else []
        if b"</f>" in chunk:
            formulas = [tag for tag in _UNCALCULATED.findall(chunk) if b't="str"' not in tag]
            found += [(tag, b"(a formula with no saved value)") for tag in formulas]
        for tag, text in found:
            if at := _REFERENCE.search(tag):
                marks[int(at[2]) - 1, _column(at[1]) - 1] = text.decode(errors="replace")
    return marks


def _rows(book: CalamineWorkbook, name: str, marks: dict[tuple[int, int], str]) -> list[list[Any]]:
    cells = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
    # True equals 1 in Python, and must not be counted as one unit.
    rows = [[str(c).upper() if isinstance(c, bool) else c for c in row] for row in cells]
    for (row, column), text in marks.items():
        if row < len(rows) and column < len(rows[row]):
            rows[row][column] = text
    return rows
