"""Branch and bound for a few jobs that are not interrupted, with every other feature.

Jobs are placed in order of their starts, each as early as those before it allow. Only a job that
could start before any other could end is worth placing next. A node is dropped when its bound is
no better than the best schedule, or when an earlier node with the same jobs was at least as good.
"""

from typing import NamedTuple

import numpy as np

from app.scheduling.auto.incumbent import Incumbent
from app.scheduling.bounds.rounding import cost_step
from app.scheduling.exact.branching.bit_model import Model, build_model
from app.scheduling.problem import Problem
from app.scheduling.schedule import Schedule
from app.scheduling.support.arrays import Floats, Ints, Lists, ints
from app.scheduling.support.budget import Budget
from app.scheduling.support.kernel import inner, kernel
from app.scheduling.support.pacing import slices

MAX_JOBS = 36
NEVER = 2**62
MEMORY_NODES = 1 << 17
BUCKETS = 1 << 14
# How many remembered nodes one node is compared with.
RECALL = 48


class Path(NamedTuple):
    """One entry, or one row of jobs, for each depth."""

    placed: Ints  # as bits, like `untried`
    untried: Ints
    ready: Ints  # the earliest start of each unplaced job
    end: Ints  # of each placed job
    best_end: Ints
    best_cost: Floats
    depth: Ints
    soonest: Ints  # scratch: the earliest completion of each job


class Memory(NamedTuple):
    """A ring of visited nodes, chained by the hash of their placed jobs. Node numbers only grow."""

    newest: Ints  # of each bucket
    older: Ints
    placed: Ints
    cost: Floats
    times: Ints
    issued: Ints


def supports(problem: Problem) -> bool:
    return problem.job_count <= MAX_JOBS and (not problem.preemptive or problem.has_unit_durations)


def branch(incumbent: Incumbent, budget: Budget) -> None:
    problem, count = incumbent.problem, incumbent.problem.job_count
    model, step = build_model(problem, budget), cost_step(problem)
    path = Path(
        placed=np.zeros(count + 1, np.int64),
        untried=ints([-1] * (count + 1)),
        ready=np.pad(problem.release, (0, count * count)),
        end=np.zeros(count, np.int64),
        best_end=np.zeros(count, np.int64),
        best_cost=np.zeros(1),
        depth=np.zeros(1, np.int64),
        soonest=np.zeros(count, np.int64),
    )
    memory = Memory(
        newest=np.zeros(BUCKETS, np.int64),
        older=np.empty(MEMORY_NODES, np.int64),
        placed=np.empty(MEMORY_NODES, np.int64),
        cost=np.empty(MEMORY_NODES),
        times=np.empty(MEMORY_NODES * count, np.int64),
        issued=np.ones(1, np.int64),
    )
    for _, steps in slices(budget):
        known = path.best_cost[0] = incumbent.best.objective
        # A better schedule is better by a whole step, unless rounding errors are as large.
        done = _explore(model, path, memory, max(0.0, step - 1e-12 * known), 8 * steps)
        if path.best_cost[0] < known:
            start = path.best_end - problem.duration
            incumbent.offer(Schedule.from_starts(start, problem.duration))
        if done:
            incumbent.prove(path.best_cost[0])
            return


@kernel
def _explore(model: Model, path: Path, memory: Memory, step: float, nodes: int) -> bool:
    """Goes on for this many nodes, and returns whether the search is complete."""
    count, depth = len(model.duration), path.depth[0]
    while nodes and depth >= 0:
        if path.untried[depth] < 0:
            path.untried[depth] = _expand(model, path, memory, depth, step)
            nodes -= 1
        if not path.untried[depth]:
            depth -= 1
            continue
        ready, job = path.ready[depth * count :], -1
        for index in range(count):
            other = model.by_ratio[index]
            if path.untried[depth] >> other & 1 and (job < 0 or ready[other] < ready[job]):
                job = other
        path.untried[depth] ^= 1 << job
        _place(model, path, depth, job)
        depth += 1
    path.depth[0] = depth
    return bool(depth < 0)


@inner
def _place(model: Model, path: Path, depth: int, job: int) -> None:
    count, placed = len(model.duration), path.placed[depth] | 1 << job
    ready, after = path.ready[depth * count :], path.ready[(depth + 1) * count :]
    now = ready[job]
    path.end[job] = now + model.duration[job]
    running, first_end = 0, NEVER
    for other in range(count):
        if placed >> other & 1 and path.end[other] > now:
            running, first_end = running + 1, min(first_end, path.end[other])
    now = first_end if running >= model.machines else now
    for other in range(count):
        after[other] = max(ready[other], path.end[job] if model.holds[job] >> other & 1 else now)
    path.placed[depth + 1], path.untried[depth + 1] = placed, -1


