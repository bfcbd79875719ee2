"""A schedule together with what its instance says of each job. The writers work from this."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise, starmap
from typing import Any, NamedTuple

from minsum.documents.faults import InvalidInputError
from minsum.instance.indexing import IndexedInstance
from minsum.instance.past import JobState
from minsum.instance.units import Units
from minsum.results.costs import measures_of, objective_of
from minsum.results.pieces import dated_as_starts, starts_of, states_of, worked_pieces
from minsum.results.schedule import chosen_alternatives, missable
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
    state: JobState
    start: int
    end: int
    pieces: list[EntryPiece]  # none for a milestone, or if it is skipped
    pauses: bool  # whether it holds its resources between its pieces
    is_dated_as_start: bool  # false for a milestone that marks an end
    held: dict[str, int]  # units by resource, on its alternative
    alternative: int | None
    groups: list[int]
    due: int | None
    missed: int  # by how much it misses its deadline, its pin or a link
    given: dict[str, Any]  # as in the instance

    @property
    def is_skipped(self) -> bool:
        return self.state is JobState.SKIPPED

    @property
    def is_milestone(self) -> bool:
        return not self.pieces and not self.is_skipped

    @property
    def duration(self) -> int:
        return sum(piece.end - piece.start for piece in self.pieces)

    @property
    def has_gaps(self) -> bool:
        """Whether it has time without work between its start and its end."""
        return self.duration < self.end - self.start

    @property
    def lateness(self) -> int:
        return 0 if self.due is None or self.is_skipped else max(0, self.end - self.due)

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
        """An entry for each job that is not skipped, in the instance's order."""
        return [entry for entry in self._all_entries if not entry.is_skipped]

    @cached_property
    def skipped(self) -> list[Entry]:
        """An entry for each skipped job, in the instance's order."""
        return [entry for entry in self._all_entries if entry.is_skipped]

    @cached_property
    def rows(self) -> list[Entry]:
        """The rows of a table: the jobs in order of start, and then the skipped ones."""
        return self.in_order + self.skipped

    @cached_property
    def _all_entries(self) -> list[Entry]:
        indexed = self.indexed
        schedule = self.schedule
        offsets, *columns = worked_pieces(indexed, schedule)
        all_pieces = list(map(EntryPiece, *columns))
        pieces = [all_pieces[low:high] for low, high in pairwise(offsets)]
        groups = self._memberships[0]
        # In the order of the fields of an entry.
        fields = zip(
            range(len(pieces)),
            indexed.job_ids,
            states_of(indexed, schedule),
            starts_of(indexed, schedule).tolist(),
            schedule.completion.tolist(),
            pieces,
            (len(own) > 1 and not indexed.facts.preemptive for own in pieces),
            dated_as_starts(indexed, schedule).tolist(),
            self._held(),
            chosen_alternatives(indexed, schedule),
            (groups.get(id, []) for id in indexed.job_ids),
            self.dues,
            missed(indexed.problem, schedule).tolist(),
            self.lists["jobs"],
            strict=True,
        )
        return list(starmap(Entry, fields))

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
        cost = objective_of(self.indexed, self.schedule)
        return Standing.between(cost, None if self.missed_count else self.lower_bound, None)

    @cached_property
    def measures(self) -> dict[str, float]:
        return measures_of(self.indexed, self.schedule)

    @property
    def limits(self) -> str:
        """What a job of the closest schedule can miss, in words."""
        return missable(self.indexed.facts, "or", ending="")

    @cached_property
    def late_count(self) -> int:
        return sum(entry.lateness > 0 for entry in self.entries)

    @cached_property
    def missed_count(self) -> int:
        return sum(entry.missed > 0 for entry in self.entries)

    def check_resource(self, resource: str | None) -> None:
        """Refuses a resource that was asked for, if the instance does not have it."""
        listed = (each["id"] for each in self.lists["resources"])
        if resource is not None and resource not in (*self.indexed.resource_ids, *listed):
            raise InvalidInputError.at("", f"resource: the instance has no resource {resource!r}")

    def groups_of(self, entry: Entry) -> str:
        return "; ".join(self.lists["groups"][group]["id"] for group in entry.groups)

    def _held(self) -> Iterator[dict[str, int]]:
        held = self.indexed.problem.held(self.schedule)
        ids = self.indexed.resource_ids
        records = self.indexed.records
        names = [ids[resource] for resource in held.resources.items.tolist()]
        units = held.units.tolist()
        for job, (low, high) in enumerate(pairwise(held.resources.offsets.tolist())):
            if job in records:
                yield {ids[resource]: taken for resource, taken in records[job].held}
            else:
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
