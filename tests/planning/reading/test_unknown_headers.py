"""Files in which the products, or what would be taken for them, have an unknown header."""

import pytest

from serialss.planning.reading import Question

LINES = [(day, item, (day + 2 * item) % 7 + 1) for day in range(1, 13) for item in range(3)]
BUYERS = ("Aho Oy", "Koski Oy", "Virta Oy", "Laine Oy", "Niemi Oy")


def orders(header, row):
    """`row` gives a line's cells, between its date and its quantity, from its day and its item."""
    lines = (f"2024-03-{day:02},{row(day, item)},{sold}" for day, item, sold in LINES)
    return "\n".join([f"Date,{header},Qty", *lines])


def timed(header, row):
    """A till's list, in which no two rows have the same time."""
    lines = (
        f"2024-03-{day:02} {9 + item}:{day + 20},{row(n, item)},{sold}"
        for n, (day, item, sold) in enumerate(LINES)
    )
    return "\n".join([header, *lines])


def offered(history, text):
    with pytest.raises(Question) as asked:
        history(text)
    return list(map(str, asked.value.choices))


def buyer(day, item):
    return BUYERS[(day * day + item // 2) % 5]


@pytest.mark.parametrize(
    ("column", "text"),
    [
        ("Nimike", orders("Name,Nimike", lambda d, i: f"{buyer(d, i)},Ratas {i}")),
        ("Nimike", orders("Name,Nimike", lambda d, i: f"{buyer(d, i)},{4100 + i}")),
        ("Nimike", orders("Asiakas,Nimike", lambda d, i: f"{buyer(d, i)},{4100 + (i + d) % 5}")),
        ("VareID", orders("KundenID,VareID", lambda d, i: f"{d % 4},{(i + d) % 9}")),
        ("Nimike", timed("Date,Nimike,Qty", lambda n, i: f"Ratas {i}")),
        ("Nimike", "Name,Nimike,Jan-24,Feb-24\nAho,Ratas,1,2\nAho,Pultti,3,4\nKoski,Ratas,5,6"),
    ],
    ids=["names", "codes", "unknown customers", "short ids", "times of day", "periods across"],
)
def test_a_column_that_may_hold_the_products_is_asked_about(history, column, text):
    assert f"--product-column {column}" in offered(history, text)
    assert len(history(text, product_column=column).series) > 1


@pytest.mark.parametrize(
    ("products", "text"),
    [
        (3, orders("Name,Ryhmä", lambda d, i: f"Cog {i},Rattaat {i // 2}")),
        (3, orders("Name,Tilaus", lambda d, i: f"Cog {i},{7000 + d}")),
        (3, orders("Name,Ale", lambda d, i: f"Cog {i},{'Y' if (d + i) % 4 else 'N'}")),
        (3, orders("Name,Customer", lambda d, i: f"Cog {i},{buyer(d, i)}")),
        (3, orders("SKU,Asiakas", lambda d, i: f"Cog {i},{buyer(d, i)}")),
        (1, orders("TilausID", lambda d, i: 10 * d + i)),
    ],
    ids=["group", "order", "flag", "customers", "plain header", "row's id"],
)
def test_a_column_that_cannot_hold_them_is_not(demand, products, text):
    found = demand(text)
    assert len(found) == products
    assert sum(map(sum, found.values())) == sum(sold for *_, sold in LINES)


def test_the_question_offers_products_whose_names_have_a_status_in_them(history):
    text = orders("Ostaja,Malli,Maksu", lambda d, i: f"{buyer(d, i)},Cog {i} new,Tapa {d * i % 2}")
    assert "--product-column Malli" in offered(history, text)


def test_the_codes_in_a_tills_list_are_not_products_side_by_side(history):
    text = timed("Date,Asiakas,Price,Myyjä", lambda n, i: f"{n * 37 % 500},{n % 9}.25")
    assert "--count-rows" in offered(history, text)


def test_hourly_sums_are_products_side_by_side(demand):
    rows = (f"2024-03-0{1 + n // 24} {n % 24}:00,{n % 2 + 2},{n % 3},{n % 7}" for n in range(72))
    found = demand("\n".join(["Date,Cog,Pin,Temperature", *rows]))
    assert found == {"Cog": [60] * 3, "Pin": [24] * 3}


def test_a_movements_own_number_is_not_its_type(demand):
    assert len(demand(orders("Movement id,Item", lambda d, i: f"MV{d}x{i},Cog {i}"))) == 3


def test_a_type_with_no_quantities_is_not_offered(history):
    rows = (f"{week},Cog,{it}" for week in range(1, 9) for it in ("Edit,4", "In,9", "Reset,0"))
    choices = offered(history, "\n".join(["Week,Item,Type,Qty", *rows]))
    assert "--where Type=Edit" in choices
    assert "--where Type=Reset" not in choices
