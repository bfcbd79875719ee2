"""A solve: what is asked, and how far it has come."""

from dataclasses import asdict
from datetime import datetime
from enum import StrEnum
from typing import Annotated

from pydantic import ConfigDict, Field

from app.scheduling import options as solver
from app.scheduling.options import Algorithm, RelaxationChoice
from app.scheduling.result import Holds, Result
from app.schemas.fields import Answer, Cost, Flag, Given, Number, whole
from app.schemas.instance import EXAMPLE, Instance


class BlockingOptions(Given):
    """How the blocking method runs. Fixing `alpha` or `beta` can change or void the guarantee."""

    relaxation: RelaxationChoice = RelaxationChoice.AUTO
    derandomize: Flag = Field(default=True, description="False draws alpha from `seed`.")
    alpha: Annotated[Number, Field(ge=0, lt=1)] | None = Field(
        default=None, description="The offset of the blocks, from 0 to below 1."
    )
    beta: Annotated[Number, Field(ge=1.01, le=1000)] | None = Field(
        default=None, description="The factor by which the blocks grow."
    )


class SolveOptions(Given):
    """How to solve."""

    algorithm: Algorithm = Algorithm.AUTO
    time_limit_seconds: Number = Field(
        default=10,
        gt=0,
        description="Counted from the start of solving. A solve ends sooner once proved optimal.",
    )
    gap_limit: Annotated[Number, Field(ge=0, le=1)] | None = Field(
        default=None, description="Stop once the proven gap is at most this; 0.05 is 5%."
    )
    threads: Annotated[int, whole(1, 1024)] | None = Field(
        default=None, description="Cores to use, up to what the server allows; null for all those."
    )
    seed: Annotated[int, whole(0, 2**63 - 1)] = Field(default=0, description="The random seed.")
    blocking: BlockingOptions = Field(default_factory=BlockingOptions)

    def for_solver(self, max_threads: int) -> solver.Options:
        return solver.Options(
            algorithm=self.algorithm,
            time_limit_seconds=self.time_limit_seconds,
            gap_limit=self.gap_limit or 0.0,
            threads=min(self.threads or max_threads, max_threads),
            seed=self.seed,
            blocking=solver.BlockingOptions(**self.blocking.model_dump()),
        )


class SolveRequest(Given):
    """Either the id of a stored instance, or an instance to store and solve."""

    model_config = ConfigDict(
        json_schema_extra={
            "examples": [{"instance": EXAMPLE, "options": {"time_limit_seconds": 5}}]
        }
    )

    instance_id: str | None = None
    instance: Instance | None = None
    options: SolveOptions | None = None


class SolveStatus(StrEnum):
    """A solve ends once, as `succeeded`, `failed` or `cancelled`, and never changes after."""

    QUEUED = "queued"
    RUNNING = "running"
    SUCCEEDED = "succeeded"
    FAILED = "failed"
    CANCELLED = "cancelled"

    @property
    def ended(self) -> bool:
        return self not in (SolveStatus.QUEUED, SolveStatus.RUNNING)


class Guarantee(Answer):
    """The approximation ratio that a theorem gives for this instance and these options."""

    ratio: float = Field(examples=[7.683])
    graph_class: str = Field(examples=["line"])
    theorem: str = Field(examples=["6.2"])
    holds: Holds = Field(
        description="`always`: objective <= ratio * lower_bound on this very result. "
        "`in_expectation`: on average over the random alpha."
    )


class Standing(Answer):
    objective: Cost | None = Field(
        description="The cost of the best schedule so far; null while there is none.",
        examples=[30139],
    )
    lower_bound: Cost | None = Field(
        description="Proved: no schedule of the instance costs less.", examples=[25993]
    )
    gap: float | None = Field(
        description="(objective - lower_bound) / objective; 0 when the objective is 0.",
        examples=[0.1376],
    )
    optimal: bool = Field(description="Whether the schedule is proved to be the best there is.")
    guarantee: Guarantee | None

    @classmethod
    def of(cls, result: Result) -> "Standing":
        guarantee = Guarantee(**asdict(result.guarantee)) if result.guarantee else None
        return Standing.between(result.objective, result.lower_bound, guarantee)

    @staticmethod
    def between(
        objective: float | None, lower_bound: float | None, guarantee: Guarantee | None
    ) -> "Standing":
        gap = None
        if objective is not None and lower_bound is not None:
            lower_bound = min(lower_bound, objective)
            gap = (objective - lower_bound) / objective if objective else 0.0
        return Standing(
            objective=objective,
            lower_bound=lower_bound,
            gap=gap,
            optimal=gap == 0,
            guarantee=guarantee,
        )


class _Identity(Answer):
    id: str
    instance_id: str
    instance_name: str | None
    job_count: int
    status: SolveStatus
    options: SolveOptions


class Solve(Standing, _Identity):
    """One run of the solver on one instance."""

    error: str | None = Field(description="Why it failed.")
    attempts: int = Field(description="How often it was started; above 1 after an interruption.")
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None


class SolvePage(Answer):
    """Solves, newest first."""

    items: list[Solve]
    next_cursor: str | None = Field(description="The `cursor` of the next page; null on the last.")
