"""Plans for demand with a season, a trend, a launch, an end, gaps, or a forecast from elsewhere."""

import json

import numpy as np
import pytest

import serialss as ss
from serialss.planning import plan
from serialss.planning.reading import History, Series

LINE = ss.Line((1, 2, 2), (1, 1, 1), (1.0, 0.4, 0.24), ss.Normal(200, 30))
HORIZONS = np.array(LINE.horizons)
YEAR = np.array([60, 55, 70, 80, 90, 100, 110, 100, 90, 110, 220, 320.0])


def rng(seed=0):
    return np.random.default_rng(seed)


def noisy(means, seed=0, share=0.06):
    return means * rng(seed).gamma(share**-2, share**2, np.shape(means))


def series(values, start=0, **fields):
    labels = tuple(map(str, range(start, start + len(values))))
    return Series(np.array(values, float), labels, start=start, **fields)


def file(products, line=LINE, period="month", **options):
    named = {str(k): v if isinstance(v, Series) else series(v) for k, v in products.items()}
    asked = {"fill_rate": 0.98, "compare": False, "jobs": 1} | options
    result = plan(line, History(named, {}, period, ()), **asked)
    assert not result.failures
    json.dumps(result.to_dict(), allow_nan=False)
    return result


def one(values, **options):
    return file({"A": values}, **options)["A"]


def said(product, opening):
    return any(note.startswith(opening) for note in product.notes)


@pytest.mark.parametrize("period", ["month", None])
def test_a_season_is_found_and_the_coming_levels_follow_it(period):
    product = one(noisy(np.tile(YEAR, 5)), period=period)
    entry = product.to_dict()
    assert (product.forecast, entry["forecast"]["season"]) == ("adaptive", 12)
    assert entry["forecast"]["coming"] == pytest.approx(YEAR, rel=0.12)
    assert entry["coming_levels"][0] == list(product.levels)
    expected = np.convolve(entry["forecast"]["coming"], [1, 1], "valid")
    assert np.array(entry["coming_levels"])[:-1, 0] / expected == pytest.approx(1.08, abs=0.08)


def test_a_season_of_an_unusual_length_is_followed_if_it_is_named():
    sales = noisy(np.tile(YEAR[3:], 8))
    named, unnamed, denied = (one(sales, season=n, holdout=0.25) for n in (9, None, 1))
    assert (named.sizing.season, denied.sizing.season) == (9, None)
    assert named.backtest.holding_cost < unnamed.backtest.holding_cost / 2


@pytest.mark.parametrize(
    "options", [{"season": 0}, {"season": 2.5}, {"season": 4, "forecast": "none"}]
)
def test_a_season_that_cannot_be_followed_is_refused(options):
    with pytest.raises(ValueError, match="season"):
        one(np.tile(YEAR, 3), **options)


def test_independent_demand_is_seldom_given_a_season_and_its_forecast_stays_near_its_mean():
    result = file(dict(enumerate(rng().poisson(6, (30, 78)))), period="week")
    gaps = [each.expected_demand / each.history.values.mean() - 1 for each in result]
    assert sum(abs(gap) < 0.02 for gap in gaps) >= 25
    assert sum(bool(each.sizing.season) for each in result) <= 2


def test_a_blend_that_has_come_to_the_mean_is_named_none_and_has_its_levels():
    sales = np.tile([90.0, 110, 95, 105, 100], 12)
    blend, fixed = one(sales, season=1), one(sales, forecast="none")
    assert (blend.forecast, one(sales, forecast="adaptive").forecast) == ("none", "adaptive")
    assert blend.levels == pytest.approx(fixed.levels, abs=2)


def test_a_trend_is_carried_forward():
    sales = noisy(100 + 4.0 * np.arange(60), share=0.02)
    assert one(sales).outlook[-1, 2] == pytest.approx((100 + 4 * np.arange(60, 65)).sum(), rel=0.03)


def test_errors_that_accumulate_give_the_longer_horizons_more_than_the_square_root_rule():
    shocks = rng().normal(0, 10, 200)
    wandering, level = (one(500 + v, forecast="adaptive") for v in (shocks.cumsum(), shocks))
    per_root = [each.sizing.spreads[-1] / np.sqrt(HORIZONS) for each in (wandering, level)]
    assert per_root[0][2] > 1.4 * per_root[0][0]
    assert per_root[1][2] < 1.2 * per_root[1][0]


