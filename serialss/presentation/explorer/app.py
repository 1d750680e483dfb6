"""The explorer's controls, and what each of them does."""

import math
from collections.abc import Callable
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import ipywidgets as w
from IPython.display import HTML, display

from serialss.methods import paper
from serialss.model import Demand, Gamma, Line, NegativeBinomial, Normal, Poisson
from serialss.model.tables import literal
from serialss.planning import plan, read_history, read_line
from serialss.planning.fitting import fit
from serialss.planning.inputs import check_periods
from serialss.planning.reading import History, LineFile, LineSpec
from serialss.presentation import book, style
from serialss.presentation.explorer.picture import SIZE, numbers, picture
from serialss.presentation.explorer.scene import Scene, scene
from serialss.presentation.explorer.stages import Stages
from serialss.presentation.explorer.uploads import read_upload, unused, upload_button
from serialss.presentation.widgets import display_live, reported_in
from serialss.runtime import in_batch

_FAMILIES: dict[str, Callable[[float, float], Demand]] = {
    "normal": Normal,
    "gamma": Gamma,
    "Poisson": lambda mean, _: Poisson(mean),
    "negative binomial": NegativeBinomial,
}
_FITTED = "fitted to history"
_COST, _FILL = "shortage cost", "fill rate, %"
_CSS = """<style>
.serialss-policies { border-collapse: collapse; line-height: 1.5; font-size: 12px; }
.serialss-policies :is(th, td) { padding: 1px 0 1px 10px; text-align: right; }
.serialss-policies th:first-child { text-align: left; white-space: nowrap; }
.serialss-policies + p { margin: 0 0 0 10px; line-height: 1.5; font-size: 12px; }
</style>"""


def _sized(kind: Any, width: int, **options: Any) -> Any:
    look = {} if kind is w.Button else {"description_width": "initial"}
    return kind(layout={"width": f"{width}px"}, style=look, **options)


