"""What a solver has found, on its way into storage and out."""

from dataclasses import dataclass, replace

import orjson

from minsum.instance.packing import PackedIndex, unpack_schedule
from minsum.results.breaks import breaks_document
from minsum.results.schedule import schedule_document
from minsum.results.solve import Standing


@dataclass(frozen=True, kw_only=True)
class Closest:
    """A packed schedule that misses deadlines, pins or links, and keeps every other rule."""

    schedule: bytes
    missed_by: float  # in all
    objective: float


@dataclass(frozen=True, kw_only=True)
class Progress:
    """A solver's report. Its schedules are verified, and a packed part is None if unchanged."""

    standing: Standing
    schedule: bytes | None = None
    moved_jobs: int | None = None  # goes with `schedule`
    closest: Closest | None = None
    explanation: bytes | None = None

    def after(self, earlier: "Progress | None") -> "Progress":
        """This report, with the parts that only an earlier, unsaved one has."""
        if earlier is None:
            return self
        return replace(
            self,
            schedule=self.schedule or earlier.schedule,
            moved_jobs=self.moved_jobs if self.schedule else earlier.moved_jobs,
            closest=self.closest or earlier.closest,
            explanation=self.explanation or earlier.explanation,
        )


@dataclass(frozen=True, kw_only=True)
class StoredSchedule:
    """A packed schedule, with the instance that it is for."""

    schedule: bytes
    index: PackedIndex

    @property
    def size(self) -> int:
        return len(self.schedule) + self.index.size


@dataclass(frozen=True, kw_only=True)
class Best(StoredSchedule):
    """A solve's best schedule so far."""

    objective: float
    closest: bool = False  # it misses deadlines, pins or links


def schedule_json(best: Best, closest: bool = False) -> bytes:
    schedule = unpack_schedule(best.schedule)
    instance = best.index.unpack()
    return orjson.dumps(schedule_document(instance, schedule, best.objective, closest))


def breaks_json(best: Best) -> bytes:
    until = unpack_schedule(best.schedule).makespan
    return orjson.dumps(breaks_document(best.index.unpack(), until))
