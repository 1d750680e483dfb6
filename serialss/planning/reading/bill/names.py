"""Finding an item by its part number, its id or its description."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from typing import Generic, TypeVar

from ..messages import quote
from .rows import Part, Row, fault_in, label_key

T = TypeVar("T")


def part_number(label: str) -> str:
    """A label as it is matched with an item master, where "[A1] Table" is "a1"."""
    return label_key(re.sub(r"^\[(.+?)\] .*", r"\1", label.strip()))


class Names(Generic[T]):
    """Things by several `kinds` of name, as they are spelt or else `loosely`."""

    def __init__(self, kinds: Iterable[Mapping[str, T]], loosely: Callable[[str], str]) -> None:
        self._loosely = loosely
        self._kinds: list[dict[str, T | None]] = []
        for names in kinds:
            alike: dict[str, T | None] = {}
            for name, thing in names.items():
                key = loosely(name)
                alike[key] = thing if alike.get(key, thing) == thing else None
            self._kinds.append({**alike, **names})

    def match(self, names: Iterable[str]) -> dict[str, T]:
        """The thing of each name that has one.

        One item's id can be another's number, so numbers are sought where most of the names are.
        """
        given = {name: self._loosely(name) for name in names}
        hits = [
            {name: it for name in given if (it := kind.get(name) or kind.get(given[name]))}
            for kind in self._kinds
        ]
        hits.sort(key=len, reverse=True)
        found = {n: it for its in hits[::-1] for n, it in its.items() if not given[n].isdecimal()}
        found |= hits[0] if hits else {}
        return {name: found[name] for name in given if name in found}


class Parts(defaultdict[object, Part]):
    """Every part by its label. The `wanted` labels are matched with the rows of a `master`."""

    def __init__(self, master: list[Row], wanted: Iterable[str]) -> None:
        super().__init__(Part)
        kinds: dict[str, dict[str, Part]] = defaultdict(dict)
        shared = []
        for row in (row for row in master if row.label):
            row.part = self["master", label_key(row.label)]
            row.part.own.append(row)
            for kind, key in row.keys.items():
                if (first := kinds[kind].setdefault(key, row.part)) is not row.part:
                    shared.append((key, first.own[0], row))
        self._matched = Names(kinds.values(), part_number).match(wanted) if kinds else {}
        used = {(part_number(label), part) for label, part in self._matched.items()}
        for key, one, other in shared:
            if (part_number(key), one.part) in used and key != one.label:
                doubt = f"the bill's {quote(key)} could be either item. Give it part numbers"
                one.fault = other.fault = fault_in([one, other], doubt)

    def aliases(self, keys: Mapping[Part, str]) -> dict[str, dict[str, str]]:
        """For each kind of name, the key of each name's item. One that two share finds neither."""
        found: dict[str, dict[str, str]] = defaultdict(dict)
        for part in (part for part in self.values() if part in keys):
            for kind, name in part.uses[0].master.keys.items():
                found[kind][name] = "" if name in found[kind] else keys[part]
        return dict(found)

    def named(self, label: str) -> Part:
        """The part with a label."""
        return self._matched.get(label) or self[label_key(label)]
