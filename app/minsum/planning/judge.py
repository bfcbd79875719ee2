"""Judges a user's own schedule."""

from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from minsum.instance.indexing import IndexedInstance
from minsum.instance.units import Units, joined, listed
from minsum.planning.given import GivenPieces, IndexedPiece
from minsum.planning.pausing import problem_until
from minsum.planning.violation_words import ViolationWords, at
from minsum.results.costs import measures_of, objective_of
from minsum.results.evaluation import MAX_VIOLATIONS, BrokenRule, Evaluation, ReadPiece, Violation
from minsum.scheduling.model import verify
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.model.violation import Rule
from minsum.scheduling.support.arrays import Flags, Ints, distinct


def evaluate(
    indexed: IndexedInstance,
    pieces: list[IndexedPiece],
    warnings: list[str],
    list_pieces: bool = False,
) -> Evaluation:
    """What a schedule costs and which rules it breaks. It may lack jobs."""
    given = GivenPieces(pieces, indexed)
    judge = _Judge(indexed, given)
    violations = list(islice(judge.violations(), MAX_VIOLATIONS + 1))
    outline = judge.outline()
    read_pieces = []
    if list_pieces:
        read_pieces = [_read_piece(piece, indexed) for piece in given.worked()]
    return Evaluation(
        feasible=not violations,
        objective=objective_of(indexed, outline) if outline else None,
        measures=measures_of(indexed, outline) if outline else None,
        makespan=int(given.end.max(initial=0)),
        skipped=[indexed.job_ids[job] for job in np.flatnonzero(given.skipped).tolist()],
        violations=violations[:MAX_VIOLATIONS],
        truncated=len(violations) > MAX_VIOLATIONS,
        warnings=warnings,
        pieces=read_pieces,
    )


def _read_piece(piece: IndexedPiece, indexed: IndexedInstance) -> ReadPiece:
    assert piece.end is not None
    id = indexed.job_ids[piece.job]
    return ReadPiece(id=id, start=piece.start, end=piece.end, alternative=piece.alternative)


class _Judge:
    """Finds the violations of one schedule."""

    def __init__(self, indexed: IndexedInstance, given: GivenPieces) -> None:
        problem = problem_until(indexed, int(given.end.max(initial=0)))
        self._indexed = indexed
        self._given = given
        self._problem = problem
        self._units = Units(indexed.facts)
        self._is_present = np.bincount(given.job, minlength=problem.job_count) > 0
        self._first_start = np.full(problem.job_count, np.iinfo(np.int64).max)
        self._last_end = np.full(problem.job_count, np.iinfo(np.int64).min)
        np.minimum.at(self._first_start, given.job, given.start)
        np.maximum.at(self._last_end, given.job, given.end)

    def outline(self) -> Schedule | None:
        """Each job from its start to its end, which is all that costs read. None if one lacks."""
        if not self._is_present.all():
            return None
        given = self._given
        length = self._last_end - self._first_start
        return Schedule.from_starts(self._first_start, length, given.named_mode, given.skipped)

    def violations(self) -> Iterator[Violation]:
        # Without its alternative, nothing can be said of what a job holds or how long it takes.
        is_undecided = self._is_present & ~self._given.skipped & self._lacks_alternative()
        return chain(
            self._missing(),
            map(self._undecided, np.flatnonzero(is_undecided).tolist()),
            self._broken_rules(np.flatnonzero(self._is_present & ~is_undecided)),
            self._misassigned(),
        )

    def _lacks_alternative(self) -> Flags:
        alternatives = self._problem.alternatives
        chosen = self._given.named_mode
        choices = np.diff(alternatives.offsets) if alternatives else np.zeros_like(chosen)
        return np.asarray((choices > 0) & ((chosen < 0) | (chosen >= choices)))

    def _missing(self) -> Iterator[Violation]:
        for job in np.flatnonzero(~self._is_present).tolist():
            yield self._violation(BrokenRule.MISSING, [job], None, "is not in the schedule")

    def _undecided(self, job: int) -> Violation:
        indexed = self._indexed
        if job in indexed.pinned_alternatives:
            words = f"is pinned to the `alternative` {indexed.pinned_alternatives[job]}"
        elif job in indexed.usable_alternatives:
            numbers = joined([str(number) for number in indexed.usable_alternatives[job]])
            words = f"needs an `alternative` that it can run on, and those are {numbers}"
        else:
            first, stop = self._problem.modes.offsets[job : job + 2]
            words = f"needs an `alternative` from 0 to {stop - first - 1}"
        return self._violation(Rule.ALTERNATIVE, [job], None, words)

    def _broken_rules(self, jobs: Ints) -> Iterator[Violation]:
        """The rules that these jobs break. The others are left out, which renumbers the rest."""
        if not len(jobs):
            return
        in_breaks = self._given.work_in_breaks()
        for job, time in in_breaks.items():
            words = f"works {at(self._units, time)}, in a break"
            yield self._violation(Rule.BREAK, [job], time, words)
        part = self._problem.restricted(jobs)
        schedule = self._given.held(np.maximum(self._given.named_mode, 0)).restricted(jobs)
        resources = distinct(self._problem.modes.restricted(jobs).resource)
        resource_ids = [self._indexed.resource_ids[resource] for resource in resources.tolist()]
        wording = ViolationWords(part, schedule, resource_ids, self._units)
        for found in verify.violations(part, schedule, MAX_VIOLATIONS + 1 + 2 * len(in_breaks)):
            named = jobs[list(found.jobs)].tolist()
            if found.rule in (Rule.BREAK, Rule.DURATION) and named[0] in in_breaks:
                continue  # it follows from the work in a break
            resource = wording.resource_of(found)
            yield self._violation(found.rule, named, found.time, wording.of(found), resource)

    def _misassigned(self) -> Iterator[Violation]:
        """Pieces on a machine that does not exist, or that is taken."""
        machines = self._problem.machines
        if not machines:
            return
        latest: dict[int, tuple[int, int]] = {}  # by machine: the last end so far, and its job
        for start, end, job, machine in self._uses_of_machines():
            if machine >= machines:
                words = f"is on a machine beyond the {machines} that there are"
                yield self._violation(Rule.MACHINES, [job], start, words)
            busy_until, other = latest.setdefault(machine, (end, job))
            if other != job and start < busy_until:
                words = f"are on the same machine {at(self._units, start)}"
                yield self._violation(Rule.MACHINES, [other, job], start, words)
            if end > busy_until:
                latest[machine] = (end, job)

    def _uses_of_machines(self) -> list[tuple[int, int, int, int]]:
        """The start, end, job and machine of each use, in order. A paused job keeps its machine."""
        given = self._given
        start = given.start
        end = given.end
        if self._problem.breaks and not self._problem.preemptive:
            start = self._first_start[given.job]
            end = self._last_end[given.job]
        uses = [
            (low, high, piece.job, piece.machine)
            for piece, low, high in zip(given.pieces, start.tolist(), end.tolist(), strict=True)
            if piece.machine is not None and low < high
        ]
        return sorted(dict.fromkeys(uses), key=lambda use: use[0])

    def _violation(
        self,
        rule: Rule | BrokenRule,
        jobs: list[int],
        time: int | None,
        words: str,
        resource: str | None = None,
    ) -> Violation:
        ids = [self._indexed.job_ids[job] for job in jobs]
        detail = f"{listed(ids)} {words}"
        return Violation(
            rule=BrokenRule(rule), jobs=ids, time=time, resource=resource, detail=detail
        )
