"""Choosing the production intervals, with and without counting the cost of uncertainty."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, pairwise

from serialss.methods.chain import Chain
from serialss.methods.exact.evaluation import performance
from serialss.methods.exact.optimum import optimum
from serialss.methods.exact.resolution import LONGEST, lattice_for
from serialss.methods.scope import require_supported
from serialss.model import Line, Policy
from serialss.model.cautions import caution
from serialss.model.checks import per_stage, whole
from serialss.model.tables import figure, stage_table

MOST_SCHEDULES = 20_000


@dataclass(frozen=True)
class Schedule:
    """A set of intervals with its best policy. Costs are per period.

    Attributes:
        setup_cost: Σ K_i / T_i; every scheduled run pays its setup.
        cycle_stock_cost: the holding cost if demand were constant.
        uncertainty_cost: all that random demand adds: safety stock and shortages.
    """

    intervals: tuple[int, ...]
    policy: Policy
    setup_cost: float
    cycle_stock_cost: float
    uncertainty_cost: float

    @property
    def deterministic_cost(self) -> float:
        """What lot sizing counts: setups and cycle stock."""
        return self.setup_cost + self.cycle_stock_cost

    @property
    def cost(self) -> float:
        """Everything."""
        return self.deterministic_cost + self.uncertainty_cost


@dataclass(frozen=True)
class CycleChoice:
    """The `best` schedule, the deterministic `power_of_two` one, and all `candidates` by cost."""

    best: Schedule
    power_of_two: Schedule
    candidates: tuple[Schedule, ...]

    def _repr_html_(self) -> str:
        rows = {"best": self.best, "power of two": self.power_of_two}
        table = {f"{name}, costing {figure(s.cost)}": s.intervals for name, s in rows.items()}
        return stage_table(f"Intervals, from {len(self.candidates)} schedules", table)


def choose_cycles(
    line: Line, setup_costs: Iterable[float], *, max_interval: int | None = None
) -> CycleChoice:
    """The nested intervals of least setup, holding and shortage cost, by solving each exactly.

    The line's own intervals are ignored. Every nested schedule with T_N ≤ `max_interval` is tried;
    the default is twice the longest interval of the power-of-two schedule, and at least 8.
    """
    require_supported(line, "choose_cycles")
    setups = per_stage(setup_costs, "setup cost", line.labels)
    limit = LONGEST if max_interval is None else whole(max_interval, "max_interval", least=1)
    classic = _power_of_two(line, setups, limit)
    if max_interval is None:
        limit = max(2 * classic[-1], 8)
    options = list(islice(_nested(line.stages, 1, limit), MOST_SCHEDULES + 1))
    if len(options) > MOST_SCHEDULES or limit > LONGEST:
        raise ValueError(
            f"intervals up to {limit} give too many nested schedules of {line.stages} stage(s) "
            f"(the limit is {MOST_SCHEDULES:,}): give a smaller max_interval, or count time in "
            "longer periods"
        )
    lattice = lattice_for(Chain.of(line.replace(intervals=[limit] * line.stages)))
    solved = {}
    for intervals in options:
        trial = line.replace(intervals=intervals)
        policy = optimum(chain := Chain.of(trial), lattice)
        stock = cycle_stock_cost(trial)
        extra = performance(chain, lattice, policy.levels).cost - stock
        solved[intervals] = Schedule(intervals, policy, _setups(setups, intervals), stock, extra)
    ranked = tuple(sorted(solved.values(), key=lambda schedule: schedule.cost))
    if max_interval is None and ranked[0].intervals[-1] == limit:
        caution(
            f"the best schedule has the longest interval tried, {limit}, so a longer one may be "
            "better still: give a larger max_interval, or check that shortages cost enough"
        )
    return CycleChoice(ranked[0], solved[classic], ranked)


def cycle_stock_cost(line: Line) -> float:
    """Holding cost per period under constant demand: μ/2 × Σ h_i (T_i − T_(i−1)), with T_0 = 1."""
    require_supported(line, "cycle_stock_cost")
    waits = zip(line.holding_costs, pairwise((1, *line.intervals)), strict=True)
    return line.demand.expected / 2 * sum(h * (after - before) for h, (before, after) in waits)


def _setups(setups: Sequence[float], intervals: Sequence[int]) -> float:
    return sum(setup / interval for setup, interval in zip(setups, intervals, strict=True))


def _power_of_two(line: Line, setups: Sequence[float], limit: int) -> tuple[int, ...]:
    """The nested powers of two of least deterministic cost, which is a sum over the stages."""
    powers = [2**exponent for exponent in range(int(math.log2(limit)) + 1)]
    best: list[tuple[float, tuple[int, ...]]] = [(0.0, ())] * len(powers)
    for setup, (own, supplier) in zip(setups, pairwise((*line.holding_costs, 0.0)), strict=True):
        rate = line.demand.expected / 2 * (own - supplier)
        downstream = [min(best[: i + 1]) for i in range(len(powers))]
        best = [
            (cost + setup / interval + rate * interval, (*intervals, interval))
            for (cost, intervals), interval in zip(downstream, powers, strict=True)
        ]
    return min(best)[1]


def _nested(stages: int, base: int, limit: int) -> Iterator[tuple[int, ...]]:
    for interval in range(base, limit + 1, base):
        for rest in _nested(stages - 1, interval, limit) if stages > 1 else [()]:
            yield (interval, *rest)
