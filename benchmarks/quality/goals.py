"""Seeded plants with several goals, shifts, maximum delays and optional orders."""

import random

from benchmarks.quality import factories, plants
from benchmarks.quality.generators import Document, shared_resources

WEEKDAYS = ["mon", "tue", "wed", "thu", "fri"]


def late_orders(rng: random.Random, count: int, machines: int) -> Document:
    """The fewest late orders and the least setup time, as one weighted sum."""
    instance = factories.parallel_families(rng, count, machines, families=6)
    del instance["objective"]
    goals = [{"measure": "late_groups", "weight": 50}, {"measure": "setup_time"}]
    return instance | {"goals": goals}


def on_shifts(rng: random.Random, orders: int, stations: int, families: int = 0) -> Document:
    """A shop whose machines work one or two shifts of 120 steps in each 360. Jobs pause."""
    instance = factories.order_shop(rng, orders, stations, families)
    for resource in instance["resources"]:
        start = rng.choice([120, 240])
        resource["breaks"] = [{"start": start, "end": 360, "every": 360, "count": orders}]
    for group in instance["groups"]:
        group["due"] *= 2
    return instance


def short_waits(rng: random.Random, orders: int, stations: int, wait: int) -> Document:
    """A line on which an order waits at most so long between two stations."""
    instance = factories.flow_line(rng, orders, stations)
    lags = [
        {"before": before, "after": after, "delay": 0, "max_delay": wait}
        for before, after in instance.pop("precedences")
    ]
    return instance | {"lags": lags, "objective": "makespan"}


def project_with_windows(rng: random.Random, count: int) -> Document:
    """Each activity starts within a window after the start of one just before it.

    The activities can run one after the other in their order, so a schedule exists.
    """
    instance = plants.project(rng, count)
    duration = [job["duration"] for job in instance["jobs"]]
    lags = []
    for after in range(1, count):
        before = rng.randrange(max(0, after - 4), after)
        lag = {"before": str(before), "after": str(after), "type": "start_start"}
        lag |= {"delay": rng.randint(-5, duration[before])}
        if rng.random() < 0.5:
            lag |= {"max_delay": sum(duration[before:after]) + rng.randint(0, 5)}
        lags.append(lag)
    return instance | {"lags": lags}


def works(rng: random.Random, orders: int) -> Document:
    """A shop on shifts with setups, dearer second machines, and some orders that may be refused."""
    instance = on_shifts(rng, orders, stations=6, families=4)
    del instance["objective"]
    for job in instance["jobs"]:
        job["alternatives"][1]["cost"] = rng.randint(0, 20)
    for group in rng.sample(instance["groups"], orders // 4):
        group["skip_cost"] = rng.randint(200, 2000)
    goals = [
        {"measure": "group_tardiness"},
        {"measure": "late_groups", "weight": 50},
        {"measure": "setup_time", "rank": 2},
    ]
    return instance | {"goals": goals}


def calendars(rng: random.Random, count: int, resources: int) -> Document:
    """About a year of work in minutes, on resources that each have their own shifts."""
    instance = shared_resources(rng, count, resources, needs=(1, 1))
    for job in instance["jobs"]:
        job["duration"] = rng.randint(100, 2 * 110_000 * resources // count)
    names = sorted({job["resources"][0] for job in instance["jobs"]})
    listed = []
    for index, name in enumerate(names):
        opens = rng.randint(5, 9)
        minute = index % 60
        hours = {"start": f"{opens:02}:{minute:02}", "end": f"{opens + 8:02}:{minute:02}"}
        holidays = [f"2027-{rng.randint(1, 12):02}-{rng.randint(1, 28):02}" for _ in range(8)]
        listed.append(
            {"id": name, "working_hours": [hours | {"days": WEEKDAYS}], "holidays": holidays}
        )
    clock = {"start": "2027-01-04T00:00:00", "time_zone": "Europe/Berlin", "step_seconds": 60}
    return instance | {
        "clock": clock | {"calendars": listed},
        "resources": [{"id": name, "calendar": name} for name in names],
    }
