"""The serial schedule generation scheme: job after job takes the first gaps that it fits.

It keeps every rule but latest starts and ends and maximum delays, which it makes dear to miss.
"""

import numpy as np

from minsum.scheduling.model.rules import NEVER, NONE, PAPER, PLANT, Feature
from minsum.scheduling.model.schedule import LONG_AGO
from minsum.scheduling.search.construction.attempts import (
    LOOKING,
    PHASE,
    first_job,
    lateness,
    missed_links,
    next_job,
    time_of,
    unplace,
)
from minsum.scheduling.search.construction.gaps import first_gap, has_breaks
from minsum.scheduling.search.construction.state import (
    SKIPPED,
    SOONEST,
    Placed,
    SerialProblem,
    Trace,
)
from minsum.scheduling.search.construction.timelines import (
    Timelines,
    added_setup_time,
    enqueue,
    free_until,
    take,
)
from minsum.scheduling.structure.shifts import next_shift, work_start
from minsum.scheduling.support.arrays import Ints
from minsum.scheduling.support.kernel import inlined, inner

HANDLES = (
    PAPER
    | PLANT
    | {
        Feature.LINKS,
        Feature.MAX_DELAYS,
        Feature.MILESTONES,
        Feature.BREAKS,
        Feature.UNBROKEN_JOBS,
        Feature.OPTIONAL_JOBS,
        Feature.LATE_COSTS,
        Feature.SETUP_COSTS,
        Feature.ALTERNATIVE_COSTS,
    }
)
# A job takes any gap for this many pieces. Later ones each take an equal share of what is left.
FREE_PIECES = 11

u = np.uint64


@inner
def place_jobs(
    jobs: SerialProblem,
    lines: Timelines,
    placed: Placed,
    order: Ints,
    first: int,
    stop: int,
    trace: Trace,
    rival: Trace,
    compare_from: int,
    slack: float,
) -> int:
    """Places the jobs at `first` to `stop` of the order, and returns how far it came.

    From `compare_from` on, it ends once it has rejoined the rival or is over `slack` dearer.
    """
    # The loop is inlined twice on purpose: the first copy sheds all that tests `is_plain`.
    if jobs.is_plain:
        return _place_stretch(
            jobs, lines, placed, order, first, stop, trace, rival, compare_from, slack
        )
    return _place_stretch(
        jobs, lines, placed, order, first, stop, trace, rival, compare_from, slack
    )


@inlined
def _place_stretch(
    jobs: SerialProblem,
    lines: Timelines,
    placed: Placed,
    order: Ints,
    first: int,
    stop: int,
    trace: Trace,
    rival: Trace,
    compare_from: int,
    slack: float,
) -> int:
    cost = trace.cost[first]
    key = trace.key[first]
    for index in range(first, stop):
        job = order[u(index)]
        cluster = NONE if jobs.is_plain else jobs.clusters.of_job[u(job)]
        if cluster != NONE:
            job, change = _wait_for_cluster(jobs, lines, placed, job, cluster)
            key += change
        # One loop serves single jobs and clusters, so `place` is inlined only once.
        while job != NONE:
            place(jobs, lines, placed, job, cluster == NONE or placed.attempt[PHASE] != LOOKING)
            if cluster == NONE:
                added, change = _settle(jobs, lines, placed, job)
                job = NONE
            else:
                job = next_job(jobs, lines, placed, cluster)
                if job != NONE:
                    continue
                added, change = _settle_cluster(jobs, lines, placed, cluster)
            cost += added
            key += change
        done = u(index + 1)
        trace.cost[done] = cost
        trace.key[done] = key
        if index >= compare_from and (key == rival.key[done] or cost > rival.cost[done] + slack):
            return index + 1
    return stop


@inlined
def _wait_for_cluster(
    jobs: SerialProblem, lines: Timelines, placed: Placed, job: int, cluster: int
) -> tuple[int, int]:
    """Queues the job. Returns the job to place now or NONE, and the change in the hash."""
    at = jobs.clusters.offsets[u(cluster)] + lines.queued[u(cluster)]
    lines.queued[u(cluster)] += 1
    placed.queue[u(at)] = job
    if at + 1 < jobs.clusters.offsets[u(cluster + 1)]:
        return NONE, _queue_hash(placed, at)
    return first_job(jobs, placed, cluster), _queue_hash(placed, at)


