"""A solve: what is asked, and how far it has come."""

from dataclasses import asdict
from datetime import datetime
from enum import StrEnum
from typing import Annotated

from pydantic import ConfigDict, Field

from minsum.documents.faults import InvalidInputError
from minsum.documents.fields import Answer, Cost, Flag, Given, Number, Weight, whole
from minsum.instance.indexing import IndexedInstance
from minsum.instance.instance import EXAMPLE, Instance, InstanceFacts
from minsum.results.callback_url import CallbackUrl
from minsum.results.conflict import Conflict, conflict_in_words
from minsum.results.evaluation import GivenSchedule
from minsum.scheduling import options as solver
from minsum.scheduling.options import Algorithm, RelaxationChoice
from minsum.scheduling.result import Holds, NoSchedule, Result

MAX_POINTS = 200
MAX_PRIORITY = 2**31 - 1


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
    move_cost: Weight = Field(
        default=0,
        description="What the search adds to the objective for each job that moves from the "
        "initial schedule. `objective` and `lower_bound` leave it out.",
    )
    move_tolerance: Annotated[int, whole(0)] = Field(
        default=0, description="A job whose start shifts by at most this many steps has not moved."
    )

    def check_for(self, facts: InstanceFacts) -> None:
        """Refuses options that do not go with such an instance."""
        if self.algorithm is Algorithm.BLOCKING and facts.rules:
            detail = f"blocking does not cover these rules: {', '.join(facts.rules)}; use auto"
            raise InvalidInputError.at("/options/algorithm", detail)

    def check_for_initial(self) -> None:
        """Refuses options that do not go with an initial schedule."""
        if self.algorithm is Algorithm.BLOCKING:
            detail = "blocking cannot go on from an earlier schedule; use auto"
            raise InvalidInputError.at("/options/algorithm", detail)

    def for_solver(self, max_threads: int) -> solver.Options:
        return solver.Options(
            algorithm=self.algorithm,
            time_limit_seconds=self.time_limit_seconds,
            gap_limit=self.gap_limit or 0.0,
            threads=min(self.threads or max_threads, max_threads),
            seed=self.seed,
            blocking=solver.BlockingOptions(**self.blocking.model_dump()),
            move_cost=self.move_cost,
            move_tolerance=self.move_tolerance,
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
    name: str | None = Field(default=None, max_length=200, description="To tell solves apart.")
    priority: Annotated[int, whole(-MAX_PRIORITY, MAX_PRIORITY)] = Field(
        default=0,
        description="Of your queued solves, a higher one starts first. "
        "It gains nothing over other tenants, and stops no solve that runs.",
    )
    initial_solve_id: str | None = Field(
        default=None,
        description="Go on from this solve's schedule, or if it has none from the one that it was "
        "given. Jobs are matched by id.",
    )
    initial_schedule: GivenSchedule | None = Field(
        default=None,
        description="Go on from this. It may be partial, break rules or name jobs that are gone.",
    )
    callback_url: CallbackUrl | None = Field(
        default=None,
        description="Where to post the solve when it ends. The service must allow its origin.",
    )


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


class Outcome(StrEnum):
    """`optimal` and `feasible`: there is a schedule that keeps every rule. `infeasible`: it is
    proved that none exists. `unknown`: none was found, and nothing is proved."""

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"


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
    """What a solve has found and proved so far."""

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
    outcome: Outcome | None = Field(
        default=None, description="Null until the solve has ended, and if a fault made it fail."
    )
    conflict: Conflict | None = Field(default=None, description="With `infeasible`: why.")

    @classmethod
    def of(cls, result: Result | NoSchedule, indexed: IndexedInstance | None = None) -> "Standing":
        """The standing if the solve ended here. `indexed` puts a conflict in words."""
        if isinstance(result, Result):
            guarantee = Guarantee(**asdict(result.guarantee)) if result.guarantee else None
            return Standing.between(result.objective, result.lower_bound, guarantee)
        if result.conflict is None:
            return Standing.between(None, result.lower_bound, None)
        if indexed is None:
            raise TypeError("a conflict cannot be put in words without its instance")
        return Standing.between(None, None, None, conflict_in_words(indexed, result.conflict))

    @staticmethod
    def between(
        objective: float | None,
        lower_bound: float | None,
        guarantee: Guarantee | None,
        conflict: Conflict | None = None,
    ) -> "Standing":
        """The standing of a solve that has this objective and bound."""
        gap = None
        if objective is not None and lower_bound is not None:
            lower_bound = min(lower_bound, objective)
            gap = (objective - lower_bound) / objective if objective else 0.0
        if objective is not None:
            outcome = Outcome.OPTIMAL if gap == 0 else Outcome.FEASIBLE
            conflict = None
        elif conflict:
            outcome = Outcome.INFEASIBLE
            lower_bound = None
        else:
            outcome = Outcome.UNKNOWN
        return Standing(
            objective=objective,
            lower_bound=lower_bound,
            gap=gap,
            optimal=gap == 0,
            guarantee=guarantee,
            outcome=outcome,
            conflict=conflict,
        )


class CallbackStatus(StrEnum):
    """`pending` until the receiver has answered with 2xx, or a day after the solve's end."""

    PENDING = "pending"
    DELIVERED = "delivered"
    FAILED = "failed"


class Callback(Answer):
    """How far the webhook has come."""

    status: CallbackStatus
    attempts: int
    last_error: str | None = Field(description="Why the latest attempt failed.")


class _Identity(Answer):
    id: str
    name: str | None = None
    instance_id: str
    instance_name: str | None
    instance_parent_id: str | None = Field(default=None, description="If it is a revision.")
    job_count: int
    time_scale: int = Field(default=1, description="That of its instance.")
    cost_scale: int = Field(
        default=1,
        description="Divide costs by it to show them: `time_scale` if the objective is a sum of "
        "times, and else 1.",
    )
    status: SolveStatus
    options: SolveOptions


class Solve(Standing, _Identity):
    """One run of the solver on one instance."""

    error: str | None = Field(description="Why it failed: a fault, or why there is no schedule.")
    initial_solve_id: str | None = Field(
        default=None, description="The solve that it went on from, which may be gone."
    )
    moved_jobs: int | None = Field(
        default=None,
        description="How many jobs of the initial schedule have another alternative, are newly "
        "skipped, or have shifted by more than `move_tolerance`. "
        "Null without an initial schedule, or without a schedule.",
    )
    priority: int = Field(default=0, description="Of your queued solves, a higher one is first.")
    queue_position: int | None = Field(
        default=None,
        description="While it is queued: 1 if it is next. Other tenants' can still get ahead.",
    )
    callback: Callback | None = Field(default=None, description="Null without a `callback_url`.")
    attempts: int = Field(description="How often it was started; above 1 after an interruption.")
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None


class ProgressPoint(Answer):
    """Where a solve stood at one moment."""

    seconds: float = Field(description="Of solving, over all attempts.")
    objective: Cost | None
    lower_bound: Cost | None

    @property
    def gap(self) -> float | None:
        """The proven gap at that moment, as a share of the objective; None without a schedule."""
        return Standing.between(self.objective, self.lower_bound, None).gap


class ProgressHistory(Answer):
    """How the objective fell and the bound rose."""

    points: list[ProgressPoint] = Field(description=f"Oldest first; at most {MAX_POINTS}.")


class SolvePage(Answer):
    """Solves, newest first."""

    items: list[Solve]
    next_cursor: str | None = Field(description="The `cursor` of the next page; null on the last.")
