"""Levels follow their forecasts by one rule, on a line and in a family."""

import numpy as np
import pytest

import serialss as ss
from serialss.planning import Series, plan
from serialss.planning.family.following import raised

LINE = ss.Line((1, 2, 2), (1, 1, 1), (1, 0.4, 0.24), ss.Normal(100, 15))
RISING = list(np.random.default_rng(0).normal(50 + 2 * np.arange(40), 6).round())


@pytest.mark.parametrize("forecast", ["none", "smoothing", "adaptive"])
def test_a_line_and_its_network_get_the_same_plan(forecast):
    options = {"fill_rate": 0.97, "forecast": forecast, "compare": False}
    [line], [network] = (plan(x, {"Stage 1": RISING}, **options) for x in (LINE, LINE.network))
    assert isinstance(line.line, ss.Line) and isinstance(network.line, ss.Network)
    assert np.array_equal(line.coming_levels, network.coming_levels)
    assert line.sizing.levels.tolist() == list(line.levels)
    for each in (line, network):
        assert ss.evaluate(each.line, each.policy).fill_rate == pytest.approx(each.fill_rate)


def motors(capacity, peaks):
    """The shared motor's next level, if each product's forecast doubles in its own two periods."""
    stages = [ss.Stage(1, 1, 1, name=name, uses={"Motor": 1}) for name in "AB"]
    stages.append(ss.Stage(1, 1, 0.5, name="Motor", capacity=capacity))
    network = ss.Network(stages, {name: ss.Customers(ss.Normal(100, 1)) for name in "AB"})
    sales, labels = np.tile([99.0, 101.0], 15), tuple(map(str, range(30)))
    histories = {}
    for name, peak in zip("AB", peaks, strict=True):
        forecast = np.full(50, 100.0)
        forecast[30 + peak : 32 + peak] = 200
        histories[name] = Series(sales, labels, forecast)
    result = plan(network, histories, fill_rate=0.95, forecast="yours", compare=False)
    return result["A"].levels[1], [doubt for doubt in result["A"].doubts if "capacity" in doubt]


def test_a_family_builds_ahead_only_of_what_its_products_need_together():
    # The level covers periods 0 to 2. Periods 3 and 4 then need 400 each, which is 2 × 80 too many.
    (together, doubts), (in_turn, none) = motors(320, (3, 3)), motors(320, (3, 7))
    assert together - in_turn == pytest.approx(160, abs=2)
    assert "125% of what Motor can make" in doubts[0] and not none


@pytest.mark.parametrize("lack", 10.0 ** np.arange(-12, 1))
def test_a_level_in_large_sets_rises_by_a_whole_one_or_not_at_all(lack):
    levels = raised(LINE.network, np.zeros(3), np.array([0, 0, lack]), np.array([1, 1, 5e5]))
    assert levels.tolist() == [0, 0, 5e5 if lack >= 1e-3 else 0]
