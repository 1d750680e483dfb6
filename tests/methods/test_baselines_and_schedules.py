from itertools import product

import numpy as np
import pytest
from scipy import stats

import serialss as ss
from serialss.methods.schedules import cycle_stock_cost

LINE = ss.paper.problems()[3]
SETUPS = (200, 400, 800)


def test_the_rule_of_thumb_protects_each_stage_alone():
    assert ss.rule_of_thumb(LINE, z=2).safety_stocks == pytest.approx(60 * np.sqrt([3, 5, 5]))
    assert ss.rule_of_thumb(LINE).multipliers[0] == pytest.approx(ss.heuristic(LINE).multipliers[0])


def test_shang_and_song_averages_two_newsvendors():
    line = ss.Line((1, 1, 1), (0, 1, 2), (7, 4, 2), ss.Normal(5, 1), backorder_cost=37.12)
    b, newsvendor = 37.12, stats.norm([5, 10, 20], np.sqrt([1, 2, 4])).ppf
    supplier = b + np.array([4, 2, 0])
    expected = (
        newsvendor(supplier / (b + 7)) + newsvendor(supplier / (b + np.array([7, 4, 2])))
    ) / 2
    assert ss.shang_song(line).levels == pytest.approx(expected)


def test_shang_and_song_refuses_production_cycles():
    with pytest.raises(ValueError, match="stage 1's interval is 2"):
        ss.shang_song(LINE)


def setup_cost(intervals):
    return sum(np.divide(SETUPS, intervals))


def nested(choices):
    return [t for t in product(choices, repeat=3) if t[1] % t[0] == 0 and t[2] % t[1] == 0]


def test_the_best_cycles_are_the_best_of_all_nested_schedules():
    def total(intervals):
        line = LINE.replace(intervals=intervals)
        return setup_cost(intervals) + ss.evaluate(line, ss.optimize(line)).cost

    choice = ss.choose_cycles(LINE, SETUPS, max_interval=9)
    schedules = nested(range(1, 10))
    assert len(choice.candidates) == len(schedules)
    assert choice.best.intervals == min(schedules, key=total)
    assert choice.best.cost == pytest.approx(total(choice.best.intervals))


@pytest.mark.parametrize("holding", [(1, 0.4, 0.24), (1, 0.9, 0.1), (0.5, 1, 0.7)])
def test_the_power_of_two_schedule_is_the_best_under_constant_demand(holding):
    constant = LINE.replace(holding_costs=holding, demand=ss.Normal(200, 0))

    def total(intervals):
        line = constant.replace(intervals=intervals)
        cost = ss.evaluate(line, ss.heuristic(line)).cost
        assert cost == pytest.approx(cycle_stock_cost(line))
        return setup_cost(intervals) + cost

    classic = ss.choose_cycles(constant, SETUPS).power_of_two
    assert classic.cost == pytest.approx(min(map(total, nested([1, 2, 4, 8, 16, 32]))))


def test_choosing_cycles_refuses_bad_setups_and_endless_searches():
    with pytest.raises(ValueError, match="stage 2's setup cost"):
        ss.choose_cycles(LINE, (1, -1, 1))
    with pytest.raises(ValueError, match="smaller max_interval"):
        ss.choose_cycles(LINE, SETUPS, max_interval=5000)
