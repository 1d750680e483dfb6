"""Pictures for judging Table 3: sampling distributions, search results and the cost surface."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter
from numpy.typing import ArrayLike

from serialss.methods.exact import cost_surface
from serialss.methods.solving import evaluate
from serialss.model import Line, Policy
from serialss.model.demand import Array
from serialss.presentation import numbers, style
from serialss.presentation.plots.parts import colours, panels, with_key

Points = Mapping[int, Sequence[Sequence[float]]]
Marks = Mapping[str, Mapping[int, Sequence[float]]]
_SEARCH_MARKS = {"algorithm": "^", "published search": "X"}
_EXCESSES = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5)


@style.styled
def sampling_ranges(
    title: str,
    readings: Mapping[str, pd.DataFrame],
    label: str = "simulated cost, above the published one",
) -> Figure:
    """For each reading, simulated figures on a scale where the published one is 1.

    Columns are (problem, name). A range that misses the published figure is crossed.
    """
    figure, row = panels(title, readings, height=4.5, sharex=True, sharey=True)
    ranges = []
    for axes, (heading, ratios) in zip(row, readings.items(), strict=True):
        palette = colours(ratios.columns.unique(1))
        for (problem, name), sample in ratios.items():
            y, colour = problem + (list(palette).index(name) - 1) * 0.25, palette[name]
            low, lower, upper, high = sample.quantile([0.025, 0.25, 0.75, 0.975]) - 1
            ranges.append((heading, problem, name, low, lower, upper, high))
            axes.hlines(y, low, high, colour, lw=1.2)
            axes.hlines(y, lower, upper, colour, lw=6, label=name)
            if not low <= 0 <= high:
                axes.plot(0, y, "x", color=style.SHORTAGE, ms=7, mew=2, zorder=3)
        axes.axvline(0, color=style.INK, lw=1)
        axes.set_xlabel(label)
        axes.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    row[0].set(ylabel="problem", ylim=(5.6, 0.4))
    note = "bar: middle half of the reruns; line: 95%; red cross: the published figure is outside"
    columns = ["reading", "problem", "policy", "2.5%", "25%", "75%", "97.5%"]
    return numbers.behind(with_key(figure, note), pd.DataFrame(ranges, columns=columns))


def search_ends(title: str, ends: Points, marks: Marks) -> Figure:
    """Where each problem's searches stopped, in (k_1, k_2), beside labelled reference points."""
    return searches_by_reading(title, {"": ends}, marks)


@style.styled
def searches_by_reading(title: str, readings: Mapping[str, Points], marks: Marks) -> Figure:
    """`search_ends`, with a row for each reading."""
    shape = len(readings), max(map(len, readings.values()))
    options = {"sharex": True, "sharey": True, "squeeze": False}
    figure, rows = style.canvas(title, *shape, height=2.2 + 1.4 * len(readings), **options)
    dots = [(name, p, *point[:2]) for name, each in marks.items() for p, point in each.items()]
    for row, (reading, ends) in zip(rows, readings.items(), strict=True):
        for axes, (problem, points) in zip(row, ends.items(), strict=True):
            dots += [(reading, problem, *point[:2]) for point in points]
            places, counts = np.unique(np.round(points, 6)[:, :2], axis=0, return_counts=True)
            sizes = 500 * counts / len(points)
            axes.scatter(*places.T, sizes, style.POLICY["grid search"], label="our searches")
            for name, by_problem in marks.items():
                marker, colour = _SEARCH_MARKS.get(name, "*"), style.POLICY.get(name, style.INK)
                axes.plot(*by_problem[problem][:2], marker, color=colour, ms=8, label=name)
            axes.set(title=f"problem {problem}" if row[0] is rows[0, 0] else "", xlabel="$k_1$")
            axes.margins(0.1)
            axes.label_outer()
        row[0].set_ylabel(f"{reading}\n$k_2$".strip())
    with_key(figure)
    return numbers.behind(figure, pd.DataFrame(dots, columns=["series", "problem", "k1", "k2"]))


@style.styled
def cost_contours(title: str, line: Line, policies: Mapping[str, Policy]) -> Figure:
    """Cost above the "optimum" policy's over k_1 and k_2, other stages as in that policy."""
    figure, axes = style.canvas(title, height=4.2)
    best = policies["optimum"]
    marks = np.nan_to_num([each.multipliers[:2] for each in policies.values()], posinf=0, neginf=0)
    lows = np.minimum(marks.min(axis=0) - 0.3, (1, -0.4))
    highs = np.maximum(marks.max(axis=0) + 0.3, (3.4, 2.4))
    first, second = map(np.linspace, lows, highs, (49, 29))
    excess = cost_surface(line, best, first, second) / evaluate(line, best).cost - 1
    shade_excess(axes, first, second, excess, marks)
    for name, policy in policies.items():
        mark_policy(axes, name, *policy.multipliers[:2])
    axes.set(xlabel="$k_1$, finished goods", ylabel="$k_2$, components")
    grid = pd.MultiIndex.from_product([second, first], names=["k2", "k1"])
    return numbers.behind(with_key(figure), pd.DataFrame({"excess cost": excess.ravel()}, grid))


def mark_policy(axes: Axes, name: str, x: float, y: float) -> None:
    """A policy's own marker, on a map of the cost."""
    marker, colour = style.MARKER.get(name, "P"), style.POLICY.get(name, style.GREY)
    axes.plot(x, y, marker, color=colour, ms=11, mec=style.INK, label=name)


def shade_excess(
    axes: Axes,
    first: Array,
    second: Array,
    excess: Array,
    marks: ArrayLike,
    levels: Sequence[float] = _EXCESSES,
) -> None:
    """Shade and label contours of a cost's `excess` over the best, clear of the points `marks`."""
    shades = style.HEAT(np.linspace(0, 0.62, len(levels) + 1))
    axes.contourf(first, second, excess, [-2, *levels, 1e300], colors=shades)
    contours = axes.contour(first, second, excess, levels, colors=style.GREY, linewidths=0.6)
    size = np.array([np.ptp(first), np.ptp(second)])
    middle = np.array([np.min(first), np.min(second)]) + size / 2
    taken = list(np.nan_to_num(np.asarray(marks), posinf=0, neginf=0))
    places: list[np.ndarray] = []
    for path in contours.get_paths():
        points = np.asarray(path.vertices)
        inside = points[(np.abs(points - middle) < 0.4 * size).all(axis=1)]
        if len(inside):
            room = np.linalg.norm((inside[:, None] - [*taken, *places]) / size, axis=2).min(axis=1)
            places.append(inside[room.argmax()])
    axes.clabel(contours, fmt="+{:.0%}".format, fontsize=8, colors=style.INK, manual=places)
