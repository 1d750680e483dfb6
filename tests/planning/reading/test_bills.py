"""Bills as they are exported: each concept in several forms, every question, and recipes."""

import io
import json
import pickle
import random
from collections import Counter
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest

import serialss as ss
from serialss.planning.reading import Changed, InputError, Question, Recipe, read_bill, read_line
from serialss.planning.reading.bill import LineSpec, as_bill, in_one_step
from serialss.planning.reading.bill.roles import ROLES

PUMP = {("Pump", "Case"): 2, ("Pump", "Seal"): 1, ("Case", "Ore"): 3}
LEADS = {"Pump": 1, "Case": 2, "Seal": 3, "Ore": 4}
H = "Parent,Item,Qty per,LT (weeks),Cost"
ITEMS = "Item,LT (weeks),Cost\nPump,1,90\nCase,2,20\nSeal,3,5\nOre,4,1"


def read(text, items=None, period="week", per_week=None, **options):
    items = None if items is None else io.StringIO(items.replace("|", "\n"))
    bill = read_bill(io.StringIO(text.replace("|", "\n")), items=items, **options)
    return bill.in_periods(period, per_week)


def whole(bill):
    """The family of all of a bill's products."""
    return bill.family([bill.general] if bill.general else bill.products.values())


def uses(family):
    return {(s.name, part): n for s in family.stages for part, n in (s.uses or {}).items()}


def leads(family):
    return {stage.name: stage.lead_time for stage in family.stages}


def days(family, role):
    return tuple(family.clock.days(getattr(item, role)) for item in family.items)


def pump(headers, top="", case="", seal="", ore="", *more):
    """The pump's bill, with more columns, and more rows."""
    rows = [f",Pump,,1,90,{top}", f"Pump,Case,2,2,20,{case}", f"Pump,Seal,1,3,5,{seal}"]
    return "|".join([f"{H},{headers}", *rows, f"Case,Ore,3,4,1,{ore}", *more])


