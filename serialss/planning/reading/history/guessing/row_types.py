"""Which rows are demand: by the labels of a type, a status or a measure, or by their sign."""

from ...messages import InputError, Question, listing, quote
from ...tables.conditions import keep_where, which_rows
from ...values.cells import text
from ...values.numbers import negative_pattern
from ..applying.checks import MOST_RETURNED
from ..applying.layout import Field
from ..applying.reports import fill_orders, first_lines
from ..applying.rows import conditions, drop_void, is_unset, rows_marked
from ..vocabulary import NOT_DEMAND, label_class, says
from .columns import Columns
from .double_counting import check_double_counting
from .labels import RARE, Classes, classify, doubt_of, measures
from .reports import fill


def guess_rows(columns: Columns) -> None:
    """Decide what each label of a type or a status means, and drop the rows that are not demand."""
    table, recipe = columns.table, columns.recipe
    labelled = list(filter(columns.is_label, columns.free("text", "number", "empty")))
    voids = [field for field in columns.free("date", "text", "empty") if _is_void(field)]
    _guess_first_lines(columns, labelled, voids)
    seen = {field: field.labels() for field in labelled}
    filters = keep_where(table, recipe.where, "--where")
    picked = {columns.fields[column]: by_value for column, by_value in filters.items()}
    for field in voids:
        if "" in field.cells and not picked.get(field):
            columns.give(field, "void", "by its header, a filled cell says yes")
            drop_void(field)
    guessed = [] if "product" in recipe.given else columns.product
    for field in [it for it in labelled if it not in columns.roles] + guessed:
        if types := measures(columns, field):
            columns.give(field, "type", f"it holds {listing(map(quote, types))}")
            for product in columns.product:
                fill(columns, product)
            _follow(columns, field, types)
            break
    free = [field for field in labelled if field not in columns.roles]
    for field in free:
        if classes := classify(columns, field):
            _take_type(columns, field, classes, picked.get(field))
    check_double_counting(columns, picked, [field for field in free if field in columns.roles])
    for field in labelled:
        if field.key in recipe.rows or _is_watched(columns, field, field in picked):
            _list_labels(columns, field, seen[field])
    for field in picked:
        columns.why.setdefault(field, "--where")


def _is_void(field: Field) -> bool:
    """Whether a header is like "Reason for rejection" or "Cancelled at"."""
    when = field.kind != "text" and says(field.header, "when void")
    return when or says(field.header, "why void")


def _guess_first_lines(columns: Columns, labelled: list[Field], voids: list[Field]) -> None:
    """A web shop gives an order's status, and when it was cancelled, on its first line alone."""
    first = first_lines(columns.table.cells)
    if columns.fields[0] in columns.keys or first.all():
        return

    def on_first_lines(field: Field) -> bool:
        return not any(field.cells[~first]) and any(field.cells)

    found = [field for field in labelled if on_first_lines(field) and classify(columns, field)]
    if any(on_first_lines(field) and all(field.cells[first]) for field in columns.free()):
        found += [field for field in voids if on_first_lines(field) and field not in found]
    for field in found:
        fill_orders(field)
        columns.recipe.first_line.append(field.key)


def _follow(columns: Columns, field: Field, types: dict[str, str]) -> None:
    """Write down what a column's labels are, and drop the rows that they leave out."""
    columns.recipe.rows[field.key] = types
    unwanted = [label for label in types if types[label] == "left out"]
    columns.table.drop(field.has(unwanted), f"{field} marks no sale")


