"""The exact method against published optima, an independent prototype and closed forms."""

import tracemalloc

import pytest
from scipy import stats

import serialss as ss
from serialss import paper

BASE = paper.problems()[1]


def best_cost(line, **options):
    return ss.evaluate(line, ss.optimize(line, **options)).cost


@pytest.mark.parametrize(
    ("number", "algorithm", "finished", "k1", "optimum", "multipliers"),
    [
        (1, 201.06, 171.94, 2.72, 163.63, (2.14, 1.01, -0.04)),
        (2, 276.18, 257.84, 2.63, 248.28, (2.14, 0.97, -0.53)),
        (3, 385.32, 346.91, 2.84, 336.54, (2.26, 1.07, -0.23)),
        (4, 560.03, 525.62, 2.93, 508.12, (2.26, 1.11, -0.83)),
        (5, 667.57, 644.36, 2.34, 637.60, (1.98, 0.93, -0.72)),
    ],
)
def test_the_papers_five_problems(number, algorithm, finished, k1, optimum, multipliers):
    line = paper.problems()[number]
    assert ss.evaluate(line, ss.heuristic(line, step=0.01)).cost == pytest.approx(
        algorithm, rel=5e-4
    )
    assert best_cost(line, finished_goods_only=True) == pytest.approx(finished, rel=5e-4)
    assert best_cost(line) == pytest.approx(optimum, rel=5e-4)
    only = ss.optimize(line, finished_goods_only=True)
    assert only.multipliers == pytest.approx((k1, 0, 0), abs=0.01)
    assert only.safety_stocks[1:] == (0, 0)
    assert ss.optimize(line).multipliers == pytest.approx(multipliers, abs=0.01)


@pytest.mark.parametrize(
    ("line", "levels", "cost", "fill_rate"),
    [
        (ss.Line((2, 4), (1, 3), (1, 0.4), ss.Poisson(3), 100), (16, 35), 12.9495, 0.99422),
        (ss.Line((2, 4), (1, 3), (1, 0.4), ss.Poisson(3), 0, 100), (16, 35), 13.0643, 0.99422),
        (
            ss.Line((1, 3, 6), (2, 4, 5), (2, 1.2, 0.3), ss.Gamma(50, 40), 40),
            pytest.approx((318.6, 616.1, 1061.1), abs=0.05),
            548.98,
            0.9284,
        ),
        (ss.Line((1,), (0,), (1,), ss.Empirical([0, 10_000]), 0, 2), (10_000,), 5000, 1),
    ],
)
def test_other_demands_and_charges(line, levels, cost, fill_rate):
    policy = ss.optimize(line)
    assert policy.levels == levels
    assert ss.evaluate(line, policy).cost == pytest.approx(cost, rel=5e-4)
    assert ss.evaluate(line, policy).fill_rate == pytest.approx(fill_rate, abs=1e-5)


@pytest.mark.parametrize(
    ("holding", "backorder", "levels", "cost"),
    [
        ((1, 0.75, 0.5, 0.25), 9, (8, 13, 18, 22), 6.688),
        ((5.5, 5.25, 2.75, 0.25), 9, (9, 10, 13, 19), 20.008),
        ((1, 0.75, 0.5, 0.25), 99, (11, 17, 22, 27), 10.206),
        ((5.5, 5.25, 2.75, 0.25), 99, (11, 14, 18, 26), 41.564),
    ],
)
def test_shang_and_song_table_1(holding, backorder, levels, cost):
    line = ss.Line((1, 1, 1, 1), (0, 1, 1, 1), holding, ss.Poisson(4), backorder_cost=backorder)
    assert ss.optimize(line).levels == levels
    assert best_cost(line) == pytest.approx(cost, rel=5e-4)
    assert ss.evaluate(line, ss.shang_song(line)).cost < 1.05 * cost


def test_snyder_and_shen_example_6_1():
    line = ss.Line((1, 1, 1), (0, 1, 2), (7, 4, 2), ss.Normal(5, 1), backorder_cost=37.12)
    assert ss.optimize(line).levels == pytest.approx((6.49, 12.02, 22.71), abs=0.005)
    assert best_cost(line) == pytest.approx(17.66, rel=5e-4)


@pytest.mark.parametrize("backorder", [0.5, 9, 1e9])
@pytest.mark.parametrize(
    "demand", [ss.Normal(200, 20), ss.Normal(1e7, 1), ss.Gamma(1e7, 1)], ids=repr
)
def test_one_stage_is_a_newsvendor(demand, backorder):
    line = ss.Line((1,), (3,), (1,), demand, backorder_cost=backorder)
    z = stats.norm.isf(1 / (1 + backorder))
    policy = ss.optimize(line)
    assert policy.multipliers[0] == pytest.approx(z, abs=1e-3)
    result = ss.evaluate(line, policy)
    assert result.cost == pytest.approx(
        (1 + backorder) * 2 * demand.sd * stats.norm.pdf(z), rel=1e-4
    )
    assert result.cycle_service == pytest.approx(stats.norm.cdf(z), abs=1e-4)


