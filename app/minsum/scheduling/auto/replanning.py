"""Repairs an earlier schedule, and puts jobs back where they were if that costs nothing."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

import numpy as np

from minsum.scheduling.auto.incumbent import Incumbent
from minsum.scheduling.initial import Initial
from minsum.scheduling.model.problem import MAX_HORIZON, Problem
from minsum.scheduling.model.rules import NONE
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.model.verify import InfeasibleScheduleError, verify, violations
from minsum.scheduling.search.construction.first_fit import FirstFit, modes_of, with_whole_sets
from minsum.scheduling.search.construction.state import SKIPPED, SOONEST
from minsum.scheduling.search.eviction import Eviction
from minsum.scheduling.support.arrays import Flags, Ints, ints
from minsum.scheduling.support.budget import Budget

# Where new jobs are tried, as shares of the earlier schedule's jobs that come before them.
PLACES = (0.0, 0.1, 0.25, 0.5, 0.75)
MAX_VIOLATIONS = 2000
PULLING_TEMPERATURE = 1.0


def repairs(problem: Problem, initial: Initial) -> Iterator[Schedule]:
    """First the schedule itself, if it is whole and keeps the rules."""
    given = initial.schedule
    if _is_usable(problem, given):
        chosen = problem.chosen_modes(given) - problem.modes.offsets[:-1]
        yield replace(given, alternative=chosen if problem.alternatives else None)
    fit = FirstFit(problem)
    start = _starts(initial)
    modes = _modes(problem, initial)
    # A job that can no longer be skipped is as good as new.
    known = initial.placed | (modes == SKIPPED)
    last = int(start.max()) + 1

    def and_closed_up(schedule: Schedule) -> Iterator[Schedule]:
        yield schedule
        yield fit.on_time(schedule.start, modes_of(problem, schedule))

    def putting_off(jobs: Flags, wanted: Ints) -> Iterator[Schedule]:
        """A shift runs on through a tight schedule. Instead, these few take the gaps left."""
        priority = 2 * (wanted + last * jobs) + known
        return and_closed_up(fit.on_time(priority, modes, wanted * ~jobs))

    # New jobs take the gaps that are left.
    kept = fit.on_time(np.where(known, start, last), modes, start)
    yield from and_closed_up(kept)
    plan = kept
    if not problem.preemptive:
        length = kept.completion - kept.start
        before = Schedule.from_starts(start, length, kept.alternative, kept.skipped)
        plan = _mixed(kept, before, initial.placed)
    broken = _clashing(problem, plan)
    if broken.any():
        yield from putting_off(broken | ~known, plan.start)
    if known.all() or not known.any():
        return
    for place in PLACES:
        priority = np.where(known, start, int(np.quantile(start[known], place)) - 1)
        shifted = fit.on_time(priority, modes)
        yield shifted
        crowded = _mixed(plan, shifted, ~known)
        yield from putting_off(known & _clashing(problem, crowded), crowded.start)


def pull_forward(incumbent: Incumbent, initial: Initial, budget: Budget) -> None:
    """Finds better places for the few jobs that a repair has put off."""
    problem = incumbent.problem
    few = 2 * incumbent.rank.moved < problem.job_count
    if few and Eviction.supports(problem) and not (budget.expired or incumbent.good_enough):
        engine = Eviction(problem, np.random.default_rng(0), PULLING_TEMPERATURE)
        for schedule in engine.run(incumbent.schedule, budget, _starts(initial)):
            incumbent.offer(schedule)


def put_back(incumbent: Incumbent, initial: Initial, budget: Budget) -> None:
    """Tries all moved jobs at once, then halves of them, and so on."""
    problem = incumbent.problem
    fit = FirstFit(incumbent.problem)
    start = _starts(initial)
    modes = _modes(problem, initial)
    moved = np.flatnonzero(initial.moved(incumbent.schedule))
    waiting = deque([moved[np.argsort(-start[moved])]])
    while waiting and not budget.expired:
        best = incumbent.schedule
        jobs = waiting.popleft()
        jobs = jobs[initial.moved(best)[jobs]]
        if not len(jobs):
            continue
        wanted = best.start.copy()
        chosen = modes_of(problem, best)
        wanted[jobs] = start[jobs]
        chosen[jobs] = modes[jobs]
        staying = initial.placed & (wanted == start)
        incumbent.offer(fit.by_priority(2 * wanted - staying, chosen, wanted * staying))
        if len(jobs) > 1:
            waiting += np.array_split(jobs, 2)


def _is_usable(problem: Problem, schedule: Schedule) -> bool:
    try:
        verify(problem, schedule, closest=True)
    except InfeasibleScheduleError:
        return False
    return True


def _starts(initial: Initial) -> Ints:
    return ints(np.clip(initial.start, 0, MAX_HORIZON))


def _modes(problem: Problem, initial: Initial) -> Ints:
    """The earlier alternative of each job, where it had one that it still has; or SKIPPED."""
    chosen = initial.schedule.alternative
    offsets = problem.modes.offsets
    chosen = np.full(problem.job_count, NONE) if chosen is None else chosen
    valid = initial.known & (chosen >= 0) & (chosen < np.diff(offsets))
    modes = np.where(valid, offsets[:-1] + chosen, SOONEST)
    return with_whole_sets(problem, np.where(initial.schedule.taken, modes, SKIPPED))


def _mixed(base: Schedule, other: Schedule, taken: Flags) -> Schedule:
    jobs = np.flatnonzero(taken)
    return base.with_parts([(jobs, other.restricted(jobs))])


def _clashing(problem: Problem, schedule: Schedule) -> Flags:
    """The jobs that break a rule."""
    found = violations(problem, schedule, MAX_VIOLATIONS)
    return np.isin(np.arange(problem.job_count), list(chain.from_iterable(v.jobs for v in found)))
