"""An instance: the jobs, what keeps them apart, and what to minimise."""

from datetime import datetime
from functools import cached_property
from typing import Annotated, Any, Self

from pydantic import (
    ConfigDict,
    Field,
    SerializerFunctionWrapHandler,
    model_serializer,
    model_validator,
)

from minsum.clock.clock import Clock, GivenMoment
from minsum.documents.fields import (
    Answer,
    Count,
    Demands,
    Flag,
    Given,
    Id,
    Labels,
    Many,
    Position,
    Steps,
    Time,
    Weight,
    whole,
)
from minsum.documents.python_values import json_value
from minsum.instance.goals import MAX_GOALS, Goal
from minsum.instance.plant import Alternative, Lag, Setup, Window
from minsum.instance.time_unit import TimeUnit
from minsum.scheduling.model.problem import MAX_CAPACITY, Objective

Pair = Annotated[list[Id], Field(min_length=2, max_length=2)]

_AS_IT_IS = Alternative()
_CALENDAR = "The id of one of `clock.calendars`. Outside its hours there is a break."

EXAMPLE: dict[str, Any] = {
    "name": "night migration",
    "jobs": [
        {"id": "a", "duration": 3, "weight": 2, "resources": ["disk1", "disk2"]},
        {"id": "b", "duration": 5, "resources": ["disk2", "disk3"]},
        {"id": "c", "duration": 2, "release": 1},
    ],
    "conflicts": [["a", "c"]],
}


class Span(Given):
    """A half-open stretch of a path or track, not of time. Jobs whose spans overlap conflict."""

    start: Position
    end: Position

    @model_validator(mode="after")
    def _is_not_empty(self) -> Self:
        if self.end <= self.start:
            raise ValueError("a span must end after it starts")
        return self


class Job(Given):
    """A task to schedule. Times are whole numbers of steps from 0, in a unit that you choose."""

    id: Id = Field(description="Unique among the jobs. An integer is read as its digits.")
    duration: Steps = Field(default=1, description="How long it works. 0 makes it a milestone.")
    weight: Weight = Field(default=1, description="The cost of each time unit until it completes.")
    release: Annotated[int, whole(0)] = Field(default=0, description="Its earliest start.")
    resources: Many[Id] = Field(
        default_factory=list, description="It holds one unit of each while it runs."
    )
    span: Span | None = None
    demands: Demands | None = Field(
        default=None, description="Units by resource. Adds to `resources`, or changes their units."
    )
    alternatives: Many[Alternative] | None = Field(
        default=None, description="Choices for running it, of which exactly one is taken."
    )
    family: Id | None = Field(default=None, description="Decides its setups.")
    due: Time | None = Field(default=None, description="It is late if it completes after this.")
    deadline: Steps | None = Field(default=None, description="It must be complete by then.")
    pinned_start: Steps | None = Field(
        default=None, description="It must run from then on without interruption."
    )
    pinned_alternative: Steps | None = Field(
        default=None, description="It must run on this one of its `alternatives`, from 0."
    )
    release_at: GivenMoment | None = Field(default=None, description="`release` on the clock.")
    due_at: GivenMoment | None = Field(default=None, description="`due` on the clock.")
    deadline_at: GivenMoment | None = Field(default=None, description="`deadline` on the clock.")
    pinned_at: GivenMoment | None = Field(default=None, description="`pinned_start` on the clock.")
    labels: Labels | None = Field(
        default=None, description="Your own text by title: shown and exported, never interpreted."
    )
    may_pause: Flag = Field(default=True, description="Whether it may pause over a break.")
    breaks: Many[Window] | None = Field(default=None, description="When it does not work.")
    calendar: Id | None = Field(default=None, description=_CALENDAR)
    skip_cost: Weight | None = Field(default=None, description="It may be left out at this cost.")
    actual_start: Steps | None = Field(default=None, description="When it really started.")
    actual_end: Steps | None = Field(default=None, description="When it really ended.")
    remaining: Count | None = Field(
        default=None,
        description="The work that a running job has left at `now`. "
        "By default, its duration less the work so far.",
    )
    actual_start_at: GivenMoment | None = Field(
        default=None, description="`actual_start` on the clock."
    )
    actual_end_at: GivenMoment | None = Field(
        default=None, description="`actual_end` on the clock."
    )

    @model_serializer(mode="wrap")
    def _dump(self, dump: SerializerFunctionWrapHandler):  # type: ignore[no-untyped-def]
        """Leaves out a default `release`, which would contradict `release_at` on the way back.

        A return type would replace the job's schema in the OpenAPI document.
        """
        fields = dump(self)
        if self.release_at and "release" not in self.model_fields_set:
            fields.pop("release", None)
        return fields

    @property
    def runs_in_one_piece(self) -> bool:
        """Whether it may not pause. Once it has started, that is no longer a choice."""
        return not self.may_pause and self.actual_start is None

    def usable(self, numbers: list[int] | None = None) -> list[Alternative]:
        """The alternatives that it may take, of these numbers or else of all.

        A job without alternatives has one that changes nothing.
        """
        if not self.alternatives:
            return [_AS_IT_IS]
        if self.pinned_alternative is not None:
            numbers = [self.pinned_alternative]
        if numbers is None:
            return self.alternatives
        return [self.alternatives[number] for number in numbers]

    def duration_on(self, alternative: Alternative) -> int:
        """How long the job works on this one of its alternatives."""
        return self.duration if alternative.duration is None else alternative.duration

    def demands_on(self, alternative: Alternative) -> dict[str, int]:
        """The units of each resource that the job holds on this one of its alternatives."""
        own = dict.fromkeys(self.resources, 1) | (self.demands or {})
        return own | dict.fromkeys(alternative.resources or (), 1) | (alternative.demands or {})


