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
from minsum.scheduling.search.construction.costs import PENALTY
from minsum.scheduling.structure.cliques import clique_cover
from minsum.scheduling.structure.components import roots
from minsum.scheduling.structure.lane_usage import Usage, availability, usage_of
from minsum.scheduling.structure.memo import once
from minsum.scheduling.structure.precedence import delays_before, last_jobs, topological
from minsum.scheduling.structure.scales import mean_duration, relative_weights
from minsum.scheduling.structure.setup_table import FIRST, NO_FAMILY
from minsum.scheduling.support.arrays import Floats, Ints, Lists, ints, offsets_of

MAX_FRONT = 1000
MAX_LANES_OF_MODE = 6
MAX_SETUP_CELLS = 8_000_000
# Jobs × the length of the front, which is about what a search has to remember.
MAX_SIZE = 50_000_000
# Time is cut into this many buckets, to find a lane's next stop without a search.
BUCKETS = 512
# In mean durations.
SOFTNESS = 0.3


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
        ("has_stops", np.int64),
    ]
)


class Costs(NamedTuple):
    """What each job costs as it is appended."""

    weight: Floats  # of the term of which it is a last job
    due: Ints
    term_slot: Ints  # in the front, or NONE if it is the term's only last job
    latest_start: Ints
    latest_end: Ints
    penalty: float  # for each step past those two; 0 where no job has any
    makespan_slot: int  # NONE unless the cost is a makespan, which then has no weight above
    softness: float  # lanes that end within about this of the makespan also count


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
    costs: Costs
    empty_front: Ints


class Orders(NamedTuple):
    """An order is a set of jobs that are tied by precedences. A job without any is one too."""

    jobs: Lists  # each after its predecessors
    of_job: Ints
    successors: Lists
    station: Ints  # of each mode: its narrowest lane, or NONE


def fits_on_board(problem: Problem) -> bool:
    """Whether the front is short, and no job is the last of several terms."""
    if not clique_cover(problem).complete:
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
    return bool(np.bincount(job).max(initial=0) <= 1)


@once
def board_of(problem: Problem) -> Board:
    """For a problem that fits on one."""
    usage = usage_of(problem)
    slots = offsets_of(usage.capacity)
    family, families, setups_at, setup = _setups(problem, usage)
    lanes = len(usage.capacity)
    lanes_front = np.concatenate((np.zeros(slots[-1], np.int64), np.full(lanes, FIRST), [0]))
    spare_slot = len(lanes_front) - 1
    costs, terms_front = _costs(problem, len(lanes_front))
    stops = _stops(problem, usage)
    station = orders_of(problem).station
    is_single = np.append(usage.capacity == 1, False)[station]
    is_other = usage.lanes.items != np.where(is_single, station, NONE)[usage.lanes.owners()]
    others = usage.lanes.filtered(is_other)
    modes = np.zeros(len(station), MODE)
    modes["duration"] = usage.duration
    modes["slot"] = np.where(is_single, slots[station], spare_slot)
    modes["family_slot"] = slots[-1] + np.maximum(station, 0)
    modes["setups_at"] = np.where(is_single, np.append(setups_at, NONE)[station], NONE)
    modes["first_entry"] = others.offsets[:-1]
    modes["stop_entry"] = others.offsets[1:]
    modes["has_stops"] = stops.of_modes.sizes() > 0
    return Board(
        jobs=_jobs(problem, family, costs),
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
        costs=costs,
        empty_front=np.append(lanes_front, terms_front),
    )


def _jobs(problem: Problem, family: Ints, costs: Costs) -> NDArray[np.void]:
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
    jobs["has_cost"] = (costs.weight > 0) | (costs.term_slot != NONE) | (costs.penalty > 0)
    return jobs


@once
def orders_of(problem: Problem) -> Orders:
    """The orders, numbered by their first jobs."""
    count = problem.job_count
    of_job = np.unique(roots(count, problem.arcs.before, problem.arcs.after), return_inverse=True)[
        1
    ]
    jobs = topological(problem.successors, np.arange(count))
    jobs = jobs[np.argsort(of_job[jobs], kind="stable")]
    usage = usage_of(problem)
    mode = usage.lanes.owners()
    lane = usage.lanes.items
    # Of lanes of one size, the one with the fewest users is what a choice of mode is about.
    narrowest_last = np.lexsort((-np.bincount(lane)[lane], -usage.capacity[lane], mode))
    station = np.full(len(usage.duration), NONE)
    station[mode[narrowest_last]] = lane[narrowest_last]
    return Orders(Lists(offsets_of(np.bincount(of_job)), jobs), of_job, problem.successors, station)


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
    modes = np.arange(len(usage.duration))
    mode = np.append(usage.lanes.owners(), modes)
    lane = np.append(usage.lanes.items, np.full(len(modes), len(usage.capacity)))
    units = np.append(usage.units, np.ones_like(modes))
    stopped = np.diff(offsets)[lane] > 1
    of_modes, units = Lists.with_values(mode[stopped], lane[stopped], units[stopped], len(modes))
    start = profiles.time[step]
    return Stops(
        of_modes, units, np.concatenate(first), bucket_bits, start, end, profiles.room[step]
    )


def _costs(problem: Problem, first_slot: int) -> tuple[Costs, Ints]:
    """The costs, and the terms' part of the empty front."""
    job, term = last_jobs(problem)
    term_weight = relative_weights(problem)
    term_due = problem.objective_terms.due
    is_shared = (np.bincount(term, minlength=len(term_due)) > 1) | problem.is_makespan
    weight = np.zeros(problem.job_count)
    if not problem.is_makespan:
        weight[job] = term_weight[term]
    due = np.zeros(problem.job_count, np.int64)
    due[job] = term_due[term]
    term_slot = np.full(problem.job_count, NONE)
    term_slot[job] = np.where(is_shared, first_slot + np.cumsum(is_shared) - 1, NONE)[term]
    costs = Costs(
        weight=weight,
        due=due,
        term_slot=term_slot,
        latest_start=problem.dates.latest_start,
        latest_end=problem.dates.latest_end,
        penalty=PENALTY * max(float(weight.sum()), 1.0) if problem.missable_rules else 0.0,
        makespan_slot=first_slot if problem.is_makespan else NONE,
        softness=SOFTNESS * mean_duration(problem),
    )
    return costs, term_due[is_shared]
