"""The explorer's rows of controls, one for each stage."""

import math
import re
from collections.abc import Sequence
from functools import partial
from typing import Any

import ipywidgets as w

from serialss.model import Network, Stage
from serialss.planning import Plan
from serialss.planning.explorer.boxes import On, delays, number, sized
from serialss.planning.explorer.edits import with_figure
from serialss.planning.explorer.record import Record
from serialss.planning.explorer.scene import multipliers
from serialss.planning.reading.bill import Family

_BASICS = {
    "feeds": ("feeds", 48, "The stages that use its output, as 1, or as 1, 2"),
    "interval": ("interval", 56, "Periods between runs"),
    "lead_time": ("lead time", 60, "Periods that a run takes, as 2 or 1.5"),
    "holding_cost": ("holding", 90, "The cost of holding one unit for a period"),
    "multiplier": ("your multiplier", 156, "Its safety stock, in standard deviations"),
}
_OPTIONS = {
    "capacity": ("capacity", 52, "The largest run, in units"),
    "yield_rate": ("yield", 38, "The good share of a run, as 0.85 or 85%"),
    "yield_sd": ("its s.d.", 40, "How much that share varies from run to run, as 0.05"),
    "delays": ("late: chance", 80, "Periods late, and their chances, as 1: 0.07, 2: 0.03"),
    "minimum": ("minimum", 56, "The smallest run"),
    "batch": ("batch", 42, "A run is a whole number of these"),
    "whole_lots": ("whole", 38, "A run waits until there are parts for a whole lot"),
    "first_run": ("first run", 48, "A period in which it runs. In grey, the usual calendar's"),
}
_COLUMNS = {"name": ("stage", 80, "")} | _BASICS | _OPTIONS
"""Each figure's heading, width in pixels and tip."""
_KINDS: dict[str, tuple[Any, dict[str, Any]]] = {
    "multiplier": (w.FloatSlider, {"step": 0.01, "continuous_update": False}),
    "whole_lots": (w.Checkbox, {}),
}
_BLANK = {"capacity": None, "yield_rate": 1.0, "yield_sd": 0.0, "delays": (), "minimum": 0.0}
_BLANK |= {"batch": None, "first_run": None}


def _edited(index: int, name: str, record: Record, value: Any) -> Record:
    """The record with what a control of one stage says."""
    what = f"stage {index + 1}'s {name.replace('_', ' ')}"
    if index >= len(record.family.items):
        raise ValueError(f"there is no stage {index + 1}")
    if name == "name":
        value = value.strip() or f"Stage {index + 1}"
    elif name == "feeds":
        value = [number(each, what) - 1 for each in re.split("[,; ]+", value.strip(",; "))]
        value = [int(each) if each.is_integer() else -1 for each in value]
    elif name in _BLANK and not value.strip():
        value = _BLANK[name]
    elif name == "delays":
        value = Stage(1, 0, 0, name=f"stage {index + 1}", delays=delays(value, what)).delays or ()
    elif isinstance(value, str):
        value = number(value.strip(), what, share=name.startswith("yield"))
    return with_figure(record, index, name, value)


def _shown(family: Family, network: Network, index: int) -> dict[str, Any]:
    """What the controls of one stage say, but for its slider."""
    stage, item, steps = family.stages[index], family.items[index], family.steps
    figures = {name: getattr(stage, name) for name in _BLANK if name != "delays"} | {
        "interval": stage.interval / steps,
        "lead_time": family.clock.periods(item.total_time),
        "holding_cost": stage.holding_cost * steps,
        "first_run": stage.first_run and stage.first_run / steps,
    }
    late = (f"{k / steps:.3g}: {p:.3g}" for k, p in enumerate(stage.lateness) if k and p)
    return {name: "" if x == _BLANK.get(name) else f"{x:.6g}" for name, x in figures.items()} | {
        "name": item.name,
        "feeds": ", ".join(str(link.parent + 1) for link in network.parents[index]),
        "delays": ", ".join(late),
        "whole_lots": item.whole_lots,
    }


def _across(first: str, cells: Sequence[w.Widget]) -> w.HBox:
    for cell, name in zip(cells[1:], _BASICS | _OPTIONS, strict=True):
        cell.add_class("serialss-basic" if name in _BASICS else "serialss-option")
    return w.HBox([sized(w.Label, 16, value=first), *cells], layout={"flex": "none"})


class Stages:
    """Rows are kept and refilled, so that an edit on its way from the browser finds its box."""

    def __init__(self, on: On) -> None:
        self._on, self._boxes = on, list[w.HBox]()
        self.rows: list[dict[str, Any]] = []
        self.fold = sized(w.ToggleButton, 115, tooltip="Capacity, yield, delays, lots and calendar")
        head = _across("", [sized(w.Label, width, value=t) for t, width, _ in _COLUMNS.values()])
        self._list = w.VBox(layout={"flex": "none"})
        self._scroll = w.VBox([self._list]).add_class("serialss-scroll")
        self.box = w.VBox([head.add_class("serialss-head"), self._scroll])
        self.box.add_class("serialss-rows")
        self.fold.observe(self._unfold, "value")

    def _unfold(self, _: object) -> None:
        (self.box.add_class if self.fold.value else self.box.remove_class)("serialss-unfolded")

    def _add_row(self) -> None:
        index, row = len(self.rows), {}
        for name, (_, width, tip) in _COLUMNS.items():
            kind, more = _KINDS.get(name, (w.Text, {"placeholder": "–"}))
            row[name] = sized(kind, width, tooltip=tip, **more)
            self._on(row[name], partial(_edited, index, name))
        row["feeds"].disabled = not index
        self.rows.append(row)
        self._boxes.append(_across(str(index + 1), list(row.values())))

    def draw(self, record: Record, plan: Plan | None) -> None:
        """Show the record's stages. A slider reaches the optimum of the `plan`."""
        items, network, used = record.family.items, record.network(idle=True), 0
        ks = multipliers(plan, record.multipliers)
        best = plan.products[0].policy.multipliers if plan else ks
        while len(self.rows) < len(items):
            self._add_row()
        for index, (row, k) in enumerate(zip(self.rows, ks, strict=False)):
            for name, value in _shown(record.family, network, index).items():
                row[name].value = value
                used += bool(value) and name in _BLANK
            first = network.offsets[index] / record.family.steps
            row["first_run"].placeholder = f"{first:.3g}"
            _slide(row["multiplier"], k, best[index])
        self._list.children = self._boxes[: len(items)]
        # A reversed column is scrolled to its end, which is where a new stage is.
        added = items[-1].key not in record.files.bill.items
        self._scroll.layout.flex_flow = "column-reverse" if added else "column"
        self.fold.description = f"Options ({used} set)" if used else "Options"


def _slide(slider: w.FloatSlider, k: float, best: float) -> None:
    ends = [each for each in (-2, 5, k, best) if math.isfinite(each)]
    least, most = math.floor(min(ends)), math.ceil(max(ends))
    # Were the track to shrink past the old value, the browser would answer with its new end.
    slider.min, slider.max = min(slider.min, least), max(slider.max, most)
    slider.value = k
    slider.min, slider.max = least, most