def test_a_young_product_borrows_the_season_that_it_shares_and_an_unseasonal_one_does_not():
    old = {k: noisy(np.tile(YEAR, 4)[:46] * (k + 1), seed=k) for k in range(6)}
    young = series(noisy(YEAR[:10] / 2, seed=7), start=36)
    flat = series(noisy(np.full(16, 50.0), seed=8), start=30)
    result = file(old | {"young": young, "flat": flat})
    assert result["young"].sizing.borrowed
    assert result["young"].outlook[-1, 0] == pytest.approx(YEAR[10:].sum() / 2, rel=0.2)
    assert result["flat"].outlook[-1, 0] == pytest.approx(100, rel=0.15)


@pytest.mark.parametrize("months", [1, 2, 3])
def test_a_product_launched_into_the_files_peak_is_not_expected_to_stay_there(months):
    old = {k: noisy(np.tile(YEAR, 5) * (k + 1), seed=k) for k in range(10)}
    new = file(old | {"new": series(YEAR[-months:], start=60 - months)})["new"]
    assert new.sizing.borrowed and said(new, "New product")
    assert new.outlook[-1, 0] == pytest.approx(YEAR[:2].sum(), rel=0.4)


def test_two_periods_are_too_few_with_hardly_any_others_to_go_by():
    sales = {"old": noisy(np.full(40, 100.0)), "new": [90, 110]}
    assert "3 is the least" in plan(LINE, sales, fill_rate=0.98).failures["new"]


@pytest.mark.parametrize(("season", "why"), [(7, "does not bear it out"), (100, "is too short")])
def test_a_named_season_that_is_not_followed_gets_a_note_and_the_true_one_is_offered(season, why):
    product = one(noisy(np.tile(YEAR, 6)), season=season)
    assert product.sizing.season is None
    assert said(product, f"The season of {season} periods is not followed: the history {why}")
    assert any(doubt.endswith("--season 12.") for doubt in product.doubts)


def test_zeros_before_a_launch_are_not_history():
    sales = noisy(np.full(30, 100.0))
    late, plain = one(np.append(np.zeros(24), sales)), one(sales, forecast="adaptive")
    assert late.levels == pytest.approx(plain.levels)


def test_a_slow_movers_first_zeros_are_history():
    sales = np.isin(np.arange(80), [7, 10, 21, 26, 40, 43, 52, 65, 71, 76])
    assert one(sales).expected_demand == pytest.approx(1 / 8)


def test_a_new_product_borrows_its_spread():
    def cover(share):
        old = {k: noisy(np.full(40, 100.0), k, share) for k in range(6)}
        new = file(old | {"new": series([100, 101, 99], start=37)})["new"]
        assert said(new, "New product") and new.doubts
        return new.levels[0] - 200

    assert cover(0.4) > 5 * cover(0.05) > 0


@pytest.mark.parametrize("months", [1, 2, 4, 8])
@pytest.mark.parametrize("before", [0.3, 10])
def test_a_leap_from_almost_nothing_is_not_expected_again_in_proportion(before, months):
    sales = np.append(rng().poisson(before, 40), noisy(np.full(months, 1000.0)))
    product = one(sales, forecast="adaptive")
    assert product.outlook[-1, -1] < product.levels[-1] < 5 * 1000 * HORIZONS[-1]


def test_a_product_that_has_stopped_gets_no_stock_and_a_note():
    sales = np.append(noisy(np.full(40, 90.0)).round(), np.zeros(9))
    stopped = one(sales, compare=True)
    assert stopped.levels == (0, 0, 0) and not stopped.sizing.coming.any()
    assert not stopped.sizing.spreads[-1].any()
    assert said(stopped, "Stopped: no sale in the last 9 months")
    assert said(one(sales, forecast="none"), "Stopped")


