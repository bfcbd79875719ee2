"""Checks a schedule against its problem. It shares no logic with the code that schedules."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from minsum.scheduling.model.declarations import DECLARATIONS, declarations_of
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.model.violation import Rule, Violation
from minsum.scheduling.support.arrays import Ints

__all__ = ["InfeasibleScheduleError", "Rule", "Violation", "missed", "verify", "violations"]


class InfeasibleScheduleError(Exception):
    """The solver made a schedule that breaks a rule."""


def verify(problem: Problem, schedule: Schedule, *, closest: bool = False) -> None:
    """Raises InfeasibleScheduleError at a broken rule, unless a closest schedule may miss it."""
    if len(schedule.offsets) != problem.job_count + 1 or not np.diff(schedule.offsets).all():
        raise InfeasibleScheduleError("a job is not scheduled")
    for violation in _broken(problem, schedule, closest=closest):
        raise InfeasibleScheduleError(str(violation))


def violations(problem: Problem, schedule: Schedule, limit: int) -> list[Violation]:
    """Up to `limit` broken rules of a schedule that gives each job at least one piece."""
    return list(islice(_broken(problem, schedule, closest=False), limit))


def missed(problem: Problem, schedule: Schedule) -> Ints:
    """For each job, the most by which it misses one of the rules that may be missed."""
    most = np.zeros(problem.job_count, np.int64)
    for declaration in declarations_of(problem.missable_rules):
        most = np.maximum(most, declaration.missed(problem, schedule))
    return np.where(schedule.taken, most, 0)


def _broken(problem: Problem, schedule: Schedule, *, closest: bool) -> Iterator[Violation]:
    taken = schedule.taken
    for declaration in DECLARATIONS:
        if closest and declaration.may_be_missed:
            continue
        for violation in declaration.violations(problem, schedule):
            # A skipped job can break no rule but the one on skipping.
            if violation.rule is Rule.SKIP or taken[list(violation.jobs)].all():
                yield violation
