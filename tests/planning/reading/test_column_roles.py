"""A column is demand, or a product, only on evidence."""

from datetime import date, timedelta

import numpy as np
import pytest

from serialss.planning.reading import InputError

DAYS = [date(2022, 5, 2) + timedelta(n) for n in range(63)]
CHANCE = np.random.default_rng(1)
TICKETS = [(day, 6 * n + k) for n, day in enumerate(DAYS) for k in range(6)]
MONTHS = [f"{month}-22" for month in ("Jan", "Feb", "Mar", "Apr")]


def table(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)])


def answered(read, text, value):
    """Read with the offered choice that has this value."""
    with pytest.raises(InputError) as caught:
        read(text)
    return read(text, **next(c for c in caught.value.choices if c.value == value).added_to({}))


@pytest.mark.parametrize(
    ("header", "value"),
    [
        ("Receipt No", lambda ticket, item: ticket),
        ("Sales Order", lambda ticket, item: 7),
        ("Kuitti", lambda ticket, item: ticket),
        ("Tunti", lambda ticket, item: 8 + ticket % 6),
        ("Hinta", lambda ticket, item: len(item)),
        ("Asiakas", lambda ticket, item: CHANCE.integers(1, 900)),
        ("Amount", lambda ticket, item: CHANCE.integers(100, 900) / 100),
    ],
)
def test_the_one_numeric_column_of_a_till_roll_is_not_demand(demand, header, value):
    rows = [(day, item, value(ticket, item)) for day, ticket in TICKETS for item in ("Tea", "Cake")]
    found = answered(demand, table(f"Date,Item,{header}", rows), True)
    assert found == {"Tea": [6] * 63, "Cake": [6] * 63}


@pytest.mark.parametrize("header", ["Kpl", "Lineitem quantity", "Order Item Quantity", "Number"])
def test_order_sizes_are_demand_under_any_header(history, header):
    sizes = CHANCE.geometric(0.5, len(TICKETS))
    rows = [(day, "Tea", size) for (day, _), size in zip(TICKETS, sizes, strict=True)]
    found = history(table(f"Date,Item,{header}", rows))
    assert found.series["Tea"].values.sum() == sizes.sum()
    assert [column.role for column in found.columns] == ["date", "product", "quantity"]


@pytest.mark.parametrize("site", ["Store", "Filiale", "Kauppa"])
@pytest.mark.parametrize("usual", ["", "Ordinary"])
def test_holidays_are_not_products(demand, site, usual):
    rows = [
        (shop, day, 10 * shop, {5: "May Day", 40: "Midsummer"}.get(n, usual))
        for shop in (1, 2, 3)
        for n, day in enumerate(DAYS)
    ]
    assert demand(table(f"{site},Date,Weekly_Sales,Occasion", rows)) == {
        str(shop): [10 * shop] * 63 for shop in (1, 2, 3)
    }


@pytest.mark.parametrize("header", ["Year,Month,Weekday No,Hour", "Vuosi,Kuukausi,Päivä nro,Tunti"])
@pytest.mark.parametrize("layout", [None, "products-across"])
def test_the_calendar_is_not_sold(demand, header, layout):
    rows = [(d, *CHANCE.poisson(9, 2), d.year, d.month, d.isoweekday(), 276) for d in DAYS]
    assert list(demand(table(f"Date,Nut,Bolt,{header}", rows), layout=layout)) == ["Nut", "Bolt"]


def test_products_may_have_the_words_of_roles(demand):
    names = ["Chicken Stock", "Store 1", "Day Cream", "Order Pad", "Great Value", "Shop"]
    rows = [(day, *CHANCE.poisson(9, len(names))) for day in DAYS]
    assert list(demand(table(",".join(["Date", *names]), rows))) == names


def test_columns_can_be_chosen_or_ignored(demand):
    text = "Date,Rain,Nut,Bolt\n2022-01,1,2,3\n2022-02,4,5,6"
    assert demand(text, quantity_column="Rain,Nut") == {"Rain": [1, 4], "Nut": [2, 5]}
    assert demand(text, ignore_column="Nut") == {"Bolt": [3, 6]}


HEAD, UNITS, MONEY = ",".join(MONTHS), "A,1,2,3,4\nB,5,6,7,8", "A,9,18,27,36\nB,50,60,70,80"
SMALL = {"A": [1, 2, 3, 4], "B": [5, 6, 7, 8]}


@pytest.mark.parametrize(
    ("text", "answer"),
    [
        (f"Darab\nsku,{HEAD}\n{UNITS}\n\nForint\nsku,{HEAD}\n{MONEY}", "block=Darab"),
        (f"Forint,{HEAD}\n{MONEY}\n\nDarab,{HEAD}\n{UNITS}", "block=Darab"),
        (f"sku,{HEAD}\nDarab\n{UNITS}\nForint\n{MONEY}", "block=Darab"),
        (f"sku,{HEAD}\n{MONEY}\n{UNITS}", "block=2"),
        (f",Darab,,,,Forint,,,\nsku,{HEAD},{HEAD}\nA,1,2,3,4,9,9,9,9\nB,5,6,7,8,9,9,9,9", "Darab"),
    ],
)
def test_blocks_are_not_added_together(demand, text, answer):
    assert answered(demand, text, answer) == SMALL


