import dataclasses
import math
import pickle

import numpy as np
import pytest

import serialss as ss

GOOD = {
    "intervals": (2, 8, 8),
    "lead_times": (1, 1, 1),
    "holding_costs": (1, 0.4, 0.24),
    "demand": ss.Normal(200, 30),
    "shortage_cost": 100,
}
LINE = ss.Line(**GOOD)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"intervals": (2, 3, 6)}, "stage 2's interval, 3, is not a multiple .* try 2 or 4"),
        ({"intervals": (8, 4, 2)}, "stage 2's .*lists start at the finished product"),
        ({"intervals": (1, 2.5, 5)}, "stage 2's interval, 2.5, is not a whole number: try 2 or 3"),
        ({"intervals": (0, 2, 4)}, "stage 1's interval, 0, is below 1"),
        ({"intervals": ()}, "no stage"),
        ({"intervals": 4}, "not a list"),
        ({"intervals": "248"}, "not a list"),
        ({"lead_times": (1, 1)}, "lead_times has length 2 .* stage 3 has none"),
        ({"lead_times": (1, -1, 1)}, "stage 2's lead time, -1, is below 0"),
        ({"lead_times": (1, 1, True)}, "stage 3's lead time, True, is not a number"),
        ({"holding_costs": (1, 1, 1, 1)}, "holding_costs has length 4 .* no stage 4"),
        ({"holding_costs": (1, math.nan, 1)}, "stage 2's holding cost, nan, is not finite"),
        ({"holding_costs": (1, 1, math.inf)}, "stage 3's holding cost, inf, is not finite"),
        ({"holding_costs": (-1, 1, 1)}, "stage 1's holding cost, -1, is negative"),
        ({"shortage_cost": -1}, "shortage_cost, -1, is negative"),
        ({"backorder_cost": "9"}, "backorder_cost, '9', is not a number"),
        ({"demand": 200}, "not a distribution"),
        ({"names": ("a",)}, "names has length 1"),
    ],
)
def test_a_bad_line_is_refused_with_the_stage_and_the_mend(change, message):
    with pytest.raises(ValueError, match=message):
        ss.Line(**GOOD | change)


def test_a_line_is_a_frozen_value():
    same = ss.Line(**GOOD | {"intervals": np.array([2.0, 8, 8]), "lead_times": [1, 1, 1]})
    assert same == LINE == pickle.loads(pickle.dumps(LINE))
    assert hash(same) == hash(LINE)
    assert LINE.replace(shortage_cost=3).shortage_cost == 3
    with pytest.raises(dataclasses.FrozenInstanceError):
        LINE.shortage_cost = 1


def test_the_three_forms_of_a_policy_agree():
    policy = ss.Policy.from_multipliers(LINE, (2, 1, -0.5))
    assert policy.safety_stocks == pytest.approx((60 * 3**0.5, 30 * 7**0.5, -15))
    assert policy.levels == pytest.approx(np.cumsum(np.add([600, 1400, 200], policy.safety_stocks)))
    assert ss.Policy.from_levels(LINE, policy.levels).multipliers == pytest.approx((2, 1, -0.5))
    assert ss.Policy.from_safety_stocks(LINE, policy.safety_stocks).levels == policy.levels


def test_a_stage_with_no_exposure_has_a_multiplier_of_zero():
    line = ss.Line((1, 1), (1, 0), (1, 0.5), ss.Normal(10, 2))
    assert ss.Policy.from_levels(line, (24, 24)).multipliers[1] == 0


@pytest.mark.parametrize(
    ("build", "values", "message"),
    [
        (ss.Policy.from_levels, (1, 2), "stage 3 has none"),
        (ss.Policy.from_levels, (1, -2, 3), "stage 2's level, -2, is negative"),
        (ss.Policy.from_multipliers, (1, math.nan, 0), "stage 2's multiplier"),
        (ss.Policy.from_safety_stocks, (-700, 0, 0), "stage 1's .* raise it by at least 100"),
    ],
)
def test_a_bad_policy_is_refused(build, values, message):
    with pytest.raises(ValueError, match=message):
        build(LINE, values)


@pytest.mark.parametrize("method", [ss.evaluate, ss.simulate])
def test_a_policy_must_fit_the_line(method):
    other = ss.Line((1,), (1,), (1,), ss.Poisson(2), 9)
    with pytest.raises(ValueError, match="stage 2 has none"):
        method(LINE, ss.heuristic(other))
    with pytest.raises(ValueError, match="not a policy"):
        method(LINE, (1, 2, 3))


def test_tables_show_the_numbers_and_escape_names():
    line = LINE.replace(names=("<b>", "b", "c"))
    policy = ss.heuristic(line, step=0.01)
    assert "&lt;b&gt;" in line._repr_html_()
    assert "<td>2.06</td>" in policy._repr_html_()
    assert "Cost 560" in ss.evaluate(line, policy)._repr_html_()
    assert "±" in ss.simulate(line, policy, 80, 3)._repr_html_()


@pytest.mark.parametrize("judge", [ss.evaluate, ss.simulate, lambda *both: ss.replay(*both, [1])])
def test_a_line_and_a_policy_the_wrong_way_round_are_refused(judge):
    line = ss.paper.problems()[1]
    with pytest.raises(ValueError, match="give the line first"):
        judge(ss.heuristic(line), line)


def test_holding_costs_in_process_order_get_a_warning():
    with pytest.warns(ss.ModelWarning, match="start at the finished product"):
        ss.optimize(ss.paper.problems()[1].replace(holding_costs=(0.24, 0.4, 1)))


def test_results_call_the_end_item_alike_when_two_stages_share_a_name():
    line = ss.Line((1, 2), (1, 1), (1, 0.4), ss.Normal(200, 30), 0.01, names=("Cut", "Cut"))
    with pytest.warns(ss.ModelWarning, match="cheapest to hold nothing"):
        policy = ss.optimize(line)
    run = ss.simulate(line, policy, 20, 2)
    assert list(run.fill_rates) == list(run.fill_rate_stderrs) == list(line.network.customers)
