"""The LP of one order of events: for how long each set of modes runs between each two of them."""

import math
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from minsum.scheduling.exact.preemptive.model import Model, Period
from minsum.scheduling.exact.preemptive.rational import minimise_exactly
from minsum.scheduling.exact.preemptive.sets import TooLargeError, members
from minsum.scheduling.exact.preemptive.simplex import (
    COST,
    LOWER,
    TABLE_ROWS,
    UPPER,
    VALUE,
    minimise,
)
from minsum.scheduling.model.rules import NONE
from minsum.scheduling.support.arrays import Floats, Ints, floats
from minsum.scheduling.support.budget import Budget
from minsum.scheduling.support.kernel import inner, kernel

MAX_ENTRIES = 4_000_000
# Floats hold the weights in this many bits. Lower bits are dropped, which only lowers a bound.
WEIGHT_BITS = 200

Time = float | Fraction


class Event(NamedTuple):
    """A moment that the LP places between `earliest` and `latest`, within one period."""

    period: int
    earliest: int
    latest: int
    closes: int = 0  # the jobs that are complete by then
    opens: int = 0  # the jobs that do not run before
    weight: int = 0  # the cost of each step after `due`
    due: int = 0
    job: int = NONE  # if it is this job's completion, or lies `delay` after it
    delay: int = 0


class Case(NamedTuple):
    """A part of the schedules of some jobs."""

    jobs: int
    modes: int  # those that the jobs may use
    events: tuple[Event, ...]  # in order of time
    limits: tuple[tuple[int, int, int], ...] = ()  # a column, and its least and greatest length


# The time from one event or date to the next: its period, the cost of each step of its length, and
# its sets. These two are plain tuples, since the search makes millions.
Phase = tuple[Period, int, Ints]
# The length of the phases a:b, less that of the phases c:d, lies between e and f.
Row = tuple[int, int, int, int, int, int]


class Slot(NamedTuple):
    """A column that has a length in a solution."""

    column: int
    modes: int
    start: Time
    length: Time


class Solution(NamedTuple):
    slots: list[Slot]  # in order of time
    times: list[Time]  # of the events


