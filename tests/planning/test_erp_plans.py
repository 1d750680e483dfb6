"""Plans from an ERP's figures: next runs, items to import, own targets and savings."""

import csv
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

import serialss as ss
from serialss.planning import plan, read_line
from serialss.planning.outputs import text, writers
from serialss.planning.reading import History, LineSpec, Series
from serialss.planning.reading.bill import Stock, Supply

HINGE = LineSpec(("Hinge", "Leaf", "Casting"), (1, 2, 2), (1, 1, 1), (1, 0.2, 0.12), (1, 2, 1))
KNOWN = {"mean": 200, "sd": 30, "fill_rate": 0.98, "compare": False}
SALES = np.random.default_rng(3).normal(100, 20, 60).round()


def one(line, **options):
    return plan(line, **KNOWN | options).products[0]


def weekly(*names):
    labels = tuple(map(str, range(len(SALES))))
    return History({name: Series(SALES, labels) for name in names}, {}, "week", ())


def table(rows):
    header, *body = (row.split(",") for row in rows.split("\n"))
    return pd.DataFrame(body, columns=header)


def test_a_plan_knows_its_products():
    result = plan(HINGE, {"A": SALES, "New": []}, fill_rate=0.98, compare=False)
    assert "A" in result and result["A"] in result
    assert "New" not in result and "B" not in result


@pytest.mark.parametrize("sales", [SALES, SALES + 6 * np.arange(60)], ids=["steady", "growing"])
def test_the_policy_goes_with_the_line_whatever_the_units(sales):
    product = plan(HINGE, sales, fill_rate=0.98, compare=False).products[0]
    result = ss.evaluate(product.line, product.policy)
    assert (result.cost, result.fill_rate) == pytest.approx((product.cost, product.fill_rate))


def test_each_stage_starts_up_to_its_level_from_what_its_supplier_has():
    product = one(replace(HINGE, stock=Stock((50, 100, 5000), (100, 60, 0), backlog=30)))
    hinges, leaves, _ = product.levels
    assert [start.position for start in product.starts] == [120, 400, 5400]
    assert product.start_now == pytest.approx((50, leaves - 400, 0))
    assert [start.limit for start in product.starts] == ["supply", "level", "level"]
    assert (product.starts[0].needed, product.starts[0].short_of) == (
        pytest.approx(hinges - 120),
        ("Leaf",),
    )
    assert product.to_dict()["start_now"] == list(product.start_now)
    assert one(HINGE).start_now is None


def test_scrap_raises_the_levels_upstream_and_what_is_started():
    supply = (Supply(yield_rate=0.8), Supply(), Supply())
    product = one(replace(HINGE, supply=supply, stock=Stock((0, 9000, 0), (100, 0, 0))))
    # A fixed yield is a change of units: 2.5 leaves stand behind each good hinge.
    same = one(replace(HINGE, quantity_per=(1, 2.5, 1)))
    assert product.levels == pytest.approx(same.levels, rel=1e-3)
    assert product.start_now[0] == pytest.approx((product.levels[0] - 80) / 0.8)


@pytest.mark.parametrize(
    ("supply", "limit", "quantity"),
    [(Supply(capacity=260), "capacity", 260), (Supply(minimum=900), "minimum", 900)],
)
def test_a_capacity_or_a_lot_size_sets_the_run(supply, limit, quantity):
    spec = LineSpec(("A",), (1,), (1,), (1,), (1,), supply=(supply,), stock=Stock((0,), (0,)))
    (start,) = one(spec).starts
    assert (start.limit, start.quantity) == (limit, quantity)


def test_todays_stock_is_not_set_against_the_levels_of_a_holdout():
    spec = replace(HINGE, stock=Stock((0, 0, 0), (0, 0, 0)))
    result = plan(spec, weekly("A", "B"), fill_rate=0.98, holdout=0.3, compare=False)
    assert result["A"].start_now is None
    assert "each was given the whole of its stock today" in " ".join(result.notes)


