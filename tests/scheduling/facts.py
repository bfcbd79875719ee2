"""A problem's arrays as plain lists, for the exhaustive searches. It calls no check or search."""

from fractions import Fraction
from itertools import combinations, compress, pairwise, product
from typing import NamedTuple

import numpy as np

from minsum.scheduling.model.rules import NEVER, NONE

# A job's sides, as links number them.
START = 0
FINISH = 1
# The family before a resource's first job.
FIRST = "first"


class Mode(NamedTuple):
    duration: int
    held: dict  # resource -> units
    cost: Fraction
    breaks: list  # sorted and apart


class Term(NamedTuple):
    jobs: list
    weight: Fraction
    due: int
    late_cost: Fraction


def exact_weight(weight):
    """A short decimal counts as it is written."""
    written = Fraction(repr(weight))
    return written if weight < 9e9 and 10**6 % written.denominator == 0 else Fraction(weight)


def conflict_pairs(problem):
    """Every (a, b) with a < b that may not run together."""
    jobs = range(problem.job_count)
    pairs = {(a, int(b)) for a in jobs for b in problem.neighbours.row(a) if a < b}
    for resource in range(problem.resources.row_count):
        if problem.capacity is None or problem.capacity[resource] == 1:
            pairs.update(combinations(problem.resources.row(resource).tolist(), 2))
    left, right = problem.span_start, problem.span_end
    for a, b in combinations(jobs, 2):
        if max(left[a], left[b]) < min(right[a], right[b]):
            pairs.add((a, b))
    return pairs


def terms_of(problem):
    count = problem.terms.row_count
    due = _listed(problem.term_due, 0, count)
    late_cost = _listed(problem.term_late_cost, 0, count)
    return [
        Term(problem.terms.row(i).tolist(), exact_weight(w), due[i], exact_weight(late_cost[i]))
        for i, w in enumerate(problem.term_weight.tolist())
    ]


def cost_of_terms(terms, completion):
    """`completion` has an entry for each job that is not skipped."""
    cost = 0
    for jobs, weight, due, late_cost in terms:
        late = max((completion[job] - due for job in jobs if job in completion), default=0)
        if late > 0:
            cost += weight * late + late_cost
    return cost


class Facts:
    def __init__(self, problem):
        count = problem.job_count
        self.jobs = range(count)
        self.machines = problem.machines or count
        self.preemptive = problem.preemptive
        self.pairs = conflict_pairs(problem)
        self.release = problem.release.tolist()
        self.deadline = _listed(problem.deadline, NEVER, count)
        self.pin = _listed(problem.pinned_start, NONE, count)
        self.family = _listed(problem.family, NONE, count)
        self.may_pause = _listed(problem.may_pause, 1, count)
        self.capacity = _listed(problem.capacity, 1, problem.resources.row_count)
        self.windows = _rows(problem.downtime)
        self.setups = {(r, FIRST if a == NONE else a, b): t for r, a, b, t in _rows(problem.setups)}
        self.with_setups = sorted({resource for resource, _, _ in self.setups})
        self.links = _links(problem)
        calendars = _listed(problem.resource_calendar, NONE, len(self.capacity))
        self.resource_breaks = [_breaks(problem, {calendar}) for calendar in calendars]
        self.modes = _modes(problem, calendars)
        self.terms = terms_of(problem)
        self.setup_weight = exact_weight(problem.setup_weight)
        self.optional = [
            (problem.optional.row(index).tolist(), exact_weight(cost))
            for index, cost in enumerate(problem.set_cost.tolist())
        ]

    def selections(self):
        """Each list of jobs that may be left when the others are skipped."""
        for flags in product([False, True], repeat=len(self.optional)):
            skipped = {job for jobs, _ in compress(self.optional, flags) for job in jobs}
            yield [job for job in self.jobs if job not in skipped]

    def skip_cost(self, taken):
        return sum(cost for jobs, cost in self.optional if jobs[0] not in taken)

    def cost(self, chosen, completion, setup_time):
        """`chosen` has the number of each taken job's mode, and `completion` its end."""
        cost = cost_of_terms(self.terms, completion) + self.skip_cost(chosen)
        cost += sum(self.modes[job][index].cost for job, index in chosen.items())
        return cost + self.setup_weight * setup_time

    def setups_along(self, resource, jobs):
        """The setup before each of these jobs, if they run on the resource in this order."""
        families = [FIRST, *(self.family[job] for job in jobs)]
        return [self.setups.get((resource, *pair), 0) for pair in pairwise(families)]

    def is_crowded(self, holding, windows):
        """Whether these jobs, each with its mode, ask for too much during this downtime."""
        if len(holding) > self.machines or self.pairs.intersection(
            combinations(sorted(holding), 2)
        ):
            return True
        if holding and any(resource == NONE for resource, *_ in windows):
            return True
        for resource in {resource for mode in holding.values() for resource in mode.held}:
            asked = sum(mode.held.get(resource, 0) for mode in holding.values())
            lost = sum(units for own, _, _, units in windows if own == resource)
            if asked + lost > self.capacity[resource]:
                return True
        return False

    def windows_at(self, time):
        return [window for window in self.windows if window[1] <= time < window[2]]


def exact_objective(problem, schedule):
    """All that a schedule costs."""
    facts = Facts(problem)
    taken = np.flatnonzero(schedule.taken).tolist()
    alternative = _listed(schedule.alternative, 0, problem.job_count)
    chosen = {job: alternative[job] for job in taken}
    setup_time = 0
    for resource in facts.with_setups:
        users = [job for job in taken if resource in facts.modes[job][chosen[job]].held]
        setup_time += sum(facts.setups_along(resource, sorted(users, key=schedule.start.item)))
    return facts.cost(chosen, {job: schedule.completion.item(job) for job in taken}, setup_time)


def _listed(values, default, count):
    return [default] * count if values is None else values.tolist()


def _rows(table):
    return np.column_stack(table).tolist() if table else []


def _links(problem):
    """Each as before, its side, after, its side, and the least time between."""
    arcs = problem.successors
    delay = _listed(problem.delay, 0, len(arcs.items))
    plain = zip(arcs.owners().tolist(), arcs.items.tolist(), delay, strict=True)
    others = [tuple(row[:5]) for row in _rows(problem.links) + _rows(problem.max_delays)]
    return [(before, FINISH, after, START, delay) for before, after, delay in plain] + others


def _breaks(problem, calendars):
    windows = [
        (start + repeat * every, end + repeat * every)
        for calendar, start, end, every, times in _rows(problem.breaks and problem.breaks[:5])
        if calendar in calendars
        for repeat in range(times)
    ]
    merged = []
    for start, end in sorted(windows):
        if merged and start <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(end, merged[-1][1]))
        else:
            merged.append((start, end))
    return merged


def _modes(problem, resource_calendar):
    """Those of each job. A milestone meets no break."""
    modes = problem.modes
    job_calendar = _listed(problem.job_calendar, NONE, problem.job_count)
    found = [[] for _ in job_calendar]
    for index, job in enumerate(modes.of_jobs.owners().tolist()):
        entries = slice(*modes.resource_offsets[index : index + 2])
        resources = modes.resource[entries].tolist()
        held = dict(zip(resources, modes.units[entries].tolist(), strict=True))
        calendars = {job_calendar[job], *(resource_calendar[resource] for resource in held)}
        duration = modes.duration.item(index)
        breaks = _breaks(problem, calendars) if duration else []
        found[job].append(Mode(duration, held, exact_weight(problem.mode_cost.item(index)), breaks))
    return found
