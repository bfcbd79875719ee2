"""With unit jobs a schedule is a partition into stable sets, the heaviest first."""

from collections.abc import Iterator

import numpy as np

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import Feature
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.search.colouring.recolouring import new_colouring, sample
from minsum.scheduling.search.construction.first_fit import FirstFit
from minsum.scheduling.search.engine import Engine
from minsum.scheduling.search.negotiation.grid import Edges, numbered_pairs
from minsum.scheduling.structure.cliques import clique_cover
from minsum.scheduling.structure.graph import conflict_graph, square_size
from minsum.scheduling.structure.scales import ceiling, relative_weights
from minsum.scheduling.support.arrays import Ints, places
from minsum.scheduling.support.budget import Budget
from minsum.scheduling.support.pacing import between, slices

# In units of twice the mean completion time, which is about the number of colours.
TEMPERATURE = (0.1, 0.027)
PENALTY = (0.24, 0.55)
MULTIPLIER_RATE = 0.002
DECAY = 0.998
# How much dearer a clash is in the first colour than in the last.
TILT = 1.1
# For the makespan, in clashes.
CLASH_TEMPERATURE = (0.22, 0.14)
CLASH_RATE = 0.002
MAX_ENTRIES = 8_000_000


class Colouring(Engine):
    """Sum colouring, for jobs of equal duration: each colour is one slot of time."""

    handles = frozenset({Feature.PREEMPTION})

    @staticmethod
    def suits(problem: Problem) -> bool:
        if (problem.duration != problem.duration[0]).any():
            return False
        cover = clique_cover(problem)
        table = problem.job_count * cover.cliques.sizes().max(initial=1)
        return max(table, square_size(cover.cliques)) <= MAX_ENTRIES

    def run(self, start: Schedule, budget: Budget) -> Iterator[Schedule]:
        problem = self.problem
        fit = FirstFit(self.problem)
        graph = conflict_graph(problem, clique_cover(problem), MAX_ENTRIES)
        colour = fit.by_priority(start.start).start // problem.duration[0]
        if graph is not None and problem.job_count * colour.max() <= 2 * MAX_ENTRIES:
            yield from self._recolour(numbered_pairs(graph, problem.job_count), colour, fit, budget)

    def _recolour(
        self, pairs: Edges, colour: Ints, fit: FirstFit, budget: Budget
    ) -> Iterator[Schedule]:
        weight = relative_weights(self.problem)
        count = len(colour)
        weight = np.minimum(weight, ceiling(weight))
        state = new_colouring(pairs, colour, weight, int(colour.max()) + 2, self.rng)
        scale = 2 * float(weight @ (colour + 1)) / count
        shown = np.inf
        for progress, steps in slices(budget):
            temperature = self.temperature_factor * between(*TEMPERATURE, progress)
            penalty = between(*PENALTY, progress)
            sample(
                pairs, state, scale, temperature, penalty, MULTIPLIER_RATE, DECAY, TILT, 64 * steps
            )
            if state.best_cost[0] < shown:
                shown = state.best_cost[0]
                yield fit.by_priority(state.best)
            # Large graphs are never free of clashes by chance, so first fit resolves the last.
            if state.counters[1] < count / 20:
                clashing = state.clashes[np.arange(count) * len(state.rank) + state.colour] > 0
                yield fit.by_priority(state.rank[state.colour] + 0.5 * clashing)


class FewestColours(Colouring):
    """For the makespan: takes away a colour, and anneals until no neighbours share one."""

    handles = frozenset({Feature.PREEMPTION, Feature.GROUPS})

    @staticmethod
    def suits(problem: Problem) -> bool:
        return problem.is_makespan and Colouring.suits(problem)

    def _recolour(
        self, pairs: Edges, colour: Ints, fit: FirstFit, budget: Budget
    ) -> Iterator[Schedule]:
        state = None
        for progress, steps in slices(budget):
            if state is None:
                colours = int(colour.max())
                if not colours:
                    return
                colour = places(np.argsort(-np.bincount(colour)))[colour]
                colour = np.where(
                    colour < colours, colour, self.rng.integers(colours, size=len(colour))
                )
                state = new_colouring(pairs, colour, np.zeros(len(colour)), colours, self.rng)
            temperature = self.temperature_factor**0.25 * between(*CLASH_TEMPERATURE, progress)
            sample(pairs, state, 1.0, temperature, 1.0, CLASH_RATE, DECAY, 0.0, 64 * steps)
            if not state.best_cost[0]:
                schedule = fit.by_priority(state.best)
                yield schedule
                colour = schedule.start // self.problem.duration[0]
                state = None
