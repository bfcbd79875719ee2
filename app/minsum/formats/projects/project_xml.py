"""From Microsoft Project XML to an instance."""

from datetime import date, datetime
from math import ceil
from typing import Any

from minsum.documents.fields import MAX_ID_LENGTH, MAX_LABEL_LENGTH
from minsum.formats.projects.calendars import WorkCalendar, WorkCalendars
from minsum.formats.projects.contents import USUAL_PRIORITY, Contents, Length, Task, read_contents
from minsum.formats.projects.links import job_links
from minsum.formats.projects.outline import Outline
from minsum.formats.projects.progress import now_of, progress_of
from minsum.formats.projects.resources import WorkResource, work_resources
from minsum.formats.projects.task_dates import job_dates, warn_of_unread_dates
from minsum.formats.projects.timing import ProjectClock
from minsum.formats.reading.draft import Draft
from minsum.formats.reading.errors import FileError
from minsum.formats.reading.goals import given_measures
from minsum.formats.reading.state import Reading
from minsum.formats.text.clock_options import clock_fields, start_text
from minsum.instance.plant import LinkType

_ONE_DAY = Length(8 * 3600)  # what Project gives a new task


def read_project_xml(text: str, reading: Reading) -> Draft:
    """Reads a project's tasks, links, resources and calendars. The objective is the makespan."""
    if reading.options.column:
        raise FileError(f"`column` is for tables, but the file was read as {reading.format}")
    return _Project(read_contents(text, reading), reading).draft()