FORMS = {
    "an expired row": pump(
        "From date,To date", "", "", "2021-01-01,", "", "Pump,Old,1,9,5,,2020-12-31"
    ),
    "a future row": pump("Effective from", "", "", "", "", "Pump,New,1,9,5,2199-01-01"),
    "starts with no ends": pump(
        "Valid from", "", "2021-03-15", "2019-01-01", "", "Pump,Case,9,2,20,2020-01-01"
    ),
    "a group that is none": pump("Alt group,Priority", "0,0", "0,1", "0,2", "0,1"),
    "quantities for a thousand": "Parent,Item,Qty per 1000,LT (weeks),Cost|,Pump,,1,90|"
    "Pump,Case,2000,2,20|Pump,Seal,1000,3,5|Case,Ore,3000,4,1",
    "an open end": pump("Valid to", *["31.12.9999"] * 4, "Pump,Old,1,9,5,15.03.2019"),
    "dates in either order": pump("Valid to", "", "", "", "", "Pump,Old,1,9,5,01/02/2019"),
    "parts of a dead part": pump(
        "Status", *["Active"] * 4, "Pump,Box,1,,,Obsolete", "Box,Tin,1,,,Active"
    ),
    "a flag of the living": pump("Is Active", "1", "1", "1", "1", "Pump,Old,1,9,5,0"),
    "a flag of the dead": pump("Obsolete", "N", "N", "", "", "Pump,Old,1,9,5,Y"),
    "a lot size that parts have in common": pump("Batch size", "", "50", "50"),
    "indents in padded cells": "Part,Qty per,LT (weeks),Cost| Pump,1,1,90|   Case,2,2,20|"
    "     Ore,3,4,1|   Seal,1,3,5",
    "one odd status": pump("Status", *["Green"] * 4),
    "parts' own revisions": pump("Rev", "A", "C", "B", "A"),
    "alternates by priority": pump("Alt group,Priority", "", "", "g,1", "", "Pump,Cork,1,9,5,g,2"),
    "alternates by usage": pump(
        "AltItemGroup,Usage probability", "", "", "g,100", "", "Pump,Cork,1,9,5,g,0"
    ),
    "a flagged alternate": pump("Is alternate", "no", "no", "no", "no", "Pump,Cork,1,9,5,yes"),
    "a substitute": pump("Substitute for", "", "", "", "", "Pump,Cork,1,9,5,Seal"),
    "phantoms within phantoms": f"{H},Line type|,Pump,,1,90,|Pump,Kit,2,,,Phantom|"
    "Kit,Bag,1,,,Phantom|"
    "Bag,Case,1,2,20,Item|Kit,Seal,.5,3,5,Item|Case,Ore,3,4,1,Item",
    "a header's batch": "Parent,BOM Qty,Item,Qty,LT (weeks),Cost|,,Pump,,1,90|Pump,10,Case,20,2,20|"
    "Pump,10,Seal,10,3,5|Case,4,Ore,12,4,1",
    "batches in parents' own rows": "Level,Item,Qty per,Base qty,LT (weeks),Cost|0,Pump,,10,1,90|"
    "1,Case,20,4,2,20|2,Ore,12,,4,1|1,Seal,10,1,3,5",
    "units": f"{H},Unit,Base UoM|,Pump,,1,90,,ea|Pump,Case,1,2,20,pair,PCS|Pump,Seal,100,3,5,cm,m|"
    "Case,Ore,3000,4,1,G,KG",
    "a conversion factor": f"{H},UOM,Stock UOM,Conversion Factor|,Pump,,1,90,,,|"
    "Pump,Case,.5,2,20,Box,Nos,4|Pump,Seal,1,3,5,Nos,Nos,1|Case,Ore,3,4,1,Kg,Kg,1",
    "per cent in cells and units": f"{H},UoM|,Pump,,1,90,|Pump,Case,200%,2,20,|Pump,Seal,100,3,5,%|"
    "Case,Ore,3,4,1,kg",
    "per cent in a column": f"{H},Percent|,Pump,,1,90,|Pump,Case,2,2,20,|Pump,Seal,,3,5,100|"
    "Case,Ore,3,4,1,",
    "repeated rows": f"{H}|,Pump,,1,90|Pump,Case,1,2,20|Pump,Seal,1,3,5|Case,Ore,3,4,1|"
    "Pump,Case,1,,",
    "indents": "Part,Qty per,LT (weeks),Cost|Pump,1,1,90|  Case,2,2,20|    Ore,3,4,1|  Seal,1,3,5",
    "a dead branch of an indented bill": "Level,Item,Qty per,LT (weeks),Cost,End date|"
    "0,Pump,,1,90,|"
    "1,Box,1,1,1,2019-01-01|2,Tin,1,1,1,|1,Case,2,2,20,|2,Ore,3,4,1,|1,Seal,1,3,5,",
}


@pytest.mark.parametrize("form", FORMS)
def test_one_bill_in_many_forms_and_again_by_its_recipe(form):
    bill = read(FORMS[form])
    assert uses(whole(bill)) == pytest.approx(PUMP)
    assert leads(whole(bill)) == LEADS
    assert whole(again(bill, FORMS[form])) == whole(bill)


def again(bill, text, items=None):
    """Another reading, by the recipe of this one as it comes back from its file."""
    return read(text, items, recipe=io.StringIO(Recipe(bill=bill.recipe).to_toml()))


