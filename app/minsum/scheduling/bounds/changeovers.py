"""Bounds on the makespan that count setups, on one resource or on a pool of alternatives.

A resource's time holds a head, its jobs with the setups between them, and a tail. The first job of
each family follows one of another family, or opens a resource. No job is followed twice, so the
cheapest choice of what follows what is a transportation problem.
"""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

from minsum.scheduling.bounds.least_setups import MAX_WAIT, least_setups
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NONE, PAPER, PLANT, Feature
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.structure.components import roots
from minsum.scheduling.structure.precedence import earliest_starts, tails
from minsum.scheduling.support.arrays import Flags, Ints, ints
from minsum.scheduling.support.budget import Budget

HANDLES = (PAPER | PLANT) - {Feature.PREEMPTION}
MAX_FAMILIES = 400


def suits(problem: Problem) -> bool:
    """Whether the objective is the makespan, and there are setups."""
    return problem.is_makespan and problem.setups is not None


def bounds(problem: Problem, known: Schedule, budget: Budget) -> Iterator[Fraction]:
    """Yields proved bounds."""
    tail = tails(problem)
    for pool in _pools(problem):
        if budget.expired:
            return
        work, waiting = _busy_time(problem, pool, earliest_starts(problem), tail)
        yield problem.cost_until(-(-(work + waiting) // len(pool)))


def least_setup_time(problem: Problem, budget: Budget) -> int:
    """A bound on the setups on all resources together. It holds under every rule."""
    none = np.zeros_like(problem.duration)
    pools: list[tuple[Ints, int]] = []
    alone = np.zeros(problem.resources.row_count, object)
    for pool in _pools(problem):
        if budget.expired:
            break
        _, waiting = _busy_time(problem, pool, none, none)
        if len(pool) == 1:
            alone[pool] = waiting
        else:
            pools.append((pool, waiting))
    return int(alone.sum() + sum(max(0, waiting - alone[pool].sum()) for pool, waiting in pools))


def _pools(problem: Problem) -> Iterator[Ints]:
    """Yields each set of resources with setups that jobs choose among, and then each alone."""
    assert problem.setups
    modes = problem.modes
    with_setups = np.unique(problem.setups.resource)
    kept = np.isin(modes.resource, with_setups)
    resource = modes.resource[kept]
    job = modes.of_jobs.owners()[modes.demands.resources.owners()[kept]]
    same = job[1:] == job[:-1]
    pool = roots(problem.resources.row_count, resource[1:][same], resource[:-1][same])
    for root in np.flatnonzero(np.bincount(pool) > 1):
        yield np.flatnonzero(pool == root)
    work = np.bincount(
        problem.resources.owners(), problem.duration[problem.resources.items], len(pool)
    )
    for alone in with_setups[np.argsort(-work[with_setups])]:
        if work[alone]:
            yield ints([alone])


def _busy_time(problem: Problem, pool: Ints, head: Ints, tail: Ints) -> tuple[int, int]:
    """The least work of the pool, and the least of its heads, setups and tails; 0 if not known."""
    assert problem.family is not None
    modes = problem.modes
    in_pool = np.isin(modes.resource, pool)
    held = np.bincount(modes.demands.resources.owners()[in_pool], minlength=len(modes.duration))
    users = np.flatnonzero(np.maximum.reduceat(held, modes.offsets[:-1]))
    is_sure = np.minimum.reduceat(held, modes.offsets[:-1])[users] > 0
    is_sure &= problem.job_set[users] == NONE
    families, family = np.unique(problem.family[users], return_inverse=True)
    if held.max() > 1 or len(families) > MAX_FAMILIES:
        return 0, 0
    # The last row stands for a resource's opening, and the last column for its closing.
    wait = least_setups(problem, pool, families)
    wait[-1, :-1] = np.maximum(wait[-1, :-1], _least(family, head[users]))
    wait[:-1, -1] = _least(family, tail[users])
    supply = np.append(np.bincount(family), len(pool))
    demand = np.append(np.bincount(family, is_sure) > 0, len(pool))
    # Then the resource is in use, and its first job is the first of a family that has a demand.
    must_open = len(pool) == 1 and bool(is_sure.all())
    allowed = ~np.eye(len(wait), dtype=bool)
    allowed[-1, -1] = not must_open
    waiting = _cheapest_transport(wait, allowed, supply, demand, uses_last=must_open)
    return sum(problem.duration[users[is_sure]].tolist()), waiting


def _least(family: Ints, values: Ints) -> Ints:
    least = np.full(family.max() + 1, MAX_WAIT)
    np.minimum.at(least, family, values)
    return least


def _cheapest_transport(
    cost: Ints, allowed: Flags, supply: Ints, demand: Ints, *, uses_last: bool
) -> int:
    """The least cost of meeting each column's demand from the rows' supplies.

    Supply may be left over, but with `uses_last` none of the last row's.
    """
    size = len(cost)
    row, column = np.nonzero(allowed)
    flow = SimpleMinCostFlow()
    flow.add_arcs_with_capacity_and_unit_cost(row, size + column, supply[row], cost[row, column])
    spare = 2 * size
    for source in range(size - 1 if uses_last else size):
        flow.add_arc_with_capacity_and_unit_cost(source, spare, int(supply[source]), 0)
    balance = np.concatenate((supply, -demand, [demand.sum() - supply.sum()]))
    flow.set_nodes_supplies(np.arange(spare + 1), balance)
    return int(flow.optimal_cost()) if flow.solve() == flow.OPTIMAL else 0
