import sys

from serialss.presentation.lab import copy_out
from tests.support.programs import NOTEBOOKS, lab


def test_copying_out_fills_gaps_and_keeps_a_readers_edits(tmp_path):
    copied, kept = copy_out(tmp_path)
    assert {path.name for path in copied} > {"line.csv", *(path.name for path in NOTEBOOKS)}
    assert kept == []
    edited, deleted = tmp_path / "notebooks/00-overview.ipynb", tmp_path / "examples/line.csv"
    edited.write_text("mine")
    deleted.unlink()
    assert copy_out(tmp_path) == ([deleted], [edited])
    assert edited.read_text() == "mine"


def test_lab_opens_the_overview_and_asks_for_its_token(tmp_path):
    with lab([sys.executable, "-m", "serialss", "lab", tmp_path / "my book"], tmp_path) as server:
        assert server.api("contents/notebooks/00-overview.ipynb").status_code == 200
        assert server.api("contents/notebooks", signed=False).status_code == 403
        home = server.session.get(server.address, allow_redirects=False, timeout=60)
        assert "/lab/tree/notebooks/00-overview.ipynb" in home.headers["Location"]
