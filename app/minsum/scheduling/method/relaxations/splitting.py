"""Weight splitting: a lower bound from the dual of LP₁, improved round by round.

A term shares its weight among its jobs, and a job among its cliques, the machines and its
predecessors. Each clique is then a one-machine problem, and their optima add up to a bound,
whatever the shares. The machines, or the units of a resource, count as one faster machine. A term
with a due date can also leave weight to that, where it earns nothing.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from minsum.scheduling.method.relaxations.sharing import (
    Network,
    Queues,
    Waiting,
    adjust,
    serve,
    spread,
)
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import PAPER, Feature
from minsum.scheduling.structure.cliques import Cover, clique_cover, with_machines
from minsum.scheduling.structure.precedence import earliest_starts
from minsum.scheduling.structure.scales import scaled_weights, unscaled_bound
from minsum.scheduling.support.arrays import Floats, Ints, Lists, floats, ints, offsets_of, places
from minsum.scheduling.support.budget import Budget

HANDLES = PAPER | {Feature.CAPACITIES, Feature.DUE_DATES}
# The step of round r is FIRST_STEP / (1 + r × DECAY).
FIRST_STEP = 5.0
DECAY = 0.12
LAST_STEP = 0.02
# Entries served between two looks at the budget.
SLICE = 400_000
# Lowering a release keeps the bound valid, and this keeps sped-up time within 64 bits.
LATEST_RELEASE = 4 * 10**18
MAX_TERM_ENTRIES = 4_000_000
# Of the cliques that are mere pairs, it keeps this many, or this many for each job if that is more.
PAIRS_KEPT = 200_000
PAIRS_KEPT_PER_JOB = 4


class Splitting:
    """`bound` is proved from the start, also for preemptive schedules, and only rises."""

    def __init__(self, problem: Problem, cover: Cover | None = None) -> None:
        cover = cover or clique_cover(problem)
        head = earliest_starts(problem)
        self._problem = problem
        cover = _thinned(cover)
        cliques, units, speed = _machines(problem, cover, head)
        self._cliques = cliques
        self._network, option = _network(problem, cover, cliques, head)
        self._queues = _queues(problem, cliques, units, speed, option, head)
        longest = int(cliques.sizes().max(initial=0))
        self._waiting = Waiting(np.zeros(longest), *np.zeros((2, longest), np.int64))
        cuts = np.searchsorted(cliques.offsets, np.arange(0, len(cliques.items), SLICE))
        self._slices = list(pairwise([*cuts.tolist(), cliques.row_count]))
        weight, self._exponent = scaled_weights(problem)
        self._weight = np.zeros(len(self._network.order))
        self._terms = slice(len(self._weight) - problem.terms.row_count, None)
        self._weight[self._terms] = weight
        due = floats(problem.objective_terms.due)
        self._due, self._due_size = float(weight @ due), float(weight @ abs(due))
        self._margin = _rounding_error(problem, self._network, longest if head.any() else 0)
        self._step = FIRST_STEP
        self._mean_level = _floors(self._network)
        self.rounds = 0
        self.converged = not problem.term_weight.any()
        self.bound = problem.cost(head + problem.duration) * (1 - self._margin)
        self._raise_bound(self._mean_level)

    @property
    def size(self) -> int:
        """A round takes time in proportion to this."""
        return len(self._network.share)

    @property
    def relaxed_completion(self) -> Floats:
        """An estimate of each job's completion time in the optimum of LP₁."""
        return self._mean_level[: self._problem.job_count].copy()

    @property
    def clique_shares(self) -> tuple[Lists, Floats]:
        """Each set of jobs that counts as a machine, and each entry's scaled weight."""
        spread(self._network, self._weight.copy())
        return self._cliques, self._network.flow[self._queues.option]

    @property
    def queues(self) -> Queues:
        """The sets of jobs that count as machines."""
        return self._queues

    def improve(self, budget: Budget, rounds: float = math.inf) -> float:
        """Runs until it has converged, or these rounds or the budget are spent."""
        last = self.rounds + rounds
        while self.rounds < last and not self.converged and not budget.expired:
            self._round(budget)
        return self.bound

    def _round(self, budget: Budget) -> None:
        network = self._network
        spread(network, self._weight.copy())
        for first, stop in self._slices:
            if first and budget.expired:
                return
            serve(self._queues, first, stop, network.flow, network.value, self._waiting)
        adjust(network, self._step)
        self.rounds += 1
        self._mean_level += (network.level - self._mean_level) * (3 / (self.rounds + 2))
        self._raise_bound(network.level)
        self._step = FIRST_STEP / (1 + self.rounds * DECAY)
        self.converged = self._step < LAST_STEP or self.size == len(network.order)

    def _raise_bound(self, level: Floats) -> None:
        total = float((self._weight * level).sum()) * (1 - self._margin)
        total -= self._due + self._due_size * (self._margin + len(level) * 2.0**-52)
        self.bound = max(self.bound, unscaled_bound(total, self._exponent))


