"""Decides which engines run, and for how long."""

import math
import threading
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from minsum.scheduling.auto.incumbent import Incumbent, Rank
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.search.coarse import with_coarse_spans
from minsum.scheduling.search.colouring.colouring import Colouring, FewestColours
from minsum.scheduling.search.construction import by_pairs
from minsum.scheduling.search.construction.first_fit import FirstFit
from minsum.scheduling.search.construction.priority_rules import priorities
from minsum.scheduling.search.critical import Critical
from minsum.scheduling.search.engine import Engine
from minsum.scheduling.search.eviction import Eviction
from minsum.scheduling.search.genetic import Genetic
from minsum.scheduling.search.justification import Justification
from minsum.scheduling.search.links.short_waits import ShortWaits
from minsum.scheduling.search.links.time_windows import TimeWindows
from minsum.scheduling.search.negotiation.negotiation import (
    AnchoredNegotiation,
    ChainNegotiation,
    Negotiation,
    PairNegotiation,
    SpanNegotiation,
)
from minsum.scheduling.search.reorder import GreedyReorder, Reorder
from minsum.scheduling.search.sequencing.engines.batches import Batches
from minsum.scheduling.search.sequencing.engines.common import has_short_shifts
from minsum.scheduling.search.sequencing.engines.flow_line import FlowLine
from minsum.scheduling.search.sequencing.engines.rebuilding import Rebuilding
from minsum.scheduling.search.sequencing.engines.sequencing import Sequencing
from minsum.scheduling.search.sequencing.engines.shop import Shop
from minsum.scheduling.search.sweeps.sweeps import Sweep, sweep_for
from minsum.scheduling.search.tabu import Tabu
from minsum.scheduling.structure.cliques import clique_cover
from minsum.scheduling.structure.graph import square_size
from minsum.scheduling.structure.working_steps import in_working_steps
from minsum.scheduling.support.budget import Budget

# Engines that run one after the other, each with its share of the time that is left.
Recipe = tuple[tuple[type[Engine], float], ...]

POLISH_SHARE = 0.12
# Of a recipe whose rest goes to `Sequencing`.
REBUILDING_SHARE = 0.95
LINE_SHARE = 0.55
MOST_SHOP_SHARE = 0.3
START_SHARE = 0.05
# Dispatching gets a share of its number of jobs over this.
SHOP_JOBS = 2000
TRIAL_SHARE = 0.025
# Lengths of runs, in seconds for each job. A shorter trial says little about a long run.
SHORTEST_TRIAL = 4e-4
LONGEST_TRIAL = 1e-3
# In seconds for each job squared. Past this, several runs find more than a single longer one.
LONG_ENOUGH = 1.2e-4
# Orders that pass through stations with setups or breaks need this many times longer.
WITH_ORDERS = 16
MOST_RUNS = 40
# In seconds for each job: a shorter fresh run does not beat a sweep.
AFTER_SWEEP = 5e-4
# Jobs in the clique of a typical membership.
CROWDED = 10
# Each trial of `Reorder` copies all timelines. With more memberships than this, it gets nowhere.
REORDER_MEMBERSHIPS = 500_000
# The first runs trust the race.
TRUSTING_RUNS = 4
# Later runs try other recipes and temperatures, as powers of 2.
TEMPERATURE_POWERS = (-1.0, 4.0)


class Run(NamedTuple):
    """A recipe at a temperature."""

    recipe: Recipe
    temperature_factor: float = 1.0


def is_large(problem: Problem, seconds: float) -> bool:
    """Whether there is too little time for each job to try the recipes against each other."""
    return TRIAL_SHARE * seconds < SHORTEST_TRIAL * problem.job_count


def worthwhile_sweep(problem: Problem, seconds: float) -> type[Sweep] | None:
    """A sweep gains by choosing among a clique's many jobs, and only where time is short."""
    if not is_large(problem, seconds):
        return None
    cliques = clique_cover(problem).cliques
    return sweep_for(problem) if square_size(cliques) >= CROWDED * len(cliques.items) else None


