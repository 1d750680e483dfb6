"""What each item would start if it ran now, in its own units, and what settles that quantity."""

import math

import numpy as np

from serialss.methods.simulation import next_runs
from serialss.model.demand import Array
from serialss.planning.family.pricing import Pricer
from serialss.planning.items import Start
from serialss.planning.pairing import Task
from serialss.planning.surplus import past_surplus


def starts(task: Task, pricer: Pricer, levels: Array) -> list[Start] | None:
    """The runs that the model's rule would start from today's stock, if that is known.

    A part that is short is rationed among those that ask for it, so no unit is spent twice.
    """
    family, network = task.family, pricer.network
    if (stock := family.stock) is None:
        return None
    owed = [owes for _, owes in sorted(zip(task.places, stock.backlog, strict=True))]
    runs = next_runs(network, levels, stock.on_hand, stock.on_order, owed)
    if len(network.ends) > 1:
        # What is left of a lot is no surplus: the levels were chosen with it.
        lots = [each.minimum + (each.batch or 0) for each in network.stages]
        levels = past_surplus(network, levels, np.subtract([run.position for run in runs], lots))
        runs = next_runs(network, levels, stock.on_hand, stock.on_order, owed)
    found = []
    for index in range(len(family.items)):
        run, stage = runs[index], network.stages[index]
        needed = max(levels[index] - run.position, 0.0) / stage.yield_rate
        limit, quantity = run.held_by, round(run.start, 9)
        if limit == "neither":
            limit = "minimum" if math.isclose(run.start, stage.minimum) else "batch"
            if math.isclose(run.start, needed, rel_tol=1e-9, abs_tol=1e-6):
                limit = "level"
        elif limit == "supply" and pricer.grains[index] and not stage.batch:
            quantity = math.floor(quantity)
        quantity, position, needed = (
            float(round(figure, 9)) + 0.0 for figure in (quantity, run.position, needed)
        )
        lacking = tuple(family.items[j - 1].label for j in run.short_of)
        found.append(Start(quantity, position, needed, limit, lacking))
    return found
