"""A problem's links and clusters, in the arrays that the serial scheme reads."""

import numpy as np

from minsum.scheduling.model.arcs import Links
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import MAX_HORIZON, NEVER, NONE
from minsum.scheduling.search.construction.state import Clusters, SideLinks
from minsum.scheduling.structure.clusters import ordering_of
from minsum.scheduling.support.arrays import Ints, Lists, ints, offsets_of

# How often each job of a cluster is placed before the cluster leaps ahead.
LEAST_PATIENCE = 24
MOST_PATIENCE = 400
# The most such placements for all jobs, and for those of one cluster.
ALL_PLACEMENTS = 200_000
CLUSTER_PLACEMENTS = 10_000


def links_into(problem: Problem) -> SideLinks:
    """All links but the arcs, by the side that they hold back."""
    links = _beside_arcs(problem)
    source, target = _sides(links)
    return _by_side(problem, target, source, links.delay)


def linked_jobs(problem: Problem) -> Ints:
    """1 for each job that another waits for, or shares a term with."""
    linked = problem.successors.sizes() > 0
    linked[_beside_arcs(problem).before] = True
    terms = problem.terms
    linked[terms.items[(terms.sizes() > 1).repeat(terms.sizes())]] = True
    return ints(linked)


def clusters_of(problem: Problem) -> Clusters:
    """The problem's own, and then one for each job that is skipped rather than too late."""
    ordering = ordering_of(problem)
    own = ordering.clusters
    cluster = ordering.cluster
    links = _beside_arcs(problem)
    source, target = _sides(links)
    inside = (cluster[links.before] == cluster[links.after]) & (cluster[links.before] != NONE)
    alone = _skipped_if_late(problem, cluster)
    if len(alone):
        cluster = cluster.copy()
        cluster[alone] = own.row_count + np.arange(len(alone))
    # Links that cannot all hold would push their jobs past the calendars, or past 64 bits.
    calendars_end = problem.breaks.known_until if problem.breaks else NEVER
    return Clusters(
        of_job=cluster,
        offsets=np.append(own.offsets, own.offsets[-1] + 1 + np.arange(len(alone))),
        first_optional=own.row_count,
        links_from=_by_side(problem, source[inside], target[inside], links.delay[inside]),
        patience=_patience(problem.job_count, int(own.sizes().max(initial=1))),
        last_end=min(calendars_end, MAX_HORIZON),
    )


def _skipped_if_late(problem: Problem, cluster: Ints) -> Ints:
    """The jobs with a deadline or a pin that may be skipped alone, and are in no cluster."""
    if not problem.optional:
        return ints([])
    dates = problem.dates
    alone = problem.optional.select(np.flatnonzero(problem.optional.sizes() == 1)).items
    has_limit = np.minimum(dates.latest_start, dates.latest_end)[alone] < NEVER
    return ints(alone[has_limit & (cluster[alone] == NONE)])


def _patience(job_count: int, largest_cluster: int) -> int:
    """More jobs are more to get past, but each try then costs more."""
    wanted = min(LEAST_PATIENCE + 2 * job_count, MOST_PATIENCE)
    affordable = min(ALL_PLACEMENTS // job_count, CLUSTER_PLACEMENTS // largest_cluster)
    return max(LEAST_PATIENCE, min(wanted, affordable))


def _beside_arcs(problem: Problem) -> Links:
    return Links(*np.zeros((6, 0), np.int64)).joined(problem.links).joined(problem.max_delays)


def _sides(links: Links) -> tuple[Ints, Ints]:
    """The side that each link comes from, and the side that it holds back."""
    return 2 * links.before + links.before_side, 2 * links.after + links.after_side


def _by_side(problem: Problem, side: Ints, other: Ints, delay: Ints) -> SideLinks:
    sides = 2 * problem.job_count
    if not len(side):
        return SideLinks(Lists.empty(sides), delay)
    order = np.argsort(side, kind="stable")
    offsets = offsets_of(np.bincount(side, minlength=sides))
    return SideLinks(Lists(offsets, other[order]), delay[order])
