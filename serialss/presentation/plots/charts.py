"""General charts of a table. The index is the x-axis, and its name is the axis label.

Pass a dict of tables for panels side by side. A column named for a policy or a stage gets that
policy's or stage's colour.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from serialss.presentation import style
from serialss.presentation.numbers import Tables, behind
from serialss.presentation.plots.parts import colours, panels, stage_in, with_key

_MOST_LABELS = 24
_SLIVER = 0.04
"""A piece of a stack that is less than this share of the tallest has no room for its number."""
_DASHES = ("-", "--", ":", "-.")
_STAGE_LINES = (("-", "o"), ("--", "s"), ("-.", "^"), (":", "D"))


@style.styled
def lines(
    title: str,
    label: str,
    tables: Tables,
    *,
    level: tuple[str, float] | None = None,
    percent: bool = False,
    dots: bool = False,
    **axes_options: Any,
) -> Figure:
    """A line for each column, with an optional labelled `level`."""
    figure, each = _chart(title, label, tables, percent, **axes_options)
    for axes, table in each:
        for number, (name, colour) in enumerate(colours(table.columns).items()):
            dash = _DASHES[number % 4] if colour in (style.INK, style.GREY) else "-"
            marker = style.MARKER.get(name, "o")
            if stage := stage_in(name):  # Shades of one colour are too few to tell lines apart.
                dash, marker = _STAGE_LINES[(stage - 1) % len(_STAGE_LINES)]
            shown = marker if dots else None
            axes.plot(table[name], color=colour, ls=dash, marker=shown, ms=5, label=name)
        if level:
            axes.axhline(level[1], color=style.SHORTAGE, lw=1, label=level[0])
        if pd.api.types.is_integer_dtype(table.index):
            axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    return with_key(figure)


@style.styled
def bars(
    title: str,
    label: str,
    tables: Tables,
    *,
    stacked: bool = False,
    percent: bool = False,
    numbers: str | None = None,
    **axes_options: Any,
) -> Figure:
    """A group or a stack of bars for each row; `numbers` is a format to label them with."""
    figure, each = _chart(title, label, tables, percent, **axes_options)
    for axes, table in each:
        places, count = np.arange(len(table)), table.shape[1]
        for number, (name, colour) in enumerate(colours(table.columns, filled=True).items()):
            values = table[name]
            texts = values.map((numbers or "").format).map(style.signed)
            if stacked:
                base = table.iloc[:, :number].sum(axis=1, skipna=False)
                drawn = axes.bar(places, values, 0.7, base, color=colour, label=name)
                roomy = values > _SLIVER * table.sum(axis=1).max()
                axes.bar_label(drawn, texts.where(roomy, ""), size=8, label_type="center")
                if number == count - 1:  # There is room above the top piece.
                    axes.bar_label(drawn, texts.mask(roomy, ""), size=8)
            else:
                width = 0.8 / count
                shift = (number - (count - 1) / 2) * width
                drawn = axes.bar(places + shift, values, width, color=colour, label=name)
                crowded = table.size * len(figure.axes) > _MOST_LABELS
                axes.bar_label(drawn, texts, size=7 if crowded else 8, padding=2)
        axes.set_xticks(places, map(str, table.index))
        axes.axhline(0, color=style.GREY, lw=0.8)
        axes.margins(y=0.1)
    return with_key(figure)


@style.styled
def spreads(
    title: str, label: str, tables: Tables, *, percent: bool = False, **axes_options: Any
) -> Figure:
    """For each value of the index, a column's median, middle half and whole range."""
    figure, each = _chart(title, label, tables, percent, **axes_options)
    for axes, table in each:
        for number, (name, colour) in enumerate(colours(table.columns).items()):
            quantiles = table[name].groupby(level=0).quantile([0, 0.25, 0.5, 0.75, 1]).unstack()
            places = np.arange(len(quantiles)) + (number - (table.shape[1] - 1) / 2) * 0.28
            axes.vlines(places, quantiles[0], quantiles[1], colour, lw=1)
            axes.vlines(places, quantiles[0.25], quantiles[0.75], colour, lw=7, label=name)
            axes.plot(places, quantiles[0.5], "o", color="white", mec=colour, ms=5)
        axes.set_xticks(range(len(quantiles)), [str(value) for value in quantiles.index])
    return with_key(figure, "dot: median; bar: middle half; line: all")


@style.styled
def pairs(
    title: str, label: str, tables: Tables, *, percent: bool = False, **axes_options: Any
) -> Figure:
    """Each row's two values, joined by a line. Rows with the same index stand side by side."""
    figure, each = _chart(title, label, tables, percent, **axes_options)
    for axes, table in each:
        first, second = table.columns
        groups = table.groupby(level=0, sort=False)
        ranks = groups[first].rank(method="first") - 0.5
        places = groups.ngroup() + 0.7 * (ranks / groups[first].transform("size") - 0.5)
        axes.vlines(places, table[first], table[second], style.GREY, lw=1)
        axes.plot(places, table[first], "o", color=style.INK, mfc="white", ms=5.5, label=first)
        axes.plot(places, table[second], "o", color=style.INK, ms=4, label=second)
        axes.set_xticks(range(groups.ngroups), map(str, table.index.unique()))
    return with_key(figure)


@style.styled
def heatmap(title: str, label: str, tables: Tables, *, numbers: str = ".1%") -> Figure:
    """Each table as a grid of shaded, labelled cells, on one scale."""
    import seaborn

    named = _named(tables)
    headings = [f"{label}: {heading}" if heading else label for heading in named]
    figure, row = panels(title, headings, sharey=True)
    top = max(table.max(axis=None) for table in named.values())
    shading = {"cmap": style.HEAT, "vmin": 0, "vmax": top, "cbar": False, "linewidths": 1}
    for axes, table in zip(row, named.values(), strict=True):
        seaborn.heatmap(table, ax=axes, annot=True, fmt=numbers, annot_kws={"size": 8.5}, **shading)
        axes.tick_params(length=0, labelrotation=0)
        axes.label_outer()
    return behind(figure, tables)


def _named(tables: Tables) -> Mapping[str, pd.DataFrame]:
    return {"": tables} if isinstance(tables, pd.DataFrame) else tables


def _chart(
    title: str, label: str, tables: Tables, percent: bool, sharey: bool = True, **options: Any
) -> tuple[Figure, list[tuple[Axes, pd.DataFrame]]]:
    """A figure with a labelled panel for each table, and each panel with its table."""
    named = _named(tables)
    figure, row = panels(title, named, height=3.8, sharey=sharey)
    each = list(zip(row, named.values(), strict=True))
    for axes, table in each:
        axes.set(xlabel=table.index.name, **options)
        axes.grid(axis="y")
        for axis in (axes.xaxis, axes.yaxis):
            if axis.get_scale() == "log":
                axis.set_major_formatter("{x:,g}")
        if percent:
            axes.yaxis.set_major_formatter(lambda y, _: style.signed(f"{100 * y:g}%"))
    row[0].set_ylabel(label)
    return behind(figure, tables), each
