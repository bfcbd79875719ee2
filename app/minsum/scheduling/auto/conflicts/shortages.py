"""What each resource offers some jobs within a window, and what they ask of it."""

from dataclasses import replace

import numpy as np

from minsum.scheduling.auto.conflicts.impossible import setup_matrix
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NEVER, NONE, Setups
from minsum.scheduling.result import Shortage
from minsum.scheduling.support.arrays import Flags, Ints, distinct, ints


def shortages(problem: Problem, earliest: int, latest: int) -> tuple[Shortage, ...]:
    """One for each resource in use; and one for downtime that no resource shows by itself."""
    used = np.flatnonzero(problem.is_used[:-1]).tolist()
    if latest == NEVER:
        return tuple(Shortage(resources=(resource,)) for resource in used)
    window = _Window(problem, earliest, max(earliest, latest))
    found = [_of_resource(problem, resource, window) for resource in used]
    held_by_all = [
        each.resources[0]
        for each in found
        if each.uptime is not None
        and len(problem.resources.row(each.resources[0])) == problem.job_count
    ]
    if len(held_by_all) > 1 or (not found and problem.downtime):
        fits = window.is_open
        for resource in held_by_all:
            fits = fits & (window.room(resource) >= _least_units(problem, resource).min())
        found.append(window.with_uptime(Shortage(resources=tuple(held_by_all)), fits))
    return tuple(found)


class _Window:
    """Cuts a window wherever downtime or a break begins or ends."""

    def __init__(self, problem: Problem, earliest: int, latest: int) -> None:
        self._problem = problem
        self.earliest = earliest
        times = ints([earliest, latest])
        if problem.downtime:
            times = np.concatenate((times, problem.downtime.start, problem.downtime.end))
        self._breaks = problem.breaks.until(latest) if problem.breaks else None
        if self._breaks:
            times = np.concatenate((times, self._breaks.start, self._breaks.end))
        self._edges = distinct(np.clip(times, earliest, latest))
        self.lengths = np.diff(self._edges)
        self.is_open = self._lost(NONE) == 0

    def room(self, resource: int) -> Ints:
        """The units that it has in each cut."""
        left = np.maximum(self._problem.capacities[resource] - self._lost(resource), 0)
        calendar = self._problem.resource_calendars[resource]
        if self._breaks and calendar != NONE:
            left *= (
                np.diff(self._breaks.open_steps(np.full_like(self._edges, calendar), self._edges))
                > 0
            )
        return ints(left * self.is_open)

    def with_uptime(self, shortage: Shortage, fits: Flags) -> Shortage:
        """Adds how long the cuts last in which a job fits, unless it always does."""
        if fits.all():
            return shortage
        stretches = np.zeros(len(fits) + 1, np.int64)
        np.add.at(stretches, np.cumsum(~fits), self.lengths * fits)
        return replace(shortage, uptime=int(stretches.sum()), stretch=int(stretches.max()))

    def _lost(self, resource: int) -> Ints:
        change = np.zeros(len(self._edges) + 1, np.int64)
        down = self._problem.downtime
        if down:
            own = down.resource == resource
            np.add.at(change, np.searchsorted(self._edges, down.start[own]), down.units[own])
            np.add.at(change, np.searchsorted(self._edges, down.end[own]), -down.units[own])
        return ints(np.cumsum(change)[: len(self.lengths)])


def _of_resource(problem: Problem, resource: int, window: _Window) -> Shortage:
    capacity = int(problem.capacities[resource])
    room = window.room(resource)
    sure = problem.resources.row(resource)
    units = problem.held_units[problem.resources.entries().row(resource)]
    least_units = np.sort(_least_units(problem, resource))
    abreast = int(np.searchsorted(np.cumsum(least_units), room.max(initial=0), side="right"))
    shortage = Shortage(
        resources=(resource,),
        capacity=capacity,
        supply=_dot(room, window.lengths),
        demand=_dot(units, problem.duration[sure]),
        abreast=abreast if abreast < len(least_units) else None,
        setup=_least_setups(problem, resource, window.earliest),
    )
    return window.with_uptime(shortage, room >= least_units[0])


def _users(problem: Problem, resource: int) -> tuple[Ints, Ints]:
    """The job and the units of each mode that holds the resource."""
    modes = problem.modes
    holds = modes.resource == resource
    return modes.of_jobs.owners()[modes.demands.resources.owners()[holds]], modes.units[holds]


def _least_units(problem: Problem, resource: int) -> Ints:
    """Of each job that may use the resource."""
    least = np.full(problem.job_count, NEVER)
    np.minimum.at(least, *_users(problem, resource))
    return least[least < NEVER]


def _least_setups(problem: Problem, resource: int, earliest: int) -> int:
    """Each family but the first is entered from another. The first setup may end in the window."""
    if not problem.setups or problem.family is None:
        return 0
    table = Setups(*(column[problem.setups.resource == resource] for column in problem.setups))
    possible = distinct(problem.family[_users(problem, resource)[0]])
    is_sure = np.isin(possible, problem.family[problem.resources.row(resource)])
    if not is_sure.any():
        return 0
    between = setup_matrix(table, possible, possible)
    between[possible == NONE] = 0
    np.fill_diagonal(between, NEVER)
    cheapest = np.sort(between.min(axis=0)[is_sure])
    first = int(setup_matrix(table, ints([NONE]), possible).min())
    return int(sum(cheapest[:-1].tolist())) + max(0, first - earliest)


def _dot(first: Ints, second: Ints) -> int:
    """Without overflow."""
    return int((first.astype(object) * second.astype(object)).sum())
