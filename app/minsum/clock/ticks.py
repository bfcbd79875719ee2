"""The dates that a chart needs: round ones for its axis, and those of given steps."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime, timedelta
from itertools import count, pairwise, takewhile

from pydantic import Field

from minsum.clock.clock import DAY_SECONDS, Clock, parse_moment
from minsum.clock.timeline import Timeline
from minsum.documents.fields import Answer

_MONTH = 30 * DAY_SECONDS
_SPACINGS = (
    *(seconds * unit for unit in (1, 60) for seconds in (1, 2, 5, 10, 15, 30)),
    *(hours * 3600 for hours in (1, 2, 4, 6, 12, 24, 7 * 24)),
    *(months * _MONTH for months in (1, 2, 3, 6)),
    *(digit * 10**power * 12 * _MONTH for power in range(4) for digit in (1, 2, 5)),
)
# Days and weeks may also be labelled at every second or third.
_STRIDES = dict.fromkeys((DAY_SECONDS, 7 * DAY_SECONDS), (1, 2, 3))
# Round dates that are tried for each tick, since most may fall in pauses.
_TRIED_PER_TICK = 30


class Tick(Answer):
    step: int
    label: str = Field(examples=["Mon 4 Jan 08:00"])


class Ticks(Answer):
    """Where a chart's axis shows dates, in the clock's time zone."""

    ticks: list[Tick] = Field(description="Empty for steps after the year 9999.")


class DatedStep(Answer):
    """Its two dates differ where a pause lies at the step. They are null after the year 9999."""

    step: int
    starts_at: str | None = Field(description="When work that starts at this step begins.")
    ends_at: str | None = Field(description="When work that ends at this step is over.")


class DatedSteps(Answer):
    steps: list[DatedStep]


def dated_steps(clock: Clock, steps: list[int], moments: list[str]) -> DatedSteps:
    """The dates of `steps`, followed by those of the steps in which `moments` lie."""
    timeline = Timeline(clock)
    steps = steps + [timeline.step(parse_moment(moment), up=False) for moment in moments]
    dated = [
        DatedStep(step=step, starts_at=timeline.start_text(step), ends_at=timeline.end_text(step))
        for step in steps
    ]
    return DatedSteps(steps=dated)


def date_ticks(clock: Clock, start: int, end: int, most: int) -> Ticks:
    """Round dates between two steps, spaced so that about `most` labels fit on the axis."""
    timeline = Timeline(clock)
    first = timeline.start_of(start)
    last = timeline.start_of(end)
    if first is None or last is None:
        return Ticks(ticks=[])
    elapsed = last.timestamp() - first.timestamp()
    room = (end - start) / most
    for spacing in _SPACINGS:
        if spacing < clock.step_seconds or elapsed > spacing * most * _TRIED_PER_TICK:
            continue
        dates = takewhile(last.replace(tzinfo=None).__ge__, _round_dates(first, spacing))
        found = {timeline.step(moment, up=True) for moment in dates}
        steps = sorted(step for step in found if start <= step <= end)
        for stride in _STRIDES.get(spacing, (1,)):
            spaced = _spaced(steps[::stride], start, room)
            if spaced is not None:
                return Ticks(ticks=list(_labelled(timeline, spaced or [start], spacing)))
    return Ticks(ticks=list(_labelled(timeline, [start], DAY_SECONDS)))


def _spaced(steps: list[int], start: int, room: float) -> list[int] | None:
    """The steps, or None if any two are closer than `room`.

    A tick at the very start of the axis is dropped if it crowds the next.
    """
    if steps[:1] == [start] and steps[1:] and steps[1] - start < room:
        steps = steps[1:]
    if any(later - step < room for step, later in pairwise(steps)):
        return None
    return steps


def _round_dates(first: datetime, spacing: int) -> Iterator[datetime]:
    """Round dates on the wall clock, from the last one that is not after `first`."""
    with suppress(OverflowError, ValueError):  # the calendar ends
        if spacing < _MONTH:
            length = timedelta(seconds=spacing)
            before = (first.replace(tzinfo=None) - datetime.min) // length  # it began on a Monday
            yield from (datetime.min + length * index for index in count(before))
        months = spacing // _MONTH
        for month in count((first.year * 12 + first.month - 1) // months * months, months):
            if month >= 12:
                yield datetime(month // 12, month % 12 + 1, 1)


def _labelled(timeline: Timeline, steps: list[int], spacing: int) -> Iterator[Tick]:
    shown: date | None = None
    days = {moment.date() for step in steps if (moment := timeline.start_of(step))}
    for step in steps:
        moment = timeline.start_of(step)
        if moment is None:
            continue
        day = f"{moment:%a} {moment.day} {moment:%b}"
        if spacing >= _MONTH:
            label = f"{moment:%b} {moment.year}"
        elif spacing >= DAY_SECONDS or len(days) == len(steps) > 1:
            label = day
        else:
            time = f"{moment:%H:%M:%S}" if spacing < 60 else f"{moment:%H:%M}"
            label = time if moment.date() == shown else f"{day} {time}"
        shown = moment.date()
        yield Tick(step=step, label=label)
