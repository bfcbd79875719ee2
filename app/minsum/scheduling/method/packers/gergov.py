"""Interval graphs without preemption: Gergov's algorithm, ρ = 3.

Shelves give each job a start so that the block ends by ω, and a job overlaps at most one earlier
job at each end of its span. So first fit sorts the jobs into three layers without overlaps. The
layers run one after another, and then every job moves as early as it can.
"""

from typing import NamedTuple

import numpy as np

from minsum.scheduling.method.packers.pieces import Packing, Pieces
from minsum.scheduling.structure.orderings import Spans
from minsum.scheduling.support.arrays import Ints, distinct
from minsum.scheduling.support.binary_heap import pop, push
from minsum.scheduling.support.budget import Budget
from minsum.scheduling.support.kernel import inner, kernel

LAYERS = 3
NONE = 2**62


class Shelves(NamedTuple):
    """Disjoint stretches of the line, linked from left to right. Each unplaced job meets one."""

    first: Ints
    stop: Ints
    height: Ints
    before: Ints
    after: Ints
    heap: Ints


class Skyline(NamedTuple):
    """Two segment trees. Two spans overlap exactly if one covers the other's first point."""

    covering: Ints
    beginning: Ints


def pack_spans(duration: Ints, spans: Spans, jobs: Ints, _: Budget) -> Packing:
    """Packs a block of an interval graph, within three times its heaviest clique."""
    by_first = np.argsort(spans.first[jobs], kind="stable")
    own = local_spans(spans, jobs[by_first])
    length = duration[jobs[by_first]]
    height, layer = shelve(own, length)
    start = np.zeros_like(length)
    skyline = Skyline(*np.zeros((2, 2 * int(own.stop.max())), np.int64))
    _settle(own, length, np.lexsort((height, layer)), skyline, start)
    return Packing(Pieces(by_first, start, start + length), int(loads(own, length).max()))


def local_spans(spans: Spans, jobs: Ints) -> Spans:
    """These jobs' spans, on no more points than there are jobs."""
    points = distinct(spans.first[jobs])
    return Spans(*(np.searchsorted(points, ends[jobs]) for ends in spans))


def loads(spans: Spans, duration: Ints) -> Ints:
    """The work on each point."""
    change = np.zeros(int(spans.stop.max()) + 1, np.int64)
    np.add.at(change, spans.first, duration)
    np.subtract.at(change, spans.stop, duration)
    return np.cumsum(change)


def shelve(spans: Spans, duration: Ints) -> tuple[Ints, Ints]:
    """The height and the layer of each job, for spans sorted by their first points."""
    count = len(duration)
    width = int(spans.stop.max())
    shelves = Shelves(*np.zeros((6, 2 * count + 4), np.int64))
    # Shelf 0 stands for both ends of the line, and shelf 1 covers all of it.
    shelves.first[0] = shelves.stop[1] = width
    shelves.heap[:2] = 1
    ending = np.concatenate((np.zeros(count, np.int64), spans.stop * count + np.arange(count)))
    from_point = np.searchsorted(spans.first, np.arange(width + 1))
    height, layer = np.zeros((2, count), np.int64)
    order = np.zeros(count, np.int64)
    _shelve(spans, duration, shelves, ending, from_point, height, order)
    skyline = Skyline(*np.zeros((2, 2 * LAYERS * width), np.int64))
    _layer(spans, duration, order, skyline, height, layer)
    return height, layer


