"""Argument checks whose messages name the value at fault and how to mend it."""

import math
from collections.abc import Iterable, Mapping, Sequence, Set
from decimal import Decimal
from numbers import Real
from typing import Any, NoReturn

import numpy as np

Seed = int | np.random.Generator | None


class OverloadError(ValueError):
    """The stage at index `stage` has too little capacity for mean demand."""

    def __init__(self, message: str, stage: int = 0) -> None:
        super().__init__(message)
        self.stage = stage


class FrozenDict(dict[Any, Any]):
    """A dict that cannot change, so that a frozen record can hold it and still be hashed."""

    def _refuse(self, *_: Any, **__: Any) -> NoReturn:
        raise TypeError("this cannot be changed: make a copy with the change")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenDict, (dict(self),)


def number(value: Any, what: str, *, signed: bool = False) -> float:
    """Return `value` as a finite float, which must not be negative unless `signed`."""
    plain = type(value) in (float, int)  # These are much the quickest to tell.
    if not plain and (isinstance(value, bool) or not isinstance(value, Real | Decimal)):
        raise ValueError(f"{what}, {value!r}, is not a number: give one such as 1 or 2.5")
    result = float(value)
    if not math.isfinite(result):
        raise ValueError(f"{what}, {result}, is not finite: give an ordinary number")
    if result < 0 and not signed:
        raise ValueError(f"{what}, {result:g}, is negative: give 0 or more")
    return result


def whole(value: Any, what: str, *, least: int = 0) -> int:
    """Return `value` as a whole number of at least `least`."""
    result = number(value, what, signed=True)
    if result < least:
        raise ValueError(f"{what}, {result:g}, is below {least}: give {least} or more")
    if not result.is_integer():
        below, above = math.floor(result), math.ceil(result)
        raise ValueError(f"{what}, {result}, is not a whole number: try {below} or {above}")
    return int(value)


def flag(value: Any, what: str) -> bool:
    """Return `value` as True or False."""
    if value not in (True, False):
        raise ValueError(f"{what}, {value!r}, is not True or False: give one of those")
    return bool(value)


def target(value: Any, what: str = "fill_rate") -> float:
    """Return `value` as a share above 0 and at most 1."""
    share = number(value, what)
    if not 0 < share <= 1:
        raise ValueError(
            f"{what}, {share:g}, is not above 0 and at most 1: give a share, such as 0.98"
        )
    return share


def label(index: int, name: str | None) -> str:
    """What a message calls stage number `index` of a line."""
    return f"stage {index}" + ("" if name in (None, f"Stage {index}") else f" ({name})")


def few(names: Iterable[str], most: int = 4) -> str:
    """The first of these names, and how many more there are."""
    found = list(names)
    if len(found) > most:
        found[most - 1 :] = [f"and {len(found) - most + 1:,} more"]
    return ", ".join(found)


def check_nested(part: str, interval: int, parent: str, stride: int, hint: str = "") -> None:
    """Refuse a part's `interval` that is no multiple of its parent's."""
    if interval % stride:
        below = max(interval // stride, 1) * stride
        raise ValueError(
            f"{part}'s interval, {interval}, is not a multiple of {parent}'s, {stride}: "
            f"try {below} or {below + stride}{hint}"
        )


def generator(seed: Seed) -> np.random.Generator:
    """Random numbers from a whole number, from a generator that is in use, or unseeded for None."""
    given = seed is None or isinstance(seed, np.random.Generator | np.random.SeedSequence)
    return np.random.default_rng(seed if given else whole(seed, "seed"))


def whole_seed(seed: Seed) -> int:
    """A whole number drawn from `seed`, from which several streams can start again and again."""
    return int(generator(seed).integers(2**63))


def listed(values: Any, what: str, *, stages: int | None = None) -> tuple[Any, ...]:
    """Return `values` as a tuple, of one entry a stage if `stages` is given."""
    unordered = isinstance(values, str | bytes | Mapping | Set)
    if unordered or not isinstance(values, Iterable) or getattr(values, "ndim", 1) == 0:
        raise ValueError(f"{what}, {values!r}, is not a list: give one, such as (1, 2) or (1,)")
    result = tuple(values)
    if stages is not None and len(result) != stages:
        fault = f"there is no stage {stages + 1}"
        if len(result) < stages:
            fault = f"stage {len(result) + 1} has none"
        raise ValueError(
            f"{what} has length {len(result)} but the line has {stages} stage(s), so {fault}: "
            "give one value for each stage, in the order of the stages"
        )
    return result


def per_stage(
    values: Any, noun: str, labels: Sequence[str], *, signed: bool = False
) -> tuple[float, ...]:
    """Return a finite `noun` for each of the stages that have these `labels`."""
    given = listed(values, f"{noun.replace(' ', '_')}s", stages=len(labels))
    pairs = zip(labels, given, strict=True)
    return tuple(number(value, f"{stage}'s {noun}", signed=signed) for stage, value in pairs)
