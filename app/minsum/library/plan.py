"""What a solve returns: a schedule with its proof."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any

import orjson

from minsum.documents.faults import as_input_error, fault
from minsum.documents.fields import plain
from minsum.formats.writers.options import OutputFormat
from minsum.instance.indexing import IndexedInstance
from minsum.instance.instance import Instance
from minsum.instance.units import amount, percent
from minsum.library.checked import CheckedInstance
from minsum.library.errors import NoScheduleError
from minsum.library.options import output_format, output_options, table_format
from minsum.planning.analysis.document import analysis_document
from minsum.results.analysis import Analysis
from minsum.results.conflict import Conflict
from minsum.results.costs import cost_scale, measures_of, objective_of
from minsum.results.explanation import Explanation, explanation_document
from minsum.results.schedule import (
    MissedJob,
    ScheduledJob,
    missable,
    missed_jobs,
    schedule_document,
    scheduled_jobs,
    skipped_ids,
)
from minsum.results.solve import Guarantee, Outcome, ProgressPoint, Standing
from minsum.results.timetable import Timetable
from minsum.scheduling import explanation as solver
from minsum.scheduling.initial import Initial
from minsum.scheduling.model.schedule import Schedule

if TYPE_CHECKING:
    import pandas

_JOBS_IN_REPR = 20


@dataclass(frozen=True, eq=False)
class Solution:
    """What a solver hands in."""

    standing: Standing
    schedule: Schedule  # the closest, if the standing has no objective
    explanation: solver.Explanation | bytes | None = None  # bytes: a service's JSON
    solve_id: str | None = None
    cancelled: bool = False  # on a service


@dataclass(frozen=True, kw_only=True, eq=False)
class SolveRecord:
    """All that a plan is made of."""

    instance: CheckedInstance
    initial: Initial | None
    solution: Solution
    seconds: float
    progress: list[ProgressPoint]
    interrupted: bool
    shows_closest: bool = False
    move_tolerance: int = 0


class Plan:
    """The result of a solve: a verified schedule, and a proof of how close to optimal it is.

    Look at `outcome` first. If it is `infeasible` or `unknown` there is no schedule: `jobs` is
    empty, `conflict` may say why, and `closest` is the plan that misses least.

    Times and costs are in the instance's steps, as in the API. Tables and charts show dates, or
    the unit of the instance's file. A plan does not change when its instance does, and pickles.
    """

    def __init__(self, record: SolveRecord) -> None:
        self._record = record
        self._indexed = record.instance.indexed
        self._standing = record.solution.standing
        self._has_schedule = self._standing.objective is not None or record.shows_closest

    @property
    def outcome(self) -> Outcome:
        """`optimal`, `feasible`, `infeasible` (proved) or `unknown`. It equals that text."""
        assert self._standing.outcome is not None
        return self._standing.outcome

    @property
    def objective(self) -> float | None:
        """The cost of the schedule; None if there is no schedule."""
        if self._record.shows_closest:
            return objective_of(self._indexed, self._schedule)
        return _plain(self._standing.objective)

    @property
    def lower_bound(self) -> float | None:
        """It is proved that no schedule costs less. None if the outcome is `infeasible`."""
        return _plain(self._standing.lower_bound)

    @property
    def gap(self) -> float | None:
        """The most that a better schedule could save, as a share: 0.05 is 5% of the objective."""
        return self._standing.gap

    @property
    def optimal(self) -> bool:
        """Whether the schedule is proved to be the best there is."""
        return self._standing.optimal

    @property
    def guarantee(self) -> Guarantee | None:
        """The approximation ratio that a theorem gives for this instance, if one does."""
        return self._standing.guarantee

    @property
    def conflict(self) -> Conflict | None:
        """If the outcome is `infeasible`: a few `jobs` that have no schedule, and a `detail`."""
        return self._standing.conflict

    @cached_property
    def jobs(self) -> Mapping[str, ScheduledJob]:
        """When each job runs, by id and in the instance's order: `plan.jobs["a"].start`.

        The `skipped` jobs are not among them.
        """
        if not self._has_schedule:
            return _ScheduledJobs([], self._why_no_schedule)
        return _ScheduledJobs(scheduled_jobs(self._indexed, self._schedule), skipped=self.skipped)

    @property
    def skipped(self) -> list[str]:
        """The ids of the optional jobs that the schedule leaves out, in the instance's order."""
        return skipped_ids(self._indexed, self._schedule) if self._has_schedule else []

    @property
    def measures(self) -> dict[str, float]:
        """The value of each measure that applies, goal or not: `plan.measures["late_jobs"]`.

        It is empty if there is no schedule.
        """
        return measures_of(self._indexed, self._schedule) if self._has_schedule else {}

    @property
    def makespan(self) -> int | None:
        """When the last job completes; None if there is no schedule."""
        return self._schedule.makespan if self._has_schedule else None

    @property
    def moved_jobs(self) -> int | None:
        """How many jobs have moved from `initial`, if that was given."""
        initial = self._record.initial
        if initial is None or self._standing.objective is None:
            return None
        return int(initial.moved(self._schedule, self._record.move_tolerance).sum())

    @cached_property
    def closest(self) -> "Plan":
        """The plan that misses deadlines, pins and links least, and keeps every other rule.

        Its `missed` names the jobs. A plan that has a schedule is its own closest.
        """
        if self._has_schedule:
            return self
        return Plan(replace(self._record, shows_closest=True))

    @property
    def missed(self) -> list[MissedJob]:
        """The jobs that miss a deadline, a pin or a link in the `closest` schedule, and by what."""
        if self._standing.objective is not None:
            return []
        return [MissedJob(**job) for job in missed_jobs(self._indexed, self.closest._schedule)]

    @property
    def interrupted(self) -> bool:
        """Whether the solve was stopped: by Ctrl-C, by `stop`, or by a cancel on the service."""
        return self._record.interrupted

    @property
    def seconds(self) -> float:
        """How long the solve took, with any compiling and any wait in a service's queue."""
        return self._record.seconds

    @property
    def progress(self) -> list[ProgressPoint]:
        """How the objective fell and the bound rose: the points that `on_progress` gets."""
        return list(self._record.progress)

    @property
    def solve_id(self) -> str | None:
        """The id of the solve on the service; None unless a `Client` made the plan."""
        return self._record.solution.solve_id

    @property
    def time_scale(self) -> int:
        """How many steps make one unit of the instance's file. Divide times by it."""
        return self._indexed.facts.time_scale

    @property
    def instance(self) -> Instance:
        """A new copy of the instance as it was solved."""
        return self._record.instance.to_instance()

    def analysis(self) -> Analysis:
        """Which `resources` are the bottlenecks, and what keeps each of the `jobs` waiting."""
        record = self._record
        document = analysis_document(self._timetable, record.initial, record.move_tolerance)
        return Analysis.model_validate(document)

    def explanation(self) -> Explanation | None:
        """How the paper's blocking method ran; None if the solve did not run it."""
        explanation = self._record.solution.explanation
        if explanation is None:
            return None
        if isinstance(explanation, bytes):
            return Explanation.model_validate_json(explanation)
        return Explanation.model_validate(explanation_document(explanation, self._indexed.job_ids))

    def to_dict(self) -> dict[str, Any]:
        """The proof and the schedule as JSON values, as `minsum solve` writes them."""
        document = self._standing.model_dump(mode="json")
        if self.moved_jobs is not None:
            document["moved_jobs"] = self.moved_jobs
        document["time_scale"] = self.time_scale
        if self._has_schedule:
            document.update(self._schedule_document())
        return document

    def to_frame(
        self, table: str = "table", *, resource: str | None = None, day: str | date | None = None
    ) -> "pandas.DataFrame":
        """The schedule as a pandas data frame, with a row for each job in order of start.

        The columns are `id`, `start`, `end`, `duration`, `resources`, `due`, `lateness` and
        `groups`, then others where they apply, and the jobs' labels. Times are dates if the
        instance has a clock, and else in the unit of its file. Skipped jobs come last, without
        times. `evaluate` takes the frame back.

        Args:
            table: `groups` gives a row for each group, with its lateness and what it waits for.
                `work_list` gives the work of each resource.
            resource, day: Limit a work list to this resource and this date.
        """
        from minsum.formats.writers.sheets import sheet_of
        from minsum.library.frame import frame_of, frame_of_sheet

        with as_input_error():
            chosen = table_format(table)
            options = output_options(resource=resource, day=day)
            if chosen is OutputFormat.TABLE:
                return frame_of(self._timetable)
            return frame_of_sheet(sheet_of(self._timetable, chosen, options))

    def to_bytes(
        self,
        format: str,
        *,
        rows: str = "auto",
        colour: str = "auto",
        resource: str | None = None,
        day: str | date | None = None,
    ) -> bytes:
        """The content of the file that `write` would write in this format."""
        with as_input_error():
            chosen = output_format(format)
            options = output_options(rows=rows, colour=colour, resource=resource, day=day)
            if chosen is OutputFormat.JSON:
                return orjson.dumps(self.to_dict(), option=orjson.OPT_APPEND_NEWLINE)
            # Imported only now: its libraries take a while, and JSON needs none.
            from minsum.formats.writers.handout import handout

            return handout(self._timetable, chosen, options)

    def write(
        self,
        file: str | os.PathLike[str] | IO[bytes],
        format: str | None = None,
        *,
        rows: str = "auto",
        colour: str = "auto",
        resource: str | None = None,
        day: str | date | None = None,
    ) -> None:
        """Writes the plan to a path or to a binary file object.

        Args:
            file: Its extension chooses the format: `.xlsx` a workbook, `.csv` the start and end
                of each piece, `.ics` a calendar, `.svg` a Gantt chart, `.json` as `to_dict`.
            format: One of those in place of the extension, or a table of `to_frame` as CSV:
                `table`, `groups` or `work_list`.
            rows: What a row of the chart stands for: `resource`, `machine` or `job`.
            colour: What a colour of the chart stands for: `job`, `weight`, `group` or `family`.
            resource: Limits a calendar or a work list to the jobs that use this resource.
            day: Limits a work list to this date.
        """
        if format is None:
            name = (
                os.fspath(file)
                if isinstance(file, str | os.PathLike)
                else getattr(file, "name", "")
            )
            format = Path(str(name)).suffix.lower().removeprefix(".")
        content = self.to_bytes(format, rows=rows, colour=colour, resource=resource, day=day)
        if isinstance(file, str | os.PathLike):
            Path(file).write_bytes(content)
        else:
            file.write(content)

    def __repr__(self) -> str:
        return f"<Plan {self._summary(scale=1)}>"

    def _repr_html_(self) -> str:
        from minsum.library.notebook import plan_html

        shown = self._timetable if self._has_schedule else None
        return plan_html(self._summary(cost_scale(self._indexed.facts)), shown)

    def __reduce__(self) -> tuple[type["Plan"], tuple[SolveRecord]]:
        return Plan, (self._record,)  # without what is cached

    def _summary(self, scale: int) -> str:
        count = self._indexed.facts.job_count
        jobs = "1 job" if count == 1 else f"{count:,} jobs"
        if not self._has_schedule:
            return f"{self.outcome}, {jobs}: {self._why_no_schedule}"
        if self.skipped:
            jobs += f", {len(self.skipped):,} skipped"
        words = f"{self.outcome}, {jobs}: objective {amount(self.objective, scale)}"
        if self._record.shows_closest:
            limits = missable(self._indexed.facts, "or")
            return f"{words} of the closest schedule, {limits} missed: {len(self.missed):,}"
        bound = amount(self.lower_bound, scale)
        return f"{words}, lower bound {bound}, gap {percent(self.gap)}"

    @property
    def _why_no_schedule(self) -> str:
        cause = f"none was found that keeps all {missable(self._indexed.facts, 'and')}"
        if self.conflict:
            cause = self.conflict.detail
        return f"there is no schedule, as {cause}; `closest` has the one that misses least"

    @property
    def _schedule(self) -> Schedule:
        if not self._has_schedule:
            raise NoScheduleError([fault(self._why_no_schedule)])
        return self._record.solution.schedule

    def _schedule_document(self) -> dict[str, Any]:
        closest = self._record.shows_closest
        return schedule_document(self._indexed, self._schedule, self.objective or 0, closest)

    @cached_property
    def _timetable(self) -> Timetable:
        lists = orjson.loads(self._record.instance.lists)
        return Timetable(self._indexed, lists, self._schedule, self._standing.lower_bound)


