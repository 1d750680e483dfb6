"""The optimiser and the simulator beside stockpyl 1.0.2, both sides in one run.

stockpyl's optimiser needs NumPy 1, so the first run installs it in benchmarks/.peer. NumPy 1 has
wheels up to Python 3.12.
"""

import json
import os
import subprocess
import venv
from pathlib import Path
from typing import Any

import numpy as np
from scipy import signal, stats
from timing import median_seconds

import serialss as ss

HERE = Path(__file__).resolve().parent
LINES = {
    "Example 6.1": ss.Line((1,) * 3, (0, 1, 2), (7, 4, 2), ss.Normal(5, 1), backorder_cost=37.12),
    "10 stages": ss.Line(
        (1,) * 10, (0, *[1] * 9), range(10, 0, -1), ss.Normal(5, 1), backorder_cost=37.12
    ),
}
PERIODS, REPLICATIONS = 10_000, 100


def peer_python() -> Path:
    home = HERE / ".peer"
    python = home / ("Scripts" if os.name == "nt" else "bin") / "python"
    if not (home / "ready").exists():
        venv.create(home, with_pip=True)
        pip = [python, "-m", "pip", "install", "--quiet"]
        needs = ["numpy<2", "scipy", "networkx", "tabulate", "tqdm", "jsonpickle", "matplotlib"]
        subprocess.run([*pip, *needs], check=True)
        subprocess.run([*pip, "--no-deps", "stockpyl==1.0.2"], check=True)
        (home / "ready").touch()
    return python


def in_their_terms(line: ss.Line) -> dict[str, Any]:
    """The textbooks count one more period in stage 1's lead time."""
    return {
        "lead_times": [line.lead_times[0] + 1, *line.lead_times[1:]],
        "holding_costs": line.holding_costs,
        "echelon_costs": (-np.diff([*line.holding_costs, 0])).tolist(),
        "backorder_cost": line.backorder_cost,
        "mean": line.demand.mean,
        "sd": line.demand.sd,
    }


def reference(line: dict[str, Any]) -> tuple[np.ndarray, float]:
    """The textbook recursion in echelon costs, on a grid of σ/2000. It shares no code with us."""
    step, reach = line["sd"] / 2000, line["mean"] * sum(line["lead_times"]) + 50 * line["sd"]
    x = np.arange(-2 * reach, 2 * reach, step)
    curve = (line["backorder_cost"] + line["holding_costs"][0]) * np.maximum(-x, 0)
    levels = []
    for lead, cost in zip(line["lead_times"], line["echelon_costs"], strict=True):
        spread = line["sd"] * lead**0.5
        demand = lead * line["mean"] + np.arange(-8 * spread, 8 * spread, step)
        chances = stats.norm.pdf(demand, lead * line["mean"], spread)
        curve = signal.fftconvolve(cost * x + curve, chances / chances.sum(), "valid")
        x = x[: len(curve)] + demand[-1]
        best = int(curve.argmin())
        levels.append(x[best])
        curve[best:] = curve[best]
    return np.array(levels), float(curve[-1])


def measure(line: ss.Line, python: Path) -> dict[str, str]:
    terms = in_their_terms(line)
    printed = subprocess.check_output([python, HERE / "peer_side.py", json.dumps(terms)])
    peer = json.loads(printed)
    levels, cost = reference(terms)
    transit = line.demand.mean * np.dot(line.holding_costs[1:], terms["lead_times"][:-1])

    policy = ss.optimize(line)
    seconds = median_seconds(lambda: ss.optimize(line))
    with_cost = median_seconds(lambda: ss.evaluate(line, ss.optimize(line)))
    our_cost = ss.evaluate(line, policy).cost + transit
    errors = [np.abs(levels - found).max() for found in (peer["levels"], policy.levels)]

    def simulate() -> ss.Simulation:
        return ss.simulate(line, policy, periods=PERIODS, replications=REPLICATIONS)

    def draw() -> None:
        np.random.default_rng(0).normal(line.demand.mean, line.demand.sd, (REPLICATIONS, PERIODS))

    running, drawing = median_seconds(simulate), median_seconds(draw)
    rate = PERIODS * REPLICATIONS / running
    return {
        "Optimiser: stockpyl / ours": f"{peer['seconds']:.2f} s / {seconds * 1e3:.2f} ms",
        "Times faster": f"{peer['seconds'] / seconds:,.0f}",
        "Times faster, with `evaluate` too": f"{peer['seconds'] / with_cost:,.0f}",
        "Largest error in a level: stockpyl / ours": "{:.4f} / {:.4f}".format(*errors),
        "Error in the cost: stockpyl / ours": (
            f"{abs(peer['cost'] / cost - 1):.4%} / {abs(our_cost / cost - 1):.4%}"
        ),
        "Simulated cost: stockpyl / ours": f"{peer['run']:.1f} / {simulate().cost + transit:.1f}",
        "Periods a second: stockpyl / ours": f"{peer['rate']:,.0f} / {rate / 1e6:.1f} million",
        "Times as many": f"{rate / peer['rate']:,.0f}",
        "Our run, over the time to draw its demand": f"{running / drawing:.1f}",
    }


def main() -> None:
    python = peer_python()
    columns = [measure(line, python) for line in LINES.values()]
    print("| |", " | ".join(LINES), "|\n|---|---|---|")
    for row in columns[0]:
        print("|", row, "|", " | ".join(column[row] for column in columns), "|")


if __name__ == "__main__":
    main()
