"""Turns an instance's progress into rules that the solver has, so that only open work is left."""

from collections import defaultdict
from itertools import pairwise
from typing import Any

import numpy as np

from minsum.instance.floor import Floor, SetupTable
from minsum.instance.instance import Instance, Job
from minsum.instance.past import Past, Record
from minsum.instance.progress import started_jobs
from minsum.instance.resuming import Resumed, resume
from minsum.instance.units import Units
from minsum.instance.warnings.wording import job_warnings
from minsum.scheduling.model.arcs import FINISH, START
from minsum.scheduling.model.goals import PastSetups
from minsum.scheduling.model.problem import MAX_HORIZON, Problem
from minsum.scheduling.model.rules import NEVER, NONE
from minsum.scheduling.support.arrays import Ints, ints


class OpenWork:
    """Rewrites the arguments of `Problem.build` as `Past` describes.

    `problem` was built from them as they were given, and has one mode for each started job.
    """

    def __init__(
        self, instance: Instance, now: int, problem: Problem, arguments: dict[str, Any]
    ) -> None:
        self._instance = instance
        self._now = now
        self._problem = problem
        self._floor = Floor(problem, now)
        by_start = sorted(
            started_jobs(instance).items(), key=lambda item: item[1].actual_start or 0
        )
        self._jobs = dict(by_start)
        self._records = {job: self._record(job, given) for job, given in by_start}
        running = [job for job, record in self._records.items() if record.end is None]
        self._remaining = {job: self._remaining_of(job) for job in running}
        resumed = Resumed({}, []) if problem.preemptive else resume(problem, now, self._remaining)
        # Where the problem has each started job. It lacks those that are running and preemptive.
        self._pinned = dict(resumed.stretches)
        for job, record in self._records.items():
            if record.end is not None:
                self._pinned[job] = (record.end, record.end)
        self.arguments = dict(arguments)
        # By resource: the end of its last job, if the next setup may not be over by now.
        self.busy_until: dict[int, int] = {}
        self.warnings = self._deadline_warnings()
        self._rewrite_jobs()
        self._rewrite_links()
        downtime = ints(resumed.downtime).reshape(-1, 4)
        self.arguments["downtime"] = np.concatenate((arguments["downtime"], downtime))
        records = {
            job: record._replace(open_piece=self._pinned.get(job))
            for job, record in self._records.items()
        }
        self.past = Past(now=now, records=records, setup_time=self._rewrite_setups())

    def _mode(self, job: int) -> int:
        return int(self._problem.modes.offsets[job])

    def _record(self, job: int, given: Job) -> Record:
        assert given.actual_start is not None
        start = given.actual_start
        end = given.actual_end
        if end is None and given.remaining is None and not self._problem.duration[job]:
            end = start  # a milestone is done once it is reached
        mode = self._mode(job)
        pauses = self._floor.breaks_and_stops(mode)
        pieces = pauses.pieces(start, self._now if end is None else end)
        # Work that began or ended in a pause was overtime.
        if pieces:
            pieces[0] = (start, pieces[0][1])
            pieces[-1] = (pieces[-1][0], end or pieces[-1][1])
        elif start < (self._now if end is None else end):
            pieces = [(start, end or self._now)]
        return Record(start, end, pieces, list(self._floor.needs(mode)))

    def _remaining_of(self, job: int) -> int:
        pauses = self._floor.breaks_and_stops(self._mode(job))
        worked = pauses.work_between(self._records[job].start, self._now)
        return self._jobs[job].remaining or max(int(self._problem.duration[job]) - worked, 1)

    def _rewrite_jobs(self) -> None:
        """Started jobs keep no date of their own, cannot be skipped, and fit their resources."""
        arguments = self.arguments
        problem = self._problem
        count = problem.job_count
        duration = arguments["duration"] = list(arguments["duration"])
        release = arguments["release"] = np.maximum(problem.release, self._now)
        deadline = arguments["deadline"] = list(arguments.get("deadline") or [None] * count)
        pin = arguments["pinned_start"] = list(arguments.get("pinned_start") or [None] * count)
        for job in self._records:
            duration[job] = self._remaining.get(job, 0)
            deadline[job] = None
            pin[job] = self._pinned[job][0] if job in self._pinned else None
            release[job] = self._pinned[job][0] if job in self._pinned else self._now
        demands = arguments["demands"] = arguments["demands"].copy()
        demands[:, 2] = np.minimum(demands[:, 2], problem.capacities[demands[:, 1]])
        arguments["alternatives"] = [
            each._replace(duration=duration[each.job], demands=dict(self._records[each.job].held))
            if each.job in self._records
            else each
            for each in arguments.get("alternatives", ())
        ]
        sets = zip(arguments["optional"], arguments["skip_cost"], strict=True)
        open_sets = [(jobs, cost) for jobs, cost in sets if self._records.keys().isdisjoint(jobs)]
        arguments["optional"] = [jobs for jobs, _ in open_sets]
        arguments["skip_cost"] = [cost for _, cost in open_sets]

    def _rewrite_links(self) -> None:
        """Drops the links to started jobs. Those from them count from what really happened."""
        has_started = np.zeros(self._problem.job_count, np.bool_)
        has_started[list(self._records)] = True
        first, second = self.arguments["precedences"].T
        plain = np.broadcast_arrays(first, FINISH, second, START, 0, NEVER)
        links = np.concatenate((np.column_stack(plain), self.arguments["links"]))
        links = links[~has_started[links[:, 2]]]
        is_from_past = has_started[links[:, 0]]
        kept = [links[~is_from_past], self._links_from_past(links[is_from_past])]
        self.arguments["precedences"] = ()
        self.arguments["links"] = np.concatenate(kept)

    def _links_from_past(self, links: Ints) -> Ints:
        """Those that are still needed once the others have become releases."""
        release = self.arguments["release"]
        kept = []
        lost: dict[str, None] = {}
        for before, before_side, after, after_side, least, most in links.tolist():
            record = self._records[before]
            time = record.start if before_side == START else record.end
            if time is None:
                kept.append((before, FINISH, after, after_side, least, most))
                continue
            if after_side == START:
                release[after] = max(release[after], min(time + least, MAX_HORIZON))
            if most == NEVER and (after_side == START or time + least <= self._now):
                continue
            if before not in self._pinned:
                lost[self._jobs[before].id] = None
                continue
            passed = self._pinned[before][0] - time
            least = max(least - passed, -MAX_HORIZON)
            most = most if most == NEVER else max(most - passed, -MAX_HORIZON)
            kept.append((before, START, after, after_side, least, most))
        words = "in a preemptive instance, where only `start_start` delays count from a past start"
        self.warnings += job_warnings(
            list(lost),
            lambda _: f"is running {words}: its other lags from its start are dropped",
            "also lose lags from their starts",
        )
        return ints(kept).reshape(-1, 6)

    def _rewrite_setups(self) -> int:
        """Lets each resource go on from the family that it is set up for. Gives the time spent."""
        table = SetupTable(self._problem)
        sequences = defaultdict(list)
        for job, record in self._records.items():
            for resource, _ in record.held:
                if resource in table.resources:
                    sequences[resource].append(job)
        if not sequences:
            return 0
        total = 0
        family_now = {}  # by resource; None where the next job needs no setup
        for resource, jobs in sequences.items():
            running = [job for job in jobs if job in self._remaining]
            over = [job for job in jobs if job not in running[1:]]  # the problem has the others
            total += table.between(resource, None, over[0])
            total += sum(table.between(resource, *pair) for pair in pairwise(over))
            last = max(jobs, key=self._pinned.__getitem__)
            family_now[resource] = None if running else self.arguments["family"][last]
            self.busy_until[resource] = self._pinned[last][1]
        self._replace_first_setups(family_now)
        anchor = next(iter(self._pinned))
        self.arguments["past_setups"] = PastSetups(anchor, self._pinned[anchor][1], total)
        return total

    def _replace_first_setups(self, family_now: dict[int, int | None]) -> None:
        setups = []
        longest: dict[int, int] = defaultdict(int)
        for resource, before, after, duration in self.arguments["setups"]:
            if before != NONE or resource not in family_now:
                setups.append((resource, before, after, duration))
            if before == family_now.get(resource):
                setups.append((resource, NONE, after, duration))
                longest[resource] = max(longest[resource], duration)
        self.arguments["setups"] = setups
        self.busy_until = {
            resource: end
            for resource, end in self.busy_until.items()
            if longest[resource] > self._floor.of_resource(resource).work_between(end, self._now)
        }

    def _deadline_warnings(self) -> list[str]:
        """A running job can do no better, so its deadline makes no instance infeasible."""
        units = Units(self._instance)
        ends = {job: self._now + work for job, work in self._remaining.items()}
        ends |= {job: self._pinned[job][1] for job in ends.keys() & self._pinned.keys()}
        deadline = self._problem.dates.latest_end
        late = [job for job, end in ends.items() if end > deadline[job]]
        return job_warnings(
            [self._jobs[job].id for job in late],
            lambda row: (
                f"is running, and will miss its deadline at {units.end(int(deadline[late[row]]))}"
            ),
            "are also running, and will miss their deadlines",
        )