LINKS = "Parent,Component,Qty per|Pump,Case,2|Pump,Seal,1|Case,Ore,3"
JOINS = {
    "by number": (LINKS, ITEMS),
    "by id, where ids look like other numbers": (
        "AssemblyID,ComponentID,Qty per|,1,1|1,2,2|1,3,1|2,4,3",
        "ItemID,ItemNumber,Name,LT (weeks),Cost|1,Pump,A,1,90|2,Case,B,2,20|3,Seal,C,3,5|"
        "4,Ore,D,4,1",
    ),
    "in any case": (LINKS.upper(), ITEMS),
    "an item column for parents": (LINKS.replace("Parent", "Item"), ITEMS),
    "headings": (
        "Product,BoM Type,BoM Lines/Component,BoM Lines/Quantity|"
        "Pump,Manufacture this product,Set,1|"
        ",,Seal,1|Set,Kit,Case,2|Case,Manufacture this product,Ore,3",
        ITEMS + "|Set,,",
    ),
    "headings with a status and a batch": (
        "Parent,Is default,Base qty,Component,Qty|Pump,0,1,Case,7|,,,Ore,7|Pump,1,10,Case,20|"
        ",,,[Seal] Round seal,10|Case,1,1,Ore,3",
        ITEMS,
    ),
    "a bill's own number": (
        "Production BOM No.,No.,Quantity per|B1,Case,2|B1,Seal,1|B2,Ore,3",
        "No.,Production BOM No.,LT (weeks),Cost|Pump,B1,1,90|Case,B2,2,20|Seal,,3,5|Ore,,4,1",
    ),
    "indented": ("Level,Part,Qty per|0,Pump,|1,Case,2|2,Ore,3|1,Seal,1", ITEMS),
    "phantoms, units and batches in the master": (
        "Parent,Component,Qty per,UoM|Pump,Set,10,ea|Set,Case,2,ea|Set,Seal,1,ea|Case,Ore,3000,g",
        "No.,Base Unit of Measure,Phantom,Base qty,LT (weeks),Cost|Pump,ea,,10,1,90|Set,ea,X,,,|"
        "Case,ea,,,2,20|Seal,ea,,,3,5|Ore,kg,,,4,1",
    ),
    "made or bought": (
        LINKS,
        "Item,MakeFlag,Weeks to manufacture,Vendor lead time (weeks),Cost|Pump,1,1,7,90|"
        "Case,1,2,,20|Seal,0,9,3,5|Ore,0,0,4,1",
    ),
}


@pytest.mark.parametrize("join", JOINS)
def test_an_item_master_is_joined(join):
    bill = read(*JOINS[join])
    family = bill.family([bill.find("pump")])
    assert (uses(family), leads(family)) == (pytest.approx(PUMP), LEADS)
    assert again(bill, *JOINS[join]).family(family.products) == family


def test_sales_are_matched_by_one_kind_of_key():
    master = "ID,Part number,Description,LT (weeks),Cost|1,2,Pump,1,9|2,7,Case,1,3|3,8,Fan,1,1"
    bill = read("Parent,Component|1,2", master + "|4,9,Fan,1,1")
    assert bill.match(["2", "7", "8"]) == {"2": "2", "7": "7", "8": "8"}
    assert bill.match(["1", "2", "3", "case", "Fan"]) == {"1": "2", "2": "7", "3": "8", "case": "7"}
    assert bill.match(["0007", "[8] Fan"]) == {"0007": "7", "[8] Fan": "8"}
    assert (list(bill.products), bill.loose) == (["2"], ("8", "9"))


