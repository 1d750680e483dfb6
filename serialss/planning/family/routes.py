"""What each level of a network covers for each product: how many periods, and how much stock."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from serialss.model import Network
from serialss.model.demand import Array


@dataclass(frozen=True, eq=False)
class Routes:
    """The ways from one end item up to each stage that it uses.

    Attributes:
        stages: their indices in the network.
        horizons: the different numbers of periods of demand that a level covers along a way.
        at_risk: the same less the delivery time, within which orders are known.
        usage: by horizon and stage, the units of that stage that go into one of the end item.
    """

    stages: NDArray[np.intp]
    horizons: Array
    at_risk: Array
    usage: Array

    @property
    def longest(self) -> Array:
        """Each stage's longest horizon."""
        return np.asarray((self.horizons[:, None] * (self.usage > 0)).max(axis=0))


def routes(network: Network, steps: int) -> list[Routes]:
    """The routes of each end item, in periods of so many `steps`."""
    leads: dict[int, defaultdict[tuple[int, int], float]] = {}
    found: dict[int, defaultdict[tuple[int, int], float]] = {
        end: defaultdict(float) for end in network.ends
    }
    for index in network.order:
        stage, own = network.stages[index], defaultdict[tuple[int, int], float](float)
        if not network.parents[index]:
            own[index, stage.lead_time] = 1
        for link in network.parents[index]:
            rate = link.quantity / network.stages[link.parent].yield_rate
            for (end, lead), units in leads[link.parent].items():
                own[end, lead + stage.lead_time] += rate * units
        leads[index] = own
        for (end, lead), units in own.items():
            found[end][lead + stage.interval, index] = units
    result = []
    for ways, customers in zip(found.values(), network.customers.values(), strict=True):
        horizons, rows = np.unique([horizon for horizon, _ in ways], return_inverse=True)
        stages, columns = np.unique([stage for _, stage in ways], return_inverse=True)
        usage = np.zeros((len(horizons), len(stages)))
        usage[rows, columns] = list(ways.values())
        at_risk = np.maximum(horizons - customers.delivery_time, 0)
        result.append(Routes(stages, horizons / steps, at_risk / steps, usage))
    return result


def divided(network: Network, levels: Array) -> Array:
    """By end item and stage, the part of each level that is there for that end item.

    That is the mean demand that it covers, and a share of each safety stock by its spread.
    """
    demands = [each.demand for each in network.customers.values()]
    spreads = network.usage * np.array([each.sd + 1e-9 * each.mean for each in demands])[:, None]
    shares = spreads / np.maximum(spreads.sum(axis=0), 1e-300)
    means = network.usage * np.array([each.mean for each in demands])[:, None]
    intervals = network.column("interval")
    covers = (intervals + network.column("lead_time")) * means - network.behind(intervals * means)
    return network.cumulative(covers + shares * (network.increments(levels) - network.covers))
