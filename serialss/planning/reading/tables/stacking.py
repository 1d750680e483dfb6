"""Several files as one table, each beneath the last, with their columns matched by header."""

from collections import Counter
from dataclasses import replace

import numpy as np

from ..limits import check_cells
from ..messages import listing, quote
from ..values.words import Roles, role
from .table import FILE_STRIDE, Table


def stack(tables: list[Table], roles: Roles) -> Table:
    """One table with every file's columns, blank in the rows of a file that lacks one."""
    if len(tables) == 1:
        return tables[0]
    source = listing(table.source for table in tables)
    whole = replace(tables[0], source=source, header=[], notes=[], headings={}, copies=set())
    known: dict[tuple[str, int], int] = {}
    places = [_places(table, whole, known, roles) for table in tables]
    height, width = sum(len(table.rows) for table in tables), len(whole.header)
    check_cells(source, height, width)
    whole.cells, whole.columns = np.full((height, width), "", object, "F"), np.arange(1, width + 1)
    whole.rows = np.concatenate([it.rows + n * FILE_STRIDE for n, it in enumerate(tables)])
    whole.files = [table.source for table in tables]
    for n, (table, its) in enumerate(zip(tables, places, strict=True)):
        offset, moved = n * FILE_STRIDE, dict(zip(table.columns.tolist(), its, strict=True))
        whole.cells[np.ix_(whole.file == n, its)] = table.cells
        whole.headings |= {row + offset: it for row, it in table.headings.items() if row or not n}
        whole.copies |= {(row + offset, moved[c] + 1) for row, c in table.copies if c in moved}
        whole.notes += [f"{table.source}: {note}" for note in table.notes]
        whole.sheet = whole.sheet if table.sheet == whole.sheet else None
        whole.encoding = whole.encoding if table.encoding == whole.encoding else None
    return whole


def _places(
    table: Table, whole: Table, known: dict[tuple[str, int], int], roles: Roles
) -> list[int]:
    """Where each of a file's columns goes. "Qty" joins "Quantity", if it has none of that name."""
    seen: Counter[str] = Counter()
    keys = []
    for name in map(str.casefold, table.header):
        keys.append((name, seen[name]))
        seen[name] += 1
    spare = set(range(len(whole.header))) - {known.get(key) for key in keys}
    for key, name in zip(keys, table.header, strict=True):
        if key in known:
            continue
        its = role(name, roles)
        same = [column for column in spare if its and role(whole.header[column], roles) == its]
        if len(same) == 1:
            known[key] = same[0]
            spare.remove(same[0])
            whole.notes.append(f"{table.source}: {quote(name)} is {quote(whole.header[same[0]])}.")
        else:
            known[key] = len(whole.header)
            whole.header.append(name)
    return [known[key] for key in keys]
