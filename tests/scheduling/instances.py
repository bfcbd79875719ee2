"""Seeded small problems of every mix of features."""

import random
from dataclasses import replace
from itertools import combinations

import numpy as np

from minsum.scheduling.auto.incumbent import Incumbent
from minsum.scheduling.model.problem import Objective, Problem
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.search.construction.first_fit import FirstFit
from minsum.scheduling.structure.precedence import earliest_starts
from tests.scheduling.plants import with_rules

CONFLICTS = ("pairs", "transfers", "sets", "spans", "mixed")
PLAIN = {
    "objective": Objective.JOB_COMPLETION,
    "machines": None,
    "unit": False,
    "releases": False,
    "precedences": False,
    "preemptive": False,
}


def random_problem(seed, jobs=None, **features):
    return Problem.build(**random_arguments(seed, jobs, **features))


def random_arguments(seed, jobs=None, *, longest=4, rules=(), **fixed):
    """Of `Problem.build`. Draws each feature at random, unless a keyword fixes it.

    The features are `conflicts` (one of CONFLICTS), `objective`, `machines`, and the flags `unit`,
    `releases`, `precedences` and `preemptive`. `rules` are those of a plant to add.
    """
    rng = random.Random(seed)
    count = jobs or rng.randint(1, 6)
    drawn = {
        "conflicts": rng.choice(CONFLICTS),
        "objective": rng.choice([Objective.JOB_COMPLETION] * 3 + list(Objective)[:4]),
        "machines": rng.choice([None, None, None, None, 1, 2, 2, 3]),
        "unit": rng.random() < 0.2,
        "releases": rng.random() < 0.3,
        "precedences": rng.random() < 0.25,
        "preemptive": rng.random() < 0.3,
    }
    assert fixed.keys() <= drawn.keys()
    feature = drawn | fixed
    kind, everyone = feature["conflicts"], range(count)
    pairs = list(combinations(everyone, 2))
    density = {"pairs": rng.uniform(0.2, 0.8), "mixed": 0.15}.get(kind, 0)
    resources = [[] for _ in range(3 + count // 4)]
    spans = [None] * count
    for job in everyone:
        needs = {"transfers": 2, "sets": rng.randint(1, 3), "mixed": rng.randint(0, 1)}.get(kind, 0)
        for users in rng.sample(resources, needs):
            users.append(job)
        if kind == "spans" or (kind == "mixed" and rng.random() < 0.5):
            left = rng.randint(0, count)
            spans[job] = (left, left + rng.randint(1, 4))
    name = rng.sample(everyone, count)
    arcs = [(name[a], name[b]) for a, b in pairs if rng.random() < 1.5 / count]
    groups = [rng.sample(everyone, rng.randint(1, min(count, 4))) for _ in range(1 + count // 2)]

    def weights(size):
        return [rng.choice([0, 0.5, 1, 1, 2, 3, 7]) for _ in range(size)]

    arguments = {
        "duration": [1 if feature["unit"] else rng.randint(1, longest) for _ in everyone],
        "weight": weights(count),
        "release": [rng.randint(0, longest + 1) * feature["releases"] for _ in everyone],
        "conflicts": [pair for pair in pairs if rng.random() < density],
        "resources": resources,
        "spans": spans,
        "precedences": arcs if feature["precedences"] else [],
        "machines": feature["machines"],
        "preemptive": feature["preemptive"],
        "objective": feature["objective"],
        "groups": groups,
        "group_weight": weights(len(groups)),
        "resource_weight": weights(len(resources)),
    }
    return with_rules(arguments, rules, rng, longest)


def one_by_one(problem, late=0):
    """An incumbent with a poor schedule: after the last release, one job at a time."""
    order = np.argsort(earliest_starts(problem), kind="stable")
    if problem.beyond_paper:
        delayed = replace(problem, release=problem.release + late, machines=1)
        return Incumbent(problem, FirstFit(delayed).by_priority(earliest_starts(problem)))
    end = np.empty_like(order)
    end[order] = late + problem.release.max() + np.cumsum(problem.duration[order])
    return Incumbent(problem, Schedule.from_starts(end - problem.duration, problem.duration))


def stretched(problem, time=1, weight=1, delay=0):
    """The same problem in other units, starting `delay` later."""
    return replace(
        problem,
        duration=problem.duration * time,
        release=problem.release * time + delay,
        term_weight=problem.term_weight * weight,
    )
