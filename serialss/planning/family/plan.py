"""From a family and its demand to the plans of its products and items."""

import numpy as np

from serialss.model.cautions import as_sentence, cautions
from serialss.model.demand import Array
from serialss.planning.family.alternatives import Compared, alternatives, book_baselines
from serialss.planning.family.holdout import Holdout
from serialss.planning.family.lines import line_of, on_its_line
from serialss.planning.family.records import item_plans, product_plans
from serialss.planning.family.sizing import Sized, size
from serialss.planning.family.starts import starts
from serialss.planning.family.steadying import steadied
from serialss.planning.pairing import Task
from serialss.planning.products import ProductPlan
from serialss.planning.request import Request

FULLEST = 0.99
"""Above this load, a simulation is too slow to be repeated for every alternative."""
_UNPRICED = {
    "value": "unit costs alone cannot be weighed against a cost of shortage: give --carrying-rate, "
    "such as 0.25 for 25% a year, or ask for a --fill-rate alone",
    "yearly": "holding costs are per year, and the length of a period is unknown: give --period, "
    "such as week",
}


def plan_family(request: Request, task: Task) -> tuple[list[ProductPlan], dict[str, str]]:
    """The plans of the task's products, and the cause for each that has none."""
    try:
        return _planned(request, task)
    except (ValueError, ArithmeticError) as error:
        return [], dict.fromkeys(task.names, str(error))


def _planned(request: Request, task: Task) -> tuple[list[ProductPlan], dict[str, str]]:
    if task.family.costs_are and any(request.charges.values()):
        raise ValueError(_UNPRICED[task.family.costs_are])
    holdout = None if request.holdout is None else Holdout(task, request.holdout)
    with cautions() as said:
        sized = size(task, request, holdout)
    pricer, others = sized.pricer, dict[str, Compared]()
    # These repeat what has been said, or say that a rule ignores scrap, which is the point of it.
    with cautions():
        line = line_of(task, request, sized)
        backtests = (
            holdout.replay(sized.following, sized.promise.fill_rates, line) if holdout else {}
        )
        if task.earlier and task.earlier.rows:
            sized = steadied(sized, _earlier_stocks(task, sized))
        today = _todays_stocks(task, sized)
        if request.compare and max(pricer.network.loads) > FULLEST and not pricer.solver.exact:
            said.append("no other policy is compared, since so full a line takes too long to try")
        elif request.compare == "baselines":
            others = book_baselines(pricer, sized.promise, today, sized.implied_shortage_cost)
        elif request.compare:
            others = alternatives(pricer, sized.promise, today, line)
        runs = None if holdout else starts(task, pricer, sized.coming[0])
    warnings = (*map(as_sentence, said), *task.family.warnings)
    plans = product_plans(task, sized, item_plans(task, sized, runs), others, backtests, warnings)
    if line:
        plans = [on_its_line(plans[0], line, task, sized)]
    return plans, sized.failures


def _todays_stocks(task: Task, sized: Sized) -> Array | None:
    """Today's safety stocks. A sold part's serves its customers too, so its shelf has a share."""
    family, sds = task.family, sized.pricer.network.sds
    if family.safety_stocks is None:
        return None
    stocks, count = np.array(family.safety_stocks), len(family.items)
    for shelf, item in enumerate(family.owners[count:], count):
        stocks[shelf] = stocks[item] * sds[shelf] / (sds[item] or 1)
        stocks[item] -= stocks[shelf]
    return stocks


def _earlier_stocks(task: Task, sized: Sized) -> Array:
    """The earlier plan's safety stock for each stage. A sold part's shelf keeps its new one."""
    saved, count = task.earlier, len(task.labels)
    found = np.array([saved and saved.safety_stock(label) for label in task.labels], dtype=float)
    shelves = task.by_item(sized.safety_stocks) - sized.safety_stocks[:count]
    return np.append(found - shelves, np.full(len(sized.safety_stocks) - count, np.nan))
