"""A network as the compiled loops read it, with the sizes and times that its simulation needs."""

import math
from functools import cached_property

import numpy as np

from serialss.model import Network
from serialss.model.demand import Array

POSITION, STOCK, IN_PROCESS, WANTED, ASK, NEED, SHARE, SCARCE, CUT, RUN = range(10)
LAST_END, OPEN, DUE, SLACK = range(10, 14)
FIELDS = 14
"""The state, by field, stage and lane. STOCK is net of the backlog. WANTED is a run in whole lots,
and ASK is that cut to the capacity. NEED is what parents ask of a part, and SHARE how much of that
it has. The RUN is a share, CUT, of the ask, which the SCARCE part (or −1) set. LAST_END is when the
latest run ends. An end item has OPEN orders that are not yet due, those that fell DUE in this
period, and the SLACK by which it could have met more; what is overdue, or was lost, is a negative
slack."""

HELD, RUNS, PART_LOTS, EARLY, SHORT, OVERDUE, DEMAND, SERVED = range(8)
"""The sums over the periods, likewise."""

WIDTH = 16
"""The lanes that the compiled loops step as one."""
LONGEST_WARM_UP = 5_000_000
LONGEST_CYCLE = 10_000
"""A schedule that takes longer to repeat is measured in multiples of its longest interval."""
MOST_SLOTS = 2_000_000
"""The limit on the sum of all lead times, delays and delivery times."""

_INTEGERS = (
    "index",  # The stage's place in the network.
    *("interval", "first", "lead", "latest", "whole_lots"),  # `latest` is its longest delay.
    *("parts", "last_part", "users", "last_user"),  # Its two ranges of links.
    *("end", "scrap", "late"),  # Its rows in the demands, yields and delays; or −1.
    *("delivery", "lost"),  # Its customers' terms.
    *("base", "mask", "orders", "order_mask"),  # Its rings of runs and of orders: start, size − 1.
    *("probe", "closing"),  # When in its cycle to look for an early shortage, and for any.
)
_REALS = ("yield_rate", "capacity", "minimum", "batch", "noise")  # `noise` is rounding error.
_STAGE = np.dtype([(name, np.int64) for name in _INTEGERS] + [(name, float) for name in _REALS])
_LINK = np.dtype([("stage", np.int64), ("quantity", float), ("rate", float)])


