"""Products that share parts: one stock for each, and what comes out."""

import csv
import json
from dataclasses import replace
from io import StringIO

import numpy as np
import pandas as pd
import pytest

import serialss as ss
from serialss.planning import History, InputError, Series, check, plan
from serialss.planning.backtest import replay
from serialss.planning.changes import read_saved
from serialss.planning.family import copula
from serialss.planning.outputs import sentences, text
from serialss.planning.surplus import past_surplus

HEADER = "Parent,Item,Qty per,Lead time (weeks),Standard cost,Safety stock,On hand\n"
MOTORS = HEADER + "".join(f",{p},1,1,100,60,0\n{p},MOTOR,1,6,40,400,400\n" for p in "ABC")
ASKED = {"fill_rate": 0.98, "carrying_rate": 0.25, "forecast": "none", "compare": False}


def weekly(failures=(), **sales):
    days = tuple(str(day.date()) for day in pd.date_range("2024-01-01", periods=200, freq="7D"))
    series = {
        name: Series(np.round(values), days[: len(values)], start=0, period="week")
        for name, values in sales.items()
    }
    return History(series, dict(failures), "week", ())


def steady(names, weeks=120, shared=0.0):
    rng = np.random.default_rng(5)
    market = rng.normal(0, 25, weeks) * shared**0.5
    return {n: 100 + market + rng.normal(0, 25, weeks) * (1 - shared) ** 0.5 for n in names}


def planned(bill, history, **options):
    return plan(StringIO(bill), history, **ASKED | options)


def item(result, number):
    (found,) = (each for each in result.items if each.item == number)
    return found


def holding(result):
    return sum(each.holding_cost for each in result)


@pytest.fixture(scope="module")
def motors():
    return planned(MOTORS, weekly(**steady("ABC")), compare=True)


def test_a_shared_part_has_one_stock_and_its_cost_is_divided(motors):
    assert [each["item"] for each in motors.to_dict()["items"]] == ["A", "MOTOR", "B", "C"]
    assert list(motors.to_frame()["item"]) == ["A", "MOTOR", "B", "C"]
    assert {each.levels[1] for each in motors} == {item(motors, "MOTOR").level}
    whole = ss.simulate(motors["A"].line, motors["A"].policy, 4000, 20, seed=3)
    assert holding(motors) == pytest.approx(whole.holding_cost, rel=0.03)
    assert list(whole.fill_rates.values()) == pytest.approx([0.98] * 3, abs=0.005)


def test_todays_safety_stock_counts_once(motors):
    network = motors["A"].line
    today = ss.Policy.from_safety_stocks(network, {"A": 60, "B": 60, "C": 60, "MOTOR": 400})
    cost = ss.simulate(network, today, 4000, 20, seed=3).holding_cost
    theirs = [each.alternatives["yours"] for each in motors]
    assert sum(each.holding_cost for each in theirs) == pytest.approx(cost, rel=0.02)
    assert sum(each.stock_value for each in theirs) == pytest.approx(cost * 52 / 0.25, rel=0.02)
    assert 0 <= sum(each.saving_at_equal_service for each in theirs) < 0.3 * cost


def test_start_now_spends_no_unit_twice(motors):
    assert 397 <= sum(each.start_now[0] for each in motors) <= 400
    assert {each.starts[0].short_of for each in motors} == {("MOTOR",)}


def test_one_products_surplus_does_not_stop_a_part_that_another_needs():
    bill = HEADER + ",A,1,1,100,0,{}\nA,MOTOR,1,6,40,0,0\n,B,1,1,100,0,0\nB,MOTOR,1,6,40,0,0\n"
    result = planned(bill.format(50_000), weekly(**steady("AB")))
    motor = item(result, "MOTOR")
    assert item(result, "A").start.quantity == 0
    assert motor.start.quantity == pytest.approx(motor.level / 2, rel=0.05)


def two_on_a_motor():
    stages = [ss.Stage(1, 1, 1.0, name=name, uses={"motor": 2}) for name in "AB"]
    stages += [ss.Stage(1, 1, 0.2, name="motor", uses={"wire": 3})]
    stages += [ss.Stage(1, 1, 0.01, name="wire")]
    return ss.Network(stages, dict.fromkeys("AB", ss.Customers(ss.Normal(10, 0))))


