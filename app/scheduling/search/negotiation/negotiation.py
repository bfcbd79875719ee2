"""Lets jobs overlap at a price, and raises the price until they no longer do.

Feasible schedules are packed so tightly that hardly any job can move. With overlaps allowed every
job can, and first fit in the order of the negotiated starts gives a feasible schedule again.
"""

import time
from collections.abc import Iterator

import numpy as np

from app.scheduling.problem import Objective, Problem
from app.scheduling.schedule import Schedule
from app.scheduling.search.construction.first_fit import FirstFit
from app.scheduling.search.engine import Engine, mean_duration
from app.scheduling.search.negotiation.cooling import Cooling
from app.scheduling.search.negotiation.grid import Grid, build_grid, cell_width
from app.scheduling.search.negotiation.sampler import State, occupy_all, sample
from app.scheduling.structure.cliques import clique_cover, span_cliques
from app.scheduling.support.arrays import Ints, Lists, Singles, ints
from app.scheduling.support.budget import Budget
from app.scheduling.support.pacing import slices
from app.scheduling.support.random_numbers import new_noise, new_state

# Room after the makespan of the starting schedule.
HEADROOM = 1.05


class Negotiation(Engine):
    """Prices every clique of the cover by the cell."""

    shortest_run = 3e-5
    cooling = Cooling(temperature=(0.28, 0.3), penalty=(1.2, 45.0))

    @staticmethod
    def supports(problem: Problem) -> bool:
        return FirstFit.supports(problem)

    def priced(self) -> tuple[Lists, Lists]:
        """The cliques that are priced by the cell, and the neighbours priced by the pair."""
        return clique_cover(self.problem).cliques, Lists.of([])

    def run(self, start: Schedule, budget: Budget) -> Iterator[Schedule]:
        problem, (lanes, neighbours) = self.problem, self.priced()
        origin = int(problem.release.min())
        extent = start.makespan - origin
        width = cell_width(problem, self.cooling, lanes.row_count, extent)
        if width > mean_duration(problem):
            return
        cells = int(HEADROOM * extent / width) + 2
        grid = build_grid(problem, self.cooling, lanes, neighbours, width, origin, cells)
        begin = start.completion - problem.duration
        if problem.objective is not Objective.JOB_COMPLETION:
            begin = np.concatenate((begin, problem.term_completion(start.completion)))
        begin = np.clip(np.rint((begin - origin) / width), grid.release, grid.cells - grid.length)
        state = self._state(grid, ints(begin), lanes.row_count + bool(problem.machine_limit))
        fit, due = FirstFit(problem), 0.0
        for progress, steps in slices(budget):
            sample(
                grid,
                state,
                self.cooling.at(progress, self.temperature_factor, grid.mean_length),
                16 * steps,
            )
            if (now := time.monotonic()) >= due:
                yield self._repaired(fit, grid, state)
                # Repairs pay off late in a run.
                due = now + (time.monotonic() - now) * (6 if progress > 0.6 else 30)
        yield self._repaired(fit, grid, state)

    def _repaired(self, fit: FirstFit, grid: Grid, state: State) -> Schedule:
        time = state.start + grid.length * self.problem.preemptive
        return fit.by_priority(time[: self.problem.job_count])

    def _state(self, grid: Grid, start: Ints, lane_count: int) -> State:
        load = np.zeros((lane_count, grid.cells), np.float32)
        price = _first_prices(self.problem, grid, start, lane_count)
        if grid.machine_lane >= 0:
            load[-1] = 1 - self.problem.machine_limit
            price[-1] /= self.problem.machine_limit
        state = State(
            start=start,
            price=price.ravel(),
            load=load.ravel(),
            scaled_load=np.zeros(load.size, np.float32),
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
    def supports(problem: Problem) -> bool:
        return problem.has_chains and FirstFit.supports(problem)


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
    def supports(problem: Problem) -> bool:
        return problem.has_spans and FirstFit.supports(problem)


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
    def supports(problem: Problem) -> bool:
        return problem.has_pairs and FirstFit.supports(problem)

    def priced(self) -> tuple[Lists, Lists]:
        shared = self.problem.resources.without_shorter_than(2)
        return shared.joined(span_cliques(self.problem)[0]), self.problem.neighbours


def _first_prices(problem: Problem, grid: Grid, start: Ints, lane_count: int) -> Singles:
    """On a lane alone, a cell is worth the weight that comes after it."""
    node = grid.lanes.owners()
    share = grid.weight[node] / grid.lanes.sizes()[node]
    price = np.zeros((lane_count, grid.cells), np.float32)
    np.add.at(price, (grid.lanes.items, grid.release[node]), share.astype(np.float32))
    np.add.at(price, (grid.lanes.items, start[node]), -share.astype(np.float32))
    return np.maximum(np.cumsum(price, axis=1, out=price), 0, out=price)
