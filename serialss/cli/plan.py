"""`serialss plan`."""

import json
import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from serialss.cli.errors import BAD_INPUT, FAILED, exiting
from serialss.files import check_writable, replacing_all
from serialss.progress import now_and_then

if TYPE_CHECKING:
    from serialss.planning import Plan, Reading

_READER_FLAGS = tomllib.loads(Path(__file__).with_name("reader_flags.toml").read_text("utf-8"))


def _reader_options(command: Callable[..., None]) -> Callable[..., None]:
    for name, flag in reversed((_READER_FLAGS["bill"] | _READER_FLAGS["history"]).items()):
        kind = {"metavar": flag["value"]} if "value" in flag else {"is_flag": True}
        repeatable = flag.get("repeatable", False)
        text = f"{flag['help']} Repeatable." if repeatable else flag["help"]
        command = click.option(f"--{name}", multiple=repeatable, help=text, **kind)(command)
    return command


@click.command()
@click.argument("line", type=Path)
@click.option("--demand", type=Path, metavar="FILE", multiple=True, help="A history. Repeatable.")
@click.option("--mean", type=float, metavar="M", help="Mean demand a period, without a history.")
@click.option("--sd", type=float, metavar="S", help="Its standard deviation.")
@click.option("--fill-rate", type=float, metavar="F", help="The share to fill from stock: 0.98.")
@click.option("--shortage-cost", type=float, metavar="X", help="Charged once for each unit short.")
@click.option("--backorder-cost", type=float, metavar="X", help="Per unit owed, every period.")
@click.option("--holdout", type=float, metavar="FRACTION", help="Replay this last share unseen.")
@click.option(
    "--model", metavar="NAME", help="auto, normal, gamma, poisson, negative-binomial or empirical."
)
@click.option(
    "--forecast",
    metavar="NAME",
    help="What levels follow: auto, none, smoothing, adaptive, yours or yours-rolling.",
)
@click.option("--season", type=int, metavar="N", help="Demand repeats every N periods; 1: never.")
@click.option("--apart", is_flag=True, help="Plan each product as if it shared no part.")
@click.option("--since", type=Path, metavar="PLAN", help="Stay near this saved plan; list changes.")
@click.option(
    "--erp", is_flag=True, help="No negative safety stock; a row for each item, to import."
)
@click.option("--check", is_flag=True, help="Show how the files are read, and stop.")
@click.option("--save-recipe", type=Path, metavar="FILE", help="Write all decisions and options.")
@click.option("--recipe", type=Path, metavar="FILE", help="Read and plan as this recipe says.")
@click.option("--details", is_flag=True, help="Print every item, and all about each product.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON in place of the tables.")
@click.option("--out", type=Path, metavar="FILE", help="Write the plan as .xlsx or .csv.")
@click.option("--report", type=Path, metavar="FILE", help="Write a self-contained .html page.")
@click.option("--jobs", type=click.IntRange(1), metavar="N", help="Processes (default: all cores).")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster.")
@_reader_options
def plan(line: Path, check: bool, details: bool, as_json: bool, **options: Any) -> None:
    """Plan safety stocks for the line or the bill of materials in the file LINE.

    Give --demand, or --mean and --sd; and --fill-rate, --shortage-cost or --backorder-cost.
    Products that share a part number are planned together. The options after --scheduler are
    mostly for where a file leaves a doubt, and a message names them. With columns "on hand", "on
    order" and "backlog", the plan says what to start now.

    The exit status is 1 if some products could not be planned, and 2 if none could.
    """
    from serialss import planning
    from serialss.planning.outputs import text

    named = {name: options.pop(name) for name in ("out", "report", "save_recipe")}
    outputs = {name: path.expanduser() for name, path in named.items() if path}
    with exiting(BAD_INPUT, ValueError, OSError):
        inputs = [line, *options["demand"], *options["forecast_file"]]
        inputs += [options[name] for name in ("items", "since", "recipe") if options[name]]
        _check_outputs(outputs, [Path(path).expanduser() for path in inputs])
        with now_and_then(lambda: "Reading"):
            reading = _read(line, options)
        if check:
            shown = json.dumps(reading.to_dict(), indent=2) if as_json else reading.describe(True)
            click.echo(shown)
            _write(outputs, reading)
            if reading.failures:
                raise SystemExit(FAILED if reading.pairing.tasks else BAD_INPUT)
            return
        if told := reading.describe():
            click.echo(told, err=True)
        result = planning.plan(reading, scheduler=options["scheduler"], progress="auto", today=True)
        for remark in text.remarks(result):
            if remark not in told and remark not in reading.notes:  # It was printed above.
                click.echo(remark, err=True)
        _write(outputs, reading, result)
    click.echo(json.dumps(result.to_dict(), indent=2) if as_json else text.table(result, details))
    if result.failures or (result.today and result.today.failures):
        raise SystemExit(FAILED)


def _read(line: Path, options: dict[str, Any]) -> "Reading":
    from serialss import planning

    given = {name: it for name, it in options.items() if it not in (None, ()) and it is not False}

    def keywords_of(reader: str) -> dict[str, Any]:
        names = [flag.replace("-", "_") for flag in _READER_FLAGS[reader]]
        return {name.removeprefix("line_"): given.pop(name) for name in names if name in given}

    demand, recipe = list(given.pop("demand", ())), given.get("recipe")
    bill = planning.read_bill(line, recipe=recipe, **keywords_of("bill"))
    for_history = keywords_of("history")
    if not demand and bill.needs_period and "period" in for_history:
        given["period"] = for_history.pop("period")
    if not demand and for_history:
        flag = next(iter(for_history)).replace("_", "-")
        raise ValueError(f"--{flag} describes a history: give one with --demand")
    history = planning.read_history(demand, recipe=recipe, **for_history) if demand else None
    return planning.check(bill, history, **given)


def _check_outputs(outputs: dict[str, Path], inputs: list[Path]) -> None:
    """Refuse outputs that could not be written, or are one of the `inputs`, or each other."""
    from serialss.planning.outputs.writers import SUFFIXES, check_target

    for name, suffixes in (("out", SUFFIXES), ("report", (".html", ".htm"))):
        if name in outputs:
            check_target(outputs[name], suffixes, inputs)
    check_writable(outputs.values(), inputs)


def _write(outputs: dict[str, Path], reading: "Reading", plan: "Plan | None" = None) -> None:
    """Write all the files, or none. With no plan, there is only the recipe."""
    outputs = {name: path for name, path in outputs.items() if plan or name == "save_recipe"}
    paths = list(outputs.values())
    check_writable(paths, reading.sources)
    with now_and_then(lambda: f"Writing {' and '.join(map(str, paths))}"):
        page = _page(plan) if plan and "report" in outputs else ""
        with replacing_all(paths) as scratches:
            for name, scratch in zip(outputs, scratches, strict=True):
                if plan and name == "out":
                    plan.save(scratch)
                else:
                    text = page if name == "report" else reading.recipe.to_toml()
                    scratch.write_text(text, encoding="utf-8")
    for path in paths:
        click.echo(f"Wrote {path}", err=True)


def _page(plan: "Plan") -> str:
    from serialss.planning.outputs.report import report_page
    from serialss.presentation.report.execution import NotebookFailed

    with exiting(BAD_INPUT, NotebookFailed):
        return report_page(plan)
