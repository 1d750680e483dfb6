"""The parts that many figures have: panels, a key, arrows, boxes and labels."""

import re
from collections.abc import Collection, Iterable
from itertools import cycle
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from serialss.presentation import style

Point = tuple[float, float]
_LETTERS_ACROSS, _LETTERS_OF_A_SYMBOL = 125, 8


def panels(title: str, headings: Collection[str], **options: Any) -> tuple[Figure, list[Axes]]:
    """A figure with a row of headed panels; `options` go to `style.canvas`."""
    figure, (row,) = style.canvas(title, 1, len(headings), squeeze=False, **options)
    for axes, heading in zip(row, headings, strict=True):
        axes.set_title(heading, loc="left")
    return figure, list(row)


def with_key(figure: Figure, note: str | None = None) -> Figure:
    """`figure`, with one key under it for all that its panels have labelled."""
    entries: dict[str, Any] = {}
    for axes in figure.axes:
        handles, names = axes.get_legend_handles_labels()
        entries.update(zip(names, handles, strict=True))
    if len(entries) > 1 or note:
        letters = sum(len(name) + _LETTERS_OF_A_SYMBOL for name in entries)
        columns = len(entries) if letters < _LETTERS_ACROSS else 3
        look: dict[str, Any] = {"ncols": columns, "title": note, "title_fontsize": 8.5}
        figure.legend(entries.values(), entries, loc="outside lower center", **look)
    return figure


def arrow(axes: Axes, start: Point, end: Point, colour: str = style.GREY, **look: Any) -> None:
    """A straight arrow."""
    shape = {"arrowstyle": "-|>", "color": colour, "lw": 1.2, "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", end, start, arrowprops=shape, **look)


def box(axes: Axes, place: Point, words: str, size: float, edge: str, fill: str = "white") -> None:
    """Words in a rounded box."""
    frame = {"boxstyle": "round,pad=0.6", "fc": fill, "ec": edge, "lw": 2.5}
    axes.text(*place, words, ha="center", va="center", size=size, bbox=frame, parse_math=False)


def caption(axes: Axes, place: Point, words: str, rise: float, **look: Any) -> None:
    """Words centred on a place, and `rise` points above it."""
    axes.annotate(words, place, (0, rise), textcoords="offset points", ha="center", **look)


def stage_in(name: str) -> int | None:
    """The number in a name that ends like "stage 2"."""
    found = re.search(r"\bstage (\d+)$", name)
    return int(found[1]) if found else None


def colours(names: Iterable[str], *, filled: bool = False) -> dict[str, str]:
    """A colour for each name: its policy's or stage's if it has one, and otherwise a neutral."""
    stages = {name: stage_in(name) or 0 for name in names}
    spare = cycle(style.FILLS if filled else style.INKS)
    found = {}
    for name, stage in stages.items():
        if stage:
            found[name] = style.stage_colour(stage - 1, max(stages.values()))
        else:
            found[name] = style.POLICY.get(name) or next(spare)
    return found
