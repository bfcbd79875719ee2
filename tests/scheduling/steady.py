"""Problems with an earlier schedule and a cost for moves, and what a schedule costs in all."""

import random
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from minsum.scheduling.auto.replanning import repairs
from minsum.scheduling.initial import Initial
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.options import Options
from minsum.scheduling.search.construction.first_fit import FirstFit
from minsum.scheduling.support.arrays import ints
from tests.scheduling.facts import exact_objective
from tests.scheduling.instances import random_problem
from tests.scheduling.orders import least_with_moves
from tests.scheduling.plants import any_rules, some_rules


@dataclass
class Case:
    problem: Problem
    homes: dict  # job -> its earlier start and mode
    move_cost: float
    tolerance: int

    @property
    def initial(self):
        problem = self.problem
        jobs = ints(list(self.homes))
        start, mode = ints(list(self.homes.values())).reshape(-1, 2).T
        chosen = np.zeros(problem.job_count, np.int64)
        chosen[jobs] = mode
        end = start + problem.modes.duration[problem.modes.offsets[jobs] + mode]
        alternative = chosen if problem.alternatives else None
        return Initial(Schedule.from_pieces(jobs, start, end, problem.job_count, alternative))

    def options(self, seconds, **more):
        moves = {"move_cost": self.move_cost, "move_tolerance": self.tolerance}
        return Options(time_limit_seconds=seconds, **moves, **more)

    def repaired(self):
        return next(repairs(self.problem, self.initial))

    def moved_jobs(self, schedule):
        chosen = self.problem.chosen_modes(schedule) - self.problem.modes.offsets[:-1]
        return sum(
            not schedule.taken[job]
            or chosen[job] != mode
            or abs(int(schedule.start[job]) - start) > self.tolerance
            for job, (start, mode) in self.homes.items()
        )

    def sum_of(self, schedule):
        moves = Fraction(str(self.move_cost)) * int(self.moved_jobs(schedule))
        return exact_objective(self.problem, schedule) + moves

    def least_sum(self):
        price = Fraction(str(self.move_cost))
        return least_with_moves(self.problem, self.homes, price, self.tolerance)


def case_of(problem, rng):
    """The earlier schedule lacks some jobs, and has some others at a time that may not do."""
    schedule = FirstFit(problem).by_priority(ints([rng.randrange(99) for _ in problem.duration]))
    chosen = problem.chosen_modes(schedule) - problem.modes.offsets[:-1]
    homes = {
        job: (max(0, int(schedule.start[job]) + rng.choice([0, 0, 0, -1, 2, 7])), int(chosen[job]))
        for job in range(problem.job_count)
        if schedule.taken[job] and rng.random() < 0.85
    }
    return Case(problem, homes, rng.choice([0.5, 2, 7, 10**9]), rng.choice([0, 0, 1, 3]))


def drawn_case(seed, jobs, **fixed):
    rules = any_rules(seed) if seed % 3 else some_rules(seed)
    problem = random_problem(seed, jobs, rules=rules, **fixed)
    return case_of(problem, random.Random(f"homes {seed}"))


def tiny_case(seed, **fixed):
    return drawn_case(seed, 2 + seed % 3, longest=3, **fixed)
