"""Horn's test: jobs keep their releases and deadlines exactly if all work can flow into periods.

It holds where a job needs at most one lane besides a machine. Work flows from a job to its lane in
a period, and on to that period's machines. McNaughton's rule then lays out each period.
"""

from bisect import bisect_left
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from ortools.graph.python import max_flow, min_cost_flow

from minsum.scheduling.exact.best import Best
from minsum.scheduling.exact.preemptive.timeline import horizon_of, rooms_at
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NEVER, NONE, PAPER, PLANT, Feature
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.structure.cliques import clique_cover
from minsum.scheduling.structure.lane_usage import availability, usage_of
from minsum.scheduling.structure.precedence import own_latest_starts
from minsum.scheduling.support.arrays import Ints, Lists, ints, offsets_of
from minsum.scheduling.support.budget import Budget

HANDLES = (PAPER | PLANT) - {
    Feature.PRECEDENCES,
    Feature.LAGS,
    Feature.ALTERNATIVES,
    Feature.SETUPS,
}
# Of jobs × dates. One flow cannot be interrupted.
MAX_ARCS = 2_000_000
# The most arcs for which a second flow moves the work as early as it can go.
MAX_EARLY_ARCS = 40_000
# Of that flow, which the library counts in 64 bits.
MAX_COST = 2**60
SOURCE = 0
SINK = 1


def supports(problem: Problem) -> bool:
    if not problem.preemptive or not problem.rules <= HANDLES:
        return False
    dates = [problem.dates.earliest_start, _deadlines(problem), _due_dates(problem)]
    if problem.downtime:
        soon = problem.downtime.start < horizon_of(problem)
        dates += [problem.downtime.start[soon], problem.downtime.end[soon]]
    if problem.job_count * sum(len(np.unique(times)) for times in dates) > MAX_ARCS:
        return False
    return clique_cover(problem).complete and _lanes(problem) is not None


def meet_dates(best: Best, budget: Budget) -> None:
    """Finds the least lateness that all terms can keep, or that no schedule keeps the deadlines.

    That is the optimum if there is one term, as for the makespan, or if nothing need be late.
    """
    problem = best.problem
    unit, whole, _ = problem.objective_terms.whole_weights
    weights = whole[whole > 0]
    due = _due_dates(problem)
    if len(weights) > 1 and problem.term_due is None:
        # For a sum of completion times the test can only give a first schedule.
        if best.feasible_schedule is not None:
            return
        due = np.full_like(due, NEVER)
    with suppress(TimeoutError):
        found = _least_lateness(Plant(problem), due, budget)
        if found is None:
            best.close()
            return
        lateness, network, work = found
        best.offer(network.schedule(work if budget.expired else network.early(work)))
        if len(weights) <= 1 or (problem.term_due is not None and lateness == 0):
            best.close()
        else:
            best.prove(unit * int(weights.min()) * lateness)


class Lanes(NamedTuple):
    """The jobs that need no lane have one more, the last, which has room for them all."""

    of_job: Ints
    units: Ints  # that each job of a lane takes


class Plant:
    """What does not change with the deadlines."""

    def __init__(self, problem: Problem) -> None:
        lanes = _lanes(problem)
        assert lanes is not None
        self.problem = problem
        self.lanes = lanes
        self.horizon = horizon_of(problem)
        self.release = problem.dates.earliest_start
        self.deadline = np.minimum(_deadlines(problem), self.horizon)
        profiles = availability(problem, usage_of(problem))
        self.changes = np.unique(profiles.time[profiles.time < self.horizon])
        rooms = rooms_at(profiles, self.changes)
        # For each change, how many jobs can run at once: in all, and on each lane.
        self.machines = rooms[:, -1] * (problem.machine_limit or problem.job_count)
        rooms[:, -1] = problem.job_count
        self.rooms = rooms // lanes.units


