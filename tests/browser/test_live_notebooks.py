"""The notebooks in a real JupyterLab."""

import json
import re

import nbformat
import pytest
from playwright.sync_api import expect
from python_calamine import CalamineWorkbook

import serialss as ss
from serialss.planning import plan, read_history
from tests.support.programs import NOTEBOOKS, ROOT
from tests.support.slices import for_sliders

pytestmark = pytest.mark.browser
CHAPTERS = [path for path in NOTEBOOKS if path.stem != "explorer"]
LINE, SALES = ROOT / "examples/line.csv", ROOT / "examples/sales.csv"
ERP_LINE, ERP_SALES = ROOT / "examples/erp-line.csv", ROOT / "examples/erp-sales.csv"
TWO = """product,stage,name,interval,lead_time,holding_cost,service level,safety_stock
A,1,Pack,1,1,1,90%,30
A,2,Cut,2,1,0.5,,40
B,1,Pack,1,1,1,,30
"""
COLUMNS = ["stage", "feeds", "interval", "lead time", "holding", "capacity"]
PANEL = ".jp-OutputArea-output > .widget-vbox"
PIXELS = "async img => new Uint8Array(await (await fetch(img.src)).arrayBuffer()).join()"
UNCLIPPED = "box => box.scrollWidth <= box.clientWidth"
COMPLAINT = '[data-mime-type="application/vnd.jupyter.stderr"]'


def expect_row(page, name, line, policy):
    result = ss.evaluate(line, policy)
    cells = page.locator(f"{PANEL} .serialss-policies tr", has_text=name).locator("td")
    expect(cells.nth(1)).to_have_text(f"{result.cost:,.2f}")
    expect(cells.nth(3)).to_have_text(f"{result.fill_rate:.2%}")


def drag(page, slider, share):
    """Pull a slider's handle to this share of its track."""
    handle = slider.locator(".noUi-handle")
    handle.hover()
    track = slider.locator(".noUi-base").bounding_box()
    page.mouse.down()
    page.mouse.move(track["x"] + share * track["width"], track["y"], steps=4)
    page.mouse.up()


def upload(page, label, path):
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name=label).click()
    chooser.value.set_files(path)


def enter(page, box, text):
    box.fill(text)
    page.keyboard.press("Enter")


def cell(panel, stage, heading):
    row = panel.locator(".serialss-rows .widget-hbox").nth(stage)
    return row.locator("input[type=text]").nth(COLUMNS.index(heading))


def press(panel, label):
    panel.get_by_role("button", name=label).click()


def sheet(path, name):
    head, *rows = CalamineWorkbook.from_path(path).get_sheet_by_name(name).to_python()
    return [dict(zip(head, row, strict=True)) for row in rows]


def expect_it_to_fit(page):
    panel, room = page.locator(PANEL), page.locator(".jp-WindowedPanel-outer").bounding_box()
    assert panel.bounding_box()["height"] <= room["height"]
    assert panel.evaluate(UNCLIPPED)


def test_the_explorer_from_its_first_picture_to_its_kernels_end(run_notebook, server, tmp_path):
    """One visit, since each would cost a new page and a new kernel."""
    page = run_notebook("explorer")
    check_an_ideal_line(page, page.locator(PANEL))
    check_a_search(page, page.locator(PANEL), server.folder / "notebooks")
    check_files(page, page.locator(PANEL), server.folder / "notebooks", tmp_path)
    check_that_no_work_is_lost(page, page.locator(PANEL), server.folder / "notebooks", tmp_path)
    check_two_products(page, page.locator(PANEL), server.folder / "notebooks", tmp_path)
    check_the_saved_notebook(page, server)


def check_an_ideal_line(page, panel):
    line = ss.paper.problems()[4]
    expect_row(page, "optimum", line, ss.optimize(line))
    expect_row(page, "algorithm", line, ss.heuristic(line))
    expect_it_to_fit(page)

    slider = panel.locator(".widget-slider").first
    drag(page, slider, 0.65)
    expect(slider.locator(".widget-readout")).not_to_have_text("1.50")
    moved = float(slider.locator(".widget-readout").inner_text())
    expect_row(page, "yours", line, ss.Policy.from_multipliers(line, (moved, 1.5, 1.5)))

    panel.locator("select").first.select_option(label="the paper's problem 1")
    line = ss.paper.problems()[1]
    expect_row(page, "optimum", line, ss.optimize(line))


