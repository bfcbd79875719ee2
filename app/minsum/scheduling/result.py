"""What a solve returns, at its end and on the way."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from minsum.scheduling.explanation import Explanation
from minsum.scheduling.model.rules import Feature
from minsum.scheduling.model.schedule import Schedule


class Holds(StrEnum):
    """Whether a guarantee is for this very result, or for the mean over random runs."""

    ALWAYS = "always"
    IN_EXPECTATION = "in_expectation"


@dataclass(frozen=True, kw_only=True)
class Guarantee:
    """The approximation ratio that a theorem of the paper gives."""

    ratio: float
    graph_class: str
    theorem: str
    holds: Holds

    def is_met(self, objective: float, lower_bound: float) -> bool:
        """Whether a result with these values may carry the guarantee."""
        return self.holds is Holds.IN_EXPECTATION or objective <= self.ratio * lower_bound


@dataclass(frozen=True, kw_only=True, eq=False)
class Result:
    """A schedule that keeps every rule."""

    schedule: Schedule
    objective: float
    lower_bound: float
    guarantee: Guarantee | None = None
    explanation: Explanation | None = None

    @property
    def optimal(self) -> bool:
        """Whether it is proved that no schedule costs less."""
        return self.lower_bound >= self.objective

    @property
    def gap(self) -> float:
        """The most that a better schedule could save, as a share of the objective."""
        return 0.0 if self.optimal else (self.objective - self.lower_bound) / self.objective


class Cause(StrEnum):
    """The kind of reason that a conflict has."""

    WINDOW = "window"  # one job takes `work`, and has from `earliest` to `latest`
    CHAIN = "chain"  # the same for jobs that follow one another, in the order of `jobs`
    OVERLOAD = "overload"  # the same for jobs that exclude one another, on `resource` if it is set
    LATE_START = "late_start"  # the last of `jobs` cannot start before `earliest`
    LATE_END = "late_end"  # the same for its end; `latest` is its pin, or here its deadline
    CYCLE = "cycle"  # the `links` follow one another in a circle, and ask for `shortfall` too much
    COMBINATION = "combination"  # no sum shows it: exact search has tried every way


class Link(NamedTuple):
    """A row of `Links`. One from a job to itself is that job's duration."""

    before: int
    before_side: int
    after: int
    after_side: int
    delay: int
    is_maximum: int


@dataclass(frozen=True, kw_only=True)
class Shortage:
    """What a resource offers a conflict's jobs within their window, and what they ask of it."""

    resources: tuple[int, ...]  # several if held together; none for the machines or the plant
    capacity: int = 1
    supply: int = 0  # units × time, like the next
    demand: int = 0  # of the jobs that cannot avoid it
    abreast: int | None = None  # how many fit at once, if that is not all of them
    uptime: int | None = None  # how long it has room for a job, if downtime or breaks shorten that
    stretch: int | None = None  # the longest part of that without a stop
    setup: int = 0  # the least time that setups take


@dataclass(frozen=True, kw_only=True)
class Conflict:
    """Jobs that have no schedule even when all others are removed."""

    jobs: tuple[int, ...]
    cause: Cause
    resource: int | None = None
    work: int = 0
    earliest: int = 0
    latest: int = 0  # NEVER if no date is to blame
    is_explained: bool = False  # without this, only the jobs may be known
    shortfall: int = 0  # they would need at least this much more time; 0 if that is not known
    shortages: tuple[Shortage, ...] = ()  # of the resources without which the jobs would fit
    rules: frozenset[Feature] = frozenset()  # likewise
    by_pairs: bool = False  # and whether pairs or spans are needed too
    links: tuple[Link, ...] = ()  # those that are to blame

    @classmethod
    def bare(cls, jobs: Iterable[int]) -> "Conflict":
        """A conflict of which only the jobs are known so far."""
        return cls(jobs=tuple(map(int, jobs)), cause=Cause.COMBINATION)


@dataclass(frozen=True, kw_only=True, eq=False)
class NoSchedule:
    """No schedule is known to keep every rule. With a conflict, none can."""

    closest: Schedule  # keeps all but the rules that may be missed
    objective: float  # of `closest`
    lower_bound: float  # for schedules that keep every rule
    conflict: Conflict | None = None
