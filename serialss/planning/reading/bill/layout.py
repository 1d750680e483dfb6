"""Guessing how rows are joined: which column names the product, the stage and its parent."""

import re
from collections import defaultdict
from itertools import pairwise

import numpy as np

from ..messages import Choice, InputError
from ..values.cells import each, fill_down, is_outline, text
from ..values.numbers import to_numbers
from .columns import Column, Columns
from .options import ORDERS
from .roles import ROLES, of_kind, ranked_role
from .rows import depth, label_key

_OWN = ("component", "item", "stage", "name")
"""The roles that can name a row's own item."""


def guess_layout(columns: Columns, order: str | None, has_master: bool) -> Choice | None:
    """Correct the roles of labels by their values.

    If unnumbered items were taken for the stages of one line, return the other reading.
    """
    _find_links(columns, order)
    if "component" in columns and not (columns.is_bill or "stage" in columns):
        _find_owner(columns, order, has_master)
    other = None
    if columns.is_bill:
        _name_parts(columns)
    elif len(owners := columns.all("item", "product")) == 1 and not owners[0].told:
        other = _name_products(columns, owners[0])
    if (product := columns.first("product")) and is_outline(product.cells):
        # Stage labels that start again within one group mark a line for all other products.
        label = columns.first("stage", "component", "item", "name")
        labels = label.cells if label and not columns.is_bill else columns.table.rows
        if len(set(zip(fill_down(product.cells), labels, strict=True))) == len(labels):
            product.how = "filled down"
    if "parent" in columns and (own := columns.first(*_OWN)):
        _find_headings(columns, own)
    if "parent" in columns and "quantity_per" in columns and "base_quantity" not in columns:
        _check_batches(columns)
    if (version := columns.first("version")) and not _tells_bills_apart(version, columns):
        version.role = "?"
    return None if "stage" in columns else other


def _find_links(columns: Columns, order: str | None) -> None:
    """Find a parent or indents that no header names; and levels that only number stages."""
    for column in columns.all("?"):
        if not columns.is_bill and _names_parents(column, columns):
            column.role = "parent"
    if "level" in columns and "parent" not in columns and not _is_indented(columns):
        _check_levels(columns)
        if "stage" in columns and columns["stage"].kind == "text":
            columns.recast("stage", "ignore" if "name" in columns else "name")
        columns.recast("level", "?" if "stage" in columns else "stage")
    own = columns.first("component", "item", "product", "name", "stage")
    if own and order is None and not columns.is_bill and "quantity_per" in columns:
        indents = columns.table.indents(own.index)
        aligned = not np.ptp(indents + each(lambda cell: len(text(cell)), own.cells, int))
        if indents[0] == indents.min() < indents.max() - 1 and not aligned:
            own.how = "indented"


def _names_parents(column: Column, columns: Columns) -> bool:
    """Whether a column names other rows, and is blank beside the dearest."""
    cost, cells = columns.first("unit_cost", "holding_cost"), column.cells
    own = [each.cells for each in columns.all(*_OWN)]
    naming = any(set(cells) - {""} <= set(names) and (cells != names).all() for names in own)
    if not (cost and naming) or column.kind == "number":
        return False
    costs = np.fmax(to_numbers(cost.cells, "point"), to_numbers(cost.cells, "comma"))
    return bool(cells[np.nan_to_num(costs).argmax()] == "")


def _is_indented(columns: Columns) -> bool:
    """Whether levels run as an indented bill's do, and not simply 1, 2, 3 for each product."""
    levels = each(depth, columns["level"].cells).tolist()
    if None in levels or levels[0] != min(levels) or (np.diff(levels) > 1).any():
        return False
    dotted = any(text(cell).startswith(".") for cell in columns["level"].cells)
    if levels[0] == 0 or dotted or any(levels[0] < b <= a for a, b in pairwise(levels)):
        return True
    # If levels start again and no column stays the same between those rows, each starts a bill.
    starts = np.array(levels) == levels[0]
    owners = [column.cells for column in columns.all("product", "item")]
    grouped = any(((it[1:] == it[:-1]) | (it[1:] == "") | starts[1:]).all() for it in owners)
    # So do levels that start again under one product, whose own row is then missing.
    again = "quantity_per" in columns and any(len(set(it[starts])) < sum(starts) for it in owners)
    return bool(starts.sum() > 1 and (again or not grouped))


def _check_levels(columns: Columns) -> None:
    """Levels that are no indented bill's number a routing's stages, unless each item has one."""
    levels, owner = columns["level"], columns.first("product", "item")
    single = owner and len(set(owner.cells)) == len(owner.cells) and "quantity_per" in columns
    different = set(levels.cells)
    if single and ("" in different or 1 < len(different) < len(levels.cells)):
        raise InputError(
            f"{columns.table.source}: {levels} has a blank, a gap or an order that no indented "
            'bill has. Put each part below its parent and one level deeper, or add a "parent".'
        )


def _find_owner(columns: Columns, order: str | None, has_master: bool) -> None:
    """Whether the item or the product beside each component is its parent."""
    owner, parts = columns.first("item", "product"), columns["component"].cells
    if owner is None:
        return
    nested = set(owner.cells) & set(parts[parts != owner.cells]) - {""}
    headed = "" in parts and "quantity_per" in columns
    only_links = has_master and "lead_time" not in columns
    if nested or (order is None and (headed or only_links)):
        owner.role = "parent"
    elif order is None:
        raise InputError.asking(
            f"{columns.table.source} lists components, which could each go straight into their "
            f"{owner}, or be a chain",
            [owner.choice("parent"), *(Choice("--order", way) for way in ORDERS)],
        )