def check_a_search(page, panel, folder):
    picture = panel.locator("img").evaluate(PIXELS)
    capacity = cell(panel, 1, "capacity")
    expect(capacity).to_be_hidden()
    panel.get_by_role("button", name="Options").click()
    enter(page, capacity, "150")
    expect(panel.get_by_role("alert")).to_contain_text("cannot keep up")
    expect(capacity).to_have_value("")
    enter(page, capacity, "230")
    expect(panel.get_by_role("progressbar")).to_contain_text("Searching")
    assert panel.locator("img").evaluate(PIXELS) == picture

    enter(page, capacity, "260")
    press(panel, "Save line")
    line = ss.paper.problems()[1].with_stage(1, capacity=260)
    cost = ss.optimize(line).performance.cost
    expect(panel.locator(".serialss-policies tr", has_text="optimum")).to_contain_text(
        f"{cost:.1f}"
    )
    expect(panel.get_by_role("note")).to_contain_text("simulated")
    expect(panel.locator(".serialss-faded, [role=alert], [role=progressbar]")).to_have_count(0)
    expect(panel.get_by_role("status")).to_contain_text("line.json")
    saved = ss.Line.from_dict(json.loads((folder / "line.json").read_bytes()))
    assert saved.replace(names=None) == line
    press(panel, "Options")


def check_files(page, panel, folder, scratch):
    upload(page, "Line file", LINE)
    expect(cell(panel, 2, "stage")).to_have_value("Machining")
    rows = (
        f"2023-{month:02}-01,{status},{units + month % 3},{'long remark ' * 40}\n" * 1000
        for month in range(1, 13)
        for status, units in (("A", 1), ("B", 5))
    )
    (large := scratch / "large.csv").write_text("date,status,quantity,comment\n" + "".join(rows))
    assert large.stat().st_size > 11 * 2**20
    upload(page, "History", large)
    expect(panel.get_by_role("alert")).to_contain_text("large.csv is not in use")
    press(panel, "Save plan")
    expect(panel.get_by_role("alert").last).to_contain_text("Nothing was saved")
    panel.locator("select", has_text="status=B").select_option(index=2)
    panel.locator("select", has_text="--overlap add").select_option(index=2)
    expect(panel.get_by_label("mean", exact=True)).to_have_value(re.compile(r"^(59|60)\d\d"))

    upload(page, "History", SALES)
    first = dict([*read_history(SALES).series.items()][:1])
    line = plan(LINE, first, shortage_cost=36, compare=False).products[0].line
    expect_row(page, "optimum", line, ss.optimize(line))
    panel.get_by_role("button", name="Save plan").dblclick()
    expect(panel.get_by_role("status")).to_contain_text("plan.xlsx")

    # Today's stocks are far too many for this product, so its sliders are longer than the next's.
    panel.get_by_label("product").select_option(label="Spare pivot")
    expect(panel.locator(".noUi-handle").first).not_to_have_attribute("aria-valuemax", "5.0")
    assert [path.name for path in folder.glob("plan*.xlsx")] == ["plan.xlsx"]
    panel.locator("select").first.select_option(label="the paper's problem 2")
    line = ss.paper.problems()[2]
    expect_row(page, "optimum", line, ss.optimize(line))
    expect(panel.locator(".widget-readout")).to_have_text(["1.50"] * 3)


def check_that_no_work_is_lost(page, panel, folder, scratch):
    in_use, lead_time = panel.locator(".serialss-in-use"), cell(panel, 1, "lead time")
    expect(in_use).to_have_text("Line: the paper's problem 2. History: none.")
    lead_time.clear()
    lead_time.press_sequentially("1.5\n")
    expect(panel.get_by_role("note")).to_contain_text("steps of 1/2 period")
    panel.evaluate("box => box.scrollIntoView()")  # It is the rows' own scrolling that is tested.
    for stage in (4, 5):
        press(panel, "Add stage")
        expect(cell(panel, stage, "stage")).to_be_in_viewport(ratio=0.9)
    press(panel, "Undo")
    expect(cell(panel, 5, "stage")).to_have_count(0)
    upload(page, "History", SALES)
    expect(in_use).to_contain_text("History: sales.csv")
    expect(lead_time).to_have_value("1.5")
    expect(cell(panel, 4, "stage")).to_have_value("Stage 4")

    (bad := scratch / "bad.csv").write_text("nothing,here\n")
    upload(page, "History", bad)
    press(panel, "Paths")
    enter(page, panel.get_by_label("read with").last, r"--forecast-file C:\new\f.csv")
    expect(panel.get_by_role("alert").first).to_contain_text(r"C:\new\f.csv cannot be read")
    expect(in_use).to_contain_text("History: sales.csv.")
    press(panel, "Drop it")
    press(panel, "Paths")

    upload(page, "Line file", ERP_LINE)
    expect(in_use).to_contain_text("Line: erp-line.csv")
    upload(page, "History", ERP_SALES)
    expect(in_use).to_have_text("Line: erp-line.csv. History: erp-sales.csv.")
    expect(panel.get_by_role("note")).to_contain_text("today's stocks")
    assert panel.locator(".widget-html:has(.serialss-policies)").evaluate(UNCLIPPED)
    press(panel, "Save line")
    expect(panel.get_by_role("status")).to_contain_text("line-2.json")
    assert ss.Line.from_dict(json.loads((folder / "line-2.json").read_bytes())).stages == 4


