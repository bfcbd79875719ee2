"""Lets jobs overlap at a price, and raises the price until they no longer do.

Feasible schedules are packed so tightly that hardly any job can move. With overlaps allowed every
job can, and first fit in the order of the negotiated starts gives a feasible schedule again.
"""

from collections.abc import Iterator

import numpy as np

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import PAPER, PLANT, Feature
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.search.construction.first_fit import FirstFit
from minsum.scheduling.search.engine import Engine
from minsum.scheduling.search.negotiation.cooling import Cooling
from minsum.scheduling.search.negotiation.grid import (
    FIXED_SCALE,
    Grid,
    build_grid,
    cell_width,
    is_anchored,
)
from minsum.scheduling.search.negotiation.legalization import legal_starts
from minsum.scheduling.search.negotiation.outliers import without_outliers
from minsum.scheduling.search.negotiation.sampler import State, occupy_all, sample
from minsum.scheduling.structure.cliques import span_cliques
from minsum.scheduling.structure.lane_usage import (
    Usage,
    mean_demands,
    mean_room,
    usage_of,
    usage_with,
)
from minsum.scheduling.structure.prices import waiting_prices
from minsum.scheduling.structure.scales import mean_duration
from minsum.scheduling.support.arrays import Lists, ints
from minsum.scheduling.support.budget import Budget
from minsum.scheduling.support.clock import clock
from minsum.scheduling.support.pacing import slices
from minsum.scheduling.support.random_numbers import new_noise, new_state

# Room after the makespan of the starting schedule.
HEADROOM = 1.05


