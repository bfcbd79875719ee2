"""A user's own schedule, and the verdict on it."""

from enum import StrEnum
from typing import TYPE_CHECKING, Annotated, Self

from pydantic import ConfigDict, Field, model_validator

from minsum.clock.clock import Moment
from minsum.documents.fields import Answer, Cost, Given, Id, Many, Time, whole
from minsum.instance.past import JobState
from minsum.results.costs import Measures
from minsum.scheduling.model.violation import Rule

MAX_VIOLATIONS = 1000


class PlannedPiece(Given):
    """A half-open stretch of time in which a job runs."""

    start: Time
    end: Time
    machine: Annotated[int, whole(0)] | None = Field(
        default=None, description="From 0. Checked if the instance has a machine limit."
    )
    starts_at: Moment | None = Field(default=None, description="Not read: the steps count.")
    ends_at: Moment | None = Field(default=None, description="Not read: the steps count.")

    @model_validator(mode="after")
    def _takes_time(self) -> Self:
        if self.end <= self.start:
            raise ValueError("a piece must end after it starts")
        return self


class PlannedJob(Given):
    """When one job runs: `start` is enough, and `pieces` can interrupt it."""

    id: Id
    start: Time | None = None
    completion: Time | None = Field(
        default=None, description="By default, when it has worked for its duration."
    )
    pieces: Many[PlannedPiece] = Field(default_factory=list)
    alternative: Time | None = Field(default=None, description="From 0, if it has alternatives.")
    state: JobState | None = Field(default=None, description="Not read: the instance says it.")
    starts_at: Moment | None = Field(default=None, description="In place of `start`.")
    ends_at: Moment | None = Field(default=None, description="With it, in place of `completion`.")

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        waits = self.state is JobState.RUNNING  # it may have started just now, and have to wait
        if not self.pieces:
            if self.start is None and self.starts_at is None:
                raise ValueError("needs `start` or `pieces`")
            if (
                self.start is not None
                and self.completion is not None
                and self.completion < self.start
            ):
                raise ValueError("a job must complete after it starts")
        elif self.start not in (None, min(piece.start for piece in self.pieces)) and not waits:
            raise ValueError("`start` is not the start of the first piece")
        elif self.completion not in (None, max(piece.end for piece in self.pieces)):
            raise ValueError("`completion` is not the end of the last piece")
        return self


class GivenSchedule(Given):
    """A schedule to judge. Other fields are ignored, so one of ours fits as it is."""

    model_config = ConfigDict(
        title="Plan",  # its released name in the API
        extra="ignore",
        json_schema_extra={
            "examples": [
                {
                    "jobs": [
                        {"id": "a", "start": 0},
                        {"id": "b", "start": 3},
                        {"id": "c", "start": 3},
                    ]
                }
            ]
        },
    )

    jobs: Many[PlannedJob]
    skipped: Many[Id] | None = Field(default=None, description="The jobs that are left out.")


if TYPE_CHECKING:  # a type checker cannot follow an enum that is made of another

    class BrokenRule(StrEnum):
        MISSING = "missing"

else:
    BrokenRule = StrEnum(
        "BrokenRule", {"MISSING": "missing"} | {rule.name: rule.value for rule in Rule}
    )
    BrokenRule.__doc__ = "The kind of a violation."


class Violation(Answer):
    """One way in which a schedule breaks the instance's rules."""

    rule: BrokenRule
    jobs: list[str]
    time: int | None = Field(description="When it happens, in steps; null where it has no time.")
    resource: str | None = Field(description="The resource that it is about, if any.")
    detail: str = Field(
        description="The same in words, with times as dates or in the unit of the instance's file.",
        examples=["'a' and 'b' both use 'disk2' at time 2"],
    )


class ReadPiece(Answer):
    """A half-open stretch of time in which a job works, in steps. A milestone's is empty."""

    id: str
    start: int
    end: int
    alternative: int | None


class Evaluation(Answer):
    """What a schedule costs, and which rules it breaks."""

    feasible: bool
    objective: Cost | None = Field(
        description="Its cost, feasible or not; null if a job is missing."
    )
    measures: Measures | None = Field(default=None, description="Null if a job is missing.")
    makespan: int = Field(description="When its last job completes.")
    skipped: list[str] = Field(default_factory=list, description="The jobs that it leaves out.")
    violations: list[Violation] = Field(description=f"The first {MAX_VIOLATIONS:,}.")
    truncated: bool = Field(description="Whether there are more violations than are listed.")
    warnings: list[str] = Field(description="What was ignored in a table, in words.")
    pieces: list[ReadPiece] = Field(
        default_factory=list, description="With `pieces=true`: the schedule as it was read."
    )
