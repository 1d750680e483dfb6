"""The explorer's picture: the line and its stock, the costs, and a run."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from serialss.methods.exact import cost_surface
from serialss.methods.solving import evaluate
from serialss.model import Line
from serialss.model.line import as_network
from serialss.planning.explorer.scene import Scene
from serialss.presentation import lettering, style
from serialss.presentation.plots.study import shade_excess

SIZE = (920, 280)
"""Pixels: what is left of a 1366 × 768 screen beside JupyterLab's file browser and the controls."""


@style.styled
def picture(scene: Scene) -> Figure:
    """The three panels, side by side."""
    # A fixed layout draws in half the time of an automatic one, and does not jump about.
    figure = Figure(figsize=(SIZE[0] / 92, SIZE[1] / 92), dpi=92)
    lefts = (0.19, 0.22), (0.48, 0.215), (0.775, 0.215)
    stocks, costs, run = (figure.add_axes((x, 0.24, width, 0.66)) for x, width in lefts)
    for axes in figure.axes:
        axes.xaxis.set_major_locator(MaxNLocator(4))
        axes.yaxis.set_major_locator(MaxNLocator(4))
    _outline(stocks, scene)
    if isinstance(line := scene.line, Line) and line.is_ideal and line.stages > 1:
        _surface(costs, scene, line)
    else:
        _costs(costs, scene)
    _run(run, scene)
    keys = [Patch(color=style.POLICY[name], label=name) for name in scene.rows]
    figure.legend(handles=keys, loc="lower right", ncols=6, borderaxespad=0, columnspacing=1.4)
    return figure


def _heading(axes: Axes, text: str, x: float = 0.0) -> None:
    axes.set_title(text, loc="left", x=x, y=1.02, weight="bold", size=9.5)


def _outline(axes: Axes, scene: Scene) -> None:
    """A row for each stage, indented under the one that it feeds, as in a bill of materials."""
    product, count = scene.product, len(scene.product.stages)
    paths: list[tuple[int, ...]] = []
    feeds = [[link.parent for link in links] for links in as_network(product.line).parents]
    for index, fed in enumerate(feeds):
        paths.append((*(paths[fed[0]] if fed else ()), index))
    rows = np.argsort(sorted(range(count), key=paths.__getitem__))
    indent = min(0.06, 0.3 / max(map(len, paths)))
    lefts = [indent * (len(path) - 1) - 0.83 for path in paths]
    beside, size = axes.get_yaxis_transform(), min(8.5, 135 / count)
    for index, (row, x, fed) in enumerate(zip(rows, lefts, feeds, strict=True)):
        if fed:
            xs, ys = [lefts[fed[0]], lefts[fed[0]], x], [rows[fed[0]], row, row]
            axes.plot(xs, ys, color=style.GREY, lw=0.8, transform=beside, clip_on=False, zorder=1)
        colour = style.stage_colour(len(paths[index]) - 1, max(map(len, paths)))
        axes.plot(x, row, "o", color=colour, ms=0.7 * size, transform=beside, clip_on=False)
        name = _label(index, product.stages[index].name, fed, room=-x * 190 / size - 2)
        axes.text(x + 0.035, row, name, va="center", size=size, transform=beside, parse_math=False)
    axes.axvline(0, color=style.GREY, lw=0.8, zorder=0)
    for shift, (name, each) in enumerate(scene.rows.items()):
        places = rows + 0.75 * ((shift + 0.5) / len(scene.rows) - 0.5)
        stocks, colour = np.divide(each.policy.safety_stocks, product.units), style.POLICY[name]
        axes.hlines(places, 0, stocks, colour, lw=min(3, 12 / count))
        axes.plot(stocks, places, style.MARKER[name], color=colour, ms=0.75 * size, mew=0.6)
    axes.set(yticks=[], ylim=(count - 0.4, -0.6), xlabel="safety stock (finished units)")
    axes.spines["left"].set_visible(False)
    _heading(axes, "Each stage, under the one it feeds, and its stock", -0.84)


def _label(index: int, name: str, fed: list[int], room: float) -> str:
    """A stage's number and name, cut to fit; and a second stage that it feeds."""
    also = f" (also in {fed[1] + 1}{'…' if fed[2:] else ''})" if fed[1:] else ""
    name = name if name == f"Stage {index + 1}" else f"{index + 1} {name}"
    while lettering.width(name) > max(room - len(also), 6):
        name = f"{name[:-2]}…"
    return name + also


def _surface(axes: Axes, scene: Scene, line: Line) -> None:
    """The cost over k₁ and k₂, around all the policies, with the other stages as "yours"."""
    ks = np.array([row.policy.multipliers[:2] for row in scene.rows.values()])
    finite = np.ma.masked_invalid(ks)
    first, second = map(np.linspace, finite.min(0) - 0.7, finite.max(0) + 0.7, (21, 13))
    costs = cost_surface(line, scene.on_line("yours"), first, second)
    best = evaluate(line, scene.on_line("optimum")).cost
    shade_excess(axes, first, second, costs / (best or 1) - 1, ks)
    axes.set(xlabel="k₁", ylabel="k₂")
    _heading(axes, "Excess cost" + {2: "", 3: ", at your k₃"}.get(line.stages, ", at your k₃ …"))
    for name, point in zip(scene.rows, ks, strict=True):
        marker, colour = style.MARKER[name], style.POLICY[name]
        axes.plot(*point, marker, color=colour, mec="white", ms=13 if marker == "*" else 9)


def _costs(axes: Axes, scene: Scene) -> None:
    """A map would take hundreds of simulations, so show instead where each policy's cost goes."""
    holding, total = np.array([(row.holding_cost, row.cost) for row in scene.rows.values()]).T
    places, colours = range(len(total)), [style.POLICY[name] for name in scene.rows]
    axes.bar(places, holding, color=colours, ec=colours)
    axes.bar(places, total - holding, bottom=holding, color="white", ec=colours, hatch="/////")
    axes.set(xticks=[], xlabel="solid: holding\nhatched: shortages", ylabel="cost per period")
    _heading(axes, "Costs" if scene.error is None else "Costs, simulated")


def _run(axes: Axes, scene: Scene) -> None:
    run = scene.run
    edges = np.arange(len(run) + 1) / scene.product.steps
    finished = run.filter(like="on_hand_").iloc[:, 0]
    axes.stairs(finished, edges, fill=True, color=style.stage_colour(0, 1))
    axes.stairs(-run.backlog, edges, fill=True, color=style.SHORTAGE)
    axes.set(xlabel="period", ylabel="finished stock (units)", xlim=(0, edges[-1]))
    _heading(axes, f"Your run: {run.short.sum():,.0f} units short")
