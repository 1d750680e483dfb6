"""`serialss reproduce`."""

from pathlib import Path

import click

from serialss.cli.errors import BAD_INPUT, FAILED, exiting


@click.command()
@click.option(
    "--out", type=Path, default=".", metavar="DIR", help="The folder to write to (default: here)."
)
@click.option(
    "-p",
    "--parameter",
    "parameters",
    nargs=2,
    multiple=True,
    metavar="NAME VALUE",
    help="Set a notebook parameter, such as seed or mean_demand. May be repeated.",
)
def reproduce(out: Path, parameters: tuple[tuple[str, str], ...]) -> None:
    """Run every notebook, and write DIR/report.html and DIR/figures/."""
    from serialss.presentation.report import build
    from serialss.presentation.report.execution import NotebookFailed

    with exiting(BAD_INPUT, ValueError, OSError), exiting(FAILED, NotebookFailed):
        click.echo(f"Wrote {build.reproduce(out, dict(parameters))} and {out / 'figures'}")
