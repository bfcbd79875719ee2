"""Relaxed completion times, and how any estimate of them is made to satisfy (P2)."""

from dataclasses import dataclass

import numpy as np

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.structure.cliques import Cover
from minsum.scheduling.structure.precedence import earliest_starts, topological
from minsum.scheduling.support.arrays import Floats, Ints, floats, ints, places

# The d of (P2) for the linear programs.
LP_D = 2


@dataclass(frozen=True, kw_only=True, eq=False)
class Relaxed:
    """A completion time f* for each job, which satisfies (P2).

    That is, the jobs with f* <= c put at most d·c on a clique of the cover, or on each machine.
    """

    name: str
    completion: Floats  # f*
    order: Ints  # by f*; a job comes after those that it waits for
    value: float  # the objective at f*, for (P1)
    all_cliques: bool  # (P2) holds for the cliques outside the cover too

    @classmethod
    def of(cls, problem: Problem, name: str, completion: Floats, *, all_cliques: bool) -> "Relaxed":
        """The relaxation with these completion times, and their order and value."""
        return cls(
            name=name,
            completion=completion,
            order=np.lexsort((earliest_starts(problem), completion)),
            value=float((problem.term_weight * _term_maxima(problem, completion)).sum()),
            all_cliques=all_cliques,
        )


def urgency_order(problem: Problem, priority: Floats) -> Ints:
    """The jobs by rising priority, each moved ahead of those that wait for it."""
    if problem.sums_completions:
        order = np.argsort(priority, kind="stable")
    else:
        order = np.lexsort((priority, _due(problem, priority)))
    if problem.has_precedences:
        return ints(topological(problem.predecessors, order[::-1])[::-1])
    return order


def least_completion(problem: Problem, cover: Cover, order: Ints) -> Floats:
    """Half the heaviest load up to each job of the order, or its earliest end if that is later.

    This satisfies (P2) with d = 2 for any order, and by Lemma 4.1 it is at most f* for the order
    of an LP solution. Whether it satisfies (P1) has to be checked.
    """
    count = problem.job_count
    cliques = cover.cliques
    duration = problem.duration[order]
    # In place, since there may be millions of memberships.
    place = places(order)[cliques.items]
    place += cliques.owners() * count
    place.sort()
    place %= count
    work = np.cumsum(duration[place])  # it may wrap around; its differences are still right
    first = cliques.offsets[:-1]
    work -= (work[first] - duration[place[first]]).repeat(cliques.sizes())
    heaviest = np.zeros(count, np.int64)
    np.maximum.at(heaviest, place, work)
    load = floats(np.maximum.accumulate(heaviest))
    if problem.machine_limit:
        load = np.maximum(load, np.cumsum(duration) / problem.machine_limit)
    earliest = earliest_starts(problem) + problem.duration
    return floats(np.maximum(load[places(order)] / LP_D, earliest))


def repaired(problem: Problem, cover: Cover, completion: Floats) -> Floats:
    """Raises an LP solution by what GLOP's tolerances or a missing row have left it short."""
    order = topological(problem.successors, np.lexsort((earliest_starts(problem), completion)))
    rising = np.maximum.accumulate(completion[order])[places(order)]
    return np.maximum(rising, least_completion(problem, cover, order))


def _term_maxima(problem: Problem, completion: Floats) -> Floats:
    return floats(np.maximum.reduceat(completion[problem.terms.items], problem.terms.offsets[:-1]))


def _due(problem: Problem, completion: Floats) -> Floats:
    """When the first term that needs each job completes."""
    ends = np.where(problem.term_weight > 0, _term_maxima(problem, completion), np.inf)
    due = np.full(problem.job_count, np.inf)
    np.minimum.at(due, problem.terms.items, ends[problem.terms.owners()])
    return due
