"""For maintainers: rerun the checkout's notebooks, and save their outputs and figures.

Run `python -m serialss.presentation.report.refresh [PREFIX ...]`; no prefix means all of them.
"""

import sys
from collections.abc import Sequence

import nbformat

from serialss.files import write_all
from serialss.presentation.report.build import run_all
from serialss.presentation.report.execution import NotebookFailed
from serialss.presentation.report.records import figures, outputs
from serialss.runtime import collection

_BLANKS = {"csv": "", "results": {}}


def refresh(prefixes: Sequence[str] = ()) -> None:
    """Rerun the notebooks whose names start with one of `prefixes`."""
    folder = collection() / "notebooks"
    paths = sorted({path for start in prefixes or [""] for path in folder.glob(f"{start}*.ipynb")})
    if not paths:
        raise FileNotFoundError(f"no notebook's name starts with {' or '.join(prefixes)}")
    notebooks = run_all(paths, {})
    files = figures(notebooks.values(), collection() / "figures")
    for name, notebook in notebooks.items():
        for _, record in outputs(notebook):
            # Last digits differ between processors, and would make every rerun a change.
            record.update({key: _BLANKS[key] for key in _BLANKS if key in record})
        files[folder / f"{name}.ipynb"] = f"{nbformat.writes(notebook)}\n".encode()
    write_all(files)


if __name__ == "__main__":
    try:
        refresh(sys.argv[1:])
    except (NotebookFailed, OSError) as error:
        sys.exit(str(error))
