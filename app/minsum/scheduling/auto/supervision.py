"""Runs an `auto` solve on other threads, so that the calling one can always end it in time."""

import threading
import time
from collections.abc import Callable, Iterator
from functools import partial

from minsum.scheduling.auto.conflicts.diagnosis import explained
from minsum.scheduling.auto.conflicts.finding import shrink
from minsum.scheduling.auto.incumbent import Incumbent
from minsum.scheduling.auto.opening import open_with
from minsum.scheduling.auto.parts import Parts
from minsum.scheduling.auto.ranks import search_alone, search_later_ranks
from minsum.scheduling.auto.remainder import Remainder
from minsum.scheduling.auto.tidying import tidy, tidying_seconds
from minsum.scheduling.bounds.overload import overload
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.options import Options
from minsum.scheduling.result import NoSchedule, Result
from minsum.scheduling.support.background import Background
from minsum.scheduling.support.budget import Budget

WATCH_SECONDS = 0.02
REPORT_SECONDS = 0.1
# How long a solve that is over waits for a step that cannot be interrupted.
GRACE_SECONDS = 0.15
EXPLAINING_SECONDS = 2.0
# The search for the closest schedule of an impossible problem: at least, and for each job.
CLOSEST_SECONDS = 0.1, 0.01


def supervise(
    incumbent: Incumbent,
    schedules: Iterator[Schedule],
    options: Options,
    budget: Budget,
    report: Callable[[Result | NoSchedule], None],
) -> None:
    """Improves the incumbent until it is settled or the budget is spent, and reports on the way."""
    over = threading.Event()
    begun = threading.Event()
    remainder = Remainder.of(incumbent)
    if remainder:
        schedules = remainder.inward(schedules)
    parts = Parts(remainder or incumbent)
    inside = Budget(budget.deadline, over.is_set)

    def work() -> None:
        open_with(remainder or incumbent, schedules, options, inside)
        begun.set()
        if incumbent.rank.missed and (conflict := overload(incumbent.problem, inside.share(0.3))):
            incumbent.refute(conflict)
        if not (inside.expired or incumbent.settled):
            parts.solve(options, inside)
        if incumbent.conflict:
            parts.assemble()
            _come_close(incumbent, options, inside)

    worker = Background(work)
    shown = incumbent.best
    due = time.monotonic() + REPORT_SECONDS
    try:
        while not (worker.wait(WATCH_SECONDS) or budget.expired):
            now = time.monotonic()
            if now >= due:
                parts.assemble()
                if incumbent.best is not shown:
                    shown = incumbent.best
                    report(shown)
                due = time.monotonic() + max(REPORT_SECONDS, 10 * (time.monotonic() - now))
            if begun.is_set() and incumbent.good_enough:
                break
    finally:
        over.set()
    worker.wait(GRACE_SECONDS)
    parts.assemble()
    _explain(incumbent, inside)


def supervise_later_ranks(
    incumbent: Incumbent,
    options: Options,
    budget: Budget,
    report: Callable[[Result | NoSchedule], None],
) -> None:
    """Searches the goals of later ranks, once the search for the objective is over."""
    if incumbent.problem.rank_count > 1:
        watch(partial(search_later_ranks, incumbent, options), incumbent, budget, report)


def supervise_tidying(incumbent: Incumbent, options: Options, budget: Budget) -> None:
    """Breaks the ties of a solve whose search is over, if there is time and it may pay."""
    budget = budget.share(1, tidying_seconds(incumbent, options))
    watch(partial(tidy, incumbent, options.seed), incumbent, budget, lambda _: None)


def watch(
    work: Callable[[Budget], None],
    incumbent: Incumbent,
    budget: Budget,
    report: Callable[[Result | NoSchedule], None],
) -> None:
    """Runs the work on another thread until it or the budget ends, and reports on the way."""
    if budget.expired:
        return
    over = threading.Event()
    worker = Background(partial(work, Budget(budget.deadline, over.is_set)))
    shown = incumbent.best
    due = time.monotonic() + REPORT_SECONDS
    try:
        while not (worker.wait(WATCH_SECONDS) or budget.expired):
            now = time.monotonic()
            if now >= due and incumbent.best is not shown:
                shown = incumbent.best
                report(shown)
                due = time.monotonic() + max(REPORT_SECONDS, 10 * (time.monotonic() - now))
    finally:
        over.set()
    worker.wait(GRACE_SECONDS)


def _explain(incumbent: Incumbent, budget: Budget) -> None:
    """Finds the reason for a conflict of which only the jobs are known."""
    conflict = incumbent.conflict
    if conflict and not conflict.is_explained:
        incumbent.refute(explained(incumbent.problem, conflict, budget))


def _come_close(incumbent: Incumbent, options: Options, budget: Budget) -> None:
    """Makes the conflict small and clear, and the closest schedule close."""
    shrink(incumbent, budget.share(0.5))
    _explain(incumbent, budget.share(0.5, EXPLAINING_SECONDS))
    least, per_job = CLOSEST_SECONDS
    budget = budget.share(1, least + per_job * incumbent.problem.job_count)
    search_alone(incumbent, options, budget)
