"""The notebooks in a real JupyterLab."""

import re

import pytest
from playwright.sync_api import expect

import serialss as ss
from serialss.planning import plan
from tests.support.programs import NOTEBOOKS, ROOT

pytestmark = pytest.mark.browser
CHAPTERS = [path for path in NOTEBOOKS if path.stem != "explorer"]
LINE, SALES = ROOT / "examples/line.csv", ROOT / "examples/sales.csv"
PANEL = ".jp-OutputArea-output > .widget-vbox"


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


def test_the_explorer_shows_the_packages_numbers(run_notebook, server):
    page, line = run_notebook("explorer"), ss.paper.problems()[4]
    panel = page.locator(PANEL)
    expect_row(page, "optimum", line, ss.optimize(line))
    expect_row(page, "algorithm", line, ss.heuristic(line))

    size, room = panel.bounding_box(), page.locator(".jp-WindowedPanel-outer").bounding_box()
    assert size["height"] <= room["height"]
    assert panel.evaluate("box => box.scrollWidth <= box.clientWidth")

    slider = panel.locator(".widget-slider").first
    drag(page, slider, 0.65)
    expect(slider.locator(".widget-readout")).not_to_have_text("1.50")
    moved = float(slider.locator(".widget-readout").inner_text())
    expect_row(page, "yours", line, ss.Policy.from_multipliers(line, (moved, 1.5, 1.5)))

    panel.locator("select").first.select_option(label="the paper's problem 1")
    line = ss.paper.problems()[1]
    expect_row(page, "optimum", line, ss.optimize(line))

    picture = panel.locator("img").get_attribute("src")
    panel.get_by_label("sd", exact=True).fill("-5")
    page.keyboard.press("Enter")
    expect(panel.get_by_role("alert")).to_contain_text("negative")
    assert panel.locator("img").get_attribute("src") == picture
    panel.get_by_label("sd", exact=True).fill("30")
    page.keyboard.press("Enter")
    expect(panel.get_by_role("alert")).to_have_count(0)

    upload(page, "Line file", LINE)
    expect(panel).to_contain_text("2 Machining")
    upload(page, "History", SALES)
    line = plan(LINE, SALES, shortage_cost=36).products[0].line
    expect_row(page, "optimum", line, ss.optimize(line))
    panel.get_by_role("button", name="Save plan").click()
    expect(panel.get_by_role("status")).to_contain_text("plan.xlsx")
    assert (server.folder / "notebooks/plan.xlsx").is_file()


def test_a_saved_explorer_shows_a_picture_once_its_kernel_is_gone(run_notebook, server):
    page = run_notebook("explorer")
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


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_a_chapters_widgets_render_and_respond(run_notebook, path):
    page = run_notebook(path.stem)
    panels = page.locator(PANEL)
    count = path.read_text(encoding="utf-8").count("book.explore(")
    assert count
    expect(panels).to_have_count(count)
    expect(page.locator(".jp-InputPrompt", has_text="[*]")).to_have_count(0)
    for panel in panels.all():
        for slider in panel.locator(".widget-slider").all():
            picture = panel.locator("img")
            expect(picture).to_have_attribute("src", re.compile("blob:"))
            before, handle = picture.get_attribute("src"), slider.locator(".noUi-handle")
            at_end = handle.get_attribute("aria-valuenow") == handle.get_attribute("aria-valuemax")
            handle.scroll_into_view_if_needed()
            handle.press("Home" if at_end else "End")
            expect(picture).not_to_have_attribute("src", before)
            page.wait_for_function("img => img.naturalWidth > 500", arg=picture.element_handle())
    expect(page.locator('[data-mime-type="application/vnd.jupyter.stderr"]')).to_have_count(0)
