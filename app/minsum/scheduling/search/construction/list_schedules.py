"""The list schedules that a search starts from."""

from collections.abc import Iterator

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.search.construction import dispatch
from minsum.scheduling.search.construction.first_fit import FirstFit
from minsum.scheduling.search.construction.giving_up import giving_up
from minsum.scheduling.search.construction.priority_rules import priorities
from minsum.scheduling.structure.cliques import clique_cover
from minsum.scheduling.support.arrays import Floats

# Beyond this, dispatch can keep too few jobs waiting to do well, and takes ten times as long.
MAX_DISPATCHED = 200_000
# Up to here, setting a method up takes longer than running it.
TINY_JOBS = 12


def list_schedules(problem: Problem) -> Iterator[Schedule]:
    """Yields list schedules for every priority rule, the quickest to build first."""
    for index, priority in enumerate(priorities(problem)):
        yield from schedules_by(problem, priority)
        if index == 0:
            yield from giving_up(problem, priority)


def schedules_by(problem: Problem, priority: Floats) -> Iterator[Schedule]:
    """Yields the list schedules for one priority rule: by dispatch, by first fit, or both."""
    # First fit is the quicker, but for the time that it takes to find cliques and to set up.
    dispatch_first = problem.has_pairs or problem.has_spans or problem.job_count <= TINY_JOBS
    by_clock = problem.rules <= dispatch.HANDLES
    if by_clock and dispatch_first:
        yield dispatch.dispatch(problem, priority)
    if not by_clock or clique_cover(problem).complete:
        yield FirstFit(problem).by_priority(priority)
    if by_clock and not dispatch_first and problem.job_count <= MAX_DISPATCHED:
        yield dispatch.dispatch(problem, priority)