def test_the_saving_at_equal_service_leaves_out_what_less_service_buys():
    result = plan(replace(HINGE, safety_stocks=(120, 200, 200)), **KNOWN | {"compare": True})
    product, today = result.products[0], result.products[0].alternatives["yours"]
    matched = ss.evaluate(product.line, ss.optimize(product.line, fill_rate=today.fill_rate))
    assert today.saving_at_equal_service == pytest.approx(today.holding_cost - matched.holding_cost)
    assert today.saving == pytest.approx(today.holding_cost - product.holding_cost)
    assert 0 < today.saving_at_equal_service < today.saving / 3
    assert today.service_change == pytest.approx(0.98 - today.fill_rate, abs=1e-6)
    shown = " ".join(text.table(result).split())
    assert shown.index("%) at equal service") < shown.index("taking the fill rate from 99.9")


def test_stocks_below_the_target_are_still_compared_at_their_own_service():
    today = one(replace(HINGE, safety_stocks=(0, 0, 400)), compare=True).alternatives["yours"]
    assert today.saving is None and today.service_change > 0
    assert today.saving_at_equal_service > 20


def test_half_a_period_lies_between_its_neighbours():
    def planned(lead):
        line = table(f"stage,T,L,h\n1,1,{lead},1\n2,2,1,0.4")
        return plan(line, weekly("A"), fill_rate=0.98, holdout=0.25)["A"]

    none, half, whole = map(planned, (0, 0.5, 1))
    assert none.levels[0] + 40 < half.levels[0] < whole.levels[0] - 40
    assert half.to_dict()["model"]["mean"] == pytest.approx(whole.line.demand.mean)
    assert half.to_dict()["lead_times"] == [0.5, 1]
    assert len(half.backtest.demand) == 15


def test_a_service_level_in_the_file_overrules_the_one_asked_for():
    line = table("sku,stage,L,h,service level\nA,1,1,1,99.5%\nB,1,1,1,")
    result = plan(line, weekly("A", "B"), fill_rate=0.9, compare=False)
    assert [each.target_fill_rate for each in result] == [0.995, 0.9]
    assert [each.fill_rate for each in result] == pytest.approx([0.995, 0.9], abs=0.006)
    assert "say what service is worth" in plan(line, weekly("A", "B")).failures["B"]


def test_unit_costs_alone_give_levels_but_cannot_price_a_shortage():
    line = table("stage,T,L,unit cost\n1,1,1,52\n2,2,1,20.8")
    priced = plan(line, weekly("A"), fill_rate=0.98, carrying_rate=0.25)["A"]
    alone = plan(line, weekly("A"), fill_rate=0.98)
    assert alone["A"].levels == priced.levels
    assert alone["A"].holding_cost * 0.25 / 52 == pytest.approx(priced.holding_cost)
    assert "the stock is worth" in text.table(alone)
    with pytest.raises(ValueError, match="--carrying-rate"):
        plan(line, weekly("A"), shortage_cost=5)


def test_mixed_units_need_a_period_if_demand_has_no_dates():
    line = read_line(table("stage,interval,lead time,h\n1,1 week,7 days,1"))
    with pytest.raises(ValueError, match="--period week"):
        one(line)
    assert one(line, period="week").line.lead_times == (1,)


def test_one_products_bill_does_not_serve_its_neighbours():
    bill = table("parent,item,L,h\n,Pump,1,1\nPump,Case,1,0.4")
    result = plan(bill, weekly("pump", "Valve"), fill_rate=0.98, compare=False)
    assert "pump" in result and 'of "Pump" alone' in result.failures["Valve"]


@pytest.mark.parametrize("sales", [SALES, SALES + 6 * np.arange(60)], ids=["steady", "growing"])
def test_an_erp_plan_has_no_negative_safety_stock_and_keeps_the_target(sales):
    free, bound = (
        plan(HINGE, sales, fill_rate=0.98, compare=False, erp=erp).products[0]
        for erp in (False, True)
    )
    assert min(free.safety_stocks) < 0 <= min(bound.safety_stocks)
    assert bound.fill_rate >= 0.98 - 1e-9


