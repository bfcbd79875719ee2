"""Remembers visited nodes, so that one which is no better than an earlier one can be dropped."""

from typing import NamedTuple

import numpy as np

from minsum.scheduling.exact.branching.costs import Cost, Residues, is_less
from minsum.scheduling.support.arrays import Floats, Ints
from minsum.scheduling.support.kernel import inlined

MEMORY_ENTRIES = 5_000_000
MAX_NODES = 1 << 17
BUCKETS = 1 << 14
# How many remembered nodes one node is compared with.
RECALL = 48


class Memory(NamedTuple):
    """A ring of nodes, chained by the hash of their tags. Node numbers only grow."""

    state: Ints  # of the current node: `tags` numbers that must be equal, then times
    tags: int
    newest: Ints  # of each bucket
    older: Ints
    cost: Floats
    residue: Residues
    states: Ints
    issued: Ints

    @classmethod
    def empty(cls, tags: int, times: int) -> "Memory":
        """For states of this many tags and times."""
        nodes = min(MAX_NODES, MEMORY_ENTRIES // (tags + times))
        return cls(
            state=np.zeros(tags + times, np.int64),
            tags=tags,
            newest=np.zeros(BUCKETS, np.int64),
            older=np.empty(nodes, np.int64),
            cost=np.empty(nodes),
            residue=np.empty(nodes, np.uint64),
            states=np.empty(nodes * (tags + times), np.int64),
            issued=np.ones(1, np.int64),
        )


@inlined
def is_dominated(memory: Memory, cost: Cost, close: float) -> bool:
    """Whether an earlier node was as cheap and as early. If not, this one is remembered."""
    state = memory.state
    size = len(memory.state)
    nodes = len(memory.cost)
    bucket = 0
    for index in range(memory.tags):
        bucket = (bucket + state[index]) * 0x5851F42D4C957F2D
    bucket = (bucket >> 40) & (BUCKETS - 1)
    node = memory.newest[bucket]
    for _ in range(RECALL):
        if node <= max(0, memory.issued[0] - nodes):
            break
        slot = node % nodes
        index = 0
        if not is_less(cost, Cost(memory.cost[slot], memory.residue[slot]), close):
            while index < memory.tags and memory.states[slot * size + index] == state[index]:
                index += 1
            while (
                memory.tags <= index < size and memory.states[slot * size + index] <= state[index]
            ):
                index += 1
            if index == size:
                return True
        node = memory.older[slot]
    slot = memory.issued[0] % nodes
    memory.older[slot] = memory.newest[bucket]
    memory.newest[bucket] = memory.issued[0]
    memory.cost[slot] = cost.roughly
    memory.residue[slot] = cost.residue
    for index in range(size):
        memory.states[slot * size + index] = state[index]
    memory.issued[0] += 1
    return False
