"""Interval graphs with preemption or unit jobs: a sweep along the line, ρ = 1.

When a job's span begins, the jobs that hold time form a clique with it, so enough of the time
before ω is free.
"""

import heapq

import numpy as np

from minsum.scheduling.method.packers.gergov import loads, local_spans
from minsum.scheduling.method.packers.pieces import MAX_PIECES, NotPackedError, Packing, Pieces
from minsum.scheduling.structure.orderings import Spans
from minsum.scheduling.support.arrays import Ints, ints
from minsum.scheduling.support.budget import Budget


class _FreeTime:
    """Gaps, merged where they touch. Taking the longest first keeps the pieces few."""

    def __init__(self, length: int, *, earliest_first: bool) -> None:
        self._end_of: dict[int, int] = {}
        self._start_of: dict[int, int] = {}
        self._queue: list[tuple[int, int, int]] = []
        self._earliest_first = earliest_first
        self.give(0, length)

    def give(self, start: int, end: int) -> None:
        if start in self._start_of:
            start = self._start_of.pop(start)
        if end in self._end_of:
            end = self._end_of.pop(end)
        self._end_of[start] = end
        self._start_of[end] = start
        heapq.heappush(self._queue, (0 if self._earliest_first else start - end, start, end))

    def take(self, at_most: int) -> tuple[int, int]:
        _, start, end = heapq.heappop(self._queue)
        while self._end_of.get(start) != end:
            _, start, end = heapq.heappop(self._queue)
        del self._end_of[start], self._start_of[end]
        if end - start > at_most:
            self.give(start + at_most, end)
        return start, min(end, start + at_most)


def colour_spans(duration: Ints, spans: Spans, jobs: Ints, budget: Budget) -> Packing:
    """Packs a block of an interval graph within its heaviest clique."""
    own = local_spans(spans, jobs)
    length = duration[jobs]
    count = len(jobs)
    clique = int(loads(own, length).max())
    lengths = length.tolist()
    free = _FreeTime(clique, earliest_first=max(lengths) == 1)
    pieces: list[tuple[int, int, int]] = []
    taken = [slice(0)] * count
    events = np.argsort(np.concatenate((own.stop, own.first)), kind="stable").tolist()
    for index, event in enumerate(events):
        if index % 256 == 255:
            budget.check()
        if len(pieces) > MAX_PIECES // 4:
            raise NotPackedError
        if event < count:
            for _, start, end in pieces[taken[event]]:
                free.give(start, end)
            continue
        job = event - count
        first = len(pieces)
        while lengths[job]:
            start, end = free.take(lengths[job])
            lengths[job] -= end - start
            pieces.append((job, start, end))
        taken[job] = slice(first, len(pieces))
    return Packing(Pieces(*ints(ints(pieces).T)), clique)
