"""The exact recursion at work: the levels that it picks, and what it saves over the algorithm."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from serialss.methods.exact import cost_curve
from serialss.model import Line, Policy
from serialss.presentation import numbers, style
from serialss.presentation.plots.parts import panels, with_key


@style.styled
def tilted_curves(title: str, line: Line, policy: Policy) -> Figure:
    """G_i(y) with its lowest point, and G_i(y) − h_(i+1) y shifted to meet it at the level S_i."""
    headings = [f"stage {stage}" for stage in range(1, line.stages + 1)]
    if line.names:
        headings = list(map("{}: {}".format, headings, line.names))
    figure, row = panels(title, headings, height=3.9)
    credits, best = (*line.holding_costs[1:], 0.0), style.POLICY["optimum"]
    curves = {}
    for stage, axes in enumerate(row, 1):
        level, credit = policy.levels[stage - 1], credits[stage - 1]
        y = level + line.demand.sd * np.linspace(-2.5, 3.5, 241)
        plain = cost_curve(line, policy, stage, y)
        tilted = plain - credit * (y - level)
        if credit:
            axes.plot(y, plain, "--", color=style.GREY, label="$G_i(y)$")
            axes.plot(y[plain.argmin()], plain.min(), "o", color="white", mec=style.INK, zorder=3)
        axes.plot(y, tilted, color=best, label="$G_i(y) - h_{i+1} y$, shifted up")
        chosen = level, float(np.interp(level, y, tilted))
        axes.plot(*chosen, "o", color=best, mec=style.INK, ms=8, zorder=4)
        axes.annotate(f"$S_{stage}$ = {level:,.0f}", chosen, (5, -17), textcoords="offset points")
        dip = min(plain.min(), tilted.min())
        axes.set(xlabel="position y (units)", ylim=(dip - 0.15 * abs(dip), 1.5 * chosen[1]))
        axes.grid(axis="y")
        curves[stage] = pd.DataFrame({"G": plain, "tilted": tilted}, y)
    row[0].set_ylabel("cost per period of stages 1 to i")
    with_key(figure, "open dot: the lowest point of $G_i$; filled dot: the base-stock level")
    return numbers.behind(figure, pd.concat(curves, names=["stage", "position y"]))


@style.styled
def repair_savings(title: str, savings: Mapping[str, pd.DataFrame]) -> Figure:
    """A row for each repair (a column of the tables), with a bar for each problem (their rows)."""
    figure, row = panels(title, savings, height=4.6, sharex=True, sharey=True)
    for axes, table in zip(row, savings.values(), strict=True):
        offsets = np.linspace(-0.34, 0.34, len(table))
        for place, name in enumerate(table):
            colours = np.where(table[name] < 0, style.SHORTAGE, style.SKY)
            bars = axes.barh(place + offsets, table[name], 0.14, color=colours)
            labels = [style.signed(f"{saving:.1%}") for saving in table[name]]
            axes.bar_label(bars, labels, padding=3, size=8)
        axes.axvline(0, color=style.GREY, lw=0.8)
        axes.set_yticks(range(table.shape[1]), table.columns)
        axes.set_ylim(table.shape[1] - 0.5, -0.5)
        axes.margins(x=0.2)
        axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    bars_are = f"bars: problems {table.index[0]} to {table.index[-1]}, from the top"
    figure.supxlabel(f"saving, as a share of the optimal cost ({bars_are})", size=10)
    return numbers.behind(figure, savings)
