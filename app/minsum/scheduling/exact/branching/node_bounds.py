"""The least that a node of the search can come to cost."""

import numpy as np

from minsum.scheduling.exact.branching.bit_model import Model, Queues
from minsum.scheduling.exact.branching.costs import Cost
from minsum.scheduling.model.rules import NEVER
from minsum.scheduling.support.arrays import Ints
from minsum.scheduling.support.kernel import inlined


@inlined
def term_costs(model: Model, placed: int, ready: Ints, soonest: Ints) -> tuple[Cost, Cost]:
    """The cost of the complete terms, and the least that all terms will cost."""
    paid = least = Cost(0.0, np.uint64(0))
    for term in range(len(model.term_weight)):
        end = model.term_floor[term]
        complete = True
        for entry in range(model.terms.offsets[term], model.terms.offsets[term + 1]):
            end = max(end, soonest[model.terms.items[entry]])
            complete &= placed >> model.terms.items[entry] & 1 > 0
        for group in range(model.bottlenecks[term], model.bottlenecks[term + 1]):
            opens, work = _backlog(model.groups, group, placed, ready)
            if work:
                end = max(end, opens - (-work // model.groups.speed[group]))
        late = end - model.term_floor[term]
        roughly = model.term_weight[term] * late
        residue = model.term_residue[term] * np.uint64(late)
        least = Cost(least.roughly + roughly, least.residue + residue)
        if complete:
            paid = Cost(paid.roughly + roughly, paid.residue + residue)
    return paid, least


@inlined
def _backlog(queues: Queues, row: int, skipped: int, ready: Ints) -> tuple[int, int]:
    """When the first of a set's other jobs can start, and the work of them all."""
    opens = NEVER
    work = 0
    for entry in range(queues.jobs.offsets[row], queues.jobs.offsets[row + 1]):
        job = queues.jobs.items[entry]
        if not skipped >> job & 1:
            opens = min(opens, ready[job])
            work = work + queues.work[entry]
    return opens, work


@inlined
def queueing(model: Model, placed: int, ready: Ints, soonest: Ints) -> float:
    """What Smith's rule on each queue adds to its shares of the earliest completions."""
    queues = model.queues
    added = 0.0
    skipped = placed
    if not len(queues.speed):
        return 0.0
    for job in range(len(soonest)):
        # A job that may yet be on time can wait for nothing.
        skipped |= (soonest[job] < model.term_floor[job]) << job
    for queue in range(len(queues.speed)):
        opens, _ = _backlog(queues, queue, skipped, ready)
        slowness = 1 / queues.speed[queue]
        work = 0
        ends = 0.0
        known = 0.0
        for entry in range(queues.jobs.offsets[queue], queues.jobs.offsets[queue + 1]):
            job = queues.jobs.items[entry]
            if not skipped >> job & 1:
                busy = (work + 0.5 * queues.work[entry]) * slowness
                ends += model.share[entry] * (busy + 0.5 * model.duration[job])
                known += model.share[entry] * (soonest[job] - opens)
                work += queues.work[entry]
        added += max(ends * (1 - 1e-13) - known, 0.0)
    return added
