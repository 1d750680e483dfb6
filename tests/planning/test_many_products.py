"""Failures that stay with their product, and the same plan however the work is shared."""

import numpy as np
import pytest

import serialss as ss
from serialss.planning import plan

LINE = ss.Line((1, 2, 2), (1, 1, 1), (1.0, 0.4, 0.24), ss.Normal(200, 30))


def test_bad_products_are_listed_with_their_causes_and_the_rest_are_planned():
    good = [9, 12, 8, 11, 10, 13]
    sales = {"new": [5], "good": good, "typo": [4, "n/a", 6], "gap": [4, np.nan, 6]}
    result = plan(LINE, sales, fill_rate=0.98)
    assert [each.product for each in result] == ["good"]
    assert result["good"].levels == plan(LINE, good, fill_rate=0.98).products[0].levels
    assert "only 1 period" in result.failures["new"]
    assert all("period 2's demand" in result.failures[name] for name in ("typo", "gap"))
    with pytest.raises(KeyError, match="only 1 period"):
        result["new"]


def test_it_is_an_error_if_no_product_can_be_planned():
    with pytest.raises(ValueError, match=r'no product could be planned.\n"new": only 1'):
        plan(LINE, {"new": [5]}, fill_rate=0.98)


def test_each_product_gets_its_own_line_and_strays_on_either_side_are_listed(tmp_path):
    path = tmp_path / "line.csv"
    path.write_text(
        "product,stage,interval,lead_time,holding_cost\nA,1,1,0,1\nB,1,2,3,1\nUnsold,1,1,1,1\n"
    )
    result = plan(path, {name: [10] * 30 for name in ("A", "b", "Unmade")}, fill_rate=0.99)
    assert {each.product: each.levels for each in result} == {"A": (10,), "b": (50,)}
    assert "no line for" in result.failures["Unmade"]
    assert "not in the history" in result.failures["Unsold"]


def test_any_number_of_processes_gives_the_same_plan():
    rng = np.random.default_rng(0)
    sales = {f"P{i}": rng.poisson(1 + 5 * i + i % 2 * np.arange(40)) for i in range(6)}
    alone, shared = (
        plan(LINE, {"new": [1]} | sales, fill_rate=0.98, holdout=0.25, jobs=jobs).to_dict()
        for jobs in (1, 2)
    )
    assert [each["product"] for each in shared["products"]] == list(sales)
    assert shared == alone


def test_the_progress_bar_is_on_standard_error_and_only_if_asked_for(capsys):
    plan(LINE, fill_rate=0.98, compare=False)
    assert capsys.readouterr() == ("", "")
    plan(LINE, fill_rate=0.98, compare=False, progress=True)
    out, err = capsys.readouterr()
    assert not out and "Planning" in err
