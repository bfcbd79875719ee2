"""Breaks: the windows in which a calendar allows no work, repeating or written out."""

from typing import NamedTuple

import numpy as np

from minsum.scheduling.support.arrays import Ints, Lists, ints, offsets_of


class Calendars(NamedTuple):
    """Calendar c has the breaks `offsets[c]` to `offsets[c + 1]`: half-open, sorted and apart."""

    offsets: Ints
    start: Ints
    end: Ints

    @classmethod
    def of(cls, calendar: Ints, start: Ints, end: Ints, count: int) -> "Calendars":
        """Takes windows in any order, and merges those of a calendar that overlap or touch."""
        owner = np.concatenate((calendar, calendar))
        time = np.concatenate((start, end))
        change = np.repeat([1, -1], len(start))
        # The sort is stable, so at equal times one window opens before another closes.
        order = np.lexsort((time, owner))
        depth = np.cumsum(change[order])
        opens = order[(depth == 1) & (change[order] == 1)]
        closes = order[depth == 0]
        offsets = offsets_of(np.bincount(owner[opens], minlength=count))
        return cls(offsets, ints(time[opens]), ints(time[closes]))

    @property
    def owners(self) -> Ints:
        """The calendar of each break."""
        return Lists(self.offsets, self.start).owners()

    def first_ending_after(self, calendar: Ints, time: Ints) -> Ints:
        """For each calendar and time, the first break that ends later, or the end of its breaks."""
        return self._search(self.end, calendar, time)

    def met(self, calendar: Ints, start: Ints, end: Ints) -> Lists:
        """For each calendar and stretch of time, the breaks that overlap the stretch."""
        first = self.first_ending_after(calendar, start)
        stop = self._search(self.start, calendar, end - 1)
        sizes = np.where(start < end, stop - first, 0)
        offsets = offsets_of(sizes)
        return Lists(offsets, np.repeat(first - offsets[:-1], sizes) + np.arange(offsets[-1]))

    def open_steps(self, calendar: Ints, time: Ints) -> Ints:
        """For each calendar and time, how many of the steps before that time are in no break."""
        following = self.first_ending_after(calendar, time)
        closed = offsets_of(self.end - self.start)
        passed = closed[following] - closed[self.offsets[calendar]]
        is_real = following < self.offsets[calendar + 1]
        opens_until = np.where(is_real, np.append(self.start, 0)[following], time)
        return ints(np.minimum(time, opens_until) - passed)

    def _search(self, values: Ints, calendar: Ints, time: Ints) -> Ints:
        """Bisects in each calendar at once, for the first value above the time."""
        low = self.offsets[calendar]
        high = self.offsets[calendar + 1]
        while (undecided := low < high).any():
            middle = (low + high) // 2
            is_above = values[np.minimum(middle, len(values) - 1)] > time
            low = np.where(undecided & ~is_above, middle + 1, low)
            high = np.where(undecided & is_above, middle, high)
        return low


class Breaks(NamedTuple):
    """Each row is a window of a calendar, which comes so many `times`, `every` steps apart.

    Windows may overlap, and the first of a row may begin before time 0.
    """

    calendar: Ints
    start: Ints
    end: Ints
    every: Ints  # 0 where it comes once
    times: Ints

    @property
    def last_end(self) -> int:
        """When the last break is over."""
        return int((self.end + (self.times - 1) * self.every).max(initial=0))

    def begun_before(self, time: int) -> Ints:
        """How many windows of each row begin before this time."""
        repeats = (time - 1 - self.start) // np.maximum(self.every, 1) + 1
        return ints(np.clip(repeats, 0, self.times))

    def until(self, time: int) -> Calendars:
        """The breaks that begin before this time, written out. The last may go on for longer."""
        counts = self.begun_before(time)
        row = np.repeat(np.arange(len(counts)), counts)
        shift = (np.arange(len(row)) - offsets_of(counts)[row]) * self.every[row]
        start = np.maximum(self.start[row] + shift, 0)
        count = int(self.calendar.max(initial=-1)) + 1
        return Calendars.of(self.calendar[row], start, self.end[row] + shift, count)

    def shifted(self, origin: int) -> "Breaks":
        """With time counted from `origin`, and without the windows that are over by then."""
        over = np.clip((origin - self.end) // np.maximum(self.every, 1) + 1, 0, self.times)
        shift = over * self.every - origin
        rows = self._replace(
            start=self.start + shift, end=self.end + shift, times=self.times - over
        )
        return Breaks(*(ints(column[rows.times > 0]) for column in rows))
