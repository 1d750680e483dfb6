"""A line or a network as plain values, for JSON. Later versions must still read this one."""

import dataclasses
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from serialss.model.customers import Customers
from serialss.model.demand import Demand, Empirical, Gamma, NegativeBinomial, Normal, Poisson
from serialss.model.scipy_demand import SciPyDemand, as_demand
from serialss.model.stage import Stage

VERSION = 1
FAMILIES: dict[str, Any] = {
    "normal": Normal,
    "gamma": Gamma,
    "poisson": Poisson,
    "negative-binomial": NegativeBinomial,
    "empirical": Empirical,
}
_CHARGES = ("shortage_cost", "backorder_cost")


def written_line(stages: Iterable[Stage], customers: Customers) -> dict[str, Any]:
    """The arguments of `Line.from_stages`, as a dict."""
    charges = {key: getattr(customers, key) for key in _CHARGES}
    return _opening("line", stages) | {"demand": _written(customers.demand)} | charges


def read_line(saved: Any) -> tuple[list[Stage], Demand, float, float]:
    """The arguments of `Line.from_stages`, from such a dict."""
    stages = _stages(saved, "line", "demand", _CHARGES)
    shortage, backorder = (saved.get(key, 0.0) for key in _CHARGES)
    return stages, _demand(saved["demand"]), shortage, backorder


def written_network(stages: Iterable[Stage], customers: Mapping[str, Customers]) -> dict[str, Any]:
    """The arguments of `Network`, as a dict."""
    terms = {name: vars(c) | {"demand": _written(c.demand)} for name, c in customers.items()}
    return _opening("network", stages) | {"customers": terms}


def read_network(saved: Any) -> tuple[list[Stage], dict[str, Customers]]:
    """The arguments of `Network`, from such a dict."""
    stages, customers = _stages(saved, "network", "customers"), {}
    if not isinstance(saved["customers"], Mapping):
        raise ValueError("the saved network's customers are not a dict: save it again")
    for name, entry in saved["customers"].items():
        _check_keys(entry, f"the entry for {name}'s customers", ["demand"], _keys(Customers)[1:])
        try:
            customers[name] = Customers(**{**entry, "demand": _demand(entry["demand"])})
        except ValueError as error:
            raise ValueError(f"{name}'s customers: {error}") from None
    return stages, customers


def _opening(kind: str, stages: Iterable[Stage]) -> dict[str, Any]:
    entries = [stage.keywords() for stage in stages]
    for entry in entries:
        for key in entry.keys() & {"delays", "uses"}:
            entry[key] = {str(name): value for name, value in entry[key].items()}
    return {"format": f"serialss {kind}", "version": VERSION, "stages": entries}


def _stages(saved: Any, kind: str, needed: str, optional: Iterable[str] = ()) -> list[Stage]:
    if not isinstance(saved, Mapping) or saved.get("format") != f"serialss {kind}":
        raise ValueError(
            f"this is not a saved {kind}: give the dict that {kind.title()}.to_dict made, or "
            "json.load of it"
            + (" (a saved line opens with Line.from_dict)" if kind != "line" else "")
        )
    if saved.get("version") != VERSION:
        raise ValueError(
            f"the {kind} was saved in format version {saved.get('version')!r}, and this serialss "
            f"reads version {VERSION}: update serialss"
        )
    _check_keys(saved, f"the saved {kind}", ("format", "version", "stages", needed), optional)
    if not isinstance(saved["stages"], list | tuple):
        raise ValueError(f"the saved {kind}'s stages are not a list: save it again")
    return [_stage(index, entry) for index, entry in enumerate(saved["stages"], 1)]


def _check_keys(entry: Any, what: str, needed: Iterable[str], optional: Iterable[str] = ()) -> None:
    if not isinstance(entry, Mapping):
        raise ValueError(f"{what}, {entry!r}, is not a dict: save it again")
    known = [*needed, *optional]
    if missing := [key for key in needed if key not in entry]:
        raise ValueError(f"{what} has no {missing[0]!r}: add it")
    if unknown := [key for key in entry if key not in known]:
        raise ValueError(f"{what} has an unknown key, {unknown[0]!r}: use {', '.join(known)}")


def _stage(index: int, entry: Any) -> Stage:
    _check_keys(entry, f"stage {index}", _keys(Stage)[:3], _keys(Stage)[3:])
    delays = entry.get("delays")
    if isinstance(delays, Mapping):
        delays = {int(late) if str(late).isdecimal() else late: p for late, p in delays.items()}
    try:
        return Stage(**{**entry, "delays": delays})
    except ValueError as error:
        raise ValueError(f"stage {index}: {error}") from None


def _keys(record: Any) -> list[str]:
    return [field.name for field in dataclasses.fields(record) if field.init]


def _written(demand: Demand) -> dict[str, Any]:
    def plain(values: Mapping[str, Any]) -> dict[str, Any]:
        return {key: np.asarray(value).tolist() for key, value in values.items()}

    for name, family in FAMILIES.items():
        if type(demand) is family:
            return {"family": name} | plain({k: getattr(demand, k) for k in _keys(family)})
    if isinstance(demand, SciPyDemand) and type(_scipy(demand.family.name)) is type(demand.family):
        args, keywords = demand.arguments
        given = {"args": np.asarray(args).tolist(), "keywords": plain(keywords)}
        return {"family": "scipy", "name": demand.family.name} | given
    raise ValueError(
        f"the demand, {demand!r}, is of a family that cannot be saved: use one of "
        f"{', '.join(FAMILIES)}, or a named scipy.stats distribution"
    )


def _demand(entry: Any) -> Demand:
    name = str(entry.get("family")) if isinstance(entry, Mapping) else None
    if name in FAMILIES:
        keys = _keys(FAMILIES[name])
        _check_keys(entry, "the saved demand", ("family", *keys))
        return FAMILIES[name](*(entry[key] for key in keys))
    if name != "scipy":
        raise ValueError(f"the saved demand has no known family: use one of {', '.join(FAMILIES)}")
    _check_keys(entry, "the saved demand", ("family", "name", "args", "keywords"))
    try:
        return as_demand(_scipy(entry["name"])(*entry["args"], **entry["keywords"]))
    except TypeError:
        raise ValueError(f"the saved demand, {entry}, is not one that SciPy knows") from None


def _scipy(name: object) -> Any:
    """The distribution of this name in `scipy.stats`, or None. Nothing else there is called."""
    from scipy import stats

    found = getattr(stats, str(name), None)
    return found if isinstance(found, stats.rv_continuous | stats.rv_discrete) else None
