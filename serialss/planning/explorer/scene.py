"""A plan's policies beside the reader's own, and a run of that."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from serialss.methods.comparison import Outcome
from serialss.methods.simulation import replay
from serialss.methods.solving import evaluate
from serialss.model import Line, Network, Policy
from serialss.planning import Plan, ProductPlan
from serialss.planning.family.pricing import Pricer

FIRST_MULTIPLIER = 1.5
RUN_PERIODS, MOST_STEPS = 60, 2000
"""A run has so many periods, or six cycles if that is more; but no more than so many steps."""


class Row(NamedTuple):
    """A policy on the network. Its costs are for a period, with shortages at the `price`."""

    policy: Policy
    holding_cost: float
    cost: float
    fill_rate: float


@dataclass(frozen=True, eq=False)
class Scene:
    """All that is shown of a `plan` of one product.

    Attributes:
        rows: the reader's policy as "yours", the plan's alternatives, and its own as "optimum".
        error: the larger standard error of the first and last costs, as a share; None if exact.
        run: of the reader's policy, as `replay` gives it.
    """

    plan: Plan
    rows: dict[str, Row]
    error: float | None
    run: pd.DataFrame

    @property
    def product(self) -> ProductPlan:
        """The product's plan."""
        return self.plan.products[0]

    @property
    def line(self) -> Line | Network:
        """The plan's line, at any shortage cost that a target implies."""
        return priced(self.product.line, self.product)

    def on_line(self, name: str) -> Policy:
        """A row's policy in the units of `line`."""
        product = self.product
        if name == "optimum":
            return product.policy
        units = product.units if isinstance(product.line, Line) else 1.0
        return Policy.from_levels(product.line, np.divide(self.rows[name].policy.levels, units))

    @cached_property
    def outcomes(self) -> dict[str, Outcome]:
        """For programs: each row's policy on `line`, and all that `evaluate` says of it."""
        policies = {name: self.on_line(name) for name in self.rows}
        return {name: Outcome(it, evaluate(self.line, it)) for name, it in policies.items()}


def price(product: ProductPlan) -> float:
    """The shortage cost that the product's target implies; 0 if there is none to be had."""
    implied = product.network_policy and product.network_policy.implied_shortage_cost
    return implied if implied and math.isfinite(implied) else 0.0


def priced(model: Any, product: ProductPlan) -> Any:
    """The product's line or network, with any `price` as its shortage cost."""
    change = model.replace if isinstance(model, Line) else model.with_customers
    return change(shortage_cost=price(product)) if price(product) else model


def _pricer(network: Any, product: ProductPlan) -> Pricer:
    return Pricer(network, product.steps, nonnegative=False, grains=np.zeros(len(product.stages)))


def multipliers(plan: Plan | None, moved: Sequence[float | None]) -> tuple[float, ...]:
    """The reader's. Those that were not `moved` are today's, if the line file gives any."""
    usual = [FIRST_MULTIPLIER] * len(moved)
    if plan and (product := plan.products[0]).stages[0].safety_stock_today is not None:
        pricer = _pricer(product.network, product)
        levels = pricer.levels(np.array([each.safety_stock_today for each in product.stages]))
        policy = Policy.from_levels(pricer.network, levels)
        usual = [k if math.isfinite(k) else 0.0 for k in policy.multipliers]
    return tuple(other if k is None else k for k, other in zip(moved, usual, strict=True))


def scene(plan: Plan, moved: Sequence[float | None], seed: int) -> Scene:
    """Price the reader's multipliers as the plan priced its own policies, and run them."""
    (product,) = plan
    pricer = _pricer(priced(product.network, product), product)
    network, steps = pricer.network, pricer.steps
    (customers,) = network.customers.values()
    yours = Policy.from_multipliers(network, multipliers(plan, moved))
    found = pricer.outcome(np.array(yours.levels))
    rows = {"yours": Row(yours, found.holding_costs[0], found.costs[0], found.fill_rates[0])}

    def row(stocks: Sequence[float], figures: Any) -> Row:
        short = (1 - figures.fill_rate) * customers.demand.expected * steps
        cost = figures.cost + price(product) * short
        policy = Policy.from_safety_stocks(network, stocks)
        return Row(policy, figures.holding_cost, cost, figures.fill_rate)

    others = product.alternatives.items()
    rows |= {name: row(other.safety_stocks, other) for name, other in others if name != "yours"}
    rows["optimum"] = row((product.network_policy or product.policy).safety_stocks, product)

    error = None
    if not found.performance.exact:
        best = pricer.outcome(np.array(rows["optimum"].policy.levels)).performance
        error = max(each.cost_stderr / (each.cost or 1) for each in (found.performance, best))
    periods = min(max(6 * network.cycle, RUN_PERIODS * steps), MOST_STEPS)
    demands = customers.demand.sample(np.random.default_rng(seed), (periods,))
    return Scene(plan, rows, error, replay(network, yours, demands, seed=seed))
