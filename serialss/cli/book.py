"""The commands of the book: `serialss reproduce`, `lab` and `handout`."""

from functools import partial
from pathlib import Path
from typing import Any

import click

from serialss.cli.errors import BAD_INPUT, FAILED, exiting
from serialss.runtime import collection, is_installed

_repeatable = partial(click.option, multiple=True)


@click.command()
@click.option("--out", type=Path, default=".", metavar="DIR", help="The folder (default: here).")
@_repeatable(
    "-p",
    "--parameter",
    nargs=2,
    metavar="NAME VALUE",
    help="Set a notebook parameter, such as seed, mean_demand or sd. Repeatable.",
)
@_repeatable("--chapter", metavar="N", help="Run this chapter. Repeatable.")
@_repeatable(
    "--sweep",
    nargs=2,
    metavar="NAME V1,V2,...",
    help="Run once for each value, and write DIR/sweep.csv and DIR/sweep.html in place of the "
    "report. Repeat it for a grid.",
)
@_repeatable(
    "--format",
    type=click.Choice(["pdf", "svg"], case_sensitive=False),
    help="Save each figure in this format as well as PNG. Repeatable.",
)
def reproduce(out: Path, **options: Any) -> None:
    """Run the notebooks, and write DIR/report.html, DIR/figures/ and DIR/data/."""
    from serialss.presentation.report import build
    from serialss.presentation.report.execution import NotebookFailed
    from serialss.presentation.report.sweep import sweep

    out, given = out.expanduser(), dict(options["parameter"])
    swept = [name for name, _ in options["sweep"]]
    wanted = {"chapters": options["chapter"], "formats": options["format"]}
    with exiting(BAD_INPUT, ValueError, OSError), exiting(FAILED, NotebookFailed):
        if twice := [name for name in swept if name in given or swept.count(name) > 1]:
            raise ValueError(f"{twice[0]} is given twice: put all its values in one --sweep")
        if swept:
            failures = sweep(out, dict(options["sweep"]), given, **wanted)
            click.echo(f"Wrote {out / 'sweep.csv'} and {out / 'sweep.html'}")
            if failures:
                raise NotebookFailed("\n".join([f"{len(failures)} run(s) failed", *failures]))
            return
        findings = build.reproduce(out, given, **wanted)
    click.echo(f"Wrote {out / 'report.html'}, {out / 'figures'} and {out / 'data'}")
    for claim in findings:
        click.echo(f"Finding: it is not true in this run that {claim}", err=True)


@click.command()
@click.argument("folder", metavar="[DIR]", type=Path, required=False)
@click.option("--port", type=click.IntRange(0, 65535), help="Default: 8888, or the next free one.")
@click.option("--no-browser", is_flag=True, help="Print the address without opening a browser.")
def lab(folder: Path | None, port: int | None, no_browser: bool) -> None:
    """Open the notebooks in JupyterLab, on this computer only.

    With DIR, or from an installed package, the notebooks and examples are first copied to DIR
    (default: serialss-notebooks). A file that is already there is never replaced.
    """
    from serialss.presentation.lab import copy_out, serve

    with exiting(BAD_INPUT, OSError):
        folder = folder or (Path("serialss-notebooks") if is_installed() else collection())
        copied, kept = copy_out(folder)
        if copied:
            click.echo(f"Copied {len(copied)} file(s) to {folder}", err=True)
        if kept:
            click.echo(f"Kept your own {', '.join(path.name for path in kept)}", err=True)
    raise SystemExit(serve(folder, port=port, browser=not no_browser))


@click.command()
@click.argument("folder", metavar="DIR", type=Path)
def handout(folder: Path) -> None:
    """Write the chapters to DIR, with a starter cell and its check in place of each solution.

    A file that is already there is never replaced.
    """
    from serialss.presentation.handout import without_solutions
    from serialss.presentation.lab import copy_out

    with exiting(BAD_INPUT, OSError, ValueError):
        written, kept = copy_out(folder.expanduser(), without_solutions)
    click.echo(f"Wrote {len(written)} file(s) to {folder}")
    if kept:
        names = ", ".join(path.name for path in kept)
        click.echo(f"Kept what was there, which may hold solutions: {names}", err=True)
