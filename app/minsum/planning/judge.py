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


def piece_arrays(pieces: list[IndexedPiece]) -> tuple[Ints, Ints, Ints]:
    """The job, the start and the end of each piece."""
    job, start, end = ints([piece[:3] for piece in pieces]).reshape(-1, 3).T
    return job, start, end


def named_modes(pieces: list[IndexedPiece], indexed: IndexedInstance) -> Ints:
    """The mode that the pieces name for each job, which may be out of range; else NONE."""
    modes = np.full(indexed.problem.job_count, NONE)
    for piece in pieces:
        if piece.alternative is not None:
            modes[piece.job] = indexed.mode_of(piece.job, piece.alternative)
    return modes


def evaluate(
    indexed: IndexedInstance,
    pieces: list[IndexedPiece],
    warnings: list[str],
    list_pieces: bool = False,
) -> Evaluation:
    """What a schedule costs and which rules it breaks. It may lack jobs."""
    problem = indexed.problem
    job, start, end = piece_arrays(pieces)
    present = np.flatnonzero(np.bincount(job, minlength=problem.job_count))
    completion = np.full(problem.job_count, np.iinfo(np.int64).min)
    np.maximum.at(completion, job, end)
    chosen = named_modes(pieces, indexed)
    # Without its alternative, nothing can be said of what a job holds or how long it takes.
    choices = np.diff(problem.alternatives.offsets) if problem.alternatives else 0 * chosen
    undecided = (choices > 0) & ((chosen < 0) | (chosen >= choices))
    known = ~undecided[job]
    judge = _Judge(indexed)
    broken = chain(
        judge.missing(present),
        judge.undecided(present[undecided[present]], choices),
        judge.broken_rules(job[known], start[known], end[known], chosen),
        judge.misassigned(pieces),
    )
    violations = list(islice(broken, MAX_VIOLATIONS + 1))
    read_pieces = []
    if list_pieces:
        read_pieces = [_read_piece(piece, indexed) for piece in pieces]
    return Evaluation(
        feasible=not violations,
        objective=problem.cost(completion) if len(present) == problem.job_count else None,
        makespan=int(end.max(initial=0)),
        violations=violations[:MAX_VIOLATIONS],
        truncated=len(violations) > MAX_VIOLATIONS,
        warnings=warnings,
        pieces=read_pieces,
    )


def _read_piece(piece: IndexedPiece, indexed: IndexedInstance) -> ReadPiece:
    id = indexed.job_ids[piece.job]
    return ReadPiece(id=id, start=piece.start, end=piece.end, alternative=piece.alternative)


class _Judge:
    """Each public method finds one kind of violation."""

    def __init__(self, indexed: IndexedInstance) -> None:
        self._indexed = indexed
        self._problem = indexed.problem
        self._units = Units(indexed.facts)

    def missing(self, present: Ints) -> Iterator[Violation]:
        for job in np.setdiff1d(np.arange(self._problem.job_count), present).tolist():
            yield self._violation(BrokenRule.MISSING, [job], None, "is not in the schedule")

    def undecided(self, jobs: Ints, choices: Ints) -> Iterator[Violation]:
        for job in jobs.tolist():
            words = f"needs an `alternative` from 0 to {choices[job] - 1}"
            pinned = self._indexed.pinned_alternatives.get(job)
            if pinned is not None:
                words = f"is pinned to the `alternative` {pinned}"
            yield self._violation(BrokenRule.ALTERNATIVE, [job], None, words)

    def broken_rules(self, job: Ints, start: Ints, end: Ints, chosen: Ints) -> Iterator[Violation]:
        """The rules that these pieces break. Other jobs are left out, which renumbers the rest."""
        if not len(job):
            return
        present = distinct(job)
        part = self._problem.restricted(present)
        schedule = Schedule.from_pieces(
            np.searchsorted(present, job), start, end, len(present), np.maximum(chosen[present], 0)
        )
        resources = distinct(self._problem.modes.restricted(present).resource)
        resource_ids = [self._indexed.resource_ids[resource] for resource in resources.tolist()]
        words = ViolationWords(part, schedule, resource_ids, self._units)
        for found in verify.violations(part, schedule, MAX_VIOLATIONS + 1):
            jobs = present[list(found.jobs)].tolist()
            rule = BrokenRule(found.rule)
            yield self._violation(rule, jobs, found.time, words.of(found), words.resource_of(found))

    def misassigned(self, pieces: list[IndexedPiece]) -> Iterator[Violation]:
        """Pieces on a machine that does not exist, or that is taken."""
        machines = self._problem.machines
        if not machines:
            return
        latest: dict[int, IndexedPiece] = {}
        for piece in sorted(pieces, key=lambda piece: piece.start):
            if piece.machine is None:
                continue
            if piece.machine >= machines:
                words = f"is on a machine beyond the {machines} that there are"
                yield self._violation(BrokenRule.MACHINES, [piece.job], piece.start, words)
            other = latest.setdefault(piece.machine, piece)
            if other.job != piece.job and piece.start < other.end:
                words = f"are on the same machine {at(self._units, piece.start)}"
                yield self._violation(
                    BrokenRule.MACHINES, [other.job, piece.job], piece.start, words
                )
            if piece.end > other.end:
                latest[piece.machine] = piece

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
