"""Parameters as papermill passes them, and what becomes of a false claim."""

import pytest

import serialss as ss
from serialss.presentation import book, claims
from serialss.presentation.parameters import PARAMETERS
from serialss.runtime import collection


@pytest.fixture(autouse=True)
def a_fresh_kernel(monkeypatch):
    monkeypatch.setattr(claims, "changed", {})


def test_the_running_example_is_problem_1_and_every_default_is_in_range():
    assert book.hinge_line().replace(names=None) == ss.paper.problems()[1]
    book.check_parameters({name: each.default for name, each in PARAMETERS.items()})
    assert claims.changed == {}


@pytest.mark.parametrize("given", ["2,4,8", "[2, 4, 8]", "(2,4,8)", "2 4 8", [2, 4.0, 8]])
def test_a_list_may_come_as_text(given):
    names = {"intervals": given, "sd": 60, "other": "1"}
    book.check_parameters(names)
    assert repr([names[n] for n in ("intervals", "sd", "other")]) == "[(2, 4, 8), 60.0, '1']"


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"sd": 0}, "sd needs a number, 1 to 1,000, like 30; got 0"),
        ({"sd": "wide"}, "needs a number"),
        ({"sd": True}, "needs a number"),
        ({"sd": None}, "needs a number"),
        ({"sd": 60, "mean_demand": 40}, "sd, 60, must be at most mean_demand, 40"),
        ({"intervals": 2}, "needs 3 whole numbers, each 1 to 12"),
        ({"intervals": "1,2,2.5"}, "needs 3 whole numbers"),
        ({"intervals": "2,3,6"}, "multiple of the one before"),
        ({"holding_costs": "1,2,0.5"}, "must fall"),
        ({"intervals": "4,4,4", "shortage_cost": 4}, "must be above 4"),
        ({"line_file": "mine.csv"}, "there is no file 'mine.csv'"),
    ],
)
def test_a_value_out_of_range_is_named(given, message):
    with pytest.raises(ValueError, match=message):
        book.check_parameters(given)


def test_a_false_claim_stops_the_run_only_at_the_defaults(capsys):
    card = book.Scorecard("Table 1")
    book.check_parameters({"sd": "30", "intervals": "[1, 2, 2]"})
    with pytest.raises(claims.CheckFailed):
        book.confirm(False, "pigs fly")
    book.check_parameters({"sd": 60})
    book.confirm(False, "pigs fly")
    assert "Finding. It is not true in this run that pigs fly." in capsys.readouterr().out
    card.add("a formula", 1, 2, "exact", passed=False)
    with pytest.raises(claims.CheckFailed, match="a formula"):
        card.show()


def test_an_example_is_the_readers_own_only_beside_their_notebooks(tmp_path, monkeypatch):
    for name in ("examples/line.csv", "notebooks/other.ipynb"):
        (tmp_path / name).parent.mkdir()
        (tmp_path / name).touch()
    monkeypatch.chdir(tmp_path / "notebooks")
    assert book.example("line.csv") == collection() / "examples/line.csv"
    (tmp_path / "notebooks/00-overview.ipynb").touch()
    assert book.example("line.csv") == tmp_path.resolve() / "examples/line.csv"