TWO = f"{H}|,A,,1,9|,B,,1,9|"
IN_TWO_BINS = "Item,LT (weeks),Cost,Bin,On hand" + "".join(
    f"|{row},{place},7" for row in ITEMS.split("\n")[1:] for place in "NS"
)
QUESTIONS = [
    (pump("Status", *["Active"] * 4, "Pump,Old,1,9,5,Hold"), None, "status:Hold=dead"),
    (pump("BOM version", "", "10", "10", "1", "Pump,Old,1,9,5,9"), None, "latest"),
    (pump("BOM version", "", "V2", "V2", "", "Pump,Case,5,2,20,"), None, "latest"),
    (pump("Rev", "", "B", "B", "A", "Pump,Case,5,2,20,A"), None, "B"),
    (pump("Alternate group", "", "", "g", "", "Pump,Cork,1,9,5,g"), None, "first"),
    (pump("Vendor", "", "", "X", "", "Pump,Seal,1,8,4,Y"), None, "first"),
    (pump("Plant", "N", "N", "N", "N", ",Pump,,2,90,S", "Pump,Seal,1,8,4,S"), None, "Plant=N"),
    (
        pump("Valid to", "", "", "07/01/2025", "", "Pump,Old,1,9,5,01/02/2025"),
        None,
        "Valid to=valid_to in mdy",
    ),
    (pump("UoM,Stock UoM", "", "", "roll,m"), None, "unit:roll=1 m"),
    (pump("ME,BME", "", "ea,ea", "", "g,kg"), None, "BME=ignore"),
    (pump("Batch size", "", "4", "4"), None, "Batch size=batch"),
    (f"{H}|Pump,Case,2,2,20|Pump,Seal,1,3,5|Case,Ore,3,4,1", None, "1 week"),
    (
        f"{H}|,Pump,10,1,90|Pump,Case,20,2,20|Pump,Seal,10,3,5|Case,Ore,3,4,1",
        None,
        "Qty per=quantity_per for the top row's batch",
    ),
    (
        "Level,Item,Qty,LT (weeks),Cost|0,Pump,10,1,90|1,Case,20,2,20|2,Ore,60,4,1|1,Seal,10,3,5",
        None,
        "Qty=total_quantity",
    ),
    (
        "Product,Quantity,BoM Lines/Component,BoM Lines/Quantity|Pump,10,Case,20|,,Seal,10|"
        "Case,2,Ore,6",
        ITEMS,
        "Quantity=base_quantity",
    ),
    ("Parent,Component,Qty|Pump,Ore,7|,Seal,7|Case,Ore,3|Pump,Case,2|,Seal,1", ITEMS, "latest"),
    ("BOM No,Parent,Item,Qty|1,Pump,Ore,7|2,Pump,Case,2|2,Pump,Seal,1|3,Case,Ore,3", ITEMS, "2"),
    (LINKS, ITEMS + "|Ore,2,1", "largest"),
    (LINKS, IN_TWO_BINS, "Bin=N"),
    (
        "Parent,Component,Qty per,Batch yield|Pump,Case,200,100|Pump,Seal,100,100|Case,Ore,150,50",
        ITEMS,
        "Batch yield=base_quantity",
    ),
    (
        "Parent,Component,Qty per|Pump,Case,2|Pump,Seal,1|Case,Ore,36",
        "Item,LT (weeks),Cost,Yield|Pump,1,90,1|Case,2,20,12|Seal,3,5,1|Ore,4,1,1",
        "Yield=base_quantity",
    ),
    (
        "Parent,Component,Qty per|Pump,Case,2|Pump,Seal,1|,Case,10|Case,Ore,30",
        ITEMS,
        "Qty per=quantity_per for the top row's batch",
    ),
    (LINKS, ITEMS.replace("LT (weeks)", "Dauer"), "Dauer=lead_time"),
    (LINKS, ITEMS.replace("Item,", "Sachnummer,"), "Sachnummer=item"),
    (TWO + "A,M,1,2,3|B,M,1,4,3", None, None),
    ("parent,item,T,L,h|,A,1,1,9|,B,2,1,9|A,M,1,1,1|B,M,2,1,1", None, None),
    ("Product,Supplier,LT (weeks),Cost|A,X,2,10|A,Y,3,9", None, None),
    ("Part,Units needed,LT (weeks),Cost|Frame,1,2,5|Bolt,4,3,2", None, None),
    (pump("UoM", "", "", "", "kg", "Pump,Ore,5,4,1,g"), None, None),
    (f"{H},Qty %|,A,,1,9,|A,X,,2,3,0.7|A,Y,,2,3,0.3", None, None),
]


