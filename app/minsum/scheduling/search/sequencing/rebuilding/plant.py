"""A schedule from which single jobs can be taken out, and into whose gaps they can be put.

Each mode works at one station, which lists its jobs in order of time. Its other lanes are pools,
of which the free units are kept for every step.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NONE
from minsum.scheduling.search.sequencing.board import Board, board_of
from minsum.scheduling.search.sequencing.orders import orders_of
from minsum.scheduling.search.sequencing.rebuilding.timetable import (
    Steps,
    Timetable,
    after_setup,
    before_setup,
    hours_of,
    latest,
    room_by_step,
    soonest,
    timetable_of,
)
from minsum.scheduling.structure.lane_usage import usage_of
from minsum.scheduling.structure.setup_table import FIRST, NO_FAMILY
from minsum.scheduling.support.arrays import Ints, offsets_of
from minsum.scheduling.support.kernel import inlined

u = np.uint64

MODE = np.dtype(
    [
        ("duration", np.int64),
        ("station", np.int64),
        ("hours", np.int64),  # the first cell of its row in the timetable
        ("setup_hours", np.int64),  # that of its station
        ("setups_at", np.int64),  # as on the board
        ("family", np.int64),
        ("first_entry", np.uint32),  # of its pools
        ("stop_entry", np.uint32),
        ("cost", np.float64),
    ]
)
# A job in a station's list. Each list begins and ends with an empty one, whose job is NONE.
BOOKING = np.dtype(
    [("start", np.int32), ("end", np.int32), ("family", np.int32), ("job", np.int32)]
)


class Plant(NamedTuple):
    """The stations and the pools, with the jobs that are on them."""

    timetable: Timetable
    modes: NDArray[np.void]
    setup: Ints  # as on the board
    families: int
    stations: Ints  # the lanes that are stations
    first_booking: Ints  # of each lane's list, like the next
    stop_booking: Ints
    bookings: NDArray[np.void]
    pool: Ints  # for each entry of the modes' pools: the first cell of its row in `room`
    units: Ints
    room: Steps  # pool × step
    mode: Ints  # of each job; the board's `skip_mode` while it is out
    start: Ints
    end: Ints  # with a 0 after the last


def pools_of(problem: Problem) -> Ints:
    """The lanes that modes need beside their stations."""
    return np.unique(board_of(problem).lane)


def has_stations(problem: Problem) -> bool:
    """Whether each mode works at a station of one unit, and all its other lanes can be pools."""
    board = board_of(problem)
    station = orders_of(problem).station[:-1]
    pools = pools_of(problem)
    if (station == NONE).any() or np.isin(station, pools).any():
        return False
    return bool((board.setups_at[pools] == NONE).all())


def empty_plant(problem: Problem, board: Board, horizon: int) -> Plant:
    """For a problem that has stations."""
    usage = usage_of(problem)
    station = orders_of(problem).station[:-1]
    _, of_modes, of_lanes = hours_of(problem)
    modes = np.zeros(len(station), MODE)
    for name in ("duration", "setups_at", "first_entry", "stop_entry", "cost"):
        modes[name] = board.modes[name][:-1]
    modes["station"] = station
    modes["hours"] = of_modes * (horizon + 1)
    modes["setup_hours"] = of_lanes[station] * (horizon + 1)
    modes["family"] = board.jobs["family"][usage.mode_job]
    offsets = offsets_of(np.bincount(station, minlength=len(usage.capacity)) + 2)
    bookings = np.zeros(offsets[-1], BOOKING)
    bookings[offsets[:-1]] = (-1, 0, FIRST, NONE)
    bookings[offsets[:-1] + 1] = (horizon, horizon, NO_FAMILY, NONE)
    pools = pools_of(problem)
    return Plant(
        timetable=timetable_of(problem, horizon),
        modes=modes,
        setup=board.setup,
        families=board.families,
        stations=np.unique(station),
        first_booking=offsets,
        stop_booking=offsets[:-1] + 2,
        bookings=bookings,
        pool=np.searchsorted(pools, board.lane) * (horizon + 1),
        units=board.units,
        room=room_by_step(problem, pools, horizon).ravel(),
        mode=np.full(problem.job_count, board.skip_mode),
        start=np.zeros(problem.job_count, np.int64),
        end=np.zeros(problem.job_count + 1, np.int64),
    )


@inlined
def booking_at(plant: Plant, station: int, time: int) -> int:
    """The station's last booking that starts by this time, but never its very last."""
    low: int = plant.first_booking[u(station)]
    size = plant.stop_booking[u(station)] - low - 1
    while size > 1:
        half = size >> 1
        low += half if plant.bookings[u(low + half)]["start"] <= time else 0
        size -= half
    return low


@inlined
def _setup(plant: Plant, mode: int, before: int, after: int) -> int:
    """Between two families on the mode's station."""
    table = plant.modes[u(mode)]["setups_at"]
    return 0 if table == NONE else int(plant.setup[u(table + before * plant.families + after)])


@inlined
def added_setups(plant: Plant, mode: int, at: int) -> int:
    """How much longer the station's setups take with this mode after the booking `at`."""
    family = plant.modes[u(mode)]["family"]
    before = plant.bookings[u(at)]["family"]
    after = plant.bookings[u(at + 1)]["family"]
    added = _setup(plant, mode, before, family) + _setup(plant, mode, family, after)
    return added - _setup(plant, mode, before, after)


