"""`optimize` on networks, against a separate program's levels, the exact method and enumeration."""

import numpy as np
import pytest

import serialss as ss
from serialss.methods.search import searched_policy
from serialss.methods.search.formulation import Problem
from serialss.methods.simulation import simulate_many
from serialss.methods.simulation.layout import Layout
from tests.support.networks import HINGE, works


def shared(part=0.5, **customers):
    ends = [ss.Stage(1, 1, 1, name=name, uses={"Part": 1}) for name in customers]
    return ss.Network([*ends, ss.Stage(1, 4, part, name="Part")], customers)


USUAL = ss.Customers(ss.Gamma(100, 30), backorder_cost=19)


@pytest.mark.parametrize(
    "model, levels, cost, finished_goods_only",
    [
        (shared(A=USUAL), (292, 742), 143.0, 150.3),
        (shared(A=USUAL, B=USUAL), (291, 291, 1425), 248.6, 252.6),
        (HINGE.to_network(delivery_time=1), (388, 755, 938), 44.0, 48.3),
        (HINGE.to_network(lost_sales=True), (486, 923, 1120), 162.7, 169.3),
        (HINGE.with_stage(2, batch=1000, whole_lots=True), (498, 1244, 2007), 447.3, None),
        (works(), (500, 210, 3061, 6068, 2154), 553.8, 595.7),
    ],
)
def test_the_search_matches_a_separate_programs_best(model, levels, cost, finished_goods_only):
    policies = [ss.optimize(model), ss.Policy.from_levels(model, levels)]
    ours, theirs = simulate_many(model, policies, 20_000, 32, seed=1)
    assert ours.cost < 1.005 * theirs.cost and theirs.cost == pytest.approx(cost, rel=0.01)
    if finished_goods_only:
        bare = ss.optimize(model, finished_goods_only=True)
        assert not np.delete(bare.safety_stocks, model.ends).any()
        assert ss.evaluate(model, bare).cost == pytest.approx(finished_goods_only, rel=0.01)


def test_customers_who_wait_long_enough_cost_nothing():
    two, three = (ss.optimize(HINGE.to_network(delivery_time=d)).performance for d in (2, 3))
    assert two.cost == pytest.approx(4.0, abs=0.1) and three.cost < 0.02


def test_a_lot_size_that_is_evaded_gets_a_warning():
    with pytest.warns(ss.ModelWarning, match="part lots at stage 2 .*whole_lots=True"):
        policy = ss.optimize(HINGE.with_stage(2, batch=1000))
    assert policy.performance.cost == pytest.approx(171.4, rel=0.01)


@pytest.mark.parametrize("price, lead, level, cost", [(4, 1, 12, 4.163), (9, 2, 19, 6.316)])
def test_lost_sales_match_value_iteration(price, lead, level, cost):
    policy = ss.optimize(
        ss.Line([1], [lead], [1], ss.Poisson(5), price).to_network(lost_sales=True)
    )
    assert policy.levels == (level,) and policy.performance.cost == pytest.approx(cost, rel=0.008)


def test_each_target_is_met_on_fresh_numbers_and_the_answer_repeats():
    network = shared(
        A=ss.Customers(ss.Gamma(100, 30), fill_rate=0.99),
        B=ss.Customers(ss.Poisson(4), fill_rate=0.9, delivery_time=1),
        C=ss.Customers(ss.Gamma(20, 15), fill_rate=0.95, lost_sales=True),
        D=USUAL,
    )
    policy = ss.optimize(network, nonnegative=False)
    rates = ss.simulate(network, policy, 20_000, 32, seed=9).fill_rates
    assert [rates[name] for name in "ABC"] == pytest.approx([0.99, 0.9, 0.95], abs=0.003)
    assert list(policy.implied_shortage_costs) == ["A", "B", "C"] and not policy.erratic
    assert policy == ss.optimize(network) and policy.performance == ss.evaluate(network, policy)


def test_no_safety_stock_is_negative_if_none_may_be():
    network = shared(0.95, A=USUAL, B=USUAL)
    free, bound = (ss.optimize(network, nonnegative=flag) for flag in (False, True))
    assert free.safety_stocks[2] < -10 and bound.safety_stocks[2] == 0


