"""What a notebook holds: its parameters, and the figures, numbers and findings of its run."""

import ast
from base64 import b64decode
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from nbformat import NotebookNode

from serialss.presentation.claims import KEY


def declared(notebook: NotebookNode) -> dict[str, Any]:
    """The names and defaults in the notebook's parameters cell, which holds literals only."""
    cells = [cell for cell in notebook.cells if "parameters" in cell.metadata.get("tags", ())]
    return {
        ast.unparse(statement.targets[0]): ast.literal_eval(statement.value)
        for cell in cells
        for statement in ast.parse(cell.source).body
        if isinstance(statement, ast.Assign)
    }


def outputs(notebook: NotebookNode) -> Iterator[tuple[NotebookNode, dict[str, Any]]]:
    """Each output, with what it records."""
    for cell in notebook.cells:
        for output in cell.get("outputs", ()):
            yield output, output.get("metadata", {}).get(KEY, {})


def recorded(notebook: NotebookNode, kind: str) -> list[Any]:
    """Every record of one kind, such as "finding"."""
    return [record[kind] for _, record in outputs(notebook) if kind in record]


def name_tables(name: str, notebook: NotebookNode) -> None:
    """Name each table that has no name for its chapter and its place there, as "03-table-2"."""
    tables = (record for _, record in outputs(notebook) if "table" in record)
    for number, record in enumerate(tables, 1):
        record["table"] = record["table"] or f"{name.partition('-')[0]}-table-{number}"


def figures(
    notebooks: Iterable[NotebookNode], folder: Path, formats: Sequence[str] = ()
) -> dict[Path, bytes]:
    """The figures that were shown with `book.show`, by their paths in `folder`."""
    files = {}
    for notebook in notebooks:
        for output, record in outputs(notebook):
            if "figure" in record:
                images = record | {"png": output.data["image/png"]}
                for kind in ("png", *formats):
                    files[folder / f"{record['figure']}.{kind}"] = b64decode(images.get(kind, ""))
    return files


def numbers(notebooks: Iterable[NotebookNode], folder: Path) -> dict[Path, bytes]:
    """The numbers behind each figure and table, by their paths in `folder`."""
    return {
        folder / f"{record.get('figure') or record['table']}.csv": record["csv"].encode()
        for notebook in notebooks
        for _, record in outputs(notebook)
        if "csv" in record
    }
