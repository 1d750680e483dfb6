"""Exports from business systems: money beside units, kinds of row, and fiscal calendars."""

from datetime import date, timedelta

import pytest

from serialss.planning.reading import InputError

MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split()  # noqa: SIM905


def two_days(header, *rows):
    return f"Date,{header}\n" + "".join(f"2024-01-0{d},{row}\n" for d in (1, 2) for row in rows)


def said(found):
    return " ".join(found.notes)


def test_order_lines_are_summed_into_whole_weeks(history):
    days = [date(2024, 1, 3) + timedelta(n) for n in range(30)]
    rows = "".join(
        f"{5000 + n},{day:%d/%m/%Y} 10:15,Acme,007,2,3.50,7.00\n"
        f"{6000 + n},{day:%d/%m/%Y} 16:40,Bolt,NA,1,9.00,9.00\n"
        for n, day in enumerate(days)
    )
    text = f"Order No,Order Date,Customer,Item,Qty,Unit Price,Amount\n{rows}Total,,,,999,,480"
    found = history(text, period="week")
    values = {name: series.values.tolist() for name, series in found.series.items()}
    assert (values, found.failures) == ({"007": [14] * 3, "NA": [7] * 3}, {})


@pytest.mark.parametrize("money", ["Sales", "Amount", "Value"])
@pytest.mark.parametrize("units", ["Invoiced Qty", "Billed Quantity", "Net units", "Liefermenge"])
def test_units_are_preferred_to_money(demand, money, units):
    assert demand(two_days(f"Item,{money},{units},Qty on hand", "A,7.25,2,90")) == {"A": [2, 2]}


def test_an_amount_beside_other_figures_needs_the_option(demand):
    text = two_days("Item,Delivered,Price,Amount", "A,2,3.5,7")
    with pytest.raises(InputError, match=r'"Delivered" and "Amount".*--quantity-column'):
        demand(text)
    assert demand(text, quantity_column="Delivered") == {"A": [2, 2]}


@pytest.mark.parametrize(("header", "cell"), [("Amount", "7"), ("Sales (€)", "7"), ("Sales", "$7")])
def test_money_read_as_units_is_pointed_out(history, header, cell):
    assert "may be money" in said(history(two_days(f"Item,{header}", f"A,{cell}")))


@pytest.mark.parametrize("header", ["Item Ref", "Material Nr", "Variant SKU", "Lineitem sku"])
def test_a_product_code_is_preferred_to_a_name(demand, header):
    text = two_days(f"Name,{header},Qty", "#1,1001,2", "#1,1002,5")
    assert demand(text) == {"1001": [2, 2], "1002": [5, 5]}


def test_rows_read_as_one_product_are_pointed_out(history):
    assert "--product-column" in said(history("date,Thing,qty\n2024-01,A,1\n2024-02,B,2"))


def test_rounded_codes_are_pointed_out(history):
    assert "Export the codes as text" in said(history(two_days("sku,qty", "1.23457E+12,1")))


@pytest.mark.parametrize("row", ["Return,2", "Credit note,2", "Credit Memo,-2"])
def test_rows_marked_as_returns_are_netted(demand, row):
    assert demand(two_days("Item,Doc type,Qty", "A,Invoice,7", f"A,{row}")) == {"A": [5, 5]}


def test_cancelled_rows_are_pointed_out(history):
    found = history(two_days("Item,Status,Qty", "A,Shipped,7", "A,Cancelled,1"))
    assert '"Cancelled": rows 3 and 5' in said(found)


def test_a_product_in_two_units_is_not_added_up(history):
    found = history(two_days("Item,Qty,UoM", "A,7,EA", "A,1,pcs", "B,7,EA", "B,1,BOX", "C,2,KG"))
    assert list(found.series) == ["A", "C"]
    assert 'row 5: "UoM" is "BOX", but "EA" in row 4' in found.failures["B"]


