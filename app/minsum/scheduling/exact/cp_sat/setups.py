"""Setups: a circuit through the modes on a resource, from node 0."""

from itertools import permutations
from typing import Any

import numpy as np

from minsum.scheduling.exact.cp_sat.lengths import end_from_zero, lengths_of
from minsum.scheduling.exact.cp_sat.variables import Variables
from minsum.scheduling.model.rules import NONE
from minsum.scheduling.support.arrays import ints


class Circuit:
    """The order of the jobs on one resource that has setups."""

    def __init__(self, variables: Variables, resource: int) -> None:
        problem = variables.problem
        assert problem.setups
        assert problem.family is not None
        self._variables = variables
        self._model = variables.model
        rows = np.column_stack(problem.setups)[problem.setups.resource == resource].tolist()
        self._table = {(before, after): time for _, before, after, time in rows}
        self._job = problem.modes.of_jobs.owners()
        self._family = problem.family[self._job].tolist()  # of each mode
        self._calendar = int(problem.resource_calendars[resource])
        self._waits: dict[tuple[int, int], Any] = {}

    def add(self, modes: list[int]) -> None:
        """These are the modes that hold the resource."""
        unused = self._model.new_bool_var("")
        nodes = list(enumerate(modes, 1))
        arcs = [(0, 0, unused)]
        for node, mode in nodes:
            chosen = self._variables.modes[mode].chosen
            arcs += [(0, node, self._is_first(mode)), (node, 0, self._model.new_bool_var(""))]
            if chosen is not True:
                arcs.append((node, node, ~chosen))
            # Or the modes could form a circuit that leaves node 0 out.
            self._model.add_implication(chosen, ~unused)
        for (node, mode), (following, other) in permutations(nodes, 2):
            if self._job[mode] != self._job[other]:
                arcs.append((node, following, self._follows(mode, other)))
        self._model.add_circuit(arcs)

    def _is_first(self, mode: int) -> Any:
        setup = self._table.get((NONE, self._family[mode]), 0)
        ready = setup
        if self._calendar != NONE:
            ready = end_from_zero(setup, ints([self._calendar]), self._variables.scope)
        return self._starts_after(mode, setup, ready)

    def _follows(self, mode: int, other: int) -> Any:
        family = self._family[mode]
        setup = 0 if family == NONE else self._table.get((family, self._family[other]), 0)
        end = self._variables.tasks[self._job[mode]].end
        return self._starts_after(other, setup, end + self._wait(mode, setup))

    def _starts_after(self, mode: int, setup: int, ready: Any) -> Any:
        """A new literal, which makes the mode wait for this setup until that time."""
        literal = self._model.new_bool_var("")
        start = self._variables.tasks[self._job[mode]].start
        self._model.add(start >= ready).only_enforce_if(literal)
        if setup:
            self._variables.setups.append((literal, setup))
        return literal

    def _wait(self, mode: int, setup: int) -> Any:
        """How long a setup after this mode lasts, with its pauses."""
        if self._calendar == NONE or not setup:
            return setup
        if (mode, setup) not in self._waits:
            variables = self._variables
            # The job's last step is in no break, so it can count as the first of the setup.
            last_step = variables.tasks[self._job[mode]].end - 1
            lengths = lengths_of(setup + 1, ints([self._calendar]), variables.scope)
            literals = variables.one_of(lengths, last_step, variables.modes[mode].chosen)
            wait = self._model.new_int_var(setup, max(each.steps for each in lengths) - 1, "")
            for literal, length in zip(literals, lengths, strict=True):
                self._model.add(wait == length.steps - 1).only_enforce_if(literal)
            self._waits[mode, setup] = wait
        return self._waits[mode, setup]
