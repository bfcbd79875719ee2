"""Branch and bound for the heaviest stable set of a small graph, with whole weights."""

from typing import NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from minsum.scheduling.support.arrays import Flags, Ints, ints
from minsum.scheduling.support.budget import Budget
from minsum.scheduling.support.kernel import inlined, inner, kernel

NODES_PER_SLICE = 500


class Tree(NamedTuple):
    """The state of the depth-first search.

    A set of vertices is a row of `words` integers, with a bit for each vertex. `open`, `vertex` and
    `ceiling` have a row for each depth.
    """

    rivals: Ints
    weight: Ints
    words: int
    open: Ints  # the vertices that may still join
    vertex: Ints  # the same in the order of `ceiling`
    ceiling: Ints  # no stable set among a vertex and those before it weighs more
    left: Ints  # how many of them are still to be tried
    total: Ints
    uncovered: Ints  # scratch, like the next three
    pending: Ints
    free: Ints
    clique: Ints
    counters: Ints  # the depth, and the best weight


def heaviest_stable_set(
    adjacent: Flags, weight: Ints, known: Flags, budget: Budget, slack: float = 0.0
) -> int:
    """A proved ceiling on the weight of any stable set, which is exact if time allows.

    `known` is a stable set to beat. With `slack`, it is enough to show that no set beats that one
    by more than this share.
    """
    useful = np.flatnonzero(weight > 0)
    if not len(useful):
        return 0
    useful = useful[_heaviest_last(adjacent[np.ix_(useful, useful)], weight[useful])]
    count = len(useful)
    words = len(useful) // 64 + 1
    vertex, ceiling = np.zeros((2, (count + 1) * count), np.int64)
    left, total, uncovered, pending, free, clique = np.zeros((6, count + 1), np.int64)
    tree = Tree(
        rivals=_packed(adjacent[np.ix_(useful, useful)], words),
        weight=weight[useful],
        words=words,
        open=np.pad(_packed(np.ones((1, count), np.bool_), words), (0, count * words)),
        vertex=vertex,
        ceiling=ceiling,
        left=left,
        total=total,
        uncovered=uncovered,
        pending=pending,
        free=free,
        clique=clique,
        counters=ints([-1, weight[useful][known[useful]].sum() * (1 + slack)]),
    )
    done = _branch(tree, NODES_PER_SLICE)
    while not done and not budget.expired:
        done = _branch(tree, NODES_PER_SLICE)
    unexplored = 0 if done else tree.ceiling[min(tree.left[0], count - 1)]
    return int(max(tree.counters[1], unexplored))


def _heaviest_last(adjacent: Flags, weight: Ints) -> Ints:
    """Each vertex rules out the most weight among those up to it. Branching begins at the end."""
    ruled_out = adjacent @ weight + weight
    order = []
    for _ in weight:
        vertex = int(ruled_out.argmax())
        order.append(vertex)
        ruled_out -= adjacent[vertex] * weight[vertex]
        ruled_out[vertex] = -1
    return ints(order[::-1])


def _packed(rows: Flags, words: int) -> Ints:
    padded = np.pad(rows, ((0, 0), (0, 64 * words - rows.shape[1])))
    return ints(np.packbits(padded, axis=1, bitorder="little").view("<i8")).ravel()


@kernel
def _branch(tree: Tree, nodes: int) -> bool:
    """Goes on for this many nodes, and returns whether the search is complete."""
    count = len(tree.weight)
    words = tree.words
    depth = tree.counters[0]
    if depth < 0:
        depth += 1
        _cover_with_cliques(tree, depth)
    while nodes:
        last = depth * count + tree.left[depth] - 1
        if not tree.left[depth] or tree.total[depth] + tree.ceiling[last] <= tree.counters[1]:
            if not depth:
                return True
            depth -= 1
            continue
        vertex = tree.vertex[last]
        tree.left[depth] -= 1
        tree.open[depth * words + (vertex >> 6)] ^= 1 << (vertex & 63)
        for word in range(words):
            apart = ~tree.rivals[vertex * words + word]
            tree.open[(depth + 1) * words + word] = tree.open[depth * words + word] & apart
        depth = depth + 1
        nodes = nodes - 1
        tree.total[depth] = tree.total[depth - 1] + tree.weight[vertex]
        tree.counters[1] = max(tree.counters[1], tree.total[depth])
        _cover_with_cliques(tree, depth)
    tree.counters[0] = depth
    return False


@inner
def _cover_with_cliques(tree: Tree, depth: int) -> None:
    """Computes the ceilings at this depth, by covering the open vertices' weights with cliques.

    A stable set has at most one vertex in each clique.
    """
    at = np.uint64
    words = tree.words
    row = depth * len(tree.weight)
    for word in range(words):
        bits = tree.pending[word] = tree.open[depth * words + word]
        while bits:
            vertex = at(word * 64 + trailing_zeros(bits))
            tree.uncovered[vertex] = tree.weight[vertex]
            bits &= bits - 1
    listed = 0
    ceiling = 0
    while True:
        size, least = _greedy_clique(tree)
        if not size:
            break
        ceiling += least
        for index in range(size):
            member = tree.clique[index]
            tree.uncovered[at(member)] -= least
            if not tree.uncovered[at(member)]:
                tree.pending[at(member >> 6)] ^= 1 << (member & 63)
                tree.vertex[at(row + listed)] = member
                tree.ceiling[at(row + listed)] = ceiling
                listed += 1
    tree.left[depth] = listed


@inlined
def _greedy_clique(tree: Tree) -> tuple[int, int]:
    """Fills `tree.clique` with pending vertices. Returns its size and least uncovered weight."""
    at = np.uint64
    words = tree.words
    size = 0
    least = 2**62
    for word in range(words):
        tree.free[word] = tree.pending[word]
    for word in range(words):
        while tree.free[word]:
            member = word * 64 + trailing_zeros(tree.free[word])
            tree.clique[at(size)] = member
            size = size + 1
            least = min(least, tree.uncovered[at(member)])
            for later in range(word, words):
                tree.free[at(later)] &= tree.rivals[at(member * words + later)]
    return size, least
