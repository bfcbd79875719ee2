"""Puts an instance together from a job table and the sheets beside it."""

from graphlib import CycleError
from typing import Any

from minsum.formats.job_tables.groups import Groups
from minsum.formats.job_tables.guessing import guess_layout
from minsum.formats.job_tables.labels import Labels, warn_of_labels
from minsum.formats.job_tables.layout import Layout
from minsum.formats.job_tables.links import Cell, Links, Pair
from minsum.formats.job_tables.needs import Alternative, Needs, NeedsReader
from minsum.formats.job_tables.network import Link, Network
from minsum.formats.job_tables.outline import find_milestones, find_parents
from minsum.formats.job_tables.plain_fields import PlainFields
from minsum.formats.job_tables.remarks import NUMERIC_FIELDS, first_table, job_rows
from minsum.formats.job_tables.resource_list import ResourceList
from minsum.formats.job_tables.side_sheets import SideSheets, kind_of_sheet
from minsum.formats.job_tables.task_times import TaskTimes
from minsum.formats.job_tables.tasks import Task, gather_tasks
from minsum.formats.job_tables.time_cells import TimeCells
from minsum.formats.job_tables.time_limits import add_time_limits
from minsum.formats.job_tables.timing import Timing
from minsum.formats.job_tables.titles import JOB_COLUMNS
from minsum.formats.reading.draft import Draft
from minsum.formats.reading.errors import FileError, Place, placed, quoted
from minsum.formats.reading.options import ColumnField as Field
from minsum.formats.reading.state import Reading
from minsum.formats.reading.table import Table
from minsum.formats.tables.cells import NumberReader
from minsum.formats.tables.columns import check_cells
from minsum.formats.tables.names import SharedNames
from minsum.formats.tables.workbook import Workbook
from minsum.formats.text.capacities import Amount, given_capacities

# The columns that may hold a field of a job, where their names differ.
_COLUMNS = {
    "span": (Field.SPAN_END,),
    "duration": (Field.DURATION, Field.END),
    "demands": (Field.DEMANDS, Field.RESOURCES),
    "alternatives": (Field.ALTERNATIVES, Field.RESOURCES),
}


def read_job_workbook(data: bytes, reading: Reading) -> Draft:
    """Reads a workbook's sheet of jobs, and its sheets of resources and rules."""
    workbook = Workbook(data, reading)
    table = workbook.main_table(JOB_COLUMNS, last=set(filter(kind_of_sheet, workbook.visible)))
    sheets = SideSheets(workbook, reading)
    workbook.warn_of_unread_sheets()
    return read_job_table(table, reading, sheets)


def read_job_table(table: Table, reading: Reading, sheets: SideSheets | None = None) -> Draft:
    """Reads a table of jobs. If its rows are a graph's nodes, each is a job, in order."""
    sheets = sheets or SideSheets(None, reading)
    capacities = given_capacities(reading.options)
    listed = {entry.text("resource") for entry in sheets.entries("resources")}
    table = first_table(table, reading)
    layout = guess_layout(table, listed | set(capacities), reading)
    try:
        reading.stop_if_refused()
        check_cells(table, list(layout.fields), reading)
        return _Assembly(layout, sheets, capacities, reading).draft()
    finally:  # reading may still change the guess, and a preview shows this beside the errors
        warn_of_labels(layout, reading)


