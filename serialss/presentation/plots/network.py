"""A network as linked cards, one for each stage, with a bar for each policy's safety stock.

Lengths are inches at full size. The drawing, type included, shrinks to fit the axes that it gets.
"""

from collections.abc import Mapping, Sequence
from textwrap import wrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyBboxPatch, Patch, Rectangle
from matplotlib.text import Text

from serialss.model import Customers, Line, Network, Stage
from serialss.model.demand import Array
from serialss.model.line import as_network
from serialss.presentation import lettering, style
from serialss.presentation.plots.layout import GAP, Layout, arrange
from serialss.presentation.plots.parts import colours

Rows = list[tuple[str, dict[str, Any]]]
MOST_CARDS = 300
_CARD, _COLUMN, _CUSTOMERS, _ROW, _PAD = 1.46, 1.96, 0.8, 0.145, 0.055
_LETTERS, _POINTS, _LARGEST = 22, 7.6, 1.25
_TITLE, _KEY, _TALLEST = 0.5, 0.3, 40.0


class _Label(Text):
    """Text whose size follows the axes' scale, which the layout settles only when it draws."""

    def draw(self, renderer: Any) -> None:
        inch = np.abs(np.diff(self.get_transform().transform([(0, 0), (1, 1)]), axis=0)).min()
        # Wide letters are set smaller, so that they stay on their card.
        for size in _POINTS * inch / renderer.points_to_pixels(72) * 0.92 ** np.arange(8):
            self.set_fontsize(size)
            if self.get_window_extent(renderer).width <= (_CARD - 2 * _PAD) * inch:
                break
        super().draw(renderer)


def option_lines(stage: Stage) -> list[str]:
    """A few words for each factory option that is set."""
    sizes = {"capacity": stage.capacity, "minimum": stage.minimum, "batches of": stage.batch}
    lines = [f"{word} {size:,.6g}" for word, size in sizes.items() if size]
    if stage.yield_rate < 1:
        spread = f" ± {100 * stage.yield_sd:.3g}%" if stage.yield_sd else ""
        lines.append(f"yield {100 * stage.yield_rate:.5g}%{spread}")
    if stage.delays:
        lines.append(f"{100 * sum(stage.lateness[1:]):.3g}% of runs late")
    return lines


def network_diagram(
    title: str, line: Line | Network, stocks: Mapping[str, Sequence[float]], *, named: bool
) -> Figure:
    """The cards of `line`. Its `stocks` have the colours of their names, if `named`, or stages'."""
    network, cards = as_network(line), _cards(line)
    heights = _ROW * (np.array(list(map(len, cards))) + len(stocks)) + 2 * _PAD
    layout = depths, middles, _ = arrange(network, heights)
    reach = np.pad(heights, (0, len(middles) - len(heights))) / 2 + GAP
    top, bottom = (middles - reach).min(), (middles + reach).max()
    left, right = -_COLUMN * depths.max(), _CARD + _CUSTOMERS
    width = max(right - left + GAP, style.WIDTH / _LARGEST)
    inches = (bottom - top) * style.WIDTH / width + _TITLE + (_KEY if stocks else 0)
    figure, axes = style.canvas(title, height=min(inches, _TALLEST))

    shades = colours(stocks, filled=True) if named else {}
    largest = np.abs(list(stocks.values())).max(initial=0)
    for index, (rows, height) in enumerate(zip(cards, heights, strict=True)):
        x, y = _PAD - _COLUMN * depths[index], middles[index] - height / 2 + _PAD
        shade = style.stage_colour(depths[index], depths.max() + 1)
        card = (x, y), _CARD - 2 * _PAD, height - 2 * _PAD
        axes.add_patch(FancyBboxPatch(*card, f"round,pad={_PAD}", fc="white", ec=shade, lw=1.3))
        x, y = x + 0.3 * _PAD, y + _ROW / 2
        for words, look in rows:
            _write(axes, x, y, words, **look)
            y += _ROW
        for name, each in stocks.items():
            _bar(axes, x, y, each[index], largest, shades.get(name, shade))
            y += _ROW
    _draw_links(axes, network, layout, heights)
    if stocks:
        _draw_key(axes, stocks, shades)
    axes.set(xlim=((left + right - width) / 2, (left + right + width) / 2), ylim=(bottom, top))
    axes.set_aspect("equal")
    axes.axis("off")
    return figure


