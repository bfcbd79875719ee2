"""Machines: only so many jobs run at once."""

from collections.abc import Iterator

import numpy as np

from minsum.scheduling.model.declaration import (
    Changes,
    Declaration,
)
from minsum.scheduling.model.problem_arrays import ProblemArrays
from minsum.scheduling.model.rules import Feature
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.model.violation import Rule, Violation


class MachineRule(Declaration):
    """It is in force only where there are more jobs than machines."""

    feature = Feature.MACHINES

    def in_force(self, problem: ProblemArrays) -> bool:
        return problem.machine_limit > 0

    def violations(self, problem: ProblemArrays, schedule: Schedule) -> Iterator[Violation]:
        if not problem.machine_limit:
            return
        order = np.argsort(schedule.piece_start, kind="stable")
        order = order[schedule.piece_start[order] != schedule.piece_end[order]]
        start = schedule.piece_start[order]
        ended = np.searchsorted(np.sort(schedule.piece_end[order]), start, side="right")
        for at in np.flatnonzero(np.arange(len(start)) - ended >= problem.machine_limit):
            yield Violation(Rule.MACHINES, (int(schedule.piece_job[order[at]]),), int(start[at]))

    def relaxed(self, problem: ProblemArrays) -> Changes:
        return {"machines": None}
