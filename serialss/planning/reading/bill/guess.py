"""Guessing what each column is for, by its header and then by its values. It changes no cell."""

import re

import numpy as np

from ..messages import quote
from ..values.cells import each, text
from ..values.durations import DAYS, duration
from ..values.numbers import per_cent
from ..values.words import words
from .columns import Column, Columns, undecided
from .roles import ROLES, SEVERAL, UNITS, in_per_cent, of_kind, ranked_role, role_of, unit_in

_MONEY = re.compile(r"[$€£¥]|\b(usd|eur|gbp)\b", re.IGNORECASE)
_AN_OUTPUT = re.compile(r"\b(batch|recipe|qty|quantity|units|pcs|pieces|kg|lbs?|lit(re|er)s)\b")
_NEVER_WORDS = {*of_kind("count", "amount", "date"), "unit_cost", "scrap", "yield", "fill_rate"}
_NEVER_WORDS = _NEVER_WORDS - {"safety_stock"} | {"added_time", "lead_time_sd", "percent"}
_KEYS = ("item", "component", "product", "stage", "stage2", "product2", "bill_number")


def guess_roles(columns: Columns, is_master: bool) -> None:
    """Give a role to each column that was told none."""
    told = {column.role for column in columns if column.told}
    for column in columns.all("?"):
        role = _in_master(_judged(column), column) if is_master else _judged(column)
        if role not in told or role in SEVERAL - {"lead_time"}:
            column.role = role
    _rank(columns)
    _name_bills(columns, told)
    if is_master and "item" not in columns and "alias" in columns:
        max(columns.all("alias"), key=_like_a_part_number).role = "item"
    for role in dict.fromkeys(column.role for column in columns):
        if len(rivals := columns.all(role)) == 1 or role.removeprefix("parent's ") in SEVERAL:
            continue
        if role == "item" and "quantity_per" in columns and not columns.is_bill:
            raise undecided(rivals, "parent")
        if role == "quantity_per" and columns.all("parent", "component"):
            doubt = "is one of two quantities. It could be the parent's batch, or the part's own"
            raise rivals[0].doubt(doubt, "base_quantity", "quantity_per")
        raise undecided(rivals, role)


def _judged(column: Column) -> str:
    """The role that a header suggests, unless its unit or the values speak against that."""
    table, header = column.table, column.header
    role, unit, sample = ranked_role(header), unit_in(header), table.sample(column.index)
    if not sample:  # An empty column that is needed is a fault, to report by its rows.
        priced = {"unit_cost", "value_added"} & set(map(role_of, table.header))
        return role if role == "lead_time" or (role == "holding_cost" and not priced) else "ignore"
    said = {words(text(cell)) for cell in sample}
    if role in ("?", "unit2") and all(word.rstrip("s") in DAYS for word in said):
        return "time_unit"
    if role == "?" and any(str(cell).lower().startswith("phantom") for cell in column.cells):
        return "source"
    if role == "?" and said <= UNITS.keys() - {"no"} and max(map(len, said)) > 1:
        return "unit2"
    if column.words == "currency" and len(said) > 1:
        return "?"
    if role == "frequency":  # A bare 2 could be twice a week, or every second week.
        return "interval2" if column.kind == "text" else "?"
    name = role.rstrip("2")
    if name == "capacity":  # An hour's output says nothing without the hours worked.
        timed = unit in ("minute", "hour", "working hour") or "shift" in column.words
    else:
        timed = unit is not None
    wordy = not any(re.search(r"(?<![^\W\d])\d", text(cell)) or duration(cell) for cell in sample)
    wrong = (
        (name in of_kind("count") and (timed or in_per_cent(header) or _MONEY.search(header)))
        or (name in ("safety_stock", "scrap") and _MONEY.search(header))
        or (role == "interval2" and unit in ("minute", "hour"))
        or (name in _NEVER_WORDS and wordy)  # Such as a lot size that is the name of a rule.
    )
    return "?" if wrong else role


def _in_master(role: str, column: Column) -> str:
    """An item master has keys, and says nothing of links."""
    if role in _KEYS or column.words in ("id", "key", "code", "number"):
        return "name2" if role == "product2" and "name" in column.words else "alias"
    name = role.rstrip("2")
    if name in ROLES and ROLES[name].of == "link":
        return {"unit": "stock_unit2", "base_quantity": role}.get(name, "?")
    return "source" if role == "parent's source" else role


def _like_a_part_number(column: Column) -> tuple[bool, bool]:
    return not re.search(r"\b(id|key|ean|upc|gtin)$", column.words), column.kind == "text"


def _rank(columns: Columns) -> None:
    """Where two headers suggest one role, give the weaker another, or none."""
    if "stage" in columns and (second := columns.first("stage2")) and second.kind == "text":
        second.role = "?" if "name2" in columns else "name2"  # As "Process" is, beside "Step".
    if len(units := columns.all("unit", "unit2")) > 1:
        pairs = zip(units[0].cells, units[1].cells, strict=True)
        if "stock_unit" not in columns and any(a and b and a != b for a, b in pairs):
            raise undecided(units, "stock_unit", units[-1].choice("ignore"))
        for column in units:
            column.role = "unit" if column is units[0] else "?"
    for weaker in {column.role for column in columns if column.role.endswith("2")}:
        spare = "ignore" if weaker in ("name2", "product2") else "?"
        columns.recast(weaker, spare if weaker[:-1] in columns else weaker[:-1])
    if "total_lead_time" in columns:
        columns.recast("lead_time", "?")
        columns.recast("added_time", "?")
        columns.recast("total_lead_time", "lead_time")
    if "alternate_group" not in columns:
        columns.recast("priority", "?")


