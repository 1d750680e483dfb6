"""Columns that say which rows are demand: understood, asked about, or named."""

import pickle
from datetime import date, timedelta

import numpy as np
import pytest

from serialss.planning.reading import InputError

WEEKS = [date(2021, 3, 1) + timedelta(7 * n) for n in range(30)]
SOLD = np.random.default_rng(0).integers(20, 90, 30).tolist()


def ledger(header, *kinds):
    """A row each week for each kind, which is a label and a function of that week's sales."""
    rows = (
        f"{w},Bolt,{of(n)},{label}" for w, n in zip(WEEKS, SOLD, strict=True) for label, of in kinds
    )
    return "\n".join([f"Date,Item,Qty,{header}", *rows])


def doubt(read, text, **options):
    with pytest.raises(InputError) as caught:
        read(text, **options)
    return caught.value


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(
    ("header", "sale", "other"),
    [
        ("Entry Type", "Sale", "Negative Adjmt."),
        ("Movement", "Goods issue", "Goods receipt"),
        ("Type", "Sales Receipt", "Transfer shipment"),
        ("Bewegungsart", "Warenausgang", "Umlagerung"),
        ("Tipo de movimiento", "Venta", "Compra"),
        ("In/Out", "OUT", "IN"),
        ("Anything", "Sortie", "Entrée"),
        ("State", "done", "cancel"),
        ("Order status", "Shipped", "Returned"),
        ("Cancelled", "N", "Y"),
        ("单据类型", "销售出库", "采购入库"),
        ("Cancelled at", "", "2021-12-24"),
        ("Scenario", "Actual", "Budget"),
    ],
)
def test_only_sales_and_issues_are_demand(history, header, sale, other, sign):
    found = history(ledger(header, (sale, lambda n: sign * n), (other, lambda n: 55)))
    assert found.series["Bolt"].values.tolist() == SOLD
    other = "yes" if header == "Cancelled at" else other
    assert other in next(column.evidence for column in found.columns if column.name == header)


def test_returns_in_a_signed_ledger_are_netted(demand):
    text = ledger("Type", ("Issue", lambda n: -n - 2), ("Return", lambda n: 2), ("Receipt", int))
    assert demand(text) == {"Bolt": SOLD}


@pytest.mark.parametrize(
    ("header", "kinds", "answer"),
    [
        ("Movement Type", [("601", int), ("101", lambda n: 70)], "Movement Type=601"),
        ("Status", [("Kész", int), ("Vázlat", lambda n: 70)], "Status=Kész"),
        ("Doc type", [("Invoice", int), ("Delivery", lambda n: 70)], "Doc type=Invoice"),
        ("Lépés", [("Első", int), ("Második", int)], "Lépés=Első"),
        ("Mérték", [("Darab", int), ("Forint", lambda n: 12.5 * n)], "Mérték=Darab"),
        ("Irány", [("Ki", lambda n: -n), ("Be", lambda n: 55)], "Irány=Ki"),
        ("From,To", [("Dock,Customers", int), ("Shelf,Dock", lambda n: 9)], "To=Customers"),
        ("Honnan,Hova", [("B,C", int), ("A,B", lambda n: 9)], "Hova=C"),
        ("Status", [("Shipped", int), ("Invoiced", int)], "Status=Shipped"),
        ("Lépés", [("Első", int), ("Scrap", lambda n: 9)], "Lépés=Első"),
        ("Group", [("Web sale", int), ("Depot transfer", lambda n: 9)], "Group=Web sale"),
        ("Note", [("", lambda n: -n), ("", lambda n: 55)], "Qty=-*"),
    ],
)
def test_a_doubt_offers_the_answer_that_settles_it(demand, header, kinds, answer):
    text = ledger(header, *kinds)
    error = pickle.loads(pickle.dumps(doubt(demand, text)))
    choice = next(choice for choice in error.choices if choice.value == answer)
    assert (choice.keyword, choice.flag) == ("where", "--where")
    assert str(choice) in str(error) and choice.samples
    assert demand(text, **choice.added_to({})) == {"Bolt": SOLD}


@pytest.mark.parametrize(
    ("header", "one", "other"),
    [
        ("Warehouse", "East", "West"),
        ("Order Type", "Dine-in", "Takeaway"),
        ("Type", "Cash", "Transfer"),
        ("Kind", "Steel", "Brass"),
        ("Entry Type", "Sale", "Consumption"),
        ("Loyalty", "New", "Returning"),
        ("Csatorna", "Bolt", "Posta"),
    ],
)
def test_a_column_that_is_added_over_is_named_with_its_filter(history, header, one, other):
    found = history(ledger(header, (one, int), (other, lambda n: 30)))
    assert found.series["Bolt"].values.tolist() == [n + 30 for n in SOLD]
    assert any(one in note and other in note and "--where" in note for note in found.notes)


