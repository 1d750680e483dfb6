"""How a command ends when it cannot do its job: one sentence and an exit status, no traceback."""

import errno
import mmap
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import click

FAILED, BAD_INPUT = 1, 2
TIME_TO_CLEAN_UP = 10
"""Seconds after a signal in which another is ignored, so that Ctrl-C twice leaves no litter."""

_STOPS = [getattr(signal, n) for n in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, n)]
_ROOM_FOR_A_LIBRARY = 250_000_000


@contextmanager
def exiting(status: int, *kinds: type[Exception]) -> Iterator[None]:
    """Print an error of one of these `kinds`, or a lack of memory, and exit with `status`."""
    try:
        yield
    except Exception as error:
        if _is_lack_of_memory(error):
            message = "ran out of memory: close other programs, or try a smaller job"
        elif isinstance(error, kinds):
            message = str(error)
        else:
            raise
        click.echo(f"error: {message}", err=True)
        raise SystemExit(status) from None


def _is_lack_of_memory(error: Exception) -> bool:
    # A library that cannot be loaded, or a thread that cannot start, has no error of its own.
    if isinstance(error, ImportError | RuntimeError):
        try:
            mmap.mmap(-1, _ROOM_FOR_A_LIBRARY).close()
        except OSError:
            return True
    return isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM


@contextmanager
def stoppable() -> Iterator[None]:
    """Let Ctrl-C, SIGTERM or a closed terminal unwind the block, which then cleans up after itself.

    The exit status is 128 plus the signal's number, as a shell would give.
    """
    received: list[tuple[int, float]] = []

    def stop(number: int, _: object) -> None:
        if not received or time.monotonic() - received[-1][1] > TIME_TO_CLEAN_UP:
            received.append((number, time.monotonic()))
            raise KeyboardInterrupt

    ours = _STOPS if threading.current_thread() is threading.main_thread() else []
    # A signal that is ignored, as under nohup, stays so.
    before = {n: signal.signal(n, stop) for n in ours if signal.getsignal(n) != signal.SIG_IGN}
    try:
        yield
    except BaseException as error:
        # A library may turn the interruption into an error of its own.
        if not received and not isinstance(error, KeyboardInterrupt):
            raise
        number = received[0][0] if received else signal.SIGINT
        with suppress(OSError):
            click.echo(f"Stopped by {signal.Signals(number).name}.", err=True)
        raise SystemExit(128 + number) from None
    finally:
        for each, handler in before.items():
            signal.signal(each, handler)
