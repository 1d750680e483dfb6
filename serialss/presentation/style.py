"""One look for every figure. A colour means the same thing throughout.

The colours are Okabe and Ito's, which colour-blind readers can tell apart, and one brown. Stages
are shades of one purple, so that they are never mistaken for policies.
"""

from collections.abc import Callable
from functools import wraps
from io import BytesIO
from textwrap import fill
from typing import Any, ParamSpec

import matplotlib as mpl
from matplotlib.colors import LinearSegmentedColormap, to_hex
from matplotlib.figure import Figure

from serialss.model.cautions import caution
from serialss.presentation import lettering

POLICY = {
    "algorithm": "#D55E00",
    "finished goods only": "#0072B2",
    "optimum": "#009E73",
    "grid search": "#E69F00",
    "rule of thumb": "#CC79A7",
    "yours": "#222222",
    "ignoring the options": "#8C510A",
    "guaranteed service": "#56B4E9",
}
"""Each policy's colour. "yours" is the reader's own, or a planner's stocks today."""
MARKER = dict(zip(POLICY, "^sovDXP*", strict=True))
INK, GREY, PALE, SKY = "#222222", "#7A7A7A", "#DDDDDD", "#56B4E9"
INKS, FILLS = (INK, GREY, SKY), ("#CFCFCF", SKY, "#9C9C9C")
"""For the lines, and the bars, of what is neither a policy nor a stage."""
SHORTAGE = "#A50F15"
HEAT = LinearSegmentedColormap.from_list("heat", ["#FFFFFF", "#FBE3A1", "#E8833A", "#7F1810"])
"""For maps of something unwelcome, such as a penalty or a risk."""
_STAGES = LinearSegmentedColormap.from_list("stages", ["#3F2A7E", "#8A6FC4", "#C9B8E6"])

WIDTH, DPI, _TITLE_LETTERS = 8.6, 110, 84
_RC: dict[Any, Any] = {
    "font.family": lettering.FONT,
    "font.size": 10,
    "text.color": INK,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.prop_cycle": f"cycler(color={list(INKS)})",
    "grid.color": "#EBEBEB",
    "legend.frameon": False,
    "legend.fontsize": 9,
    "lines.linewidth": 1.8,
    "xtick.labelsize": 9,
    "ytick.labelsize": 9,
    "pdf.fonttype": 42,  # TrueType. Journals refuse the default, Type 3.
    "svg.hashsalt": "serialss",
}
_UNDATED: dict[str, dict[str, None]] = {
    "png": {"Software": None},
    "pdf": {"Creator": None, "Producer": None, "CreationDate": None},
    "svg": {"Creator": None, "Date": None},
}

Arguments = ParamSpec("Arguments")


def _look() -> Any:
    defaults = {key: value for key, value in mpl.rcParamsDefault.items() if key != "backend"}
    return mpl.rc_context(defaults | _RC)


def styled(draw: Callable[Arguments, Figure]) -> Callable[Arguments, Figure]:
    """Draw in the book's look, whatever the reader's Matplotlib settings, and leave those alone."""

    @wraps(draw)
    def drawing(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Figure:
        with _look(), lettering.hushed():
            figure = draw(*args, **kwargs)
            lettering.mend(figure)
        return figure

    return drawing


def canvas(
    title: str, rows: int = 1, columns: int = 1, *, height: float = 3.6, **options: Any
) -> tuple[Figure, Any]:
    """A figure headed by its finding, and its axes; `options` go to `Figure.subplots`."""
    figure = Figure(figsize=(WIDTH, height), dpi=DPI, layout="constrained")
    if title:
        head(figure, title)
    return figure, figure.subplots(rows, columns, **options)


def head(figure: Figure, title: str) -> None:
    """Set the figure's title."""
    heading = fill(title, _TITLE_LETTERS * len(title) // lettering.width(title))
    figure.suptitle(heading, x=0.008, ha="left", size=11.5, weight="bold", parse_math=False)


def stage_colour(index: int, stages: int) -> str:
    """The colour of the stage at `index`: darkest for the finished product."""
    return to_hex(_STAGES(index / max(stages - 1, 2)))


def signed(text: str) -> str:
    """A formatted number with a true minus sign, or with none if it rounded to zero."""
    return text.replace("-", "−", 1) if text.strip("-0.%") else text.lstrip("-")


def saved(figure: Figure, kind: str) -> bytes:
    """The figure as a "png", "pdf" or "svg" with no date or version, so reruns give like bytes."""
    buffer = BytesIO()
    with _look(), lettering.hushed():
        lettering.mend(figure)
        figure.savefig(buffer, format=kind, metadata=_UNDATED[kind])
    return buffer.getvalue()


def png(figure: Figure) -> bytes:
    """The figure as an image, with a warning if no font here can draw some name in it."""
    image = saved(figure, "png")
    if note := lettering.note(figure):
        caution(note)
    return image
