"""The one stepping engine: the state of a network in several lanes, which can be moved on."""

import math
import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

import numpy as np

from serialss.methods.simulation.layout import (
    FIELDS,
    IN_PROCESS,
    LAST_END,
    POSITION,
    SERVED,
    STOCK,
    WANTED,
    WIDTH,
    Layout,
)
from serialss.methods.simulation.sample_paths import Draws
from serialss.model.demand import Array

LANES = 32
"""How many replications or policies are usually stepped side by side."""
WORTH_A_THREAD = 2e6
"""The nanoseconds of work below which another thread gains nothing."""
MOST_THREADS = 4
Item = TypeVar("Item")
Result = TypeVar("Result")


class Engine:
    """A network, empty at first, as period `now` opens.

    Attributes:
        state, sums: by field, stage and lane; `layout` names the fields.
        window: for each stage, the first period that `sums` count, and the one after the last.
        sales, trace, tape: records of the periods stepped, kept if they are given `room`. `sales`
            is by end item, kind, period and lane: net stock, slack, and slack before the orders
            that fell due. `trace` is the first lane's state, by period. `tape` is what the backward
            pass needs: the fields ASK to CUT, by period, row of the layout's table, field and lane.
    """

    def __init__(self, layout: Layout, lanes: int, now: int = 0) -> None:
        from serialss.methods.simulation.kernel import advance

        count = len(layout.table)
        self.layout, self.lanes, self.now, self._advance = layout, lanes, now, advance
        self._state = room(FIELDS, count, lanes), room(2, layout.slots, lanes)
        self._sums, self._shifts = room(SERVED + 1, count, lanes), room(1, count, lanes)
        self.state, self.sums = self._state[0][..., :lanes], self._sums[..., :lanes]
        self._state[0][LAST_END] = now
        self.window, self._levels = np.zeros((2, count), np.int64), np.zeros((0, count))
        self.sales, self.trace = np.zeros((0, 0, 0, 0)), np.zeros((0, 0, 0))
        self.tape = np.zeros((0, 0, 0, 0), np.float32)

    def open(self, stock: Array, position: Array, in_process: Array | float = 0.0) -> None:
        """Set the opening state, with the stages last. The work in process will not land."""
        for field, value in (STOCK, stock), (POSITION, position), (IN_PROCESS, in_process):
            self.state[field].T[:] = value

    def fill(self, levels: Array, past: Array) -> None:
        """`open` with stock up to `levels`, in whole lots made before each lane's `past` demand."""
        network, lots = self.layout.network, self.layout.lots
        sold = network.exploded(past) if lots.any() else 0.0
        needed = levels + sold
        for _ in network.stages:  # Each round settles a tier of parts, or more.
            made = np.maximum(needed, levels + sold)
            made = np.where(lots > 0, np.ceil(made / np.maximum(lots, 1e-200) - 1e-9) * lots, made)
            needed = network.behind(made)
            if (needed <= made * (1 + 1e-9)).all():
                break
        self.open(np.maximum(made - needed, 0), made - sold)
        self.state[STOCK, self.layout.ends] -= past.T

    def follow(self, levels: Array, *, by_period: bool = False) -> None:
        """Set the levels for `run`: one row of them, or one for each lane, or for each period."""
        if by_period:
            self._levels = np.array(levels, float)
        else:  # The kernel adds each lane's shift to the period's level.
            self._levels = np.zeros((1, levels.shape[-1]))
            self._shifts[0, :, : self.lanes].T[:] = levels

    def run(self, draws: Draws) -> None:
        """Follow base stock through all of `draws`."""
        self._step(self._levels, self.padded(draws), 0, draws.demands.shape[1])

    def step(self, wanted: Array, draws: Draws, period: int) -> None:
        """One `period` of some `padded` draws, in which each lane and stage asks for `wanted`."""
        self.state[WANTED] = wanted.T
        self._step(self._levels[:0], draws, period, period + 1)  # With no levels, WANTED stands.

    def padded(self, draws: Draws) -> Draws:
        """`draws`, with idle lanes to make up the width that the kernel steps."""
        if not (spare := self._sums.shape[2] - draws.demands.shape[2]):
            return draws
        return Draws(*(np.pad(each, ((0, 0), (0, 0), (0, spare))) for each in draws))

    def _step(self, levels: Array, draws: Draws, first: int, last: int) -> None:
        network = self.layout.table, self.layout.links, levels, self._shifts
        out = self.window, self._sums, self.sales, self.trace, self.tape
        self._advance(self.now, first, last, network, tuple(draws), self._state, out)
        self.now += last - first


def room(*shape: int, dtype: Any = float) -> Any:
    """Zeros, with the last axis rounded up to the kernel's width, aligned as the cache is."""
    shape = (*shape[:-1], -(-shape[-1] // WIDTH) * WIDTH)
    raw = np.zeros(math.prod(shape) + 16, dtype)
    skip = -raw.ctypes.data % 64 // raw.itemsize
    return raw[skip : skip + math.prod(shape)].reshape(shape)


def blocks(layout: Layout, periods: int, lanes: int = LANES) -> list[int]:
    """`periods` in pieces whose random numbers fit the cache."""
    size = min(max(2**19 // (len(layout.ends) * lanes), 32), 2**15 // lanes + 32)
    return [min(size, periods - done) for done in range(0, periods, size)]


def on_cores(
    function: Callable[[Item], Result], items: Sequence[Item], work: float
) -> list[Result]:
    """`function` of each item; in threads if each takes enough `work`, in nanoseconds."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    threads = min(len(items), cores or 1, MOST_THREADS)
    if work < WORTH_A_THREAD or threads < 2:
        return [function(item) for item in items]
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(function, items))
