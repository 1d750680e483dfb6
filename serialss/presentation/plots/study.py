"""Pictures for judging Table 3: sampling distributions, search results and the cost surface."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from serialss.methods.exact import cost_surface, evaluate
from serialss.model import Line, Policy
from serialss.model.demand import Array
from serialss.presentation import style


@style.styled
def sampling_ranges(title: str, readings: Mapping[str, pd.DataFrame]) -> Figure:
    """For each reading, simulated costs over the published one; columns are (problem, policy)."""
    figure, row = style.canvas(title, 1, len(readings), height=4.3, sharex=True, sharey=True)
    for axes, (heading, ratios) in zip(row, readings.items(), strict=True):
        policies = list(ratios.columns.unique(1))
        for (problem, policy), sample in ratios.items():
            y, colour = problem + (policies.index(policy) - 1) * 0.25, style.POLICY[policy]
            low, lower, upper, high = sample.quantile([0.025, 0.25, 0.75, 0.975]) - 1
            axes.hlines(y, low, high, colour, lw=1.2)
            axes.hlines(y, lower, upper, colour, lw=6, label=policy if problem == 1 else "")
        axes.axvline(0, color=style.INK, lw=1)
        axes.set_title(heading, loc="left")
        axes.set_xlabel("simulated cost, above the published one")
        axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    row[0].set(ylabel="problem", ylim=(5.6, 0.4))
    handles, names = row[0].get_legend_handles_labels()
    note = "bar: middle half of the studies; line: 95%"
    figure.legend(
        handles, names, loc="outside lower center", ncols=3, title=note, title_fontsize=8.5
    )
    return figure


@style.styled
def search_ends(
    title: str,
    ends: Mapping[int, Sequence[Sequence[float]]],
    marks: Mapping[str, Mapping[int, Sequence[float]]],
) -> Figure:
    """Where each problem's searches stopped, in (k_1, k_2), beside labelled reference points."""
    figure, row = style.canvas(title, 1, len(ends), sharex=True, sharey=True)
    looks = {
        "algorithm": ("^", style.POLICY["algorithm"]),
        "published search": ("X", style.INK),
        "long search": ("*", style.INK),
    }
    for axes, (problem, points) in zip(row, ends.items(), strict=True):
        places, counts = np.unique(np.round(points, 6)[:, :2], axis=0, return_counts=True)
        sizes = 700 * counts / len(points)
        axes.scatter(*places.T, sizes, style.POLICY["grid search"], label="short searches")
        for name, by_problem in marks.items():
            marker, colour = looks[name]
            axes.plot(*by_problem[problem][:2], marker, color=colour, ms=8, label=name)
        axes.set(title=f"problem {problem}", xlabel="$k_1$")
        axes.margins(0.1)
    row[0].set_ylabel("$k_2$")
    figure.legend(*row[0].get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return figure


@style.styled
def cost_contours(title: str, line: Line, policies: Mapping[str, Policy]) -> Figure:
    """Cost above the "optimum" policy's over k_1 and k_2, other stages as in that policy."""
    figure, axes = style.canvas(title, height=4.2)
    best = policies["optimum"]
    first, second = np.linspace(1, 3.4, 49), np.linspace(-0.4, 2.4, 29)
    excess = cost_surface(line, best, first, second) / evaluate(line, best).cost - 1
    shade_excess(axes, first, second, excess)
    for name, policy in policies.items():
        look = {"color": style.POLICY[name], "ms": 11, "mec": style.INK, "label": name}
        axes.plot(*policy.multipliers[:2], style.MARKER[name], **look)
    axes.set(xlabel="$k_1$, finished goods", ylabel="$k_2$, components")
    figure.legend(loc="outside lower center", ncols=len(policies))
    return figure


def shade_excess(axes: Axes, first: Array, second: Array, excess: Array) -> None:
    """Shade and label contours of a cost's `excess` over the best, as a share."""
    levels = [0.01, 0.02, 0.05, 0.1, 0.2, 0.5]
    shades = style.HEAT(np.linspace(0, 0.62, len(levels) + 1))
    axes.contourf(first, second, excess, [-2, *levels, 1e300], colors=shades)
    contours = axes.contour(first, second, excess, levels, colors=style.GREY, linewidths=0.6)
    axes.clabel(contours, fmt="+{:.0%}".format, fontsize=8, colors=style.INK)
