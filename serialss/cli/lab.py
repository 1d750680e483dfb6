"""`serialss lab`."""

from pathlib import Path

import click

from serialss.cli.errors import BAD_INPUT, exiting


@click.command()
@click.argument("folder", metavar="[DIR]", type=Path, required=False)
@click.option(
    "--port", type=click.IntRange(0, 65535), help="The port (default: 8888, or the next)."
)
@click.option("--no-browser", is_flag=True, help="Print the address without opening a browser.")
def lab(folder: Path | None, port: int | None, no_browser: bool) -> None:
    """Open the notebooks in JupyterLab, on this computer only.

    With DIR, or from an installed package, the notebooks and examples are first copied to DIR
    (default: serialss-notebooks). A file that is already there is never replaced.
    """
    from serialss.presentation.lab import copy_out, serve
    from serialss.runtime import collection, is_installed

    with exiting(BAD_INPUT, OSError):
        folder = folder or (Path("serialss-notebooks") if is_installed() else collection())
        copied, kept = copy_out(folder)
        if copied:
            click.echo(f"Copied {len(copied)} file(s) to {folder}", err=True)
        if kept:
            click.echo(f"Kept your own {', '.join(path.name for path in kept)}", err=True)
    raise SystemExit(serve(folder, port=port, browser=not no_browser))