class _Assembly:
    """Reads all cells first, since the step of time depends on every one of them."""

    def __init__(
        self, layout: Layout, sheets: SideSheets, capacities: dict[str, Amount], reading: Reading
    ) -> None:
        self._layout = layout
        self._table = layout.table
        self._reading = reading
        self._tasks = tasks = gather_tasks(layout, job_rows(layout, reading), reading)
        numbers = NumberReader(self._table, layout.columns(*NUMERIC_FIELDS), reading)
        cells = TimeCells(self._table, numbers, layout.units, reading)
        times = TaskTimes(layout, cells, reading)
        times.read(tasks)
        self._families = SharedNames(self._table, "family", reading)
        self._plain = PlainFields(layout, numbers, self._families, reading)
        needs = NeedsReader(layout, numbers, times, reading)
        self._needs = []
        for task in tasks:
            self._plain.read(task)
            self._needs.append(needs.read(task))
        self._groups = Groups(layout, tasks, self._plain, reading)
        self._plain.warn_of_words()
        self._links = Links(layout, tasks, cells, reading)
        self._parents: dict[int, int] = {}
        if len(layout.columns(Field.DURATION)) > 1 and self._table.record != "node":
            self._split_into_steps(times, needs)
        self._resources = ResourceList(sheets, capacities, needs, reading)
        self._resources.check_demands(self._table)
        self._timing: Timing = times.settle(tasks, sheets)
        needs.names.warn_of_slips()
        self._families.warn_of_slips()
        self._jobs: list[Task] = []
        self._cells: dict[str, list[Cell | None]] = {}

    def _split_into_steps(self, times: TaskTimes, needs: NeedsReader) -> None:
        """With a duration for each resource, a row is the summary of a chain of jobs."""
        columns = self._layout.columns(Field.DURATION)
        for number, task in enumerate(list(self._tasks)):
            task.times.pop(Field.DURATION, None)
            first = len(self._tasks)
            own = self._needs[number]
            for step, column in enumerate(columns, 1):
                row = task.row_with(column)
                duration = times.duration(row, column)
                if not duration or duration.value == 0:
                    continue
                at = len(self._tasks)
                if at > first:
                    self._links.orders.append(Pair(at - 1, at, (row, column)))
                self._parents[at] = number
                self._tasks.append(Task(f"{task.id}.{step}", task.rows, job=dict(task.job)))
                self._tasks[at].times[Field.DURATION] = duration
                listed = own.listed | {needs.titled(column): 1}
                self._needs.append(Needs(listed, own.demanded, own.choices))
                needs.count_again(own)
                self._reading.admit(jobs=len(self._parents))
            self._groups.hand_down(number, range(first, len(self._tasks)))

    def draft(self) -> Draft:
        """The instance, in which milestones and summaries have no_jobs their rules to the jobs."""
        milestones: set[int] = set()
        if self._table.record != "node":
            self._find_summaries()
            milestones = self._find_milestones()
        network = self._network(milestones)
        no_jobs = milestones.union(self._parents.values())
        numbers = self._job_numbers(no_jobs)
        self._jobs = [self._tasks[number] for number in numbers]
        add_time_limits(self._tasks, network, self._timing, self._reading)
        self._complete_jobs(numbers)
        parts = {
            **self._orders(network),
            "conflicts": self._conflicts(no_jobs),
            "groups": self._groups.of(numbers, self._parents),
            **self._resources.parts(self._families, self._resources_with_families()),
        }
        self._reading.stop_if_refused()
        jobs = [{"id": task.id} | task.job for task in self._jobs]
        document = {"jobs": jobs} | {key: part for key, part in parts.items() if part}
        return Draft(document | self._timing.fields, self._place, from_table=True)

    def _find_summaries(self) -> None:
        if not self._parents:  # or the rows were split into steps
            self._parents = find_parents(self._layout, self._tasks, self._reading)
            self._warn_of(set(self._parents.values()), "a summary", "to the jobs under it")

    def _find_milestones(self) -> set[int]:
        found = find_milestones(self._layout, self._tasks) - set(self._parents.values())
        milestones = {number for number in found if not self._needs[number].has_durations}
        self._warn_of(milestones, "a milestone", "to the jobs around it")
        return milestones

    def _job_numbers(self, no_jobs: set[int]) -> list[int]:
        numbers = [number for number in range(len(self._tasks)) if number not in no_jobs]
        if not numbers:
            place = self._table.place(self._tasks[0].rows[0], self._layout.column(Field.DURATION))
            cause = "the file has no jobs, only summaries and milestones of duration 0"
            self._reading.refuse(cause, place)
        return numbers

    def _complete_jobs(self, numbers: list[int]) -> None:
        """Gives each job its resources, its duration and its labels."""
        labels = Labels(self._layout, self._reading)
        for number in numbers:
            task = self._tasks[number]
            self._add_needs(task, self._needs[number])
            self._plain.fill_in(task, self._timing.scale)
            found = labels.of(task)
            if found:
                task.job["labels"] = found

    def _warn_of(self, numbers: set[int], what: str, where: str) -> None:
        for number in sorted(numbers):
            task = self._tasks[number]
            self._reading.warn(
                f"{self._table.row_name(task.rows[0])} ({quoted(task.id)}) is {what}, not a job: "
                f"its links and dates pass {where}",
                "milestones and summaries",
            )
            if self._needs[number] != Needs():
                row = self._table.row_name(task.rows[0])
                self._reading.warn(f"{row}: {what} holds no resources", "resources without a job")

    def _network(self, milestones: set[int]) -> Network[Cell]:
        links = []
        for pair in self._links.orders:
            delay = pair.lag.steps if pair.lag else 0
            links.append(Link(pair.first, pair.second, delay, pair.cell))
            if pair.lag and pair.lag.steps < 0:
                self._reading.refuse("a lag cannot be less than 0", pair.lag.place)
        try:
            return Network(links, milestones, self._parents)
        except CycleError as error:
            cycle = [self._tasks[max(event, ~event)] for event in error.args[1]]
            names = " -> ".join(quoted(task.id) for task in cycle[:20])
            place = self._table.place(cycle[0].rows[0], None)
            cause = f"milestones and summaries form a cycle: {names}"
            raise FileError([placed(place, cause)]) from None

    def _add_needs(self, task: Task, needs: Needs) -> None:
        listed = needs.listed
        alternatives = list(needs.alternatives())
        if len(alternatives) == 1:  # is no choice
            only = alternatives.pop()
            listed = listed | only.needs
            if only.duration:
                task.duration = only.duration.steps
        task.job |= self._holdings(listed, needs.demanded)
        if alternatives:
            task.job["alternatives"] = [self._alternative(each) for each in alternatives]
            if task.duration is None and all(each.duration for each in alternatives):
                task.duration = min(each["duration"] for each in task.job["alternatives"])

    def _alternative(self, alternative: Alternative) -> dict[str, Any]:
        fields = self._holdings(alternative.needs, {})
        if alternative.duration:
            fields["duration"] = alternative.duration.steps
        return fields

    def _holdings(self, listed: dict[str, Amount], demanded: dict[str, Amount]) -> dict[str, Any]:
        units = self._resources.units
        resources = []
        demands = {}
        for name, amount in listed.items():
            count = units(name, amount)
            if count == 1:
                resources.append(name)
            else:
                demands[name] = count
        demands |= {name: units(name, amount) for name, amount in demanded.items()}
        return {key: part for key, part in (("resources", resources), ("demands", demands)) if part}

    def _resources_with_families(self) -> dict[str, None]:
        """The resources that a job with a family may use, in the order of the jobs."""
        names: list[str] = []
        for task in self._jobs:
            if "family" in task.job:
                for user in (task.job, *task.job.get("alternatives", ())):
                    names += user.get("resources", ())
                    names += user.get("demands", ())
        return dict.fromkeys(names)

    def _orders(self, network: Network[Cell]) -> dict[str, list[Any]]:
        longest: dict[tuple[int, int], Link[Cell]] = {}
        for link in network.links(self._reading):
            if link[:2] not in longest or longest[link[:2]].delay < link.delay:
                longest[link[:2]] = link
        parts: dict[str, list[Any]] = {"precedences": [], "lags": []}
        for link in longest.values():
            before = self._tasks[link.before].id
            after = self._tasks[link.after].id
            if link.delay:
                parts["lags"].append({"before": before, "after": after, "delay": link.delay})
            else:
                parts["precedences"].append([before, after])
            self._cells.setdefault("lags" if link.delay else "precedences", []).append(link.origin)
        return parts

    def _conflicts(self, no_jobs: set[int]) -> list[list[str]]:
        pairs = []
        for first, second, cell, _ in self._links.conflicts:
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
