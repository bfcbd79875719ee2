"""Adds goals, shifts, links, milestones and optional jobs to the arguments of a random problem."""

from graphlib import TopologicalSorter

from minsum.scheduling.model.arcs import FINISH, START
from minsum.scheduling.model.goals import Goal, Measure
from minsum.scheduling.model.rules import NEVER, PAPER, PLANT, Feature

WORKS = frozenset(Feature) - PAPER - PLANT


def with_works(given, rules, rng, longest, span):
    """Dates lie before about `span`."""
    count = len(given["duration"])
    if Feature.MILESTONES in rules:
        _add_milestones(given, rng)
    if Feature.BREAKS in rules or (Feature.UNBROKEN_JOBS in rules and not given["preemptive"]):
        _add_breaks(given, rng, longest, span)
    if Feature.UNBROKEN_JOBS in rules:
        given["may_pause"] = [rng.random() < 0.5 for _ in range(count)]
    if count > 1 and rules & {Feature.LINKS, Feature.MAX_DELAYS}:
        given["links"] = _links(given, rules, rng, longest)
    if Feature.OPTIONAL_JOBS in rules:
        _add_optional_jobs(given, rng, span)
    if Feature.ALTERNATIVE_COSTS in rules:
        given["alternatives"] = [
            each._replace(cost=rng.choice([0, 0, 0.5, 1, 2, 5, 20]))
            for each in given["alternatives"]
        ]
    given["goals"] = _goals(given, rules, rng, span)
    return given


def _add_milestones(given, rng):
    given["duration"] = [0 if rng.random() < 0.2 else each for each in given["duration"]]
    given["duration"][rng.randrange(len(given["duration"]))] = 0
    given["alternatives"] = [
        each._replace(duration=0) if rng.random() < 0.2 else each
        for each in given.get("alternatives", [])
    ]


def _add_breaks(given, rng, longest, span):
    calendars = range(rng.randint(1, 3))
    given["breaks"] = []
    for calendar in [*calendars, *rng.sample(calendars, rng.randint(0, 1))]:
        start = rng.randint(0, longest + 1)
        length = rng.randint(1, longest)
        every = length + rng.randint(1, longest + 1)
        times = rng.randint(1, 2 + span // every)
        given["breaks"].append((calendar, start, start + length, every * (times > 1), times))

    def some_calendars(owners, chance):
        return [rng.choice(calendars) if rng.random() < chance else None for _ in owners]

    given["resource_calendar"] = some_calendars(given["resources"], 0.6)
    given["job_calendar"] = some_calendars(given["duration"], 0.3)


def _links(given, rules, rng, longest):
    """Most follow the precedences. Those against them are never plain, which would be invalid."""
    count = len(given["duration"])
    sorter = TopologicalSorter(dict.fromkeys(rng.sample(range(count), count), ()))
    for before, after, *_ in [*given["precedences"], *given.get("lags", [])]:
        sorter.add(after, before)
    order = list(sorter.static_order())
    links = []
    for _ in range(rng.randint(1, count)):
        before, after = (order[place] for place in sorted(rng.sample(range(count), 2)))
        sides = (FINISH, START)
        delay = rng.randint(0, longest)
        most = NEVER
        if Feature.LINKS in rules:
            sides = (rng.choice(sides), rng.choice(sides))
            delay = rng.randint(-longest, longest + 1)
        if Feature.MAX_DELAYS in rules and rng.random() < 0.6:
            most = delay + rng.choice([0, 0, 1, longest, 2 * longest])
        elif Feature.MAX_DELAYS in rules and rng.random() < 0.5:
            before, after = after, before
            delay = rng.randint(-3 * longest, -1 if sides == (FINISH, START) else 2)
        links.append((before, sides[0], after, sides[1], delay, most))
    return links


def _add_optional_jobs(given, rng, span):
    count = len(given["duration"])
    jobs = rng.sample(range(count), rng.randint(1, count))
    given["optional"] = []
    while jobs:
        size = rng.choice([1, 1, 2, 3])
        given["optional"].append(jobs[:size])
        jobs = jobs[size:]
    given["skip_cost"] = [
        rng.choice([0, 1, 4, span, 3 * span, 10 * span]) for _ in given["optional"]
    ]


def _goals(given, rules, rng, span):
    """None at all for some problems whose rules need none."""
    goals = []
    if Feature.LATE_COSTS in rules:
        late = rng.choice([Measure.LATE_JOBS, Measure.LATE_GROUPS])
        goals.append(Goal(late, rng.choice([1, 1, 3, span])))
    if Feature.SETUP_COSTS in rules:
        goals.append(Goal(Measure.SETUP_TIME, rng.choice([0.5, 1, 1, 4])))
    if not goals and rng.random() < 0.6:
        return []
    if not goals or rng.random() < 0.5:
        goals.append(Goal(Measure(given["objective"])))
    others = set(Measure) - {goal.measure for goal in goals}
    if given.get("alternatives"):
        others.discard(Measure.RESOURCE_COMPLETION)
    for measure in rng.sample(sorted(others), rng.choice([0, 1, 1, 2])):
        goals.append(Goal(measure, rng.choice([0.5, 1, 1, 3]), rng.choice([1, 1, 2, 3])))
    return goals