@pytest.mark.parametrize(("text", "items", "right"), QUESTIONS, ids=range(len(QUESTIONS)))
def test_every_option_that_is_offered_works_and_a_recipe_keeps_it(text, items, right):
    with pytest.raises(Question) as doubt:
        whole(read(text, items, as_of="2025-06-01"))
    answers = {}
    for choice in doubt.value.choices:
        assert str(choice) in str(doubt.value)
        bill = read(text, items, **choice.added_to({"as_of": "2025-06-01"}))
        answers[choice.value] = family = whole(bill)
        assert whole(again(bill, text, items)) == family
    if right:
        assert (uses(answers[right]), leads(answers[right])) == (pytest.approx(PUMP), LEADS)


@pytest.mark.parametrize(
    ("day", "quantity"), [("2024-02-29", 1), ("2024-03-01", 2), ("2030-01-01", 2)]
)
@pytest.mark.parametrize("end", ["2024-02-29", "2024-03-01"])
def test_one_row_takes_over_from_another_on_its_day(day, quantity, end):
    text = f"{H},Valid from,Valid to|,A,,1,9,,|A,X,1,1,1,2020-01-01,{end}|A,X,2,1,1,2024-03-01,"
    assert uses(whole(read(text, as_of=day))) == {("A", "X"): quantity}


@pytest.mark.parametrize(
    ("text", "items", "message"),
    [
        (f"{H},Valid from|,A,,1,9,|A,X,1,1,1,2199-01-01", None, 'all parts of "A" are left out'),
        (f"{H},Valid to|,A,,1,9,|A,X,1,1,1,2019-01-01|A,Y,1,1,1,soon", None, "row 4.*not a date"),
        (f"{H}|,A,,1,9|A,X,1,1,1|X,Y,1,1,1|Y,X,1,1,1", None, '"X" goes into itself'),
        (f"{H},Phantom|,A,,1,9,|A,X,1,1,1,yes", None, "phantom, and has no parts"),
        (LINKS, ITEMS.replace("Ore", "Tin"), 'row 4: "Ore" is not in the item master'),
        (LINKS, ITEMS.replace("Ore,4", "Ore,"), 'row 5: the lead_time is blank for "Ore"'),
        (LINKS, None, "--items"),
        ("Level,Item,Qty,L,h|0,A,1,1,9|1,S,1,1,2|,X,1,2,1", None, "a blank, a gap or an order"),
        ("Level,Item,Qty,L,h|1,S,1,1,2|1,X,1,2,1|0,A,1,1,9", None, "a blank, a gap or an order"),
        (
            "Parent,Component|Desk,Leg",
            "Item,Description,L,h|A,Desk,1,9|X,Leg,2,1|Y,Leg,4,2",
            'rows 3 and 4: the bill\'s "Leg" could be either',
        ),
        ("stage,L,h|A,45123,1", None, "Is it a date"),
        ("stage,L (weeks),h,lead_time_sd|A,1,1,1200", None, "too large"),
    ],
)
def test_a_fault_is_named_with_its_row(text, items, message):
    with pytest.raises(InputError, match=message):
        whole(read(text, items))


def test_two_positions_of_a_part_add_up_under_a_parent_that_is_used_twice():
    bill = read(f"{H},Pos|,A,,1,9,|,B,,1,9,|A,S,1,1,3,1|B,S,1,1,3,1|S,X,2,1,1,1|S,X,2,1,1,2")
    assert uses(whole(bill))["S", "X"] == 4


def test_a_product_that_has_only_a_name_is_known_by_it():
    bill = read("parent,name,L,h|,Pump,1,9|Pump,Case,2,3")
    assert bill.items[bill.general].number == "Pump"


def test_a_level_that_is_blank_next_month_is_refused():
    text = "Level,Item,Qty,L,h|0,A,1,1,9|1,S,1,1,2|2,X,1,2,1"
    with pytest.raises(InputError, match="row 4: this has no level"):
        again(read(text), text.replace("2,X", ",X"))


