"""The line's picture, for trees and for stages with options."""

from itertools import combinations, product

import numpy as np
import pytest
from matplotlib.patches import FancyBboxPatch, Rectangle
from matplotlib.text import Text

import serialss as ss
from serialss.methods.examples import bulldozer, chain_2
from serialss.presentation import book, plots, style
from serialss.presentation.plots.layout import arrange

OPTIONS = {"capacity": 900, "minimum": 300, "batch": 50, "yield_rate": 0.85, "yield_sd": 0.1}


def random_tree(seed):
    rng = np.random.default_rng(seed)
    stages = [ss.Stage(1, 1, 1), ss.Stage(1, 1, 0.1), ss.Stage(1, 1, 0.1, feeds=1)]
    for number in range(4, 16):
        options = {"batch": 50, "minimum": 100} if rng.random() < 0.3 else {}
        stages.append(ss.Stage(1, 2, 0.1, feeds=int(rng.integers(1, number)), **options))
    return ss.Line.from_stages(stages, ss.Normal(200, 30), 36)


def cards(figure):
    return [patch for patch in figure.axes[0].patches if isinstance(patch, FancyBboxPatch)]


@pytest.mark.parametrize("seed", range(3))
def test_cards_do_not_overlap_and_suppliers_stand_to_the_left(seed):
    line = random_tree(seed)
    boxes = [card.get_extents() for card in cards(plots.line_diagram("", line))]
    assert len(boxes) == line.stages
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))
    assert all(boxes[i].x1 < boxes[p - 1].x0 for i, p in enumerate(line.feeds) if p)


@pytest.mark.parametrize("size", [(8.6, 7), (5, 3)])
def test_the_bulldozers_words_stay_on_their_cards_at_any_size(size):
    line = bulldozer().line
    figure = plots.line_diagram("", line, ss.guaranteed_service(line))
    figure.set(size_inches=size, dpi=200)
    style.png(figure)
    boxes = [card.get_extents() for card in cards(figure)]
    words = [text for text in figure.axes[0].texts if text.get_text() != "customers"]
    assert set(line.names) <= {text.get_text() for text in words}
    for text in words:
        corners = text.get_window_extent().get_points()
        assert any(all(box.contains(*corner) for corner in corners) for box in boxes)


def test_policies_share_one_scale_and_a_negative_stock_is_hollow():
    line = book.hinge_line()
    stocks = {"optimum": (80, 40, -20), "algorithm": (160, 0, 0)}
    policies = {name: ss.Policy.from_safety_stocks(line, each) for name, each in stocks.items()}
    patches = plots.line_diagram("", line, policies).axes[0].patches
    bars = [patch for patch in patches if isinstance(patch, Rectangle)]
    widths = np.array([bar.get_width() for bar in bars])
    assert 160 * widths / widths.max() == pytest.approx([80, 160, 40, 0, 20, 0])
    assert bars[4].get_facecolor() == (1, 1, 1, 1) != bars[2].get_facecolor()


@pytest.mark.parametrize("feeds", [1, 2])
def test_every_option_is_named(feeds):
    line = book.hinge_line().with_stage(3, feeds=feeds, delays={0: 0.9, 2: 0.1}, **OPTIONS)
    words = "\n".join(text.get_text() for text in plots.line_diagram("", line).findobj(Text))
    for option in ("capacity 900", "minimum 300", "batches of 50", "85% ± 10%", "10% of runs late"):
        assert option in words


def test_another_lines_policy_is_refused():
    with pytest.raises(ValueError, match="22"):
        plots.line_diagram("", bulldozer().line, ss.heuristic(book.hinge_line()))


def test_the_relay_race_refuses_a_tree():
    with pytest.raises(ValueError, match="several suppliers"):
        plots.relay("", random_tree(0))


@pytest.mark.parametrize("network", [chain_2().line, *(random_tree(s).network for s in range(5))])
def test_no_links_cross_where_none_need(network):
    columns, middles, routes = arrange(network, np.ones(len(network.stages)))
    for (a, b), (c, d) in combinations(routes, 2):
        assert (
            columns[a] != columns[c] or (middles[a] - middles[c]) * (middles[b] - middles[d]) >= 0
        )


def test_a_networks_links_pass_between_its_cards_and_quantities_are_named():
    stages = [
        ss.Stage(1, 1, 1, name="Door", uses={"Leaf": 2, "Steel": 1, "Pin": 1}),
        ss.Stage(1, 1, 1, name="Gate", uses={"Leaf": 4, "Steel": 0.5}),
        ss.Stage(1, 1, 0.2, name="Leaf", uses={"Steel": 1}),
        *(ss.Stage(1, 1, 0.1, name=name) for name in ("Steel", "Pin", "Oil")),
    ]
    buyers = ss.Customers(ss.Gamma(40, 30), delivery_time=2)
    figure = plots.line_diagram(
        "", ss.Network(stages, dict.fromkeys(["Door", "Gate", "Oil"], buyers))
    )
    style.png(figure)
    boxes = [card.get_extents().padded(-1) for card in cards(figure)]
    for link, box in product(figure.axes[0].lines, boxes):
        assert not link.get_transform().transform_path(link.get_path()).intersects_bbox(box, False)
    words = {text.get_text() for text in figure.axes[0].texts}
    assert {"uses 4 × Leaf", "uses 0.5 × Steel", "delivery time 2", "demand 40 ± 30"} <= words
