"""What calamine does not tell about a sheet: its size, errors, formulas, per cents and merges.

It gives an error, or a formula with no saved value, as an empty cell, which would pass for a
period with no sales; and it gives 25% as 0.25.
"""

import io
import re
import zipfile
from dataclasses import dataclass, field
from xml.etree import ElementTree

import xlrd

UNSAVED = "(a formula with no saved value)"
_FILLED = re.compile(rb"""\br=["']([A-Z]{1,6})(\d{1,12})["'][^>/]*>""")
_SUSPECT = re.compile(rb"""["']e["']|[<:]f[\s>/]|>\d{16}|\x00|[<:]c(?:>|\s(?!r="))""")
_MERGE = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3})(\d{1,7}):[A-Z]+(\d{1,7})["']""")
_FORMULA = rb"(?:<(?:\w+:)?f[^<]*(?:</(?:\w+:)?f>)?)?"
_LONG_VALUE = rb"<(?:\w+:)?v>\s*-?(?:\d{7}|[\d.]+[eE]\+?\d)"
HUGE = re.compile(rb"""\ss=["']\d+["']([^>]*>\s*%b\s*%b)""" % (_FORMULA, _LONG_VALUE))
"""A cell's style, and after it the rest of the cell if its number is a million or more."""


@dataclass
class Details:
    """A sheet's extent, and the text that some of its cells should have, by row and column."""

    height: int = 0
    width: int = 0
    rows: int = 0  # About how many are filled.
    marks: dict[tuple[int, int], object] = field(default_factory=dict)
    merges: list[tuple[int, int, int]] = field(default_factory=list)  # Top, bottom and column.
    huge: bool = False  # Some formatted number is too large to be a date or a duration.
    formulas: int = 0
    zeros: list[int] = field(default_factory=list)  # The row of each formula saved as 0.
    stale: bool = False  # The workbook asks to be recalculated on opening.

    def see(self, row: int, column: int, value: str, shown: str, *, formula: bool) -> None:
        """Record a cell. `shown` is "error", "text", "%", "hours" or "" for a plain number."""
        self.height, self.width = max(self.height, row + 1), max(self.width, column + 1)
        self.formulas += formula
        if shown == "error" or (formula and not value and shown != "text"):
            self.marks[row, column] = value or (UNSAVED if formula else "#ERROR")
        elif value and shown != "text":
            if formula and float(value) == 0:
                self.zeros.append(row + 1)
            if shown:
                scale, unit = (100, "%") if shown == "%" else (24, " hours")
                self.marks[row, column] = f"{float(value) * scale:.12g}{unit}"
            elif value.isdecimal() and len(value) > 15:  # More digits than a float keeps.
                self.marks[row, column] = value


def _shown(code: str) -> str:
    code = re.sub(r'"[^"]*"|\\.', "", code)
    return "%" if "%" in code else "hours" if re.match(r"(?i)\[[hms]+\]", code) else ""


def _column(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(letters[::-1])) - 1


def _local(element: ElementTree.Element) -> dict[str, str]:
    return {name.rpartition("}")[2]: value for name, value in element.attrib.items()}


