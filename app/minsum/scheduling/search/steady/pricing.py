"""What a trial changes: the missed dates, the moved jobs, and the objective."""

import numpy as np

from minsum.scheduling.model.rules import NONE
from minsum.scheduling.model.schedule import LONG_AGO
from minsum.scheduling.search.construction.attempts import lateness
from minsum.scheduling.search.construction.state import SOONEST, Placed, SerialProblem
from minsum.scheduling.search.steady.state import LOOSE, SETUP_TIME, TOUCHED, Board, Homes, Prices
from minsum.scheduling.support.arrays import Ints
from minsum.scheduling.support.kernel import inlined, inner

u = np.uint64


@inlined
def is_at_home(homes: Homes, placed: Placed, job: int) -> bool:
    """Whether the job is promised, and has not moved."""
    if not homes.is_promised[u(job)] or placed.start[u(job)] == LONG_AGO:
        return False
    same_mode = homes.mode[u(job)] == SOONEST or homes.mode[u(job)] == placed.mode[u(job)]
    return bool(same_mode and abs(placed.start[u(job)] - homes.start[u(job)]) <= homes.tolerance)


@inlined
def changes(
    jobs: SerialProblem, homes: Homes, prices: Prices, board: Board
) -> tuple[float, float, float]:
    """The trial's change in missed time, moved jobs and cost. It also updates the terms' ends."""
    placed = board.placed
    kept = board.kept
    missed = 0.0
    moved = 0.0
    cost = prices.setup_weight * board.counts[SETUP_TIME]
    steps = 0.0
    for index in range(board.counts[TOUCHED]):
        job = board.touched[u(index)]
        missed += _missed(jobs, placed, job) - _missed(jobs, kept, job)
        moved += int(is_at_home(homes, kept, job)) - int(is_at_home(homes, placed, job))
        cost += _fixed_cost(prices, placed, job) - _fixed_cost(prices, kept, job)
        steps += _tie_steps(homes, placed, job) - _tie_steps(homes, kept, job)
    cost += update_terms(jobs, prices, board, kept.completion, placed.completion)
    return missed, moved, cost + prices.tie * steps


@inlined
def _missed(jobs: SerialProblem, placed: Placed, job: int) -> int:
    return 0 if placed.start[u(job)] == LONG_AGO else lateness(jobs, placed, job)


@inlined
def _fixed_cost(prices: Prices, placed: Placed, job: int) -> float:
    if placed.start[u(job)] == LONG_AGO:
        return float(prices.skip_cost[u(job)])
    return float(prices.mode_cost[u(placed.mode[u(job)])])


@inlined
def _tie_steps(homes: Homes, placed: Placed, job: int) -> int:
    """At equal cost, a job at home should not shift, and any other should end soon."""
    if is_at_home(homes, placed, job):
        return int(abs(placed.start[u(job)] - homes.start[u(job)]))
    return int(max(placed.completion[u(job)], 0))


@inner
def update_terms(
    jobs: SerialProblem, prices: Prices, board: Board, before: Ints, after: Ints
) -> float:
    """Takes the touched jobs from one completion to the other. Returns the change in cost."""
    cost = 0.0
    for index in range(board.counts[TOUCHED]):
        job = board.touched[u(index)]
        for entry in range(jobs.terms.offsets[u(job)], jobs.terms.offsets[u(job + 1)]):
            term = jobs.terms.items[u(entry)]
            old = board.term_end[u(term)]
            new = max(old, after[u(job)])
            if after[u(job)] < before[u(job)] == old:
                new = _last_end(prices, term, after)
            board.term_end[u(term)] = new
            due = prices.term_due[u(term)]
            cost += prices.term_weight[u(term)] * (max(new, due) - max(old, due))
            cost += prices.late_cost[u(term)] * (int(new > due) - int(old > due))
    return cost


@inlined
def _last_end(prices: Prices, term: int, completion: Ints) -> int:
    members = prices.term_jobs
    end = LONG_AGO
    for entry in range(members.offsets[u(term)], members.offsets[u(term + 1)]):
        end = max(end, completion[u(members.items[u(entry)])])
    return end


@inlined
def update_loose(homes: Homes, board: Board, job: int) -> None:
    """Lists the job as loose unless it is at home."""
    at = board.loose_at[u(job)]
    is_loose = not is_at_home(homes, board.placed, job)
    if is_loose and at == NONE:
        board.loose[u(board.counts[LOOSE])] = job
        board.loose_at[u(job)] = board.counts[LOOSE]
        board.counts[LOOSE] += 1
    elif not is_loose and at != NONE:
        board.counts[LOOSE] -= 1
        last = board.loose[u(board.counts[LOOSE])]
        board.loose[u(at)] = last
        board.loose_at[u(last)] = at
        board.loose_at[u(job)] = NONE
