"""The record of the jobs that have started, as results show it."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, NamedTuple


class JobState(StrEnum):
    """How far a job has come."""

    DONE = "done"
    RUNNING = "running"
    PLANNED = "planned"
    SKIPPED = "skipped"


class Record(NamedTuple):
    """What has happened to one job. Pairs are lists once they have been stored."""

    start: int
    end: int | None  # None while it is running
    pieces: list[tuple[int, int]]  # in which it has worked so far
    held: list[tuple[int, int]]  # each resource, and its units
    # Where the problem has the job; None if it is running in a preemptive instance.
    open_piece: tuple[int, int] | None = None

    @property
    def state(self) -> JobState:
        """Whether it is done or running."""
        return JobState.RUNNING if self.end is None else JobState.DONE


@dataclass(frozen=True, kw_only=True)
class Past:
    """The problem itself has only what is still to do.

    There a done job is a milestone that is pinned at its end. A running job has its remaining work,
    and is pinned where it goes on, unless the problem is preemptive.
    """

    now: int
    records: dict[int, Record] = field(default_factory=dict)  # by job
    setup_time: int = 0  # of the setups that are over

    def to_json(self) -> dict[str, Any]:
        """As JSON values, to store."""
        records = [(job, *record) for job, record in self.records.items()]
        return {"now": self.now, "records": records, "setup_time": self.setup_time}

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Past":
        """The reverse of `to_json`."""
        records = {job: Record(*fields) for job, *fields in stored["records"]}
        return cls(now=stored["now"], records=records, setup_time=stored["setup_time"])
