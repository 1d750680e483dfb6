"""The explorer's record and its controls, with nothing solved or drawn."""

import json
from html import unescape
from random import Random

import pytest

import serialss as ss
from serialss.planning import check, read_line
from serialss.planning.explorer import Explorer, screen
from serialss.planning.explorer.files import File
from serialss.planning.reading import LineSpec, read_history
from tests.support.explorer import answer, boxes, text, upload
from tests.support.programs import ROOT

EXAMPLES = ROOT / "examples"
TWO = """product,stage,name,interval,lead_time,holding_cost,service level,safety_stock
A,1,Pack,1,1,1,90%,30
A,2,Cut,2,1,0.5,,40
B,1,Pack,1,1,1,,30
"""


def sales(*products, level=50):
    rows = (f"{name},{week},{level + week % 3}\n" for name in products for week in range(1, 13))
    return "product,week,sales\n" + "".join(rows)


def moves():
    rows = (f"2024-{m:02}-01,{to},{n}\n" for m in range(1, 13) for to, n in (("A", 5), ("B", 70)))
    return "date,status,quantity\n" + "".join(rows)


@pytest.fixture
def it(monkeypatch):
    monkeypatch.setattr(screen.Screen, "ask", lambda *_: None)
    return Explorer(problem=1)


def network(explorer):
    return explorer.record.network()


def target(explorer):
    return explorer.record.question().request.fill_rate


def test_edits_outlast_a_history_and_a_look_at_another_product(it):
    upload(it, "line", "two.csv", TWO)
    it.stages.rows[1]["lead_time"].value, it.terms.amount.value = "4", "93"
    it.stages.rows[0]["multiplier"].value = 2.5
    upload(it, "history", "sales.csv", sales("B", "A"))
    it.product.value = "B"
    assert boxes(it, "lead_time") == ["1"] and "Edited" not in text(it.in_use)
    it.product.value = "A"
    assert boxes(it, "lead_time") == ["1", "4"] and target(it) == 0.93
    assert it.stages.rows[0]["multiplier"].value == 2.5
    assert text(it.in_use) == "Line: two.csv. History: sales.csv. Edited in the explorer."


def test_a_product_with_no_service_level_never_takes_anothers(it):
    upload(it, "line", "two.csv", TWO)
    assert target(it) == 0.9
    it.terms.amount.value = "93"
    it.product.value = "B"
    assert target(it) is None and it.terms.goal.value == "shortage cost"


def test_a_line_built_by_hand_is_not_replaced_by_an_older_file(it):
    upload(it, "line", "two.csv", TWO)
    it.preset.value = 2
    it.add.click()
    upload(it, "history", "sales.csv", sales("A", "B"))
    it.product.value = "B"
    assert len(network(it).stages) == 4 and "two.csv" not in text(it.in_use)


def test_an_edit_keeps_its_length_when_the_period_changes(it):
    upload(it, "line", "days.csv", "stage,interval (days),lead time (days),holding_cost\n1,7,7,1")
    assert "per day" in text(it.sources.question)
    it.stages.rows[0]["lead_time"].value = "21"
    answer(it, "week")
    assert network(it).stages[0].lead_time == 3 and not text(it.sources.question)


def test_undo_goes_back_through_edits_files_and_presets(it):
    seen = [it.record]
    for change in (
        it.add.click,
        lambda: upload(it, "line", "two.csv", TWO),
        lambda: setattr(it.terms.mean, "value", "7"),
        lambda: setattr(it.preset, "value", 3),
    ):
        change()
        seen.append(it.record)
    assert "set aside" in text(it.said) and len(set(seen)) == 5
    for record in seen[-2::-1]:
        it.undo.click()
        assert it.record is record
    assert it.undo.disabled and it.preset.value == 1 and len(boxes(it, "name")) == 3


