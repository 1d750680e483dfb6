"""Weights at points on a line, stored as runs of points one lattice step apart.

A run may start anywhere, and runs may be far apart. So demand of 1e7 ± 1 needs no more room than
demand of 10 ± 1, and a fractional level loses nothing on whole-number demand.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft

from serialss.model.demand import Array

Run = tuple[float, Array]
"""The position of the first point, and the weights."""

NOISE = 4e-16
"""Weights below this share of the largest are what an FFT leaves of zero."""
_LONGEST_GAP = 64
"""Runs closer than this are joined, since a few zeros cost less than another run."""


@dataclass(frozen=True, eq=False)
class Measure:
    """Signed weights at points: a probability distribution, or the kinks of a cost curve."""

    runs: tuple[Run, ...]

    @classmethod
    def atom(cls, position: float, weight: float = 1.0) -> "Measure":
        return cls(((position, np.array([weight])),))

    @classmethod
    def merged(cls, runs: Iterable[Run]) -> "Measure":
        """The sum of `runs`, with those that overlap on the same lattice made one."""
        lattices: dict[int, list[Run]] = {}
        for run in sorted(runs, key=lambda run: run[0]):
            lattices.setdefault(_residue(run[0]), []).append(run)
        joined = []
        for members in lattices.values():
            group: list[Run] = []
            end = -math.inf
            for start, weights in members:
                if group and start > end + _LONGEST_GAP:
                    joined.append(_join(group, end))
                    group = []
                group.append((start, weights))
                end = max(end, start + len(weights))
            joined.append(_join(group, end))
        return cls(tuple(joined))

    @cached_property
    def mass(self) -> float:
        return sum(float(weights.sum()) for _, weights in self.runs)

    def moment(self, about: float = 0.0) -> float:
        """The sum of weight × (position − `about`)."""
        return sum(
            float((weights * np.arange(len(weights))).sum() + (start - about) * weights.sum())
            for start, weights in self.runs
        )

    @cached_property
    def points(self) -> tuple[Array, Array]:
        """All positions, ascending, and their weights."""
        if not self.runs:
            return np.zeros(1), np.zeros(1)
        positions: Array = np.concatenate([start + np.arange(len(w)) for start, w in self.runs])
        weights = np.concatenate([w for _, w in self.runs])
        if len(self.runs) > 1 and (positions[1:] < positions[:-1]).any():
            order = np.argsort(positions, kind="stable")
            return positions[order], weights[order]
        return positions, weights

    def __add__(self, other: "Measure") -> "Measure":
        return Measure.merged(self.runs + other.runs)

    def scaled(self, factor: float) -> "Measure":
        return Measure(tuple((start, w * factor) for start, w in self.runs) if factor else ())

    def shifted(self, distance: float) -> "Measure":
        return Measure(tuple((start + distance, w) for start, w in self.runs))

    def convolved(self, other: "Measure") -> "Measure":
        """For distributions, that of the sum of two independent variables."""
        return Measure.merged(_convolve(a, b) for a in self.runs for b in other.runs)

    def split(self, at: float) -> tuple["Measure", "Measure"]:
        """The weights below `at`, and those at or above it."""
        below, above = [], []
        for start, weights in self.runs:
            count = min(max(math.ceil(at - start), 0), len(weights))
            if count:
                below.append((start, weights[:count]))
            if count < len(weights):
                above.append((start + count, weights[count:]))
        return Measure(tuple(below)), Measure(tuple(above))

    def tidied(self) -> "Measure":
        """If many long runs are out of step, share their weights between whole positions.

        That keeps mass and mean, and adds at most 1/4 to the variance: harmless on a fine lattice.
        """
        size = sum(len(weights) for _, weights in self.runs)
        if size < 20_000 or len({_residue(start) for start, _ in self.runs}) <= 4:
            return self
        return Measure.merged(
            (math.floor(start), np.convolve(weights, (1 - start % 1, start % 1)))
            for start, weights in self.runs
        )


def trimmed(start: float, weights: Array) -> Run:
    """The run without the negligible weights at its ends."""
    size = np.abs(weights)
    matters = size > NOISE * size.max()
    first, last = int(matters.argmax()), len(weights) - int(matters[::-1].argmax())
    return start + first, weights[first:last]


def _residue(position: float) -> int:
    return round(position % 1 * 10**10) % 10**10


def _join(group: list[Run], end: float) -> Run:
    if len(group) == 1:
        return group[0]
    origin = group[0][0]
    total = np.zeros(round(end - origin))
    for start, weights in group:
        first = round(start - origin)
        total[first : first + len(weights)] += weights
    return origin, total


def _convolve(left: Run, right: Run) -> Run:
    (start_a, a), (start_b, b) = left, right
    if min(len(a), len(b)) == 1:
        return start_a + start_b, a * b
    if min(len(a), len(b)) <= 8 or len(a) * len(b) <= 100_000:
        return trimmed(start_a + start_b, np.convolve(a, b))
    length = len(a) + len(b) - 1
    size = fft.next_fast_len(length, real=True)
    both = np.zeros((2, size))  # Two transforms in one call share its vector instructions.
    both[0, : len(a)], both[1, : len(b)] = a, b
    product = fft.irfft(np.multiply(*fft.rfft(both)), size)
    return trimmed(start_a + start_b, product[:length])
