"""The variables of the model."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from minsum.scheduling.exact.cp_sat.lengths import Length, lengths_of
from minsum.scheduling.exact.scope import Scope
from minsum.scheduling.model.rules import NONE
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.structure.precedence import earliest_starts, latest_starts
from minsum.scheduling.support.arrays import ints


class Piece(NamedTuple):
    """A stretch that a job holds, if its mode is chosen."""

    start: Any
    end: Any
    work: int
    interval: Any
    may_pause: bool = False  # and so be longer than its work


@dataclass
class Mode:
    """The variables of one mode of a job."""

    chosen: Any  # a literal, or True
    pieces: list[Piece]  # a preemptive job is a chain of unit pieces, and a milestone has none


@dataclass
class Task:
    """The variables of one job."""

    taken: Any  # a literal, or True
    start: Any
    end: Any = None
    modes: list[Mode] = field(default_factory=list)
    interval: Any = None  # in whichever mode, if it has several and each is one piece


class Variables:
    """A new model, with a task for each job."""

    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.problem = scope.problem
        self.model = cp_model.CpModel()
        self.horizon = scope.horizon
        self.taken_sets = [self.model.new_bool_var("") for _ in self.problem.set_cost]
        # The literal of each setup that may be needed, and its duration.
        self.setups: list[tuple[Any, int]] = []
        self.tasks = [self._task(job) for job in range(self.problem.job_count)]
        self.modes = [mode for task in self.tasks for mode in task.modes]

    def one_of(self, lengths: list[Length], start: Any, chosen: Any) -> list[Any]:
        """A literal for each length. If `chosen` holds, so does the one that has this start."""
        literals = self._exactly_one(len(lengths), chosen)
        for literal, length in zip(literals, lengths, strict=True):
            self._keep_within(start, length.starts, literal)
        return literals

    def schedule(self, solver: Any) -> Schedule:
        """The solution that the solver has found."""
        count = len(self.tasks)
        alternative = np.zeros(count, np.int64)
        skipped = np.zeros(count, np.bool_)
        rows = []
        for job, task in enumerate(self.tasks):
            if not solver.boolean_value(task.taken):
                skipped[job] = True
                rows.append((job, 0, 0))
                continue
            alternative[job] = [solver.boolean_value(m.chosen) for m in task.modes].index(True)
            stretches: list[Piece] | list[Task] = task.modes[alternative[job]].pieces or [task]
            rows += [(job, solver.value(each.start), solver.value(each.end)) for each in stretches]
        jobs, start, end = ints(rows).T
        return Schedule.from_pieces(
            jobs,
            start,
            end,
            count,
            alternative if self.problem.alternatives else None,
            skipped if skipped.any() else None,
        )

    def _task(self, job: int) -> Task:
        problem = self.problem
        task = self._started(job)
        rows = problem.modes.of_jobs.row(job).tolist()
        for row, chosen in zip(rows, self._exactly_one(len(rows), task.taken), strict=True):
            task.modes.append(Mode(chosen, self._pieces(job, row, task.start, chosen)))
        ends = [mode.pieces[-1].end if mode.pieces else task.start for mode in task.modes]
        if len(rows) == 1:
            task.end = ends[0]
            return task
        task.end = self._time(self._earliest(job) + int(problem.duration[job]))
        for mode, end in zip(task.modes, ends, strict=True):
            self.model.add(task.end == end).only_enforce_if(mode.chosen)
        if problem.dates.in_one_piece[job] and problem.duration[job]:
            task.interval = self._interval_of_any_mode(task)
        return task

    def _started(self, job: int) -> Task:
        """A task that so far has only its start."""
        problem = self.problem
        optional_set = problem.job_set[job]
        taken: Any = True if optional_set == NONE else self.taken_sets[optional_set]
        earliest = self._earliest(job)
        start = self.model.new_int_var(earliest, self.horizon - int(problem.duration[job]), "")
        latest = max(-1, min(self.horizon, int(latest_starts(problem)[job])))
        self.model.add(start <= latest).only_enforce_if(taken)
        if taken is not True:
            self.model.add(start == earliest).only_enforce_if(~taken)
        return Task(taken, start)

    def _earliest(self, job: int) -> int:
        """Only an impossible job has its first start beyond the horizon."""
        last = self.horizon - int(self.problem.duration[job])
        return min(last, int(earliest_starts(self.problem)[job]))

    def _time(self, earliest: int) -> Any:
        return self.model.new_int_var(earliest, self.horizon, "")

    def _exactly_one(self, count: int, condition: Any) -> list[Any]:
        """Literals of which one holds if the condition does, and otherwise none."""
        if count == 1:
            return [condition]
        literals = [self.model.new_bool_var("") for _ in range(count)]
        self.model.add_exactly_one(literals if condition is True else [*literals, ~condition])
        return literals

    def _interval_of_any_mode(self, task: Task) -> Any:
        pieces = [mode.pieces[0] for mode in task.modes]
        sizes = cp_model.Domain.from_values([piece.work for piece in pieces])
        if any(piece.may_pause for piece in pieces):
            sizes = cp_model.Domain(sizes.min(), self.horizon)
        size = self.model.new_int_var_from_domain(sizes, "")
        return self.model.new_optional_interval_var(task.start, size, task.end, task.taken, "")

    def _pieces(self, job: int, mode: int, start: Any, chosen: Any) -> list[Piece]:
        problem = self.problem
        duration = int(problem.modes.duration[mode])
        if not duration:
            return []
        work = duration if problem.dates.in_one_piece[job] else 1
        starts = [start]
        for _ in range(duration // work - 1):
            starts.append(self.model.new_int_var(self._earliest(job), self.horizon - 1, ""))
            self.model.add(starts[-1] > starts[-2]).only_enforce_if(chosen)
        calendars = problem.mode_calendars.row(mode)
        if len(calendars):
            lengths = lengths_of(work, calendars, self.scope)
            if problem.pausing[job] and work > 1:
                return [self._pausing_piece(start, work, lengths, chosen)]
            unbroken = cp_model.Domain.from_values([])
            for length in lengths:
                if length.steps == work:
                    unbroken = unbroken.union_with(length.starts)
            for each in starts:
                self._keep_within(each, unbroken, chosen)
        new_interval = self.model.new_optional_fixed_size_interval_var
        return [Piece(at, at + work, work, new_interval(at, work, chosen, "")) for at in starts]

    def _pausing_piece(self, start: Any, work: int, lengths: list[Length], chosen: Any) -> Piece:
        """Beyond the scope it may have to be longer, but only for the sake of a link."""
        may_stretch = self.problem.holds_back_finishes and not self.scope.is_whole
        sizes = cp_model.Domain.from_values([length.steps for length in lengths])
        if may_stretch:
            sizes = cp_model.Domain(work, self.horizon)
        size = self.model.new_int_var_from_domain(sizes, "")
        for literal, length in zip(self.one_of(lengths, start, chosen), lengths, strict=True):
            if may_stretch and not length.is_in_scope:
                self.model.add(size >= length.steps).only_enforce_if(literal)
            else:
                self.model.add(size == length.steps).only_enforce_if(literal)
        end = self._time(0)
        interval = self.model.new_optional_interval_var(start, size, end, chosen, "")
        return Piece(start, end, work, interval, may_pause=True)

    def _keep_within(self, time: Any, domain: cp_model.Domain, condition: Any) -> None:
        self.model.add_linear_expression_in_domain(time, domain).only_enforce_if(condition)
