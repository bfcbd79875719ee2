"""A problem's jobs as routes: chains of arcs, on which each term is paid at one job."""

from typing import NamedTuple

import numpy as np

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NONE
from minsum.scheduling.structure.components import roots
from minsum.scheduling.structure.memo import once
from minsum.scheduling.structure.precedence import earliest_starts, longest_paths, tails
from minsum.scheduling.support.arrays import Ints, Lists, ints, offsets_of, places


class Chains(NamedTuple):
    """A relaxation: it leaves out the arcs and the terms that do not fit."""

    jobs: Lists  # route -> its jobs, from first to last
    delay: Ints  # of each job, after the one before it on its route
    span: Ints  # of each job: the time from its route's start to its end, in the slowest modes
    term: Ints  # that is paid when each job ends, or NONE
    loose_ends: int  # arcs that are left out, and terms that are left out or span several routes


@once
def chains_of(problem: Problem) -> Chains:
    """Where arcs fork or join, those on the longest paths are kept."""
    count = problem.job_count
    end = earliest_starts(problem) + problem.duration
    before, after, delay = problem.arcs
    length = end[before] + delay + problem.duration[after] + tails(problem)[after]
    kept = _best_of_each(before, length)
    kept = kept[_best_of_each(after[kept], length[kept])]
    route = np.unique(roots(count, before[kept], after[kept]), return_inverse=True)[1]
    wait = np.zeros(count, np.int64)
    wait[after[kept]] = delay[kept]
    arcs = Lists.from_entries(before[kept], after[kept], count)
    longest = problem.longest_duration
    span = longest_paths(arcs, longest, np.zeros_like(wait), wait[arcs.items]) + longest

    members = problem.terms.items
    owner = problem.terms.owners()
    last = members[_best_of_each(owner, end[members])]
    paid = _best_of_each(last, places(np.argsort(problem.term_weight)))
    term = np.full(count, NONE)
    term[last[paid]] = paid
    spread = np.unique(owner[route[members] != route[last][owner]])
    return Chains(
        jobs=Lists(offsets_of(np.bincount(route)), np.lexsort((end, route))),
        delay=wait,
        span=span,
        term=term,
        loose_ends=len(before) - len(kept) + len(last) - len(paid) + len(spread),
    )


def _best_of_each(key: Ints, score: Ints) -> Ints:
    """For each distinct key, in rising order, the index with the highest score."""
    order = np.lexsort((-score, key))
    return ints(order[np.diff(key[order], prepend=NONE) != 0])