def test_an_erp_file_has_a_row_for_each_item(tmp_path):
    bill = table(
        "parent,item,qty,lot period,lead time,h\n,A,,7d,7d,9\n,B,,7d,14d,9\n"
        "A,Ore,2,14d,21d,0.1\nB,Ore,1,14d,21d,0.1"
    )
    result = plan(bill, weekly("A", "B"), fill_rate=0.98, compare=False, erp=True)
    for name in ("items.csv", "items.xlsx"):
        result.save(tmp_path / name)
    rows = list(csv.DictReader((tmp_path / "items.csv").read_text("utf-8-sig").splitlines()))
    assert [(r["item"], r["lead_time"], r["lot_period_days"], r["product"]) for r in rows] == [
        ("A", "1", "7", "A"),
        ("Ore", "3", "14", "A; B"),
        ("B", "2", "7", "B"),
    ]
    assert int(rows[1]["safety_stock"]) == np.ceil(result["B"].safety_stocks[1]) > 0
    sheet = CalamineWorkbook.from_path(tmp_path / "items.xlsx").get_sheet_by_index(0).to_python()
    assert [row[0] for row in sheet] == ["item", *result.erp_frame()["item"]]


def test_a_plan_too_long_for_a_sheet_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(writers, "SHEET_ROWS", 3)
    with pytest.raises(ValueError, match=r"write a \.csv"):
        plan(HINGE, **KNOWN).save(tmp_path / "plan.xlsx")
    assert not list(tmp_path.iterdir())


def test_an_assembly_gets_the_optimum_of_its_tree_and_a_backtest():
    bill = table("parent,item,qty,L,h\n,A,,1,1\nA,B,2,1,0.2\nA,C,4,3,0.05")
    product = plan(bill, weekly("A"), fill_rate=0.98, holdout=0.25, compare=False, forecast="none")[
        "A"
    ]
    assert (product.line.feeds, product.line.holding_costs) == ((0, 1, 1), (1, 0.4, 0.2))
    simulated = ss.simulate(product.line, product.policy, periods=2000, replications=20, seed=5)
    assert simulated.fill_rate == pytest.approx(0.98, abs=0.004)
    assert product.levels == pytest.approx(np.multiply(product.policy.levels, (1, 2, 4)))
    assert product.backtest.on_hand.shape == (15, 3)


def test_unknown_periods_are_not_in_the_summary():
    values = np.append(SALES, [np.nan, 100])
    result = plan(HINGE, Series(values, tuple(map(str, range(62)))), fill_rate=0.98, compare=False)
    demand = result.to_dict()["products"][0]["demand"]
    assert (demand["periods"], demand["unknown_periods"]) == (61, 1)
    assert demand["mean"] == pytest.approx(np.nanmean(values))


def test_an_item_master_is_not_taken_for_a_chain():
    master = table("item,description,lead time,h\nA,Pump,1,9\nB,Valve,3,2")
    with pytest.raises(ValueError, match="could each be a product") as doubt:
        plan(master, weekly("A", "B"), fill_rate=0.98)
    apart, chain = (read_line(master, **each.added_to({})) for each in doubt.value.choices)
    assert [spec.lead_times for spec in apart.lines.values()] == [(1,), (3,)]
    assert plan(chain, weekly("A"), fill_rate=0.98, compare=False)["A"].line.lead_times == (1, 3)


def test_a_forecast_file_is_an_input_that_is_never_overwritten(tmp_path):
    path = tmp_path / "coming.csv"
    path.write_text("forecasts")
    result = plan(HINGE, replace(weekly("A"), forecast_paths=(path,)), fill_rate=0.9, compare=False)
    with pytest.raises(ValueError, match="one of the inputs"):
        result.save(path)
