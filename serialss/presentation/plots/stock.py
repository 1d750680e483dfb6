"""Stock as time passes: one batch being drawn down, and a whole line at work."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from serialss.methods.fractiles import chance_above, level_exceeded
from serialss.model import Line, Policy
from serialss.presentation import numbers, style
from serialss.presentation.plots.parts import caption


@style.styled
def drawdown(title: str, line: Line, policy: Policy) -> Figure:
    """What is left of a stage 2 batch after each withdrawal, and how often it falls short."""
    figure, axes = style.canvas(title)
    stride, demand = line.intervals[0], line.demand
    allowance, colour = policy.levels[1] - policy.levels[0], style.stage_colour(1, 3)
    rows = []
    for number in range(1, line.intervals[1] // stride + 1):
        periods = line.lead_times[1] + (number - 1) * stride
        low, high = (allowance - level_exceeded(demand, periods, p) for p in (0.005, 0.995))
        axes.vlines(number, max(low, 0), max(high, 0), colour, lw=14)
        axes.vlines(number, min(low, 0), min(high, 0), style.SHORTAGE, lw=14)
        left, short = allowance - periods * demand.mean, chance_above(demand, periods, allowance)
        axes.plot(number, left, "o", color="white", mec=style.INK)
        rows.append((number, left, low, high, short))
        caption(axes, (number, high), f"short\n{short:.1%}", 4, size=9)
    axes.axhline(0, color=style.GREY, lw=0.8)
    axes.margins(x=0.12, y=0.2)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set_xlabel("withdrawal by stage 1 (dot: mean; bar: 99% of batches)")
    axes.set_ylabel("units left at stage 2")
    columns = ["withdrawal", "mean left", "0.5% quantile", "99.5% quantile", "chance short"]
    return numbers.behind(figure, pd.DataFrame(rows, columns=columns))


@style.styled
def stock_over_time(title: str, run: pd.DataFrame) -> Figure:
    """Each stage's stock in a table from `replay`, in process order; backlog is below zero."""
    stock = run.filter(like="on_hand_")
    count = stock.shape[1]
    figure, rows = style.canvas(title, count, height=1.3 + 1.1 * count, sharex=True, squeeze=False)
    edges = np.arange(len(run) + 1)
    for index, axes in enumerate(rows[::-1, 0]):
        axes.stairs(stock.iloc[:, index], edges, fill=True, color=style.stage_colour(index, count))
        axes.set_ylabel(f"stage {index + 1}\n(units)")
        axes.margins(x=0)
    finished, short = rows[-1, 0], np.flatnonzero(run.short > 0)
    net = -run.backlog.to_numpy()
    finished.stairs(net, edges, fill=True, color=style.SHORTAGE)
    finished.plot(short + 0.5, net[short], "v", color=style.SHORTAGE, ms=6, clip_on=False)
    finished.set_xlabel("period (stock at its end; a red mark is a shortage)")
    return numbers.behind(figure, run)
