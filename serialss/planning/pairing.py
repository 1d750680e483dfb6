"""Which item of the bill each product is, and which products must be planned together."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache, cached_property

import numpy as np

from serialss.model import Customers
from serialss.model.demand import Array
from serialss.planning.changes import Saved
from serialss.planning.forecasting import Fit, Peers
from serialss.planning.reading import History, Question, Series
from serialss.planning.reading.bill import Bill, Family, notes_of
from serialss.planning.reading.messages import Choice, InputError, count, listing, quote
from serialss.planning.request import Request

UNNAMED = "product"
"""The name of a product that has none."""


@dataclass(frozen=True, eq=False)
class Task:
    """One family and its demand: the unit of work. Tuples are in the order of its products.

    Attributes:
        names: the products' names in the history.
        borrowed: whether the line is one that serves other products too, each apart.
        customers: the terms of each end item, if a `Network` was given.
        earlier: the rows of an earlier plan, to stay near.
    """

    family: Family
    names: tuple[str, ...]
    sources: tuple[Series | Fit, ...]
    borrowed: bool = False
    peers: tuple[Peers, ...] = ()
    customers: Mapping[str, Customers] = field(default_factory=dict)
    earlier: Saved | None = None

    @property
    def labels(self) -> list[str]:
        """What each item is called in the plan: its part number, or else after its product."""
        products = dict(zip(self.family.products, self.names, strict=True))
        labels: list[str] = []
        for stage, item in enumerate(self.family.items, 1):
            name = products.get(item.key)
            label = item.number or name or f"{self.names[0]} / {item.name}"
            if name not in (None, UNNAMED) and self.borrowed:
                label = str(name)
            labels.append(f"{label} ({stage})" if label in labels else label)
        return labels

    @cached_property
    def places(self) -> list[int]:
        """Where each product stands among the end items of the family's network."""
        ends = list(self.family.ends.values())
        in_order = [stage.name for stage in self.family.stages if stage.name in ends]
        return [in_order.index(end) for end in ends]

    def by_item(self, values: Array) -> Array:
        """Each item's total over its stages, which are last: a part that is also sold has two."""
        count, totals = len(self.family.items), np.array(values, dtype=float)
        for shelf, item in enumerate(self.family.owners[count:], count):
            totals[..., item] += totals[..., shelf]
        return totals[..., :count]


@dataclass(frozen=True, eq=False)
class Pairing:
    """The work to do, the cause for each product that is left out, and each one's item."""

    tasks: list[Task]
    failures: dict[str, str]
    keys: dict[str, str]
    notes: list[str]


def pair_given(bill: Bill, given: Fit | dict[str, Fit], request: Request) -> Pairing:
    """The pairing for a demand that is given: one for all products, or one for each."""
    if isinstance(given, dict):
        return _with_unsold(bill, _paired(bill, given, {}, request), given, ())
    names = [*bill.products, *([UNNAMED] if bill.general is not None else [])]
    failures = {name: str(fault) for name, fault in bill.failures.items()}
    return _paired(bill, dict.fromkeys(names, given), failures, request)


def pair_history(bill: Bill, history: History, request: Request) -> Pairing:
    """The pairing for a history. A product that lacks either a line or sales is a failure."""
    pairing = _paired(bill, history.series, dict(history.failures), request)
    return _with_unsold(bill, pairing, history.series, history.replaced)


def _with_unsold(
    bill: Bill, pairing: Pairing, names: Iterable[str], replaced: Iterable[str]
) -> Pairing:
    """The `pairing`, with a failure or a note for the bill's products that have no demand."""
    sold = {*pairing.keys.values(), *map(bill.find, replaced)}
    unsold = [name for name, key in bill.products.items() if key not in sold]
    unsold += [name for name in bill.failures if name not in pairing.failures]
    if unsold and not bill.has_items:  # An ERP's own tables always have more than is sold.
        known = listing(map(quote, names))
        cause = f"it is in the line file but not in the history, which has {known}"
        pairing.failures.update(dict.fromkeys(unsold, cause))
    if unsold and (bill.has_items or _uses_parts_of(bill, unsold, pairing)):
        pairing.notes.append(
            f"The history has no sales of {count(len(unsold), 'product')} in the bill, so no part "
            f"is stocked for them: {listing(unsold, 4)}."
        )
    if faults := [bill.faults[key] for key in map(bill.products.get, unsold) if key in bill.faults]:
        pairing.notes.append(f"Warning: rows of a product with no sales are at fault: {faults[0]}")
    return pairing


def _uses_parts_of(bill: Bill, unsold: list[str], pairing: Pairing) -> bool:
    planned = {item.key for task in pairing.tasks for item in task.family.items}
    keys = (bill.products[name] for name in unsold if name in bill.products)
    return any(not planned.isdisjoint(bill.below(key)) for key in keys)