@kernel
def _shelve(
    spans: Spans,
    duration: Ints,
    shelves: Shelves,
    ending: Ints,
    from_point: Ints,
    height: Ints,
    order: Ints,
) -> None:
    """`ending` is a segment tree that finds the unplaced job that stops first."""
    count = len(duration)
    placed = 0
    for node in range(count - 1, 0, -1):
        ending[node] = min(ending[2 * node], ending[2 * node + 1])
    while placed < count:
        shelf = pop(shelves.heap, shelves.height)
        before = shelves.before[shelf]
        after = shelves.after[shelf]
        found = _least_from(ending, from_point[shelves.stop[before]])
        if found // count > shelves.first[after]:
            shelves.after[before] = after
            shelves.before[after] = before
            continue
        job = found % count
        _remove(ending, job)
        order[placed] = job
        height[job] = shelves.height[shelf]
        placed += 1
        _cover(shelves, shelf, 2 * placed, spans.first[job], spans.stop[job])
        shelves.height[shelf] += duration[job]
        push(shelves.heap, shelves.height, shelf)


@inner
def _least_from(tree: Ints, leaf: int) -> int:
    least = NONE
    low = leaf + len(tree) // 2
    high = len(tree)
    while low < high:
        if low & 1:
            least = min(least, tree[low])
        if high & 1:
            least = min(least, tree[high - 1])
        low = (low + 1) >> 1
        high = high >> 1
    return least


@inner
def _remove(tree: Ints, leaf: int) -> None:
    node = leaf + len(tree) // 2
    tree[node] = NONE
    while node > 1:
        node >>= 1
        tree[node] = min(tree[2 * node], tree[2 * node + 1])


@inner
def _cover(shelves: Shelves, shelf: int, spare: int, first: int, stop: int) -> None:
    """Cuts the shelf down to a span. What sticks out becomes the next two spare shelves."""
    for part in range(spare, spare + 2):
        if part == spare:
            low = shelves.first[shelf]
            high = first
            before = shelves.before[shelf]
            after = shelf
        else:
            low = stop
            high = shelves.stop[shelf]
            before = shelf
            after = shelves.after[shelf]
        if low < high:
            shelves.first[part] = low
            shelves.stop[part] = high
            shelves.before[part] = before
            shelves.after[part] = after
            shelves.after[before] = shelves.before[after] = part
            shelves.height[part] = shelves.height[shelf]
            push(shelves.heap, shelves.height, part)
    shelves.first[shelf] = max(shelves.first[shelf], first)
    shelves.stop[shelf] = min(shelves.stop[shelf], stop)


@kernel
def _layer(
    spans: Spans, duration: Ints, order: Ints, skyline: Skyline, height: Ints, layer: Ints
) -> None:
    """The layers lie side by side in one skyline."""
    width = len(skyline.covering) // (2 * LAYERS)
    for job in order:
        first = spans.first[job]
        stop = spans.stop[job]
        while layer[job] < LAYERS - 1 and _top(skyline, first, stop) > height[job]:
            first = first + width
            stop = stop + width
            layer[job] += 1
        _build(skyline, first, stop, height[job] + duration[job])


@kernel
def _settle(spans: Spans, duration: Ints, order: Ints, skyline: Skyline, start: Ints) -> None:
    for job in order:
        start[job] = _top(skyline, spans.first[job], spans.stop[job])
        _build(skyline, spans.first[job], spans.stop[job], start[job] + duration[job])


@inner
def _top(skyline: Skyline, first: int, stop: int) -> int:
    leaves = len(skyline.covering) // 2
    top = 0
    node = first + leaves
    low = first + leaves
    high = stop + leaves
    while node > 0:
        top = max(top, skyline.covering[node])
        node >>= 1
    while low < high:
        top = max(top, skyline.beginning[low], skyline.beginning[high - 1])
        low = (low + 1) >> 1
        high = high >> 1
    return top


@inner
def _build(skyline: Skyline, first: int, stop: int, top: int) -> None:
    leaves = len(skyline.covering) // 2
    node = first + leaves
    low = first + leaves
    high = stop + leaves
    while node > 0:
        skyline.beginning[node] = max(skyline.beginning[node], top)
        node >>= 1
    while low < high:
        skyline.covering[low] = max(skyline.covering[low], top)
        skyline.covering[high - 1] = max(skyline.covering[high - 1], top)
        low = (low + 1) >> 1
        high = high >> 1
