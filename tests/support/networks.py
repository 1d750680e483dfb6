"""Random networks, and a plain simulator for them that shares no code with the package's."""

import math

import numpy as np

import serialss as ss
from serialss.methods.simulation.layout import Layout
from serialss.methods.simulation.sample_paths import Streams
from tests.support.factory import LATE

HINGE = ss.Line((1, 2, 2), (1, 1, 1), (1, 0.4, 0.24), ss.Gamma(200, 30), 36)


def works(**gate):
    """Two hinges that share leaves and pins."""
    return ss.Network(
        [
            ss.Stage(1, 1, 1.0, name="Door hinge", uses={"Leaf": 2, "Pin": 1}),
            ss.Stage(2, 2, 2.0, name="Gate hinge", uses={"Leaf": 4, "Pin": 1}),
            ss.Stage(2, 1, 0.2, name="Leaf", uses={"Casting": 1}, yield_rate=0.9),
            ss.Stage(4, 2, 0.1, name="Casting"),
            ss.Stage(4, 3, 0.05, name="Pin", batch=500),
        ],
        {
            "Door hinge": ss.Customers(ss.Gamma(200, 30), shortage_cost=36),
            "Gate hinge": ss.Customers(
                ss.Gamma(40, 30), **(gate or {"shortage_cost": 60, "delivery_time": 1})
            ),
        },
    )


def random_network(rng, most=6, *, options=True, lots=True, smooth=False):
    """A network that can keep up, with its stages in no particular order."""
    count = int(rng.integers(2, most + 1))
    ends = int(rng.integers(1, min(count - 1, 3) + 1))
    uses, keywords, customers, needs = [{} for _ in range(count)], [], {}, []
    for i in range(count):
        parents = [] if i < ends else rng.choice(i, min(rng.integers(1, 3), i), replace=False)
        for p in parents:
            uses[p][f"S{i}"] = float(rng.choice([1, 1, 2, 0.5]))
        stride = math.lcm(*(keywords[p]["interval"] for p in parents))
        given = {"interval": stride * int(rng.choice([1, 1, 2] if stride < 4 else [1]))}
        given["lead_time"] = int(rng.integers(0, 4))
        if i < ends:
            families = (
                ss.Gamma(100, 25),
                ss.Gamma(40, 30),
                ss.Poisson(6),
                ss.Empirical([0, 0, 4, 9]),
            )
            terms = [
                {"shortage_cost": 30},
                {"backorder_cost": 12, "delivery_time": int(rng.integers(3))},
                {"shortage_cost": 40, "backorder_cost": 2, "delivery_time": int(rng.integers(3))},
                {"shortage_cost": 20, "lost_sales": True},
            ][rng.integers(4)]
            customers[f"S{i}"] = ss.Customers(families[rng.integers(2 if smooth else 4)], **terms)
        need = sum(uses[p][f"S{i}"] * needs[p] for p in parents) or customers[f"S{i}"].demand.mean
        if options and rng.random() < 0.3:
            given |= {"yield_rate": rng.uniform(0.7, 0.95), "yield_sd": rng.choice([0, 0.05, 0.12])}
        needs.append(need / given.get("yield_rate", 1))
        run = needs[-1] * given["interval"]
        if options and rng.random() < 0.25:
            given["delays"] = [LATE, {0: 0.6, 1: 0.4}, {0: 0.8, 4: 0.2}][rng.integers(3)]
        if options and rng.random() < 0.2:
            given["first_run"] = int(rng.integers(4))
        for name in ("minimum", "batch") if options and lots else ():
            if rng.random() < 0.2:
                given[name] = math.ceil(run * rng.uniform(0.5, 3))
                given["whole_lots"] = bool(rng.random() < 0.5)
        if options and rng.random() < 0.25:
            lots_too = given.get("minimum", 0) + given.get("batch", 0)
            given["capacity"] = math.ceil(run / rng.uniform(0.6, 0.9)) + lots_too
        keywords.append(given)
    costs = [0.0] * count
    for i in reversed(range(count)):
        parts = sum(q * costs[int(name[1:])] for name, q in uses[i].items())
        costs[i] = parts + rng.uniform(0.05, 0.4)
    stages = [
        ss.Stage(holding_cost=costs[i], name=f"S{i}", uses=uses[i], **keywords[i])
        for i in rng.permutation(count)
    ]
    return ss.Network(stages, customers)


