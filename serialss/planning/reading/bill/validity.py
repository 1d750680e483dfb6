"""Which rows are in force: by their status, their dates, their versions and their alternates."""

import datetime
import math
import re
from collections import defaultdict

import numpy as np

from ..messages import Changed, Choice, InputError, listing, quote
from ..values.cells import each, text
from ..values.date_spellings import parse
from ..values.numbers import is_blank, is_unknown
from ..values.words import words
from .columns import Column, Columns
from .options import Options
from .roles import PATTERNS, WORDS
from .rows import Row, grouped


def mark_words(
    column: Column, role: str, columns: Columns, rows: list[Row], options: Options
) -> None:
    """Read a status, a phantom flag, a source or the mark of an alternate."""
    cells = each(text, column.cells)
    meanings = {cell: _meaning(role, column.words, cell, options) for cell in dict.fromkeys(cells)}
    for cell in (cell for cell, meaning in meanings.items() if meaning is None):
        # A status that every row has tells none apart, and a source is only needed at times.
        if role == "status" and len(meanings) == 1 and not columns.followed:
            columns.meanings.append(f"status:{cell}=live")
        elif role != "source":
            choices = [Choice("--line-value", f"{role}:{cell}={it}") for it in WORDS[role]]
            raise (Changed if columns.followed else InputError).asking(
                f"{column.table.source}: {quote(cell)} in {column} is not known",
                [*choices[:2], column.choice("ignore")],
            )
    for row, cell in zip(rows, cells, strict=True):
        meaning = meanings[cell]
        if meaning in ("dead", "alternate"):
            row.dead = f"with {quote(cell)} in {column}"
        elif meaning in ("made", "bought"):
            row.figures["made"] = meaning == "made"
        elif meaning in ("phantom", "stocked"):
            row.figures["phantom"] = meaning == "phantom" or row.figures.get("phantom", False)


def _meaning(role: str, header: str, cell: str, options: Options) -> str | None:
    """What a word means in a column, "" if it is blank, and None if it is not known."""
    word, known = words(cell), list(WORDS[role])
    if is_blank(cell) or (role, word) in options.meanings:
        return options.meanings.get((role, word), "")
    if role == "alternate" and header.endswith((" for", " of", " to")):
        return "alternate"
    yes = bool(PATTERNS["YES"].fullmatch(word))
    if yes or PATTERNS["NO"].fullmatch(word):  # It means what the header says.
        if role == "source" and header.endswith("flag"):
            return "made" if yes == bool(PATTERNS["MADE"].search(header)) else "bought"
        if role != "source" and "stat" not in header:
            return known[1] if yes == bool(PATTERNS["DEAD"].search(header)) else known[0]
    return next((it for it, rule in WORDS[role].items() if rule.fullmatch(word)), None)


def mark_dates(dated: list[Column], rows: list[Row], day: datetime.date) -> None:
    """Mark the rows that are not valid on a day. Both of a row's dates count as valid.

    A date by which another row could replace this one is kept, in days from that day.
    """
    cells = {text(cell) for column in dated for cell in column.cells}
    cells = {
        c for c in cells if not (is_blank(c) or is_unknown(c) or PATTERNS["NO_END"].fullmatch(c))
    }
    told = [order for order in ("dmy", "mdy") if any(order in column.how for column in dated)]
    away = {order: {c: _days_to(c, order, day) for c in cells} for order in told or ("dmy", "mdy")}
    fitting = [order for order, days in away.items() if None not in days.values()]
    sides = {tuple(np.sign(days or 0) for days in away[order].values()) for order in fitting}
    if len(sides) > 1:
        readings = (f"{dated[0].role} in {order} {dated[0].how}".strip() for order in fitting)
        raise dated[0].doubt("could have the day or the month first", *readings)
    best = min(away.values(), key=lambda days: list(days.values()).count(None))
    for column in dated:
        if len(fitting) == 1 and fitting[0] not in column.how:
            column.how = f"in {fitting[0]} {column.how}".strip()
        for row, cell in zip(rows, map(text, column.cells), strict=True):
            if cell not in best:
                continue
            if (days := best[cell]) is None:
                doubt = f"the {column.role}, {quote(cell)}, is not a date such as 2025-01-31"
                row.fail(doubt, column.choice("ignore"))
            elif days > 0 if column.role == "valid_from" else days < 0:
                row.dead = f"not valid on {day} (--as-of changes the day)"
            elif days == 0 or (len(dated) == 1 and column.role == "valid_from"):
                row.figures[column.role] = days


def _days_to(cell: str, order: str, day: datetime.date) -> int | None:
    if (stamp := parse(cell, order)) is None or not stamp.dated:
        return None
    return stamp.number - day.toordinal()


def choose(rows: list[Row], parent: str, options: Options) -> list[Row]:
    """Of the rows under one parent, those in force. Other versions and alternates are not."""
    live = _of_one_version([row for row in rows if not row.dead], parent, options.bom_version)
    for same in grouped(live, "position"):
        # A row may have no end but its successor's start, or end on the day of that start.
        starts = [row.figures.get("valid_from") for row in same if "valid_to" not in row.figures]
        latest = max((start for start in starts if start is not None), default=math.nan)
        for row in same:
            start, end = row.figures.get("valid_from", latest), row.figures.get("valid_to")
            if start < latest or end == latest:
                row.dead = "that a later row replaces"
    groups = defaultdict(list)
    for row in live:
        if not row.dead and row.labels.get("alternate_group", "0") != "0":
            groups[row.labels["alternate_group"]].append(row)
    for group in groups.values():
        _choose_alternate(group, options.alternates)
    return [row for row in live if not row.dead]


def _of_one_version(rows: list[Row], parent: str, told: str | None) -> list[Row]:
    """A row with no version is in all, unless one of them lists its part again."""
    versioned = {row.part for row in rows if "version" in row.labels}
    if any(row.part in versioned for row in rows if "version" not in row.labels):
        for row in rows:
            row.labels.setdefault("version", "blank")
    versions = sorted({r.labels["version"] for r in rows if "version" in r.labels}, key=_by_age)
    for row in rows if len(versions) > 1 else ():
        wanted = versions[-1] if told == "latest" else str(told)
        if wanted not in versions:
            doubt = f"{quote(parent)} has the versions {listing(map(quote, versions))} in force"
            row.fail(doubt, *(Choice("--bom-version", it) for it in ("latest", *versions)))
        elif row.labels.get("version", wanted) != wanted:
            row.dead = "of another version"
    return [row for row in rows if not row.dead]


def _choose_alternate(group: list[Row], rule: str | None) -> None:
    if abs(sum(row.figures.get("share", 0) for row in group) - 1) < 0.02:
        best = [row for row in group if row.figures.get("share")]
    else:
        least = min(row.figures.get("priority", math.inf) for row in group)
        best = [row for row in group if row.figures.get("priority", math.inf) == least]
        if len(best) > 1 and rule is None:
            doubt = f"{listing(quote(row.label) for row in best)} are alternates with no priority"
            best[0].fail(doubt, Choice("--alternates", "first"), Choice("--alternates", "equal"))
        best = best if rule == "equal" else best[:1]
        for row in best:
            row.figures["share"] = 1 / len(best)
    for row in set(group) - set(best):
        row.dead = "as an alternate"


def _by_age(version: str) -> list[str]:
    """So that 10 comes after 9, AA after Z, and any after the blank one."""
    pieces = re.findall(r"\d+|\D+", version.casefold().removeprefix("blank"))
    return [piece.rjust(12) for piece in pieces]
