"""An instance: the jobs, what keeps them apart, and what to minimise."""

from datetime import datetime
from typing import Annotated, Any, Self

from pydantic import ConfigDict, Field, model_validator

from app.scheduling.problem import Objective
from app.schemas.fields import Answer, Flag, Given, Id, Many, Position, Weight, whole

Pair = Annotated[list[Id], Field(min_length=2, max_length=2)]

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
    """A piece of work. Time is whole numbers in your own unit, from 0."""

    id: Id = Field(description="Unique among the jobs. An integer is read as its digits.")
    duration: Annotated[int, whole(1)] = Field(default=1, description="How long it runs.")
    weight: Weight = Field(default=1, description="The cost of each time unit until it completes.")
    release: Annotated[int, whole(0)] = Field(default=0, description="Its earliest start.")
    resources: Many[Id] = Field(
        default_factory=list, description="What it needs for itself alone while it runs."
    )
    span: Span | None = None


class Group(Given):
    """Jobs that count as complete when the last of them is."""

    id: Id
    jobs: Many[Id] = Field(min_length=1)
    weight: Weight = 1


class Resource(Given):
    """The weight of a resource that some job uses, for the objective `resource_completion`."""

    id: Id
    weight: Weight = 1


class Instance(Given):
    """Two jobs conflict if they are a pair in `conflicts`, share a resource or overlap in span."""

    model_config = ConfigDict(json_schema_extra={"examples": [EXAMPLE]})

    name: str | None = Field(default=None, max_length=500)
    jobs: Many[Job] = Field(min_length=1)
    conflicts: Many[Pair] = Field(
        default_factory=list, description="Pairs of jobs that cannot run at the same time."
    )
    precedences: Many[Pair] = Field(
        default_factory=list, description="In `[a, b]`, b starts only when a is complete."
    )
    machines: Annotated[int, whole(1)] | None = Field(
        default=None, description="How many jobs may run at once; null for no limit."
    )
    preemptive: Flag = Field(default=False, description="Whether jobs may be interrupted.")
    objective: Objective = Objective.JOB_COMPLETION
    groups: Many[Group] = Field(
        default_factory=list, description="The terms of the objective `group_completion`."
    )
    resources: Many[Resource] = Field(
        default_factory=list, description="Resources that are not listed weigh 1."
    )
    time_scale: Annotated[int, whole(1, 10**9)] = Field(
        default=1,
        description="Time steps per unit of the file that the instance came from. "
        "All times in JSON are in steps; tables and charts divide by this.",
    )


class InstanceFacts(Answer):
    name: str | None
    job_count: int
    conflict_count: int = Field(description="Distinct pairs in `conflicts`.")
    precedence_count: int = Field(description="Distinct pairs in `precedences`.")
    resource_count: int = Field(description="Distinct resources that the jobs use.")
    group_count: int
    machines: int | None
    preemptive: bool
    objective: Objective
    time_scale: int


class InstanceSummary(InstanceFacts):
    """A stored instance in brief. Instances never change."""

    id: str
    created_at: datetime


class InstanceDetail(InstanceSummary):
    """A stored instance: its summary, and its lists as they were given."""

    jobs: list[Job]
    conflicts: list[Pair]
    precedences: list[Pair]
    groups: list[Group]
    resources: list[Resource]


class InstancePage(Answer):
    """Instances, newest first."""

    items: list[InstanceSummary]
    next_cursor: str | None = Field(description="The `cursor` of the next page; null on the last.")
