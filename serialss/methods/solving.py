"""`optimize` and `evaluate`: exact where that is possible, and by simulation elsewhere."""

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

from numpy.typing import ArrayLike

from serialss.methods.chain import Chain
from serialss.methods.exact.evaluation import performance
from serialss.methods.exact.optimum import optimum
from serialss.methods.exact.resolution import MOST_STAGES, lattice_for
from serialss.methods.scope import checked_target, supports
from serialss.methods.search import SearchedPolicy, searched_policy
from serialss.methods.simulation.layout import Layout
from serialss.methods.simulation.replications import estimate
from serialss.methods.simulation.sample_paths import checked_paths
from serialss.model import Line, Network, Performance, Policy
from serialss.model.cautions import caution
from serialss.model.checks import few
from serialss.model.line import as_network
from serialss.model.policy import levels_for, own_levels


class Solver:
    """One model's optima and performances, with the work that they share kept between calls.

    With `demands`, both are found by simulation on those paths.
    """

    def __init__(self, line: Line | Network, demands: ArrayLike | None = None) -> None:
        self.line = line
        self.paths = None if demands is None else checked_paths(as_network(line), demands)
        long = isinstance(line, Network) and len(line.stages) > MOST_STAGES
        self.exact = demands is None and not long and supports("the exact method", line)
        self.chain = Chain.of(line) if self.exact else None
        self.lattice = lattice_for(self.chain) if self.chain else None
        self._priced: dict[tuple[float, ...], Performance] = {}

    @cached_property
    def layout(self) -> Layout:
        return Layout(as_network(self.line), self.paths)

    def optimum(
        self,
        fill_rate: float | None = None,
        *,
        finished_goods_only: bool = False,
        nonnegative: bool = False,
        start: Policy | None = None,
    ) -> Policy:
        """`optimize`, without its warnings."""
        model, free = self.line, isinstance(self.line, Network) and 0 in self.line.holding_costs
        if self.chain and self.lattice and not free:
            if fill_rate is None and isinstance(model, Network):
                [fill_rate] = (each.fill_rate for each in model.customers.values())
            return optimum(self.chain, self.lattice, fill_rate, finished_goods_only, nonnegative)
        fill_rate = checked_target(model, fill_rate, finished_goods_only, bounded=False)
        policy = searched_policy(
            model, fill_rate, finished_goods_only, nonnegative, layout=self.layout, start=start
        )
        self._priced[policy.levels] = policy.performance
        return policy

    def performance(self, levels: Sequence[float]) -> Performance:
        """`evaluate`, without its warnings."""
        if self.chain and self.lattice:
            return performance(self.chain, self.lattice, self.chain.finished(levels))
        known = self._priced.get(tuple(levels))
        return known or estimate(self.line, self.layout, own_levels(self.line, levels))


def evaluate(line: Line | Network, policy: Policy) -> Performance:
    """The long-run cost, service and stock of `policy` on a line or a network, per period.

    It is exact for a chain, on any calendar, whose only other options are fixed yields, a capacity
    at stage N, and a delivery time within stage 1's lead time. For anything else it is a
    `Simulation` from a fixed seed, whose `cost_stderr` is under 0.3% of the cost unless a warning
    says otherwise.
    """
    levels = levels_for(line, policy)
    result = Solver(line).performance(levels)
    warn_of_part_lots(line, result)
    return result


def optimize(
    line: Line | Network,
    *,
    fill_rate: float | None = None,
    finished_goods_only: bool = False,
    nonnegative: bool = False,
    demands: ArrayLike | None = None,
    start: Policy | None = None,
) -> Policy:
    """The order-up-to levels of least long-run cost.

    Args:
        line: a line or a network. Each end item needs a charge for shortages, or a fill rate.
        fill_rate: reach this at every end item at the least holding cost, whatever their own
            charges and targets. The policy's `implied_shortage_cost` says what that is worth.
        finished_goods_only: keep safety stock at the end items alone.
        nonnegative: allow no negative safety stock.
        demands: paths of your own to search on, as replications × periods (× end items). They are
            laid end to end, so each should be many lead times long.
        start: a policy for a search to begin from, which it leaves only as far as clearly pays.

    Where `evaluate` is exact so is this. No level is then above its supplier's, and whole-number
    demand gets whole-number levels, except that `finished_goods_only` fixes the gaps between
    levels at n_i μ. Anything else gets a `SearchedPolicy`, the same one at every call.
    """
    solver = Solver(line, demands)
    policy = solver.optimum(
        fill_rate, finished_goods_only=finished_goods_only, nonnegative=nonnegative, start=start
    )
    dearer = all(own < supplier for own, supplier in pairwise(line.holding_costs))
    if isinstance(line, Line) and line.stages > 1 and line.is_chain and dearer:
        caution(
            "every stage is dearer to hold than the one it supplies, so all stock goes to finished "
            "goods: check the order of the holding costs, which start at the finished product"
        )
    if isinstance(policy, SearchedPolicy):
        for note in policy.notes:
            caution(note)
        warn_of_part_lots(line, policy.performance)
    if fill_rate is None and (sum(policy.safety_stocks) < 0 or isinstance(policy, SearchedPolicy)):
        warn_if_bare(line, policy, solver.performance(policy.levels))
    return policy


def warn_of_part_lots(model: Line | Network, result: Performance) -> None:
    """Tell the user if a stage mostly starts less than its lot size."""
    shares = zip(model.labels, getattr(result, "part_lots", ()), strict=False)
    if found := [f"{which} in {share:.0%} of runs" for which, share in shares if share > 0.5]:
        caution(
            f"too few parts or too little capacity make part lots at {few(found)}, so the lot size "
            "is evaded: give whole_lots=True if it must hold"
        )


def warn_if_bare(model: Line | Network, policy: Policy, result: Performance) -> None:
    """Tell the user if the cheapest policy has given up on serving some customers on time."""
    network, rates = as_network(model), {}
    for end, (name, each) in zip(network.ends, network.customers.items(), strict=True):
        bare = result.on_hand[end] <= 0.1 * each.demand.sd and result.cycle_services[name] < 0.25
        # Batches keep a line in stock even at a level of 0.
        bare |= policy.levels[end] == 0 and result.exact
        if bare and result.fill_rates[name] < 1 and each.fill_rate is None:
            rates[name] = result.fill_rates[name]
    if rates:
        which = "finished goods" if isinstance(model, Line) else few(rates)
        caution(
            "shortages cost so little that it is cheapest to hold nothing, or next to nothing, in "
            f"{which}, and fill only {max(rates.values()):.0%} of demand from stock: raise the "
            "shortage cost, or ask for a fill rate"
        )
