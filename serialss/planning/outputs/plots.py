"""Figures of plans. Those that may show a reader's own data work out their own titles."""

from collections.abc import Mapping, Sequence
from textwrap import shorten

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from serialss.model.demand import Array
from serialss.planning.family.pricing import Pricer
from serialss.planning.outputs.sentences import amount, called, share
from serialss.planning.outputs.sheets import shown_items
from serialss.planning.pairing import UNNAMED
from serialss.planning.products import ProductPlan
from serialss.planning.results import Plan
from serialss.planning.trials import Match
from serialss.presentation.style import GREY, INK, MARKER, PALE, POLICY, SHORTAGE, canvas, styled

PLAN = POLICY["optimum"]
_FULL = 0.99999
"""A higher fill rate is drawn as this one."""


def _percent(value: float, _: int) -> str:
    return f"{100 * value:.6g}%"


def _name(product: ProductPlan) -> str:
    name = " ".join(product.product.split())
    return name if len(name) <= 40 else shorten(name, 40, placeholder="") or name[:40]


def _title(product: ProductPlan, finding: str) -> str:
    return finding.capitalize() if product.product == UNNAMED else f"{_name(product)}: {finding}"


@styled
def histories(plan: Plan, most: int = 4) -> Figure:
    """The first few products' sales, each with the forecast that its levels follow."""
    shown = [product for product in plan if product.history][:most]
    moving = sum(product.forecast != "none" for product in shown)
    title = f"Levels follow a forecast for {moving} of these {len(shown)} products"
    if moving in (0, len(shown)):
        title = "Levels follow a forecast" if moving else "Levels are fixed"
    rows, columns = (len(shown) + 1) // 2, min(len(shown), 2)
    figure, axes = canvas(title, rows, columns, height=0.7 + 2.1 * rows, squeeze=False)
    for product, ax in zip(shown, axes.flat, strict=False):
        _sales(ax, product, plan.period)
        ax.set_title(_name(product), loc="left", parse_math=False)
    for ax in axes.flat[len(shown) :]:
        ax.remove()
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
    return figure


def _sales(ax: Axes, product: ProductPlan, period: str | None) -> None:
    values = product.history.values if product.history else np.zeros(0)
    time = np.arange(1, len(values) + 1)
    ax.plot(time, values, color=GREY, lw=1, label="demand")
    expected = product.outlook[:-1, 0] / product.horizons[0]
    ax.plot(time[1:], expected[1:], color=PLAN, label="what the plan expects")
    ax.set(xlabel=period or "period", ylabel=f"units a {period or 'period'}", ylim=(0, None))
    ax.xaxis.set_major_locator(MaxNLocator("auto", steps=(1, 2, 5, 10), integer=True))


@styled
def stock_value(plan: Plan, most: int = 12) -> Figure:
    """The safety stocks that are worth most, today or as planned."""
    items = [item for item in shown_items(plan.today or plan) if not item.withheld]
    worths = np.array(
        [(item.worth(item.safety_stock_today), item.worth(item.safety_stock)) for item in items],
        dtype=float,
    )
    (today, planned), known = np.nansum(worths, axis=0), not np.isnan(worths[:, 0]).all()
    valued = all(item.unit_cost is not None for item in items)
    measure = "value" if valued else f"holding cost a {plan.period or 'period'}"
    title = f"The plan's safety stocks come to {amount(planned)} in {measure}"
    title += f", against {amount(today)} today" if known else ""
    shown = np.argsort(-np.nanmax(np.abs(worths), axis=1), kind="stable")[:most]
    figure, ax = canvas(title, height=1.3 + 0.34 * len(shown))
    places = np.arange(len(shown))
    if known:
        ax.barh(places - 0.2, worths[shown, 0], 0.38, color=POLICY["yours"], label="today")
    ax.barh(places + 0.2 * known, worths[shown, 1], 0.38, color=PLAN, label="this plan")
    ax.set_yticks(places, [items[i].item[:30] for i in shown], parse_math=False)
    some = f"; the {len(shown)} largest of {len(items):,} items" if len(items) > most else ""
    ax.set(xlabel=f"safety stock, by {measure}{some}", ylim=(len(shown) - 0.4, -0.6))
    ax.axvline(0, color=GREY, lw=0.8)
    ax.xaxis.set_major_formatter(lambda value, _: amount(value))
    figure.legend(loc="outside right center")
    return figure


