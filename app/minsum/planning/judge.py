"""Judges a user's own schedule."""

from collections.abc import Iterator
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from minsum.instance.indexing import IndexedInstance
from minsum.instance.units import Units, listed
from minsum.planning.violation_words import ViolationWords, at
from minsum.results.evaluation import MAX_VIOLATIONS, BrokenRule, Evaluation, ReadPiece, Violation
from minsum.scheduling.model import verify
from minsum.scheduling.model.rules import NONE
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.support.arrays import Ints, distinct, ints


class IndexedPiece(NamedTuple):
    """A piece of a job, by the job's index."""

    job: int
    start: int
    end: int
    machine: int | None = None
    alternative: int | None = None


def evaluate(
    indexed: IndexedInstance, stints: list[IndexedPiece], warnings: list[str], pieces: bool = False
) -> Evaluation:
    problem = indexed.problem
    job, start, end = ints([stint[:3] for stint in stints]).reshape(-1, 3).T
    present = np.flatnonzero(np.bincount(job, minlength=problem.job_count))
    completion = np.full(problem.job_count, np.iinfo(np.int64).min)
    np.maximum.at(completion, job, end)
    chosen = np.full(problem.job_count, NONE)
    for stint in stints:
        if stint.alternative is not None:
            chosen[stint.job] = indexed.way_of(stint.job, stint.alternative)
    # Without its alternative, nothing can be said of what a job holds or how long it takes.
    choices = np.diff(problem.alternatives.offsets) if problem.alternatives else 0 * chosen
    undecided = (choices > 0) & ((chosen < 0) | (chosen >= choices))
    known, judge = ~undecided[job], _Judge(indexed)
    broken = chain(
        judge.missing(present),
        judge.undecided(present[undecided[present]], choices),
        judge.broken_rules(job[known], start[known], end[known], chosen) if known.any() else (),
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
        pieces=[
            ReadPiece(
                id=indexed.job_ids[s.job], start=s.start, end=s.end, alternative=s.alternative
            )
            for s in (stints if pieces else ())
        ],
    )


class _Judge:
    def __init__(self, indexed: IndexedInstance) -> None:
        self._indexed, self._problem = indexed, indexed.problem
        self._units = Units(indexed.facts)

    def missing(self, present: Ints) -> Iterator[Violation]:
        for job in np.setdiff1d(np.arange(self._problem.job_count), present).tolist():
            yield self._violation(BrokenRule.MISSING, [job], None, "is not in the schedule")

    def undecided(self, jobs: Ints, choices: Ints) -> Iterator[Violation]:
        for job in jobs.tolist():
            words = f"needs an `alternative` from 0 to {choices[job] - 1}"
            if (pinned := self._indexed.pinned_ways.get(job)) is not None:
                words = f"is pinned to the `alternative` {pinned}"
            yield self._violation(BrokenRule.ALTERNATIVE, [job], None, words)

    def broken_rules(self, job: Ints, start: Ints, end: Ints, chosen: Ints) -> Iterator[Violation]:
        """Among the jobs that are present. Leaving the others out renumbers jobs and resources."""
        present = distinct(job)
        part = self._problem.restricted(present)
        schedule = Schedule.from_pieces(
            np.searchsorted(present, job), start, end, len(present), np.maximum(chosen[present], 0)
        )
        resources = distinct(self._problem.modes.restricted(present).resource)
        wording = ViolationWords(part, schedule, self._units)
        for found in verify.violations(part, schedule, MAX_VIOLATIONS + 1):
            resource = None
            if found.resource is not None:
                resource = self._indexed.resource_ids[resources[found.resource]]
            jobs, words = present[list(found.jobs)].tolist(), wording.of(found, resource)
            yield self._violation(BrokenRule(found.rule), jobs, found.time, words, resource)

    def misassigned(self, stints: list[IndexedPiece]) -> Iterator[Violation]:
        if not (machines := self._problem.machines):
            return
        latest: dict[int, IndexedPiece] = {}
        for stint in sorted(stints, key=lambda stint: stint.start):
            if stint.machine is None:
                continue
            if stint.machine >= machines:
                words = f"is on a machine beyond the {machines} that there are"
                yield self._violation(BrokenRule.MACHINES, [stint.job], stint.start, words)
            other = latest.setdefault(stint.machine, stint)
            if other.job != stint.job and stint.start < other.end:
                words = f"are on the same machine {at(self._units, stint.start)}"
                yield self._violation(
                    BrokenRule.MACHINES, [other.job, stint.job], stint.start, words
                )
            if stint.end > other.end:
                latest[stint.machine] = stint

    def _violation(
        self,
        rule: BrokenRule,
        jobs: list[int],
        time: int | None,
        words: str,
        resource: str | None = None,
    ) -> Violation:
        ids = [self._indexed.job_ids[job] for job in jobs]
        detail = f"{listed(ids)} {words}"
        return Violation(rule=rule, jobs=ids, time=time, resource=resource, detail=detail)
