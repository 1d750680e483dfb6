"""Finding the header, the layout and the columns of a history."""

from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pytest

from serialss.planning.reading import InputError, read_history, read_line

TWO = {"A": [1, 2, 3], "B": [4, 6, 9]}
LAYOUTS = [
    "date,product,quantity\n2024-01,A,1\n2024-01,B,4\n2024-02,A,2\n2024-02,B,6\n2024-03,A,3\n"
    "2024-03,B,9",
    "date,A,B\n2024-01,1,4\n2024-02,2,6\n2024-03,3,9",
    "A,B\n1,4\n2,6\n3,9",
    "product,2024-01,2024-02,2024-03\nA,1,2,3\nB,4,6,9",
    "product,1,2,3\nA,1,2,3\nB,4,6,9",
]


@pytest.mark.parametrize("text", LAYOUTS)
@pytest.mark.parametrize(
    "above",
    [
        "",
        "Sales\n\n",
        "Sales, all plants\n",
        "Report:,Sales\nDate:,2024-04-02\nRows:,6\n\n",
        "#x\n",
    ],
)
@pytest.mark.parametrize("below", ["", "\n\n,,\n", "\nPrinted on 2 April 2024 at noon"])
def test_titles_and_footers_change_nothing(demand, text, above, below):
    assert demand(above + text + below) == TWO


@pytest.mark.parametrize(
    "text",
    [
        "QTY , Item No. ,Order_Date\n3,A,2024-03\n2,A,2024-02\n1,A,2024-01\n9,B,2024-03\n"
        "6,B,2024-02\n4,B,2024-01",
        "sku,year,month,sales,units\nA,2023,Dec,9,1\nA,2024,Jan,9,2\nA,2024,Feb,9,3\n"
        "B,2023,Dec,9,4\nB,2024,Jan,9,6\nB,2024,Feb,9,9",
        "sku,week,qty\nA,1,1\n,2,2\n,3,3\nB,1,4\n,2,6\n,3,9",
        "week,sku,qty\n1,A,1\n,B,4\n2,A,2\n,B,6\n3,A,3\n,B,9",
        "sku,qty\nA,1\nB,4\nA,2\nB,6\nA,3\nB,9",
        "Kiedy,Co,Ile\n2024-01,A,1\n2024-01,B,4\n2024-02,A,2\n2024-02,B,6\n2024-03,A,3\n2024-03,B,9",
        "2024-01,A,1\n2024-01,B,4\n2024-02,A,2\n2024-02,B,6\n2024-03,A,3\n2024-03,B,9",
        "year,week,A,B\n2020,52,1,4\n,53,2,6\n2021,1,3,9",
        "year,month,day,A,B\n2024,2,28,1,4\n2024,2,29,2,6\n2024,3,1,3,9",
        "year,A,B\n2021,1,4\n2022,2,6\n2023,3,9",
        "month,A,B\nNov,1,4\nDec,2,6\nJan,3,9",
        "week,A,B\n2,3,9\n1,2,6\n52,1,4",
        ",A,B\n0,1,4\n1,2,6\n2,3,9",
        ",A,B\n45292,1,4\n45299,2,6\n45306,3,9",
        "date,A,B\n,units,units\n2024-01,1,4\ndate,A,B\n2024-02,2,6\n\n2024-03,3,9",
        ",Mar 2024,Feb 2024,Jan 2024\nA,3,2,1\nB,9,6,4",
        "sku,description,launch,W1,W2,W3\nA,Hinge,2020-01-05,1,2,3\nB,Latch,2021-03-08,4,6,9",
        ",2023,2024,\nsku,Dec,Jan,Feb\nA,1,2,3\nB,4,6,9",
        "sku,year,Jan,Feb,Dec\nA,2023,,,1\nA,2024,2,3,\nB,2023,,,4\nB,2024,6,9,",
        "sku,Sales Jan 2024,Sales Feb 2024,Sales Mar 2024\nA,1,2,3\nB,4,6,9",
        "sku,202351,202352,202401\nA,1,2,3\nB,4,6,9",
        "sku,45292,45299,45306\nA,1,2,3\nB,4,6,9",
        "sku,2021,2022,2023\nA,1,2,3\nB,4,6,9",
        "item,P1,P2,P3\nA,1,2,3\nB,4,6,9",
        "Thing,1,2,3\nA,1,2,3\nB,4,6,9",
    ],
)
def test_shapes_of_real_exports(demand, text):
    assert demand(text) == TWO


@pytest.mark.parametrize(
    "text",
    [
        "5\n7\n6",
        "Demand\n5\n7\n6",
        "Weekly report\n\nDemand\n5\n7\n6",
        "2024-01-01,5\n2024-01-02,7\n2024-01-03,6",
        "date,demand,price,temperature\n2024-01,5,2,9\n2024-02,7,2,8\n2024-03,6,2,9",
        "W1,W2,W3\n5,7,6",
    ],
)
def test_a_single_series(demand, text):
    assert demand(text) == {"demand": [5, 7, 6]}


@pytest.mark.parametrize("names", [("P1", "P2", "P3"), ("1001", "1002", "1003"), ("X", "Y", "Z")])
def test_products_that_look_like_periods_or_roles(demand, names):
    text = f"date,{','.join(names)}\n2024-01,1,5,9\n2024-02,2,6,9"
    assert demand(text) == dict(zip(names, ([1, 2], [5, 6], [9, 9]), strict=True))


