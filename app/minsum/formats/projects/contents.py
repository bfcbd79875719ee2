"""What a Project XML file holds: its tasks, links, resources and assignments, as it has them."""

from dataclasses import dataclass, field
from datetime import datetime
from fractions import Fraction
from typing import NamedTuple
from xml.etree.ElementTree import Element

from minsum.formats.projects.records import Record
from minsum.formats.reading.errors import FileError, quoted
from minsum.formats.reading.safe_xml import elements, tag_of
from minsum.formats.reading.state import Reading
from minsum.instance.plant import LinkType

_LINK_TYPES = [
    LinkType.FINISH_FINISH,
    LinkType.FINISH_START,
    LinkType.START_FINISH,
    LinkType.START_START,
]
_UNITS = {3: "minutes", 5: "hours"}  # longer ones count days
_ELAPSED = (4, 6, 8, 10, 12, 20)
_PERCENT = (19, 20)
_ESTIMATED = 32  # is added to the format of a duration with a question mark
USUAL_PRIORITY = 500


class Length(NamedTuple):
    """A duration or a lag."""

    seconds: int
    is_elapsed: bool = False  # it counts nights and weekends too
    unit: str = "days"  # in which Project shows it


class TaskLink(NamedTuple):
    """A task's link to one of its predecessors."""

    predecessor: int | None  # None if it is in another project
    type: LinkType
    lag: Length
    percent: Fraction  # of the predecessor's duration, in place of the lag's seconds


@dataclass(frozen=True, kw_only=True, slots=True)
class Task:
    """A row of the project."""

    uid: int
    number: str  # of its row, if the file has it
    name: str
    place: str
    wbs: str
    level: int
    is_summary: bool
    is_active: bool
    is_manual: bool
    duration: Length | None
    start: datetime | None
    finish: datetime | None
    priority: int
    constraint: int
    constraint_date: datetime | None
    deadline: datetime | None
    calendar: int
    ignores_resource_calendars: bool
    actual_start: datetime | None
    actual_finish: datetime | None
    remaining_seconds: int | None
    percent_complete: Fraction
    links: list[TaskLink]


class Assignment(NamedTuple):
    """A task needs some units of a resource."""

    task: int
    resource: int
    units: Fraction


@dataclass
class Contents:
    """The parts of a file. Calendars and resources are by UID."""

    project: Record = field(default_factory=lambda: Record(Element(""), ""))
    tasks: list[Task] = field(default_factory=list)
    calendars: dict[int, Record] = field(default_factory=dict)
    resources: dict[int, Record] = field(default_factory=dict)
    assignments: list[Assignment] = field(default_factory=list)


def read_contents(text: str, reading: Reading) -> Contents:
    """Reads the XML, and keeps of each task and assignment only what bears on a schedule."""
    contents = Contents()
    day_seconds = 8 * 3600
    link_count = 0
    for element in elements(text, reading.limits):
        match tag_of(element):
            case "MinutesPerDay" if (element.text or "").isdecimal():
                day_seconds = 60 * int((element.text or "")[:4])
            case "PredecessorLink":
                link_count += 1
                reading.admit(pairs=link_count)
            case "Task":
                _add_task(contents, element, day_seconds, reading)
            case "Assignment":
                contents.assignments.append(_assignment(Record(element, "an assignment")))
                reading.admit(memberships=len(contents.assignments))
                element.clear()
            case "Resource":
                _add_record(contents.resources, element, "resource", reading)
            case "Calendar":
                _add_record(contents.calendars, element, "calendar", reading)
            case "TimephasedData":
                element.clear()
            case "Project" if len(element):
                contents.project = Record(element, "the project")
    return contents


def _named_record(element: Element, noun: str) -> Record:
    record = Record(element, noun)
    number = record.text("ID") or record.text("UID")
    record.place = f"{noun} {number[:20]} ({quoted(record.text('Name'))})"
    return record


def _add_record(records: dict[int, Record], element: Element, noun: str, reading: Reading) -> None:
    record = _named_record(element, noun)
    if records.setdefault(record.whole("UID"), record) is not record:
        raise FileError(f"{record.place}: another {noun} has the same <UID>")
    reading.admit(memberships=len(records) - 1)


def _add_task(contents: Contents, element: Element, day_seconds: int, reading: Reading) -> None:
    record = _named_record(element, "task")
    if not record.flag("IsNull"):  # an empty row
        contents.tasks.append(_task(record, day_seconds))
        reading.admit(jobs=len(contents.tasks) // 2)  # summaries are dropped later
    element.clear()


def _task(record: Record, day_seconds: int) -> Task:
    if not record.text("UID"):
        raise record.fault("UID", "a number")
    seconds = record.seconds("Duration", day_seconds)
    if seconds is None and record.flag("Milestone"):
        seconds = 0
    outline_number = record.text("OutlineNumber") or record.text("WBS")
    return Task(
        uid=record.whole("UID"),
        number=record.text("ID")[:20],
        name=record.text("Name"),
        place=record.place,
        wbs=record.text("WBS"),
        level=record.whole("OutlineLevel", outline_number.count(".") + 1),
        is_summary=record.flag("Summary"),
        is_active=record.flag("Active", True) and not record.flag("ExternalTask"),
        is_manual=record.flag("Manual"),
        duration=None if seconds is None else _length(seconds, record.whole("DurationFormat")),
        start=record.moment("Start"),
        finish=record.moment("Finish"),
        priority=record.whole("Priority", USUAL_PRIORITY),
        constraint=record.whole("ConstraintType"),
        constraint_date=record.moment("ConstraintDate"),
        deadline=record.moment("Deadline"),
        calendar=record.whole("CalendarUID", -1),
        ignores_resource_calendars=record.flag("IgnoreResourceCalendar"),
        actual_start=record.moment("ActualStart"),
        actual_finish=record.moment("ActualFinish"),
        remaining_seconds=record.seconds("RemainingDuration", day_seconds),
        percent_complete=record.number("PercentComplete"),
        links=[_link(link) for link in record.all("PredecessorLink")],
    )


def _length(seconds: int, format: int) -> Length:
    format %= _ESTIMATED
    return Length(seconds, format in _ELAPSED, _UNITS.get(format, "days"))


def _link(record: Record) -> TaskLink:
    type = record.whole("Type", 1)
    if not 0 <= type < len(_LINK_TYPES):
        raise record.fault("Type", "from 0 to 3")
    predecessor = None if record.flag("CrossProject") else record.whole("PredecessorUID", -1)
    format = record.whole("LagFormat")
    lag = record.number("LinkLag")
    if format % _ESTIMATED in _PERCENT:
        return TaskLink(predecessor, _LINK_TYPES[type], _length(0, format), lag)
    seconds = round(6 * lag)  # it counts tenths of a minute
    return TaskLink(predecessor, _LINK_TYPES[type], _length(seconds, format), Fraction())


def _assignment(record: Record) -> Assignment:
    task = record.whole("TaskUID", -1)
    return Assignment(task, record.whole("ResourceUID", -1), record.number("Units", 1))
