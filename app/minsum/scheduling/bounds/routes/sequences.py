"""The most that a lane of one unit can earn, when each job has prices of its own on it.

The lane sells its time to a sequence of jobs, with their setups between them. A job may come again,
but not twice in a row. So for each time and family the two best sequences are kept that end with
different jobs. Each is one integer, a label: what it earns, and in the low bits its last job.
"""

from typing import NamedTuple

import numpy as np

from minsum.scheduling.bounds.least_setups import least_setups
from minsum.scheduling.bounds.routes.axis import Axis
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NONE
from minsum.scheduling.structure.lane_usage import Usage
from minsum.scheduling.support.arrays import Ints, ints, offsets_of
from minsum.scheduling.support.kernel import inlined, inner

unsigned = np.uint64


class Sequences(NamedTuple):
    """A member is one mode on one of these lanes. They are sorted by lane, and then by family."""

    lane: Ints
    families: Ints  # where each lane's begin
    members: Ints  # where each family's begin
    entry: Ints  # of each member, in the usage's lanes
    family: Ints  # of each member, counted within its lane
    duration: Ints  # of each member
    first: Ints  # of each member: the cell of its earliest start
    setups: Ints  # where each lane's begin in `setup`
    setup: Ints  # family after × family before
    bits: int  # of a label that hold the last member, counted from 1


class Labels(NamedTuple):
    """Scratch for one lane."""

    done: Ints  # cell × family × 2: the best sequences that have ended by then with this family
    ready: Ints  # family × cell × 2: the best sequences after which this family can start then
    earned: Ints  # by each member, if it ends at the present cell
    sold: Ints  # the members of the best sequence, from the last
    sold_at: Ints  # and their starts


def families_on(problem: Problem, usage: Usage) -> Ints:
    """For each entry of the usage's lanes, the job's family; NONE where the lane has no setups."""
    lane = usage.lanes.items
    if not problem.setups or problem.family is None:
        return np.full(len(lane), NONE)
    job = usage.mode_job[usage.lanes.owners()]
    has_setups = np.isin(usage.resource, problem.setups.resource)
    return np.where(has_setups[lane], problem.family[job], NONE)


def build_sequences(problem: Problem, usage: Usage, lanes: Ints, first: Ints) -> Sequences:
    """For these lanes, in rising order. `first` is the cell of each job's earliest start."""
    lane = usage.lanes.items
    family = families_on(problem, usage)
    entry = np.flatnonzero(np.isin(lane, lanes))
    entry = entry[np.lexsort((family[entry], lane[entry]))]
    mode = usage.lanes.owners()[entry]
    edges = np.searchsorted(lane[entry], np.append(lanes, len(usage.capacity)))
    numbered = np.empty_like(entry)
    family_counts = []
    member_counts: list[int] = []
    setups = []
    for index, resource in enumerate(usage.resource[lanes]):
        own = slice(edges[index], edges[index + 1])
        present, numbered[own] = np.unique(family[entry[own]], return_inverse=True)
        family_counts.append(len(present))
        member_counts.extend(np.bincount(numbered[own]))
        setups.append(least_setups(problem, ints([resource]), present)[:-1, :-1].T.ravel())
    return Sequences(
        lane=lanes,
        families=offsets_of(family_counts),
        members=offsets_of(member_counts),
        entry=entry,
        family=numbered,
        duration=usage.duration[mode],
        first=first[usage.mode_job[mode]],
        setups=offsets_of([len(each) for each in setups]),
        setup=np.concatenate([ints([]), *setups]),
        bits=len(entry).bit_length(),
    )


def empty_labels(sequences: Sequences, axis: Axis) -> Labels:
    """Large enough for any of the lanes."""
    size = len(axis.time)
    done, ready = np.zeros((2, 2 * size * np.diff(sequences.families).max(initial=0)), np.int64)
    sold, sold_at = np.zeros((2, size), np.int64)
    return Labels(done, ready, np.zeros_like(sequences.entry), sold, sold_at)


