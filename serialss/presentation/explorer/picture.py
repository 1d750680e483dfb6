"""The explorer's picture and its table of numbers."""

from html import escape

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from serialss.model.tables import figure as number
from serialss.presentation import style
from serialss.presentation.explorer.scene import Scene
from serialss.presentation.plots.study import shade_excess

SIZE = (920, 320)
"""Pixels: what is left of a 1366 × 768 screen beside JupyterLab's file browser and the controls."""


@style.styled
def picture(scene: Scene) -> Figure:
    """The line and its stock, the cost surface and a simulated run, side by side."""
    # A fixed layout draws in half the time of an automatic one, and does not jump about.
    figure = Figure(figsize=(SIZE[0] / 92, SIZE[1] / 92), dpi=92)
    boxes = ((0.065, 0.2, 0.345, 0.7), (0.48, 0.2, 0.215, 0.7), (0.775, 0.2, 0.215, 0.7))
    for draw, box in zip((_line, _surface, _run), boxes, strict=True):
        axes = figure.add_axes(box)
        axes.xaxis.set_major_locator(MaxNLocator(4))
        axes.yaxis.set_major_locator(MaxNLocator(4))
        draw(axes, scene)
    keys = [Patch(color=style.POLICY[name], label=name) for name in scene.outcomes]
    figure.legend(handles=keys, loc="lower right", ncols=4, borderaxespad=0)
    return figure


def _heading(axes: Axes, text: str) -> None:
    axes.set_title(text, loc="left", y=1.02, weight="bold", size=9.5)


def _line(axes: Axes, scene: Scene) -> None:
    line, count = scene.line, scene.line.stages
    places = np.arange(count)[::-1]
    for shift, (name, outcome) in enumerate(scene.outcomes.items()):
        stocks = outcome.policy.safety_stocks
        axes.bar(places + (shift - 1.5) * 0.2, stocks, 0.2, color=style.POLICY[name])
    axes.axhline(0, color=style.GREY, lw=0.8)
    axes.set(xticks=[], xlim=(-0.5, count - 0.5), ylabel="safety stock (finished units)")
    _heading(axes, "The line, in process order, and its stock")
    under, size = axes.get_xaxis_transform(), min(8.5, 34 / count)
    arrow = {"arrowstyle": "-|>", "color": style.GREY}
    axes.annotate(
        "", (count - 0.45, -0.13), (-0.5, -0.13), under, arrowprops=arrow, annotation_clip=False
    )
    for index, stock in enumerate(scene.outcomes["yours"].performance.on_hand):
        name = line.names[index][:14] if line.names else f"stage {index + 1}"
        box = {"boxstyle": "round", "fc": "white", "ec": style.stage_colour(index, count), "lw": 2}
        words = f"{name}\nyou hold {stock:,.{0 if stock >= 10 else 1}f}"
        look = {"ha": "center", "va": "center", "size": size, "bbox": box, "parse_math": False}
        axes.text(places[index], -0.13, words, look, transform=under)


def _surface(axes: Axes, scene: Scene) -> None:
    best = scene.outcomes["optimum"].performance.cost
    if scene.second is None:
        axes.plot(scene.first, scene.costs, color=style.GREY)
        axes.set(xlabel="k₁", ylabel="cost per period")
    else:
        shade_excess(axes, scene.first, scene.second, scene.costs / (best or 1) - 1)
        axes.set(xlabel="k₁", ylabel="k₂")
    titles = {1: "Cost", 2: "Excess cost", 3: "Excess cost, at your k₃"}
    _heading(axes, titles.get(scene.line.stages, "Excess cost, at your k₃ …"))
    for name, (policy, result) in scene.outcomes.items():
        height = result.cost if scene.second is None else policy.multipliers[1]
        marker, colour = style.MARKER[name], style.POLICY[name]
        axes.plot(policy.multipliers[0], height, marker, color=colour, mec="white", ms=9)


def _run(axes: Axes, scene: Scene) -> None:
    run = scene.run
    axes.stairs(run.on_hand_1, fill=True, color=style.stage_colour(0, 1))
    axes.stairs(-run.backlog, fill=True, color=style.SHORTAGE)
    axes.set(xlabel="period", ylabel="finished stock (units)", xlim=(0, len(run)))
    _heading(axes, f"Your run: {run.short.sum():,.0f} units short")


def numbers(scene: Scene) -> str:
    """Each policy's multipliers, cost and service, as an HTML table."""
    best = scene.outcomes["optimum"].performance.cost
    rows = []
    for name, (policy, result) in scene.outcomes.items():
        ks = [f"{round(k, 2) + 0.0:.2f}" for k in policy.multipliers]
        shown = ks if len(ks) <= 3 else [*ks[:2], "…"]
        cells = [
            f'<span title="{", ".join(ks)}">{", ".join(shown)}</span>',
            f"{result.cost:,.2f}",
            f"{result.cost / best - 1:+.1%}" if best else "–",
            f"{result.fill_rate:.2%}",
        ]
        key = f'<th><span style="color: {style.POLICY[name]}">■</span>&nbsp;{escape(name)}</th>'
        rows.append(f"<tr>{key}{''.join(f'<td>{cell}</td>' for cell in cells)}</tr>")
    head = "".join(
        f"<th>{h}</th>" for h in ("policy", "multipliers", "cost", "excess", "fill rate")
    )
    note = ""
    if scene.fill_rate is not None:
        price = number(scene.line.shortage_cost)
        note = f"<p>Costs price a shortage at {price}, as the target implies.</p>"
    return f'<table class="serialss-policies"><tr>{head}</tr>{"".join(rows)}</table>{note}'
