"""Checks a schedule against its problem. It shares no logic with the code that schedules."""

from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from minsum.scheduling.model.checks import job_times, loads, overlaps
from minsum.scheduling.model.checks.job_times import missed
from minsum.scheduling.model.checks.violation import Rule, Violation
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.schedule import Schedule

__all__ = ["InfeasibleScheduleError", "Rule", "Violation", "missed", "verify", "violations"]

_CHECKS = (
    job_times.alternatives,
    job_times.own_pieces,
    job_times.precedences,
    overlaps.pairs,
    overlaps.resources,
    overlaps.spans,
    loads.machines,
    loads.capacities,
    loads.closures,
    job_times.setups,
)


class InfeasibleScheduleError(Exception):
    """The solver made a schedule that breaks a rule."""


def verify(problem: Problem, schedule: Schedule, *, closest: bool = False) -> None:
    """A closest schedule may miss deadlines and pins."""
    if len(schedule.offsets) != problem.job_count + 1 or not np.diff(schedule.offsets).all():
        raise InfeasibleScheduleError("a job is not scheduled")
    for violation in _broken(problem, schedule, closest=closest):
        raise InfeasibleScheduleError(str(violation))


def violations(problem: Problem, schedule: Schedule, limit: int) -> list[Violation]:
    """Up to `limit` broken rules of a schedule that gives each job at least one piece."""
    return list(islice(_broken(problem, schedule, closest=False), limit))


def _broken(problem: Problem, schedule: Schedule, *, closest: bool) -> Iterator[Violation]:
    checks = _CHECKS if closest else (*_CHECKS, job_times.deadlines_and_pins)
    return chain.from_iterable(check(problem, schedule) for check in checks)