@pytest.mark.parametrize(("held", "stranded"), [(0, 0), (25, 0), (35, 0), (135, 200)])
def test_only_a_surplus_beyond_its_own_share_of_a_part_is_stranded(held, stranded):
    levels, positions = np.array([25, 25, 140, 600.0]), np.array([held, 0, 2 * held, 6 * held])
    raised = past_surplus(two_on_a_motor(), levels, positions)
    assert raised - levels == pytest.approx([0, 0, stranded, 3 * stranded])


def test_a_backtest_supplies_one_product_after_anothers_level_has_fallen():
    network = two_on_a_motor()
    own = np.tile(network.covers + 5, (41, 1))
    own[:22, 0] += 1000
    levels, sales = network.cumulative(own), np.full((40, 2), 10.0)
    replays = replay(network, levels, sales, 20, [1, 1], np.full((2, 4), 0.5))
    assert replays[0].on_hand[-1, 0] > 500
    assert [each.fill_rate for each in replays] == pytest.approx([1, 1])


@pytest.mark.parametrize(
    ("saving", "words"),
    [(-2, "it costs 6 ("), (2, "it saves 6 ("), (-0.1, "costs the same"), (0.1, "costs the same")],
)
def test_a_loss_is_called_one_and_noise_is_not(motors, saving, words):
    assert all(each.alternatives["algorithm"].saving_stderr > 0 for each in motors)
    other = replace(
        motors["A"].alternatives["algorithm"], saving_at_equal_service=saving, saving_stderr=0.06
    )
    products = tuple(replace(each, alternatives={"algorithm": other}) for each in motors)
    assert words in sentences.totals(replace(motors, products=products))[-1]


def test_apart_holds_more_and_warns_that_it_counts_one_stock_for_each(motors):
    apart = planned(MOTORS, weekly(**steady("ABC")), apart=True)
    assert holding(apart) > 1.03 * holding(motors)
    assert "each was given the whole of its safety stock today and stock" in " ".join(apart.notes)
    assert item(apart, "MOTOR").level == sum(each.levels[1] for each in apart)


def test_errors_that_move_together_are_not_pooled_away(motors):
    together = planned(MOTORS, weekly(**steady("ABC", shared=0.9)))
    assert item(together, "MOTOR").safety_stock > 1.5 * item(motors, "MOTOR").safety_stock
    sales = np.column_stack(list(steady("ABC", weeks=60_000, shared=0.9).values())).clip(0)
    for column, product in zip(sales.T, together, strict=True):
        model = product.details["model"]
        column[:] = (model["mean"] + (column - 100) * model["sd"] / 25).clip(0)
    run = ss.simulate(together["A"].line, together["A"].policy, demands=sales[None])
    assert run.fill_rate == pytest.approx(0.98, abs=0.006)


def test_skewed_demands_get_the_correlation_that_was_asked_for():
    demands = [ss.Gamma(1, 3), ss.Poisson(0.2), ss.Normal(0, 0)]
    asked = np.array([[1, 0.5, 0], [0.5, 1, 0], [0, 0, 1]])
    paths = copula.correlated(demands, asked, 5).reshape(-1, 3)
    assert np.corrcoef(paths[:, :2].T)[0, 1] == pytest.approx(0.5, abs=0.04)
    assert paths.mean(axis=0) == pytest.approx([1, 0.2, 0], rel=0.03)


def test_levels_follow_each_forecast_and_the_backtest_replays_the_family():
    sales = steady("ABC")
    sales["A"] = sales["A"] + 4 * np.arange(120)
    result = planned(MOTORS, weekly(**sales), forecast="auto", holdout=1 / 3, today=True)
    before, now = item(result, "MOTOR"), item(result.today, "MOTOR")
    assert now.level - before.level == pytest.approx(8 * 4 * 40, rel=0.25)
    assert all(each.backtest.fill_rate > 0.94 for each in result)
    assert all(
        (p.backtest.on_hand[:, 1] == result["A"].backtest.on_hand[:, 1]).all() for p in result
    )
    assert before.start is None and now.start is not None
    shown = text.table(result)
    assert f"{now.level:,.0f}" in shown and f"{before.level:,.0f}" not in shown
    assert "planned from the sales before 2025-07-14" in shown


