"""What each method takes account of, and which questions to `optimize` have an answer."""

from collections.abc import Iterator

from serialss.model import Line, Network
from serialss.model.cautions import caution
from serialss.model.checks import few, target
from serialss.model.line import as_network, check_line

_ANY_STRUCTURE = {"network", "quantities", "assembly", "sharing"}
SUPPORTS: dict[str, set[str]] = {
    "the loop-free simulator": {"network", "quantities", "first_run"},
    "the exact method": {
        *("network", "quantities", "first_run", "waiting", "yield_rate", "whole_lots"),
        *("first capacity", "short delivery_time"),
    },
    "the guaranteed-service model": {*_ANY_STRUCTURE, "delivery_time", "short delivery_time"},
    "the rule of thumb": _ANY_STRUCTURE,
    "Appendix A's formula": {"assembly"},
    "Appendix B's relay race": {"assembly"},
    "Rosling's bound": {"assembly"},
}
"""The `features` that a method knows. The engine and the search know them all, and a method that is
not listed knows only the paper's ideal line."""
HIGHEST_PRICE = 1e11
"""The largest shortage charge, as a multiple of the largest holding cost, that can be resolved."""


def features(model: Line | Network) -> Iterator[tuple[str, str]]:
    """All that `model` has and the paper's line has not: each kind, with the case in words."""
    if isinstance(model, Line) and model.is_ideal:
        return
    network = as_network(model)
    if len(network.ends) > 1 or any(len(users) > 1 for users in network.parents):
        yield "sharing", "the several products or shared parts"
    if any(len(stage.uses or ()) > 1 for stage in network.stages):
        yield "assembly", "the stages that have several suppliers"
    if any(link.quantity != 1 for link in network.links):
        yield "quantities", "the quantities of parts"
    given = model.to_stages() if isinstance(model, Line) else model.stages
    for i, (which, stage, wait) in enumerate(zip(model.labels, given, network.waits, strict=True)):
        for option in stage.options:
            at_source = option == "capacity" and not network.stages[i].uses
            yield "first capacity" if at_source else option, f"{which}'s {option}"
        if wait:
            yield "waiting", f"the wait of {which}'s batch"
    for end, each in zip(network.ends, network.customers.values(), strict=True):
        if each.delivery_time:
            short = each.delivery_time <= network.stages[end].lead_time
            kind = "short delivery_time" if short else "delivery_time"
            yield kind, f"{model.labels[end]}'s delivery_time"
        if each.lost_sales:
            yield "lost_sales", f"{model.labels[end]}'s lost_sales"


def supports(method: str, model: Line | Network) -> bool:
    """Whether `method` takes account of all that `model` has."""
    return all(kind in SUPPORTS[method] for kind, _ in features(model))


def overlooked(model: Line | Network, method: str) -> str:
    """What `method` would overlook, in words. A network is refused if it takes only lines."""
    known = SUPPORTS.get(method, set())
    if "network" not in known:
        check_line(model)
    return few(words for kind, words in features(model) if kind not in known)


def warn_unless_supported(model: Line | Network, method: str) -> None:
    """Say what `method` is about to ignore."""
    if ignored := overlooked(model, method):
        caution(f"{method} takes no account of {ignored}: optimize does")


def require_supported(model: Line | Network, method: str) -> None:
    """Refuse a model for which `method` has no meaning."""
    if ignored := overlooked(model, method):
        plain = not overlooked(model.without_options(), method)
        other = ", or give it line.without_options()" if plain else ""
        raise ValueError(f"{method} cannot take account of {ignored}: use optimize{other}")


def checked_target(
    model: Line | Network, fill_rate: float | None, finished_goods_only: bool, *, bounded: bool
) -> float | None:
    """The checked fill rate. `bounded` says that some finite stock would never run short."""
    fill_rate, costs = None if fill_rate is None else target(fill_rate), model.holding_costs
    if isinstance(model, Line):
        selling = dict(zip(["this line"], model.customers.values(), strict=True))
    else:
        selling = {name: each for name, each in model.customers.items() if each.demand.mean}
    aims = {name: fill_rate or each.fill_rate for name, each in selling.items()}
    charges = {name: each.shortage_cost + each.backorder_cost for name, each in selling.items()}
    if unpriced := [name for name in selling if not (charges[name] or aims[name])]:
        raise ValueError(
            f"shortages cost nothing on {few(unpriced)}, so holding nothing is cheapest: give it a "
            "shortage_cost or a backorder_cost, or ask for a fill_rate"
        )
    chosen = costs[:1] if finished_goods_only else costs
    for name, each in selling.items():
        endless = f"{name}'s shortfalls have no known" if each.demand.bounded else "demand has no"
        if aims[name] is None and 0 < HIGHEST_PRICE * max(costs) < charges[name]:
            raise ValueError(
                f"a shortage charge of {charges[name]:g} is more than {HIGHEST_PRICE:.0e} times "
                "the holding cost, which is beyond the exact method's limit: give a smaller one"
            )
        if aims[name] == 1 and not bounded:
            raise ValueError(
                f"no finite stock gives {name} a fill rate of 1, because {endless} upper bound: "
                "ask for less, such as 0.999"
            )
        if isinstance(model, Line) and 0 in chosen and not bounded:
            raise ValueError(
                f"{model.labels[costs.index(0)]}'s holding cost is 0 and {endless} upper bound, so "
                "more stock there is always better and no finite level is best: give it a positive "
                "holding cost, or optimize line.to_network(), which holds enough not to matter"
            )
    return fill_rate
