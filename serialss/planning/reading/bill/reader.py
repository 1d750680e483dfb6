"""Reading a bill: open its tables, guess or follow a recipe, and join the rows."""

from collections import Counter, defaultdict
from dataclasses import fields, replace
from typing import Any

from ..messages import Changed, Choice, as_list, count, listing, quote, rows_named
from ..recipe import Recipe
from ..tables import Source
from .bill import Bill
from .cells import read_rows
from .clock import Clock
from .columns import Columns
from .merging import Merger, in_force
from .names import Parts
from .opening import give_roles, open_tables, roles_in
from .options import Options
from .quantities import set_quantities
from .roles import of_kind
from .rows import Row
from .saved import is_saved, read_saved
from .structure import Structure

_LISTS = ("value", "where", "items_where")
_UNSAVED = ("items", "column", "items_column")
_SAVED: dict[str, Any] = {
    it.name: (str, float) for it in fields(Options) if it.name not in _UNSAVED
}
_SAVED |= dict.fromkeys(_LISTS, list) | {"columns": dict, "items_columns": dict}


def read_bill(source: Source, *, recipe: Any = None, **keywords: Any) -> Bill:
    """Read a file or a DataFrame with a row for each stage or link, or a saved line or network.

    The `keywords` are the fields of `Options`. With a `recipe`, no column's role is guessed; a
    keyword overrules the recipe's, or is added to it if there can be several.
    """
    saved = Recipe.load(recipe).checked("bill", _SAVED)
    known = [saved.pop("columns", None), saved.pop("items_columns", None)]
    given = {name: it for name, it in keywords.items() if as_list(it)}
    told = saved | given
    for name in _LISTS:
        told[name] = [*dict.fromkeys(as_list(saved.get(name)) + as_list(given.get(name)))]
    options = Options(**told)
    if is_saved(source):
        return read_saved(source, list(given))
    tables = open_tables(source, options)
    if known[1] and len(tables) == 1:
        raise Changed("The recipe reads an item master too: give it with --items.")
    other = give_roles(tables, options, known)
    return _bill(tables, options, other)


def _parts(rows: list[Row], tables: list[Columns], options: Options) -> Parts:
    """The parts of a bill's rows, with their own rows: in a master, or in columns on the parent."""
    labels = [row.label for row in rows] + [options.top or ""]
    labels += (row.labels.get(role, "") for role in ("parent", "product", "stage") for row in rows)
    parts = Parts(read_rows(tables[1], options) if tables[1:] else [], labels)
    if any(column.role.startswith("parent's ") for column in tables[0]):
        for row in read_rows(tables[0], options, "parent's "):
            if row.figures and not row.dead:
                row.labels = {"item": row.labels.get("parent") or row.label}
                row.part = parts.named(row.code)
                row.part.own.append(row)
    return parts


