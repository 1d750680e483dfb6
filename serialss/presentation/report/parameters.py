"""The parameters that notebooks declare, and the values given for them on the command line."""

import ast
import difflib
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from nbformat import NotebookNode


def declared(notebook: NotebookNode) -> dict[str, Any]:
    """The names and defaults in the notebook's parameters cell, which holds literals only."""
    cells = [cell for cell in notebook.cells if "parameters" in cell.metadata.get("tags", ())]
    return {
        ast.unparse(statement.targets[0]): ast.literal_eval(statement.value)
        for cell in cells
        for statement in ast.parse(cell.source).body
        if isinstance(statement, ast.Assign)
    }


def parsed(given: Mapping[str, str], defaults: Mapping[str, Any]) -> dict[str, Any]:
    """Each given text as the kind of value that its default is. Unknown names are refused."""
    for name in given:
        if name not in defaults:
            close = difflib.get_close_matches(name, defaults, n=1, cutoff=0.5)
            hint = f" Did you mean {close[0]}?" if close else ""
            raise ValueError(
                f"no notebook has a parameter {name!r}.{hint} "
                f"The parameters are {', '.join(sorted(defaults))}"
            )
    return {name: _value(name, text, defaults[name]) for name, text in given.items()}


def _value(name: str, text: str, default: Any) -> Any:
    if name.endswith("_file"):  # The notebooks run in another folder.
        if not Path(text).is_file():
            raise ValueError(f"parameter {name}: there is no file {text!r}")
        return str(Path(text).resolve())
    if isinstance(default, str):
        return text
    kind = int if isinstance(default, int) else float
    try:
        value = kind(text)
    except ValueError:
        value = math.nan
    if not 0 <= value < math.inf:
        noun = "a whole number" if kind is int else "a number"
        raise ValueError(f"parameter {name} needs {noun}, 0 or more, like {default}; got {text!r}")
    return value
