"""The times in a user's own schedule, as steps. A time that has none is a `ValueError`."""

from datetime import date, datetime, time

from minsum.clock.clock import parse_moment
from minsum.clock.timeline import Timeline
from minsum.formats.text.numbers import Number
from minsum.formats.text.times import rounded_steps, to_steps
from minsum.instance.indexing import IndexedInstance
from minsum.scheduling.model.problem import MAX_HORIZON


class PlanTimes:
    """Turns numbers and dates into the steps of one instance."""

    def __init__(self, indexed: IndexedInstance, rounding: bool = False) -> None:
        """With `rounding`, a time within a step is that step's start."""
        self._rounding = rounding
        clock = indexed.facts.clock
        self._scale = indexed.facts.time_scale
        self._timeline = Timeline(clock) if clock else None
        self._shortest_duration = indexed.problem.duration

    def may_take_no_time(self, job: int) -> bool:
        """Whether the job is a milestone, or is one on some alternative."""
        return bool(self._shortest_duration[job] == 0)

    def of_number(self, number: Number) -> int:
        """The steps of a number in the unit of the instance's file."""
        steps = to_steps(number, self._scale)
        if steps is None and self._rounding:
            steps = rounded_steps(number, self._scale, up=False)
        if steps is None:
            cause = (
                f"is not a whole number of steps at the instance's `time_scale` of {self._scale}"
            )
            hint = "; if it stands for a date, format it as one" if self._timeline else ""
            raise ValueError(f"{number} {cause}{hint}")
        if abs(steps) > MAX_HORIZON:
            raise ValueError(f"{number} is too large")
        return steps

    def step(self, moment: date | time, *, is_end: bool = False) -> int:
        """The step of a moment.

        A last day counts in full. A time of day is on the day that the clock starts.
        """
        if self._timeline is None:
            raise ValueError(f"{moment} is a date, but the instance has no `clock`")
        if isinstance(moment, time):
            moment = datetime.combine(self._timeline.start_of(0) or date.min, moment)
        step = self._timeline.exact_step(moment, day_end=is_end)
        if step is not None:
            return step
        if not isinstance(moment, datetime):  # a day on which the clock starts, or a step ends
            return self._timeline.step(moment, up=not is_end, day_end=is_end)
        if self._rounding:
            return self._timeline.step(moment, up=is_end)
        seconds = self._timeline.step_seconds
        raise ValueError(f"{moment} falls within one of the clock's steps of {seconds} s")

    @property
    def counts_dates(self) -> bool:
        """Whether steps are whole days, so that an end is written as the last day before it."""
        return bool(self._timeline and self._timeline.counts_dates)

    def agree(self, start: int, starts_at: str) -> bool:
        """Whether a step and a date are the same time. Without a clock, any are."""
        return not self._timeline or self._timeline.exact_step(parse_moment(starts_at)) == start
