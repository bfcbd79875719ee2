"""A solve in which each moved job has a cost.

Two incumbents keep the proofs true. The free one knows nothing of that cost, and is the only one
that bounds and exact methods see. The steady one has the schedule that is returned.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import chain

import numpy as np

from minsum.scheduling.auto.incumbent import Incumbent, Rank
from minsum.scheduling.auto.opening import offer_all, solve_greedily
from minsum.scheduling.auto.proving import FEW_JOBS
from minsum.scheduling.auto.replanning import repairs
from minsum.scheduling.auto.supervision import supervise, watch
from minsum.scheduling.bounds.direct import direct_bound
from minsum.scheduling.exact.cp_sat.steady import steadiest_schedule
from minsum.scheduling.initial import Initial
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.options import Algorithm, Options
from minsum.scheduling.result import NoSchedule, Result
from minsum.scheduling.search.construction.list_schedules import list_schedules
from minsum.scheduling.search.steady.search import SteadySearch
from minsum.scheduling.support.background import run_all
from minsum.scheduling.support.budget import Budget

# Shares of the time that is left: for the repairs, the first steady search, and the free search.
REPAIR_SHARE = 0.2
FIRST_SHARE = 0.3
FREE_SHARE = 0.5
# The free search goes on for up to this share while no schedule keeps every rule.
MISSING_SHARE = 0.9
# Of the time after it, for bringing the jobs of the free schedule back to their places.
RETURN_SHARE = 0.35
# The length of one run of the steady search: a base, and more for each job.
RUN_SECONDS = (0.02, 0.002)
LEAST_RUNS = 3

_Report = Callable[[Result | NoSchedule], None]


class Steadiest(Incumbent):
    """Its rank's cost is the objective plus the cost of the moves. Its bound is on the objective.

    It must not be given to an exact method, which would take that sum for the objective.
    """

    initial: Initial

    def __init__(
        self, problem: Problem, schedule: Schedule, options: Options, initial: Initial
    ) -> None:
        self.move_cost = Fraction(str(options.move_cost))
        self.move_tolerance = options.move_tolerance
        self.has_least_sum = False  # as far as CP-SAT can tell
        super().__init__(problem, schedule, options.gap_limit, initial)

    @property
    def good_enough(self) -> bool:
        """A bound on the objective is one on the sum too, and the limit is on the sum's gap."""
        rank = self.rank
        return not rank.missed and rank.cost - self.bound <= Fraction(self._gap_limit) * rank.cost

    @property
    def objective(self) -> Fraction:
        """Without the cost of the moves."""
        with self._lock:
            return self.rank.cost - self._cost_of_moves(self.schedule)

    def learn_from(self, free: Incumbent) -> None:
        """Takes the schedule, the bound and the conflict of a search for the objective alone."""
        self.offer(free.schedule)
        self.prove(free.bound)
        if free.conflict:
            self.refute(free.conflict)

    def _rank_of(self, schedule: Schedule) -> Rank:
        """Its `moved` also counts shifts within the tolerance, so that none is made for nothing."""
        rank = super()._rank_of(schedule)
        return rank._replace(cost=rank.cost + self._cost_of_moves(schedule))

    def _cost_of_moves(self, schedule: Schedule) -> Fraction:
        return self.move_cost * int(self.initial.moved(schedule, self.move_tolerance).sum())


def solve_steadily(
    problem: Problem,
    options: Options,
    budget: Budget,
    report: _Report,
    initial: Initial,
    saved: Initial | None,
) -> Result | NoSchedule:
    """The schedule with the least objective plus cost of moves that is found in time."""
    repaired = repairs(problem, initial)
    steadiest = Steadiest(problem, next(repaired), options, initial)
    if saved:
        steadiest.offer(next(repairs(problem, saved)))
    steadiest.prove(direct_bound(problem))
    report(steadiest.best)
    free = Incumbent(problem, steadiest.schedule, options.gap_limit, initial)
    free.prove(steadiest.bound)
    if not budget.expired:
        offer_all(steadiest, _also_to(free, repaired), budget.share(REPAIR_SHARE))
    schedules = chain(repaired, list_schedules(problem))
    if options.algorithm is Algorithm.AUTO:
        _search(steadiest, free, _also_to(steadiest, schedules), options, budget, report)
    else:
        solve_greedily(free, _also_to(steadiest, schedules), budget)
        steadiest.learn_from(free)
    return steadiest.best