class Group(Given):
    """Jobs that count as complete when the last of them is."""

    id: Id
    jobs: Many[Id] = Field(min_length=1)
    weight: Weight = 1
    due: Time | None = Field(default=None, description="It is late if it completes after this.")
    due_at: GivenMoment | None = Field(default=None, description="`due` on the clock.")
    skip_cost: Weight | None = Field(
        default=None, description="Its jobs may be left out at this cost, but only all together."
    )


class Resource(Given):
    """A machine, a crew or the like. List one to give it more units, downtime, setups or shifts."""

    id: Id
    weight: Weight = Field(default=1, description="For the objective `resource_completion`.")
    capacity: Annotated[int, whole(1, MAX_CAPACITY)] = Field(
        default=1, description="How many units it has."
    )
    unavailable: Many[Window] = Field(default_factory=list, description="Its downtime.")
    setups: Many[Setup] = Field(default_factory=list, description="Pairs not listed need none.")
    breaks: Many[Window] = Field(default_factory=list, description="Its jobs pause over these.")
    calendar: Id | None = Field(default=None, description=_CALENDAR)


class Instance(Given):
    """A scheduling problem: the jobs, the rules that they must keep, and what to minimise.

    Two jobs conflict if they are a pair in `conflicts`, share a resource or overlap in span.
    """

    model_config = ConfigDict(json_schema_extra={"examples": [EXAMPLE]})

    name: str | None = Field(default=None, max_length=500)
    jobs: Many[Job] = Field(min_length=1)
    conflicts: Many[Pair] = Field(
        default_factory=list, description="Pairs of jobs that cannot run at the same time."
    )
    precedences: Many[Pair] = Field(
        default_factory=list, description="In `[a, b]`, b starts only when a is complete."
    )
    lags: Many[Lag] = Field(default_factory=list, description="Links with a type and delays.")
    unavailable: Many[Window] = Field(default_factory=list, description="When nothing runs.")
    machines: Annotated[int, whole(1)] | None = Field(
        default=None, description="How many jobs may run at once; null for no limit."
    )
    preemptive: Flag = Field(default=False, description="Whether jobs may be interrupted.")
    objective: Objective = Field(
        default=Objective.JOB_COMPLETION, description="It reads `goals` if there are any."
    )
    goals: list[Goal] = Field(
        default_factory=list, max_length=MAX_GOALS, description="In place of `objective`."
    )
    groups: Many[Group] = Field(
        default_factory=list, description="Sets of jobs, such as orders, that count as one."
    )
    resources: Many[Resource] = Field(
        default_factory=list, description="One that is not listed has one unit and weighs 1."
    )
    time_scale: Annotated[int, whole(1, 10**9)] = Field(
        default=1,
        description="Time steps per unit of the file that the instance came from. "
        "All times in JSON are in steps; tables and charts divide by this.",
    )
    time_unit: TimeUnit | None = Field(
        default=None, description="What `time_scale` steps are, for tables and charts to say."
    )
    clock: Clock | None = None
    now: Steps | None = Field(
        default=None,
        description="No work is planned before it. By default, the jobs' latest actual time.",
    )
    now_at: GivenMoment | None = Field(default=None, description="`now` on the clock.")

    def to_dict(self) -> dict[str, Any]:
        """The instance as JSON values, as the API and `minsum.read` take it."""
        return dict(json_value(self))

    @cached_property
    def warnings(self) -> list[str]:
        """What `minsum.read` ignored, dropped or assumed in making this instance."""
        return []

    @cached_property
    def job_fields(self) -> set[str]:
        """The fields that any job was given, as of the first call. It saves passes over jobs."""
        return set().union(*[job.__pydantic_fields_set__ for job in self.jobs])

    @property
    def asking_jobs(self) -> list[Job]:
        """All jobs if any has demands or alternatives, and else none."""
        return self.jobs_if_any_has("demands", "alternatives")

    def jobs_if_any_has(self, *fields: str) -> list[Job]:
        """All jobs if any of them was given one of these fields, and else none."""
        return [] if self.job_fields.isdisjoint(fields) else self.jobs

    @model_validator(mode="after")
    def _objective_reads_goals(self) -> Self:
        """The default may be stated too, since generated clients send it unasked."""
        if self.goals and self.objective is Objective.JOB_COMPLETION:
            vars(self)["objective"] = Objective.GOALS  # which leaves `model_fields_set` alone
        return self

    @model_validator(mode="before")
    @classmethod
    def _without_what_was_added(cls, given: Any) -> Any:
        """So that a stored instance can be sent again as it was read."""
        if not isinstance(given, dict):
            return given
        added = InstanceSummary.model_fields.keys() - cls.model_fields.keys()
        return {name: value for name, value in given.items() if name not in added}