def test_a_bare_quantity_that_could_be_a_total_gets_a_warning():
    text = "Level,Item,Qty,LT (weeks),Cost|0,Pump,1,1,90|1,Case,2,2,20|2,Ore,{},4,1"
    assert "Qty=total_quantity" in " ".join(read(text.format(6)).notes)
    assert "total_quantity" not in " ".join(read(text.format(3)).notes)


def test_a_missing_top_row_is_worth_its_parts():
    text = "Level,Component,Qty per,LT (weeks),Cost|1,Case,2,2,20|2,Ore,3,4,1|1,Seal,1,3,5"
    named = whole(read(text, top="Pump", top_lead_time="7 days"))
    assert (uses(named), leads(named), named.items[0].value) == (PUMP, LEADS, 45)
    assert whole(read(text, ITEMS, top="Pump")).items[0].value == 90


def test_families_are_the_products_that_part_numbers_connect():
    bill = read(TWO + ",C,,1,9|,D,,,9|,E,,1,9|A,M,1,2,3|C,N,1,2,3|C,M,1,2,3|D,N,1,2,3|B,O,1,2,3")
    assert bill.families("ABCDE") == [("A", "C", "D"), ("B",), ("E",)]
    assert bill.families("AD") == [("A",), ("D",)]
    assert (bill.fault("A"), bill.below("D")) == (None, ["D", "N"])
    assert 'row 5: the lead_time is blank for "D"' in str(bill.fault("D"))
    routings = read("product,stage,L,h|A,Pack,1,2|A,Cut,1,1|B,Pack,1,2|B,Cut,2,1")
    assert routings.families(routings.products.values()) == [("A",), ("B",)]


def test_a_product_whose_rows_cannot_be_joined_still_names_its_parts():
    bill = read("product,stage,component,L,h|A,1,A,1,2|A,2,M,1,1|B,1,B,1,2|B,3,M,1,1")
    assert "no stage 2" in str(bill.fault(bill.find("B")))
    assert "M" in bill.below(bill.find("B"))
    assert uses(bill.family([bill.find("A")])) == {("A", "M"): 1}


def test_a_family_has_one_stock_of_each_part_and_a_shelf_for_one_that_is_sold():
    bill = read(
        "parent,item,qty per,T,L,h,on hand,owed,MOQ,service level,Customer lead time (days)|"
        ",A,,2,1,9,5,,,95%,14|,B,,3,1,9,-4,1,,,|A,M,2,,2,1,400,7,50,,|B,M,1,,2,1,400,7,50,,"
    )
    family = pickle.loads(pickle.dumps(bill)).family(["A", "B", "M"])
    assert [(s.name, s.interval, s.whole_lots) for s in family.stages] == [
        ("A", 2, False),
        ("B", 3, False),
        ("M", 6, True),
        ("M (sold)", 1, False),
    ]
    assert (family.stock.on_hand, family.stock.backlog) == ((5, 0, 400, 0), (0, 5, 7))
    network = family.network(dict.fromkeys("ABM", ss.Normal(10, 1)), fill_rate=0.9)
    assert network.means.tolist() == [10, 10, 40, 10]
    terms = [(it.fill_rate, it.delivery_time) for it in network.customers.values()]
    assert terms == [(0.95, 2), (0.9, 0), (0.9, 0)]


def test_rows_that_disagree_still_serve_each_product_apart():
    bill = read(TWO + "A,M,1,2,3|B,M,1,4,3")
    assert [leads(bill.family([key]))["M"] for key in "AB"] == [2, 4]
    with pytest.raises(Question, match=r'rows 4 and 5.*lead_time of "M"'):
        bill.family("AB")


def test_calendar_days_and_first_runs_on_a_week_of_five_days():
    text = "stage,T (weeks),LT (calendar days),h,First run|1,1,28,2,Wednesday|2,2,10,1,2025-06-10"
    family = whole(read(text, None, "day", 5, as_of="2025-06-04"))
    assert [(s.interval, s.lead_time, s.first_run) for s in family.stages] == [
        (5, 20, 2),
        (10, 7, 6),
    ]
    assert (family.steps, days(family, "lead_time")) == (1, (28, 10))