class Network:
    """Job j may run in the periods `first[j]:stop[j]`."""

    def __init__(self, plant: Plant, due: Ints, lateness: int) -> None:
        self._plant = plant
        self._duration = plant.problem.duration
        deadline = np.maximum(np.minimum(plant.deadline, due + lateness), plant.release)
        self._dates = np.unique(np.concatenate((plant.changes, plant.release, deadline)))
        self._length = np.diff(self._dates)
        self._first = np.searchsorted(self._dates, plant.release)
        self._stop = np.searchsorted(self._dates, deadline)
        change = np.searchsorted(plant.changes, self._dates[:-1], side="right") - 1
        self._rooms = plant.rooms[change]
        self._machines = plant.machines[change]

    def holds(self, jobs: Ints) -> bool:
        """Whether these jobs' periods have room for their work. False is a proof."""
        lane = self._plant.lanes.of_job[jobs]
        change = np.zeros((len(self._dates), self._rooms.shape[1]), np.int64)
        np.add.at(change, (self._first[jobs], lane), 1)
        np.add.at(change, (self._stop[jobs], lane), -1)
        by_lanes = np.minimum(change.cumsum(axis=0)[:-1], self._rooms).sum(axis=1)
        at_once = np.minimum(by_lanes, self._machines)
        room = (at_once.astype(object) * self._length.astype(object)).sum()
        return bool(room >= int(self._duration[jobs].sum()))

    def solve(self) -> tuple[Ints, Ints]:
        """Each job's work in each of its periods, and the jobs of a least cut if some is left."""
        tail, head, capacity = self._arcs()
        solver = max_flow.SimpleMaxFlow()
        arcs = solver.add_arcs_with_capacity(tail, head, capacity)
        solver.solve(SOURCE, SINK)
        work = ints(solver.flows(arcs[: int((self._stop - self._first).sum())]))
        if work.sum() == self._duration.sum():
            return work, ints([])
        cut = ints(solver.get_source_side_min_cut()) - 2
        return work, cut[(cut >= 0) & (cut < len(self._duration))]

    def early(self, work: Ints) -> Ints:
        """Other work that fits, as early as it can be. The short jobs go first."""
        if len(work) > MAX_EARLY_ARCS:
            return work
        tail, head, capacity = self._arcs()
        job, period = self._entries()
        urgency = 1 + np.argsort(np.argsort(-self._duration, kind="stable"))
        cost = np.pad(urgency[job] * period, (0, len(tail) - len(job)))
        if int(cost.max()) * int(work.sum()) > MAX_COST:
            return work
        solver = min_cost_flow.SimpleMinCostFlow()
        arcs = solver.add_arcs_with_capacity_and_unit_cost(tail, head, capacity, cost)
        solver.set_node_supply(SOURCE, int(work.sum()))
        solver.set_node_supply(SINK, -int(work.sum()))
        if solver.solve() != solver.OPTIMAL:
            return work
        return ints(solver.flows(arcs[: len(job)]))

    def schedule(self, work: Ints) -> Schedule:
        job, period = (column[work > 0] for column in self._entries())
        work = work[work > 0]
        lane = self._plant.lanes.of_job[job]
        order = np.lexsort((lane, period))
        pieces = []
        for entries in np.split(order, np.flatnonzero(np.diff(period[order])) + 1):
            number = period[entries[0]]
            load = np.zeros(self._rooms.shape[1], np.int64)
            np.add.at(load, lane[entries], work[entries])
            by_lanes = -(-load // np.maximum(self._rooms[number], 1))
            by_machines = -(-load.sum() // self._machines[number])
            length = max(work[entries].max(), by_lanes.max(), by_machines)
            own, start, end = wrapped(job[entries], work[entries], length)
            pieces.append((own, self._dates[number] + start, self._dates[number] + end))
        job, start, end = map(np.concatenate, zip(*pieces, strict=True))
        return Schedule.from_pieces(job, start, end, len(self._duration))

    def _entries(self) -> tuple[Ints, Ints]:
        """Each job with each of its periods."""
        offsets = offsets_of(self._stop - self._first)
        job = Lists(offsets, ints([])).owners()
        return job, np.arange(len(job)) - offsets[job] + self._first[job]

    def _arcs(self) -> tuple[Ints, Ints, Ints]:
        """Tails, heads and capacities. The arcs of `_entries` come first."""
        job, period = self._entries()
        jobs = 2 + np.arange(len(self._duration))
        periods = 2 + len(jobs) + np.arange(len(self._length))
        lanes = self._rooms.shape[1]
        cells, cell = np.unique(period * lanes + self._plant.lanes.of_job[job], return_inverse=True)
        cell_nodes = 2 + len(jobs) + len(periods) + np.arange(len(cells))
        cell_room = self._room(self._rooms.ravel()[cells], self._length[cells // lanes])
        layers = [
            (jobs[job], cell_nodes[cell], np.minimum(self._length[period], self._duration[job])),
            (np.full_like(jobs, SOURCE), jobs, self._duration),
            (cell_nodes, periods[cells // lanes], cell_room),
            (periods, np.full_like(periods, SINK), self._room(self._machines, self._length)),
        ]
        tail, head, capacity = map(np.concatenate, zip(*layers, strict=True))
        return tail, head, capacity

    def _room(self, at_once: Ints, length: Ints) -> Ints:
        """Their product, cut off soon after all the work so that it stays within 64 bits."""
        return ints(np.minimum(at_once, self._duration.sum() // length + 1) * length)


def wrapped(job: Ints, work: Ints, length: int) -> tuple[Ints, Ints, Ints]:
    """McNaughton's rule: lays the work end to end, and cuts that row at each multiple of `length`.

    Returns the pieces' jobs, starts and ends. Neighbours with at most k × `length` of work in all
    never run more than k at a time.
    """
    start = (np.cumsum(work) - work) % length
    cut = start + work > length
    return (
        np.append(job, job[cut]),
        np.pad(start, (0, cut.sum())),
        np.append(np.minimum(start + work, length), (start + work - length)[cut]),
    )


def _least_lateness(plant: Plant, due: Ints, budget: Budget) -> tuple[int, Network, Ints] | None:
    """With its network and work. A flow that fails names jobs that need more lateness."""
    lateness = 0
    enough = max(0, plant.horizon - int(due.min()))
    jobs = np.arange(len(due))
    while True:
        budget.check()
        lateness = _lateness_for(jobs, plant, due, range(lateness, enough + 1))
        if lateness > enough:
            return None
        network = Network(plant, due, lateness)
        work, jobs = network.solve()
        if work.sum() == plant.problem.duration.sum():
            return lateness, network, work
        if network.holds(jobs):
            raise RuntimeError("The flow left work over, but its cut has room for it.")


def _lateness_for(jobs: Ints, plant: Plant, due: Ints, values: range) -> int:
    """The first of the values that leaves room for these jobs, or the one after the last."""

    def holds(lateness: int) -> bool:
        return Network(plant, due, lateness).holds(jobs)

    if holds(values.start):
        return values.start
    return values.start + bisect_left(values, True, key=holds)


def _deadlines(problem: Problem) -> Ints:
    """A job with a fixed start has just the time that it takes."""
    return own_latest_starts(problem) + problem.duration


def _due_dates(problem: Problem) -> Ints:
    """For each job, the first of its terms that have a weight, or NEVER."""
    term = problem.terms.owners()
    weighted = problem.term_weight[term] > 0
    due = np.full(problem.job_count, NEVER)
    dates = problem.objective_terms.due[term[weighted]]
    np.minimum.at(due, problem.terms.items[weighted], dates)
    return due


def _lanes(problem: Problem) -> Lanes | None:
    """None if a job needs two lanes besides the machines, or if a lane's jobs differ in units."""
    usage = usage_of(problem)
    count = len(usage.capacity)
    job = usage.lanes.owners()
    lane = usage.lanes.items
    kept = lane != (count - 1 if problem.machine_limit else NONE)
    if np.bincount(job[kept]).max(initial=0) > 1:
        return None
    lanes = Lanes(np.full(problem.job_count, count), np.ones(count + 1, np.int64))
    lanes.of_job[job[kept]] = lane[kept]
    lanes.units[lane] = usage.units
    return lanes if (lanes.units[lane] == usage.units).all() else None