@pytest.mark.parametrize(
    ("where", "extra"),
    [
        ({"site": "east"}, 0),
        ("Site=E*", 0),
        (["Site=East", "Site=West"], 1),
        ({"Site": ["East", "South"]}, 2),
        (["Site!=West", "Item=Bolt"], 2),
    ],
)
def test_where(demand, where, extra):
    text = ledger("Site", ("East", int), ("West", lambda n: 1), ("South", lambda n: 2))
    assert demand(text, where=where) == {"Bolt": [n + extra for n in SOLD]}


@pytest.mark.parametrize(
    ("where", "message"),
    [
        ("Site", "COLUMN=VALUE"),
        ("Plant=X", "no column"),
        ("Site=Up", "Site=East"),
        ("Site!=East", "no row"),
    ],
)
def test_a_bad_condition(history, where, message):
    assert message in str(doubt(history, ledger("Site", ("East", int)), where=where))


def test_a_value_that_is_asked_for_counts_whatever_it_means(demand):
    text = ledger("Type", ("Sale", int), ("Transfer", lambda n: 5))
    assert demand(text, where="Type=Transfer") == {"Bolt": [5] * 30}
    assert demand(text, where="Type=*") == {"Bolt": [n + 5 for n in SOLD]}


@pytest.mark.parametrize("columns", [["Item", "Site"], "Item,Site", [2, 4]])
def test_a_product_named_by_two_columns(history, columns):
    text = ledger("Site", ("East", int), ("West", lambda n: 3))
    series = history(text, product_column=columns).series
    assert {name: (s.item, s.values.sum()) for name, s in series.items()} == {
        "Bolt / East": ("Bolt", sum(SOLD)),
        "Bolt / West": ("Bolt", 90),
    }


def test_open_orders_count_only_within_the_history(demand):
    text = ledger("Status", ("Shipped", int)) + f"\n{WEEKS[0]},Bolt,4,Open\n2021-12-15,Bolt,9,Open"
    assert demand(text) == {"Bolt": [SOLD[0] + 4, *SOLD[1:]]}


def test_a_thin_tail_after_today_is_not_history(demand):
    weeks = [*range(-30, 0), 6, 11]
    rows = "".join(f"{date.today() + timedelta(7 * n)},Bolt,10\n" for n in weeks)
    assert demand("Date,Item,Qty\n" + rows) == {"Bolt": [10] * 30}
    assert sum(demand("Date,Item,Qty\n" + rows, keep_partial=True)["Bolt"]) == 320


def test_a_movement_code_is_not_a_product(demand):
    text = "week,qty,Movement\n1,5,601\n1,80,101\n2,7,601"
    assert demand(text, **doubt(demand, text).choices[0].added_to({})) == {"qty": [5, 7]}


def test_a_type_does_not_excuse_a_chain_of_moves(demand):
    kinds = ("Issue,Dock,Van", int), ("Issue,Shelf,Dock", int), ("Receipt,Van,Shelf", int)
    text = ledger("Type,From,To", *kinds)
    assert "To=Van" in str(doubt(demand, text))
    assert demand(text, where="To=Van") == {"Bolt": SOLD}


def test_an_orders_status_holds_for_all_its_lines(demand):
    lines = "#1,paid,1,A,2", "#1,,1,B,3", "#2,voided,2,A,9", "#2,,2,B,9", "#3,paid,2,A,4"
    assert demand("\n".join(["Name,Status,week,sku,qty", *lines])) == {"A": [2, 4], "B": [3, 0]}


def test_series_of_document_numbers_are_named(history):
    rows = "".join(
        f"{w},Bolt,{n},OUT/{w:%j}\n{w},Bolt,9,INT/{w:%j}\n"
        for w, n in zip(WEEKS, SOLD, strict=True)
    )
    text = "Date,Item,Qty,Reference\n" + rows
    assert any("INT/*" in note and "OUT/*" in note for note in history(text).notes)
    assert history(text, where="Reference=OUT/*").series["Bolt"].values.tolist() == SOLD


def test_a_flag_marks_the_orders_still_to_come(demand):
    text = ledger("Delivered?", ("Y", int)) + "\n2021-12-15,Bolt,9,N"
    assert demand(text) == {"Bolt": SOLD}


def test_an_order_is_cancelled_on_all_its_lines(demand):
    lines = (
        "#1,paid,1,A,2,",
        "#1,,1,B,3,",
        "#2,paid,2,A,9,2024-01-09",
        "#2,,2,B,9,",
        "#3,paid,2,A,4,",
    )
    text = "\n".join(["Name,Status,week,sku,qty,Cancelled at", *lines])
    assert demand(text) == {"A": [2, 4], "B": [3, 0]}
