import os
import shutil
import sys

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.support.programs import lab

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
THRIFTY = ["--disable-gpu"]  # With no graphics card, it would be emulated.
PATIENCE = 120_000
"""Milliseconds. It bounds a hang, and measures nothing."""


@pytest.fixture(scope="package")
def browser():
    found = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
    if found is None:
        give_up = pytest.fail if os.environ.get("SERIALSS_REQUIRE_BROWSER") else pytest.skip
        give_up("Chromium is not on PATH")
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=found, args=QUIET + THRIFTY)


@pytest.fixture
def laptop(browser):
    """A page the size of what a browser leaves of a 1366 × 768 screen."""
    context = browser.new_context(viewport={"width": 1366, "height": 657}, reduced_motion="reduce")
    context.set_default_timeout(PATIENCE)
    yield context.new_page()
    context.close()


@pytest.fixture(scope="package")
def server(browser, tmp_path_factory):
    scratch = tmp_path_factory.mktemp("lab")
    with lab([sys.executable, "-m", "serialss", "lab", scratch / "book"], scratch) as running:
        running.folder = scratch / "book"
        yield running


@pytest.fixture
def run_notebook(server, laptop):
    """Opens a notebook in JupyterLab and chooses Run All Cells. Its kernel ends with the test."""

    def run(name):
        laptop.goto(
            f"{server.address}/lab/workspaces/{name}/tree/notebooks/{name}.ipynb"
            f"?reset&token={server.token}"
        )
        expect(laptop.locator(".jp-StatusBar-TextItem", has_text="| Idle")).to_be_visible()
        laptop.get_by_role("menuitem", name="Run", exact=True).click()
        laptop.locator('.lm-Menu-item[data-command="runmenu:run-all"]').click()
        return laptop

    yield run
    server.stop_kernels()
