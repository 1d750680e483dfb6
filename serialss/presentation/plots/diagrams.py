"""Drawings of a line, of its relay race (the paper's Figure 2) and its event tree (Figure 1)."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from serialss.methods import paper
from serialss.model import Line, Policy
from serialss.presentation import style

_ARROW = {"arrowstyle": "-|>", "color": style.GREY, "lw": 1.2, "shrinkA": 0, "shrinkB": 0}


@style.styled
def line_diagram(title: str, line: Line, policy: Policy | None = None) -> Figure:
    """The stages in process order, with the safety stock of `policy` at each stock point."""
    figure, axes = style.canvas(title, height=3.1 if policy else 1.7)
    count = line.stages
    size = 9.5 if count <= 4 else 38 / count
    tallest = max(*map(abs, policy.safety_stocks), 1e-9) if policy else 1
    axes.annotate("", (count + 0.02, 0), (-0.1, 0), arrowprops=_ARROW, zorder=0)
    axes.text(-0.12, 0, "raw\nmaterial", ha="right", va="center", size=size)
    axes.text(count + 0.04, 0, "customers", va="center", size=size)
    for index in range(count):
        x, colour = count - 1 - index, style.stage_colour(index, count)
        name = line.names[index] if line.names else f"stage {index + 1}"
        box = {"boxstyle": "round,pad=0.6", "fc": "white", "ec": colour, "lw": 2.5}
        words = f"{name}\nT = {line.intervals[index]}, L = {line.lead_times[index]}"
        axes.text(
            x + 0.27, 0, words, ha="center", va="center", size=size, bbox=box, parse_math=False
        )
        axes.plot(x + 0.74, 0, "v", color=colour, ms=2.2 * size)
        cost = f"h = {line.holding_costs[index]:.3g}"
        axes.annotate(
            cost, (x + 0.74, 0), (0, -27), textcoords="offset points", ha="center", size=size
        )
        if policy:
            stock = policy.safety_stocks[index]
            height, fill = abs(stock) / tallest, colour if stock > 0 else "white"
            axes.bar(x + 0.74, height, 0.16, 0.3, color=fill, ec=colour)
            words = f"safety stock {round(stock):,}".replace("-", "−")
            axes.text(x + 0.74, 0.36 + height, words, ha="center", size=size)
    axes.set(xlim=(-0.5, count + 0.5), ylim=(-0.55, 1.55 if policy else 0.5))
    axes.axis("off")
    return figure


@style.styled
def relay(title: str, line: Line) -> Figure:
    """One batch of stage N on its way to the customers, above the window that each stage covers."""
    count, windows = line.stages, paper.exposure_windows(line)
    figure, axes = style.canvas(title, height=2.1 + 0.6 * count)
    origin = windows[-1].start
    for index, window in enumerate(windows):
        colour, row = style.stage_colour(index, count), index + 1
        interval, lead = line.intervals[index], line.lead_times[index]
        first = origin + line.offsets[index]
        for start in range(first, first + line.intervals[-1], interval):
            shade = colour if start == window.start else style.PALE
            # Runs overlap when L > T, so each is a slanted line and not a bar.
            axes.plot([start, start + lead], [row + 0.2, row - 0.2], color=shade, lw=5)
            uses = range(start + lead, start + lead + interval, (1, *line.intervals)[index])
            axes.plot([start + lead, uses[-1]], [row - 0.2] * 2, color=shade, lw=1.5)
            for use in uses:
                arrow = _ARROW | {"color": colour if start == window.start else style.PALE}
                axes.annotate("", (use, row - 0.76), (use, row - 0.2), arrowprops=arrow)
        axes.barh(0, len(window), 0.44, window.start, color=colour, ec="white")
        if window:
            ink = "white" if index < 0.7 * max(count - 1, 2) else style.INK
            words = (
                f"$n_{{{row}}}$ = {len(window)}"
                if len(window) * 14 > sum(line.exposures)
                else len(window)
            )
            axes.text(
                window.start + len(window) / 2,
                0,
                words,
                color=ink,
                ha="center",
                va="center",
                size=9,
            )
    axes.set_yticks(range(count + 1), ["demand", *(f"stage {i}" for i in range(1, count + 1))])
    axes.set(xlabel="periods from the start of stage 1's last run", ylim=(-0.4, count + 0.5))
    axes.set_xlim(origin - 0.4, windows[0].stop + 0.2)
    axes.xaxis.set_major_locator(MaxNLocator(20, integer=True))
    axes.grid(axis="x")
    axes.spines["left"].set_visible(False)
    axes.tick_params(axis="y", length=0)
    return figure


@style.styled
def event_tree(title: str, multipliers: Sequence[float]) -> Figure:
    """Where one more unit at the last of these stages comes to rest, and how often."""
    count, chances = len(multipliers), paper.path_probabilities(multipliers)
    figure, axes = style.canvas(title, height=3.2)
    size = min(9.5, 40 / count)
    for index, k in enumerate(multipliers):
        x, stage = count - 1 - index, index + 1
        needed, idle = paper.path_probabilities([k])
        colour = style.stage_colour(index, count)
        _node(axes, (x, 1), f"unit at\nstage {stage}", colour, size)
        _node(axes, (x, 0), f"path {stage}: stays\n{chances[stage]:.2%}", style.PALE, size)
        axes.annotate("", (x + 0.7, 1), (x, 1), arrowprops=_ARROW, zorder=0)
        axes.annotate("", (x, 0.22), (x, 1), arrowprops=_ARROW, zorder=0)
        axes.text(x + 0.46, 1.05, f"needed\n{needed:.3f}", ha="center", size=size - 1)
        axes.text(x + 0.03, 0.52, f"not needed\n{idle:.3f}", va="center", size=size - 1)
    _node(axes, (count, 1), f"path 0: prevents\na shortage\n{chances[0]:.2%}", style.SHORTAGE, size)
    axes.set(xlim=(-0.45, count + 0.45), ylim=(-0.3, 1.35))
    axes.axis("off")
    return figure


def _node(axes: Axes, place: tuple[float, float], words: str, colour: str, size: float) -> None:
    box = {"boxstyle": "round,pad=0.5", "fc": "white", "ec": colour, "lw": 2}
    axes.text(*place, words, ha="center", va="center", size=size, bbox=box)
