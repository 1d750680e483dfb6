"""Whether a column under an unknown header may hold the products, in place of the one taken."""

from ...messages import Choice, listing
from ..applying.layout import Field
from ..vocabulary import has_unknown_word, is_plain_label, label_class, meaning, says
from .columns import FIRST_ROWS, Columns
from .profiling import is_timed_list

_MOST_BLANK = 0.3


def check_products(columns: Columns) -> None:
    """Ask, before several products are added into one or customers are planned in their place."""
    taken, told = columns.product, columns.options.layout
    if "product" in columns.recipe.given or told == "column" or not columns.keys:
        return
    if any(it not in columns.unsure and not says(it.header, "of anything") for it in taken):
        return
    if not (columns.repeats(*columns.dates) or is_timed_list(columns)):
        return
    if rivals := [it for it in possible_products(columns) if not columns.follows(it, *taken)]:
        one = [] if told or columns.across else [Choice("--layout", "column", ("one product",))]
        doubt = f"the product could be in {listing(taken + rivals)}"
        raise columns.ask(doubt, "product", taken + rivals, *one)


def possible_products(columns: Columns) -> list[Field]:
    """The free columns of names or codes, of things unknown, that come back on other dates."""
    found, dates = [], columns.dates
    for field in columns.free("text", "number"):
        if field in columns.filtered or not (_may_be_anything(field) and _holds_names(field)):
            continue
        # An order's number has one date, and a date has one holiday.
        of_order = columns.variety(*dates) > 1 and columns.follows(dates[-1], field)
        of_date = columns.repeats(*dates) and columns.follows(field, *dates)
        if not (of_order or of_date):
            found.append(field)
    return found


def _may_be_anything(field: Field) -> bool:
    known = field.meaning or label_class(field.header) or field.hint not in (None, "identifier")
    return not known and has_unknown_word(field.header)


def _holds_names(field: Field) -> bool:
    """Whether a column is filled with words other than types and flags, or with codes."""
    sample = field.sample()
    if (field.cells[FIRST_ROWS] == "").mean() > _MOST_BLANK:
        return False
    if field.kind == "text":
        return not all(
            is_plain_label(it) or meaning(it) or says(it, "yes") or says(it, "no") for it in sample
        )
    long_and_alike = len(set(map(len, sample))) == 1 and len(sample[0]) > 3
    return all(map(str.isdigit, sample)) and (field.hint == "identifier" or long_and_alike)
