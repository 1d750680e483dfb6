"""The explorer: a control proposes a new record, and the screen is drawn from the one accepted."""

from collections import deque
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from os import PathLike, fspath
from pathlib import Path
from typing import Any

import ipywidgets as w
from IPython.core.getipython import get_ipython
from IPython.display import HTML, display

from serialss.model.tables import literal
from serialss.planning.explorer import edits
from serialss.planning.explorer.background import attempt
from serialss.planning.explorer.boxes import paragraph, sized
from serialss.planning.explorer.files import KINDS, File, presets
from serialss.planning.explorer.picture import picture
from serialss.planning.explorer.record import Record
from serialss.planning.explorer.saving import save_line, save_plan
from serialss.planning.explorer.scene import Scene
from serialss.planning.explorer.screen import Screen
from serialss.planning.explorer.sources import Sources
from serialss.planning.explorer.stages import Stages
from serialss.planning.explorer.summary import findings, notes, numbers
from serialss.planning.explorer.terms import Terms
from serialss.presentation import book
from serialss.presentation.widgets import display_live
from serialss.runtime import in_batch

_YOURS = 0


class Explorer:
    """The explorer, starting from one of the paper's problems or from a planner's files.

    Display it in a notebook. `line_file` may also be a JSON file that the explorer saved.
    """

    def __init__(
        self,
        problem: int = 4,
        *,
        line_file: str | PathLike[str] | None = None,
        history_file: str | PathLike[str] | None = None,
        seed: int = 0,
        items_file: str | PathLike[str] | None = None,
        recipe: str | PathLike[str] | None = None,
    ) -> None:
        if problem not in presets():
            raise ValueError(f"the paper has no problem {problem!r}: give 1 to 5")
        self.record, self._earlier = Record.of(problem), deque[Record](maxlen=200)
        self._drawing, self._saved = False, dict[Any, Any]()
        watched = hasattr(get_ipython(), "kernel") and not in_batch()
        self.screen = Screen(self._draw, seed, patient=not watched)
        self.stages, self.terms = Stages(self._on), Terms(self._on)
        self.sources = Sources(self._on, self.screen.say_busy)
        self.widget = self._laid_out()
        self.screen.ask(self.record)
        paths = zip(KINDS, (line_file, history_file, items_file, recipe), strict=True)
        if given := {kind: File(fspath(path)) for kind, path in paths if path}:
            self._change(self.sources.open, given)
        self._draw()

    @property
    def scene(self) -> Scene:
        """The numbers behind the last good picture, once any search has ended."""
        self.screen.background.wait()
        return self.screen.scene

    def _laid_out(self) -> w.VBox:
        def button(label: str, width: int, change: Callable[[Record], Record]) -> w.Button:
            self._on(made := sized(w.Button, width, description=label), lambda it, _: change(it))
            return made

        screen, sources = self.screen, self.sources
        labels = [(label, key) for key, (label, _) in presets().items()]
        self.preset = sized(w.Dropdown, 180, options=[*labels, ("your line", _YOURS)])
        self._on(self.preset, lambda it, key: it if key == _YOURS else Record.of(key))
        self.product = sized(w.Dropdown, 230, description="product")
        self._on(self.product, lambda it, name: replace(it, product=name))
        self.add = button("Add stage", 85, edits.with_another_stage)
        self.remove = button("Remove stage", 110, edits.with_a_stage_fewer)
        self.undo = button("Undo", 60, lambda it: self._earlier[-1] if self._earlier else it)
        self.save = button("Save plan", 85, partial(self._save, save_plan))
        self.keep = button("Save line", 85, partial(self._save, save_line))
        more = sized(w.ToggleButton, 60, description="Paths", tooltip="Also items and a recipe")
        w.dlink((more, "value"), (sources.drawer.layout, "display"), ["none", "flex"].__getitem__)
        self.in_use, self.said, self.notes = w.HTML(layout={"flex": "1 1 0"}), w.HTML(), w.HTML()
        files = [sources.uploads["line"], sources.uploads["history"], more, self.product]
        first, *rows = (
            w.HBox(row, layout={"flex_flow": "row wrap"})
            for row in (
                [self.preset, *files, self.undo, self.save, self.keep],
                self.terms.controls,
                [self.add, self.remove, self.stages.fold, self.in_use],
                [self.stages.box, screen.table],
            )
        )
        rows[1].layout.align_items = "center"
        css = w.HTML(f"<style>{Path(__file__).with_name('style.css').read_text('utf-8')}</style>")
        shown = [self.said, screen.message, screen.findings, screen.activity, screen.image]
        panel = w.VBox([first, sources.drawer, sources.doubt, *rows, *shown, self.notes, css])
        return panel.add_class("serialss-explorer")

    def _on(self, control: Any, propose: Callable[[Record, Any], Record]) -> None:
        if isinstance(control, w.Button):
            control.on_click(partial(self._change, propose))
        else:
            control.observe(lambda change: self._change(propose, change.new), "value")

    def _change(self, propose: Callable[[Record, Any], Record], value: Any) -> None:
        """Accept what a control proposes, or say why not. Either way, draw the record."""
        with self.screen.lock:
            if self._drawing:
                return
            self.said.value = ""
            if (answer := attempt(lambda: self._checked(propose(self.record, value)))).failed:
                self.said.value = paragraph(answer.sentences, "alert")
            elif answer.value is not self.record:
                self._accept(answer.value)
            self._draw()

    def _checked(self, new: Record) -> Record:
        """An edit may not spoil a line that works. A file may need edits before it does."""
        edited = (new.files, new.product) == (self.record.files, self.record.product)
        try:
            new.network(idle=True)
            if edited and new not in self._earlier and not attempt(self.record.question).failed:
                new.question()
        except ValueError as error:
            raise ValueError(f"that change was not made: {error}") from None
        return new

    def _accept(self, new: Record) -> None:
        old, self.record = self.record, new
        if new in self._earlier:
            self._earlier.pop()
        else:
            self._earlier.append(old)
            aside = ["the edits that this overrules were set aside: Undo brings them back"]
            self.said.value = paragraph(aside if old.edits.keys() - new.edits else [], "status")
        self.screen.ask(new)

    def _draw(self) -> None:
        record, screen, self._drawing = self.record, self.screen, True
        try:
            is_preset = not (record.files.given or record.changes)
            self.preset.value = record.files.preset if is_preset else _YOURS
            self.product.options = tuple(record.files.products)
            self.product.value = record.product
            self.product.disabled = len(record.files.products) < 2
            self.undo.disabled = not self._earlier
            self.stages.draw(record, screen.plan)
            self.terms.draw(record, screen.plan)
            self.sources.draw(record)
        finally:
            self._drawing = False
        self.in_use.value = f'<div class="serialss-in-use">{literal(record.in_use)}</div>'
        self.notes.value = notes(record, screen.plan)
        screen.say_busy("")

    def _save(self, write: Callable[..., Any], record: Record) -> Record:
        """Write a file once any search has ended, unless this record's is there already."""
        if self.sources.waiting:
            raise ValueError("nothing was saved: a file is waiting, so answer for it or drop it")
        self.said.value = paragraph(["saving…"], "status")
        self.screen.background.wait()
        if self.screen.plan is None:
            raise ValueError("nothing was saved, since the line has no answer: mend it, or Undo")
        last, path, more = self._saved.get(write, (None, Path(), []))
        if last is not record or not path.exists():
            _, path, more = self._saved[write] = record, *write(record, self.screen.plan)
        self.said.value = paragraph([f"saved as {path}, beside this notebook", *more], "status")
        return record

    def _ipython_display_(self) -> None:
        if in_batch():
            display(HTML(numbers(self.scene) + paragraph(findings(self.scene), "note")))
            book.show(picture(self.scene), "explorer", "The explorer's three panels")
        else:
            display_live(self.widget, bytes(self.screen.image.value))
