"""The two kinds of report, opened with the network cut off."""

import re
import sys

import pytest

from tests.support.programs import NOTEBOOKS, ROOT, run

pytestmark = pytest.mark.browser

FAULTS = """() => {
    document.querySelectorAll("details").forEach(fold => fold.open = true);
    const all = selector => [...document.querySelectorAll(selector)];
    const ids = all("[id]").map(element => element.id);
    const target = link => decodeURIComponent(link.hash.slice(1));
    return {
        images: all("img").filter(image => !image.naturalWidth || !image.alt).map(i => i.alt),
        links: all("a:not([href^=https])").filter(a => !ids.includes(target(a))).map(a => a.href),
        anchors: ids.filter((id, index) => ids.indexOf(id) != index),
        formulas: all("math")
            .filter(math => !math.getBoundingClientRect().width || /\\\\/.test(math.textContent))
            .map(math => math.textContent),
        overflow: document.documentElement.scrollWidth > innerWidth ? ["too wide"] : [],
    };
}"""


def opened(page, path):
    """The page's prose, once it is seen to be whole and to have asked for nothing else."""
    requests = []
    page.context.set_offline(True)
    page.on("request", lambda request: requests.append(request.url))
    page.goto(path.as_uri())
    assert {kind: found for kind, found in page.evaluate(FAULTS).items() if found} == {}
    assert [url for url in requests if not url.startswith("data:")] == [path.as_uri()]
    page.evaluate("document.querySelectorAll('details.code, code').forEach(code => code.remove())")
    return page.locator("body").inner_text()


@pytest.mark.book
def test_the_report(laptop, book):
    prose = opened(laptop, book[0] / "report.html")
    assert re.findall(r".{0,30}(?:\$|\\[a-z]+|\*\*|VBox|<Figure).{0,30}", prose) == []
    assert laptop.locator("math").count() > 100
    assert laptop.locator("img").count() == len(list((book[0] / "figures").iterdir()))
    assert laptop.locator("nav .level-1").count() == len(NOTEBOOKS)


def test_a_plan_report_with_awkward_names(laptop, tmp_path):
    name = "<img src=x> $a$ *b*"
    sales, page = tmp_path / "sales.csv", tmp_path / "plan.html"
    sales.write_text((ROOT / "examples/sales.csv").read_text().replace("Hinge", name))
    options = ["--demand", sales, "--fill-rate", 0.98, "--holdout", 0.33, "--report", page]
    run(sys.executable, "-m", "serialss", "plan", ROOT / "examples/line.csv", *options)
    assert name in opened(laptop, page)
    assert laptop.locator("img").count() >= 2
