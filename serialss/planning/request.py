"""The options of a plan: declared once, for Python, the command line and a recipe."""

from dataclasses import dataclass, fields
from functools import cached_property
from numbers import Integral
from typing import Any, Literal

from serialss.model.checks import number
from serialss.planning.forecasting import Settings
from serialss.planning.reading import Recipe
from serialss.planning.reading.messages import check_choice
from serialss.progress import Progress

PERIODS = ("day", "week", "month", "quarter", "year")
_IN_A_RECIPE: dict[str, type] = {
    **dict.fromkeys(("mean", "sd", "fill_rate", "shortage_cost", "backorder_cost"), float),
    **{"holdout": float, "model": str, "forecast": str, "season": int, "period": str},
    **{"erp": bool, "apart": bool},
}


@dataclass(frozen=True, kw_only=True)
class Request:
    """The keywords of `plan` and `check`.

    Attributes:
        mean, sd: of demand per period, in place of a history.
        fill_rate: reach this at the least holding cost. Without it, total cost is minimised.
            A service level in the line file overrules it for that product.
        shortage_cost: the one-off price of each unit that a customer has to wait for.
        backorder_cost: the price of each period that such a unit stays owed.
        holdout: plan from the earlier history alone, and replay this last share of it.
        model: "auto", "normal", "gamma", "poisson", "negative-binomial" or "empirical".
        forecast: "auto", "none" (fixed levels), "smoothing", "adaptive", "yours" or
            "yours-rolling".
        compare: also work out each product's `alternatives`. With "baselines" they are today's
            stocks and the policies of `serialss.compare`, which are not matched in service.
        jobs: how many processes to use; by default one a core, if there is much to do.
        scheduler: the address of a Dask scheduler, whose workers then do the work.
        progress: show a bar; "auto" prints a line now and then instead if there is no terminal.
        season: the periods after which demand repeats, or 1 for none; by default it is found.
        erp: allow no negative safety stock, and have `Plan.save` write rows to import.
        carrying_rate: the yearly cost of holding stock, as a share of the line file's unit costs.
        period: "day", "week", "month", "quarter" or "year", where the demand has no dates.
        items: the item master that goes with a bill of materials, as a file or a DataFrame.
        as_of: the day on which the bill's rows must be valid; by default today.
        recipe: a `Recipe` or its file, to read and plan by. Keywords given beside it win.
        apart: plan each product as if it had its parts to itself.
        since: an earlier `Plan`, or its saved file, to stay near and to list the changes from.
        today: with a holdout, also plan from the whole history, as `Plan.today`.
    """

    mean: float | None = None
    sd: float | None = None
    fill_rate: float | None = None
    shortage_cost: float | None = None
    backorder_cost: float | None = None
    holdout: float | None = None
    model: str = "auto"
    forecast: str = "auto"
    compare: bool | Literal["baselines"] = True
    jobs: int | None = None
    scheduler: str | None = None
    progress: Progress = False
    season: int | None = None
    erp: bool = False
    carrying_rate: float | str | None = None
    period: str | None = None
    items: Any = None
    as_of: Any = None
    recipe: Any = None
    apart: bool = False
    since: Any = None
    today: bool = False

    def __post_init__(self) -> None:
        _ = self.settings
        number(self.shortage_cost or 0, "the shortage cost")
        number(self.backorder_cost or 0, "the backorder cost")
        if self.fill_rate is not None and not 0 < number(self.fill_rate, "the fill rate") < 1:
            raise ValueError(
                f"the fill rate, {self.fill_rate:g}, is not between 0 and 1: give a share, such "
                "as 0.98"
            )
        if self.jobs is not None and (not isinstance(self.jobs, Integral) or self.jobs == 0):
            raise ValueError(f"jobs, {self.jobs!r}, is not a number of processes: give 1 or more")
        check_choice("--period", self.period, PERIODS)

    @classmethod
    def following(cls, options: dict[str, Any]) -> "Request":
        """The request of these keywords, with any that are absent taken from their recipe."""
        recipe = Recipe.load(options.get("recipe"))
        saved = recipe.checked("plan", _IN_A_RECIPE)
        return cls(**saved | {key: value for key, value in options.items() if value is not None})

    def for_recipe(self) -> dict[str, Any]:
        """The options that shape the plan, and are not at their defaults."""
        changed = (f.name for f in fields(self) if getattr(self, f.name) is not f.default)
        given = {name: getattr(self, name) for name in changed if name in _IN_A_RECIPE}
        return {name: value for name, value in given.items() if value != "auto"}

    @cached_property
    def settings(self) -> Settings:
        """What the forecasting needs of it."""
        return Settings(self.model, self.forecast, self.season, self.period, self.holdout, self.erp)

    @property
    def charges(self) -> dict[str, float]:
        """The charges for shortages, as keywords."""
        return {
            "shortage_cost": self.shortage_cost or 0.0,
            "backorder_cost": self.backorder_cost or 0.0,
        }

    def check_goal(self, own_goal: object) -> None:
        """Refuse to plan with no reason to hold stock, unless a product has its `own_goal`."""
        if not (own_goal or self.fill_rate or self.shortage_cost or self.backorder_cost):
            raise ValueError(
                "say what service is worth: give a fill rate (--fill-rate 0.98), a cost for each "
                "unit short (--shortage-cost) or a cost for each period it waits (--backorder-cost)"
            )
