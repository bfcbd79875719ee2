"""Turns a solution of the LP into a schedule that leaves no job waiting without need."""

from bisect import bisect_right

from minsum.scheduling.exact.preemptive.model import Model, Period
from minsum.scheduling.exact.preemptive.program import Solution
from minsum.scheduling.exact.preemptive.sets import members
from minsum.scheduling.model.rules import NEVER
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.support.arrays import ints


def dispatch(model: Model, solution: Solution, chosen: dict[int, int]) -> Schedule | None:
    """At each moment it runs the jobs of the slot, and then any others that fit.

    If the solution is a schedule in the chosen modes, no job completes later than there. Otherwise
    the result may miss dates, or is None if it would pass the horizon.
    """
    fastest = [min(members(own), key=model.duration.__getitem__) for own in model.modes]
    modes = [chosen.get(job, fastest[job]) for job in model.jobs]
    slots = [
        (round(slot.start), round(slot.start + slot.length), slot.modes) for slot in solution.slots
    ]
    pieces = _pieces(model, slots, modes)
    if pieces is None:
        return None
    alternative = None
    if model.problem.alternatives:
        alternative = ints(modes) - model.problem.modes.offsets[:-1]
    job, start, end = ints(pieces).T
    return Schedule.from_pieces(job, start, end, len(modes), alternative)


def _pieces(
    model: Model, slots: list[tuple[int, int, int]], modes: list[int]
) -> list[tuple[int, int, int]] | None:
    """A slot is a start, an end and a set of modes. A piece is a job, a start and an end."""
    edges = [time for start, end, _ in slots for time in (start, end)]
    changes = sorted({*model.starts, model.horizon, *edges})
    # The jobs whose last slot comes first are the most urgent.
    last_slot = {mode: end for _, end, held in slots for mode in members(held)}
    waiting = sorted(model.jobs, key=lambda job: last_slot.get(modes[job], NEVER))
    left = [model.duration[mode] for mode in modes]
    completion = [NEVER] * len(modes)
    pieces = []
    time = 0
    while waiting:
        if time >= model.horizon:
            return None
        planned = next((held for start, end, held in slots if start <= time < end), 0)
        ready = {job: _ready(model, job, completion) for job in waiting}
        free = [job for job in waiting if ready[job] <= time]
        free.sort(key=lambda job: (not model.is_fixed[job], not planned >> modes[job] & 1))
        running = _fitting(model, model.periods[model.period_at(time)], free, modes)
        end = min(
            [changes[bisect_right(changes, time)]]
            + [time + left[job] for job in running]
            + [later for later in ready.values() if later > time]
        )
        for job in running:
            pieces.append((job, time, end))
            left[job] -= end - time
            if not left[job]:
                completion[job] = end
                waiting.remove(job)
        time = end
    return pieces


def _ready(model: Model, job: int, completion: list[int]) -> int:
    return max((completion[arc.before] + arc.delay for arc in model.arcs_to[job]), default=0)


def _fitting(model: Model, period: Period, jobs: list[int], modes: list[int]) -> list[int]:
    """Takes each job in turn that fits beside those before it."""
    taken = []
    allowed = period.available
    room = ints(period.room)
    for job in jobs:
        mode = modes[job]
        if allowed >> mode & 1 and (model.units[mode] <= room).all():
            taken.append(job)
            allowed &= ~int(model.rivals[mode])
            room -= model.units[mode]
    return taken
