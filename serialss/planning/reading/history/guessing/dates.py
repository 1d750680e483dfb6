"""Which columns date the rows."""

from ...messages import listing
from ...values.cells import text
from ...values.date_spellings import any_stamp, is_dated, is_numbered_run, parse
from ..applying.layout import Field
from ..vocabulary import BEST, PARTS, VAGUE, label_class, says
from .columns import BY_HEADER, Columns


def guess_dates(columns: Columns) -> None:
    """Take the columns that date each row, and leave out those that say the same less finely."""
    date = _date_column(columns)
    when = {"date": date} if date and _on_calendar(date) else _parts(columns, date)
    for field in set(columns.having("date", *PARTS)) - set(when.values()):
        columns.give(field, "ignored", "other columns give the period")
    columns.roles |= {field: part for part, field in when.items()}
    for field in columns.free("date"):
        if not _on_calendar(field):
            field.kind = "text"  # M1 and M2 are names, once the dates are found.


def _on_calendar(field: Field) -> bool:
    sample = field.sample()
    return sum(map(is_dated, sample)) > len(sample) / 2


def _date_column(columns: Columns) -> Field | None:
    """The column that is headed as a date, or else the one that holds dates."""
    dated = [it for it in columns.free("date") if it.meaning != "product" and _on_calendar(it)]
    dated = [field for field in dated if not says(field.header, "when void")]
    periods = [it for it in columns.free("date", "number") if it.meaning in ("week", "month")]
    most = max(map(columns.variety, periods), default=0)
    for field in dated:  # The date of the export, or of an expiry.
        if field.meaning not in PARTS and most > max(5, 2 * columns.variety(field)):
            columns.give(field, "ignored", "it changes more slowly than the periods do")
    dated = [field for field in dated if field not in columns.roles]
    # A "weekend" column of ones and zeros is not a week's end.
    timed = [field for field in columns.free() if field.words != "weekend" or _on_calendar(field)]
    named = columns.named("date", dated) or columns.named("date", timed)
    if dated and named and named[0].rank == VAGUE and named[0] not in dated:
        named = []  # "Time" beside a column of dates is the time of day.
    named = named or [it for part in PARTS for it in dated if it.meaning == part][-1:]
    # An order may have no date of payment or of cancellation, but it has one of its own.
    found = named or [field for field in dated if all(field.cells[:2000])] or dated
    days = {tuple(any_stamp(text(cell)) for cell in field.cells[:50]) for field in found[:9]}
    if dated and len(days) == 1:
        found = found[:1]
    return next(iter(columns.take("date", found, BY_HEADER if named else "it holds dates")), None)


def _parts(columns: Columns, date: Field | None) -> dict[str, Field]:
    """Columns such as "year" and "week", among which a `date` of bare numbers may be one."""
    named = [field for field in columns.free() if field.meaning in PARTS]
    spelt = [field for field in named if any(map(parse, field.sample()))]
    if columns.named("year", spelt):  # Years alone would hide months that are misspelt.
        worded = [it for it in named if it.kind == "text" and it.meaning in PARTS[1:4]]
        spelt = [field for field in named if field in spelt + worded]
    when = {part: it for part in PARTS for it in columns.take(part, columns.named(part, spelt))}
    if not date and not when:
        date = next(iter(columns.take("date", _unnamed_periods(columns), "it holds periods")), None)
    if date and list(when) == ["year", "month"] and date.rank == BEST:
        is_day = columns.amounts([date]).max() <= 31
        return when | {"day": date} if is_day else when
    counts_periods = date and date.rank == VAGUE and "year" in when and len(when) > 1
    if date and not counts_periods:
        if date.meaning not in PARTS:
            return {"date": date} | {part: when[part] for part in when if part == "year"}
        when = {part: when[part] for part in PARTS[: PARTS.index(date.meaning)] if part in when}
        when[date.meaning] = date
    if {"year", "month", "day"} <= set(when):
        return {part: when[part] for part in ("year", "month", "day")}
    if "day" in when and len(when) > 1:
        parts = list(when.values())
        doubt = f"{listing(parts)} do not make a date. Add one, or say which counts the periods"
        raise columns.ask(doubt, "date", parts)
    return {part: when[part] for part in when if part in ("year", list(when)[-1])}


def _unnamed_periods(columns: Columns) -> list[Field]:
    """A column of W1, W2 or Jan, Feb, or a first column of dates written as numbers."""
    for field in columns.free("date"):
        # "Out" beside "In" is not Portuguese for October.
        if field.meaning != "product" and not all(map(label_class, field.sample())):
            return [field]
    first, *others = columns.fields
    if not others or first in columns.roles or first.meaning or not _on_calendar(first):
        return []
    return [first] if is_numbered_run(list(dict.fromkeys(map(text, first.cells[:200])))) else []
