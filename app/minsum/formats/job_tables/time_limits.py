"""Gives each job its release, due date, deadline and pin, with those that are passed to it."""

from minsum.formats.job_tables.layout import Layout
from minsum.formats.job_tables.links import Cell
from minsum.formats.job_tables.network import Network
from minsum.formats.job_tables.tasks import Task
from minsum.formats.job_tables.timing import Timing
from minsum.formats.reading.options import ColumnField as Field
from minsum.formats.reading.state import Reading
from minsum.instance.warnings.moved_dates import warnings_of_dates

_LIMITS = {"pin": Field.PINNED_START, "release": Field.RELEASE, "deadline": Field.DEADLINE}


def add_time_limits(
    layout: Layout, tasks: list[Task], network: Network[Cell], timing: Timing, reading: Reading
) -> None:
    """Writes the limits into each task's job, after the events have passed theirs on.

    A milestone is an event here, and keeps its limits too.
    """

    def given(field: Field) -> dict[int, int]:
        if not layout.columns(field):
            return {}
        return {n: task.times[field].steps for n, task in enumerate(tasks) if field in task.times}

    releases, deadlines, pins = map(given, (Field.RELEASE, Field.DEADLINE, Field.PINNED_START))
    for number in network.events & pins.keys():  # nothing under or after it starts sooner
        pin = pins.pop(number)
        releases[number] = max(pin, releases.get(number, 0))
        if number not in network.summaries:
            deadlines[number] = min(pin, deadlines.get(number, pin))
    for number in pins:
        _check_pin(tasks[number], reading)
    _warn_of_moved_dates(tasks, timing, reading)
    for field, found in (
        (Field.RELEASE, network.earliest_starts(releases)),
        (Field.DUE, network.latest_ends(given(Field.DUE))),
        (Field.DEADLINE, network.latest_ends(deadlines)),
        (Field.PINNED_START, pins),
    ):
        name = field.value
        for number, steps in found.items():
            if number >= 0 and number not in network.summaries:
                task = tasks[number]
                task.job[name] = 0 if steps < 0 and _counts_as_zero(task, field, steps) else steps


def _counts_as_zero(task: Task, field: Field, steps: int) -> bool:
    """A date may lie before the clock's start; a negative number is left to be refused."""
    own = task.times.get(field)
    return field is not Field.DUE and not (own and not own.moment and own.steps == steps)


def _check_pin(task: Task, reading: Reading) -> None:
    pin = task.times[Field.PINNED_START]
    if pin.moment and pin.steps < 0:
        place = pin.table.place(task.row_with(pin.column), pin.column)
        reading.refuse(
            f"the pin lies before the clock's start; give `start={pin.moment.isoformat()[:10]}`",
            place,
        )


def _warn_of_moved_dates(tasks: list[Task], timing: Timing, reading: Reading) -> None:
    """The instance keeps only the steps of a table's dates, so they are checked here."""
    if timing.timeline is None:
        return
    for limit, field in _LIMITS.items():
        times = ((task.id, task.times[field]) for task in tasks if field in task.times)
        # Where the clock never pauses, only a date before its start is moved.
        pauses = timing.timeline.pauses
        dates = ((id, t.moment) for id, t in times if t.moment and (pauses or t.steps <= 0))
        for warning in warnings_of_dates(timing.timeline, limit, dates):
            reading.warn(warning)
