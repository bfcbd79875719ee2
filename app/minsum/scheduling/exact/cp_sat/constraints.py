"""The rules, one method each. The limits on each start are in the variables' domains."""

from collections.abc import Iterator
from itertools import permutations
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from minsum.scheduling.exact.cp_sat.variables import Variables
from minsum.scheduling.model.rules import NONE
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
        self._arcs()
        self._latest_ends()
        self._closures()
        for lane in range(len(self._usage.capacity)):
            self._capacity(lane)
            self._queue(lane)
            self._setups(lane)

    def _arcs(self) -> None:
        tasks = self._variables.tasks
        for before, after, delay in np.column_stack(self._problem.arcs).tolist():
            self._model.add(tasks[after].start >= tasks[before].end + delay)

    def _latest_ends(self) -> None:
        ends = self._problem.dates.latest_end.tolist()
        for task, latest in zip(self._variables.tasks, ends, strict=True):
            if latest < self._variables.horizon:
                self._model.add(task.end <= latest)

    def _closures(self) -> None:
        if not (windows := list(self._downtime(len(self._usage.capacity), 1))):
            return
        for mode in self._variables.modes:
            for start, length, _ in mode.pieces:
                barred = [[first - length + 1, end - 1] for first, end, _ in windows]
                free = cp_model.Domain.from_intervals(barred).complement()
                self._model.add_linear_expression_in_domain(start, free).only_enforce_if(
                    mode.chosen
                )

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
            held.append((self._model.new_fixed_size_interval_var(start, end - start, ""), units))
        if capacity > 1:
            self._model.add_cumulative(*zip(*held, strict=True), capacity)
            return
        pieces = [
            piece for mode in self._modes(lane) for piece in self._variables.modes[mode].pieces
        ]
        plain = not (self._problem.alternatives or self._problem.downtime)
        if plain and all(piece.length == 1 for piece in pieces):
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
        work = sum(piece.length for piece in pieces)
        if self._usage.capacity[lane] == 1 and 0 < work * self._variables.horizon < MAX_COEFFICIENT:
            least = (work**2 - sum(piece.length**2 for piece in pieces)) // 2
            self._model.add(sum(piece.length * piece.start for piece in pieces) >= least)

    def _setups(self, lane: int) -> None:
        """A circuit through the resource's modes, from node 0."""
        setups = self._problem.setups
        family = self._problem.family
        model = self._model
        if not setups or family is None or self._usage.resource[lane] not in setups.resource:
            return
        rows = np.column_stack(setups)[setups.resource == self._usage.resource[lane]].tolist()
        table = {(before, after): time for _, before, after, time in rows}
        nodes = list(enumerate(self._modes(lane), 1))
        arcs = [(0, 0, model.new_bool_var(""))]
        for node, mode in nodes:
            first = model.new_bool_var("")
            job = self._job[mode]
            chosen = self._variables.modes[mode].chosen
            arcs += [(0, node, first), (node, 0, model.new_bool_var(""))]
            arcs += [] if chosen is True else [(node, node, ~chosen)]
            # Or the modes could form a circuit that leaves node 0 out.
            model.add_implication(chosen, ~arcs[0][2])
            setup = table.get((NONE, family[job]), 0)
            model.add(self._variables.tasks[job].start >= setup).only_enforce_if(first)
        for (node, mode), (following, other) in permutations(nodes, 2):
            if (a := self._job[mode]) != (b := self._job[other]):
                arcs.append((node, following, model.new_bool_var("")))
                setup = 0 if family[a] == NONE else table.get((family[a], family[b]), 0)
                before = self._variables.tasks[a]
                after = self._variables.tasks[b]
                model.add(after.start >= before.end + setup).only_enforce_if(arcs[-1][2])
        model.add_circuit(arcs)
