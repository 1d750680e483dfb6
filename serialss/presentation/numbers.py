"""The unrounded numbers behind a figure or a table, which `serialss reproduce` saves in data/."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import fields, is_dataclass
from typing import Any, TypeAlias
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection, PolyCollection
from matplotlib.container import BarContainer
from matplotlib.figure import Figure
from matplotlib.patches import StepPatch

from serialss.model import Line, Network

Tables: TypeAlias = pd.DataFrame | Mapping[str, pd.DataFrame]
_attached: WeakKeyDictionary[Figure, pd.DataFrame] = WeakKeyDictionary()


def behind(figure: Figure, tables: Tables) -> Figure:
    """`figure`, with a table, or one for each panel, noted as its numbers."""
    frame = pd.concat(tables, names=["panel"]) if isinstance(tables, Mapping) else tables
    _attached[figure] = frame.copy()
    return figure


def of(thing: Any) -> pd.DataFrame:
    """The numbers of a figure, of a line or network (a row for each stage), or of a result."""
    if isinstance(thing, pd.DataFrame | pd.Series):
        return pd.DataFrame(thing)
    if isinstance(thing, Figure):
        return _attached[thing] if thing in _attached else _drawn(thing)
    if isinstance(thing, Line | Network):
        stages = thing.to_stages() if isinstance(thing, Line) else thing.stages
        rows = [dict(_entries(stage)) for stage in stages]
        return pd.DataFrame(rows, pd.RangeIndex(1, len(rows) + 1, name="stage"))
    return pd.DataFrame(_entries(thing), columns=["quantity", "value"], dtype=object)


def csv(thing: Any) -> str:
    """`of(thing)` as CSV, with one row of headings, and every digit of each number."""
    frame = of(thing)
    if frame.columns.nlevels > 1:
        frame = frame.set_axis([", ".join(map(str, name)) for name in frame.columns], axis=1)
    counter = frame.index.names == [None] and frame.index.equals(pd.RangeIndex(len(frame)))
    return str(frame.map(_cell).to_csv(index=not counter, lineterminator="\n"))


def _cell(value: Any) -> Any:
    return " ".join(map(str, value)) if isinstance(value, tuple | list | np.ndarray) else value


def _entries(thing: Any, name: str = "") -> Iterator[tuple[str, Any]]:
    """Each number or word in a record, named by the way to it. Lists count from 1, like stages."""
    if is_dataclass(thing):
        thing = {f.name: getattr(thing, f.name) for f in fields(thing) if f.name[0] != "_"}
    elif hasattr(thing, "_asdict"):
        thing = thing._asdict()
    elif isinstance(thing, tuple | list | np.ndarray):
        thing = dict(enumerate(thing, 1))
    if isinstance(thing, Mapping):
        for key, part in thing.items():
            yield from _entries(part, f"{name} {key}".strip())
    elif thing is not None:
        yield name, thing


def _drawn(figure: Figure) -> pd.DataFrame:
    """A row for each point of each line, bar, dot and band."""
    rows = []
    for number, axes in enumerate(figure.axes, 1):
        panel = axes.get_title("left") or axes.get_title() or number
        for count, (label, points) in enumerate(_marks(axes), 1):
            series = label if label and not label.startswith("_") else count
            rows += [(panel, series, x, y) for x, y in points]
    return pd.DataFrame(rows, columns=["panel", "series", "x", "y"])


def _marks(axes: Axes) -> Iterator[tuple[Any, Iterable[Any]]]:
    for line in axes.lines:
        # A rule across the whole panel has only one coordinate that means anything.
        rules = axes.get_yaxis_transform(), axes.get_xaxis_transform()
        real = [line.get_transform() is not rule for rule in rules]
        yield line.get_label(), np.where(real, line.get_xydata(), np.nan)
    for bars in (each for each in axes.containers if isinstance(each, BarContainer)):
        middles, sizes = np.reshape([bar.get_center() for bar in bars], (-1, 2)), bars.datavalues
        middles[:, int(bars.orientation == "vertical")] = sizes
        yield bars.get_label(), middles
    for steps in (each for each in axes.patches if isinstance(each, StepPatch)):
        heights, edges, _ = steps.get_data()
        yield steps.get_label(), zip(edges, heights, strict=False)
    for marks in axes.collections:
        if isinstance(marks, PathCollection):
            yield marks.get_label(), np.asarray(marks.get_offsets())
        elif isinstance(marks, LineCollection | PolyCollection):
            yield from ((marks.get_label(), np.asarray(p.vertices)) for p in marks.get_paths())
