"""How long the search's samples are, and how many it takes.

Lengths are in periods, summed over the lanes, and costs are in `Layout.work`. No clock is read, so
the same question gets the same answer. The figures were tuned on the benchmarks.
"""

import numpy as np

from serialss.methods.search.formulation import Problem
from serialss.methods.simulation.engine import LANES, WORTH_A_THREAD
from serialss.methods.simulation.layout import WIDTH

SHORTAGES = 12
"""The separate shortages of a typical end item that a sample should hold."""
MOST_TAPE = 5e8
"""The bytes that a sample of a descent may record."""
FEWEST_STEPS, FAIR_STEPS, MOST_STEPS = 30, 70, 150
"""A descent overspends up to five times to take a fair number of steps."""
MANY_STAGES, MOST_STEPS_ON_A_PATH = 200, 200
"""Among more stages than this, stock has far to move, and a long path gets more steps."""


class Effort:
    """The sample sizes for a problem. `needed` holds enough shortages; `usual` is affordable."""

    def __init__(self, problem: Problem) -> None:
        self.layout = layout = problem.layout
        self.warm_up = layout.whole_cycles(layout.memory + layout.catching_up)
        self.needed = max(SHORTAGES * np.median(problem.rarities) * layout.memory, 2000)
        self.usual = min(self.needed, max(2e6 / layout.work, 20 * layout.memory))

    def descent(self) -> tuple[int, int, float]:
        """For a thorough descent: the samples in a step, each lane's periods, and the steps."""
        layout, warm_up, stages = self.layout, self.warm_up, len(self.layout.table)
        tape = 20 * WIDTH * (stages + 2 * len(layout.ends))  # Bytes a period.
        if 1.25 * warm_up * tape > MOST_TAPE:
            raise ValueError(
                f"this needs {warm_up:,} periods to settle, which with {stages:,} stages is beyond "
                "the search's limit: give a nearly full stage more capacity, or count time in "
                "longer periods"
            )
        room = 1.2 * layout.budget / (layout.work * WIDTH)
        # A step costs a millisecond whatever its sample, so even a small network gets a fair one.
        # In a large one, each part is seldom the scarce one.
        wanted = max(self.usual * max(stages / 30, 1), 3e5 / layout.work) / WIDTH
        length = max(min(wanted, room / 100 - warm_up), 2 * warm_up)
        samples = 2 if layout.work * length * WIDTH > WORTH_A_THREAD else 1
        length = min(max(length / samples, 1.5 * warm_up), MOST_TAPE / tape - warm_up)
        periods = layout.whole_cycles(length)
        affordable = room / (samples * (warm_up + periods))
        steps = np.clip(affordable, np.clip(5 * affordable, FEWEST_STEPS, FAIR_STEPS), MOST_STEPS)
        if stages > MANY_STAGES:
            steps = max(steps, min(layout.horizon / 2, MOST_STEPS_ON_A_PATH))
        return samples, periods, steps

    def comparison(self, rivals: int, samples: float) -> float:
        """The periods on which to compare some rivals: so many `usual` samples, if affordable."""
        layout = self.layout
        most = layout.budget / (4 * layout.work * max(rivals, WIDTH)) * max(LANES // rivals, 1)
        return min(self.usual * samples, max(most, 10 * layout.memory))

    def final_reading(self) -> tuple[float, float]:
        """The periods from which to read the end items' levels: at first, and at most."""
        layout = self.layout
        if layout.demands is not None:
            return len(layout.demands), len(layout.demands)
        least = LANES * 4 * layout.memory
        most = max(2 * layout.budget / layout.work, 2 * least)
        return np.clip(LANES * max(self.needed, 5000), least, max(most / 4, least)), most
