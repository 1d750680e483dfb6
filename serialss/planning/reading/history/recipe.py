"""The history's section of a recipe: each decision that reading it takes, declared once."""

from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any

from ..messages import InputError, RecipeError, as_list, check_choice, quote
from ..recipe import Recipe, check_keys
from ..values.date_spellings import ORDERS
from ..values.numbers import MARKS
from .vocabulary import PARTS

PERIODS = PARTS[::-1]
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
SINGLE_ROLES = ("date", *PARTS, "quantity", "forecast", "cutoff", "successor", "predecessor")
_ROLES = (*SINGLE_ROLES, "product", "stock", "stock-out", "unit", "void", "promotion", "ignored")
_ROW_TYPES = ("sale", "return", "open", "forecast", "left out")
_CHOICES = {
    "layout": ("column", "long", "products-across", "periods-across"),
    "decimal": MARKS,
    "date_order": ORDERS,
    "period": PERIODS,
    "span": ("product", "file"),
    "newest": ("first", "last"),
    "overlap": ("once", "add"),
    "sales": ("positive", "negative"),
    "blocks": ("titles", "years"),
}
_CONDITIONS = ("where", "returns", "unknown", "replaced")
_NAMES = (*_CONDITIONS, "closed", "fill_down", "first_line")  # One name stands for a list of it.
_UNSAVED = ("given", "asked")


@dataclass
class HistoryRecipe:
    """How to read a history. docs/recipes.md has each key.

    The caller's options are a recipe with most of its decisions still open, for `guess` to take.
    """

    layout: str | None = None
    sheet: str | int | None = None
    encoding: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    period: str | None = None
    span: str | None = None
    newest: str | None = None
    overlap: str | None = None
    sales: str | None = None  # Their sign in the file.
    blocks: str | None = None  # What the titles above blocks of rows are.
    periods_like: str | None = None  # A header that stands for all the periods' headers.
    forecasts_like: str | None = None
    all_days: bool = False
    keep_partial: bool = False
    count_rows: bool = False
    last_row_is_total: bool = False
    closed: list[str] = field(default_factory=list)  # Days of the week that are not periods.
    where: list[str] = field(default_factory=list)
    returns: list[str] = field(default_factory=list)
    unknown: list[str] = field(default_factory=list)
    replaced: list[str] = field(default_factory=list)
    fill_down: list[str] = field(default_factory=list)
    first_line: list[str] = field(default_factory=list)  # Filled on an order's first line alone.
    totals: list[dict[str, str]] = field(default_factory=list)
    columns: dict[str, list[str]] = field(default_factory=dict)  # By role.
    forecast_of: dict[str, str] = field(default_factory=dict)  # Each product's forecast column.
    rows: dict[str, dict[str, str]] = field(default_factory=dict)  # By column and label.
    forecast_files: dict[str, dict[str, Any]] = field(default_factory=dict)  # Each one's recipe.
    given: dict[str, list[Any]] = field(default_factory=dict)  # Columns as the caller named them.
    asked: list[str] = field(default_factory=list)  # The caller's conditions, which must match.

    @classmethod
    def of(cls, recipe: Recipe) -> "HistoryRecipe":
        """The section of a recipe, checked, since a person may have edited it."""
        blank = {key: value for key, value in vars(cls()).items() if key not in _UNSAVED}
        types: dict[str, Any] = {k: str if v is None else type(v) for k, v in blank.items()}
        types |= dict.fromkeys(_NAMES, (list, str)) | {"sheet": (str, int)}
        found = recipe.checked("history", types)
        lists: dict[str, Any] = {key: _texts(found.get(key)) for key in _NAMES}
        own = cls(**found | lists)
        where = f"{recipe.source}, [history]"
        check_keys(own.columns, dict.fromkeys(_ROLES, (list, str)), f"{where} columns")
        own.columns = {role: _texts(names) for role, names in own.columns.items()}
        for key, kind in (("rows", dict), ("forecast_files", dict), ("forecast_of", str)):
            check_keys(getattr(own, key), dict.fromkeys(getattr(own, key), kind), where)
        try:
            own._check_values(whole=bool(found))
        except InputError as fault:
            raise RecipeError(f"{where}: {fault}") from None
        return own

    def _check_values(self, *, whole: bool) -> None:
        if whole and not self.layout:
            raise InputError("the layout is missing. Add it, or save the recipe again.")
        for key, known in _CHOICES.items():
            check_choice(key, getattr(self, key), known)
        for day in self.closed:
            check_choice("closed", day, WEEKDAYS)
        for column, labels in self.rows.items():
            for kind in labels.values():
                check_choice(f"rows.{column}", kind, _ROW_TYPES)
        for name, roles in Counter(it for names in self.columns.values() for it in names).items():
            if roles > 1:
                raise InputError(f"{quote(name)} has two roles. Keep one.")
        if not all(total and isinstance(total, dict) for total in self.totals):
            raise InputError('write totals like [{ Item = "Total" }].')

    def with_options(self, **options: Any) -> "HistoryRecipe":
        """This recipe with the keywords of `read_history`, which come before it."""
        own = replace(self, given={}, asked=[])
        for key, value in options.items():
            if value is False or not as_list(value):
                continue
            if key in _CHOICES:
                check_choice(f"--{key.replace('_', '-')}", value, _CHOICES[key])
            if key in _CONDITIONS:
                own.asked += _texts(value)
                setattr(own, key, list(dict.fromkeys(getattr(self, key) + _texts(value))))
            elif key.endswith("_column"):
                own.given[key.removesuffix("_column").replace("ignore", "ignored")] = as_list(value)
            else:
                setattr(own, key, value)
        if self.layout not in (None, own.layout):
            raise RecipeError(f"The recipe has layout {self.layout}. Leave out --layout, or it.")
        if own.count_rows and ("quantity" in own.given or "across" in (own.layout or "")):
            raise InputError("--count-rows takes the place of quantities. Give one or the other.")
        return own

    def to_dict(self) -> dict[str, Any]:
        """The decisions that were taken, as `Recipe.history` holds them."""
        columns = {role: it if len(it) > 1 else it[0] for role, it in self.columns.items() if it}
        found = vars(self) | {"columns": columns}
        return {key: value for key, value in found.items() if value and key not in _UNSAVED}


def _texts(value: Any) -> list[str]:
    return [str(it) for it in as_list(value)]
