"""The page that `serialss plan --report` writes: `report.ipynb`, run on a plan."""

import pickle
from pathlib import Path
from tempfile import TemporaryDirectory

from serialss.planning.results import Plan
from serialss.presentation.report import execution, pages


def report_page(plan: Plan) -> str:
    """The plan as one HTML page that needs no other file."""
    with TemporaryDirectory(prefix="serialss-", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        (folder / "plan.pickle").write_bytes(pickle.dumps(plan))
        template = Path(__file__).with_name("report.ipynb")
        notebook = execution.execute(template, {"plan_file": "plan.pickle"}, folder=folder)
    chapter = pages.chapter("plan", notebook, code=False)
    return pages.page("page.html", title="Safety stock plan", chapters=[chapter])
