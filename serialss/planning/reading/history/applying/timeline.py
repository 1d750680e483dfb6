"""Dates to consecutive periods: the file's rhythm, closed days, and partial periods."""

import datetime
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ...messages import Changed, Choice, InputError, listing
from ...values.cells import Ints
from ...values.date_columns import Dates
from ..recipe import PERIODS, WEEKDAYS, HistoryRecipe

_MONTHS_IN = {"month": 1, "quarter": 3, "year": 12}
_EPOCH = datetime.date(1970, 1, 1).toordinal()


@dataclass
class Timeline:
    """Numbers the periods so that neighbours differ by one."""

    period: str | None
    index: Callable[[Ints], Ints]
    label: Callable[[int], str]
    # Whether the first and the last period of some sorted dates are only partly covered.
    partial: Callable[[Ints], tuple[bool, bool]] = lambda days: (False, False)
    notes: list[str] = field(default_factory=list)
    per_week: int | None = None
    summed: bool = False  # The file's own periods are shorter.
    dated: bool = True

    def whole(self, dates: Ints, recipe: HistoryRecipe) -> tuple[range, list[str]]:
        """The periods that some dates cover in full, and a note on each that they do not."""
        days, notes = np.sort(pd.unique(dates)), []
        ends = self.index(days[[0, -1]]).tolist()
        partial = self.partial(days)
        fate = "kept" if recipe.keep_partial else "left out (--keep-partial keeps it)"
        for side, period, cut in zip(("first", "last"), ends, partial, strict=True):
            if cut:
                which = f"The {side} {self.period}, {self.label(period)}"
                notes.append(f"{which}, is only partly covered, and was {fate}.")
        if recipe.keep_partial:
            partial = False, False
        return range(ends[0] + partial[0], ends[1] + 1 - partial[1]), notes


def own_period(dates: Dates) -> str | None:
    """The period that each of the dates stands for, if they show it."""
    if dates.dated and dates.unit == "day":
        return _rhythm(_days(dates))
    return dates.unit if dates.unit in PERIODS else None


def closed_days(dates: Dates) -> list[str]:
    """The days of the week on which the business does not work, if the dates show it."""
    days = _days(dates)
    closed = [name for day, name in enumerate(WEEKDAYS) if day not in _weekday(days)]
    dense = len(days) >= 10 and len(days) >= 0.5 * np.ptp(days)
    return closed if len(closed) < 3 and (dense or len(days) >= 40) else []


def _days(dates: Dates) -> Ints:
    return np.sort(pd.unique(dates.numbers[dates.valid]))


def make_timeline(dates: Dates, recipe: HistoryRecipe, source: str) -> Timeline:
    """The recipe's periods, into which any shorter ones of the file are summed."""
    if not dates.dated:
        return _numbered(dates, recipe.period, source)
    days, own, period = _days(dates), own_period(dates) or "day", recipe.period
    if period is None:
        raise Changed.asking(
            f"{source} has dates, and the recipe no period", [Choice("--period", own)]
        )
    if PERIODS.index(period) < PERIODS.index(own):
        unbroken = len(days) > 3 and np.diff(_calendar(own)(days)).max() == 1
        if dates.unit != "day" or (unbroken and own in ("week", "month")):
            raise InputError(
                f"{source} has one figure a {own}, which cannot be split into {period}s. Pass "
                f"--period {own}, or export the history in more detail.",
                [Choice("--period", own)],
            )
        own = "month" if period == "month" else "day"
    closed = recipe.closed if period == "day" else closed_days(dates)
    open_days = [n for n, name in enumerate(WEEKDAYS) if name not in closed or recipe.all_days]
    if period == "day":
        for day in days[~np.isin(_weekday(days), open_days)].tolist():
            raise Changed.asking(
                f"{source} has sales on {datetime.date.fromordinal(day)}, a "
                f"{WEEKDAYS[(day - 1) % 7]}, which the recipe has as closed. Lead times in working "
                "days then change their meaning",
                [Choice("--all-days", samples=("every day is a period",))],
            )
        timeline = _daily(open_days)
        if len(days) < 0.3 * np.ptp(days):
            timeline.notes.append("Most days have no sales: --period sums them into longer ones.")
        return timeline
    if period == own == "week" and dates.unit == "day":
        return _weekly(days)
    index = _calendar(period)
    timeline = Timeline(period, index, lambda number: _label(period, number))
    if period != own:
        timeline.summed, listed = True, dates.valid.sum() > len(days)
        timeline.partial = lambda days: _cut_short(days, index, own, open_days, listed)
        uneven = ", each whole in the period of its date" if own == "week" else ""
        timeline.notes.append(f"{own.capitalize()}s were summed into {period}s{uneven}.")
        if (own, period) == ("week", "month"):
            timeline.notes.append(
                "Some months then have four weeks and some five, which makes demand look more "
                "variable than it is, and so raises safety stocks. Plan in weeks if you can."
            )
    elif dates.unit == "day":
        timeline.partial = lambda days: (False, _stops_mid_month(days))
    return timeline


def _numbered(dates: Dates, period: str | None, source: str) -> Timeline:
    own = dates.unit if dates.unit in PERIODS else None
    if own and period and own != period:
        raise InputError(
            f"{source} numbers its {own}s without dates, so they cannot be turned into "
            f"{period}s. Leave out --period, or give each {own} a date."
        )
    first = int(own in _MONTHS_IN)  # January is 0, as it is on the calendar.

    def label(number: int) -> str:
        return dates.labels.get(number + first, str(number + first))

    return Timeline(own or period, lambda numbers: numbers - first, label, dated=False)


