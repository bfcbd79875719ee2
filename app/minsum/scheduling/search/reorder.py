"""Anneals the order in which first fit takes the jobs, their modes, and which are skipped.

A sweep walks along the order. The jobs before its position stay placed; each trial changes the
order from there on, and ends as soon as it has rejoined the current order or fallen far behind.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NONE
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.search.construction.costs import typical_duration
from minsum.scheduling.search.construction.first_fit import FirstFit, modes_of
from minsum.scheduling.search.construction.priority_rules import as_scheduled
from minsum.scheduling.search.construction.serial import HANDLES, place_jobs
from minsum.scheduling.search.construction.state import (
    SKIPPED,
    SOONEST,
    Placed,
    SerialProblem,
    Trace,
)
from minsum.scheduling.search.construction.timelines import Timelines, copy
from minsum.scheduling.search.engine import Engine
from minsum.scheduling.search.order_moves import Moves, moves_of, propose
from minsum.scheduling.search.thermostat import Thermostat
from minsum.scheduling.support.arrays import Floats, Ints
from minsum.scheduling.support.budget import Budget
from minsum.scheduling.support.kernel import inner, kernel
from minsum.scheduling.support.pacing import slices
from minsum.scheduling.support.random_numbers import exponential

# The share of worse trials that are accepted at first grows with the root of the time, per job: a
# run that is short for its problem could not repair what a hot start undoes.
ACCEPTED = 8.0
MOST_ACCEPTED = 0.15
COOLING = 15.0
# How far a trial's partial cost may fall behind: in mean durations, and in temperatures.
PATIENCE = 1.5
PATIENCE_BY_TEMPERATURE = 6.0


class Walk(NamedTuple):
    """The annealing's state: the costs along the current order and the trial, and the best."""

    current: Trace
    trial: Trace
    best: Ints
    best_mode: Ints
    best_cost: Floats
    counts: Ints
    at: Ints  # the sweep's position


class Reorder(Engine):
    """Anneals the order in which first fit places the jobs, and the mode of each."""

    handles = HANDLES
    keeps_modes = True

    def run(self, start: Schedule, budget: Budget) -> Iterator[Schedule]:
        problem = self.problem
        count = self.problem.job_count
        fit = FirstFit(problem)
        jobs = fit.jobs_for_search(start)
        kept = fit.blank.timelines()
        tried = fit.blank.timelines()
        placed = Placed(*(array.copy() for array in fit.placed))
        placed.wanted[:] = modes_of(problem, start)
        if not self.keeps_modes:
            placed.wanted[start.taken] = SOONEST
        order = fit.order_of(as_scheduled(problem, start))
        moves = moves_of(problem, fit, order, self.rng)
        unit = typical_duration(problem)
        rate = min(MOST_ACCEPTED, ACCEPTED * (budget.remaining + 1e-3) ** 0.5 / count)
        rates = rate, rate / COOLING
        thermostat = Thermostat(rate * unit, rates, self.temperature_factor)
        walk = Walk(
            current=Trace(np.append(np.zeros(count), np.inf), np.zeros(count + 1, np.int64)),
            trial=Trace(np.zeros(count + 1), np.zeros(count + 1, np.int64)),
            best=order.copy(),
            best_mode=placed.wanted.copy(),
            best_cost=np.full(1, np.inf),
            counts=thermostat.counts,
            at=np.zeros(1, np.int64),
        )
        shown = np.inf
        for progress, steps in slices(budget):
            temperature = thermostat.at(progress)
            patience = unit * PATIENCE + temperature * PATIENCE_BY_TEMPERATURE
            lines = fit.blank.lines, kept, tried
            _sweep(
                jobs,
                moves,
                *lines,
                placed,
                walk,
                temperature,
                patience,
                self.keeps_modes,
                64 * steps,
            )
            if walk.best_cost[0] < shown:
                shown = walk.best_cost[0]
                yield fit.in_order(walk.best, walk.best_mode)


class GreedyReorder(Reorder):
    """Lets a job take the mode that ends soonest, unless a move has chosen another."""

    keeps_modes = False
    gentle = 0.15

    @staticmethod
    def suits(problem: Problem) -> bool:
        return problem.alternatives is not None


@kernel
def _sweep(
    jobs: SerialProblem,
    moves: Moves,
    empty: Timelines,
    kept: Timelines,
    tried: Timelines,
    placed: Placed,
    walk: Walk,
    temperature: float,
    patience: float,
    keeps_modes: bool,
    work: int,
) -> None:
    """Goes on until about `work` jobs have been placed."""
    count = len(moves.order)
    current = walk.current
    trial = walk.trial
    while work > 0:
        first = walk.at[0]
        if first == 0:
            copy(empty, kept)
        # The first trial is the order as it is, to learn its cost.
        last = count - 1 if current.cost[count] == np.inf else propose(jobs, moves, placed, first)
        if last >= first:
            copy(kept, tried)
            allowed = temperature * exponential(moves.rng)
            trial.cost[first] = current.cost[first]
            trial.key[first] = current.key[first]
            slack = allowed + patience + moves.outlay[0]
            stop = place_jobs(
                jobs, tried, placed, moves.trial, first, count, trial, current, last, slack
            )
            known = stop == count or trial.key[stop] == current.key[stop]
            change = trial.cost[stop] - current.cost[stop] if known else np.inf
            walk.counts[0] += change > 1e-9 * trial.cost[stop]
            walk.counts[1] += allowed >= change > 1e-9 * trial.cost[stop]
            if change <= allowed:
                _adopt(jobs.clusters.of_job, moves, placed, walk, first, stop, keeps_modes)
            else:
                _reject(moves, placed, first, last)
            work -= stop - first
        place_jobs(jobs, kept, placed, moves.order, first, first + 1, trial, trial, count, 0.0)
        walk.at[0] = (first + 1) % count
        work -= 1


@inner
def _adopt(
    cluster: Ints,
    moves: Moves,
    placed: Placed,
    walk: Walk,
    first: int,
    stop: int,
    keeps_modes: bool,
) -> None:
    count = len(moves.order)
    current = walk.current
    trial = walk.trial
    change = trial.cost[stop] - current.cost[stop]
    for index in range(stop + 1, count + 1):
        current.cost[index] += change
    for index in range(first, stop):
        job = moves.order[index] = moves.trial[index]
        moves.position[job] = index
        moves.mode[job] = placed.mode[job]
        # A job of a cluster may not be placed yet.
        if keeps_modes and placed.wanted[job] != SKIPPED and cluster[job] == NONE:
            placed.wanted[job] = placed.mode[job]
        moves.wanted[job] = placed.wanted[job]
        current.cost[index + 1] = trial.cost[index + 1]
        current.key[index + 1] = trial.key[index + 1]
    if current.cost[count] < walk.best_cost[0] * (1 - 1e-12):
        walk.best_cost[0] = current.cost[count]
        for index in range(count):
            walk.best[index] = moves.order[index]
            walk.best_mode[index] = placed.wanted[index]


@inner
def _reject(moves: Moves, placed: Placed, first: int, last: int) -> None:
    for index in range(first, last + 1):
        job = moves.trial[index] = moves.order[index]
        placed.wanted[job] = moves.wanted[job]
