"""A Dask cluster that is watched while it works, so that a failure ends in a sentence.

joblib's Dask backend is not used: it waits for ever when the workers die, and passes over a
cluster that has one thread.
"""

import logging
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from queue import Empty, SimpleQueue
from typing import Any, TypeVar

import serialss

Item = TypeVar("Item")
Result = TypeVar("Result")

TO_CONNECT, TO_ANSWER, WITHOUT_WORKERS = 10.0, 30.0, 30.0
"""Seconds to wait: for a connection, for the scheduler's reply, and for a worker to (re)appear."""
IN_USE: ContextVar["Cluster | None"] = ContextVar("cluster", default=None)
# These would log tracebacks of the failures that we put in a sentence.
_LOGGERS = ("distributed", "distributed.client", "tornado", "tornado.application", "asyncio")


class Cluster:
    """The workers of one scheduler."""

    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address

    def threads(self) -> int:
        """How many tasks it can run at once. If it has no workers, this waits a while for one."""
        deadline = time.monotonic() + WITHOUT_WORKERS
        while not (threads := sum(self._threads_by_worker().values())):
            if time.monotonic() > deadline:
                raise ConnectionError(
                    f"the Dask cluster at {self._address} has had no workers for "
                    f"{WITHOUT_WORKERS:.0f} s: start some, or leave out --scheduler"
                )
            time.sleep(0.2)
        return int(threads)

    def map(
        self, function: Callable[[Item], Result], items: Sequence[Item]
    ) -> Generator[tuple[int, Result], None, None]:
        """Each item's position and result, as they finish. A lost worker's items are run again."""
        import cloudpickle  # type: ignore[import-untyped]

        # As bytes, the work is not unpacked by the scheduler, which then needs no serialss.
        tasks = [cloudpickle.dumps((function, item)) for item in items]
        with self._reaching():
            futures = self._client.map(_runner(self._address), tasks, pure=False)
        waiting = {future.key: index for index, future in enumerate(futures)}
        finished: SimpleQueue[Any] = SimpleQueue()
        for future in futures:
            future.add_done_callback(finished.put)
        while waiting:
            try:
                future = finished.get(timeout=1)
            except Empty:
                self.threads()
                continue
            if (outcome := self._outcome(future)) is None:
                future.add_done_callback(finished.put)
                continue
            error, result = cloudpickle.loads(outcome)
            if error is not None:
                raise error
            yield waiting.pop(future.key), result
            future.release()

    def _outcome(self, future: Any) -> bytes | None:
        """What a task returned, or None if that was lost with its worker, or is slow to come."""
        from distributed import KilledWorker

        async def fetch() -> bytes:  # `Future.result` puts no limit on the transfer.
            return await self._client.gather(future, asynchronous=True)

        try:
            with self._reaching(), suppress(TimeoutError):
                return self._client.sync(fetch, callback_timeout=TO_ANSWER)
        except KilledWorker as error:
            raise ConnectionError(
                f"the Dask workers at {self._address} keep dying on the same task, most likely "
                "for lack of memory: give each more, or fewer threads"
            ) from error
        self.threads()
        return None

    def _threads_by_worker(self) -> dict[str, int]:
        with self._reaching():
            if self._client.status != "running":
                raise ConnectionError
            return self._client.nthreads(callback_timeout=TO_ANSWER)

    @contextmanager
    def _reaching(self) -> Iterator[None]:
        """Dask has many ways to say that its scheduler has gone."""
        try:
            yield
        except Exception as error:
            if self._client.status == "running" and not isinstance(error, OSError | CancelledError):
                raise
            raise ConnectionError(
                f"lost the Dask scheduler at {self._address}: start it again, "
                "or leave out --scheduler"
            ) from error


@contextmanager
def cluster(address: str | None) -> Iterator[None]:
    """Send every map in the block to the Dask scheduler at `address`, if there is one.

    A cluster that cannot be reached, or fails on the way, is a `ConnectionError`. Leaving the
    block cancels whatever it still has of ours.
    """
    if address is None:
        yield
        return
    try:
        from distributed import Client
    except ImportError:
        raise ValueError("--scheduler needs the dask extra: pip install distributed") from None
    if not address.strip():
        raise ValueError("--scheduler needs an address, such as tcp://127.0.0.1:8786")
    with ExitStack() as stack:
        for name in _LOGGERS:
            logger = logging.getLogger(name)
            stack.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL + 1)
        try:
            client = Client(address, timeout=TO_CONNECT, set_as_default=False)
        except (OSError, ValueError, RuntimeError) as error:
            raise ConnectionError(
                f"no Dask scheduler answers at {address}: check that it is running, and that "
                f"the address is like tcp://127.0.0.1:8786 ({error})"
            ) from error
        stack.callback(IN_USE.reset, IN_USE.set(Cluster(client, address)))
        try:
            yield
        finally:
            with suppress(Exception):
                client.close(timeout=2)


def _runner(address: str) -> Callable[[bytes], bytes]:
    """What a worker runs, to give an error or a result. A local function needs no serialss."""
    version = serialss.__version__

    def serialss_task(task: bytes) -> bytes:
        import traceback
        from importlib import import_module

        import cloudpickle

        try:
            if (theirs := import_module("serialss").__version__) != version:
                raise ImportError(f"it has serialss {theirs}")
            function, item = cloudpickle.loads(task)
        except (ImportError, AttributeError) as error:
            unfit = f"a Dask worker at {address} cannot run this work ({error})"
            mend = f"install serialss {version} on every worker"
            return cloudpickle.dumps((ConnectionError(f"{unfit}: {mend}"), None))
        try:
            return cloudpickle.dumps((None, function(item)))
        except Exception as error:
            error.add_note(f"On a Dask worker:\n{traceback.format_exc()}")
            return cloudpickle.dumps((error, None))

    return serialss_task
