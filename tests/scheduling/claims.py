"""Checks of what the solver claims. Each takes a seed, and returns how many instances it tried.

The tests run them on fixed seeds, and the soak on fresh ones.
"""

import math
import random
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from minsum.scheduling.auto.proving import BOUNDS
from minsum.scheduling.bounds.direct import direct_bound
from minsum.scheduling.bounds.overload import overload
from minsum.scheduling.bounds.relaxation import relaxed
from minsum.scheduling.exact import elimination, one_block
from minsum.scheduling.exact.branching import branch_and_bound
from minsum.scheduling.exact.cp_sat import closing
from minsum.scheduling.method.relaxations import splitting
from minsum.scheduling.model.problem import Objective, Problem
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.model.verify import missed, verify
from minsum.scheduling.options import Algorithm, Options
from minsum.scheduling.result import NoSchedule, Result
from minsum.scheduling.solve import solve
from minsum.scheduling.support.budget import Budget
from tests.scheduling import relations
from tests.scheduling.exhaustive import optimum
from tests.scheduling.instances import one_by_one, random_arguments
from tests.scheduling.plants import some_rules

PATIENT = 60


def tiny(seed):
    """Arguments small enough for exhaustive search. Two in three have rules of a plant."""
    rng = random.Random(f"tiny {seed}")
    rules = some_rules(seed) if seed % 3 else ()
    return random_arguments(seed, rng.randint(1, 4 if rules else 5), longest=3, rules=rules)


def in_other_units(arguments, seed):
    """The problem, perhaps with its times scaled, and its optimum."""
    least, factor = optimum(Problem.build(**arguments)), random.Random(seed).choice([1, 7, 10**9])
    factor = 1 if arguments["preemptive"] else factor
    return Problem.build(**relations.scaled(arguments, factor)), least * factor


def solve_is_right(seed):
    """Against exhaustive search: the optimum with its proof, or a conflict that is one."""
    problem, least = in_other_units(tiny(seed), seed)
    result = solve(problem, Options(time_limit_seconds=PATIENT, threads=1 + seed % 2, seed=seed))
    if isinstance(result, Result):
        verify(problem, result.schedule)
        assert result.lower_bound == result.objective == least
        assert result.objective == relations.exact_cost(problem, result.schedule)
        assert not (result.guarantee and problem.beyond_paper)
        return 1
    verify(problem, result.closest, closest=True)
    assert least == math.inf
    assert missed(problem, result.closest).any()
    alone = Problem.build(**tiny(seed)).restricted(np.sort(result.conflict.jobs))
    assert optimum(alone) == math.inf
    return 1


def exact_searches_are_right(seed):
    """Each by itself, from a poor schedule that lies off the problem's grid."""
    problem, least = in_other_units(tiny(seed), seed)
    searches = {
        branch_and_bound: lambda best: branch_and_bound.branch(best, Budget.of(PATIENT)),
        closing: lambda best: closing.close_gap(best, Budget.of(PATIENT), seed),
        elimination: lambda best: elimination.eliminate(best, Budget.of(PATIENT)),
    }
    for module, search in searches.items():
        if module.supports(problem):
            search(incumbent := one_by_one(problem, late=seed % 5))
            if least == math.inf:
                assert incumbent.conflict, module
            else:
                verify(problem, incumbent.best.schedule)
                assert incumbent.best.lower_bound == incumbent.best.objective == least, module
    if one_block.supports(problem):
        one_block.pack_whole(incumbent := one_by_one(problem), Budget.of(PATIENT))
        verify(problem, incumbent.best.schedule)
        assert incumbent.best.lower_bound <= least
    return 1


