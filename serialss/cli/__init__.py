"""The `serialss` command. Each command imports what it needs when it runs, so help is instant."""

import io
import sys

import click

from serialss import __version__
from serialss.cli.lab import lab
from serialss.cli.plan import plan
from serialss.cli.reproduce import reproduce


@click.group("serialss", context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="serialss")
def main() -> None:
    """How much safety stock should each stage of a serial production line hold?"""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # On Windows, redirected output is in a code page that may lack a product's name.
        sys.stdout.reconfigure(errors="backslashreplace")


main.add_command(plan)
main.add_command(reproduce)
main.add_command(lab)
