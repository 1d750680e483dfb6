"""One more unit of safety stock: its event tree (the paper's Figure 1) and the terms of (C-1)."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from serialss.methods import paper
from serialss.model import Line
from serialss.presentation import numbers, style
from serialss.presentation.plots.parts import arrow, box


@style.styled
def event_tree(title: str, multipliers: Sequence[float], names: Sequence[str] = ()) -> Figure:
    """Where one more unit at the last of these stages comes to rest, and how often."""
    count, chances = len(multipliers), paper.path_probabilities(multipliers)
    figure, axes = style.canvas(title, height=3.2)
    size = min(9.5, 40 / count)
    for index, k in enumerate(multipliers):
        x, stage = count - 1 - index, index + 1
        needed, idle = paper.path_probabilities([k])
        place = names[index] if names else f"stage {stage}"
        box(axes, (x, 1), f"unit at\n{place}", size, style.stage_colour(index, count))
        box(axes, (x, 0), f"path {stage}: sits idle\n{chances[stage]:.2%}", size, style.PALE)
        arrow(axes, (x, 1), (x + (0.78 if index else 0.68), 1), zorder=0)  # Path 0's box is wider.
        arrow(axes, (x, 1), (x, 0.17), zorder=0)
        axes.text(x + 0.46, 1.05, f"needed\n{needed:.3f}", ha="center", size=size - 1)
        axes.text(x + 0.03, 0.52, f"not needed\n{idle:.3f}", va="center", size=size - 1)
    words = f"path 0: prevents\na shortage\n{chances[0]:.2%}"
    box(axes, (count, 1), words, size, style.SKY, fill="#DDF0FB")
    axes.set(xlim=(-0.45, count + 0.45), ylim=(-0.3, 1.35))
    axes.axis("off")
    return numbers.behind(figure, pd.DataFrame({"probability": chances}).rename_axis("path"))


@style.styled
def term_grid(title: str, line: Line) -> Figure:
    """A panel for each term of C_N against each multiplier, with the other multipliers at 0."""
    count, ks = line.stages, np.linspace(0, 2.5, 51)
    options = {"sharex": True, "sharey": True, "squeeze": False}
    figure, panels = style.canvas(title, count, count, height=0.9 + 1.4 * count, **options)
    curves = {}
    for raised, row in enumerate(panels, 1):
        alone = np.arange(1, count + 1) == raised
        chances = np.array([paper.path_probabilities(k * alone) for k in ks])
        terms = paper.path_costs(line, count) * chances / chances[:, :1]
        for path, axes in enumerate(row, 1):
            curves[f"path {path}, raising k{raised}"] = terms[:, path]
            flat = np.allclose(terms[:, path], terms[0, path])
            colour = style.GREY if flat else style.INK
            axes.plot(ks, terms[:, path], color=colour, ls="--" if flat else "-")
            words = "unchanged" if flat else "rises"
            axes.text(0.04, 0.82, words, color=colour, size=9, transform=axes.transAxes)
            axes.set(yscale="log", facecolor="#F3F3F3" if flat else "white")
            axes.yaxis.set_minor_locator(NullLocator())
            axes.yaxis.set_major_formatter("{x:g}")
            if raised == 1:
                axes.set_title(f"term for path {path}")
        row[0].set_ylabel(f"raising $k_{{{raised}}}$")
    figure.supxlabel("the multiplier that is raised (the others are 0)", size=10)
    figure.supylabel("cost per shortage prevented", size=10)
    return numbers.behind(figure, pd.DataFrame(curves, pd.Index(ks, name="multiplier")))
