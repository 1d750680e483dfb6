"""The explorer's rows of controls, one for each stage."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import ipywidgets as w

from serialss.planning.reading import LineSpec

MOST_STAGES = 10
_WIDTHS = ("84px", "62px", "62px", "80px", "184px")


class _Row:
    def __init__(self, spec: LineSpec, index: int, multiplier: float) -> None:
        self.name, self.quantity_per = spec.names[index], spec.quantity_per[index]
        base, interval = (1, *spec.intervals)[index], spec.intervals[index]
        nested = {base * ratio for ratio in range(1, 13 if index else 31)}
        self.interval = w.Dropdown(options=sorted(nested | {interval}), value=interval)
        self.lead_time = w.IntText(spec.lead_times[index])
        self.holding_cost = w.FloatText(spec.holding_costs[index], step=0.01)
        span = {"min": min(-2, math.floor(multiplier)), "max": max(5, math.ceil(multiplier))}
        self.multiplier = w.FloatSlider(multiplier, step=0.01, continuous_update=False, **span)
        self.controls = (self.interval, self.lead_time, self.holding_cost, self.multiplier)
        self.box = _across([w.Label(f"{index + 1} {self.name}"), *self.controls])


def _across(cells: Sequence[w.Widget]) -> w.HBox:
    for cell, width in zip(cells, _WIDTHS, strict=True):
        cell.layout = w.Layout(width=width, margin="0 2px")
    return w.HBox(cells, layout={"flex": "none"})


class Stages:
    """The controls for a line's stages. A new multiplier calls `moved`; other edits, `changed`."""

    def __init__(self, changed: Callable[[], None], moved: Callable[[], None]) -> None:
        self._changed, self._moved = changed, moved
        self.rows: list[_Row] = []
        self._today: tuple[float, ...] | None = None
        self._list = w.VBox(layout={"max_height": "116px", "overflow": "hidden auto"})
        titles = ("stage", "interval", "lead time", "holding cost", "your multiplier")
        look = {"font_size": "11px", "font_weight": "bold"}
        head = _across([w.Label(title, style=look) for title in titles])
        self.box = w.VBox([head, self._list], layout={"flex": "none"})

    @property
    def spec(self) -> LineSpec:
        """The line as the controls have it."""
        return LineSpec(
            tuple(row.name for row in self.rows),
            tuple(row.interval.value for row in self.rows),
            tuple(row.lead_time.value for row in self.rows),
            tuple(row.holding_cost.value for row in self.rows),
            tuple(row.quantity_per for row in self.rows),
            self._today,
        )

    @property
    def multipliers(self) -> list[float]:
        return [row.multiplier.value for row in self.rows]

    def load(self, spec: LineSpec, multipliers: Sequence[float]) -> None:
        """Replace the rows, without calling `changed`."""
        old, self._today = self.rows, spec.safety_stocks
        self.rows = [_Row(spec, index, k) for index, k in enumerate(multipliers)]
        for index, row in enumerate(self.rows):
            row.interval.observe(lambda change, i=index: self._retime(i, change["old"]), "value")
            for control in (row.lead_time, row.holding_cost):
                control.observe(lambda _: self._changed(), "value")
            row.multiplier.observe(lambda _: self._moved(), "value")
        self._list.children = [row.box for row in self.rows]
        for row in old:
            for widget in (*row.box.children, row.box):
                widget.close()

    def resize(self, stages: int) -> None:
        """Drop the first process, or add one before it at half its holding cost."""
        if stages < 1 or stages > max(MOST_STAGES, len(self.rows)):
            raise ValueError(f"the explorer takes 1 to {MOST_STAGES} stages")
        spec = self.spec
        self.load(
            LineSpec(
                (*spec.names, "")[:stages],
                (*spec.intervals, spec.intervals[-1])[:stages],
                (*spec.lead_times, 1)[:stages],
                (*spec.holding_costs, spec.holding_costs[-1] / 2)[:stages],
                (*spec.quantity_per, 1.0)[:stages],
            ),
            (*self.multipliers, 0.0)[:stages],
        )

    def _retime(self, index: int, old: int) -> None:
        """Keep the schedule nested: the stages upstream keep their ratios to this one."""
        spec = self.spec
        new = spec.intervals[index]
        upstream = (interval // old * new for interval in spec.intervals[index + 1 :])
        intervals = (*spec.intervals[: index + 1], *upstream)
        self.load(replace(spec, intervals=intervals), self.multipliers)
        self._changed()
