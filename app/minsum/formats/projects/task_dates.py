"""The dates that bind a job: its own constraint and deadline, and those of its summaries."""

from collections.abc import Callable, Iterable
from datetime import datetime
from typing import NamedTuple

from minsum.formats.projects.contents import Task
from minsum.formats.reading.errors import FileError
from minsum.formats.reading.state import Reading

_AS_SOON_AS_POSSIBLE = 0
_AS_LATE_AS_POSSIBLE = 1


class _Constraint(NamedTuple):
    field: str
    shift: int = 0  # by the job's duration: 1 for later, -1 for sooner


_CONSTRAINTS = {
    2: _Constraint("pinned_at"),  # must start on
    3: _Constraint("pinned_at", -1),  # must finish on
    4: _Constraint("release_at"),  # start no earlier than
    5: _Constraint("deadline_at", 1),  # start no later than
    6: _Constraint("release_at", -1),  # finish no earlier than
    7: _Constraint("deadline_at"),  # finish no later than
}
_OF_SUMMARIES = (4, 7)  # Project allows them no others


def job_dates(
    task: Task, summaries: Iterable[Task], shifted: Callable[[datetime, int], datetime]
) -> dict[str, datetime]:
    """The job's fields that hold dates. `shifted` moves a date by the job's duration."""
    dates: dict[str, datetime] = {}
    for each in (task, *summaries):
        if each.deadline:  # Project only marks a task that misses it
            _tighten(dates, "due_at", each.deadline)
        constraint = _CONSTRAINTS.get(each.constraint)
        applies = each is task or each.constraint in _OF_SUMMARIES
        if constraint and each.constraint_date and applies:
            _tighten(dates, constraint.field, shifted(each.constraint_date, constraint.shift))
    return dates


def _tighten(dates: dict[str, datetime], field: str, moment: datetime) -> None:
    stricter = max if field == "release_at" else min
    dates[field] = stricter(moment, dates.get(field, moment))


def warn_of_unread_dates(task: Task, is_summary: bool, reading: Reading) -> None:
    """Warns if a task is placed in a way that no rule stands for."""
    if task.constraint not in (_AS_SOON_AS_POSSIBLE, _AS_LATE_AS_POSSIBLE, *_CONSTRAINTS):
        raise FileError(f"{task.place}: <ConstraintType> should be from 0 to 7")
    is_read = task.constraint_date and (not is_summary or task.constraint in _OF_SUMMARIES)
    if task.constraint == _AS_LATE_AS_POSSIBLE:
        message = f"{task.place} is to start as late as possible, but may start sooner"
        reading.warn(message, "tasks as late as possible")
    elif task.constraint in _CONSTRAINTS and not is_read:
        message = f"{task.place}: its constraint has no date or suits no summary, and was dropped"
        reading.warn(message, "dropped constraints")
    elif task.is_manual and task.start and not task.constraint and not is_summary:
        message = f"{task.place} is scheduled manually, but may move; a constraint would hold it"
        reading.warn(message, "manual tasks")
