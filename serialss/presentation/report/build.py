"""`serialss reproduce`: run the chapters, then write the report, figures and numbers together."""

import platform
import shutil
import sys
from collections.abc import Generator, Mapping, Sequence
from contextlib import closing, nullcontext
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory, mkdtemp
from typing import Any

from joblib import cpu_count
from nbformat import NotebookNode
from tqdm import tqdm

from serialss.files import check_writable, write_all
from serialss.presentation.parameters import check_together, named, parsed, written
from serialss.presentation.report import execution, pages, records
from serialss.presentation.report.execution import NotebookFailed, Run
from serialss.progress import now_and_then
from serialss.runtime import FORMATS_VARIABLE, collection

TITLE = "Safety stock in serial production lines"
_LIBRARIES = ("serialss", "numpy", "scipy", "pandas", "matplotlib", "seaborn", "papermill")
SLOWEST = ("07", "11", "05", "09", "14", "12", "13", "10", "08", "04")
"""Chapters by the time that they take. They start first, so that no core ends up idle for long."""
MOST_KERNELS = 4


def reproduce(
    out: Path,
    given: Mapping[str, str] | None = None,
    *,
    chapters: Sequence[str] = (),
    formats: Sequence[str] = (),
) -> list[str]:
    """Write report.html, figures/ and data/ in `out`, or nothing at all if any notebook fails.

    `given` sets parameters from their texts. Returns the findings.
    """
    saved = chosen(chapters)
    defaults = {n: v for each in saved.values() for n, v in records.declared(each).items()}
    values = parsed(given or {}, defaults)
    check_together(values)

    def files(notebooks: Mapping[Any, NotebookNode]) -> dict[Path, bytes]:
        for name, notebook in notebooks.items():
            records.name_tables(Path(name).stem, notebook)
        drawn = records.figures(notebooks.values(), out / "figures", formats)
        return drawn | records.numbers(notebooks.values(), out / "data")

    # The saved notebooks name the files. With none, any name serves to try their folders.
    expected = files(saved) or [out / "figures/figure.png", out / "data/table.csv"]
    inputs = [Path(value) for name, value in values.items() if name.endswith("_file")]
    check_writable([out / "report.html", *expected], inputs)
    notebooks = run_all(list(saved), values, formats)
    contents = files(notebooks)
    checks: dict[str, list[dict[str, str]]] = {}
    for notebook in notebooks.values():
        for card in records.recorded(notebook, "checks"):
            for source, rows in card.items():
                checks.setdefault(source, []).extend(rows)
    rendered = [pages.chapter(n, nb, others=notebooks, files=True) for n, nb in notebooks.items()]
    html = pages.page(
        "report.html",
        title=TITLE,
        chapters=rendered,
        partial=bool(chapters),
        checks=checks,
        parameters={name: written(value) for name, value in sorted((defaults | values).items())},
        changed=[n for n, v in values.items() if not named(n, defaults).is_default(v)],
        versions=versions(),
    )
    write_all({out / "report.html": html.encode()} | contents)
    return [claim for chapter in rendered for _, claim in chapter.findings]


def versions() -> dict[str, str]:
    """What the numbers were computed with."""
    return {"Python": platform.python_version()} | {name: version(name) for name in _LIBRARIES}


def chosen(chapters: Sequence[str] = ()) -> dict[Path, NotebookNode]:
    """The saved notebooks with these numbers or names, or all of them, in the book's order."""
    paths = sorted((collection() / "notebooks").glob("*.ipynb"))
    if not paths:
        raise FileNotFoundError("there are no notebooks to run: install serialss again")
    names = {path: {_number(path), _number(path).zfill(2), path.stem, path.name} for path in paths}
    for chapter in chapters:
        if not any(chapter in each for each in names.values()):
            known = ", ".join(map(_number, paths))
            raise ValueError(f"there is no chapter {chapter!r}: choose from {known}")
    return {p: execution.read(p) for p in paths if not chapters or names[p] & set(chapters)}


def run_all(
    paths: Sequence[Path], values: Mapping[str, Any], formats: Sequence[str] = ()
) -> dict[str, NotebookNode]:
    """Execute each notebook with those of `values` that it takes. One failure stops them all."""
    taken = {path: records.declared(execution.read(path)) for path in paths}
    runs = [Run(p, {n: v for n, v in values.items() if n in taken[p]}, p.stem) for p in paths]
    notebooks = {}
    with closing(side_by_side(runs, formats)) as finished:
        for run, outcome in finished:
            if isinstance(outcome, NotebookFailed):
                raise outcome
            notebooks[run.path] = outcome
    return {path.stem: notebooks[path] for path in paths}


def side_by_side(
    runs: Sequence[Run], formats: Sequence[str] = ()
) -> Generator[tuple[Run, NotebookNode | NotebookFailed], None, None]:
    """Each run's outcome as it ends. Each works in a scratch folder, beside the examples."""
    # Kernels share the cores out. Workers beyond that would only add the cost of starting them.
    kernels, done = min(cpu_count(), MOST_KERNELS, len(runs)), 0
    settings = {"LOKY_MAX_CPU_COUNT": cpu_count() // kernels, FORMATS_VARIABLE: " ".join(formats)}
    lines = now_and_then(lambda: f"Running notebooks: {done} of {len(runs)}")
    with (
        TemporaryDirectory(prefix="serialss-", ignore_cleanup_errors=True) as scratch,
        nullcontext() if sys.stderr.isatty() else lines,
    ):
        if (examples := runs[0].path.parent.parent / "examples").is_dir():
            shutil.copytree(examples, Path(scratch, "examples"))
        runs = [run._replace(folder=Path(mkdtemp(dir=scratch))) for run in sorted(runs, key=_turn)]
        with closing(execution.execute_all(runs, kernels, settings)) as outcomes:
            for done, (run, outcome, seconds) in enumerate(outcomes, 1):
                how = "failed" if isinstance(outcome, NotebookFailed) else f"{seconds:.0f} s"
                tqdm.write(f"[{done}/{len(runs)}] {run.label}, {how}", file=sys.stderr)
                yield run, outcome


def _number(path: Path) -> str:
    return path.stem.partition("-")[0].lstrip("0") or "0"


def _turn(run: Run) -> int:
    number = run.path.stem.partition("-")[0]
    return SLOWEST.index(number) if number in SLOWEST else len(SLOWEST)
