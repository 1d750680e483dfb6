"""`serialss handout`: the chapters, with a starter cell and its check in place of each solution."""

from collections.abc import Iterator
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

from serialss.presentation.exercises import BLOCK, FOLD, Solution


def without_solutions(path: Path) -> bytes:
    """The notebook at `path` as a student gets it. Any other file is as it was."""
    if path.suffix != ".ipynb":
        return path.read_bytes()
    notebook = nbformat.read(path, as_version=4)
    notebook.cells = [new for cell in notebook.cells for new in _opened(cell)]
    return f"{nbformat.writes(notebook)}\n".encode()


def _opened(cell: NotebookNode) -> list[NotebookNode]:
    if cell.cell_type != "markdown" or not FOLD.search(cell.source):
        return [cell]
    cells = list(_pieces(cell.source))
    for number, new in enumerate(cells):
        new.id = f"{cell.id}-{number}"  # Not a random one, so that a second handout is the same.
    cells[0].metadata = cell.metadata
    return cells


def _pieces(markdown: str) -> Iterator[NotebookNode]:
    for number, text in enumerate(FOLD.split(markdown)):
        if number % 2 == 0:
            if text.strip():
                yield new_markdown_cell(text.strip())
        elif not (blocks := BLOCK.findall(text)):
            yield new_markdown_cell("*Write your answer here.*")
        else:
            for solution in map(Solution.read, blocks):
                yield new_code_cell(solution.starter(), metadata={"tags": ["starter"]})
                yield new_code_cell(solution.checker(), metadata={"tags": ["check"]})
