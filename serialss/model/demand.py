"""Demand per period: independent, identically distributed and never negative.

A family says how to sample itself and how it sits on a lattice. A discrete one lists its
`atoms`; a continuous one spreads its `masses` over multiples of a step.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from os import PathLike

import numpy as np
from numpy.typing import NDArray
from scipy import special

from serialss.model.cautions import caution
from serialss.model.checks import listed, number

Array = NDArray[np.float64]

TAIL = 1e-18
"""The probability left out of each tail of an unbounded distribution."""
TAIL_Z = 8.8
"""The same cut, in normal standard deviations."""
MOST_ATOMS = 2**21
"""A count distribution with more values than this is treated as the gamma that it resembles."""
MUCH_BELOW_ZERO = 0.025
"""The share of negative draws that earns a warning."""


class Demand(ABC):
    """One period's demand, with the `mean` and `sd` in which safety stock is measured.

    A subclass's `sample` must give independent draws: the exact method sees only their
    distribution, and the simulators draw in any order. For demand with a memory, or products that
    move together, give `simulate` and `optimize` paths of your own, as `demands=`.
    """

    mean: float
    sd: float

    @property
    def expected(self) -> float:
        """The long-run average of the draws. Only a normal cut at zero differs from `mean`."""
        return self.mean

    @property
    def whole(self) -> bool:
        """Whether every draw is a whole number."""
        return False

    @property
    def bounded(self) -> bool:
        """Whether demand has a largest possible value."""
        return self.sd == 0

    @abstractmethod
    def sample(self, rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
        """Draw demands, each independent of all others."""

    def atoms(self) -> tuple[Array, Array] | None:
        """The possible values, ascending, and their probabilities; None if there are too many."""
        return (np.array([self.mean]), np.ones(1)) if self.sd == 0 else None

    def support(self) -> tuple[float, float]:
        """A range that leaves out no more than about `TAIL` on either side."""
        shape, scale = (self.mean / self.sd) ** 2, self.sd**2 / self.mean
        low = max(self.mean - TAIL_Z * self.sd, 0.0)
        if shape > 1e5:
            return low, self.mean + (TAIL_Z + 0.1) * self.sd
        return low, scale * float(special.gammainccinv(shape, TAIL * min(shape, 1)))

    def masses(self, step: float) -> tuple[int, Array]:
        """The first multiple of `step` with any probability, and the probabilities from it on.

        The default is the gamma distribution with this mean and standard deviation.
        """
        first, points = self._points(step)
        shape, scale = (self.mean / self.sd) ** 2, self.sd**2 / self.mean
        if shape > 1e5:  # Wilson and Hilferty's cube root; SciPy's series loses accuracy here.
            root = np.expm1(np.log1p((points + step / 2 - self.mean) / self.mean) / 3)
            above = special.ndtr(-3 * math.sqrt(shape) * (root + 1 / (9 * shape)))
        elif shape > 10:
            above = special.gammaincc(shape, (points + step / 2) / scale)
        else:  # The density is steep near zero, so match E(D - y)+ at each point instead.
            edges = np.append(points, points[-1] + step)
            loss = self.mean * special.gammaincc(shape + 1, edges / scale)
            loss -= edges * special.gammaincc(shape, edges / scale)
            above = -np.diff(loss) / step
        return first, from_survival(above)

    def _points(self, step: float) -> tuple[int, Array]:
        low, high = self.support()
        first = math.floor(low / step)
        return first, np.arange(first, math.ceil(high / step) + 1, dtype=np.float64) * step

    def _validate(self, *names: str) -> None:
        for name in names:
            object.__setattr__(self, name, number(getattr(self, name), f"demand's {name}"))


def from_survival(above: Array) -> Array:
    """The probability of each point, from the probability of exceeding each."""
    masses = -above
    masses[0] += 1
    masses[1:] += above[:-1]
    return masses


def _count_atoms(demand: Demand, ratio: Callable[[Array], Array]) -> tuple[Array, Array] | None:
    """Atoms of a count distribution, from `ratio(k)` = P(k) / P(k - 1)."""
    if demand.sd == 0:
        return Demand.atoms(demand)
    low, high = Demand.support(demand)
    if high - low > MOST_ATOMS:
        return None
    values = np.arange(math.floor(low), math.ceil(high) + 12, dtype=float)
    logs = np.concatenate(([0.0], np.cumsum(np.log(ratio(values[1:])))))
    weights = np.exp(logs - logs.max())
    keep = np.flatnonzero(weights > TAIL / 100)
    span = slice(keep[0], keep[-1] + 1)
    return values[span], weights[span] / weights[span].sum()


@dataclass(frozen=True)
class Normal(Demand):
    """Normal demand, as in the paper. Negative draws are raised to zero."""

    mean: float
    sd: float

    def __post_init__(self) -> None:
        self._validate("mean", "sd")
        below = special.ndtr(-self.mean / self.sd) if self.sd else 0.0
        if below > MUCH_BELOW_ZERO:
            caution(
                f"{below:.0%} of a normal with mean {self.mean:g} and sd {self.sd:g} lies below "
                f"zero and counts as zero, which raises mean demand to {self.expected:.4g}: "
                "Gamma or NegativeBinomial may suit better"
            )

    @property
    def expected(self) -> float:
        if self.sd == 0:
            return self.mean
        z = self.mean / self.sd
        density = math.exp(-z * z / 2) / math.sqrt(2 * math.pi)
        return self.mean * float(special.ndtr(z)) + self.sd * density

    def sample(self, rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
        draws = rng.standard_normal(shape)
        draws *= self.sd
        draws += self.mean
        if draws.min() < 0:
            np.maximum(draws, 0.0, out=draws)
        return draws

    def support(self) -> tuple[float, float]:
        return max(self.mean - TAIL_Z * self.sd, 0.0), self.mean + TAIL_Z * self.sd

    def masses(self, step: float) -> tuple[int, Array]:
        first, points = self._points(step)
        return first, from_survival(special.ndtr((self.mean - step / 2 - points) / self.sd))


@dataclass(frozen=True)
class Gamma(Demand):
    """Gamma demand: continuous, and more skewed the larger `sd` is beside `mean`."""

    mean: float
    sd: float

    def __post_init__(self) -> None:
        self._validate("mean", "sd")
        _check_spread(self)

    def sample(self, rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
        if self.sd == 0:
            return np.full(shape, self.mean)
        return rng.gamma((self.mean / self.sd) ** 2, self.sd**2 / self.mean, shape)


def _check_spread(demand: Demand) -> None:
    if demand.mean == 0 and demand.sd > 0:
        raise ValueError(
            f"demand with mean 0 is always 0, so its sd cannot be {demand.sd:g}: "
            "give a positive mean, or sd 0"
        )


@dataclass(frozen=True)
class Poisson(Demand):
    """Poisson demand: whole numbers whose variance equals their mean."""

    mean: float
    sd: float = field(init=False, repr=False)
    whole = True

    def __post_init__(self) -> None:
        self._validate("mean")
        object.__setattr__(self, "sd", math.sqrt(self.mean))

    def sample(self, rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
        return rng.poisson(self.mean, shape).astype(float)

    def atoms(self) -> tuple[Array, Array] | None:
        return _count_atoms(self, lambda k: self.mean / k)


@dataclass(frozen=True)
class NegativeBinomial(Demand):
    """Negative binomial demand: whole numbers whose variance is at least their mean."""

    mean: float
    sd: float
    whole = True

    def __post_init__(self) -> None:
        self._validate("mean", "sd")
        _check_spread(self)
        if self.sd**2 < self.mean * (1 - 1e-12):
            raise ValueError(
                f"a negative binomial's variance, {self.sd**2:g}, cannot be below its mean, "
                f"{self.mean:g}: give an sd above {math.sqrt(self.mean):.4g}, or use Poisson, "
                "Gamma or Empirical"
            )

    @property
    def _excess(self) -> float:
        """Variance over mean, less one: zero for a Poisson."""
        return max(self.sd**2 / self.mean - 1, 0.0) if self.mean else 0.0

    def sample(self, rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
        if self._excess < 1e-9:
            return Poisson(self.mean).sample(rng, shape)
        successes, chance = self.mean / self._excess, 1 / (1 + self._excess)
        return rng.negative_binomial(successes, chance, shape).astype(float)

    def atoms(self) -> tuple[Array, Array] | None:
        excess = self._excess
        return _count_atoms(self, lambda k: (self.mean + (k - 1) * excess) / ((1 + excess) * k))


@dataclass(frozen=True, init=False, repr=False)
class Empirical(Demand):
    """Demand that takes each of `values` with equal probability; repeat a value to weight it."""

    values: tuple[float, ...]
    bounded = True

    def __init__(self, values: Iterable[float]) -> None:
        if getattr(values, "ndim", 1) > 1 or isinstance(values, PathLike):
            raise ValueError(
                f"an empirical demand takes one list of sales, not a {type(values).__name__}: give "
                "one column, as in Empirical(table['sales']), or plan from the whole table or "
                "file with serialss.planning.plan"
            )
        entries = listed(values, "an empirical demand's values")
        if not entries:
            raise ValueError("an empirical demand has no values: give at least one")
        checked = tuple(number(v, f"demand value {i}") for i, v in enumerate(entries, 1))
        if min(checked) == max(checked):  # Summing would leave a rounding error.
            mean, sd = checked[0], 0.0
        else:
            mean, sd = float(np.mean(checked)), float(np.std(checked))
        vars(self).update(values=checked, mean=mean, sd=sd)

    def __repr__(self) -> str:
        if len(self.values) <= 6:
            return f"Empirical({list(self.values)})"
        return f"Empirical({len(self.values)} values, mean={self.mean:.4g}, sd={self.sd:.4g})"

    @property
    def whole(self) -> bool:
        return all(value.is_integer() for value in self.values)

    def sample(self, rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
        return np.array(self.values)[rng.integers(len(self.values), size=shape)]

    def atoms(self) -> tuple[Array, Array]:
        values, counts = np.unique(self.values, return_counts=True)
        return values, counts / len(self.values)
