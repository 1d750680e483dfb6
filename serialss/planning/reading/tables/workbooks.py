"""The sheets of an XLSX, XLS or ODS workbook as cells."""

import io
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from xml.etree import ElementTree

import xlrd
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from ..limits import check_bytes, check_cells
from ..messages import InputError, TooLarge, quote, rows_named
from . import sheet_details
from .table import Table, rectangle

_ZIP, _OLD = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_DAMAGE = (
    *(CalamineError, ElementTree.ParseError, xlrd.XLRDError, xlrd.compdoc.CompDocError),
    *(EOFError, LookupError, OSError, OverflowError, RuntimeError, ValueError),
    *(struct.error, zipfile.BadZipFile, zlib.error),
)


def is_workbook(data: bytes) -> bool:
    """Whether a file begins as a workbook does."""
    return data.startswith((_ZIP, _OLD))


class Workbook:
    """A workbook whose sheets are read one at a time, each behind a check of its size."""

    def __init__(self, data: bytes, source: str) -> None:
        self.data, self.source = data, source
        with self._readable():
            self.details = sheet_details.xls
            if data.startswith(_ZIP):
                self._open_archive()
            self.book = CalamineWorkbook.from_filelike(io.BytesIO(self.data))
        sheets = [s for s in self.book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        self.names = [sheet.name for sheet in sheets]
        self.visible = [s.name for s in sheets if s.visible == SheetVisibleEnum.Visible]

    def _open_archive(self) -> None:
        with zipfile.ZipFile(io.BytesIO(self.data)) as archive:
            check_bytes(self.source, sum(p.file_size for p in archive.infolist()), unpacked=True)
            if archive.testzip():  # This also fails a part that is larger than it declares.
                raise zipfile.BadZipFile
            self.details = (
                sheet_details.ods if "content.xml" in archive.namelist() else sheet_details.xlsx
            )
            if self.details is sheet_details.ods:  # Calamine lays out all its sheets on opening.
                found = sheet_details.ods(self.data, None)
                check_cells(self.source, found.height, found.width)

    @contextmanager
    def _readable(self) -> Iterator[None]:
        try:
            yield
        except InputError:
            raise
        except BaseException as error:  # A panic in calamine is not an `Exception`.
            if not isinstance(error, _DAMAGE) and type(error).__name__ != "PanicException":
                raise
            kind = "a damaged workbook or another kind of archive"
            if self.data.startswith(_OLD):
                kind = "a damaged old XLS workbook, or has a password"
            raise InputError(
                f"{self.source} is {kind}. Open it in a spreadsheet and save it as XLSX or CSV."
            ) from None

    def pick(self, wanted: str, flag: str) -> str:
        """The sheet that an option gives by name, or by position from 1."""
        for name in self.names:
            if name.strip().casefold() == wanted.strip().casefold():
                return name
        if wanted.isdecimal() and 1 <= int(wanted) <= len(self.names):
            return self.names[int(wanted) - 1]
        raise InputError(
            f'{self.source} has no sheet "{wanted}". Give {flag} one of: {", ".join(self.names)}.'
        )

    def read(self, name: str, source: str) -> Table:
        """A sheet's cells, as a person who opened it would see them."""
        with self._readable():
            found = self.details(self.data, name)
            check_cells(self.source, found.height, found.width)
            most = 65_536 if self.details is sheet_details.xls else 1_048_576
            if found.height > most or (found.height == most and found.rows > most / 2):
                raise TooLarge(
                    f"{self.source}: sheet {quote(name)} reaches a sheet's limit of {most:,} rows, "
                    "so later rows may have been lost. Export the data as CSV."
                )
            rows: list[list[Any]] = []
            if self.details is not sheet_details.xls:
                book = self._without_huge_dates() if found.huge else self.book
                rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        # True equals 1 in Python, and must not be counted as one unit.
        rows = [[str(c).upper() if isinstance(c, bool) else c for c in row] for row in rows]
        for (row, column), shown in found.marks.items():
            rows += [[] for _ in range(row + 1 - len(rows))]
            rows[row] += [""] * (column + 1 - len(rows[row]))
            rows[row][column] = shown
        table = Table.of(source, rectangle(rows, self.source), raw=lambda: rows)
        height, width = table.cells.shape
        for top, bottom, column in found.merges:
            for row in range(top + 1, min(bottom + 1, height)):
                if column < width and any(rows[row]):
                    table.cells[row, column] = table.cells[top, column]
                    table.copies.add((row + 1, column + 1))
        if table.copies:
            named = rows_named(sorted({row for row, _ in table.copies}))
            table.notes.append(f"A merged cell was read in each of its rows: {named}.")
        if found.zeros and (found.stale or len(found.zeros) == found.formulas):
            table.notes.append(
                f"Formulas in {rows_named(sorted(set(found.zeros)))} have 0 as their saved value, "
                "and may never have been calculated. Open the workbook, recalculate and save it."
            )
        return table

    def _without_huge_dates(self) -> CalamineWorkbook:
        """The workbook with no format on its huge numbers, which calamine cannot make dates of."""
        copy = io.BytesIO()
        with zipfile.ZipFile(io.BytesIO(self.data)) as old, zipfile.ZipFile(copy, "w") as new:
            for part in old.namelist():
                content = old.read(part)
                if "worksheets/" in part:
                    content = sheet_details.HUGE.sub(rb"\1", content)
                new.writestr(part, content)
        return CalamineWorkbook.from_filelike(io.BytesIO(copy.getvalue()))
