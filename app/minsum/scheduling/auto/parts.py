"""Solves the independent parts of a problem, with the most time where the gap is."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from minsum.scheduling.auto.improve import improve, try_exactly
from minsum.scheduling.auto.incumbent import Incumbent
from minsum.scheduling.auto.proving import split_weights
from minsum.scheduling.auto.reframing import reframed
from minsum.scheduling.bounds.direct import direct_bound
from minsum.scheduling.exact.branching import branch_and_bound
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.options import Options
from minsum.scheduling.result import Conflict
from minsum.scheduling.search.construction.list_schedules import list_schedules
from minsum.scheduling.structure.components import components
from minsum.scheduling.structure.restatement import restated
from minsum.scheduling.support.arrays import Floats, Ints, Lists, floats, ints
from minsum.scheduling.support.budget import Budget

# About what it takes to set up a part and prove a tiny one.
TINY_SECONDS = 0.003
# Parts are taken together until they are due this long a search.
LEAST_SECONDS = 0.15
SPLITTING_ROUNDS = 10


class Part(NamedTuple):
    """Some jobs that no other job has any bearing on."""

    jobs: Ints
    incumbent: Incumbent
    working: Incumbent  # the one that search and proofs get


class Parts:
    """One thread calls `solve`, and any other `assemble` when it wants to see the progress."""

    def __init__(self, whole: Incumbent) -> None:
        self._whole = whole
        self._parts: list[Part] = []
        self._seen: list[Schedule] = []

    def solve(self, options: Options, budget: Budget) -> None:
        """Goes on until each part is good enough, one is impossible, or the budget is spent."""
        whole = self._whole
        found = components(self._whole.problem)
        if found.row_count == 1 and restated(whole.problem) is whole.problem:
            improve(reframed(whole), options, budget)
            return
        budget = budget.until(lambda: whole.settled)
        self._close_small_ones(_bundled(found, budget.remaining), options, budget)
        while not budget.expired and (unsettled := self._regrouped(options, budget)):
            need = _needs(unsettled)
            for index, part in enumerate(unsettled):
                share = need[index] / need[index:].sum()
                improve(part.working, options, budget.share(share))
                self._pass_on_conflict(part)
            options = replace(options, seed=(options.seed + 1) % 2**63)

    def _close_small_ones(self, sets: Lists, options: Options, budget: Budget) -> None:
        """Gives each set a schedule and a bound, and the small ones a try at a proof."""
        whole = self._whole
        left = len(sets.items)
        for jobs, problem, schedule in _split(whole.problem, whole.schedule, sets):
            if budget.expired:
                return
            turn = budget.share(len(jobs) / left)
            left = left - len(jobs)
            part = self._part(jobs, problem, schedule, options)
            self._parts = [*self._parts, part]
            _begin(part.working, turn)
            self._pass_on_conflict(part)
        self._try_again(budget)

    def _try_again(self, budget: Budget) -> None:
        """The time that quick proofs leave goes to the slower ones, for as long as that pays."""
        tried = [part for part in self._parts if branch_and_bound.supports(part.incumbent.problem)]
        while not budget.expired:
            rest = [part for part in tried if not part.incumbent.settled]
            if not 0 < len(rest) <= 0.7 * len(tried):
                return
            if budget.remaining / len(rest) > 2 * LEAST_SECONDS:
                return
            for index, part in enumerate(rest):
                try_exactly(part.working, budget.share(1 / (len(rest) - index)), LEAST_SECONDS)
                self._pass_on_conflict(part)
            tried = rest

    def _pass_on_conflict(self, part: Part) -> None:
        if conflict := part.incumbent.conflict:
            self._whole.refute(Conflict.bare(part.jobs[ints(conflict.jobs)]))

    def _regrouped(self, options: Options, budget: Budget) -> list[Part]:
        """The unsettled parts, the least in need first, each worth a search of its own."""
        done = [part for part in self._parts if part.incumbent.settled]
        unsettled = [part for part in self._parts if not part.incumbent.settled]
        seconds = _needs(unsettled) * budget.remaining
        regrouped = []
        group: list[Part] = []
        due = 0.0
        for index in np.argsort(seconds).tolist():
            if seconds[index] >= LEAST_SECONDS and group:
                regrouped.append(self._joined(group, options))
                group = []
            group = [*group, unsettled[index]]
            due = due + seconds[index]
            if due >= LEAST_SECONDS:
                regrouped.append(self._joined(group, options))
                group = []
                due = 0.0
        regrouped += [self._joined(group, options)] if group else []
        self._parts = done + regrouped
        return regrouped

    def _joined(self, parts: list[Part], options: Options) -> Part:
        if len(parts) == 1:
            return parts[0]
        jobs = np.sort(np.concatenate([part.jobs for part in parts]))
        whole = self._whole
        own = [(np.searchsorted(jobs, part.jobs), part.incumbent.schedule) for part in parts]
        schedule = whole.schedule.restricted(jobs).with_parts(own)
        joined = self._part(jobs, whole.problem.restricted(jobs), schedule, options)
        joined.incumbent.prove(_sum_of_bounds(parts))
        return joined

    def _part(self, jobs: Ints, problem: Problem, schedule: Schedule, options: Options) -> Part:
        initial = self._whole.initial and self._whole.initial.restricted(jobs)
        incumbent = Incumbent(restated(problem), schedule, options.gap_limit, initial)
        return Part(jobs, incumbent, reframed(incumbent))

    def assemble(self) -> None:
        """Gives the whole problem's incumbent what the parts have found."""
        parts = self._parts
        if not parts:
            return
        # Read first, so that the whole gets schedules at least as good as those that were proved.
        bound = _sum_of_bounds(parts)
        schedules = [part.incumbent.schedule for part in parts]
        if schedules != self._seen:
            self._seen = schedules
            own = [(part.jobs, schedule) for part, schedule in zip(parts, schedules, strict=True)]
            self._whole.offer(self._whole.schedule.with_parts(own))
        self._whole.prove(bound)


