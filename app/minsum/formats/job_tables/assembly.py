"""Puts an instance together from a job table and the sheets beside it."""

from minsum.formats.job_tables.alternatives import AlternativesReader
from minsum.formats.job_tables.boards import flattened
from minsum.formats.job_tables.calendars import Calendars
from minsum.formats.job_tables.companions import Named
from minsum.formats.job_tables.groups import Groups
from minsum.formats.job_tables.guessing import guess_layout
from minsum.formats.job_tables.holdings import Holdings
from minsum.formats.job_tables.identity import with_orders_filled_in
from minsum.formats.job_tables.joined_sheets import joined
from minsum.formats.job_tables.labels import Labels, warn_of_labels
from minsum.formats.job_tables.layout import Layout
from minsum.formats.job_tables.links import Cell, Links
from minsum.formats.job_tables.needs import Needs, NeedsReader
from minsum.formats.job_tables.needs_fields import add_needs
from minsum.formats.job_tables.orders import Orders
from minsum.formats.job_tables.outline import find_milestones, find_parents
from minsum.formats.job_tables.own_exports import restored
from minsum.formats.job_tables.plain_fields import PlainFields
from minsum.formats.job_tables.progress import add_progress
from minsum.formats.job_tables.remarks import (
    NUMERIC_FIELDS,
    OTHER_NUMERIC_FIELDS,
    first_table,
    job_rows,
)
from minsum.formats.job_tables.resource_list import ResourceList
from minsum.formats.job_tables.routing_grids import table_of_grids
from minsum.formats.job_tables.side_sheets import SideSheets, find_side_sheets
from minsum.formats.job_tables.task_times import TaskTimes
from minsum.formats.job_tables.tasks import Task, gather_tasks
from minsum.formats.job_tables.time_cells import TimeCells
from minsum.formats.job_tables.time_limits import add_time_limits
from minsum.formats.job_tables.titles import JOB_COLUMNS
from minsum.formats.job_tables.trackers import with_relations_apart
from minsum.formats.job_tables.unplanned import mark_unplanned
from minsum.formats.job_tables.work import WorkReader
from minsum.formats.reading.draft import Draft
from minsum.formats.reading.errors import Place, quoted
from minsum.formats.reading.goals import given_measures
from minsum.formats.reading.options import ColumnField as Field
from minsum.formats.reading.state import Reading
from minsum.formats.reading.table import Table
from minsum.formats.tables.cells import NumberReader
from minsum.formats.tables.columns import check_cells
from minsum.formats.tables.names import SharedNames
from minsum.formats.tables.workbook import Workbook
from minsum.formats.text.capacities import given_capacities

# The columns that may hold a field of a job, where their names differ.
_COLUMNS = {
    "span": (Field.SPAN_END,),
    "duration": (Field.DURATION, Field.END),
    "demands": (Field.DEMANDS, Field.RESOURCES),
    "alternatives": (Field.ALTERNATIVES, Field.RESOURCES),
}
_OF_A_MILESTONE = ("release", "due", "deadline")


def read_job_workbook(data: bytes, reading: Reading) -> Draft:
    """Reads a workbook's sheet of jobs, and its sheets of resources and rules."""
    workbook = Workbook(data, reading)
    table = table_of_grids(workbook, reading)
    kinds = find_side_sheets(workbook, reading)
    table = table or workbook.main_table(JOB_COLUMNS, last=kinds)
    sheets = SideSheets(reading)
    sheets.open(workbook, kinds)
    workbook.warn_of_unread_sheets()
    return read_job_table(table, reading, sheets)


def read_job_table(table: Table, reading: Reading, sheets: SideSheets | None = None) -> Draft:
    """Reads a table of jobs. If its rows are a graph's nodes, each is a job, in order."""
    sheets = sheets or SideSheets(reading)
    for reshape in (restored, flattened, first_table, with_orders_filled_in, with_relations_apart):
        table = reshape(table, reading)
    table = reading.table = joined(table, sheets, reading)
    calendars = Calendars(sheets, reading)
    listed = {entry.text("resource") for entry in sheets.entries("resources")}
    named = Named(
        resources=listed | set(given_capacities(reading.options)),
        families=sheets.families(),
        calendars=calendars.names,
    )
    layout = guess_layout(table, named, reading)
    try:
        reading.stop_if_refused()
        check_cells(table, list(layout.fields), reading)
        return _Assembly(layout, sheets, calendars, named, reading).draft()
    finally:  # reading may still change the guess, and a preview shows this beside the errors
        warn_of_labels(layout, reading)


