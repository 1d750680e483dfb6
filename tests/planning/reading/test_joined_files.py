"""Several files as one history, and exports that overlap."""

import io
from datetime import date, timedelta

import numpy as np
import pytest

from serialss.planning.reading import Changed, Question, Recipe, read_history

WEEKS = [date(2022, 1, 3) + timedelta(7 * n) for n in range(30)]
SOLD = np.random.default_rng(3).integers(20, 90, 30).tolist()


def export(first, end, header="Date,Item,Qty", row="{w},Cog,{q}"):
    rows = (row.format(w=WEEKS[n], q=SOLD[n], n=n) for n in range(first, end))
    return "\n".join([header, *rows]) + "\n"


def read(*texts, **options):
    return read_history([io.StringIO(text) for text in texts], **options)


def values(history):
    assert history.failures == {}
    return {name: series.values.tolist() for name, series in history.series.items()}


@pytest.mark.parametrize(
    "later",
    [
        export(20, 30),
        export(20, 30, "QUANTITY;date;SKU;Note", "{q};{w};Cog;x"),
        "Report\n\n" + export(20, 30) + f"Total,,{sum(SOLD[20:])}",
        export(20, 30) + f",,{sum(SOLD[20:])}",
    ],
)
def test_files_are_joined_in_time_in_any_order(later):
    assert values(read(export(0, 20), later)) == values(read(later, export(0, 20))) == {"Cog": SOLD}


@pytest.mark.parametrize(
    "texts",
    [
        ("sku,2023-11,2023-12\nA,1,2", "sku,2024-01\nB,9\nA,3"),
        ("month,A\n2023-11,1\n2023-12,2", "month,B,A\n2024-01,9,3"),
        ("A,B\n1,\n2,", "A,B\n3,9"),
    ],
)
def test_wide_files_are_joined(texts):
    assert values(read(*texts)) == {"A": [1, 2, 3], "B": [9]}


def test_a_recipe_reads_any_number_of_files():
    recipe = Recipe(history=read(export(0, 10)).recipe)
    assert values(read(export(0, 10), export(10, 20), export(20, 30), recipe=recipe))["Cog"] == SOLD


def test_files_that_overlap_are_asked_about():
    old, new = export(0, 19) + f"{WEEKS[19]},Cog,1", export(15, 30)
    with pytest.raises(Question, match=r"row 17 is the first of 5 rows.*--overlap once"):
        read(old, new)
    assert values(read(new, old, overlap="once")) == {"Cog": SOLD}
    assert values(read(old, new, overlap="add"))["Cog"][15] == 2 * SOLD[15]


def test_files_of_different_products_do_not_overlap():
    assert values(read(export(0, 30), export(0, 30).replace("Cog", "Pin"))) == {
        "Cog": SOLD,
        "Pin": SOLD,
    }


def test_a_missing_file_is_warned_of():
    texts, gap = (export(0, 10), export(20, 30)), f"{WEEKS[10]}..{WEEKS[19]}"
    assert f"--unknown {gap}" in " ".join(read(*texts).notes)
    found = read(*texts, unknown=gap)
    assert np.isnan(found.series["Cog"].values[10:20]).all()
    assert "Warning" not in " ".join(found.notes)


def test_a_fault_is_placed_in_its_own_file(tmp_path):
    paths = [tmp_path / "old.csv", tmp_path / "new.csv"]
    paths[0].write_text(export(0, 20))
    paths[1].write_text(export(20, 30) + f"{WEEKS[29]},Pin,lots")
    found = read_history(paths)
    assert "new.csv, row 12" in found.failures["Pin"]
    assert found.paths == tuple(path.resolve() for path in paths)


def test_money_in_one_file_is_not_joined_to_units_in_another():
    with pytest.raises(Changed, match='nothing under "Qty"'):
        read(export(0, 20), export(20, 30, "Date,Item,Amount"))


@pytest.mark.parametrize(
    ("header", "row", "again"),
    [
        ("Date,Item,Qty", "{w},Cog,{q}", range(10, 16)),
        ("Date,Item,Qty", "{w},Cog,{q}", range(30)),
        ("Date,Item,Qty", "{w},Cog,{q}", range(27, 30)),
        ("Date,Item,Qty,Invoice", "{w},Cog,{q},R-{n}", (2, 9, 17, 25)),
    ],
)
def test_rows_pasted_in_twice_are_asked_about(demand, header, row, again):
    text = export(0, 30, header, row) + "".join(export(n, n + 1, "", row)[1:] for n in again)
    with pytest.raises(Question, match="--overlap once"):
        demand(text)
    assert demand(text, overlap="once") == {"Cog": SOLD}


def test_two_like_orders_on_a_day_are_two_orders(demand):
    assert demand(export(0, 30) + f"{WEEKS[4]},Cog,{SOLD[4]}")["Cog"][4] == 2 * SOLD[4]


def test_like_orders_are_not_copies_for_having_like_amounts(demand):
    sizes = np.random.default_rng(0).integers(1, 13, (30, 4))
    rows = (f"{w},Cog,{q},{2.5 * q}" for w, some in zip(WEEKS, sizes, strict=True) for q in some)
    assert demand("\n".join(["Date,Item,Qty,Line total", *rows])) == {"Cog": sizes.sum(1).tolist()}


def test_forecasts_in_two_exports_are_not_added_up():
    old = "week,sku,qty,forecast\n1,A,5,\n2,A,,6\n3,A,,6"
    new = "week,sku,qty,forecast\n2,A,7,6\n3,A,,8"
    with pytest.raises(Question, match="--overlap"):
        read(old, new)
    assert read(old, new, overlap="once").series["A"].forecast[1:].tolist() == [6, 8]
