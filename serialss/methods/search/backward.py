"""A period's arithmetic run backwards, which gives every derivative from one simulation."""

from typing import Any

import numpy as np

from serialss.methods.simulation.compiling import compiled
from serialss.methods.simulation.layout import WIDTH
from serialss.methods.simulation.simd import full, rows, where

ASK, NEED, SHARE, SCARCE, CUT = range(5)
"""The fields of a tape."""
_STOCK, _POSITION, _LEAK, _ASK, _NEED, _CUT, _SCARCE = range(7)


@compiled
def derivatives(network: Any, draws: Any, records: Any, prices: Any, scratch: Any) -> Any:
    """By stage and lane, what one more unit of opening stock adds to the cost, with asks unchanged.

    That is the derivative with respect to the stage's safety stock. Rounding to lots is passed
    straight through. Costs count from period `first`: `holding` for the parts, and for each end
    item the slopes of its cost in its net stock, by period. `scratch` is room for 7 fields by
    stage, and 2 by slot.
    """
    (table, links), (first, holding, by_period) = network, prices
    work, later = scratch
    work[:], later[:] = 0.0, 0.0
    # d is the cost's derivative in each quantity; ring, in a good unit and in one that lands later
    # by a yield's surprise.
    d, ring, slopes = rows(work, 0), rows(later, 0), rows(by_period, 0)
    good, delays = rows(draws[0], 0), rows(draws[1], 0)
    tape, sales = rows(records[0], 0), rows(records[1], 0)
    leaks = len(draws[0]) > 0 or table.lost.any()
    for t in range(len(records[0]) - 1, -1, -1):
        # Scrap and lost sales change a stage's position, and so those of all stages upstream.
        for place in range(len(table) - 1 if leaks else -1, -1, -1):
            stage = table[place]
            leak = d[_POSITION, stage.index]
            for link in range(stage.parts, stage.last_part):
                leak += links[link].rate * d[_LEAK, links[link].stage]
            d[_LEAK, stage.index] = leak
        for place in range(len(table)):
            stage = table[place]
            i, end = stage.index, stage.end
            if stage.lost:
                d[_STOCK, i] = where(sales[end, 0, t] < 0, 0.0 - d[_LEAK, i], d[_STOCK, i])
            if t >= first:
                d[_STOCK, i] += slopes[end, t - first] if end >= 0 else full(holding[i])

        for place in range(len(table)):  # Parents first: they ran last.
            stage = table[place]
            i, rate, by_share = stage.index, stage.yield_rate, full(0.0)
            # A parent that this part cut short started its ask times stock over need.
            for link in range(stage.users, stage.last_user):
                parent = links[link].stage
                by_share += where(d[_SCARCE, parent] == i, d[_CUT, parent], 0.0)
            by_stock = by_share / max(tape[t, place, NEED], stage.noise)
            d[_STOCK, i] += by_stock
            d[_NEED, i] = 0.0 - by_stock * tape[t, place, SHARE]
            ring[0, stage.base + (t & stage.mask)] = d[_STOCK, i]
            if stage.scrap >= 0:
                ring[1, stage.base + (t & stage.mask)] = d[_STOCK, i] + d[_LEAK, i]
            run = rate * d[_POSITION, i]
            delay = delays[stage.late, t] if stage.late >= 0 else full(0.0)
            for late in range(stage.latest + 1):
                slot = stage.base + ((t + stage.lead + late) & stage.mask)
                landed = rate * ring[0, slot]
                if stage.scrap >= 0:
                    landed += (good[stage.scrap, t] - rate) * ring[1, slot]
                run += where(delay == late, landed, 0.0)
            for link in range(stage.parts, stage.last_part):
                run -= links[link].quantity * d[_STOCK, links[link].stage]
            d[_ASK, i], d[_CUT, i] = run * tape[t, place, CUT], run * tape[t, place, ASK]
            d[_SCARCE, i] = tape[t, place, SCARCE]

        for place in range(len(table)):
            stage = table[place]
            by_ask, ask = d[_ASK, stage.index], tape[t, place, ASK]
            for link in range(stage.parts, stage.last_part):
                by_ask += links[link].quantity * d[_NEED, links[link].stage]
            free = (ask > 0) * (ask < np.float32(stage.capacity))
            d[_POSITION, stage.index] -= where(free, by_ask * (1 / stage.yield_rate), 0.0)
    return work[_STOCK].copy()


@compiled
def cost_slopes(sales: Any, first: int, terms: Any) -> Any:
    """The slope of each end item's cost in its net stock, by end item, period and lane.

    `terms` has a row for each: how far its level is to rise, the width of a corner, h, π, b, and
    whether the level is then at its best. If so the charges are scaled to make the slopes sum to
    zero, which for a fill rate gives them the price that it implies.
    """
    found, totals = np.empty((len(sales), sales.shape[2] - first, WIDTH)), np.empty((2, 1, WIDTH))
    values, slopes, sums = rows(sales, 0), rows(found, 0), rows(totals, 0)
    for end in range(len(sales)):
        rise, width, holding, shortage, backorder, balanced = terms[end]
        factor, totals[:] = 1.0, 0.0
        for again in range(2):
            for t in range(first, sales.shape[2]):
                stock = min(max((values[end, 0, t] + rise) * (1 / width) + 0.5, 0.0), 1.0)
                owed = min(max(0.5 - (values[end, 1, t] + rise) * (1 / width), 0.0), 1.0)
                behind = min(max(0.5 - (values[end, 2, t] + rise) * (1 / width), 0.0), 1.0)
                charge = backorder * owed + shortage * (owed - behind)
                slopes[end, t - first] = holding * stock - factor * charge
                sums[0, 0] += holding * stock
                sums[1, 0] += charge
            if not again and balanced and totals[1].sum() > 0:
                factor = totals[0].sum() / totals[1].sum()
    return found
