import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize as scipy_optimize

import serialss as ss
from serialss.methods.comparison import compare_many
from serialss.methods.exact import cost_curve, cost_surface, shortfall_distribution
from tests.support.lines import lines, lines_with_policies

pytestmark = pytest.mark.filterwarnings("ignore::serialss.ModelWarning")
LINE = ss.paper.problems()[3]


@given(lines_with_policies())
def test_evaluate_agrees_with_simulate(case):
    line, policy = case
    exact, seen = ss.evaluate(line, policy), ss.simulate(line, policy, 6000, 60)
    assert exact.cost == pytest.approx(seen.cost, abs=4.5 * seen.cost_stderr + 1e-9)
    assert exact.fill_rate == pytest.approx(seen.fill_rate, abs=4.5 * seen.fill_rate_stderr + 1e-9)
    assert exact.cycle_service == pytest.approx(seen.cycle_service, abs=0.015)


@given(lines())
def test_no_neighbour_or_baseline_beats_the_optimum(line):
    best = ss.optimize(line)
    assert list(best.levels) == sorted(best.levels)
    stride = 1 if line.demand.whole else line.demand.sd / 10
    moves = np.vstack([np.eye(line.stages), np.tri(line.stages).T]) * stride
    rivals = [ss.Policy.from_levels(line, (best.levels + m).clip(0)) for m in (*moves, *-moves)]
    rivals += [
        ss.heuristic(line),
        ss.rule_of_thumb(line),
        ss.optimize(line, finished_goods_only=True),
    ]
    if line.intervals[-1] == 1:
        rivals.append(ss.shang_song(line))
    # A lattice that stands for a smooth demand is itself good to about 2e-5.
    least = min(ss.evaluate(line, rival).cost for rival in rivals)
    assert ss.evaluate(line, best).cost <= least * (1 + (1e-12 if line.demand.whole else 2e-5))


@given(
    lines(), st.sampled_from([1e-3, 7, 1e6]), st.sampled_from([ss.Normal, ss.Gamma, ss.Empirical])
)
def test_scaling_demand_scales_the_answer(line, factor, family):
    def scaled(by):
        sizes = (10 * by, 3 * by)
        return line.replace(demand=family(sizes) if family is ss.Empirical else family(*sizes))

    small, large = ss.optimize(scaled(1)), ss.optimize(scaled(factor))
    assert large.levels == pytest.approx(np.multiply(small.levels, factor), rel=1e-6)
    cost = ss.evaluate(scaled(1), small).cost
    assert ss.evaluate(scaled(factor), large).cost == pytest.approx(cost * factor, rel=1e-8)


@given(lines(most_stages=3), st.sampled_from([0.7, 0.95, 0.999]), st.booleans())
def test_a_fill_rate_is_met_with_nothing_to_spare(line, target, finished_goods_only):
    policy = ss.optimize(line, fill_rate=target, finished_goods_only=finished_goods_only)
    assert ss.evaluate(line, policy).fill_rate >= target
    less = np.subtract(policy.levels, 1 if line.demand.whole else line.demand.sd / 50).clip(0)
    assert ss.evaluate(line, ss.Policy.from_levels(line, less)).fill_rate < target


@pytest.mark.parametrize("finished_goods_only", [False, True])
@pytest.mark.parametrize("demand", [ss.Normal(200, 30), ss.Gamma(50, 40)], ids=repr)
def test_the_implied_shortage_cost_gives_the_same_policy(demand, finished_goods_only):
    line, options = LINE.replace(demand=demand), {"finished_goods_only": finished_goods_only}
    policy = ss.optimize(line, fill_rate=0.98, **options)
    priced = ss.optimize(line.replace(shortage_cost=policy.implied_shortage_cost), **options)
    assert priced.multipliers == pytest.approx(policy.multipliers, abs=0.01)


@pytest.mark.parametrize("target", [0.5, 0.98])
def test_a_general_optimiser_finds_no_cheaper_way_to_a_fill_rate(target):
    line = ss.Line((2, 4), (3, 2), (1, 0.4), ss.Gamma(50, 40))

    def result(first, last):
        return ss.evaluate(line, ss.Policy.from_levels(line, (first, last)))

    def holding(first):
        if result(first, 3000).fill_rate < target:
            return 1e4 - first
        last = scipy_optimize.brentq(
            lambda s: result(first, s).fill_rate - target, 0, 3000, xtol=1e-3
        )
        return result(first, last).holding_cost

    ours = ss.optimize(line, fill_rate=target)
    around = (ours.levels[0] - 40, ours.levels[0] + 40)
    theirs = scipy_optimize.minimize_scalar(holding, bounds=around, options={"xatol": 0.3})
    assert result(*ours.levels).holding_cost == pytest.approx(theirs.fun, rel=2e-4)


@given(lines_with_policies())
def test_the_backward_curve_and_the_forward_pass_give_one_cost(case):
    line, policy = case
    backward = cost_curve(line, policy, line.stages, [policy.levels[-1]])[0]
    assert backward == pytest.approx(ss.evaluate(line, policy).cost, rel=1e-7)
    assert shortfall_distribution(line, policy)[1].sum() == pytest.approx(1)


def test_the_cost_surface_is_evaluate_at_every_point():
    first, second = [0.5, 2.0], [-1.0, 0.0, 1.0]
    surface = cost_surface(LINE, ss.Policy.from_multipliers(LINE, (9, 9, 0.3)), first, second)
    policies = [[ss.Policy.from_multipliers(LINE, (a, b, 0.3)) for a in first] for b in second]
    np.testing.assert_allclose(
        surface, [[ss.evaluate(LINE, p).cost for p in row] for row in policies]
    )


def test_sharing_a_lattice_between_lines_changes_nothing():
    several = [LINE, LINE.replace(intervals=(1, 1, 8)), LINE.replace(demand=ss.Gamma(200, 30))]
    assert compare_many(several) == [ss.compare(line) for line in several]