def _thinned(cover: Cover) -> Cover:
    """With an evenly spaced sample of its pairs, if there are very many.

    A job gains little from a choice among more pairs, while each takes time and memory.
    """
    is_kept = cover.cliques.sizes() > 2
    pairs = np.flatnonzero(~is_kept)
    most = max(PAIRS_KEPT, PAIRS_KEPT_PER_JOB * cover.job_count)
    if len(pairs) <= most:
        return cover
    is_kept[pairs[np.arange(most) * len(pairs) // most]] = True
    cliques = cover.cliques.select(np.flatnonzero(is_kept))
    return Cover(cliques=cliques, job_count=cover.job_count, complete=False)


def _machines(problem: Problem, cover: Cover, head: Ints) -> tuple[Lists, Ints, Ints]:
    """The cliques, machines and larger resources, each in order of release; units; and speeds."""
    sets = with_machines(problem, cover.cliques)
    count = problem.job_count
    units = np.ones_like(sets.items)
    speed = np.ones(sets.row_count, np.int64)
    if problem.machine_limit:
        speed[-1] = problem.machine_limit
    if problem.capacity is not None and problem.units is not None:
        users = problem.resources
        capacity = problem.capacity
        work = floats(problem.units) * problem.duration[users.items]
        fits = np.bincount(users.owners(), work, users.row_count) < LATEST_RELEASE
        larger = np.flatnonzero((capacity > 1) & (users.sizes() > 1) & fits)
        sets = sets.joined(users.select(larger))
        speed = np.append(speed, capacity[larger])
        units = np.append(units, problem.units[users.entries().select(larger).items])
    if not head.any():
        return sets, units, speed
    order = np.argsort(sets.owners() * count + places(np.argsort(head, kind="stable"))[sets.items])
    return Lists(sets.offsets, sets.items[order]), units[order], speed


def _queues(
    problem: Problem, sets: Lists, units: Ints, speed: Ints, option: Ints, head: Ints
) -> Queues:
    own = speed[sets.owners()]
    duration = problem.duration[sets.items]
    release = np.minimum(head[sets.items], LATEST_RELEASE // own) * own
    return Queues(sets.offsets, speed, option, duration, duration * units, release)


class _Options(NamedTuple):
    """Options of one kind: the node, target, first share and fixed value of each."""

    node: Ints
    target: Ints
    share: Floats
    value: Ints

    @classmethod
    def ending(cls, node: Ints, value: Ints) -> "_Options":
        """Options that pass their weight to no other node."""
        return cls(node, np.full(len(node), -1), np.ones(len(node)), value)


def _network(problem: Problem, cover: Cover, cliques: Lists, head: Ints) -> tuple[Network, Ints]:
    """The network, and the option of each entry of `cliques`."""
    count = problem.job_count
    duration = problem.duration
    arcs = problem.successors
    earliest = head + duration
    # A clique already knows when its jobs can end at the earliest; the machines do not.
    alone = np.flatnonzero(np.bincount(cover.cliques.items, minlength=count) == 0)
    kinds = [
        _Options.ending(cliques.items, earliest[cliques.items]),
        _Options.ending(alone, earliest[alone]),
        _Options(arcs.items, arcs.owners(), np.ones(len(arcs.items)), earliest[arcs.items]),
    ]
    nodes = count
    if not problem.sums_completions:
        floors = np.maximum(_term_floors(problem, cover, head), problem.objective_terms.due)
        terms = problem.terms
        nodes = count + problem.terms.row_count
        work = np.add.reduceat(duration[terms.items], terms.offsets[:-1])
        part = duration[terms.items] / work[terms.owners()]
        kinds.append(_Options(count + terms.owners(), terms.items, part, earliest[terms.items]))
        kinds.append(_Options.ending(np.arange(count, nodes), floors))
    node, target, share, value = map(np.concatenate, zip(*kinds, strict=True))
    del kinds  # they can be large
    by_node = np.sort(node * len(node) + np.arange(len(node))) % len(node)
    network = Network(
        order=ints(
            np.concatenate((np.arange(count, nodes), np.argsort(head, kind="stable")[::-1]))
        ),
        offsets=offsets_of(np.bincount(node)),
        delay=floats(np.concatenate((duration, np.zeros(nodes - count)))),
        target=target[by_node],
        share=(share / np.bincount(node, share)[node])[by_node],
        flow=np.zeros(len(node)),
        value=floats(value[by_node]),
        level=np.zeros(nodes),
    )
    return network, places(by_node)[: len(cliques.items)]


def _floors(network: Network) -> Floats:
    """The best bound on each node that needs no round."""
    return floats(np.maximum.reduceat(network.value, network.offsets[:-1]))


def _term_floors(problem: Problem, cover: Cover, head: Ints) -> Ints:
    """No term ends before its own jobs have passed through each clique and the machines."""
    terms = problem.terms
    duration = problem.duration
    floor = problem.term_completion(head + duration)
    if machines := problem.machine_limit:
        work = np.add.reduceat(duration[terms.items], terms.offsets[:-1])
        opens = np.minimum.reduceat(head[terms.items], terms.offsets[:-1])
        floor = np.maximum(floor, opens - (-work // machines))
    if not 0 < cover.job_cliques.sizes()[terms.items].sum() <= MAX_TERM_ENTRIES:
        return floor
    held = cover.job_cliques.select(terms.items)
    term = terms.owners()[held.owners()]
    job = terms.items[held.owners()]
    key = term * cover.cliques.row_count + held.items
    order = np.argsort(key)
    runs = np.flatnonzero(np.diff(key[order], prepend=-1))
    job = job[order]
    end = np.minimum.reduceat(head[job], runs) + np.add.reduceat(duration[job], runs)
    np.maximum.at(floor, term[order[runs]], end)
    return floor


def _rounding_error(problem: Problem, network: Network, pieces: int) -> float:
    """Bounds the relative error of a round: all sums are of positive numbers, so count steps."""
    widest = int(np.diff(network.offsets).max())
    passed_on = int((network.target >= 0).sum())
    depth = len(network.share) if problem.has_precedences else widest
    return (64 + pieces + 2 * passed_on + 8 * depth) * float(np.finfo(np.float64).eps)
