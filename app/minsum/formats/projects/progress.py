"""What has been done of a project, and from when the rest is planned."""

from datetime import datetime, time
from typing import NamedTuple

from minsum.formats.projects.contents import Task
from minsum.formats.reading.errors import FileError
from minsum.formats.reading.state import Reading
from minsum.formats.text.clock_options import start_text
from minsum.formats.text.dates import parse_moment


class Progress(NamedTuple):
    """The record of a task that has started."""

    start: datetime
    end: datetime | None  # None while it is running


def progress_of(task: Task, reading: Reading) -> Progress | None:
    """A task's actual dates. Where it has only a percentage, the planned dates stand in."""
    if not (task.actual_start or task.actual_finish or task.percent_complete > 0):
        return None
    is_done = task.actual_finish is not None or task.percent_complete >= 100
    end = (task.actual_finish or task.finish) if is_done else None
    start = task.actual_start or task.start or end
    if start is None or (is_done and end is None):
        message = f"{task.place} has progress but no dates, and was planned as if it had none"
        reading.warn(message, "tasks whose progress was ignored")
        return None
    if not task.actual_start or (is_done and not task.actual_finish):
        message = f"{task.place} has progress but no actual dates, so its planned ones were taken"
        reading.warn(message, "tasks without actual dates")
    return Progress(min(start, end or start), end)


def now_of(
    records: list[Progress], status_date: datetime | None, reading: Reading
) -> datetime | None:
    """The moment before which no work is planned. None if nothing has started."""
    options = reading.options
    if options.now:
        try:
            given = parse_moment(options.now, options.date_order)
            if isinstance(given, time):
                raise ValueError("should have a date, such as 2027-01-04T08:00")
        except ValueError as error:
            raise FileError(f"`now`: {error}") from None
        return datetime.fromisoformat(start_text(given))
    if not records:
        return None
    latest = max(record.end or record.start for record in records)
    if status_date and status_date >= latest:
        return status_date
    reading.warn(
        "open work is planned from the latest actual date, since no status date follows it; that "
        f"is `now={latest:%Y-%m-%dT%H:%M}`"
    )
    return latest