@inlined
def _settle(jobs: SerialProblem, lines: Timelines, placed: Placed, job: int) -> tuple[float, int]:
    """Counts a job that stays where it is. Returns its cost, and the change in the hash."""
    costs = jobs.costs
    end = placed.completion[u(job)]
    has_others = not jobs.is_plain and costs.has_others
    cost = costs.penalty * lateness(jobs, placed, job)
    for entry in range(jobs.terms.offsets[u(job)], jobs.terms.offsets[u(job + 1)]):
        term = u(jobs.terms.items[u(entry)])
        reached = lines.term_end[term]
        cost += costs.term_weight[term] * max(0, end - reached)
        lines.term_end[term] = max(end, reached)
        if has_others and end > reached == costs.term_due[term]:
            cost += costs.late_cost[term]
    if has_others:
        cost += _fixed_cost(jobs, placed, job)
    change = placed.change[u(job)]
    if jobs.linked[u(job)]:
        change += _hash(-1 - job, end)
        if not jobs.is_plain:
            change += 3 * _hash(-1 - job, placed.start[u(job)])
    return cost, change


@inlined
def _fixed_cost(jobs: SerialProblem, placed: Placed, job: int) -> float:
    """What a placed job costs beside its terms: for its mode and setups, or for being skipped."""
    costs = jobs.costs
    if placed.completion[u(job)] == LONG_AGO:
        return float(costs.skip_cost[u(job)])
    setups = costs.setup_weight * placed.setup_time[u(job)]
    return float(costs.mode_cost[u(placed.mode[u(job)])] + setups)


@inlined
def _settle_cluster(
    jobs: SerialProblem, lines: Timelines, placed: Placed, cluster: int
) -> tuple[float, int]:
    cost = 0.0
    key = 0
    for at in range(jobs.clusters.offsets[u(cluster)], jobs.clusters.offsets[u(cluster + 1)]):
        job = placed.queue[u(at)]
        added, change = _settle(jobs, lines, placed, job)
        cost += added + jobs.costs.penalty * missed_links(jobs, placed, job)
        key += change - _queue_hash(placed, at)
    return cost, key


@inlined
def place(jobs: SerialProblem, lines: Timelines, placed: Placed, job: int, takes: bool) -> None:
    """Finds the mode and the pieces of one job. Unless it `takes` them, the lines stay free."""
    first = jobs.modes.offsets[u(job)]
    stop = jobs.modes.offsets[u(job + 1)]
    best = placed.wanted[u(job)]
    if not jobs.is_plain and best == SKIPPED:
        unplace(placed, job)
        return
    if stop == first + 1:
        best = jobs.modes.items[u(first)]
    ready, least_end = _earliest(jobs, placed, job)
    entry = first if best == SOONEST else stop
    soonest = NEVER
    best_start = ready
    handicap = 0
    # One loop tries the modes and then takes the best, so `_fit_pieces` is inlined only once.
    while True:
        final = entry == stop or ready + jobs.duration[u(jobs.modes.items[u(entry)])] >= soonest
        if final:
            mode = best
            limit = NEVER
            time = best_start
        else:
            mode = jobs.modes.items[u(entry)]
            handicap = 0 if jobs.is_plain else jobs.handicap[u(mode)]
            limit = soonest - handicap
            time = ready
        if not jobs.is_plain and least_end > time and (final or entry > first):
            time = max(time, _start_to_end_at(jobs, job, mode, least_end))
        start, end = _fit_pieces(jobs, lines, placed, job, mode, time, limit, final and takes)
        if final:
            placed.mode[u(job)] = mode
            placed.start[u(job)] = start
            placed.completion[u(job)] = end
            return
        if entry == first:
            ready = start
        elif end < limit:
            best = mode
            best_start = start
            soonest = end + handicap
        entry += 1


@inlined
def _earliest(jobs: SerialProblem, placed: Placed, job: int) -> tuple[int, int]:
    """The least start and the least end that the job's dates and links allow."""
    start = jobs.earliest_start[u(job)]
    for entry in range(jobs.predecessors.offsets[u(job)], jobs.predecessors.offsets[u(job + 1)]):
        before = u(jobs.predecessors.items[u(entry)])
        start = max(start, placed.completion[before] + jobs.delay[u(entry)])
    if jobs.is_plain or not len(jobs.links_into.delay):
        return start, 0
    return max(start, _least_time(jobs, placed, 2 * job)), _least_time(jobs, placed, 2 * job + 1)


