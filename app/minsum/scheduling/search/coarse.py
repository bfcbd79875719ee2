"""A stand-in for a problem whose spans have too many cliques to search."""

from dataclasses import replace

import numpy as np

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.structure.cliques import span_ranges

# About how many memberships in cliques remain.
ENTRIES = 1_500_000


def with_coarse_spans(problem: Problem) -> Problem:
    """The problem with its spans rounded outwards, so that they form fewer cliques.

    That only adds conflicts, so its schedules are valid for the given problem too.
    """
    first, stop = span_ranges(problem)
    stride = max(1, -(-int((stop - first).sum()) // ENTRIES))
    start = first // stride
    end = np.where(first < stop, -(-stop // stride), start)
    return replace(problem, span_start=start, span_end=end)