class Explorer:
    """The explorer, starting from one of the paper's problems or from a planner's files.

    Display it in a notebook. `scene` holds the numbers behind the last good picture.
    """

    def __init__(
        self,
        problem: int = 4,
        *,
        line_file: str | PathLike[str] | None = None,
        history_file: str | PathLike[str] | None = None,
        seed: int = 0,
    ) -> None:
        self._problems, self._seed, self._busy = paper.problems(), seed, False
        if problem not in self._problems:
            raise ValueError(f"the paper has no problem {problem!r}: give 1 to 5")
        self._lines: LineFile | None = None
        self._history: History | None = None
        self.scene: Scene
        presets = [(f"the paper's problem {n}", n) for n in self._problems]
        self.preset = _sized(w.Dropdown, 180, options=[*presets, ("your line", 0)], value=problem)
        self.family = _sized(w.Dropdown, 205, options=list(_FAMILIES), description="demand")
        self.mean = _sized(w.FloatText, 125, description="mean")
        self.sd = _sized(w.FloatText, 105, description="sd")
        self.goal = _sized(w.Dropdown, 125, options=[_COST, _FILL])
        self.amount = _sized(w.FloatText, 80)
        self.add = _sized(w.Button, 90, description="Add stage")
        self.remove = _sized(w.Button, 115, description="Remove stage")
        self.line_upload, self.history_upload = upload_button("Line file"), upload_button("History")
        self.product = _sized(w.Dropdown, 215, description="product", disabled=True)
        self.save = _sized(w.Button, 95, description="Save plan")
        self.stages = Stages(self._action(self._edited), self._action(lambda: None))
        self.message, self.note = w.HTML(), w.HTML()
        self.table = w.HTML(layout={"flex": "1 1 400px"})
        self.image = w.Image(format="png", layout={"width": f"{SIZE[0]}px", "max_width": "100%"})
        self._wire()
        self._action(self._choose_preset)()
        if line_file:
            self._action(lambda: self._take_lines(read_line(Path(line_file))))()
        if history_file:
            self._action(lambda: self._take_history(read_history(Path(history_file))))()

    def _wire(self) -> None:
        on_value = {
            self.preset: self._choose_preset,
            self.family: self._edited,
            self.mean: self._edited,
            self.sd: self._edited,
            self.goal: self._switch_goal,
            self.amount: self._edited,
            self.product: self._choose_product,
            self.line_upload: lambda: self._take_lines(read_upload(self.line_upload, read_line)),
            self.history_upload: lambda: self._take_history(
                read_upload(self.history_upload, read_history)
            ),
        }
        for control, step in on_value.items():
            control.observe(self._action(step), "value")
        self.add.on_click(self._action(lambda: self._resize(+1)))
        self.remove.on_click(self._action(lambda: self._resize(-1)))
        self.save.on_click(self._action(self._save))
        files = [self.line_upload, self.history_upload, self.product, self.save]
        rows = [
            [self.preset, self.family, self.mean, self.sd, self.goal, self.amount],
            [self.add, self.remove, *files],
            [self.stages.box, self.table],
        ]
        boxes = [w.HBox(row, layout={"flex_flow": "row wrap"}) for row in rows]
        self.widget = w.VBox([*boxes, self.message, self.image, self.note])

    def _action(self, step: Callable[[], None]) -> Callable[..., None]:
        """A handler that does `step` and redraws once, however many controls the step sets."""

        def handle(_: object = None) -> None:
            if self._busy:
                return
            self._busy = True
            try:
                with reported_in(self.message):
                    step()
                    self._redraw()
            finally:
                self._busy = False

        return handle

    def _redraw(self) -> None:
        line, fill_rate = self._line()
        fresh = scene(line, fill_rate, self.stages.multipliers, self._seed)
        self.image.value = style.png(picture(fresh))
        self.scene, self.table.value = fresh, _CSS + numbers(fresh)

    def _line(self) -> tuple[Line, float | None]:
        family, amount = self.family.value, self.amount.value
        self.mean.disabled = family == _FITTED
        self.sd.disabled = family in (_FITTED, "Poisson")
        if family == _FITTED and self._history is not None:
            sales = self._history.series[self.product.value]
            exposure = sum(self._spec().to_line(Normal(1, 0)).exposures)
            demand = fit(sales.values, sales.forecast, exposure).demand
            self.mean.value, self.sd.value = round(demand.mean, 2), round(demand.sd, 2)
        else:
            demand = _FAMILIES[family](self.mean.value, self.sd.value)
        if self.goal.value == _COST:
            return self._spec().to_line(demand, amount), None
        if not 0 < amount <= 100:
            raise ValueError(f"the fill rate, {amount:g}%, must be above 0 and at most 100")
        return self._spec().to_line(demand), amount / 100

    def _spec(self) -> LineSpec:
        spec = self.stages.spec
        names = (name or f"stage {i}" for i, name in enumerate(spec.names, 1))
        return replace(spec, names=tuple(names))

    def _edited(self) -> None:
        self.preset.value = 0

    def _resize(self, by: int) -> None:
        self.stages.resize(len(self.stages.rows) + by)
        self._edited()

    def _choose_preset(self) -> None:
        if line := self._problems.get(self.preset.value):
            spec = LineSpec(
                ("",) * 3, line.intervals, line.lead_times, line.holding_costs, (1,) * 3
            )
            self.stages.load(spec, (1.5, 1.5, 1.5))
            self.family.value, self.goal.value = "normal", _COST
            self.mean.value, self.sd.value = line.demand.mean, line.demand.sd
            self.amount.value, self.note.value = line.shortage_cost, ""

    def _switch_goal(self) -> None:
        """Ask for the same optimum in the other way."""
        if self.goal.value == _FILL:
            fill_rate = self.scene.outcomes["optimum"].performance.fill_rate
            self.amount.value = min(round(100 * fill_rate, 2), 99.99)
        elif self.scene.line.shortage_cost:
            self.amount.value = float(f"{self.scene.line.shortage_cost:.3g}")
        self._edited()

    def _take_lines(self, lines: LineFile) -> None:
        check_periods(lines, self._history)
        self._lines = lines
        self._list_products()

    def _take_history(self, history: History) -> None:
        check_periods(self._lines, history)
        self._history = history
        self._list_products()

    def _list_products(self) -> None:
        sources = [source for source in (self._lines, self._history) if source is not None]
        self._say(*(n for s in sources for n in (*s.notes, *s.failures.values())))
        listed = self._history.series if self._history else self._lines.lines if self._lines else ()
        names, chosen = [name for name in listed if name is not None], self.product.value
        self.product.options, self.product.disabled = names, not names
        self.product.value = chosen if chosen in names else next(iter(names), None)
        self._choose_product()

    def _choose_product(self) -> None:
        self._edited()
        if self._lines:
            spec = self._lines.for_product(self.product.value)
            self.stages.load(spec, [1.5] * len(spec.intervals))
        if self._history:
            self.family.options = [*_FAMILIES, _FITTED]
            self.family.value = _FITTED
        self._start_from_todays_stocks()

    def _start_from_todays_stocks(self) -> None:
        spec, (line, _) = self.stages.spec, self._line()
        if spec.safety_stocks is not None:
            stocks = zip(spec.safety_stocks, spec.units, line.exposures, strict=True)
            spreads = ((stock / units, line.demand.sd * math.sqrt(n)) for stock, units, n in stocks)
            self.stages.load(spec, [stock / spread if spread else 0 for stock, spread in spreads])

    def _sales(self, history: History) -> History:
        name = self.product.value
        return replace(history, series={name: history.series[name]}, failures={})

    def _save(self) -> None:
        line, fill_rate = self._line()
        fitted = self._history if self.family.value == _FITTED else None
        demand = self._sales(fitted) if fitted else line.demand
        path = unused(Path("plan.xlsx"))
        plan(self._spec(), demand, fill_rate=fill_rate, shortage_cost=line.shortage_cost).save(path)
        self._say(f"Saved the optimum's plan as {path}, beside this notebook.")

    def _say(self, *sentences: str) -> None:
        text = literal(" ".join(sentences))
        box = "max-height: 3.9em; overflow-y: auto; line-height: 1.3; font-size: 12px"
        self.note.value = f'<div role="status" style="{box}">{text}</div>'

    def _ipython_display_(self) -> None:
        if in_batch():
            display(HTML(numbers(self.scene)))
            book.show(picture(self.scene), "explorer", "The explorer's three panels")
        else:
            display_live(self.widget, bytes(self.image.value))