@pytest.mark.parametrize(
    ("text", "flag", "options", "expected"),
    [
        ("Day of the week;Urgent;Other\n2;5;1\n3;7;1", "--quantity-column", "urgent", "Urgent"),
        ("week,qty,qty\n1,5,1\n2,7,1", "--quantity-column", 2, "qty"),
        ("5,1\n7,1\n", "--quantity-column", "1", "demand"),
        ("week,sku,Gross,Net\n1,A,9,5\n2,A,9,7", "--quantity-column", "Net", "A"),
        ("week,Plant,Kind,qty\n1,X,A,2\n1,Y,A,3\n2,X,A,7", "--product-column", "Kind", "A"),
        ("Made,Sent,qty\n2024-01,2024-02,5\n2024-02,2024-05,7", "--date-column", "Made", "qty"),
        ("sku,Early,Late,Max,Min\nA,5,7,7,5", "--layout", "periods-across", "A"),
    ],
)
def test_a_doubt_names_the_option_that_settles_it(demand, text, flag, options, expected):
    with pytest.raises(InputError, match=flag):
        demand(text)
    assert demand(text, **{flag[2:].replace("-", "_"): options}) == {expected: [5, 7]}


def test_layout_column_adds_all_products(demand):
    assert demand(LAYOUTS[0], layout="column") == {"quantity": [5, 8, 12]}


def test_layout_products_across_takes_numbers_as_names(demand):
    assert demand("17,42\n1,4\n2,6", layout="products-across") == {"17": [1, 2], "42": [4, 6]}


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (LAYOUTS[0], {"quantity_column": "sold"}, 'no column "sold".*"date", "product"'),
        (LAYOUTS[0], {"layout": "tall"}, "--layout cannot be"),
        (LAYOUTS[1], {"layout": "long"}, "--product-column"),
        ("sku,2024-01,2024-01,2024-02\nA,1,2,3", {}, "column 3.*second column"),
        ("sku,Jan 24,Fbe 24,Mar 24,Apr 24\nA,1,2,3,4", {}, "Fbe 24"),
        ("week,sku,qty\n1,A,5\n2,A,1,200", {}, "row 3.*more fields"),
        ("week,sku,qty\n52,A,1\n1,A,2\n2,A,3\n1,B,2\n2,B,2", {}, '"year"'),
        ("stage,interval,lead_time,holding_cost\n1,1,1,1", {}, "describes a line"),
    ],
)
def test_refusals(history, text, options, message):
    with pytest.raises(InputError, match=message):
        history(text, **options)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("sku,W1,W2,W3\nA,1,2,3\nB,4,lots,9", 'row 3, column "W2": "lots"'),
        ("sku,W1,W2,W3\nA,1,2,3\nB,4,n/a,9", 'row 3, column "W2": "n/a"'),
        ("sku,W1,W2,W3\nA,1,2,3\nB,,,", "no quantity"),
        ("week,A,B,B\n1,1,4,4\n2,2,6,1\n3,3,9,2", "2 columns are headed"),
        ("week,A,B\n1,1,x\n2,2,6\n3,3,9", 'row 2, column "B": "x"'),
        (LAYOUTS[0].replace("2024-02,B", "2024-13,B"), 'row 5: "2024-13" is not a date'),
        (LAYOUTS[0].replace("2024-02,B", ",B"), "row 5: the date is blank"),
    ],
)
def test_one_bad_product_does_not_sink_the_rest(history, text, cause):
    found = history(text)
    assert {name: s.values.tolist() for name, s in found.series.items()} == {"A": [1, 2, 3]}
    assert cause in found.failures["B"]


@pytest.mark.parametrize(
    "text",
    [
        "week,sku,qty,forecast\n1,A,5,\n2,A,7,6\n3,A,,8",
        "week,A,A forecast,C\n1,5,,1\n2,7,6,1\n3,,8,",
        "sku,measure,W1,W2,W3\nA,Actual,5,7,\n,Forecast,,6,8\n,Stock,9,9,9",
        "week,sku,type,value\n1,A,Sales,5\n2,A,Sales,7\n2,A,Forecast,6\n3,A,Forecast,8",
    ],
)
def test_a_forecast_runs_on_past_the_sales(history, text):
    series = history(text).series["A"]
    assert series.values.tolist() == [5, 7]
    assert len(series.labels) == 2
    np.testing.assert_array_equal(series.forecast, [np.nan, 6, 8])


def test_forecasts_are_summed_into_whole_periods(history):
    days = [date(2024, 1, 1) + timedelta(n) for n in range(24)]
    rows = "".join(f"{day},{'1' if n < 17 else ''},2\n" for n, day in enumerate(days))
    series = history("date,qty,plan\n" + rows, forecast_column="plan", period="week").series["qty"]
    assert (series.values.tolist(), series.forecast.tolist()) == ([7, 7], [14, 14, 14])


def test_the_notes_say_what_was_read(history):
    found = history("Report\nsku,colour,2024-01,2024-02\nA,red,1,2\nB,blue,3,4")
    assert found.notes == (
        "Read 2 products over 2 months, 2024-01 to 2024-02.",
        'Layout periods-across: quantities from "2024-01" to "2024-02", products from "sku".',
        "Left out row 1, above the table.",
        'Columns left out: "colour".',
    )


def test_the_examples_read_without_options():
    examples = Path(__file__).parents[3] / "examples"
    found = read_history(examples / "sales.csv")
    assert (found.period, found.failures) == ("week", {})
    assert [len(series.values) > 95 for series in found.series.values()] == [True] * 4
    assert read_line(examples / "line.csv").for_product("Hinge").units == (1, 2, 2)