def _bill(tables: list[Columns], options: Options, other: Choice | None) -> Bill:
    """Read the rows, join them, and merge them into items."""
    columns, rows = tables[0], read_rows(tables[0], options)
    parts = _parts(rows, tables, options)
    found = Structure(rows, columns, parts, options)
    tops = [row for own in found.tops.values() for row in own]
    borrowing = columns.is_bill or bool(options.duplicates)
    assemblies = in_force(tops, options, borrowing=borrowing)
    unused = [part.own[0] for part in parts.values() if part.own and not part.uses]
    assemblies += in_force(unused, options, borrowing=borrowing)
    set_quantities(tops, assemblies[::-1], columns, options)
    cost = next(role for role in of_kind("cost") if role in roles_in(tables))
    merger = Merger(assemblies, cost, options)
    keys = {name: merger.product(*own) for name, own in found.tops.items()}
    loose = tuple(map(merger.item, unused))

    faults = found.failures | {n: merger.faults[k] for n, k in keys.items() if k in merger.faults}
    if faults and (None in faults or keys.keys() <= faults.keys()):
        fault = faults.get(None) or next(iter(faults.values()))
        if other and "quantity_per" not in columns:
            also = f"{fault} If each row is a product of its own, pass {other}."
            raise type(fault)(also, (*fault.choices, other))
        raise fault
    aliases = parts.aliases(merger.firsts | {found.tops[n][0].part: k for n, k in keys.items()})
    general, made = keys.pop(None, None), list[str]()
    if len(keys) == 1 and not (loose or faults or general or "product" in columns):
        general = keys.popitem()[1]
    if general and (columns.is_bill or options.top):
        top = merger.items[general]
        made = [top.number, top.name] if top.row or top.number else []
    bill = Bill(
        merger.items,
        tuple(merger.links),
        {name: key for name, key in keys.items() if name},
        general,
        tuple(dict.fromkeys(filter(None, made))),
        loose,
        aliases,
        merger.faults,
        {name: fault for name, fault in found.failures.items() if name},
        merger.disputes,
        Clock(options.unit),
        options.rate,
        as_products=other,
        has_items=len(tables) > 1,
        paths=tuple(dict.fromkeys(its.table.path for its in tables if its.table.path)),
        columns={its.table.source: its.recipe() for its in tables},
        recipe=_recipe(tables, options, found.orders),
    )
    notes = [_summary(bill)]
    for how, names in found.ways.items():
        notes.append(how.format(whose=f" for {_whose(names)}" if len(found.ways) > 1 else "") + ".")
    if faults:
        notes.append(f"Could not read the line for {_whose(list(faults))}.")
    for each, whose in zip(tables, ("line", "item master"), strict=False):
        notes += [*each.describe(whose), *each.table.notes]
    return replace(bill, notes=tuple(dict.fromkeys(notes + _notes_on(rows))))


def _recipe(tables: list[Columns], options: Options, orders: set[str]) -> dict[str, Any]:
    """Every option that was given, and all that was guessed."""
    saved = {name: getattr(options, name, None) for name in _SAVED}
    saved["as_of"] = options.as_of and str(options.day)
    saved["value"] = as_list(options.value) + tables[0].meanings
    if len(orders) == 1:
        (saved["order"],) = orders
    for its, prefix in zip(tables, ("", "items_"), strict=False):
        marks = {column.decimal for column in its if column.decimal}
        mark = marks.pop() if len(marks) == 1 else None
        guessed = {"sheet": its.table.sheet, "encoding": its.table.encoding, "decimal": mark}
        saved |= {prefix + name: it for name, it in guessed.items() if it}
        saved[f"{prefix}columns"] = its.recipe()
    return {name: it for name, it in saved.items() if it not in (None, [])}


def _whose(names: list[Any]) -> str:
    return listing(quote(name) if name else "all other products" for name in names)


def _summary(bill: Bill) -> str:
    names = [*bill.products, None] if bill.general else list(bill.products)
    size = count(len(bill.items), "item")
    joined = f", joined to the item master's {size}" if bill.has_items else ""
    if len(names) != 1:
        return f"Read {len(names):,} lines{joined}, for {_whose(names)}."
    top = bill.general or bill.products[str(names[0])]
    items = bill.below(top)
    kind = "assembly" if any(len(bill.parts.get(key, ())) > 1 for key in items) else "line"
    whose = "" if bill.made else f" for {quote(names[0]) if names[0] else 'all products'}"
    return (
        f"Read one {kind} of {count(len(items), 'stage')}{whose}{joined}, with "
        f"{quote(bill.items[top].name or bill.items[top].label)} as the finished product."
    )


def _notes_on(rows: list[Row]) -> list[str]:
    """A sentence on each kind of thing that was done to rows."""
    dead = Counter(row.dead for row in rows if row.dead)
    notes = [f"Left out {count(number, 'row')} {why}." for why, number in dead.items()]
    kinds = defaultdict(list)
    for row in rows:
        for kind in row.notes:
            kinds[kind].append(row)
    for kind, (first, *others) in kinds.items():
        more = f" (and likewise {rows_named(row.row for row in others)})" if others else ""
        notes.append(f"In row {first.row}{more}, {first.notes[kind]}.")
    return notes
