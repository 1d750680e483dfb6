"""A bill's tables, with the rows that are wanted and a role for every column."""

from typing import Any

from ..messages import Choice, InputError, as_list
from ..tables import Purpose, Source, Table, keep_where, open_table
from ..values.words import words
from .cells import drop_other_rows
from .columns import Columns
from .guess import guess_measures, guess_roles
from .layout import guess_layout
from .options import Options, pairs
from .roles import of_kind, role_of


def open_tables(source: Source, options: Options) -> list[Columns]:
    """The bill's table, and the item master's if there is one: in a file, or on another sheet."""
    sheets, items = list[Table](), options.items
    apart = items is not None or options.items_sheet is not None

    def has_figures(table: Table) -> bool:
        sheets.append(table)
        roles = set(map(role_of, table.header))
        kinds = ({"interval"}, {"lead_time", "total_lead_time"}, {"holding_cost", "unit_cost"})
        return sum(bool(roles & kind) for kind in kinds) > 1

    names = ("line", "lines", "stages", "bom", "bill")
    purpose = Purpose(role_of, "--line-", names, _has_links if apart else has_figures)
    first = open_table(source, purpose, options.sheet, options.encoding, options.decimal)
    bare = [it for it in sheets if _has_links(it) and "lead_time" not in map(role_of, it.header)]
    if apart:
        if items is None and hasattr(source, "seek"):
            source.seek(0)
        purpose = Purpose(role_of, "--items-", ("items", "item master"), has_figures)
        told = options.items_sheet, options.items_encoding, options.items_decimal
        master = open_table(source if items is None else items, purpose, *told)
        if master.source == first.source:
            master.source += " of items"
    elif bare and not _has_links(first):
        first, master = bare[0], first
        first.path, first.sheet = master.path, first.source.rpartition(', sheet "')[2][:-1]
        del master.notes[0]  # It says that the other sheets were not read.
    else:
        return [Columns(first, "--line-", options.decimal)]
    mark = options.items_decimal or (options.decimal if items is None else None)
    return [Columns(first, "--line-", options.decimal), Columns(master, "--items-", mark)]


def _has_links(table: Table) -> bool:
    roles = set(map(role_of, table.header))
    return len(roles & {"parent", "component"}) + bool(roles & {"item", "product"}) > 1


def give_roles(tables: list[Columns], options: Options, known: list[Any]) -> Choice | None:
    """Follow the `known` roles of a recipe, or else guess them.

    If unnumbered items were taken for the stages of one line, return the other reading.
    """

    def place(header: str) -> int:
        """An option for the line is the item master's, if only that has the header."""
        has = [words(header.rstrip("!")) in map(words, its.table.header) for its in tables]
        return int(has == [False, True])

    roles = [dict[str, str](), pairs(options.items_column, "--items-column")]
    for header, role in pairs(options.column, "--line-column").items():
        roles[place(header)][header] = role
    wheres = [[], as_list(options.items_where)]
    for condition in as_list(options.where):
        wheres[place(str(condition).partition("=")[0])].append(condition)
    bill, other = tables[0], None
    for columns, given, where, saved in zip(tables, roles, wheres, known, strict=False):
        filtered = keep_where(columns.table, where, f"{columns.flags}where")
        if saved:
            columns.follow(saved, given)
        else:
            columns.tell(given)
            guess_roles(columns, is_master=columns is not bill)
        columns.tell({it.key: "ignore" for it in columns.all("?") if it.index in filtered})
        drop_other_rows(columns)
        if not saved:
            if columns is bill:
                other = guess_layout(bill, options.order, has_master=len(tables) > 1)
            guess_measures(columns)
    _require(tables)
    return other


def roles_in(tables: list[Columns]) -> set[str]:
    """The roles that some column has, for a row's own item or for its parent."""
    return {column.role.removeprefix("parent's ") for columns in tables for column in columns}


def _require(tables: list[Columns]) -> None:
    """Refuse tables that lack, between them, what every line needs."""
    names = ("stage", "name", "component", "item", "product", "level", "level_column")
    last = tables[-1] if tables[0].all(*names) else tables[0]
    needs = {"lead_time": ["lead_time"], "unit_cost": of_kind("cost")}
    missing = [need for need, any_of in needs.items() if roles_in(tables).isdisjoint(any_of)]
    if not last.all(*names):
        missing.insert(0, "stage" if len(tables) == 1 else "item")
    if not missing:
        return
    table, role = last.table, missing[0]
    doubt = (
        f"{table.source} has no column for {' or '.join(missing)}. A line needs a header with "
        "stage, lead_time, and holding_cost or unit_cost"
        + ("; --items takes them from an item master" if len(tables) == 1 else "")
    )
    if role == "unit_cost" and "carrying_rate" in last:
        doubt = (
            f"{table.source}, row {table.header_row}: {last['carrying_rate']} is a rate, and there "
            'are no unit costs to apply it to. Add a column "unit cost", or give the cost of '
            "holding one unit for one period"
        )
    spare = [column for column in last.all("?") if role not in needs or column.kind == "number"]
    if spare and table.header_row:
        raise InputError.asking(doubt, [column.choice(role) for column in spare])
    raise InputError(f"{doubt}. {last.flags}column HEADER={role} names a column.")
