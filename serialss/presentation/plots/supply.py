"""Figures for lines with capacity, scrap, late runs and batches."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from serialss.model import Policy
from serialss.presentation import numbers, style
from serialss.presentation.plots.parts import panels, with_key
from serialss.presentation.plots.study import mark_policy, shade_excess


@style.styled
def shifts(title: str, label: str, table: pd.DataFrame) -> Figure:
    """Labelled bars, with a row for each case and a panel for each stage, in process order."""
    count, height = table.shape[1], 1.3 + 0.34 * len(table)
    figure, row = panels(title, table.columns[::-1], height=height, sharex=True, sharey=True)
    for index, axes in enumerate(reversed(row)):
        values = table.iloc[:, index]
        bars = axes.barh(table.index, values, 0.65, color=style.stage_colour(index, count))
        axes.bar_label(bars, [style.signed(f"{v:.0f}") for v in values], size=8.5, padding=2)
        axes.axvline(0, color=style.GREY, lw=0.8)
        axes.tick_params(axis="y", length=0)
        axes.spines["left"].set_visible(False)
        axes.margins(x=0.2)
    row[0].invert_yaxis()
    figure.supxlabel(label, size=10)
    return numbers.behind(figure, table)


@style.styled
def stock_surface(title: str, excess: pd.DataFrame, policies: Mapping[str, Policy]) -> Figure:
    """A cost's `excess` over the best, as a share, with SS_2 in rows and SS_3 in columns."""
    figure, axes = style.canvas(title, height=4.2)
    marks = [(each.safety_stocks[2], each.safety_stocks[1]) for each in policies.values()]
    shade_excess(axes, excess.columns, excess.index, excess, marks, (0.01, 0.05, 0.1, 0.2, 0.4))
    for name, mark in zip(policies, marks, strict=True):
        mark_policy(axes, name, *mark)
    axes.set(xlabel=excess.columns.name, ylabel=excess.index.name)
    return numbers.behind(with_key(figure), excess)


@style.styled
def evidence(title: str, label: str, effects: pd.DataFrame, threshold: float) -> Figure:
    """A row of dots for each column of `effects`, filled where they reach the `threshold`."""
    figure, axes = style.canvas(title, height=1.4 + 0.42 * effects.shape[1])
    spread = np.linspace(-0.25, 0.25, len(effects))
    for row, (_, values) in enumerate(effects.items()):
        counts = (values >= threshold).to_numpy()
        faces = np.where(counts, style.INK, "white")
        axes.scatter(values, row + spread, 18, faces, edgecolors=style.INK, lw=0.7, zorder=3)
        tally = f" {counts.sum()} of {len(counts)}"
        axes.text(1, row, tally, transform=axes.get_yaxis_transform(), va="center", size=9)
    axes.axvline(0, color=style.GREY, lw=0.8)
    axes.axvline(threshold, color=style.SKY, lw=1.5)
    axes.set_xscale("symlog", linthresh=5, linscale=0.7)
    low, high = axes.get_xlim()
    ticks = (-50, -20, -10, -5, 0, threshold, 5, 10, 20, 50, 100)
    axes.set_xticks([tick for tick in ticks if low <= tick <= high])
    axes.set_xticks([], minor=True)
    axes.xaxis.set_major_formatter(lambda x, _: style.signed(f"{x:g}"))
    axes.set_yticks(range(effects.shape[1]), effects.columns)
    axes.set_yticks(np.arange(effects.shape[1] - 1) + 0.5, minor=True)
    axes.tick_params(axis="y", which="both", length=0)
    axes.grid(axis="y", which="minor")
    axes.set(xlabel=label, ylim=(effects.shape[1] - 0.5, -0.5))
    return numbers.behind(figure, effects)
