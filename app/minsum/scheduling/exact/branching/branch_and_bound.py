"""Branch and bound for a few jobs that are not interrupted, under every other rule.

Jobs are placed in order of their starts, each in some mode and as early as those before it allow.
Only a job that could start before any other could end is worth placing next. A node is dropped when
its bound is no better than the best schedule, or an earlier one with the same jobs was as good.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from minsum.scheduling.exact.best import Best
from minsum.scheduling.exact.branching.bit_model import Model, Plant, build_model
from minsum.scheduling.exact.branching.costs import (
    Cost,
    Residues,
    closeness,
    in_both_forms,
    is_exact_up_to,
    is_less,
)
from minsum.scheduling.exact.branching.dominance import Memory, is_dominated
from minsum.scheduling.exact.branching.node_bounds import queueing, term_costs
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.rules import NEVER, NONE, PAPER, PLANT
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.model.terms import as_float
from minsum.scheduling.structure.precedence import earliest_starts
from minsum.scheduling.structure.scales import cost_step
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
    best_cost: Floats  # above the terms' floors
    best_residue: Residues
    state: Ints  # the depth, and whether its node is yet to be expanded
    soonest: Ints  # scratch: the earliest completion of each job


def supports(problem: Problem) -> bool:
    """Whether the problem is small enough, and no job of it can be interrupted."""
    if problem.job_count > MAX_JOBS or not problem.rules <= HANDLES:
        return False
    if (
        problem.beyond_paper
        and len(problem.modes.duration) * problem.resources.row_count > MAX_TABLE
    ):
        return False
    return not problem.preemptive or problem.has_unit_durations


def branch(best: Best, budget: Budget) -> None:
    """Searches until it has a proof, or the budget is spent."""
    problem = best.problem
    terms = problem.objective_terms
    model = build_model(problem, budget)
    path = _empty_path(problem, model)
    sequences = model.plant.sequence_count
    has_choices = len(model.mode_job) > problem.job_count
    memory = Memory.empty(
        1 + sequences + problem.job_count * has_choices, problem.job_count + sequences
    )
    floor = terms.cost_at(model.term_floor)
    step = cost_step(problem)
    for _, steps in slices(budget):
        known = best.feasible_schedule
        if known:
            # The search's own costs are whole steps apart, and this one need not be among them.
            to_beat = math.ceil((problem.cost_of(known) - floor) / step) * step
            path.best_cost[0], path.best_residue[0] = in_both_forms(terms, to_beat)
        path.best_end[0] = NONE
        done = _explore(model, path, memory, as_float(step), 8 * steps)
        if path.best_end[0] != NONE:
            best.offer(_best_schedule(problem, model, path))
        if done:
            _conclude(best, floor)
            return


def _empty_path(problem: Problem, model: Model) -> Path:
    count = problem.job_count
    depths = count + 1
    end, mode, best_end, best_mode, soonest = np.zeros((5, count), np.int64)
    return Path(
        placed=np.zeros(depths, np.int64),
        ready=np.pad(earliest_starts(problem), (0, count * count)),
        option=np.zeros(depths * len(model.mode_job), np.int64),
        last_end=np.zeros(depths * model.plant.sequence_count, np.int64),
        last_family=np.full(depths * model.plant.sequence_count, FIRST),
        end=end,
        mode=mode,
        best_end=best_end,
        best_mode=best_mode,
        best_cost=np.full(1, np.inf),
        best_residue=np.zeros(1, np.uint64),
        state=ints([0, 1]),
        soonest=soonest,
    )


def _best_schedule(problem: Problem, model: Model, path: Path) -> Schedule:
    duration = model.mode_duration[path.best_mode]
    alternative = path.best_mode - model.modes[:-1] if problem.alternatives else None
    return Schedule.from_starts(path.best_end - duration, duration, alternative)


def _conclude(best: Best, floor: Fraction) -> None:
    """Weights that are very far apart leave close costs undecided, once at each depth."""
    problem = best.problem
    terms = problem.objective_terms
    known = best.feasible_schedule
    excess = problem.cost_of(known) - floor if known else Fraction(0)
    if is_exact_up_to(terms, excess):
        best.close()
    else:
        doubt = 2 * (problem.job_count + 2) * Fraction(closeness(terms))
        best.prove(floor + excess * (1 - doubt))


@kernel
def _explore(model: Model, path: Path, memory: Memory, step: float, nodes: int) -> bool:
    """Goes on for this many nodes, and returns whether the search is complete."""
    modes = len(model.mode_job)
    depth = path.state[0]
    fresh = path.state[1]
    while nodes and depth >= 0 and path.best_cost[0] > 0:
        option = path.option[depth * modes :]
        mode = -1
        if fresh:
            nodes = nodes - 1
            fresh = 0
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
        option[mode] = NEVER
        depth = depth + 1
        fresh = 1
    path.state[0] = depth
    path.state[1] = fresh
    return bool(depth < 0 or path.best_cost[0] <= 0)


@inlined
def _place(model: Model, path: Path, depth: int, mode: int, now: int) -> None:
    count = len(model.duration)
    job = model.mode_job[mode]
    plant = model.plant
    placed = path.placed[depth + 1] = path.placed[depth] | 1 << job
    ready = path.ready[depth * count :]
    after = path.ready[(depth + 1) * count :]
    end = path.end[job] = now + model.mode_duration[mode]
    path.mode[job] = mode
    running = 0
    first_end = NEVER
    for other in range(count):
        if placed >> other & 1 and path.end[other] > now:
            running = running + 1
            first_end = min(first_end, path.end[other])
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
        path.last_end[slot] = end
        path.last_family[slot] = plant.setups.family[job]


@inlined
def _expand(model: Model, path: Path, memory: Memory, depth: int, step: float) -> bool:
    """Lists the modes worth placing next, unless the node can be dropped."""
    count = len(model.duration)
    placed = path.placed[depth]
    ready = path.ready[depth * count :]
    first_start, first_end, possible = _look_ahead(model, path, depth)
    if not possible:
        return False
    paid, least = term_costs(model, placed, ready, path.soonest)
    to_beat = Cost(path.best_cost[0], path.best_residue[0])
    if not is_less(least, to_beat, model.closeness):
        return False
    if depth == count:
        path.best_cost[0], path.best_residue[0] = paid
        for job in range(count):
            path.best_end[job] = path.end[job]
            path.best_mode[job] = path.mode[job]
        return False
    spare = to_beat.roughly * (1 + model.closeness) - least.roughly - step
    if queueing(model, placed, ready, path.soonest) > spare:
        return False
    _describe(model, path, memory, depth, first_start)
    if is_dominated(memory, paid, model.closeness):
        return False
    _keep_options(model, path, depth, first_end)
    return True


@inlined
def _look_ahead(model: Model, path: Path, depth: int) -> tuple[int, int, bool]:
    """Finds how soon each unplaced job can start and end.

    Returns the first such start, the first such end, and whether every job can still be in time.
    """
    count = len(model.duration)
    placed = path.placed[depth]
    ready = path.ready[depth * count :]
    option = path.option[depth * len(model.mode_job) :]
    soonest = path.soonest
    first_start = first_end = NEVER
    for index in range(count):
        job = model.by_precedence[index]
        if placed >> job & 1:
            soonest[job] = path.end[job]
            continue
        waiting = model.predecessors[job] & ~placed
        if waiting:
            for other in range(count):
                if waiting >> other & 1:
                    ready[job] = max(ready[job], soonest[other] + model.delay[other * count + job])
        begin = soonest[job] = NEVER
        for mode in range(model.modes[job], model.modes[job + 1]):
            start = option[mode] = _earliest(model, path, placed, mode, ready[job])
            begin = min(begin, start)
            soonest[job] = min(soonest[job], start + model.mode_duration[mode])
        if begin == NEVER:
            return first_start, first_end, False
        ready[job] = begin
        first_start = min(first_start, begin)
        # To take a job from between two others can lengthen their setup.
        if not (waiting or model.plant.set_up >> job & 1):
            first_end = min(first_end, soonest[job])
    return first_start, first_end, True


@inlined
def _keep_options(model: Model, path: Path, depth: int, first_end: int) -> None:
    """Keeps the modes that can start before `first_end`, with their setups."""
    placed = path.placed[depth]
    option = path.option[depth * len(model.mode_job) :]
    for mode in range(len(model.mode_job)):
        job = model.mode_job[mode]
        start = option[mode]
        if placed >> job & 1 or model.predecessors[job] & ~placed:
            start = NEVER
        elif model.plant.set_up >> job & 1 and start < NEVER:
            start = _after_setups(model, path, depth, mode, start)
            start = _earliest(model, path, placed, mode, start)
        option[mode] = start if start < first_end else NEVER


@inlined
def _describe(model: Model, path: Path, memory: Memory, depth: int, now: int) -> None:
    """Writes down all of the node that matters to the unplaced jobs, which start from `now` on."""
    count = len(model.duration)
    placed = path.placed[depth]
    state = memory.state
    sequences = model.plant.sequence_count
    times = memory.state[memory.tags :]
    state[0] = placed
    for job in range(count):
        running = placed >> job & 1 and path.end[job] > now
        times[job] = path.ready[depth * count + job]
        if placed >> job & 1:
            times[job] = max(path.end[job], now) if model.ends_matter else 0
        if len(model.mode_job) > count:
            state[1 + sequences + job] = path.mode[job] if running else -1
    for index in range(sequences):
        state[1 + index] = path.last_family[depth * sequences + index]
        end = path.last_end[depth * sequences + index]
        times[count + index] = max(end, now - model.plant.longest_setup)


@inlined
def _after_setups(model: Model, path: Path, depth: int, mode: int, time: int) -> int:
    plant = model.plant
    family = model.plant.setups.family[model.mode_job[mode]]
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
    first = plant.needs.offsets[mode]
    stop = plant.needs.offsets[mode + 1]
    profiles = plant.profiles
    rows = len(profiles.offsets) - 1
    entry = first
    agreed = 0
    while agreed < stop - first:
        row = plant.needs.items[entry]
        moment = time
        step = profiles.offsets[row]
        needed = max(1, plant.units[mode * rows + row])
        while moment < time + length:
            while profiles.time[step + 1] <= moment:
                step += 1
            load = needed
            relief = profiles.time[step + 1]
            for job in range(len(end)):
                if (
                    placed >> job & 1
                    and end[job] > moment
                    and plant.units[chosen[job] * rows + row]
                ):
                    load = load + plant.units[chosen[job] * rows + row]
                    relief = min(relief, end[job])
            if load > profiles.room[step]:
                time = relief
                moment = relief
                agreed = 0
            else:
                moment = profiles.time[step + 1]
        agreed = agreed + 1
        entry = entry + 1 if entry + 1 < stop else first
    return time
