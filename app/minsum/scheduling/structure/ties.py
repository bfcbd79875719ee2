"""What chooses among schedules that cost the same and move as many jobs."""

from typing import NamedTuple

import numpy as np

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NONE
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.structure.memo import once
from minsum.scheduling.support.arrays import Ints, ints


class Ties(NamedTuple):
    """Of a schedule; the lower the better."""

    setup_time: int
    term_ends: int  # the sum of the completions, like the next
    job_ends: int


def ties_of(problem: Problem, schedule: Schedule) -> Ties:
    """In exact arithmetic."""
    completion = schedule.completion
    return Ties(
        setup_time=sum(_setups(problem, schedule).tolist()),
        term_ends=sum(problem.term_completion(completion).tolist()),
        job_ends=sum(completion.tolist()),
    )


def _setups(problem: Problem, schedule: Schedule) -> Ints:
    """The durations of the setups that the schedule needs, on all resources."""
    if not problem.setups or problem.family is None:
        return np.zeros(0, np.int64)
    held = problem.held(schedule).resources
    job = held.owners()
    order = np.lexsort((schedule.start[job], held.items))
    resource = held.items[order]
    after = problem.family[job[order]]
    is_first = np.diff(resource, prepend=NONE) != 0
    before = np.where(is_first, NONE, np.roll(after, 1))
    # NONE also stands for a job without a family, after which no setup is needed.
    needed = _keys(problem, resource, before, after)[is_first | (before != NONE)]
    listed, duration = _listed(problem)
    row = np.minimum(np.searchsorted(listed, needed), len(listed) - 1)
    return ints(duration[row[listed[row] == needed]])


@once
def _listed(problem: Problem) -> tuple[Ints, Ints]:
    """The keys of the problem's setups in rising order, and their durations."""
    setups = problem.setups
    assert setups
    key = _keys(problem, setups.resource, setups.before, setups.after)
    order = np.argsort(key)
    return key[order], setups.duration[order]


def _keys(problem: Problem, resource: Ints, before: Ints, after: Ints) -> Ints:
    assert problem.family is not None
    families = int(problem.family.max()) + 2
    return ints((resource * families + before + 1) * families + after + 1)
