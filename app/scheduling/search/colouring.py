"""Sum colouring: with unit jobs a schedule is a partition into stable sets, the heaviest first.

Each job in turn draws a colour. A colour costs its rank by weight, and each neighbour in it a
penalty plus a grudge that grows while the two stay together.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from app.scheduling.problem import Problem
from app.scheduling.schedule import Schedule
from app.scheduling.search.construction.first_fit import FirstFit
from app.scheduling.search.engine import Engine, relative_weights
from app.scheduling.search.negotiation.grid import Edges, numbered_pairs
from app.scheduling.structure.cliques import clique_cover
from app.scheduling.structure.graph import conflict_graph, square_size
from app.scheduling.support.arrays import Floats, Ints, Singles, floats, ints
from app.scheduling.support.budget import Budget
from app.scheduling.support.kernel import approximate, inner, kernel
from app.scheduling.support.pacing import between, slices
from app.scheduling.support.random_numbers import (
    NOISE_SHIFTS,
    below,
    cheapest,
    new_noise,
    new_state,
)

# In units of twice the mean completion time, which is about the number of colours.
TEMPERATURE = (0.1, 0.027)
PENALTY = (0.24, 0.55)
GRUDGE_RATE = 0.002
# Grudges fade by this factor every FADE_SWEEPS sweeps.
FADE = 0.998
FADE_SWEEPS = 64
# How much dearer a clash is in the first colour than in the last.
TILT = 1.1
MAX_ENTRIES = 8_000_000


class Palette(NamedTuple):
    colour: Ints
    weight: Floats
    colour_weight: Floats
    ranking: Ints  # the colours, heaviest first
    rank: Singles
    tilt: Singles  # each colour's share of the penalty
    clashes: Singles  # job × colour: its neighbours there
    grudges: Singles  # job × colour: the sum of its grudges against them
    grudge: Singles  # of each pair
    cost: Singles
    noise: Singles
    best: Ints  # the cheapest proper colouring so far, by rank
    best_cost: Floats
    counters: Ints  # steps so far, and pairs that clash
    chance: Ints


class Colouring(Engine):
    @staticmethod
    def supports(problem: Problem) -> bool:
        if problem.has_releases or problem.has_chains or problem.machine_limit:
            return False
        if (problem.duration != problem.duration[0]).any():
            return False
        cover = clique_cover(problem)
        table = problem.job_count * cover.cliques.sizes().max(initial=1)
        return cover.complete and max(table, square_size(cover.cliques)) <= MAX_ENTRIES

    def run(self, start: Schedule, budget: Budget) -> Iterator[Schedule]:
        problem, fit = self.problem, FirstFit(self.problem)
        graph = conflict_graph(problem, clique_cover(problem), MAX_ENTRIES)
        assert graph is not None
        pairs = numbered_pairs(graph, problem.job_count)
        length = int(problem.duration[0])
        palette = self._palette(pairs, fit.by_priority(start.start).start // length)
        scale = 2 * float(palette.weight @ (palette.colour + 1)) / problem.job_count
        shown = np.inf
        for progress, steps in slices(budget):
            heat, penalty = self.heat * between(*TEMPERATURE, progress), between(*PENALTY, progress)
            _sample(pairs, palette, scale, heat, penalty, GRUDGE_RATE, FADE, TILT, 64 * steps)
            if palette.best_cost[0] < shown:
                shown = palette.best_cost[0]
                yield fit.by_priority(palette.best)
            # Large graphs are never free of clashes by chance, so first fit resolves the last.
            if palette.counters[1] < problem.job_count / 20:
                own = np.arange(problem.job_count) * len(palette.rank) + palette.colour
                clashing = palette.clashes[own] > 0
                yield fit.by_priority(palette.rank[palette.colour] + 0.5 * clashing)

    def _palette(self, pairs: Edges, colour: Ints) -> Palette:
        count, weight = len(colour), relative_weights(self.problem)
        colours = int(colour.max()) + 2
        clashes = np.zeros((count, colours), np.float32)
        owners = np.repeat(np.arange(count), np.diff(pairs.offsets))
        np.add.at(clashes, (owners, colour[pairs.other]), np.float32(1))
        return Palette(
            colour=ints(colour),
            weight=weight,
            colour_weight=floats(np.bincount(colour, weight, colours)),
            ranking=np.arange(colours),
            rank=np.arange(colours, dtype=np.float32),
            tilt=np.ones(colours, np.float32),
            clashes=clashes.ravel(),
            grudges=np.zeros(clashes.size, np.float32),
            grudge=np.zeros(len(pairs.other) // 2, np.float32),
            cost=np.zeros(colours, np.float32),
            noise=new_noise(self.rng, colours),
            best=ints(colour),
            best_cost=np.full(1, np.inf),
            counters=np.zeros(2, np.int64),
            chance=new_state(self.rng),
        )


@kernel
def _sample(
    pairs: Edges,
    palette: Palette,
    scale: float,
    heat: float,
    penalty: float,
    rate: float,
    fade: float,
    tilt: float,
    steps: int,
) -> None:
    count, colours = len(palette.colour), len(palette.rank)
    sweep, job = divmod(palette.counters[0], count)
    palette.counters[0] += steps
    for _ in range(steps):
        old, new = palette.colour[job], _draw_colour(palette, job, scale * heat, scale * penalty)
        if new != old:
            _recolour(pairs, palette, job, new)
            if not palette.counters[1]:
                _keep_if_best(palette, scale, tilt)
        elif palette.clashes[job * colours + new]:
            _bear_grudges(pairs, palette, job, np.float32(scale * rate))
        job += 1
        if job == count:
            sweep, job = sweep + 1, 0
            _rank(palette, scale, tilt)
            if sweep % FADE_SWEEPS == 0:
                _fade(palette.grudge, fade)
                _fade(palette.grudges, fade)


@approximate
def _draw_colour(palette: Palette, job: int, temperature: float, penalty: float) -> int:
    cost, colours = palette.cost, len(palette.rank)
    clashes, grudges = palette.clashes[job * colours :], palette.grudges[job * colours :]
    noise = palette.noise[below(palette.chance, NOISE_SHIFTS) :]
    weight, heat, push = (
        np.float32(palette.weight[job]),
        np.float32(temperature),
        np.float32(penalty),
    )
    for colour in range(colours):
        asked = grudges[colour] + push * palette.tilt[colour] * clashes[colour]
        cost[colour] = weight * palette.rank[colour] + asked + heat * noise[colour]
    return cheapest(cost, colours)


@inner
def _recolour(pairs: Edges, palette: Palette, job: int, new: int) -> None:
    at, old, colours = np.uint64, palette.colour[job], len(palette.rank)
    own = palette.clashes[job * colours :]
    palette.counters[1] += int(own[new] - own[old])
    palette.colour[job] = new
    palette.colour_weight[old] -= palette.weight[job]
    palette.colour_weight[new] += palette.weight[job]
    for entry in range(pairs.offsets[job], pairs.offsets[job + 1]):
        row, grudge = pairs.other[at(entry)] * colours, palette.grudge[at(pairs.number[at(entry)])]
        palette.clashes[at(row + old)] -= np.float32(1)
        palette.clashes[at(row + new)] += np.float32(1)
        palette.grudges[at(row + old)] -= grudge
        palette.grudges[at(row + new)] += grudge


@inner
def _bear_grudges(pairs: Edges, palette: Palette, job: int, amount: np.float32) -> None:
    at, colour, colours = np.uint64, palette.colour[job], len(palette.rank)
    for entry in range(pairs.offsets[job], pairs.offsets[job + 1]):
        other = pairs.other[at(entry)]
        if palette.colour[at(other)] == colour:
            palette.grudge[pairs.number[entry]] += amount
            palette.grudges[job * colours + colour] += amount
            palette.grudges[other * colours + colour] += amount


@approximate
def _fade(values: Singles, factor: float) -> None:
    for index in range(len(values)):
        # Subnormal numbers are slow.
        faded = values[index] * np.float32(factor)
        values[index] = faded if abs(faded) > np.float32(1e-9) else np.float32(0)


@inner
def _rank(palette: Palette, scale: float, tilt: float) -> None:
    ranking, weight = palette.ranking, palette.colour_weight
    for first in range(1, len(ranking)):
        index = first
        # The margin keeps rounding errors from swapping colours of equal weight.
        while index and weight[ranking[index]] > weight[ranking[index - 1]] + 1e-6:
            ranking[index], ranking[index - 1] = ranking[index - 1], ranking[index]
            index -= 1
    for index in range(len(ranking)):
        palette.rank[ranking[index]] = index
        palette.tilt[ranking[index]] = 1 + tilt * max(-0.5, 0.5 - index / scale)


@inner
def _keep_if_best(palette: Palette, scale: float, tilt: float) -> None:
    _rank(palette, scale, tilt)
    cost = 0.0
    for colour in range(len(palette.rank)):
        cost += palette.colour_weight[colour] * palette.rank[colour]
    if cost < palette.best_cost[0] - 1e-6:
        palette.best_cost[0] = cost
        for job in range(len(palette.colour)):
            palette.best[job] = int(palette.rank[palette.colour[job]])
