"""A planner's own forecasts, from the history or from files beside it, joined to each series."""

from dataclasses import replace

import numpy as np
import pandas as pd

from ...limits import check_cells
from ...messages import Choice, InputError, Question, listing, quote
from ...values.cells import Floats
from ..recipe import PERIODS, HistoryRecipe
from ..records import History, Series
from ..vocabulary import meaning
from .entries import Entries
from .timeline import Timeline, make_timeline, own_period


def own_forecasts(entries: Entries, timeline: Timeline, recipe: HistoryRecipe) -> pd.DataFrame:
    """Each forecast's product, period, value and origin, which is infinite for one made now."""
    given = entries.figures[~np.isnan(entries.figures.value)]
    own = given[given.forecast]
    periods, origins = timeline.index(own.date), np.full(len(own.date), np.inf)
    made = ~np.isnan(own.cutoff)
    if timeline.summed and made.any():
        raise InputError(
            f"{entries.layout.table.source}: forecasts with cutoffs cannot be summed into "
            f"{timeline.period}s. Leave out --period, or make the forecasts in that period."
        )
    origins[made] = timeline.index(own.cutoff[made].astype(np.int64)) + 1
    names = np.array(entries.products.names, dtype=object)[own.product]
    frame = pd.DataFrame({"product": names, "period": periods, "origin": origins})
    frame["value"] = own.value
    if timeline.summed and len(frame):
        return frame[np.isin(periods, timeline.whole(given.date, recipe)[0])]
    return frame


def file_forecasts(
    entries: Entries, history: History, timeline: Timeline, recipe: HistoryRecipe
) -> pd.DataFrame:
    """The same from a file of forecasts alone, on the history's timeline and with its names."""
    source, dates = entries.layout.table.source, entries.used_dates()
    for fault in entries.products.failures.values():
        raise InputError(fault)
    if dates.dated != timeline.dated or dates.positional:
        raise InputError(
            f"{source} does not date its periods as the history does. Make them agree."
        )
    own = timeline
    if timeline.dated and (np.ptp(dates.numbers) or dates.unit != "day"):
        period = own_period(dates) or "day"
        if PERIODS.index(period) > PERIODS.index(timeline.period or "day"):
            raise Question(
                f"{source} has one forecast a {period}, which cannot be split into "
                f"{timeline.period}s. Pass --period {period}, or forecast each {timeline.period}.",
                [Choice("--period", period)],
            )
        own = make_timeline(dates, replace(recipe, closed=[]), source)
    known = {name.casefold(): name for name in history.series}
    known |= {old.casefold(): new for old, new in history.replaced.items()}
    names = [known.get(name.casefold(), name) for name in entries.products.names]
    if len(names) == len(history.series) == 1 and any(map(meaning, [*names, *history.series])):
        names = list(history.series)
    if history.series.keys().isdisjoint(names):
        raise InputError(
            f"{source} forecasts {listing(map(quote, names))}, but the history has "
            f"{listing(map(quote, history.series))}. Name the products alike."
        )
    entries.products.names[:] = names
    return own_forecasts(entries, replace(own, index=timeline.index), recipe)


def with_forecasts(history: History, frames: list[pd.DataFrame], by_origin: bool) -> History:
    """The history with these forecasts. Where two give the same one, the later frame's stands."""
    keys = ["product", "period", "origin"]
    sums = pd.concat(frame.groupby(keys, as_index=False)["value"].sum() for frame in frames)
    sums = sums.sort_values("origin", kind="stable")
    figures = sums[["period", "origin", "value"]].to_numpy(float)
    series, strangers = dict(history.series), []
    for name, rows in sums.groupby("product").indices.items():
        if name in series:
            series[name] = _joined(series[name], figures[rows], by_origin)
        elif name not in history.failures:
            strangers.append(quote(name))
    notes = [f"Forecasts for {listing(strangers)} have no history."] if strangers else []
    return replace(history, series=series, notes=(*history.notes, *notes))


def _joined(series: Series, figures: Floats, by_origin: bool) -> Series:
    known, start = len(series.values), series.start or 0
    periods, origins, values = figures[figures[:, 0] >= start].T
    if not len(periods):
        return series
    periods, values = periods.astype(int) - start, np.maximum(values, 0)
    origins = np.where(np.isinf(origins), known, origins - start).astype(int)
    check_cells("The forecast", known + 1, int(periods.max()) - known, "origins by periods ahead")
    forecast = np.full(max(known, periods.max() + 1), np.nan)
    forecast[periods] = values  # The latest origin comes last, and stands.
    made, ahead = (origins >= 0) & (origins <= known) & (periods >= origins), None
    if by_origin and made.any():
        horizons = (periods - origins)[made]
        ahead = np.full((known + 1, horizons.max() + 1), np.nan)
        ahead[origins[made], horizons] = values[made]
    return replace(series, forecast=forecast, ahead=ahead)
