"""What a rule has to say about itself. `declarations/` has one such statement for each rule."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from minsum.scheduling.model.dates import Dates
from minsum.scheduling.model.problem_arrays import ProblemArrays
from minsum.scheduling.model.rules import Feature
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.model.violation import Violation
from minsum.scheduling.support.arrays import Ints, Lists

# New values for some fields of a problem.
Changes = dict[str, Any]


class Axis(Enum):
    """What an array has one entry for."""

    JOB = auto()
    TERM = auto()
    RESOURCE = auto()
    USE = auto()  # an entry of `resources`
    ARC = auto()
    ALTERNATIVE = auto()
    OPTIONAL_SET = auto()


class Kind(Enum):
    """What the numbers of an array mean."""

    DATE = auto()  # a point in time
    LENGTH = auto()  # an amount of time
    RESOURCE = auto()  # the index of one, or NONE
    OTHER = auto()


@dataclass(frozen=True)
class Array:
    """A field of the problem that is one array."""

    name: str
    axis: Axis
    kind: Kind = Kind.OTHER
    neutral: int | None = None  # binds nothing; an array of only this is dropped

    def stored(self, problem: ProblemArrays) -> dict[str, NDArray[Any]]:
        """By the name under which it is stored."""
        values = getattr(problem, self.name)
        return {} if values is None else {self.name: values}

    def loaded(self, stored: Mapping[str, NDArray[Any]]) -> Changes:
        """The reverse of `stored`."""
        return {self.name: stored[self.name]} if self.name in stored else {}

    def values_of(self, problem: ProblemArrays, kind: Kind) -> list[Ints]:
        """Its values, if they are of this kind, without the neutral ones."""
        values = getattr(problem, self.name)
        if values is None or kind is not self.kind:
            return []
        return [values if self.neutral is None else values[values != self.neutral]]

    def mapped(self, problem: ProblemArrays, kind: Kind, change: Callable[[Ints], Ints]) -> Changes:
        """With `change` applied to the values that `values_of` gives."""
        values = getattr(problem, self.name)
        if values is None or kind is not self.kind:
            return {}
        if self.neutral is None:
            return {self.name: change(values)}
        return {self.name: np.where(values == self.neutral, values, change(values))}


@dataclass(frozen=True)
class Table:
    """A field of the problem that is a named tuple of arrays. Its methods are those of `Array`."""

    name: str
    layout: Any  # the class of the tuple
    kinds: Mapping[str, Kind] = field(default_factory=dict)  # by column

    def stored(self, problem: ProblemArrays) -> dict[str, NDArray[Any]]:
        table = getattr(problem, self.name)
        return {} if table is None else dict(zip(self._stored_names, table, strict=True))

    def loaded(self, stored: Mapping[str, NDArray[Any]]) -> Changes:
        if self._stored_names[0] not in stored:
            return {}
        return {self.name: self.layout(*(stored[name] for name in self._stored_names))}

    def values_of(self, problem: ProblemArrays, kind: Kind) -> list[Ints]:
        return list(self._columns(problem, kind).values())

    def mapped(self, problem: ProblemArrays, kind: Kind, change: Callable[[Ints], Ints]) -> Changes:
        columns = {name: change(values) for name, values in self._columns(problem, kind).items()}
        return {self.name: getattr(problem, self.name)._replace(**columns)} if columns else {}

    @property
    def _stored_names(self) -> list[str]:
        return [f"{self.name}_{column}" for column in self.layout._fields]

    def _columns(self, problem: ProblemArrays, kind: Kind) -> dict[str, Ints]:
        table = getattr(problem, self.name)
        if table is None:
            return {}
        return {name: getattr(table, name) for name, own in self.kinds.items() if own is kind}


class Selection:
    """Some jobs of a problem, in rising order, and what goes with them."""

    def __init__(self, problem: ProblemArrays, jobs: Ints) -> None:
        self._problem = problem
        self.jobs = jobs
        self.new_index = np.full(problem.job_count, -1, np.int64)
        self.new_index[jobs] = np.arange(len(jobs))

    @cached_property
    def terms(self) -> Lists:
        """What is left of each term, which may be nothing."""
        return self._problem.terms.renamed(self.new_index)

    def along(self, axis: Axis) -> Ints:
        """The entries to keep of an array along this axis."""
        problem = self._problem
        match axis:
            case Axis.JOB:
                return self.jobs
            case Axis.TERM:
                return np.flatnonzero(self.terms.sizes())
            case Axis.RESOURCE:
                return np.arange(problem.resources.row_count)
            case Axis.USE:
                return np.flatnonzero(self.new_index[problem.resources.items] >= 0)
            case Axis.ARC:
                arcs = problem.successors.entries().select(self.jobs).items
                return arcs[self.new_index[problem.successors.items[arcs]] >= 0]
            case Axis.ALTERNATIVE:
                assert problem.alternatives
                return problem.alternatives.of_jobs.select(self.jobs).items
            case Axis.OPTIONAL_SET:
                assert problem.optional
                return np.flatnonzero(problem.optional.renamed(self.new_index).sizes())


class Declaration:
    """All that the model knows of one rule. Most rules need few of these methods.

    Its checks share no logic with the code that schedules.
    """

    # None for what every problem has, such as durations.
    feature: ClassVar[Feature | None] = None
    arrays: ClassVar[tuple[Array | Table, ...]] = ()
    # Whether the closest schedule may break it. Such a rule says by how much, in `missed`.
    may_be_missed: ClassVar[bool] = False

    def in_force(self, problem: ProblemArrays) -> bool:
        """Whether the problem has the rule."""
        return getattr(problem, self.arrays[0].name) is not None

    def violations(self, problem: ProblemArrays, schedule: Schedule) -> Iterator[Violation]:
        """Where a schedule breaks the rule. It is also asked where the rule is not in force."""
        raise NotImplementedError

    def missed(self, problem: ProblemArrays, schedule: Schedule) -> Ints:
        """By how much each job misses the rule, if it may be missed and is in force."""
        raise NotImplementedError

    def relaxed(self, problem: ProblemArrays) -> Changes | None:
        """Takes the rule away, so that no schedule is lost or gets dearer. None if it cannot."""
        return dict.fromkeys(array.name for array in self.arrays)

    def narrowed(self, problem: ProblemArrays, dates: Dates) -> Dates:
        """The jobs' own limits, with those of this rule added."""
        return dates

    def last_obstacle(self, problem: ProblemArrays) -> int:
        """The last date until which the rule can keep a job from starting."""
        return 0

    def longest_wait(self, problem: ProblemArrays) -> int:
        """The most that the rule can add to a schedule after that date."""
        return 0

    def without_idle(self, problem: ProblemArrays) -> Changes:
        """Drops what can bind no job, so that it keeps no part of the solver away."""
        changes: Changes = {}
        for array, values in self._plain_arrays(problem):
            if array.neutral is not None and (values == array.neutral).all():
                changes[array.name] = None
        return changes

    def restricted(self, problem: ProblemArrays, selection: Selection) -> Changes:
        """For the selected jobs alone. A rule whose table names jobs has to extend this."""
        return {
            array.name: values[selection.along(array.axis)]
            for array, values in self._plain_arrays(problem)
        }

    def shifted(self, problem: ProblemArrays, origin: int) -> Changes:
        """With time counted from `origin`, before which no job can start."""
        return self.mapped(problem, Kind.DATE, lambda dates: np.maximum(dates - origin, 0))

    def mapped(self, problem: ProblemArrays, kind: Kind, change: Callable[[Ints], Ints]) -> Changes:
        """With `change` applied to all its numbers of this kind."""
        changes: Changes = {}
        for array in self.arrays:
            changes |= array.mapped(problem, kind, change)
        return changes

    def _plain_arrays(self, problem: ProblemArrays) -> Iterator[tuple[Array, NDArray[Any]]]:
        for array in self.arrays:
            values = getattr(problem, array.name)
            if isinstance(array, Array) and values is not None:
                yield array, values


class Preference(Declaration):
    """A part of the objective. It forbids nothing, but not every part of the solver knows it."""

    def violations(self, problem: ProblemArrays, schedule: Schedule) -> Iterator[Violation]:
        yield from ()
