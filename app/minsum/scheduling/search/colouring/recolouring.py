"""The colouring's kernel: each job in turn draws a colour.

A colour costs its rank by weight, and each neighbour in it a penalty plus a multiplier that grows
while the two stay together.
"""

from typing import NamedTuple

import numpy as np

from minsum.scheduling.search.negotiation.grid import Edges
from minsum.scheduling.support.arrays import Floats, Ints, Singles, floats, ints
from minsum.scheduling.support.kernel import approximate, inner, kernel
from minsum.scheduling.support.random_numbers import (
    NOISE_SHIFTS,
    below,
    cheapest,
    new_noise,
    new_state,
)

# Multipliers decay once in this many sweeps.
DECAY_SWEEPS = 64


class State(NamedTuple):
    """A colouring in which neighbours may clash, its penalties, and the best proper one."""

    colour: Ints
    weight: Floats
    colour_weight: Floats
    ranking: Ints  # the colours, heaviest first
    rank: Singles
    tilt: Singles  # each colour's share of the penalty
    clashes: Singles  # job × colour: its neighbours there
    multipliers: Singles  # job × colour: the sum of the multipliers of its pairs with them
    multiplier: Singles  # of each pair
    cost: Singles
    noise: Singles
    best: Ints  # the cheapest proper colouring so far, by rank
    best_cost: Floats
    counters: Ints  # steps so far, and pairs that clash
    rng: Ints


def new_colouring(
    pairs: Edges, colour: Ints, weight: Floats, colours: int, rng: np.random.Generator
) -> State:
    """The state for a search that starts from `colour` and may use this many colours."""
    count = len(colour)
    clashes = np.zeros((count, colours), np.float32)
    owners = np.repeat(np.arange(count), np.diff(pairs.offsets))
    np.add.at(clashes, (owners, colour[pairs.other]), np.float32(1))
    clashing = int((colour[owners] == colour[pairs.other]).sum()) // 2
    return State(
        colour=ints(colour),
        weight=weight,
        colour_weight=floats(np.bincount(colour, weight, colours)),
        ranking=np.arange(colours),
        rank=np.arange(colours, dtype=np.float32),
        tilt=np.ones(colours, np.float32),
        clashes=clashes.ravel(),
        multipliers=np.zeros(clashes.size, np.float32),
        multiplier=np.zeros(len(pairs.other) // 2, np.float32),
        cost=np.zeros(colours, np.float32),
        noise=new_noise(rng, colours),
        best=ints(colour),
        best_cost=np.full(1, np.inf if clashing or weight.any() else 0.0),
        counters=ints([0, clashing]),
        rng=new_state(rng),
    )


@kernel
def sample(
    pairs: Edges,
    state: State,
    scale: float,
    temperature: float,
    penalty: float,
    rate: float,
    decay: float,
    tilt: float,
    steps: int,
) -> None:
    """Lets `steps` jobs in turn draw a new colour."""
    count = len(state.colour)
    colours = len(state.rank)
    sweep, job = divmod(state.counters[0], count)
    state.counters[0] += steps
    for _ in range(steps):
        old = state.colour[job]
        new = _draw_colour(state, job, scale * temperature, scale * penalty)
        if new != old:
            _recolour(pairs, state, job, new)
            if not state.counters[1]:
                _keep_if_best(state, scale, tilt)
        elif state.clashes[job * colours + new]:
            _raise_multipliers(pairs, state, job, np.float32(scale * rate))
        job += 1
        if job == count:
            sweep = sweep + 1
            job = 0
            _rank(state, scale, tilt)
            if sweep % DECAY_SWEEPS == 0:
                _decay(state.multiplier, decay)
                _decay(state.multipliers, decay)


@approximate
def _draw_colour(state: State, job: int, temperature: float, penalty: float) -> int:
    cost = state.cost
    colours = len(state.rank)
    clashes = state.clashes[job * colours :]
    multipliers = state.multipliers[job * colours :]
    noise = state.noise[below(state.rng, NOISE_SHIFTS) :]
    weight = np.float32(state.weight[job])
    spread = np.float32(temperature)
    push = np.float32(penalty)
    for colour in range(colours):
        asked = multipliers[colour] + push * state.tilt[colour] * clashes[colour]
        cost[colour] = weight * state.rank[colour] + asked + spread * noise[colour]
    return cheapest(cost, colours)


@inner
def _recolour(pairs: Edges, state: State, job: int, new: int) -> None:
    at = np.uint64
    old = state.colour[job]
    colours = len(state.rank)
    own = state.clashes[job * colours :]
    state.counters[1] += int(own[new] - own[old])
    state.colour[job] = new
    state.colour_weight[old] -= state.weight[job]
    state.colour_weight[new] += state.weight[job]
    for entry in range(pairs.offsets[job], pairs.offsets[job + 1]):
        row = pairs.other[at(entry)] * colours
        multiplier = state.multiplier[at(pairs.number[at(entry)])]
        state.clashes[at(row + old)] -= np.float32(1)
        state.clashes[at(row + new)] += np.float32(1)
        state.multipliers[at(row + old)] -= multiplier
        state.multipliers[at(row + new)] += multiplier


@inner
def _raise_multipliers(pairs: Edges, state: State, job: int, amount: np.float32) -> None:
    at = np.uint64
    colour = state.colour[job]
    colours = len(state.rank)
    for entry in range(pairs.offsets[job], pairs.offsets[job + 1]):
        other = pairs.other[at(entry)]
        if state.colour[at(other)] == colour:
            state.multiplier[pairs.number[entry]] += amount
            state.multipliers[job * colours + colour] += amount
            state.multipliers[other * colours + colour] += amount


@approximate
def _decay(values: Singles, factor: float) -> None:
    for index in range(len(values)):
        # Subnormal numbers are slow.
        decayed = values[index] * np.float32(factor)
        values[index] = decayed if abs(decayed) > np.float32(1e-9) else np.float32(0)


@inner
def _rank(state: State, scale: float, tilt: float) -> None:
    ranking = state.ranking
    weight = state.colour_weight
    for first in range(1, len(ranking)):
        index = first
        # The margin keeps rounding errors from swapping colours of equal weight.
        while index and weight[ranking[index]] > weight[ranking[index - 1]] + 1e-6:
            ranking[index], ranking[index - 1] = ranking[index - 1], ranking[index]
            index -= 1
    for index in range(len(ranking)):
        state.rank[ranking[index]] = index
        state.tilt[ranking[index]] = 1 + tilt * max(-0.5, 0.5 - index / scale)


@inner
def _keep_if_best(state: State, scale: float, tilt: float) -> None:
    _rank(state, scale, tilt)
    cost = 0.0
    for colour in range(len(state.rank)):
        cost += state.colour_weight[colour] * state.rank[colour]
    if cost < state.best_cost[0] - 1e-6:
        state.best_cost[0] = cost
        for job in range(len(state.colour)):
            state.best[job] = int(state.rank[state.colour[job]])
