"""Piecewise-linear cost curves G_i(y), and the recursion that carries one upstream.

A curve is stored by its kinks. Taking an expectation over demand is then one convolution of the
kinks, and however far left or right y lies, the curve is known there.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from serialss.methods.chain import Chain
from serialss.methods.exact.capacity import left_short
from serialss.methods.exact.lattice import Lattice
from serialss.methods.exact.measure import Measure
from serialss.model.demand import Array


@dataclass(frozen=True, eq=False)
class Curve:
    """G(y) = `intercept` + `slope` × y + the sum over `kinks` of weight × (position − y)⁺."""

    kinks: Measure
    slope: float = 0.0
    intercept: float = 0.0

    @cached_property
    def table(self) -> tuple[Array, Array, Array]:
        """Positions of zero and every kink, G at each, and the slope to the right of each."""
        positions, weights = self.kinks.points
        if positions[0] > 0:
            positions, weights = np.append(0.0, positions), np.append(0.0, weights)
        # Sums run from the right, so that a huge shortage cost cannot swamp the tail.
        beyond, losses = np.zeros((2, len(positions)))
        np.cumsum(weights[:0:-1], out=beyond[-2::-1][: len(positions) - 1])
        areas = beyond[:-1] * np.diff(positions)
        np.cumsum(areas[::-1], out=losses[-2::-1][: len(positions) - 1])
        return positions, self.intercept + self.slope * positions + losses, self.slope - beyond

    def __call__(self, y: Array) -> Array:
        positions, values, _ = self.table
        left = (self.slope - self.kinks.mass) * np.minimum(y - positions[0], 0)
        right = self.slope * np.maximum(y - positions[-1], 0)
        return np.interp(y, positions, values) + left + right

    def capped(self, level: float, holding: float) -> "Curve":
        """y ↦ G(min(level, y)) + holding × (y − level)⁺: what is not passed on waits upstream."""
        if level == math.inf:
            return self
        below, above = self.kinks.split(level)
        value = self.intercept + self.slope * level + above.moment(level)
        corner = Measure.atom(level, holding - self.slope + above.mass)
        return Curve(below + corner, holding, value - holding * level)

    def after(self, demand: Measure) -> "Curve":
        """y ↦ E G(y − demand)."""
        intercept = self.intercept - self.slope * demand.moment()
        return Curve(self.kinks.convolved(demand), self.slope, intercept)


def first_stage(
    chain: Chain, lattice: Lattice, *, holding: float = 0, shortage: float = 0, backorder: float = 0
) -> Curve:
    """G_1: stage 1's cost per period at these prices, by its position just after a run starts."""
    interval, lead = chain.intervals[0], chain.lead_times[0]
    ends = lattice.total(lead + 1, 1, interval)
    lead -= chain.delivery_time  # Only what is overdue is charged for.
    runs = ends.scaled(holding if chain.delivery_time else holding + backorder).runs
    if chain.delivery_time:
        runs += lattice.total(lead + 1, 1, interval).scaled(backorder).runs
    if shortage:
        runs += lattice.total(lead + interval).scaled(shortage / interval).runs
        runs += lattice.total(lead).scaled(-shortage / interval).runs
    return Curve(Measure.merged(runs), holding, -holding * ends.moment())


def first_stage_cost(chain: Chain, lattice: Lattice) -> Curve:
    """G_1 at the line's own prices."""
    shortage, backorder = chain.shortage_cost, chain.backorder_cost
    holding = chain.holding_costs[0]
    return first_stage(chain, lattice, holding=holding, shortage=shortage, backorder=backorder)


def by_last_level(curve: Curve, chain: Chain, lattice: Lattice) -> Curve:
    """G_N as a function of stage N's level, which a capacity may keep it from reaching."""
    shortfall = left_short(chain, lattice)
    return curve if shortfall is None else curve.after(shortfall)


def drawn(chain: Chain, lattice: Lattice, stage: int) -> Measure:
    """Demand from the start of a run at index `stage` to one of its successor's withdrawals."""
    stride, lead = chain.intervals[stage - 1], chain.lead_times[stage] + chain.waits[stage]
    return lattice.total(lead, stride, chain.intervals[stage] // stride)
