"""Execute notebooks with papermill, and clear them of all that differs between runs.

Each runs in a thread. The main thread only waits, so Ctrl-C never lands inside Jupyter's client.
"""

import logging
import re
from collections.abc import Generator, Mapping, Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from importlib import import_module
from pathlib import Path
from tempfile import mkdtemp
from threading import Event
from time import perf_counter
from typing import Any, NamedTuple

import nbformat
import papermill
from nbformat import NotebookNode

from serialss.presentation.report.kernel import BatchKernelManager, batch_kernel

CELL_TIMEOUT = 900
"""Seconds. papermill would otherwise wait for ever on a cell that hangs."""
START_TIMEOUT, STARTS = 60, 3
"""Seconds for a kernel to start, and how many times to try."""
OUTPUT_TIMEOUT = 120
"""Seconds for a finished cell's output to arrive. The default, 4, fails on a busy machine."""
COPY = "\nThe notebook, as far as it ran, is "
_COLOUR = re.compile(r"\x1b\[[\d;]*m")

# Without a handler, what papermill logs of a failure would be printed beside our own sentence.
logging.getLogger("papermill").addHandler(logging.NullHandler())


class NotebookFailed(RuntimeError):
    """A notebook raised an error, failed a check or timed out."""


def read(path: Path) -> NotebookNode:
    """The notebook at `path`."""
    try:
        return nbformat.read(path, as_version=4)
    except (ValueError, nbformat.ValidationError) as error:
        raise NotebookFailed(f"{path.name} is not a readable notebook: {error}") from error


class Run(NamedTuple):
    """A notebook, its parameters, its progress bar's label, and its working folder."""

    path: Path
    parameters: Mapping[str, Any]
    label: str = ""
    folder: Path = Path()


def execute(path: Path, parameters: Mapping[str, Any], *, folder: Path) -> NotebookNode:
    """Run the notebook at `path` in a fresh kernel whose working folder is `folder`."""
    ((_, outcome, _),) = execute_all([Run(path, parameters, folder=folder)])
    if isinstance(outcome, NotebookFailed):
        raise outcome
    return outcome


def execute_all(
    runs: Sequence[Run], at_once: int = 1, settings: Mapping[str, Any] | None = None
) -> Generator[tuple[Run, NotebookNode | NotebookFailed, float], None, None]:
    """Start the runs in order, and give each as it ends, with its outcome and its seconds.

    `settings` go in the kernels' environment. Closing the generator stops those that are left.
    """
    stop = Event()
    # On a new machine each kernel would build the font cache, and say so in its notebook.
    import_module("matplotlib.font_manager")

    def timed(run: Run) -> tuple[Run, NotebookNode | NotebookFailed, float]:
        began = perf_counter()
        return run, _outcome(run, stop, settings or {}), perf_counter() - began

    pool = ThreadPoolExecutor(at_once)
    try:
        waiting = {pool.submit(timed, run) for run in runs}
        while waiting:
            # With no time-out, Windows would not deliver Ctrl-C.
            done, waiting = wait(waiting, 0.5, FIRST_COMPLETED)
            yield from (future.result() for future in done)
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)


def _outcome(run: Run, stop: Event, settings: Mapping[str, Any]) -> NotebookNode | NotebookFailed:
    """The executed notebook, or why it failed. Until a cell has run, it is safe to try again."""
    name, source, cause = run.path.name, read(run.path), "the run was stopped"
    started: list[NotebookNode] = []
    bar = {"desc": run.label, "leave": False, "disable": None}
    for tries in range(STARTS):
        if stop.wait(tries / 2):
            break
        # The last try is by TCP, in case this disk cannot hold a socket.
        with batch_kernel(stop, settings, ports=tries == STARTS - 1) as kernel:
            try:
                notebook = papermill.execute_notebook(
                    source,
                    None,
                    parameters=dict(run.parameters),
                    kernel_name="python3",
                    km=kernel,
                    progress_bar=bar if run.label else False,
                    request_save_on_cell_execute=False,
                    start_timeout=START_TIMEOUT,
                    execution_timeout=CELL_TIMEOUT,
                    iopub_timeout=OUTPUT_TIMEOUT,
                    on_notebook_start=lambda notebook: started.append(notebook),
                    resources={"metadata": {"path": str(run.folder)}},
                    record_timing=False,
                )
                return _cleaned(notebook)
            except Exception as error:
                if started:
                    copy = "" if stop.is_set() else _keep(started[0], name)
                    return NotebookFailed(f"{name} {_cause(error, kernel)}{copy}")
                cause = kernel.last_words() or str(error)
    return NotebookFailed(f"{name} did not run: no kernel started in {STARTS} tries ({cause})")


def _cause(error: Exception, kernel: BatchKernelManager) -> str:
    if isinstance(error, papermill.PapermillExecutionError):
        if error.ename.endswith("MemoryError"):
            return f"ran out of memory in cell [{error.exec_count}]"
        cause = _COLOUR.sub("", f"{error.ename}: {error.evalue}")
        lines = re.findall(r"-> \d+ +(assert .*)", _COLOUR.sub("", "\n".join(error.traceback)))
        if error.ename == "AssertionError" and lines:
            cause = f"a check of the mathematics does not hold: {error.evalue or lines[-1]}"
        return f"failed in cell [{error.exec_count}]: {cause}"
    if kernel.was_killed():
        return "did not finish: its kernel was killed, most likely for lack of memory"
    return f"did not finish: {error}"


def _keep(notebook: NotebookNode, name: str) -> str:
    """Save a failed notebook apart from the user's files, and give a line that says where."""
    try:
        path = Path(mkdtemp(prefix="serialss-failed-"), name)
        path.write_text(nbformat.writes(_cleaned(notebook)), encoding="utf-8")
    except OSError:
        return ""
    return f"{COPY}{path}"


def _cleaned(notebook: NotebookNode) -> NotebookNode:
    notebook.metadata = {
        "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
        "language_info": {"name": "python"},
    }
    for cell in notebook.cells:
        kept = {key: cell.metadata.get(key) for key in ("tags", "jupyter", "slideshow")}
        cell.metadata = {key: value for key, value in kept.items() if value}
    return notebook
