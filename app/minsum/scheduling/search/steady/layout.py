"""Builds the arrays of the steady search from a problem and a schedule."""

import numpy as np

from minsum.scheduling.initial import Initial
from minsum.scheduling.model.arcs import Links
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NONE
from minsum.scheduling.model.schedule import LONG_AGO, Schedule
from minsum.scheduling.search.construction.costs import typical_duration
from minsum.scheduling.search.construction.first_fit import FirstFit, modes_of
from minsum.scheduling.search.construction.state import SKIPPED, SOONEST, Placed
from minsum.scheduling.search.steady.state import (
    COUNTS,
    FIXED,
    UNTOUCHED,
    Board,
    Homes,
    Prices,
    Relations,
)
from minsum.scheduling.structure.scales import cost_step
from minsum.scheduling.support.arrays import Floats, Lists, floats, ints
from minsum.scheduling.support.random_numbers import new_state

MOST_HOLES = 4096
# Of a typical cost. Anything less would be lost in the rounding of floats.
LEAST_TIE = 1e-12


def with_later_ranks(problem: Problem, start: Schedule, move_cost: float) -> Problem:
    """A blend in which all that a later rank can gain is worth less than a move or a step."""
    if problem.rank_count == 1:
        return problem
    factors = [1.0]
    for earlier, cost in enumerate(problem.later_costs(start), 1):
        step = min(factors[-1] * float(cost_step(problem.of_rank(earlier))), move_cost)
        factors.append(step / (2 * float(cost) + 1))
    return problem.blended(factors)


def homes_of(problem: Problem, initial: Initial, tolerance: int) -> Homes:
    """Where the initial schedule has each job."""
    offsets = problem.modes.offsets
    chosen = initial.schedule.alternative
    mode = np.full(problem.job_count, SOONEST)
    if chosen is not None and problem.alternatives:
        mode = np.where(chosen < np.diff(offsets), offsets[:-1] + chosen, SKIPPED)
        mode[chosen == NONE] = SOONEST
    return Homes(ints(initial.promised), ints(initial.start), ints(mode), tolerance)


def prices_of(problem: Problem, start: Schedule, move_cost: float) -> Prices:
    """Its ties are small enough for schedules that are about as long as `start`."""
    terms = problem.objective_terms
    skip_cost = np.zeros(problem.job_count)
    if problem.optional:
        sets = problem.optional
        skip_cost[sets.items] = (problem.set_cost / sets.sizes())[sets.owners()]
    tie = min(float(cost_step(problem)), move_cost) / (4 * problem.job_count * (start.makespan + 1))
    return Prices(
        move=move_cost,
        tie=max(tie, LEAST_TIE * typical_cost(problem)),
        term_jobs=terms.jobs,
        term_weight=floats(terms.weight),
        term_due=ints(terms.due),
        late_cost=floats(terms.late_costs),
        mode_cost=floats(problem.mode_cost),
        skip_cost=skip_cost,
        setup_weight=float(problem.setup_weight),
    )


def typical_cost(problem: Problem) -> float:
    """About what it costs to give one job a worse place."""
    terms = problem.objective_terms
    cost = _median(terms.weight) * typical_duration(problem) + _median(terms.late_costs) / 3
    if problem.setups:
        cost += problem.setup_weight * _median(floats(problem.setups.duration))
    return cost + (_median(problem.mode_cost) + _median(problem.set_cost)) / 3


def _median(costs: Floats) -> float:
    return float(np.median(costs[costs > 0])) if costs.any() else 0.0


def relations_of(fit: FirstFit) -> Relations:
    """With all jobs as movable."""
    problem = fit.problem
    count = problem.job_count
    mode_job = problem.modes.of_jobs.owners()
    lines = fit.blank.jobs.lines.select(np.arange(len(mode_job)))
    links = problem.all_links
    ends = np.concatenate((links.before, links.after))
    return Relations(
        users=Lists.from_entries(lines.items, mode_job[lines.owners()], len(fit.lines.stop)),
        links=Links(*map(ints, links)),
        links_from=Lists.from_entries(links.before, np.arange(len(links.before)), count),
        relatives=Lists.from_entries(ends, np.roll(ends, len(links.before)), count),
        job_set=ints(problem.job_set),
        sets=problem.optional or Lists.of([]),
        movable=np.arange(count),
    )


def board_of(fit: FirstFit, start: Schedule, rng: np.random.Generator) -> Board:
    """It shares its jobs with `fit`. Its lines are still empty, and `touched` lists all jobs."""
    problem = fit.problem
    count = problem.job_count
    placed = fit.placed
    _fill(fit, start)
    is_fixed = (problem.dates.latest_start == placed.start) & (problem.job_set == NONE)
    is_fixed &= np.diff(problem.modes.offsets) == 1
    return Board(
        lines=fit.lines,
        firm_lines=fit.blank.timelines(),
        placed=placed,
        kept=Placed(*(array.copy() for array in placed)),
        state=np.where(is_fixed, FIXED, UNTOUCHED),
        style=np.zeros(count, np.int64),
        turn=np.zeros(count),
        counts=np.zeros(COUNTS, np.int64),
        touched=np.argsort(placed.start),  # in this order, the lines only grow at their ends
        queue=np.zeros(count, np.int64),
        hole_line=np.zeros(MOST_HOLES, np.int64),
        hole_time=np.zeros(MOST_HOLES, np.int64),
        loose=np.zeros(count, np.int64),
        loose_at=np.full(count, NONE),
        term_end=ints(problem.objective_terms.completion(placed.completion)),
        random=new_state(rng),
    )


def _fill(fit: FirstFit, start: Schedule) -> None:
    """Writes the schedule into `fit.placed`; or one like it, if a job has too many pieces."""
    problem = fit.problem
    placed = fit.placed
    room = fit.blank.jobs.pieces
    counts = np.diff(start.offsets)
    if (counts > np.diff(room)).any():
        fit.by_priority(start.completion, modes_of(problem, start), start.start)
    else:
        piece = (room - start.offsets)[start.piece_job] + np.arange(start.offsets[-1])
        placed.piece_start[piece] = start.piece_start
        placed.piece_end[piece] = start.piece_end
        placed.piece_count[:] = counts
        placed.mode[:] = problem.chosen_modes(start)
        placed.start[:] = np.where(start.taken, start.start, LONG_AGO)
        placed.completion[:] = start.counted_completion
    placed.floor[:] = 0
