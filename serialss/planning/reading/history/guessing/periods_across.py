"""The layout with a column for each period: whether a table has it, and which columns count."""

import re
from collections import defaultdict
from itertools import chain

import numpy as np

from ...messages import Choice, InputError, Question, listing, quote
from ...values.cells import Ints
from ...values.date_spellings import is_date, is_numbered_run, parse, split_period
from ...values.numbers import is_number
from ...values.words import words
from ..applying.layout import Field
from ..applying.roles import spelling
from ..vocabulary import BEST, PARTS, known_as, meaning, names_other_measure, says, says_total
from . import profiling
from .columns import BY_HEADER, Columns
from .totals import is_derived

_COUNTS_BACK = re.compile(r"(?i)(?:^[a-z]| )[-−] ?\d+$|\d.*\bago$|^(?:lag|last|prev\w*)\W*\d+$")
Measures = dict[str, list[Field]]  # Such as "Units" or "", with the columns of their periods.


def take_periods_across(columns: Columns) -> bool:
    """Give the options' roles, and then those of this layout if the table has it."""
    recipe, told = columns.recipe, columns.options.layout == "periods-across"
    possible = told or not (recipe.layout or recipe.count_rows)
    measures = _measures(columns) if possible else {}
    picked = _picked(columns, measures)
    columns.give_as_told()
    unsuited = sorted({"date", "quantity", "forecast"} & set(recipe.given))
    if unsuited and told:
        raise InputError(f"--{unsuited[0]}-column does not go with --layout periods-across.")
    if unsuited or not possible:
        return False
    back = [it for it in columns.free() if _COUNTS_BACK.search(it.header) and it.kind == "number"]
    if len(back) < 3 or len({re.sub(r"\d+", "", field.header) for field in back}) > 1:
        back = []
    found = set(back or chain(*measures.values()))
    periods = [field for field in columns.free() if field in found]
    if len(periods) < 2 and not told and columns.table.header_row:
        return False
    rest = [field for field in columns.free() if field not in found]
    names = [field.header if back else split_period(field.header)[1] for field in periods]
    timed = [field for field in rest if field.kind == "date" and field.meaning != "product"]
    # "Week" in the corner, above the products, names the row of headers.
    corner = [it for it in rest if it.kind == "text"] == columns.fields[:1]
    if not (corner and periods[:1] == columns.fields[1:2] and all(map(is_date, names))):
        timed += [field for field in rest if field.meaning in ("date", *PARTS[1:])]
    if not (told or picked or _looks_wide(columns, list(dict.fromkeys(names)), rest, timed)):
        return False

    recipe.layout = "periods-across"
    values = [field for field in columns.plain("number") if not is_derived(field)]
    if back:
        values = _counting_back(columns, back, values)
    elif len(periods) > 1:
        values = [field for field in _one_measure(columns, measures, picked) if field in periods]
    if not values:
        raise InputError(f"{columns.table.source} has no columns of periods. Check --layout.")
    for field in values:
        columns.give(field, "quantity", "it is one of several periods side by side")
    _take_products(columns, timed)
    return True


def _measures(columns: Columns) -> Measures:
    """The columns that are headed by the commonest kind of period."""
    kinds: dict[object, Measures] = defaultdict(lambda: defaultdict(list))
    for field in columns.fields:
        measure, period = split_period(field.header)
        fits = not measure or meaning(measure) == "quantity" or is_date(period)
        spelt = fits and not says(measure, "statistic") and spelling(period)
        if spelt and field.kind in ("number", "empty"):
            kinds[spelt][measure].append(field)
    return max(kinds.values(), key=lambda its: sum(map(len, its.values())), default={})


def _picked(columns: Columns, measures: Measures) -> list[str]:
    """The measure that --quantity-column names. One that has no word goes by its first period."""
    wanted = [words(str(name)) for name in columns.recipe.given.get("quantity", ())]
    for measure, (first, *others) in measures.items():
        if others and (measure or len(measures) > 1) and wanted == [words(measure) or first.words]:
            del columns.recipe.given["quantity"]
            return [measure]
    return []


