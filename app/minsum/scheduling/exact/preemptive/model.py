"""A small preemptive problem in Python's integers, with time cut into periods at its dates."""

from bisect import bisect_right
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from minsum.scheduling.exact.preemptive.sets import TooLargeError, bits_of, maximal_sets, members
from minsum.scheduling.exact.preemptive.timeline import horizon_of, rooms_at
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NEVER
from minsum.scheduling.structure.lane_usage import availability, usage_of
from minsum.scheduling.structure.precedence import (
    earliest_starts,
    latest_starts,
    topological,
)
from minsum.scheduling.support.arrays import Floats, Ints, ints

MAX_DATES = 120
MAX_CACHED_SETS = 4_000_000


class Arc(NamedTuple):
    before: int
    after: int
    delay: int


class Period(NamedTuple):
    """The time between two dates, in which no job's window and no downtime begins or ends."""

    start: int
    end: int
    room: tuple[int, ...]  # of each lane of more than one unit
    available: int  # the modes that are released and have room
    in_time: int  # those of them that can run here in a schedule that keeps every date


class Model:
    """Sets of jobs and of modes are bits. Some optimal schedule ends by `horizon`."""

    def __init__(self, problem: Problem) -> None:
        usage = usage_of(problem)
        self.problem = problem
        self.jobs = range(problem.job_count)
        self.duration: list[int] = usage.duration.tolist()
        self.job_of: list[int] = usage.mode_job.tolist()
        self.modes = [(1 << stop) - (1 << first) for first, stop in pairwise(usage.modes.tolist())]
        # Such a job runs in one piece, from its latest start.
        self.is_fixed: list[bool] = problem.dates.in_one_piece.tolist()
        self.earliest_start: list[int] = earliest_starts(problem).tolist()
        self.horizon = horizon_of(problem)
        self._link_jobs()
        self.lane_units = np.zeros((len(self.duration), len(usage.capacity)), np.int64)
        self.lane_units[usage.lanes.owners(), usage.lanes.items] = usage.units
        self.capacity = usage.capacity
        self.units = ints(self.lane_units[:, usage.capacity > 1])
        self.rivals = self._rivals()
        self.periods = self._periods()
        self.starts = [period.start for period in self.periods]
        # The jobs that a date binds, their own or a later job's.
        self.urgent = bits_of(np.flatnonzero(latest_starts(problem) < NEVER // 2))
        self._sets: dict[tuple[int, tuple[int, ...]], Ints] = {}
        self._cached_sets = 0
        self._modes_of: dict[int, int] = {}
        self._shares: dict[int, tuple[Floats, Floats]] = {}

    def modes_of(self, jobs: int) -> int:
        if jobs not in self._modes_of:
            self._modes_of[jobs] = sum(self.modes[job] for job in members(jobs))
        return self._modes_of[jobs]

    def sets(self, modes: int, period: Period) -> Ints:
        """The maximal sets of these modes that can run together in this period."""
        key = (modes & period.in_time, period.room)
        sets = self._sets.get(key)
        if sets is None:
            if self._cached_sets > MAX_CACHED_SETS:
                self._sets.clear()
                self._cached_sets = 0
            sets = maximal_sets(modes & period.in_time, self.rivals, self.units, ints(period.room))
            self._sets[key] = sets
            self._cached_sets += len(sets)
        return sets

    def shares(self, jobs: int, modes: int) -> tuple[Floats, Floats]:
        """Each job's least duration in these modes, and how much of it a step in each mode does."""
        modes &= self.modes_of(jobs)
        if modes not in self._shares:
            needs = np.zeros(jobs.bit_count())
            shares = np.zeros((len(needs), len(self.duration)))
            for row, job in enumerate(members(jobs)):
                own = members(modes & self.modes[job])
                needs[row] = min(self.duration[mode] for mode in own)
                for mode in own:
                    shares[row, mode] = needs[row] / self.duration[mode]
            self._shares[modes] = (needs, shares)
        return self._shares[modes]

    def period_at(self, time: int) -> int:
        return bisect_right(self.starts, time) - 1

    def _link_jobs(self) -> None:
        successors = self.problem.successors
        rows = np.column_stack((successors.owners(), successors.items, self.problem.arcs.delay))
        self.arcs = [Arc(*row) for row in rows.tolist()]
        self.lags = [arc for arc in self.arcs if arc.delay]
        self.arcs_to = [[arc for arc in self.arcs if arc.after == job] for job in self.jobs]
        self.order: list[int] = topological(successors, np.arange(len(self.jobs))).tolist()
        self.ancestors = [0] * len(self.jobs)
        self.descendants = [0] * len(self.jobs)
        for job in self.order:
            for arc in self.arcs_to[job]:
                self.ancestors[job] |= self.ancestors[arc.before] | 1 << arc.before
            for ancestor in members(self.ancestors[job]):
                self.descendants[ancestor] |= 1 << job

    def _rivals(self) -> Ints:
        """For each mode, the others that can never run beside it."""
        rivals = [0] * len(self.duration)
        units = self.lane_units
        crowded = np.asarray((units[:, None] + units[None, :] > self.capacity).any(axis=2))
        for one, other in combinations(range(len(rivals)), 2):
            job = self.job_of[one]
            chain = self.ancestors[job] | self.descendants[job] | 1 << job
            if crowded[one, other] or chain >> self.job_of[other] & 1:
                rivals[one] |= 1 << other
                rivals[other] |= 1 << one
        return ints(rivals)

    def _periods(self) -> list[Period]:
        problem = self.problem
        job = ints(self.job_of)
        release = problem.dates.earliest_start[job]
        earliest = ints(self.earliest_start)[job]
        latest = problem.dates.latest_start[job] + self.duration
        latest = np.minimum(latest, problem.dates.latest_end[job])
        profiles = availability(problem, usage_of(problem))
        dates = np.unique(np.concatenate((release, latest, profiles.time, self._due_dates())))
        dates = dates[(dates >= 0) & (dates < self.horizon)].tolist()
        if len(dates) > MAX_DATES:
            raise TooLargeError
        # Unlike the dates, this limit need not be met exactly: the arcs that imply it are kept.
        latest = np.minimum(latest, self._latest_ends()[job])
        rooms = rooms_at(profiles, ints(dates))
        periods = []
        for (start, end), room in zip(pairwise([*dates, self.horizon]), rooms, strict=True):
            available = (self.lane_units <= room[:-1]).all(axis=1) & (release <= start)
            available &= room[-1] > 0
            in_time = available & (earliest < end) & (start < latest)
            periods.append(
                Period(
                    start=start,
                    end=end,
                    room=tuple(room[:-1][self.capacity > 1].tolist()),
                    available=bits_of(np.flatnonzero(available)),
                    in_time=bits_of(np.flatnonzero(in_time)),
                )
            )
        return periods

    def _latest_ends(self) -> Ints:
        """By the dates of the jobs that wait for each job."""
        latest_start = latest_starts(self.problem)
        latest_end = np.full(len(self.jobs), NEVER)
        for before, after, delay in self.arcs:
            latest_end[before] = min(latest_end[before], latest_start[after] - delay)
        return latest_end

    def _due_dates(self) -> Ints:
        """Of the terms that are one job with successors. Their cost must be linear in a period."""
        problem = self.problem
        if problem.term_due is None:
            return ints([])
        first_job = problem.terms.items[problem.terms.offsets[:-1]]
        awaited = (problem.terms.sizes() == 1) & (problem.successors.sizes()[first_job] > 0)
        return ints(problem.term_due[awaited & (problem.term_weight > 0)])