def bounds_are_valid(seed):
    """Each by itself, since exact search would end a tiny solve before they run."""
    arguments = tiny(seed)
    problem, least = in_other_units(arguments, seed)
    if seed % 2 and problem.duration.min() > 10**6:
        # An earlier release keeps the schedules, and leaves no common step: bins cut through jobs.
        arguments = relations.shifted(relations.scaled(arguments, 10**9), 1)
        problem = Problem.build(**arguments)
        least += problem.term_weight.sum() * (problem.term_due is None)
    assert not overload(problem, Budget.of(PATIENT)) or least == math.inf
    assert direct_bound(problem) <= least
    if plain := relaxed(problem, splitting.HANDLES):
        assert splitting.Splitting(plain).improve(Budget.of(PATIENT), 30) <= least
    known = one_by_one(problem).schedule
    for module, _ in BOUNDS:
        if (plain := relaxed(problem, module.HANDLES)) and module.suits(plain):
            for bound in module.bounds(plain, known, Budget.of(0.005)):
                assert isinstance(bound, np.ndarray | Schedule) or bound <= least, module
                if isinstance(bound, Schedule):
                    verify(plain, bound)
    return 1


class Claim(NamedTuple):
    """The optimum lies between these. It is infinite where there is no schedule."""

    bound: Fraction | float
    cost: Fraction | float
    slack: Fraction  # what rounding may have added to the bound


def _claim(arguments, seed):
    problem = Problem.build(**arguments)
    algorithm = Algorithm.AUTO if seed % 8 or problem.beyond_paper else Algorithm.BLOCKING
    result = solve(problem, Options(algorithm=algorithm, time_limit_seconds=0.04, seed=seed))
    if isinstance(result, NoSchedule):
        verify(problem, result.closest, closest=True)
        bound, cost = result.lower_bound, math.inf
        return Claim(
            math.inf if result.conflict else Fraction(bound), cost, Fraction(bound) / 10**14
        )
    verify(problem, result.schedule)
    cost, weight = relations.exact_cost(problem, result.schedule), problem.term_weight
    exact = cost < 2**52 and (2 * weight == np.rint(2 * weight)).all()
    assert result.objective == cost or not exact
    return Claim(Fraction(result.lower_bound), cost, Fraction(0) if exact else cost / 10**14)


def _agree(one, other):
    """No bound passes a known cost, so two proved optima are also the same."""
    assert one.bound <= other.cost + one.slack
    assert other.bound <= one.cost + other.slack


def relations_hold(seed):
    rng, rules = random.Random(f"relations {seed}"), some_rules(seed) if seed % 3 == 0 else ()

    def draw(seed, **fixed):
        given = random_arguments(seed, rng.randint(2, 7), rules=rules, **fixed)
        return relations.without_first_setups(relations.mixed_magnitudes(given, rng))

    given = draw(seed, preemptive=rng.random() < 0.1)
    problem, base = Problem.build(**given), _claim(given, seed)
    for same in (
        relations.reordered(given, rng),
        relations.as_pairs(given),
        relations.as_resources(given),
    ):
        _agree(base, _claim(same, seed))
    factor = rng.choice([2, 3, 60])
    longer = _claim(relations.scaled(given, factor), seed)
    least = 0 if given["preemptive"] else base.bound * factor
    _agree(Claim(least, base.cost * factor, base.slack * factor), longer)
    delay = rng.choice([1, 1000, 17 * 10**14])
    added = delay * sum(map(Fraction, problem.term_weight.tolist())) * (problem.term_due is None)
    later = _claim(relations.shifted(given, delay), seed)
    _agree(Claim(base.bound + added, base.cost + added, base.slack), later)
    if given["objective"] is Objective.MAKESPAN or given["machines"] or given.get("closed"):
        return 6
    completion = Objective.JOB_COMPLETION if problem.by_jobs else Objective.GROUP_COMPLETION
    second = draw(seed + 1, machines=None, objective=completion)
    second |= {key: given[key] for key in ("objective", "preemptive")} | {"closed": []}
    other = _claim(second, seed)
    both = Claim(*(a + b for a, b in zip(base, other, strict=True)))
    _agree(both, _claim(relations.joined(given, second), seed))
    return 8


CHECKS = (solve_is_right, exact_searches_are_right, bounds_are_valid, relations_hold)