class Program:
    """Rows and costs count time from the start of each period, so that far dates cost no digits."""

    def __init__(self, model: Model, case: Case) -> None:
        self._model = model
        self._case = case
        self._phases: list[Phase] = []
        self._rows: list[Row] = []
        self._ranges: list[tuple[int, int]] = []  # of each event, its period's phases before it
        self._fixed_cost = 0
        self._add_phases()
        self._add_lags()
        self._sets = np.concatenate([sets for _, _, sets in self._phases])
        self._values: NDArray[Any] = np.zeros(0)

    def bound(self, budget: Budget) -> int | None:
        """Solves it in floats. No schedule of the case costs less; None if there is none."""
        model = self._model
        needs, shares = model.shares(self._case.jobs, self._case.modes)
        columns = len(self._sets)
        rows = len(needs) + len(self._rows)
        if rows * columns > MAX_ENTRIES:
            raise TooLargeError
        heaviest = sum(event.weight for event in self._case.events)
        shift = max(0, heaviest.bit_length() - WEIGHT_BITS)
        numbers: list[int] = []
        for period, weight, sets in self._phases:
            numbers += (len(sets), weight >> shift, period.end - period.start)
        for row in self._rows:
            numbers += row
        matrix = np.zeros((rows, columns))
        table = np.zeros((TABLE_ROWS, columns + rows))
        basis = np.empty(columns + rows, np.int64)
        _fill(floats(numbers), len(self._phases), self._sets, needs, shares, matrix, table, basis)
        for column, least, most in self._case.limits:
            table[LOWER, column] = least
            table[UPPER, column] = most
        bound = minimise(matrix, np.empty_like(matrix), table, basis)
        if math.isnan(bound):
            return self.exact_bound(budget)
        if bound == math.inf:
            return None
        self._values = table[VALUE, :columns]
        return self._fixed_cost + (max(0, math.ceil(bound)) << shift)

    def exact_bound(self, budget: Budget) -> int | None:
        """Like `bound`, in exact arithmetic."""
        model = self._model
        phase_of = [phase for phase, (_, _, sets) in enumerate(self._phases) for _ in sets]
        cost = [weight for _, weight, sets in self._phases for _ in sets]
        lower = [0] * len(cost)
        upper = [model.horizon] * len(cost)
        for column, least, most in self._case.limits:
            lower[column] = least
            upper[column] = most
        matrix = []
        for job in members(self._case.jobs):
            modes = members(model.modes[job] & self._case.modes)
            need = math.lcm(*(model.duration[mode] for mode in modes))
            holds = [(self._sets >> mode & 1).astype(object) for mode in modes]
            shares = [need // model.duration[mode] for mode in modes]
            matrix.append(sum(held * share for held, share in zip(holds, shares, strict=True)))
            lower.append(need)
            upper.append(need * model.horizon)
        for first, stop, less_first, less_stop, least, most in self._rows:
            signs = np.zeros(len(self._phases), object)
            signs[first:stop] += 1
            signs[less_first:less_stop] -= 1
            matrix.append(signs[phase_of])
            lower.append(least)
            upper.append(most)
        values = minimise_exactly(np.array(matrix, object), cost, lower, upper, budget)
        if values is None:
            return None
        self._values = np.array(values, object)
        total = sum(weight * value for weight, value in zip(cost, values, strict=True) if value)
        return self._fixed_cost + math.ceil(total)

    def solution(self) -> Solution:
        """Of the last solve, in its arithmetic."""
        used = np.flatnonzero(self._values > 0)
        rows = zip(
            used.tolist(), self._sets[used].tolist(), self._values[used].tolist(), strict=True
        )
        waiting = list(rows)[::-1]
        solution = Solution([], [])
        stop = 0
        time: Time = 0
        ended_by_event = {stop - 1 for _, stop in self._ranges}
        for phase, (period, _, sets) in enumerate(self._phases):
            stop += len(sets)
            while waiting and waiting[-1][0] < stop:
                column, modes, length = waiting.pop()
                solution.slots.append(Slot(column, modes, time, length))
                time += length
            if phase in ended_by_event:
                solution.times.append(time)
            else:
                time = period.end
        return solution

    def _add_phases(self) -> None:
        model = self._model
        events = self._case.events
        # Before each event: the jobs that it or a later one opens, and the weight in its period.
        waiting = [0] * (len(events) + 1)
        weight = [0] * (len(events) + 1)
        for index in reversed(range(len(events))):
            waiting[index] = waiting[index + 1] | events[index].opens
            weight[index] = events[index].weight
            if index + 1 < len(events) and events[index + 1].period == events[index].period:
                weight[index] += weight[index + 1]
        unfinished = self._case.jobs
        free = self._case.modes & model.modes_of(unfinished & ~waiting[0])
        phases = self._phases
        index = 0
        for number, period in enumerate(model.periods):
            first = len(phases)
            while index < len(events) and events[index].period == number:
                phases.append((period, weight[index], model.sets(free, period)))
                self._add_event(events[index], first)
                unfinished &= ~events[index].closes
                index += 1
                free = self._case.modes & model.modes_of(unfinished & ~waiting[index])
            phases.append((period, 0, model.sets(free, period)))
            self._rows.append((first, len(phases), 0, 0, 0, period.end - period.start))
            if index == len(events) and not unfinished:
                return

    def _add_event(self, event: Event, first: int) -> None:
        period = self._model.periods[event.period]
        stop = len(self._phases)
        self._ranges.append((first, stop))
        self._fixed_cost += event.weight * (period.start - event.due)
        if event.earliest > period.start or event.latest < period.end:
            least = event.earliest - period.start
            self._rows.append((first, stop, 0, 0, least, event.latest - period.start))

    def _add_lags(self) -> None:
        """Ties the end of a lag to its job. One with no event still delays the later job's end."""
        model = self._model
        if not model.lags:
            return
        events = self._case.events
        placed = {(event.job, event.delay): index for index, event in enumerate(events)}
        for before, after, delay in model.lags:
            if (before, 0) not in placed or not self._case.jobs >> after & 1:
                continue
            if (before, delay) in placed:
                self._add_gap(placed[before, 0], placed[before, delay], delay, delay)
                continue
            closing = [index for index, event in enumerate(events) if event.closes >> after & 1]
            if closing:
                least = delay + int(model.problem.duration[after])
                self._add_gap(placed[before, 0], closing[0], least, model.horizon)

    def _add_gap(self, earlier: int, later: int, least: int, most: int) -> None:
        starts = self._model.starts
        events = self._case.events
        between = starts[events[later].period] - starts[events[earlier].period]
        limits = (least - between, most - between)
        self._rows.append(self._ranges[later] + self._ranges[earlier] + limits)


@kernel
def _fill(
    numbers: Floats,
    phases: int,
    sets: Ints,
    needs: Floats,
    shares: Floats,
    matrix: Floats,
    table: Floats,
    offsets: Ints,
) -> None:
    """`numbers` holds each phase's count of sets, weight and greatest length, and then the rows."""
    rows, columns = matrix.shape
    offsets[0] = 0
    longest = 0.0
    for phase in range(phases):
        offsets[phase + 1] = offsets[phase] + int(numbers[3 * phase])
        longest += numbers[3 * phase + 2]
        for column in range(offsets[phase], offsets[phase + 1]):
            table[COST, column] = numbers[3 * phase + 1]
            table[UPPER, column] = numbers[3 * phase + 2]
    _fill_jobs(sets, shares, matrix)
    for row in range(len(needs)):
        table[LOWER, columns + row] = needs[row]
        table[UPPER, columns + row] = needs[row] + 2 * longest
    for row in range(len(needs), rows):
        at = 3 * phases + 6 * (row - len(needs))
        for column in range(offsets[int(numbers[at])], offsets[int(numbers[at + 1])]):
            matrix[row, column] += 1
        for column in range(offsets[int(numbers[at + 2])], offsets[int(numbers[at + 3])]):
            matrix[row, column] -= 1
        table[LOWER, columns + row] = numbers[at + 4]
        table[UPPER, columns + row] = numbers[at + 5]


@inner
def _fill_jobs(sets: Ints, shares: Floats, matrix: Floats) -> None:
    for row in range(len(shares)):
        for mode in range(shares.shape[1]):
            share = shares[row, mode]
            if share:
                for column in range(len(sets)):
                    matrix[row, column] += share * (sets[column] >> mode & 1)