def _take_type(columns: Columns, field: Field, classes: Classes, picked: bool | None) -> None:
    """Use a type or a status. `picked` is None unless --where names it, and True if by =."""
    for test in conditions(columns, columns.recipe.returns).values():
        if test.field == field and not test.negated:
            classes |= {it: "return" for it in classes if it.casefold() == test.value.casefold()}

    def of(*wanted: str | None) -> list[str]:
        return [label for label, its in classes.items() if its in wanted]

    counted, unwanted = of("sale", "channel", "open", None), [] if picked else of(*NOT_DEMAND)
    if picked is None and (doubt := doubt_of(columns, field, classes)):
        offered = of("sale", "channel", "open", None, "return") + unwanted
        amounts = columns.amounts()
        offered = [label for label in offered if amounts[field.has([label])].any()] or offered
        raise which_rows(columns.table, field.index, f"{field} {doubt}", offered)
    types = dict.fromkeys(classes, "sale") | dict.fromkeys(unwanted, "left out")
    if counted:
        types |= dict.fromkeys(of("return"), "return")
    if of("sale", "channel") and not picked:  # A rare status that is not known may be open too.
        rare = [it for it in of(None) if picked is None and field.has([it]).mean() < RARE]
        types |= dict.fromkeys(of("open") + rare, "open")
    _follow(columns, field, types)
    if unwanted:
        columns.notes.append(f"{field.option('=*')} would count every row.")
    columns.ledger |= bool(of("internal", "inbound", "return"))
    if picked is None and not of(None):  # Otherwise a note will name its values.
        columns.give(field, "type", "its labels")


def _is_watched(columns: Columns, field: Field, filtered: bool) -> bool:
    """Whether a column that leaves nothing out so far looks like one that might next month."""
    if field in columns.roles or says(field.header, "promotion") or "stock" in field.words.split():
        return False
    if filtered and field.hint in (None, "kind", "status", "route"):
        return True
    labels, coded = field.labels(), field.kind == "number"
    watched = (field.sure_hint if coded else field.hint) in ("kind", "status")
    watched |= label_class(field.header) == "void" and all(map(is_unset, labels))
    watched |= all(says(label, "sold") for label in labels)
    return watched and not (len(labels) > 1 and columns.follows(field, *columns.product))


def _list_labels(columns: Columns, field: Field, seen: list[str]) -> None:
    """List a type's labels in the recipe, so that a new one is noticed.

    A --where that names some of them is then said by the list, and leaves the recipe.
    """
    recipe = columns.recipe
    types = recipe.rows.setdefault(field.key, dict.fromkeys(field.labels(), "sale"))
    columns.give(field, "type", f"it holds {listing(map(quote, seen))}")
    own = {key: it for key, it in conditions(columns, recipe.where).items() if it.field == field}
    if own and all(it.value == "*" or "*" not in it.value for it in own.values()):
        wanted = {it.value.casefold() for it in own.values() if not it.negated} or {"*"}
        unwanted = {it.value.casefold(): it.value for it in own.values() if it.negated}
        for label in seen:
            kept = wanted & {"*", label.casefold()} and label.casefold() not in unwanted
            types.setdefault(label, "sale" if kept else "left out")
        types |= dict.fromkeys(unwanted.values(), "left out")
        recipe.where = [condition for condition in recipe.where if condition not in own]


def guess_sign(columns: Columns) -> None:
    """Whether sales are positive, or negative as issues from stock are."""
    field, amounts = columns.values[0], columns.amounts()
    sales = amounts[~rows_marked(columns, "return")]
    below, above = -sales[sales < 0], sales[sales > 0]
    if len(below) > 1 and len(above) <= (0.1 * len(below) if columns.ledger else 0):
        columns.recipe.sales = "negative"
        return
    mostly = len(below) > max(len(above), 2)
    if not mostly and (len(below) <= 4 or below.sum() <= MOST_RETURNED * above.sum()):
        return
    # Among movements that the caller chose, the few that go the other way are reversals.
    chosen = columns.filtered & set(columns.having("type")) and below.sum() > 2 * above.sum()
    if chosen or field in columns.filtered:
        columns.recipe.sales = "negative" if below.sum() > above.sum() else None
        return
    row = int((amounts < 0).any(axis=1).argmax())
    doubt = f"{columns.table.at(row)}: much is negative like this, as in a list of stock movements"
    if len(columns.values) > 1:
        raise InputError(f"{doubt}. Export the sales alone.")
    minus = negative_pattern(text(field.cells[row]))
    choices = [
        field.option(f"={minus}", "the negatives"),
        field.option(f"!={minus}", "the positives"),
    ]
    if min(below.sum(), above.sum()) < MOST_RETURNED * max(below.sum(), above.sum()):
        choices.append(field.option("=*", "their net"))
    raise Question.asking(f"{doubt}. Say which are the sales", choices)