@pytest.mark.parametrize(
    "sales",
    [np.tile([0] * 5 + [80] * 4 + [0] * 3, 4)[:-7], [*np.tile([1] + [0] * 7, 6), 0, 0, 0, 0]],
    ids=["out of season", "slow"],
)
def test_a_usual_pause_is_not_an_end(sales):
    product = one(sales)
    assert product.levels[0] > 0 and not said(product, "Stopped")


def test_a_product_that_comes_back_is_stocked_again():
    sales = np.concatenate([np.full(28, 50), np.zeros(12), np.full(20, 50)])
    replay = one(sales, holdout=1 / 3).backtest
    assert not replay.levels[0].any() and replay.short[:2].any()
    assert not replay.short[-8:].any()


def test_a_fading_slow_mover_keeps_a_count_model_at_its_present_rate():
    rates = 9 * 0.97 ** np.arange(80)
    product = one(rng().poisson(rates))
    assert product.model in ("poisson", "negative-binomial")
    assert product.expected_demand == pytest.approx(rates[-1], abs=0.6)
    assert product.levels[0] <= 8


@pytest.mark.parametrize("forecast", ["auto", "none", "smoothing", "adaptive", "yours"])
def test_unknown_periods_are_skipped_by_every_forecast_and_by_the_backtest(forecast):
    sales = noisy(np.full(120, 100.0), share=0.15)
    gaps = np.where(np.isin(np.arange(120), [0, 30, 31, 32, 60, 89, 100, 101, 119]), np.nan, sales)
    column = np.full(125, 100.0) if forecast == "yours" else None
    full, part = (
        one(series(v, forecast=column), forecast=forecast, holdout=0.25) for v in (sales, gaps)
    )
    assert part.levels == pytest.approx(full.levels, rel=0.04)
    assert part.backtest.demand.sum() == pytest.approx(np.nansum(gaps[90:]))
    assert part.backtest.holding_cost == pytest.approx(full.backtest.holding_cost, rel=0.25)


def test_unknown_periods_leave_a_season_in_its_place():
    sales = noisy(np.tile(YEAR, 5))
    sales[[14, 15, 16, 35, 50]] = np.nan
    assert one(sales).sizing.path == pytest.approx(YEAR, rel=0.15)


def test_a_forecast_of_the_future_alone_is_followed_with_our_own_errors():
    sales = noisy(np.full(48, 100.0), share=0.2)
    product = one(series(sales, forecast=np.append(np.full(48, np.nan), np.full(6, 400.0))))
    assert product.outlook[-1] == pytest.approx(400 * HORIZONS)
    assert product.safety_stocks[0] > one(sales).safety_stocks[0]
    assert said(product, "Your forecast has no record")


def test_a_table_of_forecasts_is_judged_by_horizon():
    """Its first two figures are nearly right, and the later ones are wild."""
    means = noisy(np.full(105, 100.0), share=0.3)
    truth = np.lib.stride_tricks.sliding_window_view(means, 5)
    table = truth + rng(1).normal(0, [2, 2, 20, 20, 20], truth.shape)
    product = one(series(means[:100], ahead=table))
    assert product.forecast == "yours"
    assert product.outlook[-1] == pytest.approx(table[-1].cumsum()[HORIZONS - 1])
    assert product.sizing.spreads[-1] == pytest.approx(np.sqrt([8, 808, 1208]), rel=0.4)


def test_a_table_with_no_coming_figures_lends_its_small_errors_to_no_other_forecast():
    sales = noisy(np.full(60, 100.0), share=0.3)
    exact = np.lib.stride_tricks.sliding_window_view(np.append(sales, [np.nan] * 5), 5)
    product = one(series(sales, ahead=exact))
    assert product.levels == one(sales).levels
    assert said(product, "Your forecast was not used")
    with pytest.raises(ValueError, match="--forecast-file"):
        one(series(sales, ahead=exact), forecast="yours")


def test_a_yearly_peak_in_daily_sales_is_a_reason_for_doubt():
    days = np.arange(2 * 364)
    product = one(noisy(100.0 + 300 * (days % 364 > 335)), period="day")
    assert any(doubt.startswith("Yearly season") for doubt in product.doubts)