def _also_to(incumbent: Incumbent, schedules: Iterator[Schedule]) -> Iterator[Schedule]:
    for schedule in schedules:
        incumbent.offer(schedule)
        yield schedule


def _search(
    steadiest: Steadiest,
    free: Incumbent,
    schedules: Iterator[Schedule],
    options: Options,
    budget: Budget,
    report: _Report,
) -> None:
    """Searches near the initial schedule, then freely, and then between the two."""

    def pass_on(_: object) -> None:
        steadiest.learn_from(free)
        report(steadiest.best)

    watch(partial(_search_nearby, steadiest, options), steadiest, budget.share(FIRST_SHARE), report)
    free.offer(steadiest.schedule)
    usual = budget.share(FREE_SHARE)
    turn = budget.share(MISSING_SHARE).until(lambda: usual.expired and not free.rank.missed)
    if not (budget.expired or steadiest.good_enough):
        supervise(free, schedules, options, turn, pass_on)
    steadiest.learn_from(free)
    watch(partial(_search_between, steadiest, free, options), steadiest, budget, report)


def _search_nearby(steadiest: Steadiest, options: Options, budget: Budget) -> None:
    """From the repaired schedule. A small problem then goes to CP-SAT."""
    problem = steadiest.problem
    if problem.job_count > FEW_JOBS:
        _anneal(steadiest, options, budget)
        return
    _anneal(steadiest, options, budget.share(0.3, _run_seconds(problem)))
    if not (budget.expired or steadiest.good_enough):
        moves = (steadiest.initial, steadiest.move_cost, steadiest.move_tolerance)
        schedule, is_least = steadiest_schedule(problem, *moves, budget, options.seed)
        if schedule:
            steadiest.offer(schedule)
        steadiest.has_least_sum = is_least


def _search_between(
    steadiest: Steadiest, free: Incumbent, options: Options, budget: Budget
) -> None:
    """From the free schedule, if its gain could pay for a move, and then from the steadiest."""
    options = replace(options, seed=(options.seed + 1) % 2**63)
    if steadiest.has_least_sum or steadiest.settled:
        # Only ties and later ranks are left, or the schedule that misses least.
        _anneal(steadiest, options, budget.share(1, _run_seconds(steadiest.problem)))
        return
    if free.rank.cost + steadiest.move_cost < steadiest.objective:
        returning = Steadiest(steadiest.problem, free.schedule, options, steadiest.initial)
        _anneal(returning, options, budget.share(RETURN_SHARE), steadiest)
    _anneal(steadiest, options, budget)


def _anneal(
    steadiest: Steadiest, options: Options, budget: Budget, shown: Steadiest | None = None
) -> None:
    """On each thread, one cold run and then warm ones. `shown` gets their schedules too."""
    problem = steadiest.problem
    seconds = min(_run_seconds(problem), budget.remaining / LEAST_RUNS)

    def search(rng: np.random.Generator) -> None:
        moves = (steadiest.initial, float(steadiest.move_cost), steadiest.move_tolerance)
        steady = SteadySearch(problem, steadiest.schedule, *moves, rng)
        is_warm = False
        while not (budget.expired or (is_warm and steadiest.good_enough)):
            turn = budget.share(1, seconds)
            for schedule in steady.run(steadiest.schedule, turn, is_warm=is_warm):
                steadiest.offer(schedule)
                if shown:
                    shown.offer(schedule)
            is_warm = True

    rngs = np.random.default_rng(options.seed).spawn(options.threads)
    run_all([partial(search, rng) for rng in rngs], options.threads)


def _run_seconds(problem: Problem) -> float:
    least, per_job = RUN_SECONDS
    return least + per_job * problem.job_count
