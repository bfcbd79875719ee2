"""The same problem, with its conflicts in the form that shows the larger cliques.

Exams that share students, each student a resource, are many small cliques that hide large ones.
"""

from dataclasses import replace

import numpy as np

from minsum.scheduling.model.declaration import Kind
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NONE
from minsum.scheduling.structure.cliques import clique_cover
from minsum.scheduling.structure.graph import (
    adjacency,
    graph_of,
    lists_of,
    row_maximum,
    square_size,
)
from minsum.scheduling.structure.memo import once

MAX_ENTRIES = 2_000_000
MAX_MATRIX_JOBS = 1400
# By this factor the jobs' heaviest cliques have to grow in the mean.
WORTHWHILE = 1.05


def restated(problem: Problem) -> Problem:
    """Or the problem itself, where it has no better form."""
    return _as_pairs(problem) or problem


@once
def _as_pairs(problem: Problem) -> Problem | None:
    cover = clique_cover(problem)
    count = problem.job_count
    # Cliques beyond those given need jobs that are in several, and with two are only triangles.
    if not len(cover.resources) or not cover.complete or cover.job_cliques.sizes().max() <= 2:
        return None
    if square_size(cover.cliques) <= MAX_ENTRIES:
        graph = graph_of(cover.cliques, count)
    elif count <= MAX_MATRIX_JOBS:
        graph = lists_of(adjacency(cover.cliques, count))
    else:
        return None
    with_breaks = np.flatnonzero(problem.resource_calendars != NONE)
    named = np.concatenate([with_breaks, *problem.values_of(Kind.RESOURCE)])
    replaced = np.setdiff1d(cover.resources, named)
    kept = ~np.isin(problem.resources.owners(), replaced)
    paired = replace(
        problem,
        neighbours=graph,
        resources=problem.resources.filtered(kept),
        units=None if problem.units is None else problem.units[kept],
        span_end=problem.span_start,
    )
    return paired if _clique_weight(paired) > WORTHWHILE * _clique_weight(problem) else None


def _clique_weight(problem: Problem) -> float:
    cover = clique_cover(problem)
    work = np.add.reduceat(problem.duration[cover.cliques.items], cover.cliques.offsets[:-1])
    heaviest = row_maximum(cover.job_cliques, work[cover.job_cliques.items], problem.duration)
    return float(heaviest.sum(dtype=float))
