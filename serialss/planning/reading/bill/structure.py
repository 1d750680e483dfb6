"""Joining rows: which are one part, which go into which, and which are finished products."""

from collections import defaultdict
from itertools import pairwise

from ..messages import Choice, InputError, quote
from ..values.numbers import to_number
from . import routings
from .cells import enter
from .columns import Columns
from .names import Parts
from .options import ORDERS, Options
from .roles import PATTERNS
from .rows import Assembly, Part, Row, depth, fault_in, grouped, label_key
from .validity import choose

Product = str | None
"""A product's name, or None for all that have no rows of their own."""


class Structure:
    """A table's rows, joined. It sets each row's `part`, and the assembly `below` it.

    Attributes:
        tops: each product's own rows.
        failures: why a product has none in force.
        ways: how the rows were joined, in a sentence with "{whose}", and for which products.
        orders: those in which routings were read.
    """

    def __init__(self, rows: list[Row], columns: Columns, parts: Parts, options: Options) -> None:
        self.columns, self.parts, self.options = columns, parts, options
        self.tops: dict[Product, list[Row]] = {}
        self.failures: dict[Product, InputError] = {}
        self.ways: dict[str, list[Product]] = defaultdict(list)
        self.orders: set[str] = set()
        self._claimed: set[Part] = set()
        self._private: dict[object, Part] = defaultdict(Part)
        self._top_told = bool(options.top) or options.top_lead_time is not None
        groups, chains = defaultdict(list), {}
        for row in rows:
            groups[row.labels.get("product")].append(row)
        for product, group in groups.items():
            try:
                if columns.is_bill:
                    self._add_bills(product, group)
                elif chain := self._chain(product, group):
                    chains[product] = chain
            except InputError as fault:
                self._add_failed(product, group, fault)
        for product, (order, why) in routings.guess_orders(chains, options.order).items():
            if order is None:
                self._add_failed(product, groups[product], routings.which_end(chains[product], why))
            else:
                what = "Rows" if chains[product] == groups[product] else "Stage numbers"
                self.ways[f"{what}{{whose}} were read {ORDERS[order]}, because {why}"].append(
                    product
                )
                self._add_chain(product, chains[product], order)
        for row in rows[::-1]:
            if row.below.rows:
                row.part.below = row.below

    def _identify(self, row: Row, product: Product) -> None:
        """A part number is the same part everywhere, and a stage's name only within its product."""
        label = row.code or row.labels.get("stage") or row.name
        if label and (row.code or (product is None and row.number is None)):
            row.part = self.parts.named(label)
        elif label:
            row.part = self._private[product, label_key(label)]

    def _add(self, product: Product, top: Row, *others: Row) -> None:
        if product is not None and not top.code:
            top.labels |= {"name": top.name or product, "item": product}
            top.part = self.parts.named(product)
        if top.part in self._claimed:  # Two products cannot be one item.
            top.part = Part()
        self._claimed.add(top.part)
        self.tops[product] = [top, *others]

    def _add_failed(self, product: Product, rows: list[Row], fault: InputError) -> None:
        """Rows that cannot be joined still show which part numbers their product needs."""
        needed = [Row(row.source, row.row, {"item": row.code}) for row in rows if row.code]
        for row in needed:
            self._identify(row, product)
        self._add(product, Row(rows[0].source, rows[0].row, fault=fault, below=Assembly(needed)))

    def _chain(self, product: Product, rows: list[Row]) -> list[Row]:
        """A routing's rows in sequence, unless they are a list of one product's parts."""
        if not (live := choose(rows, product or "the line", self.options)):
            raise fault_in(rows, f"every row is left out, as one {rows[0].dead}")
        if self.options.order or not (self._top_told or routings.is_parts_list(live, self.columns)):
            return routings.in_sequence(live, self.options.order)
        for row in live:
            self._identify(row, product)
        ends = zip(ORDERS, (live[0], live[-1]), strict=True)
        ways = [way for way, end in ends if end.figures.get("quantity_per", 1) == 1]
        chain = [Choice("--order", way, ("a chain",)) for way in ways]
        self._add(product, self._missing(product or self.options.top, Assembly(live), *chain))
        self.ways["Each row{whose} is a part of the finished product"].append(product)
        return []

    def _add_chain(self, product: Product, chain: list[Row], order: str) -> None:
        if len(chain) > 1:
            self.orders.add(order)
        chain, seen = chain[::-1] if order == "process" else chain, set[Part]()
        for place, row in enumerate(chain, 1):
            if not row.name:
                row.labels["name"] = f"Stage {place}"
            if row.code and self.parts.named(row.code) not in seen:
                row.part = self.parts.named(row.code)  # Further operations on it are stages apart.
            seen.add(row.part)
        for row, supplier in pairwise(chain):
            row.below.rows.append(supplier)
        self._add(product, chain[0])

    def _add_bills(self, product: Product, rows: list[Row]) -> None:
        if "parent" in self.columns:
            how = "Stages{whose} were joined to their parents"
            bills = grouped(self._by_parent(product, rows))
        else:
            how = "Each stage{whose} was joined to the nearest row above it with a lower level"
            bills = grouped(self._by_level(product, rows))
        if product is not None and len(bills) > 1:
            doubt = f"{quote(product)} has several stages that go into nothing. Give them parents"
            raise fault_in([row for roots in bills for row in roots], doubt)
        for roots in bills:
            first, own = roots[0], roots[0].master
            name = product or own.code or (own.name if own.row else None) or None
            if name is None and len(bills) > 1:
                name = first.label or f"row {first.row}"
            if live := choose(roots, first.label, self.options):
                self._add(name, *live)
                self.ways[how].append(name)
            elif not first.part.own:
                self.failures[name] = fault_in(roots, f"left out, as a row {first.dead}")

    def _by_level(self, product: Product, rows: list[Row]) -> list[Row]:
        """Join each row to the nearest above it that has a lower level, and return the others."""
        roots, above = list[Row](), list[tuple[int, Row]]()
        for row in rows:
            self._identify(row, product)
            if (level := depth(row.labels.get("level", ""))) is None:
                if row is not rows[0]:
                    raise fault_in([row], "this has no level, so its parent is unknown. Add one")
                level = 0
            while above and above[-1][0] >= level:
                above.pop()
            (above[-1][1].below.rows if above else roots).append(row)
            above.append((level, row))
        # Below level 0, rows that have quantities, or are one product's, lack a top row.
        counted = any(root.figures.get("quantity_per", 1) not in (0, 1) for root in roots)
        bought = "component" in self.columns and not all(root.below.rows for root in roots)
        of_one = len(grouped(roots)) > 1 and (product or bought)
        if depth(rows[0].labels.get("level", "")) and (self._top_told or counted or of_one):
            return [self._missing(product or self.options.top, Assembly(roots))]
        return roots

    def _by_parent(self, product: Product, rows: list[Row]) -> list[Row]:
        """Join each row to its parent, and return those that have none."""
        _fill_headings(rows, self.columns)
        for row in rows:
            self._identify(row, product)
        known = _by_label(rows)
        roots, under = list[Row](), defaultdict[Part, Assembly](Assembly)
        for row in rows:
            label = row.labels.get("parent", "")
            key = label_key(label)
            parent = known.get(key) or self.parts.named(label)
            nothing = key not in known and not parent.own and PATTERNS["NO_PARENT"].fullmatch(key)
            (roots if not key or nothing or parent is row.part else under[parent].rows).append(row)
        links = [row for assembly in under.values() for row in assembly.rows]
        # A row of its own is only a part's figures, if some link lacks them.
        lacking = {row.part for row in links if "lead_time" not in row.figures}
        for root in roots:
            if root.part in lacking and not root.dead:
                root.part.own.append(root)
        roots = [root for root in roots if root.part not in lacking]
        for row in rows:
            row.below = under.get(row.part, row.below)
        listed = {row.part for row in rows}
        unlisted = [assembly for parent, assembly in under.items() if parent not in listed]
        roots += [self._missing(it.rows[0].labels["parent"], it) for it in unlisted]
        _check_reached(roots, links)
        return roots

    def _missing(self, name: Product, below: Assembly, *more: Choice) -> Row:
        """A row for a finished product that has none."""
        first, told = below.rows[0], self.options.top_lead_time
        top = Row(first.source, 0, {"item": name} if name else {"name": "Finished product"})
        top.part, top.below = self.parts.named(name) if name else Part(), below
        if top.part.own:
            return top
        lacks = f"{f'the parent {quote(name)}' if name else 'the finished product'} has no row"
        if told is None:
            mend = "have it in --items" if name else "have it in --items and name it with --top"
            doubt = f"of its own, so its lead time is unknown. Add one, or {mend}, or say the time"
            times = [Choice("--top-lead-time", time) for time in ("0", "1 week")]
            top.fault = fault_in([first], f"{lacks} {doubt}", *times, *more)
        elif fault := enter(top, "lead_time", str(told), to_number(str(told), "point"), None):
            raise InputError(f"--top-lead-time {quote(told)} {fault}.")
        else:
            first.notes["top"] = f"{lacks}: it takes --top-lead-time, and is worth its parts"
        top.figures["value_added"] = 0.0
        return top


