"""How the blocking method ran, as users see it."""

from collections.abc import Sequence
from typing import Any

from pydantic import Field

from minsum.documents.fields import Answer, Cost, plain
from minsum.scheduling import explanation as solver


class RelaxedJob(Answer):
    """A job's completion time in the relaxation, which decides its block."""

    id: str
    relaxed_completion: float


class Block(Answer):
    """The jobs with beta^(alpha+index-1) < relaxed completion <= beta^(alpha+index)."""

    index: int
    jobs: list[str]
    start: int
    makespan: int = Field(description="The length of the block's schedule.")
    reversed: bool = Field(description="Its direction: true where it runs back to front.")
    packer: str = Field(description="The makespan algorithm that scheduled it.")
    heaviest_clique: int = Field(description="The total duration of its heaviest known clique.")


class Explanation(Answer):
    """How the blocking method ran. With the algorithm `auto`, search went on from here."""

    relaxation: str = Field(description="The relaxation that was solved.")
    relaxation_value: float
    alpha: float
    beta: float
    alphas_tried: int | None = Field(default=None, description="How many alphas were tried.")
    all_alphas: bool | None = Field(
        default=None, description="Whether each split into blocks that an alpha gives was tried."
    )
    objective: Cost = Field(description="The cost of the blocking schedule, before any search.")
    measured_rho: float = Field(
        description="The largest ratio of a block's makespan to its heaviest clique."
    )
    graph_classes: list[str] = Field(description="The classes recognised in the conflict graph.")
    notes: list[str] = Field(description="Each fallback that was taken, in words.")
    blocks: list[Block]
    jobs: list[RelaxedJob]


def explanation_document(explanation: solver.Explanation, job_ids: Sequence[str]) -> dict[str, Any]:
    """An `Explanation` as plain values."""
    relaxed = zip(job_ids, explanation.relaxed_completion.tolist(), strict=True)
    return {
        "relaxation": explanation.relaxation,
        "relaxation_value": float(explanation.relaxation_value),
        "alpha": float(explanation.alpha),
        "beta": float(explanation.beta),
        "alphas_tried": int(explanation.alphas_tried),
        "all_alphas": bool(explanation.all_alphas),
        "objective": plain(float(explanation.objective)),
        "measured_rho": float(explanation.measured_rho),
        "graph_classes": list(explanation.graph_classes),
        "notes": list(explanation.notes),
        "blocks": [_block(block, job_ids) for block in explanation.blocks],
        "jobs": [{"id": job, "relaxed_completion": value} for job, value in relaxed],
    }


def _block(block: solver.Block, job_ids: Sequence[str]) -> dict[str, Any]:
    return {
        "index": int(block.index),
        "jobs": [job_ids[job] for job in block.jobs.tolist()],
        "start": int(block.start),
        "makespan": int(block.makespan),
        "reversed": bool(block.reversed),
        "packer": block.packer,
        "heaviest_clique": int(block.heaviest_clique),
    }
