"""The variables of the model."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.structure.precedence import earliest_starts, latest_starts
from minsum.scheduling.support.arrays import ints


class Piece(NamedTuple):
    """A stretch in which a job runs, if its mode is chosen."""

    start: Any
    length: int
    interval: Any


@dataclass
class Mode:
    """The variables of one mode of a job."""

    chosen: Any  # a literal, or True
    pieces: list[Piece]  # a preemptive job is a chain of unit pieces


@dataclass
class Task:
    """The variables of one job."""

    start: Any
    end: Any
    modes: list[Mode]
    interval: Any = None  # in whichever mode, if it has several and is not interrupted


class Variables:
    """A new model, with a task for each job."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.model = cp_model.CpModel()
        self.horizon = problem.horizon
        self.tasks = [self._task(job) for job in range(problem.job_count)]
        self.modes = [mode for task in self.tasks for mode in task.modes]

    def _task(self, job: int) -> Task:
        problem = self.problem
        model = self.model
        lengths = problem.modes.duration[problem.modes.of_jobs.row(job)].tolist()
        earliest = int(earliest_starts(problem)[job])
        start = model.new_int_var(earliest, self.horizon - min(lengths), "")
        model.add(start <= max(-1, min(self.horizon, int(latest_starts(problem)[job]))))
        whole = problem.dates.in_one_piece[job]
        chosen = [True] if len(lengths) == 1 else [model.new_bool_var("") for _ in lengths]
        modes = [
            Mode(literal, self._pieces(start, earliest, [n] if whole else [1] * n, literal))
            for literal, n in zip(chosen, lengths, strict=True)
        ]
        ends = [mode.pieces[-1].start + mode.pieces[-1].length for mode in modes]
        if len(modes) == 1:
            return Task(start, ends[0], modes)
        model.add_exactly_one(chosen)
        end = model.new_int_var(earliest + min(lengths), self.horizon, "")
        for literal, own in zip(chosen, ends, strict=True):
            model.add(end == own).only_enforce_if(literal)
        if not whole:
            return Task(start, end, modes)
        size = model.new_int_var_from_domain(cp_model.Domain.from_values(lengths), "")
        return Task(start, end, modes, model.new_interval_var(start, size, end, ""))

    def _pieces(self, start: Any, earliest: int, lengths: list[int], chosen: Any) -> list[Piece]:
        pieces: list[Piece] = []
        for length in lengths:
            if pieces:
                start = self.model.new_int_var(earliest, self.horizon - length, "")
                self.model.add(start > pieces[-1].start).only_enforce_if(chosen)
            interval = self.model.new_optional_fixed_size_interval_var(start, length, chosen, "")
            pieces.append(Piece(start, length, interval))
        return pieces

    def schedule(self, solver: Any) -> Schedule:
        """The solution that the solver has found."""
        chosen = [[solver.boolean_value(m.chosen) for m in t.modes].index(True) for t in self.tasks]
        job, start, length = ints(
            [
                (job, solver.value(piece.start), piece.length)
                for job, task in enumerate(self.tasks)
                for piece in task.modes[chosen[job]].pieces
            ]
        ).T
        alternative = ints(chosen) if self.problem.alternatives else None
        return Schedule.from_pieces(job, start, start + length, len(self.tasks), alternative)
