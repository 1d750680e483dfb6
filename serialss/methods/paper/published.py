"""The figures printed in the paper, to compare with. No solver reads them.

C. A. Yano, "Safety Stocks in Multi-Stage Serial Production Systems", Technical Report 86-14,
University of Michigan, revised November 1987.
"""

from typing import NamedTuple

TABLE_1: dict[tuple[int, int], float | None] = {
    (ratio, interval): probability
    for ratio, row in {
        2: (0.01700, 0.00135, 0.00012, None, None),
        3: (0.06681, 0.01700, 0.00466, 0.00122, 0.00012),
        4: (0.11123, 0.04181, 0.01700, 0.00714, 0.00135),
    }.items()
    for interval, probability in zip((1, 2, 3, 4, 6), row, strict=True)
}
"""The early-shortage probability by (T_(i+1) / T_i, T_i). None is printed as "below 1e-5"."""


class Solution(NamedTuple):
    """An entry of Table 3. The paper does not say what span of time the cost covers."""

    multipliers: tuple[float, float, float]
    cost: float


TABLE_3: dict[int, dict[str, Solution]] = {
    problem: {
        "grid search": Solution(searched, costs[0]),
        "algorithm": Solution((algorithm, 0, 0), costs[1]),
        "finished goods only": Solution((finished, 0, 0), costs[2]),
    }
    for problem, searched, algorithm, finished, costs in [
        (1, (1.43, 1.0, 0), 1.93, 2.13, (2298, 2558, 2536)),
        (2, (1.43, 0.8, 0), 1.93, 2.13, (6365, 6975, 6882)),
        (3, (1.86, 0.6, 0.8), 2.06, 2.26, (8655, 9307, 9242)),
        (4, (1.86, 0.8, 0), 2.06, 2.46, (24502, 27111, 26262)),
        (5, (1.56, 0.8, 0), 1.76, 2.16, (30433, 31751, 31256)),
    ]
}
"""The three solutions of each of Table 2's problems."""
