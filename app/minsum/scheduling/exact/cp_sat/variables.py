"""The variables of the model. Times count in the problem's steps."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NONE
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.structure.precedence import earliest_starts, latest_starts
from minsum.scheduling.structure.scales import time_step
from minsum.scheduling.support.arrays import ints


class Piece(NamedTuple):
    start: Any
    length: int
    interval: Any


@dataclass
class Mode:
    chosen: Any  # a literal, or True
    pieces: list[Piece]  # a preemptive job is a chain of unit pieces


@dataclass
class Task:
    start: Any
    end: Any
    modes: list[Mode]
    interval: Any = None  # in whichever mode, if it has several and is not interrupted


class Variables:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.model = problem, cp_model.CpModel()
        self.step = time_step(problem)
        self.horizon = problem.horizon // self.step
        self.tasks = [self._task(job) for job in range(problem.job_count)]
        self.modes = [mode for task in self.tasks for mode in task.modes]

    def _task(self, job: int) -> Task:
        problem, model = self.problem, self.model
        lengths = (problem.modes.duration[problem.modes.of_jobs.row(job)] // self.step).tolist()
        earliest = int(earliest_starts(problem)[job]) // self.step
        start = model.new_int_var(earliest, self.horizon - min(lengths), "")
        model.add(
            start <= max(-1, min(self.horizon, int(latest_starts(problem)[job]) // self.step))
        )
        pinned = problem.pinned_start is not None and problem.pinned_start[job] != NONE
        whole = pinned or not problem.preemptive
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
        chosen = [[solver.boolean_value(m.chosen) for m in t.modes].index(True) for t in self.tasks]
        job, start, length = ints(
            [
                (job, solver.value(piece.start), piece.length)
                for job, task in enumerate(self.tasks)
                for piece in task.modes[chosen[job]].pieces
            ]
        ).T
        alternative = ints(chosen) if self.problem.alternatives else None
        start, end = start * self.step, (start + length) * self.step
        return Schedule.from_pieces(job, start, end, len(self.tasks), alternative)
