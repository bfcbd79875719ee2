"""Breaks: the windows in which a calendar allows no work, repeating or written out."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from minsum.scheduling.model import arguments
from minsum.scheduling.model.rules import MAX_HORIZON, NEVER, NONE
from minsum.scheduling.support.arrays import Ints, Lists, ints, offsets_of

_NO_ROWS = ints([])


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

    A row with a season holds only within the stretches of that season, such as the summers. Such
    rows stand for a calendar that never ends, so no job may run past the last of these stretches.
    """

    calendar: Ints
    start: Ints
    end: Ints
    every: Ints  # 0 where it comes once
    times: Ints
    season: Ints = _NO_ROWS  # or NONE; empty where there are no seasons
    # The stretches of all seasons.
    stretch_season: Ints = _NO_ROWS
    stretch_start: Ints = _NO_ROWS
    stretch_end: Ints = _NO_ROWS

    @classmethod
    def of(cls, rows: ArrayLike) -> "Breaks":
        """From rows of calendar, start, end, every and times."""
        return cls(*map(ints, arguments.rows(rows, 5, "a break", -MAX_HORIZON).T))

    @property
    def seasons(self) -> Ints:
        """The season of each row, or NONE."""
        return self.season if len(self.season) else np.full(len(self.calendar), NONE)

    @property
    def known_until(self) -> int:
        """The time by which every job must end, or NEVER. Later breaks are not laid out."""
        return int(self.stretch_end.max()) if len(self.stretch_end) else NEVER

    @property
    def last_end(self) -> int:
        """When the last break is over."""
        ends = self.end + (self.times - 1) * self.every
        return int(np.where(self.seasons == NONE, ends, self.known_until).max(initial=0))

    def begun_before(self, time: int | Ints) -> Ints:
        """How many windows of each row begin before this time, in any season."""
        repeats = (time - 1 - self.start) // np.maximum(self.every, 1) + 1
        return ints(np.clip(repeats, 0, self.times))

    def until(self, time: int) -> Calendars:
        """The breaks that begin before this time, written out. The last may go on for longer."""
        rows, opens, closes = self._by_stretch(time)
        first = rows._over_by(opens)
        counts = np.maximum(rows.begun_before(np.minimum(closes, time)) - first, 0)
        row = np.repeat(np.arange(len(counts)), counts)
        shift = (np.arange(len(row)) + (first - offsets_of(counts)[:-1])[row]) * rows.every[row]
        start = np.maximum(rows.start[row] + shift, opens[row])
        end = np.minimum(rows.end[row] + shift, closes[row])
        count = int(self.calendar.max(initial=-1)) + 1
        return Calendars.of(rows.calendar[row], start, end, count)

    def select(self, rows: Ints) -> "Breaks":
        """Only these rows."""
        season = self.seasons[rows]
        if (season == NONE).all():
            return self._plain(rows)
        return Breaks(*self._plain(rows)[:5], ints(season), *self[6:])

    def with_seasons(self, rows: Ints, stretches: Ints) -> "Breaks":
        """With these in place of its rows that have a season.

        `rows` have the season as a sixth column, and `stretches` are rows of season, start and end.
        """
        kept = self._plain(np.flatnonzero(self.seasons == NONE))
        table = np.concatenate((np.column_stack((*kept[:5], kept.seasons)), rows))
        return Breaks(*map(ints, table.T), *map(ints, stretches.T))

    def shifted(self, origin: int) -> "Breaks":
        """With time counted from `origin`, and without the windows that are over by then."""
        over = self._over_by(origin)
        shift = over * self.every - origin
        rows = self._replace(
            start=self.start + shift,
            end=self.end + shift,
            times=self.times - over,
            stretch_start=np.maximum(self.stretch_start - origin, 0),
            stretch_end=np.maximum(self.stretch_end - origin, 0),
        )
        return rows.select(np.flatnonzero(rows.times > 0))

    def _plain(self, rows: Ints) -> "Breaks":
        """These rows without their seasons."""
        return Breaks(*(ints(column[rows]) for column in self[:5]))

    def _over_by(self, time: int | Ints) -> Ints:
        """How many windows of each row end by this time."""
        return ints(np.clip((time - self.end) // np.maximum(self.every, 1) + 1, 0, self.times))

    def _by_stretch(self, time: int) -> tuple["Breaks", Ints, Ints]:
        """Each row once for each stretch in which it holds before this time, and that stretch."""
        begun = np.flatnonzero(self.stretch_start < np.minimum(self.stretch_end, time))
        # All of time is one more stretch, for the rows without a season.
        season = np.append(self.stretch_season[begun], NONE) - NONE
        start = np.append(self.stretch_start[begun], 0)
        end = np.append(self.stretch_end[begun], NEVER)
        of_rows = self.seasons - NONE
        count = int(max(season.max(), of_rows.max(initial=0))) + 1
        stretches = Lists.from_entries(season, np.arange(len(season)), count).select(of_rows)
        return self._plain(stretches.owners()), start[stretches.items], end[stretches.items]
