"""Drawings of a line or a network, and of a line's relay race (the paper's Figure 2)."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from serialss.methods import paper
from serialss.model import Line, Network, Policy
from serialss.model.policy import levels_for
from serialss.presentation import numbers, style
from serialss.presentation.plots.marginal import event_tree as event_tree  # Released from here.
from serialss.presentation.plots.network import network_diagram, option_lines
from serialss.presentation.plots.parts import arrow, box, caption

_OPTION_ROW = 0.17


@style.styled
def line_diagram(
    title: str, line: Line | Network, policy: Policy | Mapping[str, Policy] | None = None
) -> Figure:
    """The stages in process order, with their options and the safety stocks of `policy`.

    A dict of policies by name puts their stocks side by side.
    """
    policies = {"safety stock": policy} if isinstance(policy, Policy) else dict(policy or {})
    for each in policies.values():
        levels_for(line, each)  # It refuses the policy of another line.
    stocks = {name: each.safety_stocks for name, each in policies.items()}
    if isinstance(line, Line) and line.is_chain and not isinstance(policy, Mapping):
        figure = _chain_diagram(title, line, policy)
    else:
        figure = network_diagram(title, line, stocks, named=isinstance(policy, Mapping))
    return numbers.behind(figure, numbers.of(line).assign(**stocks))


def _chain_diagram(title: str, line: Line, policy: Policy | None) -> Figure:
    """A box for each process and a triangle for its shelf, under a bar for its safety stock."""
    count, options = line.stages, [option_lines(stage) for stage in line.to_stages()]
    below = _OPTION_ROW * max(map(len, options))
    figure, axes = style.canvas(title, height=(3.1 if policy else 1.7) + below)
    size = min(9.5, 38 / count)
    arrow(axes, (-0.1, 0), (count + 0.02, 0), zorder=0)
    axes.text(-0.12, 0, "raw\nmaterial", ha="right", va="center", size=size)
    axes.text(count + 0.04, 0, "customers", va="center", size=size)
    for index, stage in enumerate(line.to_stages()):
        left, colour = count - 1 - index, style.stage_colour(index, count)
        process, shelf = left + 0.27, left + 0.74
        name = stage.name or f"stage {index + 1}"
        words = f"{name}\nT = {stage.interval}, L = {stage.lead_time}"
        box(axes, (process, 0), words, size, colour)
        notes = "\n".join(options[index])
        caption(axes, (process, 0), notes, -3.2 * size, va="top", size=0.95 * size, style="italic")
        axes.plot(shelf, 0, "v", color=colour, ms=2.2 * size)
        caption(axes, (shelf, 0), f"h = {stage.holding_cost:.3g}", -27, size=size)
        if policy:
            stock = policy.safety_stocks[index]
            height = abs(stock) / max(*map(abs, policy.safety_stocks), 1e-9)
            axes.bar(shelf, height, 0.16, 0.3, color=colour if stock > 0 else "white", ec=colour)
            words = f"safety stock {style.signed(f'{stock:,.0f}')}"
            axes.text(shelf, 0.36 + height, words, ha="center", size=size)
    axes.set(xlim=(-0.5, count + 0.5), ylim=(-0.55 - 0.8 * below, 1.55 if policy else 0.5))
    axes.axis("off")
    return figure


@style.styled
def relay(title: str, line: Line) -> Figure:
    """One batch of stage N on its way to the customers, above the window that each stage covers."""
    if not line.is_chain:
        raise ValueError(
            "the relay race follows one batch down a chain, and this line has a stage with several "
            "suppliers: draw one path of it as a Line, or use line_diagram"
        )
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
                arrow(axes, (use, row - 0.2), (use, row - 0.76), shade)
        axes.barh(0, len(window), 0.44, window.start, color=colour, ec="white")
        if window:
            dark, roomy = index < 0.7 * max(count - 1, 2), len(window) * 14 > sum(line.exposures)
            words = f"$n_{{{row}}}$ = {len(window)}" if roomy else str(len(window))
            middle, ink = window.start + len(window) / 2, "white" if dark else style.INK
            caption(axes, (middle, 0), words, 0, color=ink, va="center", size=9)
    names = [f"stage {number}" for number in range(1, count + 1)]
    if line.names:
        names = [f"{name},\n{stage}" for name, stage in zip(line.names, names, strict=True)]
    axes.set_yticks(range(count + 1), ["demand", *names], parse_math=False)
    axes.set(xlabel="periods from the start of stage 1's last run", ylim=(-0.4, count + 0.5))
    axes.set_xlim(origin - 0.4, windows[0].stop + 0.2)
    axes.xaxis.set_major_locator(MaxNLocator(20, integer=True))
    axes.grid(axis="x")
    axes.spines["left"].set_visible(False)
    axes.tick_params(axis="y", length=0)
    rows = [(stage, window.start, len(window)) for stage, window in enumerate(windows, 1)]
    return numbers.behind(figure, pd.DataFrame(rows, columns=["stage", "window from", "periods"]))
