"""What a solve returns, at its end and on the way."""

from dataclasses import dataclass
from enum import StrEnum

from minsum.scheduling.explanation import Explanation
from minsum.scheduling.model.schedule import Schedule


class Holds(StrEnum):
    ALWAYS = "always"
    IN_EXPECTATION = "in_expectation"


@dataclass(frozen=True, kw_only=True)
class Guarantee:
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
        return self.lower_bound >= self.objective

    @property
    def gap(self) -> float:
        return 0.0 if self.optimal else (self.objective - self.lower_bound) / self.objective


class Cause(StrEnum):
    WINDOW = "window"  # one job takes `work`, and has from `earliest` to `latest`
    CHAIN = "chain"  # the same for jobs that follow one another, in the order of `jobs`
    OVERLOAD = "overload"  # the same for jobs that exclude one another, on `resource` if it is set
    COMBINATION = "combination"  # no short reason: exact search has tried every way


@dataclass(frozen=True, kw_only=True)
class Conflict:
    """Jobs that have no schedule even when all others are removed."""

    jobs: tuple[int, ...]
    cause: Cause
    resource: int | None = None
    work: int = 0
    earliest: int = 0
    latest: int = 0


@dataclass(frozen=True, kw_only=True, eq=False)
class NoSchedule:
    """No schedule is known to keep the deadlines and pins. With a conflict, none can."""

    closest: Schedule  # keeps every other rule
    objective: float  # of `closest`
    lower_bound: float  # for schedules that keep every rule
    conflict: Conflict | None = None
