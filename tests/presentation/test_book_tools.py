"""What the chapters speak with."""

import warnings

import pytest

import serialss as ss
from serialss.presentation import book, style, widgets
from serialss.presentation.scorecard import CheckFailed


def draw(size=2, spread=0.1):
    ss.Normal(1, spread)
    if size > 3:
        raise ValueError("<size> is too large")
    return style.canvas(f"Size {size}")[0]


def test_a_slider_redraws_and_bad_input_leaves_the_last_picture():
    row, message, picture = widgets.sliders(draw, size=(1, 5, 1), spread=[0.1, 2]).children
    size, spread = row.children
    size.value = 3
    assert bytes(picture.value) == style.png(draw(3)) != style.png(draw(2))
    size.value = 4
    assert bytes(picture.value) == style.png(draw(3))
    assert "&lt;size&gt; is too large." in message.value
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        size.value, spread.value = 1, 2
    assert "below zero" in message.value


def test_a_false_claim_or_a_failed_check_stops_the_chapter():
    book.confirm(True, "all is well")
    with pytest.raises(CheckFailed, match="pigs fly"):
        book.confirm(False, "pigs fly")
    card = book.Scorecard("Table 1")
    card.add("a cell", 1, 2, "exact", passed=False)
    with pytest.raises(CheckFailed, match="Table 1, a cell: published 1, ours 2"):
        card.show()
