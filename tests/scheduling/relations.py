"""Changes to a problem's arguments whose effect on the optimum is known."""

from itertools import combinations

from minsum.scheduling.model.modes import Alternative
from minsum.scheduling.model.problem import Objective
from minsum.scheduling.model.rules import NEVER, NONE

_PER_JOB = ("duration", "weight", "release", "spans", "due", "deadline", "pinned_start", "family")
_PER_JOB += ("job_calendar", "may_pause")
_DATES = ("release", "due", "group_due", "deadline", "pinned_start")
# The columns of each table: a job, a resource, a date, a length of time, or anything else.
_TABLES = {
    "conflicts": "jj",
    "precedences": "jj",
    "lags": "jjl",
    "demands": "jr.",
    "downtime": "rdd.",
    "closed": "dd",
    "setups": "r..l",
    "links": "j.j.ll",
    "breaks": ".ddl.",
}


def mapped(given, *, job=None, resource=None, date=None, length=None):
    """Applies each function to all values of its kind. The lists by job keep their order."""
    kinds = dict(zip("jrdl.", (job, resource, date, length, None), strict=True))

    def change(kind, value):
        return value if value in (None, NEVER) or kinds[kind] is None else kinds[kind](value)

    result = given | {"duration": [change("l", value) for value in given["duration"]]}
    result |= {key: [change("d", value) for value in given[key]] for key in _DATES if key in given}
    result |= {
        key: [[change("j", j) for j in row] for row in given.get(key, [])]
        for key in ("groups", "resources", "optional")
    }
    for key, columns in _TABLES.items():
        result[key] = [tuple(map(change, columns, row)) for row in given.get(key, [])]
    result["alternatives"] = [
        Alternative(change("j", j), change("l", d), {change("r", r): n for r, n in held.items()}, c)
        for j, d, held, c in given.get("alternatives", [])
    ]
    return result


def scaled(given, factor):
    """The optimum grows by the factor; with preemption, by at most that."""
    return mapped(given, date=lambda time: time * factor, length=lambda time: time * factor)


def shifted(given, delay):
    """Each term with no due date ends this much later. First setups, which count from 0, go."""
    return mapped(given, date=lambda time: time + delay)


def without_first_setups(given):
    return given | {"setups": [row for row in given.get("setups", []) if row[1] != NONE]}


def reordered(given, rng):
    count = len(given["duration"])
    old = rng.sample(range(count), count)
    result = mapped(given, job=old.index)
    result |= {key: [result[key][job] for job in old] for key in _PER_JOB if key in given}
    return result | {
        key: rng.sample(result[key], len(result[key])) for key in (*_TABLES, "alternatives")
    }


def as_pairs(given):
    """Spans, and the resources that only keep their users apart, become pairs."""
    named = {row[0] for key in ("downtime", "setups") for row in given.get(key, [])}
    named |= {row[1] for row in given.get("demands", [])}
    named |= {resource for way in given.get("alternatives", []) for resource in way.demands}
    named |= {resource for resource, units in enumerate(given.get("capacity", [])) if units > 1}
    calendars = given.get("resource_calendar", [])
    named |= {resource for resource, calendar in enumerate(calendars) if calendar is not None}
    if given["objective"] is Objective.RESOURCE_COMPLETION or given.get("goals"):
        named = range(len(given["resources"]))
    pairs, resources = list(given["conflicts"]), []
    for resource, users in enumerate(given["resources"]):
        pairs += [] if resource in named else combinations(users, 2)
        resources.append(users if resource in named else [])
    spans = [(job, span) for job, span in enumerate(given["spans"]) if span]
    pairs += [(a, b) for (a, x), (b, y) in combinations(spans, 2) if x[0] < y[1] and y[0] < x[1]]
    return given | {
        "conflicts": pairs,
        "resources": resources,
        "spans": [None] * len(given["spans"]),
    }


def as_resources(given):
    """Each pair becomes a resource of no weight."""
    pairs = [list(pair) for pair in given["conflicts"]]
    result = given | {"conflicts": [], "resources": given["resources"] + pairs}
    result["resource_weight"] = given["resource_weight"] + [0] * len(pairs)
    if "resource_calendar" in given:
        result["resource_calendar"] = given["resource_calendar"] + [None] * len(pairs)
    return result | (
        {"capacity": given["capacity"] + [1] * len(pairs)} if "capacity" in given else {}
    )


def joined(first, second):
    """Side by side. Both have the same rules, and no machines, closures or makespan."""
    jobs, resources = len(first["duration"]), len(first["resources"])
    first = mapped(first)
    second = mapped(second, job=lambda j: j + jobs, resource=lambda r: r + resources)
    second["spans"] = [span and (span[0] + 1000, span[1] + 1000) for span in second["spans"]]
    return {key: v + second[key] if isinstance(v, list) else v for key, v in first.items()}
