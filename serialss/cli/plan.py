"""`serialss plan`."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from serialss.cli.errors import BAD_INPUT, FAILED, exiting

if TYPE_CHECKING:
    from serialss.planning import Plan

_LINE_OPTIONS = {
    "--order": ("finished-first|process", "Whether the top or the bottom row is finished goods."),
    "--line-sheet": ("SHEET", "The line's sheet in a workbook, by name or position."),
    "--line-encoding": ("NAME", "The line file's encoding, such as cp1252."),
    "--line-decimal": ("point|comma", "The line file's decimal mark."),
}
_HISTORY_OPTIONS = {
    "--layout": ("NAME", "column, long, products-across or periods-across."),
    "--date-column": ("COLUMN", "The history's dates, by header or position."),
    "--product-column": ("COLUMN", "Its products."),
    "--quantity-column": ("COLUMN", "Its quantities."),
    "--forecast-column": ("COLUMN", "Your own forecasts."),
    "--period": ("NAME", "Sum rows into each day, week, month, quarter or year."),
    "--date-order": ("dmy|mdy|ymd", "How to read a date such as 01/02/2024."),
    "--decimal": ("point|comma", "The history's decimal mark."),
    "--encoding": ("NAME", "The history's encoding, such as cp1252."),
    "--sheet": ("SHEET", "The history's sheet in a workbook, by name or position."),
    "--span": ("product|file", "Run each history over its own entries, or the whole file."),
    "--all-days": (None, "Count weekdays that never appear as days with no sales."),
    "--keep-partial": (None, "Keep a first or last period that is only partly covered."),
}


def _reading_options(command: Callable[..., None]) -> Callable[..., None]:
    for flag, (metavar, text) in reversed((_LINE_OPTIONS | _HISTORY_OPTIONS).items()):
        kind: dict[str, Any] = {"metavar": metavar} if metavar else {"is_flag": True}
        command = click.option(flag, help=text, **kind)(command)
    return command


@click.command()
@click.argument("line", type=Path)
@click.option("--demand", type=Path, metavar="FILE", help="The sales history: CSV, TSV or XLSX.")
@click.option("--mean", type=float, metavar="M", help="Mean demand a period, without a history.")
@click.option("--sd", type=float, metavar="S", help="Its standard deviation.")
@click.option("--fill-rate", type=float, metavar="F", help="The share to fill from stock: 0.98.")
@click.option("--shortage-cost", type=float, metavar="X", help="Charged once for each unit short.")
@click.option("--backorder-cost", type=float, metavar="X", help="Per unit owed, every period.")
@click.option("--holdout", type=float, metavar="FRACTION", help="Replay this last share unseen.")
@click.option(
    "--model",
    default="auto",
    metavar="NAME",
    help="auto, normal, gamma, poisson, negative-binomial or empirical.",
)
@click.option(
    "--forecast",
    default="auto",
    metavar="NAME",
    help="What levels follow: auto, none, smoothing, yours or yours-rolling.",
)
@click.option("--json", "as_json", is_flag=True, help="Print JSON in place of the table.")
@click.option("--out", type=Path, metavar="FILE", help="Write the plan as .xlsx or .csv.")
@click.option("--report", type=Path, metavar="FILE", help="Write a self-contained .html page.")
@click.option("--jobs", type=click.IntRange(1), metavar="N", help="Processes (default: all cores).")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
@_reading_options
def plan(
    line: Path,
    demand: Path | None,
    as_json: bool,
    out: Path | None,
    report: Path | None,
    **options: Any,
) -> None:
    """Plan safety stocks for the line in the file LINE, which has a row for each stage.

    Give --demand, or --mean and --sd; and --fill-rate, --shortage-cost or --backorder-cost. The
    options from --order on are needed only where a file leaves a doubt, and a message names them.

    The exit status is 1 if some products could not be planned, and 2 if none could.
    """
    import json
    import sys

    from serialss import planning
    from serialss.planning.saving import SUFFIXES, check_target
    from serialss.presentation.planning import text

    for_line, for_history = _take(options, _LINE_OPTIONS), _take(options, _HISTORY_OPTIONS)
    with exiting(BAD_INPUT, ValueError, OSError):
        if for_history and demand is None:
            flag = next(iter(for_history)).replace("_", "-")
            raise ValueError(f"--{flag} describes a history: give one with --demand")
        for target, suffixes in ((out, SUFFIXES), (report, (".html", ".htm"))):
            if target is not None:
                check_target(target, suffixes, filter(None, (line, demand)))
        lines = planning.read_line(line, **for_line)
        history = None if demand is None else planning.read_history(demand, **for_history)
        result = planning.plan(lines, history, progress=sys.stderr.isatty(), **options)
        for remark in text.remarks(result):
            click.echo(remark, err=True)
        _write(result, out, report)
    click.echo(json.dumps(result.to_dict(), indent=2) if as_json else text.table(result))
    if result.failures:
        raise SystemExit(FAILED)


def _take(options: dict[str, Any], flags: dict[str, Any]) -> dict[str, Any]:
    """Remove these flags from `options`, and return the given ones as keywords of a reader."""
    values = {flag: options.pop(flag[2:].replace("-", "_")) for flag in flags}
    return {
        flag[2:].removeprefix("line-").replace("-", "_"): value
        for flag, value in values.items()
        if value not in (None, False)
    }


def _write(result: "Plan", out: Path | None, report: Path | None) -> None:
    """Write both files, or neither."""
    from contextlib import ExitStack

    from serialss.files import replacing

    with ExitStack() as stack:
        if out is not None:
            result.save(stack.enter_context(replacing(out)))
        if report is not None:
            from serialss.presentation.planning.report import report_page
            from serialss.presentation.report.execution import NotebookFailed

            scratch = stack.enter_context(replacing(report))
            with exiting(BAD_INPUT, NotebookFailed):
                scratch.write_text(report_page(result), encoding="utf-8")
    for path in filter(None, (out, report)):
        click.echo(f"Wrote {path}", err=True)
