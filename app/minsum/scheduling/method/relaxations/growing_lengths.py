"""A combinatorial preemptive schedule for interval graphs, for the second half of Theorem 6.5.

For geometrically growing lengths it colours a heavy set of the remaining jobs that fits the
length. The sets come from a primal-dual rule, which orders the jobs so that the weighted sum of
ω(the jobs up to each) is at most twice its own lower bound. Lengths that grow by e lose another
factor e, and trying only a few first lengths a little more.
"""

import math
from functools import partial

import numpy as np

from minsum.scheduling.method.blocking import Blocker, alpha_grid
from minsum.scheduling.method.guarantees import rounding_factor
from minsum.scheduling.method.packers.gergov import loads
from minsum.scheduling.method.packers.interval_colouring import colour_spans
from minsum.scheduling.method.relaxations.relaxed import Relaxed
from minsum.scheduling.model.problem import Problem
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.structure.orderings import Spans
from minsum.scheduling.structure.scales import scaled_weights, unscaled_bound
from minsum.scheduling.support.arrays import Floats, floats
from minsum.scheduling.support.budget import Budget

FIRST_LENGTHS = 4
RATIO = 2 * math.e / (math.e - 1) * rounding_factor(math.e, FIRST_LENGTHS)


def growing_lengths(problem: Problem, spans: Spans, budget: Budget) -> tuple[Schedule, float]:
    """A schedule within RATIO of the bound beside it, for the plain sum of completion times."""
    needed, bound = _needed_lengths(problem, spans, budget)
    relaxed = Relaxed.of(problem, "primal_dual", needed, all_cliques=True)
    pack = partial(colour_spans, problem.duration, spans)
    blocker = Blocker(problem, relaxed, math.e, pack, may_reverse=False)
    layouts = (blocker.lay_out(alpha, budget) for alpha in alpha_grid(FIRST_LENGTHS))
    return min(layouts, key=lambda layout: layout.objective).schedule(), bound


def _needed_lengths(problem: Problem, spans: Spans, budget: Budget) -> tuple[Floats, float]:
    """Puts last, again and again, the job of the heaviest clique that has least weight to spare.

    What each job of the clique pays is its multiplier in the dual of inequality (4).
    """
    (spare, exponent) = scaled_weights(problem)
    duration = floats(problem.duration)
    load = loads(spans, problem.duration)
    first = spans.first.copy()
    needed = np.zeros(problem.job_count)
    bound = 0.0
    for _ in range(problem.job_count):
        budget.check()
        point = load.argmax()
        clique = np.flatnonzero((first <= point) & (point < spans.stop))
        job = clique[(spare[clique] / duration[clique]).argmin()]
        price = spare[job] / duration[job]
        needed[job] = load[point]
        spare[clique] = np.maximum(spare[clique] - price * duration[clique], 0)
        bound += price * (needed[job] ** 2 + (duration[clique] ** 2).sum()) / 2
        load[first[job] : spans.stop[job]] -= problem.duration[job]
        first[job] = len(load)
    error = (64 + 4 * problem.job_count) * float(np.finfo(np.float64).eps)
    return needed, unscaled_bound(bound * (1 - error), exponent)
