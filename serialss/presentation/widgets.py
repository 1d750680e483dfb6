"""Sliders on a figure, and the stand-in that a saved notebook shows for a widget."""

import warnings
from base64 import b64encode
from collections.abc import Callable, Sequence
from inspect import signature
from typing import Any

import ipywidgets
from IPython.display import display
from matplotlib.figure import Figure

from serialss.model import ModelWarning
from serialss.model.cautions import as_sentence
from serialss.model.tables import literal
from serialss.presentation.style import png

_IDLE = "Run this cell to use the controls."
_ALERT = "color: var(--jp-error-color1, #A50F15); line-height: 1.3"


def sliders(draw: Callable[..., Figure], **controls: Sequence[Any]) -> ipywidgets.VBox:
    """The live panel of `book.explore`: its controls, a place for messages, and the picture."""
    defaults = signature(draw).parameters
    inputs = {name: _slider(name, spec, defaults[name].default) for name, spec in controls.items()}
    picture = ipywidgets.Image(layout={"max_width": "100%", "align_self": "flex-start"})
    message = ipywidgets.HTML()

    def redraw(_: object = None) -> None:
        """Bad input and the model's warnings become a sentence, and not a traceback."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", ModelWarning)
            try:
                picture.value = png(draw(**{name: each.value for name, each in inputs.items()}))
                sentences = [str(w.message) for w in caught if w.category is ModelWarning]
            except (ValueError, OSError) as error:
                sentences = [str(error)]
        text = " ".join(map(as_sentence, dict.fromkeys(sentences)))
        message.value = f'<div role="alert" style="{_ALERT}">{literal(text)}</div>' if text else ""

    for slider in inputs.values():
        slider.observe(redraw, "value")
    redraw()
    row = ipywidgets.HBox(list(inputs.values()), layout={"flex_flow": "row wrap"})
    return ipywidgets.VBox([row, message, picture])


def display_live(panel: ipywidgets.VBox, image: bytes = b"") -> None:
    """Display a widget, and a stand-in with `image` for when the saved notebook has no kernel.

    The stand-in is an ordinary output. A style inside the widget hides it while the widget lives,
    and one inside the stand-in hides JupyterLab's complaint about a widget that does not.
    """
    name, encoded = f"serialss-{panel.model_id}", b64encode(image).decode()
    hide = f"<style>.{name} {{ display: none }}</style>"
    panel.children = (*panel.children, ipywidgets.HTML(hide, layout={"display": "none"}))
    display(panel._repr_mimebundle_() | {"text/plain": ""}, raw=True)
    dead = f".jp-OutputArea-child:has(+ * .{name}) .jp-OutputArea-output:not(:has(*))"
    picture = f'<img src="data:image/png;base64,{encoded}" alt="">' if image else ""
    html = f"<style>{dead} {{ display: none }}</style>"
    html += f'<div class="{name}">{picture}<p>{_IDLE}</p></div>'
    display({"text/html": html, "text/plain": _IDLE}, raw=True)


def _slider(name: str, spec: Sequence[Any], value: Any) -> ipywidgets.Widget:
    common = {
        "value": value,
        "description": name.replace("_", " "),
        "continuous_update": False,
        "style": {"description_width": "initial"},
        "layout": {"width": "350px", "margin": "2px 28px 2px 2px"},
    }
    if isinstance(spec, list):
        return ipywidgets.SelectionSlider(options=spec, **common)
    least, most, step = spec
    whole = all(isinstance(end, int) for end in spec)
    kind = ipywidgets.IntSlider if whole else ipywidgets.FloatSlider
    return kind(min=least, max=most, step=step, **common)
