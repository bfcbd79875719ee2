"""When each job runs."""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from minsum.scheduling.support.arrays import Flags, Ints, Lists, ints, offsets_of

LONG_AGO = -(2**62)


@dataclass(frozen=True, kw_only=True, eq=False)
class Schedule:
    """Job j runs in the half-open pieces `offsets[j]` to `offsets[j + 1]`, in order of time.

    A piece is a stretch that the job holds, with its pauses over breaks. A milestone has one empty
    piece, and so has a skipped job, at time 0.
    """

    offsets: Ints
    piece_start: Ints
    piece_end: Ints
    alternative: Ints | None = None  # of each job, from 0; 0 for a job without alternatives
    skipped: Flags | None = None

    @classmethod
    def from_starts(
        cls,
        start: Ints,
        duration: Ints,
        alternative: Ints | None = None,
        skipped: Flags | None = None,
    ) -> "Schedule":
        """A schedule that interrupts no job. Each duration includes the job's pauses."""
        if skipped is not None:
            start = np.where(skipped, 0, start)
            duration = np.where(skipped, 0, duration)
        offsets = np.arange(len(start) + 1, dtype=np.int64)
        return cls(
            offsets=offsets,
            piece_start=ints(start),
            piece_end=start + duration,
            alternative=alternative,
            skipped=skipped,
        )

    @classmethod
    def from_pieces(
        cls,
        job: Ints,
        start: Ints,
        end: Ints,
        job_count: int,
        alternative: Ints | None = None,
        skipped: Flags | None = None,
    ) -> "Schedule":
        """Takes pieces in any order, and merges those of a job that touch."""
        order = np.lexsort((start, job))
        job = job[order]
        start = start[order]
        end = end[order]
        opens = np.ones(len(job), np.bool_)
        opens[1:] = (job[1:] != job[:-1]) | (start[1:] != end[:-1])
        offsets = offsets_of(np.bincount(job[opens], minlength=job_count))
        return cls(
            offsets=offsets,
            piece_start=start[opens],
            piece_end=end[np.roll(opens, -1)],
            alternative=alternative,
            skipped=skipped,
        )

    def restricted(self, jobs: Ints) -> "Schedule":
        """Job i of the result is `jobs[i]`."""
        offsets, piece = Lists(self.offsets, np.arange(len(self.piece_start))).select(jobs)
        start = self.piece_start[piece]
        end = self.piece_end[piece]
        chosen = None if self.alternative is None else self.alternative[jobs]
        skipped = None if self.skipped is None else self.skipped[jobs]
        return Schedule(
            offsets=offsets, piece_start=start, piece_end=end, alternative=chosen, skipped=skipped
        )

    def with_parts(self, parts: Sequence[tuple[Ints, "Schedule"]]) -> "Schedule":
        """Replaces the pieces of each set of jobs by those of its restricted schedule."""
        kept = np.ones(len(self.offsets) - 1, np.bool_)
        kept[np.concatenate([jobs for jobs, _ in parts])] = False
        parts = [*parts, (np.flatnonzero(kept), self.restricted(np.flatnonzero(kept)))]
        chosen = np.zeros(len(kept), np.int64)
        skipped = np.zeros(len(kept), np.bool_)
        for jobs, part in parts:
            chosen[jobs] = 0 if part.alternative is None else part.alternative
            skipped[jobs] = ~part.taken
        return Schedule.from_pieces(
            np.concatenate([jobs[part.piece_job] for jobs, part in parts]),
            np.concatenate([part.piece_start for _, part in parts]),
            np.concatenate([part.piece_end for _, part in parts]),
            len(kept),
            None if self.alternative is None else chosen,
            skipped if skipped.any() else None,
        )

    @property
    def start(self) -> Ints:
        """When each job first runs."""
        return self.piece_start[self.offsets[:-1]]

    @property
    def completion(self) -> Ints:
        """When each job is complete."""
        return self.piece_end[self.offsets[1:] - 1]

    @property
    def taken(self) -> Flags:
        """Whether each job is not skipped."""
        return np.ones(len(self.offsets) - 1, np.bool_) if self.skipped is None else ~self.skipped

    @property
    def counted_completion(self) -> Ints:
        """The completions as terms count them: a skipped job's is before any due date."""
        if self.skipped is None:
            return self.completion
        return np.where(self.skipped, LONG_AGO, self.completion)

    @property
    def makespan(self) -> int:
        """When the last job is complete."""
        return int(self.piece_end.max(initial=0))

    @cached_property
    def piece_job(self) -> Ints:
        """The job of each piece."""
        return np.repeat(np.arange(len(self.offsets) - 1, dtype=np.int64), np.diff(self.offsets))

    @cached_property
    def piece_machine(self) -> Ints:
        """A machine for each piece, on no more machines than pieces ever run at once."""
        starts = self.piece_start.tolist()
        ends = self.piece_end.tolist()
        machine = [0] * len(starts)
        busy: list[tuple[int, int]] = []
        idle: list[int] = []
        for piece in np.argsort(self.piece_start, kind="stable").tolist():
            if starts[piece] == ends[piece]:
                continue
            while busy and busy[0][0] <= starts[piece]:
                heapq.heappush(idle, heapq.heappop(busy)[1])
            machine[piece] = heapq.heappop(idle) if idle else len(busy)
            heapq.heappush(busy, (ends[piece], machine[piece]))
        return ints(machine)
