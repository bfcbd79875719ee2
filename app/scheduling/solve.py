"""Solves a problem within a time limit, and reports its progress."""

import threading
import time
from collections.abc import Callable, Iterator
from functools import partial

from app.scheduling.auto.incumbent import Incumbent
from app.scheduling.auto.parts import Parts
from app.scheduling.bounds.direct import direct_bound
from app.scheduling.method.pipeline import run_method
from app.scheduling.method.relaxations.splitting import Splitting
from app.scheduling.options import Algorithm, Options
from app.scheduling.problem import Problem
from app.scheduling.result import NoSchedule, Result
from app.scheduling.schedule import Schedule
from app.scheduling.search.construction.list_schedules import list_schedules, schedules_by
from app.scheduling.support.budget import Budget
from app.scheduling.support.threads import Background, run_all

GREEDY_BOUND_ROUNDS = 20
WATCH_SECONDS = 0.02
REPORT_SECONDS = 0.1
# How long a solve that is over waits for a step that cannot be interrupted.
GRACE_SECONDS = 0.15


def solve(
    problem: Problem,
    options: Options,
    on_progress: Callable[[Result | NoSchedule], None] | None = None,
    stopped: Callable[[], bool] = lambda: False,
) -> Result | NoSchedule:
    """The best result within the time limit, or until `stopped` says so.

    Both callbacks run on the calling thread. There is always a schedule, however short the time.
    """
    if problem.beyond_paper:
        raise ValueError(f"the solver does not handle {', '.join(sorted(problem.beyond_paper))}")
    budget, report = Budget.of(options.time_limit_seconds, stopped), on_progress or _ignore
    if options.algorithm is Algorithm.BLOCKING and (result := run_method(problem, options, budget)):
        incumbent = Incumbent(problem, result.schedule)
        incumbent.adopt(result)
    else:
        schedules = list_schedules(problem)
        incumbent = Incumbent(problem, next(schedules), options.gap_limit)
        incumbent.prove(direct_bound(problem))
        report(incumbent.best)
        if options.algorithm is Algorithm.AUTO:
            _supervise(incumbent, schedules, options, budget, report)
        elif not budget.expired:
            _offer_all(incumbent, schedules, budget)
            incumbent.prove(Splitting(problem).improve(budget, GREEDY_BOUND_ROUNDS))
    report(final := incumbent.best)
    return final


def _supervise(
    incumbent: Incumbent,
    schedules: Iterator[Schedule],
    options: Options,
    budget: Budget,
    report: Callable[[Result], None],
) -> None:
    """Leaves the work to other threads, so that this one can always end the solve in time."""
    over, parts = threading.Event(), Parts(incumbent)
    inside = Budget(budget.deadline, over.is_set)
    begun = threading.Event()

    def work() -> None:
        method = partial(_adopt_method, incumbent, options, inside)
        listing = partial(_offer_all, incumbent, schedules, inside.share(0.3))
        run_all([method, listing], options.threads)
        begun.set()
        if not (inside.expired or incumbent.good_enough):
            parts.solve(options, inside)

    worker, shown, due = Background(work), incumbent.best, time.monotonic() + REPORT_SECONDS
    try:
        while not (worker.wait(WATCH_SECONDS) or budget.expired):
            if time.monotonic() >= due:
                parts.assemble()
                if (best := incumbent.best) is not shown:
                    report(shown := best)
                due = time.monotonic() + REPORT_SECONDS
            if begun.is_set() and incumbent.good_enough:
                break
    finally:
        over.set()
    worker.wait(GRACE_SECONDS)
    parts.assemble()


def _adopt_method(incumbent: Incumbent, options: Options, budget: Budget) -> None:
    if result := run_method(incumbent.problem, options, budget, quick=True):
        incumbent.adopt(result)
        if result.explanation and not (budget.expired or incumbent.good_enough):
            relaxed = result.explanation.relaxed_completion
            _offer_all(incumbent, schedules_by(incumbent.problem, relaxed), budget)


def _offer_all(incumbent: Incumbent, schedules: Iterator[Schedule], budget: Budget) -> None:
    for schedule in schedules:
        incumbent.offer(schedule)
        if budget.expired or incumbent.good_enough:
            return


def _ignore(_: Result) -> None:
    pass