def _draw_key(axes: Axes, stocks: Mapping[str, Sequence[float]], shades: Mapping[str, str]) -> None:
    keys = [Patch(visible=False, label="safety stock:")] if shades else []
    keys += [Patch(color=shades.get(name, style.stage_colour(1, 3)), label=name) for name in stocks]
    if min(map(min, stocks.values())) < 0:
        keys.append(Patch(fc="white", ec=style.GREY, label="negative"))
    # A key wider than the drawing would shrink it.
    columns = len(keys) if sum(len(str(key.get_label())) + 5 for key in keys) < 105 else 3
    look: dict[str, Any] = {"borderaxespad": 0, "handlelength": 1.2, "columnspacing": 1.2}
    axes.legend(handles=keys, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=columns, **look)


def _cards(line: Line | Network) -> list[Rows]:
    """The words on each stage's card."""
    if isinstance(line, Line):
        stages = enumerate(line.to_stages(), 1)
        return [_words((s.name or "").strip() or f"stage {i}", s, None) for i, s in stages]
    if len(line.stages) > MOST_CARDS:
        raise ValueError(
            f"a picture of {len(line.stages):,} stages could not be read, and the limit is "
            f"{MOST_CARDS}: draw a part of the network, or show it as a table"
        )
    return [_words(s.name, s, line.customers.get(s.name or "")) for s in line.stages]


def _words(name: Any, stage: Stage, customers: Customers | None) -> Rows:
    letters = max(_LETTERS * len(name) // lettering.width(name), 2)
    cost = np.format_float_positional(stage.holding_cost, 3, fractional=False, trim="-")
    numbers = f"T={stage.interval}  L={stage.lead_time}  h={cost}"
    uses = [f"uses {q:.4g} × {part}" for part, q in (stage.uses or {}).items() if q != 1]
    notes = [wrap(use, _LETTERS + 6, max_lines=1, placeholder="…")[0] for use in uses]
    notes += option_lines(stage)
    if customers:
        notes.append(f"demand {customers.demand.mean:,.6g} ± {customers.demand.sd:,.4g}")
        if customers.delivery_time:
            notes.append(f"delivery time {customers.delivery_time}")
        if customers.lost_sales:
            notes.append("lost sales")
    return [
        *((part, {"weight": "bold"}) for part in wrap(name, letters, max_lines=3, placeholder="…")),
        *((part, {}) for part in wrap(numbers, _LETTERS + 2)),
        *((note, {"style": "italic"}) for note in notes),
    ]


def _draw_links(axes: Axes, network: Network, layout: Layout, heights: Array) -> None:
    """Each link has its own curve and arrowhead."""
    columns, middles, routes = layout
    for link, route in zip(network.links, routes, strict=True):
        rivals = sorted(middles[other[1]] for other in routes if other[0] == link.parent)
        port = (rivals.index(middles[route[1]]) + 0.5) / len(rivals) - 0.5
        ys = middles[route].copy()
        ys[0] += port * min(0.9 * heights[link.parent], 0.2 * len(rivals))
        _arrow(axes, -_COLUMN * columns[route], ys)
    for end in network.ends:
        _arrow(axes, np.array([_CARD + 0.2, 0]), middles[[end, end]])
        _write(axes, _CARD + 0.23, middles[end], "customers")


def _arrow(axes: Axes, lefts: Array, ys: Array) -> None:
    """A curve from the last of these places to the first, which passes the others on the level."""
    steps, (x, y) = np.linspace(0, 1, 20), (lefts[0] - 0.015, ys[0])
    eased = (1 - np.cos(np.pi * steps)) / 2
    xs = np.linspace(lefts[:-1] - 0.08, lefts[1:] + _CARD, len(steps)).T
    path = ys[:-1, None] + np.diff(ys)[:, None] * eased
    axes.plot(xs.ravel(), path.ravel(), color=style.GREY, lw=0.9, zorder=0)
    axes.fill([x - 0.07, x, x - 0.07], [y - 0.03, y, y + 0.03], style.GREY, lw=0)


def _bar(axes: Axes, x: float, y: float, stock: float, largest: float, colour: str) -> None:
    """A bar and its number. A negative stock is hollow."""
    length = 0.54 * _CARD * abs(stock) / (largest or 1)
    look: dict[str, Any] = {"fc": colour if stock > 0 else "white", "ec": colour, "lw": 0.8}
    axes.add_patch(Rectangle((x, y - 0.36 * _ROW), length, 0.62 * _ROW, **look))
    decimals = sum(largest < size for size in (1, 50))  # Small stocks need more of them.
    words = style.signed(f"{stock:,.{decimals}f}") if stock else "0"
    _write(axes, x + length + 0.04, y, words, color=style.INK if stock else style.GREY)


def _write(axes: Axes, x: float, y: float, words: str, **look: Any) -> None:
    label = _Label(x, y, words, va="center", parse_math=False, in_layout=False, **look)
    axes.add_artist(label).set_clip_on(False)
