"""`serialss plan` when the disk or the memory lets it down."""

import errno
import mmap
import os
from pathlib import Path

import pytest
from click.testing import CliRunner

from serialss import planning
from serialss.cli import main
from serialss.planning.outputs import report

LINE = "stage,interval,lead_time,holding_cost\n1,1,1,1\n"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("line.csv").write_text(LINE)
    Path("plan.xlsx").write_text("old")
    Path("plan.html").write_text("old")


def refused(*words):
    """What a run printed, which must have ended with status 2 and changed nothing."""
    demand = ["--mean", "9", "--sd", "2", "--fill-rate", "0.98"]
    result = CliRunner().invoke(main, ["plan", "line.csv", *demand, *words], catch_exceptions=False)
    assert (result.exit_code, result.stdout) == (2, "")
    files = {path.name: path.read_text() for path in Path().iterdir()}
    assert files == {"line.csv": LINE, "plan.xlsx": "old", "plan.html": "old"}
    return result.stderr


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--out", "nope/../line.csv"], "is one of the inputs"),
        (["--out", "new/plan.csv", "--report", "plan.html"], "plan.html is read-only"),
        (["--out", "line.csv/plan.csv"], "line.csv is a file"),
    ],
)
def test_outputs_are_checked_before_any_work(monkeypatch, words, message):
    monkeypatch.setattr(planning, "plan", lambda *_, **__: pytest.fail("it began to plan"))
    Path("plan.html").chmod(0o444)
    assert message in refused(*words)


@pytest.mark.parametrize("locked", ["plan.xlsx", "plan.html"])
def test_a_file_that_another_program_holds_leaves_both_outputs_as_they_were(monkeypatch, locked):
    def replace(source, target, rename=os.replace):
        if Path(target).name == locked:
            raise PermissionError(errno.EACCES, "Access is denied")
        rename(source, target)

    monkeypatch.setattr(report, "report_page", lambda _: "new")
    monkeypatch.setattr(os, "replace", replace)
    said = refused("--out", "plan.xlsx", "--report", "plan.html")
    assert f"cannot write {locked}: Access is denied. Close it" in said


@pytest.mark.parametrize(
    "error",
    [
        MemoryError(),
        OSError(errno.ENOMEM, "Cannot allocate memory"),
        ImportError("_core.so: failed to map segment from shared object"),
        RuntimeError("can't start new thread"),
    ],
)
@pytest.mark.parametrize("step", ["read_bill", "plan"])
def test_running_out_of_memory_gives_a_sentence(monkeypatch, step, error):
    def fail(*_, **__):
        raise error

    def no_room(*_):
        raise OSError(errno.ENOMEM, "Cannot allocate memory")

    monkeypatch.setattr(planning, step, fail)
    if isinstance(error, ImportError | RuntimeError):  # With memory to spare, the cause is another.
        with pytest.raises(type(error)):
            refused("--out", "plan.xlsx")
        monkeypatch.setattr(mmap, "mmap", no_room)
    assert "error: ran out of memory" in refused("--out", "plan.xlsx")
