"""The guaranteed-service model of Simpson (1958) and Graves and Willems (2000).

Each stage quotes a service time s_i, and waits SI_i, the longest of its parts'. It holds
z σ_i √(SI_i + n_i − s_i), and demand beyond that is assumed to be met by other means.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from serialss.methods.guaranteed.times import LONGEST_PATH, Times
from serialss.methods.scope import warn_unless_supported
from serialss.model import Line, Network, Policy
from serialss.model.checks import few, number
from serialss.model.demand import Array

__all__ = ["LONGEST_PATH", "USUAL_Z", "GuaranteedPolicy", "guaranteed_policy", "guaranteed_service"]

USUAL_Z = 1.645
Z = float | Mapping[str, float]


@dataclass(frozen=True, kw_only=True)
class GuaranteedPolicy(Policy):
    """A `Policy` with the guaranteed-service model's own account of it.

    Attributes:
        service_times: the periods that each stage may take to fill an order.
        net_times: SI_i + n_i − s_i, the periods of demand that its safety stock covers.
        safety_stock_cost: Σ h_i SS_i, which is what that model minimises.
        gap: the least possible cost is at most this share below it. 0 means proven optimal.
    """

    service_times: tuple[int, ...]
    net_times: tuple[int, ...]
    safety_stock_cost: float
    gap: float = 0.0

    def _caption(self) -> str:
        gap = f", with a gap of {self.gap:.2%}" if self.gap > 0 else ""
        return f"Guaranteed-service policy{gap}"

    def _rows(self) -> dict[str, Sequence[object]]:
        return {"service time s": self.service_times} | super()._rows()


def guaranteed_service(line: Line | Network, z: Z = USUAL_Z) -> GuaranteedPolicy:
    """The service times of least safety-stock cost, and their stocks at this z.

    An end item quotes at most its customers' delivery time. For a network, `z` may be a dict by
    end item. The answer is exact on a tree; otherwise see its `gap`.
    """
    warn_unless_supported(line, "the guaranteed-service model")
    return guaranteed_policy(line, z)


def guaranteed_policy(line: Line | Network, z: Z) -> GuaranteedPolicy:
    """`guaranteed_service`, without its warning."""
    if isinstance(line, Network):
        costs, spreads = line.column("holding_cost"), _spreads(line, z)
        times = _times(line, costs * spreads)
    else:
        costs = np.array(line.finished_costs)
        spreads = np.full(line.stages, number(z, "z") * line.demand.sd)
        links = [(i, p - 1) for i, p in enumerate(line.feeds) if p][::-1]
        times = Times(range(line.stages)[::-1], links, line.exposures, costs, {0: 0})
    if times.is_tree:
        found, gap = times.on_tree(), 0.0
    else:
        from serialss.methods.guaranteed.branching import search  # It loads Numba.

        found, gap = search(times)
    quoted, net = times.settled(found)
    stocks = [float(spread) * periods**0.5 for spread, periods in zip(spreads, net, strict=True)]
    return GuaranteedPolicy(
        **vars(Policy.from_safety_stocks(line, stocks)),
        service_times=tuple(quoted),
        net_times=tuple(net),
        safety_stock_cost=float(np.dot(costs, stocks)),
        gap=gap,
    )


def _spreads(network: Network, z: Z) -> Array:
    """Each stage's z σ: the root of the sum of squares of z σ × usage over the end items."""
    ends = network.customers
    if not isinstance(z, Mapping):
        return number(z, "z") * network.sds
    if odd := sorted(map(str, z.keys() ^ ends.keys())):
        raise ValueError(f"give a z for each end item and no other: see {few(odd)}")
    own = np.array([number(z[end], f"{end}'s z") * ends[end].demand.sd for end in ends])
    return np.sqrt(((network.usage * own[:, None]) ** 2).sum(axis=0))


def _times(network: Network, weights: Array) -> Times:
    """A part's promise must hold for the parent that runs most often, which sets its n_i."""
    stages = network.stages
    exposures = [
        s.interval + s.lead_time - min((stages[u.parent].interval for u in users), default=0)
        for s, users in zip(stages, network.parents, strict=True)
    ]
    links = [(link.part, link.parent) for link in network.links]
    allowed = [each.delivery_time for each in network.customers.values()]
    limits = dict(zip(network.ends, allowed, strict=True))
    return Times(network.order[::-1], links, exposures, weights, limits)
