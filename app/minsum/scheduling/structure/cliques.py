"""Cliques that cover a problem's conflicts."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.structure.memo import once
from minsum.scheduling.support.arrays import Flags, Ints, Lists, ints, offsets_of
from minsum.scheduling.support.kernel import inner, kernel

# Spans can have quadratically many memberships in their maximal cliques.
MAX_SPAN_ENTRIES = 3_000_000
# Steps spent on growing pairs into cliques; the pairs left after that stay pairs.
GROWTH_STEPS = 60_000_000


@dataclass(frozen=True, kw_only=True, eq=False)
class Cover:
    """Cliques that cover a problem's conflicts. Each has two jobs or more, in rising order."""

    cliques: Lists
    job_count: int
    complete: bool  # false where only a sample of the spans' cliques is there
    resources: Ints = field(default_factory=lambda: ints([]))  # those that the first cliques are

    @property
    def beside_resources(self) -> Lists:
        """The cliques that are no resource: those of spans and of pairs."""
        return self.cliques.select(np.arange(len(self.resources), self.cliques.row_count))

    @cached_property
    def job_cliques(self) -> Lists:
        """For each job, the cliques that it is in."""
        return self.cliques.transposed(self.job_count)


@once
def clique_cover(problem: Problem) -> Cover:
    """The resources of one unit, the spans' maximal cliques, and the pairs grown into cliques."""
    spans, complete = span_cliques(problem)
    single = True if problem.capacity is None else problem.capacity == 1
    resources = np.flatnonzero(single & (problem.resources.sizes() > 1))
    cliques = problem.resources.select(resources).joined(spans)
    return Cover(
        cliques=cliques.joined(pair_cliques(problem.neighbours)),
        job_count=problem.job_count,
        complete=complete,
        resources=resources,
    )


def with_machines(problem: Problem, cliques: Lists) -> Lists:
    """The cliques, then one row of all jobs if machines are scarce."""
    count = problem.job_count
    if not problem.machine_limit:
        return cliques
    return cliques.joined(Lists(ints([0, count]), np.arange(count)))


def span_ranges(problem: Problem) -> tuple[Ints, Ints]:
    """With the spans' maximal cliques numbered along the line, job j is in first[j]:stop[j]."""
    spanned = problem.span_start < problem.span_end
    starts = np.unique(problem.span_start[spanned])
    ends = np.sort(problem.span_end[spanned])
    ended = np.searchsorted(ends, starts, side="right")
    points = starts[np.diff(ended, append=len(ends)) > 0]
    return np.searchsorted(points, problem.span_start), np.searchsorted(points, problem.span_end)


def span_cliques(problem: Problem, max_entries: int = MAX_SPAN_ENTRIES) -> tuple[Lists, bool]:
    """The spans' maximal cliques and true, or an evenly spaced sample of them and false."""
    if not problem.has_spans:
        return Lists.of([]), True
    first, stop = span_ranges(problem)
    stride = max(1, -(-int((stop - first).sum()) // max_entries))
    first = -(-first // stride)
    stop = -(-stop // stride)
    offsets = offsets_of(stop - first)
    held = np.repeat(first - offsets[:-1], stop - first) + np.arange(offsets[-1])
    cliques = Lists(offsets, held).transposed(int(stop.max(initial=0)))
    return cliques.without_shorter_than(2), stride == 1


def pair_cliques(neighbours: Lists) -> Lists:
    """Cliques that cover every pair, each grown greedily to cover many new ones."""
    count = neighbours.row_count
    entries = len(neighbours.items)
    if not entries:
        return Lists.of([])
    covered = np.zeros(entries, np.bool_)
    room = 2 * entries + count
    found = Lists(np.zeros(entries // 2 + 1, np.int64), np.empty(room, np.int64))
    scratch = np.zeros((3, count), np.int64)
    grown = _grow_cliques(neighbours, covered, found, scratch[0], scratch[1], scratch[2])
    found = Lists(found.offsets[: grown + 1], found.items[: found.offsets[grown]])
    a = neighbours.owners()
    b = neighbours.items
    left = np.column_stack((a, b))[~covered & (a < b)].ravel()
    cliques = Lists.from_entries(found.owners(), found.items, grown)
    return cliques.joined(Lists(np.arange(0, len(left) + 1, 2), left))


@kernel
def _grow_cliques(
    graph: Lists, covered: Flags, found: Lists, candidates: Ints, gain: Ints, mark: Ints
) -> int:
    """Returns how many cliques it wrote to `found`, having marked their pairs as covered.

    A candidate is adjacent to all members; its gain counts its uncovered pairs with them.
    """
    count = 0
    steps = 0
    stamp = 0
    for job in range(len(gain)):
        for entry in range(graph.offsets[job], graph.offsets[job + 1]):
            if covered[entry]:
                continue
            first = found.offsets[count]
            if steps > GROWTH_STEPS or first + len(gain) > len(found.items):
                return count
            size = 0
            for other in range(graph.offsets[job], graph.offsets[job + 1]):
                candidates[size] = graph.items[other]
                gain[graph.items[other]] = 0 if covered[other] else 1
                size += 1
            found.items[first] = job
            stop = first + 1
            member = graph.items[entry]
            while member >= 0:
                found.items[stop] = member
                stop += 1
                stamp += 1
                steps += size + 2 * (graph.offsets[member + 1] - graph.offsets[member])
                size, member = _narrow(graph, covered, member, candidates, size, gain, mark, stamp)
            stamp += 1
            _cover(graph, covered, found.items, first, stop, mark, stamp)
            count += 1
            found.offsets[count] = stop
    return count


@inner
def _narrow(
    graph: Lists,
    covered: Flags,
    member: int,
    candidates: Ints,
    size: int,
    gain: Ints,
    mark: Ints,
    stamp: int,
) -> tuple[int, int]:
    """Keeps the candidates next to a new member. Returns their number and the best, or -1."""
    for entry in range(graph.offsets[member], graph.offsets[member + 1]):
        mark[graph.items[entry]] = stamp
        gain[graph.items[entry]] += 0 if covered[entry] else 1
    kept = 0
    best = -1
    for index in range(size):
        job = candidates[index]
        if mark[job] == stamp:
            candidates[kept] = job
            kept += 1
            if best < 0 or gain[job] > gain[best]:
                best = job
    return kept, best


@inner
def _cover(
    graph: Lists, covered: Flags, members: Ints, first: int, stop: int, mark: Ints, stamp: int
) -> None:
    for index in range(first, stop):
        mark[members[index]] = stamp
    for index in range(first, stop):
        for entry in range(graph.offsets[members[index]], graph.offsets[members[index] + 1]):
            if mark[graph.items[entry]] == stamp:
                covered[entry] = True
