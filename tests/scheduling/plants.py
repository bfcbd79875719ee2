"""Adds a plant's rules to the arguments of a random problem."""

import random

from minsum.scheduling.model.modes import Alternative
from minsum.scheduling.model.problem import Objective
from minsum.scheduling.model.rules import NONE, PLANT, Feature
from tests.scheduling.works import WORKS, with_works

# The rule without which each of these has no effect.
_NEEDS = {
    Feature.SETUP_COSTS: Feature.SETUPS,
    Feature.ALTERNATIVE_COSTS: Feature.ALTERNATIVES,
    Feature.LATE_COSTS: Feature.DUE_DATES,
}


def some_rules(seed):
    """One rule alone, a few, or nearly all."""
    rng = random.Random(f"rules {seed}")
    return frozenset(rng.sample(sorted(PLANT), rng.choice([1, 1, 2, 3, 4, 5, 8])))


def any_rules(seed, among=WORKS):
    """Some of the rules in `works.py`, alone or with some of a plant."""
    rng = random.Random(f"works {seed}")
    rules = rng.sample(sorted(among), min(len(among), rng.choice([1, 1, 2, 2, 3, 4, 6, 9])))
    return frozenset(rules) | (some_rules(seed) if rng.random() < 0.7 else frozenset())


def with_rules(arguments, rules, rng, longest):
    if not rules:
        return arguments
    rules = {*rules, *(_NEEDS[rule] for rule in rules if rule in _NEEDS)}
    given, count = dict(arguments), len(arguments["duration"])
    jobs, resources = range(count), range(len(given["resources"]))
    # Dates lie where they are likely to matter.
    span = max(3, sum(given["duration"]) * 3 // max(4, len(resources)))
    capacity = [rng.choice([1, 2, 2, 3]) if Feature.CAPACITIES in rules else 1 for _ in resources]

    def sometimes(chance, low, high, among=jobs):
        return [rng.randint(low, high) if rng.random() < chance else None for _ in among]

    def demands(least, most):
        return {
            r: rng.randint(1, capacity[r]) for r in rng.sample(resources, rng.randint(least, most))
        }

    if Feature.CAPACITIES in rules:
        given["capacity"] = capacity
        given["demands"] = [(job, *demand) for job in jobs for demand in demands(0, 1).items()]
    if Feature.DUE_DATES in rules:
        by_jobs = given["objective"] is Objective.JOB_COMPLETION
        given["objective"] = Objective.JOB_TARDINESS if by_jobs else Objective.GROUP_TARDINESS
        given["due"], given["group_due"] = (
            sometimes(0.85, -2, span, x) for x in (jobs, given["groups"])
        )
    _add_dates(given, rules, rng, sometimes, span, longest, capacity)
    if Feature.ALTERNATIVES in rules:
        _add_alternatives(given, rng, longest, demands)
    if Feature.SETUPS in rules:
        given["preemptive"], given["family"] = False, sometimes(0.85, 0, 2)
        given["setups"] = _setups(rng, capacity, count, longest)
    if Feature.LAGS in rules:
        # Along the precedences where there are any, so that no cycle arises.
        arcs = given["precedences"] or [sorted(rng.sample(jobs, 2)) for _ in jobs[1::2]]
        given["lags"] = [(*arc, rng.randint(0, longest)) for arc in arcs]
    return with_works(given, rules, rng, longest, span) if rules & WORKS else given


def _add_dates(given, rules, rng, sometimes, span, longest, capacity):
    count = len(given["duration"])

    def window():
        return (start := rng.randint(0, span)), start + rng.randint(1, longest)

    if Feature.DEADLINES in rules:
        given["deadline"] = sometimes(0.4, longest, longest + span)
    if Feature.PINS in rules:
        given["pinned_start"] = sometimes(min(0.3, 2 / count), 0, span)
    if Feature.DOWNTIME in rules:
        down = rng.choices(range(len(capacity)), k=rng.randint(1, 3 + count // 4))
        given["downtime"] = [(r, *window(), rng.randint(1, capacity[r])) for r in down]
        given["closed"] = [window() for _ in range(rng.choice([0, 0, 1, 2]))]


def _add_alternatives(given, rng, longest, demands):
    if given["objective"] is Objective.RESOURCE_COMPLETION:
        given["objective"] = Objective.MAKESPAN
    given["alternatives"] = [
        Alternative(job, rng.randint(1, longest), demands(0 if rng.random() < 0.1 else 1, 2))
        for job in range(len(given["duration"]))
        for _ in range(rng.choice([0, 0, 1, 2, 2, 3]))
    ]


def _setups(rng, capacity, count, longest):
    single = [resource for resource, units in enumerate(capacity) if units == 1]
    return [
        (resource, before, after, rng.choice([1, 1, 2, longest + 2]))
        for resource in single[: 2 + count // 8]
        for before in (NONE, 0, 1, 2)
        for after in (0, 1, 2)
        if rng.random() < 0.6
    ]