def _paired(
    bill: Bill, sources: Mapping[str, Series | Fit], failures: dict[str, str], request: Request
) -> Pairing:
    items = {name: getattr(source, "item", None) or name for name, source in sources.items()}
    named = bill.match([*sources, *failures])
    sited = bill.match([items[name] for name in sources if not named.get(name)])
    found = {n: named.get(n) or sited.get(items.get(n, n)) for n in (*sources, *failures)}
    _check_not_an_item_master(bill, found)
    owned = bool(bill.made) and bill.general in found.values()
    keys = {name: key or (None if owned else bill.general) for name, key in found.items()}
    # Each site of a history by item and site has its own stocks, as has each user of a common line.
    sites: dict[tuple[str, int], dict[str, str]] = defaultdict(dict)
    seen: Counter[tuple[str, str]] = Counter()
    for name in sources:
        if (key := keys[name]) is None:
            failures[name] = _unknown(bill, name, owned)
        elif fault := bill.fault(key):
            failures[name] = str(fault)
        else:
            site = "" if named.get(name) else name.replace(items[name], "", 1)
            sites[site, seen[site, key]][key] = name
            seen[site, key] += 1

    tasks, family = [], cache(bill.family)
    for (site, repeat), names in sites.items():
        groups = [(key,) for key in names] if request.apart else bill.families(list(names))
        for group in groups:
            products = tuple(names[key] for key in group)
            if faults := _faults(family, group):
                failures.update({names[key]: cause for key, cause in faults.items()})
                groups += bill.families([key for key in group if key not in faults])
            else:
                borrowed = bool(site or repeat) or not found[products[0]]
                demands = tuple(sources[name] for name in products)
                tasks.append(Task(family(group), products, demands, borrowed))

    notes = list(notes_of(task.family for task in tasks))
    if bill.made and not owned and UNNAMED not in sources:
        notes.append(
            f"The history has no product {quote(bill.made[0])}, so its bill of materials was used "
            f"for {listing(map(quote, sources))}."
        )
    notes += _named_twice(bill, named) + _counted_twice(tasks, request.apart)
    return Pairing(tasks, failures, {name: key for name, key in keys.items() if key}, notes)


def _faults(family: Callable[[tuple[str, ...]], Family], group: tuple[str, ...]) -> dict[str, str]:
    """Why products of the group cannot be planned: those at fault alone, or else all of it."""
    try:
        family(group)
    except Question:
        raise
    except InputError as fault:
        alone = [_faults(family, (key,)) for key in group] if len(group) > 1 else []
        own = {key: cause for each in alone for key, cause in each.items()}
        return own or dict.fromkeys(group, str(fault))
    return {}


def _unknown(bill: Bill, name: str, owned: bool) -> str:
    if name in bill.failures:
        return str(bill.failures[name])
    mend = f"Add rows for {quote(name)}, or leave it out of the history with --where."
    if owned:
        return f"the line file is the bill of materials of {quote(bill.made[0])} alone. {mend}"
    return f"there is no line for it, only for {listing(map(quote, bill.products), 4)}. {mend}"


def _check_not_an_item_master(bill: Bill, found: Mapping[str, str | None]) -> None:
    """Rows that were read as a chain may each be a product, if the history sells its stages."""
    parts = {link.part for link in bill.links}
    if (other := bill.as_products) and (both := [n for n, key in found.items() if key in parts]):
        one_line = Choice(other.flag, str(other.value).removesuffix("product") + "stage")
        raise InputError.asking(
            f"The history has sales of {listing(map(quote, both))}, which the line file has as a "
            "component. Its rows could each be a product, or be the stages of one line",
            [other, one_line],
        )


def _named_twice(bill: Bill, named: Mapping[str, str]) -> list[str]:
    """A warning if the history has two names for an item, such as its number and description."""
    firsts: dict[str, str] = {}
    for name, key in named.items():
        if (first := firsts.setdefault(key, name)) != name:
            return [
                f"Warning: the history has two names for an item, as {quote(first)} and "
                f"{quote(name)} for {bill.items[key].label}, and each gets stocks of its own. If "
                "they are one product, give them one name."
            ]
    return []


def _counted_twice(tasks: list[Task], apart: bool) -> list[str]:
    """A warning if several tasks were each given the whole of one item's stock or capacity."""
    seen, what = set(), set()
    for task in tasks:
        for item, stage in zip(task.family.items, task.family.stages, strict=False):
            if item.key in seen:
                what |= {"stock today"} if item.on_hand is not None else set()
                what |= {"safety stock today"} if item.safety_stock and apart else set()
                what |= {"capacity"} if stage.capacity else set()
            seen.add(item.key)
    if not what:
        return []
    who, mend = "One line serves several products", 'add a column "product", and give each its rows'
    if apart:
        who, mend = "A part serves several products", "leave out --apart"
    return [
        f"Warning: {who}, and each was given the whole of its {listing(sorted(what))}. If they "
        f"share it, the plan overstates what each has: {mend}."
    ]
