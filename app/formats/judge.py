"""Judges a user's own schedule."""

from collections.abc import Iterator
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from app.formats.times import in_file_units
from app.scheduling import verify
from app.scheduling.schedule import Schedule
from app.scheduling.support.arrays import Ints, ints
from app.schemas.evaluation import MAX_VIOLATIONS, BrokenRule, Evaluation, Violation
from app.schemas.indexing import IndexedInstance


class Stint(NamedTuple):
    """A piece of a job, by the job's index."""

    job: int
    start: int
    end: int
    machine: int | None = None


def evaluate(indexed: IndexedInstance, stints: list[Stint], warnings: list[str]) -> Evaluation:
    problem = indexed.problem
    job, start, end = ints([stint[:3] for stint in stints]).reshape(-1, 3).T
    present = np.flatnonzero(np.bincount(job, minlength=problem.job_count))
    completion = np.full(problem.job_count, np.iinfo(np.int64).min)
    np.maximum.at(completion, job, end)
    judge = _Judge(indexed)
    broken = chain(
        judge.missing(present),
        judge.broken_rules(present, job, start, end) if stints else (),
        judge.misassigned(stints),
    )
    violations = list(islice(broken, MAX_VIOLATIONS + 1))
    return Evaluation(
        feasible=not violations,
        objective=problem.cost(completion) if len(present) == problem.job_count else None,
        makespan=int(end.max(initial=0)),
        violations=violations[:MAX_VIOLATIONS],
        truncated=len(violations) > MAX_VIOLATIONS,
        warnings=warnings,
    )


class _Judge:
    def __init__(self, indexed: IndexedInstance) -> None:
        self._indexed, self._problem = indexed, indexed.problem

    def missing(self, present: Ints) -> Iterator[Violation]:
        for job in np.setdiff1d(np.arange(self._problem.job_count), present).tolist():
            yield self._violation(BrokenRule.MISSING, [job], None, "is not in the schedule")

    def broken_rules(self, present: Ints, job: Ints, start: Ints, end: Ints) -> Iterator[Violation]:
        """Among the jobs that are present. Leaving the others out renumbers jobs and resources."""
        part = self._problem.restricted(present)
        schedule = Schedule.from_pieces(np.searchsorted(present, job), start, end, len(present))
        resources = np.unique(self._problem.job_resources.select(present).items)
        for found in verify.violations(part, schedule, MAX_VIOLATIONS + 1):
            jobs = present[list(found.jobs)].tolist()
            resource = None
            if found.resource is not None:
                resource = self._indexed.resource_ids[resources[found.resource]]
            words = self._words(found, jobs, schedule, resource)
            yield self._violation(BrokenRule(found.rule), jobs, found.time, words, resource)

    def misassigned(self, stints: list[Stint]) -> Iterator[Violation]:
        if not (machines := self._problem.machines):
            return
        latest: dict[int, Stint] = {}
        for stint in sorted(stints, key=lambda stint: stint.start):
            if stint.machine is None:
                continue
            if stint.machine >= machines:
                words = f"is on a machine beyond the {machines} that there are"
                yield self._violation(BrokenRule.MACHINES, [stint.job], stint.start, words)
            other = latest.setdefault(stint.machine, stint)
            if other.job != stint.job and stint.start < other.end:
                words = f"are on the same machine at time {self._time(stint.start)}"
                yield self._violation(
                    BrokenRule.MACHINES, [other.job, stint.job], stint.start, words
                )
            if stint.end > other.end:
                latest[stint.machine] = stint

    def _words(
        self, found: verify.Violation, jobs: list[int], schedule: Schedule, resource: str | None
    ) -> str:
        at = f"at time {self._time(found.time)}"
        match found.rule:
            case verify.Rule.DURATION:
                pieces = slice(*schedule.offsets[found.jobs[0] : found.jobs[0] + 2])
                ran = sum((schedule.piece_end[pieces] - schedule.piece_start[pieces]).tolist())
                if ran == (duration := self._problem.duration[jobs[0]]):
                    return "has pieces that overlap each other"
                return f"runs for {self._time(ran)}, but its duration is {self._time(duration)}"
            case verify.Rule.INTERRUPTION:
                return "is interrupted, but the instance is not preemptive"
            case verify.Rule.RELEASE:
                release = self._time(self._problem.release[jobs[0]])
                return f"starts {at}, before its release at {release}"
            case verify.Rule.PRECEDENCE:
                return f"are out of order: the second starts {at}, before the first is complete"
            case verify.Rule.CONFLICT:
                return f"conflict, but both run {at}"
            case verify.Rule.RESOURCE:
                return f"both use {resource!r} {at}"
            case verify.Rule.SPAN:
                return f"have overlapping spans, but both run {at}"
            case verify.Rule.MACHINES:
                return f"starts {at}, when all {self._problem.machines} machines are busy"

    def _violation(
        self,
        rule: BrokenRule,
        jobs: list[int],
        time: int | None,
        words: str,
        resource: str | None = None,
    ) -> Violation:
        ids = [self._indexed.job_ids[job] for job in jobs]
        detail = f"{' and '.join(map(repr, ids))} {words}"
        return Violation(rule=rule, jobs=ids, time=time, resource=resource, detail=detail)

    def _time(self, steps: int) -> str:
        return in_file_units(int(steps), self._indexed.facts.time_scale)
