"""All that a chapter needs beyond the public interface: `from serialss import book`.

It has the running example; figures, sentences and tables; checks; and a few inner steps of the
methods, which the chapters open up. docs/chapters.md lists them.
"""

from base64 import b64encode
from collections.abc import Callable, Mapping, Sequence
from inspect import cleandoc
from typing import Any

import pandas as pd
from IPython.display import Markdown, display
from matplotlib.figure import Figure

from serialss.methods import examples
from serialss.methods.comparison import Outcome, compare_many
from serialss.methods.exact import cost_curve, shortfall_distribution
from serialss.methods.fractiles import chance_above
from serialss.methods.schedules import cycle_stock_cost
from serialss.methods.search.pricing import price_stocks
from serialss.methods.simulation import flows, simulate_many
from serialss.model import Line, Normal
from serialss.model.tables import literal
from serialss.parallel import parallel_chunks, parallel_map
from serialss.presentation import lettering, plots, style
from serialss.presentation.claims import KEY, check_parameters, confirm, record, results
from serialss.presentation.exercises import answered
from serialss.presentation.numbers import csv
from serialss.presentation.parameters import PARAMETERS
from serialss.presentation.scorecard import Scorecard
from serialss.runtime import example, figure_formats, in_batch

__all__ = [
    "Outcome",
    "Scorecard",
    "answered",
    "chance_above",
    "check_parameters",
    "compare_many",
    "confirm",
    "cost_curve",
    "cycle_stock_cost",
    "example",
    "examples",
    "explore",
    "flows",
    "hinge_line",
    "numbers",
    "parallel_chunks",
    "parallel_map",
    "plots",
    "price_stocks",
    "results",
    "say",
    "shortfall_distribution",
    "show",
    "simulate_many",
    "table",
]


def hinge_line(
    mean: float = PARAMETERS["mean_demand"].default,
    sd: float = PARAMETERS["sd"].default,
    shortage_cost: float = PARAMETERS["shortage_cost"].default,
    holding_costs: Sequence[float] = PARAMETERS["holding_costs"].default,
    intervals: Sequence[int] = PARAMETERS["intervals"].default,
    lead_times: Sequence[int] = PARAMETERS["lead_times"].default,
) -> Line:
    """The book's running example. By default it is the paper's problem 1, with named stages.

    The paper gives no mean demand, and 200 is a round number to work with.
    """
    names = ("Assembly", "Machining", "Casting")
    return Line(intervals, lead_times, holding_costs, Normal(mean, sd), shortage_cost, names=names)


def show(
    figure: Figure, name: str, description: str = "", *, holds: Any = True, data: Any = None
) -> None:
    """Display a figure. `serialss reproduce` saves it in figures/, and its numbers in data/.

    The figure's title, or else `description`, stands for it where images cannot be seen. `holds`
    says whether the title is true, as for `confirm`. `data` replaces the numbers that drew it.
    """
    title = " ".join(lettering.restored(figure, figure.get_suptitle()).split()) or description
    confirm(holds, f"“{title}”")
    if not holds:
        title = f"Not so in this run: {title}"
        style.head(figure, title)
    kinds = ("png", *figure_formats())
    files = {kind: b64encode(style.saved(figure, kind)).decode() for kind in kinds}
    image = files.pop("png")
    entry = {"figure": name, "csv": csv(figure if data is None else data), **files}
    metadata = {"image/png": {"alt": title}, KEY: entry}
    display({"image/png": image, "text/plain": title}, raw=True, metadata=metadata)
    if note := lettering.note(figure):
        record(f"<p><small>{literal(note)}</small></p>", note)


def explore(draw: Callable[..., Figure], **controls: Sequence[Any]) -> None:
    """Show `draw()` with a control for each named argument, which starts at its default.

    A tuple (least, most, step) makes a slider, and a list makes a slider over its entries. In a
    batch run there is no one to move them, so a note stands in.
    """
    if in_batch():
        names = ", ".join(f"*{name.replace('_', ' ')}*" for name in controls)
        say(f"> **Try it.** In JupyterLab this figure has sliders: {names}.")
    else:
        from serialss.presentation.widgets import display_live, sliders

        display_live(sliders(draw, **controls))


def say(markdown: str) -> None:
    """Display prose that holds computed numbers."""
    display(Markdown(cleandoc(markdown)))


def table(
    frame: Any, formats: str | Mapping[Any, str] = "{:.2f}", *, index: bool = True, name: str = ""
) -> None:
    """Display a DataFrame, or the table of a line, a policy or a result. Text is escaped.

    `formats` is for every float, or by column. `name` is that of the file in data/.
    """
    if not isinstance(frame, pd.DataFrame):
        record(frame._repr_html_(), repr(frame), table=name, csv=csv(frame))
        return
    shown = frame.astype(object)
    for position, column in enumerate(frame.columns):
        default = formats if isinstance(formats, str) else formats.get(column, "{:.2f}")
        named = not isinstance(formats, str) and column in formats
        shown.iloc[:, position] = [_cell(v, default, named) for v in shown.iloc[:, position]]
    if index and any(shown.index.names) and shown.columns.nlevels == 1:
        shown, index = shown.reset_index(), False
    with pd.option_context("display.max_colwidth", None):
        html = shown.to_html(index=index, border=0, justify="right")
    record(html, "A table", table=name, csv=csv(frame))


def numbers(frame: Any, name: str = "") -> None:
    """Leave in data/ the numbers of a table that something other than `table` has displayed."""
    record("", "", table=name, csv=csv(frame))


def _cell(value: Any, pattern: str, named: bool) -> str:
    if isinstance(value, tuple):
        return ",\N{NO-BREAK SPACE}".join(_cell(entry, pattern, named) for entry in value)
    if value is None or value != value:
        return "–"
    if isinstance(value, float) or (named and isinstance(value, int)):
        return style.signed(pattern.format(value))
    return str(value)
