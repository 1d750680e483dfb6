"""The optimum beside the policies that one might use in its place."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from serialss.methods.guaranteed import USUAL_Z, guaranteed_policy
from serialss.methods.paper.algorithm import heuristic
from serialss.methods.solving import Solver
from serialss.model import Line, Network, Performance, Policy
from serialss.model.cautions import cautions


class Outcome(NamedTuple):
    """A policy and its performance, as `evaluate` gives it."""

    policy: Policy
    performance: Performance


def compare(
    line: Line | Network, *, fill_rate: float | None = None, z: float | None = None
) -> dict[str, Outcome]:
    """The "algorithm", "finished goods only" and "optimum" policies, on a line or a network.

    With a `fill_rate` the last two reach it at least holding cost, and the paper's algorithm is
    given the shortage cost that the target implies. The line's own charges price them all.

    One with factory options also gets "ignoring the options", the optimum of the line without
    them. Any line but an ideal chain gets "guaranteed service", at `z` (by default 1.645), and an
    ideal chain gets it if `z` is given. That is the model's safety stocks entered in our policy,
    without its service times.
    """
    return _compare(Solver(line), fill_rate, z)


def compare_many(lines: Iterable[Line]) -> list[dict[str, Outcome]]:
    """`compare` for each line. Neighbours with the same demand share its sums, which is quicker."""
    results = []
    last: Solver | None = None
    for solver in map(Solver, lines):
        if last and last.lattice and solver.lattice:
            same = last.chain and solver.chain and last.chain.demand == solver.chain.demand
            if same and last.lattice.step == solver.lattice.step:
                solver.lattice = last.lattice
        results.append(_compare(solver, None, None))
        last = solver
    return results


def _compare(solver: Solver, fill_rate: float | None, z: float | None) -> dict[str, Outcome]:
    best = solver.optimum(fill_rate)
    policies = list(baselines(solver, best, fill_rate, z).items())
    policies.insert(2, ("optimum", best))
    return {name: Outcome(p, solver.performance(p.levels)) for name, p in policies}


def baselines(
    solver: Solver, best: Policy, fill_rate: float | None = None, z: float | None = None
) -> dict[str, Policy]:
    """The policies that `compare` sets beside the `best` one."""
    model = solver.line
    policies = {
        "algorithm": _algorithm(model, best),
        "finished goods only": solver.optimum(fill_rate, finished_goods_only=True),
    }
    if model.has_options:
        plain = model.without_options()
        levels = np.array(Solver(plain).optimum(fill_rate).levels)
        if isinstance(model, Network) and isinstance(plain, Network):
            levels *= model.means / np.maximum(plain.means, 1e-300)  # Scrap raises the need.
        policies["ignoring the options"] = Policy.from_levels(model, levels)
    if z is not None or isinstance(model, Network) or not model.is_ideal:
        policies["guaranteed service"] = guaranteed_policy(model, USUAL_Z if z is None else z)
    return policies


def _algorithm(model: Line | Network, best: Policy) -> Policy:
    """The paper's policy, at the shortage costs that the targets of the `best` one imply.

    It never stocks a part, so on a network it treats each end item as a line of one stage.
    """
    if isinstance(model, Line):
        with cautions():  # What it overlooks is what the comparison shows.
            plain = model if model.is_ideal else model.without_options()
            return heuristic(_priced(plain, best.implied_shortage_cost))
    prices = getattr(best, "implied_shortage_costs", {})
    stocks = np.zeros(len(model.stages))
    for end, (name, each) in zip(model.ends, model.customers.items(), strict=True):
        stage, price = model.stages[end], prices.get(name, best.implied_shortage_cost)
        if stage.holding_cost and each.demand.sd:
            times = [stage.interval], [stage.lead_time], [stage.holding_cost]
            alone = Line(*times, each.demand, each.shortage_cost, each.backorder_cost)
            [stocks[end]] = heuristic(_priced(alone, price)).safety_stocks
        elif not stage.holding_cost:
            stocks[end] = max(best.safety_stocks[end], 0.0)
    return Policy.from_safety_stocks(model, stocks)


def _priced(line: Line, price: float | None) -> Line:
    if price is None:
        return line
    return line.replace(shortage_cost=min(price, 1e300), backorder_cost=0)
