"""Sets of jobs that have no bearing on each other."""

import numpy as np

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.support.arrays import Ints, Lists
from minsum.scheduling.support.kernel import inner, kernel


def components(problem: Problem) -> Lists:
    """Jobs joined by conflicts, resources, links, terms, skipping or machines, the fewest first.

    Goals of later ranks join nobody, since they do not bear on the objective.
    """
    count = problem.job_count
    root = np.zeros(count, np.int64) if problem.machine_limit else np.arange(count)
    for arcs in (problem.neighbours, problem.successors):
        _join(root, arcs.owners(), arcs.items)
    for links in filter(None, (problem.links, problem.max_delays)):
        _join(root, links.before, links.after)
    for sets in filter(None, (problem.resources, problem.terms, problem.optional)):
        _join(root, sets.items[sets.offsets[sets.owners()]], sets.items)
    if modes := problem.alternatives:
        job = modes.of_jobs.owners()[modes.demands.resources.owners()]
        user = np.zeros(problem.resources.row_count, np.int64)
        user[modes.resource] = job
        user[problem.resources.owners()] = problem.resources.items
        _join(root, job, user[modes.resource])
    spanned = np.flatnonzero(problem.span_start < problem.span_end)
    spanned = spanned[np.argsort(problem.span_start[spanned])]
    meets = problem.span_start[spanned[1:]] < np.maximum.accumulate(problem.span_end[spanned])[:-1]
    _join(root, spanned[1:][meets], spanned[:-1][meets])
    found = Lists.from_entries(root, np.arange(count), count).without_shorter_than(1)
    return found.select(np.argsort(found.sizes(), kind="stable"))


def roots(count: int, first: Ints, second: Ints) -> Ints:
    """For each vertex of the graph with these edges, the least vertex that it is connected to."""
    root = np.arange(count)
    _join(root, first, second)
    return root


@kernel
def _join(root: Ints, first: Ints, second: Ints) -> None:
    """Merges the sets of each pair, and leaves every job pointing at its set's root."""
    for index in range(len(first)):
        a = _find(root, first[index])
        b = _find(root, second[index])
        root[max(a, b)] = min(a, b)
    for job in range(len(root)):
        root[job] = root[root[job]]


@inner
def _find(root: Ints, job: int) -> int:
    while root[job] != job:
        root[job] = root[root[job]]
        job = root[job]
    return job