class Layout:
    """The arrays that describe a network.

    Attributes:
        table: a record for each stage, parents first. Its `index` is its place in the network.
        links: each stage's parts, and then each stage's parents.
        demands: any `paths`, laid end to end, as periods × end items.
        means, sds: of the demand that reaches each stage: the network's own, or that of `paths`.
        lots: the good units of each stage's smallest run.
    """

    def __init__(self, network: Network, paths: Array | None = None) -> None:
        self.network, stages = network, network.stages
        self.ends, self.customers = np.array(network.ends), list(network.customers.values())
        self.demands = None if paths is None else paths.reshape(-1, len(self.ends))
        self.late = [i for i, stage in enumerate(stages) if stage.delays]
        self.scrap = [i for i, stage in enumerate(stages) if stage.yield_sd]
        self.yields = network.column("yield_rate")
        self.lots = network.column("lot") * self.yields
        self.lateness = np.array([len(stage.lateness) - 1 for stage in stages])
        if (sample := self.demands) is None:
            self.means = network.exploded([each.demand.expected for each in self.customers])
            self.sds = network.sds
        else:
            self.means = network.exploded(sample.mean(axis=0))
            self.sds = network.exploded(sample[:: len(sample) // 2000 + 1]).std(axis=0)
        made = network.column("largest_run") * self.yields / network.column("interval")
        self.spare = made - self.means
        """The good units that each stage could make in a period, beyond the mean need."""
        self.cycle = network.cycle
        if self.cycle > LONGEST_CYCLE:
            self.cycle = max(stage.interval for stage in stages)
        self.nominal = network.cumulative(self.means * network.exposures)
        """The levels that hold no safety stock."""
        self._lay_out()

    def _lay_out(self) -> None:
        network, stages = self.network, self.network.stages
        table = np.zeros(len(stages), _STAGE)
        for name in ("interval", "yield_rate", "minimum", "batch", "whole_lots"):
            table[name] = network.column(name)
        table["index"], table["first"] = range(len(stages)), network.offsets
        table["lead"], table["latest"] = network.column("lead_time"), self.lateness
        table["capacity"] = [stage.capacity or math.inf for stage in stages]
        table["noise"] = 1e-10 * (self.nominal + self.means + self.sds + self.lots) + 1e-200
        for name, which in {"late": self.late, "scrap": self.scrap, "end": network.ends}.items():
            table[name] = -1
            table[name][list(which)] = range(len(which))
        table["delivery"][self.ends] = [each.delivery_time for each in self.customers]
        table["lost"][self.ends] = [each.lost_sales for each in self.customers]

        # Runs in process, and orders not yet due, wait in rings whose sizes are powers of two.
        waits = np.append(table["lead"] + self.lateness, table["delivery"])
        if waits.sum() > MOST_SLOTS:
            raise ValueError(
                f"the lead times come to {waits.sum():,} periods, the longest being "
                f"{network.labels[waits.argmax() % len(stages)]}'s, and the simulator's limit is "
                f"{MOST_SLOTS:,}: count time in longer periods"
            )
        sizes = np.array([1 << int(wait).bit_length() for wait in waits])
        self.slots = int(sizes.sum())
        table["base"], table["orders"] = np.split(sizes.cumsum() - sizes, 2)
        table["mask"], table["order_mask"] = np.split(sizes - 1, 2)

        # A batch runs out early if it cannot meet the last withdrawal but one.
        strides = np.array([stages[p].interval if p >= 0 else 1 for p in network.pacers])
        landing = table["first"] + table["lead"] + network.waits
        probe = (landing - 2 * strides) % table["interval"]
        table["probe"] = np.where(table["interval"] > strides, probe, -1)
        table["closing"] = (landing - 1) % table["interval"]

        rates = [(p, i, q, q / self.yields[p]) for p, i, q in network.links]
        parts = [(i, q, a) for _, i, q, a in rates]
        users = [(p, q, a) for p, _, q, a in sorted(rates, key=lambda link: link[1])]
        self.links = np.array(parts + users, _LINK)
        counts = [len(stage.uses or ()) for stage in stages] + [len(p) for p in network.parents]
        table["last_part"], table["last_user"] = np.split(np.cumsum(counts), 2)
        table["parts"], table["users"] = np.split(np.cumsum(counts) - counts, 2)
        self.table = table[list(network.order)]

    @cached_property
    def work(self) -> float:
        """Roughly, the nanoseconds that one lane takes to step through a period."""
        erratic = int((self.sds > self.means)[self.ends].sum())  # Their gammas are slow to draw.
        draws = 30 * len(self.ends) + 40 * (erratic + len(self.scrap)) + 10 * len(self.late)
        return 15 + 3 * len(self.table) + 0.5 * len(self.links) + 0.3 * self.lateness.sum() + draws

    @property
    def budget(self) -> float:
        """The `work` that one part of a long job may take: a second, or more in a large network."""
        return 1e9 * max(len(self.table) / 200, 1) ** 0.9

    @cached_property
    def packs(self) -> Array:
        """For each end item, the pack of which every demand is a multiple; 0 if there is none."""
        if self.demands is not None:
            counts = self.demands.T
            packs = [0 if (c % 1).any() else np.gcd.reduce(c.astype(np.int64)) for c in counts]
            return np.array(packs, dtype=float)
        found = np.zeros(len(self.ends))
        for end, demand in enumerate(each.demand for each in self.customers):
            if not demand.sd:
                found[end] = demand.mean
            elif demand.whole:
                atoms = demand.atoms()
                found[end] = (math.gcd(*map(int, atoms[0])) or 1) if atoms else 1
        return found

    def periods_of(self, quantities: Array) -> Array:
        """How long mean demand takes to use these quantities of each stage; 0 if there is none."""
        return np.divide(quantities, self.means, out=0.0 * quantities, where=self.means > 0)

    @cached_property
    def scrap_sds(self) -> Array:
        """The s.d. of the good output of each stage's usual run."""
        runs = np.maximum(self.means * self.network.column("interval"), self.lots)
        return runs * self.network.column("yield_sd") / self.yields

    @cached_property
    def variances(self) -> Array:
        """Of what a period's demand, and the scrap in making it, take out of each echelon."""
        cycles = np.maximum(self.network.column("interval"), self.periods_of(self.lots))
        own = self.scrap_sds / np.sqrt(cycles)
        return self.sds**2 + own**2 + self.network.behind(self.network.cumulative(own)) ** 2

    @cached_property
    def upstream(self) -> Array:
        """The most periods from raw material to each stage's shelf."""
        network = self.network
        own = network.column("lead_time") + self.lateness + network.waits
        found = own.copy()
        for index in reversed(network.order):
            for link in network.parents[index]:
                found[link.parent] = max(found[link.parent], found[index] + own[link.parent])
        return found

    @cached_property
    def horizon(self) -> int:
        """The periods after which a network with no capacity or lots has forgotten its state."""
        table = self.table
        return int(self.upstream.max() + table["interval"].max() + table["delivery"].max())

    @cached_property
    def catching_up(self) -> float:
        """Roughly, the periods that the tightest capacity takes to work off a backlog."""
        if self.spare.min() <= 0:
            raise ValueError(
                f"{self.network.labels[self.spare.argmin()]} cannot keep up with these demands: "
                "give it more capacity"
            )
        behind = self.variances / self.spare + self.means * self.lateness.max() / 2
        return float((behind / self.spare).max())

    @cached_property
    def memory(self) -> float:
        """Roughly, the periods over which the network forgets its state."""
        return self.horizon + self.catching_up + min(self.periods_of(self.lots).max(), 50)

    def warm_up(self, levels: Array | None = None) -> int:
        """The periods from `nominal` stocks to the steady state, under these or ordinary levels."""
        usual = self.nominal + 4 * np.sqrt(self.variances * self.memory) + self.lots
        missing = usual if levels is None else np.maximum(levels - self.nominal, usual)
        periods = 8 * self.memory - 5 * self.horizon + 1.5 * (missing / self.spare).max()
        if periods > LONGEST_WARM_UP:
            raise ValueError(
                f"this needs about {periods:.1e} periods to settle, and the simulator's limit is "
                f"{LONGEST_WARM_UP:,}: give a nearly full stage more capacity, or count time in "
                "longer periods"
            )
        return self.whole_cycles(max(periods, 100))

    def whole_cycles(self, periods: float) -> int:
        """`periods`, rounded up to whole cycles of the schedule."""
        return max(math.ceil(periods / self.cycle), 1) * self.cycle
