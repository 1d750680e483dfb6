"""Which one column holds the demand."""

from ...messages import Choice, InputError, listing
from ..applying.layout import Field
from ..vocabulary import (
    BEST,
    VAGUE,
    counts_units,
    label_class,
    names_other_measure,
    names_other_units,
    names_units_sold,
    says,
    without,
)
from . import profiling
from .columns import Columns

_OTHER_FIGURES = ("money", "stock", "calendar", "identifier")


def named_quantities(columns: Columns) -> list[Field]:
    """The columns that could be the demand, where some header is a known name for it."""
    found = columns.named("quantity", columns.free("number")) or columns.named("quantity")
    numeric = columns.plain("number")
    rivals = [field for field in numeric if field not in found]
    if not found or not rivals:
        return found
    first, counted = found[0], [field for field in rivals if names_units_sold(field.header)]
    if first.rank == BEST:  # Beside "Sold", a bare "Quantity" may be the stock.
        sold = [it for it in rivals if it.words == "sold" and columns.variety(it) > 2]
        return found + [field for field in sold if profiling.price(columns, field, first) == 0]
    if first.words == "y":  # In "X, Y, Z" the Y is a product like the others.
        return found if "ds" in columns.table.header else []
    if first.rank == VAGUE:  # "Amount" or "Value" is usually money, if there are other figures.
        return counted or [field for field in columns.fields if field in found + rivals]
    # "Sales" may be money. "Reorder qty" comes first only if the sales look like its value.
    cents = profiling.has_cents(first)
    prices = {it: profiling.price(columns, first, it) for it in counted or rivals[:9]}
    if counted and (cents or any(prices[it] != 0 or _is_plainly_sold(it) for it in counted)):
        return counted
    priced = [it for it in prices if (prices[it] or 0) > 1.2 and _could_be_units(it)]
    doubtful = counted or [field for field in priced if cents or not profiling.has_cents(field)]
    return [field for field in columns.fields if field in found + doubtful]


def _is_plainly_sold(field: Field) -> bool:
    """Whether a header of units says that they were sold, or says nothing more of them."""
    rest = set(without(field.header, "count of", "units").split())
    bare = rest <= {"item", "product", "line", "net", "gross"}
    return bare or label_class(field.header) == "sale"


def _could_be_units(field: Field) -> bool:
    """Whether a column beside "Sales" could hold their units, as "Returns" or "Web sales" can't."""
    other = names_other_measure(field.header) and not counts_units(field.header)
    return "sales" not in field.words and not other


def take_unnamed_quantities(columns: Columns) -> None:
    """Take the column whose words or values show it to be demand. Being left over is not enough."""
    labels = {field for field in columns.filtered if (columns.amounts([field]) >= 0).all()}
    numeric = [field for field in columns.plain("number") if field not in labels]
    if spoken := [field for field in numeric if counts_units(field.header)]:
        if leaders := [field for field in numeric if profiling.lags(columns, spoken[0], field)]:
            doubt = f"{spoken[0]} repeats {listing(leaders)} a period later"
            raise columns.ask(doubt, "quantity", leaders + spoken)
        columns.take("quantity", spoken, "a word in its header")
        return
    numeric = [field for field in numeric if field.hint not in _OTHER_FIGURES] or numeric
    if len(numeric) > 1:
        raise which_quantities(columns, f"the quantity could be in {listing(numeric)}")
    if _one_figure_a_period(columns):
        numeric = columns.free("number")
    elif not numeric:
        doubt = f"no column is known to hold quantities, among {listing(columns.fields)}"
        raise which_quantities(columns, doubt)
    elif columns.product or (columns.dates and columns.repeats(*columns.dates) > 0.1):
        (field,) = numeric
        other = field.hint in _OTHER_FIGURES or names_other_units(field.header)
        if other and field.words not in ("number", "target"):
            raise which_quantities(columns, f"{field} seems to name something else")
    _check_values(columns, numeric[0])
    columns.unsure.update(numeric)
    columns.take("quantity", numeric, "its values behave as quantities do")


def _one_figure_a_period(columns: Columns) -> bool:
    """The one figure for each product and period is its demand, if it moves as demand does."""
    figures = columns.free("number")
    if len(figures) != 1 or not columns.dates or columns.repeats(*columns.keys):
        return False
    other = names_other_measure(figures[0].header) or says(figures[0].header, "code")
    return not other and profiling.moves_as_sales(figures[0])


def check_vague_header(columns: Columns) -> None:
    """A "Value" could be anything, unless the caller or a forecasting library vouches for it."""
    vouched = "quantity" in columns.recipe.given or columns.having("cutoff")
    if columns.values[0].rank == VAGUE and not vouched:
        _check_values(columns, columns.values[0])


def _check_values(columns: Columns, field: Field) -> None:
    if fault := profiling.unlike_quantities(columns, field):
        columns.roles.pop(field, None)
        raise which_quantities(columns, f"{field} may not hold quantities: {fault}")


def which_quantities(columns: Columns, doubt: str, *more: Choice) -> InputError:
    """The doubt where no one column looks like quantities, so that the rows may be the units."""
    plain = columns.plain("number")
    offered = list(dict.fromkeys(plain + columns.free("number")))
    if not offered and not columns.dates:
        offered = columns.free()
    choices = [*columns.ask(doubt, "quantity", offered).choices, *more]
    listed = columns.repeats(*columns.dates) or profiling.is_timed_list(columns)
    if columns.dates and (listed or not plain):
        count = Choice("--count-rows", samples=("each row is one unit",))
        choices = [*choices, count] if len(plain) > 1 else [count, *choices]
    return InputError.asking(f"{columns.table.source}: {doubt}", choices)
