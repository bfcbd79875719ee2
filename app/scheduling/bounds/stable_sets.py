"""A bound from the fact that the jobs running at one time are a stable set.

A job's completion is at least its mean busy time plus half its duration, also if it is interrupted.
Give job v any due time θ_v, and let it earn (w_v / d_v)(θ_v − t) for running at time t. Then

    Σ w·C >= Σ w·(θ + d/2) − Σ_t g(t),

where g(t) is what the best stable set earns at t. As a maximum of linear functions g is convex, so
its values at a few knots bound the sum. Tabu search estimates g while θ is tuned; a bound is only
claimed from exact searches.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from app.scheduling.arrays import Flags, Floats, Ints, Singles, distinct, floats, ints
from app.scheduling.bounds.heaviest_stable_set import heaviest_stable_set
from app.scheduling.bounds.rounding import time_step
from app.scheduling.budget import Budget
from app.scheduling.chance import below, cheapest, new_state
from app.scheduling.kernel import inner, kernel
from app.scheduling.pacing import between, slices
from app.scheduling.problem import Objective, Problem
from app.scheduling.schedule import Schedule
from app.scheduling.structure.cliques import clique_cover

MAX_JOBS = 600
MAX_KNOTS = 40
MAX_ROUNDS = 3000
TABU_STEPS = 12
# The step of θ, as a share of the makespan.
STEP = (0.02, 0.001)
# Earnings are rounded up to this many parts of the largest.
RESOLUTION = 2**30
MARGIN = 1e-10


class Timetable(NamedTuple):
    adjacent: Singles  # job × job
    density: Floats  # weight over duration
    duration: Floats
    time: Floats  # of each knot
    share: Floats  # the time that a knot stands for
    due: Floats
    mean_due: Floats
    running: Flags  # knot × job: the best set found
    served: Floats  # scratch, like the next five
    earning: Singles
    blocked: Singles
    loss: Singles
    trial: Flags
    tabu: Ints
    chance: Ints
    steps: int


def supports(problem: Problem) -> bool:
    plain = problem.objective is Objective.JOB_COMPLETION
    return plain and problem.has_pairs and problem.job_count <= MAX_JOBS


def bounds(problem: Problem, known: Schedule, budget: Budget) -> Iterator[float]:
    """Yields a proved bound, unless stable sets are too hard to search in this graph."""
    count, cliques = problem.job_count, clique_cover(problem).cliques
    adjacent = np.zeros((count, count), np.bool_)
    mates = cliques.select(cliques.owners())
    adjacent[cliques.items[mates.owners()], mates.items] = True
    np.fill_diagonal(adjacent, False)
    table = _timetable(problem, known, adjacent)
    _ascend(table, 0.0, 0.0, 5)
    before, trial = budget.remaining, budget.share(0.15)
    _most_earned(table, adjacent, 0, trial)
    if trial.expired:
        return
    # The proof searches once at each knot, and the later knots are easier.
    proving = (before - budget.remaining) * len(table.time) / 2
    rounds, tuning = 0, budget.share(min(0.8, max(0.35, 1 - proving / before)))
    for progress, steps in slices(tuning):
        steps = min(steps, MAX_ROUNDS // 50)
        step = known.makespan * between(*STEP, max(progress, rounds / MAX_ROUNDS))
        _ascend(table, step, min(0.2, 8 / (rounds + 1)), steps)
        if (rounds := rounds + steps) >= MAX_ROUNDS:
            break
    earned = sum(
        table.share[knot] * _most_earned(table, adjacent, knot, budget.share(1 / (knot + 1) ** 0.5))
        for knot in reversed(range(len(table.time)))
    )
    weight = table.density * table.duration
    promised = float(weight @ (np.minimum(table.mean_due, table.time[-1]) + table.duration / 2))
    yield (promised * (1 - MARGIN) - earned * (1 + MARGIN)) * float(problem.term_weight.mean())


def _timetable(problem: Problem, known: Schedule, adjacent: Flags) -> Timetable:
    """Knots lie in the middles of time steps. No due time is after the last, so g ends at 0."""
    count, step = problem.job_count, time_step(problem)
    last = int(1.2 * known.makespan / step) + 1
    cell = distinct(ints(np.linspace(0, 1, MAX_KNOTS) ** 1.7 * last))
    gap = floats(np.diff(cell))
    share = np.pad(gap + 1, (0, 1)) / 2 + np.pad(gap - 1, (1, 0)) / 2
    time = (cell + 0.5) * step
    due = np.minimum((known.completion + known.makespan) / 2, time[-1])
    return Timetable(
        adjacent=adjacent.astype(np.float32).ravel(),
        density=problem.term_weight / problem.term_weight.mean() / problem.duration,
        duration=floats(problem.duration),
        time=time,
        share=share * step,
        due=due,
        mean_due=due.copy(),
        running=np.zeros(len(cell) * count, np.bool_),
        served=np.zeros(count),
        earning=np.zeros(count, np.float32),
        blocked=np.zeros(count, np.float32),
        loss=np.zeros(count, np.float32),
        trial=np.zeros(count, np.bool_),
        tabu=np.zeros(count, np.int64),
        chance=new_state(np.random.default_rng(0)),
        steps=TABU_STEPS,
    )


def _most_earned(table: Timetable, adjacent: Flags, knot: int, budget: Budget) -> float:
    """A proved ceiling on g at the knot."""
    ahead = np.minimum(table.mean_due, table.time[-1]) - table.time[knot]
    earning = table.density * np.maximum(ahead, 0)
    if not (unit := float(earning.max()) / RESOLUTION):
        return 0.0
    known = table.running.reshape(len(table.time), -1)[knot]
    return unit * heaviest_stable_set(adjacent, ints(np.ceil(earning / unit)), known, budget)


@kernel
def _ascend(table: Timetable, step: float, forgetting: float, rounds: int) -> None:
    """Makes a job due later while it runs for less than its duration, and earlier while longer."""
    count = len(table.due)
    for _ in range(rounds):
        for knot in range(len(table.time)):
            running = table.running[knot * count :]
            for job in range(count):
                table.earning[job] = table.density[job] * (table.due[job] - table.time[knot])
            _improve_set(table, running)
            for job in range(count):
                table.served[job] += table.share[knot] * running[job]
        for job in range(count):
            missing = max(-6.0, 1 - table.served[job] / table.duration[job])
            table.due[job] = min(max(table.due[job] + step * missing, 0.0), table.time[-1])
            table.mean_due[job] += forgetting * (table.due[job] - table.mean_due[job])
            table.served[job] = 0.0


@inner
def _improve_set(table: Timetable, best: Flags) -> None:
    """Tabu search from `best`: a job joins the set and pushes its rivals out."""
    count, earning, loss, value = len(table.due), table.earning, table.loss, 0.0
    for job in range(count):
        table.blocked[job], table.trial[job] = 0, False
        table.tabu[job] = 0 if earning[job] > 0 else table.steps
    for job in range(count):
        best[job] &= earning[job] > 0
        if best[job]:
            value += _toggle(table, job)
    record = value
    for step in range(table.steps):
        for job in range(count):
            barred = table.trial[job] | (table.tabu[job] > step)
            loss[job] = np.float32(np.inf) if barred else table.blocked[job] - earning[job]
        joining = below(table.chance, count)
        if step != 1 or loss[joining] == np.inf:
            joining = cheapest(loss, count)
        if loss[joining] == np.inf:
            return
        rivals = table.adjacent[joining * count :]
        for job in range(count):
            if table.trial[job] and rivals[job]:
                value += _toggle(table, job)
                table.tabu[job] = step + 3 + below(table.chance, 4)
        value += _toggle(table, joining)
        if value > record:
            record = value
            for job in range(count):
                best[job] = table.trial[job]


@inner
def _toggle(table: Timetable, job: int) -> float:
    """Puts the job in the trial set or takes it out, and returns the change in earnings."""
    change = -table.earning[job] if table.trial[job] else table.earning[job]
    table.trial[job] = not table.trial[job]
    rivals, blocked = table.adjacent[job * len(table.due) :], table.blocked
    for other in range(len(blocked)):
        blocked[other] += change * rivals[other]
    return float(change)
