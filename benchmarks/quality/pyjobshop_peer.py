"""The PyJobShop model that a user would write instead, for the rules of a plant.

It gets no hint, and its clock starts after the model is described. It never interrupts a job. Its
schedule goes through minsum's verifier, so a rule that the model lacks cannot pass unseen.
"""

import math
from itertools import permutations
from multiprocessing.connection import Connection
from typing import Any

import numpy as np
from pyjobshop import Model

from minsum.scheduling.model.problem import Objective, Problem
from minsum.scheduling.model.rules import NONE
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.model.verify import verify
from minsum.scheduling.structure.lane_usage import Usage, availability, usage_of
from minsum.scheduling.support.arrays import ints


def solve(problem: Problem, seconds: float, workers: int, pipe: Connection) -> None:
    model, usage = Model(), usage_of(problem)
    tasks = _tasks(model, problem)
    lanes = _lanes(model, problem, usage, tasks)
    _setups(model, problem, usage, tasks, lanes)
    arcs = problem.successors
    for before, after, delay in zip(
        arcs.owners(), arcs.items, problem.arcs.delay.tolist(), strict=True
    ):
        model.add_end_before_start(tasks[before], tasks[after], delay)
    pipe.send((math.inf, 0.0))
    result = model.solve(time_limit=seconds, display=False, num_workers=workers)
    if math.isfinite(result.objective):
        start, mode = ints([(t.start, t.mode) for t in result.best.tasks[: problem.job_count]]).T
        schedule = Schedule.from_starts(start, usage.duration[mode], mode - usage.modes[:-1])
        verify(problem, schedule)
        pipe.send((problem.cost(schedule.completion), result.lower_bound))
    pipe.send(None)


def _tasks(model: Model, problem: Problem) -> list[Any]:
    """PyJobShop calls a term a job, and lets a task be in only one."""
    owners: list[Any] = [None] * problem.job_count
    for term, weight in enumerate(problem.term_weight.tolist()):
        due = None if problem.term_due is None else int(problem.term_due[term])
        owner = model.add_job(weight=round(weight), due_date=due)
        for job in problem.terms.row(term):
            owners[job] = owner
    if problem.term_due is not None:
        model.set_objective(weight_total_tardiness=1)
    elif problem.objective is Objective.MAKESPAN and not problem.downtime:
        model.set_objective(weight_makespan=1)
    else:
        model.set_objective(weight_total_flow_time=1)
    tasks, horizon = [], problem.horizon
    for job, earliest in enumerate(problem.dates.earliest_start.tolist()):
        pinned = problem.pinned_start is not None and problem.pinned_start[job] != NONE
        end = horizon if problem.deadline is None else min(horizon, int(problem.deadline[job]))
        tasks.append(model.add_task(owners[job], earliest, earliest if pinned else horizon, 0, end))
    return tasks


def _lanes(model: Model, problem: Problem, usage: Usage, tasks: list[Any]) -> list[Any]:
    """Downtime is a break where it takes all units, and otherwise a fixed task."""
    profiles, lanes, fixed = availability(problem, usage), [], []

    def stops(row: int, capacity: int) -> list[tuple[int, int, int]]:
        _, time, room = (column.tolist() for column in profiles.select(ints([row])))
        steps = zip(time, time[1:], room, strict=False)
        return [(start, end, capacity - units) for start, end, units in steps if units < capacity]

    for row, capacity in enumerate(usage.capacity.tolist()):
        breaks = [(start, end) for start, end, units in stops(row, capacity) if units == capacity]
        lanes.append(
            model.add_renewable(capacity, breaks) if capacity > 1 else model.add_machine(breaks)
        )
        fixed += [(row, *stop) for stop in stops(row, capacity) if stop[2] < capacity]
    closed = [(start, end) for start, end, _ in stops(len(lanes), 1)]
    plant = [model.add_renewable(len(tasks), closed)] if closed else []
    for mode, job in enumerate(usage.mode_job):
        held, units = usage.lanes.row(mode), usage.units[usage.lanes.entries().row(mode)]
        demands = (units * (usage.capacity[held] > 1)).tolist() + [1] * len(plant)
        model.add_mode(
            tasks[job], [lanes[row] for row in held] + plant, int(usage.duration[mode]), demands
        )
    for row, start, end, lost in fixed:
        model.add_mode(model.add_task(None, start, start), lanes[row], end - start, lost)
    return lanes


def _setups(
    model: Model, problem: Problem, usage: Usage, tasks: list[Any], lanes: list[Any]
) -> None:
    if not problem.setups or problem.family is None:
        return
    table = {tuple(row[:3]): row[3] for row in np.column_stack(problem.setups).tolist()}
    for row, resource in enumerate(usage.resource.tolist()):
        users = np.unique(usage.mode_job[usage.lanes.owners()[usage.lanes.items == row]])
        for a, b in permutations(users[problem.family[users] != NONE], 2):
            if time := table.get((resource, problem.family[a], problem.family[b])):
                model.add_setup_time(lanes[row], tasks[a], tasks[b], time)
