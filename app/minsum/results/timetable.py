"""A schedule together with what its instance says of each job. The writers work from this."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise, repeat
from typing import Any, NamedTuple

from minsum.instance.indexing import IndexedInstance
from minsum.instance.units import Units
from minsum.results.schedule import chosen_alternatives
from minsum.results.solve import Standing
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.model.verify import missed


class EntryPiece(NamedTuple):
    """A stretch of time in which an entry's job runs."""

    start: int
    end: int
    machine: int | None


@dataclass(frozen=True, slots=True, eq=False)
class Entry:
    """One job of a timetable."""

    index: int
    id: str
    pieces: list[EntryPiece]
    held: dict[str, int]  # units by resource, on its alternative
    alternative: int | None
    groups: list[int]
    due: int | None
    missed: int  # by how much it misses its deadline or pin
    given: dict[str, Any]  # as in the instance

    @property
    def start(self) -> int:
        return self.pieces[0].start

    @property
    def end(self) -> int:
        return self.pieces[-1].end

    @property
    def duration(self) -> int:
        return sum(piece.end - piece.start for piece in self.pieces)

    @property
    def lateness(self) -> int:
        return 0 if self.due is None else max(0, self.end - self.due)

    @property
    def labels(self) -> dict[str, str]:
        return self.given.get("labels") or {}

    @property
    def resources(self) -> str:
        return "; ".join(with_units(name, units) for name, units in self.held.items())


@dataclass(frozen=True, eq=False)
class Timetable:
    """A schedule with all that a table or a chart shows of it."""

    indexed: IndexedInstance
    lists: dict[str, Any]  # the instance's, as they are stored
    schedule: Schedule
    lower_bound: float | None = None

    @cached_property
    def units(self) -> Units:
        return Units(self.indexed.facts)

    @cached_property
    def entries(self) -> list[Entry]:
        """An entry for each job, in the instance's order."""
        indexed = self.indexed
        schedule = self.schedule
        machines = schedule.piece_machine.tolist() if indexed.facts.machines else repeat(None)
        starts = schedule.piece_start.tolist()
        pieces = list(map(EntryPiece, starts, schedule.piece_end.tolist(), machines))
        groups = self._memberships[0]
        rows = zip(
            indexed.job_ids,
            (pieces[low:high] for low, high in pairwise(schedule.offsets.tolist())),
            self._held(),
            chosen_alternatives(indexed, schedule),
            self.dues,
            missed(indexed.problem, schedule).tolist(),
            self.lists["jobs"],
            strict=True,
        )
        return [
            Entry(index, id, own_pieces, held, chosen, groups.get(id, []), due, missed_by, given)
            for index, (id, own_pieces, held, chosen, due, missed_by, given) in enumerate(rows)
        ]

    @cached_property
    def dues(self) -> list[int | None]:
        """When each job is due: its own due date, or else the earliest of its groups."""
        return [_due(job, self._memberships[1]) for job in self.lists["jobs"]]

    @cached_property
    def in_order(self) -> list[Entry]:
        """The entries in order of start."""
        return sorted(self.entries, key=lambda entry: (entry.start, entry.end))

    @property
    def name(self) -> str:
        return self.indexed.facts.name or "Schedule"

    @cached_property
    def standing(self) -> Standing:
        cost = self.indexed.problem.cost(self.schedule.completion)
        return Standing.between(cost, None if self.missed_count else self.lower_bound, None)

    @cached_property
    def late_count(self) -> int:
        return sum(entry.lateness > 0 for entry in self.entries)

    @cached_property
    def missed_count(self) -> int:
        return sum(entry.missed > 0 for entry in self.entries)

    def groups_of(self, entry: Entry) -> str:
        return "; ".join(self.lists["groups"][group]["id"] for group in entry.groups)

    def _held(self) -> Iterator[dict[str, int]]:
        held = self.indexed.problem.held(self.schedule)
        names = [self.indexed.resource_ids[resource] for resource in held.resources.items.tolist()]
        units = held.units.tolist()
        for low, high in pairwise(held.resources.offsets.tolist()):
            yield dict(zip(names[low:high], units[low:high], strict=True))

    @cached_property
    def _memberships(self) -> tuple[dict[str, list[int]], dict[str, int]]:
        """By job: its groups, and the earliest that one of them is due."""
        groups: dict[str, list[int]] = {}
        due: dict[str, int] = {}
        for index, group in enumerate(self.lists["groups"]):
            for id in set(group["jobs"]):
                groups.setdefault(id, []).append(index)
                if group.get("due") is not None:
                    due[id] = min(group["due"], due.get(id, group["due"]))
        return groups, due


def with_units(name: str, units: int) -> str:
    return f"{name} ×{units}" if units > 1 else name


def _due(job: dict[str, Any], group_due: dict[str, int]) -> int | None:
    return group_due.get(job["id"]) if job.get("due") is None else int(job["due"])