@pytest.mark.filterwarnings("ignore:.*lies below zero")
@pytest.mark.parametrize("sd", [10, 15, 30, 60, 110, 200])
def test_the_steps_of_a_period_add_up_to_its_mean_and_variance(sd):
    step = in_one_step(ss.Normal(100, sd), 7)
    assert (7 * step.mean, 7**0.5 * step.sd) == pytest.approx((100, sd), rel=0.01)


def test_costs_and_bills_that_look_wrong_get_a_warning():
    bill = read(LINKS, "Item,Make flag,L,h|Pump,1,1,9|Case,1,1,4|Seal,0,1,2|Ore,0,1,1|Fan,1,1,1")
    cheap, bare = bill.family(["Pump", "Fan"]).warnings
    assert cheap.endswith('quantities: "Pump".') and bare.endswith('in the bill: "Fan".')


def test_working_days_come_to_whole_weeks_exactly():
    family = whole(read("stage,LT (working days),cost|1,5,9|2,45,3"))
    assert [family.clock.periods(item.total_time) for item in family.items] == [1, 9]


@pytest.mark.parametrize(
    "header",
    [
        "Qty on customer order",
        "Supplier backorder",
        "Avg on hand",
        "Min order amount",
        "Cost multiplier",
        "Inspection interval (days)",
        "Stock loss value",
        "Currency",
    ],
)
def test_a_column_that_is_only_like_a_known_one_is_shown_and_not_used(header):
    notes = read(pump(header, "7", "14", "14", "28")).notes
    assert any(f'"{header}" (7, 14, 28) is not in the plan' in note for note in notes)


def test_the_users_own_days_outlive_the_rounding():
    family = whole(read("stage,Lot period (days),LT (days),h|1,30,4,2|2,30,1,1", None, "month"))
    assert (days(family, "lead_time"), days(family, "interval")) == ((4, 1), (30, 30))
    assert family.stages[1].lead_time == 0


@pytest.mark.parametrize("seed", range(8))
def test_any_export_of_a_random_bill_needs_the_same_parts(seed):
    chance = random.Random(seed)
    parts = {
        n: {p: chance.randint(1, 3) for p in chance.sample(range(max(n + 1, 3), 12), 2)}
        for n in range(8)
    }

    def tree(item, parent="", quantity=1, level=0, total=1):
        yield parent, item, quantity, level, total
        for part, each in parts.get(item, {}).items():
            yield from tree(part, f"P{item}", each, level + 1, total * each)

    rows, needed = [row for top in range(3) for row in tree(top)], Counter()
    for _, item, _, _, total in rows:
        needed[f"P{item}"] += total
    cells = [(p, f"P{i}", q, level, t, i, 20 - i) for p, i, q, level, t in rows]
    frame = pd.DataFrame(cells, columns=["parent", "item", "qty per", "level", "ext qty", "L", "h"])
    linked = frame.drop(columns=["level", "ext qty"])
    for export in (
        linked,
        linked.drop_duplicates().sample(frac=1, random_state=seed),
        frame.drop(columns=["parent", "ext qty"]),
        frame.drop(columns=["parent", "qty per"]),
    ):
        family = whole(read_bill(export))
        network = family.network(dict.fromkeys(family.products, ss.Normal(1, 0)))
        assert dict(zip(network.names, network.means, strict=True)) == pytest.approx(needed)


def test_a_recipe_stops_at_what_is_new():
    text = pump("Status,Note", *["Green,x"] * 4)
    bill = read(text)
    for changed, message in [
        (text.replace("Cost", "Value"), 'no column "Cost"'),
        (text.replace("Note", "Phantom"), 'a column "Phantom" that its recipe lacks'),
        (text.replace("Green", "Amber"), '"Amber" in "Status"'),
    ]:
        with pytest.raises(Changed, match=message):
            again(bill, changed)
    with pytest.raises(Changed, match="--items"):
        again(read(LINKS, ITEMS), LINKS)


