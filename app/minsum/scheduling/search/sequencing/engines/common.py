"""What the board's engines share: rankings of the orders, and the test for a flow line."""

import numpy as np

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NEVER, NONE, PAPER, PLANT, Feature
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.search.construction.costs import typical_duration
from minsum.scheduling.search.construction.first_fit import FirstFit
from minsum.scheduling.search.construction.priority_rules import priorities
from minsum.scheduling.search.construction.state import SKIPPED
from minsum.scheduling.search.sequencing.appending import append_all, find_starts
from minsum.scheduling.search.sequencing.board import Board, board_of, fits_on_board
from minsum.scheduling.search.sequencing.orders import orders_of
from minsum.scheduling.structure.lane_usage import usage_of
from minsum.scheduling.structure.precedence import earliest_starts, tails
from minsum.scheduling.support.arrays import Floats, Ints, floats, ints, places

HANDLES = (PAPER | PLANT) - {Feature.PREEMPTION} | {
    Feature.BREAKS,
    Feature.UNBROKEN_JOBS,
    Feature.MILESTONES,
    Feature.OPTIONAL_JOBS,
    Feature.LATE_COSTS,
    Feature.SETUP_COSTS,
    Feature.ALTERNATIVE_COSTS,
}
MANY_ORDERS = 8
# On a flow line, at least this share of the arcs lead from a station to a later one.
FORWARD_SHARE = 0.9
# In mean durations, like the next, which is how far breaks are looked at.
SHORT_SHIFT = 6
SAMPLED_SHIFTS = 100


def has_many_orders(problem: Problem) -> bool:
    """Whether jobs form routes, and enough of them for their ranking to be worth a search."""
    if not problem.has_precedences or not fits_on_board(problem):
        return False
    return orders_of(problem).jobs.row_count >= MANY_ORDERS


def is_line(problem: Problem) -> bool:
    """Whether many orders pass through single stations, nearly all in the same direction."""
    if problem.alternatives or not has_many_orders(problem):
        return False
    station = orders_of(problem).station
    before = station[problem.arcs.before]
    after = station[problem.arcs.after]
    linked = (before != NONE) & (after != NONE)
    if not linked.any() or (usage_of(problem).capacity[station[station != NONE]] > 1).any():
        return False
    depth = station_depths(problem)
    return bool((depth[before[linked]] < depth[after[linked]]).mean() >= FORWARD_SHARE)


def has_losers(problem: Problem) -> bool:
    """Whether some orders can cost nothing, while others are late or skipped."""
    return problem.term_due is not None or problem.optional is not None


def has_short_shifts(problem: Problem) -> bool:
    """Whether only a few jobs fit between two stops, or between two breaks."""
    unit = typical_duration(problem)
    stops = board_of(problem).stops
    is_last = stops.start[1:] == NEVER
    between = (stops.start[1:] - stops.end[:-1])[~is_last]
    if problem.breaks:
        first_start = problem.dates.earliest_start.min()
        breaks = problem.breaks.until(int(min(first_start + SAMPLED_SHIFTS * unit, NEVER)))
        has_next = np.diff(breaks.owners) == 0
        between = np.append(between, (breaks.start[1:] - breaks.end[:-1])[has_next])
    between = between[between > 0]
    return len(between) > 0 and bool(np.median(between) < SHORT_SHIFT * unit)


def station_depths(problem: Problem) -> Floats:
    """For each lane, how far into its order a job is in the mean when it gets there: 0 to 1."""
    usage = usage_of(problem)
    orders = orders_of(problem)
    place = places(orders.jobs.items) - orders.jobs.offsets[orders.of_job]
    progress = place / np.maximum(orders.jobs.sizes()[orders.of_job] - 1, 1)
    job = usage.mode_job[usage.lanes.owners()]
    lane = usage.lanes.items
    return floats(np.bincount(lane, progress[job]) / np.bincount(lane))


def rankings(problem: Problem, known: Schedule) -> list[Ints]:
    """The orders by each priority rule, by Johnson's, and as a known schedule has them."""
    jobs = orders_of(problem).jobs
    rules = [*priorities(problem), _johnsons_rule(problem), floats(known.start)]
    return [
        np.argsort(np.minimum.reduceat(rule[jobs.items], jobs.offsets[:-1]), kind="stable")
        for rule in rules
    ]


def _johnsons_rule(problem: Problem) -> Floats:
    """Orders that soon reach the busiest lane go first, and those that soon leave it last."""
    usage = usage_of(problem)
    job = usage.mode_job[usage.lanes.owners()]
    lane = usage.lanes.items
    work = floats(usage.units) * problem.duration[job] / np.diff(usage.modes)[job]
    users = job[lane == (np.bincount(lane, work) / usage.capacity).argmax()]
    head = earliest_starts(problem)[users] + 1.0
    tail = tails(problem)[users] + 1.0
    of_job = orders_of(problem).of_job
    key = np.zeros(of_job.max() + 1)
    key[of_job[users]] = tail.mean() / tail - head.mean() / head
    return floats(key[of_job])


def appended(
    problem: Problem, board: Board, ranking: Ints, thrift: float, target: int = 0
) -> tuple[float, Schedule]:
    """The cost and the schedule of whole orders in this sequence, each job in its best mode."""
    sequence = orders_of(problem).jobs.select(ranking).items
    mode = np.zeros(problem.job_count, np.int64)
    end = np.zeros(problem.job_count + 1, np.int64)
    cost = append_all(board, board.empty_front.copy(), sequence, mode, end, thrift, target)
    return cost, schedule_of(problem, board, mode, end[:-1])


def board_modes(problem: Problem, schedule: Schedule) -> Ints:
    """Each job's mode on the board."""
    return ints(
        np.where(schedule.taken, problem.chosen_modes(schedule), board_of(problem).skip_mode)
    )


def starts_of(board: Board, mode: Ints, end: Ints) -> Ints:
    """When each job starts, if it has this mode and this end."""
    start = np.empty_like(mode)
    find_starts(board, mode, end, start)
    return start


def schedule_of(problem: Problem, board: Board, mode: Ints, end: Ints) -> Schedule:
    """From each job's mode and end. First fit mends one that outlasts the board's breaks."""
    start = starts_of(board, mode, end)
    skipped = mode == board.skip_mode
    if problem.breaks and end.max() > min(board.shifts.known_until, problem.breaks.known_until):
        return FirstFit(problem).by_priority(start, np.where(skipped, SKIPPED, mode))
    alternative = np.where(skipped, 0, mode - problem.modes.offsets[:-1])
    return Schedule.from_starts(
        start,
        end - start,
        alternative if problem.alternatives else None,
        skipped if skipped.any() else None,
    )
