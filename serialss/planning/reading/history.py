"""Reading a history of demand."""

from dataclasses import replace
from pathlib import Path

from .entries import read_entries
from .files import Purpose, open_table
from .headers import DESCRIPTIVE, HISTORY, LINE, meaning, words
from .layouts import Layout, find_layout
from .messages import InputError, quote
from .numbers import is_number
from .options import Options
from .series import History, build_history
from .table import Table
from .timeline import make_timeline


def read_history(
    path: str | Path,
    *,
    layout: str | None = None,
    date_column: str | int | None = None,
    product_column: str | int | None = None,
    quantity_column: str | int | None = None,
    forecast_column: str | int | None = None,
    period: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    span: str | None = None,
    all_days: bool = False,
    keep_partial: bool = False,
) -> History:
    """Read each product's demand from a CSV, TSV or XLSX file.

    The options are needed only where the file leaves a doubt; `InputError` then names one.

    Args:
        layout: "column", "long", "products-across" or "periods-across".
        date_column, product_column, quantity_column, forecast_column: a header, or a position
            counted from 1.
        period: "day", "week", "month", "quarter" or "year", to sum dated rows into.
        date_order: "dmy", "mdy" or "ymd".
        decimal: "point" or "comma".
        encoding: of a text file, such as "cp1252".
        sheet: of a workbook, by name or by position counted from 1.
        span: "product" runs each series from its first entry to its last; "file" runs all of
            them over the whole file, with zeros. By default a series starts at its first entry,
            and ends at its last in a wide table or at the file's last period in a long one.
        all_days: count days of the week that never appear as days with no sales.
        keep_partial: keep a first or last period that the dates cover only in part.
    """
    options = Options(
        layout=layout,
        date_column=date_column,
        product_column=product_column,
        quantity_column=quantity_column,
        forecast_column=forecast_column,
        period=period,
        date_order=date_order,
        decimal=decimal,
        span=span,
        all_days=all_days,
        keep_partial=keep_partial,
    )
    names = ("sales", "demand", "history", "sales history", "demand history")
    purpose = Purpose(HISTORY, "--", names, _could_be_history, layout == "products-across")
    table = open_table(path, purpose, sheet, encoding, decimal)
    if _is_line(table):
        raise InputError(f"{table.source} describes a line, not demand. Give the sales history.")
    found = find_layout(table, options)
    entries = read_entries(table, found, options)
    timeline = make_timeline(entries.dates, period, all_days, table.source)
    long = found.name == "long" and bool(found.when)
    history = build_history(entries, timeline, options, table.source, long=long)
    summary, *details = history.notes
    notes = (summary, _describe(table, found), *table.notes, *entries.dates.notes, *details)
    return replace(history, notes=notes, path=Path(path).resolve())


def _is_line(table: Table) -> bool:
    return {"lead_time", "holding_cost", "interval"} <= {meaning(h, LINE) for h in table.header}


def _could_be_history(table: Table) -> bool:
    """Whether a sheet has figures other than prices, costs and stocks."""
    columns = [c for c, name in enumerate(table.header) if not DESCRIPTIVE.fullmatch(words(name))]
    columns = [c for c in columns[:100] if meaning(table.header[c]) != "product"]
    return not _is_line(table) and sum(map(is_number, table.cells[:100, columns].ravel())) > 2


def _describe(table: Table, layout: Layout) -> str:
    first, last = (quote(table.name(layout.values[end])) for end in (0, -1))
    parts = [f"quantities from {first}" + (f" to {last}" if len(layout.values) > 1 else "")]
    for what, columns in (
        ("products", [] if layout.product is None else [layout.product]),
        ("dates", list(layout.when.values())),
        ("forecasts", list(layout.forecasts.values())),
    ):
        if columns:
            parts.append(f"{what} from {table.names(columns)}")
    return f"Layout {layout.name}: {', '.join(parts)}."
