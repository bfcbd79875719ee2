import math

import numpy as np
import pytest

from minsum.scheduling.method.blocking import Blocker, alpha_grid, block_numbers, every_alpha
from minsum.scheduling.method.effort import Effort
from minsum.scheduling.method.guarantees import GAMMA, rounding_factor
from minsum.scheduling.method.relaxations.on_demand import Relaxations
from minsum.scheduling.method.variants import variants
from minsum.scheduling.model.problem import Objective
from minsum.scheduling.model.verify import verify
from minsum.scheduling.options import BlockingOptions, Options, RelaxationChoice
from minsum.scheduling.structure.recognition import recognise
from minsum.scheduling.support.arrays import floats
from tests.scheduling.graphs import FOREVER
from tests.scheduling.instances import random_problem

VALUES = floats([0.03, 0.5, 1, 2.5, 77, 1e12])


def limits(alpha, beta):
    return beta ** (alpha + block_numbers(VALUES, alpha, beta))


def relaxed_for(problem, variant):
    relaxations = Relaxations(problem, recognise(problem, FOREVER), FOREVER, Options(), Effort())
    return relaxations.preemptive if variant.from_preemptive else relaxations.lp


@pytest.mark.parametrize("beta", [1.01, 2, math.e, GAMMA, 1000])
def test_lemma_3_2_gives_the_mean_block_limit(beta):
    mean = np.mean([limits(alpha, beta) for alpha in alpha_grid(4000)], axis=0)
    assert mean / VALUES == pytest.approx((beta - 1) / math.log(beta), rel=2e-3)
    assert rounding_factor(beta, None) == (beta - 1) / math.log(beta)


@pytest.mark.parametrize("count", [1, 2, 7])
def test_a_grid_costs_at_most_its_factor_and_can_cost_all_of_it(count):
    values = GAMMA ** np.linspace(0, 1, 5000)
    ends = [GAMMA ** (alpha + block_numbers(values, alpha, GAMMA)) for alpha in alpha_grid(count)]
    worst = (np.mean(ends, axis=0) / values).max()
    assert worst <= rounding_factor(GAMMA, count) <= worst * 1.001


def test_a_job_lies_between_its_block_limit_and_the_one_before():
    for alpha in alpha_grid(20):
        assert (limits(alpha, 3) / 3 < VALUES).all()
        assert (limits(alpha, 3) >= VALUES).all()


def test_every_alpha_reaches_every_partition():
    def partitions(alphas):
        return {tuple(np.diff(block_numbers(VALUES, alpha, GAMMA))) for alpha in alphas}

    assert partitions(every_alpha(VALUES, GAMMA)) == partitions(alpha_grid(3000))


def test_reversal_keeps_feasibility_and_never_costs_more():
    reversed_blocks = 0
    for seed in range(40):
        problem = random_problem(seed, 15, objective=Objective.JOB_COMPLETION, precedences=False)
        variant = variants(problem, recognise(problem, FOREVER), BlockingOptions(), quick=False)[0]
        relaxed = relaxed_for(problem, variant)
        forward, best = (
            Blocker(problem, relaxed, 3, variant.packer.pack, may_reverse=flag).lay_out(
                0.3, FOREVER
            )
            for flag in (False, True)
        )
        verify(problem, best.schedule())
        assert best.objective == problem.cost(best.schedule().completion) <= forward.objective
        reversed_blocks += sum(placed.block.reversed for placed in best.blocks)
    assert reversed_blocks


@pytest.mark.parametrize("relaxation", [RelaxationChoice.LP, RelaxationChoice.PREEMPTIVE])
def test_each_job_keeps_the_ratio_by_itself_in_the_mean_over_alpha(relaxation):
    """The proofs bound each job alone, with both directions of its block equally likely."""
    for seed in range(40):
        problem = random_problem(seed, 10, longest=30)
        options = BlockingOptions(relaxation=relaxation, beta=(None, 1.2, 9)[seed % 3])
        variant = variants(problem, recognise(problem, FOREVER), options, quick=False)[0]
        if variant.analysis is None or variant.packer.name == "stable_sets":
            continue
        relaxed = relaxed_for(problem, variant)
        blocker = Blocker(problem, relaxed, variant.beta, variant.packer.pack, may_reverse=False)
        mean = np.zeros(10)
        for alpha in alpha_grid(12):
            for _, start, block in blocker.lay_out(alpha, FOREVER).blocks:
                other = block.pieces.mirrored() if variant.analysis.halves else block.pieces
                ends = block.completion + other.completion(len(block.jobs))
                mean[block.jobs] += (start + ends / 2) / 12
        ratio = variant.analysis.ratio(variant.beta, 12) - variant.analysis.halves / 2
        own = variant.analysis.halves * problem.duration / 2
        assert (mean <= ratio * relaxed.completion + own).all()