def test_a_product_launched_after_the_cut_is_replayed_with_its_family():
    history = weekly(**steady("ABC"))
    late = history.series["C"]
    history.series["C"] = replace(
        late, values=late.values[100:], labels=late.labels[100:], start=100
    )
    result = planned(MOTORS, history, forecast="auto", holdout=1 / 3)
    assert not result.failures
    assert result["C"].backtest.demand.tolist() == late.values[100:].tolist()
    assert result["C"].backtest.fill_rate < 0.9 and len(result["C"].outlook) == 21


def test_a_failed_product_takes_its_parts_figures_with_it(tmp_path):
    history = weekly({"C": "its sales are unreadable"}, **steady("AB"))
    result = planned(MOTORS, history, erp=True, compare=True)
    entry = result.to_dict()
    assert [row["item"] for row in entry["erp"]] == ["A", "B"]
    assert entry["products"][0]["levels"][1] is None and item(result, "MOTOR").level is None
    assert "yours" not in result["A"].alternatives
    assert any("MOTOR" in line and "without C" in line for line in text.remarks(result))


def test_a_shared_capacity_must_cover_all_its_products():
    bill = "Parent,Item,Lead time (weeks),Standard cost,Capacity per week\n"
    bill += ",A,1,100,\n,B,1,100,\nA,MOTOR,2,40,150\nB,MOTOR,2,40,150"
    with pytest.raises(InputError, match="MOTOR cannot keep up"):
        planned(bill, weekly(**steady("AB")))


def test_a_part_that_is_also_sold_has_one_row_for_both_uses():
    bill = HEADER + ",A,1,1,100,,\nA,TUBE,2,4,5,,\n,TUBE,1,4,5,,"
    result = planned(bill, weekly(**steady(["A", "TUBE"])), erp=True)
    assert sorted(result.erp_frame()["item"]) == ["A", "TUBE"]
    assert item(result, "TUBE").demand == pytest.approx(300, rel=0.05)
    assert item(result, "TUBE").level > 200 * 6 + 100 * 5
    assert min(each.fill_rate for each in result) > 0.975


def test_a_finer_step_does_not_make_the_same_line_dearer():
    def cost(days):
        bill = f"Parent,Item,Lead time (days),Standard cost\n,A,7,100\nA,MOTOR,{days},40"
        product = planned(bill, weekly(**steady("A")), holdout=0.3)["A"]
        return product.holding_cost, product.backtest.holding_cost

    assert cost(27) == pytest.approx(cost(28), rel=0.1)


def test_lead_times_go_back_as_they_were_given():
    bill = "Parent,Item,Lead time (days),Standard cost,Lot period (days),Safety stock\n"
    bill += ",A,4,100,30,10\nA,SUB,1,60,30,7"
    result = plan(StringIO(bill), mean=500, sd=90, period="month", erp=True, **ASKED)
    rows = result.to_dict()["erp"]
    assert [(r["lead_time_days"], r["lot_period_days"]) for r in rows] == [(4, 30), (1, 30)]
    assert rows[1]["change_worth"] == pytest.approx((rows[1]["safety_stock"] - 7) * 60)


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx", "plan.json"])
def test_every_kind_of_saved_plan_reads_back(motors, tmp_path, name):
    path = tmp_path / name
    if name.endswith("json"):
        path.write_text(json.dumps(motors.to_dict()))
    else:
        motors.save(path)
    saved = read_saved(path)
    stocks = {each.item: each.safety_stock for each in motors.items}
    assert {number: saved.safety_stock(number) for number in saved.rows} == pytest.approx(stocks)


