"""A bound from the fact that the jobs running at one time are a stable set.

A job's completion is at least its mean busy time plus half its duration, also if it is interrupted.
Give job v any due time θ_v, and let it earn (w_v / d_v)(θ_v − t) for running at time t. Then

    Σ w·C >= Σ w·(θ + d/2) − Σ_t g(t),

where g(t) is what the best stable set earns at t. As a maximum of linear functions g is convex, so
its values at a few knots bound the sum. Guesses stand in for g while θ is tuned; a bound is only
claimed from exact searches.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import reduce
from itertools import combinations
from typing import NamedTuple

import numpy as np

from minsum.scheduling.bounds.stable_sets.heaviest import heaviest_stable_set
from minsum.scheduling.bounds.stable_sets.pool import Pool, appraise, best_at, empty_pool
from minsum.scheduling.bounds.stable_sets.theta import theta
from minsum.scheduling.method.relaxations.splitting import Splitting
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import PAPER, Feature
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.structure.cliques import clique_cover
from minsum.scheduling.structure.graph import adjacency
from minsum.scheduling.structure.scales import scaled_weights, time_step, unscaled_bound
from minsum.scheduling.support.arrays import Flags, Floats, distinct, floats, ints
from minsum.scheduling.support.budget import Budget
from minsum.scheduling.support.clock import clock
from minsum.scheduling.support.kernel import kernel
from minsum.scheduling.support.pacing import between, slices
from minsum.scheduling.support.random_numbers import below

HANDLES = PAPER - {Feature.GROUPS}
MAX_JOBS = 600
MAX_KNOTS = 60
# Where exact searches are slow, the time goes to about this many knots, each proved only to within
# one of these shares of the best set known.
PLANNED_KNOTS = 12
SLACKS = (0.3, 0.15, 0.08, 0.04, 0.02, 0.0)
MAX_ROUNDS = 3000
# One round in this many searches for new sets at a knot.
SEARCH_EVERY = 4
# The step of θ, as a share of the makespan.
STEP = (0.007, 0.0002)
# Earnings are rounded up to this many parts of the largest.
RESOLUTION = 2**30
MARGIN = 1e-10


class Dual(NamedTuple):
    """The due times θ that are being tuned, and the knots at which g is evaluated."""

    density: Floats  # weight over duration
    duration: Floats
    time: Floats  # of each knot
    share: Floats  # the time that a knot stands for
    due: Floats
    mean_due: Floats
    running: Flags  # knot × job: the best set found
    served: Floats  # scratch


def suits(problem: Problem) -> bool:
    """Whether the bound is worth its time. Elsewhere the time prices say as much, and sooner."""
    wanted = problem.has_pairs or (problem.preemptive and problem.has_spans)
    return wanted and problem.job_count <= MAX_JOBS


def bounds(problem: Problem, known: Schedule, budget: Budget) -> Iterator[float]:
    """Yields a proved bound; a weaker one where stable sets are too hard to search."""
    adjacent = adjacency(clique_cover(problem).cliques, problem.job_count)
    dual = _first_dual(problem, known)
    pool = empty_pool(adjacent)
    _ascend(dual, pool, 0.0, 0.0, 5)
    trial = budget.share(0.1)
    _most_earned(dual, adjacent, 0, SLACKS[0], trial)
    if trial.expired:
        yield _by_count(problem, int(theta(adjacent, budget.share(0.9))), budget)
        return
    rounds = 0
    tuning = budget.share(0.35)
    for progress, steps in slices(tuning):
        steps = min(steps, MAX_ROUNDS // 50)
        step = known.makespan * between(*STEP, max(progress, rounds / MAX_ROUNDS))
        _ascend(dual, pool, step, min(0.2, 8 / (rounds + 1)), steps)
        rounds += steps
        if rounds >= MAX_ROUNDS:
            break
    earned = float(dual.share @ _ceilings(dual, adjacent, budget))
    weight = dual.density * dual.duration
    promised = float(weight @ (np.minimum(dual.mean_due, dual.time[-1]) + dual.duration / 2))
    yield unscaled_bound(
        promised * (1 - MARGIN) - earned * (1 + MARGIN), scaled_weights(problem)[1]
    )


def _by_count(problem: Problem, most: int, budget: Budget) -> float:
    """The bound for `most` machines, which holds if no stable set has more jobs than that."""
    limited = replace(problem, machines=min(most, problem.machine_limit or most))
    return Splitting(limited).improve(budget.share(1, 0.3))


def _first_dual(problem: Problem, known: Schedule) -> Dual:
    """Knots lie in the middles of time steps. No due time is after the last, so g ends at 0."""
    count = problem.job_count
    step = time_step(problem)
    last = int(1.2 * known.makespan / step) + 1
    cell = distinct(ints(np.linspace(0, 1, MAX_KNOTS) ** 1.7 * last))
    gap = floats(np.diff(cell))
    share = np.pad(gap + 1, (0, 1)) / 2 + np.pad(gap - 1, (1, 0)) / 2
    knots = (cell + 0.5) * step
    due = np.minimum((known.completion + known.makespan) / 2, knots[-1])
    return Dual(
        density=scaled_weights(problem)[0] / problem.duration,
        duration=floats(problem.duration),
        time=knots,
        share=share * step,
        due=due,
        mean_due=due.copy(),
        running=np.zeros(len(cell) * count, np.bool_),
        served=np.zeros(count),
    )


def _ceilings(dual: Dual, adjacent: Flags, budget: Budget) -> Floats:
    """Proves g at ever more knots while time lasts. Convexity bounds it at those between."""
    count = len(dual.time)
    ceiling = np.append(np.full(count - 1, np.inf), 0)
    knots = [0, *sorted(range(1, count - 1), key=lambda knot: (-(knot & -knot), -knot))]
    first_rung = 0
    for done, knot in enumerate(knots):
        allowance = budget.remaining / max(3, PLANNED_KNOTS - done)
        for rung in range(first_rung, len(SLACKS)):
            began = clock.now()
            turn = budget.share(1, (4 if rung == first_rung else 1) * allowance)
            ceiling[knot] = min(
                ceiling[knot], _most_earned(dual, adjacent, knot, SLACKS[rung], turn)
            )
            # The first knot is the hardest, so the others can begin where it got to.
            if knot == 0 and not turn.expired:
                first_rung = rung
            if clock.now() - began > allowance / 3:
                break
        if budget.expired:
            break
    proved = np.flatnonzero(np.isfinite(ceiling))
    chords = (
        np.interp(dual.time, dual.time[[a, b]], ceiling[[a, b]], left=np.inf, right=np.inf)
        for a, b in combinations(proved, 2)
    )
    return floats(reduce(np.minimum, chords, ceiling))


def _most_earned(dual: Dual, adjacent: Flags, knot: int, slack: float, budget: Budget) -> float:
    """A proved ceiling on g at the knot."""
    ahead = np.minimum(dual.mean_due, dual.time[-1]) - dual.time[knot]
    earning = dual.density * np.maximum(ahead, 0)
    unit = float(earning.max()) / RESOLUTION
    if not unit:
        return 0.0
    known = dual.running.reshape(len(dual.time), -1)[knot]
    return unit * heaviest_stable_set(adjacent, ints(np.ceil(earning / unit)), known, budget, slack)


@kernel
def _ascend(dual: Dual, pool: Pool, step: float, forgetting: float, rounds: int) -> None:
    """Makes a job due later while it runs for less than its duration, and earlier while longer."""
    count = len(dual.due)
    for _ in range(rounds):
        for slot in range(pool.slots[1]):
            appraise(pool, dual.density, dual.due, slot)
        for knot in range(len(dual.time)):
            search = not step or not below(pool.rng, SEARCH_EVERY)
            best_at(pool, dual.density, dual.due, dual.time[knot], search)
            running = dual.running[knot * count :]
            for job in range(count):
                running[job] = pool.best[job]
                dual.served[job] += dual.share[knot] * pool.best[job]
        for job in range(count):
            missing = 1 - dual.served[job] / dual.duration[job]
            dual.due[job] = min(max(dual.due[job] + step * missing, 0.0), dual.time[-1])
            dual.mean_due[job] += forgetting * (dual.due[job] - dual.mean_due[job])
            dual.served[job] = 0.0
