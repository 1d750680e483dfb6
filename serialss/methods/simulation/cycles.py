"""Whole cycles of the line in steady state, for given demand, with no loop over time.

A run brings a stage's cumulative input up to its level plus the demand to date, unless its
supplier's cumulative output is less. Following one batch of stage N down the line therefore takes
one minimum a stage, and nothing from earlier cycles. Each stage is measured over the T_N periods
in which that batch feeds it, so there is no warm-up to discard.
"""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from serialss.methods.chain import Chain
from serialss.methods.simulation.results import Totals
from serialss.model.demand import Array


class Cycles:
    """Demand for a whole number of cycles of T_N and ΣL periods more, a row a replication."""

    def __init__(self, line: Chain, demands: Array) -> None:
        self.line = line
        rows, length = demands.shape
        cycle, lag = line.intervals[-1], sum(line.lead_times)
        # Summing departures from a typical period keeps the sums small, and so precise.
        typical = round(line.demand.mean) if line.demand.whole else line.demand.mean
        sums = np.zeros((rows, length + 1))
        np.cumsum(demands - typical, axis=1, out=sums[:, 1:])
        windows = sliding_window_view(sums, cycle + lag + 1, axis=1)[:, ::cycle]
        self._departures = windows.transpose(2, 0, 1)  # period of the cycle, replication, cycle
        self._trend = (np.arange(cycle + lag + 1.0) * typical)[:, None, None]
        self._usual = typical * cycle
        self._ends = self._demand_before(lag + 1, 1)
        self._landings = self._demand_before(lag, line.intervals[0])
        self._demand = sums[:, -1] - sums[:, lag] + typical * (length - lag)

    def _demand_before(self, first: int, stride: int, plus: float = 0.0) -> Array:
        """C(t) + `plus`, at every `stride`-th period of a cycle from `first`."""
        periods = slice(first, first + self.line.intervals[-1], stride)
        return np.add(self._departures[periods], self._trend[periods] + plus, order="C")

    def totals(self, levels: Sequence[float]) -> Totals:
        """What happens under these order-up-to levels, which are in finished units."""
        line = self.line
        tie = 1e-13 * (levels[-1] + line.demand.mean) + 1e-9 * line.demand.sd
        on_hand, runs, part_lots, early = np.zeros((4, line.stages, len(self._demand)))
        supplied = self._demand_before(0, line.intervals[-1], levels[-1])
        made = _sum(supplied) * line.intervals[-1]
        runs[-1] = self._runs(supplied, tie)
        for stage in range(line.stages - 2, -1, -1):
            interval, lag = line.intervals[stage], sum(line.lead_times[stage + 1 :])
            started = self._demand_before(lag, interval, levels[stage])
            by_batch = started.reshape(len(supplied), -1, *started.shape[1:])
            if by_batch.shape[1] > 1:
                early[stage + 1] = _count(by_batch[:, -2] > supplied + tie)
            np.minimum(by_batch, supplied[:, None], out=by_batch)
            taken = _sum(started) * interval
            on_hand[stage + 1], runs[stage] = made - taken, self._runs(started, tie)
            supplied, made = started, taken
        owed = self._ends.reshape(len(supplied), -1, *supplied.shape[1:]) - supplied[:, None]
        every_period = owed.reshape(self._ends.shape)
        net = _sum(every_period)
        np.maximum(owed, 0.0, out=owed)
        backlog = _sum(every_period)
        on_hand[0] = backlog - net
        last = backlog
        if line.intervals[0] > 1:
            early[0], last = _count(owed[:, -2] > tie), _sum(owed[:, -1])
        inherited = self._landings - supplied
        short = last - _sum(np.maximum(inherited, 0.0, out=inherited))
        sales = short, backlog, self._demand, _count(owed[:, -1] <= tie)
        stages = on_hand * np.array(line.units)[:, None], runs, part_lots, early
        places = np.argsort(line.order)
        return Totals(*(each[places] for each in stages), *(each[None] for each in sales))

    def _runs(self, started: Array, tie: float) -> Array:
        """How many runs made anything, from cumulative starts. The first counts as the average."""
        slots = len(started) * started.shape[2]
        runs = _count(started[:1, :, 1:] - started[-1:, :, :-1] > tie - self._usual)
        if len(started) > 1:  # It runs within a cycle too.
            runs += _count(started[1:] - started[:-1] > tie)
        return runs * slots / (slots - 1) if slots > 1 else 1.0 * (self._demand > 0)


def _sum(values: Array) -> Array:
    return values.sum(axis=(0, 2))


def _count(flags: np.ndarray) -> Array:
    if flags.shape[1] == 1:  # Counting everything is many times quicker than along an axis.
        return np.array([np.count_nonzero(flags)], dtype=float)
    return flags.sum(axis=(0, 2), dtype=np.int32).astype(float)
