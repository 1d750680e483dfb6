"""The `serialss` command. Each command imports what it needs when it runs, so help is instant."""

import io
import sys
from typing import Any

import click

from serialss import __version__
from serialss.cli.book import handout, lab, reproduce
from serialss.cli.errors import BAD_INPUT, exiting, stoppable
from serialss.cli.plan import plan


class _Program(click.Group):
    """Every command can be stopped cleanly, and says so if it runs out of memory."""

    def invoke(self, ctx: click.Context) -> Any:
        with stoppable(), exiting(BAD_INPUT):
            return super().invoke(ctx)


@click.group("serialss", cls=_Program, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="serialss")
def main() -> None:
    """How much safety stock should each stage of a serial production line hold?"""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # On Windows, redirected output is in a code page that may lack a product's name.
        sys.stdout.reconfigure(errors="backslashreplace")


for _command in (plan, reproduce, lab, handout):
    main.add_command(_command)
