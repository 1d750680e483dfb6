"""A button that uploads a file of any size that the readers take.

The button of ipywidgets sends a file as one message. Jupyter's server drops any over 10 MB, and
tells neither end, after which that button sends nothing more. This one sends pieces.
"""

from pathlib import Path
from typing import Any

import anywidget
import traitlets

from serialss.planning.explorer.files import File
from serialss.planning.reading.limits import MAX_FILE_BYTES


class Upload(anywidget.AnyWidget):
    """Tells observers of "value" of each `File` that arrives, even if it is the same again."""

    _esm = Path(__file__).with_name("uploads.js").read_text("utf-8")
    label = traitlets.Unicode().tag(sync=True)
    accept = traitlets.Unicode().tag(sync=True)
    most = traitlets.Int(MAX_FILE_BYTES).tag(sync=True)

    def __init__(self, label: str, accept: str) -> None:
        super().__init__(label=label, accept=accept)
        self._pieces: list[bytes] = []
        self.on_msg(lambda _, about, pieces: self.receive(about, pieces))

    def receive(self, about: dict[str, Any], pieces: list[bytes]) -> None:
        """Take one of the browser's messages."""
        self._pieces = [*(self._pieces if about["start"] else ()), *pieces]
        if about["last"]:
            file, self._pieces = File(about["name"], b"".join(self._pieces), about["size"]), []
            self.notify_change(traitlets.Bunch(name="value", type="change", new=file))