def test_a_doubted_file_waits_and_nothing_is_saved_meanwhile(it, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    upload(it, "history", "old.csv", sales("A"))
    upload(it, "history", "moves.csv", moves())
    assert "moves.csv is not in use" in text(it.sources.question) and "old.csv" in text(it.in_use)
    it.save.click()
    assert "Nothing was saved" in text(it.said) and not list(tmp_path.iterdir())
    answer(it, "status=B")
    assert set(it.record.sales.values) == {70} and "moves.csv --where status=B" in text(it.in_use)
    it.sources.options["history"].value = "--where status=A"
    assert set(it.record.sales.values) == {5} and it.sources.doubt.layout.display == "none"
    it.sources.options["history"].value = "--were status=A"
    assert "--were is not an option" in text(it.sources.question)
    it.sources.drop.click()
    assert it.sources.options["history"].value == "--where status=A" and not it.sources.waiting


def test_options_are_for_the_file_in_use_and_not_for_a_refused_one(it):
    upload(it, "history", "good.csv", sales("A", "B"))
    upload(it, "history", "bad.csv", "nothing,here\n")
    it.sources.options["history"].value = "--where product=B"
    assert it.product.options == ("B",) and "good.csv" in text(it.in_use)


def test_files_that_fit_only_each_other_can_be_opened_one_at_a_time(it):
    upload(it, "line", "two.csv", TWO)
    upload(it, "history", "old.csv", sales("A", "B"))
    upload(it, "line", "next.csv", TWO.replace("\nA", "\nC").replace("\nB", "\nD"))
    assert "two.csv" in text(it.in_use)
    upload(it, "history", "new.csv", sales("C", "D"))
    assert text(it.in_use) == "Line: next.csv. History: new.csv."


@pytest.mark.parametrize(
    ("name", "content", "size", "words"),
    [
        ("<b>oops.csv", "stage,interval\n1,2\n", None, "oops.csv"),
        ("huge.csv", "", 3 * 10**8, "limit of 200 MB"),
        ("cut.csv", "stage,interval,lead_time,holding_cost\n1,1,1,1", 99, "did not arrive whole"),
        ("line.json", "stage,interval", None, "line.json is not valid JSON"),
        ("plan.json", '{"products": []}', None, "not a saved line"),
    ],
)
def test_a_bad_upload_is_named_and_the_record_stays(it, name, content, size, words):
    before = it.record
    upload(it, "line", name, content, size)
    assert words in it.sources.question.value and "<b>" not in it.sources.question.value
    assert it.record is before


def test_a_refused_edit_says_why_and_is_taken_out_of_its_box(it):
    terms, rows, before = it.terms, it.stages.rows, it.record
    for control, value, words in [
        (terms.sd, "-1", "0 or more"),
        (rows[1]["lead_time"], "1,5", "is not a number"),
        (rows[1]["lead_time"], "1e9", "limit"),
        (rows[2]["interval"], "3", "try 2 or 4"),
        (rows[1]["feeds"], "3", "can feed are 1"),
        (rows[0]["capacity"], "150", "Give a capacity above 200"),
        (rows[1]["yield_rate"], "85", "such as 0.85"),
        (rows[1]["yield_sd"], "0.1", "a yield_rate below 1"),
        (rows[2]["delays"], "0: 0.5, 1: 0.2", "sum to 0.7"),
        (rows[2]["delays"], "often", "as in 1: 0.07"),
    ]:
        good, control.value = control.value, value
        assert words in text(it.said) and control.value == good and it.record is before


def test_a_lead_time_of_one_and_a_half_is_that_and_changes_nothing_else(it):
    it.stages.rows[2]["delays"].value = "1: 0.1"
    it.stages.rows[1]["lead_time"].value = "1.5"
    assert it.record.family.steps == 2 and boxes(it, "lead_time") == ["1", "1.5", "1"]
    assert [stage.lead_time for stage in network(it).stages] == [2, 3, 2]
    assert network(it).stages[2].lateness == (0.9, 0, 0.1)


def test_backslashes_stay_in_options():
    options = r'--forecast-file C:\new\f.csv --where "Site=A\B #1"'
    found = File("sales.csv", options=options).keywords(read_history)
    assert found == {"forecast_file": r"C:\new\f.csv", "where": r"Site=A\B #1"}


def test_adding_and_removing_a_stage_keep_todays_stocks(it):
    upload(it, "line", "two.csv", TWO)
    it.add.click()
    assert it.record.family.safety_stocks == (30, 40, 0)
    assert network(it).holding_costs == (1, 0.5, 0.25)
    for _ in range(3):
        it.remove.click()
    assert it.record.family.safety_stocks == (30,) and "one stage at least" in text(it.said)


def test_any_edits_leave_the_intervals_nested(it):
    it.stages.rows[0]["interval"].value = "3"
    assert boxes(it, "interval") == ["3", "6", "6"]
    random, shapes = Random(0), set()
    for _ in range(60):
        count = len(boxes(it, "name"))
        row = it.stages.rows[index := random.randrange(1, count)]
        if (kind := random.random()) < 0.5:
            row["feeds"].value = str(random.randint(1, index))
        elif kind < 0.7:
            base = network(it).stages[int(row["feeds"].value) - 1].interval
            row["interval"].value = str(base * random.randint(1, 2))
        else:
            (it.add if count < 5 else it.remove).click()
        assert not text(it.said)
        shapes.add(tuple(boxes(it, "feeds")))
    assert len(shapes) > 6


def test_every_control_reaches_the_model(it):
    typed = {"capacity": "900", "yield_rate": "85%", "yield_sd": "0.1", "minimum": "300"}
    typed |= {"batch": "50", "whole_lots": True, "first_run": "0"}
    assert it.stages.rows[1]["first_run"].placeholder == "1"
    for name, value in (typed | {"delays": "1: 7%, 2: 0.03"}).items():
        it.stages.rows[1][name].value = value
    it.terms.family.value, it.terms.delivery.value = "gamma", "2"
    options = network(it).stages[1].options
    assert options.pop("delays") == pytest.approx({0: 0.9, 1: 0.07, 2: 0.03})
    assert options == dict(zip(typed, (900, 0.85, 0.1, 300, 50, True, 0), strict=True))
    assert [*network(it).customers.values()] == [
        ss.Customers(ss.Gamma(200, 30), 36, delivery_time=2)
    ]
    it.terms.lost.value = True
    assert "no customer waits" in text(it.said) and not it.terms.lost.value
    it.terms.delivery.value, it.terms.lost.value = "0", True
    assert network(it).customers["Stage 1"].lost_sales


def test_an_erp_file_brings_its_tree_options_costs_and_target(it):
    it.sources.paths["line"].value = str(path := EXAMPLES / "erp-line.csv")
    it.sources.paths["history"].value = str(EXAMPLES / "erp-sales.csv")
    for name, spec in read_line(path).in_periods("week").lines.items():
        it.product.value, demand = name, ss.Normal(50, 5)
        assert LineSpec.of(it.record.family).to_line(demand) == spec.to_line(demand)
        assert target(it) == spec.fill_rate and not it.record.shared


def test_unit_costs_ask_for_a_carrying_rate_which_does_not_overrule_an_edit(it):
    line = "stage,name,interval (weeks),lead time (weeks),unit cost\n1,Hinge,1,1,52\n2,Leaf,2,1,9"
    upload(it, "line", "costs.csv", line)
    assert target(it) == 0.98
    answer(it, "25%")
    it.stages.rows[1]["holding_cost"].value = "0.1"
    assert network(it).holding_costs == pytest.approx((0.25, 0.1))


def test_a_bill_waits_for_its_items_and_says_which_parts_are_shared(it):
    for kind, name in (("line", "bill"), ("items", "items"), ("history", "sales")):
        it.sources.paths[kind].value = str(EXAMPLES / f"family-{name}.csv")
    it.product.value = "HG-300"
    assert "shares PN-220 and CS-310 with HG-100, HG-200" in it.record.shared[0]
    assert "family-items.csv" in text(it.in_use) and not it.sources.waiting


def test_a_recipe_settles_doubts_sets_the_target_and_stops_at_what_is_new(it, tmp_path):
    (path := tmp_path / "moves.csv").write_text(moves())
    history = read_history(path, where="status=B")
    recipe = check(EXAMPLES / "line.csv", history, fill_rate=0.91, forecast="none").recipe
    upload(it, "history", "moves.csv", moves())
    upload(it, "recipe", "mine.toml", recipe.to_toml())
    assert set(it.record.sales.values) == {70} and target(it) == 0.91
    assert it.record.question().request.forecast == "none" and "mine.toml" in text(it.in_use)
    upload(it, "history", "next.csv", moves().replace("quantity", "amount"))
    assert "quantity" in text(it.sources.question) and "moves.csv" in text(it.in_use)


def test_many_unmatched_products_make_one_note(it):
    upload(it, "line", "two.csv", TWO)
    upload(it, "history", "sales.csv", sales("A", "B", *(f"X{i}" for i in range(200))))
    (note,) = (note for note in it.record.notes if "left out" in note)
    assert "199 products" in note and len(it.record.notes) < 15 and note in unescape(it.notes.value)


def test_a_saved_network_brings_its_customers(it):
    saved = ss.paper.problems()[2].to_network(fill_rate=0.9, lost_sales=True, shortage_cost=0)
    upload(it, "line", "line.json", json.dumps(saved.to_dict()))
    assert network(it).customers == saved.customers