def _begin(part: Incumbent, budget: Budget) -> None:
    part.prove(direct_bound(part.problem))
    try_exactly(part, budget, 2 * LEAST_SECONDS)
    turn = budget.share(0.1)
    schedules = list_schedules(part.problem)
    while not (part.settled or turn.expired) and (schedule := next(schedules, None)):
        part.offer(schedule)
    if not part.settled:
        split_weights(part, budget.share(0.05), SPLITTING_ROUNDS)


def _needs(parts: list[Part]) -> Floats:
    """Shares of the time: by each part's gap, unless deadlines are still missed."""
    need = floats(
        [max(part.incumbent.best.objective - part.incumbent.best.lower_bound, 0) for part in parts]
    )
    size = floats([len(part.jobs) for part in parts])
    late = size * [part.incumbent.rank.missed > 0 for part in parts]
    # A part whose gap is small beside another's still gets some time for its size.
    need = need / (need.sum() or 1) + 0.1 * size / (size.sum() or 1) + 4 * late / (late.sum() or 1)
    return floats(need / (need.sum() or 1))


def _sum_of_bounds(parts: list[Part]) -> Fraction:
    return sum((part.incumbent.bound for part in parts), Fraction(0))


def _bundled(found: Lists, seconds: float) -> Lists:
    """The components, but with the lone jobs as one set, and the others in sets if too many."""
    first = max(1, int(np.searchsorted(found.sizes(), 2)))
    cuts = found.offsets[first:]
    if len(cuts) * TINY_SECONDS > seconds / 2:
        marks = np.linspace(cuts[0], cuts[-1], 2 + int(seconds / LEAST_SECONDS))
        cuts = np.unique(cuts[np.searchsorted(cuts, marks)])
    sets = Lists(np.append(0, cuts), found.items)
    return Lists.from_entries(sets.owners(), sets.items, sets.row_count)


def _split(
    problem: Problem, schedule: Schedule, sets: Lists
) -> Iterator[tuple[Ints, Problem, Schedule]]:
    """Each set with its problem and schedule. Going by eighths keeps the work near linear."""
    if sets.row_count <= 8:
        for jobs in map(sets.row, range(sets.row_count)):
            yield jobs, problem.restricted(jobs), schedule.restricted(jobs)
        return
    for rows in np.array_split(np.arange(sets.row_count), 8):
        some = sets.select(rows)
        jobs = np.sort(some.items)
        inner = Lists(some.offsets, np.searchsorted(jobs, some.items))
        for own, part, times in _split(problem.restricted(jobs), schedule.restricted(jobs), inner):
            yield jobs[own], part, times