def test_a_recipe_is_followed_where_a_guess_would_differ():
    bill = read("stage,L,h,scrap|Pack,1,9,5|Cut,2,1,")
    later = whole(again(bill, "stage,L,h,scrap|Pack,1,1,0.1|Cut,2,9,"))
    assert [(s.name, s.yield_rate) for s in later.stages] == [("Pack", 0.999), ("Cut", 1)]


def test_a_recipe_finds_a_header_in_any_case():
    bill = read(LINKS, ITEMS)
    assert leads(whole(again(bill, LINKS.replace("Qty per", "QTY PER"), ITEMS))) == LEADS


def test_a_recipe_finds_both_sheets_again(workbook):
    sheets = [
        [row.split(",") for row in text.replace("|", "\n").split("\n")] for text in (LINKS, ITEMS)
    ]
    path = workbook(Structure=sheets[0], Master=sheets[1])
    bill = read_bill(path)
    assert (
        uses(whole(read_bill(path, recipe=Recipe(bill=bill.recipe)))) == uses(whole(bill)) == PUMP
    )


def test_saved_lines_and_networks_open(tmp_path):
    demand = ss.Gamma(20, 5)
    stages = [
        ss.Stage(1, 1, 2.0, name="A", uses={"M": 2}),
        ss.Stage(2, 0, 3.0, name="B", uses={"M": 1}, first_run=1),
        ss.Stage(2, 3, 0.5, name="M", batch=50, capacity=400, delays={0: 0.9, 1: 0.1}),
    ]
    customers = {
        "A": ss.Customers(demand, delivery_time=1),
        "B": ss.Customers(demand, fill_rate=0.9),
    }
    network = ss.Network(stages, customers)
    line = ss.Line.from_stages([ss.Stage(1, 1, 2), ss.Stage(2, 1, 1, yield_rate=0.9)], demand)
    found = []
    for model in (network, line):
        (path := tmp_path / "saved.json").write_text(json.dumps(model.to_dict()))
        found.append(whole(read_bill(path)))
    assert found[0].network(dict.fromkeys("AB", demand)) == network
    assert LineSpec.of(found[1]) == LineSpec.from_line(line)
    path.write_text("{")
    with pytest.raises(InputError, match="not valid JSON"):
        read_bill(path)


def test_a_models_delays_keep_their_length_on_a_finer_step():
    line = ss.Line.from_stages([ss.Stage(1, 1, 2, delays={0: 0.9, 2: 0.1})], ss.Normal(9, 1))
    bill = as_bill(line)
    assert bill.family([bill.general], steps=2).stages[0].lateness == (0.9, 0, 0, 0, 0.1)


def test_a_spec_that_was_changed_by_hand_is_a_bill_again():
    text = (
        "parent,item,qty,LT (days),cost,MOQ,on hand,owed\n,A,,3,9,,5,2\nA,X,2,9,1,40,7,\n"
        "A,Y,1,7,1,,,"
    )
    spec = replace(read_line(io.StringIO(text)).in_periods("week").lines[None], fill_rate=0.9)
    back = LineSpec.of(whole(as_bill(spec)))
    assert back.holding_costs == pytest.approx(spec.holding_costs)
    assert replace(back, holding_costs=spec.holding_costs) == spec


def test_a_bill_far_deeper_than_pythons_stack_is_read():
    bill = read(f"{H}|,P0,,1,9|" + "|".join(f"P{i},P{i + 1},1,1,1" for i in range(1500)))
    assert len(whole(bill).stages) == 1501


def test_the_manual_has_every_role_as_it_is_declared():
    manual = (Path(__file__).parents[3] / "docs" / "line-file.md").read_text("utf-8")
    rows = [f"| `{name}` | {role.of} | {role.holds} |" for name, role in ROLES.items()]
    assert [row for row in rows if row not in manual] == []
