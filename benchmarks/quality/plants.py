"""Seeded instances with the rules of a plant."""

import random
from itertools import permutations

from benchmarks.quality.generators import Document, shared_resources, shop


def ports(rng: random.Random, count: int, hosts: int, due: int = 0) -> Document:
    """Transfers between hosts with one to four ports, perhaps each due by some time up to `due`."""
    instance = shared_resources(
        rng, count, hosts, objective="job_tardiness" if due else "job_completion"
    )
    instance["resources"] = [{"id": f"r{r}", "capacity": rng.randint(1, 4)} for r in range(hosts)]
    for job in instance["jobs"] if due else ():
        job["due"] = rng.randint(0, due)
    return instance


def project(rng: random.Random, count: int) -> Document:
    """Activities that follow a few earlier ones, and need some of four trades."""
    trades = [f"trade{index}" for index in range(4)]
    jobs = [
        {
            "id": str(index),
            "duration": rng.randint(1, 10),
            "demands": {
                trade: rng.randint(1, 10) for trade in rng.sample(trades, rng.randint(2, 4))
            },
        }
        for index in range(count)
    ]
    arcs = [
        [str(a), str(b)] for b in range(8, count) for a in rng.sample(range(b), rng.randint(1, 2))
    ]
    resources = [{"id": trade, "capacity": rng.randint(16, 22)} for trade in trades]
    return {"jobs": jobs, "precedences": arcs, "resources": resources, "objective": "makespan"}


def flexible_shop(rng: random.Random, orders: int, stations: int) -> Document:
    instance = shop(rng, orders, stations, routed=True, objective="makespan")
    for job in instance["jobs"]:
        del job["resources"]
        job["alternatives"] = [
            {"resources": [f"station{station}"], "duration": rng.randint(5, 30)}
            for station in rng.sample(range(stations), rng.randint(1, 4))
        ]
    return instance


def due_shop(rng: random.Random, orders: int, stations: int) -> Document:
    """A job shop in which an order is due after 1.3 times its own work."""
    instance = shop(rng, orders, stations, routed=True, objective="group_tardiness")
    duration = {job["id"]: job["duration"] for job in instance["jobs"]}
    for group in instance["groups"]:
        group["due"] = round(1.3 * sum(duration[job] for job in group["jobs"]))
        group["weight"] = rng.choice([1, 2, 2, 2, 4])
    return instance


def deadlines(rng: random.Random, count: int, hosts: int) -> Document:
    """Deadlines and pins are read off one schedule, so that there is one."""
    instance, free = shared_resources(rng, count, hosts), dict[str, int]()
    for job in instance["jobs"]:
        start = max(free.get(host, 0) for host in job["resources"])
        free |= dict.fromkeys(job["resources"], start + job["duration"])
        if (kind := rng.random()) < 0.1:
            job["pinned_start"] = start
        elif kind < 0.5:
            job["deadline"] = start + job["duration"]
    return instance


def nights(rng: random.Random, count: int, hosts: int) -> Document:
    """Nothing runs at night, and each host has a stop of its own every other day."""
    instance = shared_resources(rng, count, hosts, unavailable=[_repeated(240, 480, 720, 20)])
    instance["resources"] = [
        {"id": f"r{r}", "unavailable": [_repeated(rng.randrange(200), 30, 1440, 10)]}
        for r in range(hosts)
    ]
    for job in instance["jobs"]:
        job["duration"] = min(job["duration"], 120)
    return instance


def setups(rng: random.Random, count: int) -> Document:
    """One mill, on which each job is a family of its own."""
    names = [str(index) for index in range(count)]
    jobs = [
        {"id": name, "family": name, "resources": ["mill"], "duration": rng.randint(50, 150)}
        | {"weight": rng.randint(1, 9), "due": rng.randint(0, 90 * count)}
        for name in names
    ]
    mill = {"id": "mill", "setups": changeovers(rng, names, 50)}
    return {"jobs": jobs, "resources": [mill], "objective": "job_tardiness"}


def factory(rng: random.Random, orders: int) -> Document:
    """A flexible shop with due dates, setups, stops, lags and a crew."""
    instance, colours = flexible_shop(rng, orders, 5), ["red", "green", "blue"]
    colour = {}
    for group in instance["groups"]:
        group |= {"due": rng.randint(80, 25 * orders), "weight": rng.randint(1, 4)}
        colour |= dict.fromkeys(group["jobs"], rng.choice(colours))
    for job in instance["jobs"]:
        job |= {"family": colour[job["id"]], "demands": {"crew": 1}}
    instance["lags"] = [
        {"before": a, "after": b, "delay": 15} for a, b in instance["precedences"][::3]
    ]
    instance["resources"] = [{"id": "crew", "capacity": 4}] + [
        {
            "id": f"station{index}",
            "setups": changeovers(rng, colours, 15),
            "unavailable": [_repeated(rng.randrange(200), 30, 240, 10)],
        }
        for index in range(5)
    ]
    return instance | {"objective": "group_tardiness"}


def _repeated(start: int, length: int, every: int, count: int) -> Document:
    return {"start": start, "end": start + length, "every": every, "count": count}


def changeovers(rng: random.Random, families: list[str], longest: int) -> list[Document]:
    """A setup of a random length between each two families."""
    return [
        {"from_family": a, "to_family": b, "duration": rng.randint(1, longest)}
        for a, b in permutations(families, 2)
    ]
