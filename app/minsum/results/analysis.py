"""Why jobs wait, and for which resources."""

from enum import StrEnum

from pydantic import Field

from minsum.documents.fields import Answer, Cost


class HoldingRule(StrEnum):
    """A rule that can keep a job from starting sooner. The names are those of violations."""

    PIN = "pin"
    RELEASE = "release"
    PRECEDENCE = "precedence"
    LAG = "lag"
    MAX_DELAY = "max_delay"
    RESOURCE = "resource"
    CAPACITY = "capacity"
    SETUP = "setup"
    DOWNTIME = "downtime"
    CONFLICT = "conflict"
    SPAN = "span"
    MACHINES = "machines"
    BREAK = "break"


class Hold(Answer):
    """A rule that the job would break by starting one step sooner."""

    rule: HoldingRule
    job: str | None = Field(description="The job that it waits for, if any.")
    resource: str | None = Field(description="The resource that it waits for, if any.")


class JobAnalysis(Answer):
    """Why one job starts when it does. Times are in steps."""

    id: str
    wait: int = Field(description="From its release to its start.")
    lateness: int | None = Field(description="At least 0; null if neither it nor a group is due.")
    held_by: Hold | None = Field(description="Null if it starts at 0, or could start sooner.")
    moved_from: int | None = Field(description="Its start in the initial schedule, if it moved.")


class ResourceAnalysis(Answer):
    """How far one resource is a bottleneck."""

    id: str
    capacity: int
    busy_share: float = Field(
        description="Of its units' time up to the makespan, less downtime and breaks."
    )
    weighted_wait: Cost = Field(
        description="The steps that jobs wait for it, each weighted by what it costs the objective."
    )
    held_jobs: int = Field(description="How many jobs have it in `held_by`.")


class Waiting(Answer):
    """For how long a group waits for one cause."""

    rule: HoldingRule | None = Field(description="Null where no rule keeps it waiting.")
    resource: str | None = Field(description="The resource that it waits for, if any.")
    steps: int


class GroupAnalysis(Answer):
    """How one group fares. Times are in steps, and its skipped jobs do not count."""

    id: str
    start: int | None = Field(description="Null if all its jobs are skipped.")
    completion: int | None = Field(description="Null if all its jobs are skipped.")
    due: int | None
    lateness: int | None = Field(description="At least 0; null without a due date or a completion.")
    work: int = Field(description="The sum of its jobs' durations.")
    waiting: list[Waiting] = Field(
        description="The time from its first release to its completion in which none of its jobs "
        "works, by cause. The longest comes first."
    )


class Analysis(Answer):
    """What holds a schedule up."""

    objective: Cost
    makespan: int
    resources: list[ResourceAnalysis] = Field(
        description="Worst first: by `weighted_wait`, or for the makespan by `busy_share`."
    )
    jobs: list[JobAnalysis] = Field(description="In the instance's order, without skipped ones.")
    groups: list[GroupAnalysis] = Field(
        default_factory=list, description="In the instance's order."
    )
