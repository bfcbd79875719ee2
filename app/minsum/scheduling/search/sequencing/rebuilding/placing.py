"""Three ways to book a cleared order: as soon as it fits, as late, or by force.

Each returns whether it succeeded. If not, some of the order's jobs may be booked.
"""

import numpy as np

from minsum.scheduling.model.rules import NEVER, NONE
from minsum.scheduling.search.sequencing.appending import ready_time
from minsum.scheduling.search.sequencing.rebuilding.plant import (
    added_setups,
    booking_at,
    first_gap,
    gap_after,
    last_gap,
    last_shortage,
)
from minsum.scheduling.search.sequencing.rebuilding.timetable import latest, soonest
from minsum.scheduling.search.sequencing.rebuilding.trial import Site, entries, put, take_out
from minsum.scheduling.support.kernel import inlined, inner
from minsum.scheduling.support.random_numbers import below, uniform

# A step of work or setup counts this much beside a step of the job's end.
THRIFT = 0.6
# The most noise in the choice of a mode, in typical durations: for a gap, and for a forced place.
NOISE = 0.4
FORCED_NOISE = 3.0
# The chance that a late order is forced all the way to its due date.
TO_DUE_DATE = 0.35
# The chance that a job of a forced order leaves some of the slack to those after it.
HURRY = 0.45

u = np.uint64


@inner
def place_early(site: Site, order: int) -> bool:
    """Job after job takes the gap that ends soonest, for its work and its fee."""
    first, stop = entries(site, order)
    for entry in range(first, stop):
        job = site.orders.jobs.items[u(entry)]
        ready = ready_time(site.board, site.plant.end, job)
        if not _put_early(site, job, ready, site.plant.timetable.horizon):
            return False
    return True


@inlined
def _put_early(site: Site, job: int, ready: int, limit: int) -> bool:
    record = site.board.jobs[u(job)]
    least = np.inf
    best = NONE
    best_start = best_end = 0
    for mode in range(record["first_mode"], record["stop_mode"]):
        handicap = _handicap(site, mode)
        start, end, at = first_gap(site.plant, mode, ready, int(min(limit, least - handicap)))
        if at != NONE:
            score = end + handicap + _setups_handicap(site, mode, at)
            if score < least:
                least = score
                best = mode
                best_start = start
                best_end = end
    if best != NONE:
        put(site, job, best, best_start, best_end)
    return best != NONE


@inlined
def _handicap(site: Site, mode: int) -> float:
    """The mode's work and cost as a number of steps, with some noise."""
    record = site.plant.modes[u(mode)]
    cost = min(site.board.charges.steps_per_cost * record["cost"], 1e15)
    cost *= 2 * uniform(site.trial.rng)
    noise = NOISE * site.unit * uniform(site.trial.rng)
    return float(THRIFT * record["duration"] + cost + noise)


@inlined
def _setups_handicap(site: Site, mode: int, at: int) -> float:
    charges = site.board.charges
    per_step = min(THRIFT + charges.steps_per_cost * charges.setup_weight, 1e9)
    return per_step * added_setups(site.plant, mode, at)


@inner
def place_late(site: Site, order: int) -> bool:
    """From the last job back, each takes the latest gap that costs no more than before.

    That leaves the early gaps to orders that need them.
    """
    plant = site.plant
    _lift_limits(site, order)
    first, stop = entries(site, order)
    for entry in range(stop - 1, first - 1, -1):
        job = site.orders.jobs.items[u(entry)]
        record = site.board.jobs[u(job)]
        limit = _own_limit(site, job, site.trial.end[u(job)])
        limit = min(limit, site.trial.limit[u(job)])
        most = -np.inf
        best = NONE
        best_start = best_end = 0
        for mode in range(record["first_mode"], record["stop_mode"]):
            start, end, at = last_gap(plant, mode, record["earliest_start"], limit)
            if at != NONE:
                score = start - _handicap(site, mode) - _setups_handicap(site, mode, at)
                if score > most:
                    most = score
                    best = mode
                    best_start = start
                    best_end = end
        if best == NONE:
            return False
        put(site, job, best, best_start, best_end)
        _limit_predecessors(site, job, best_start)
    return True


@inlined
def _own_limit(site: Site, job: int, end: int) -> int:
    """The later of this end and the job's due date; the horizon if it has none."""
    return int(min(max(end, site.due[u(job)]), site.plant.timetable.horizon))


@inlined
def _limit_predecessors(site: Site, job: int, start: int) -> None:
    before = site.board.predecessors
    limit = site.trial.limit
    for entry in range(before.offsets[u(job)], before.offsets[u(job + 1)]):
        earlier = u(before.items[u(entry)])
        limit[earlier] = min(limit[earlier], start - site.board.delay[u(entry)])


