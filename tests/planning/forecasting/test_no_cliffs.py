"""Seeded properties: a plan responds smoothly to its history, its unit and the other products."""

from itertools import pairwise

import numpy as np
import pytest

from serialss.planning import forecasting
from tests.planning.forecasting.test_moving_demand import YEAR, file, one, rng, said, series

TIME = np.arange(60)
KINDS = {
    "steady": lambda r: r.normal(100, 12, 60),
    "drifting": lambda r: 200 + r.normal(0, 4, 60).cumsum() + r.normal(0, 12, 60),
    "seasonal": lambda r: np.tile(YEAR, 5) * r.gamma(30, 1 / 30, 60),
    "lumpy": lambda r: (r.random(60) < 0.3) * r.gamma(2, 50, 60),
    "launched": lambda r: (TIME > 35) * r.gamma(10, 10, 60),
    "paused": lambda r: (TIME < 55) * r.normal(100, 12, 60),
}
SETTINGS, HORIZONS = forecasting.Settings(period="month"), np.array([2.0, 5.0])


def view(values, peers=None, **options):
    return forecasting.foresee(series(values), SETTINGS, peers or forecasting.Peers(), 5, **options)


def cover(values):
    """The demand expected, and two s.d.s: levels move as this does, and it needs no solver."""
    means, sds = view(values).coming(HORIZONS, 1)
    return (means + 2 * sds)[0]


@pytest.mark.parametrize(
    ("first", "last"),
    list(pairwise(["paused", "steady", "drifting", "seasonal", "lumpy", "steady"])),
)
def test_no_step_on_the_way_from_one_kind_of_history_to_another_is_a_leap(first, last):
    """Each step changes every period by a sixtieth of the difference, across every threshold."""
    a, b = KINDS[first](rng(1)), KINDS[last](rng(2))
    covers = np.array([cover(a + share * (b - a)) for share in np.linspace(0, 1, 61)])
    assert (np.abs(np.diff(covers, axis=0)) < 0.2 * covers.max(axis=0)).all()


@pytest.mark.parametrize("kind", KINDS)
def test_a_unit_more_in_any_period_changes_little(kind):
    sales = KINDS[kind](rng(3))
    before = cover(sales)
    for period in (0, 20, 35, 50, 57, 59):
        assert cover(sales + (period == TIME)) == pytest.approx(before, rel=0.1)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("kind", KINDS)
def test_a_unit_of_measure_changes_nothing_but_rounding(kind):
    sales = KINDS[kind](rng(4))
    assert 1e3 * cover(sales / 1e3) == pytest.approx(cover(sales), rel=1e-6)
    assert cover(sales * 1e9) / 1e9 == pytest.approx(cover(sales), rel=1e-4)
    dozens = (sales / 12).round()
    # The shelf and the total: between them, whole numbers may trade one stage against another.
    coarse, fine = (np.array(one(dozens * size).levels[::2]) / size for size in (1, 1200))
    assert coarse == pytest.approx(fine, abs=2, rel=0.03)


def test_a_pause_lowers_the_levels_gradually_widens_the_range_and_is_named():
    year = rng().normal(100, 10, 52).round()
    plans = {k: one(np.append(year, np.zeros(k)), period="week") for k in (0, 3, 4, 5, 8, 12)}
    levels = np.array([each.levels[0] for each in plans.values()])
    assert (levels[1:4] > 0.65 * levels[:3]).all() and (levels[1:] < 1.05 * levels[:-1]).all()
    assert levels[-1] == 0 and not plans[0].doubts
    for weeks in (3, 4, 5, 8):
        assert plans[weeks].doubts[0].startswith(f"Paused: no sale in the last {weeks} weeks")
        assert plans[weeks].fill_rate_range[0] < 0.6


def test_four_high_periods_move_a_long_steady_forecast_and_one_does_not():
    years = rng().normal(60, 10, 104)
    assert view(np.append(years, [90] * 4)).path[0] > 68
    assert view(np.append(years, [60, 60, 60, 90])).path[0] < 63


