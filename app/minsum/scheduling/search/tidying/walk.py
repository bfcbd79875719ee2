"""A local search over drafts. When it is stuck, it goes back to the best and shakes that."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from minsum.scheduling.initial import Initial
from minsum.scheduling.model.problem import MAX_HORIZON, Problem
from minsum.scheduling.model.rules import NONE
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.search.construction.first_fit import FirstFit
from minsum.scheduling.search.construction.priority_rules import as_scheduled
from minsum.scheduling.search.construction.state import SKIPPED
from minsum.scheduling.search.order_moves import moves_of
from minsum.scheduling.search.tidying.batching import batched_orders
from minsum.scheduling.search.tidying.drafts import (
    CEILING,
    ENTRIES,
    SETUP_TIME,
    Draft,
    Judge,
    assign,
    first_difference,
    judge,
)
from minsum.scheduling.search.tidying.moves import Layout, change
from minsum.scheduling.structure.clusters import ordering_of
from minsum.scheduling.structure.components import roots
from minsum.scheduling.structure.precedence import topological
from minsum.scheduling.structure.ties import has_few_ties
from minsum.scheduling.support.arrays import Floats, Ints, Lists, ints
from minsum.scheduling.support.budget import Budget
from minsum.scheduling.support.kernel import inner, kernel
from minsum.scheduling.support.pacing import slices
from minsum.scheduling.support.random_numbers import below, exponential

# A phase ends after this many trials in vain, for each job.
PATIENCE = 60
PATIENCE_WITH_SETUPS = 1500
PATIENCE_WITH_FEW_TIES = 10
# The phase for setups has this share of the time, and begins this hot, in median setups.
SETUP_SHARE = 0.75
TEMPERATURE = 0.25
COLDEST = 0.01  # as a share of that
MOST_SHAKES = 4
# The entries of a walk's counts.
STUCK = 0  # trials since the current draft got better
IDLE = 1  # trials since the best one did
SHAKES = 2  # moves that are still to be made whatever they cost


class Walk(NamedTuple):
    """The state of the search."""

    current: Draft
    trial: Draft
    best: Draft
    counts: Ints


class Tidying:
    """Looks for schedules that rank before a given one, which keeps every rule."""

    def __init__(
        self, problem: Problem, start: Schedule, initial: Initial | None, rng: np.random.Generator
    ) -> None:
        self._problem = problem
        self._start = start
        self._fit = FirstFit(problem)
        count = problem.job_count
        by_time = np.argsort(as_scheduled(problem, start), kind="stable")
        waits = initial.placed & ~initial.moved(start) if initial else np.zeros(count)
        draft = Draft(
            order=topological(ordering_of(problem).successors, by_time),
            mode=problem.chosen_modes(start).copy(),
            waits=ints(waits),
            not_before=np.zeros(count, np.int64),
            score=np.full(ENTRIES, np.inf),
        )
        self._judge = _judge_of(self._fit, start, initial)
        self._layout = _layout_of(self._fit, self._judge, rng)
        self._walk = Walk(draft.copied(), draft.copied(), draft, np.zeros(3, np.int64))

    def run(self, budget: Budget) -> Iterator[Schedule]:
        """Yields its best schedule after each phase."""
        problem = self._problem
        self._try_orders(budget.share(0.3))
        if problem.setups:
            yield self._best()
            temperature = TEMPERATURE * float(np.median(problem.setups.duration))
            self._search(budget.share(SETUP_SHARE), temperature)
            yield self._best()
        self._search(budget, 0.0)
        yield self._best()

    def _try_orders(self, budget: Budget) -> None:
        self._consider(self._walk.best.order)
        for order in batched_orders(self._problem, self._start, self._layout.chain):
            if budget.expired:
                return
            self._consider(order)

    def _consider(self, order: Ints) -> None:
        """Keeps this order if it makes the best draft so far."""
        self._begin_at_best()
        self._walk.current.order[:] = order
        _walk_on(self._judge, self._layout, self._walk, 0.0, 1, False)

    def _begin_at_best(self) -> None:
        walk = self._walk
        walk.counts[:] = 0
        for current, best in zip(walk.current, walk.best, strict=True):
            current[:] = best

    def _search(self, budget: Budget, temperature: float) -> None:
        walk = self._walk
        patience = _patience(self._problem) * self._problem.job_count
        self._begin_at_best()
        seconds = max(budget.remaining, 1e-9)
        # Slices that are cut to so short a budget would be spent on calling the kernel.
        for _, steps in slices(Budget.of(np.inf).until(lambda: budget.expired)):
            trials = min(steps, patience - int(walk.counts[IDLE]))
            if trials <= 0:
                return
            cooled = temperature * max(budget.remaining / seconds, COLDEST)
            _walk_on(self._judge, self._layout, walk, cooled, trials, True)

    def _best(self) -> Schedule:
        best = self._walk.best
        modes = np.where(self._start.taken, best.mode, SKIPPED)
        return self._fit.in_order(best.order, modes, best.not_before)


def _patience(problem: Problem) -> int:
    if problem.setups:
        return PATIENCE_WITH_SETUPS
    return PATIENCE_WITH_FEW_TIES if has_few_ties(problem) else PATIENCE


def _judge_of(fit: FirstFit, start: Schedule, initial: Initial | None) -> Judge:
    problem = fit.problem
    jobs = fit.jobs_for_search(start)
    groups = problem.groups or problem.terms
    initial_start = np.full(problem.job_count, NONE)
    initial_mode = np.full(problem.job_count, NONE)
    if initial:
        initial_start[initial.placed] = np.clip(initial.start[initial.placed], NONE, MAX_HORIZON)
        chosen = initial.schedule.alternative
        if chosen is not None and problem.alternatives:
            initial_mode = np.where(chosen == NONE, NONE, problem.modes.offsets[:-1] + chosen)
    return Judge(
        jobs=jobs._replace(earliest_start=jobs.earliest_start.copy()),
        earliest_start=jobs.earliest_start,
        empty=fit.blank.lines,
        lines=fit.lines,
        placed=fit.placed,
        trace=fit.trace,
        groups=groups,
        skipped=~start.taken,
        initial_start=initial_start,
        initial_mode=initial_mode,
        base_job_end=start.completion,
        base_term_end=problem.term_completion(start.counted_completion),
        base_group_end=np.maximum.reduceat(start.completion[groups.items], groups.offsets[:-1]),
    )


def _layout_of(fit: FirstFit, by: Judge, rng: np.random.Generator) -> Layout:
    problem = fit.problem
    count = problem.job_count
    everyone = np.arange(count)
    held = by.jobs.lines
    # Of the lines that jobs change, those with setups come last.
    changing = held.items < by.empty.first_calendar
    main_line = np.full(held.row_count, NONE)
    np.maximum.at(main_line, held.owners()[changing], held.items[changing])
    chain = roots(count, problem.all_links.before, problem.all_links.after)
    moves = moves_of(problem, fit, everyone, rng)
    position, before, after, marked, spare = np.zeros((5, count), np.int64)
    return Layout(
        modes=problem.modes.offsets,
        main_line=main_line,
        lines=held,
        family=by.jobs.setups.family,
        users=moves.users,
        families=Lists.from_entries(by.jobs.setups.family, everyone, by.jobs.setups.families),
        successors=moves.successors,
        predecessors=moves.predecessors,
        chain=chain,
        chains=Lists.from_entries(chain, everyone, count),
        may_wait=ints(by.initial_start != NONE),
        rng=moves.rng,
        position=position,
        before=before,
        after=after,
        last=np.zeros(len(by.empty.stop), np.int64),
        marked=marked,
        spare=spare,
    )


@kernel
def _walk_on(
    by: Judge, layout: Layout, walk: Walk, temperature: float, trials: int, moves: bool
) -> None:
    """Above a temperature of 0 it anneals the setup time, and lets the ends drift.

    Without `moves` it only judges the current draft. Each large step is called in one place, as
    compiling takes longer for each call.
    """
    current = walk.current
    trial = walk.trial
    best = walk.best
    counts = walk.counts
    for _ in range(trials):
        counts[STUCK] += 1
        counts[IDLE] += 1
        if counts[STUCK] > 10 + len(best.order) ** 2:
            assign(best, current)
            counts[STUCK] = 0
            counts[SHAKES] = 1 + below(layout.rng, MOST_SHAKES)
        assign(current, trial)
        if moves:
            change(layout, trial.order, trial.mode, trial.waits)
        forced = counts[SHAKES] > 0 or not moves
        counts[SHAKES] = max(0, counts[SHAKES] - 1)
        judge(by, trial, np.inf if forced else current.score[CEILING])
        if temperature == 0 and _is_better(trial.score, current.score):
            counts[STUCK] = 0
        if forced or _is_bearable(trial.score, current.score, temperature, layout.rng):
            assign(trial, current)
        if _is_better(trial.score, best.score):
            assign(trial, best)
            counts[STUCK] = 0
            counts[IDLE] = 0


@inner
def _is_better(score: Floats, other: Floats) -> bool:
    entry = first_difference(score, other)
    return bool(entry < CEILING and score[entry] < other[entry])


@inner
def _is_bearable(score: Floats, current: Floats, temperature: float, rng: Ints) -> bool:
    """Whether a trial with this score is accepted."""
    entry = first_difference(score, current)
    if entry == CEILING or score[entry] < current[entry]:
        return True
    if temperature == 0 or entry < SETUP_TIME:
        return False
    return bool(score[SETUP_TIME] - current[SETUP_TIME] <= temperature * exponential(rng))