@inner
def best_label(
    sequences: Sequences, axis: Axis, price: Ints, labels: Labels, index: int, stop: int
) -> int:
    """Of the lane's sequences that end by the cell `stop`. `price` is member × cell."""
    members = sequences.members[sequences.families[index] : sequences.families[index + 1] + 1]
    count = len(members) - 1
    room = axis.room[sequences.lane[index] * len(axis.time) :]
    done = labels.done
    for slot in range(2 * count):
        done[slot] = 0
    opened = 0
    for cell in range(stop):
        if cell == opened:
            for member in range(members[0], members[count]):
                labels.earned[unsigned(member)] = 0
        for slot in range(2 * count * cell, 2 * count * (cell + 1)):
            done[unsigned(slot + 2 * count)] = done[unsigned(slot)]
        if cell < axis.priced and room[cell] == 0:
            opened = cell + 1
            continue
        _fill_ready(sequences, axis, labels, index, count, cell)
        for family in range(count):
            _end_family(sequences, axis, price, labels, members, family, opened, cell + 1)
    best = 0
    for family in range(count):
        best = max(best, done[2 * (count * stop + family)])
    return best


@inlined
def _fill_ready(
    sequences: Sequences, axis: Axis, labels: Labels, index: int, count: int, cell: int
) -> None:
    setup = sequences.setup[sequences.setups[index] :]
    for family in range(count):
        best = 0
        second = 0
        for before in range(count):
            end = _end_before(axis, cell, setup[unsigned(family * count + before)])
            slot = 2 * (count * end + before)
            best = max(best, labels.done[unsigned(slot)])
            second = max(second, labels.done[unsigned(slot + (before == family))])
        slot = 2 * (family * len(axis.time) + cell)
        labels.ready[unsigned(slot)] = best
        labels.ready[unsigned(slot + 1)] = second


@inlined
def _end_before(axis: Axis, cell: int, setup: int) -> int:
    """The last end that leaves time for the setup; or 0, by which only no job has ended."""
    return int(axis.cell[unsigned(max(0, axis.time[unsigned(cell)] - setup))])


@inlined
def _end_family(
    sequences: Sequences,
    axis: Axis,
    price: Ints,
    labels: Labels,
    members: Ints,
    family: int,
    opened: int,
    end: int,
) -> None:
    """Takes in the sequences that end just now with this family. The lane is up since `opened`."""
    size = len(axis.time)
    mask = (1 << sequences.bits) - 1
    best = 0
    second = 0
    for member in range(members[family], members[family + 1]):
        opens = max(opened, sequences.first[unsigned(member)])
        if end <= opens:
            continue
        earned = labels.earned[unsigned(member)] + price[unsigned(member * size + end - 1)]
        start = end - sequences.duration[unsigned(member)]
        if start >= opens:
            before = _label_before(labels, mask, family * size + start, member)
            label = (before & ~mask) + earned * (mask + 1) + member + 1
            second = max(second, min(best, label))
            best = max(best, label)
            earned -= price[unsigned(member * size + start)]
        labels.earned[unsigned(member)] = earned
    slot = 2 * ((len(members) - 1) * end + family)
    _merge(labels.done, slot, best, second, mask)


@inlined
def _merge(done: Ints, slot: int, best: int, second: int, mask: int) -> None:
    """Keeps the best label of two pairs, and the best one with another last member."""
    earlier = done[unsigned(slot)]
    top = max(best, earlier)
    if (best ^ top) & mask:
        second = best
    if not (earlier ^ top) & mask:
        earlier = done[unsigned(slot + 1)]
    done[unsigned(slot)] = top
    done[unsigned(slot + 1)] = max(second, earlier)


@inlined
def _label_before(labels: Labels, mask: int, place: int, member: int) -> int:
    """The best sequence that the member can follow, at this place of `ready`."""
    ends_with_it = labels.ready[unsigned(2 * place)] & mask == member + 1
    return int(labels.ready[unsigned(2 * place + ends_with_it)])


@inner
def trace_sales(
    sequences: Sequences, axis: Axis, labels: Labels, index: int, stop: int, label: int
) -> int:
    """Fills `sold` and `sold_at` with the sequence of this label, and returns its length."""
    count = sequences.families[index + 1] - sequences.families[index]
    setup = sequences.setup[sequences.setups[index] :]
    mask = (1 << sequences.bits) - 1
    end = stop
    length = 0
    while label > mask:
        member = (label & mask) - 1
        family = sequences.family[member]
        done = labels.done[2 * family :]
        while done[2 * count * (end - 1)] == label or done[2 * count * (end - 1) + 1] == label:
            end -= 1
        start = end - sequences.duration[member]
        labels.sold[length] = member
        labels.sold_at[length] = start
        length += 1
        label = _label_before(labels, mask, family * len(axis.time) + start, member)
        if label > mask:
            before = sequences.family[(label & mask) - 1]
            end = _end_before(axis, start, setup[family * count + before])
    return length
