"""Orders that keep families together, in ever smaller batches, for a schedule with slack."""

from collections.abc import Iterator

import numpy as np

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NEVER
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.structure.clusters import ordering_of
from minsum.scheduling.structure.precedence import longest_paths, topological
from minsum.scheduling.support.arrays import Floats, Ints, floats, ints, places

# Each order has about this many times as many rounds as the one before.
MORE_ROUNDS = 1.4


def batched_orders(problem: Problem, schedule: Schedule, chain: Ints) -> Iterator[Ints]:
    """Each cuts the jobs into rounds by urgency, and sorts a round by family.

    The jobs of a chain stay together, so that they keep one sequence on all stations.
    """
    _, head, chain = np.unique(chain, return_index=True, return_inverse=True)
    count = len(head)
    work = floats(np.bincount(chain, problem.durations(schedule)))
    by_start = _ranks(chain, schedule.start, work)
    by_due = _ranks(chain, _latest_ends(problem, schedule), by_start)
    family = np.zeros(count, np.int64) if problem.family is None else problem.family[head]

    def order(*keys: Ints) -> Ints:
        """The last key counts most."""
        rank = places(np.lexsort(keys))
        return topological(
            ordering_of(problem).successors, np.lexsort((schedule.start, rank[chain]))
        )

    shortest_first = places(np.argsort(work, kind="stable"))
    yield order(by_start)
    yield order(shortest_first)
    rounds = 1
    while problem.setups and 2 * rounds <= count:
        for urgency in (by_due, by_start):
            turn = urgency * rounds // count
            # Every other round goes backwards, so that it begins with the family that is set up.
            batch = np.where(turn % 2, -family, family)
            yield order(shortest_first, batch, turn)
            yield order(urgency, batch, turn)
        rounds = max(rounds + 1, int(rounds * MORE_ROUNDS))


def _ranks(chain: Ints, time: Ints, tie: Ints | Floats) -> Ints:
    """The place of each chain, by the least time of its jobs and then by `tie`."""
    least = np.full(len(tie), NEVER)
    np.minimum.at(least, chain, time)
    return places(np.lexsort((tie, least)))


def _latest_ends(problem: Problem, schedule: Schedule) -> Ints:
    """If all jobs end by these times, no deadline is missed and no term costs more."""
    terms = problem.objective_terms
    free_until = np.maximum(terms.due, terms.completion(schedule.counted_completion))
    can_get_late = (terms.late_costs > 0) & (free_until == terms.due)
    free_until[(terms.weight == 0) & ~can_get_late] = NEVER
    latest = problem.dates.latest_end.copy()
    np.minimum.at(latest, terms.jobs.items, free_until[terms.jobs.owners()])
    return ints(-longest_paths(problem.predecessors, problem.duration, -latest))
