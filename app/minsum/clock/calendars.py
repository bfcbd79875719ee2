"""A clock's calendars as repeating breaks in steps.

A step is a break unless all of it is working time. A season is the time in which the steps lie in
one way in the week: a change of the zone's offset begins another, and so does a holiday of the
clock itself.
"""

from datetime import date
from functools import cache
from itertools import pairwise
from math import gcd

import numpy as np

from minsum.clock.clock import Calendar, Clock
from minsum.clock.timeline import Timeline
from minsum.clock.weeks import Grid, Stretch, WeeklyBreaks, merged
from minsum.clock.working_time import WorkingTime, shifts_of_a_week
from minsum.scheduling.support.arrays import Ints, ints

# Enough to hold both a summer and a winter.
_SAMPLED_WEEKS = 110


class Calendars:
    """Reckons with the calendars of one clock."""

    def __init__(self, clock: Clock) -> None:
        self._timeline = Timeline(clock)
        self._working = WorkingTime(clock)
        self._holiday = cache(self._steps_of_day)
        week = self._working.week
        step = clock.step_seconds
        last_holiday = max((self._holiday(str(day))[1] for day in clock.holidays), default=0)
        _, places = self._timeline.places_in_week(last_holiday * step + _SAMPLED_WEEKS * week)
        grain = gcd(step, week, *(place - places[0] for place in places))
        self.grid = Grid(week=week, step=step, grain=grain, phase=places[0] % grain)

    def weekly_breaks(self, calendar: Calendar) -> WeeklyBreaks:
        """When the calendar is closed in a week without holidays."""
        edges = [edge for shift in shifts_of_a_week(calendar.working_hours) for edge in shift]
        counted = [0, *map(self._working.since_monday, edges), self.grid.week]
        return merged(zip(counted[::2], counted[1::2], strict=True))

    def holidays(self, calendar: Calendar) -> tuple[Stretch, ...]:
        """The calendar's holidays in steps, as far as they lie after step 0."""
        return merged(self._holiday(str(day)) for day in calendar.holidays)

    def seasons(self, until: int) -> tuple[Ints, Ints]:
        """The seasons up to this step.

        Returns where in the week step 0 would lie in each season, and rows of season, start and
        end. A step in which the season changes belongs to both.
        """
        step = self.grid.step
        begins, places = self._timeline.places_in_week(until * step)
        distinct_places, season = np.unique(ints(places), return_inverse=True)
        stretches = [
            (begin // step, -(-end // step)) for begin, end in pairwise([*begins, until * step])
        ]
        return distinct_places, np.column_stack((season, ints(stretches)))

    def row_count(self, break_count: int, season_count: int, until: int) -> int:
        """About how many `rows` there are for this many weekly breaks."""
        return break_count * season_count * self._weeks_with_own_rows(until)

    def rows(self, breaks: Ints, places: Ints, until: int) -> Ints:
        """Weekly breaks as rows of calendar, start, end, every, count and season, in steps.

        `breaks` has rows of calendar, start and end. `places` is what `seasons` returned.
        """
        week, step, _, _ = self.grid
        sizes = (len(breaks), len(places), self._weeks_with_own_rows(until) + 1)
        row, season, lap = np.indices(sizes).reshape(3, -1)
        # Lap 0 is the week before step 0, of which a break may be left over.
        first = (breaks[row, 1] - places[season]) % week + (lap - 1) * week
        start = np.maximum(first // step, 0)
        end = -(-(first + breaks[row, 2] - breaks[row, 1]) // step)
        every = np.full(len(row), self.grid.cycle_weeks * week // step)
        count = np.where(lap == 0, 1, -((start - until) // every))
        rows = np.column_stack((breaks[row, 0], start, end, every, count, season))
        return ints(rows[(start < end) & (count > 0)])

    def _weeks_with_own_rows(self, until: int) -> int:
        return min(self.grid.cycle_weeks, until * self.grid.step // self.grid.week + 1)

    def _steps_of_day(self, text: str) -> Stretch:
        """The steps that a day touches. They are none if the clock does not count that day."""
        day = date.fromisoformat(text)
        if self._timeline.why_idle(day, is_end=False):
            return (0, 0)
        start = self._timeline.step(day, up=False)
        return (max(start, 0), self._timeline.step(day, up=True, day_end=True))