@inlined
def _least_time(jobs: SerialProblem, placed: Placed, side: int) -> int:
    links = jobs.links_into
    time: int = placed.floor[u(side)]
    for entry in range(links.other.offsets[u(side)], links.other.offsets[u(side + 1)]):
        time = max(time, time_of(placed, links.other.items[u(entry)]) + links.delay[u(entry)])
    return time


@inlined
def _start_to_end_at(jobs: SerialProblem, job: int, mode: int, end: int) -> int:
    """The first start from which the job ends at `end` or later."""
    work: int = jobs.duration[u(mode)]
    if has_breaks(jobs) and jobs.pauses[u(job)]:
        return work_start(jobs.shifts, mode, end - 1, work) + 1
    return end - work


@inlined
def _fit_pieces(
    jobs: SerialProblem,
    lines: Timelines,
    placed: Placed,
    job: int,
    mode: int,
    time: int,
    limit: int,
    takes: bool,
) -> tuple[int, int]:
    """Finds gaps for the job's pieces in this mode. Returns the start and the end.

    It gives up as soon as the end would be `limit` or later. A milestone gets no piece.
    """
    first = jobs.lines.offsets[u(mode)]
    stop = jobs.lines.offsets[u(mode + 1)]
    left = jobs.duration[u(mode)]
    piece = 0
    start = NEVER if left else time
    base = jobs.pieces[u(job)]
    room = jobs.pieces[u(job + 1)] - base
    placed.change[u(job)] = 0
    placed.setup_time[u(job)] = 0
    while left:
        work = left
        if piece + 1 < room:
            work = 1 if piece < FREE_PIECES else (left - 1) // (room - piece) + 1
        time, done = first_gap(jobs, lines, placed.cursor, job, mode, time, work, limit - left)
        start = min(start, time)
        end = done + left - work
        if end >= limit:
            return start, end
        if work < left:
            for entry in range(first, stop):
                end = free_until(lines, placed.cursor[u(entry - first)], end, jobs.units[u(entry)])
            if has_breaks(jobs):
                end = min(end, next_shift(jobs.shifts, mode, done - 1)[1])
        if takes:
            _take_piece(jobs, lines, placed, job, first, stop, time, end)
        placed.piece_start[u(base + piece)] = time
        placed.piece_end[u(base + piece)] = end
        left -= work + end - done
        time = end
        piece += 1
    placed.piece_count[u(job)] = piece
    return start, time


@inlined
def _take_piece(
    jobs: SerialProblem,
    lines: Timelines,
    placed: Placed,
    job: int,
    first: int,
    stop: int,
    start: int,
    end: int,
) -> None:
    """Takes room on the lines of these entries, at their cursors."""
    change = placed.change[u(job)]
    for entry in range(first, stop):
        line = jobs.lines.items[u(entry)]
        at = placed.cursor[u(entry - first)]
        if line < lines.first_sequence:
            take(lines, line, at, start, end, jobs.units[u(entry)])
            change += jobs.units[u(entry)] * (_hash(line, end) - _hash(line, start))
        elif line < lines.first_calendar:
            family = jobs.setups.family[u(job)]
            if not jobs.is_plain and jobs.costs.setup_weight:
                placed.setup_time[u(job)] += added_setup_time(lines, jobs.setups, line, at, family)
            enqueue(lines, line, at, start, end, family)
            change += _hash(line, end) * (2 * family + 1) - _hash(line, start)
    placed.change[u(job)] = change


@inlined
def _queue_hash(placed: Placed, at: int) -> int:
    """Of a job that waits for its cluster: its place there and its mode decide what comes."""
    job = placed.queue[u(at)]
    wanted: int = placed.wanted[u(job)]
    return _hash(job, at) * (2 * wanted + 1)


@inlined
def _hash(salt: int, time: int) -> int:
    mixed = (time + salt * 0x2545F4914F6CDD1D) * 0x5851F42D4C957F2D
    return (mixed ^ (mixed >> 31)) * mixed
