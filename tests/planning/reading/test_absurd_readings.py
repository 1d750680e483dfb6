"""Readings that would give an absurd plan, and the options that messages offer in their place."""

import re
import shlex
from datetime import date, timedelta

import numpy as np
import pytest

from serialss.planning.reading import Choice, InputError, NoDemand, Question

WEEKS = [date(2022, 1, 3) + timedelta(7 * n) for n in range(24)]
SOLD = np.random.default_rng(5).integers(40, 70, 24).tolist()
NAN = np.nan


def weekly(header, row):
    """`row` gives a week's rows, without their date, from its number and its sales."""
    rows = (f"{WEEKS[n]},{it}" for n, q in enumerate(SOLD) for it in row(n, q).split("\n"))
    return "\n".join([f"Date,{header}", *rows])


REVERSED = weekly(
    "Item,Qty in UnE,Movement Type",
    lambda n, q: f"Cog,{-q - 9 * (n % 3 == 0)},261\nCog,{q},101" + "\nCog,9,262" * (n % 3 == 0),
)
REFUNDED = weekly(
    "Item,Qty,Line total",
    lambda n, q: f"Cog,{q + 5},{3 * q + 15}\nCog,5,(15.00)" if n % 4 else f"Cog,{q},{3 * q}",
)
FLAGS = weekly("Cog,Pin,X1,X2", lambda n, q: f"{q},{q // 2 + n % 3},{n % 2},{int(n % 5 == 0)}")
PROMOTED = weekly("Item,Qty,Promo", lambda n, q: "Cog,400,TV" if n % 8 == 3 else f"Cog,{q},")
CLOSED = weekly("Item,Qty,Auki", lambda n, q: "Cog,0,ei" if n % 8 == 3 else f"Cog,{q},on")
SUMS = "sku,W1,W2,W3,W4\nA,1,2,3,4\nB,4,5,9,1\nC,1,1,1,4\nD,6,8,13,9"
ACROSS = "week,A,B,C,D\n1,1,4,1,6\n2,2,5,1,8\n3,3,9,1,13\n4,4,1,4,9"
SITES = weekly("Item,Depot,Qty", lambda n, q: f"Cog,East,{q}\nCog,West,{n}\nCog,Both,{q + n}")


@pytest.mark.parametrize(
    "text",
    [
        *(REVERSED, REFUNDED, FLAGS, PROMOTED, CLOSED, SUMS, ACROSS, SITES),
        weekly("Item,Qty,Type", lambda n, q: f"Cog,{q},Sale\nCog,7,Transfer"),
        weekly("Item,Qty,Next", lambda n, q: f"Cog,{q},Pin\nPin,7,"),
        weekly("Item,Qty,", lambda n, q: f"Cog,{q},Sold\nCog,70,Rebalanced"),
        weekly("Item,Qty", lambda n, q: f"Cog,{q}-\nCog,20"),
        "sku,Jan-24,Feb-24,Web Jan-24,Web Feb-24\nA,1,2,3,4",
        "date,sku,qty\n2024-01-03,A,4\n2024-01-30,A,2\n2024-03-05,A,1\n2024-03-06,B,1",
        "qty\n4\n5\n3",
    ],
    ids=range(15),
)
def test_every_option_that_a_message_offers_works(history, text):
    """The fixture tries a question's choices. Here the options in plain words are tried too."""
    try:
        said = history(text).notes
    except Question as question:
        assert question.choices
        return
    value = r'"[^"]+"|\S+=[^\s,)]*[^\s,.)]|(?:first|column|file|product|products-across|blanks)\b'
    offers = re.findall(rf"--[a-z-]+ (?:{value})", " ".join(said))
    assert offers
    for offer in offers:
        if not offer.startswith("--product-column"):
            assert history(text, **Choice(*shlex.split(offer)).added_to({})).series


def test_reversals_are_netted_against_the_issues_that_were_chosen(demand):
    assert demand(REVERSED, where={"Movement Type": [261, 262]}) == {"Cog": SOLD}


def test_a_ledger_that_nets_to_nothing_is_never_read(history):
    with pytest.raises(Question) as doubt:
        history(REVERSED, where="Movement Type=*")
    assert "their net" not in str(doubt.value)
    with pytest.raises(NoDemand):
        history(REVERSED, where=["Movement Type=*", "Qty in UnE=*"])
    with pytest.raises(NoDemand, match="no demand at all"):
        history("week,A,B\n1,0,0\n2,0,0")


def test_a_refund_that_shows_only_in_its_money(demand):
    with pytest.raises(Question, match="--returns") as doubt:
        demand(REFUNDED)
    assert demand(REFUNDED, **doubt.value.choices[0].added_to({})) == {"Cog": SOLD}
    assert demand(REFUNDED.replace("Line total", "Profit"))["Cog"][1] == SOLD[1] + 10


