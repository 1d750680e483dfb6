"""One product's returns, and what there is to say of its gaps, its ends and its odd figures."""

import numpy as np

from ...messages import count, listing
from ...values.cells import Floats, Mask

REMARKS = {
    "added": "Rows for the same product and date were added up",
    "returns": "Returns (negative quantities) were netted against sales",
    "large": "Warning: a large return is not a fall in later demand, and was not netted",
    "gaps": "Periods with no entry between others were counted as no sales",
    "late": "History starts after the file's first period (--span file counts zeros instead)",
    "early": "History ends before the file's last period (--span file counts zeros instead)",
    "idle": "Periods after the last row were counted as no sales (--span product ends there)",
    "odd": "Warning: a product that otherwise always sells has blank periods, which raise its "
    "stock if they count as no sales (--unknown blanks skips them)",
    "weekly": "Warning: dates a week apart were read as days with no sales between them (--period "
    "week changes this)",
    "rising": "Warning: figures that never fall may be running totals, and were read as each "
    "period's sales",
    "out": "Periods of stock-out are unknown demand, not zero (--ignore-column changes this)",
    "scaled": "Periods partly out of stock were scaled up from the rest",
    "unknown": "Periods marked unknown are skipped",
}
Said = dict[str, str]  # A product's own sentences, by their kind.
_ENOUGH = 8  # Periods from which a pattern is more than chance.


def oddities(values: Floats, present: Mask, gaps: int, unit: str) -> list[str]:
    """The kinds of warning that a product's figures call for."""
    periods = np.flatnonzero(present & ~np.isnan(values))
    sales, found = values[periods], []
    if len(sales) < _ENOUGH:
        return []
    few_gaps = 0 < gaps <= 0.3 * (len(sales) + gaps) and sales.min() > 0
    if few_gaps and np.quantile(sales, 0.1) > max(4, 0.3 * np.median(sales)):
        found.append("odd")
    if unit == "day" and np.gcd.reduce(periods - periods[0]) == 7:
        found.append("weekly")
    if (sales[1:] >= sales[:-1]).all() and len(set(np.diff(sales))) >= _ENOUGH:
        found.append("rising")
    return found


def net_returns(values: Floats, returns: Floats, labels: tuple[str, ...], unit: str) -> Said:
    """Take what a period's sales cannot absorb off the sales before it, in place, and say so.

    A return of more than a usual period's sales cancels the last sale that was as large. If there
    was none, netting it would empty several periods, and so it is left out.
    """
    returns = np.where(np.isnan(values), 0, returns)
    gross, said, large = (values + returns).round(9), {}, []
    usual = gross[gross > 0].mean() if (gross > 0).any() else np.inf
    for period in np.flatnonzero(returns > np.maximum(gross, usual)):
        values[period] = gross[period]
        as_large = np.flatnonzero(values[:period] >= returns[period])
        if len(as_large):
            values[as_large[-1]] -= returns[period]
        else:
            large.append(period)
    how, owed = "against sales", 0.0
    if (values < 0).any():
        for period in np.flatnonzero(~np.isnan(values))[::-1]:
            net = values[period] - owed
            values[period], owed = max(net, 0.0), max(-net, 0.0)
        how += f", and against earlier {unit}s where they exceeded them"
        how += f"; {owed:g} had no earlier sales to come off" if owed else ""
    if netted := round(returns.sum() - returns[large].sum(), 9):
        said["returns"] = f"Returns of {netted:g} were netted {how}."
    if large:
        values[[period for period in large if not gross[period]]] = np.nan
        told = listing(f"{returns[period]:g} in {labels[period]}" for period in large)
        said["large"] = f"A large return, {told}, was not netted: it is no fall in later demand."
    return said


def low_ending(demand: Floats, current: Mask, label: str, unit: str) -> list[str]:
    """A period that is already summed does not say whether it was over when it was exported."""
    overall = demand.sum(axis=0)
    sold = np.trim_zeros(overall, "b")
    if len(overall) - len(sold) > 1 and len(sold) > 3 and np.trim_zeros(sold).min() > 0:
        return [
            f"Nothing was sold in the last {count(len(overall) - len(sold), unit)}. If those are "
            "still to come, leave them blank."
        ]
    *before, last = demand[current].sum(axis=0)[-13:]
    if len(before) < 4 or unit in ("day", "period") or last >= min(before) / 2:
        return []
    return [
        f"The last {unit}, {label}, sold under half as much as any of the {len(before)} before it. "
        "If it was not over when the file was made, delete it."
    ]
