"""Which rows are in force: by their status, their dates, their versions and their alternates."""

import datetime
import re
from collections import defaultdict

from ..messages import Changed, Choice, InputError, listing, quote
from ..values.cells import each, text
from ..values.date_spellings import parse
from ..values.numbers import is_blank, is_unknown
from ..values.words import words
from .columns import Column, Columns
from .options import Options
from .roles import PATTERNS, WORDS
from .rows import Row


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
    """Mark the rows that are not valid on a day. Both of a row's dates count as valid."""
    cells = {text(cell) for column in dated for cell in column.cells}
    cells = {
        c for c in cells if not (is_blank(c) or is_unknown(c) or PATTERNS["NO_END"].fullmatch(c))
    }
    told = [order for order in ("dmy", "mdy") if any(order in column.how for column in dated)]
    sides = {order: {c: _side(c, order, day) for c in cells} for order in told or ("dmy", "mdy")}
    fitting = [order for order, side in sides.items() if None not in side.values()]
    if len(fitting) == 2 and sides["dmy"] != sides["mdy"]:
        readings = (f"{dated[0].role} in {order} {dated[0].how}".strip() for order in fitting)
        raise dated[0].doubt("could have the day or the month first", *readings)
    side = min(sides.values(), key=lambda side: list(side.values()).count(None))
    for column in dated:
        if len(fitting) == 1 and fitting[0] not in column.how:
            column.how = f"in {fitting[0]} {column.how}".strip()
        for row, cell in zip(rows, map(text, column.cells), strict=True):
            if cell not in side:
                continue
            if side[cell] is None:
                doubt = f"the {column.role}, {quote(cell)}, is not a date such as 2025-01-31"
                row.fail(doubt, column.choice("ignore"))
            elif side[cell] == (1 if column.role == "valid_from" else -1):
                row.dead = f"not valid on {day} (--as-of changes the day)"
            elif side[cell] == 0:
                row.labels[column.role] = "today"


def _side(cell: str, order: str, day: datetime.date) -> int | None:
    """Whether a date is before the day (-1), on it (0) or after it (1)."""
    if (stamp := parse(cell, order)) is None or not stamp.dated:
        return None
    return (stamp.number > day.toordinal()) - (stamp.number < day.toordinal())


def choose(rows: list[Row], parent: str, options: Options) -> list[Row]:
    """Of the rows under one parent, those in force. Other versions and alternates are not."""
    live = [row for row in rows if not row.dead]
    fresh = {r.part for r in live if "valid_from" in r.labels and "valid_to" not in r.labels}
    for row in live:  # Some systems end a row on the day that its successor starts.
        if "valid_to" in row.labels and row.part in fresh:
            row.dead = "replaced on that day"
    versions = sorted({r.labels.get("version", "") for r in live} - {""}, key=_in_natural_order)
    if len(versions) > 1:
        wanted = versions[-1] if options.bom_version == "latest" else str(options.bom_version)
        for row in live:
            if wanted not in versions:
                doubt = f"{quote(parent)} has the versions {listing(map(quote, versions))} in force"
                row.fail(doubt, *(Choice("--bom-version", it) for it in ("latest", *versions)))
            elif row.labels.get("version", wanted) != wanted:
                row.dead = "of another version"
    groups = defaultdict(list)
    for row in live:
        if not row.dead and "alternate_group" in row.labels:
            groups[row.labels["alternate_group"]].append(row)
    for group in groups.values():
        _choose_alternate(group, options.alternates)
    return [row for row in live if not row.dead]


def _choose_alternate(group: list[Row], rule: str | None) -> None:
    if abs(sum(row.figures.get("share", 0) for row in group) - 1) < 0.02:
        best = [row for row in group if row.figures.get("share")]
    else:
        least = min(row.figures.get("priority", float("inf")) for row in group)
        best = [row for row in group if row.figures.get("priority", float("inf")) == least]
        if len(best) > 1 and rule is None:
            doubt = f"{listing(quote(row.label) for row in best)} are alternates with no priority"
            best[0].fail(doubt, Choice("--alternates", "first"), Choice("--alternates", "equal"))
        best = best if rule == "equal" else best[:1]
        for row in best:
            row.figures["share"] = 1 / len(best)
    for row in set(group) - set(best):
        row.dead = "as an alternate"


def _in_natural_order(version: str) -> list[str]:
    """So that 10 comes after 9, and AA after Z."""
    return [part.rjust(12) for part in re.findall(r"\d+|\D+", version.casefold())]
