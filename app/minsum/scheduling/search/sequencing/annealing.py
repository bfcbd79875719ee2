"""Anneals a sequence of jobs on the board.

The front is kept at checkpoints. A trial is appended from the last one before its change. It ends
as soon as it has rejoined the current sequence, or has fallen too far behind to be accepted.
"""

from typing import NamedTuple

import numpy as np

from minsum.scheduling.model.rules import NONE
from minsum.scheduling.search.sequencing.appending import (
    NOISE,
    fee,
    first_start,
    makespans,
    pay,
    ready_time,
    take,
)
from minsum.scheduling.search.sequencing.board import Board
from minsum.scheduling.search.sequencing.moves import Mover, draw, rearrange
from minsum.scheduling.search.sequencing.orders import Orders
from minsum.scheduling.support.arrays import Floats, Ints
from minsum.scheduling.support.kernel import inlined, kernel
from minsum.scheduling.support.random_numbers import exponential

# Jobs between two checkpoints.
STRIDE = 10
# A change is expected to delay later jobs by the least delay of any unit, and this share of the
# way from there to the mean.
PESSIMISM = 0.3

u = np.uint64


class Draft(NamedTuple):
    """A sequence with its schedule. The last checkpoint is after the last job."""

    sequence: Ints
    mode: Ints
    end: Ints  # with a 0 after the last
    fronts: Ints  # checkpoint × slot
    cost: Floats  # by each checkpoint, like the next two
    rate: Floats  # what a delay of all those jobs would cost for each step
    waste: Floats  # the part of the cost that only guides the search

    @classmethod
    def of(cls, board: Board, sequence: Ints, mode: Ints) -> "Draft":
        """Nothing is appended yet."""
        checkpoints = -(-len(sequence) // STRIDE) + 1
        return cls(
            sequence=sequence.copy(),
            mode=mode.copy(),
            end=np.zeros(len(sequence) + 1, np.int64),
            fronts=np.tile(board.empty_front, checkpoints),
            cost=np.zeros(checkpoints),
            rate=np.zeros(checkpoints),
            waste=np.zeros(checkpoints),
        )


class Settings(NamedTuple):
    """How trials are judged."""

    temperature: float
    # What a step of work or setup costs. Without it, jobs that are on time would waste freely.
    price: float
    # × a term's lateness², which keeps the search from giving up on one order for the others.
    fairness: float
    # Of each order: how many times its dates, or skipping it, count.
    emphasis: Floats


class Record(NamedTuple):
    """The best schedule so far, and the counts for the thermostat."""

    mode: Ints
    end: Ints
    cost: Floats
    counts: Ints

    @classmethod
    def empty(cls, jobs: int, counts: Ints) -> "Record":
        """Any schedule will beat it."""
        return cls(np.zeros(jobs, np.int64), np.zeros(jobs, np.int64), np.full(1, np.inf), counts)

    def copy(self) -> "Record":
        """One that the annealing does not change."""
        return Record(self.mode.copy(), self.end.copy(), self.cost.copy(), self.counts)


@kernel
def anneal(
    board: Board,
    orders: Orders,
    mover: Mover,
    current: Draft,
    trial: Draft,
    record: Record,
    settings: Settings,
    work: int,
) -> None:
    """Goes on until about `work` jobs have been appended. The first trial changes nothing.

    The two drafts have to be equal, and the mover has to share the current one's arrays.
    """
    count = len(current.sequence)
    first = 0
    last = felt = count - 1
    allowed = np.inf
    while True:
        stop, change = _append(board, orders, mover, current, trial, settings, first, felt, allowed)
        is_worse = allowed < np.inf and change > NOISE * current.cost[-1]
        record.counts[0] += is_worse
        if change <= allowed:
            record.counts[1] += is_worse
            _adopt(trial, current, first, stop)
            for position in range(first, last + 1):
                mover.position[u(current.sequence[u(position)])] = position
            _keep_if_best(board, current, record)
        else:
            _copy_jobs(current, trial, first, stop)
        work -= stop - first + STRIDE
        while work > 0 and not draw(board, orders, mover):
            work -= 1
        if work <= 0:
            return
        first, last, felt = rearrange(orders, mover, trial.sequence, trial.mode)
        allowed = settings.temperature * exponential(mover.rng) + NOISE * current.cost[-1]


@inlined
def _append(
    board: Board,
    orders: Orders,
    mover: Mover,
    current: Draft,
    trial: Draft,
    settings: Settings,
    first: int,
    felt: int,
    allowed: float,
) -> tuple[int, float]:
    """Returns the position that it got to, and the change in cost; infinite if it gave up."""
    count = len(trial.sequence)
    size = len(board.empty_front)
    checkpoint = first // STRIDE
    cost = current.cost[checkpoint]
    rate = current.rate[checkpoint]
    waste = current.waste[checkpoint]
    source = current.fronts
    while True:
        front = trial.fronts[(checkpoint + 1) * size :]
        for slot in range(size):
            front[slot] = source[u(checkpoint * size + slot)]
        source = trial.fronts
        stop = min((checkpoint + 1) * STRIDE, count)
        for position in range(checkpoint * STRIDE, stop):
            job = trial.sequence[u(position)]
            added, urgency, fees, work = _append_job(board, trial, front, job)
            wasted = settings.price * work
            if added:
                emphasis = settings.emphasis[u(orders.of_job[u(job)])]
                wasted += (emphasis - 1) * added
                if urgency:
                    wasted += settings.fairness * added * added / urgency
                urgency *= emphasis
            cost += added + fees + wasted
            waste += wasted
            rate += urgency
        checkpoint += 1
        trial.cost[checkpoint] = cost
        trial.rate[checkpoint] = rate
        trial.waste[checkpoint] = waste
        change = cost - current.cost[checkpoint]
        before = current.fronts[checkpoint * size :]
        if stop == count:
            return stop, change + makespans(board, front)[1] - makespans(board, before)[1]
        if stop > felt:
            delay, is_same = _delay(board, front, before)
            if is_same and _has_rejoined(orders, mover, current, trial, first, stop):
                return stop, change
            at_stake = current.rate[-1] - current.rate[checkpoint]
            at_stake += board.charges.makespan_slot != NONE
            if change + at_stake * delay > allowed:
                return stop, np.inf


@inlined
def _append_job(
    board: Board, draft: Draft, front: Ints, job: int
) -> tuple[float, float, float, int]:
    """Returns what `pay` does, the job's fee, and the time that it and its setups take."""
    mode = draft.mode[u(job)]
    if mode == board.skip_mode:
        draft.end[u(job)] = 0
        return board.charges.skip_cost[u(job)], 0.0, 0.0, 0
    start, end, setups = first_start(board, front, job, mode, ready_time(board, draft.end, job))
    draft.end[u(job)] = end
    take(board, front, job, mode, start, end)
    cost, rate = pay(board, front, job, start, end)
    return cost, rate, fee(board, mode, setups), board.modes[u(mode)]["duration"] + setups


@inlined
def _delay(board: Board, front: Ints, before: Ints) -> tuple[float, bool]:
    """How much later the jobs that follow are likely to be, and whether the fronts are equal."""
    units = board.slots[-1]
    least = front[0] - before[0]
    total = 0.0
    for slot in range(units):
        least = min(least, front[slot] - before[slot])
        total += front[slot] - before[slot]
    if least or total:
        return least + PESSIMISM * (total / units - least), False
    differs = 0
    for slot in range(units, len(board.empty_front)):
        differs |= front[slot] ^ before[slot]
    return 0.0, not differs


@inlined
def _has_rejoined(
    orders: Orders, mover: Mover, current: Draft, trial: Draft, first: int, stop: int
) -> bool:
    """Whether no job from `stop` on waits for one whose end has changed."""
    for position in range(first, stop):
        job = u(trial.sequence[u(position)])
        if trial.end[job] != current.end[job]:
            for entry in range(
                orders.successors.offsets[job], orders.successors.offsets[job + u(1)]
            ):
                if mover.position[u(orders.successors.items[u(entry)])] >= stop:
                    return False
    return True


@inlined
def _copy_jobs(source: Draft, target: Draft, first: int, stop: int) -> None:
    for position in range(first // STRIDE * STRIDE, stop):
        job = source.sequence[u(position)]
        target.sequence[u(position)] = job
        target.mode[u(job)] = source.mode[u(job)]
        target.end[u(job)] = source.end[u(job)]


@inlined
def _adopt(trial: Draft, current: Draft, first: int, stop: int) -> None:
    _copy_jobs(trial, current, first, stop)
    size = len(trial.fronts) // len(trial.cost)
    last = -(-stop // STRIDE)
    change = trial.cost[last] - current.cost[last]
    urgency = trial.rate[last] - current.rate[last]
    wasted = trial.waste[last] - current.waste[last]
    for checkpoint in range(first // STRIDE + 1, last + 1):
        current.cost[checkpoint] = trial.cost[checkpoint]
        current.rate[checkpoint] = trial.rate[checkpoint]
        current.waste[checkpoint] = trial.waste[checkpoint]
    for checkpoint in range(last + 1, len(current.cost)):
        current.cost[checkpoint] += change
        current.rate[checkpoint] += urgency
        current.waste[checkpoint] += wasted
    for cell in range((first // STRIDE + 1) * size, (last + 1) * size):
        current.fronts[u(cell)] = trial.fronts[u(cell)]


@inlined
def _keep_if_best(board: Board, current: Draft, record: Record) -> None:
    cost = current.cost[-1] - current.waste[-1]
    if board.charges.makespan_slot != NONE:
        cost += current.fronts[board.charges.makespan_slot - len(board.empty_front)]
    if cost < record.cost[0] - NOISE * current.cost[-1]:
        keep(record, current.mode, current.end, cost)


@inlined
def keep(record: Record, mode: Ints, end: Ints, cost: float) -> None:
    """Makes this schedule the record."""
    record.cost[0] = cost
    for job in range(len(record.mode)):
        record.mode[job] = mode[job]
        record.end[job] = end[job]