class _Project:
    """Builds the document with its times in seconds, and then turns them into steps."""

    def __init__(self, contents: Contents, reading: Reading) -> None:
        self._reading = reading
        self._record = contents.project
        self._outline = Outline(contents.tasks, reading)
        self._ids = self._outline.job_ids()
        self._resources = work_resources(contents, self._outline, reading)
        self._progress = [progress_of(task, reading) for task in self._outline.jobs]
        given = clock_fields(reading.options)
        fields = {"start": given.get("start") or start_text(self._own_start())}
        fields["time_zone"] = given.get("time_zone", "UTC")
        self._start = datetime.fromisoformat(fields["start"]).replace(tzinfo=None)
        self._calendars = WorkCalendars(contents.calendars, given, self._start.date(), reading)
        self._own_calendar = self._project_calendar(contents)
        self._held: list[list[WorkResource]] = [[] for _ in self._ids]
        for resource in self._resources:
            for job in resource.needs:
                self._held[job].append(resource)
        used = [self._calendars.get(task.calendar) for task in self._outline.jobs]
        used += map(self._calendar_of, self._resources)
        self._clock = ProjectClock(fields, self._own_calendar, list(filter(None, used)), reading)

    def draft(self) -> Draft:
        """The instance's document."""
        for uid in self._outline.spans:
            is_summary = self._outline.job_of(uid) is None
            warn_of_unread_dates(self._outline.tasks[uid], is_summary, self._reading)
        jobs = [self._job(job, task) for job, task in enumerate(self._outline.jobs)]
        resources = [self._resource(resource, jobs) for resource in self._resources]
        document = {"jobs": jobs, "resources": resources, "objective": "makespan", **self._links()}
        started = list(filter(None, self._progress))
        now = now_of(started, self._record.moment("StatusDate"), self._reading)
        if now:
            document["now_at"] = self._clock.date(now)
        document |= self._clock.fields()
        _count_steps(document)
        name = self._record.text("Title") or self._record.text("Name")
        if name:
            document["name"] = name[:MAX_ID_LENGTH]
        if any("weight" in job for job in jobs) and not given_measures(self._reading.options):
            self._reading.warn(
                "priorities became weights, which the makespan does not count; to count them, "
                "give `objective=job_completion`"
            )
        return Draft(document, self._place, has_options=True)

    def _place(self, path: list[str]) -> str:
        if len(path) > 1 and path[0] == "jobs":
            return self._outline.jobs[int(path[1])].place
        if len(path) > 1 and path[0] == "resources":
            return self._resources[int(path[1])].record.place
        return "the calendars" if path[:1] == ["clock"] else ""

    def _own_start(self) -> date:
        starts = filter(None, (task.start for task in self._outline.jobs))
        start = self._record.moment("StartDate") or min(starts, default=None)
        if start is None:
            raise FileError("the project has no <StartDate>; give one, such as `start=2027-01-04`")
        return min([start, *(record.start for record in self._progress if record)])

    def _project_calendar(self, contents: Contents) -> WorkCalendar:
        first = next(iter(contents.calendars), -1)
        calendar = self._calendars.get(self._record.whole("CalendarUID", first))
        if calendar is None and not self._reading.options.working_hours:
            self._reading.warn(
                "the project has no calendar, so it works as Project's Standard does; that is "
                "`working_hours=mon-fri 08:00-12:00,13:00-17:00`"
            )
        return calendar or self._calendars.standard

    def _calendar_of(self, resource: WorkResource) -> WorkCalendar:
        return self._calendars.get(resource.record.whole("CalendarUID", -1)) or self._own_calendar

    def _job(self, index: int, task: Task) -> dict[str, Any]:
        length = task.duration or self._missing_duration(task)
        seconds = self._clock.duration(length, task.place)
        job: dict[str, Any] = {"id": self._ids[index], "duration": seconds}
        held = self._held[index]
        calendar = self._calendars.get(task.calendar)
        if calendar and task.ignores_resource_calendars:
            self._warn_of_kept_calendars(task, calendar, held)
        if not (calendar or held or length.is_elapsed):
            calendar = self._own_calendar
        if calendar and seconds and self._clock.calendar_id(calendar):
            job["calendar"] = self._clock.calendar_id(calendar)
        pace = calendar or next(map(self._calendar_of, held), None)
        summaries = list(self._outline.summaries_above(task))
        dates = job_dates(
            task, summaries, lambda moment, sign: self._clock.shifted(moment, sign * seconds, pace)
        )
        if dates.get("pinned_at", self._start) < self._start:
            self._reading.warn(
                f"{task.place} must start before the project does, so its pin was dropped; to keep "
                f"it, give `start={dates.pop('pinned_at'):%Y-%m-%dT%H:%M}`",
                "pins before the start",
            )
        job |= {field: self._clock.date(moment) for field, moment in dates.items()}
        job |= self._progress_fields(index, task, length)
        if task.priority != USUAL_PRIORITY:
            job["weight"] = task.priority / USUAL_PRIORITY
        job["labels"] = _labels(task, summaries)
        return job

    def _progress_fields(self, index: int, task: Task, length: Length) -> dict[str, Any]:
        record = self._progress[index]
        if record is None:
            return {}
        fields: dict[str, Any] = {"actual_start_at": self._clock.date(record.start)}
        remaining = task.remaining_seconds
        if remaining is None and 0 < task.percent_complete < 100:
            remaining = 60 * ceil(length.seconds * (100 - task.percent_complete) / 6000)
        if record.end or not length.seconds:
            fields["actual_end_at"] = self._clock.date(record.end or record.start)
        elif remaining:
            fields["remaining"] = self._clock.duration(
                length._replace(seconds=remaining), task.place
            )
        return fields

    def _missing_duration(self, task: Task) -> Length:
        if task.start and task.finish and task.start <= task.finish:
            return Length(self._clock.seconds_between(task.start, task.finish))
        self._reading.warn(f"{task.place} has no duration, and got 8 hours", "missing durations")
        return _ONE_DAY

    def _warn_of_kept_calendars(
        self, task: Task, calendar: WorkCalendar, held: list[WorkResource]
    ) -> None:
        if not all(calendar.is_within(self._calendar_of(resource)) for resource in held):
            message = f"{task.place} is to ignore its resources' calendars, but keeps to them"
            self._reading.warn(message, "tasks that keep to their resources' calendars")

    def _resource(self, resource: WorkResource, jobs: list[dict[str, Any]]) -> dict[str, Any]:
        """The resource's fields. Its jobs get their demands."""
        parts = resource.parts
        if parts > 1:
            message = f"{resource.record.place} is shared, so each unit counts as {parts} parts"
            self._reading.warn(message, "resources in parts")
        for job, units in resource.needs.items():
            if units * parts == 1:
                jobs[job].setdefault("resources", []).append(resource.id)
            else:
                jobs[job].setdefault("demands", {})[resource.id] = int(units * parts)
        windows = list(resource.downtime(self._start, self._reading))
        for window in windows:
            for side in ("starts_at", "ends_at"):
                window[side] = self._clock.date(window[side])
        return {
            "id": resource.id,
            "capacity": int(resource.capacity * parts),
            "calendar": self._clock.calendar_id(self._calendar_of(resource)),
            "unavailable": windows,
        }

    def _links(self) -> dict[str, Any]:
        precedences = []
        lags = []
        for before, after, type, lag in job_links(self._outline, self._reading):
            delay = self._clock.delay(lag, self._outline.jobs[after].place)
            if type is LinkType.FINISH_START and not delay:
                precedences.append([self._ids[before], self._ids[after]])
            else:
                pair = {"before": self._ids[before], "after": self._ids[after]}
                lags.append(pair | {"type": type.value, "delay": delay})
        return {"precedences": precedences, "lags": lags}


def _labels(task: Task, summaries: list[Task]) -> dict[str, str]:
    summary = summaries[0].name if summaries and summaries[0].level else ""
    labels = {"ID": task.number, "WBS": task.wbs, "Summary": summary}
    return {title: text[:MAX_LABEL_LENGTH] for title, text in labels.items() if text}


def _count_steps(document: dict[str, Any]) -> None:
    step = document["clock"]["step_seconds"]
    for job in document["jobs"]:
        job["duration"] //= step
        if "remaining" in job:
            job["remaining"] //= step
    for lag in document["lags"]:
        lag["delay"] //= step
