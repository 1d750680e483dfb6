"""A frozen `scipy.stats` distribution as demand."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from serialss.model.cautions import caution
from serialss.model.demand import (
    MOST_ATOMS,
    MUCH_BELOW_ZERO,
    Array,
    Demand,
    Gamma,
    NegativeBinomial,
    Normal,
    Poisson,
    from_survival,
)

_TAIL = 1e-13
_WIDEST = 2**14
"""The range of demand, in standard deviations, that a lattice can still resolve."""


def as_demand(given: Any) -> Demand:
    """`given` if it is a `Demand`, or else the one that a frozen SciPy distribution describes."""
    if isinstance(given, Demand):
        return given
    if not all(hasattr(given, name) for name in ("rvs", "sf", "isf", "support")):
        shown = repr(given) if len(repr(given)) < 60 else f"a {type(given).__name__}"
        raise ValueError(
            f"demand, {shown}, is not a distribution that serialss can use: give one such as "
            "ss.Normal(200, 30), ss.Empirical(sales) or scipy.stats.lognorm(0.3, scale=200)"
        )
    if getattr(given, "numargs", 0):
        raise ValueError(
            f"demand, scipy.stats.{given.name}, has no parameters yet: call it with them first"
        )
    demand = SciPyDemand(given)
    name, from_zero = demand.family.name, given.support()[0] == 0
    if name == "norm":
        return Normal(demand.mean, demand.sd)
    if name == "poisson" and from_zero:
        return Poisson(demand.mean)
    if name in ("gamma", "expon", "nbinom") and from_zero:
        return (NegativeBinomial if name == "nbinom" else Gamma)(demand.mean, demand.sd)
    demand.check_tails()
    return demand


@dataclass(frozen=True, eq=False, repr=False)
class SciPyDemand(Demand):
    """Demand drawn from a SciPy distribution. Negative draws are raised to zero."""

    frozen: Any
    mean: float = field(init=False)
    sd: float = field(init=False)

    def __post_init__(self) -> None:
        mean, sd = self.frozen.mean(), self.frozen.std()
        if np.ndim(mean) or not (math.isfinite(mean) and math.isfinite(sd) and mean >= 0):
            raise ValueError(
                f"demand, {self!r}, has mean {mean} and sd {sd}: give one distribution, with a "
                "finite sd and a finite mean of 0 or more"
            )
        vars(self).update(mean=float(mean), sd=float(sd))

    def check_tails(self) -> None:
        """Refuse a tail too long for the methods, and warn of much weight below zero."""
        low, high = self.support()
        if not high - low <= _WIDEST * self.sd:
            raise ValueError(
                f"demand, {self!r}, has too long a tail to compute with: give a truncated "
                "distribution, or Empirical(sample)"
            )
        if (below := float(self.frozen.cdf(-1e-9))) > MUCH_BELOW_ZERO:
            caution(
                f"{below:.0%} of {self!r} lies below zero and counts as zero, which raises mean "
                f"demand to {self.expected:.4g}"
            )

    @property
    def family(self) -> Any:
        """The distribution before it was frozen."""
        return getattr(self.frozen, "dist", self.frozen)

    @property
    def arguments(self) -> tuple[tuple[Any, ...], dict[str, Any]]:
        """What it was frozen with."""
        return getattr(self.frozen, "args", ()), getattr(self.frozen, "kwds", {})

    def __repr__(self) -> str:
        args, keywords = self.arguments
        given = [*map(str, args), *(f"{key}={value}" for key, value in keywords.items())]
        return f"{self.family.name}({', '.join(given)})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, SciPyDemand) and self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)

    @cached_property
    def _identity(self) -> tuple[Any, ...]:
        return self.family.name, self.mean, self.sd, *self.frozen.isf(np.linspace(0.01, 0.99, 9))

    @cached_property
    def expected(self) -> float:
        if self.frozen.support()[0] >= 0:
            return self.mean
        if (atoms := self.atoms()) is not None:
            return float(atoms[0] @ atoms[1])
        return float(self.frozen.expect(lambda x: x, lb=0, ub=self.support()[1]))

    @cached_property
    def whole(self) -> bool:
        atoms = self.atoms()
        return atoms is not None and bool((atoms[0] == np.rint(atoms[0])).all())

    @property
    def bounded(self) -> bool:
        return math.isfinite(self.frozen.support()[1]) and self.atoms() is not None

    def sample(self, rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
        return np.maximum(self.frozen.rvs(size=shape, random_state=rng), 0.0)

    def atoms(self) -> tuple[Array, Array] | None:
        return self._atoms

    @cached_property
    def _atoms(self) -> tuple[Array, Array] | None:
        if not hasattr(self.frozen, "pmf"):
            return None
        low, high = float(self.frozen.ppf(_TAIL)), self.support()[1]
        if hasattr(self.family, "xk"):  # It was made from a table of values.
            values, chances = self.family.xk + (low - self.family.ppf(_TAIL)), self.family.pk
        elif high - low <= MOST_ATOMS:
            values = np.arange(low, high + 0.5)
            chances = self.frozen.pmf(values)
        else:
            return None
        values, places = np.unique(np.maximum(values, 0.0), return_inverse=True)
        return values, np.bincount(places, chances) / chances.sum()

    def support(self) -> tuple[float, float]:
        top = float(self.frozen.support()[1])
        exact = hasattr(self.frozen, "pmf") and top < MOST_ATOMS
        high = top if exact else float(self.frozen.isf(_TAIL))
        return max(float(self.frozen.ppf(_TAIL)), 0.0), high

    def masses(self, step: float) -> tuple[int, Array]:
        first, points = self._points(step)
        # Averaging the tail over each cell keeps the mean, even where the density is steep.
        nodes, weights = np.polynomial.legendre.leggauss(8)
        above = self.frozen.sf(points[:, None] + step * (nodes + 1) / 2) @ weights / 2
        return first, from_survival(above)
