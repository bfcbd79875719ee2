"""Repairs an earlier schedule, and puts jobs back where they were if that costs nothing."""

from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

import numpy as np

from app.scheduling.auto.incumbent import Incumbent
from app.scheduling.initial import Initial
from app.scheduling.problem import MAX_HORIZON, Problem
from app.scheduling.rules import NONE
from app.scheduling.schedule import Schedule
from app.scheduling.search.construction.first_fit import FirstFit
from app.scheduling.search.construction.serial import SOONEST
from app.scheduling.search.eviction import Eviction
from app.scheduling.support.arrays import Flags, Ints, ints
from app.scheduling.support.budget import Budget
from app.scheduling.verify import InfeasibleScheduleError, verify, violations

# Where new jobs are tried, as shares of the earlier schedule's jobs that come before them.
PLACES = (0.0, 0.1, 0.25, 0.5, 0.75)
MAX_VIOLATIONS = 2000
PULLING_TEMPERATURE = 1.0


def repairs(problem: Problem, initial: Initial) -> Iterator[Schedule]:
    """First the schedule itself, if it is whole and keeps the rules."""
    if _is_usable(problem, given := initial.schedule):
        chosen = problem.chosen_modes(given) - problem.modes.offsets[:-1]
        yield replace(given, alternative=chosen if problem.alternatives else None)
    fit, known, start = FirstFit(problem), initial.known, _starts(initial)
    modes, last = _modes(problem, initial), int(start.max()) + 1
    # New jobs take the gaps that are left; then all close up.
    yield (kept := fit.on_time(np.where(known, start, last), modes, start))
    yield fit.on_time(kept.start, problem.chosen_modes(kept))
    for place in PLACES if known.any() and not known.all() else ():
        priority = np.where(known, start, int(np.quantile(start[known], place)) - 1)
        yield (shifted := fit.on_time(priority, modes))
        # Rather than shift all that follows, the few jobs in the way go to the first gaps.
        evicted = known & _clashing(problem, kept, shifted, ~known)
        yield fit.on_time(
            np.where(evicted, last, np.where(known, start, shifted.start - 0.5)), modes
        )


def pull_forward(incumbent: Incumbent, initial: Initial, budget: Budget) -> None:
    """Finds better places for the few jobs that a repair has put off."""
    problem = incumbent.problem
    if Eviction.supports(problem) and not (budget.expired or incumbent.good_enough):
        engine = Eviction(problem, np.random.default_rng(0), PULLING_TEMPERATURE)
        for schedule in engine.run(incumbent.schedule, budget, _starts(initial)):
            incumbent.offer(schedule)


def put_back(incumbent: Incumbent, initial: Initial, budget: Budget) -> None:
    """Tries all moved jobs at once, then halves of them, and so on."""
    problem, fit = incumbent.problem, FirstFit(incumbent.problem)
    start, modes = _starts(initial), _modes(problem, initial)
    moved = np.flatnonzero(initial.moved(incumbent.schedule))
    waiting = deque([moved[np.argsort(-start[moved])]])
    while waiting and not budget.expired:
        best, jobs = incumbent.schedule, waiting.popleft()
        if not len(jobs := jobs[initial.moved(best)[jobs]]):
            continue
        wanted, chosen = best.start.copy(), problem.chosen_modes(best).copy()
        wanted[jobs], chosen[jobs] = start[jobs], modes[jobs]
        staying = initial.known & (wanted == start)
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
    """The earlier alternative of each job, where it had one that it still has."""
    chosen, offsets = initial.schedule.alternative, problem.modes.offsets
    chosen = np.full(problem.job_count, NONE) if chosen is None else chosen
    valid = initial.known & (chosen >= 0) & (chosen < np.diff(offsets))
    return np.where(valid, offsets[:-1] + chosen, SOONEST)


def _clashing(problem: Problem, base: Schedule, other: Schedule, taken: Flags) -> Flags:
    """The jobs that break a rule once some are taken from the other schedule."""
    jobs = np.flatnonzero(taken)
    found = violations(problem, base.with_parts([(jobs, other.restricted(jobs))]), MAX_VIOLATIONS)
    return np.isin(np.arange(problem.job_count), list(chain.from_iterable(v.jobs for v in found)))