def test_a_months_more_sales_leave_the_last_plans_figures(motors):
    later = {k: np.append(v, [90, 112, 97, 101]) for k, v in steady("ABC").items()}
    result = planned(MOTORS, weekly(**later), since=motors)
    assert result.changes == ()
    assert "4 stay as they were" in text.table(result)
    assert min(each.fill_rate for each in result) >= 0.9785


def test_a_change_that_matters_is_listed_with_its_cause(motors):
    slower = MOTORS.replace(",6,40", ",26,40")
    result = planned(slower, weekly(**steady("ABC")), since=motors)
    (change,) = (each for each in result.changes if each.item == "MOTOR")
    assert change.now > change.before and change.cause == "lead time 6 to 26"
    assert min(each.fill_rate for each in result) >= 0.9785


def test_what_is_not_a_plan_of_these_items_is_refused(motors, tmp_path):
    (tmp_path / "other.csv").write_text("date,quantity\n2024-01-01,5\n")
    line = ss.Line((1,), (1,), (1,), ss.Normal(9, 1))
    with pytest.raises(InputError, match="is not a saved plan"):
        plan(line, fill_rate=0.9, since=tmp_path / "other.csv")
    with pytest.raises(InputError, match="has none of this plan's items"):
        plan(line, fill_rate=0.9, since=motors)


def test_a_family_prints_about_a_screen_with_the_managers_page_first(motors, tmp_path):
    shown = text.table(motors)
    titles = [line for line in shown.splitlines() if line and not line.startswith(" ")]
    assert titles[:3] == ["Stock", "Fill rate by product", "Largest changes of safety stock"]
    assert titles[-2:] == ["Calendar", "Items"]
    assert len(shown.splitlines()) < 50 and max(map(len, shown.splitlines())) <= 100
    motors.save(tmp_path / "plan.csv")
    rows = list(csv.DictReader((tmp_path / "plan.csv").read_text("utf-8-sig").splitlines()))
    assert [row["used_by"] for row in rows] == ["A", "A; B; C", "B", "C"]


def test_many_unmatched_products_are_reported_once_with_a_count():
    bill = HEADER + ",A,1,1,100,,\nA,P,1,1,5,,"
    strays = {f"X{i}": np.ones(5) for i in range(300)}
    errors = [
        line
        for line in text.remarks(planned(bill, weekly(**steady("A"), **strays)))
        if line.startswith("error")
    ]
    assert len(errors) == 1 and "Likewise 299 products" in errors[0]


def test_a_network_is_planned_for_its_own_customers():
    stages = [
        ss.Stage(1, 1, 1.0, name="A", uses={"P": 2}),
        ss.Stage(1, 1, 1.0, name="B", uses={"P": 1}),
        ss.Stage(1, 3, 0.2, name="P"),
    ]
    customers = {
        "A": ss.Customers(ss.Gamma(100, 30), backorder_cost=19),
        "B": ss.Customers(ss.Gamma(50, 20), fill_rate=0.9),
    }
    works = ss.Network(stages, customers)
    result, best = plan(works, compare=False), ss.optimize(works)
    assert [item(result, name).level for name in "ABP"] == pytest.approx(best.levels, rel=0.01)
    assert [each.target_fill_rate for each in result] == [None, 0.9]


def notes_on(links, demand):
    items = "Item,Description,LT (weeks),Cost\nA,Fan,1,9\nB,Pump,1,9\nM,Motor,2,3\nW,Wire,2,1"
    bill = StringIO(f"Parent,Component,Qty per\nA,M,1\nB,M,1\n{links}")
    return " ".join(check(bill, demand, items=StringIO(items)).notes)


def test_two_names_for_one_item_get_a_warning():
    assert '"A" and "Fan" for A' in notes_on("", weekly(**steady(["A", "Fan", "B"])))
    assert "Warning" not in notes_on("", weekly(**steady(["Fan", "B"])))


def test_a_mistyped_parent_is_not_passed_off_as_a_product_with_no_sales():
    assert 'row 4: the parent "MM" has no row' in notes_on("MM,W,2", weekly(**steady("AB")))


def test_a_product_that_is_given_no_distribution_is_named():
    assert "no part is stocked for them: B" in notes_on("", {"A": ss.Gamma(9, 3)})
