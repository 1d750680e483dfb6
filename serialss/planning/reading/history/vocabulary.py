"""What a header or a row's label means, by the words in vocabulary.toml."""

import re
import tomllib
from functools import lru_cache
from importlib.resources import files

from ..values.words import PRODUCT, TOTALS, ranks, role, words

_KNOWN = tomllib.loads((files(__package__) / "vocabulary.toml").read_text("utf-8"))
HEADERS = {"product": dict.fromkeys(_KNOWN["product_codes"].split(), 3) | PRODUCT}
HEADERS |= {name: ranks(*groups) for name, groups in _KNOWN["headers"].items()}
_WORDS = {name: set(ranks(them)) for name, them in _KNOWN["words"].items()}
_LABELS = {name: set(ranks(them)) for name, them in _KNOWN["labels"].items()}
_EVERY_WORD = set().union(*_WORDS.values())
_EVERY_LABEL = set().union(*_LABELS.values(), ("stock", "goods", "to", "from", "of"))
_UNSPACED = re.compile("|".join(sorted(it for it in _EVERY_WORD | _EVERY_LABEL if it >= "一")))
_PATTERNS = {
    name: re.compile(form.format(re.sub(r"\n *", "", pattern).replace("TOTAL", TOTALS)))
    for section, form in (("whole", "^(?:{})$"), ("within", "{}"))
    for name, pattern in _KNOWN[section].items()
}

NOT_DEMAND = {"void", "internal", "inbound"}
PARTS = ("year", "quarter", "month", "week", "day")
BEST, VAGUE = 0, 2  # The ranks of headers such as "Qty", and such as "Value" or "Time".
SUBTOTAL = re.compile(rf"(?i)(?:{TOTALS}) (?:for |of )?(.+)|(.+?) (?:{TOTALS})")


def says(text: str, pattern: str) -> bool:
    """Whether a header or a label matches the vocabulary's pattern of that name."""
    return bool(_PATTERNS[pattern].search(words(text)))


def without(text: str, *patterns: str) -> str:
    """A text's words, less what these patterns match."""
    for pattern in patterns:
        text = _PATTERNS[pattern].sub("", words(text))
    return text


@lru_cache(maxsize=65536)
def known_as(header: str) -> tuple[str | None, int]:
    """The role of which a whole header is a known name, and how telling it is: 0 is the most."""
    return role(header, HEADERS) or (None, -1)


def meaning(header: str) -> str | None:
    """That role alone."""
    return known_as(header)[0]


def _spaced(name: str) -> list[str]:
    """The words in CamelCase, or in a script that has no spaces."""
    return words(_UNSPACED.sub(r" \g<0> ", re.sub(r"(?<=[a-z])(?=[A-Z]\w)", " ", name))).split()


@lru_cache(maxsize=65536)
def _split(header: str) -> list[str]:
    """A header's words, with compounds such as OrderID and Bonnummer taken apart."""
    found = []
    for word in _spaced(header):
        cuts = [] if word in _EVERY_WORD else range(3, len(word) - 1)
        ends = [n for n in cuts if word[n:] in _EVERY_WORD]
        cut = next((n for n in ends if word[:n] in _EVERY_WORD or len(word) - n > 4), 0)
        found += [word[:cut], word[cut:]] if cut else [word]
    return found


@lru_cache(maxsize=65536)
def hint(header: str, *, sure: bool = False) -> str | None:
    """What the words in a header suggest. If `sure`, only where it could not name a product."""
    name = " ".join(_split(header))
    if sure and not (_EVERY_WORD.issuperset(name.split()) or says(name, "never a product")):
        return None
    parts = without(name, "count of").split()
    found = [kind for kind, known in _WORDS.items() if kind and known.intersection(parts)]
    if parts[:1] == ["is"]:
        return "description"
    if len(found) > 1 and found[0] == "stock" and found[1] != "calendar" and found[-1] != "unit":
        found = found[1:]  # "Stock location" and "Stock movement", but not "Stock at end of day".
    if found == ["unit", "identifier"] and parts[0] == "unit":
        return "identifier"  # "Unit no" is a shop or a machine.
    if found == ["unit"] and not _EVERY_WORD.issuperset(parts):
        return None
    return next(iter(found), None)


def has_unknown_word(header: str) -> bool:
    """Whether a header may speak of anything, as "Nimike" and "Tuote id" do."""
    return not _EVERY_WORD.issuperset(_split(header))


def label_class(label: str) -> str | None:
    """What a row's type or status says: void, internal, return, open, sale, and so on."""
    spaced = _spaced(label)
    if says(" ".join(spaced), "still a sale"):
        return "sale"
    # "In" and "out" mean a movement only alone: "in store" is a sale.
    parts = {*spaced} - {"in", "out"} | {"".join(spaced)}
    found = next((name for name, known in _LABELS.items() if known & parts), None)
    return "open" if found == "sale" and spaced[:2] == ["to", "be"] else found


def is_plain_label(label: str) -> bool:
    """Whether a label has nothing but words for a type or a status: "Sale", not "Vendor A"."""
    return _EVERY_LABEL.issuperset(_spaced(label)) or "".join(_spaced(label)) in _EVERY_LABEL


def says_total(label: str) -> bool:
    """Whether a label names a total or a statistic, as "Sum" and "Total for hinges" do."""
    return says(label, "statistic") or bool(SUBTOTAL.fullmatch(words(label)))


def counts_units(header: str) -> bool:
    """Whether some word of a header speaks of demand, as in "Weekly sales"."""
    spoken = [HEADERS["quantity"].get(word, VAGUE) < VAGUE for word in _split(header)]
    if not any(spoken) or says(without(header, "still demand"), "not demand"):
        return names_units_sold(header)
    last = spoken[-1] and hint(header) != "money"
    return last or not hint(header) or "cnt" in _split(header) or names_units_sold(header)


def names_units_sold(header: str) -> bool:
    """Whether a header is like "Invoiced qty", and not like "Qty on hand"."""
    return says(header, "units") and not says(header, "not demand")


def names_other_units(header: str) -> bool:
    """Whether a header is like "Received" or "Budget": units, but not of demand."""
    return says(re.sub("total|pack", "", words(header)), "not demand")


def suggests_money(cell: str) -> bool:
    """Whether a header or a figure carries a currency, or a word for money."""
    return bool(re.search("[$€£¥]", cell)) or says(cell, "money")


def names_other_measure(header: str) -> bool:
    """Whether a header speaks of money, of stock, or of units that are not demand."""
    return hint(header) in ("money", "stock") or suggests_money(header) or names_other_units(header)
