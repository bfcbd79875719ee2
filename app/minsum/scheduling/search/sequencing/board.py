"""A problem as a planning board on which each job is appended to its lanes, and fills no gap.

That is some ten times quicker than first fit. It loses nothing: the jobs of any schedule, appended
in order of their starts, give one that is no worse.

All that later jobs need to know of earlier ones is a short array, the front. It has the time from
which each unit of each lane is free, in rising order within a lane; then each lane's last family;
then the end so far of each term that has several last jobs.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NEVER, NONE
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.search.construction.costs import costs_of
from minsum.scheduling.search.sequencing.charges import Charges, charges_of
from minsum.scheduling.search.sequencing.orders import orders_of, skips_whole_orders
from minsum.scheduling.structure.cliques import clique_cover
from minsum.scheduling.structure.lane_usage import Usage, availability, usage_of
from minsum.scheduling.structure.memo import once
from minsum.scheduling.structure.precedence import delays_before, last_jobs
from minsum.scheduling.structure.setup_table import FIRST, NO_FAMILY
from minsum.scheduling.structure.shifts import Shifts, shifts_of
from minsum.scheduling.support.arrays import Ints, Lists, ints, offsets_of

MAX_FRONT = 1000
MAX_LANES_OF_MODE = 6
MAX_TERMS_OF_JOB = 6
MAX_SETUP_CELLS = 8_000_000
# Jobs × the length of the front, which is about what a search has to remember.
MAX_SIZE = 50_000_000
# Time is cut into this many buckets, to find a lane's next stop without a search.
BUCKETS = 512
# Breaks are written out to this many times the makespan of the schedule that a search starts from.
REACH = 3

# What a mode does at a break.
MEETS_NONE, PAUSES, WAITS = range(3)


class Stops(NamedTuple):
    """The windows in which lanes lack units. The last row is for the whole plant."""

    of_modes: Lists  # mode -> its rows that have any
    units: Ints  # for each entry of `of_modes`
    first: Ints  # row × bucket: the first window that ends after the bucket begins
    bucket_bits: int
    start: Ints  # each row's windows end with one at NEVER
    end: Ints
    room: Ints


# What appending reads of a job and of a mode stands in one record each, which is twice as quick.
JOB = np.dtype(
    [
        ("earliest_start", np.int64),
        ("predecessor", np.uint32),  # its first; or the number of jobs, which ends at 0
        ("predecessors", np.uint32),  # how many it has
        ("delay", np.int64),  # after the first
        ("family", np.int64),
        ("first_mode", np.int64),
        ("stop_mode", np.int64),
        ("has_cost", np.int64),
    ]
)
MODE = np.dtype(
    [
        ("duration", np.int64),
        ("slot", np.uint32),  # of its station, if that has one unit; or else the spare slot
        ("family_slot", np.uint32),
        ("setups_at", np.int64),  # where that lane's table begins in `setup`, or NONE
        ("first_entry", np.uint32),  # of its other lanes
        ("stop_entry", np.uint32),
        ("has_stops", np.int32),
        ("at_breaks", np.int32),
        ("setup_row", np.int64),  # its station's, in the shifts
        ("cost", np.float64),
    ]
)


class Board(NamedTuple):
    """All that appending reads and never changes."""

    jobs: NDArray[np.void]
    modes: NDArray[np.void]
    predecessors: Lists
    delay: Ints  # for each entry of `predecessors`
    lane: Ints  # of each entry of the modes' other lanes, like the next
    units: Ints
    slots: Ints  # where each lane's units begin in the front; the last is their number
    spare_slot: int  # stays 0
    setups_at: Ints  # where each lane's table begins in `setup`, or NONE
    setup: Ints  # lane × family before × family after
    families: int
    stops: Stops
    shifts: Shifts
    setup_row: Ints  # of each lane with setups, in the shifts
    charges: Charges
    skip_mode: int  # the last mode, which any job takes if its order is skipped
    empty_front: Ints


def fits_on_board(problem: Problem) -> bool:
    """Whether the front is short, no job ends many terms, and only whole orders are optional."""
    if not clique_cover(problem).complete or not skips_whole_orders(problem):
        return False
    usage = usage_of(problem)
    if not 0 < usage.capacity.sum() <= MAX_FRONT or usage.lanes.sizes().max() > MAX_LANES_OF_MODE:
        return False
    job, term = last_jobs(problem)
    front = usage.capacity.sum() + len(usage.capacity) + (np.bincount(term) > 1).sum()
    if front > MAX_FRONT or front * problem.job_count > MAX_SIZE:
        return False
    if problem.setups and problem.family is not None:
        families = len(np.unique(problem.family)) + 2
        if len(np.unique(problem.setups.resource)) * families**2 > MAX_SETUP_CELLS:
            return False
    return bool(np.bincount(job).max(initial=0) <= MAX_TERMS_OF_JOB)


def board_for(problem: Problem, start: Schedule) -> Board:
    """The board, with the breaks that a search from this schedule is likely to meet."""
    return board_of(problem)._replace(shifts=shifts_of(problem, REACH * start.makespan))


@once
def board_of(problem: Problem) -> Board:
    """For a problem that fits on one. To append jobs, take `board_for`, which knows the breaks."""
    usage = usage_of(problem)
    slots = offsets_of(usage.capacity)
    family, families, setups_at, setup = _setups(problem, usage)
    lanes = len(usage.capacity)
    lanes_front = np.concatenate((np.zeros(slots[-1], np.int64), np.full(lanes, FIRST), [0]))
    spare_slot = len(lanes_front) - 1
    charges, terms_front = charges_of(problem, len(lanes_front))
    stops = _stops(problem, usage)
    station = orders_of(problem).station
    setup_row = len(usage.duration) + usage.resource
    is_single = np.append(usage.capacity == 1, False)[station]
    is_other = usage.lanes.items != np.where(is_single, station, NONE)[usage.lanes.owners()]
    others = usage.lanes.filtered(is_other)
    modes = np.zeros(len(station), MODE)
    modes["slot"] = np.where(is_single, slots[station], spare_slot)
    modes["family_slot"] = slots[-1] + np.maximum(station, 0)
    modes["setups_at"] = np.where(is_single, np.append(setups_at, NONE)[station], NONE)
    modes["setup_row"] = setup_row[station]
    working = modes[:-1]
    working["duration"] = usage.duration
    working["first_entry"] = others.offsets[:-1]
    working["stop_entry"] = others.offsets[1:]
    working["has_stops"] = stops.of_modes.sizes() > 0
    working["at_breaks"] = _at_breaks(problem)
    if problem.has_mode_costs:
        working["cost"] = costs_of(problem).mode_cost
    return Board(
        jobs=_jobs(problem, family, charges),
        modes=modes,
        predecessors=problem.predecessors,
        delay=delays_before(problem),
        lane=others.items,
        units=usage.units[is_other],
        slots=slots,
        spare_slot=spare_slot,
        setups_at=setups_at,
        setup=setup,
        families=families,
        stops=stops,
        shifts=shifts_of(problem, 0),
        setup_row=setup_row,
        charges=charges,
        skip_mode=len(modes) - 1,
        empty_front=np.append(lanes_front, terms_front),
    )


def _jobs(problem: Problem, family: Ints, charges: Charges) -> NDArray[np.void]:
    before = problem.predecessors
    first = np.where(before.sizes() > 0, before.offsets[:-1], NONE)
    jobs = np.zeros(problem.job_count, JOB)
    jobs["earliest_start"] = problem.dates.earliest_start
    jobs["predecessor"] = np.append(before.items, problem.job_count)[first]
    jobs["predecessors"] = before.sizes()
    jobs["delay"] = np.append(delays_before(problem), 0)[first]
    jobs["family"] = family
    jobs["first_mode"] = problem.modes.offsets[:-1]
    jobs["stop_mode"] = problem.modes.offsets[1:]
    jobs["has_cost"] = (np.diff(charges.offsets) > 0) | (charges.penalty > 0)
    return jobs


def _at_breaks(problem: Problem) -> Ints:
    pauses = problem.pausing[problem.modes.of_jobs.owners()]
    has_breaks = problem.mode_calendars.sizes() > 0
    return ints(np.where(has_breaks, np.where(pauses, PAUSES, WAITS), MEETS_NONE))


def _setups(problem: Problem, usage: Usage) -> tuple[Ints, int, Ints, Ints]:
    """Each job's family, the number of families, and the tables with where each lane's begins."""
    setups = problem.setups
    setups_at = np.full(len(usage.capacity), NONE)
    if not setups or problem.family is None:
        return np.full(problem.job_count, NO_FAMILY), FIRST + 1, setups_at, ints([])
    known = np.unique(np.append(problem.family, NONE))
    families = len(known) + 1
    family = np.where(problem.family == NONE, NO_FAMILY, np.searchsorted(known, problem.family) + 1)
    resources, table = np.unique(setups.resource, return_inverse=True)
    setups_at[np.isin(usage.resource, resources)] = np.arange(len(resources)) * families**2
    setup = np.zeros((len(resources), families, families), np.int64)
    before = np.searchsorted(known, setups.before) + 1
    setup[table, before, np.searchsorted(known, setups.after) + 1] = setups.duration
    return family, families, setups_at, setup.ravel()


def _stops(problem: Problem, usage: Usage) -> Stops:
    profiles = availability(problem, usage)
    capacity = np.append(usage.capacity, 1)
    row = Lists(profiles.offsets, profiles.time).owners()
    is_end = profiles.time == NEVER
    step = np.flatnonzero(is_end | (profiles.room < capacity[row]))
    end = np.where(is_end, NEVER, np.roll(profiles.time, -1))[step]
    offsets = offsets_of(np.bincount(row[step]))
    bucket_bits = (int(end[end < NEVER].max(initial=0)) // (BUCKETS - 1)).bit_length()
    edges = np.arange(BUCKETS) << bucket_bits
    first = [a + np.searchsorted(end[a:b], edges, side="right") for a, b in pairwise(offsets)]
    modes = np.flatnonzero(usage.duration)
    mode = np.append(usage.lanes.owners(), modes)
    lane = np.append(usage.lanes.items, np.full(len(modes), len(usage.capacity)))
    units = np.append(usage.units, np.ones_like(modes))
    stopped = np.diff(offsets)[lane] > 1
    count = len(usage.duration)
    of_modes, units = Lists.with_values(mode[stopped], lane[stopped], units[stopped], count)
    start = profiles.time[step]
    return Stops(
        of_modes, units, np.concatenate(first), bucket_bits, start, end, profiles.room[step]
    )
