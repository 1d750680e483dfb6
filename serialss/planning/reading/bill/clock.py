"""Times and rates in periods of the demand, and in the steps that make every time whole."""

import math
from dataclasses import dataclass, field

import numpy as np
from scipy.special import betaincinv, ndtr

from serialss.model import Demand, Empirical, Gamma, NegativeBinomial, Normal, Poisson

from ..values import durations
from .items import Times

DAYS = durations.DAYS | {"calendar day": 1.0}
IN_A_YEAR = {"minute": 525_600, "hour": 8760, "day": 365, "working day": 260, "week": 52}
IN_A_YEAR |= {"month": 12, "quarter": 4, "year": 1}
MOST_STEPS = 30
CLOSE_ENOUGH = 0.05
"""The share of a period by which a time may be moved, to make it a whole number of steps.

A time of over three periods may move in proportion, so that 180 days are 6 months.
"""


@dataclass(frozen=True)
class Clock:
    """The demand's `period`, if it is known, and the days `per_week` of a daily history.

    Attributes:
        bare: the unit of a time that has none, if it is not the period.
        said: a sentence on each kind of thing that was converted.
    """

    bare: str | None = None
    period: str | None = None
    per_week: int = 7
    said: dict[str, str] = field(default_factory=dict, compare=False)

    @property
    def unit(self) -> str:
        """What a period is called."""
        return self.period or "period"

    def say(self, kind: str, sentence: str) -> None:
        """Keep the first sentence of each kind."""
        self.said.setdefault(kind, sentence)

    def periods(self, times: Times) -> float:
        """A time in periods."""
        return sum(self._periods(amount, unit or self.bare) for amount, unit in times if amount)

    def _periods(self, amount: float, unit: str | None) -> float:
        if unit in ("period", self.period) or unit is None or self.period is None:
            return amount
        length = DAYS[unit] / DAYS[self.period]
        if self.period == "day" and self.per_week < 7 and (DAYS[unit] > 1 or "calendar" in unit):
            length = 1 if unit == "working day" else length * self.per_week / 7
        size = f"1 {unit} is {length:.3g} {self.period}s"
        if length < 1:
            size = f"a {self.period} is {1 / length:.3g} {unit}s"
        self.say(unit, f"Times in {unit}s became {self.period}s: {size}.")
        time = amount * length
        whole = (unit, self.period) == ("calendar day", "day") or math.isclose(time, round(time))
        return max(round(time, 0), 1.0) if whole else time

    def days(self, times: Times) -> float | None:
        """A time in calendar days, or None if that takes the length of an unknown period."""
        lengths: dict[str | None, float] = dict(DAYS.items())
        if self.period == "day":
            lengths["day"] = 7 / self.per_week
        lengths["period"] = lengths.get(self.period, math.nan)
        total = sum(
            amount * lengths[unit or self.bare or "period"] for amount, unit in times if amount
        )
        return None if math.isnan(total) else float(total)

    def share_of(self, unit: str | None) -> float:
        """How many of `unit` a period is, for an amount that is given per `unit`."""
        if unit is None or unit == "period" or self.period is None:
            return 1.0
        weekly = self.per_week < 7 or {unit, self.period} == {"day", "week"}
        year = IN_A_YEAR | ({"day": 52 * self.per_week} if weekly else {})
        return year[unit] / year[self.period]


def fewest_steps(intervals: set[float], others: set[float]) -> int:
    """The fewest steps to a period that fit every time: exactly if up to 7 do, else nearly."""

    def fits(steps: int, slack: float) -> bool:
        allowed = [(t, slack * min(max(t / 3, 1), 2 * t)) for t in intervals]
        allowed += [(t, slack * max(t / 3, 1)) for t in others]
        return all(abs(t - round(t * steps) / steps) <= most + 1e-9 for t, most in allowed)

    tries = [(steps, 0.0) for steps in range(1, 8)]
    tries += [(steps, CLOSE_ENOUGH) for steps in range(1, MOST_STEPS)]
    return next((steps for steps, slack in tries if fits(steps, slack)), MOST_STEPS)


def lateness(sd: float) -> tuple[float, ...]:
    """The chances of being 0, 1, 2… steps late, for a normal lead time with this s.d. in steps.

    An early run waits for its date. A lateness between two whole steps is shared between them in
    proportion, which keeps its mean, sd / √(2π).
    """
    if sd <= 0:
        return ()
    z = np.arange(math.ceil(3.5 * sd) + 1) / sd
    beyond = sd * (np.exp(-(z**2) / 2) / math.sqrt(2 * math.pi) - z * ndtr(-z))  # E(X − j)⁺
    later = np.concatenate(([1.0], -np.diff(beyond), [0.0]))
    return tuple((-np.diff(later)).tolist())


def in_one_step(demand: Demand, steps: int) -> Demand:
    """The demand of which `steps` independent draws have a period's mean and variance."""
    if steps == 1 or not demand.mean:
        return demand
    mean, sd = demand.mean / steps, demand.sd / math.sqrt(steps)
    if isinstance(demand, Poisson):
        return Poisson(mean)
    if demand.whole and sd**2 > mean:
        return NegativeBinomial(mean, sd)
    if not sd or (isinstance(demand, Normal) and 3 * sd <= mean):
        return Normal(mean, sd)
    if not isinstance(demand, Normal) or sd > 3 * mean:
        return Gamma(mean, sd)
    # A normal step would often be negative, and a gamma's skew would lengthen the period's tail.
    # This beta has little skew, and stays above zero.
    size = max((mean / sd) ** 2 - 1, 0.5)
    share = 1 / (1 + (sd / mean) ** 2 * (size + 1))
    values = betaincinv(share * size, (1 - share) * size, (np.arange(200) + 0.5) / 200)
    return Empirical(values * mean / values.mean())
