"""Branch and bound for a few jobs that are not interrupted, under every other rule.

Jobs are placed in order of their starts, each in some mode and as early as those before it allow.
Only a job that could start before any other could end is worth placing next. A node is dropped when
its bound is no better than the best schedule, or an earlier one with the same jobs was as good.
"""

from typing import NamedTuple

import numpy as np

from minsum.scheduling.bounds.rounding import CostGrid
from minsum.scheduling.exact.best import Best
from minsum.scheduling.exact.branching.bit_model import Model, Plant, build_model
from minsum.scheduling.exact.branching.dominance import Memory, is_dominated
from minsum.scheduling.exact.branching.node_bounds import queueing, term_costs
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NEVER, PAPER, PLANT
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.structure.precedence import earliest_starts
from minsum.scheduling.structure.setup_table import FIRST, setup_time
from minsum.scheduling.support.arrays import Floats, Ints, ints
from minsum.scheduling.support.budget import Budget
from minsum.scheduling.support.kernel import inlined, kernel
from minsum.scheduling.support.pacing import slices

HANDLES = PAPER | PLANT
MAX_JOBS = 36
# Modes × resources, under a plant's rules.
MAX_TABLE = 100_000


class Path(NamedTuple):
    """One entry, or one row, for each depth."""

    placed: Ints  # as bits
    ready: Ints  # the earliest start of each unplaced job
    option: Ints  # the start of each mode that is still to be tried next, else NEVER
    last_end: Ints  # on each resource with setups
    last_family: Ints
    end: Ints  # of each placed job
    mode: Ints
    best_end: Ints
    best_mode: Ints
    best_cost: Floats
    state: Ints  # the depth, and whether its node is yet to be expanded
    soonest: Ints  # scratch: the earliest completion of each job


def supports(problem: Problem) -> bool:
    if problem.job_count > MAX_JOBS or not problem.rules <= HANDLES:
        return False
    if (
        problem.beyond_paper
        and len(problem.modes.duration) * problem.resources.row_count > MAX_TABLE
    ):
        return False
    return not problem.preemptive or problem.has_unit_durations


def branch(best: Best, budget: Budget) -> None:
    problem, count = best.problem, best.problem.job_count
    model, grid = build_model(problem, budget), CostGrid.of(problem)
    sequences, modes = model.plant.sequence_count, len(model.mode_job)
    end, mode, best_end, best_mode, soonest = np.zeros((5, count), np.int64)
    path = Path(
        placed=np.zeros(count + 1, np.int64),
        ready=np.pad(earliest_starts(problem), (0, count * count)),
        option=np.zeros((count + 1) * modes, np.int64),
        last_end=np.zeros((count + 1) * sequences, np.int64),
        last_family=np.full((count + 1) * sequences, FIRST),
        end=end,
        mode=mode,
        best_end=best_end,
        best_mode=best_mode,
        best_cost=np.zeros(1),
        state=ints([0, 1]),
        soonest=soonest,
    )
    memory = Memory.empty(1 + sequences + count * (modes > count), count + sequences)
    for _, steps in slices(budget):
        known, step = np.inf, 0.0
        if schedule := best.feasible_schedule:
            late = np.maximum(problem.term_completion(schedule.completion) - model.term_floor, 0)
            # The search's own costs are whole steps apart, and this one need not be among them.
            known = grid.rounded_up(float(problem.term_weight.astype(np.longdouble) @ late))
            step = grid.step_near(known)
        path.best_cost[0] = known
        done = _explore(model, path, memory, step, 8 * steps)
        if path.best_cost[0] < known:
            duration, chosen = model.mode_duration[best_mode], best_mode - model.modes[:-1]
            alternative = chosen if problem.alternatives else None
            best.offer(Schedule.from_starts(best_end - duration, duration, alternative))
        if done:
            best.close()
            return


@kernel
def _explore(model: Model, path: Path, memory: Memory, step: float, nodes: int) -> bool:
    """Goes on for this many nodes, and returns whether the search is complete."""
    modes, depth, fresh = len(model.mode_job), path.state[0], path.state[1]
    while nodes and depth >= 0 and path.best_cost[0] > 0:
        option, mode = path.option[depth * modes :], -1
        if fresh:
            nodes, fresh = nodes - 1, 0
            if not _expand(model, path, memory, depth, step):
                depth -= 1
                continue
        for index in range(modes):
            if option[model.by_ratio[index]] < (NEVER if mode < 0 else option[mode]):
                mode = model.by_ratio[index]
        if mode < 0:
            depth -= 1
            continue
        _place(model, path, depth, mode, option[mode])
        option[mode], depth, fresh = NEVER, depth + 1, 1
    path.state[0], path.state[1] = depth, fresh
    return bool(depth < 0 or path.best_cost[0] <= 0)


@inlined
def _place(model: Model, path: Path, depth: int, mode: int, now: int) -> None:
    count, job, plant = len(model.duration), model.mode_job[mode], model.plant
    placed = path.placed[depth + 1] = path.placed[depth] | 1 << job
    ready, after = path.ready[depth * count :], path.ready[(depth + 1) * count :]
    end = path.end[job] = now + model.mode_duration[mode]
    path.mode[job], running, first_end = mode, 0, NEVER
    for other in range(count):
        if placed >> other & 1 and path.end[other] > now:
            running, first_end = running + 1, min(first_end, path.end[other])
    now = first_end if running >= model.machines else now
    for other in range(count):
        held = model.holds[job] >> other & 1
        after[other] = max(ready[other], end + model.delay[job * count + other] if held else now)
    row = (depth + 1) * plant.sequence_count
    for slot in range(row, row + plant.sequence_count):
        path.last_end[slot] = path.last_end[slot - plant.sequence_count]
        path.last_family[slot] = path.last_family[slot - plant.sequence_count]
    for entry in range(plant.sequences.offsets[mode], plant.sequences.offsets[mode + 1]):
        slot = row + plant.sequences.items[entry]
        path.last_end[slot], path.last_family[slot] = end, plant.setups.family[job]


