"""Run one function over many items on every core, with a progress bar."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

from joblib import Parallel, delayed, effective_n_jobs

from serialss.runtime import in_batch

Item = TypeVar("Item")
Result = TypeVar("Result")


def parallel_map(
    function: Callable[[Item], Result],
    items: Sequence[Item],
    label: str,
    *,
    jobs: int = -1,
    progress: bool = True,
) -> list[Result]:
    """`[function(item) for item in items]`, on `jobs` processes (-1 for one a core)."""
    return parallel_chunks(partial(_each, function), items, label, jobs=jobs, progress=progress)


def parallel_chunks(
    function: Callable[[Sequence[Item]], list[Result]],
    items: Sequence[Item],
    label: str,
    *,
    jobs: int = -1,
    progress: bool = True,
) -> list[Result]:
    """The same for a `function` that takes a run of neighbouring items and gives a result each."""
    from tqdm.auto import tqdm

    size = min(max(math.ceil(len(items) / (8 * effective_n_jobs(jobs))), 1), 100)
    chunks = [items[start : start + size] for start in range(0, len(items), size)]
    runner = Parallel(n_jobs=jobs if len(chunks) > 1 else 1, return_as="generator")
    results: list[Result] = []
    # In a batch run the bar would be saved in the notebook; `reproduce` shows its own.
    with tqdm(total=len(items), desc=label, leave=False, disable=in_batch() or not progress) as bar:
        for done in runner(delayed(function)(chunk) for chunk in chunks):
            results += done
            bar.update(len(done))
    return results


def _each(function: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    return [function(item) for item in items]
