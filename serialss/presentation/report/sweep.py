"""`serialss reproduce --sweep`: run chapters over a grid of parameters, and gather the results."""

import math
from base64 import b64encode
from collections.abc import Mapping, Sequence
from contextlib import closing
from itertools import product
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from serialss.files import check_writable, write_all
from serialss.presentation import style
from serialss.presentation.parameters import check_together, parsed, several, written
from serialss.presentation.report import build, pages, records
from serialss.presentation.report.execution import COPY, NotebookFailed, Run

_MOST_KEYS = 12


def sweep(
    out: Path,
    swept: Mapping[str, str],
    given: Mapping[str, str],
    *,
    chapters: Sequence[str] = (),
    formats: Sequence[str] = (),
) -> list[str]:
    """Write sweep.csv, sweep.html and their figures in `out`. Returns why any runs failed.

    A chapter runs once for each combination of those `swept` parameters that it takes.
    """
    taken = {path: records.declared(nb) for path, nb in build.chosen(chapters).items()}
    defaults = {name: value for names in taken.values() for name, value in names.items()}
    grid = {name: several(name, text, defaults) for name, text in swept.items()}
    fixed = parsed(given, defaults)
    axes = {path: [name for name in grid if name in taken[path]] for path in taken}
    if chapters and (idle := [path.stem for path in axes if not axes[path]]):
        raise ValueError(f"{idle[0]} has no parameter {' or '.join(grid)}: leave it out")
    axes = {path: names for path, names in axes.items() if names}
    runs = []
    for path, names in axes.items():
        own = {name: value for name, value in fixed.items() if name in taken[path]}
        for values in product(*(grid[name] for name in names)):
            point = dict(zip(names, values, strict=True))
            where = ", ".join(f"{name} = {written(value)}" for name, value in point.items())
            runs.append(Run(path, point | own, f"{path.stem} with {where}"))
    inputs = [Path(v) for run in runs for n, v in run.parameters.items() if n.endswith("_file")]
    check_writable([out / "sweep.csv", out / "sweep.html", out / "figures/sweep.png"], inputs)

    table, failures = _gather(runs)
    results = [name for name in table if name not in ("chapter", *defaults, "findings", "error")]
    table = table.reindex(columns=["chapter", *grid, *fixed, *results, "findings", "error"])
    files, sections = {out / "sweep.csv": table.to_csv(index=False).encode()}, []
    for path, names in axes.items():
        rows = table[table.chapter == path.stem].drop(columns="chapter").dropna(axis=1, how="all")
        title, image = f"{path.stem}: each named result against {names[0]}", b""
        if own_results := [name for name in results if name in rows]:
            figure = plot(title, rows, names, own_results)
            for kind in ("png", *formats):
                files[out / f"figures/sweep-{path.stem}.{kind}"] = style.saved(figure, kind)
            image = files[out / f"figures/sweep-{path.stem}.png"]
        rows = rows.rename(columns={"findings": "findings: not true in this run"})
        html = rows.to_html(index=False, border=0, na_rep="", float_format="{:.5g}".format)
        sections.append((path.stem, title, b64encode(image).decode(), html))
    context = {"sections": sections, "runs": len(runs), "failed": len(failures), "grid": grid}
    page = pages.page("sweep.html", title="A sweep", versions=build.versions(), **context)
    write_all(files | {out / "sweep.html": page.encode()})
    return failures


def _gather(runs: Sequence[Run]) -> tuple[pd.DataFrame, list[str]]:
    """A row for each run, whether it passed, failed or could not start, and the failures."""
    rows: dict[str, dict[str, Any]] = {}
    failures, sound = [], []
    for run in runs:
        shown = {n: written(v) if isinstance(v, tuple) else v for n, v in run.parameters.items()}
        rows[run.label] = {"chapter": run.path.stem, **shown}
        try:
            check_together(run.parameters)
            sound.append(run)
        except ValueError as error:
            rows[run.label]["error"] = str(error)
            failures.append(f"{run.label}: {error}")
    if not sound:
        raise ValueError(failures[0])
    with closing(build.side_by_side(sound)) as finished:
        for run, outcome in finished:
            if isinstance(outcome, NotebookFailed):
                rows[run.label]["error"] = str(outcome).partition(COPY)[0]
                failures.append(f"{run.label}: {outcome}")
                continue
            for results in records.recorded(outcome, "results"):
                rows[run.label] |= {name: float(text) for name, text in results.items()}
            rows[run.label]["findings"] = "; ".join(records.recorded(outcome, "finding")) or None
    return pd.DataFrame(rows.values()), failures


@style.styled
def plot(title: str, rows: pd.DataFrame, swept: Sequence[str], results: Sequence[str]) -> Figure:
    """A panel for each result against the first swept parameter, a line for each of the rest."""
    across, *others = swept
    columns = min(len(results), 3)
    shape = math.ceil(len(results) / columns), columns
    figure, panels = style.canvas(title, *shape, height=1.1 + 2.2 * shape[0], squeeze=False)
    in_order = pd.api.types.is_numeric_dtype(rows[across])
    rows = rows.sort_values(across, kind="stable") if in_order else rows
    groups = list(rows.groupby(others, sort=False)) if others else [((), rows)]
    colours = mpl.colormaps["viridis"](np.linspace(0, 0.85, len(groups)))
    for axes, result in zip(panels.flat, results, strict=False):
        for number, (values, group) in enumerate(groups):
            label = ", ".join(f"{n} = {written(v)}" for n, v in zip(others, values, strict=True))
            look = {"marker": "osD^v"[number % 5], "ms": 4, "ls": "-" if in_order else ""}
            places = group[across] if in_order else [Path(value).name for value in group[across]]
            axes.plot(places, group[result], color=colours[number], label=label, **look)
        axes.set_title(result, loc="left")
        axes.set_xlabel(across)
        axes.grid(axis="y")
    for axes in panels.flat[len(results) :]:
        axes.remove()
    if others and len(groups) <= _MOST_KEYS:
        figure.legend(handles=panels[0, 0].lines, loc="outside lower center", ncols=3)
    elif others:
        figure.supxlabel(f"a line for each {' and '.join(others)}: dark first, light last", size=9)
    return figure