@inlined
def _lift_limits(site: Site, order: int) -> None:
    first, stop = entries(site, order)
    for entry in range(first, stop):
        site.trial.limit[u(site.orders.jobs.items[u(entry)])] = NEVER


@inner
def force(site: Site, order: int) -> bool:
    """Books the order to end sooner than before, and takes out the orders that are in its way."""
    _set_limits(site, order)
    rng = site.trial.rng
    first, stop = entries(site, order)
    for entry in range(first, stop):
        job = site.orders.jobs.items[u(entry)]
        ready = ready_time(site.board, site.plant.end, job)
        limit = site.trial.limit[u(job)]
        wish = limit
        if entry + 1 < stop and uniform(rng) < HURRY:
            wish = ready + int((limit - ready) * uniform(rng))
        if not _put_early(site, job, ready, wish) and not _put_by_force(site, job, ready, limit):
            return False
    return True


@inlined
def _set_limits(site: Site, order: int) -> None:
    """Draws when the order is to end, and works back from there as if the plant were empty."""
    plant = site.plant
    trial = site.trial
    _lift_limits(site, order)
    share = 0.0 if uniform(trial.rng) < TO_DUE_DATE else uniform(trial.rng)
    first, stop = entries(site, order)
    for entry in range(stop - 1, first - 1, -1):
        job = site.orders.jobs.items[u(entry)]
        record = site.board.jobs[u(job)]
        delay = max(trial.end[u(job)] - site.due[u(job)], 0)
        limit = _own_limit(site, job, trial.end[u(job)] - int((1 - share) * delay))
        limit = trial.limit[u(job)] = min(limit, trial.limit[u(job)])
        start = -1
        for mode in range(record["first_mode"], record["stop_mode"]):
            hours = plant.modes[u(mode)]["hours"]
            duration = plant.modes[u(mode)]["duration"]
            start = max(start, latest(plant.timetable, hours, limit, duration)[0])
        _limit_predecessors(site, job, start)


@inlined
def _put_by_force(site: Site, job: int, ready: int, limit: int) -> bool:
    """If no mode can end by the limit, it takes one that ends soon."""
    record = site.board.jobs[u(job)]
    share = uniform(site.trial.rng) * uniform(site.trial.rng)
    least = np.inf
    best = best_start = best_end = 0
    for mode in range(record["first_mode"], record["stop_mode"]):
        start, end = _forced_times(site, mode, ready, limit, share)
        score = end + FORCED_NOISE * site.unit * uniform(site.trial.rng)
        score += (end > limit) * site.plant.timetable.horizon
        if score < least:
            least = score
            best = mode
            best_start = start
            best_end = end
    if best_end > site.plant.timetable.horizon or not _make_room(site, best, best_start, best_end):
        return False
    put(site, job, best, best_start, best_end)
    return True


@inlined
def _forced_times(site: Site, mode: int, ready: int, limit: int, share: float) -> tuple[int, int]:
    """Right after the job that is this share of the way into the slack, or else at once."""
    plant = site.plant
    record = plant.modes[u(mode)]
    start, end = soonest(plant.timetable, record["hours"], ready, record["duration"])
    if end >= limit:
        return start, end
    time = start + int(share * (limit - end))
    at = booking_at(plant, record["station"], time)
    if plant.bookings[u(at)]["end"] > time:
        at -= 1
    time = max(ready, gap_after(plant, mode, at)[0])
    later = soonest(plant.timetable, record["hours"], time, record["duration"])
    return later if later[1] <= limit else (start, end)


@inlined
def _make_room(site: Site, mode: int, start: int, end: int) -> bool:
    """Takes out orders until the mode fits there. False if something else is in its way."""
    plant = site.plant
    while True:
        at = booking_at(plant, plant.modes[u(mode)]["station"], start)
        opens, closes = gap_after(plant, mode, at)
        if opens > start:
            job = int(plant.bookings[u(at)]["job"])
        elif closes < end:
            job = int(plant.bookings[u(at + 1)]["job"])
        else:
            time = last_shortage(plant, mode, start, end)
            if time == NONE:
                return True
            job = _any_job_at(site, time)
        if job == NONE or site.trial.is_touched[u(site.orders.of_job[u(job)])]:
            return False
        take_out(site, site.orders.of_job[u(job)])


@inlined
def _any_job_at(site: Site, time: int) -> int:
    """A job that runs at this time on any station, or NONE."""
    plant = site.plant
    count = len(plant.stations)
    first = below(site.trial.rng, count)
    for index in range(first, first + count):
        booking = plant.bookings[u(booking_at(plant, plant.stations[u(index % count)], time))]
        if booking["end"] > time:
            return int(booking["job"])
    return NONE
