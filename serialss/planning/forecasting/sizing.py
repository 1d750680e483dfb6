"""The plan of a product that has a line to itself, period by period and in finished units."""

from dataclasses import dataclass

from serialss.model import Line, Performance, Policy
from serialss.model.demand import Array
from serialss.planning.backtest import Backtest


@dataclass(frozen=True, eq=False)
class Sizing:
    """One product's levels, in finished units, with a column for each stage.

    Attributes:
        line, policy, performance: the stand-in demand's line, its optimum, and the promise.
        whole: whether levels are whole numbers.
        start: how many periods were fitted.
        outlook, spreads, rows: the demand expected over each stage's horizon, the s.d. of its
            error, and the levels; at the start of each period of the history, and after the last.
        coming: the levels for runs that start 0, 1, 2, … periods after the fitted history.
        path: the demand expected in each of those periods.
        rate: the demand expected a period, over the longest horizon.
        season, borrowed: the length of the season followed, and whether it is mostly the file's.
        factor: by which the calibration widened the errors.
        fill_range, range_periods: where the fill rate should lie, over so many periods.
        doubts: the reasons not to trust the promise. Each is among the `notes` too.
    """

    line: Line
    policy: Policy
    performance: Performance
    whole: bool
    start: int
    outlook: Array
    spreads: Array
    rows: Array
    coming: Array
    path: Array
    rate: float
    model_reason: str
    forecast: str
    forecast_reason: str
    model: str
    smoothing_weight: float | None = None
    proportional: bool = False
    season: int | None = None
    borrowed: bool = False
    factor: float = 1.0
    backtest: Backtest | None = None
    fill_range: tuple[float, float] | None = None
    range_periods: int | None = None
    doubts: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def levels(self) -> Array:
        """The levels for the next run."""
        return self.coming[0]

    @property
    def safety_stocks(self) -> Array:
        """What each of those levels adds to the demand expected, beyond the stage that it feeds."""
        return self.line.increments(self.levels - self.outlook[self.start]).round(9) + 0.0
