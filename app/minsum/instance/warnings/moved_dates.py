"""Warns of pins, releases and deadlines whose dates are not working time."""

from collections.abc import Iterable
from datetime import date, datetime
from functools import cache

from minsum.clock.clock import parse_moment
from minsum.clock.timeline import Idle, Timeline
from minsum.instance.instance import Instance
from minsum.instance.units import end_date, moment_text, start_date
from minsum.instance.warnings.wording import job_warnings

_DATES = {"pin": "pinned_at", "release": "release_at", "deadline": "deadline_at"}
_PLACES = {
    Idle.BEFORE_START: "before the clock's start",
    Idle.HOLIDAY: "on a holiday",
    Idle.OFF_HOURS: "outside working hours",
}


def moved_date_warnings(instance: Instance) -> list[str]:
    given = {limit: field for limit, field in _DATES.items() if field in instance.job_fields}
    if not given or instance.clock is None:
        return []
    timeline = Timeline(instance.clock)
    parse = cache(parse_moment)
    warnings = []
    for limit, field in given.items():
        texts = ((job.id, getattr(job, field)) for job in instance.jobs)
        dates = ((id, parse(text)) for id, text in texts if text)
        warnings += warnings_of_dates(timeline, limit, dates)
    return warnings


def warnings_of_dates(
    timeline: Timeline, limit: str, dates: Iterable[tuple[str, date]]
) -> list[str]:
    """`limit` is pin, release or deadline, and `dates` holds each job's id with its date."""
    is_end = limit == "deadline"
    why_idle = cache(lambda moment: timeline.why_idle(moment, is_end=is_end))
    moved = {id: moment for id, moment in dates if why_idle(moment)}
    ids = list(moved)

    def describe(position: int) -> str:
        moment = moved[ids[position]]
        idle = why_idle(moment)
        assert idle
        return (
            f"has its {limit} at {_as_given(moment)}, {_PLACES[idle]}: "
            f"it was moved to {_moved_to(timeline, moment, idle, is_end)}"
        )

    return job_warnings(ids, describe, f"also had their {limit}s moved to working time")


def _as_given(moment: date) -> str:
    if not isinstance(moment, datetime):
        return moment.isoformat()
    return moment.isoformat(" ", "seconds" if moment.second else "minutes")


def _moved_to(timeline: Timeline, moment: date, idle: Idle, is_end: bool) -> str:
    step = max(0, timeline.step(moment, up=not is_end, day_end=is_end))
    if is_end and idle is not Idle.BEFORE_START:
        moved = end_date(timeline, step)
    else:
        moved = start_date(timeline, step)
    return moment_text(moved) if moved else f"step {step}"
