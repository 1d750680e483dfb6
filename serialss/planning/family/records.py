"""What was found for a family, as a record for each item and for each product."""

import math
from dataclasses import replace

import numpy as np

from serialss.model import Normal, Policy
from serialss.planning import forecasting
from serialss.planning.backtest import Backtest
from serialss.planning.family.alternatives import Compared
from serialss.planning.family.pricing import Outcome
from serialss.planning.family.sizing import Sized
from serialss.planning.forecasting import Fit
from serialss.planning.items import ItemPlan, Start
from serialss.planning.pairing import Task
from serialss.planning.products import Alternative, ProductPlan
from serialss.planning.reading import Series


def item_plans(task: Task, sized: Sized, runs: list[Start] | None) -> list[ItemPlan]:
    """The plan of each item, with its run today if that is known."""
    family, labels, pricer = task.family, task.labels, sized.pricer
    network, steps, outlooks = pricer.network, family.steps, sized.following.outlooks
    names, usage = dict(zip(task.places, task.names, strict=True)), network.usage[list(outlooks)]
    demands = [each.rate for each in outlooks.values()] @ usage
    sds = np.sqrt([each.demand.sd**2 for each in outlooks.values()] @ usage**2)
    stocks, held = task.by_item(sized.safety_stocks), task.by_item(sized.promise.stock)
    whole = {end: each.forecast.whole for end, each in outlooks.items()}
    found, clock = [], family.clock
    for i, item in enumerate(family.items):
        stage, users = network.stages[i], [end for end in outlooks if network.usage[end, i]]
        parents = (link.parent for link in network.parents[i] if link.parent < len(labels))
        targets = [rate for rate in pricer.targets[users].tolist() if rate > 0]
        found.append(
            ItemPlan(
                item=labels[i],
                name=item.name,
                products=tuple(names[end] for end in users),
                level=float(sized.coming[0, i]),
                safety_stock=float(stocks[i]),
                cover=float(stocks[i] / demands[i]) if demands[i] > 1e-9 else None,
                demand=float(demands[i]),
                demand_sd=float(sds[i]),
                stock=float(held[i]),
                safety_stock_today=family.safety_stocks[i] if family.safety_stocks else None,
                on_hand=family.stock.on_hand[i] if family.stock else None,
                start=runs[i] if runs else None,
                goes_into=tuple(labels[parent] for parent in parents),
                lead_time=clock.periods(item.total_time),
                lot_period=clock.periods(item.interval) or stage.interval / steps,
                lead_time_days=clock.days(item.total_time),
                added_time_days=clock.days(item.added_time),
                lot_period_days=clock.days(item.interval) or None,
                interval=stage.interval / steps,
                first_run=network.offsets[i] / steps,
                unit_cost=item.value,
                holding_cost=stage.holding_cost * steps,
                target=max(targets, default=None),
                whole=all(whole[end] for end in users),
            )
        )
    return found


def product_plans(
    task: Task,
    sized: Sized,
    items: list[ItemPlan],
    others: dict[str, Compared],
    backtests: dict[int, Backtest],
    warnings: tuple[str, ...],
) -> list[ProductPlan]:
    """The plan of each product that has a forecast, with its own items from the finished one on."""
    pricer, promise, steps = sized.pricer, sized.promise, task.family.steps
    network, stocks = pricer.network, task.by_item(sized.safety_stocks)
    policy, overloads = Policy.from_levels(network, promise.levels), _over_capacity(sized)
    policy = replace(policy, implied_shortage_cost=sized.implied_shortage_cost)
    together = tuple(name for name in task.names if name not in sized.failures)
    plans = []
    for top, (name, source, end) in enumerate(
        zip(task.names, task.sources, task.places, strict=True)
    ):
        if name in sized.failures:
            continue
        outlook, target = sized.following.outlooks[end], float(pricer.targets[end])
        forecast, used = outlook.forecast, outlook.routes.stages
        own = [top, *(i for i in used.tolist() if i != top and i < len(items))]
        horizons = outlook.routes.longest[np.searchsorted(used, own)]
        longest, stages = float(outlook.routes.horizons.max()), tuple(items[i] for i in own)
        kind, weight = forecasting.named(forecast, math.ceil(longest))
        rate, service = float(promise.fill_rates[end]), float(promise.cycle_services[end])
        interval = network.stages[network.ends[end]].interval / steps
        likely, periods = forecast.fill_range(rate, service, longest, interval)
        history = source if isinstance(source, Series) else None
        doubts = (*forecast.doubts(longest), *(overloads[i] for i in used if i in overloads))
        notes = (*(history.notes if history else ()), *forecast.notes, *doubts, *warnings)
        # In a backtest, a late launch is forecast from the family's first period on.
        rows = len(history.values) + 1 if history else 1
        if replay := backtests.get(end):
            on_hand = task.by_item(replay.on_hand)[:, own]
            replay = replace(replay, levels=replay.levels[:, own], on_hand=on_hand)
        details = {
            "model": {"mean": outlook.demand.mean, "sd": outlook.demand.sd},
            "forecast": {
                "season": forecast.season,
                "season_borrowed": forecast.borrowed,
                "coming": forecast.path[: outlook.runs].tolist(),
                "error_sds": forecast.coming(horizons, 1)[1][0].tolist(),
                "calibration": forecast.factor,
            },
        }
        plans.append(
            ProductPlan(
                product=name,
                line=network,
                units=tuple(network.usage[end, own].tolist()),
                history=history,
                model=forecasting.family_name(outlook.demand),
                model_reason=outlook.model_reason,
                forecast=kind,
                forecast_reason=forecast.reason,
                smoothing_weight=weight,
                proportional=isinstance(forecast.basis, Fit) and forecast.basis.proportional,
                expected_demand=outlook.rate,
                outlook=outlook.expected(horizons)[: len(forecast.paths)][-rows:],
                levels=tuple(sized.coming[0, own].tolist()),
                safety_stocks=tuple(stocks[own].tolist()),
                cover=tuple(each.cover for each in stages),
                cost=float(promise.costs[end]),
                holding_cost=float(promise.holding_costs[end]),
                fill_rate=rate,
                alternatives={
                    label: _alternative(task, sized, other, end, own)
                    for label, other in others.items()
                },
                backtest=replay,
                notes=tuple(dict.fromkeys((*notes, *_slips(sized, end)))),
                target_fill_rate=target if target > 0 else None,
                starts=tuple(each.start for each in stages if each.start) or None,
                nonnegative=pricer.nonnegative,
                stages=stages,
                family=together,
                network=network,
                network_policy=policy,
                steps=steps,
                horizons=horizons,
                coming_levels=sized.coming[:, own],
                stock_value=_value(task, sized, promise, end),
                costs_are=task.family.costs_are or "per period",
                fill_rate_range=likely,
                range_periods=periods,
                doubts=tuple(dict.fromkeys((*doubts, *(history.doubts if history else ())))),
                details=details,
            )
        )
    return plans


