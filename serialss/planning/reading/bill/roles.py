"""The roles that a column can have, and the headers, words and units that are known."""

import re
import tomllib
from functools import lru_cache
from importlib.resources import files
from typing import NamedTuple

from ..values.durations import time_unit
from ..values.words import words

_KNOWN = tomllib.loads((files(__package__) / "roles.toml").read_text("utf-8"))


class Role(NamedTuple):
    """The kind of a column's values, whether they are of an "item" or a "link", and its meaning."""

    kind: str
    of: str
    holds: str


def compiled(pattern: str) -> re.Pattern[str]:
    """A pattern with its <PARTS> filled in, and every space optional."""
    while re.search("<[A-Z_]+>", pattern):
        pattern = re.sub("<([A-Z_]+)>", lambda part: _KNOWN["parts"][part[1]], pattern)
    return re.compile(pattern.replace(" ", " ?"))


ROLES = {name: Role(*entry) for name, entry in _KNOWN["roles"].items()}
WORDS = {role: {k: compiled(v) for k, v in its.items()} for role, its in _KNOWN["words"].items()}
UNITS = {
    name: (kind, size)
    for kind, sizes in _KNOWN["units"].items()
    for names, size in sizes.items()
    for name in names.split()
}
SEVERAL = {"added_time", "lead_time", "on_order", "scrap", "level_column", "alias", "status"}
SEVERAL |= {"source", "vendor", "site", "ignore", "?"}
"""What more than one column may be."""
NOTES: dict[str, str] = _KNOWN["notes"]
TIMES: dict[str, str] = _KNOWN["times"]
PATTERNS = {name: compiled(pattern) for name, pattern in _KNOWN["parts"].items()}
_RULES = [(role, compiled(pattern)) for role, pattern in _KNOWN["headers"]]
_TIME_UNITS = {unit: compiled(pattern) for unit, pattern in _KNOWN["time_units"].items()}
_MEASURE = re.compile(
    r"( (per|in|a|working|business|calendar|units?|each|pcs|pieces|kg|usd|eur|gbp|percent|pct|"
    r"(hour|day|week|month|quarter|year|period)s?))+$"
)


def of_kind(*kinds: str) -> list[str]:
    """The roles whose values are of these kinds."""
    return [name for name, role in ROLES.items() if role.kind in kinds]


def plain(header: str) -> str:
    """A header's words, with those of CamelCase apart."""
    return words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).replace("%", " percent "))


@lru_cache(maxsize=1024)
def ranked_role(header: str) -> str:
    """What the first rule that fits a header makes of it."""
    header = re.sub(r"\s*/\s*", " per ", re.sub(r"(?i)^bom lines?/", "", header))
    bare = plain(re.sub(r"\(.*?\)|\[.*?\]", " ", header))
    if bare.startswith("parent "):
        own = ranked_role(re.sub(r"^parent( item)? ", "", plain(header))).rstrip("2")
        if own in ROLES and ROLES[own].of == "item" and ROLES[own].kind != "label":
            return f"parent's {own}"
    spellings = {plain(header), words(header), bare, _MEASURE.sub("", bare)}
    return next((role for role, rule in _RULES if any(map(rule.search, spellings))), "?")


def role_of(header: str) -> str | None:
    """What a header means in a bill, if anything."""
    role = ranked_role(header).rstrip("2")
    return None if role in ("?", "ignore", "vendor", "site", "position") else role


@lru_cache(maxsize=1024)
def unit_in(header: str) -> str | None:
    """The unit of time that a header or a cell names. Some of SAP's fields are always in days."""
    said = re.sub(r"\bp a$|\bpa$", "per year", plain(header.replace("/", " per ")))
    named = next((unit for unit, rule in _TIME_UNITS.items() if rule.search(said)), None)
    return named or time_unit(said) or ("day" if PATTERNS["IN_DAYS"].search(said) else None)


def in_per_cent(header: str) -> bool:
    """Whether a header says that its numbers are per cents."""
    return bool(re.search(r"per ?cent|\bpct\b|^ausss$", plain(header)))