def _fill_headings(rows: list[Row], columns: Columns) -> None:
    """Give rows the parent of their heading, and a heading with no part its parent as its own."""
    down, timed = "down" in columns["parent"].how, "lead_time" in columns
    above, start = None, 0
    for row in rows:
        labels = row.labels
        if "parent" in labels:
            start = row.row
            if not row.label:
                labels["component"] = labels["parent"]
        elif down and above and not {"lead_time", "unit_cost"} & set(row.figures):
            labels["parent"] = above
        if down and not timed:  # A second heading starts a second bill.
            labels.setdefault("version", f"row {start}")
        above = labels.get("parent") or row.code


def _by_label(rows: list[Row]) -> dict[str, Part]:
    """The rows' parts, by the kind of label that names most of their parents."""
    wanted = {label_key(row.labels["parent"]) for row in rows if "parent" in row.labels}
    spellings = [(r.code, r.labels.get("item"), r.labels.get("stage"), r.name) for r in rows]
    kinds = (
        {label_key(label): row.part for label, row in zip(kind, rows, strict=True) if label}
        for kind in zip(*spellings, strict=True)
    )
    return max(kinds, key=lambda kind: len(wanted & kind.keys()))


def _check_reached(roots: list[Row], links: list[Row]) -> None:
    queue, reached = list(roots), {root.part for root in roots}
    for parent in queue:
        new = {row.part: row for row in parent.below.rows if row.part not in reached}
        queue += new.values()
        reached.update(new)
    if lost := [row for row in links if row.part not in reached]:
        mend = "Leave the finished product's parent blank"
        raise fault_in(lost, f"these go into each other, and into no finished product. {mend}")
