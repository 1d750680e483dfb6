"""Input that can be planned, but that its owner almost certainly did not mean."""

import pandas as pd
import pytest

import serialss as ss
from serialss.planning import plan, read_history
from serialss.planning.reading import LineSpec
from tests.support.programs import ROOT

SALES = ROOT / "examples/sales.csv"
LINE = ss.Line((1, 2), (1, 1), (1, 0.4), ss.Normal(100, 10))


def notes(line, sales):
    return " ".join(plan(line, sales, fill_rate=0.98, compare=False).products[0].notes)


def test_a_bare_time_beside_one_in_a_longer_unit_than_the_historys_is_a_doubt(tmp_path):
    path = tmp_path / "line.csv"
    path.write_text("stage,interval (months),lead_time,holding_cost\n1,1,1,1\n2,2,1,0.4\n")
    with pytest.raises(ValueError, match=r"in months, or in weeks as the history is.*--time-unit"):
        plan(path, SALES, fill_rate=0.98)


def test_a_line_in_the_historys_unit_of_time_is_planned(tmp_path):
    path = tmp_path / "line.csv"
    path.write_text("stage,interval,lead time (months),holding_cost\n1,1,1,1\n2,2,1,0.4\n")
    result = plan(path, read_history(SALES, period="month"), fill_rate=0.98, compare=False)
    assert len(result) == 4 and "four weeks and some five" in " ".join(result.notes)


def test_a_long_data_frame_is_not_taken_for_one_product():
    result = plan(LINE, pd.read_csv(SALES), fill_rate=0.98, compare=False)
    assert [product.product for product in result.products] == list(read_history(SALES).series)


def test_an_absurd_lead_time_is_refused_before_it_is_forecast():
    with pytest.raises(ValueError, match="over 100,000 periods"):
        plan(LINE.replace(lead_times=(10**9, 1)), fill_rate=0.98)


@pytest.mark.parametrize("products", ["A", "AB"])
@pytest.mark.parametrize("holdout", [None, 0.3])
def test_the_item_with_an_absurd_lead_time_is_named(products, holdout):
    stages = [ss.Stage(1, 1, 2, name=name, uses={"MOTOR": 1}) for name in products]
    stages += [ss.Stage(1, 10**9, 1, name="MOTOR")]
    bill = ss.Network(stages, dict.fromkeys(products, ss.Customers(LINE.demand)))
    sales = {name: [95, 104, 100, 98, 107, 96] * 5 for name in products}
    with pytest.raises(ValueError, match=r"MOTOR.*over 100,000 periods"):
        plan(bill, sales, fill_rate=0.98, holdout=holdout)


def test_a_mistyped_sale_is_named():
    sales = [95, 104, 100, 98, 107, 96] * 7
    assert "One period" not in notes(LINE, sales)
    sales[9] = 10_000
    assert "One period, 10, with sales of 10,000" in notes(LINE, sales)


def test_a_component_dearer_than_its_product_is_named():
    assert notes(LINE, None) == ""
    assert "cheaper to hold than the parts" in notes(LINE.replace(holding_costs=(1, 1.6)), None)


def test_a_hand_made_line_with_a_quantity_for_its_product_is_refused():
    spec = LineSpec(("Pack", "Part"), (1, 2), (1, 1), (1, 0.2), (2, 3))
    with pytest.raises(ValueError, match="multiply its demand by 2"):
        plan(spec, mean=100, sd=10, fill_rate=0.98)
