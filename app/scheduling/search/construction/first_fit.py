"""List scheduling by job: each in turn takes the first gaps that it fits."""

import numpy as np

from app.scheduling.problem import Problem
from app.scheduling.schedule import Schedule
from app.scheduling.search.construction.timelines import (
    Demands,
    Placed,
    Timelines,
    demands_of,
    empty_timelines,
    nothing_placed,
    place,
)
from app.scheduling.structure.cliques import clique_cover
from app.scheduling.structure.graph import places
from app.scheduling.structure.precedence import longest_paths
from app.scheduling.support.arrays import Floats, Ints, offsets_of
from app.scheduling.support.kernel import kernel


class FirstFit:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.demands = demands_of(problem)
        self._lines = empty_timelines(problem, self.demands)
        self._placed = nothing_placed(self.demands, self._lines)

    @staticmethod
    def supports(problem: Problem) -> bool:
        return clique_cover(problem).complete

    def by_priority(self, priority: Floats | Ints) -> Schedule:
        return self.in_order(feasible_order(self.problem, priority))

    def in_order(self, order: Ints) -> Schedule:
        """`order` lists each job after its predecessors."""
        placed = self._placed
        self._lines.size.fill(0)
        _place_all(self.demands, self._lines, placed, order)
        used = (np.arange(self.demands.max_pieces) < placed.piece_count[:, None]).ravel()
        return Schedule(
            offsets=offsets_of(placed.piece_count),
            piece_start=placed.piece_start[used],
            piece_end=placed.piece_end[used],
        )


def feasible_order(problem: Problem, priority: Floats | Ints) -> Ints:
    """The jobs by priority, except that each waits for its predecessors."""
    order = np.argsort(priority, kind="stable")
    if not problem.has_precedences:
        return order
    rank = places(order) * len(order)
    return np.argsort(longest_paths(problem.successors, np.ones_like(rank), rank), kind="stable")


@kernel
def _place_all(demands: Demands, lines: Timelines, placed: Placed, order: Ints) -> None:
    for index in range(len(order)):
        place(demands, lines, placed, order[index])
