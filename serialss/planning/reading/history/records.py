"""What reading a history gives, and its description for a person to check before a plan."""

from dataclasses import dataclass, field
from itertools import groupby, islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..messages import aligned, count
from ..values.cells import Floats

_PRODUCTS, _ENDS = 5, 3  # How many products are shown, and how many values at each end.


@dataclass(frozen=True, eq=False)
class Series:
    """One product's demand, oldest first and never negative, with a label for each period.

    Attributes:
        values: NaN where a period's demand is unknown.
        forecast: starts with `values` and may run on past them; NaN where none was given.
        start: the first period's number on a timeline that a file's products share. January and
            the first quarter have multiples of 12 and of 4.
        period: "day", "week", "month", "quarter" or "year", if the file says.
        per_week: how many days of a week are periods, in a daily history.
        ahead: `ahead[t, h]` is the forecast of period t + h made when `values[:t]` were known.
        item: the first part of a name that comes from two columns.
        unrecorded: how many of the file's dated periods are blank after `values`, if no option
            says what they mean.
        doubts: facts of its history that a plan should be checked against, such as a large return.
    """

    values: Floats
    labels: tuple[str, ...]
    forecast: Floats | None = None
    notes: tuple[str, ...] = ()
    start: int | None = None
    period: str | None = None
    per_week: int | None = None
    ahead: Floats | None = None
    item: str | None = None
    unrecorded: int = 0
    doubts: tuple[str, ...] = ()


class Column(NamedTuple):
    """What a column was taken for, and why."""

    name: str
    role: str
    evidence: str


class RowGroup(NamedTuple):
    """Rows that were kept as something, or left out for one reason, and their quantities' total."""

    what: str
    rows: int
    total: float
    kept: bool


@dataclass(frozen=True, eq=False)
class History:
    """Each product's series in the file's order, and the cause for each that was unreadable.

    Attributes:
        replaced: the successor of each code whose history was passed on.
        paths: every file of the history; `path` is the first.
        recipe: the decisions that were taken, as `Recipe(history=...)` takes them.
    """

    series: dict[str, Series]
    failures: dict[str, str]
    period: str | None
    notes: tuple[str, ...]
    path: Path | None = None
    replaced: dict[str, str] = field(default_factory=dict)
    columns: tuple[Column, ...] = ()
    forecast_paths: tuple[Path, ...] = ()
    paths: tuple[Path, ...] = ()
    rows: tuple[RowGroup, ...] = ()
    recipe: dict[str, Any] = field(default_factory=dict)

    def describe(self, *, full: bool = False) -> str:
        """What was read, in a few lines; or in `full`, with its columns, rows and some products."""
        if full:
            failures = [f"{name}: {why}" for name, why in islice(self.failures.items(), _PRODUCTS)]
            parts = [self.notes, self._columns(), self._rows(), self._products(), failures]
            return "\n\n".join("\n".join(lines) for lines in parts if lines)
        groups = "; ".join(
            f"{_fate(it)} {_figure(it.total)} in {count(it.rows, 'row')} ({it.what})"
            for it in self.rows
        )
        tally = [f"Quantities: {groups}."] if groups else []
        return "\n".join([*self.notes[:2], *tally, *self.notes[2:]])

    def to_dict(self) -> dict[str, Any]:
        """The full description as plain data, with every product."""
        return {
            "files": [str(path) for path in self.paths],
            "period": self.period,
            "columns": [column._asdict() for column in self.columns],
            "rows": [group._asdict() for group in self.rows],
            "products": [_product(name, series) for name, series in self.series.items()],
            "failures": dict(self.failures),
            "notes": list(self.notes),
        }

    def _columns(self) -> list[str]:
        rows = []
        for (role, why), same in groupby(self.columns, lambda column: column[1:]):
            names = [column.name for column in same]
            if len(names) > 8:
                names = [f"{names[0]} to {names[-1]} ({len(names):,} columns)"]
            rows += [[name, role, why] for name in names]
        return aligned(["Column", "Role", "Why"], rows)

    def _rows(self) -> list[str]:
        rows = [[it.what, _fate(it), f"{it.rows:,}", _figure(it.total)] for it in self.rows]
        return aligned(["Rows", "", "Count", "Total"], rows)

    def _products(self) -> list[str]:
        rows, more = [], len(self.series) - _PRODUCTS
        for name, series in islice(self.series.items(), _PRODUCTS):
            it = _product(name, series)
            ends = [", ".join(map(_figure, it[end])) for end in ("first", "last")]
            rows.append([name, it["periods"], it["from"], it["to"], *ends, _figure(it["mean"])])
        lines = aligned(["Product", "Periods", "From", "To", "First", "Last", "Mean"], rows)
        return [*lines, f"and {more:,} more"] if more > 0 else lines


def _product(name: str, series: Series) -> dict[str, Any]:
    known = series.values[~np.isnan(series.values)]
    values = np.where(np.isnan(series.values), np.array(None), series.values)
    return {
        "product": name,
        "periods": len(values),
        "from": "".join(series.labels[:1]),
        "to": "".join(series.labels[-1:]),
        "first": values[:_ENDS].tolist(),
        "last": values[-_ENDS:].tolist(),
        "mean": float(known.mean()) if len(known) else None,
        "total": float(known.sum()),
    }


def _fate(group: RowGroup) -> str:
    return "kept" if group.kept else "left out"


def _figure(value: float | None) -> str:
    return "?" if value is None else f"{value:,.3f}".rstrip("0").rstrip(".")
