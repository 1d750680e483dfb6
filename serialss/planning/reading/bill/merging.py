"""Joined rows to items and links, from the parts up: each part number once, and no phantom."""

import math
from collections import Counter
from dataclasses import fields
from typing import Any

from ..messages import Choice, InputError, quote
from ..values.durations import DAYS
from .items import Item, Link
from .options import Options
from .roles import ROLES
from .rows import Assembly, Part, Row, fault_in, telling_apart
from .validity import choose

Figures = dict[str, Any]
_FIELDS = {field.name for field in fields(Item)}
_OF_LINKS = {name for name, role in ROLES.items() if role.of == "link"} | {"phantom"}
_SAID_ONCE = ("fill_rate", "delivery_time", "backlog", "made")


def in_force(tops: list[Row], options: Options, *, borrowing: bool) -> list[Assembly]:
    """The assemblies under these rows, less their dead rows, and each after those within it.

    With `borrowing`, a part's assembly need be listed under only one of its rows.
    """
    path, done = {Assembly(): iter(tops)}, []  # Each that is under way, with its rows to come.
    while path:
        row = next(path[next(reversed(path))], None)
        if row is None:
            done.append(path.popitem()[0])
            continue
        row.part.uses.append(row)
        if borrowing and row.part.below and not (row.below.rows or row.below.parents):
            row.below, row.borrows = row.part.below, True
        if row.below in path:
            row.fail(f"{quote(row.label)} goes into itself, by way of its own parts")
            row.below = Assembly()
        if (listed := row.below.rows) and not row.below.parents:
            name = quote(row.master.label)
            row.below.rows = choose(listed, row.master.label, options)
            if not row.below.rows and len(path) == 1 and row.says("made") is not False:
                row.fail(f"all parts of {name} are left out, such as a row {listed[0].dead}")
            elif not row.below.rows:
                listed[0].notes["bare"] = f"no part of {name} is in force, so it is bought"
            path[row.below] = iter(row.below.rows)
        row.below.parents.append(row)
    return done[:-1]


