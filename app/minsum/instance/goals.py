"""The goals of an instance, as users give them."""

from typing import Annotated

from pydantic import Field, field_validator

from minsum.documents.fields import Given, Weight, whole
from minsum.scheduling.model.goals import Measure

MAX_GOALS = 30
# It multiplies the weights of jobs, which may be large themselves.
_MAX_WEIGHT = 1e15


class Goal(Given):
    """A measure to keep low. The objective is the weighted sum of the goals of rank 1."""

    measure: Measure
    weight: Weight = Field(default=1, description="The cost of each unit of the measure.")
    rank: Annotated[int, whole(1, MAX_GOALS)] = Field(
        default=1, description="A later rank only chooses among schedules that tie on the earlier."
    )

    @field_validator("weight")
    @classmethod
    def _is_moderate(cls, weight: float) -> float:
        if weight > _MAX_WEIGHT:
            raise ValueError(f"should be at most {_MAX_WEIGHT:g}")
        return weight
