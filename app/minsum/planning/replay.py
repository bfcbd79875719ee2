"""Replays a schedule around what is reported: in the same order, and nothing sooner."""

from bisect import bisect_right, insort
from collections import defaultdict
from graphlib import TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from minsum.instance.floor import Floor, Pauses, SetupTable
from minsum.scheduling.model.arcs import FINISH, START, Links
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NEVER, NONE
from minsum.scheduling.model.schedule import Schedule


class Report(NamedTuple):
    """What is known of a job, whatever the schedule says."""

    start: int | None = None
    end: int | None = None
    remaining: int | None = None  # now
    remaining_before: int | None = None  # when the replay begins
    has_not_started: bool = False
    is_followed: bool = False  # by a job that waits for it, and is reported to have begun

    @property
    def has_started(self) -> bool:
        """Whether any of it shows that the job has begun."""
        return self.is_followed or (self.start, self.end, self.remaining) != (None, None, None)


class Outcome(NamedTuple):
    """What has become of a job that has started."""

    start: int
    end: int | None  # None while it is running
    remaining: int


class _Piece(NamedTuple):
    """A planned piece of a job."""

    job: int
    start: int
    end: int
    is_last: bool


class _Lane:
    """Anything with a capacity. A job waits until those that came before it leave enough room."""

    def __init__(self, capacity: int) -> None:
        self._capacity = capacity
        self._uses: list[tuple[int, int]] = []  # the end and the units of each, sorted
        self._units = 0

    def room_from(self, time: int, units: int) -> int:
        """The first moment with so many free units. The times asked for must not fall."""
        over = bisect_right(self._uses, (time, NEVER))
        self._units -= sum(used for _, used in self._uses[:over])
        del self._uses[:over]
        lacking = self._units + units - self._capacity
        for end, used in self._uses:
            if lacking <= 0 or time == NEVER:
                break
            lacking -= used
            time = end
        return time

    def hold(self, end: int, units: int) -> None:
        insort(self._uses, (end, units))
        self._units += units


