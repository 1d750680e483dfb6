"""The words of a header or a label, and matching them to synonyms."""

import re
import tomllib
import unicodedata
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path

KNOWN = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
Roles = dict[str, dict[str, int]] | Callable[[str], str | None]
"""Each role's ranked synonyms, or a function from a header to its role."""


def ranks(*groups: str) -> dict[str, int]:
    """Synonyms, with the most telling first: "units" beats "sales", which may be money."""
    return {words(word): place for place, group in enumerate(groups) for word in group.split()}


@lru_cache(maxsize=65536)
def words(header: str) -> str:
    """A header in lower case, without accents or punctuation."""
    plain = unicodedata.normalize("NFKD", header.casefold())
    if not plain.isascii():
        plain = "".join(letter for letter in plain if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W_]+", plain))


def units_by_word(section: str) -> dict[str, str]:
    """The unit that each word in a section of words.toml stands for."""
    return {word: unit for unit, names in KNOWN[section].items() for word in names.split()}


PRODUCT = ranks(*KNOWN["product"]["headers"]) | {
    thing + code: 0
    for thing in KNOWN["product"]["things"].split()
    for code in ("", *KNOWN["product"]["codes"].split())
}
TOTALS: str = KNOWN["patterns"]["total"]
TOTAL = re.compile(rf"{TOTALS}|average|avg|mean")
_BRACKETS = re.compile(r"\(.*?\)|\[.*?\]")
_MEASURE = re.compile(
    r" (?:(?:per|in) )?(?:unit )?(?:per )?(?:day|week|month|year|period|unit|pcs|kg|usd|eur)s?$"
)
_UNIT = re.compile(
    rf"|(?:(?:per|in) )?(?:{KNOWN['patterns']['unit']})"
    r"(?: (?:per )?(?:unit|day|week|month|period))*"
)


def role(header: str, roles: Roles) -> tuple[str, int] | None:
    """What a header means and its rank among the synonyms, ignoring a unit after it."""
    if callable(roles):
        return (found, 0) if (found := roles(header)) else None
    bare = words(_BRACKETS.sub(" ", header))
    for spelling in dict.fromkeys((words(header), bare, _MEASURE.sub("", bare))):
        for name, synonyms in roles.items():
            if (place := synonyms.get(spelling.replace(" ", ""))) is not None:
                return name, place
    return None


def meaning(header: str, roles: Roles) -> str | None:
    """What a header means, if anything."""
    found = role(header, roles)
    return found[0] if found else None


def is_unit(cell: str) -> bool:
    """Whether a cell could belong to a row of units beneath the header."""
    return bool(_UNIT.fullmatch(words(cell)) or re.fullmatch(r"\(\D*\)|\[\D*\]", cell))