@styled
def cost_of_service(product: ProductPlan, period: str | None = None) -> Figure:
    """The least holding cost of each fill rate, with the plan and its alternatives marked.

    Each further nine of the fill rate takes the same width, so that 99.9% and 99.99% stand apart.
    """
    others = product.alternatives
    rates = [product.fill_rate, *(other.fill_rate for other in others.values())]
    lowest, highest = min(0.9, min(rates) - 0.02), min(max(0.999, *rates), _FULL)
    fill_rates, costs = _least_costs(product, lowest, highest)
    unit = "year" if product.costs_are == "yearly" else period or "period"
    label, price = f"holding cost a {unit}", f"costs {amount(product.holding_cost)} a {unit}"
    if product.costs_are == "value":
        label, price = "value of stock", f"takes stock worth {amount(product.holding_cost)}"
    finding = f"filling {share(product.fill_rate)} from stock {price}"
    figure, ax = canvas(_title(product, finding))
    ax.set_xscale("function", functions=(_nines, lambda nines: 1 - 10.0**-nines))
    ax.plot(np.minimum(fill_rates, _FULL), costs, color=PLAN, label="least cost of each fill rate")
    own = min(product.fill_rate, _FULL)
    ax.plot(own, product.holding_cost, "o", color=PLAN, ms=13, label="this plan")
    for name, other in others.items():
        look = {"color": POLICY[name], "ms": 8, "mec": "white", "mew": 0.5}
        rate = min(other.fill_rate, _FULL)
        ax.plot(rate, other.holding_cost, MARKER[name], label=called(name, [product]), **look)
    if (today := others.get("yours")) and today.saving_at_equal_service:
        drop = today.holding_cost - today.saving_at_equal_service, today.holding_cost
        rate = min(today.fill_rate, _FULL)
        ax.vlines(rate, *drop, INK, ":", lw=1.2, label="saved at equal service")
    ax.set(xlabel="fill rate, stretched towards 100%", ylabel=label, ylim=(0, None))
    ticks = [0, 0.5, 0.8, 0.9, 0.95, 0.98, 0.99, 0.995, 0.999, 0.9999, _FULL]
    ax.set_xticks(ticks, [_percent(rate, 0) for rate in ticks[:-1]] + ["99.999%+"])
    ax.set_xlim(lowest, 1 - (1 - highest) / 1.5)
    ax.grid()
    figure.legend(loc="outside right center")
    return figure


def _nines(fill_rates: Array) -> Array:
    return -np.log10(np.maximum(1 - fill_rates, 1e-9))


def _least_costs(product: ProductPlan, lowest: float, highest: float) -> tuple[Array, Array]:
    """The exact curve, or a few points of it where each takes a search."""
    if len(product.family) > 1 or product.network is None:
        raise ValueError(
            f"{product.product} shares its parts, so its service has no cost of its own: plan the "
            "family at each fill rate, or draw a plan made with apart=True"
        )
    unrounded = np.zeros(len(product.stages))
    pricer = Pricer(product.network, product.steps, product.nonnegative, unrounded)
    targets = np.array([0.9, 0.96, 0.993, 0.998])
    if pricer.solver.exact:
        targets = 1 - np.geomspace(1 - lowest, 1 - highest, 16)
    least = [pricer.least_for(np.array([target])) for target in targets]
    points = [(each.fill_rates[0], each.holding_costs[0]) for each in least]
    fill_rates, costs = np.array(sorted([*points, (product.fill_rate, product.holding_cost)])).T
    return fill_rates, costs


