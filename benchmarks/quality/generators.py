"""Seeded instances, as the JSON that the API takes."""

import random
from collections.abc import Callable
from functools import partial
from itertools import combinations, pairwise
from typing import Any

Document = dict[str, Any]
Generator = Callable[[random.Random], Document]


def _jobs(rng: random.Random, count: int, releases: int = 0) -> list[Document]:
    """Log-normal durations with a median of 15, and weights from 1 to 10."""
    return [
        {
            "id": str(index),
            "duration": max(1, round(rng.lognormvariate(2.7, 0.9))),
            "weight": rng.randint(1, 10),
            "release": rng.randint(0, releases),
        }
        for index in range(count)
    ]


def shared_resources(
    rng: random.Random,
    count: int,
    resources: int,
    needs: tuple[int, int] = (2, 2),
    releases: int = 0,
    **fields: object,
) -> Document:
    jobs = _jobs(rng, count, releases)
    for job in jobs:
        job["resources"] = [f"r{r}" for r in rng.sample(range(resources), rng.randint(*needs))]
    return {"jobs": jobs, **fields}


def batches(rng: random.Random, count: int, hosts: int, groups: int) -> Document:
    """Transfers in groups, each of which is done when its last transfer is."""
    instance = shared_resources(rng, count, hosts, objective="group_completion")
    ids = [job["id"] for job in instance["jobs"]]
    cuts = [0, *sorted(rng.sample(range(1, count), groups - 1)), count]
    instance["groups"] = [
        {"id": f"g{first}", "jobs": ids[first:stop], "weight": rng.randint(1, 10)}
        for first, stop in pairwise(cuts)
    ]
    return instance


def spans(rng: random.Random, count: int, longest: int, **fields: object) -> Document:
    jobs = _jobs(rng, count)
    for job in jobs:
        start = rng.randrange(count)
        job["span"] = {"start": start, "end": start + rng.randint(1, longest)}
    return {"jobs": jobs, **fields}


def graph(rng: random.Random, count: int, pairs: int, unit: bool = False) -> Document:
    jobs = [{"id": str(index)} for index in range(count)] if unit else _jobs(rng, count)
    chosen: set[tuple[int, ...]] = set()
    while len(chosen) < pairs:
        chosen.add(tuple(sorted(rng.sample(range(count), 2))))
    return {"jobs": jobs, "conflicts": [[str(a), str(b)] for a, b in sorted(chosen)]}


def trains(rng: random.Random, count: int) -> Document:
    """Two trains conflict if one would overtake the other: a permutation graph, as bare pairs."""
    arrival = [index + rng.uniform(0, count / 3) for index in range(count)]
    crossing = [(a, b) for a, b in combinations(range(count), 2) if arrival[a] > arrival[b]]
    return {"jobs": _jobs(rng, count), "conflicts": [[str(a), str(b)] for a, b in crossing]}


def shop(rng: random.Random, orders: int, stations: int, routed: bool, objective: str) -> Document:
    """Each order visits each station: in a fixed route (a job shop) or in any (an open shop)."""
    jobs, precedences, groups = [], [], []
    for order in range(orders):
        route = rng.sample(range(stations), stations)
        steps = [f"{order}.{station}" for station in route]
        for step, station in zip(steps, route, strict=True):
            needs = [f"station{station}", *([] if routed else [f"order{order}"])]
            jobs.append({"id": step, "duration": rng.randint(1, 99), "resources": needs})
        precedences += list(pairwise(steps)) if routed else []
        groups.append({"id": f"order{order}", "jobs": steps})
    return {"jobs": jobs, "precedences": precedences, "groups": groups, "objective": objective}


SETS: dict[str, dict[str, Generator]] = {
    "standard": {
        "transfers-10": partial(shared_resources, count=10, resources=4),
        "transfers-25": partial(shared_resources, count=25, resources=8),
        "transfers-400": partial(shared_resources, count=400, resources=30),
        "transfers-4000": partial(shared_resources, count=4000, resources=200),
        "transfers-crowded": partial(shared_resources, count=1500, resources=12),
        "transfers-releases": partial(shared_resources, count=400, resources=30, releases=400),
        "transfers-machines": partial(shared_resources, count=400, resources=30, machines=10),
        "transfers-preemptive": partial(shared_resources, count=200, resources=20, preemptive=True),
        "transfers-groups": partial(batches, count=400, hosts=30, groups=50),
        "processors-300": partial(shared_resources, count=300, resources=40, needs=(1, 4)),
        "path-600": partial(spans, count=600, longest=40),
        "path-preemptive": partial(spans, count=200, longest=30, preemptive=True),
        "trains-150": partial(trains, count=150),
        "graph-sparse": partial(graph, count=150, pairs=900),
        "graph-dense": partial(graph, count=80, pairs=1600),
        "colouring-sparse": partial(graph, count=400, pairs=8000, unit=True),
        "colouring-dense": partial(graph, count=150, pairs=7000, unit=True),
        "open-shop": partial(
            shop, orders=12, stations=12, routed=False, objective="group_completion"
        ),
        "job-shop": partial(
            shop, orders=20, stations=10, routed=True, objective="group_completion"
        ),
        "job-shop-makespan": partial(
            shop, orders=15, stations=15, routed=True, objective="makespan"
        ),
    },
    "scale": {
        "transfers-10000": partial(shared_resources, count=10_000, resources=400),
        "transfers-100000": partial(shared_resources, count=100_000, resources=4000),
        "one-resource-50000": partial(shared_resources, count=50_000, resources=1, needs=(1, 1)),
        "spans-100000": partial(spans, count=100_000, longest=40),
        "long-spans-100000": partial(spans, count=100_000, longest=50_000),
        "pairs-1000000": partial(graph, count=100_000, pairs=1_000_000),
    },
}
