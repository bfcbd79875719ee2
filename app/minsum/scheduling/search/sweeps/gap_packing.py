"""Whenever a stretch of the line falls free, the most valuable set of spans within it starts.

A job is worth its width, times a factor that is negative until it is nearly due.
"""

from typing import NamedTuple

from minsum.scheduling.model.rules import NONE
from minsum.scheduling.support.arrays import Floats, Ints
from minsum.scheduling.support.binary_heap import pop, push
from minsum.scheduling.support.kernel import ZERO, inlined, kernel


class SpanJobs(NamedTuple):
    """The jobs that have a span, numbered by its left end."""

    offsets: Ints  # the jobs that begin at each point
    left: Ints
    right: Ints
    duration: Ints
    worth: Floats
    due: Floats


class Line(NamedTuple):
    """The state of a sweep: the jobs that have started, and when each point is free again."""

    end: Ints  # of each job; NONE until it starts
    running: Ints  # a heap
    free: Ints  # the time from which each point is free
    seen: Ints  # when each point was last packed
    value: Floats  # scratch: of the best set from each point on, and its job there
    choice: Ints


@kernel
def advance(jobs: SpanJobs, line: Line, pace: float, lead: float, work: int) -> bool:
    """Sweeps on for about this much work, and returns whether all jobs are placed.

    At time t, only the jobs that are due before pace × t + lead are worth starting.
    """
    while work > 0:
        now = 0
        point = 0
        if line.seen[0] != NONE:
            if not line.running[0]:
                return True
            job = pop(line.running, line.end)
            now = line.end[job]
            point = jobs.left[job]
        low = point
        high = point
        if line.free[point] <= now and line.seen[point] != now:
            while low > 0 and line.free[low - 1] <= now:
                low -= 1
            while high < len(line.free) and line.free[high] <= now:
                high += 1
            _pack(jobs, line, low, high, now, 1 / (pace * now + lead), 0.0)
        if not line.running[0]:
            # No later event would come to start the jobs that are not yet due.
            _pack(jobs, line, ZERO, len(line.free), now, 1 / (pace * now + lead), 1e-9)
        work -= 1 + high - low
    return False


@inlined
def _pack(
    jobs: SpanJobs, line: Line, low: int, high: int, now: int, slope: float, floor: float
) -> None:
    """The heaviest stable set of intervals, by dynamic programming from the right."""
    line.value[high] = 0.0
    for point in range(high - 1, low - 1, -1):
        line.value[point] = line.value[point + 1]
        line.choice[point] = NONE
        line.seen[point] = now
        for job in range(jobs.offsets[point], jobs.offsets[point + 1]):
            if line.end[job] == NONE and jobs.right[job] <= high:
                worth = max(floor, jobs.worth[job] * (1 - jobs.due[job] * slope))
                if worth and worth + line.value[jobs.right[job]] > line.value[point]:
                    line.value[point] = worth + line.value[jobs.right[job]]
                    line.choice[point] = job
    while low < high:
        job = line.choice[low]
        low = low + 1
        if job != NONE:
            line.end[job] = now + jobs.duration[job]
            low = jobs.right[job]
            for point in range(jobs.left[job], low):
                line.free[point] = line.end[job]
            push(line.running, line.end, job)
