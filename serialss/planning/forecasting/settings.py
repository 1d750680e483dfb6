"""What the forecasting is asked, for the whole file."""

from dataclasses import dataclass
from numbers import Integral

from serialss.model.checks import number
from serialss.planning.backtest import fitted_periods
from serialss.planning.forecasting.distributions import MODELS
from serialss.planning.reading import Series

FORECASTS = ("auto", "none", "smoothing", "adaptive", "yours", "yours-rolling")
LONGEST_SEASON = 1000


@dataclass(frozen=True)
class Settings:
    """`plan` describes the fields. With `nonnegative`, no safety stock is below zero."""

    model: str = "auto"
    forecast: str = "auto"
    season: int | None = None
    period: str | None = None
    holdout: float | None = None
    nonnegative: bool = False

    def __post_init__(self) -> None:
        if self.holdout is not None and not 0 < number(self.holdout, "the holdout") < 1:
            raise ValueError(
                f"the holdout, {self.holdout:g}, is not between 0 and 1: give a share, such as 0.33"
            )
        for noun, choices in (("model", MODELS), ("forecast", FORECASTS)):
            if (value := getattr(self, noun)) not in choices:
                raise ValueError(f"the {noun} cannot be {value!r}: use one of {', '.join(choices)}")
        if self.model == "empirical" and self.forecast not in ("auto", "none"):
            raise ValueError("an empirical model has fixed levels: leave out --forecast")
        if self.season is None:
            return
        if not isinstance(self.season, Integral) or not 1 <= self.season <= LONGEST_SEASON:
            raise ValueError(
                f"the season, {self.season!r}, is not a whole number of periods up to "
                f"{LONGEST_SEASON}: give 12 for a year of months, say, or 1 for no season"
            )
        if self.season > 1 and self.is_plain:
            raise ValueError(
                "fixed levels and plain smoothing cannot follow a season: leave out --season, or "
                "else --forecast and --model"
            )

    @property
    def is_plain(self) -> bool:
        """Whether fixed levels or plain smoothing were asked for, which use one history alone."""
        return self.forecast in ("none", "smoothing") or self.model == "empirical"

    def fitted(self, series: Series) -> int:
        """How many of the periods of `series` the plan may see."""
        return fitted_periods(len(series.values), self.holdout)