class Replay:
    """Goes through the planned pieces in order, from `since` to `now`.

    What has not begun by now lies at NEVER, and so holds back all that waits for it. Work that
    meets downtime pauses, since it really did begin.
    """

    def __init__(
        self, problem: Problem, schedule: Schedule, reports: list[Report], since: int, now: int
    ) -> None:
        self._problem = problem
        self._schedule = schedule
        self._reports = reports
        self._since = since
        self._now = now
        links = problem.all_links
        self._links = Links(*(column[links.is_maximum == 0] for column in links))
        self._floor = Floor(problem, now - int(self._links.delay.min(initial=0)))
        self._setups = SetupTable(problem)
        self._mode: list[int] = problem.chosen_modes(schedule).tolist()
        self._work: list[int] = problem.modes.duration[self._mode].tolist()  # that is left
        self._links_to = defaultdict(list)
        for before, before_side, after, after_side, delay, _ in np.transpose(self._links).tolist():
            self._links_to[after].append((before, before_side, after_side, delay))
        capacities = enumerate(problem.capacities.tolist())
        self._lanes = {resource: _Lane(capacity) for resource, capacity in capacities}
        self._lanes[NONE] = _Lane(problem.machine_limit)
        self._last_on: dict[int, int] = {}  # the last job on each resource
        self._span_free = np.zeros(2 * problem.job_count, np.int64)
        # By job, for those that have had their turn. Its end is that of its last piece so far.
        self._start: dict[int, int] = {}
        self._end = np.zeros(problem.job_count, np.int64)

    def outcomes(self) -> dict[int, Outcome]:
        """Runs the replay, and gives the jobs that have started by now."""
        for key, piece in self._in_order():
            self._replay(piece, key)
        outcomes = {}
        for job, start in self._start.items():
            if start < NEVER:
                outcomes[job] = Outcome(start, self._actual_end(job), self._work[job])
        return outcomes

    def _actual_end(self, job: int) -> int | None:
        """When a job that has begun was done; None if it is still running."""
        reported = self._reports[job].end
        if reported is not None or self._work[job]:
            return reported
        return int(self._end[job])

    def _in_order(self) -> list[tuple[int, _Piece]]:
        """The pieces that may have begun by now, each with the time that gives it its turn."""
        turns = []
        for job, (low, high) in enumerate(pairwise(self._schedule.offsets.tolist())):
            report = self._reports[job]
            pieces = self._pieces(job, low, high)
            if report.has_started:
                known = (report.start, report.end, self._now, pieces[0].start)
                turns.append((min(time for time in known if time is not None), pieces.pop(0)))
            elif low == high:  # it is new, so what waits for it has not begun either
                self._start[job] = NEVER
            turns += [(piece.start, piece) for piece in pieces if piece.start <= self._now]
        place = self._places_among_equals({piece.job: key for key, piece in reversed(turns)})

        def order(turn: tuple[int, _Piece]) -> tuple[int, ...]:
            key, piece = turn
            was_open = key >= self._since or key != self._reports[piece.job].start
            return was_open, key, key == piece.start, place.get(piece.job, NONE), piece.start

        return sorted(turns, key=order)

    def _pieces(self, job: int, low: int, high: int) -> list[_Piece]:
        """Those of a job that lie after `since`. A job that is reported has at least one."""
        schedule = self._schedule
        report = self._reports[job]
        if low == high or (schedule.skipped is not None and schedule.skipped[job]):
            return [_Piece(job, NEVER, NEVER, True)] if report.has_started else []
        start = schedule.piece_start[low:high].tolist()
        end = schedule.piece_end[low:high].tolist()
        if not self._problem.preemptive:
            return [_Piece(job, start[0], end[-1], True)]
        pieces = [_Piece(job, *times, False) for times in zip(start[:-1], end[:-1], strict=True)]
        pieces = [piece for piece in pieces if piece.end > self._since]
        return [*pieces, _Piece(job, start[-1], end[-1], True)]

    def _places_among_equals(self, keys: dict[int, int]) -> dict[int, int]:
        """An order that keeps the links between jobs whose turns fall on the same time."""
        problem = self._problem
        links = Links.of_arcs(problem.arcs).joined(problem.links)  # these form no cycle
        graph = defaultdict(list)
        for before, after in zip(links.before.tolist(), links.after.tolist(), strict=True):
            if before in keys and keys[before] == keys.get(after):
                graph[after].append(before)
        return {job: place for place, job in enumerate(TopologicalSorter(graph).static_order())}

    def _replay(self, piece: _Piece, key: int) -> None:
        job = piece.job
        report = self._reports[job]
        is_first = job not in self._start
        if not (is_first or self._work[job]):
            return
        mode = self._mode[job]
        takes_time = self._problem.modes.duration[mode] > 0
        pauses = self._floor.breaks_and_stops(mode) if takes_time else Pauses(())
        earliest = max(piece.start, self._since, int(self._end[job]))
        if takes_time:
            earliest = max(earliest, self._room_for(job, max(key, self._since)))
        if is_first:
            start = self._first_start(piece, pauses, max(earliest, self._linked_start(piece)))
            self._start[job] = start
            if report.remaining_before is not None:
                self._work[job] = report.remaining_before
                start = max(start, earliest)
        else:
            start = pauses.next_work(earliest)
        end = self._work_on(piece, pauses, start)
        self._end[job] = end
        if takes_time:
            self._hold(job, end)

    def _first_start(self, piece: _Piece, pauses: Pauses, earliest: int) -> int:
        """When the job began, or NEVER if it has not by now."""
        report = self._reports[piece.job]
        work = self._work[piece.job]
        if report.start is not None:
            return report.start
        start = pauses.next_work(max(earliest, int(self._problem.release[piece.job])))
        if report.has_started:
            # It began at the first of these times that fits the report.
            limit = self._now if report.end is None else report.end
            fitting = (time for time in (start, max(piece.start, 0)) if time < limit)
            guess = limit - max(work - (report.remaining or 0), 0)
            return next(fitting, max(guess, 0)) if work else limit
        has_begun = start < self._now or (start == self._now and not work)
        return start if has_begun and not report.has_not_started else NEVER

    def _work_on(self, piece: _Piece, pauses: Pauses, start: int) -> int:
        """Does the piece's work as far as it gets by now. Returns when it ends, or would end."""
        job = piece.job
        report = self._reports[job]
        work = self._work[job]
        if start >= NEVER:
            return NEVER
        if report.end is not None and (piece.is_last or piece.end >= report.end):
            self._work[job] = 0
            return report.end
        if not piece.is_last:
            work = min(work, piece.end - max(piece.start, self._since))
        if report.remaining is not None:
            self._work[job] = report.remaining
            if piece.is_last:
                return pauses.work_end(self._now, report.remaining)
            return start + piece.end - piece.start
        self._work[job] -= min(work, pauses.work_between(start, self._now))
        return pauses.work_end(start, work)

    def _linked_start(self, piece: _Piece) -> int:
        """The earliest start by the links from the jobs that have had their turn."""
        earliest = 0
        for before, before_side, after_side, delay in self._links_to[piece.job]:
            if before not in self._start:
                continue
            time = self._start[before]
            if time == NEVER:
                return NEVER
            if before_side == FINISH:
                end = self._actual_end(before)
                time = max(int(self._end[before]), self._now + 1) if end is None else end
            if after_side != START:  # it is put off by as much as its planned finish is too soon
                time -= int(self._schedule.piece_end[self._schedule.offsets[piece.job + 1] - 1])
                time += piece.start
            earliest = max(earliest, time + delay)
        return earliest

    def _needs(self, job: int) -> tuple[tuple[int, int], ...]:
        machine = ((NONE, 1),) if self._problem.machine_limit else ()
        return self._floor.needs(self._mode[job]) + machine

    def _room_for(self, job: int, key: int) -> int:
        """When the jobs before it have left its resources, and it conflicts with none of them."""
        problem = self._problem
        span = slice(problem.span_start[job], problem.span_end[job])
        earliest = int(self._span_free[span].max(initial=0))
        earliest = int(self._end[problem.neighbours.row(job)].max(initial=earliest))
        for resource, units in self._needs(job):
            earliest = max(earliest, self._lanes[resource].room_from(key, units))
            before = self._last_on.get(resource)
            setup = self._setups.between(resource, before, job)
            if setup:
                free = 0 if before is None else int(self._end[before])
                earliest = max(earliest, self._floor.of_resource(resource).work_end(free, setup))
        return earliest

    def _hold(self, job: int, end: int) -> None:
        span = slice(self._problem.span_start[job], self._problem.span_end[job])
        self._span_free[span] = np.maximum(self._span_free[span], end)
        for resource, units in self._needs(job):
            self._lanes[resource].hold(end, units)
            self._last_on[resource] = job
