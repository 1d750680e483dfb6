"""What each stage would start from a given state: one step of the engine."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from serialss.methods.simulation.engine import Engine
from serialss.methods.simulation.flows import held_by
from serialss.methods.simulation.layout import RUN, STOCK, WANTED, Layout
from serialss.methods.simulation.sample_paths import Draws
from serialss.model import Line, Network
from serialss.model.checks import number, per_stage
from serialss.model.line import as_network
from serialss.model.policy import own_levels


class NextRun(NamedTuple):
    """One stage's decision, in its own units, but for a line's position.

    Attributes:
        start: the units to start.
        wanted: what would restore its level, with scrap allowed for and lot sizes met.
        held_by: "capacity", "supply" or "neither".
        short_of: the numbers, from 1, of its parts that are too few for all that is wanted.
        position: its echelon position, in the units of its level.
    """

    start: float
    wanted: float
    held_by: str
    short_of: tuple[int, ...]
    position: float


def next_runs(
    line: Line | Network,
    levels: Iterable[float],
    on_hand: Iterable[float],
    in_process: Iterable[float],
    backlog: ArrayLike = 0.0,
) -> tuple[NextRun, ...]:
    """The decisions if every stage ran now. Stocks are in own units; `backlog` is by end item.

    Parts go first, so one with no lead time delivers its expected good output at once, and one that
    is short is shared among its parents.
    """
    network = as_network(line)
    layout, labels = Layout(network), network.labels
    targets = own_levels(line, per_stage(levels, "level", labels))
    stock = np.array(per_stage(on_hand, "stock on hand", labels))
    stock[layout.ends] -= [number(owed, "the backlog") for owed in np.ravel(backlog).tolist()]
    running = np.array(per_stage(in_process, "work in process", labels))
    positions = network.cumulative(stock + running * layout.yields)
    engine = Engine(layout, 1)
    engine.open(stock, positions, running)
    calm = np.zeros(len(layout.ends)), layout.yields[layout.scrap], np.zeros(len(layout.late))
    draws = engine.padded(Draws(*(each.reshape(-1, 1, 1) for each in calm)))
    engine.step((targets - positions)[None] / layout.yields, draws, 0)
    state = engine.state[..., 0]
    lacking = network.behind((state[WANTED] - state[RUN]) * layout.yields) - state[STOCK]
    short_of: list[tuple[int, ...]] = [()] * len(labels)
    for parent, part, _ in network.links:
        if state[WANTED, parent] and lacking[part] > 1e-9 * (targets[part] + layout.lots[part] + 1):
            short_of[parent] += (part + 1,)
    starts, wanted, reasons = state[RUN].tolist(), state[WANTED].tolist(), held_by(state).tolist()
    return tuple(map(NextRun, starts, wanted, reasons, short_of, (positions / line.units).tolist()))
