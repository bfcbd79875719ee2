"""Solves a problem within a time limit, and reports its progress."""

from collections.abc import Callable
from itertools import chain

from minsum.scheduling.auto.incumbent import Incumbent
from minsum.scheduling.auto.opening import offer_all
from minsum.scheduling.auto.proving import split_weights
from minsum.scheduling.auto.replanning import put_back, repairs
from minsum.scheduling.auto.supervision import supervise
from minsum.scheduling.bounds.direct import direct_bound
from minsum.scheduling.bounds.overload import overload
from minsum.scheduling.initial import Initial
from minsum.scheduling.method.pipeline import run_method
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.options import Algorithm, Options
from minsum.scheduling.result import NoSchedule, Result
from minsum.scheduling.search.construction.list_schedules import list_schedules
from minsum.scheduling.support.budget import Budget

GREEDY_BOUND_ROUNDS = 20


def solve(
    problem: Problem,
    options: Options,
    on_progress: Callable[[Result | NoSchedule], None] | None = None,
    stopped: Callable[[], bool] = lambda: False,
    *,
    initial: Initial | None = None,
) -> Result | NoSchedule:
    """The best result within the time limit, or until `stopped` says so.

    Both callbacks run on the calling thread. Unless a rule may be missed there is always a
    schedule, however short the time. Time spent compiling does not count towards the limit.
    Raises ValueError for `blocking` under rules that the paper lacks.

    `auto` goes on from the initial schedule, and `greedy` counts it among its list schedules.
    """
    budget, report = Budget.of(options.time_limit_seconds, stopped), on_progress or _ignore
    if options.algorithm is Algorithm.BLOCKING and problem.beyond_paper:
        raise ValueError(f"blocking does not cover {', '.join(sorted(problem.beyond_paper))}")
    if options.algorithm is Algorithm.BLOCKING and (result := run_method(problem, options, budget)):
        incumbent = Incumbent(problem, result.schedule)
        incumbent.adopt(result)
    else:
        schedules = list_schedules(problem)
        if initial:
            schedules = chain(repairs(problem, initial), schedules)
        incumbent = Incumbent(problem, next(schedules), options.gap_limit, initial)
        incumbent.prove(direct_bound(problem))
        report(incumbent.best)
        if options.algorithm is Algorithm.AUTO:
            supervise(
                incumbent, schedules, options, budget.share(0.95) if initial else budget, report
            )
            if initial:
                put_back(incumbent, initial, budget.share(1, 0.05 * options.time_limit_seconds))
        elif not budget.expired:
            offer_all(incumbent, schedules, budget)
            split_weights(incumbent, budget, GREEDY_BOUND_ROUNDS)
            if incumbent.rank.missed and (conflict := overload(problem, budget)):
                incumbent.refute(conflict)
    report(final := incumbent.best)
    return final


def _ignore(_: Result | NoSchedule) -> None:
    pass
