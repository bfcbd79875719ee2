"""The times in a user's own schedule, as steps. A time that has none is a `ValueError`."""

from datetime import date, datetime

from app.schemas.clock import parse_moment
from app.schemas.indexing import IndexedInstance
from app.schemas.timeline import Timeline


class PlanTimes:
    def __init__(self, indexed: IndexedInstance) -> None:
        clock, modes = indexed.facts.clock, indexed.problem.modes
        self._timeline = Timeline(clock) if clock else None
        self._first_mode: list[int] = modes.offsets.tolist()
        self._duration: list[int] = modes.duration.tolist()

    def duration(self, job: int, alternative: int | None) -> int:
        """On its first alternative where it has no such one, which the judge will point out."""
        first, stop = self._first_mode[job : job + 2]
        mode = first + (alternative or 0)
        return self._duration[mode if first <= mode < stop else first]

    def step(self, moment: date | datetime, *, is_end: bool = False) -> int:
        """A last day counts in full."""
        if self._timeline is None:
            raise ValueError(f"{moment} is a date, but the instance has no `clock`")
        if (step := self._timeline.exact_step(moment, day_end=is_end)) is not None:
            return step
        if not isinstance(moment, datetime):  # a day on which the clock starts, or a step ends
            return self._timeline.step(moment, up=not is_end, day_end=is_end)
        seconds = self._timeline.step_seconds
        raise ValueError(f"{moment} falls within one of the clock's steps of {seconds} s")

    def agree(self, start: int, starts_at: str) -> bool:
        return not self._timeline or self._timeline.exact_step(parse_moment(starts_at)) == start
