"""The explorer's controls for a planner's files."""

from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TypeVar

import ipywidgets as w

Read = TypeVar("Read")


def upload_button(label: str) -> w.FileUpload:
    """A button that takes one spreadsheet."""
    tip = "CSV, TSV or XLSX, up to 10 MB. Pass a larger file's path to Explorer(...)."
    return w.FileUpload(
        accept=".csv,.tsv,.txt,.xlsx", description=label, tooltip=tip, layout={"width": "150px"}
    )


def read_upload(button: w.FileUpload, reader: Callable[[Path], Read]) -> Read:
    """Give the uploaded file to `reader`, which names it in its messages."""
    (upload,) = button.value
    with TemporaryDirectory() as folder:
        path = Path(folder, Path(upload["name"]).name)
        path.write_bytes(upload["content"])
        return reader(path)


def unused(path: Path) -> Path:
    """`path`, or the first of name-2, name-3, … that does not exist."""
    candidate, number = path, 1
    while candidate.exists():
        number += 1
        candidate = path.with_stem(f"{path.stem}-{number}")
    return candidate
