"""How far the weekly breaks of named calendars are laid out: past any schedule that matters."""

from dataclasses import dataclass
from typing import Any

from minsum.clock.calendars import Calendars
from minsum.clock.clock import Clock
from minsum.clock.weeks import WEEKS_OF_A_YEAR, merged
from minsum.documents.faults import InvalidInputError
from minsum.documents.limits import too_many
from minsum.instance.consistency import too_long
from minsum.instance.instance import Instance
from minsum.instance.plant import LinkType
from minsum.instance.progress import now_of
from minsum.instance.shifts import PlantShifts
from minsum.scheduling.model.calendars import Breaks
from minsum.scheduling.model.problem import MAX_HORIZON
from minsum.scheduling.support.arrays import Ints, ints

# Of the weekly breaks that must be written out before a schedule ends, and of their rows.
MOST_BREAKS = 5_000_000
# A change of season can spoil one shift, and a job may have to wait a week for the next such.
_WEEKS_PER_SEASON = 2


@dataclass(frozen=True, kw_only=True)
class Reach:
    """All that it takes, beside the clock, to lay out a problem's weekly breaks."""

    calendars: list[tuple[int, int]]  # the solver's, each with its position in `clock.calendars`
    last_start: int  # of all releases and pins
    last_date: int  # of those, and of all windows
    # The most that a schedule without needless idling takes from then on, if no holiday falls in
    # that time and no season changes.
    length: int

    def laid_out(self, breaks: Breaks, clock: Clock) -> Breaks:
        """These breaks, with weekly rows that reach past any schedule without needless idling."""
        calendars = Calendars(clock)
        weekly = self._weekly(calendars, clock)
        if len(weekly) * (self.last_start // calendars.grid.week_steps) > MOST_BREAKS:
            raise _too_many(f"breaks of calendars before step {self.last_start:,}")
        until = self._end(calendars, clock)
        places, seasons = calendars.seasons(until)
        if calendars.row_count(len(weekly), len(places), until) > MOST_BREAKS:
            raise _too_many("breaks that do not repeat in steps of this length")
        return breaks.with_seasons(calendars.rows(weekly, places, until), seasons)

    def _weekly(self, calendars: Calendars, clock: Clock) -> Ints:
        """Rows of the solver's calendar, and the start and end of a break in the week."""
        used = {position for _, position in self.calendars}
        of_clock = {each: calendars.weekly_breaks(clock.calendars[each]) for each in used}
        if sum(len(of_clock[position]) for _, position in self.calendars) > MOST_BREAKS:
            raise _too_many("breaks in a week")
        rows = [(number, *each) for number, place in self.calendars for each in of_clock[place]]
        return ints(rows).reshape(-1, 3)

    def _end(self, calendars: Calendars, clock: Clock) -> int:
        """The end of the first time after the last date that has no holiday and is long enough."""
        used = {position for _, position in self.calendars}
        holidays = merged(day for each in used for day in calendars.holidays(clock.calendars[each]))
        per_season = _WEEKS_PER_SEASON * calendars.grid.week_steps
        begin = self.last_date
        end = begin + self.length
        while True:
            if end > MAX_HORIZON:
                raise InvalidInputError(
                    [too_long("the time that all jobs may take on their shifts")]
                )
            for holiday_start, holiday_end in holidays:
                if holiday_start < end and holiday_end > begin:
                    end += holiday_end - begin
                    begin = holiday_end
            changes = int((calendars.seasons(end)[1][:, 1] > begin).sum())
            needed = begin + self.length + changes * per_season
            if needed <= end:
                return end
            end = needed + (needed - end) // 4  # with room for the changes in the added time


def reach_of(
    instance: Instance, shifts: PlantShifts, usable: dict[int, list[int]], arguments: dict[str, Any]
) -> Reach:
    """`usable` is as in `IndexedInstance`, and `arguments` are those for `Problem.build`."""
    grid = shifts.grid
    setups = _longest_setups(instance)
    length = grid.week_steps + 1  # so that each weekly break occurs
    pauses = 0
    for position, job in enumerate(instance.jobs):
        times = [0]
        for alternative in job.usable(usable.get(position)):
            work = max(job.duration_on(alternative), job.remaining or 0)
            setup = setups.get(job.family, 0)
            own = shifts.of(job, job.demands_on(alternative))
            if own is None or not work or job.actual_end is not None:
                times.append(work + setup)
            else:
                time = own.longest_time(work, may_pause=not job.runs_in_one_piece)
                times.append(time + own.longest_time(setup, may_pause=True))
                pauses = max(pauses, own.pauses_in(work))
        length += max(times)
    if pauses > MOST_BREAKS:
        raise _too_many("breaks within one job")
    for lag in instance.lags:
        length += max(lag.delay, -(lag.max_delay or 0), 0)
        if lag.max_delay is not None or lag.delay < 0 or lag.type is not LinkType.FINISH_START:
            # Jobs that are tied together may have to wait until their shifts lie well.
            length += grid.week_steps * min(grid.cycle_weeks, WEEKS_OF_A_YEAR)
    starts = [*arguments["release"], *arguments.get("pinned_start", ()), now_of(instance)]
    last_start = int(max(filter(None, starts), default=0))
    ends = (arguments["downtime"][:, 2], arguments["closed"][:, 1])
    last_date = max(last_start, shifts.last_window_end, *(int(end.max(initial=0)) for end in ends))
    return Reach(
        calendars=shifts.weekly_calendars, last_start=last_start, last_date=last_date, length=length
    )


def _longest_setups(instance: Instance) -> dict[str | None, int]:
    """By the family that they lead to."""
    longest: dict[str | None, int] = {}
    for resource in instance.resources:
        for setup in resource.setups:
            longest[setup.to_family] = max(longest.get(setup.to_family, 0), setup.duration)
    return longest


def _too_many(what: str) -> InvalidInputError:
    return InvalidInputError.at("/clock/calendars", too_many(what, MOST_BREAKS))