def _name_products(columns: Columns, owner: Column) -> Choice | None:
    """In a routing, whether the one column of items names products, or the stages of one line."""
    label, items = columns.first("stage", "name", "component"), owner.cells
    unique = len(set(items) - {""}) == len(set((label or owner).cells)) == len(items) > 1
    targets = {cell for column in columns.all("fill_rate") for cell in column.cells}
    apart = "stage" not in columns and len(targets) > 1 and "" not in targets
    if apart or not unique or not (label or owner.role == "item"):
        owner.role = "product"
        return None
    owner.role = "item"
    columns.table.notes.append(
        f"{owner} differs at every stage, so the rows are one line. If each is a product of its "
        f"own, pass {owner.choice('product')}."
    )
    return owner.choice("product")


def _name_parts(columns: Columns) -> None:
    """In a bill, which column has each row's own part number."""
    coded = columns.all("component", "item", "level_column")
    if "product" in columns and not coded:
        several = len(set(columns["product"].cells)) < len(columns.table.rows)
        if not (several and columns.all("stage", "name")):
            columns.recast("product", "item")
    elif "stage" in columns and not coded:
        if not any(re.fullmatch(r"(?i)(stage )?\d\d?", text(c)) for c in columns["stage"].cells):
            columns.recast("stage", "item")
    elif "component" in columns and "item" in columns and "product" not in columns:
        # Beside components, an item is the finished product, unless it only numbers the rows.
        items = columns["item"].cells
        if all(re.fullmatch(r"0*\d\d?0?", text(cell)) for cell in items):
            columns.recast("item", "ignore")
        elif len(set(items)) < len(set(columns["component"].cells)):
            columns.recast("item", "product")


def _find_headings(columns: Columns, own: Column) -> None:
    """Whether a parent is named only in its first row, and what else in that row is about it."""
    above, parts = (each(lambda c: label_key(text(c)), it.cells) for it in (columns["parent"], own))
    named = above != ""
    figures = [column.index for column in columns.all("lead_time", "unit_cost")]
    timed = (columns.table.cells[:, figures] != "").any(axis=1)
    apart = [column for column in columns if (column.cells[~named] == "").all()]
    of_bills = columns.all("status", "version", "base_quantity", "valid_from", "valid_to")
    headers = [c for c in of_bills if c in apart and (c.cells[named] != "").all()]
    if any(column.role == "valid_from" for column in headers):
        headers += [column for column in columns.all("valid_to") if column in apart]
    once = headers or not (named[1:] & (above[1:] == above[:-1])).any()
    headed = once and named[0] and not named.all() and not timed[~named].any()
    headed = headed and not set(above[named]) <= set(parts)
    if headed or (timed.any() and not (named | timed).all()):
        columns["parent"].how = "filled down"
        above = np.where(named | timed, above, fill_down(above))
    for column in set(headers) if headed else ():
        column.how = f"{column.how} filled down".strip()
    linked = (above != "") & (parts != "")
    parents, used, alone = {*above[linked]}, {*parts[linked]}, {*above[~linked], *parts[~linked]}
    # If only bought parts have rows of their own, the figures beside a link are its parent's.
    if timed[linked].any() and parents - used - alone and (headed or used - parents <= alone):
        for column in columns.all(*of_kind("time", "cost", "count", "share", "amount")):
            if ROLES[column.role].of == "item" and (column.cells[~named & linked] == "").all():
                column.role = f"parent's {column.role}"


def _check_batches(columns: Columns) -> None:
    """Ask about a quantity that is the same for all of a parent's parts, as its batch would be."""
    groups = defaultdict(list)
    for index, parent in enumerate(fill_down(columns["parent"].cells)):
        groups[parent].append(index)
    for column in columns:
        bare = column.role == "?" and ranked_role(column.header) == "quantity_per2"
        if column.told or not (bare or re.match("batch (q|size)", column.words)):
            continue
        sizes, quantities = column.numbers(), columns["quantity_per"].numbers()
        large = [rows for parent, rows in groups.items() if parent and sizes[rows[0]] > 1]
        if "size" in column.words and not any(2 * sum(quantities[r]) >= sizes[r[0]] for r in large):
            continue  # A lot size is usually far more than the parts of one unit.
        if large and all(len({*column.cells[rows]} - {""}) == 1 for rows in large):
            doubt = "is the same for all of a parent's parts, and could be the batch they are for"
            raise column.doubt(doubt, "base_quantity", column.reading)


def _tells_bills_apart(column: Column, columns: Columns) -> bool:
    """A revision may be a part's own, and a bill's id may only number the rows."""
    if column.told or ranked_role(column.header) == "version":
        return True
    links = [each.cells for each in columns.all("product", "parent", *_OWN)]
    again = len(set(zip(*links, column.cells, strict=True))) > len(set(zip(*links, strict=True)))
    if column.words.startswith("rev"):
        return again and bool(columns.all("parent", *_OWN))
    repeated = again or len(set(column.cells)) < len(column.cells)
    return "ver" in column.words or (repeated and "parent" in columns)