def test_one_huge_order_is_neither_a_launch_nor_the_start_of_a_pause():
    sales = np.where(TIME == 45, 1e6, rng().normal(100, 10, 60))
    assert [doubt[:10] for doubt in view(sales).doubts(5)] == ["One period"]


def test_a_single_sale_is_a_reason_for_doubt_and_gets_cover_for_a_repeat():
    product = one(1000.0 * (np.arange(104) == 50), period="week")
    assert said(product, "One period, 50,")
    assert 1000 <= product.levels[0] < 1200


def test_a_slow_mover_keeps_its_stock_through_a_pause_that_chance_gives_once_in_fifty():
    sales = np.append(np.tile([0.0, 1, 0], 10), np.zeros(9))
    assert view(sales).basis.selling[-1] == 1


def first_sale(sizes):
    """What a product that has never sold is ready for, beside launches of these `sizes`."""
    launched = [series((TIME > 35) * size) for size in sizes]
    products = [series(np.zeros(60)), series(np.full(60, 100.0)), *launched]
    return forecasting.survey(products, SETTINGS)[0][0].first_sale


@pytest.mark.parametrize("launches", [0, 1, 2, 3, 4, 12])
def test_one_wild_launch_changes_little_for_a_product_that_has_yet_to_sell(launches):
    sizes = rng().normal(100, 12, launches).round()
    assert first_sale([*sizes, 1e5]) == pytest.approx(first_sale(sizes), rel=0.01)


def test_a_first_sale_is_expected_to_be_like_most_launches_in_any_unit():
    sizes = np.array([3, 80, 95, 100, 110, 120, 4000, 90000])
    assert first_sale(sizes) == pytest.approx(100, abs=5)
    assert first_sale(sizes / 7) == pytest.approx(first_sale(sizes) / 7, rel=0.01)


def test_a_short_history_widens_the_errors_for_a_high_fill_rate_alone():
    sales = rng().normal(100, 12, 120)

    def widening(periods, fill_rate, family=1):
        plain, asked = (
            view(sales[:periods]),
            view(sales[:periods], fill_rate=fill_rate, family=family),
        )
        return asked.coming(HORIZONS, 1)[1] / plain.coming(HORIZONS, 1)[1]

    assert widening(20, 0.98) == pytest.approx(1.15)
    assert widening(120, 0.98) == pytest.approx(1.025)
    assert widening(20, 0.98, family=5) == pytest.approx(1.03)
    assert widening(20, 0.85) == pytest.approx(1)


@pytest.mark.parametrize("others", [1, 4, 15])
@pytest.mark.parametrize(
    "wild",
    [100 + 400.0 * (TIME > 50), 10 + 5000.0 * (TIME % 12 == 3), 1e6 * (TIME == 55)],
    ids=["step", "season", "spike"],
)
def test_one_wild_product_changes_the_others_little(others, wild):
    calm = [series(rng(k).normal(100, 12, 60)) for k in range(others)]
    spreads = []
    for products in (calm, [*calm, series(wild)]):
        peers = forecasting.survey(products, SETTINGS)[0][0]
        spreads.append(view(calm[0].values, peers, fill_rate=0.98).coming(HORIZONS, 1))
    assert np.ravel(spreads[1]) == pytest.approx(np.ravel(spreads[0]), rel=0.04)


def test_the_range_holds_about_nine_times_in_ten_on_steady_demand():
    result = file(dict(enumerate(rng(5).normal(200, 30, (70, 104)))), period="week", holdout=1 / 3)
    inside = [p.fill_rate_range[0] <= p.backtest.fill_rate <= p.fill_rate_range[1] for p in result]
    assert 0.85 <= np.mean(inside) < 1


@pytest.mark.parametrize("shared", [0.0, 0.6])
def test_the_correlation_of_errors_is_that_of_the_demands(shared):
    noise = rng(6).normal(0, 10, (6, 150))
    views = [view(100 + shared**0.5 * noise[0] + (1 - shared) ** 0.5 * own) for own in noise[1:]]
    found = forecasting.correlations(views, 2)
    assert found[np.triu_indices(5, 1)].mean() == pytest.approx(shared, abs=0.1)
    assert found.diagonal() == pytest.approx(1) and np.linalg.eigvalsh(found).min() > -1e-9
