"""How the blocking method ran."""

from dataclasses import dataclass

from minsum.scheduling.support.arrays import Floats, Ints


@dataclass(frozen=True, kw_only=True, eq=False)
class Block:
    """Jobs of about the same relaxed completion time, which are packed together."""

    index: int  # holds the jobs with β^(α+index-1) < f* <= β^(α+index)
    jobs: Ints
    start: int
    makespan: int
    reversed: bool
    packer: str
    heaviest_clique: int  # the heaviest that is known in the block


@dataclass(frozen=True, kw_only=True, eq=False)
class Explanation:
    """The relaxation, the blocks, and what became of them."""

    relaxation: str
    relaxation_value: float
    relaxed_completion: Floats  # f* of each job
    alpha: float
    beta: float
    alphas_tried: int = 1
    all_alphas: bool = False  # one for each partition was tried: the full derandomization
    blocks: tuple[Block, ...]
    objective: float  # of the blocking schedule, before any search
    measured_rho: float  # the largest ratio of a block's makespan to its heaviest clique
    graph_classes: tuple[str, ...]
    notes: tuple[str, ...]  # each fallback, in words