def _alternative(
    task: Task, sized: Sized, other: Compared, end: int, own: list[int]
) -> Alternative:
    plan, theirs, least = sized.promise, other.outcome, other.least
    saving = theirs.costs - plan.costs
    if sized.pricer.targets[end] > 0:
        saving = theirs.holding_costs - plan.holding_costs
    found = Alternative(
        safety_stocks=tuple(task.by_item(sized.pricer.safety_stocks(theirs.levels))[own].tolist()),
        cost=float(theirs.costs[end]),
        holding_cost=float(theirs.holding_costs[end]),
        fill_rate=float(theirs.fill_rates[end]),
        saving=float(saving[end]) if other.meets[end] else None,
        service_change=float(plan.fill_rates[end] - theirs.fill_rates[end]),
        stock_value=_value(task, sized, theirs, end),
    )
    if least is None:
        return found
    return replace(
        found,
        saving_at_equal_service=float(theirs.holding_costs[end] - least.holding_costs[end]),
        matched_fill_rate=float(other.matched[end]),
        matched_stock_value=_value(task, sized, least, end),
        saving_stderr=math.hypot(theirs.holding_errors[end], least.holding_errors[end]),
    )


def _value(task: Task, sized: Sized, outcome: Outcome, end: int) -> float | None:
    """The value of an end item's share of the stock, if every item has a unit cost."""
    prices = np.array([task.family.items[i].value for i in task.family.owners], dtype=float)
    total = float(sized.pricer.shares[end] @ (prices * outcome.stock))
    return None if math.isnan(total) else total


def _over_capacity(sized: Sized) -> dict[int, str]:
    """A doubt for each stage whose capacity the coming demand of its products exceeds."""
    network, outlooks = sized.pricer.network, sized.following.outlooks
    coming = sum(
        np.outer(each.forecast.path[: each.runs], network.usage[end])
        for end, each in outlooks.items()
    )
    peaks = np.max(coming, axis=0) / np.maximum(sized.pricer.capacities, 1e-300)
    return {
        int(stage): f"Over capacity: the forecast reaches {peaks[stage]:.0%} of what "
        f"{network.names[stage]} can make. The levels build ahead for that, which works only if "
        "they are followed."
        for stage in np.flatnonzero(peaks > 1)
    }


def _slips(sized: Sized, end: int) -> list[str]:
    """Notes on what can be planned for this end item, but was probably not meant."""
    network, promise, notes = sized.pricer.network, sized.promise, []
    stage, customers = network.ends[end], list(network.customers.values())[end]
    if isinstance(demand := customers.demand, Normal) and 3 * demand.sd > demand.mean:
        notes.append("A normal this wide goes below zero, which counts as zero: try --model gamma.")
    if customers.delivery_time:
        notes.append(
            "Delivery time: its safety stock is counted from the day of an order. A system that "
            f"plans by due dates needs {customers.delivery_time * demand.mean:,.0f} more to keep "
            "the same level."
        )
    bare = promise.levels[stage] == 0 and promise.stock[stage] < 1e-9
    if bare and demand.mean and promise.fill_rates[end] < 0.5:
        notes.append(
            "Holding no finished stock is cheapest, so every unit will be late: raise the "
            "shortage cost, or ask for a fill rate."
        )
    return notes