def surprising(count=24, periods=60):
    """Demand whose spread keeps growing, so that its past errors always understate the next."""
    spread = 0.03 * 1.045 ** np.arange(periods)
    trend = 100 + 2.0 * np.arange(periods)
    return {k: trend * np.exp(rng(k).normal(0, spread)) for k in range(count)}


def test_a_promise_that_the_past_shows_broken_is_corrected_and_one_that_was_kept_is_not():
    sales = surprising()
    broken = file(sales)
    assert broken["0"].sizing.factor > 1
    assert any(f"{broken['0'].sizing.factor - 1:.0%} wider" in note for note in broken.notes)
    calming = file({k: values[::-1] for k, values in sales.items()})
    assert calming["0"].sizing.factor == 1
    assert not any(note.startswith("Calibrated") for note in calming.notes)


def test_later_demand_of_any_product_changes_no_earlier_decision():
    """The products start on different days, so each one's holdout does too."""
    starts = dict(enumerate([0] * 8 + [9, 9, 21, 21, 33, 45]))
    sales = {k: v * np.tile(YEAR, 5) / 100 for k, v in surprising(len(starts)).items()}
    for k in (1, 2, 3):  # Leaps in the fitted part, so that the calibration has work to do.
        sales[k][34:] *= 2
    sales[0][:44] = 0

    def planned(day):
        later = np.arange(60) >= day
        changed = {k: np.where(later, 3 * v[::-1] + 1, v) for k, v in sales.items()}
        return file({k: series(changed[k][s:], s) for k, s in starts.items()}, holdout=1 / 3)

    before = planned(60)
    assert any(each.sizing.borrowed for each in before)
    assert any(each.sizing.factor > 1 for each in before)
    for day in (40, 47):
        for old, new, start in zip(before, planned(day), starts.values(), strict=True):
            decided = day - start - old.backtest.start + 1
            if decided > 0:
                assert (old.levels, old.notes) == (new.levels, new.notes)
                assert (old.backtest.levels[:decided] == new.backtest.levels[:decided]).all()
                assert (old.backtest.levels[decided:] != new.backtest.levels[decided:]).any()


def test_the_range_holds_about_nine_times_in_ten_and_the_promise_on_average():
    means = np.tile(YEAR, 8) * 1.005 ** np.arange(96)
    result = file({k: noisy(means, k, 0.2) for k in range(80)}, holdout=1 / 3)
    inside = [p.fill_rate_range[0] <= p.backtest.fill_rate <= p.fill_rate_range[1] for p in result]
    assert 0.85 <= np.mean(inside) < 1
    assert result.to_dict()["backtest"]["fill_rate"] == pytest.approx(0.98, abs=0.01)


TREE = ss.Line.from_stages(
    [ss.Stage(1, 1, 1.0), ss.Stage(1, 1, 0.3), ss.Stage(2, 3, 0.2, feeds=1)], ss.Normal(1, 0)
)


@pytest.mark.parametrize("line", [LINE, TREE], ids=["chain", "tree"])
@pytest.mark.parametrize("forecast", ["smoothing", "adaptive"])
def test_no_safety_stock_is_negative_for_an_erp_system(line, forecast):
    sales = noisy(np.tile(YEAR, 5) if forecast == "adaptive" else np.full(60, 90.0)).round()
    options = {"line": line, "forecast": forecast, "holdout": 0.2, "fill_rate": 0.9}
    sizing = one(sales, erp=True, **options).sizing
    assert line.increments(sizing.rows - sizing.outlook).min() >= -1e-9
    # A tree's fill rate is simulated.
    assert sizing.performance.fill_rate >= 0.9 - getattr(sizing.performance, "fill_rate_stderr", 0)
    assert sizing.backtest.fill_rate >= sizing.fill_range[0]
    if line.is_chain:
        assert min(one(sales, **options).safety_stocks) < 0


def test_a_line_with_a_capacity_builds_ahead_of_a_peak_that_exceeds_it():
    line = LINE.replace(demand=ss.Normal(1, 0)).with_stage(3, capacity=290)
    product = one(noisy(np.tile(YEAR, 8)), line=line, holdout=0.375)
    assert product.backtest.fill_rate > 0.95
    assert any(doubt.startswith("Over capacity") for doubt in product.doubts)
