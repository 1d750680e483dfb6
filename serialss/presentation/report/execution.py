"""Execute one notebook with papermill, and clear it of all that differs between runs."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import nbformat
import papermill
from nbformat import NotebookNode

from serialss.presentation.report.kernel import BatchKernelManager

CELL_TIMEOUT = 900
"""Seconds. papermill would otherwise wait for ever on a cell that hangs."""


class NotebookFailed(RuntimeError):
    """A notebook raised an error, failed a check or timed out."""


def read(path: Path) -> NotebookNode:
    """The notebook at `path`."""
    try:
        return nbformat.read(path, as_version=4)
    except (ValueError, nbformat.ValidationError) as error:
        raise NotebookFailed(f"{path.name} is not a readable notebook: {error}") from error


def execute(
    path: Path, parameters: Mapping[str, Any], *, folder: Path, progress: bool = False
) -> NotebookNode:
    """Run the notebook at `path` in a fresh kernel whose working folder is `folder`."""
    bar = {"desc": path.stem, "leave": False, "disable": None}
    try:
        notebook = papermill.execute_notebook(
            read(path),
            None,
            parameters=dict(parameters),
            kernel_name="python3",
            progress_bar=bar if progress else False,
            request_save_on_cell_execute=False,
            execution_timeout=CELL_TIMEOUT,
            kernel_manager_class=BatchKernelManager,
            resources={"metadata": {"path": str(folder)}},
            record_timing=False,
        )
    except papermill.PapermillExecutionError as error:
        cause = re.sub(r"\x1b\[[\d;]*m", "", f"{error.ename}: {error.evalue}")
        raise NotebookFailed(f"{path.name} failed in cell [{error.exec_count}]: {cause}") from error
    except NotebookFailed:
        raise
    except (TimeoutError, RuntimeError) as error:
        raise NotebookFailed(f"{path.name} did not finish: {error}") from error
    return _cleaned(notebook)


def _cleaned(notebook: NotebookNode) -> NotebookNode:
    notebook.metadata = {
        "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
        "language_info": {"name": "python"},
    }
    for cell in notebook.cells:
        kept = {key: cell.metadata.get(key) for key in ("tags", "jupyter")}
        cell.metadata = {key: value for key, value in kept.items() if value}
    return notebook