def xlsx(data: bytes, name: str | None) -> Details:
    """The details of a sheet of an XLSX workbook."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        link = {s.get("name"): _local(s)["id"] for s in book.iterfind(".//{*}sheet")}[name]
        target = {each.attrib["Id"]: each.attrib["Target"] for each in links}[link]
        part = "xl/" + target.lstrip("/").removeprefix("xl/")
        styles = []
        if "xl/styles.xml" in archive.namelist():
            sheet = ElementTree.fromstring(archive.read("xl/styles.xml"))
            codes = {"9": "%", "10": "%", "46": "[h]"}
            for each in sheet.iterfind("{*}numFmts/*"):
                codes[each.attrib["numFmtId"]] = each.attrib["formatCode"]
            formats = sheet.iterfind("{*}cellXfs/*")
            styles = [_shown(codes.get(each.get("numFmtId", ""), "")) for each in formats]
        found = Details(stale=book.find("{*}calcPr[@fullCalcOnLoad]") is not None)
        suspect, tail = any(styles), b""
        with archive.open(part) as stream:  # A quick look spares most sheets from being parsed.
            while chunk := stream.read(4_000_000):
                chunk, tail = tail + chunk, chunk[-200:]
                suspect = suspect or bool(_SUSPECT.search(chunk))
                found.huge = found.huge or bool(HUGE.search(chunk))
                for letter, top, bottom in _MERGE.findall(chunk):
                    found.merges.append((int(top) - 1, int(bottom) - 1, _column(letter.decode())))
                if cells := _FILLED.findall(chunk):
                    letters, rows = map(set, zip(*cells, strict=True))
                    found.height = max(found.height, *map(int, rows))
                    found.width = max(found.width, *(_column(c.decode()) + 1 for c in letters))
                    found.rows += len(rows)
        if suspect:
            with archive.open(part) as stream:
                _parse_xlsx(stream, styles, found)
    return found


def _parse_xlsx(stream: object, styles: list[str], found: Details) -> None:
    row = -1
    for _, element in ElementTree.iterparse(stream):  # type: ignore[call-overload]
        if element.tag.rpartition("}")[2] != "row":
            continue
        row, column, space = int(element.get("r", row + 2)) - 1, -1, element.tag[:-3]
        for cell in element:
            at = cell.get("r")
            column = _column(at.rstrip("0123456789")) if at else column + 1
            if len(cell) or cell.get("t") == "e":
                kind, value = cell.get("t", "n"), cell.findtext(f"{space}v")
                style = styles[int(cell.get("s", 0))] if styles else ""
                shown = {"e": "error", "n": style}.get(kind, "text")
                if value is None and kind not in ("e", "inlineStr"):
                    shown = ""
                formula = cell.find(f"{space}f") is not None
                found.see(row, column, (value or "").strip(), shown, formula=formula)
        element.clear()


def ods(data: bytes, name: str | None) -> Details:
    """The details of a sheet of an ODS workbook or, with no name, the extent of them all."""
    found, row, sheet = Details(), 0, None
    with zipfile.ZipFile(io.BytesIO(data)) as archive, archive.open("content.xml") as stream:
        for event, element in ElementTree.iterparse(stream, ("start", "end")):
            if event == "start" and element.tag.endswith("}table"):
                row, sheet = 0, _local(element).get("name")
            if event == "start" or not element.tag.endswith("}table-row"):
                continue
            down, column = int(_local(element).get("number-rows-repeated", 1)), 0
            for cell in element if name in (None, sheet) else ():
                about, words = _local(cell), "".join(cell.itertext()).strip()
                across, kind = int(about.get("number-columns-repeated", 1)), about.get("value-type")
                value, formula = about.get("value", ""), "formula" in about
                shown = "%" if kind == "percentage" else "" if value or not kind else "text"
                if kind == "error" or (formula and words.startswith(("#", "Err:"))):
                    value, shown = words, "error"
                if name and (spanned := int(about.get("number-rows-spanned", 0))):
                    found.merges.append((row, row + spanned - 1, column))
                if kind or formula:
                    found.see(row + down - 1, column + across - 1, "", "text", formula=False)
                    for step in range(down * across if name else 0):
                        at = row + step // across, column + step % across
                        found.see(*at, value, shown, formula=formula)
                column += across
            row, found.rows = row + down, found.rows + 1
            element.clear()
    return found


def xls(data: bytes, name: str | None) -> Details:
    """The details of a sheet of an old XLS workbook, with every cell among the marks."""
    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, on_demand=True, logfile=io.StringIO()
    )
    sheet = book.sheet_by_name(name)
    styles = [_shown(book.format_map[each.format_key].format_str or "") for each in book.xf_list]
    found = Details(merges=[(top, end - 1, column) for top, end, column, _ in sheet.merged_cells])
    for row, cells in enumerate(sheet.get_rows()):
        found.rows += 1
        for column, cell in enumerate(cells):
            value, shown = "", "text"
            if cell.ctype == xlrd.XL_CELL_ERROR:
                value, shown = xlrd.error_text_from_code.get(cell.value, ""), "error"
            elif cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
                value, shown = repr(cell.value), styles[cell.xf_index]
            if cell.ctype not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                found.marks[row, column] = _xls_value(cell, book.datemode)
                # Only a formula saves empty text, and writers that do not calculate leave that.
                unsaved = cell.value == ""
                found.see(row, column, value, "" if unsaved else shown, formula=unsaved)
    return found


def _xls_value(cell: xlrd.sheet.Cell, mode: int) -> object:
    if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 2_900_000:
        moment = xlrd.xldate_as_datetime(cell.value, mode)
        return moment if cell.value >= 1 else moment.time()
    return str(bool(cell.value)).upper() if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value
