"""Which of the four layouts a history has, and so which columns hold its products and demand."""

import re

from ...messages import Choice, InputError, listing
from ...values.cells import is_outline
from ..applying.layout import Field
from ..vocabulary import counts_units, label_class, says
from . import profiling
from .columns import Columns
from .dates import guess_dates
from .periods_across import take_periods_across
from .product_doubts import check_products, possible_products
from .products_across import check_across, series_columns, take_products_across
from .quantities import check_vague_header, named_quantities, take_unnamed_quantities

_INTERVAL = re.compile(r".+-(?:lo|hi|q[lh]?)-[\d.]+|yhat_(?:lower|upper)")


def guess_layout(columns: Columns, *, only_forecasts: bool) -> None:
    """Settle the layout, and the columns of its dates, products, quantities and forecasts."""
    recipe, told = columns.recipe, columns.options.layout
    if take_periods_across(columns):
        check_products(columns)
        return
    columns.take("cutoff")
    guess_dates(columns)
    _leave_out_clockwork(columns)
    if told == "products-across" or len(columns.values) > 1:
        for role in sorted({"product", "forecast"} & set(recipe.given)):
            raise InputError(f"--{role}-column does not go with --layout products-across.")
        take_products_across(columns)
        return

    if told == "column":
        for field in columns.product:
            columns.give(field, "ignored", "--layout")
    else:
        columns.take("product")
    forecast = _take_forecasts(columns, only_forecasts)
    if recipe.count_rows:
        columns.count_rows()
        columns.why[columns.values[0]] = "--count-rows"
    elif only_forecasts and forecast:
        columns.roles[forecast[0]] = "quantity"
    else:
        columns.take("quantity", named_quantities(columns))
    numeric = columns.plain("number")
    datable = bool(columns.dates) or not columns.table.header_row
    several = datable and columns.repeats(*columns.dates) > 0  # Rows for one date.
    if not columns.product and told != "column":
        spoken = [field for field in numeric if counts_units(field.header)]
        likely = columns.values or (spoken if len(spoken) == 1 else numeric)
        if told == "long" or (several and len(likely) <= 1):
            _take_unnamed_products(columns, likely)
    if told == "long" and not columns.product:
        raise columns.ask("it has no product column", "product", columns.free())
    recipe.layout = "long" if columns.product else "column"

    if columns.values:
        check_vague_header(columns)
    elif forecast and not numeric:
        doubt = "it holds forecasts and no sales. Give it as --forecast-file beside a history"
        raise columns.ask(f"{doubt}, or say that they are sales", "quantity", forecast)
    elif not (columns.product or told) and len(series_columns(columns, "number")) > 1:
        check_across(columns, several)
        take_products_across(columns)
    elif not (columns.dates or told) and len(numeric) > 2:
        across = Choice("--layout", "periods-across", ("each column is a period",))
        raise columns.ask(f"{listing(numeric)} all hold numbers", "quantity", numeric, across)
    else:
        take_unnamed_quantities(columns)
    if not columns.across:
        check_products(columns)


def _leave_out_clockwork(columns: Columns) -> None:
    """Leave out the figures that a program adds to a table."""
    unnamed = [field for field in columns.free("number") if not field.meaning]
    calendar = profiling.parts_of_the_date(columns, unnamed)
    for field in unnamed:
        if _INTERVAL.fullmatch(field.header):
            columns.give(field, "ignored", "it bounds a forecast's interval")
        elif profiling.counts_the_rows(field) and not counts_units(field.header):
            columns.give(field, "ignored", "it counts the rows")
        elif field in calendar and not counts_units(field.header):
            columns.give(field, "ignored", profiling.PART_OF_DATE)


def _take_forecasts(columns: Columns, only_forecasts: bool) -> list[Field]:
    """The column of forecasts. A forecasting library heads it with its model's name."""
    if named := columns.take("forecast"):
        return named
    others = [field for field in columns.plain("number") if not field.meaning]
    if columns.having("cutoff") or (only_forecasts and columns.product):
        return columns.take("forecast", others, "it is a model's column")
    if "ds" in columns.table.header:
        models = [field for field in others if says(field.header, "model")]
        return columns.take("forecast", models, "it names a model")
    return []


def _take_unnamed_products(columns: Columns, quantities: list[Field]) -> None:
    """Take the column that tells apart the rows of one date, where no header says "product"."""
    free = [it for it in columns.free("text", "number") if not (it.meaning or it in quantities)]
    if len(free) == 1 and says(free[0].header, "storage"):
        return  # One product's sites are added up, as they are beside a product column.
    sites = [it for it in free if it.sure_hint == "site" and columns.variety(it) > 1]
    things = [field for field in free if _could_name_products(columns, field, sites)]
    things = [field for field in things if field not in columns.filtered] or things
    if not any(columns.variety(field) > 1 for field in things):
        things = [field for field in free if field in things + sites]
    if len(things) > 1:  # The question must offer every column that could be its answer.
        things += [it for it in possible_products(columns) if it not in things + quantities]
    columns.unsure.update(things)
    columns.take("product", things, "it tells apart the rows of one date")


def _could_name_products(columns: Columns, field: Field, sites: list[Field]) -> bool:
    suggested, known = field.sure_hint, [*columns.dates, *sites]
    if suggested not in (None, "group", "kind", "identifier") and "product" not in field.words:
        return False
    if suggested == "kind" and not (field.kind == "text" and says(field.header, "sort of product")):
        return False  # A type of fruit may be a product, but a type of movement is not.
    if label_class(field.header) == "void":
        return False
    if columns.variety(field) > 1 and columns.follows(field, *known):
        return False  # A holiday or a weekday; or what only describes a site.
    if field.kind == "number" or (suggested == "identifier" and columns.repeats(field) < 0.9):
        return bool(columns.dates) and columns.completes_grid(field, *known)
    types = [label_class(label) not in (None, "channel") for label in field.sample()]
    filled = (field.cells[:2000] != "").mean() > 0.7 or is_outline(field.cells[:2000])
    return filled and sum(types) < 0.7 * len(types)