@inlined
def _expand(model: Model, path: Path, memory: Memory, depth: int, step: float) -> bool:
    """Lists the modes worth placing next, unless the node can be dropped."""
    count, placed = len(model.duration), path.placed[depth]
    ready, soonest = path.ready[depth * count :], path.soonest
    option, first_start, first_end = path.option[depth * len(model.mode_job) :], NEVER, NEVER
    for index in range(count):
        job = model.by_precedence[index]
        if placed >> job & 1:
            soonest[job] = path.end[job]
            continue
        waiting = model.predecessors[job] & ~placed
        for other in range(count if waiting else 0):
            if waiting >> other & 1:
                ready[job] = max(ready[job], soonest[other] + model.delay[other * count + job])
        begin, soonest[job] = NEVER, NEVER
        for mode in range(model.modes[job], model.modes[job + 1]):
            start = option[mode] = _earliest(model, path, placed, mode, ready[job])
            begin, soonest[job] = (
                min(begin, start),
                min(soonest[job], start + model.mode_duration[mode]),
            )
        if begin == NEVER:
            return False
        ready[job], first_start = begin, min(first_start, begin)
        # To take a job from between two others can lengthen their setup.
        if not (waiting or model.plant.set_up >> job & 1):
            first_end = min(first_end, soonest[job])
    paid, owed = term_costs(model, placed, ready, soonest)
    if depth == count:
        if paid < path.best_cost[0]:
            path.best_cost[0] = paid
            for job in range(count):
                path.best_end[job], path.best_mode[job] = path.end[job], path.mode[job]
        return False
    spare = path.best_cost[0] - paid - owed
    if spare <= 0 or queueing(model, placed, ready, soonest) > spare - step:
        return False
    _describe(model, path, memory, depth, first_start)
    if is_dominated(memory, paid):
        return False
    for mode in range(len(model.mode_job)):
        job, start = model.mode_job[mode], option[mode]
        if placed >> job & 1 or model.predecessors[job] & ~placed:
            start = NEVER
        elif model.plant.set_up >> job & 1 and start < NEVER:
            start = _earliest(
                model, path, placed, mode, _after_setups(model, path, depth, mode, start)
            )
        option[mode] = start if start < first_end else NEVER
    return True


@inlined
def _describe(model: Model, path: Path, memory: Memory, depth: int, now: int) -> None:
    """Writes down all of the node that matters to the unplaced jobs, which start from `now` on."""
    count, placed, state = len(model.duration), path.placed[depth], memory.state
    sequences, times = model.plant.sequence_count, memory.state[memory.tags :]
    state[0] = placed
    for job in range(count):
        running = placed >> job & 1 and path.end[job] > now
        times[job] = path.ready[depth * count + job]
        if placed >> job & 1:
            times[job] = max(path.end[job], now) if model.ends_matter else 0
        if len(model.mode_job) > count:
            state[1 + sequences + job] = path.mode[job] if running else -1
    for index in range(sequences):
        state[1 + index], end = (
            path.last_family[depth * sequences + index],
            path.last_end[depth * sequences + index],
        )
        times[count + index] = max(end, now - model.plant.longest_setup)


@inlined
def _after_setups(model: Model, path: Path, depth: int, mode: int, time: int) -> int:
    plant, family = model.plant, model.plant.setups.family[model.mode_job[mode]]
    for entry in range(plant.sequences.offsets[mode], plant.sequences.offsets[mode + 1]):
        resource = plant.sequences.items[entry]
        slot = depth * plant.sequence_count + resource
        setup = setup_time(plant.setups, resource, path.last_family[slot], family)
        time = max(time, path.last_end[slot] + setup)
    return time


@inlined
def _earliest(model: Model, path: Path, placed: int, mode: int, time: int) -> int:
    """The first start from `time` on with room on every lane, or NEVER if that is too late."""
    if model.plant.needs.offsets[mode] < model.plant.needs.offsets[mode + 1]:
        time = _first_room(
            model.plant, path.end, path.mode, placed, mode, time, model.mode_duration[mode]
        )
    return time if time <= model.latest[mode] else NEVER


@inlined
def _first_room(
    plant: Plant, end: Ints, chosen: Ints, placed: int, mode: int, time: int, length: int
) -> int:
    """All placed jobs have started by `time`, so their load only falls."""
    first, stop, profiles = plant.needs.offsets[mode], plant.needs.offsets[mode + 1], plant.profiles
    rows, entry, agreed = len(profiles.offsets) - 1, first, 0
    while agreed < stop - first:
        row, moment = plant.needs.items[entry], time
        step, needed = profiles.offsets[row], max(1, plant.units[mode * rows + row])
        while moment < time + length:
            while profiles.time[step + 1] <= moment:
                step += 1
            load, relief = needed, profiles.time[step + 1]
            for job in range(len(end)):
                if (
                    placed >> job & 1
                    and end[job] > moment
                    and plant.units[chosen[job] * rows + row]
                ):
                    load, relief = (
                        load + plant.units[chosen[job] * rows + row],
                        min(relief, end[job]),
                    )
            if load > profiles.room[step]:
                time, moment, agreed = relief, relief, 0
            else:
                moment = profiles.time[step + 1]
        agreed, entry = agreed + 1, entry + 1 if entry + 1 < stop else first
    return time
