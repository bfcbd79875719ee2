"""What a caller can ask of a solve."""

from dataclasses import dataclass, field
from enum import StrEnum

# Up to this many jobs, and numbers in all, kernels that are not compiled yet run as Python.
INTERPRETED_JOBS = 8
INTERPRETED_NUMBERS = 5000


class Algorithm(StrEnum):
    """`auto` searches and proves, `blocking` is the paper's method, and `greedy` is quickest."""

    AUTO = "auto"
    BLOCKING = "blocking"
    GREEDY = "greedy"


class RelaxationChoice(StrEnum):
    """Where the blocking method gets its relaxed completion times from."""

    AUTO = "auto"
    LP = "lp"
    PREEMPTIVE = "preemptive"


@dataclass(frozen=True, kw_only=True)
class BlockingOptions:
    """How the blocking method runs."""

    relaxation: RelaxationChoice = RelaxationChoice.AUTO
    derandomize: bool = True
    alpha: float | None = None  # in [0, 1)
    beta: float | None = None  # from 1.01 to 1000


@dataclass(frozen=True, kw_only=True)
class Options:
    """How to solve."""

    algorithm: Algorithm = Algorithm.AUTO
    time_limit_seconds: float = 10.0
    gap_limit: float = 0.0
    threads: int = 1
    seed: int = 0  # from 0 to 2**63 - 1
    blocking: BlockingOptions = field(default_factory=BlockingOptions)
    move_cost: float = 0.0  # for each job that moves from the initial schedule
    move_tolerance: int = 0  # a start that shifts by no more than this has not moved
