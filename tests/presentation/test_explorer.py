"""The explorer's controls, driven without a browser."""

from datetime import UTC, datetime

import pytest

import serialss as ss
from serialss.planning import plan, read_line
from serialss.presentation.explorer import Explorer
from tests.support.programs import ROOT

LINE, SALES = ROOT / "examples/line.csv", ROOT / "examples/sales.csv"


@pytest.fixture
def explorer():
    return Explorer(problem=4)


def upload(button, name, content):
    when = datetime.now(UTC)
    facts = {"name": name, "type": "", "size": len(content), "last_modified": when}
    button.value = (facts | {"content": memoryview(content)},)


def best_cost(line):
    return f"{ss.evaluate(line, ss.optimize(line)).cost:,.2f}"


@pytest.mark.parametrize("number", [1, 2, 3, 5])
def test_a_preset_is_the_papers_problem(explorer, number):
    explorer.preset.value = number
    assert best_cost(ss.paper.problems()[number]) in explorer.table.value
    assert explorer.preset.value == number and not explorer.message.value


def test_the_readers_multipliers_are_priced_exactly(explorer):
    explorer.stages.rows[1].multiplier.value = 0.3
    line = ss.paper.problems()[4]
    cost = ss.evaluate(line, ss.Policy.from_multipliers(line, (1.5, 0.3, 1.5))).cost
    assert f"{cost:,.2f}" in explorer.table.value
    assert explorer.preset.value == 4


def test_only_nested_intervals_are_offered_and_upstream_ones_follow(explorer):
    explorer.stages.rows[0].interval.value = 3
    assert explorer.scene.line.intervals == (3, 12, 12) and explorer.preset.value == 0
    for row, base in zip(explorer.stages.rows[1:], (3, 12), strict=True):
        assert all(option % base == 0 for option in row.interval.options)


def test_stages_come_and_go_within_limits(explorer):
    explorer.add.click()
    assert explorer.scene.line.holding_costs == (1, 0.4, 0.24, 0.12)
    for _ in range(3):
        explorer.remove.click()
    assert explorer.scene.line.stages == 1 and not explorer.message.value
    explorer.remove.click()
    assert "1 to 10 stages" in explorer.message.value


@pytest.mark.parametrize(
    ("family", "demand"),
    [
        ("gamma", ss.Gamma(200, 30)),
        ("Poisson", ss.Poisson(200)),
        ("negative binomial", ss.NegativeBinomial(200, 30)),
    ],
)
def test_each_family_of_demand(explorer, family, demand):
    explorer.family.value = family
    assert best_cost(ss.paper.problems()[4].replace(demand=demand)) in explorer.table.value


def test_a_fill_rate_target_is_met_and_switching_back_gives_its_price(explorer):
    explorer.goal.value = "fill rate, %"
    explorer.amount.value = 98
    assert explorer.scene.outcomes["optimum"].performance.fill_rate == pytest.approx(0.98, abs=1e-5)
    explorer.goal.value = "shortage cost"
    price = ss.optimize(ss.paper.problems()[4], fill_rate=0.98).implied_shortage_cost
    assert explorer.amount.value == pytest.approx(price, rel=0.005)


@pytest.mark.parametrize(
    ("control", "value", "words"),
    [
        (lambda e: e.sd, -1, "negative"),
        (lambda e: e.amount, 0, "Shortages cost nothing"),
        (lambda e: e.stages.rows[1].lead_time, -2, "Stage 2"),
        (lambda e: e.stages.rows[1].lead_time, 10**9, "limit"),
        (lambda e: e.stages.rows[2].holding_cost, 0, "holding cost is 0"),
    ],
)
def test_bad_input_gets_a_sentence_and_the_picture_stays(explorer, control, value, words):
    before, good = (bytes(explorer.image.value), explorer.table.value), control(explorer).value
    control(explorer).value = value
    assert words in explorer.message.value
    assert (bytes(explorer.image.value), explorer.table.value) == before
    control(explorer).value = good
    assert not explorer.message.value


@pytest.mark.parametrize("goal", ["shortage cost", "fill rate, %"])
@pytest.mark.parametrize(("mean", "sd"), [(200, 0), (0, 0), (1e7, 1), (0.01, 0.001)])
def test_degenerate_demand_is_drawn(explorer, goal, mean, sd):
    explorer.goal.value = goal
    explorer.sd.value, explorer.mean.value = sd, mean
    assert explorer.scene.line.demand == ss.Normal(mean, sd)


def test_uploaded_files_give_the_plans_numbers(explorer):
    upload(explorer.line_upload, "line.csv", LINE.read_bytes())
    upload(explorer.history_upload, "sales.csv", SALES.read_bytes())
    for product in plan(LINE, SALES, shortage_cost=100):
        explorer.product.value = product.product
        assert explorer.scene.line == product.line
        today = product.alternatives["yours"].cost
        assert explorer.scene.outcomes["yours"].performance.cost == pytest.approx(today, rel=1e-3)


def test_the_fit_follows_an_edited_line():
    explorer = Explorer(line_file=LINE, history_file=SALES)
    explorer.stages.rows[2].lead_time.value = 6
    line = explorer.scene.line
    assert line.lead_times == (1, 1, 6)
    assert line.demand == plan(line, SALES, compare=False).products[0].line.demand


def test_a_bad_upload_is_named_and_the_line_stays(explorer):
    upload(explorer.line_upload, "<b>oops.csv", b"stage,interval\n1,2\n")
    assert "oops.csv" in explorer.message.value and "<b>" not in explorer.message.value
    assert explorer.scene.line.intervals == (2, 8, 8)


def test_saving_never_replaces_a_plan(tmp_path, monkeypatch):
    from python_calamine import CalamineWorkbook

    monkeypatch.chdir(tmp_path)
    (tmp_path / "plan.xlsx").write_text("mine")
    explorer = Explorer(line_file=LINE, history_file=SALES)
    explorer.save.click()
    assert (tmp_path / "plan.xlsx").read_text() == "mine" and "plan-2.xlsx" in explorer.note.value
    head, *rows = CalamineWorkbook.from_path("plan-2.xlsx").get_sheet_by_index(0).to_python()
    wanted = plan(read_line(LINE), SALES, shortage_cost=100)[explorer.product.value]
    assert [row[head.index("level")] for row in rows] == pytest.approx(wanted.levels)