@styled
def backtest(product: ProductPlan, period: str | None = None) -> Figure:
    """One product's history, and its finished stock and shortages in the held-out part."""
    rate = product.backtest.fill_rate if product.backtest else None
    outcome = "met no demand" if rate is None else f"achieved {share(rate)}"
    title = _title(product, f"the plan promised {share(product.fill_rate)} and {outcome}")
    figure, axes = canvas(title, 2, height=4.8)
    _replay(axes, product, period)
    figure.legend(loc="outside lower center", ncols=5)
    return figure


@styled
def backtests(title: str, products: Mapping[str, ProductPlan], period: str | None = None) -> Figure:
    """`backtest` for several plans side by side, each under its label."""
    figure, axes = canvas(title, 2, len(products), height=5.0, squeeze=False)
    for (label, product), column in zip(products.items(), axes.T, strict=True):
        _replay(column, product, period)
        filled = share(product.backtest.fill_rate if product.backtest else None)
        column[0].set_title(f"{label}: {filled} filled", loc="left", parse_math=False)
    if len({product.product for product in products.values()}) == 1:
        for ax in axes[1]:
            ax.set_ylim(*np.quantile([each.get_ylim() for each in axes[1]], (0, 1)))
    handles = [handle for ax in axes[:, 0] for handle in ax.get_legend_handles_labels()[0]]
    figure.legend(handles=handles, loc="outside lower center", ncols=5)
    return figure


def _replay(axes: Sequence[Axes], product: ProductPlan, period: str | None) -> None:
    if (replay := product.backtest) is None:
        raise ValueError("the plan has no backtest: make it with a holdout")
    above, below = axes
    edges = replay.start + np.arange(len(replay.demand) + 1) + 0.5
    _sales(above, product, period)
    above.axvspan(edges[0], edges[-1], color=PALE, alpha=0.5, lw=0, label="held out")
    above.set_xlim(0.5, edges[-1])
    stock, short = replay.on_hand[:, 0], np.nan_to_num(replay.short)
    below.stairs(stock, edges, fill=True, color=PLAN, alpha=0.45, label="finished stock")
    below.stairs(-short, edges, fill=True, color=SHORTAGE, label="not filled from stock")
    below.axhline(0, color=GREY, lw=0.8)
    below.set(xlabel=f"held-out {period or 'period'}", ylabel="units", xlim=edges[[0, -1]])
    below.xaxis.set_major_locator(MaxNLocator("auto", steps=(1, 2, 5, 10), integer=True))


@styled
def achieved(title: str, plans: Mapping[str, Plan]) -> Figure:
    """For each plan, the share of products that achieved less than each fill rate."""
    figure, ax = canvas(title)
    grid = np.linspace(0, 1, 1001)[:-1]
    for label, plan in plans.items():
        replays = [each.backtest for each in plan if each.backtest]
        rates = np.sort([each.fill_rate for each in replays if each.fill_rate is not None])
        colour = GREY if label == "fixed levels" else PLAN
        below = np.searchsorted(rates, grid) / len(rates)
        ax.plot(grid, below, color=colour, label=f"{label}: mean {share(rates.mean())}")
    if target := next(iter(plans.values())).fill_rate:
        ax.axvline(target, color=INK, lw=0.8, ls="--", label=f"asked for {share(target)}")
    ax.set(xlabel="fill rate achieved", ylabel="share of products below it", ylim=(0, None))
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_formatter(_percent)
    ax.grid()
    ax.legend(loc="upper left")
    return figure


@styled
def against_the_rule(
    title: str, plan: tuple[float, float], rules: Mapping[str, Sequence[Match]]
) -> Figure:
    """Points of achieved fill rate and holding cost: the plan's, and a curve for each rule."""
    figure, ax = canvas(title)
    for (label, points), dashes in zip(rules.items(), ("--", "-"), strict=True):
        _, fill_rates, costs = np.array(points).T
        ax.plot(fill_rates, costs / plan[1], dashes, color=POLICY["rule of thumb"], label=label)
    ax.plot(plan[0], 1, "o", color=PLAN, ms=9, label="the plan")
    ax.set(xlabel="mean fill rate achieved", ylabel="holding cost (the plan's = 1)", ylim=(0, None))
    ax.xaxis.set_major_formatter(_percent)
    ax.grid()
    ax.legend(loc="upper left")
    return figure