def schedule_and_instance(plan: Plan) -> tuple[Schedule, CheckedInstance]:
    """The plan's schedule with the instance that it is for, or else `NoScheduleError`."""
    return plan._schedule, plan._record.instance


def schedule_in_use(plan: Plan) -> tuple[Schedule, IndexedInstance]:
    """What to go on from. A plan without a schedule passes on its initial one, or its closest."""
    record = plan._record
    if record.initial and not plan._has_schedule:
        return record.initial.schedule, plan._indexed
    return plan.closest._schedule, plan._indexed


class _ScheduledJobs(Mapping[str, ScheduledJob]):
    """Builds a job's model only when it is asked for, since there may be a million."""

    def __init__(
        self, jobs: list[dict[str, Any]], why_empty: str = "", skipped: Sequence[str] = ()
    ) -> None:
        self._jobs = {job["id"]: job for job in jobs}
        self._why_empty = why_empty
        self._skipped = set(skipped)

    def __getitem__(self, id: object) -> ScheduledJob:
        job = self._jobs.get(str(id))  # an integer is read as its digits, as in an instance
        if str(id) in self._skipped:
            raise KeyError(f"{id!r} is skipped")
        if job is None:
            raise KeyError(self._why_empty or id)
        return ScheduledJob.model_validate(job)

    def __iter__(self) -> Iterator[str]:
        return iter(self._jobs)

    def __len__(self) -> int:
        return len(self._jobs)

    def __repr__(self) -> str:
        shown = [f"{id!r}: {self[id]!r}" for id in islice(self, _JOBS_IN_REPR)]
        if len(self) > _JOBS_IN_REPR:
            shown.append(f"and {len(self) - _JOBS_IN_REPR:,} more")
        return "{" + ",\n ".join(shown) + "}"


def _plain(cost: float | None) -> float | None:
    return None if cost is None else plain(cost)
