"""Chooses among the engines by a short race, and gives the rest of the time to the winner."""

import itertools
import math
import threading

import numpy as np

from app.scheduling.budget import Budget
from app.scheduling.incumbent import Incumbent
from app.scheduling.problem import Problem
from app.scheduling.schedule import Schedule
from app.scheduling.search.colouring import Colouring
from app.scheduling.search.critical import Critical
from app.scheduling.search.engine import Engine
from app.scheduling.search.eviction import Eviction
from app.scheduling.search.negotiation import Negotiation, PairNegotiation, SpanNegotiation
from app.scheduling.search.reorder import Reorder

# Engines that run one after the other, each with its share of the time that is left.
Recipe = tuple[tuple[type[Engine], float], ...]

RACE_SHARE = 0.03
RACE_SECONDS_PER_JOB = 1e-4
LONGEST_SMALL_RACE = 0.3
# Each run is this many times as long as the one before, so that long solves show progress early.
GROWTH = 10
POLISH_SHARE = 0.12


def recipes(problem: Problem) -> list[Recipe]:
    """The most promising first."""
    polishers = [engine for engine in (Eviction, Critical, Reorder) if engine.supports(problem)]
    found: list[Recipe] = [((Colouring, 1.0),)] if Colouring.supports(problem) else []
    for engine in (SpanNegotiation, PairNegotiation, Negotiation):
        if engine.supports(problem):
            found.append(((engine, 1 - POLISH_SHARE), (polishers[0], 1.0)))
    return found + [((engine, 1.0),) for engine in polishers]


class Portfolio:
    """Any number of threads can call `search`; they share the race and the incumbent."""

    def __init__(self, incumbent: Incumbent, seconds: float) -> None:
        self._incumbent = incumbent
        self._start = incumbent.best.schedule
        self._recipes = recipes(incumbent.problem)
        self._waiting = list(self._recipes)
        self._costs: dict[Recipe, float] = {}
        self._lock = threading.Lock()
        longest = max(LONGEST_SMALL_RACE, RACE_SECONDS_PER_JOB * incumbent.problem.job_count)
        self._race_seconds = min(RACE_SHARE * seconds, longest)

    def race(self, budget: Budget, rng: np.random.Generator, heats: float = math.inf) -> None:
        """Gives recipes that have not run yet an equal short time, from the same start."""
        while heats > 0 and not budget.expired:
            with self._lock:
                if not self._waiting:
                    return
                recipe = self._waiting.pop(0)
            cost = self._cook(recipe, self._start, budget.share(1, self._race_seconds), rng)
            self._costs[recipe], heats = cost, heats - 1

    def search(self, budget: Budget, rng: np.random.Generator) -> None:
        self.race(budget, rng)
        for power in itertools.count(1):
            if budget.expired or not self._recipes:
                return
            seconds = self._race_seconds * GROWTH**power
            turn = budget if budget.remaining < 3.5 * seconds else budget.share(1, seconds)
            recipe = min(self._recipes, key=lambda recipe: self._costs.get(recipe, math.inf))
            self._cook(recipe, self._incumbent.best.schedule, turn, rng)

    def _cook(
        self, recipe: Recipe, start: Schedule, budget: Budget, rng: np.random.Generator
    ) -> float:
        """Each engine goes on from the best that the recipe itself has made. Returns its cost."""
        least = math.inf
        for engine, share in recipe:
            if budget.expired:
                break
            for schedule in engine(self._incumbent.problem, rng).run(start, budget.share(share)):
                if (cost := self._incumbent.offer(schedule)) < least:
                    least, start = cost, schedule
        return least
