"""An order-up-to policy, in its three equivalent forms."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from serialss.model.checks import few, per_stage
from serialss.model.demand import Array
from serialss.model.line import Line, check_model
from serialss.model.network import Network
from serialss.model.tables import figure, stage_table

ByStage = Iterable[float] | Mapping[str, float]


@dataclass(frozen=True)
class Policy:
    """How much stock each stage aims for. Build one with a `from_…` method.

    Those take a number for each stage, in order, or for a network by name. A line's policy is in
    finished units, and a network's in each stage's own.

    Attributes:
        levels: echelon order-up-to levels. On a line S_i = S_p + n_i μ + SS_i, where i feeds p.
        safety_stocks: SS_i = k_i σ √n_i, with σ the s.d. of the demand that reaches stage i.
        multipliers: k_i. Where σ √n_i is zero, a safety stock other than zero has k_i = ±inf.
        implied_shortage_cost: set by `optimize` for one product's fill rate: the shortage cost at
            which the cheapest policy first reaches it.
        names: a network's stages.
    """

    levels: tuple[float, ...]
    safety_stocks: tuple[float, ...]
    multipliers: tuple[float, ...]
    implied_shortage_cost: float | None = None
    names: tuple[str, ...] | None = field(default=None, kw_only=True, repr=False, compare=False)

    @classmethod
    def from_multipliers(cls, line: Line | Network, multipliers: ByStage) -> "Policy":
        """The policy with these safety stock multipliers."""
        ks = _checked(line, multipliers, "multiplier", signed=True)
        stocks = tuple(k * spread for k, spread in zip(ks, line.spreads, strict=True))
        return cls(_levels(line, stocks), stocks, ks, names=_names(line))

    @classmethod
    def from_safety_stocks(cls, line: Line | Network, safety_stocks: ByStage) -> "Policy":
        """The policy with these safety stocks."""
        stocks = _checked(line, safety_stocks, "safety stock", signed=True)
        return cls(_levels(line, stocks), stocks, _multipliers(line, stocks), names=_names(line))

    @classmethod
    def from_levels(cls, line: Line | Network, levels: ByStage) -> "Policy":
        """The policy with these echelon order-up-to levels."""
        checked = _checked(line, levels, "level")
        stocks = tuple(map(_difference, checked, (line.behind(checked) + line.covers).tolist()))
        return cls(checked, stocks, _multipliers(line, stocks), names=_names(line))

    def _caption(self) -> str:
        if self.implied_shortage_cost is None:
            return "Policy"
        return f"Policy, implying a shortage cost of {figure(self.implied_shortage_cost)}"

    def _rows(self) -> dict[str, Sequence[object]]:
        return {
            "multiplier k": [round(k, 3) for k in self.multipliers],
            "safety stock SS": self.safety_stocks,
            "order-up-to level S": self.levels,
        }

    def _repr_html_(self) -> str:
        return stage_table(self._caption(), self._rows(), self.names)


def levels_for(line: Line | Network, policy: Policy) -> tuple[float, ...]:
    """The levels of `policy`, once it is known to fit `line`."""
    check_model(line)
    if callable(policy):
        raise ValueError(
            "a rule has no levels, and can only be simulated: give it to simulate or replay"
        )
    if not isinstance(policy, Policy):
        raise ValueError(
            f"{policy!r} is not a policy: build one with Policy.from_levels, "
            "from_safety_stocks or from_multipliers"
        )
    if isinstance(line, Network) and policy.names and set(policy.names) == set(line.names):
        return _checked(line, dict(zip(policy.names, policy.levels, strict=True)), "level")
    return _checked(line, policy.levels, "level")


def own_levels(line: Line | Network, levels: ArrayLike) -> Array:
    """A policy's `levels`, with the stages last, in each stage's own units."""
    return np.asarray(levels, dtype=float) * line.units


def _checked(
    line: Line | Network, values: ByStage, noun: str, *, signed: bool = False
) -> tuple[float, ...]:
    check_model(line)
    if isinstance(line, Network) and isinstance(values, Mapping):
        if odd := sorted(values.keys() ^ set(line.names), key=str):
            raise ValueError(f"give a {noun} for each stage and no other: see {few(map(str, odd))}")
        values = [values[name] for name in line.names]
    return per_stage(values, noun, line.labels, signed=signed)


def _names(line: Line | Network) -> tuple[str, ...] | None:
    return line.names if isinstance(line, Network) else None


def _difference(a: float, b: float) -> float:
    """a − b, with rounding error reported as the zero that it is."""
    return 0.0 if math.isclose(a, b, rel_tol=1e-14) else a - b


def _levels(line: Line | Network, stocks: tuple[float, ...]) -> tuple[float, ...]:
    levels = line.cumulative(line.covers + stocks).tolist()
    least = -1e-9 * max(map(abs, stocks))
    for stage, stock, level in zip(line.labels, stocks, levels, strict=True):
        if level < least:
            raise ValueError(
                f"{stage}'s safety stock, {stock:g}, makes its order-up-to level negative: raise "
                f"it by at least {-level:g}"
            )
    return tuple(max(level, 0.0) for level in levels)


def _multipliers(line: Line | Network, stocks: tuple[float, ...]) -> tuple[float, ...]:
    def ratio(stock: float, spread: float) -> float:
        if spread:
            return stock / spread
        return math.copysign(math.inf, stock) if stock else 0.0

    return tuple(map(ratio, stocks, line.spreads))
