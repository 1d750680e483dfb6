"""The paper's policy, the best with finished goods only, and the optimum, side by side."""

from collections.abc import Iterable
from typing import NamedTuple

from serialss.methods.exact.evaluation import performance
from serialss.methods.exact.lattice import Lattice
from serialss.methods.exact.optimum import optimum
from serialss.methods.exact.resolution import lattice_for
from serialss.methods.paper.algorithm import heuristic
from serialss.model import Demand, Line, Performance, Policy


class Outcome(NamedTuple):
    """A policy and its exact performance."""

    policy: Policy
    performance: Performance


def compare(line: Line, *, fill_rate: float | None = None) -> dict[str, Outcome]:
    """The "algorithm", "finished goods only" and "optimum" policies of `line`.

    With a `fill_rate` the last two reach it at least holding cost, and the paper's algorithm is
    given the shortage cost that the target implies. The line's own charges price all three.
    """
    return _compare(line, lattice_for(line), fill_rate)


def compare_many(lines: Iterable[Line]) -> list[dict[str, Outcome]]:
    """`compare` for each line. Neighbours with the same demand share its sums, which is quicker."""
    results = []
    shared: tuple[Demand, Lattice] | None = None
    for line in lines:
        lattice = lattice_for(line)
        if shared is None or (shared[0], shared[1].step) != (line.demand, lattice.step):
            shared = (line.demand, lattice)
        results.append(_compare(line, shared[1], None))
    return results


def _compare(line: Line, lattice: Lattice, fill_rate: float | None) -> dict[str, Outcome]:
    best = optimum(line, lattice, fill_rate)
    price = best.implied_shortage_cost
    priced = (
        line if price is None else line.replace(shortage_cost=min(price, 1e300), backorder_cost=0)
    )
    policies = {
        "algorithm": heuristic(priced),
        "finished goods only": optimum(line, lattice, fill_rate, finished_goods_only=True),
        "optimum": best,
    }
    return {name: Outcome(p, performance(line, lattice, p.levels)) for name, p in policies.items()}
