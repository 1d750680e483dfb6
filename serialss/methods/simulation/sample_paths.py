"""What a simulation meets: demands, drawn or the reader's own, and random yields and delays."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from serialss.methods.simulation.layout import Layout
from serialss.model import Network, Stage
from serialss.model.checks import few
from serialss.model.demand import Array

_START, _DEMAND, _YIELD, _DELAY, _PAST = range(5)
"""The kinds of stream."""


class Draws(NamedTuple):
    """By row, period and lane: end items' demands, and the good shares and delays of runs.

    The last two have a row for each stage whose yield, or lead time, is random. The engine adds to
    a delay any time that the run spends waiting for an earlier one.
    """

    demands: Array
    good: Array
    delays: Array

    @staticmethod
    def joined(groups: Sequence["Draws"]) -> "Draws":
        """The lanes of all these groups, side by side."""
        if len(groups) == 1:
            return groups[0]
        return Draws(*(np.concatenate(arrays, axis=2) for arrays in zip(*groups, strict=True)))

    def repeated(self, times: int) -> "Draws":
        """Each lane so many times, for as many policies to meet the same numbers."""
        return Draws(*(each.repeat(times, axis=2) for each in self)) if times > 1 else self


class Streams:
    """Independent random numbers for some lanes.

    Each end item and each option has a stream of its own, so that neither the policy nor another
    option changes its numbers. Where the layout has paths of demand, those are laid end to end in a
    ring, and the lanes go round it from points that are evenly spaced.
    """

    def __init__(self, layout: Layout, seed: Sequence[int], lanes: int) -> None:
        self.layout, self.seed, self.lanes = layout, tuple(seed), lanes
        self._streams: dict[tuple[int, ...], np.random.Generator] = {}
        if (ring := layout.demands) is not None:
            spacing = np.arange(lanes) * len(ring) // lanes
            self._places = spacing + self._stream(_START).integers(len(ring))

    def _stream(self, *key: int) -> np.random.Generator:
        if key not in self._streams:
            self._streams[key] = np.random.default_rng([*self.seed, *key])
        return self._streams[key]

    def demands(self, periods: int) -> Array:
        """The next demands, by end item, period and lane."""
        if (ring := self.layout.demands) is not None:
            places = (self._places + np.arange(periods)[:, None]) % len(ring)
            self._places += periods
            return ring[places].transpose(2, 0, 1).copy()
        found = np.empty((len(self.layout.ends), periods, self.lanes))
        for end, each in enumerate(self.layout.customers):
            found[end] = each.demand.sample(self._stream(_DEMAND, end), (periods, self.lanes))
        return found

    def draw(self, now: int, demands: Array, *, off_calendar: bool = False) -> Draws:
        """`demands` from period `now`, with draws for the runs on the calendar, or for any."""
        layout, network, periods = self.layout, self.layout.network, demands.shape[1]
        found = []
        for kind, stages, sample in (_YIELD, layout.scrap, _yields), (_DELAY, layout.late, _delays):
            found.append(np.zeros((len(stages), periods, self.lanes)))
            for row, index in zip(found[-1], stages, strict=True):
                stage = network.stages[index]
                if off_calendar and stage.interval > 1:
                    row[:] = sample(stage, self._stream(kind, index, 1), row.shape)
                due = row[(network.offsets[index] - now) % stage.interval :: stage.interval]
                due[:] = sample(stage, self._stream(kind, index, 0), due.shape)
        return Draws(demands, *found)

    def past(self) -> Array:
        """By lane and end item, the demand of a long and random past.

        It leaves each stage at a random point of its lot, as in the steady state, even if a lot
        lasts longer than the simulation does.
        """
        layout, rng = self.layout, self._stream(_PAST)
        if not (longest := layout.periods_of(layout.lots).max()):
            return np.zeros((self.lanes, len(layout.ends)))
        cycles = rng.integers(1, 20 * longest / layout.cycle + 20, (self.lanes, 1))
        periods, ends = cycles * layout.cycle, layout.ends
        noise = rng.standard_normal((self.lanes, len(ends))) * layout.sds[ends] * np.sqrt(periods)
        sold, packs = np.abs(periods * layout.means[ends] + noise), layout.packs
        return np.where(packs > 0, np.rint(sold / np.where(packs, packs, 1)) * packs, sold)


def _yields(stage: Stage, rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
    rate = stage.yield_rate
    size = rate * (1 - rate) / stage.yield_sd**2 - 1
    return rng.beta(rate * size, (1 - rate) * size, shape)


def _delays(stage: Stage, rng: np.random.Generator, shape: tuple[int, ...]) -> np.ndarray:
    return np.cumsum(stage.lateness[:-1]).searchsorted(rng.random(shape))


def typical(network: Network) -> Array:
    """Each end item's demand in an average period: rounded if whole, unless that overloads."""
    demands = [each.demand for each in network.customers.values()]
    usual = np.array([round(d.mean) if d.whole else d.mean for d in demands], dtype=float)
    return np.minimum(usual, [d.expected for d in demands]) if any(network.loads) else usual


def checked_paths(network: Network, demands: Any, *, replications: bool = True) -> Array:
    """`demands` as replications × periods × end items, or without the first axis.

    With one end item its axis may be left out, and so may that of a single replication. A dict, or
    a DataFrame whose columns are the end items, is taken by name.
    """
    ends, axes = list(network.customers), 3 if replications else 2
    if isinstance(demands, Mapping) or set(getattr(demands, "columns", ())) & set(ends):
        if missing := few(end for end in ends if end not in demands):
            raise ValueError(f"the demands have none for {missing}: give some for each end item")
        values = np.moveaxis(_numbers([demands[end] for end in ends]), 0, -1)
    else:
        values = _numbers(demands)
        if len(ends) == 1 and values.ndim < axes:
            values = values[..., None]
    if replications and values.ndim == 2:
        values = values[None]
    if values.ndim != axes or values.shape[-1] != len(ends) or not values.size:
        if len(ends) == 1 and not replications:
            raise ValueError("demands must be a flat list with one number for each period")
        shape = "replications × periods" if replications else "periods"
        shape += f" × end items ({few(ends)})" if len(ends) > 1 else ""
        raise ValueError(f"the demands have shape {np.shape(demands)}: give them as {shape}")
    if not (values.min() >= 0 and values.max() < np.inf):
        place = np.argwhere(~np.isfinite(values) | (values < 0))[0]
        whose = f" for {ends[place[-1]]}" if len(ends) > 1 else ""
        whose += f" in replication {place[0]}" if replications else ""
        raise ValueError(
            f"period {place[-2]}'s demand{whose} is {values[tuple(place)]:g}: give a finite "
            "number, 0 or more"
        )
    return np.ascontiguousarray(values)


def _numbers(demands: Any) -> Array:
    try:
        return np.asarray(demands, dtype=float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"demands are not a list of numbers ({error})") from None
