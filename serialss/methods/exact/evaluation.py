"""The exact long-run performance of a policy, by passing shortfalls down the line."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from serialss.methods.chain import Chain
from serialss.methods.exact.capacity import left_short
from serialss.methods.exact.curve import Curve, drawn, first_stage
from serialss.methods.exact.lattice import Lattice
from serialss.methods.exact.measure import Measure
from serialss.model import Performance
from serialss.model.demand import Array

_PRICES = ("holding", "shortage", "backorder")


class Shortfalls(NamedTuple):
    """How far below its level stage 1 starts a run; and the mean stock at stages 2 … N, and the
    chance that each meets a withdrawal in full. Quantities are in steps."""

    first: Measure
    stocks: list[float]
    met: list[float]


def performance(chain: Chain, lattice: Lattice, levels: Sequence[float]) -> Performance:
    """`evaluate` on a lattice that is already built; `levels` are in finished units."""
    steps = [level / lattice.step for level in levels]
    shortfall, upstream, _ = shortfalls(chain, lattice, steps)
    missing, chances = shortfall.points
    positions = steps[0] - missing

    def mean(values: Array) -> float:
        return float((chances * values).sum())

    def unit_curves() -> list[Curve]:
        return [first_stage(chain, lattice, **{price: 1}) for price in _PRICES]

    key = ("stage 1", chain.intervals[0], chain.lead_times[0], chain.delivery_time)
    curves = lattice.keep(key, unit_curves)
    finished, short, backlog = (mean(curve(positions)) for curve in curves)
    stocks = zip((finished, *upstream), chain.waits, strict=True)
    return Performance.priced(
        chain.model,
        chain.own([(stock + wait * lattice.mean) * lattice.step for stock, wait in stocks]),
        short * lattice.step,
        backlog * lattice.step,
        demand=lattice.mean * lattice.step,
        cycle_service=mean(_covered(lattice, chain.exposures[0] - chain.delivery_time, positions)),
    )


def shortfalls(chain: Chain, lattice: Lattice, levels: Sequence[float]) -> Shortfalls:
    """What these `levels`, in steps, leave each stage with.

    Stage i falls short by B_i = (B_(i+1) + D − (S_(i+1) − S_i))⁺, where D is the demand since
    stage i+1 started the batch. The negative part is the stock that stays upstream. B_N is 0,
    unless stage N has a capacity.
    """
    # Only the gaps matter. Rounding lets policies that differ at stage 1 alone share the work.
    gaps = tuple(round(upper - lower, 10) for lower, upper in pairwise(levels))
    key = (chain.intervals, chain.lead_times, chain.waits, chain.load, gaps)
    return lattice.keep(key, lambda: _passed_down(chain, lattice, gaps))


def _passed_down(chain: Chain, lattice: Lattice, gaps: Sequence[float]) -> Shortfalls:
    shortfall = left_short(chain, lattice) or Measure.atom(0.0)
    stocks: list[float] = []
    chances: list[float] = []
    for stage in range(chain.stages - 1, 0, -1):
        wanted = shortfall.convolved(drawn(chain, lattice, stage))
        met, unmet = wanted.shifted(-gaps[stage - 1]).split(0.0)
        stocks.insert(0, -met.moment())
        chances.insert(0, met.mass)
        if lattice.fine:
            unmet = unmet.tidied()
        shortfall = unmet + Measure.atom(0.0, met.mass)
    return Shortfalls(shortfall, stocks, chances)


def _covered(lattice: Lattice, periods: int, positions: Array) -> Array:
    """The probability that each position covers the demand over `periods`."""
    points, tails = lattice.tails(periods)
    if not lattice.exact:
        return np.interp(positions, points, 1 - tails, left=0.0)
    slack = 1e-9 + 1e-14 * points[-1]
    return np.append(0.0, 1 - tails)[np.searchsorted(points, positions + slack)]
