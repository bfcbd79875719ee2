"""Sweeps again and again, and tunes the few settings of a sweep to the problem at hand."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import ClassVar

import numpy as np

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NONE, PAPER, Feature
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.search.construction.first_fit import FirstFit
from minsum.scheduling.search.sweeps import best_fit, gap_packing
from minsum.scheduling.structure.cliques import clique_cover, span_ranges
from minsum.scheduling.structure.precedence import topological
from minsum.scheduling.structure.scales import ceiling, mean_duration
from minsum.scheduling.support.arrays import Floats, Ints, Lists, floats, places
from minsum.scheduling.support.budget import Budget

SWEEPS = 30
TRIES = 2
# Of the logarithm of a setting, from one sweep to the next.
SPREAD = 0.3
STEPS = 20_000
MAX_SPAN_POINTS = 50_000_000
# Makes one sweep: it takes the settings, which are 1 by default, and returns the starts.
Sweeper = Callable[[Floats, Budget], Ints]


class Sweep(ABC):
    """Builds schedules in one pass through time each, led by a relaxation's completions."""

    handles: ClassVar[frozenset[Feature]]
    settings: ClassVar[int]

    def __init__(self, problem: Problem, completion: Floats) -> None:
        """`completion` says when each job is complete in a relaxation."""
        self.problem = problem
        self._sweep = self._sweeper(problem, completion)

    @staticmethod
    @abstractmethod
    def suits(problem: Problem) -> bool:
        """Whether the sweep is made for problems of this shape."""

    @staticmethod
    @abstractmethod
    def _sweeper(problem: Problem, completion: Floats) -> Sweeper: ...

    def run(
        self, rng: np.random.Generator, budget: Budget, to_beat: float = np.inf
    ) -> Iterator[Schedule]:
        """Yields ever better schedules, and gives up if the first few do not beat that cost."""
        problem = self.problem
        least = np.inf
        shown = None
        best = trial = np.ones(self.settings)
        change = rng.normal(0, SPREAD, self.settings)
        with suppress(TimeoutError):
            for done in range(SWEEPS):
                schedule = Schedule.from_starts(self._sweep(trial, budget), problem.duration)
                cost = problem.cost(schedule.completion)
                if cost < least:
                    least = cost
                    best = trial
                    shown = schedule
                    yield schedule
                else:
                    change = -change if done % 2 else rng.normal(0, SPREAD, self.settings)
                if done >= TRIES and least >= to_beat:
                    break
                trial = best * np.exp(change)
                budget.check()
        if shown and clique_cover(problem).complete and not budget.expired:
            yield FirstFit(problem).by_priority(shown.start)


class BestFit(Sweep):
    """The sweep for sums of completions, in which cliques choose jobs that leave little idle."""

    handles = (PAPER - {Feature.MACHINES}) | {Feature.LAGS, Feature.DUE_DATES}
    settings = 2

    @staticmethod
    def suits(problem: Problem) -> bool:
        summed = not problem.is_makespan
        return summed and clique_cover(problem).complete

    @staticmethod
    def _sweeper(problem: Problem, completion: Floats) -> Sweeper:
        count = problem.job_count
        arcs = problem.successors
        order = topological(arcs, np.argsort(completion, kind="stable"))
        place = places(order)
        cover = clique_cover(problem)
        alone = np.flatnonzero(cover.job_cliques.sizes() == 0)
        users = cover.cliques.joined(Lists(np.arange(len(alone) + 1), alone))
        users = Lists.from_entries(users.owners(), place[users.items], users.row_count)
        successors, delay = Lists.with_values(
            place[arcs.owners()], place[arcs.items], problem.arcs.delay, count
        )
        rising = np.maximum.accumulate(completion[order])
        jobs = best_fit.OrderedJobs(
            problem.duration[order], rising, users.transposed(count), users, successors, delay
        )
        clique_count = users.row_count
        urgency = 1.2 * len(users.items) / float((users.sizes() ** 2.0).sum())

        def sweep(settings: Floats, budget: Budget) -> Ints:
            skyline = best_fit.Skyline(
                start=np.full(count, NONE),
                ready=problem.release[order],
                missing=np.bincount(successors.items, minlength=count),
                free=np.zeros(clique_count, np.int64),
                first=users.offsets[:-1].copy(),
                turn=np.zeros(clique_count, np.int64),
                queued=np.ones(clique_count, np.bool_),
                heap=np.append(clique_count, np.arange(clique_count)),
            )
            patience = int(settings[1] * mean_duration(problem) / 4)
            while not best_fit.advance(jobs, skyline, urgency * settings[0], patience, STEPS):
                budget.check()
            return skyline.start[place]

        return sweep


class GapPacking(Sweep):
    """The sweep for jobs that conflict only by their spans."""

    handles = frozenset({Feature.PREEMPTION})
    settings = 4

    @staticmethod
    def suits(problem: Problem) -> bool:
        if not problem.has_spans or problem.has_pairs or len(clique_cover(problem).resources):
            return False
        first, stop = span_ranges(problem)
        return bool((stop - first).sum() <= MAX_SPAN_POINTS)

    @staticmethod
    def _sweeper(problem: Problem, completion: Floats) -> Sweeper:
        first, stop = span_ranges(problem)
        order = np.flatnonzero(first < stop)
        order = order[np.argsort(first[order])]
        points = int(stop.max())
        left = first[order]
        right = stop[order]
        duration = problem.duration[order]
        offsets = np.searchsorted(left, np.arange(points + 1))
        width = floats((problem.span_end - problem.span_start)[order])
        typical = float(np.minimum(completion, ceiling(completion)).mean())

        def sweep(settings: Floats, budget: Budget) -> Ints:
            pace, lead, by_width, by_duration = settings.tolist()
            worth = width ** (1.1 * by_width**0.5)
            due = completion[order] + 2 * by_duration * duration
            jobs = gap_packing.SpanJobs(offsets, left, right, duration, worth, due)
            line = gap_packing.Line(
                end=np.full(len(order), NONE),
                running=np.zeros(len(order) + 1, np.int64),
                free=np.zeros(points, np.int64),
                seen=np.full(points, NONE),
                value=np.zeros(points + 1),
                choice=np.zeros(points, np.int64),
            )
            while not gap_packing.advance(
                jobs, line, 0.9 * pace**0.5, 0.65 * lead * typical, 50 * STEPS
            ):
                budget.check()
            start = np.zeros(problem.job_count, np.int64)
            start[order] = line.end - duration
            return start

        return sweep


def sweep_for(problem: Problem) -> type[Sweep] | None:
    """The sweep that handles and suits the problem, if there is one."""
    sweeps: tuple[type[Sweep], ...] = GapPacking, BestFit
    return next((s for s in sweeps if problem.rules <= s.handles and s.suits(problem)), None)