class _Assembly:
    """Reads all cells first, since the step of time depends on every one of them."""

    def __init__(
        self,
        layout: Layout,
        sheets: SideSheets,
        calendars: Calendars,
        named: Named,
        reading: Reading,
    ) -> None:
        self._layout = layout
        self._table = layout.table
        self._reading = reading
        self._tasks = tasks = gather_tasks(layout, job_rows(layout, reading), reading)
        mark_unplanned(layout, tasks, reading)
        numeric = layout.columns(*NUMERIC_FIELDS, *OTHER_NUMERIC_FIELDS)
        numbers = NumberReader(self._table, numeric, reading)
        cells = TimeCells(self._table, numbers, layout.units, reading)
        work = WorkReader(layout, cells, numbers, reading)
        self._times = TaskTimes(layout, cells, work, reading)
        self._times.read(self._planned())
        self._families = SharedNames(self._table, "family", reading)
        self._plain = PlainFields(layout, numbers, self._families, calendars, reading)
        holdings = Holdings(layout, numbers, named.resources, reading)
        choices = AlternativesReader(layout, holdings, numbers, work, reading)
        needs = NeedsReader(layout, holdings, choices, reading)
        self._needs = [Needs() if task.state else needs.read(task) for task in tasks]
        for task in self._planned():
            self._plain.read(task)
        self._groups = Groups(layout, tasks, self._plain, reading)
        self._plain.warn_of_words()
        self._links = Links(layout, tasks, cells, reading)
        self._parents: dict[int, int] = {}
        if len(layout.columns(Field.DURATION)) > 1 and self._table.record != "node":
            self._split_into_steps(work, needs)
        capacities = given_capacities(reading.options)
        self._resources = ResourceList(sheets, calendars, capacities, holdings, reading)
        self._resources.check_demands(self._table)
        self._timing = self._times.settle(self._planned(), sheets, calendars.used())
        holdings.warn_of_counts()
        holdings.names.warn_of_slips()
        self._families.warn_of_slips()
        self._jobs: list[Task] = []
        self._cells: dict[str, list[Cell | None]] = {}

    def _planned(self) -> list[Task]:
        return [task for task in self._tasks if not task.state]

    def _split_into_steps(self, work: WorkReader, needs: NeedsReader) -> None:
        """With a duration for each resource, a row is the summary of a chain of jobs."""
        columns = self._layout.columns(Field.DURATION)
        for number, task in enumerate(list(self._tasks)):
            if task.state:
                continue
            task.work = ()
            first = len(self._tasks)
            own = self._needs[number]
            for step, column in enumerate(columns, 1):
                row = task.row_with(column)
                duration = work.duration(row, column)
                if not duration or duration[0].value == 0:
                    continue
                at = len(self._tasks)
                if at > first:
                    self._links.follow(at - 1, at, (row, column))
                self._parents[at] = number
                id = f"{task.id}.{step}"
                self._tasks.append(Task(id, task.rows, work=duration, job=dict(task.job)))
                self._needs.append(needs.of_step(own, row, column))
                self._reading.admit(jobs=len(self._parents))
            self._groups.hand_down(number, range(first, len(self._tasks)))

    def draft(self) -> Draft:
        """The instance, in which summaries have passed their rules to the jobs."""
        milestones: set[int] = set()
        if self._table.record != "node":
            self._find_summaries()
            milestones = self._find_milestones()
        orders = Orders(self._table, self._tasks, self._parents, milestones, self._reading)
        for pair in self._links.orders:
            orders.add(pair)
        self._cells = orders.cells
        network = orders.through_milestones
        add_time_limits(self._layout, self._tasks, network, self._timing, self._reading)
        hidden = self._hidden_milestones(orders, milestones)
        numbers = self._job_numbers(milestones)
        self._complete_jobs(numbers, milestones - hidden)
        now = self._times.now
        add_progress(self._layout, self._jobs, now, self._reading)
        with_families = self._resources_with_families()
        parts = {
            "now": now and max(now.steps, 0),
            **orders.parts(hidden),
            "conflicts": self._conflicts(milestones.union(self._parents.values())),
            "groups": self._groups.of(numbers, self._parents),
            **self._resources.parts(self._families, with_families, self._timing.timeline),
        }
        self._reading.stop_if_refused()
        jobs = [{"id": task.id} | task.job for task in self._jobs]
        document = {"jobs": jobs} | {key: part for key, part in parts.items() if part}
        return Draft(document | self._timing.fields, self._place, has_options=True)

    def _find_summaries(self) -> None:
        if self._parents:  # the rows were split into steps
            return
        span_of = self._times.own_plan.span_of
        self._parents = find_parents(self._layout, self._tasks, span_of, self._reading)
        for number in sorted(set(self._parents.values())):
            self._warn_of(
                number, "a summary, not a job: its links and dates pass to the jobs under it"
            )
            self._warn_of_needs(number, "a summary")
            self._check_summary(self._tasks[number])

    def _check_summary(self, task: Task) -> None:
        for name in ("skip_cost", "calendar", "may_pause"):
            if name in task.job:
                place = self._place_of_field(task, name)
                message = f"{place} was dropped: give it to the jobs under the summary"
                self._reading.warn(message, "rules of summaries")

    def _find_milestones(self) -> set[int]:
        found = find_milestones(self._layout, self._tasks) - set(self._parents.values())
        milestones = {number for number in found if not self._needs[number].has_durations}
        for number in sorted(milestones):
            self._warn_of(
                number, "a milestone: it takes no time, and counts only by the jobs before it"
            )
            self._warn_of_needs(number, "a milestone")
        return milestones

    def _hidden_milestones(self, orders: Orders, milestones: set[int]) -> set[int]:
        """Milestones cost nothing, so the plan lacks those that would add to a makespan."""
        if "makespan" not in given_measures(self._reading.options):
            return set()
        releases = {number: self._tasks[number].job.get("release", 0) for number in milestones}
        waiting = orders.through_milestones.waiting_at_the_end(releases)
        hidden = (waiting & milestones) - orders.with_special_links()
        for number in sorted(hidden):
            self._warn_of(number, "not in the plan: it may wait after the last job has ended")
        return hidden

    def _job_numbers(self, milestones: set[int]) -> list[int]:
        """The tasks that are planned, and are neither summaries nor milestones."""
        no_work = milestones.union(self._parents.values())
        numbers = [n for n, task in enumerate(self._tasks) if n not in no_work and not task.state]
        if not numbers:
            place = self._table.place(self._tasks[0].rows[0], self._layout.column(Field.DURATION))
            cause = "the file has no jobs, only summaries, milestones of duration 0 and done rows"
            self._reading.refuse(cause, place)
        return numbers

    def _complete_jobs(self, numbers: list[int], milestones: set[int]) -> None:
        """Gives each job its resources, its duration and its labels."""
        labels = Labels(self._layout, self._reading)
        for number in sorted([*numbers, *milestones]):
            task = self._tasks[number]
            if number in milestones:
                dates = {field: task.job[field] for field in _OF_A_MILESTONE if field in task.job}
                task.job = {"duration": 0, "weight": 0} | dates
            else:
                add_needs(task, self._needs[number], self._resources.units)
                self._plain.fill_in(task, self._timing.scale)
            found = labels.of(task)
            if found:
                task.job["labels"] = found
            self._jobs.append(task)

    def _warn_of(self, number: int, what: str) -> None:
        task = self._tasks[number]
        message = f"{self._table.row_name(task.rows[0])} ({quoted(task.id)}) is {what}"
        self._reading.warn(message, "milestones and summaries")

    def _warn_of_needs(self, number: int, what: str) -> None:
        if self._needs[number] != Needs():
            row = self._table.row_name(self._tasks[number].rows[0])
            self._reading.warn(f"{row}: {what} holds no resources", "resources without a job")

    def _resources_with_families(self) -> dict[str, None]:
        """The resources that a job with a family may use, in the order of the jobs."""
        names: list[str] = []
        for task in self._jobs:
            if "family" in task.job:
                for user in (task.job, *task.job.get("alternatives", ())):
                    names += user.get("resources", ())
                    names += user.get("demands", ())
        return dict.fromkeys(names)

    def _conflicts(self, no_jobs: set[int]) -> list[list[str]]:
        pairs = []
        for first, second, cell, _ in self._links.conflicts:
            if self._tasks[first].state or self._tasks[second].state:
                continue
            if first in no_jobs or second in no_jobs:
                cause = "a milestone or a summary has no conflicts; name the jobs"
                self._reading.refuse(cause, self._table.place(*cell))
            pairs.append([self._tasks[first].id, self._tasks[second].id])
            self._cells.setdefault("conflicts", []).append(cell)
        return pairs

    def _place(self, path: list[str]) -> Place | str:
        """The cell that gave the part of the instance at this path."""
        if len(path) < 2:
            return ""
        part = path[0]
        if part in ("resources", "unavailable"):
            return self._resources.place(path)
        if part == "groups":
            return self._groups.place(int(path[1]), path[2:])
        if part == "jobs":
            name = path[2] if len(path) > 2 else "id"
            return self._place_of_field(self._jobs[int(path[1])], name)
        cell = self._cells[part][int(path[1])] if part in self._cells else None
        return self._table.place(*cell) if cell else ""

    def _place_of_field(self, task: Task, name: str) -> Place:
        fields = _COLUMNS.get(name) or [field for field in Field if field == name]
        column = next(filter(task.cell, self._layout.columns(*fields)), None)
        return self._table.place(task.row_with(column or 0), column)