class Merger:
    """Makes the items of some `assemblies`. `cost` is the role that every item needs a figure for.

    Attributes:
        firsts: the key of each part's first item. It has others only if its rows disagree.
        faults: why an item, or something in it, cannot be planned.
        disputes: the question for each part whose rows disagree, by its first item.
    """

    def __init__(self, assemblies: list[Assembly], cost: str, options: Options) -> None:
        self.cost, self.options = cost, options
        self.items: dict[str, Item] = {}
        self.links: list[Link] = []
        self.firsts: dict[Part, str] = {}
        self.faults: dict[str, InputError] = {}
        self.disputes: dict[str, InputError] = {}
        self._shared: dict[Part, Figures] = {}
        self._sound: dict[Part, tuple[Row, Figures]] = {}
        self._keys: dict[object, str] = {}
        self._labels: Counter[str] = Counter()
        for assembly in assemblies:
            self._sum(assembly)

    def product(self, top: Row, *others: Row) -> str:
        """The key of a product's item, on which all its own rows must agree."""
        key = self.item(top)
        for row in others:
            other = self.item(row)
            fault = self.faults.get(other) or self._dispute(top, row, "bill")
            if fault and other != key:
                self.faults.setdefault(key, fault)
        return key

    def _sum(self, assembly: Assembly) -> None:
        """Find the quantity of each item in an assembly, and the first fault in it."""
        for row in assembly.rows:
            quantity = row.quantity
            if row.says("phantom"):
                said = f"{quote(row.master.label)} is a phantom"
                row.notes["phantom"] = f"{said}: it has no stock, and its parts go into its parent"
                if not row.below.rows:
                    row.fail(f"{said}, and has no parts. Add them")
                inner, fault = row.below.uses, row.fault or row.below.fault
                quantity /= _good_share(self._figures(row))
            else:
                key = self.item(row)
                inner, fault = {key: 1.0}, self.faults.get(key)
            assembly.fault = assembly.fault or fault
            if quantity:
                for key, number in inner.items():
                    assembly.uses[key] = assembly.uses.get(key, 0) + quantity * number

    def item(self, row: Row) -> str:
        """A row's item. Rows with the same part number, figures and parts have the same one."""
        figures, own = self._figures(row), row.master
        fault, parts = row.fault or own.fault or row.below.fault, row.below.signature
        said = None if self.options.duplicates else (frozenset(figures.items()), parts)
        if (row.part, fault, said) in self._keys:
            return self._keys[row.part, fault, said]
        number, name = own.code or row.code, row.labels.get("name") or own.name or row.name
        key = label = number or name or f"Stage {row.number or 1}"
        while key in self.items:
            self._labels[label] += 1
            key = f"{label} ({self._labels[label] + 1})"
        self._keys[row.part, fault, said] = key
        first = self.firsts.setdefault(row.part, key)
        if not fault:
            self._compare(row, figures | {"parts": {(self.items[k].first, n) for k, n in parts}})
        figures |= self._costs(row, figures) | {"yield_rate": _good_share(figures)}
        if row.says("phantom"):  # It is sold as a kit.
            figures.setdefault("lead_time", ((0.0, None),))
        place = row if "lead_time" in row.figures else own
        known = {role: figure for role, figure in figures.items() if role in _FIELDS}
        self.items[key] = Item(key, number, name, first, place.source, place.row, **known)
        self.links += [Link(key, part, quantity) for part, quantity in row.below.uses.items()]
        if fault := fault or self._blank(self.items[key], place):
            self.faults[key] = fault
        return key

    def _figures(self, row: Row) -> Figures:
        """A row's own figures, and where it has none those of its part's other rows."""
        if row.part not in self._shared:
            self._shared[row.part] = self._share(row.part)
        own = {} if self.options.duplicates else _of_item(row)
        return self._shared[row.part] | {k: v for k, v in own.items() if k not in _SAID_ONCE}

    def _share(self, part: Part) -> Figures:
        """What a part's rows in the bill say, and for the rest what its own rows do."""
        given, stated = self._chosen(part.own), self._chosen(sorted(part.uses, key=lambda r: r.row))
        for row in part.own:
            fault = part.own[0].fault or row.fault
            for role, figure in _of_item(row).items():
                differs = figure != given[role].figures[role] and role != "made"
                if differs or (figure and _two_stocks(given[role], row, role)):
                    fault = fault or self._dispute(given[role], row, role)
            part.own[0].fault = fault
        for role, row in stated.items():
            if given.get(role, row).figures[role] != row.figures[role]:
                row.notes["overruled"] = f"the {role} differs from the item's own, and was used"
        return {role: row.figures[role] for role, row in (given | stated).items()}

    def _chosen(self, rows: list[Row]) -> dict[str, Row]:
        """For each role, the row whose figure counts."""
        chosen: dict[str, Row] = {}
        for row in rows:
            for role, figure in _of_item(row).items():
                best = chosen.setdefault(role, row).figures[role]
                if self.options.duplicates == "largest" and _size(figure) > _size(best):
                    chosen[role] = row
        return chosen

    def _compare(self, row: Row, said: Figures) -> None:
        other, its = self._sound.setdefault(row.part, (row, said))
        differing = [role for role in said if said[role] != its.get(role)]
        if differing and (dispute := self._dispute(other, row, differing[0])):
            self.disputes.setdefault(self.firsts[row.part], dispute)

    def _dispute(self, first: Row, second: Row, what: str) -> InputError | None:
        """The question for two rows that disagree on an item, unless it has been answered."""
        if self.options.duplicates:
            return None
        rules = ["largest"] if what == "interval" else ["first", "largest"]  # Intervals must nest.
        choices = [Choice("--duplicates", rule) for rule in rules]
        name = quote(first.master.label)
        doubt = f"these disagree on the {what} of {name}, and a part number is one stock"
        if _two_stocks(first, second, what):
            doubt = f"the {what} of {name} is given for two sites. If both count, sum it in one row"
        return fault_in([first, second], doubt, *choices, *telling_apart(first, second, "site"))

    def _costs(self, row: Row, figures: Figures) -> Figures:
        """A unit's value, which may be that of its parts and more; so may its holding cost."""
        if "unit_cost" in figures:
            return {"value": figures["unit_cost"] / figures.get("price_unit", 1.0)}
        found: Figures = {}
        parts = [(self.items[key], number) for key, number in row.below.uses.items()]
        if "value_added" in figures and all(part.value is not None for part, _ in parts):
            found["value"] = figures["value_added"] + sum((p.value or 0) * n for p, n in parts)
            row.notes["value"] = "a unit's cost is its value added plus that of its parts"
        costs = [(part.holding_cost, number) for part, number in parts if part.holding_cost]
        if costs and not row.row and "holding_cost" not in figures:
            found["holding_cost"] = sum(cost[0] * number for cost, number in costs), costs[0][0][1]
        return found

    def _blank(self, item: Item, row: Row) -> InputError | None:
        valued = item.value is not None and (self.cost != "holding_cost" or item.carrying_rate)
        if item.lead_time and (item.holding_cost or valued):
            return None
        if self.options.items is not None and not row.part.own:
            return fault_in([row], f"{quote(item.label)} is not in the item master. Add it")
        blank = self.cost if item.lead_time else "lead_time"
        return fault_in([row], f"the {blank} is blank for {quote(item.label)}. Fill it in")


def _of_item(row: Row) -> Figures:
    return {k: v for k, v in row.figures.items() if k not in _OF_LINKS and (v or k != "scrap")}


def _two_stocks(first: Row, second: Row, role: str) -> bool:
    """Whether two rows count stock at different sites, so that even equal figures may add up."""
    counted = role in ("on_hand", "on_order", "backlog")
    return counted and first.labels.get("site") != second.labels.get("site")


def _size(figure: Any) -> float:
    """A number, a rate or a time, as one number."""
    if isinstance(figure, tuple) and isinstance(figure[0], tuple):
        return float(sum(amount * DAYS.get(unit, 1) for amount, unit in figure))
    return float(figure[0] if isinstance(figure, tuple) else figure)


def _good_share(figures: Figures) -> float:
    good, scrap = figures.get("yield", 1.0), figures.get("scrap", 0.0)
    twice = math.isclose(good + scrap, 1)  # One fact, given in two ways.
    return float(good if twice else good * (1 - scrap))
