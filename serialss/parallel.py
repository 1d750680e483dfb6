"""Run one function over many items, on every core or on a Dask cluster."""

import math
import signal
import threading
import warnings
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor
from contextlib import closing, contextmanager
from functools import partial
from multiprocessing import resource_tracker
from typing import Any, TypeVar

from joblib import Parallel, delayed, effective_n_jobs

from serialss.dask_cluster import IN_USE, cluster
from serialss.progress import Progress, counting

__all__ = ["cluster", "parallel_chunks", "parallel_map"]

Item = TypeVar("Item")
Result = TypeVar("Result")


def parallel_map(
    function: Callable[[Item], Result],
    items: Sequence[Item],
    label: str,
    *,
    jobs: int = -1,
    progress: Progress = True,
) -> list[Result]:
    """`[function(item) for item in items]`, on `jobs` processes (-1 for one a core).

    A process that is killed, as for lack of memory, is a `ChildProcessError`.
    """
    return parallel_chunks(partial(_each, function), items, label, jobs=jobs, progress=progress)


def parallel_chunks(
    function: Callable[[Sequence[Item]], list[Result]],
    items: Sequence[Item],
    label: str,
    *,
    jobs: int = -1,
    progress: Progress = True,
) -> list[Result]:
    """The same for a `function` that takes a run of neighbouring items and gives a result each."""
    workers = IN_USE.get()
    width = workers.threads() if workers else effective_n_jobs(jobs)
    size = min(max(math.ceil(len(items) / (8 * width)), 1), 100)
    chunks = [items[start : start + size] for start in range(0, len(items), size)]
    finished = workers.map(function, chunks) if workers else _here(function, chunks, jobs)
    results: dict[int, list[Result]] = {}
    with counting(label, len(items), progress) as advance, closing(finished):
        for index, done in finished:
            results[index] = done
            advance(len(done))
    return [result for index in range(len(chunks)) for result in results[index]]


def _each(function: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    return [function(item) for item in items]


def _here(
    function: Callable[[Item], Result], chunks: Sequence[Item], jobs: int
) -> Generator[tuple[int, Result], None, None]:
    """Each chunk's position and result, from this machine's processes."""
    if len(chunks) < 2 or effective_n_jobs(jobs) == 1:
        yield from enumerate(map(function, chunks))
        return
    results: Any = None
    try:
        with _deaf_to_interrupts():
            results = Parallel(jobs, return_as="generator")(map(delayed(function), chunks))
        yield from enumerate(results)
        results = None
    except BrokenExecutor as error:
        raise ChildProcessError(
            "a worker process was killed, most likely for lack of memory: "
            "try fewer processes, such as --jobs 1"
        ) from error
    finally:
        if results is not None:
            _abandon(results)


def _abandon(results: Generator[Any, None, None]) -> None:
    """Kill the busy workers, with no warning that their results go unused."""
    with warnings.catch_warnings(action="ignore"):
        results.close()
    # This thread frees their queue's locks. An exit would cut it short, and report a leak.
    for thread in threading.enumerate():
        if thread.name == "QueueFeederThread":
            thread.join(timeout=1)


@contextmanager
def _deaf_to_interrupts() -> Iterator[None]:
    """Processes started in the block never see Ctrl-C, at which each would print a traceback."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    resource_tracker.ensure_running()  # Starting it later would lift the mask.
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
