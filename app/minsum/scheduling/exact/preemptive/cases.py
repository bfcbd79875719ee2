"""Takes breaks and fixed costs to the search over orders, whose work does not grow with durations.

A case says which jobs are skipped, what each pays for its mode, and which terms are on time. What
is left is a problem of a plant, with breaks as downtime. Links and the ban on pauses are left out,
so with those the cases give a bound, and a schedule only if it happens to keep them.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import compress, product
from typing import NamedTuple

import numpy as np

from minsum.scheduling.exact.best import Best
from minsum.scheduling.exact.preemptive import orders
from minsum.scheduling.exact.scope import Scope
from minsum.scheduling.model.declaration import Changes
from minsum.scheduling.model.modes import Alternative
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NONE, Feature
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.model.terms import exact_sum
from minsum.scheduling.model.verify import violations
from minsum.scheduling.structure.precedence import earliest_starts
from minsum.scheduling.support.arrays import ints
from minsum.scheduling.support.budget import Budget

LEFT_OUT = frozenset({Feature.LINKS, Feature.MAX_DELAYS, Feature.UNBROKEN_JOBS})
DECIDED = frozenset({Feature.OPTIONAL_JOBS, Feature.ALTERNATIVE_COSTS, Feature.LATE_COSTS})
HANDLES = orders.HANDLES | LEFT_OUT | DECIDED | {Feature.BREAKS}
MAX_CASES = 4096
# Wider scopes have more dates than the search over orders can take.
MAX_SCOPES = 3

_PLANT_FIELDS = ("duration", "resources", "capacity", "units", "alternatives", "downtime")
_DROPPED_FIELDS = (
    *("breaks", "resource_calendar", "job_calendar", "may_pause", "links", "max_delays"),
    *("optional", "skip_cost", "alternative_cost", "term_late_cost"),
)


class Case(NamedTuple):
    """One way to decide all that has a fixed cost."""

    fixed_cost: Fraction
    modes: dict[int, list[int]]  # for each job that is taken, its rows of `modes`
    on_time: list[int]  # terms


def supports(problem: Problem) -> bool:
    """Whether it is preemptive, small, and has few cases."""
    if not (problem.preemptive and problem.rules <= HANDLES):
        return False
    if problem.job_count > orders.MAX_JOBS or len(problem.modes.duration) > orders.MAX_MODES:
        return False
    choices = len(problem.set_cost) + int(np.count_nonzero(problem.objective_terms.late_costs))
    levels = math.prod(len(_modes_by_cost(problem, job)) for job in range(problem.job_count))
    return bool(2**choices * levels <= MAX_CASES)


def branch(best: Best, budget: Budget) -> None:
    """Proves the least bound of all cases, or that none has a schedule."""
    known = best.feasible_schedule
    scope = Scope.first(best.problem, known.makespan if known else 0)
    cases = sorted(_cases(best.problem), key=lambda case: case.fixed_cost)
    for _ in range(MAX_SCOPES):
        least: Fraction | float = math.inf
        for case in cases:
            known = best.feasible_schedule
            least = min(least, best.problem.cost_of(known)) if known else least
            if case.fixed_cost < least:
                least = min(least, _bound_of(case, best, scope, least, budget))
        if least == math.inf:
            best.close()
            return
        best.prove(least)
        known = best.feasible_schedule
        if scope.is_whole or budget.expired or (known and best.problem.cost_of(known) <= least):
            return
        scope = scope.widened()


def _modes_by_cost(problem: Problem, job: int) -> list[list[int]]:
    modes = problem.modes.of_jobs.row(job)
    cost = problem.mode_cost[modes]
    return [modes[cost == level].tolist() for level in np.unique(cost)]


def _cases(problem: Problem) -> Iterator[Case]:
    late_costs = problem.objective_terms.late_costs
    for flags in product([False, True], repeat=len(problem.set_cost)):
        skipped = ints(list(compress(range(len(flags)), flags)))
        jobs = np.flatnonzero(~np.isin(problem.job_set, skipped))
        terms = np.unique(problem.job_terms.select(jobs).items)
        terms = terms[late_costs[terms] > 0]
        for modes in product(*(_modes_by_cost(problem, job) for job in jobs.tolist())):
            of_jobs = dict(zip(jobs.tolist(), modes, strict=True))
            paid = [problem.set_cost[skipped], problem.mode_cost[ints([rows[0] for rows in modes])]]
            for lateness in product([False, True], repeat=len(terms)):
                is_late = np.array(lateness, np.bool_)
                cost = exact_sum(np.concatenate([*paid, late_costs[terms[is_late]]]))
                yield Case(cost, of_jobs, terms[~is_late].tolist())


def _bound_of(
    case: Case, best: Best, scope: Scope, to_beat: Fraction | float, budget: Budget
) -> Fraction | float:
    """Infinite if the case has no schedule. It offers the one that it finds, if that is valid."""
    if budget.expired:
        return case.fixed_cost
    found = None
    bound: Fraction | float = case.fixed_cost
    if case.modes:
        plain = _plain_problem(case, scope)
        bound += plain.objective_terms.cost(earliest_starts(plain) + plain.duration)
        if bound >= to_beat:
            return bound
        record = _Record(plain)
        orders.branch(record, budget)
        found = record.feasible_schedule
        bound = max(bound, case.fixed_cost + record.bound)
    if found or not case.modes:
        schedule = _whole_schedule(best.problem, case, found)
        if not violations(best.problem, schedule, 1):
            best.offer(schedule)
    return bound


def _plain_problem(case: Case, scope: Scope) -> Problem:
    """Of the case's jobs, with only the rules of a plant."""
    problem = scope.problem
    plant = _plant(case, scope)
    changes: Changes = dict.fromkeys(_DROPPED_FIELDS)
    changes |= {name: getattr(plant, name) for name in _PLANT_FIELDS}
    deadline = problem.dates.latest_end.copy()
    for term in case.on_time:
        np.minimum.at(deadline, problem.terms.row(term), problem.objective_terms.due[term])
    return replace(problem, deadline=deadline, **changes).restricted(ints(list(case.modes)))


