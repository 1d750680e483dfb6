"""The book's parameters, which `parameters.toml` declares, and the checking of their values."""

import difflib
import math
import re
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

from serialss.runtime import example

_EXAMPLES = "../examples/"


class Parameter(NamedTuple):
    """A value that a run may change. It is of the same kind as its `default`."""

    name: str
    default: Any
    range: Sequence[float] = (0, math.inf)
    means: str = ""

    @property
    def span(self) -> str:
        """The range in words."""
        least, most = self.range
        return f"{least:,} or more" if most == math.inf else f"{least:,} to {most:,}"

    def read(self, given: Any) -> Any:
        """`given`, which may be text, as a value in the range; or else a `ValueError`."""
        if self.name.endswith("_file"):
            return self._file(str(given))
        if isinstance(self.default, str):
            return str(given)
        several = isinstance(self.default, tuple | list)
        like = self.default if several else [self.default]
        whole = all(isinstance(entry, int) for entry in like)
        values = _numbers(given)
        if len(values) != len(like) or not all(
            math.isfinite(v) and self.range[0] <= v <= self.range[1] and not (whole and v % 1)
            for v in values
        ):
            noun = "whole number" if whole else "number"
            needs = f"{len(like)} {noun}s, each" if several else f"a {noun},"
            raise ValueError(
                f"parameter {self.name} needs {needs} {self.span}, "
                f"like {written(self.default)}; got {given!r}"
            )
        typed = tuple(map(int if whole else float, values))
        return typed if several else typed[0]

    def _file(self, text: str) -> str:
        """A full path, since a notebook may run in any folder."""
        path = Path(text).expanduser()
        if text == self.default or (text.startswith(_EXAMPLES) and not path.is_file()):
            path = example(path.name)
        if not path.is_file():
            raise ValueError(f"parameter {self.name}: there is no file {text!r}")
        return str(path.resolve())

    def is_default(self, value: Any) -> bool:
        """Whether a value that was `read` is the default."""
        return bool(value == self.read(self.default))


def _numbers(given: Any) -> list[float]:
    """The numbers in a number, a list, or a text such as "2,4,8" or "[2, 4, 8]"; or none."""
    if isinstance(given, str):
        given = re.split(r"\s*,\s*|\s+", given.strip("[]() "))
    entries = given if isinstance(given, Iterable) else [given]
    try:
        return [math.nan if isinstance(entry, bool) else float(entry) for entry in entries]
    except (TypeError, ValueError, OverflowError):
        return []


def _declared(name: str, default: Any, **rest: Any) -> Parameter:
    return Parameter(name, tuple(default) if isinstance(default, list) else default, **rest)


_TABLE = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
PARAMETERS = {name: _declared(name, **row) for name, row in _TABLE.items()}


def written(value: Any) -> str:
    """A value as one would give it on the command line."""
    entries = value if isinstance(value, tuple | list) else [value]
    return ",".join(f"{v:.15g}" if isinstance(v, float) else str(v) for v in entries)


def named(name: str, defaults: Mapping[str, Any]) -> Parameter:
    """The parameter of that name among `defaults`. One that a reader added has no upper limit."""
    if name not in defaults:
        missing = f"no notebook has a parameter {name!r}."
        if name in PARAMETERS:
            missing = f"no notebook of this run has a parameter {name!r}."
        elif close := difflib.get_close_matches(name, defaults, n=1, cutoff=0.5):
            missing += f" Did you mean {close[0]}?"
        raise ValueError(f"{missing} The parameters are {', '.join(sorted(defaults))}")
    return PARAMETERS.get(name) or Parameter(name, defaults[name])


def parsed(given: Mapping[str, str], defaults: Mapping[str, Any]) -> dict[str, Any]:
    """Each given text as a value within its range. Unknown names are refused."""
    return {name: named(name, defaults).read(text) for name, text in given.items()}


def several(name: str, text: str, defaults: Mapping[str, Any]) -> list[Any]:
    """The different values in "20,30,40", or for a list, in "[1,2,2],[2,4,4]"."""
    parameter = named(name, defaults)
    entries = re.split(r",(?![^\[(]*[\])])", text)  # At commas outside brackets.
    try:
        return list(dict.fromkeys(parameter.read(entry.strip()) for entry in entries))
    except ValueError as error:
        hint = '. In a sweep, put each list in brackets: "[1,2,2],[2,4,4]"'
        raise ValueError(f"{error}{hint if isinstance(parameter.default, tuple) else ''}") from None


def check_together(values: Mapping[str, Any]) -> None:
    """Refuse `values` that are each in range, but do not fit one another or the defaults."""
    every = {name: parameter.default for name, parameter in PARAMETERS.items()} | dict(values)
    mean, costs, intervals = every["mean_demand"], every["holding_costs"], every["intervals"]
    least = costs[0] * intervals[0]
    rules = {
        "sd": (every["sd"] <= mean, f"must be at most mean_demand, {mean:g}"),
        "holding_costs": (all(a > b for a, b in pairwise(costs)), "must fall from stage 1 on"),
        "intervals": (
            all(b % a == 0 for a, b in pairwise(intervals)),
            "must each be a multiple of the one before",
        ),
        "shortage_cost": (
            every["shortage_cost"] > least,
            f"must be above {least:g}, the cost of holding a finished unit for a cycle",
        ),
    }
    for name, (holds, rule) in rules.items():
        if not holds:
            raise ValueError(f"parameter {name}, {written(every[name])}, {rule}")
