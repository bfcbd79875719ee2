"""Seeded factories: orders that pass through stations, families, and pools of machines."""

import random
from collections import Counter
from itertools import pairwise

from benchmarks.quality.generators import Document
from benchmarks.quality.plants import changeovers


def flow_line(
    rng: random.Random,
    orders: int,
    stations: int,
    *,
    machines: int = 1,
    families: int = 0,
    due: bool = False,
) -> Document:
    """All orders pass the stations in one sequence. A station is a pool of `machines`."""
    routes = [list(range(stations)) for _ in range(orders)]
    return _factory(rng, routes, machines, families, due)


def nearly_a_line(rng: random.Random, orders: int, stations: int) -> Document:
    """A line with due dates, but one order goes backwards and one station has a stop."""
    routes = [list(range(stations)) for _ in range(orders)]
    rng.choice(routes).reverse()
    instance = _factory(rng, routes, machines=1, families=0, due=True)
    start = rng.randint(10, 20) * orders
    rng.choice(instance["resources"])["unavailable"] = [{"start": start, "end": start + 120}]
    return instance


def parallel_families(rng: random.Random, count: int, machines: int, families: int) -> Document:
    """Jobs with due dates on one pool of machines, which are set up for each family."""
    return _factory(rng, [[0]] * count, machines, families, due=True)


def order_shop(rng: random.Random, orders: int, stations: int, families: int) -> Document:
    """Each order has a route of its own through some pools of two machines, and a due date."""
    routes = [rng.sample(range(stations), rng.randint(3, stations)) for _ in range(orders)]
    return _factory(rng, routes, machines=2, families=families, due=True)


def _factory(
    rng: random.Random, routes: list[list[int]], machines: int, families: int, due: bool
) -> Document:
    """An order for each route. The objective is their weighted tardiness, or else completion."""
    names = [f"family{index}" for index in range(families)]
    jobs: list[Document] = []
    groups: list[Document] = []
    load = Counter[int]()
    work = []
    for order, route in enumerate(routes):
        durations = [rng.randint(5, 60) for _ in route]
        load.update(dict(zip(route, durations, strict=True)))
        work.append(sum(durations))
        family = {"family": rng.choice(names)} if names else {}
        steps = [
            {"id": f"{order}.{station}"} | family | _needs(rng, station, machines, duration)
            for station, duration in zip(route, durations, strict=True)
        ]
        jobs += steps
        ids = [step["id"] for step in steps]
        groups.append({"id": f"order{order}", "jobs": ids, "weight": rng.randint(1, 5)})
    if due:
        # Due dates end before the busiest station can, so some orders have to be late.
        latest = int(0.8 * max(load.values()) / machines)
        for group, own_work in zip(groups, work, strict=True):
            group["due"] = own_work + rng.randint(0, latest)
    return {
        "jobs": jobs,
        "groups": groups,
        "precedences": [arc for group in groups for arc in pairwise(group["jobs"])],
        "resources": [
            {"id": _machine(station, index), "setups": changeovers(rng, names, 40)}
            for station in sorted(load)
            for index in range(machines)
        ],
        "objective": "group_tardiness" if due else "group_completion",
    }


def _needs(rng: random.Random, station: int, machines: int, duration: int) -> Document:
    """A job's fields at a station. A machine of a pool is up to a third slower at it."""
    if machines == 1:
        return {"duration": duration, "resources": [_machine(station, 0)]}
    alternatives = [
        {
            "resources": [_machine(station, index)],
            "duration": duration + rng.randint(0, duration // 3),
        }
        for index in range(machines)
    ]
    return {"duration": duration, "alternatives": alternatives}


def _machine(station: int, index: int) -> str:
    return f"station{station}.{index}"