def test_half_the_products_are_not_mere_flags(demand):
    with pytest.raises(Question, match="X1,X2"):
        demand(FLAGS)
    assert list(demand(FLAGS.replace("X1,X2", "Promo Cog,Promo Pin"))) == ["Cog", "Pin"]
    assert len(demand(FLAGS, layout="products-across")) == 4


@pytest.mark.parametrize(
    ("text", "mark", "words"),
    [(PROMOTED, "Promo=TV", "not foreseen.*--forecast-file"), (CLOSED, "Auki=ei", "closed")],
)
def test_a_flag_gets_a_warning_with_the_option_that_skips_it(history, text, mark, words):
    (warning,) = (note for note in history(text).notes if note.startswith("Warning"))
    assert f"--unknown {mark}" in warning and re.search(words, warning)
    found = history(text, unknown=mark)
    expected = [NAN if n % 8 == 3 else q for n, q in enumerate(SOLD)]
    np.testing.assert_array_equal(found.series["Cog"].values, expected)
    assert "Warning" not in " ".join(found.notes)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (SUMS, {"layout": "periods-across"}),
        (SUMS, {"product_column": "sku"}),
        (SUMS, {"where": "sku=*"}),
        (ACROSS, {"layout": "products-across"}),
        (ACROSS, {"quantity_column": "A,B,C,D"}),
    ],
)
def test_an_option_keeps_a_product_that_equals_the_sum_of_the_others(demand, text, options):
    assert "D" not in demand(text)
    assert demand(text, **options)["D"] == [6, 8, 13, 9]


def test_items_as_headings_do_not_leave_customers_for_products(history):
    lines = "Invoice,2024-01-01,Ames,4\nInvoice,2024-01-08,Boyd,5\n"
    with pytest.raises(InputError, match="heads a group"):
        history(f"Type,Date,Name,Qty\nCogs,,,\n{lines}Pins,,,\n{lines}")


@pytest.mark.parametrize(
    ("header", "newest"),
    [
        ("now,M-1,M-2,M-3", "first"),
        ("3 weeks ago,2 weeks ago,1 weeks ago,this week", "last"),
        ("W-4,W-3,W-2,W-1", "last"),
    ],
)
def test_periods_that_count_back_are_asked_about(demand, header, newest):
    row = "1,2,3,4"[:: -1 if newest == "first" else 1]
    text = f"sku,{header},Unit price\nA,{row},99\nB,{row},45"
    with pytest.raises(Question) as doubt:
        demand(text)
    assert doubt.value.choices[0].value == newest
    assert demand(text, newest=newest)["A"] == [1, 2, 3, 4]


@pytest.mark.parametrize("header", ["Sales t-1", "Earlier sales"])
def test_last_periods_sales_are_not_taken_for_this_ones(demand, header):
    with pytest.raises(Question, match="--quantity-column Outcome"):
        demand(weekly(f"Item,{header},Outcome", lambda n, q: f"Cog,{SOLD[n - 1]},{q}"))


def test_one_forecast_beside_the_months_is_not_the_history(history):
    series = history("sku,2024/01,2024/02,2024/03,predicted_use_2024_04\nA,1,2,3,9").series["A"]
    assert series.values.tolist() == [1, 2, 3] and series.forecast[3] == 9


def test_a_cross_validation_table_whose_windows_overlap(demand):
    rows = [(c, c + h) for c in range(20) for h in (1, 2, 3)]
    text = "".join(f"A,{WEEKS[t]},{WEEKS[c]},{SOLD[t]}.0,{50 + c / 7:.3f}\n" for c, t in rows)
    assert demand(f"unique_id,ds,cutoff,y,Naive\n{text}") == {"A": SOLD[1:23]}


def test_a_large_return_is_no_fall_in_later_demand(history):
    steady = "sales\n" + "".join(f"{q}\n" for q in SOLD)
    series = history(f"{steady}-400").series["sales"]
    np.testing.assert_array_equal(series.values, [*SOLD, NAN])
    assert "400" in series.doubts[0]
    mistaken = history(f"{steady}450\n50\n-400").series["sales"]
    assert (mistaken.values[-3:].tolist(), mistaken.doubts) == ([50, 50, 0], ())


def test_a_sum_of_the_other_products_is_found_in_any_place(history, demand):
    assert list(demand("week,D,A,B,C\n1,6,1,4,1\n2,8,2,5,1\n3,13,3,9,1\n4,9,4,1,4")) == list("ABC")
    of_three = history("week,D,A,B\n1,5,1,4\n2,7,2,5\n3,12,3,9\n4,6,4,2")
    assert "D" in of_three.series and "--ignore-column D" in " ".join(of_three.notes)


def test_a_flag_of_cancellation_is_not_the_product(demand):
    text = weekly("Qty,Void", lambda n, q: f"{q},N\n7,Y")
    assert demand(text) == {"qty": SOLD}
