"""The orders in which jobs can be placed one by one, and the jobs that go together.

A cluster is a set of jobs that a cycle of links joins, as a maximum delay does. Each of them limits
when the others can run, so they are placed at once.
"""

from typing import NamedTuple

import numpy as np

from minsum.scheduling.model.arcs import FINISH, Links
from minsum.scheduling.model.linking import strong_components
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NONE
from minsum.scheduling.structure.memo import once
from minsum.scheduling.structure.precedence import earliest_starts, topological
from minsum.scheduling.support.arrays import Ints, Lists, ints, places


class Ordering(NamedTuple):
    """An order of the jobs can be placed if it has each after its `predecessors`."""

    successors: Lists
    predecessors: Lists
    cluster: Ints  # of each job, or NONE
    clusters: Lists  # cluster -> its jobs


@once
def ordering_of(problem: Problem) -> Ordering:
    """Without links, that is the order of the arcs."""
    count = problem.job_count
    if not (problem.links or problem.max_delays):
        alone = np.full(count, NONE)
        return Ordering(problem.successors, problem.predecessors, alone, Lists.of([]))
    kept = Links.of_arcs(problem.arcs).joined(problem.links)
    before = kept.before
    after = kept.after
    cluster = np.full(count, NONE)
    if problem.max_delays:
        cluster = _clusters(problem)
        before, after = _with_forward_links(problem, kept, problem.max_delays)
        before, after = _between_clusters(problem, cluster, before, after)
    successors = Lists.from_entries(before, after, count)
    members = np.flatnonzero(cluster != NONE)
    clusters = Lists.from_entries(cluster[members], members, int(cluster.max()) + 1)
    return Ordering(successors, successors.transposed(count), cluster, clusters)


def _clusters(problem: Problem) -> Ints:
    links = problem.all_links
    component = strong_components(problem.job_count, links.before, links.after)
    on_cycle = component[links.before] == component[links.after]
    cyclic = np.unique(component[links.before[on_cycle]])
    return ints(np.where(np.isin(component, cyclic), np.searchsorted(cyclic, component), NONE))


def _with_forward_links(problem: Problem, kept: Links, missable: Links) -> tuple[Ints, Ints]:
    """The links that are always kept, and those others that make their second job start later."""
    lead = missable.delay + problem.duration[missable.before] * (missable.before_side == FINISH)
    lead -= problem.duration[missable.after] * (missable.after_side == FINISH)
    forward = np.flatnonzero((lead > 0) & (missable.is_maximum == 0))
    before = np.concatenate((kept.before, missable.before[forward]))
    after = np.concatenate((kept.after, missable.after[forward]))
    if not len(forward):
        return before, after
    component = strong_components(problem.job_count, before, after)
    is_safe = component[before] != component[after]
    is_safe[: len(kept.before)] = True
    return before[is_safe], after[is_safe]


def _between_clusters(
    problem: Problem, cluster: Ints, before: Ints, after: Ints
) -> tuple[Ints, Ints]:
    """Adds the arcs that make a job wait for the whole of each cluster that has a link to it."""
    count = problem.job_count
    by_start = np.argsort(earliest_starts(problem), kind="stable")
    order = topological(Lists.from_entries(before, after, count), by_start)
    members = np.flatnonzero(cluster != NONE)
    last_place = np.zeros(int(cluster.max()) + 1, np.int64)
    np.maximum.at(last_place, cluster[members], places(order)[members])
    # One job stands for each cluster, so that the arcs do not multiply.
    last = np.arange(count)
    last[members] = order[last_place[cluster[members]]]
    links = problem.all_links
    leaves = last[links.before] != last[links.after]
    awaited = np.flatnonzero(np.isin(last, last[links.before[leaves]]) & (last != np.arange(count)))
    return (
        np.concatenate((before, awaited, last[links.before[leaves]])),
        np.concatenate((after, last[awaited], links.after[leaves])),
    )