def _plant(case: Case, scope: Scope) -> Problem:
    """The case's modes and the downtime. Each job gets a resource that is down in its breaks."""
    problem = scope.problem
    modes = problem.modes
    alternatives = []
    for job, rows in case.modes.items():
        for row in rows:
            held = modes.demands.select(ints([row]))
            demands = dict(zip(held.resources.items.tolist(), held.units.tolist(), strict=True))
            demands[problem.resources.row_count + job] = 1
            alternatives.append(Alternative(job, int(modes.duration[row]), demands))
    capacity = np.append(problem.capacities, np.ones(problem.job_count, np.int64))
    calendars = np.append(problem.resource_calendars, problem.job_calendars)
    windows = np.column_stack(problem.downtime).tolist() if problem.downtime else []
    for resource in np.flatnonzero(calendars != NONE).tolist():
        breaks = np.column_stack(scope.breaks_of(calendars[[resource]])).tolist()
        windows += [[resource, start, end, capacity[resource]] for start, end in breaks]
    return Problem.build(
        problem.duration,
        resources=[[]] * len(capacity),
        capacity=capacity,
        alternatives=alternatives,
        downtime=[window for window in windows if window[0] != NONE],
        closed=[window[1:3] for window in windows if window[0] == NONE],
    )


def _whole_schedule(problem: Problem, case: Case, part: Schedule | None) -> Schedule:
    """With the skipped jobs, and the alternatives numbered as in the problem."""
    none = np.zeros(problem.job_count, np.int64)
    chosen = none if problem.alternatives else None
    skipping = Schedule.from_starts(none, none, chosen, np.ones(problem.job_count, np.bool_))
    if part is None:
        return skipping
    assert part.alternative is not None
    jobs = ints(list(case.modes))
    rows = [own[index] for own, index in zip(case.modes.values(), part.alternative, strict=True)]
    renumbered = replace(part, alternative=rows - problem.modes.offsets[jobs])
    return skipping.with_parts([(jobs, renumbered)])


class _Record:
    """What the search finds out about one case."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.feasible_schedule: Schedule | None = None
        self.bound: Fraction | float = Fraction(0)
        self._cost: Fraction | float = math.inf

    def offer(self, schedule: Schedule) -> None:
        cost = self.problem.cost_of(schedule)
        if cost < self._cost:
            self.feasible_schedule = schedule
            self._cost = cost

    def prove(self, bound: float | Fraction) -> None:
        self.bound = max(self.bound, Fraction(bound))

    def close(self) -> None:
        self.bound = self._cost
