"""The PyJobShop model that a user would write instead, for the rules of a plant.

It gets no hint, and its clock starts after the model is described. It never preempts a job. Its
schedule goes through minsum's verifier, so a rule that the model lacks cannot pass unseen.
"""

import math
from itertools import permutations
from multiprocessing.connection import Connection
from typing import Any

import numpy as np
from pyjobshop import Model

from minsum.scheduling.model.arcs import FINISH, START
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NONE, PAPER, PLANT, Feature
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.model.verify import verify
from minsum.scheduling.structure.lane_usage import Usage, availability, usage_of
from minsum.scheduling.support.arrays import ints

HANDLES = (
    PAPER
    | PLANT
    | {Feature.LINKS, Feature.MAX_DELAYS, Feature.BREAKS, Feature.LATE_COSTS, Feature.SETUP_COSTS}
)
# It takes each break written out.
MAX_BREAKS = 100_000


def can_state(problem: Problem) -> bool:
    """Whether PyJobShop has the problem's rules, with the same meaning.

    It has no costs for alternatives or for skipping, and no ranks. Its setups run through breaks,
    and a job that may pause over a break may pause over downtime too.
    """
    if not problem.rules <= HANDLES or problem.rank_count > 1:
        return False
    if problem.term_late_cost is not None and problem.term_weight.any():
        return False
    if not problem.breaks:
        return True
    if problem.setups or problem.downtime or problem.job_calendar is not None:
        return False
    return bool(problem.breaks.times.sum() <= MAX_BREAKS)


def solve(problem: Problem, seconds: float, workers: int, pipe: Connection) -> None:
    model, usage = Model(), usage_of(problem)
    tasks = _tasks(model, problem)
    lanes = _lanes(model, problem, usage, tasks)
    _setups(model, problem, usage, tasks, lanes)
    _links(model, problem, tasks)
    pipe.send((math.inf, 0.0))
    result = model.solve(time_limit=seconds, display=False, num_workers=workers)
    if math.isfinite(result.objective):
        placed = result.best.tasks[: problem.job_count]
        start, end, mode = ints([(task.start, task.end, task.mode) for task in placed]).T
        schedule = Schedule.from_starts(start, end - start, mode - usage.modes[:-1])
        verify(problem, schedule)
        pipe.send((float(problem.cost_of(schedule)), result.lower_bound))
    pipe.send(None)


def _tasks(model: Model, problem: Problem) -> list[Any]:
    """PyJobShop calls a term a job, and lets a task be in only one."""
    owners: list[Any] = [None] * problem.job_count
    weights = problem.term_weight + problem.objective_terms.late_costs
    for term, weight in enumerate(weights.tolist()):
        due = None if problem.term_due is None else int(problem.term_due[term])
        owner = model.add_job(weight=round(weight), due_date=due)
        for job in problem.terms.row(term):
            owners[job] = owner
    setup_weight = round(problem.setup_weight)
    model.set_objective(**{_measure(problem): 1}, weight_total_setup_time=setup_weight)
    tasks, horizon = [], problem.horizon
    for job, earliest in enumerate(problem.dates.earliest_start.tolist()):
        pinned = problem.pinned_start is not None and problem.pinned_start[job] != NONE
        end = horizon if problem.deadline is None else min(horizon, int(problem.deadline[job]))
        latest = earliest if pinned else horizon
        pauses = problem.breaks is not None
        tasks.append(model.add_task(owners[job], earliest, latest, 0, end, allow_breaks=pauses))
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
        breaks += _breaks(problem, int(usage.resource[row]))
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


def _breaks(problem: Problem, resource: int) -> list[tuple[int, int]]:
    if not problem.breaks or resource == NONE:
        return []
    calendars = problem.breaks.until(problem.horizon)
    own = calendars.owners == problem.resource_calendars[resource]
    return list(zip(calendars.start[own].tolist(), calendars.end[own].tolist(), strict=True))


def _links(model: Model, problem: Problem, tasks: list[Any]) -> None:
    add = {
        (START, START): model.add_start_before_start,
        (START, FINISH): model.add_start_before_end,
        (FINISH, START): model.add_end_before_start,
        (FINISH, FINISH): model.add_end_before_end,
    }
    for before, first, after, second, delay, _ in np.column_stack(problem.all_links).tolist():
        add[first, second](tasks[before], tasks[after], delay)


def _measure(problem: Problem) -> str:
    """PyJobShop's name for the weight of what the terms measure."""
    if problem.term_late_cost is not None:
        return "weight_tardy_jobs"
    if problem.term_due is not None:
        return "weight_total_tardiness"
    if problem.is_makespan and not problem.downtime:
        return "weight_makespan"
    return "weight_total_flow_time"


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
