"""Seeded instances, as the JSON that the API takes."""

import random
from collections.abc import Callable
from itertools import combinations, pairwise
from typing import Any

Document = dict[str, Any]
Generator = Callable[[random.Random], Document]


def _jobs(rng: random.Random, count: int, releases: int = 0, unit: bool = False) -> list[Document]:
    """Log-normal durations with a median of 15, and weights from 1 to 10."""
    if unit:
        return [{"id": str(index)} for index in range(count)]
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


def spans(
    rng: random.Random, count: int, longest: int, unit: bool = False, **fields: object
) -> Document:
    jobs = _jobs(rng, count, unit=unit)
    for job in jobs:
        start = rng.randrange(count)
        job["span"] = {"start": start, "end": start + rng.randint(1, longest)}
    return {"jobs": jobs, **fields}


def graph(rng: random.Random, count: int, pairs: int, unit: bool = False) -> Document:
    jobs = _jobs(rng, count, unit=unit)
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


def chains(rng: random.Random, count: int, hosts: int, length: int) -> Document:
    """Transfers in chains of precedences."""
    arcs = [[str(job - 1), str(job)] for job in range(count) if job % length]
    return shared_resources(rng, count, hosts, precedences=arcs)


def tree(rng: random.Random, count: int, unit: bool) -> Document:
    return _on_edges(rng, count, {(rng.randrange(job), job) for job in range(1, count)}, unit)


def bipartite(rng: random.Random, count: int, unit: bool) -> Document:
    """With a mean degree of about 4."""
    half = count // 2
    edges = {(rng.randrange(half), rng.randrange(half, count)) for _ in range(2 * count)}
    return _on_edges(rng, count, edges, unit)


def planar(rng: random.Random, count: int, unit: bool) -> Document:
    """A grid with a diagonal in half of its squares."""
    side = round(count**0.5)
    edges = {(job, job + side) for job in range(count - side)}
    edges |= {(job, job + 1) for job in range(count - 1) if (job + 1) % side}
    for job in range(count - side - 1):
        if (job + 1) % side and rng.random() < 0.5:
            edges.add(rng.choice([(job, job + side + 1), (job + 1, job + side)]))
    return _on_edges(rng, count, edges, unit)


def _on_edges(rng: random.Random, count: int, edges: set[tuple[int, int]], unit: bool) -> Document:
    conflicts = [[str(a), str(b)] for a, b in sorted(edges)]
    return {"jobs": _jobs(rng, count, unit=unit), "conflicts": conflicts}
