"""When each job runs."""

import heapq
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from minsum.scheduling.support.arrays import Ints, Lists, ints, offsets_of


@dataclass(frozen=True, kw_only=True, eq=False)
class Schedule:
    """Job j runs in the half-open pieces `offsets[j]` to `offsets[j + 1]`, in order of time."""

    offsets: Ints
    piece_start: Ints
    piece_end: Ints
    alternative: Ints | None = None  # of each job, from 0; 0 for a job without alternatives

    @classmethod
    def from_starts(
        cls, start: Ints, duration: Ints, alternative: Ints | None = None
    ) -> "Schedule":
        """A schedule that interrupts no job."""
        offsets = np.arange(len(start) + 1, dtype=np.int64)
        return cls(
            offsets=offsets,
            piece_start=ints(start),
            piece_end=start + duration,
            alternative=alternative,
        )

    @classmethod
    def from_pieces(
        cls, job: Ints, start: Ints, end: Ints, job_count: int, alternative: Ints | None = None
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
        )

    def restricted(self, jobs: Ints) -> "Schedule":
        """Job i of the result is `jobs[i]`."""
        offsets, piece = Lists(self.offsets, np.arange(len(self.piece_start))).select(jobs)
        start = self.piece_start[piece]
        end = self.piece_end[piece]
        chosen = None if self.alternative is None else self.alternative[jobs]
        return Schedule(offsets=offsets, piece_start=start, piece_end=end, alternative=chosen)

    def with_parts(self, parts: Sequence[tuple[Ints, "Schedule"]]) -> "Schedule":
        """Replaces the pieces of each set of jobs by those of its restricted schedule."""
        kept = np.ones(len(self.offsets) - 1, np.bool_)
        kept[np.concatenate([jobs for jobs, _ in parts])] = False
        parts = [*parts, (np.flatnonzero(kept), self.restricted(np.flatnonzero(kept)))]
        chosen = np.zeros(len(kept), np.int64)
        for jobs, part in parts:
            chosen[jobs] = 0 if part.alternative is None else part.alternative
        return Schedule.from_pieces(
            np.concatenate([jobs[part.piece_job] for jobs, part in parts]),
            np.concatenate([part.piece_start for _, part in parts]),
            np.concatenate([part.piece_end for _, part in parts]),
            len(kept),
            None if self.alternative is None else chosen,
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
            while busy and busy[0][0] <= starts[piece]:
                heapq.heappush(idle, heapq.heappop(busy)[1])
            machine[piece] = heapq.heappop(idle) if idle else len(busy)
            heapq.heappush(busy, (ends[piece], machine[piece]))
        return ints(machine)
