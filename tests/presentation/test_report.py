"""The report builder, on a book of two small notebooks."""

import json
import os
import sys
import tempfile
from pathlib import Path

import nbformat
import pandas as pd
import pytest
from click.testing import CliRunner
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from serialss.cli import main
from serialss.presentation import parameters
from serialss.presentation.report import build, execution, kernel, pages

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


@pytest.fixture(autouse=True)
def temporary(tmp_path, monkeypatch):
    """The folder for temporary files, with a path short enough for a socket, unlike `tmp_path`."""
    with tempfile.TemporaryDirectory() as name:
        monkeypatch.setattr(tempfile, "tempdir", name)
        yield Path(name)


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
    assert sorted(before) == [
        out / name
        for name in ("data/1-table-1.csv", "data/one.csv", "figures/one.png", "report.html")
    ]

    failed = reproduce("-p", "seed", "8", "-p", "mean_demand", "150")
    assert failed.exit_code == 1
    assert "1-check.ipynb" in failed.stderr and "Table 9, the mean" in failed.stderr
    assert contents(out) == before


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("sed", "1"), "no notebook has a parameter 'sed'. Did you mean seed?"),
        (("seed", "1.5"), "needs a whole number"),
        (("seed", "-1"), "0 to 4,000,000,000"),
        (("mean_demand", "nan"), "needs a number"),
        (("mean_demand", "20"), "sd, 30, must be at most mean_demand, 20"),
        (("seed", "1", "--chapter", "1"), "no notebook of this run has a parameter 'seed'"),
        (("seed", "1", "--chapter", "7"), "there is no chapter '7': choose from 0, 1"),
        (("seed", "1", "--sweep", "seed", "2,3"), "seed is given twice"),
        (("seed", "1", "--sweep", "mean_demand", "50,5"), "10 to 10,000, like 200; got '5'"),
    ],
)
def test_a_bad_parameter_is_refused_before_anything_runs(reproduce, tmp_path, words, message):
    refused = reproduce("-p", *words)
    assert refused.exit_code == 2 and message in refused.stderr
    assert not (tmp_path / "my report").exists()


STUDY = """
from serialss.presentation import book
import pandas as pd
book.check_parameters(globals())
assert sd != 50, "fifty"
book.confirm(sd < 40, "the spread is <small>")
frame = pd.DataFrame({"third": [sd / 3, 1 / 3]}, pd.Index([1, 2], name="x"))
book.show(book.plots.lines("Small", "y", frame), "2-thirds", holds=sd < 40)
book.table(frame)
book.results(third=sd / 3, cycle=intervals[-1])
"""


@pytest.fixture
def study(reproduce, tmp_path):
    declared = "sd = 30.0\nintervals = (1, 2, 2)"
    write(tmp_path / "notebooks/02-study.ipynb", "# Study", declared, STUDY)
    return lambda *words: reproduce("--chapter", "2", *words)


def test_one_chapter_leaves_its_findings_its_numbers_and_its_figures(study, tmp_path):
    out = tmp_path / "my report"
    done = study("-p", "sd", "61", "--format", "pdf", "--format", "svg")
    assert done.exit_code == 0 and "the spread is <small>" in done.stderr
    page = (out / "report.html").read_text(encoding="utf-8")
    assert '<a href="#02-study--finding-1">the spread is &lt;small&gt;</a>' in page
    assert 'id="02-study--finding-1"' in page and 'alt="Not so in this run: Small"' in page
    assert 'id="0-draw"' not in page and "<td>20.33</td>" in page
    for name in ("data/2-thirds.csv", "data/02-table-1.csv"):
        assert (out / name).read_text() == f"x,third\n1,{61 / 3}\n2,{1 / 3}\n"
        assert f'href="{name}"' in page
    pdf = (out / "figures/2-thirds.pdf").read_bytes()
    assert b"/FontFile2" in pdf and b"/Type3" not in pdf
    assert "<svg" in (out / "figures/2-thirds.svg").read_text(encoding="utf-8")


def test_a_sweep_has_a_row_for_each_run_and_a_failure_loses_no_other(study, tmp_path):
    out = tmp_path / "my report"
    done = study("--sweep", "sd", "61,50,300", "--sweep", "intervals", "[2,4,8]")
    assert done.exit_code == 1 and "2 run(s) failed" in done.stderr
    table = pd.read_csv(out / "sweep.csv")
    assert list(table) == ["chapter", "sd", "intervals", "third", "cycle", "findings", "error"]
    assert table.iloc[0, :5].tolist() == ["02-study", 61, "2,4,8", pytest.approx(61 / 3), 8]
    assert table.findings[0].startswith("the spread is") and table.third[1:].isna().all()
    assert "fifty" in table.error[1] and "at most mean_demand" in table.error[2]
    page = (out / "sweep.html").read_text(encoding="utf-8")
    assert "data:image/png" in page and "&lt;small&gt;" in page and "<script" not in page


def test_a_file_parameter_is_found_from_the_users_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.csv").touch()
    defaults = {"line_file": "../examples/line.csv"}
    found = parameters.parsed({"line_file": "mine.csv"}, defaults)
    assert found == {"line_file": str((tmp_path / "mine.csv").resolve())}
    with pytest.raises(ValueError, match="there is no file"):
        parameters.parsed({"line_file": "other.csv"}, defaults)