def _looks_wide(columns: Columns, names: list[str], rest: list[Field], timed: list[Field]) -> bool:
    """Whether headers with these `names` are periods, and not products called 1001 or M1.

    Among the `rest` of the columns, any that are `timed` suggest that periods run down the rows.
    """
    table, labels = columns.table, [field.index for field in rest if field.kind == "text"]
    named = columns.product or columns.named("product", rest)
    if len(names) > 1 and all(map(is_date, names)):
        if timed:
            return bool(named) and len(names) > 2
        # With many rows and no names for them, M1, M2 and M3 are products and not months.
        return bool(rest or named) or len(table.rows) < len(names) or len(names[0]) > 3
    if timed:
        return False
    if not table.header_row:
        return labels == [0] and len(rest) > 3
    runs = is_numbered_run(names) or not columns.named("quantity", rest)
    return bool(named or labels) and len(names) > 2 and runs


def _take_products(columns: Columns, timed: list[Field]) -> None:
    first, named = columns.fields[0], columns.named("product")
    unnamed = columns.plain("text")
    spare = first not in columns.roles and first not in timed
    fits = (first.kind == "text" or not first.meaning) and not profiling.counts_the_rows(first)
    if not unnamed and spare and fits:
        unnamed = [first]
    unique = [field for field in unnamed if not columns.repeats(field)]
    why = BY_HEADER if named else "it names the rows"
    columns.take("product", named or unique[:1] or unnamed, why)
    columns.take("year")
    if not (columns.keys or columns.free("text")) and len(columns.table.rows) > 1:
        columns.notes.append("No column names the products, so each is named by its row.")


def _counting_back(columns: Columns, back: list[Field], numeric: list[Field]) -> list[Field]:
    """Periods such as "M-1" and "M-2", with the present one if it stands beside them."""
    first, last = (int(re.findall(r"\d+", field.header)[0]) for field in (back[0], back[-1]))
    if not columns.recipe.newest:
        ends = ("first", "last") if first < last else ("last", "first")
        raise Question.asking(
            f"{columns.table.source}: {listing(back[:2])} may count back from today",
            [Choice("--newest", end, (f"the {end} column is the latest",)) for end in ends],
        )
    beside = back[0].index - 1 if first < last else back[-1].index + 1
    now = [it for it in numeric if it.index == beside > 0 and not is_number(it.header)]
    return sorted(back + now, key=lambda field: field.index) if min(first, last) == 1 else back


def _one_measure(columns: Columns, measures: Measures, picked: list[str]) -> list[Field]:
    """Among blocks such as "Units Jan" and "Value Jan", the columns of demand."""
    foreseen = [it for it in measures if "forecast" in map(meaning, [it, *it.split()])]
    foreseen = [it for it in foreseen if it not in picked and len(foreseen) < len(measures)]
    others = [it for it in measures if it not in foreseen]
    if max(len(measures[it]) for it in others) > 2:
        others = [it for it in others if len(measures[it]) > 1]  # One period is no history.
    units = [it for it in others if known_as(it) == ("quantity", BEST)]
    sold = [it for it in others if not names_other_measure(it)]
    firsts = {it: measures[it][0] for it in picked or units or sold or others}
    if len(firsts) > 1:
        choices = [
            Choice("--quantity-column", it or first.header, columns.table.examples(first.index))
            for it, first in firsts.items()
        ]
        like = listing(quote(choice.value) for choice in choices)
        doubt = f"{columns.table.source}: columns like {like} could each be the demand"
        raise Question.asking(doubt, choices)
    ((chosen, first),) = firsts.items()
    columns.recipe.periods_like = first.header
    for field in measures[foreseen[0]] if foreseen else ():
        if field not in columns.roles:
            columns.recipe.forecasts_like = columns.recipe.forecasts_like or field.header
            columns.give(field, "forecast", BY_HEADER)
    return measures[chosen]


def refuse_misspelt_header(columns: Columns, numbers: Ints) -> None:
    """A column that sits just where a period is missing from these `numbers` is that period."""
    table, values, steps = columns.table, columns.values, np.abs(np.diff(numbers))
    for place in np.flatnonzero(steps > 1.5 * steps.min(initial=steps.sum())):
        for field in columns.fields[values[place].index + 1 : values[place + 1].index]:
            name, stamp = field.header, parse(field.header)
            quarter = is_date(name) and stamp and stamp.unit == "quarter"
            other_measure = is_date(split_period(name)[1]) and not is_date(name)
            known = field in columns.roles or field.meaning or says_total(name)
            if not (known or quarter or other_measure):
                raise InputError(
                    f"{table.source}, row {table.header_row}: {field} stands among the periods "
                    "but is not spelt like them. Correct it, or delete it."
                )
