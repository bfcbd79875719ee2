"""The rules, one method each. The limits on each start are in the variables' domains."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from minsum.scheduling.exact.cp_sat.setups import Circuit
from minsum.scheduling.exact.cp_sat.variables import Variables
from minsum.scheduling.structure.lane_usage import availability, usage_of
from minsum.scheduling.support.arrays import Lists, ints

MAX_COEFFICIENT = 2**50


class Constraints:
    """Adds the rules to the model that the variables belong to."""

    def __init__(self, variables: Variables) -> None:
        self._problem = variables.problem
        self._model = variables.model
        self._variables = variables
        self._usage = usage = usage_of(variables.problem)
        self._profiles = availability(variables.problem, usage)
        entries = np.arange(len(usage.units))
        self._entries = Lists.from_entries(usage.lanes.items, entries, len(usage.capacity))
        self._mode = usage.lanes.owners()
        self._job = usage.mode_job

    def add_all(self) -> None:
        """Adds every rule of the problem."""
        self._links()
        self._latest_ends()
        self._closures()
        for lane in range(len(self._usage.capacity)):
            self._capacity(lane)
            self._queue(lane)
            self._setups(lane)

    def _links(self) -> None:
        tasks = self._variables.tasks
        sides = [(task.start, task.end) for task in tasks]
        # No longer negative delay can bind.
        least = -2 * self._variables.horizon
        for before, first, after, second, delay, _ in np.column_stack(
            self._problem.all_links
        ).tolist():
            link = self._model.add(sides[after][second] >= sides[before][first] + max(delay, least))
            link.only_enforce_if([tasks[before].taken, tasks[after].taken])

    def _latest_ends(self) -> None:
        ends = self._problem.dates.latest_end.tolist()
        for task, latest in zip(self._variables.tasks, ends, strict=True):
            latest = max(-1, min(latest, self._variables.horizon))
            self._model.add(task.end <= latest).only_enforce_if(task.taken)

    def _closures(self) -> None:
        windows = list(self._downtime(len(self._usage.capacity), 1))
        if not windows:
            return
        closed = [self._window(start, end) for start, end, _ in windows]
        for mode in self._variables.modes:
            for piece in mode.pieces:
                barred = [[first - piece.work + 1, end - 1] for first, end, _ in windows]
                free = cp_model.Domain.from_intervals(barred).complement()
                is_free = self._model.add_linear_expression_in_domain(piece.start, free)
                is_free.only_enforce_if(mode.chosen)
                if piece.may_pause:
                    self._model.add_no_overlap([piece.interval, *closed])

    def _window(self, start: int, end: int) -> Any:
        return self._model.new_fixed_size_interval_var(start, end - start, "")

    def _downtime(self, row: int, capacity: int) -> Iterator[tuple[int, int, int]]:
        """Each stretch in which units are missing, and how many."""
        _, time, room = self._profiles.select(ints([row]))
        times = time.tolist()
        for start, end, units in zip(times, times[1:], room.tolist(), strict=False):
            if units < capacity:
                yield start, end, capacity - units

    def _capacity(self, lane: int) -> None:
        capacity = int(self._usage.capacity[lane])
        held = list(self._held(lane))
        for start, end, units in self._downtime(lane, capacity):
            held.append((self._window(start, end), units))
        if capacity > 1:
            intervals = [interval for interval, _ in held]
            self._model.add_cumulative(intervals, [units for _, units in held], capacity)
            return
        pieces = [
            piece for mode in self._modes(lane) for piece in self._variables.modes[mode].pieces
        ]
        plain = not (self._problem.alternatives or self._problem.downtime or self._problem.optional)
        if plain and all(piece.work == 1 for piece in pieces):
            self._model.add_all_different(piece.start for piece in pieces)
        else:
            self._model.add_no_overlap(interval for interval, _ in held)

    def _modes(self, lane: int) -> list[int]:
        return list(self._mode[self._entries.row(lane)].tolist())

    def _held(self, lane: int) -> Iterator[tuple[Any, int]]:
        """Intervals and their units. One that is sure to be there prunes more than its modes do."""
        entries = self._entries.row(lane)
        modes = self._mode[entries]
        units = self._usage.units[entries]
        for job in np.unique(self._job[modes]):
            own = self._job[modes] == job
            task = self._variables.tasks[job]
            if (
                task.interval is not None
                and own.sum() == len(task.modes)
                and not np.ptp(units[own])
            ):
                yield task.interval, int(units[own][0])
                continue
            for mode, count in zip(modes[own], units[own].tolist(), strict=True):
                yield from ((piece.interval, count) for piece in self._variables.modes[mode].pieces)

    def _queue(self, lane: int) -> None:
        """The paper's inequality (4), for a whole clique."""
        modes = [self._variables.modes[mode] for mode in self._modes(lane)]
        pieces = [piece for mode in modes if mode.chosen is True for piece in mode.pieces]
        work = sum(piece.work for piece in pieces)
        if self._usage.capacity[lane] == 1 and 0 < work * self._variables.horizon < MAX_COEFFICIENT:
            least = (work**2 - sum(piece.work**2 for piece in pieces)) // 2
            self._model.add(sum(piece.work * piece.start for piece in pieces) >= least)

    def _setups(self, lane: int) -> None:
        setups = self._problem.setups
        resource = int(self._usage.resource[lane])
        if setups and resource in setups.resource:
            Circuit(self._variables, resource).add(self._modes(lane))
