"""Anneals a schedule by taking whole orders out, and fitting them into its gaps again."""

from collections.abc import Iterator

import numpy as np

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NEVER, NONE, Feature
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.search.construction.costs import typical_duration
from minsum.scheduling.search.engine import Engine
from minsum.scheduling.search.sequencing.annealing import Record
from minsum.scheduling.search.sequencing.board import Board, board_for
from minsum.scheduling.search.sequencing.engines.common import (
    HANDLES,
    board_modes,
    has_losers,
    has_many_orders,
    schedule_of,
    starts_of,
)
from minsum.scheduling.search.sequencing.episodes import Walk, episodes
from minsum.scheduling.search.sequencing.orders import orders_of
from minsum.scheduling.search.sequencing.rebuilding.annealing import Settings, anneal, load
from minsum.scheduling.search.sequencing.rebuilding.plant import (
    empty_plant,
    has_stations,
    pools_of,
)
from minsum.scheduling.search.sequencing.rebuilding.timetable import hours_of
from minsum.scheduling.search.sequencing.rebuilding.trial import Site, Trial
from minsum.scheduling.support.arrays import Floats, Ints, floats, ints
from minsum.scheduling.support.budget import Budget
from minsum.scheduling.support.pacing import between, slices
from minsum.scheduling.support.random_numbers import new_state

# Jobs may end up to this many times later than in the schedule that a run starts from.
HEADROOM = 1.5
# The rows of the timetable and the pools × the steps.
MAX_CELLS = 4_000_000
# Pools are checked step by step, which is slow where jobs are longer than this.
MAX_DURATION = 500
MAX_MODES = 100_000
# In seconds for each job squared. After an annealing of this length, episodes find more.
LONG_ENOUGH = 3e-5
# The first and the last temperature, in what it costs to delay an order by a job.
TEMPERATURES = (1.4, 0.08)
# The same where setups or alternatives have costs, which are small beside a day's delay.
FEE_TEMPERATURES = (0.4, 0.01)
# The temperature at which whole episodes are accepted, over their first.
TOLERANCE = 5.0
# To waste a typical duration costs this many temperatures.
WASTE = 0.35
# The trials of a stage of an episode, for each job of the problem.
STAGE_TRIALS = 6


class Rebuilding(Engine):
    """For orders with due dates where breaks or stops are frequent.

    There, to move one job in a sequence throws all later ones into other shifts. Here they stay.
    """

    handles = HANDLES - {Feature.MILESTONES}

    @staticmethod
    def suits(problem: Problem) -> bool:
        if not has_many_orders(problem) or not has_stations(problem):
            return False
        if len(problem.modes.duration) > MAX_MODES:
            return False
        if len(pools_of(problem)) and typical_duration(problem) > MAX_DURATION:
            return False
        order = orders_of(problem).of_job[problem.terms.items]
        first = problem.terms.offsets[problem.terms.owners()]
        return bool((order == order[first]).all())

    def run(self, start: Schedule, budget: Budget) -> Iterator[Schedule]:
        problem = self.problem
        horizon = _horizon(problem, start)
        if horizon < start.makespan:
            return
        walk = _Walk(problem, start, horizon, self.rng)
        has_fees = problem.setup_weight or problem.has_mode_costs
        unit = _cost_unit(walk.site) * self.temperature_factor
        hot, cold = unit * floats(FEE_TEMPERATURES if has_fees else TEMPERATURES)
        longest = LONG_ENOUGH * problem.job_count**2 if has_losers(problem) else np.inf
        emphasis = np.ones(walk.orders.jobs.row_count)
        shown = np.inf
        for progress, steps in slices(budget.share(1, longest)):
            walk.anneal(between(hot, cold, progress), emphasis, 16 * steps)
            if walk.record.cost[0] < shown:
                shown = walk.record.cost[0]
                yield schedule_of(problem, walk.board, walk.record.mode, walk.record.end)
        for record in episodes(walk, (hot, cold), TOLERANCE * hot, self.rng, budget):
            yield schedule_of(problem, walk.board, record.mode, record.end)


class _Walk(Walk):
    """The plant with the current schedule on it."""

    def __init__(
        self, problem: Problem, start: Schedule, horizon: int, rng: np.random.Generator
    ) -> None:
        self.board = board_for(problem, start)
        self.orders = orders_of(problem)
        self.record = Record.empty(problem.job_count, np.zeros(2, np.int64))
        self.site = Site(
            board=self.board,
            orders=self.orders,
            plant=empty_plant(problem, self.board, horizon),
            trial=Trial.empty(self.board, self.orders, new_state(rng)),
            due=_due_dates(problem, self.board),
            unit=typical_duration(problem),
        )
        self.resume(board_modes(problem, start), start.completion, NONE)

    def resume(self, mode: Ints, end: Ints, favourite: int) -> None:
        trial = self.site.trial
        trial.mode[:] = mode
        trial.end[:] = end
        trial.start[:] = starts_of(self.board, mode, end)
        self._fees = load(self.site)

    def stage(self, temperature: float, emphasis: Floats, jobs: int) -> None:
        self.anneal(temperature, emphasis, STAGE_TRIALS * jobs)

    def anneal(self, temperature: float, emphasis: Floats, trials: int) -> None:
        """Makes so many trials."""
        price = WASTE * temperature / self.site.unit
        settings = Settings(temperature, price, emphasis)
        self._fees = anneal(self.site, self.record, settings, self._fees, trials)


def _horizon(problem: Problem, start: Schedule) -> int:
    """As far as the tables may reach. That can be too short for the schedule."""
    rows = len(hours_of(problem)[0]) + len(pools_of(problem))
    release = int(problem.dates.earliest_start.max())
    wanted = int(HEADROOM * max(start.makespan, release + 10 * typical_duration(problem)))
    known_until = problem.breaks.known_until if problem.breaks else NEVER
    return min(wanted, known_until, MAX_CELLS // rows)


def _due_dates(problem: Problem, board: Board) -> Ints:
    """The last end of each job at which it costs nothing, or NEVER."""
    dates = problem.dates
    due = np.minimum(dates.latest_end, dates.latest_start + problem.duration)
    np.minimum.at(due, board.charges.job, board.charges.terms["due"])
    return ints(due)


def _cost_unit(site: Site) -> float:
    """What it costs to delay an order by a typical job, with the breaks that come with that."""
    table = site.plant.timetable
    worked = table.worked[site.plant.modes["hours"] + table.horizon].mean()
    jobs_per_order = len(site.due) / site.orders.jobs.row_count
    return float(site.unit * jobs_per_order * table.horizon / max(worked, 1))
