"""The report builder, on a book of two small notebooks."""

import json

import nbformat
import pytest
from click.testing import CliRunner
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from serialss.cli import main
from serialss.presentation.report import build, execution, pages, parameters

DRAW = """
from serialss.presentation import book, style
figure, axes = style.canvas(f"Seed {seed}")
book.show(figure, "one")
"""
CHECK = """
from serialss.presentation import book
card = book.Scorecard("Table 9")
card.add("the mean", 200.0, mean_demand, "exact", passed=mean_demand == 200)
card.show()
"""


def write(path, heading, declared, code):
    cells = [
        new_markdown_cell(heading),
        new_code_cell(declared, metadata={"tags": ["parameters"]}),
        new_code_cell(code),
    ]
    kernel = {"name": "python3", "language": "python", "display_name": "Python 3"}
    nbformat.write(new_notebook(cells=cells, metadata={"kernelspec": kernel}), path)


@pytest.fixture
def reproduce(tmp_path, monkeypatch):
    """Runs the command on the small book, with a stale kernel registered as python3."""
    (tmp_path / "notebooks").mkdir()
    write(tmp_path / "notebooks/0-draw.ipynb", "# Draw $x^2$", "seed = 0", DRAW)
    write(tmp_path / "notebooks/1-check.ipynb", "# Check", "mean_demand = 200.0", CHECK)
    stale = tmp_path / "jupyter/kernels/python3/kernel.json"
    stale.parent.mkdir(parents=True)
    stale.write_text(json.dumps({"argv": ["no-such-python"], "language": "python"}))
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path / "jupyter"))
    monkeypatch.setattr(build, "collection", lambda: tmp_path)
    out = ["--out", str(tmp_path / "my report")]
    return lambda *words: CliRunner().invoke(main, ["reproduce", *out, *words])


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_parameter_reaches_its_notebook_and_a_failed_check_changes_nothing(reproduce, tmp_path):
    out = tmp_path / "my report"
    assert reproduce("-p", "seed", "7").exit_code == 0
    page = (out / "report.html").read_text(encoding="utf-8")
    assert 'alt="Seed 7"' in page and "seed = 7</code> (set for this run)" in page
    assert "<td>the mean</td>" in page and "<msup>" in page
    before = contents(out)
    assert sorted(before) == [out / "figures/one.png", out / "report.html"]

    failed = reproduce("-p", "seed", "8", "-p", "mean_demand", "150")
    assert failed.exit_code == 1
    assert "1-check.ipynb" in failed.stderr and "Table 9, the mean" in failed.stderr
    assert contents(out) == before


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("sed", "1"), "no notebook has a parameter 'sed'. Did you mean seed?"),
        (("seed", "1.5"), "needs a whole number"),
        (("seed", "-1"), "0 or more"),
        (("mean_demand", "nan"), "needs a number"),
    ],
)
def test_a_bad_parameter_is_refused_before_anything_runs(reproduce, tmp_path, words, message):
    refused = reproduce("-p", *words)
    assert refused.exit_code == 2 and message in refused.stderr
    assert not (tmp_path / "my report").exists()


def test_a_file_parameter_is_found_from_the_users_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.csv").touch()
    defaults = {"line_file": "../examples/line.csv"}
    found = parameters.parsed({"line_file": "mine.csv"}, defaults)
    assert found == {"line_file": str((tmp_path / "mine.csv").resolve())}
    with pytest.raises(ValueError, match="there is no file"):
        parameters.parsed({"line_file": "other.csv"}, defaults)


@pytest.mark.parametrize(
    ("code", "message"),
    [("1 / 0", r"failed in cell \[2\]: ZeroDivisionError"), ("while True: 0", "did not finish")],
)
def test_an_error_or_a_hang_names_the_notebook(tmp_path, monkeypatch, code, message):
    monkeypatch.setattr(execution, "CELL_TIMEOUT", 5)
    write(tmp_path / "bad.ipynb", "# Bad", "seed = 0", code)
    with pytest.raises(execution.NotebookFailed, match=f"bad.ipynb {message}"):
        execution.execute(tmp_path / "bad.ipynb", {}, folder=tmp_path)


def test_no_file_is_replaced_unless_all_can_be(tmp_path):
    (tmp_path / "report.html").write_text("old")
    (tmp_path / "figure.png").mkdir()
    with pytest.raises(IsADirectoryError):
        build.write_all({tmp_path / "report.html": b"new", tmp_path / "figure.png": b"new"})
    assert contents(tmp_path) == {tmp_path / "report.html": b"old"}


def test_links_between_notebooks_become_links_within_the_page():
    text = "# One\n## A b\n[x](two.ipynb#C-d) [y](#A-b) [z](../docs/page.md)"
    html = pages.chapter("one", new_notebook(cells=[new_markdown_cell(text)]), others=["two"]).html
    assert '<h2 id="one--A-b">' in html
    assert '<a href="#two--C-d">x</a> <a href="#one--A-b">y</a> z' in html
