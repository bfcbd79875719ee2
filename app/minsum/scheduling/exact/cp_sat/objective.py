"""The objective, in whole units of cost."""

from typing import Any

import numpy as np

from minsum.scheduling.exact.cp_sat.variables import Task, Variables
from minsum.scheduling.structure.lane_usage import usage_of
from minsum.scheduling.structure.precedence import earliest_starts
from minsum.scheduling.structure.whole_costs import whole_costs
from minsum.scheduling.support.arrays import Lists

# The terms that the sums of work may have in all.
MAX_WORK_ENTRIES = 100_000


class Objective:
    """Adds the variables that the cost needs. The constraints must be there already."""

    def __init__(self, variables: Variables) -> None:
        self._variables = variables
        self._problem = variables.problem
        self._model = variables.model
        # For each job that may choose to meet a date: the date, and a literal that says it does.
        self._promises: dict[int, tuple[int, Any]] = {}

    def cost(self) -> Any:
        """An expression that is at least the cost of the schedule, and can be just that."""
        variables = self._variables
        costs = whole_costs(self._problem)
        parts = [
            cost * (1 - taken) for cost, taken in zip(costs.skip, variables.taken_sets, strict=True)
        ]
        parts += [
            cost * mode.chosen
            for cost, mode in zip(costs.mode, variables.modes, strict=True)
            if cost
        ]
        parts += [costs.setup * time * needed for needed, time in variables.setups if costs.setup]
        for term, due in enumerate(self._problem.objective_terms.due.tolist()):
            jobs = self._problem.terms.row(term).tolist()
            if costs.weight[term] and due < variables.horizon:
                parts.append(costs.weight[term] * self._lateness(jobs, due))
            if costs.late[term] and due < variables.horizon:
                parts.append(costs.late[term] * self._is_late(jobs, due))
        self._limit_promised_work()
        return sum(parts)

    def _lateness(self, jobs: list[int], due: int) -> Any:
        tasks = [self._variables.tasks[job] for job in jobs]
        horizon = self._variables.horizon
        if any(task.taken is not True for task in tasks):
            lateness = self._model.new_int_var(0, 2 * horizon - min(due, 0), "")
            for job, task in zip(jobs, tasks, strict=True):
                self._model.add(lateness >= task.end - due).only_enforce_if(task.taken)
                self._model.add(lateness >= self._least_lateness(job, task, due))
            return lateness
        if len(tasks) == 1 and due <= 0:
            return tasks[0].end - due
        end = self._model.new_int_var(0, 2 * horizon, "")
        self._model.add_max_equality(end, [*(task.end for task in tasks), due])
        return end - due

    def _least_lateness(self, job: int, task: Task, due: int) -> Any:
        """What the linear relaxation can see of a job that may be skipped."""
        first_end = int(earliest_starts(self._problem)[job] + self._problem.duration[job])
        return max(0, min(first_end, self._variables.horizon) - due) * task.taken

    def _is_late(self, jobs: list[int], due: int) -> Any:
        is_late = self._model.new_bool_var("")
        for job in jobs:
            task = self._variables.tasks[job]
            self._model.add(task.end <= max(due, -1)).only_enforce_if([~is_late, task.taken])
            if task.taken is True:
                self._promises[job] = (due, ~is_late)
        return is_late

    def _limit_promised_work(self) -> None:
        """The jobs that meet a date fit before it on each lane, which search is slow to see."""
        problem = self._problem
        for job in np.flatnonzero(problem.dates.latest_end < self._variables.horizon).tolist():
            promise = (int(problem.dates.latest_end[job]), self._variables.tasks[job].taken)
            self._promises.setdefault(job, promise)
        if all(literal is True for _, literal in self._promises.values()):
            return
        usage = usage_of(problem)
        is_only_mode = (np.diff(usage.modes) == 1)[usage.mode_job]
        mode = usage.lanes.owners()
        is_promised = is_only_mode & np.isin(usage.mode_job, list(self._promises))
        entries = np.flatnonzero(is_promised[mode])
        by_lane = Lists.from_entries(usage.lanes.items[entries], entries, len(usage.capacity))
        if (by_lane.sizes() ** 2).sum() > MAX_WORK_ENTRIES:
            return
        for lane, capacity in enumerate(usage.capacity.tolist()):
            own = by_lane.row(lane)
            jobs = usage.mode_job[mode[own]].tolist()
            self._limit_work(dict(zip(jobs, usage.units[own].tolist(), strict=True)), capacity)

    def _limit_work(self, units: dict[int, int], capacity: int) -> None:
        """`units` has what each job holds of one lane."""
        horizon = self._variables.horizon
        if capacity * horizon * len(units) > 2**50:
            return
        work: Any = 0
        opens = horizon
        for job in sorted(units, key=lambda job: self._promises[job][0]):
            date, literal = self._promises[job]
            work = work + units[job] * int(self._problem.duration[job]) * literal
            opens = min(opens, int(earliest_starts(self._problem)[job]))
            self._model.add(work <= capacity * max(0, date - opens))
