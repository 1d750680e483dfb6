"""How a command ends when it cannot do its job: one sentence and an exit status, no traceback."""

from collections.abc import Iterator
from contextlib import contextmanager

import click

FAILED, BAD_INPUT = 1, 2


@contextmanager
def exiting(status: int, *kinds: type[Exception]) -> Iterator[None]:
    """Print an error of one of these `kinds`, and exit with `status`."""
    try:
        yield
    except kinds as error:
        click.echo(f"error: {error}", err=True)
        raise SystemExit(status) from None
