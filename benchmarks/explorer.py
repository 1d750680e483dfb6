"""How long the explorer takes from a changed control to a new picture and table, in the kernel."""

from itertools import cycle
from typing import Any

from timing import median_seconds

from serialss.presentation.explorer import Explorer


def redraw(control: Any, *values: object) -> float:
    turns = cycle(values)
    return median_seconds(lambda: setattr(control, "value", next(turns)), budget=4)


def main() -> None:
    explorer = Explorer(problem=4)
    times = {
        "a multiplier": redraw(explorer.stages.rows[0].multiplier, 2.0, 2.1),
        "a holding cost": redraw(explorer.stages.rows[1].holding_cost, 0.5, 0.4),
        "a preset": redraw(explorer.preset, 1, 2, 3, 5, 4),
    }
    explorer.goal.value = "fill rate, %"
    times["a fill-rate target"] = redraw(explorer.amount, 98, 99)
    if explorer.message.value:
        raise SystemExit(f"the explorer did not redraw: {explorer.message.value}")
    print("| Change | Redraw |\n|---|---|")
    for change, seconds in times.items():
        print(f"| {change} | {seconds * 1e3:.0f} ms |")


if __name__ == "__main__":
    main()