def luck_of(network, seed, periods):
    """The good share and the delay that `flows` gives a run, as functions of stage and period."""
    layout = Layout(network)
    streams = Streams(layout, [int(np.random.default_rng(seed).integers(2**63))], 1)
    _, good, delays = streams.draw(0, np.zeros((1, periods, 1)))
    return (
        lambda i, t: good[layout.scrap.index(i), t, 0] if i in layout.scrap else layout.yields[i],
        lambda i, t: delays[layout.late.index(i), t, 0] if i in layout.late else 0,
    )


def plain_network_run(network, levels, demands, good_share, periods_late):
    """A dict for each period, from empty. Every run and every order is kept in a list."""
    stages = {stage.name: stage for stage in network.stages}
    index = {name: i for i, name in enumerate(stages)}
    parents = {n: {p: s.uses[n] for p, s in stages.items() if n in (s.uses or ())} for n in stages}
    ends = [name for name in stages if not parents[name]]
    shelf, runs, orders = dict.fromkeys(stages, 0.0), {n: [] for n in stages}, {n: [] for n in ends}

    def first(name):
        if stages[name].first_run is not None or not parents[name]:
            return stages[name].first_run or 0
        return first(max(parents[name], key=lambda p: stages[p].interval)) - stages[name].lead_time

    def position(name):
        own = shelf[name] + stages[name].yield_rate * sum(size for _, size, _ in runs[name])
        own -= sum(units for _, units in orders.get(name, ()))
        return own + sum(q / stages[p].yield_rate * position(p) for p, q in parents[name].items())

    def ask(name, t):
        stage = stages[name]
        gap = (levels[index[name]] - position(name)) / stage.yield_rate
        if (t - first(name)) % stage.interval or gap < 1e-7:
            return 0
        gap = max(gap, stage.minimum)
        gap = stage.batch * math.ceil(gap / stage.batch - 1e-9) if stage.batch else gap
        return min(gap, stage.capacity or math.inf)

    def work(name, t, asks, shares, started):
        if name in shares:
            return
        stage, parts = stages[name], stages[name].uses or {}
        for part in parts:
            work(part, t, asks, shares, started)
        size = asks[name] * min((shares[part] for part in parts), default=1)
        if stage.whole_lots:
            size = stage.batch * math.floor(size / stage.batch + 1e-9) if stage.batch else size
            size *= size >= stage.minimum - 1e-7
        started[index[name]] = size
        for part, quantity in parts.items():
            shelf[part] -= quantity * size
        if size > 1e-7:
            end = t + stage.lead_time + periods_late(index[name], t)
            end = max([end, *(earlier for earlier, _, _ in runs[name])])
            runs[name].append((end, size, size * good_share(index[name], t)))
        shelf[name] += sum(good for end, _, good in runs[name] if end == t)
        runs[name] = [run for run in runs[name] if run[0] > t]
        need = sum(q * asks[p] for p, q in parents[name].items())
        shares[name] = min(1, max(shelf[name], 0) / need) if need else 1

    rows = []
    for t, demand in enumerate(demands):
        asks, shares, started = {name: ask(name, t) for name in stages}, {}, [0.0] * len(stages)
        for name in ends:
            work(name, t, asks, shares, started)
        short, overdue = [], []
        for name, units in zip(ends, demand, strict=True):
            terms = network.customers[name]
            orders[name].append([t + terms.delivery_time, units])
            for order in orders[name]:
                shipped = min(order[1], shelf[name])
                order[1], shelf[name] = order[1] - shipped, shelf[name] - shipped
            short.append(sum(left for due, left in orders[name] if due == t))
            orders[name] = [order for order in orders[name] if order[1] and not terms.lost_sales]
            overdue.append(sum(left for due, left in orders[name] if due <= t))
        rows.append(
            {
                "started": started,
                "in_process": [sum(size for _, size, _ in each) for each in runs.values()],
                "on_hand": list(shelf.values()),
                "short": short,
                "backlog": overdue,
            }
        )
    return rows