@pytest.mark.parametrize(
    ("demand", "distribution"),
    [
        (ss.Poisson(1e6), stats.poisson(1e6)),
        (ss.Poisson(0.001), stats.poisson(0.001)),
        (ss.NegativeBinomial(4e4, 9e3), stats.nbinom(16e8 / (81e6 - 4e4), 4e4 / 81e6)),
        (ss.Gamma(1, 30), stats.gamma(1 / 900, scale=900)),
    ],
)
def test_extreme_demand_gets_its_quantile(demand, distribution):
    line = ss.Line((1,), (0,), (1,), demand, backorder_cost=9999)
    assert ss.optimize(line).levels[0] == pytest.approx(distribution.ppf(0.9999), rel=1e-5)


@pytest.mark.parametrize(
    "demand", [ss.Normal(100, 0), ss.Gamma(100, 0), ss.Empirical([100])], ids=repr
)
def test_constant_demand_needs_cycle_stock_only(demand):
    line = paper.problems()[3].replace(demand=demand)
    policy = ss.optimize(line)
    result = ss.evaluate(line, policy)
    assert policy.safety_stocks == (0, 0, 0)
    assert result.on_hand == pytest.approx((50, 100, 0))
    assert (result.fill_rate, result.cycle_service) == (1, 1)


def test_no_demand_needs_no_stock():
    line = BASE.replace(demand=ss.Poisson(0))
    assert ss.optimize(line).levels == ss.optimize(line, fill_rate=0.9).levels == (0, 0, 0)
    assert best_cost(line) == 0


@pytest.mark.parametrize("holding", [(1, 1, 1), (1, 2, 3), (1, 3, 2)])
@pytest.mark.filterwarnings("ignore:every stage is dearer")
def test_stages_that_are_no_cheaper_hold_nothing_back(holding):
    line = BASE.replace(intervals=(2, 2, 2), holding_costs=holding)
    one_stage = ss.Line((2,), (3,), (1,), line.demand, line.shortage_cost)
    policy = ss.optimize(line)
    assert policy.levels == pytest.approx(ss.optimize(one_stage).levels * 3)
    assert ss.evaluate(line, policy).on_hand[1:] == pytest.approx((0, 0), abs=1e-9)


def test_a_supplier_with_no_lead_time_adds_no_cost():
    line = ss.Line((1, 1), (0, 0), (1, 0.5), ss.Normal(50, 5), 20)
    assert best_cost(line) == pytest.approx(
        best_cost(ss.Line((1,), (0,), (1,), line.demand, 20)), rel=1e-4
    )


@pytest.mark.parametrize(
    "line",
    [
        ss.Line(
            [1] * 25 + [365] * 25, [1] * 50, [0.9**i for i in range(50)], ss.Normal(200, 30), 1e3
        ),
        ss.Line([365] * 50, [365] * 50, [0.9**i for i in range(50)], ss.Poisson(4), 1e4),
        ss.Line((1, 365), (365, 365), (1, 0.4), ss.Normal(1e7, 1), 1e4),
    ],
    ids=["deep", "deep and slow", "narrow demand"],
)
def test_large_lines_solve_in_little_memory_and_agree_with_simulation(line):
    tracemalloc.start()
    policy = ss.optimize(line)
    exact = ss.evaluate(line, policy)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5e8
    seen = ss.simulate(line, policy, 100_000, 60)
    assert exact.cost == pytest.approx(seen.cost, abs=4 * seen.cost_stderr)


def test_a_low_shortage_cost_warns_that_nothing_is_held():
    line = BASE.replace(demand=ss.Poisson(0.1), shortage_cost=2)
    with pytest.warns(ss.ModelWarning, match="hold nothing.* only 0% of demand"):
        policy = ss.optimize(line)
    assert policy.levels == (0, 0, 0)
    assert ss.evaluate(line, policy).cost == pytest.approx(2 * 0.1)
    with pytest.warns(ss.ModelWarning, match="next to nothing"):
        ss.optimize(BASE.replace(shortage_cost=0.05))


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({"holding_costs": (1, 0, 0.2)}, {}, "stage 2's holding cost is 0"),
        ({"shortage_cost": 0}, {}, "shortages cost nothing"),
        ({"shortage_cost": 1e14}, {}, "beyond the exact method's limit"),
        ({}, {"fill_rate": 1}, "no upper bound"),
        ({}, {"fill_rate": 98}, "such as 0.98"),
        ({"lead_times": (1, 10**6, 1)}, {}, "stage 2's lead time, 1000000, is beyond"),
        ({"intervals": (1, 9000, 9000), "demand": ss.Normal(1e7, 1)}, {}, "lattice points"),
        ({"demand": ss.Normal(1e12, 1e-3)}, {}, "give an sd of 0"),
    ],
)
def test_a_problem_with_no_answer_says_why(changes, options, message):
    with pytest.raises(ValueError, match=message):
        ss.optimize(BASE.replace(**changes), **options)


def test_bounded_demand_has_an_answer_with_free_holding_or_perfect_service():
    line = BASE.replace(demand=ss.Empirical([1, 2, 6]))
    assert ss.optimize(line, fill_rate=1).levels == (12, 24, 30)
    assert best_cost(line.replace(holding_costs=(0, 0, 0))) == pytest.approx(0, abs=1e-9)
