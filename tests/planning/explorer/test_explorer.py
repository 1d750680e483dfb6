"""The explorer's answers and the files that it saves, without a browser."""

import json
from pathlib import Path

import pytest
from python_calamine import CalamineWorkbook

import serialss as ss
from serialss.planning import plan, read_history
from serialss.planning.explorer import Explorer, screen
from tests.support.explorer import boxes, text, upload
from tests.support.programs import ROOT

LINE, SALES = ROOT / "examples/line.csv", ROOT / "examples/sales.csv"


@pytest.fixture
def explorer(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Explorer(problem=4)


def cost(line, policy=None):
    return f"{ss.evaluate(line, policy or ss.optimize(line)).cost:,.2f}"


def is_faded(explorer):
    return "serialss-faded" in explorer.screen.image._dom_classes


def test_a_preset_is_the_papers_problem_and_undo_solves_nothing_again(explorer, monkeypatch):
    explorer.preset.value = 5
    assert cost(ss.paper.problems()[5]) in explorer.screen.table.value
    monkeypatch.delattr(screen, "plan")
    explorer.undo.click()
    explorer.stages.rows[1]["multiplier"].value = 0.3
    line, table = ss.paper.problems()[4], explorer.screen.table.value
    for policy in (ss.Policy.from_multipliers(line, (1.5, 0.3, 1.5)), ss.guaranteed_service(line)):
        assert cost(line, policy) in table
    assert explorer.preset.value == 4 and "simulated" not in table


def test_a_fill_rate_target_is_met_and_switching_back_gives_its_price(explorer):
    explorer.terms.goal.value = "fill rate, %"
    explorer.terms.amount.value = "98"
    line, (policy, result) = explorer.scene.line, explorer.scene.outcomes["optimum"]
    assert (
        result.fill_rate == pytest.approx(0.98, abs=1e-5) and explorer.scene.plan.fill_rate == 0.98
    )
    assert result.cost == pytest.approx(ss.evaluate(line, policy).cost)
    explorer.terms.goal.value = "shortage cost"
    price = ss.optimize(ss.paper.problems()[4], fill_rate=0.98).implied_shortage_cost
    assert float(explorer.terms.amount.value) == pytest.approx(price, rel=0.005)


def test_the_table_is_the_saved_plans_even_in_half_periods(explorer):
    explorer.stages.rows[1]["lead_time"].value = "1.5"
    explorer.save.click()
    head, row = CalamineWorkbook.from_path("plan.xlsx").get_sheet_by_name("Products").to_python()
    assert f"{row[head.index('cost')]:,.2f}+0.0%" in text(explorer.screen.table)
    for slider, k in zip(
        explorer.stages.rows, explorer.scene.on_line("optimum").multipliers, strict=True
    ):
        slider["multiplier"].value = k
    assert explorer.scene.rows["yours"].cost == pytest.approx(row[head.index("cost")])


@pytest.mark.parametrize("target", [None, 0.98])
def test_the_rows_are_the_policies_of_compare_at_its_costs(explorer, target):
    if target:
        explorer.terms.goal.value, explorer.terms.amount.value = "fill rate, %", "98"
    rows = explorer.scene.rows
    compared = ss.compare(ss.paper.problems()[4], fill_rate=target, z=1.645)
    assert rows.keys() == {"yours", *compared}
    for name, (policy, _) in compared.items():
        assert rows[name].cost == pytest.approx(ss.evaluate(explorer.scene.line, policy).cost)


def test_a_line_with_no_answer_is_faded_and_is_not_saved(explorer):
    before = explorer.screen.table.value
    explorer.terms.amount.value = "0"
    explorer.keep.click()
    assert "service is worth" in text(explorer.screen.message) and is_faded(explorer)
    assert "Nothing was saved" in text(explorer.said) and explorer.screen.table.value == before
    explorer.undo.click()
    assert not text(explorer.screen.message) and not is_faded(explorer)


@pytest.mark.parametrize("goal", ["shortage cost", "fill rate, %"])
def test_degenerate_demand_and_a_single_stage_are_drawn(explorer, goal):
    explorer.terms.goal.value = goal
    for box, value in [(explorer.terms.sd, "0"), (explorer.terms.mean, "0")]:
        box.value = value
        assert not is_faded(explorer)
    explorer.remove.click()
    explorer.remove.click()
    assert explorer.scene.line.demand == ss.Normal(0, 0) and explorer.scene.line.stages == 1


def test_warnings_outlast_a_moved_multiplier_and_ignoring_a_capacity_is_priced():
    explorer = Explorer(problem=1)
    explorer.stages.rows[2]["capacity"].value = "410"
    explorer.stages.rows[0]["multiplier"].value = 2
    assert text(explorer.screen.message).count("loaded to 97.6%") == 1 and not is_faded(explorer)
    line, plain = explorer.scene.line, ss.optimize(ss.paper.problems()[1])
    naive, best = (ss.evaluate(line, policy) for policy in (plain, ss.optimize(line)))
    assert f"costs {naive.cost / best.cost:.1f} times as much" in text(explorer.screen.findings)


def test_an_assembly_is_simulated_and_has_its_bound(explorer):
    explorer.preset.value = "assembly"
    line, found = explorer.scene.line, text(explorer.screen.findings)
    gap = explorer.scene.outcomes["optimum"].performance.cost / ss.lower_bound(line) - 1
    assert not line.is_chain and f"at most {gap:.1%} above any policy" in found
    assert "simulated" in explorer.screen.table.value and "simulated" in found


def test_a_part_used_twice_is_one_stock_and_is_saved_as_a_network(explorer):
    bill = "parent,item,qty per,lead_time,holding_cost\n,Gate,1,1,2\nGate,Frame,1,1,1\n"
    upload(explorer, "line", "gate.csv", bill + "Gate,Bolt,4,2,0.05\nFrame,Bolt,2,2,0.05\n")
    works = explorer.scene.line
    assert boxes(explorer, "feeds") == ["", "1", "1, 2"] and works.usage.tolist() == [[1, 1, 6]]
    explorer.keep.click()
    assert ss.Network.from_dict(json.loads(Path("line.json").read_bytes())) == works


def test_a_delivery_time_is_priced_on_the_network(explorer):
    explorer.terms.delivery.value = "1"
    assert cost(ss.paper.problems()[4].to_network(delivery_time=1)) in explorer.screen.table.value


def test_a_change_during_a_search_is_kept_and_a_search_is_not_repeated(explorer, monkeypatch):
    orders, shown = [], explorer.screen
    monkeypatch.setattr(shown, "_patient", False)
    monkeypatch.setattr(shown.background, "ask", lambda *order: orders.append(order))
    monkeypatch.setattr(screen, "_is_slow", lambda _: True)
    before = bytes(shown.image.value)
    explorer.terms.mean.value = "300"
    explorer.stages.rows[0]["multiplier"].value = 2
    assert len(orders) == 1 and "Searching" in shown.activity.value
    for job, deliver in orders:  # The first delivery adds the second order.
        assert is_faded(explorer) and bytes(shown.image.value) == before
        deliver(screen.attempt(job))
    assert explorer.scene.rows["yours"].policy.multipliers[0] == 2 and len(orders) == 2
    assert explorer.scene.line.demand.mean == 300
    assert not is_faded(explorer) and not shown.activity.value


def test_files_give_the_plans_numbers_and_one_workbook_with_its_notes(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("plan.xlsx").write_text("mine")
    explorer, history = Explorer(line_file=LINE, history_file=SALES), read_history(SALES)
    name = explorer.product.value
    (product,) = plan(LINE, {name: history.series[name]}, shortage_cost=100)
    today = product.alternatives["yours"]
    assert explorer.scene.line == product.line
    assert explorer.scene.outcomes["yours"].performance.cost == pytest.approx(today.cost)
    saving = f"({today.saving_at_equal_service / today.cost:.1%}) at equal service"
    assert saving in text(explorer.screen.findings) and history.notes[0] in text(explorer.notes)

    explorer.save.click()
    explorer.save.click()
    assert Path("plan.xlsx").read_text() == "mine" and "plan-2.xlsx" in text(explorer.said)
    assert len(list(tmp_path.iterdir())) == 2
    workbook = CalamineWorkbook.from_path("plan-2.xlsx")
    head, *rows = workbook.get_sheet_by_index(0).to_python()
    assert [row[head.index("level")] for row in rows] == pytest.approx(product.levels)
    notes = [row[-1] for row in workbook.get_sheet_by_name("Notes").to_python()]
    assert set(history.notes) <= set(notes) and text(explorer.in_use) in notes


def test_a_line_reopens_and_saves_unchanged_and_replaces_no_file(explorer):
    stages = [
        ss.Stage(1, 1, 1.0, name="組立", capacity=290.123456789),
        ss.Stage(2, 1, 0.4, name="Leaf", yield_rate=0.85, yield_sd=0.1, minimum=300),
        ss.Stage(4, 3, 0.1, name="Pin", feeds=1, batch=500, delays={0: 2 / 3, 2: 1 / 3}),
    ]
    line = ss.Line.from_stages(stages, ss.Empirical([180, 200, 230]), 36, 2)
    Path("line.json").write_text(mine := json.dumps(line.to_dict()))
    explorer.sources.paths["line"].value = "line.json"
    explorer.keep.click()
    assert Path("line.json").read_text() == mine and "line-2.json" in text(explorer.said)
    assert ss.Line.from_dict(json.loads(Path("line-2.json").read_bytes())) == line
    assert explorer.terms.family.value == "as saved" and not is_faded(explorer)