@pytest.mark.parametrize("obstacle", ["report.html", "figures", "figures/one.png"])
def test_what_cannot_be_written_is_found_before_anything_runs(
    reproduce, tmp_path, monkeypatch, obstacle
):
    saved = execution.read(tmp_path / "notebooks/0-draw.ipynb")
    named = {"serialss": {"figure": "one"}}
    saved.cells[-1].outputs = [new_output("display_data", {"image/png": ""}, metadata=named)]
    nbformat.write(saved, tmp_path / "notebooks/0-draw.ipynb")
    path = tmp_path / "my report" / obstacle
    path.parent.mkdir(parents=True)
    path.touch(0o444)
    monkeypatch.setattr(build, "run_all", lambda *_: pytest.fail("the notebooks ran"))
    refused = reproduce()
    assert refused.exit_code == 2 and f"{path} is " in refused.stderr
    assert contents(tmp_path / "my report") == {path: b""}


def test_the_slowest_chapters_start_first_and_share_the_cores(tmp_path, monkeypatch):
    paths = [tmp_path / f"{number}-x.ipynb" for number in ("00", *sorted(build.SLOWEST[:2]))]
    for path in paths:
        write(path, "# X", "seed = 0", "")
    asked = {}

    def execute_all(runs, at_once, settings):
        asked.update(settings, at_once=at_once, order=[run.label[:2] for run in runs])
        return ((run, None, 0) for run in runs)

    monkeypatch.setattr(execution, "execute_all", execute_all)
    monkeypatch.setattr(build, "cpu_count", lambda: 2)
    assert list(build.run_all(paths, {})) == [path.stem for path in paths]
    assert asked["order"] == [*build.SLOWEST[:2], "00"]
    assert (asked["at_once"], asked["LOKY_MAX_CPU_COUNT"]) == (2, 1)


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("1 / 0", r"failed in cell \[2\]: ZeroDivisionError"),
        ("assert 1 == 2", "failed in .*: a check of the mathematics does not hold: assert 1 == 2"),
        ("bytearray(2**62)", "ran out of memory"),
        ("import time; time.sleep(3600)", "did not finish"),
        pytest.param(
            "import os; os.kill(os.getpid(), 9)",
            "did not finish: its kernel was killed, most likely for lack of memory",
            marks=pytest.mark.skipif(os.name != "posix", reason="needs SIGKILL"),
        ),
    ],
)
def test_a_failed_notebook_is_named_and_kept(tmp_path, temporary, monkeypatch, code, message):
    write(tmp_path / "bad.ipynb", "# Bad", "print('so far')", code)
    hangs = "sleep" in code
    if hangs:
        monkeypatch.setattr(execution, "CELL_TIMEOUT", 1)
    with pytest.raises(execution.NotebookFailed, match=f"bad.ipynb {message}") as caught:
        execution.execute(tmp_path / "bad.ipynb", {}, folder=tmp_path)
    (kept,) = contents(temporary)
    assert str(caught.value).endswith(f" is {kept}")
    cells = [cell for cell in execution.read(kept).cells if cell.cell_type == "code"]
    assert cells[-1].source == code
    # On a busy machine, the cell before may be the one that runs out of so little time.
    assert hangs or cells[-2].outputs[0].text == "so far\n"


@pytest.mark.skipif(os.name != "posix", reason="needs Unix sockets")
def test_a_kernel_needs_no_port_and_its_output_may_come_late(tmp_path):
    """The two ways in which a busy machine can fail a sound notebook."""
    late = """
import time, ipykernel
print(ipykernel.get_connection_info(unpack=True)["transport"])
kernel = get_ipython().kernel
publish = kernel._publish_status

def late(*words, **options):
    kernel._publish_status = publish
    time.sleep(5)
    publish(*words, **options)

kernel._publish_status = late
"""
    write(tmp_path / "a.ipynb", "# A", "seed = 0", late)
    notebook = execution.execute(tmp_path / "a.ipynb", {}, folder=tmp_path)
    assert notebook.cells[-1].outputs[0].text == "ipc\n"


@pytest.mark.parametrize("failures", [2, 3])
def test_a_kernel_that_fails_to_start_gets_three_tries(tmp_path, temporary, monkeypatch, failures):
    """The first cannot be launched, the second dies at once, and the third would be by TCP."""
    broken = [["no-such-python"], *2 * [[sys.executable, "-c", "exit('Address in use')"]]]
    broken, homes = broken[:failures], []

    def spec(manager):
        if manager.connection_file not in homes:
            homes.append(manager.connection_file)
        tries = len(homes) - 1
        argv = {"argv": broken[tries]} if tries < failures else {}
        return kernel.KernelSpec(**kernel.own_kernel() | argv)

    monkeypatch.setattr(kernel.BatchKernelManager, "kernel_spec", property(spec))
    write(tmp_path / "a.ipynb", "# A", "seed = 0", "print(6 * 7)")
    if failures < 3:
        notebook = execution.execute(tmp_path / "a.ipynb", {}, folder=tmp_path)
        assert notebook.cells[-1].outputs[0].text == "42\n"
    else:
        with pytest.raises(execution.NotebookFailed, match=r"in 3 tries \(Address in use\)"):
            execution.execute(tmp_path / "a.ipynb", {}, folder=tmp_path)
    assert list(temporary.iterdir()) == []


def test_links_between_notebooks_become_links_within_the_page():
    text = "# One\n## A b\n[x](two.ipynb#C-d) [y](#A-b) [z](../docs/page.md)"
    html = pages.chapter("one", new_notebook(cells=[new_markdown_cell(text)]), others=["two"]).html
    assert '<h2 id="one--A-b">' in html
    assert '<a href="#two--C-d">x</a> <a href="#one--A-b">y</a> z' in html
