"""The part of a chapter that its sliders need, so that moving them does not rerun the book."""

import ast
import symtable

import nbformat

SMALL_SAMPLES = {"supply_periods": 10_000, "one_product_in": 20}
"""A slider responds just as well to a rough simulation, or on fewer products."""


def _globals_read(table):
    own = {s.get_name() for s in table.get_symbols() if s.is_referenced() and s.is_global()}
    return own.union(*map(_globals_read, table.get_children()))


def _root(node):
    while isinstance(node, ast.Attribute | ast.Subscript):
        node = node.value
    return getattr(node, "id", None)


def _changed(statement):
    """The names whose objects a statement may alter, as in `x[0] = 1` and `x.append(1)`."""
    for node in ast.walk(statement):
        if isinstance(getattr(node, "ctx", None), ast.Store) and not isinstance(node, ast.Name):
            yield _root(node)
        elif isinstance(node, ast.Expr) and hasattr(getattr(node.value, "func", None), "attr"):
            yield _root(node.value.func)


def for_sliders(path):
    """A chapter's calls of `book.explore`, and the statements that they depend on, in order."""
    cells = [cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
    cells[0] += "".join(f"\n{name} = {value}" for name, value in SMALL_SAMPLES.items())
    statements = [statement for cell in cells for statement in ast.parse(cell).body]
    sources = list(map(ast.unparse, statements))
    tables = [symtable.symtable(source, path.name, "exec") for source in sources]
    modules = {s.get_name() for table in tables for s in table.get_symbols() if s.is_imported()}
    writes = [
        {s.get_name() for s in table.get_symbols() if s.is_assigned() or s.is_imported()}
        | (set() if isinstance(statement, ast.FunctionDef) else set(_changed(statement)) - modules)
        for statement, table in zip(statements, tables, strict=True)
    ]
    kept = {i for i, source in enumerate(sources) if "book.explore(" in source}
    last = max(kept, default=0)
    while True:
        needed = set().union(*(_globals_read(tables[i]) for i in kept))
        if not (more := {i for i in range(last) if writes[i] & needed} - kept):
            return "\n".join(sources[i] for i in sorted(kept))
        kept |= more
