"""The one model: any bill of materials, in each stage's own units."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from serialss.model import storage, structure
from serialss.model.checks import few
from serialss.model.customers import Customers
from serialss.model.demand import Array
from serialss.model.stage import Stage
from serialss.model.structure import Link, checked_stages
from serialss.model.tables import stage_rows, stage_table


@dataclass(frozen=True, init=False, repr=False)
class Network:
    """Stages that use one another's output, and the customers of those that go into nothing.

    The stages may come in any order, and every result keeps it. Each has a name, and lists what it
    `uses`. A part that is also sold needs an end item of its own, `Stage(1, 0, h, uses={part: 1})`.

    Attributes:
        stages: as they were given.
        customers: by the name of each end item, in the order of the stages.

    Args:
        labels: what messages call the stages, if not their names.
    """

    stages: tuple[Stage, ...]
    customers: Mapping[str, Customers]

    def __init__(
        self,
        stages: Iterable[Stage],
        customers: Mapping[str, Customers],
        *,
        labels: Sequence[str] | None = None,
    ) -> None:
        vars(self).update(stages=checked_stages(stages), _labels=labels)
        _ = self.order  # It finds unknown parts, loops, and intervals that do not nest.
        vars(self).update(customers=structure.checked_customers(self, customers))
        structure.check_loads(self)

    def with_stage(self, stage: str, **changes: Any) -> "Network":
        """A copy with one stage changed, such as `works.with_stage("Pin", batch=500)`."""
        stages, index = list(self.stages), self.index(stage)
        stages[index] = stages[index].replace(**changes)
        return Network(stages, self.customers)

    def with_customers(self, name: str | None = None, **changes: Any) -> "Network":
        """A copy with one end item's customers changed, or by default those of all."""
        if name is not None and name not in self.customers:
            raise ValueError(
                f"there is no end item {name}: try {structure.nearest(name, self.customers)}"
            )
        changed = {
            end: each.replace(**changes) if name in (None, end) else each
            for end, each in self.customers.items()
        }
        return Network(self.stages, changed)

    def without_options(self) -> "Network":
        """The same structure with no capacity, scrap, delay, lot size or `first_run`."""
        plain = [
            Stage(s.interval, s.lead_time, s.holding_cost, name=s.name, uses=s.uses)
            for s in self.stages
        ]
        return Network(plain, self.customers)

    @property
    def has_options(self) -> bool:
        """Whether any stage has a capacity, scrap, delays, a lot size or a calendar of its own."""
        return any(stage.options for stage in self.stages)

    def to_dict(self) -> dict[str, Any]:
        """All of the network, as plain values for `json.dump`, with the format's version."""
        return storage.written_network(self.stages, self.customers)

    @staticmethod
    def from_dict(saved: Mapping[str, Any]) -> "Network":
        """The network that `to_dict` described."""
        return Network(*storage.read_network(saved))

    @cached_property
    def _indices(self) -> dict[str, int]:
        return structure.indices(self.stages)

    def index(self, name: str) -> int:
        """Where the stage of this name stands in every result."""
        if name not in self._indices:
            raise ValueError(f"there is no stage {name}: try {structure.nearest(name, self.names)}")
        return self._indices[name]

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(self._indices)

    @property
    def holding_costs(self) -> tuple[float, ...]:
        return tuple(stage.holding_cost for stage in self.stages)

    @property
    def units(self) -> Array:
        """Each stage's own units in one of a policy's: 1, though a `Line`'s may be more."""
        return np.ones(len(self.stages))

    @property
    def labels(self) -> tuple[str, ...]:
        """What messages call the stages."""
        return tuple(vars(self)["_labels"] or self.names)

    @cached_property
    def links(self) -> tuple[Link, ...]:
        """Every use of a part, in the order of the parents."""
        return structure.links(self.stages, self._indices)

    @cached_property
    def parents(self) -> tuple[tuple[Link, ...], ...]:
        """For each stage, the links to those that use it."""
        found: list[list[Link]] = [[] for _ in self.stages]
        for link in self.links:
            found[link.part].append(link)
        return tuple(map(tuple, found))

    @cached_property
    def order(self) -> tuple[int, ...]:
        """The stages' indices, each after all that use it."""
        return structure.parents_first(self.stages, self.parents)

    @cached_property
    def ends(self) -> tuple[int, ...]:
        """The indices of the end items."""
        return tuple(index for index, users in enumerate(self.parents) if not users)

    @cached_property
    def _rates(self) -> Any:
        """a_ip, as a sparse matrix: the units of part i behind one good unit of parent p."""
        from scipy.sparse import csr_array

        parent, part, quantity = np.array(self.links).reshape(-1, 3).T
        parent, part = parent.astype(int), part.astype(int)
        rates = quantity / self.column("yield_rate")[parent]
        return csr_array((rates, (part, parent)), shape=(len(self.stages),) * 2)

    def column(self, attribute: str) -> Array:
        """One attribute of every stage, such as "holding_cost"; 0 where it is None."""
        return np.array([getattr(stage, attribute) or 0 for stage in self.stages], dtype=float)

    def behind(self, values: ArrayLike) -> Array:
        """Σ_p a_ip values_p: the parts behind these amounts of their parents. Stages are last."""
        given = np.asarray(values, dtype=float)
        return (self._rates @ given.reshape(-1, len(self.stages)).T).T.reshape(given.shape)

    def cumulative(self, values: ArrayLike) -> Array:
        """Each stage's value plus all that stands `behind` those downstream, as a level is."""
        sums = step = np.array(values, dtype=float)
        while (step := self.behind(step)).any():
            sums = sums + step
        return sums

    def increments(self, values: ArrayLike) -> Array:
        """The inverse of `cumulative`."""
        return np.asarray(values, dtype=float) - self.behind(values)

    @cached_property
    def usage(self) -> Array:
        """By end item and stage: the good units of that stage behind one of that end item."""
        ones = np.zeros((len(self.ends), len(self.stages)))
        ones[range(len(self.ends)), self.ends] = 1
        return self.cumulative(ones)

    def exploded(self, quantities: ArrayLike) -> Array:
        """The good units of each stage behind these quantities of the end items, which are last."""
        given = np.asarray(quantities, dtype=float)
        own = np.zeros((*given.shape[:-1], len(self.stages)))
        own[..., self.ends] = given
        return self.cumulative(own)

    @cached_property
    def means(self) -> Array:
        """μ_i: the mean need for each stage's good units in a period."""
        return self.exploded([each.demand.mean for each in self.customers.values()])

    @cached_property
    def sds(self) -> Array:
        """σ_i: the s.d. of that need, if the end items' demands are independent."""
        sds = np.array([each.demand.sd for each in self.customers.values()])
        return np.sqrt(((self.usage * sds[:, None]) ** 2).sum(axis=0))

    @cached_property
    def covers(self) -> Array:
        """What a level holds beyond its parents' and its safety stock: Σ_p a_ip n_ip μ_p."""
        intervals, leads = self.column("interval"), self.column("lead_time")
        held = (intervals + leads) * self.means - self.behind(intervals * self.means)
        return np.where(held > 1e-12 * self.means, held, 0.0)

    @cached_property
    def exposures(self) -> tuple[float, ...]:
        """n_i = T_i + L_i − T_p, averaged over the parents by what they use."""
        strides = np.array([self.stages[p].interval if p >= 0 else 0 for p in self.pacers])
        idle = self.column("interval") + self.column("lead_time") - strides
        found = np.divide(self.covers, self.means, out=idle, where=self.means > 0)
        return tuple(found.round(12).tolist())

    @cached_property
    def spreads(self) -> tuple[float, ...]:
        """σ_i √n_i, in which multipliers count."""
        return tuple((self.sds * np.sqrt(self.exposures)).tolist())

    @cached_property
    def loads(self) -> tuple[float, ...]:
        """The share of each stage's capacity that mean demand takes; 0 where there is none."""
        if all(stage.capacity is None for stage in self.stages):
            return (0.0,) * len(self.stages)
        good = self.exploded([each.demand.expected for each in self.customers.values()])
        needs = good * self.column("interval") / self.column("yield_rate")
        return tuple((needs / np.maximum(self.column("largest_run"), 1e-200)).tolist())

    @property
    def cycle(self) -> int:
        """The periods after which the whole schedule repeats."""
        return math.lcm(*(stage.interval for stage in self.stages))

    @cached_property
    def pacers(self) -> list[int]:
        """For each stage, the parent that runs least often; −1 for an end item."""
        return [
            max((link.parent for link in users), key=lambda p: self.stages[p].interval, default=-1)
            for users in self.parents
        ]

    @cached_property
    def offsets(self) -> tuple[int, ...]:
        """The first period in which each stage runs.

        Unless `first_run` says otherwise, an end item runs in period 0, and a part's batch lands
        just as a run starts at the parent with the longest interval.
        """
        firsts = [0] * len(self.stages)
        for i in self.order:
            stage, p = self.stages[i], self.pacers[i]
            usual = firsts[p] - stage.lead_time if p >= 0 else 0
            firsts[i] = usual if stage.first_run is None else stage.first_run
        return tuple(first % s.interval for first, s in zip(firsts, self.stages, strict=True))

    @cached_property
    def waits(self) -> tuple[int, ...]:
        """The periods for which each stage's batch lies before that parent's next run."""
        return tuple(
            (self.offsets[p] - first - stage.lead_time) % self.stages[p].interval if p >= 0 else 0
            for stage, first, p in zip(self.stages, self.offsets, self.pacers, strict=True)
        )

    def calendar(self) -> dict[str, str]:
        """When each stage runs, in words. The best levels depend on it."""
        found = dict.fromkeys(self.names, "every period")
        for name, stage, first in zip(self.names, self.stages, self.offsets, strict=True):
            if stage.interval > 1:
                found[name] = f"every {stage.interval} periods, from period {first}"
        return found

    def __repr__(self) -> str:
        return f"Network({list(self.stages)}, {self.customers})"

    def _repr_html_(self) -> str:
        caption = few((f"{name}: {each!r}" for name, each in self.customers.items()), 6)
        uses = [
            few(f"{q:g} × {part}" for part, q in (stage.uses or {}).items()) or "–"
            for stage in self.stages
        ]
        rows = stage_rows(self.stages, self.offsets, self.loads)
        return stage_table(caption, {"uses": uses, **rows}, self.names)
