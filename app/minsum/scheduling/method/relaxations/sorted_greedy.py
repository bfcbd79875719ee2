"""The preemptive schedule of §6.2: first fit by rising duration over weight."""

import numpy as np

from minsum.scheduling.method.packers.pieces import Pieces
from minsum.scheduling.method.packers.preemptive_fit import Work, first_fit
from minsum.scheduling.method.relaxations.relaxed import urgency_order
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.structure.cliques import Cover, with_machines
from minsum.scheduling.structure.graph import induced
from minsum.scheduling.structure.scales import scaled_weights, unscaled_bound
from minsum.scheduling.support.arrays import Floats, Lists
from minsum.scheduling.support.budget import Budget


def sorted_greedy(problem: Problem, cover: Cover, budget: Budget) -> Pieces:
    """The pieces of that schedule. The cover has to be complete."""
    order = urgency_order(problem, _duration_per_weight(problem))
    held = cover.job_cliques
    capacity = np.ones(cover.cliques.row_count, np.int64)
    if problem.machine_limit:
        held = with_machines(problem, cover.cliques).transposed(problem.job_count)
        capacity = np.append(capacity, problem.machine_limit)
    jobs = Work(
        left=problem.duration[order],
        clock=problem.release[order],
        held=held.select(order),
        successors=induced(problem.successors, order),
        capacity=capacity,
    )
    pieces = first_fit(jobs, budget)
    return pieces._replace(job=order[pieces.job])


def greedy_ratio(problem: Problem, claws: int) -> int:
    """The ratio d that the sorted greedy keeps.

    A job waits for its release, for earlier neighbours and for machines full of earlier jobs. In
    the weighted sum, the neighbours cost at most `claws` optima, and the others one each.
    """
    return max(claws, 1) + bool(problem.machine_limit) + problem.has_releases


def claw_bound(problem: Problem, graph: Lists, claws: int) -> float:
    """A bound on the sum of the jobs' completions.

    Of two neighbours one completes last, and at most `claws` of its neighbours run at once.
    """
    (weight, exponent) = scaled_weights(problem)
    duration = problem.duration
    job = graph.owners()
    other = graph.items
    delay = np.minimum(weight[job] * duration[other], weight[other] * duration[job])
    total = float((weight * duration).sum() + delay.sum() / (2 * max(claws, 1)))
    return unscaled_bound(total * (1 - 1e-13), exponent)


def _duration_per_weight(problem: Problem) -> Floats:
    """A term's weight is shared evenly among its jobs. Weight 0 goes last."""
    terms = problem.terms
    part = (scaled_weights(problem)[0] / terms.sizes())[terms.owners()]
    with np.errstate(divide="ignore", over="ignore"):
        return problem.duration / np.bincount(terms.items, part, problem.job_count)
