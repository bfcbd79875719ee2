"""Line graphs of bipartite graphs with preemption or unit jobs: the preemptive open shop, ρ = 1.

The graph and its mirror image, joined by each host's idle time, load every host with exactly ω.
Such a graph has a perfect matching (König). It runs until one of its edges is used up, and is
then repaired.
"""

from typing import NamedTuple

import numpy as np

from minsum.scheduling.method.packers.pieces import STEPS, Packing, Pieces
from minsum.scheduling.support.arrays import Ints, Lists, ints
from minsum.scheduling.support.budget import Budget
from minsum.scheduling.support.kernel import inlined, inner, kernel

# The fields of the progress array.
NOW, PIECES, SEARCHES = range(3)


class Edges(NamedTuple):
    """The edges of the doubled graph. The block's jobs come first."""

    at_sender: Lists
    sender: Ints
    receiver: Ints
    left: Ints  # work
    last_piece: Ints  # for each job


class Matching(NamedTuple):
    """The edges that run now, and the state of the search for an augmenting path."""

    of_sender: Ints  # edge, or -1
    of_receiver: Ints
    reached_by: Ints  # receiver -> edge
    reached_in: Ints  # receiver -> search
    queue: Ints


def colour_edges(duration: Ints, hosts: tuple[Ints, Ints], jobs: Ints, budget: Budget) -> Packing:
    """Packs a block within its heaviest clique. `hosts` are each job's two ends."""
    sender, receiver = (np.unique(end[jobs], return_inverse=True)[1] for end in hosts)
    receiver += sender.max() + 1
    count = int(receiver.max()) + 1
    length = duration[jobs]
    load = np.zeros(count, np.int64)
    np.add.at(load, np.concatenate((sender, receiver)), np.tile(length, 2))
    clique = int(load.max())
    each = np.arange(count)
    senders = np.concatenate((sender, receiver, each))
    edges = Edges(
        at_sender=Lists.from_entries(senders, np.arange(len(senders)), count),
        sender=senders,
        receiver=np.concatenate((receiver, sender, each)),
        left=np.concatenate((length, length, clique - load)),
        last_piece=np.full(len(jobs), -1, np.int64),
    )
    matching = Matching(*np.full((5, count), -1, np.int64))
    pieces = Pieces.blank(2 * len(jobs) + count)
    progress = ints([0, 0, 0])
    while not _advance(edges, matching, clique, pieces, progress):
        budget.check()
        if progress[PIECES] + count > len(pieces.job):
            pieces = pieces.resized(2 * len(pieces.job))
    return Packing(pieces.resized(int(progress[PIECES])), clique)


@kernel
def _advance(edges: Edges, matching: Matching, end: int, pieces: Pieces, progress: Ints) -> bool:
    """Returns whether all time is filled. It stops early when it needs room."""
    hosts = len(matching.queue)
    work = 0
    while progress[NOW] < end:
        now = progress[NOW]
        for sender in range(hosts):
            if work > 40 * STEPS or progress[PIECES] + hosts > len(pieces.job):
                return False
            work += 1
            if matching.of_sender[sender] < 0:
                progress[SEARCHES] += 1
                work += _augment(edges, matching, sender, progress[SEARCHES])
        step = end - now
        for edge in matching.of_sender:
            step = min(step, edges.left[edge])
        for sender in range(hosts):
            edge = matching.of_sender[sender]
            edges.left[edge] -= step
            if edges.left[edge] == 0:
                matching.of_sender[sender] = matching.of_receiver[edges.receiver[edge]] = -1
            if edge < len(edges.last_piece):
                _record(edges, pieces, progress, edge, step)
        progress[NOW] += step
    return True


@inlined
def _record(edges: Edges, pieces: Pieces, progress: Ints, job: int, step: int) -> None:
    """Lengthens the job's last piece if that ends now, and else begins a new one."""
    now = progress[NOW]
    piece = edges.last_piece[job]
    if piece < 0 or pieces.end[piece] != now:
        piece = edges.last_piece[job] = progress[PIECES]
        pieces.job[piece] = job
        pieces.start[piece] = now
        progress[PIECES] += 1
    pieces.end[piece] = now + step


@inner
def _augment(edges: Edges, matching: Matching, root: int, search: int) -> int:
    """Matches the root by a shortest path, which interrupts few jobs. Returns its work."""
    matching.queue[0] = root
    done = 0
    size = 1
    work = 0
    while done < size:
        sender = matching.queue[done]
        done += 1
        for entry in range(edges.at_sender.offsets[sender], edges.at_sender.offsets[sender + 1]):
            edge = edges.at_sender.items[entry]
            receiver = edges.receiver[edge]
            work += 1
            if edges.left[edge] == 0 or matching.reached_in[receiver] == search:
                continue
            matching.reached_in[receiver] = search
            matching.reached_by[receiver] = edge
            if matching.of_receiver[receiver] >= 0:
                matching.queue[size] = edges.sender[matching.of_receiver[receiver]]
                size += 1
                continue
            while edge >= 0:
                dropped = matching.of_sender[edges.sender[edge]]
                matching.of_sender[edges.sender[edge]] = edge
                matching.of_receiver[edges.receiver[edge]] = edge
                edge = matching.reached_by[edges.receiver[dropped]] if dropped >= 0 else -1
            return work
    return work
