"""`serialss reproduce`: run every chapter, then write the report and the figures together."""

import platform
import shutil
import sys
import time
from base64 import b64decode
from collections.abc import Iterable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import ExitStack
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from joblib import cpu_count
from nbformat import NotebookNode
from tqdm import tqdm

from serialss.files import replacing
from serialss.presentation.report import execution, pages, parameters
from serialss.presentation.scorecard import MIME_TYPE
from serialss.runtime import collection

TITLE = "Safety stock in serial production lines"
_LIBRARIES = ("serialss", "numpy", "scipy", "pandas", "matplotlib", "seaborn", "papermill")


def reproduce(
    out: Path, given: Mapping[str, str] | None = None, *, root: Path | None = None
) -> Path:
    """Write `out`/report.html and `out`/figures/, or nothing at all if any notebook fails.

    `given` sets parameters from their texts. `root` holds the `notebooks` and `examples` folders.
    """
    root = root or collection()
    paths = sorted((root / "notebooks").glob("*.ipynb"))
    defaults: dict[str, Any] = {}
    for path in paths:
        defaults |= parameters.declared(execution.read(path))
    changed = parameters.parsed(given or {}, defaults)
    for folder in (out, out / "figures"):
        if folder.exists() and not folder.is_dir():
            raise NotADirectoryError(f"{folder} is a file: give another folder")
    notebooks = run_all(paths, changed)
    checks: dict[str, list[dict[str, str]]] = {}
    for output in _outputs(notebooks.values()):
        for check in output.get("data", {}).get(MIME_TYPE, {}).get("checks", ()):
            checks.setdefault(check["source"], []).append(check)
    html = pages.page(
        "report.html",
        title=TITLE,
        chapters=[pages.chapter(name, nb, others=notebooks) for name, nb in notebooks.items()],
        checks=checks,
        parameters=dict(sorted((defaults | changed).items())),
        changed=changed,
        versions={"Python": platform.python_version()} | {n: version(n) for n in _LIBRARIES},
    )
    report = out / "report.html"
    write_all({report: html.encode()} | figures(notebooks.values(), out / "figures"))
    return report


def run_all(paths: Sequence[Path], values: Mapping[str, Any]) -> dict[str, NotebookNode]:
    """Execute the notebooks side by side, in a scratch copy of their folder and the examples."""
    if not paths:
        raise FileNotFoundError("there are no notebooks to run: install serialss again")
    with TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        folder, examples = Path(scratch, "notebooks"), paths[0].parent.parent / "examples"
        folder.mkdir()
        if examples.is_dir():
            shutil.copytree(examples, Path(scratch, "examples"))

        def run(path: Path) -> tuple[NotebookNode, float]:
            began = time.perf_counter()
            names = parameters.declared(execution.read(path))
            own = {name: value for name, value in values.items() if name in names}
            notebook = execution.execute(path, own, folder=folder, progress=True)
            return notebook, time.perf_counter() - began

        pool = ThreadPoolExecutor(min(cpu_count(), 4))
        try:
            futures = {pool.submit(run, path): path.stem for path in paths}
            for count, future in enumerate(as_completed(futures), 1):
                done = f"[{count}/{len(paths)}] {futures[future]}, {future.result()[1]:.0f} s"
                tqdm.write(done, file=sys.stderr)
        finally:
            pool.shutdown(cancel_futures=True)
    return {name: future.result()[0] for future, name in futures.items()}


def figures(notebooks: Iterable[NotebookNode], folder: Path) -> dict[Path, bytes]:
    """The images that the notebooks named with `book.show`, by their paths in `folder`."""
    return {
        folder / f"{output.metadata.serialss.figure}.png": b64decode(output.data["image/png"])
        for output in _outputs(notebooks)
        if "serialss" in output.get("metadata", {})
    }


def write_all(contents: Mapping[Path, bytes]) -> None:
    """Replace these files, but only once all of them have been written beside their places."""
    with ExitStack() as stack:
        for path, content in contents.items():
            stack.enter_context(replacing(path)).write_bytes(content)


def _outputs(notebooks: Iterable[NotebookNode]) -> Iterator[NotebookNode]:
    for notebook in notebooks:
        for cell in notebook.cells:
            yield from cell.get("outputs", ())
