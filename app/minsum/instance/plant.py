"""The parts of an instance that describe a plant: windows, alternatives, setups and lags."""

from enum import StrEnum
from typing import Self

from pydantic import Field, model_validator

from minsum.clock.clock import GivenMoment
from minsum.documents.fields import Count, Demands, Given, Id, Many, Steps, Time, Weight


class Window(Given):
    """A half-open stretch of time: downtime in `unavailable`, or a break in `breaks`."""

    start: Steps | None = Field(default=None, description="Required, or else `starts_at`.")
    end: Steps | None = Field(default=None, description="Required, or else `ends_at`.")
    starts_at: GivenMoment | None = Field(default=None, description="`start` on the clock.")
    ends_at: GivenMoment | None = Field(default=None, description="`end` on the clock.")
    units: Count | None = Field(
        default=None, description="How many of a resource's units downtime takes; null for all."
    )
    every: Count | None = Field(default=None, description="Steps from one repeat to the next.")
    count: Count | None = Field(default=None, description="How often in all, with `every`.")

    @model_validator(mode="after")
    def _has_both_ends(self) -> Self:
        if self.start is None and self.starts_at is None:
            raise ValueError("a window needs `start` or `starts_at`")
        if self.end is None and self.ends_at is None:
            raise ValueError("a window needs `end` or `ends_at`")
        return self


class Alternative(Given):
    """One of the choices for running a job, such as on this machine or on that one."""

    duration: Steps | None = Field(default=None, description="Replaces the job's.")
    resources: Many[Id] | None = Field(default=None, description="Added to the job's.")
    demands: Demands | None = Field(default=None, description="Units that replace the job's.")
    cost: Weight = Field(default=0, description="It counts in the measure `alternative_cost`.")


class Setup(Given):
    """The least gap on a resource between a job of one family and the very next job."""

    from_family: Id | None = Field(
        default=None, description="Null for the resource's first job, counted from time 0."
    )
    to_family: Id
    duration: Steps


class LinkType(StrEnum):
    """The side of `before`, and then the side of `after`, between which a lag counts."""

    FINISH_START = "finish_start"
    START_START = "start_start"
    FINISH_FINISH = "finish_finish"
    START_FINISH = "start_finish"


class Lag(Given):
    """The least time, and perhaps the most, from a side of `before` to a side of `after`."""

    before: Id
    after: Id
    delay: Time = Field(default=0, description="The least time. It may be negative.")
    type: LinkType = LinkType.FINISH_START
    max_delay: Time | None = Field(default=None, description="The most time; null for no limit.")
