"""Published figures beside ours. Each chapter shows its own; the report gathers them."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from serialss.presentation.claims import CheckFailed, record
from serialss.presentation.numbers import csv
from serialss.presentation.style import signed

FAILED = "FAILS"


class Check(NamedTuple):
    """One row of the scorecard."""

    figure: str
    published: str
    ours: str
    tolerance: str
    verdict: str


class Scorecard:
    """The checks against one `source`, such as "Table 1"."""

    def __init__(self, source: str) -> None:
        self.source = source
        self.checks: list[Check] = []

    def add(
        self,
        figure: str,
        published: object,
        ours: object,
        tolerance: str,
        *,
        passed: object,
        verdict: str = "matches",
    ) -> None:
        """Record a comparison; `verdict` is what to call it if it `passed`."""
        self.note(figure, published, ours, tolerance, verdict if passed else FAILED)

    def note(
        self, figure: str, published: object, ours: object, tolerance: str, verdict: str
    ) -> None:
        """Record a comparison whose verdict, good or bad, is a finding and stops nothing."""
        self.checks.append(Check(figure, f"{published}", f"{ours}", tolerance, verdict))

    def weigh(
        self,
        figure: str,
        published: ArrayLike,
        ranges: Mapping[str, ArrayLike],
        tolerance: str,
        *,
        decimals: int = 0,
    ) -> None:
        """Note which of several readings allow a published number, or every one of a list.

        `ranges` gives each reading's lowest and highest values, shaped like `published`.
        """

        def shown(*ends: float) -> str:
            return " to ".join(dict.fromkeys(signed(f"{end:.{decimals}f}") for end in ends))

        values, ours, fitting = np.atleast_1d(published), [], []
        for name, ends in ranges.items():
            low, high = np.reshape(ends, (2, len(values)))
            ours.append(f"{name}: {', '.join(map(shown, low, high))}")
            if np.allclose(np.clip(values, low, high), values, rtol=1e-9):
                fitting.append(name)
        if len(fitting) == len(ranges):
            verdict = "consistent"
        else:
            verdict = f"consistent on {' or '.join(fitting)} only" if fitting else "not reproduced"
        self.note(figure, ", ".join(map(shown, values)), "; ".join(ours), tolerance, verdict)

    def show(self, *, folded: bool = True) -> None:
        """Display the checks, and stop the notebook if any failed."""
        frame = pd.DataFrame(self.checks)
        counts = frame.verdict.value_counts(sort=False)
        tally = "; ".join(f"{verdict}: {count}" for verdict, count in counts.items())
        summary = f"Scorecard: {self.source} – {tally}"
        rows = frame.to_html(index=False, border=0, classes="checks left")
        fold = "<details class='card'>" if folded else "<details class='card' open>"
        html = f"{fold}<summary>{summary}</summary>{rows}</details>"
        checks = {self.source: frame.to_dict("records")}
        record(html, summary, table="", csv=csv(frame), checks=checks)
        failure = "{}, {}: published {}, ours {}, tolerance {}"
        if failed := [check for check in self.checks if check.verdict == FAILED]:
            raise CheckFailed("; ".join(failure.format(self.source, *check) for check in failed))