def test_issues_from_stock_are_sales_but_movements_are_not(demand):
    assert demand(two_days("Item,Qty", "A,-7")) == {"A": [7, 7]}
    with pytest.raises(InputError, match=r"row 3.*stock movements"):
        demand(two_days("Item,Qty", "A,20", "A,-7", "A,-5"))


def test_revenue_rows_are_not_added_to_units(demand):
    text = "sku,Measure,Jan 24,Feb 24\nA,Units,1,2\nA,Revenue,10,20"
    assert demand(text) == {"A": [1, 2]}
    with pytest.raises(InputError, match='"Units" and "Value" could each be the demand'):
        demand(text.replace("Revenue", "Value"))


@pytest.mark.parametrize(
    ("rows", "sold"),
    [
        (["X,Acme,A,7", "X,TOTAL,A,2"], 9),
        (["X,Acme,A,7", "X,Bolt,A,2", "X,Total,A,9"], 9),
        (["X,Acme,A,7", "X,Total,A,7", "Y,Bolt,A,2", "Y,Total,A,2", "Total,,A,9"], 9),
        (["X,Acme,A,7", "X,Total,All,7"], 7),
    ],
)
def test_a_customer_called_total_is_told_from_a_subtotal(demand, rows, sold):
    assert demand(two_days("Region,Customer,Item,Qty", *rows)) == {"A": [sold, sold]}


def test_products_as_headings_are_not_added_up(history):
    text = "Date,Qty\nLarge gate latch,\n2024-01,5\n2024-02,6\nSmall gate latch,\n2024-01,1"
    with pytest.raises(InputError, match='row 2: "Large gate latch" heads a group'):
        history(text)


@pytest.mark.parametrize("spelling", ["{}.0", "{},00", "{:.3E}"])
def test_years_and_months_written_as_decimals(history, spelling):
    rows = [(2023, 12, 5), (2024, 1, 7)]
    text = "".join(";".join(map(spelling.format, row)) + "\n" for row in rows)
    assert history("year;month;qty\n" + text).series["qty"].labels == ("2023-12", "2024-01")


def test_fiscal_years_are_kept_apart(demand):
    assert demand("FY,Period,qty\n2023,11,1\n2023,12,2\n2024,1,3") == {"qty": [1, 2, 3]}


def test_a_calendar_year_listed_for_each_customer_is_not_fiscal(demand):
    rows = "".join(f"{who},2024,{month},1\n" for who in "XY" for month in MONTHS)
    assert demand("customer,year,month,qty\n" + rows) == {"qty": [2] * 12}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sku,year,Oct,Nov,Dec,Jan,Feb\nA,2023,1,2,3,4,5", "row 2.*fiscal year"),
        ("year,month,qty\n2023,Nov,1\n2023,Dec,2\n2023,Jan,3\n2023,Feb,4", "row 4.*fiscal year"),
        ("year,month,qty\n2023,Feb,1\n2023,Jan,2\n2023,Dec,3\n2023,Nov,4", "row 4.*fiscal year"),
        ("year,period,qty\n2023,12,1\n2023,13,2\n2024,1,3\n2024,13,4", 'row 3: "2023 13"'),
        ("year,week,qty\n2023,52,1\n2023,53,2\n2024,1,3", "row 3.*not an ISO week"),
        ("year,month,qty\n2023,styczeń,1\n2023,luty,2", "row 2.*not a date"),
    ],
)
def test_calendars_that_would_be_misread(history, text, message):
    with pytest.raises(InputError, match=message):
        history(text)


def test_one_sale_in_a_month_does_not_make_it_partial(demand):
    text = "date,qty\n2024-01-15,1000\n2024-03-20,1000\n2024-05-10,1000"
    assert demand(text, period="month") == {"qty": [1000, 0, 1000, 0, 1000]}


def test_zeros_for_months_to_come_are_pointed_out(history):
    found = history(f"sku,{','.join(MONTHS[:8])}\nA,5,6,7,8,5,0,0,0")
    assert "Nothing was sold in the last 3 months" in said(found)
