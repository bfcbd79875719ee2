"""The engine for projects in which maximum delays leave each job a window of time."""

from collections.abc import Iterator

import numpy as np

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NONE, Feature
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.search.engine import Engine
from minsum.scheduling.search.links.costs import MAX_HORIZON, Times, heat_of
from minsum.scheduling.search.links.network import distances, lane_places, network_of
from minsum.scheduling.search.links.unscheduling import BEST, Project, anneal
from minsum.scheduling.structure.cliques import clique_cover
from minsum.scheduling.structure.lane_usage import usage_of
from minsum.scheduling.structure.scales import mean_duration
from minsum.scheduling.support.arrays import Ints, ints
from minsum.scheduling.support.budget import Budget
from minsum.scheduling.support.pacing import between, slices
from minsum.scheduling.support.random_numbers import new_state

# The longest paths take a time that grows with the cube of this.
MAX_JOBS = 600
MAX_WORDS = 8
MAX_STOPS = 1000
# In mean durations: the first and the last temperature, and how far a job is moved.
TEMPERATURES = (0.35, 0.05)
REACH = 2.5


class TimeWindows(Engine):
    """Anneals the list of a serial scheme that takes jobs out again when a window closes."""

    handles = frozenset(
        {
            Feature.RELEASES,
            Feature.PRECEDENCES,
            Feature.MACHINES,
            Feature.GROUPS,
            Feature.CAPACITIES,
            Feature.DUE_DATES,
            Feature.DEADLINES,
            Feature.PINS,
            Feature.DOWNTIME,
            Feature.LAGS,
            Feature.LINKS,
            Feature.MAX_DELAYS,
            Feature.MILESTONES,
        }
    )
    gentle = 0.3

    @staticmethod
    def suits(problem: Problem) -> bool:
        if not (problem.links or problem.max_delays) or problem.job_count > MAX_JOBS:
            return False
        if problem.horizon > MAX_HORIZON or not clique_cover(problem).complete:
            return False
        stops = problem.downtime
        if stops and (len(stops.start) > MAX_STOPS or (stops.resource == NONE).any()):
            return False
        word = lane_places(usage_of(problem))[0]
        return len(word) > 0 and word[-1] < MAX_WORDS and distances(problem) is not None

    def run(self, start: Schedule, budget: Budget) -> Iterator[Schedule]:
        """A makespan is also searched with time running backwards, which closes other gaps."""
        problem = self.problem
        net = network_of(problem)
        is_dated = problem.rules & {Feature.RELEASES, Feature.DEADLINES, Feature.PINS}
        can_mirror = problem.is_makespan and not (is_dated or problem.downtime)
        mirror = network_of(problem, mirrored=True) if can_mirror else None
        project = Project.of(net, np.argsort(start.start, kind="stable"), new_state(self.rng))
        reach = REACH * mean_duration(problem)
        heat = self.temperature_factor * heat_of(problem)
        is_mirrored = False
        shown = np.inf
        for progress, steps in slices(budget):
            temperature = heat * between(*TEMPERATURES, progress)
            network = mirror if mirror and is_mirrored else net
            anneal(network, project, temperature, reach, steps)
            if project.costs[BEST] < shown:
                shown = project.costs[BEST]
                best = self._mirrored(project.best_start) if is_mirrored else project.best_start
                yield Schedule.from_starts(ints(best), problem.duration)
            if mirror:
                project.start[:] = self._mirrored(project.start)
                project.order[:] = np.argsort(project.start, kind="stable")
                is_mirrored = not is_mirrored

    def _mirrored(self, start: Times) -> Ints:
        end = start + self.problem.duration
        return ints(end.max() - end)