class Negotiation(Engine):
    """Anneals starts that may overlap, with a price for each lane in each cell of time."""

    handles = (PAPER | PLANT) - {Feature.SETUPS} | {
        Feature.LINKS,
        Feature.MILESTONES,
        Feature.UNBROKEN_JOBS,
    }
    shortest_run = 3e-5
    cooling = Cooling(temperature=(0.28, 0.3), penalty=(1.2, 45.0))

    @staticmethod
    def priced(problem: Problem) -> tuple[Usage, Lists]:
        """The lanes that are priced by the cell, and the neighbours priced by the pair."""
        return usage_of(problem), Lists.of([])

    def run(self, start: Schedule, budget: Budget) -> Iterator[Schedule]:
        problem = without_outliers(self.problem, start)
        fit = FirstFit(self.problem)
        if problem is not self.problem:
            start = FirstFit(problem).by_priority(start.start, problem.chosen_modes(start))
        usage, neighbours = self.priced(problem)
        origin = int(problem.release.min())
        extent = start.makespan - origin
        width = cell_width(problem, self.cooling, len(usage.capacity), extent)
        if width > mean_duration(problem):
            return
        cells = int(HEADROOM * extent / width) + 2
        grid = build_grid(problem, self.cooling, usage, neighbours, width, origin, cells)
        state = self._state(problem, grid, usage, start, origin, width)
        due = 0.0
        for progress, steps in slices(budget):
            parameters = self.cooling.at(progress, self.temperature_factor, grid.mean_length)
            sample(grid, state, parameters, 16 * steps)
            now = clock.now()
            if now >= due:
                yield self._repaired(fit, grid, state)
                # Repairs pay off late in a run.
                due = now + (clock.now() - now) * (6 if progress > 0.6 else 30)
        yield self._repaired(fit, grid, state)

    def _repaired(self, fit: FirstFit, grid: Grid, state: State) -> Schedule:
        problem = self.problem
        count = self.problem.job_count
        start = state.start[:count]
        if problem.preemptive:
            start = start + state.length[:count]
        elif is_anchored(problem):
            start = legal_starts(grid, state, count)
        return fit.on_time(start, state.mode[:count])

    def _state(
        self, problem: Problem, grid: Grid, usage: Usage, known: Schedule, origin: int, width: float
    ) -> State:
        count = problem.job_count
        start = known.completion - problem.durations(known)
        mode = grid.modes[:-1].copy()
        mode[:count] = problem.chosen_modes(known)
        # A mode that is too long for its job's window gives way to the shortest.
        shortest = np.lexsort((usage.duration, usage.mode_job))[usage.modes[:-1]]
        overlong = np.flatnonzero(grid.release + grid.length[mode] > grid.latest)
        mode[overlong] = shortest[overlong]
        if not problem.by_jobs:
            start = np.concatenate((start, problem.term_completion(known.completion)))
        length = grid.length[mode]
        start = ints(np.clip(np.rint((start - origin) / width), grid.release, grid.latest - length))
        waits_from = np.maximum(grid.release, ints(grid.due) - length)
        price = waiting_prices(usage, mode[:count], grid.weight, waits_from, start, grid.cells)
        demand = mean_demands(usage)[:, None].astype(np.float32)
        room = mean_room(problem, usage, origin, width, grid.cells, np.float32)
        state = State(
            start=start,
            mode=mode,
            length=length,
            price=np.multiply(price, demand, out=price).ravel(),
            load=(1 - room / demand).ravel(),
            scaled_load=np.float32(FIXED_SCALE) * np.maximum(1 - room, 0).ravel(),
            pair_multiplier=np.zeros(len(grid.pairs.other) // 2),
            arc_multiplier=np.zeros(len(grid.before.other)),
            cost=np.zeros(grid.cells + 4, np.float32),
            total=np.zeros(grid.cells + 4, np.float32),
            noise=new_noise(self.rng, grid.cells),
            clock=np.zeros(1, np.int64),
            rng=new_state(self.rng),
        )
        occupy_all(grid, state)
        return state


class AnchoredNegotiation(Negotiation):
    """For downtime and fixed dates: a short overlap may spare a job a long wait."""

    cooling = Cooling(temperature=(0.28, 0.3), penalty=(2.0, 300.0), price_penalty=0.25)

    @staticmethod
    def suits(problem: Problem) -> bool:
        return is_anchored(problem)


class ChainNegotiation(Negotiation):
    """For jobs that are tied to others by precedences or terms, and so cannot jump far alone."""

    cooling = Cooling(
        temperature=(0.37, 0.08),
        penalty=(2.0, 90.0),
        price_rate=(0.18, 0.22),
        price_penalty=0.12,
        price_growth=0.02,
        far_chance=0.1,
        cells_per_job=32,
        penalty_by_length=-0.25,
    )

    @staticmethod
    def suits(problem: Problem) -> bool:
        return problem.has_chains


class SpanNegotiation(Negotiation):
    """For jobs that are in many cliques each, as spans are: an overlap is paid for many times."""

    shortest_run = 5e-4
    cooling = Cooling(
        temperature=(0.75, 0.06),
        penalty=(1.7, 10.0),
        price_rate=(0.6, 0.1),
        discount=0.22,
        price_penalty=1.1,
        price_growth=0.01,
        reach=4.5,
        far_chance=0.3,
        cells_per_job=60,
        penalty_by_length=0.3,
        penalty_by_weight=0.7,
        temperature_by_length=0.2,
    )

    @staticmethod
    def suits(problem: Problem) -> bool:
        return problem.has_spans


class PairNegotiation(Negotiation):
    """Prices the given pairs one by one, which suits graphs whose cliques are small."""

    cooling = Cooling(
        temperature=(1.0, 0.2),
        penalty=(2.0, 35.0),
        reach=6.0,
        cells_per_job=32,
        penalty_by_weight=0.5,
        temperature_by_length=0.15,
    )

    @staticmethod
    def suits(problem: Problem) -> bool:
        return problem.has_pairs

    @staticmethod
    def priced(problem: Problem) -> tuple[Usage, Lists]:
        return usage_with(problem, span_cliques(problem)[0]), problem.neighbours