@pytest.mark.parametrize(
    "text",
    [
        f"Revenue\nsku,{HEAD}\n{MONEY}\nUnits\nsku,{HEAD}\n{UNITS}",
        f"Page 1\nsku,{HEAD}\nA,1,2,3,4\nPage 2\nsku,{HEAD}\nB,5,6,7,8",
        "sku,Nov-21,Dec-21\nA,1,2\nB,5,6\n\nsku,Jan-22,Feb-22\nA,3,4\nB,7,8",
        ",Jan-22,,Feb-22,,Mar-22,,Apr-22,\nsku"
        + ",Value,Qty" * 4
        + "\nA,9,1,9,2,9,3,9,4\nB,9,5,9,6,9,7,9,8",
        f"sku,site,{HEAD}\nA,East,1,1,1,1\n,West,0,1,2,3\nB,East,5,6,7,7\n,West,0,0,0,1",
        ",,,2022,\nsku,Wk 51,Wk 52,Wk 1,Wk 2\n" + UNITS,
        ",,,2022,\nsku,51,52,1,2\n" + UNITS,
        ",,,2022,\nsku,W7,W8,W9,W10\n" + UNITS,
        "sku,W51,W52,2022-W01,2022-W02\n" + UNITS,
        ",2022,,,\nsku,Nov,Dec,Jan,Feb\n" + UNITS,
    ],
)
def test_pivot_tables_that_settle_themselves(demand, text):
    assert demand(text) == SMALL


def test_a_groups_subtotal_above_its_rows_is_not_a_product(demand):
    text = "Row Labels,W1,W2,W3,W4,W5\nNuts,3,5,7,9,11\nM4,1,2,3,4,5\nM5,2,3,4,5,6"
    assert list(demand(text)) == ["M4", "M5"]


@pytest.mark.parametrize(("last", "months"), [(30, 3), (12, 2)])
def test_a_month_whose_last_order_comes_just_before_its_end_is_whole(demand, last, months):
    days = [date(2022, 1, 1) + timedelta(n) for n in range(59 + last) if n % 9 != 4]
    text = table("Date,Qty", [(day, 1) for day in days])
    assert len(demand(text, period="month")["qty"]) == months


def test_the_weather_is_a_product_only_if_it_moves_as_sales_do(demand):
    rows = [(day, *CHANCE.poisson(30, 2), day.month // 6) for day in DAYS]
    assert list(demand(table("Date,Snow,Bolt,Season", rows))) == ["Snow", "Bolt"]


def test_the_one_figure_of_each_period_is_demand_unless_it_is_money_or_a_code(demand):
    rows = [(day, "Tea", CHANCE.poisson(30)) for day in DAYS]
    assert demand(table("Date,Item,Hours", rows)) == {"Tea": [row[2] for row in rows]}
    for header in ("Price", "On hand", "Customer ID"):
        with pytest.raises(InputError, match="--quantity-column"):
            demand(table(f"Date,Item,{header}", rows))


def test_counting_rows_is_offered_among_several_unknown_columns(demand):
    rows = [(day, "Tea", ticket % 2, ticket % 5) for day, ticket in TICKETS]
    assert answered(demand, table("Date,Item,Kassa,Myyjä", rows), True) == {"Tea": [6] * 63}


def test_money_and_negative_figures_are_not_products(demand):
    rows = [
        (day, n, n + 3, 2.5 * n, -n) for day, n in zip(DAYS, CHANCE.poisson(9, 63), strict=True)
    ]
    assert list(demand(table("Date,A,B,A (€)", [row[:4] for row in rows]))) == ["A", "B"]
    with pytest.raises(InputError, match="below zero"):
        demand(table("Date,A,B,C,D", rows))


@pytest.mark.parametrize(
    "text",
    [
        "Week,Wk 1,Wk 2,Wk 3,Wk 4\n" + UNITS,
        ",Date,Qty\nA,,\n,2022-01,1\n,2022-02,2\n,2022-03,3\n,2022-04,4\nTotal for A,,10\n"
        "B,,\n,2022-01,5\n,2022-02,6\n,2022-03,7\n,2022-04,8\nTotal for B,,26",
        "time,A,B\n2021.833,1,5\n2021.917,2,6\n2022,3,7\n2022.083,4,8",
        "Year,Month,t,A,B\n2021,11,71,1,5\n2021,12,72,2,6\n2022,1,73,3,7\n2022,2,74,4,8",
        table("Month,A,B", [*zip(MONTHS, *SMALL.values(), strict=True), ("All", 10, 26)]),
    ],
)
def test_reports_of_accounting_and_statistics_programs(demand, text):
    assert demand(text) == SMALL


def test_products_named_like_months(demand):
    text = "id,date,qty\nM1,2022-01,1\nM1,2022-02,2\nM2,2022-01,3\nM2,2022-02,4"
    assert demand(text) == {"M1": [1, 2], "M2": [3, 4]}


def test_the_time_of_day_does_not_date_the_rows(demand):
    rows = [(day, f"{8 + n % 9}:15", 4) for n, day in enumerate(DAYS)]
    assert demand(table("Pvm,Time,Qty", rows)) == {"qty": [4] * 63}


@pytest.mark.parametrize(
    "text",
    [
        "sku,On hand,W1,W2,W3,W4,W5\nA,9,3,5,7,9,11\n,9,3,5,7,9,11",
        "sku,site,W1,W2,W3,W4,W5\nA,,3,5,7,9,11\n,East,1,2,3,4,5\n,West,2,3,4,5,6",
    ],
)
def test_a_total_in_an_outline_is_not_added_to_its_product(demand, text):
    assert demand(text) == {"A": [3, 5, 7, 9, 11]}
