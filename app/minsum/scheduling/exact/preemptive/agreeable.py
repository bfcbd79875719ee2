"""The sum of completion times on like machines, where no shorter job is lighter or due later.

The jobs then complete in that order, each as early as the others' deadlines allow. If one could be
a step earlier, delaying a single later job by a step makes the room, and that costs no more.
"""

from contextlib import suppress

import numpy as np

from minsum.scheduling.exact.best import Best
from minsum.scheduling.exact.preemptive import flow
from minsum.scheduling.exact.preemptive.flow import Network, Plant
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import Feature
from minsum.scheduling.support.arrays import Ints
from minsum.scheduling.support.budget import Budget

HANDLES = frozenset(
    {Feature.PREEMPTION, Feature.MACHINES, Feature.CAPACITIES, Feature.RELEASES, Feature.DEADLINES}
)
# The flow that lays the schedule out has an arc for each two jobs.
MAX_JOBS = 1000


def supports(problem: Problem) -> bool:
    if not problem.rules <= HANDLES or problem.job_count > MAX_JOBS or not flow.supports(problem):
        return False
    plant = Plant(problem)
    if np.ptp(plant.release) or np.ptp(plant.lanes.of_job):
        return False
    order = _order(plant)
    heavier_first = (np.diff(problem.term_weight[order]) <= 0).all()
    urgent_first = (np.diff(plant.deadline[order]) >= 0).all()
    return bool(heavier_first and urgent_first and _width(plant) * plant.horizon < 2**62)


def shortest_first(best: Best, budget: Budget) -> None:
    """Proves the optimum, or that no schedule keeps the deadlines."""
    plant = Plant(best.problem)
    release = plant.release[0]
    duration = best.problem.duration
    width = _width(plant)
    end = plant.deadline - release
    if (end < duration).any() or _slack(end, duration, width)[1].min() < 0:
        best.close()
        return
    with suppress(TimeoutError):
        for job in _order(plant):
            budget.check()
            times, slack = _slack(np.delete(end, job), np.delete(duration, job), width)
            # By each time the job may have done no more than the slack.
            end[job] = duration[job] + (times - slack)[slack < duration[job]].max()
        network = Network(plant, end + release, 0)
        work, _ = network.solve()
        if work.sum() != duration.sum():
            raise RuntimeError("The flow left work over, though the deadlines leave room for it.")
        best.offer(network.schedule(work))
        best.close()


def _order(plant: Plant) -> Ints:
    return np.lexsort((plant.deadline, -plant.problem.term_weight, plant.problem.duration))


def _width(plant: Plant) -> int:
    """How many jobs can run at once."""
    return int(min(plant.machines[0], plant.rooms[0, plant.lanes.of_job[0]]))


def _slack(end: Ints, duration: Ints, width: int) -> tuple[Ints, Ints]:
    """The room before a time, less the work that must be done by then, at each time where it bends.

    The jobs can keep these ends exactly if it is never negative (Horn).
    """
    times = np.concatenate(([0], end - duration, end))
    change = np.repeat([0, 1, -1], [1, len(end), len(end)])
    order = np.argsort(times, kind="stable")
    times = times[order]
    running = np.cumsum(change[order])[:-1]
    work = np.append(0, np.cumsum(running * np.diff(times)))
    return times, width * times - work