def check_two_products(page, panel, folder, scratch):
    """A has a service level and B has none. The history has 1,650 more, which have no line."""
    names = ["A", "B", *(f"X{i}" for i in range(1650))]
    rows = (f"{name},{week},{50 + week % 3}\n" for name in names for week in range(1, 13))
    (scratch / "many.csv").write_text("product,week,sales\n" + "".join(rows))
    (scratch / "two.csv").write_text(TWO)
    upload(page, "History", scratch / "many.csv")
    expect(panel.get_by_role("alert").first).to_contain_text("many.csv is not in use")
    upload(page, "Line file", scratch / "two.csv")
    expect(panel.locator(".serialss-in-use")).to_have_text("Line: two.csv. History: many.csv.")
    notes = panel.get_by_role("listitem")
    expect(notes.filter(has_text="left out")).to_contain_text(["Likewise 1,649 products"])
    assert notes.filter(has_text="left out").count() == 1 and notes.count() < 20

    for button, name, stocks in (
        ("Add stage", "plan-2.xlsx", [30, 40, 0]),
        ("Remove stage", "plan-3.xlsx", [30, 40]),
    ):
        press(panel, button)
        press(panel, "Save plan")
        expect(panel.get_by_role("status")).to_contain_text(name)
        expect(panel.get_by_role("note")).to_contain_text("Against today's stocks it saves")
        assert [row["safety_stock_today"] for row in sheet(folder / name, "Stages")] == stocks

    product = panel.get_by_label("product")
    goal = panel.locator(".widget-dropdown:has-text('fill rate')")
    target = goal.locator("+ .widget-text input")
    expect(target).to_have_value("90")
    enter(page, target, "97")
    product.select_option(label="B")
    expect(goal.locator("select")).to_have_value("shortage cost")
    press(panel, "Save plan")
    expect(panel.get_by_role("status")).to_contain_text("plan-4.xlsx")
    (saved,) = sheet(folder / "plan-4.xlsx", "Products")
    assert (saved["product"], saved["target_fill_rate"]) == ("B", "")
    written = [row["note"] for row in sheet(folder / "plan-4.xlsx", "Notes")]
    read = notes.filter(has_text=re.compile("^Read |left out")).all_inner_texts()
    assert len(read) >= 3 and {*read, "Line: two.csv. History: many.csv."} <= set(written)
    product.select_option(label="A")
    expect(target).to_have_value("97")


def check_the_saved_notebook(page, server):
    """It shows a picture once its kernel is gone."""
    still = page.locator('.jp-RenderedHTML img[src^="data:"]')
    expect(page.locator(f"{PANEL} img")).to_be_visible()
    expect(still).to_be_attached()
    expect(still).to_be_hidden()
    with page.expect_response(lambda r: r.request.method == "PUT" and "/contents/" in r.url):
        page.locator('[data-command="docmanager:save"]').first.click()
    address = page.url
    page.goto("about:blank")
    server.stop_kernels()
    page.goto(address)
    complaint = page.get_by_text("Error displaying widget")
    expect(complaint).to_be_attached()
    expect(complaint).to_be_hidden()
    expect(still).to_be_visible()


def test_every_chapters_sliders_render_and_respond(run_notebook, server):
    """In one kernel, with a cell for each chapter that runs only what its sliders need."""
    counts = [path.read_text(encoding="utf-8").count("book.explore(") for path in CHAPTERS]
    assert all(counts)
    cells = [nbformat.v4.new_code_cell(f"exec({for_sliders(path)!r}, {{}})") for path in CHAPTERS]
    metadata = nbformat.read(CHAPTERS[0], 4).metadata
    notebook = nbformat.v4.new_notebook(cells=cells, metadata=metadata)
    nbformat.write(notebook, server.folder / "notebooks/sliders.ipynb")
    page = run_notebook("sliders")
    for index, (path, count) in enumerate(zip(CHAPTERS, counts, strict=True)):
        cell = page.locator(".jp-CodeCell").nth(index)
        expect(cell.locator(".jp-InputPrompt")).to_have_text(f"[{index + 1}]:")
        assert cell.locator(COMPLAINT).all_inner_texts() == [], path.stem
        expect(cell.locator(PANEL), path.stem).to_have_count(count)
    for path, cell in zip(CHAPTERS, page.locator(".jp-CodeCell").all(), strict=False):
        for panel in cell.locator(PANEL).all():
            move_each_slider(page, panel, path.stem)
    expect(page.locator(COMPLAINT)).to_have_count(0)


def move_each_slider(page, panel, chapter):
    picture = panel.locator("img")
    expect(picture, chapter).to_have_attribute("src", re.compile("blob:"))
    for handle in panel.locator(".noUi-handle").all():
        before = picture.get_attribute("src")
        at_end = handle.get_attribute("aria-valuenow") == handle.get_attribute("aria-valuemax")
        handle.scroll_into_view_if_needed()
        handle.press("Home" if at_end else "End")
        expect(picture, chapter).not_to_have_attribute("src", before)
        page.wait_for_function("img => img.naturalWidth > 500", arg=picture.element_handle())
