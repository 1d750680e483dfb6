"""A `Line` or a `Network` as a bill, and the JSON files that they are saved in."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

from serialss.model import Line, Network, Stage

from ..messages import InputError
from ..tables.sources import read_source
from .bill import Bill
from .items import Item, Link


def item_of(stage: Stage, key: str, steps: int = 1, **more: Any) -> Item:
    """The item that a stage stands for, where a period has so many of the stage's `steps`."""
    first = () if stage.first_run is None else ((stage.first_run / steps, "period"),)
    same = ("yield_rate", "yield_sd", "minimum", "batch", "whole_lots")
    given = {name: getattr(stage, name) for name in same}
    given |= {"number": "", "name": stage.name or key, "first": key, "first_run": first}
    given |= {"holding_cost": (stage.holding_cost * steps, None)}
    return Item(
        key,
        **given | more,
        delays=tuple(stage.delays or ()),
        delay_steps=steps,
        interval=((stage.interval / steps, "period"),),
        lead_time=((stage.lead_time / steps, "period"),),
        capacity=(stage.capacity, None) if stage.capacity else None,
    )


def bill_of(model: Line | Network) -> Bill:
    """A model's stages and terms of service, less its demand and its charges."""
    named = isinstance(model, Network)
    network = model if isinstance(model, Network) else model.to_network()
    stages = model.stages if isinstance(model, Network) else model.to_stages()
    items = {
        key: item_of(stage, key, number=key if named else "", name=stage.name or f"Stage {place}")
        for place, (key, stage) in enumerate(zip(network.names, stages, strict=True), 1)
    }
    for key, its in network.customers.items():
        wait = ((float(its.delivery_time), "period"),)
        item = replace(items[key], fill_rate=its.fill_rate, lost_sales=its.lost_sales)
        items[key] = replace(item, delivery_time=wait)
    keys, ends = network.names, list(network.customers)
    links = tuple(Link(keys[it.parent], keys[it.part], it.quantity) for it in network.links)
    aliases = {"number": dict(zip(keys, keys, strict=True))} if named else {}
    if len(ends) > 1:
        return Bill(items, links, dict(zip(ends, ends, strict=True)), aliases=aliases)
    return Bill(items, links, {}, ends[0], (ends[0],) if named else (), aliases=aliases)


def is_saved(source: Any) -> bool:
    """Whether a path or an open file is named as a saved line or network is."""
    name = source if isinstance(source, str | Path) else getattr(source, "name", "")
    return isinstance(name, str | Path) and str(name).lower().endswith(".json")


def read_saved(source: Any, options: list[str]) -> Bill:
    """The bill of a file that holds `Line.to_dict` or `Network.to_dict`."""
    content, name, path = read_source(source)
    if options:
        raise InputError(f"{name} is a saved model, which takes no {options[0]}. Leave it out.")
    try:
        saved = json.loads(content)
        kind = Network if isinstance(saved, dict) and "customers" in saved else Line
        model = kind.from_dict(saved)
    except (json.JSONDecodeError, UnicodeDecodeError, RecursionError):
        raise InputError(f"{name} is not valid JSON. Save the line or network again.") from None
    except ValueError as fault:
        raise InputError(f"{name}: {fault}.") from None
    note = f"Read the stages of the model saved in {name}, and not its demand or charges."
    return replace(bill_of(model), notes=(note,), paths=(path,) if path else ())