def test_a_target_that_cannot_be_told_is_named():
    network = shared(A=USUAL, B=ss.Customers(ss.Gamma(1, 5), fill_rate=0.9))
    rng = np.random.default_rng(0)
    paths = np.stack([c.demand.sample(rng, (4, 2000)) for c in network.customers.values()], axis=2)
    with pytest.warns(ss.ModelWarning, match="B is too erratic"):
        assert ss.optimize(network, demands=paths).erratic == ("B",)


def test_free_parts_and_end_items_with_no_demand_or_no_spread():
    idle, steady = (ss.Customers(ss.Gamma(mean, 0), 9) for mean in (0, 10))
    network = shared(0, A=USUAL, B=idle, C=steady)
    with pytest.warns(ss.ModelWarning, match="Part costs nothing to hold"):
        policy = ss.optimize(network)
    alone = ss.Line([1], [1], [1], USUAL.demand, backorder_cost=19)
    assert policy.levels[:3] == pytest.approx((ss.optimize(alone).levels[0], 0, 20), abs=1)
    assert [policy.performance.fill_rates[name] for name in "BC"] == [1, 1]


def test_a_start_is_kept_unless_it_is_clearly_bettered():
    network = shared(A=USUAL, B=USUAL)
    near, far = (ss.Policy.from_safety_stocks(network, (90, 90, x)) for x in (50, 300))
    assert ss.optimize(network, start=near).safety_stocks[2] == pytest.approx(50)
    assert abs(ss.optimize(network, start=far).safety_stocks[2] - 43) < 20


def test_the_search_agrees_with_the_exact_method_on_a_poor_calendar():
    line = HINGE.with_stage(2, first_run=0).with_stage(3, first_run=0)
    best, found = (ss.evaluate(line, solve(line)).cost for solve in (ss.optimize, searched_policy))
    assert best <= found < 1.003 * best


def test_a_long_chain_with_no_negative_stock_is_at_a_local_minimum():
    line = ss.Line([1] * 10, [1] * 10, np.linspace(1, 0.6, 10), ss.Normal(200, 30), 0, 9)
    policy = ss.optimize(line, nonnegative=True)
    stocks, cost = np.array(policy.safety_stocks), ss.evaluate(line, policy).cost
    assert stocks.min() == 0
    for move in np.vstack((np.eye(10), -np.eye(10))) * 3:
        moved = ss.Policy.from_safety_stocks(line, np.maximum(stocks + move, 0))
        assert ss.evaluate(line, moved).cost > cost * (1 - 2e-4)


def test_compare_and_the_rule_of_thumb_take_a_network():
    network = shared(A=USUAL, B=USUAL)
    outcomes = ss.compare(network)
    assert min(outcomes, key=lambda name: outcomes[name].performance.cost) == "optimum"
    assert outcomes["algorithm"].policy.safety_stocks[2] == 0 and "guaranteed service" in outcomes
    assert ss.rule_of_thumb(network, z=2).safety_stocks[2] == pytest.approx(2 * 30 * 10**0.5)
    for method in (ss.heuristic, ss.shang_song, ss.lower_bound):
        with pytest.raises(ValueError, match="takes a Line, not a Network"):
            method(network)
    with pytest.raises(ValueError, match="shortages cost nothing on B"):
        ss.optimize(shared(A=USUAL, B=ss.Customers(USUAL.demand)))


def test_no_level_that_is_tried_is_negative():
    network = works().with_stage("Leaf", batch=3333.3).with_stage("Casting", batch=7777.7)
    problem = Problem(Layout(network))
    stocks = problem.allowed(np.random.default_rng(0).normal(-3000, 3000, (500, 5)))
    assert problem.levels(stocks).min() > -1e-5 and (stocks >= problem.least).all()


@pytest.mark.parametrize("demand", [ss.Poisson(2), ss.Normal(2.5, 0)], ids=repr)
@pytest.mark.parametrize("target", [0.8, 0.9, 0.96])
def test_a_target_is_met_where_lots_keep_stock_on_a_lattice(demand, target):
    line = ss.Line.from_stages([ss.Stage(1, 1, 1, batch=5)], demand)
    policy = ss.optimize(line, fill_rate=target)
    lower = ss.Policy.from_levels(line, [policy.levels[0] - (1 if demand.sd else 2.5)])
    assert ss.evaluate(line, lower).fill_rate < target <= policy.performance.fill_rate
