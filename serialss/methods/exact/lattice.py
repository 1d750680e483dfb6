"""Demand on a lattice, and its sums over many periods. Positions are counted in steps."""

import math
from collections.abc import Callable, Hashable
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from serialss.methods.exact.measure import Measure, Run, trimmed
from serialss.model.demand import TAIL, Array

Kept = TypeVar("Kept")
_MOST_KEPT = 24


class Lattice:
    """One period's demand: probability `pmf[k]` of `(start + k) * step` units.

    `exact` says that this is the demand itself, and not an approximation to it.
    """

    def __init__(self, step: float, start: float, pmf: Array, *, exact: bool) -> None:
        self.step, self.start, self.pmf, self.exact = step, start, pmf, exact
        offsets = np.arange(len(pmf))
        self._centre = float((pmf * offsets).sum())
        self.mean = start + self._centre
        self.sd = math.sqrt(max(float((pmf * (offsets - self._centre) ** 2).sum()), 0.0))
        self._kept: dict[Hashable, Any] = {}

    @property
    def fine(self) -> bool:
        """Whether a step is small beside the spread of demand."""
        return self.sd > 15

    def total(self, periods: int, stride: int = 0, count: int = 1) -> Measure:
        """Demand over `periods + j * stride` periods, with j equally likely 0 … `count` − 1."""
        key = (periods, stride if count > 1 else 0, count)
        return self.keep(key, lambda: self._mixture(*key))

    def keep(self, key: Hashable, build: Callable[[], Kept]) -> Kept:
        """`build()`, or its result from a recent call with the same `key`."""
        self._kept[key] = self._kept.pop(key) if key in self._kept else build()
        if len(self._kept) > _MOST_KEPT:
            del self._kept[next(iter(self._kept))]
        return self._kept[key]

    def tails(self, periods: int) -> tuple[Array, Array]:
        """Points and P(demand over `periods` > point): stairs if `exact`, else to interpolate."""
        positions, weights = self.total(periods).points
        if not self.exact:  # A point stands for the cell around it, but an atom at zero for itself.
            positions = np.where(positions == 0, 0.0, positions + 0.5)
        return positions, np.maximum(np.append(np.cumsum(weights[:0:-1])[::-1], 0.0), 0.0)

    def _mixture(self, periods: int, stride: int, count: int) -> Measure:
        if count == 1:
            return Measure((self._sum(periods, 0, 1),))
        lengths = [periods + j * stride for j in range(count)]
        low, high = self._window(lengths[-1])
        apart = stride * self.mean > high - low
        if apart or not float(stride * self.start).is_integer():
            return Measure.merged(self._sum(n, 0, 1) for n in lengths).scaled(1 / count)
        return Measure((self._sum(periods, stride, count),))

    def _sum(self, periods: int, stride: int, count: int) -> Run:
        """The mixture as one run, by powers of the Fourier transform on a circle that holds it."""
        if count == 1 and (periods == 0 or len(self.pmf) == 1):
            return periods * self.start, np.ones(1)
        if count == 1 and periods == 1:
            return self.start, self.pmf
        shift = round(stride * self.start)
        edges = [
            j * shift + edge for j in range(count) for edge in self._window(periods + j * stride)
        ]
        low, length = min(edges), max(edges) - min(edges) + 1
        size = fft.next_fast_len(max(length, len(self.pmf)), real=True)
        spectrum = fft.rfft(self.pmf, size)
        total = _power(spectrum, periods)
        if count > 1:
            turn = np.exp(-2j * np.pi / size * (np.arange(len(spectrum)) * (shift % size) % size))
            total = total * _geometric_sum(_power(spectrum, stride) * turn, count)
        circle = fft.irfft(total, size)
        weights = np.roll(circle, -low)[:length] if low else circle[:length]
        start, weights = trimmed(periods * self.start + low, weights)
        return start, weights / weights.sum()

    def _window(self, periods: int) -> tuple[int, int]:
        """Offsets from `periods * start` that hold all but `TAIL` of the sum (Chernoff's bound)."""
        top = periods * (len(self.pmf) - 1)
        if top <= 4096:
            return 0, top
        tilts, cumulants = self._cumulants
        reach = periods * self._centre + (periods * cumulants - math.log(TAIL)) / tilts
        low, high = reach[tilts < 0].max(), reach[tilts > 0].min()
        return max(math.floor(low), 0), min(math.ceil(high), top)

    @cached_property
    def _cumulants(self) -> tuple[Array, Array]:
        """Values of θ, and log E exp(θ (D − mean)) at each."""
        sizes = 2.0 ** np.arange(-10, 4) / max(self.sd, 0.25)
        tilts = np.concatenate((-sizes, sizes))
        offsets = np.flatnonzero(self.pmf > 0)
        logs = np.log(self.pmf[offsets]) + np.outer(tilts, offsets - self._centre)
        peak = logs.max(axis=1, keepdims=True)
        return tilts, peak[:, 0] + np.log(np.exp(np.maximum(logs - peak, -60)).sum(axis=1))


Spectrum = NDArray[np.complex128]


def _power(base: Spectrum, exponent: int) -> Spectrum:
    """`base ** exponent` by squaring, which is quicker than NumPy's complex power."""
    if exponent <= 1:
        return base if exponent else np.ones_like(base)
    half = _power(base, exponent // 2)
    half = half * half
    if exponent > 4:
        half[np.abs(half.real) + np.abs(half.imag) < 1e-40] = 0  # Subnormal numbers are slow.
    return half * base if exponent % 2 else half


def _geometric_sum(ratio: Spectrum, count: int) -> Spectrum:
    """1 + ratio + … + ratio^(count − 1), by doubling: the closed form fails near ratio = 1."""
    if count == 1:
        return np.ones_like(ratio)
    if count % 2:
        return 1 + ratio * _geometric_sum(ratio, count - 1)
    return (1 + ratio) * _geometric_sum(ratio * ratio, count // 2)
