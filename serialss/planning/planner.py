"""`plan`: read the files, plan every family, and gather the results."""

import inspect
from collections import defaultdict
from dataclasses import replace
from functools import partial
from typing import Any

from serialss.parallel import cluster, parallel_map
from serialss.planning import forecasting
from serialss.planning.changes import changes_since
from serialss.planning.family import plan_family
from serialss.planning.inputs import Reading, check
from serialss.planning.outputs.remarks import failed
from serialss.planning.pairing import Task
from serialss.planning.products import ProductPlan
from serialss.planning.reading import InputError
from serialss.planning.reading.messages import listing
from serialss.planning.request import Request
from serialss.planning.results import Plan

WORTH_SHARING = 40
"""By default, fewer products than this are planned here: starting processes would take longer."""
_AFTER_READING = {"fill_rate", "erp", "compare", "today", "jobs", "scheduler", "progress"}


def plan(line: Any, demand: Any = None, **options: Any) -> Plan:
    """Safety stocks and order-up-to levels for every product, with one stock for each part.

    Args:
        line: a file or a DataFrame, what `read_bill` or `read_line` returns, or a `Line` or a
            `Network`, whose demand and charges are defaults. Or else what `check` returns.
        demand: a file or a list of files, what `read_history` returns, a list of sales, such lists
            by product (a dict, or a DataFrame with a column each), or a distribution.
        options: the attributes of `Request`, such as `fill_rate=0.98`.

    A product that cannot be planned is listed in `failures`. If none can, that is a `ValueError`.
    """
    if not isinstance(line, Reading):
        reading = check(line, demand, **options)
    elif demand is not None or not options.keys() <= _AFTER_READING:
        raise ValueError(
            f"these files have been read: give check all but {listing(sorted(_AFTER_READING), 9)}"
        )
    else:
        reading = replace(line, request=replace(line.request, **options))
    request, tasks = reading.request, reading.pairing.tasks
    if tasks and not any(task.family.fill_rates or task.customers for task in tasks):
        request.check_goal(None)
    with cluster(request.scheduler):
        result = _planned(reading, request)
        if request.holdout is not None and request.today:
            result = replace(result, today=_planned(reading, replace(request, holdout=None)))
    return result


*_ARGUMENTS, _ = inspect.signature(plan).parameters.values()
plan.__signature__ = inspect.signature(plan).replace(  # type: ignore[attr-defined]
    parameters=[*_ARGUMENTS, *inspect.signature(Request).parameters.values()]
)


def _planned(reading: Reading, request: Request) -> Plan:
    tasks, failures = reading.pairing.tasks, dict(reading.pairing.failures)
    peers, found = forecasting.survey([s for task in tasks for s in task.sources], request.settings)
    earlier, lent = reading.earlier if request.holdout is None else None, iter(peers)
    tasks = [
        replace(
            task,
            peers=tuple(next(lent) for _ in task.names),
            earlier=earlier and earlier.of(task.labels, task.names),
        )
        for task in tasks
    ]
    shared = request.scheduler or sum(map(_effort, tasks)) >= WORTH_SHARING
    outcomes = parallel_map(
        partial(plan_family, replace(request, items=None, recipe=None, since=None)),
        tasks,
        "Planning",
        jobs=int(request.jobs or (-1 if shared else 1)),
        progress=request.progress,
    )
    planned = {product.product: product for products, _ in outcomes for product in products}
    failures |= {name: cause for _, causes in outcomes for name, cause in causes.items()}
    if not planned:
        raise InputError("\n".join(["no product could be planned.", *failed(failures, '"{}"')[:5]]))

    withheld = _withheld(reading, failures)
    if withheld and not request.apart:
        for task in tasks:
            if not task.borrowed and not withheld.keys().isdisjoint(task.labels):
                names = (name for name in task.names if name in planned)
                planned |= {name: planned[name].without(withheld) for name in names}
    notes = [*reading.notes, *found]
    if request.holdout is not None and not request.today:
        notes.append(
            f"The last {request.holdout:.0%} of each history was held out, so these are the plans "
            "that would have been made before it. Leave out the holdout, or give today=True, for "
            "the plans to use now."
        )
    products: tuple[ProductPlan, ...] = tuple(
        planned[name] for name in reading.pairing.keys if name in planned
    )
    result = Plan(
        products,
        failures,
        tuple(notes),
        request.fill_rate,
        request.period,
        reading.sources,
        request.erp,
        withheld=withheld,
        recipe=reading.recipe,
    )
    return result if earlier is None else replace(result, changes=changes_since(earlier, result))


def _effort(task: Task) -> int:
    """The work in ordinary products. One that must be simulated counts as ten."""
    family = task.family
    chain = family.is_line and len({link.parent for link in family.links}) == len(family.links)
    return 1 if chain and not any(s.options for s in family.stages) else 10 * len(task.names)


def _withheld(reading: Reading, failures: dict[str, str]) -> dict[str, str]:
    """The part numbers whose demand is incomplete, since a product that sells has failed."""
    bill, keys, users = reading.bill, reading.pairing.keys, defaultdict(list)
    for name in (name for name in failures if name in keys):
        for key in bill.below(keys[name]):
            users[bill.items[key].number].append(name)
    return {
        number: f"its demand is incomplete without {listing(names, 4)}, which could not be planned"
        for number, names in users.items()
        if number
    }
