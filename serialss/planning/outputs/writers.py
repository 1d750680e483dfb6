"""Writing a plan for a spreadsheet. Users' text stays text, and never becomes a formula."""

import csv
from collections.abc import Iterable
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING, Any

from serialss.files import check_writable, replacing
from serialss.planning.outputs import sheets
from serialss.planning.outputs.sheets import Row

if TYPE_CHECKING:
    from serialss.planning.results import Plan

SUFFIXES = (".csv", ".xlsx")
SHEET_ROWS = 1_048_576
_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")


def check_target(path: Path, suffixes: tuple[str, ...], sources: Iterable[Path]) -> None:
    """Refuse an input by any of its names, a file of the wrong kind, or one we cannot write."""
    try:
        check_writable([path], sources)
    except IsADirectoryError as error:
        raise ValueError(str(error)) from None
    if path.suffix.lower() not in suffixes:
        raise ValueError(f"cannot write {path}: give a name that ends in {' or '.join(suffixes)}")


def save(plan: "Plan", path: Path, sources: Iterable[Path]) -> None:
    """Write a plan as the kind of file that `path` names."""
    path = path.expanduser()
    check_target(path, SUFFIXES, sources)
    with replacing(path) as scratch:
        (_write_csv if path.suffix.lower() == ".csv" else _write_xlsx)(plan, scratch)


def _write_csv(plan: "Plan", path: Path) -> None:
    rows = sheets.erp_rows(plan) if plan.erp else sheets.flat_rows(plan)
    # Without the byte-order mark, Excel reads UTF-8 as the local code page.
    with path.open("w", newline="", encoding="utf-8-sig") as file:
        writer = csv.DictWriter(file, list(rows[0]) if rows else ["item", "safety_stock"])
        writer.writeheader()
        writer.writerows({key: _csv_cell(value) for key, value in row.items()} for row in rows)


def _csv_cell(value: object) -> object:
    if isinstance(value, float):
        return f"{value:.12g}"
    if isinstance(value, str) and value.lstrip().startswith(_FORMULA_STARTS):
        return f"'{value}"
    return value


def _write_xlsx(plan: "Plan", path: Path) -> None:
    import xlsxwriter

    tables = {
        "Import": sheets.erp_rows(plan) if plan.erp else [],
        "Stages": sheets.stage_rows(plan),
        "Products": sheets.product_rows(plan),
        "Notes": sheets.note_rows(plan),
        "Coming runs": sheets.coming_rows(plan),
        "Changes": sheets.change_rows(plan),
    }
    buffer = BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        for name, rows in tables.items():
            if len(rows) >= SHEET_ROWS:
                raise ValueError(
                    f"the sheet {name} would have {len(rows):,} rows under its header, and a "
                    f"workbook holds {SHEET_ROWS - 1:,}: write a .csv file, or use --json"
                )
            if rows:
                _write_sheet(book, name, rows)
    path.write_bytes(buffer.getvalue())


def _write_sheet(book: Any, name: str, rows: list[Row]) -> None:
    sheet = book.add_worksheet(name)
    bold = book.add_format({"bold": True})
    share, amount = (book.add_format({"num_format": code}) for code in ("0.00%", "#,##0.00"))
    for column, key in enumerate(rows[0]):
        sheet.write_string(0, column, key, bold)
        width = len(key)
        for index, value in enumerate((row[key] for row in rows), 1):
            if isinstance(value, str):
                _write_text(sheet, index, column, value, book)
                width = max(width, len(value))
            elif value is not None:
                look = share if key.endswith(("fill_rate", "service_change", "target")) else amount
                sheet.write_number(index, column, value, None if isinstance(value, int) else look)
        sheet.set_column(column, column, min(max(width, 9) + 3, 120))
    sheet.freeze_panes(1, 1)
    sheet.autofilter(0, 0, len(rows), len(rows[0]) - 1)


def _write_text(sheet: Any, row: int, column: int, text: str, book: Any) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for its own rich-text markup, and copy it out unescaped.
        sheet.write_rich_string(row, column, text[:1], book.add_format(), text[1:])
    else:
        sheet.write_string(row, column, text)
