"""Finds the jobs that fit in no stretch between downtime, or not at their pin.

A job that is not pinned counts if one of its resources has two or more stops after its release,
and it cannot run before the last of them is over. Downtime that ends later than that is left
aside, so that a far holiday does not hide the end of a calendar of shifts.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from minsum.instance.stops import Shortages, Stops
from minsum.scheduling.model.problem import MAX_CAPACITY, Problem
from minsum.scheduling.model.rules import NEVER, NONE
from minsum.scheduling.support.arrays import Flags, Ints, Lists, ints

_FITS, _DOUBTFUL, _TOO_LONG = range(3)
# How many later starts the quick check tries for each mode.
_TRIES = 4
# The full check stops after merging this many windows. Each set of demands counts for some more.
_MOST_WINDOWS = 10_000_000
_WINDOWS_PER_SET = 4000
# Of an obstacle's resources, how many are tried alone for a shorter warning.
_SINGLES_TRIED = 8


class Obstacle(NamedTuple):
    """Some demands of a mode, and the stops that they make together."""

    resources: Ints
    units: Ints
    stops: Stops
    repeats_until: int  # a job that is released from then on meets the last stop only


class LongJobs:
    """A quick check decides on most modes at once, and a full check on the others, set by set."""

    def __init__(self, problem: Problem) -> None:
        self.shortages = Shortages(problem)
        self.modes = problem.modes
        self.demands = self.shortages.affected(self.modes.demands)
        self._job = self.modes.of_jobs.owners()
        self._in_one_piece = problem.dates.in_one_piece[self._job]
        # By mode: whether its job is pinned, and the pin or else the release.
        self.earliest = problem.release[self._job]
        self.pinned = np.zeros(len(self._job), np.bool_)
        if problem.pinned_start is not None:
            pin = problem.pinned_start[self._job]
            self.pinned = pin != NONE
            self.earliest = np.where(self.pinned, pin, self.earliest)

    def find(self) -> Ints:
        """The jobs of which no mode fits."""
        exposed = self.demands.resources.sizes() > 0
        exposed &= self._in_one_piece & (self.modes.duration > 0)
        verdict = self._quick_verdicts(np.flatnonzero(self._in_every_mode(exposed)))
        doubtful = self._in_every_mode(verdict != _FITS) & (verdict == _DOUBTFUL)
        too_long = (verdict == _TOO_LONG) | self._too_long(np.flatnonzero(doubtful))
        return np.flatnonzero(self._in_every_mode(too_long)[self.modes.offsets[:-1]])

    def obstacle_of(self, mode: int) -> Obstacle:
        """What a mode that was found does not fit: a single resource, if one is enough."""
        modes = ints([mode])
        found = next(each for each in self._obstacles(mode) if self._hinders(each, modes)[0])
        for position in range(min(len(found.resources), _SINGLES_TRIED)):
            one = slice(position, position + 1)
            single = next(self._obstacles_of(found.resources[one], found.units[one]))
            if self._hinders(single, modes)[0]:
                return single
        return found

    def _too_long(self, modes: Ints) -> Flags:
        """For all modes, whether it is one of these and does not fit."""
        too_long = np.zeros(len(self._job), np.bool_)
        windows = 0
        for alike in self._by_demands(modes):
            for obstacle in self._obstacles(alike[0]):
                too_long[alike] |= self._hinders(obstacle, alike)
                windows += self.shortages.count(obstacle.resources) + len(alike) + _WINDOWS_PER_SET
                if windows > _MOST_WINDOWS:
                    return too_long
                if too_long[alike].all():
                    break
        return too_long

    def _obstacles(self, mode: int) -> Iterator[Obstacle]:
        resources, units = self.demands.select(ints([mode]))
        return self._obstacles_of(resources.items, units)

    def _obstacles_of(self, resources: Ints, units: Ints) -> Iterator[Obstacle]:
        """One for each time at which the downtime of a demand ends, with all that end by then."""
        last, before_last = self.shortages.last_ends(resources, units)
        for end in np.unique(np.append(last[before_last > 0], last.max())):
            over = last <= end
            stops = self.shortages.stops(resources[over], units[over])
            yield Obstacle(resources[over], units[over], stops, before_last[last == end].max())

    def _hinders(self, obstacle: Obstacle, modes: Ints) -> Flags:
        earliest = self.earliest[modes]
        duration = self.modes.duration[modes]
        at_pin = duration > obstacle.stops.room_from(earliest)
        anywhere = duration > obstacle.stops.longest_room_after(earliest)
        return np.where(self.pinned[modes], at_pin, anywhere & (earliest < obstacle.repeats_until))

    def _in_every_mode(self, holds: Flags) -> Flags:
        """For each mode, whether the flag holds for all the modes of its job."""
        return np.logical_and.reduceat(holds, self.modes.offsets[:-1])[self._job]

    def _quick_verdicts(self, modes: Ints) -> Ints:
        """For all modes. Only these are looked at, and all at once; the others fit."""
        verdict = np.full(len(self._job), _FITS)
        if not len(modes):
            return verdict
        resources, units = self.demands.select(modes)
        firsts = resources.offsets[:-1]
        mode = modes[resources.owners()]  # of each demand
        duration = self.modes.duration[mode]
        ahead = self.shortages.ahead(resources.items, self.earliest[mode])
        in_the_way = ahead.start < self.earliest[mode] + duration
        no_gap = (ahead.longest_gap > 0) & (ahead.longest_gap < duration)
        all_are_stops = units > self.shortages.most_left[resources.items]
        hindered = in_the_way & all_are_stops & (no_gap | self.pinned[mode])
        verdict[mode[in_the_way]] = _DOUBTFUL
        verdict[mode[hindered]] = _TOO_LONG

        last = np.where(ahead.remaining > 1, self.shortages.worst_end[resources.items], NEVER)
        calendar_end = np.minimum.reduceat(last, firsts)
        start = np.maximum.reduceat(np.where(in_the_way, ahead.end, 0), firsts)
        waits = (verdict[modes] == _DOUBTFUL) & ~self.pinned[modes]
        verdict[modes[waits & (calendar_end == NEVER)]] = _FITS  # it meets single stops only
        waits &= calendar_end != NEVER
        verdict[self._fitting_soon(modes[waits], start[waits], calendar_end[waits])] = _FITS
        return verdict

    def _fitting_soon(self, modes: Ints, start: Ints, calendar_end: Ints) -> Ints:
        """The modes that fit at `start`, or a few shortages later, before their calendar ends."""
        fitting = [ints([])]
        for _ in range(_TRIES):
            in_time = start < calendar_end
            if not in_time.any():
                break
            modes = modes[in_time]
            start = start[in_time]
            calendar_end = calendar_end[in_time]
            resources = self.demands.resources.select(modes)
            owner = resources.owners()
            ahead = self.shortages.ahead(resources.items, start[owner])
            in_the_way = ahead.start < (start + self.modes.duration[modes])[owner]
            start = np.maximum.reduceat(np.where(in_the_way, ahead.end, 0), resources.offsets[:-1])
            fits = start == 0
            fitting.append(modes[fits])
            start[fits] = NEVER
        return np.concatenate(fitting)

    def _by_demands(self, modes: Ints) -> Iterator[Ints]:
        """The modes in sets with the same demands. The set with the longest mode comes first."""
        if not len(modes):
            return
        resources, units = self.demands.select(modes)
        kinds, kind = np.unique(resources.items * (MAX_CAPACITY + 1) + units, return_inverse=True)
        # A sum of random 64-bit numbers, one for each demand, tells the sets apart.
        codes = np.random.default_rng(0).integers(2**64, size=len(kinds), dtype=np.uint64)
        code = np.add.reduceat(codes[kind], resources.offsets[:-1])
        order = np.argsort(code)
        _, firsts = np.unique(code[order], return_index=True)
        sets = Lists(np.append(firsts, len(modes)), modes[order])
        longest = np.maximum.reduceat(self.modes.duration[sets.items], firsts)
        for index in np.argsort(-longest, kind="stable"):
            yield sets.row(index)
