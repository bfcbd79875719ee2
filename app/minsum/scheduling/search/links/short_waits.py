"""The engine for lines on which an order may wait only briefly, or not at all."""

from collections.abc import Iterator

import numpy as np

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import Feature
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.search.engine import Engine
from minsum.scheduling.search.links.costs import MAX_HORIZON, heat_of
from minsum.scheduling.search.links.routes import Line, Routes, anneal, fill_gaps, routes_of
from minsum.scheduling.structure.cliques import clique_cover
from minsum.scheduling.structure.lane_usage import usage_of
from minsum.scheduling.support.arrays import Floats, ints
from minsum.scheduling.support.budget import Budget
from minsum.scheduling.support.pacing import between, slices
from minsum.scheduling.support.random_numbers import new_state

FEWEST_ORDERS = 3
# Orders × jobs, which is the work of finding the gap between each two orders.
MAX_GAP_WORK = 10_000_000
# The first and the last, in mean durations.
TEMPERATURES = (0.4, 0.04)


class ShortWaits(Engine):
    """Anneals the ranking of orders that keep one sequence on all their stations."""

    handles = frozenset(
        {
            Feature.RELEASES,
            Feature.PRECEDENCES,
            Feature.GROUPS,
            Feature.DUE_DATES,
            Feature.DEADLINES,
            Feature.PINS,
            Feature.SETUPS,
            Feature.LAGS,
            Feature.MAX_DELAYS,
        }
    )

    @staticmethod
    def suits(problem: Problem) -> bool:
        if not problem.max_delays or problem.horizon > MAX_HORIZON:
            return False
        routes = routes_of(problem) if clique_cover(problem).complete else None
        return routes is not None and len(routes.offsets) > FEWEST_ORDERS

    def run(self, start: Schedule, budget: Budget) -> Iterator[Schedule]:
        problem = self.problem
        routes = routes_of(problem)
        assert routes
        ranking = np.argsort(start.start[routes.steps["job"][routes.offsets[:-1]]])
        starts, best_starts = np.zeros((2, problem.job_count), np.int32)
        free, family = np.zeros((2, len(usage_of(problem).capacity) + 1), np.int64)
        line = Line(
            ranking=ranking,
            trial=ranking.copy(),
            start=starts,
            best_start=best_starts,
            costs=np.full(2, np.inf),
            free=free,
            family=family,
            rng=new_state(self.rng),
        )
        gap = self._gaps(routes, line)
        heat = self.temperature_factor * heat_of(problem)
        shown = np.inf
        for progress, steps in slices(budget):
            anneal(routes, line, gap, heat * between(*TEMPERATURES, progress), steps)
            if line.costs[1] < shown:
                shown = line.costs[1]
                yield Schedule.from_starts(ints(line.best_start), problem.duration)

    def _gaps(self, routes: Routes, line: Line) -> Floats:
        """Without waits or dates, a makespan is the length of a tour through the orders."""
        problem = self.problem
        count = len(line.ranking)
        later_steps = np.delete(routes.steps, routes.offsets[:-1])
        is_rigid = (later_steps["most_wait"] == later_steps["least_wait"]).all()
        is_dated = problem.rules & {Feature.RELEASES, Feature.DEADLINES, Feature.PINS}
        is_small = count * problem.job_count <= MAX_GAP_WORK
        if is_dated or not (problem.is_makespan and is_rigid and is_small):
            return np.zeros((0, 0))
        gap = np.zeros((count + 1, count + 1))
        fill_gaps(routes, line, gap)
        gap *= routes.costs.weight[0]
        return gap