@inner
def _expand(model: Model, path: Path, memory: Memory, depth: int, step: float) -> int:
    """The jobs worth placing next, as bits."""
    count, placed = len(model.duration), path.placed[depth]
    ready, soonest = path.ready[depth * count :], path.soonest
    first_start, first_end = NEVER, NEVER
    for index in range(count):
        job = model.by_precedence[index]
        if placed >> job & 1:
            soonest[job] = path.end[job]
            continue
        waiting = model.predecessors[job] & ~placed
        for other in range(count if waiting else 0):
            if waiting >> other & 1:
                ready[job] = max(ready[job], soonest[other])
        soonest[job] = ready[job] + model.duration[job]
        first_start, first_end = min(first_start, ready[job]), min(first_end, soonest[job])
    paid, owed = _term_costs(model, placed, ready, soonest)
    if depth == count and paid < path.best_cost[0]:
        path.best_cost[0] = paid
        for job in range(count):
            path.best_end[job] = path.end[job]
    if paid + owed + _queueing(model, placed, ready, soonest) >= path.best_cost[0] - step:
        return 0
    for job in range(count):
        if placed >> job & 1:
            ready[job] = max(path.end[job], first_start) if model.ends_matter else 0
    if _outdone(memory, placed, paid, ready[:count]):
        return 0
    choices = 0
    for job in range(count):
        if not (placed >> job & 1 or model.predecessors[job] & ~placed) and ready[job] < first_end:
            choices |= 1 << job
    return choices


@inner
def _term_costs(model: Model, placed: int, ready: Ints, soonest: Ints) -> tuple[float, float]:
    """The cost of the complete terms, and the least that the others will cost."""
    paid, owed = 0.0, 0.0
    for term in range(len(model.term_weight)):
        end, complete = 0, True
        for entry in range(model.terms.offsets[term], model.terms.offsets[term + 1]):
            end = max(end, soonest[model.terms.items[entry]])
            complete &= placed >> model.terms.items[entry] & 1 > 0
        for group in range(model.bottlenecks[term], model.bottlenecks[term + 1]):
            opens, work = _backlog(model.groups, group, model.duration, placed, ready)
            if work:
                end = max(end, opens - (-work // model.group_speed[group]))
        if complete:
            paid += model.term_weight[term] * end
        else:
            owed += model.term_weight[term] * end
    return paid, owed


@inner
def _backlog(sets: Lists, row: int, duration: Ints, placed: int, ready: Ints) -> tuple[int, int]:
    """When the first of a set's unplaced jobs can start, and how long they all take."""
    opens, work = NEVER, 0
    for entry in range(sets.offsets[row], sets.offsets[row + 1]):
        job = sets.items[entry]
        if not placed >> job & 1:
            opens, work = min(opens, ready[job]), work + duration[job]
    return opens, work


@inner
def _queueing(model: Model, placed: int, ready: Ints, soonest: Ints) -> float:
    """What Smith's rule on each queue adds to its shares of the earliest completions."""
    added = 0.0
    for queue in range(len(model.queue_speed)):
        opens, _ = _backlog(model.queues, queue, model.duration, placed, ready)
        speed, work, delay = model.queue_speed[queue], 0, 0.0
        for entry in range(model.queues.offsets[queue], model.queues.offsets[queue + 1]):
            job = model.queues.items[entry]
            if not placed >> job & 1:
                work += model.duration[job]
                end = (work + (speed - 1) * 0.5 * model.duration[job]) / speed
                delay += model.share[entry] * (end - (soonest[job] - opens))
        added += max(delay, 0.0)
    return added


@inner
def _outdone(memory: Memory, placed: int, cost: float, times: Ints) -> bool:
    """Whether an earlier node was as cheap and as early. If not, this one is remembered."""
    count, bucket = len(times), (placed * 2654435761 >> 13) & (BUCKETS - 1)
    node = memory.newest[bucket]
    for _ in range(RECALL):
        if node <= max(0, memory.issued[0] - MEMORY_NODES):
            break
        slot = node % MEMORY_NODES
        if memory.placed[slot] == placed and memory.cost[slot] <= cost:
            job = 0
            while job < count and memory.times[slot * count + job] <= times[job]:
                job += 1
            if job == count:
                return True
        node = memory.older[slot]
    slot = memory.issued[0] % MEMORY_NODES
    memory.older[slot], memory.newest[bucket] = memory.newest[bucket], memory.issued[0]
    memory.placed[slot], memory.cost[slot] = placed, cost
    for job in range(count):
        memory.times[slot * count + job] = times[job]
    memory.issued[0] += 1
    return False
