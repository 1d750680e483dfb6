"""The choices that a caller can make about a history."""

from dataclasses import dataclass

from .messages import check_choice
from .spellings import ORDERS
from .timeline import PERIODS

LAYOUTS = ("column", "long", "products-across", "periods-across")
SPANS = ("product", "file")


@dataclass(frozen=True)
class Options:
    """The keywords of `read_history` that act after the file is open."""

    layout: str | None
    date_column: str | int | None
    product_column: str | int | None
    quantity_column: str | int | None
    forecast_column: str | int | None
    period: str | None
    date_order: str | None
    decimal: str | None
    span: str | None
    all_days: bool
    keep_partial: bool

    def __post_init__(self) -> None:
        check_choice("--layout", self.layout, LAYOUTS)
        check_choice("--period", self.period, PERIODS)
        check_choice("--date-order", self.date_order, ORDERS)
        check_choice("--span", self.span, SPANS)
