"""Checks that stages and customers fit together: names, links, intervals and loads."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from difflib import get_close_matches
from graphlib import CycleError, TopologicalSorter
from numbers import Real
from typing import TYPE_CHECKING, Any, NamedTuple

from serialss.model.cautions import caution
from serialss.model.checks import FrozenDict, OverloadError, check_nested, few, label, listed
from serialss.model.customers import Customers
from serialss.model.stage import Stage

if TYPE_CHECKING:
    from serialss.model.network import Network

MOST_STAGES = 5000
HIGH_LOAD = 0.97


class Link(NamedTuple):
    """The stage at index `parent` uses `quantity` of `part` for each unit that it starts."""

    parent: int
    part: int
    quantity: float


def checked_stages(stages: object) -> tuple[Stage, ...]:
    """`stages` as a tuple, each a `Stage`."""
    given = listed(stages, "stages")
    for index, stage in enumerate(given, 1):
        if not isinstance(stage, Stage):
            raise ValueError(
                f"stage {index}, {stage!r}, is not a Stage: give Stage(interval, lead_time, "
                "holding_cost)"
            )
    return given


def indices(stages: Sequence[Stage]) -> dict[str, int]:
    """The index of each stage, by its name."""
    if not stages:
        raise ValueError("the network has no stage: give an end item at least")
    if len(stages) > MOST_STAGES:
        raise ValueError(
            f"the network has {len(stages):,} stages, and the limit is {MOST_STAGES:,}: plan "
            "products that share no part separately, or leave out the cheapest parts"
        )
    found: dict[str, int] = {}
    for index, stage in enumerate(stages):
        if stage.name is None:
            raise ValueError(f"stage {index + 1} has no name: give every stage of a network one")
        if found.setdefault(stage.name, index) != index:
            raise ValueError(
                f"two stages are called {stage.name}: list a part once, however many stages use it"
            )
        if stage.feeds is not None:
            raise ValueError(
                f"{stage.name} says what it feeds, as on a Line: in a network, give its parent "
                f"uses={{{stage.name!r}: 1}} instead"
            )
    return found


def nearest(name: object, names: Collection[str]) -> str:
    """The names to offer in place of one that is unknown."""
    return few(get_close_matches(str(name), names, 1) or names)


def links(stages: Sequence[Stage], index: dict[str, int]) -> tuple[Link, ...]:
    """Every use of a part, in the order of the parents."""
    found = []
    for parent, stage in enumerate(stages):
        for part, quantity in (stage.uses or {}).items():
            if part not in index:
                raise ValueError(
                    f"{stage.name} uses {part}, which is not a stage: add a Stage of that name, or "
                    f"use one that there is ({nearest(part, index)})"
                )
            found.append(Link(parent, index[part], quantity))
    return tuple(found)


def parents_first(stages: Sequence[Stage], parents: Sequence[Sequence[Link]]) -> tuple[int, ...]:
    """An order in which each stage comes after all that use it, whose intervals it must nest."""
    graph = {part: [link.parent for link in uses] for part, uses in enumerate(parents)}
    try:
        order = tuple(TopologicalSorter(graph).static_order())
    except CycleError as error:
        first, *others = (str(stages[index].name) for index in error.args[1])
        raise ValueError(
            f"{first} goes into itself ({first} uses {', which uses '.join(others)}): take one of "
            "those uses out"
        ) from None
    for part, users in graph.items():
        for parent in users:
            one, other = stages[part], stages[parent]
            check_nested(str(one.name), one.interval, str(other.name), other.interval)
    return order


def checked_customers(network: "Network", customers: object) -> Mapping[str, Customers]:
    """Customers for each end item and no other stage, in the order of the stages."""
    if not isinstance(customers, Mapping):
        raise ValueError("give the customers by end item, as in {'Hinge': Customers(demand)}")
    for name, each in customers.items():
        index = network.index(name)
        if users := [network.names[link.parent] for link in network.parents[index]]:
            raise ValueError(
                f"{name} has customers, but it goes into {few(users)}: give them an end item of "
                f"their own, such as Stage(1, 0, {network.holding_costs[index]:g}, "
                f"name={name + ', sold'!r}, uses={{{name!r}: 1}})"
            )
        if not isinstance(each, Customers):
            raise ValueError(
                f"{name}'s customers, {each!r}, are not Customers: give Customers(demand, ...)"
            )
    ends = [network.names[end] for end in network.ends]
    if idle := [name for name in ends if name not in customers]:
        raise ValueError(
            f"nothing uses {few(idle)}, and no one buys it: give it Customers, or list it in the "
            "uses of the stage that it goes into"
        )
    return FrozenDict((name, customers[name]) for name in ends)


def check_loads(network: "Network") -> None:
    """Refuse a stage that cannot keep up, and warn of one that hardly can."""
    for index, (which, load) in enumerate(zip(network.labels, network.loads, strict=True)):
        most = network.stages[index].largest_run
        if load * (1 + 1e-12) >= 1:
            lots = "" if most == network.stages[index].capacity else " in whole lots"
            raise OverloadError(
                f"{which} cannot keep up: its capacity is {most:g} a run{lots}, and demand needs "
                f"{load * most:.6g} a run on average. Give a capacity above "
                f"{load * most:.6g}{lots}, or shorten its interval",
                index,
            )
        if load > HIGH_LOAD:
            caution(
                f"{which} is loaded to {load:.1%} of its capacity, so it catches up very slowly, "
                "and a small error in mean demand changes the answer greatly: a capacity of "
                f"{load * most / HIGH_LOAD:.4g} would bring the load down to {HIGH_LOAD:.0%}"
            )


def feeds_option(index: int, stage: Stage, names: Sequence[str]) -> dict[str, int]:
    """The checked `feeds` of a line's stage number `index`, as a keyword; none for the default."""
    fed: Any = stage.feeds
    which = label(index, stage.name)
    if stage.uses:
        raise ValueError(
            f"{which} lists the parts that it uses, which a Line does not take: give these stages "
            "to Network, or say what each one feeds"
        )
    if fed is None or (index == 1 and isinstance(fed, Real) and fed == 0):
        return {}
    if index == 1:
        raise ValueError(
            f"{which} feeds {fed!r}, but it makes the finished product and feeds no stage: leave "
            "out feeds, and list every stage after the one that it feeds"
        )
    choices = "1" if index == 2 else f"a number from 1 to {index - 1}"
    if isinstance(fed, Iterable) and not isinstance(fed, str) and len(fed := list(fed)) > 1:
        raise ValueError(
            f"{which} feeds {fed}, but a part that is used in two places is outside the model of "
            "a Line: build a Network, in which each stage says what it uses"
        )
    if isinstance(fed, str) and names.count(fed) == 1:
        fed = names.index(fed) + 1
    if isinstance(fed, bool) or not isinstance(fed, Real) or fed not in range(1, len(names) + 1):
        raise ValueError(f"{which} feeds stage {fed!r}, which does not exist: give {choices}")
    if fed == index:
        raise ValueError(f"{which} feeds itself: give {choices}")
    if float(fed) > index:
        raise ValueError(
            f"{which} feeds stage {fed}, which comes later in the list: list every stage after "
            f"the one that it feeds, or give {choices}"
        )
    return {} if fed == index - 1 else {"feeds": int(float(fed))}