def recipes(problem: Problem) -> tuple[list[Recipe], list[Recipe]]:
    """Those that start afresh and those that refine, each with the most promising first."""
    if by_pairs.supports(problem) and _has_many_memberships(problem):
        return _recipes_by_pairs(problem)
    refiners = [
        engine
        for engine in (Eviction, Critical, Reorder, GreedyReorder, Sequencing)
        if engine.supports(problem)
    ]
    if Eviction in refiners and _has_many_memberships(problem):
        refiners.remove(Reorder)
    fresh: list[Recipe] = []
    if FlowLine.supports(problem):
        fresh.append(((FlowLine, LINE_SHARE), (Sequencing, 1.0)))
    for specialist in (ShortWaits, TimeWindows, Colouring, FewestColours, Tabu):
        if specialist.supports(problem):
            fresh.append(((specialist, 1.0),))
    fresh += _plant_recipes(problem)
    if Genetic.supports(problem):
        fresh.append(((Genetic, 1.0),))
    negotiations = ChainNegotiation, AnchoredNegotiation, SpanNegotiation, PairNegotiation
    for engine in (*negotiations, Negotiation):
        if engine.supports(problem):
            fresh.append(((engine, 1 - POLISH_SHARE), (refiners[0], 1.0)))
    return fresh, [((engine, 1.0),) for engine in refiners]


def _has_many_memberships(problem: Problem) -> bool:
    return len(clique_cover(problem).cliques.items) > REORDER_MEMBERSHIPS


def _recipes_by_pairs(problem: Problem) -> tuple[list[Recipe], list[Recipe]]:
    """Only the engines that need no timeline for each pair."""
    fresh: list[Recipe] = [
        ((engine, 1.0),) for engine in (Colouring, FewestColours) if engine.supports(problem)
    ]
    for refiner in (Eviction, Justification):
        if refiner.supports(problem):
            fresh.append(((PairNegotiation, 1 - POLISH_SHARE), (refiner, 1.0)))
            return fresh, [((refiner, 1.0),)]
    return fresh, [((PairNegotiation, 1.0),)]


def _plant_recipes(problem: Problem) -> list[Recipe]:
    if Batches.supports(problem):
        return [((Batches, START_SHARE), (Sequencing, 1.0))]
    if not Shop.supports(problem):
        return []
    if not Sequencing.supports(problem):
        return [((Shop, 1 - POLISH_SHARE), (Sequencing, 1.0))]
    # The more jobs there are, the less moves of single ones can achieve in the time.
    share = float(np.clip(problem.job_count / SHOP_JOBS, START_SHARE, MOST_SHOP_SHARE))
    appending: Recipe = ((Shop, share), (Sequencing, 1.0))
    if not Rebuilding.supports(problem):
        return [appending]
    rebuilding: Recipe = ((Shop, share / 2), (Rebuilding, REBUILDING_SHARE), (Sequencing, 1.0))
    if has_short_shifts(problem) or problem.optional:
        return [rebuilding, appending]
    return [appending, rebuilding]


