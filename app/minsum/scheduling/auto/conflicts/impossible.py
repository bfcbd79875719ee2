"""Tests whether some jobs have a schedule."""

from dataclasses import replace

import numpy as np

from minsum.scheduling.auto.incumbent import Incumbent
from minsum.scheduling.bounds.overload import overload
from minsum.scheduling.exact.branching import branch_and_bound
from minsum.scheduling.exact.cp_sat import closing
from minsum.scheduling.exact.preemptive import cases, flow, orders
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NEVER, NONE, Setups
from minsum.scheduling.model.terms import CostWeights
from minsum.scheduling.search.construction.list_schedules import list_schedules
from minsum.scheduling.support.arrays import Ints, distinct, ints
from minsum.scheduling.support.budget import Budget

BRANCHING_SECONDS = 0.03


def is_impossible(problem: Problem, budget: Budget) -> bool:
    """True is a proof. False may only mean that time ran out."""
    if budget.expired or not problem.missable_rules:
        return False
    if overload(problem, budget):
        return True
    problem = _without_costs(problem)
    trial = Incumbent(problem, next(list_schedules(problem)))
    if not trial.settled:
        _search_exactly(trial, budget.until(lambda: trial.settled))
    return trial.conflict is not None


def _without_costs(problem: Problem) -> Problem:
    """Any schedule that keeps the rules is then optimal."""
    return replace(
        problem,
        term_weight=np.zeros_like(problem.term_weight),
        term_late_cost=None,
        cost_weights=CostWeights(*np.zeros((3, 1))),
        later_terms=None,
    )


def _search_exactly(trial: Incumbent, budget: Budget) -> None:
    """The project's own methods come first, and leave CP-SAT time where it could be believed."""
    problem = trial.problem
    tries_cp_sat = closing.supports(problem) and closing.may_prove(problem)
    by_cp_sat = tries_cp_sat and closing.can_prove(problem)
    if branch_and_bound.supports(problem):
        turn = budget.share(0.3, BRANCHING_SECONDS) if by_cp_sat else budget
        branch_and_bound.branch(trial, turn)
    elif flow.supports(problem):
        flow.meet_dates(trial, budget)
    if not budget.expired and orders.supports(problem):
        orders.branch(trial, budget.share(0.5 if by_cp_sat else 1))
    elif not (budget.expired or tries_cp_sat) and cases.supports(problem):
        cases.branch(trial, budget)
    if not budget.expired and tries_cp_sat:
        closing.close_gap(trial, budget, 0)


def among_others(problem: Problem, jobs: Ints, *, only_first: bool = False) -> Problem:
    """These jobs alone, but with setups as short as another job between two could make them.

    If that is impossible, so is the whole. `only_first` shortens just each resource's first setup.
    """
    setups = problem.setups
    if not setups or problem.family is None:
        return problem.restricted(jobs)
    modes = problem.modes
    mode = modes.demands.resources.owners()
    job = modes.of_jobs.owners()[mode]
    is_other = ~np.isin(job, jobs)
    own_families = distinct(np.append(problem.family[jobs], NONE))
    among_own = np.isin(setups.before, own_families) & np.isin(setups.after, own_families)
    if only_first:
        among_own &= setups.before == NONE
    duration = setups.duration.copy()
    for resource in np.intersect1d(setups.resource, modes.resource[~is_other]):
        others = is_other & (modes.resource == resource)
        if others.any():
            rows = setups.resource == resource
            table = Setups(*(column[rows] for column in setups))
            detour = _detours(
                table, own_families, problem.family[job[others]], modes.duration[mode[others]]
            )
            rows &= among_own
            before = np.searchsorted(own_families, setups.before[rows])
            after = np.searchsorted(own_families, setups.after[rows])
            duration[rows] = np.minimum(duration[rows], detour[before, after])
    return replace(problem, setups=setups._replace(duration=duration)).restricted(jobs)


def _detours(setups: Setups, families: Ints, other_family: Ints, other_duration: Ints) -> Ints:
    """Family × family: the least gap between the two if some of the other jobs run in it."""
    others, index = np.unique(other_family, return_inverse=True)
    shortest = np.full(len(others), NEVER)
    np.minimum.at(shortest, index, other_duration)
    into_others = setup_matrix(setups, families, others)
    from_others = setup_matrix(setups, others, families)
    # Here NONE is a job without a family, and not the time before the first.
    from_others[others == NONE] = 0
    return ints(np.add.outer((into_others + shortest).min(axis=1), from_others.min(axis=0)))


def setup_matrix(setups: Setups, before: Ints, after: Ints) -> Ints:
    """The setups of one resource between these families, which are given in rising order."""
    listed = np.isin(setups.before, before) & np.isin(setups.after, after)
    matrix = np.zeros((len(before), len(after)), np.int64)
    row = np.searchsorted(before, setups.before[listed])
    column = np.searchsorted(after, setups.after[listed])
    matrix[row, column] = setups.duration[listed]
    return matrix
