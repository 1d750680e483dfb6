"""A family's backtest: every product is cut on the same day, and all are replayed together."""

from dataclasses import replace

import numpy as np

from serialss.model import Line, Network
from serialss.model.demand import Array
from serialss.planning.backtest import Backtest, fitted_periods, replay
from serialss.planning.family.following import Following
from serialss.planning.forecasting import Peers, Settings
from serialss.planning.pairing import Task
from serialss.planning.reading import Series

LAUNCHED = 3
"""A product with fewer periods than this before the cut is taken not to have been launched."""


class Holdout:
    """The file's periods in which a family's history begins, is `cut`, and is over."""

    def __init__(self, task: Task, share: float) -> None:
        pairs = zip(task.places, task.sources, strict=True)
        self.sales = {end: each for end, each in pairs if isinstance(each, Series)}
        starts = np.array([each.start or 0 for each in self.sales.values()])
        lengths = np.array([len(each.values) for each in self.sales.values()])
        self.first, self.last = int(starts.min()), int((starts + lengths).max())
        self.cut = self.first + fitted_periods(self.last - self.first, share)
        self._longest = self.sales[task.places[starts.argmin()]]
        self._peers = task.peers[int(np.argmin(starts + (1 - share) * lengths))]

    def terms(self, settings: Settings) -> list[tuple[Series, Settings, Peers]]:
        """For each product, the history, settings and peers that see nothing after the cut."""
        found = []
        for series in map(self._since_the_first, self.sales.values()):
            share = min(1 - (self.cut - (series.start or 0)) / len(series.values), 1 - 1e-9)
            own = replace(settings, holdout=share if share > 0 else None)
            found.append((series, own, self._peers))
        return found

    def _since_the_first(self, series: Series) -> Series:
        """A product that is launched later draws on the parts too, so it is planned as unsold."""
        begins = series.start or 0
        unsold = begins - self.first
        if not unsold or self.cut - begins >= LAUNCHED:
            return series
        return replace(
            series,
            values=np.append(np.zeros(unsold), series.values),
            labels=(*(self._longest.labels + ("",) * unsold)[:unsold], *series.labels),
            forecast=None,
            ahead=None,
            start=self.first,
        )

    def replay(
        self, following: Following, promised: Array, line: Line | None
    ) -> dict[int, Backtest]:
        """Each planned end item's backtest: on its `line`, in finished units, if it has one."""
        pricer, values = following.pricer, np.zeros((self.last - self.first, len(self.sales)))
        sales = {end: self.sales[end] for end in following.outlooks}
        for end, series in sales.items():
            begins = (series.start or 0) - self.first
            values[begins:, end] = np.nan
            values[begins : begins + len(series.values), end] = series.values
        levels = following.on(np.arange(self.first, self.last + 1))[0]
        if line:
            levels = in_finished_units(pricer.network, levels)
        start, model = self.cut - self.first, line or pricer.network
        replays = replay(model, levels, values, start, promised, pricer.shares, pricer.steps)
        backtests = {}
        for end, series in sales.items():
            fitted = self.cut - (series.start or 0)
            arrays = ("demand", "short", "levels", "on_hand")
            own = {name: getattr(replays[end], name)[max(-fitted, 0) :] for name in arrays}
            backtests[end] = replace(replays[end], start=max(fitted, 0), **own)
        return backtests


def in_finished_units(network: Network, quantities: Array) -> Array:
    """One product's quantities, with the stages last, as a `Line` counts them."""
    finished = quantities / network.usage[0]
    return np.where(np.isclose(finished, np.rint(finished), 1e-14, 0), np.rint(finished), finished)