@inlined
def gap_after(plant: Plant, mode: int, at: int) -> tuple[int, int]:
    """The time that the setups leave the mode between the booking `at` and the next."""
    record = plant.modes[u(mode)]
    before = plant.bookings[u(at)]
    after = plant.bookings[u(at + 1)]
    setup_in = _setup(plant, mode, before["family"], record["family"])
    setup_out = _setup(plant, mode, record["family"], after["family"])
    opens = after_setup(plant.timetable, record["setup_hours"], before["end"], setup_in)
    return opens, before_setup(plant.timetable, record["setup_hours"], after["start"], setup_out)


@inlined
def lacks_setup(plant: Plant, mode: int, time: int) -> bool:
    """Whether the two jobs around this time on the mode's station are too close for their setup.

    They can be once a job between them is taken out.
    """
    at = booking_at(plant, plant.modes[u(mode)]["station"], time)
    before = plant.bookings[u(at)]
    after = plant.bookings[u(at + 1)]
    setup = _setup(plant, mode, before["family"], after["family"])
    hours = plant.modes[u(mode)]["setup_hours"]
    return bool(after_setup(plant.timetable, hours, before["end"], setup) > after["start"])


@inlined
def last_shortage(plant: Plant, mode: int, start: int, end: int) -> int:
    """A step in this stretch in which a pool lacks units, the last of that pool; or NONE."""
    record = plant.modes[u(mode)]
    for entry in range(record["first_entry"], record["stop_entry"]):
        for time in range(end - 1, start - 1, -1):
            if plant.room[u(plant.pool[entry] + time)] < plant.units[entry]:
                return time
    return NONE


@inlined
def _first_shortage(plant: Plant, mode: int, start: int, end: int) -> int:
    record = plant.modes[u(mode)]
    for entry in range(record["first_entry"], record["stop_entry"]):
        for time in range(start, end):
            if plant.room[u(plant.pool[entry] + time)] < plant.units[entry]:
                return time
    return NONE


@inlined
def first_gap(plant: Plant, mode: int, ready: int, limit: int) -> tuple[int, int, int]:
    """The soonest start and end from `ready` to `limit`, and the booking before it or NONE."""
    record = plant.modes[u(mode)]
    station = record["station"]
    duration = record["duration"]
    for at in range(booking_at(plant, station, ready), plant.stop_booking[u(station)] - 1):
        time = max(ready, plant.bookings[u(at)]["end"])
        if time + duration > limit:
            break
        if time + duration > plant.bookings[u(at + 1)]["start"]:
            continue
        time, closes = gap_after(plant, mode, at)
        time = max(time, ready)
        closes = min(closes, limit)
        while time + duration <= closes:
            start, end = soonest(plant.timetable, record["hours"], time, duration)
            if end > closes:
                break
            time = last_shortage(plant, mode, start, end) + 1
            if time <= start:
                return start, end, at
    return 0, 0, NONE


@inlined
def last_gap(plant: Plant, mode: int, ready: int, limit: int) -> tuple[int, int, int]:
    """The same with the latest start and end."""
    record = plant.modes[u(mode)]
    station = record["station"]
    duration = record["duration"]
    for at in range(booking_at(plant, station, limit - 1), plant.first_booking[u(station)] - 1, -1):
        time = min(limit, plant.bookings[u(at + 1)]["start"])
        if time - duration < ready:
            break
        if time - duration < plant.bookings[u(at)]["end"]:
            continue
        opens, time = gap_after(plant, mode, at)
        opens = max(opens, ready)
        time = min(time, limit)
        while time - duration >= opens:
            start, end = latest(plant.timetable, record["hours"], time, duration)
            if start < opens:
                break
            time = _first_shortage(plant, mode, start, end)
            if time == NONE:
                return start, end, at
    return 0, 0, NONE


@inlined
def book(plant: Plant, job: int, mode: int, start: int, end: int) -> int:
    """Puts the job on its station and its pools. Returns the setup time that this adds."""
    record = plant.modes[u(mode)]
    station = u(record["station"])
    at = booking_at(plant, record["station"], start)
    setups = added_setups(plant, mode, at)
    for later in range(plant.stop_booking[station], at + 1, -1):
        plant.bookings[u(later)] = plant.bookings[u(later - 1)]
    plant.stop_booking[station] += 1
    booking = plant.bookings[u(at + 1)]
    booking["start"] = start
    booking["end"] = end
    booking["family"] = record["family"]
    booking["job"] = job
    plant.mode[u(job)] = mode
    plant.start[u(job)] = start
    plant.end[u(job)] = end
    _change_room(plant, job, -1)
    return setups


@inlined
def unbook(plant: Plant, job: int) -> int:
    """The reverse of `book`, but the job's mode and times stay. Returns the setup time saved."""
    mode = plant.mode[u(job)]
    station = plant.modes[u(mode)]["station"]
    at = booking_at(plant, station, plant.start[u(job)])
    plant.stop_booking[u(station)] -= 1
    for later in range(at, plant.stop_booking[u(station)]):
        plant.bookings[u(later)] = plant.bookings[u(later + 1)]
    _change_room(plant, job, 1)
    return added_setups(plant, mode, at - 1)


@inlined
def _change_room(plant: Plant, job: int, sign: int) -> None:
    record = plant.modes[u(plant.mode[u(job)])]
    for entry in range(record["first_entry"], record["stop_entry"]):
        room = plant.room[plant.pool[entry] + plant.start[u(job)] :]
        units = np.int32(sign * plant.units[entry])
        for step in range(plant.end[u(job)] - plant.start[u(job)]):
            room[step] += units