def _name_bills(columns: Columns, told: set[str]) -> None:
    """Settle the headers that mean one thing beside some columns, and another without them."""
    role = "base_quantity" if "quantity_per" in columns else "quantity_per"
    columns.recast("bill_quantity", "?" if role in told else role)
    # A bill's number stands for its parent, or else tells the parent's bills apart.
    owners = columns.all("item", "product") if "component" in columns else columns.all("item")[1:]
    if owners or columns.all("parent", "level"):
        columns.recast("bill_number", "?" if "version" in columns else "version")
    columns.recast("bill_number", "parent")
    # Of "Step" and "Stage", or "Item no." and "Part", one may count the rows and one name them.
    for role, counter, namer in (("stage", "stage", "name"), ("item", "level", "item")):
        pair = columns.all(role)
        if len(pair) == 2 and _counts_rows(pair[0]) != _counts_rows(pair[1]):
            naming, counting = sorted(pair, key=_counts_rows)
            columns.recast(role, "ignore")
            for column, new in ((counting, counter), (naming, namer)):
                column.role = "ignore" if new in columns else new


def _counts_rows(column: Column) -> bool:
    sample = map(text, column.table.sample(column.index))
    outline = all(re.fullmatch(r"\d{1,3}(\.\d+)*", cell) for cell in sample)
    return outline or (column.role == "stage" and column.kind == "number")


def guess_measures(columns: Columns) -> None:
    """Decide whether a carrying cost is money or a rate, and whether shares are in per cent."""
    if (cost := columns.first("holding_cost")) and not cost.told:
        marked = not np.isnan(each(per_cent, cost.cells, float)).all()
        if marked and "carrying_rate" in columns:
            raise undecided([cost, columns["carrying_rate"]], "carrying_rate")
        price = columns.first("unit_cost", "value_added")
        if marked or ("carrying_rate" not in columns and _is_rate(cost, price)):
            cost.role = "carrying_rate"
    for column in columns:
        if column.role == "yield" and not column.told and _may_be_an_output(column):
            doubt = "could be the per cent that is good, or the units that one batch makes"
            raise column.doubt(doubt, "yield", "base_quantity")
        if column.role.removeprefix("parent's ") in of_kind("share"):
            column.how = column.how or _scale(column)
        elif column.role == "safety_stock" and (column.unit or in_per_cent(column.header)):
            raise column.doubt("is not a quantity: give the stock in units", "ignore")


def _may_be_an_output(column: Column) -> bool:
    """Whether a "yield" could be in units: its header hints at that, or it is all under half."""
    top = np.nanmax(column.numbers(), initial=0)
    hinted = top < 50 or _AN_OUTPUT.search(column.words)
    return bool(top > 1 and hinted and not in_per_cent(column.header))


def _scale(column: Column) -> str:
    """How a column of shares is written. No yield, target or yearly rate is as low as 1%."""
    values, role = column.numbers(), column.role.removeprefix("parent's ")
    top = np.nanmax(values, initial=0)
    if "ppm" in column.words:
        return "in ppm"
    if role == "scrap" and "factor" in column.words and 1 <= top < 2 and not (values < 1).any():
        return "as a factor"
    small = role in ("scrap", "yield_sd", "percent") or column.unit not in (None, "year", "period")
    if not top or not (small or role == "share"):
        return ""
    if top > 1 or not small:
        return "in %" if top > 1 else "in fractions"
    if in_per_cent(column.header):
        if top > 0.25 and role != "percent":
            return "in %"
    elif not 0.4 <= top < 1:
        return "in %" if top == 1 else "in fractions"
    doubt = f"could be in per cent or in fractions, so {top:g} is {top:g}% or {top:.0%}"
    raise column.doubt(doubt, f"{column.role} in %", f"{column.role} in fractions")


def _is_rate(column: Column, price: Column | None) -> bool:
    """A rate is about the same at every stage, and a cost rises with the unit's value."""
    header, values = column.header, column.numbers()
    known = values[~np.isnan(values)]
    money = _MONEY.search(header) or re.search(r"\b(unit|piece|each|pcs?|period)\b", words(header))
    usual = len(known) and any(((0.04 * s <= known) & (known <= 0.6 * s)).all() for s in (1, 100))
    if money or not usual or column.unit not in (None, "year"):
        return False
    prices = price.numbers() if price else np.zeros(len(values))
    both = (prices > 0) & (values > 0)
    if not both.any():
        if len(known) > 1 and not np.ptp(known):
            column.table.notes.append(
                f"{quote(header)} is {known[0]:g} at every stage, and was read as money for each "
                'unit. If it is a yearly rate, add a column "unit cost".'
            )
        return False
    as_rate, as_money = np.ptp(np.log([values[both], values[both] / prices[both]]), axis=1)
    if 0 < as_rate < as_money or (as_rate == as_money and "carry" in column.words):
        doubt = "could be a yearly share of the unit cost, or money for each unit"
        raise column.doubt(doubt, "carrying_rate", "holding_cost")
    return bool(as_rate < as_money)
