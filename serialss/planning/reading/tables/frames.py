"""A DataFrame or a Series as cells, with its index as the first columns if that says anything."""

from itertools import pairwise

import numpy as np
import pandas as pd
from pandas.api.types import is_integer_dtype

from ..limits import check_cells
from ..values.cells import Cells, text, tidy
from ..values.date_spellings import is_numbered_run
from .table import Table


def from_frame(frame: pd.DataFrame | pd.Series, source: str) -> Table:
    """The cells of a frame, under a row of its columns' names."""
    if isinstance(frame, pd.Series):
        frame = frame.to_frame("quantity")
    check_cells(source, len(frame), frame.shape[1])
    notes: list[str] = []
    levels = _index_columns(frame, notes)
    parts = [_cells(frame.columns.get_level_values(n)) for n in range(frame.columns.nlevels)]
    parts = [part for part in parts if len(set(part) - {""}) > 1] or parts[-1:]
    header = ["" if level.name is None else tidy(str(level.name)) for level in levels]
    header += [" ".join(text(p) for p in name if p != "") for name in zip(*parts, strict=True)]
    columns = [*levels, *(column for _, column in frame.items())]
    cells = np.empty((len(frame) + 1, len(columns)), dtype=object, order="F")
    cells[0] = header
    for place, column in enumerate(columns):
        cells[1:, place] = _cells(column)
    return Table.of(
        source, cells, raw=lambda: [(), *zip(*columns, strict=True)], from_frame=True, notes=notes
    )


def _index_columns(frame: pd.DataFrame, notes: list[str]) -> list[pd.Index]:
    index = frame.index
    if index.nlevels == 1 and index.name is None and is_integer_dtype(index):
        # Filtering and sorting leave old row numbers behind, which are not periods.
        top = [str(number) for number in index[:1000]]
        periods = all(len(number) in (6, 8) for number in top)  # 202401 or 20240131.
        if frame.shape[1] == 1:  # Years, or periods that count down to the first.
            periods |= _are_years(index[:200]) or top[-1:] == ["1"]
        if periods and is_numbered_run(top):
            return [index.rename("period") if len(top[0]) < 6 else index]
        if not index.is_monotonic_increasing or (np.diff(index) > 1).any():
            notes.append("The index has no name, and was taken for old row numbers.")
        return []
    levels = [index.get_level_values(level) for level in range(index.nlevels)]
    for n, (years, part) in enumerate(pairwise(levels)):  # As from groupby([years, months]).
        alike = years.name == part.name and is_integer_dtype(part) and len(frame) > 1
        if alike and _are_years(years) and part.max() <= 53:
            unit = "month" if part.max() <= 12 else "week"
            if part.max() <= 4 and years.nunique() > 1:
                unit = "quarter"
            levels[n : n + 2] = years.rename("year"), part.rename(unit)
            notes.append(f"Two levels of the index were read as the year and the {unit}.")
    return levels


def _are_years(numbers: pd.Index) -> bool:
    return is_integer_dtype(numbers) and 1950 < numbers.min() <= numbers.max() < 2100


def _cells(column: pd.Series | pd.Index) -> Cells:
    codes, values = pd.factorize(column)
    if isinstance(values, pd.PeriodIndex) and values.freqstr.startswith(("W", "Q", "Y", "A")):
        values = values.start_time
    elif isinstance(values, pd.IntervalIndex):
        values = values.left
    plain = [str(it).upper() if isinstance(it, bool) else it for it in values.tolist()]
    return np.array([*map(tidy, plain), ""], dtype=object)[codes]