class InstanceFacts(Answer):
    """What an instance is like, without its lists."""

    name: str | None
    job_count: int
    conflict_count: int = Field(description="Distinct pairs in `conflicts`.")
    precedence_count: int = Field(description="Distinct pairs in `precedences` and `lags`.")
    resource_count: int = Field(description="Distinct resources that the jobs use.")
    group_count: int
    machines: int | None
    preemptive: bool
    objective: Objective
    goals: list[Goal] = Field(default_factory=list)
    time_scale: int
    time_unit: TimeUnit | None = None
    clock: Clock | None = None
    now: int | None = None
    now_at: str | None = None
    rules: list[str] = Field(
        default_factory=list,
        description="The rules in force that the algorithm `blocking` does not cover.",
        examples=[["capacities", "downtime"]],
    )
    warnings: list[str] = Field(
        default_factory=list,
        description="Each thing in its file that was ignored, dropped or assumed, in words.",
    )
    parent_id: str | None = Field(
        default=None, description="The instance that it is a revision of, which may be gone."
    )
    frozen_until: int | None = Field(
        default=None, description="The `until` of the `freeze` that it was made with."
    )


class InstanceSummary(InstanceFacts):
    """A stored instance in brief. Instances never change."""

    id: str
    created_at: datetime


class InstanceDetail(InstanceSummary):
    """A stored instance: its summary, and its lists as given, with the step of each date."""

    jobs: list[Job]
    conflicts: list[Pair]
    precedences: list[Pair]
    groups: list[Group]
    resources: list[Resource]
    lags: list[Lag] = Field(default_factory=list, description="Left out if there are none.")
    unavailable: list[Window] = Field(default_factory=list, description="Left out if never.")


class InstancePage(Answer):
    """Instances, newest first."""

    items: list[InstanceSummary]
    next_cursor: str | None = Field(description="The `cursor` of the next page; null on the last.")
