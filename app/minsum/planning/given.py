"""A schedule as a user gives it, and the same in the solver's form."""

from typing import NamedTuple

import numpy as np

from minsum.instance.indexing import IndexedInstance
from minsum.planning.pausing import breaks_within, completions, total_lengths
from minsum.scheduling.model.rules import NONE
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.support.arrays import Flags, Ints, ints


class IndexedPiece(NamedTuple):
    """A piece of a job, by the job's index. That of a milestone ends when it starts."""

    job: int
    start: int
    end: int | None = None  # None for when the job's work is done
    machine: int | None = None
    alternative: int | None = None
    may_span_breaks: bool = True  # false where the user says that the job works throughout
    is_skipped: bool = False

    @classmethod
    def skipping(cls, job: int) -> "IndexedPiece":
        """Stands for a job that is skipped."""
        return cls(job, 0, 0, is_skipped=True)


def as_recorded(pieces: list[IndexedPiece], indexed: IndexedInstance) -> list[IndexedPiece]:
    """With each started job where the problem has it, whatever the schedule says of the past."""
    given: dict[int, list[tuple[int, int]]] = {job: [] for job in indexed.records}
    kept = []
    for piece in pieces:
        if piece.job not in given:
            kept.append(piece)
        elif piece.end is not None:
            given[piece.job].append((piece.start, piece.end))
    for job, own in given.items():
        number = indexed.number_of(job, 0)
        open_pieces = indexed.open_pieces(job, own)
        kept += [IndexedPiece(job, *piece, alternative=number) for piece in open_pieces]
    return kept


class GivenPieces:
    """The pieces of a user's schedule as arrays. It may lack jobs, and break any rule."""

    def __init__(self, pieces: list[IndexedPiece], indexed: IndexedInstance) -> None:
        problem = indexed.problem
        self._indexed = indexed
        if indexed.records:
            pieces = as_recorded(pieces, indexed)
        self.pieces = pieces
        self.job = ints([piece.job for piece in pieces])
        self.start = ints([piece.start for piece in pieces])
        self.end = ints([piece.end or 0 for piece in pieces])
        self.skipped: Flags = np.zeros(problem.job_count, np.bool_)
        self.skipped[[piece.job for piece in pieces if piece.is_skipped]] = True
        # For each job. It may be out of range, and is NONE where no piece names one.
        self.named_mode = np.full(problem.job_count, NONE)
        for piece in pieces:
            if piece.alternative is not None:
                self.named_mode[piece.job] = indexed.mode_of(piece.job, piece.alternative)
        self._mode = problem.rows_of_modes(self.named_mode)[self.job]
        open_ended = np.flatnonzero([piece.end is None for piece in pieces])
        self.end[open_ended] = completions(
            indexed, self.job[open_ended], self._mode[open_ended], self.start[open_ended]
        )

    def held(self, chosen: Ints | None) -> Schedule:
        """The schedule on these alternatives. As in the solver, a piece includes its pauses."""
        problem = self._indexed.problem
        order = np.lexsort((self.start, self.job))
        job = self.job[order]
        start = self.start[order]
        end = self.end[order]
        if problem.breaks:
            has_gap = (job[:-1] == job[1:]) & (end[:-1] < start[1:]) & problem.pausing[job[1:]]
            gap = np.flatnonzero(has_gap)
            breaks = breaks_within(self._indexed, self._mode[order][gap], end[gap], start[gap + 1])
            pause = gap[total_lengths(breaks) == start[gap + 1] - end[gap]]
            end[pause] = start[pause + 1]
        skipped = self.skipped if self.skipped.any() else None
        return Schedule.from_pieces(job, start, end, problem.job_count, chosen, skipped)

    def work_in_breaks(self) -> dict[int, int]:
        """The jobs that should pause, but are said to work in a break, and when they do."""
        problem = self._indexed.problem
        if not problem.breaks:
            return {}
        is_work = np.array([not piece.may_span_breaks for piece in self.pieces], np.bool_)
        work = np.flatnonzero(is_work & problem.pausing[self.job])
        breaks = breaks_within(self._indexed, self._mode[work], self.start[work], self.end[work])
        jobs, first = np.unique(self.job[work][breaks.owners], return_index=True)
        return dict(zip(jobs.tolist(), breaks.start[first].tolist(), strict=True))

    def worked(self) -> list[IndexedPiece]:
        """The pieces of the jobs that are not skipped, each with its end and cut at its pauses."""
        problem = self._indexed.problem
        pauses: dict[int, list[tuple[int, int]]] = {}
        if problem.breaks:
            breaks = breaks_within(self._indexed, self._mode, self.start, self.end)
            owner = breaks.owners
            is_inside = (self.start[owner] < breaks.start) & (breaks.end < self.end[owner])
            rows = np.column_stack((owner, breaks.start, breaks.end))
            for index, *pause in rows[is_inside & problem.pausing[self.job[owner]]].tolist():
                pauses.setdefault(index, []).append(tuple(pause))
        worked = []
        for index, (piece, end) in enumerate(zip(self.pieces, self.end.tolist(), strict=True)):
            start = piece.start
            if piece.may_span_breaks:
                for pause_start, pause_end in pauses.get(index, []):
                    worked.append(piece._replace(start=start, end=pause_start))
                    start = pause_end
            worked.append(piece._replace(start=start, end=end))
        return [piece for piece in worked if not piece.is_skipped]
