"""Warnings and failures. Like ones are given once, with a count."""

import re
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from serialss.planning.reading.messages import count, listing

if TYPE_CHECKING:
    from serialss.planning.results import Plan


def heading(sentence: str) -> str:
    """What comes before the colon, which for a doubt is its name."""
    return sentence.partition(":")[0].rstrip(".")


def _alike(said: Iterable[tuple[str, str]], *, headed: bool = True) -> list[tuple[list[str], str]]:
    """Pairs of a product and a sentence, as the first sentence of each kind with its products.

    Sentences are of a kind if they differ only in names and figures or, if `headed`, after a colon.
    """
    kinds: dict[str, tuple[list[str], str]] = {}
    seen: dict[str, str] = {}
    for name, sentence in said:
        kind = heading(sentence) if headed else sentence
        kind = kind.replace(f" {name} ", " ").replace(f"{name}'s", "")
        words = re.sub(r'"[^"]*"|\S*\d\S*', "", kind).split()
        kind = seen.setdefault(sentence, " ".join(word.rstrip("s") for word in words))
        kinds.setdefault(kind, ([], sentence))[0].append(name)
    return list(kinds.values())


def _counted(names: list[str]) -> str:
    """A few products by name, or many by their number and the first few."""
    names = list(dict.fromkeys(names))
    if len(names) <= 3:
        return listing(names)
    return f"{len(names):,} products ({', '.join(names[:3])}, ...)"


def once_each(said: Iterable[tuple[str, str]]) -> list[str]:
    """The first sentence of each kind, after its products' names, with a count of the others."""
    pairs, told = list(said), []
    known = set(pairs)
    for names, sentence in _alike(pairs):
        if all((name, sentence) in known for name in names):
            told.append(f"{_counted(names)}: {sentence}")
        else:
            told.append(f"{names[0]}: {sentence} Likewise {_counted(names[1:])}.")
    return told


def failed(failures: Mapping[str, str], opening: str = "{} was not planned") -> list[str]:
    """Why products were not planned: each kind of cause once, with a count."""
    told = []
    for (first, *rest), why in _alike(failures.items(), headed=False):
        also = f" Likewise {_counted(rest)}." if rest else ""
        told.append(f"{opening.format(first)}: {why.rstrip('.')}.{also}")
    return told


def withheld(plan: "Plan") -> list[str]:
    """Which parts have no figures, and why."""
    if not (parts := [item for item in plan.items if item.withheld]):
        return []
    first, *rest = parts
    also = f" Likewise {count(len(rest), 'more part')}." if rest else ""
    return [f"{first.item} is given no figures: {first.withheld}.{also}"]


def doubts(plan: "Plan", *, brief: bool) -> list[str]:
    """Each kind of doubt once. If `brief`, by its name alone, since the warnings have the rest."""
    said = [(each.product, doubt) for each in plan for doubt in each.doubts]
    if not brief:
        return failed(plan.failures) + withheld(plan) + once_each(said)
    kinds = sorted(_alike(said), key=lambda kind: -len(kind[0]))
    return withheld(plan) + [f"{heading(doubt)}: {_counted(names)}." for names, doubt in kinds]
