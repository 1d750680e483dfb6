"""Many choices of the component safety stocks, priced side by side on the same random numbers."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from serialss.methods.search.formulation import Problem
from serialss.methods.simulation.layout import Layout
from serialss.model import Line
from serialss.model.checks import Seed, whole, whole_seed
from serialss.model.demand import Array
from serialss.model.line import check_line


class Prices(NamedTuple):
    """For each choice: its cost per period, and the levels S_1 … S_N that give it."""

    costs: Array
    levels: Array


def price_stocks(line: Line, stocks: ArrayLike, periods: int = 10_000, seed: Seed = 0) -> Prices:
    """Simulate each row of `stocks`, SS_2 … SS_N, with the SS_1 that suits it best in the sample.

    All rows meet the same demand, yields and delays, so the differences between their costs are
    known better than the costs are. `evaluate` prices a policy to a stated precision.
    """
    from serialss.methods.search.common_numbers import Trial  # It loads Numba.

    check_line(line)
    rows = np.array(stocks, dtype=float, ndmin=2)
    if rows.shape[1:] != (line.stages - 1,) or not len(rows) or not np.isfinite(rows).all():
        raise ValueError(
            f"stocks must be rows of {line.stages - 1} finite numbers: give the safety stock of "
            "each stage but the first"
        )
    if not (line.shortage_cost or line.backorder_cost) or not line.demand.expected:
        raise ValueError(
            "with no demand, or no charge for shortages, there is no best finished stock: give "
            "the line a demand, and a shortage_cost or a backorder_cost"
        )
    periods = whole(periods, "periods", least=1)
    problem = Problem(Layout(line.network))
    own = np.column_stack((np.zeros(len(rows)), rows)) * line.units
    costs, best = Trial(problem, own, [whole_seed(seed)]).extend(periods).scores()
    return Prices(costs, problem.levels(problem.allowed(best, bounded=False)) / line.units)