def _weekday(days: Ints) -> Ints:
    return (days - 1) % 7


def _months(days: Ints) -> Ints:
    return (days - _EPOCH).astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)


def _calendar(period: str) -> Callable[[Ints], Ints]:
    if period == "week":
        return lambda days: (days - 1) // 7
    return lambda days: _months(days) // _MONTHS_IN[period]


def _label(period: str, number: int) -> str:
    if period == "week":
        year, week, _ = datetime.date.fromordinal(7 * number + 1).isocalendar()
        return f"{year}-W{week:02}"
    return str(pd.Period(ordinal=number, freq=period[0].upper())).replace("Q", "-Q")


def _stops_mid_month(days: Ints) -> bool:
    """Whether months are dated by their ends, except for the last."""
    ends = _months(days + 4) > _months(days)
    return len(days) > 2 and bool(ends[:-1].all() and not ends[-1])


def _stops_mid_week(days: Ints) -> bool:
    """Whether dates are whole weeks apart, except that the last comes early."""
    gaps = np.diff(days)
    return len(gaps) > 2 and bool(gaps[-1] < gaps[:-1].min() == 7 and not (gaps[:-1] % 7).any())


def _rhythm(days: Ints) -> str:
    """The period that each date stands for."""
    if len(days) < 2:
        return "day"
    gaps, steps = np.diff(days), np.diff(_months(days))
    day_of_month = np.array([datetime.date.fromordinal(day).day for day in days.tolist()])
    weekly = not (gaps % 7).any()
    same_day = np.ptp(day_of_month) <= (0 if weekly else 3) or day_of_month.min() >= 26
    if steps.min() > 0 and (same_day or _stops_mid_month(days)):
        if len(days) > 2 and not (steps % 12).any():
            return "year"
        return "quarter" if len(days) > 3 and (steps == 3).all() else "month"
    if len(days) > 5 and (steps == 1).all() and np.ptp(gaps) > 0:
        return "month"  # Fiscal months of four and five weeks.
    # Holidays move a few weekly dates, and a year's end or an export cuts a week short.
    nearly = len(gaps) > 3 and np.mean(gaps % 7 == 0) >= 0.75 and np.median(gaps) == 7
    return "week" if weekly or nearly or _stops_mid_week(days) else "day"


def _daily(open_days: list[int]) -> Timeline:
    def label(number: int) -> str:
        week, place = divmod(number, len(open_days))
        return datetime.date.fromordinal(7 * week + open_days[place] + 1).isoformat()

    def index(days: Ints) -> Ints:
        return (days - 1) // 7 * len(open_days) + np.searchsorted(open_days, _weekday(days))

    timeline = Timeline("day", index, label, per_week=len(open_days))
    if closed := [name for day, name in enumerate(WEEKDAYS) if day not in open_days]:
        timeline.notes.append(
            f"{listing(name + 's' for name in closed)} never appear, so a period is a working "
            "day: count intervals and lead times in working days, or pass --all-days."
        )
    return timeline


def _weekly(days: Ints) -> Timeline:
    """Weeks that keep the file's own dates as labels, whichever weekday those fall on."""
    anchor = int(np.bincount(days % 7).argmax())
    cut = _stops_mid_week(days)
    reach = 6 if cut else 3  # A last date that comes early ends an unfinished week.
    timeline = Timeline(
        "week",
        lambda numbers: (numbers - anchor + reach) // 7,
        lambda number: datetime.date.fromordinal(7 * number + anchor).isoformat(),
        lambda some: (False, bool(cut and some[-1] == days[-1])),
    )
    if len(days) > 3 and (step := np.gcd.reduce(np.diff(days)) // 7) > 1:
        timeline.notes.append(f"Dates are {step} weeks apart, and each was read as one week.")
    return timeline


def _cut_short(
    days: Ints, index: Callable[[Ints], Ints], own: str, open_days: list[int], listed: bool
) -> tuple[bool, bool]:
    """Whether the dates begin after their first period does, and end before their last."""
    if own != "day":
        step = pd.DateOffset(months=_MONTHS_IN[own]) if own in _MONTHS_IN else pd.Timedelta(days=7)
        first, last = map(pd.Timestamp.fromordinal, days[[0, -1]].tolist())
        before, after = (first - step).toordinal(), (last + step).toordinal()
    elif len(days) > 2 and np.diff(index(days)).min() > 0:
        return False, False  # One date to a period says nothing of where the export was cut.
    else:
        # Orders seldom fall on a period's very first and last days, so allow their usual gap
        # there. In a month, where little is lost, allow any short gap that is seen elsewhere.
        working = _daily(open_days)
        places = working.index(days)
        gaps = np.diff(places) if len(days) > 1 else np.ones(1)
        reach = int(np.median(gaps))
        if np.ptp(index(days[-1] + np.array([0, 7, 14]))) < 2:
            reach = int(max(reach, min(gaps.max(), 4), np.quantile(gaps, 0.8), 1 + listed))
        before, after = (
            datetime.date.fromisoformat(working.label(int(place))).toordinal()
            for place in (places[0] - reach, places[-1] + reach)
        )
    periods = index(np.array([before, days[0], days[-1], after]))
    return bool(periods[0] == periods[1]), bool(periods[2] == periods[3])