class Portfolio:
    """Ranks the recipes by a short race. Threads share it."""

    def __init__(self, incumbent: Incumbent, seconds: float) -> None:
        self._shown = incumbent
        count = incumbent.problem.job_count
        self._steps = in_working_steps(incumbent.problem, incumbent.schedule.makespan)
        if self._steps:
            incumbent = Incumbent(self._steps.inner, self._steps.inward(incumbent.schedule))
        if not clique_cover(incumbent.problem).complete:
            coarse = with_coarse_spans(incumbent.problem)
            incumbent = Incumbent(coarse, FirstFit(coarse).by_priority(next(priorities(coarse))))
        fresh, self._refining = recipes(incumbent.problem)
        self._incumbent = incumbent
        self._start = incumbent.schedule
        self._trial = min(TRIAL_SHARE * seconds, LONGEST_TRIAL * count)
        self._longest = max(_long_enough(incumbent.problem), seconds / MOST_RUNS)
        self._recipes = fresh + self._refining
        self._waiting = list(self._recipes)
        self._raced_fully = not is_large(incumbent.problem, seconds)
        least = AFTER_SWEEP if worthwhile_sweep(incumbent.problem, seconds) else 0
        self._favourite = [
            Run(recipe)
            for recipe in fresh[:1]
            if all(seconds >= max(least, engine.shortest_run) * count for engine, _ in recipe)
        ]
        if not self._raced_fully:
            # Only a refining engine shows its worth this soon.
            self._waiting = self._refining[:] if len(self._refining) > 1 else []
        self._results: list[tuple[Rank, Run]] = []  # of runs from `_start`
        self._runs = 0
        self._lock = threading.Lock()

    def refine_gently(self, budget: Budget, rng: np.random.Generator) -> None:
        """An earlier schedule may hold more work than a hotter or a fresh run could do again."""
        ((engine, _),) = recipe = self._refining[0]
        budget = budget.share(1, LONG_ENOUGH * self._incumbent.problem.job_count**2)
        self._perform(Run(recipe, engine.gentle), self._incumbent.schedule, budget, rng)

    def race(self, budget: Budget, rng: np.random.Generator, trials: float = math.inf) -> None:
        """Gives recipes that have not run yet an equal short time."""
        while trials > 0 and not budget.expired:
            with self._lock:
                if not self._waiting:
                    return
                run = Run(self._waiting.pop(0))
            self._compete(run, budget.share(1, self._trial), rng)
            trials -= 1

    def search(self, budget: Budget, rng: np.random.Generator) -> None:
        """Finishes the race, and then makes runs until the budget is spent."""
        self.race(budget, rng)
        while self._recipes and not budget.expired:
            turn = budget.share(1 / max(1, round(budget.remaining / self._longest)))
            with self._lock:
                number = self._runs
                self._runs = self._runs + 1
            if number < TRUSTING_RUNS:
                self._perform(self._trusted(number), self._incumbent.schedule, turn, rng)
            elif number % 3 == 0:
                run = _any_run(self._refining, rng)
                self._perform(run, self._incumbent.schedule, turn, rng)
            elif number % 3 == 1 and (best := self._ranked()[:3]):
                self._compete(best[rng.integers(len(best))][1], turn, rng)
            else:
                self._compete(_any_run(self._recipes, rng), turn, rng)

    def _ranked(self) -> list[tuple[Rank, Run]]:
        return sorted(self._results, key=lambda result: result[0])

    def _trusted(self, number: int) -> Run:
        """The race's winner takes turns with the favourite, which may just be slow to start."""
        winner = [run for _, run in self._ranked()[:1]] or [Run(self._refining[0])]
        runs = winner + self._favourite if self._raced_fully else self._favourite + winner
        if _is_slow_to_show(self._incumbent.problem):
            runs = self._favourite or winner
        return runs[number % len(runs)]

    def _compete(self, run: Run, budget: Budget, rng: np.random.Generator) -> None:
        self._results.append((self._perform(run, self._start, budget, rng), run))

    def _perform(self, run: Run, start: Schedule, budget: Budget, rng: np.random.Generator) -> Rank:
        """Each engine goes on from the best that the run itself has made. Returns its rank."""
        least = Rank(math.inf, Fraction(0))
        for step, (engine, share) in enumerate(run.recipe):
            if budget.expired:
                break
            temperature_factor = engine.gentle if step else run.temperature_factor
            running = engine(self._incumbent.problem, rng, temperature_factor)
            for schedule in running.run(start, budget.share(share)):
                if (rank := self._incumbent.offer(schedule)) < least:
                    least = rank
                    start = schedule
                    self._show(schedule)
        return least

    def _show(self, schedule: Schedule) -> None:
        """Passes the schedule on, if the engines work on a restated problem."""
        shown = self._steps.outward(schedule) if self._steps else schedule
        if shown and self._shown is not self._incumbent:
            self._shown.offer(shown)


def _is_slow_to_show(problem: Problem) -> bool:
    """Whether orders pass through stations with setups or breaks.

    Short runs then say and find little.
    """
    return bool(problem.setups or problem.breaks) and problem.has_precedences


def _long_enough(problem: Problem) -> float:
    factor = WITH_ORDERS if _is_slow_to_show(problem) else 1
    return factor * LONG_ENOUGH * problem.job_count**2


def _any_run(among: list[Recipe], rng: np.random.Generator) -> Run:
    """Only the refining engines are cold enough by default to gain from running much hotter."""
    recipe = among[rng.integers(len(among))]
    power = rng.uniform(*TEMPERATURE_POWERS)
    return Run(recipe, 2 ** (power if len(recipe) == 1 else power / 2))
