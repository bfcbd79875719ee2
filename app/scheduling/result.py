"""What a solve returns, at its end and on the way."""

from dataclasses import dataclass
from enum import StrEnum

from app.scheduling.explanation import Explanation
from app.scheduling.schedule import Schedule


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
