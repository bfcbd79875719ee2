"""Checks of what the solver claims. Each takes a seed, and returns how many instances it tried.

The tests run them on fixed seeds, and the soak on fresh ones. All costs are compared exactly.
"""

import math
import random
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from minsum.scheduling.auto.proving import BOUNDS, Prover
from minsum.scheduling.bounds.compression import Compression
from minsum.scheduling.bounds.direct import direct_bound, direct_lateness
from minsum.scheduling.bounds.fixed_costs import fixed_costs
from minsum.scheduling.bounds.overload import overload
from minsum.scheduling.bounds.relaxation import relaxed
from minsum.scheduling.exact import elimination, one_block
from minsum.scheduling.exact.branching import branch_and_bound
from minsum.scheduling.exact.cp_sat import closing
from minsum.scheduling.exact.preemptive import agreeable, cases, flow, orders
from minsum.scheduling.method.relaxations import splitting
from minsum.scheduling.model.milestones import beyond_blocking
from minsum.scheduling.model.problem import Objective, Problem
from minsum.scheduling.model.rules import MAX_HORIZON, NEVER, Feature
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.model.verify import missed, verify
from minsum.scheduling.options import Algorithm, Options
from minsum.scheduling.result import Cause, NoSchedule
from minsum.scheduling.solve import solve
from minsum.scheduling.structure.frame import Frame
from minsum.scheduling.structure.lane_usage import usage_of
from minsum.scheduling.support import trust
from minsum.scheduling.support.budget import Budget
from tests.scheduling import relations, steady
from tests.scheduling.exhaustive import optimum
from tests.scheduling.facts import exact_objective, exact_weight
from tests.scheduling.instances import one_by_one, random_arguments, random_problem
from tests.scheduling.magnitudes import with_magnitudes
from tests.scheduling.orders import optimum_by_orders
from tests.scheduling.plants import any_rules, some_rules
from tests.scheduling.works import WORKS

PATIENT = 60
SHORT = 0.03


def tiny(seed):
    """A problem that is small enough for exhaustive search, and that search.

    Most without preemption have numbers of any size.
    """
    rng = random.Random(f"tiny {seed}")
    rules = rules_of(seed)
    given = random_arguments(seed, rng.randint(1, 4 if rules else 5), longest=3, rules=rules)
    if given["preemptive"] or rng.random() < 0.2:
        return Problem.build(**given), optimum
    # Only CP-SAT proves anything under these rules, so half stay within its range.
    most = trust.MAX_TIME if rules & WORKS and rng.random() < 0.5 else MAX_HORIZON // 8
    return Problem.build(**with_magnitudes(given, rng, most)), optimum_by_orders


def rules_of(seed):
    """One seed in five has the paper's rules alone, two have a plant's, and two have any."""
    if seed % 5 == 0:
        return frozenset()
    return some_rules(seed) if seed % 5 < 3 else any_rules(seed)


def has_exact_search(problem):
    """Whether some exact search knows its rules, and is believed with its times."""
    return not problem.rules & WORKS or (closing.supports(problem) and closing.can_prove(problem))


def is_provable(problem):
    """Branch and bound tells all costs apart up to about 10^30 times the weights' unit."""
    return problem.objective_terms.whole_weights.total * problem.horizon < 10**30


def told(number):
    """What a reported float stands for: a short decimal as it is written, and else itself."""
    return min(Fraction(number), Fraction(repr(number)))


def solve_is_right(seed):
    """Against exhaustive search: the optimum with its proof, or a conflict that is one."""
    problem, search = tiny(seed)
    least = search(problem)
    must_end = has_exact_search(problem) and (is_provable(problem) or least == math.inf)
    seconds = PATIENT if must_end else SHORT
    result = solve(problem, Options(time_limit_seconds=seconds, threads=1 + seed % 2, seed=seed))
    assert told(result.lower_bound) <= least
    if isinstance(result, NoSchedule):
        verify(problem, result.closest, closest=True)
        assert missed(problem, result.closest).any()
        if result.conflict or seconds == PATIENT:
            assert least == math.inf
            _conflict_is_right(problem, result.conflict, search, is_final=must_end)
        return 1
    verify(problem, result.schedule)
    cost = exact_objective(problem, result.schedule)
    assert abs(Fraction(result.objective) - cost) < math.ulp(result.objective)
    assert result.optimal or seconds == SHORT
    assert cost == least or not result.optimal
    assert not (result.guarantee and beyond_blocking(problem))
    return 1


def _conflict_is_right(problem, conflict, search, is_final):
    """Its jobs are impossible, each is needed, and the shortfall is no exaggeration."""
    jobs = np.sort(conflict.jobs)
    alone = problem.restricted(jobs)
    assert conflict.is_explained
    assert search(alone) == math.inf
    assert not alone.optional
    if not is_final:
        return
    if len(jobs) > 1 and not problem.setups and conflict.cause is Cause.COMBINATION:
        for job in jobs:
            assert search(problem.restricted(jobs[jobs != job])) < math.inf
    if conflict.shortfall and conflict.cause is Cause.COMBINATION:
        for delay, fits in ((conflict.shortfall - 1, False), (conflict.shortfall, True)):
            assert (search(_eased(alone, conflict, delay)) < math.inf) == fits


def _eased(problem, conflict, delay):
    """With later deadlines; or longer maximum delays, where no date is to blame."""
    if conflict.latest == NEVER:
        links = problem.max_delays
        longer = links._replace(delay=links.delay - delay * links.is_maximum)
        return replace(problem, max_delays=longer)
    later = np.where(problem.deadline == NEVER, NEVER, problem.deadline + delay)
    return replace(problem, deadline=later)


def exact_searches_are_right(seed):
    """Each by itself, from a poor schedule that lies off the problem's grid."""
    problem, search = tiny(seed)
    least = search(problem)
    searches = {
        branch_and_bound: (branch_and_bound.branch, is_provable(problem)),
        closing: (lambda *given: closing.close_gap(*given, seed), closing.can_prove(problem)),
        # With long jobs it may find its tables too large.
        elimination: (elimination.eliminate, search is optimum),
        one_block: (one_block.pack_whole, False),
        flow: (flow.meet_dates, False),
        orders: (orders.branch, False),
        cases: (cases.branch, False),
        agreeable: (agreeable.shortest_first, False),
    }
    for module, (run, must_prove) in searches.items():
        if module.supports(problem):
            incumbent = one_by_one(problem, late=seed % 5)
            run(incumbent, Budget.of(PATIENT if must_prove else 0.2))
            verify(problem, incumbent.schedule, closest=True)
            assert incumbent.bound <= least, module
            assert least == math.inf or not incumbent.conflict, module
            assert incumbent.settled or not must_prove, module
    return 1


def bounds_are_valid(seed):
    """Each by itself, since exact search would end a tiny solve before they run."""
    problem, search = tiny(seed)
    least = search(problem)
    assert not overload(problem, Budget.of(PATIENT)) or least == math.inf
    incumbent = one_by_one(problem)
    incumbent.prove(direct_bound(problem))
    assert incumbent.bound <= least
    prover = Prover(incumbent, fixed_costs(problem, Budget.of(PATIENT)).bound)
    if seed % 2 and (compression := Compression.of(problem, incumbent.schedule.makespan)):
        prover = prover._replace(compression=compression)
        problem = compression.problem
    for name, bound in _all_bounds(problem, prover.known()):
        prover.prove(bound)
        assert incumbent.bound <= least, name
    return 1


def _all_bounds(problem, known):
    yield "direct", direct_lateness(problem)
    if plain := relaxed(problem, splitting.HANDLES):
        yield "splitting", splitting.Splitting(plain).improve(Budget.of(PATIENT), 30)
    for module, _ in BOUNDS:
        if (plain := relaxed(problem, module.HANDLES)) and module.suits(plain):
            for found in module.bounds(plain, known, Budget.of(0.005)):
                if isinstance(found, Schedule):
                    verify(plain, found)
                elif not isinstance(found, np.ndarray):
                    yield module.__name__, found


def cp_sat_is_right_at_the_edge(seed):
    """Against branch and bound, with nearly the largest numbers that it is trusted with.

    One seed in four has the largest with which it may add cuts.
    """
    rng = random.Random(f"edge {seed}")
    given = random_arguments(seed, rng.randint(3, 6), rules=some_rules(seed), preemptive=False)
    given = with_magnitudes(given, rng, most=trust.MAX_TIME * 40)
    problem = at_the_edge(given, rng)
    if seed % 4 == 0:
        given = random_arguments(seed, rng.randint(3, 6), rules=some_rules(seed), preemptive=False)
        capacity = int(usage_of(Problem.build(**given)).capacity.max(initial=1))
        problem = at_the_edge(given, rng, trust.MAX_WORK_FOR_CUTS // capacity)
    if not (closing.supports(problem) and closing.can_prove(problem)):
        return 0
    ours, theirs = one_by_one(problem), one_by_one(problem)
    branch_and_bound.branch(ours, Budget.of(PATIENT))
    closing.close_gap(theirs, Budget.of(0.2), seed)
    assert ours.conflict or not theirs.conflict
    assert ours.conflict or theirs.bound <= ours.rank.cost
    return 1


def cp_sat_is_right_at_the_edge_with_any_rules(seed):
    """The same against exhaustive search, with fixed costs up to their limit."""
    rng = random.Random(f"edge {seed}")
    given = random_arguments(seed, rng.randint(3, 5), rules=any_rules(seed), preemptive=False)
    problem = at_the_edge(given, rng, rng.choice([trust.MAX_TIME, trust.MAX_WORK_FOR_CUTS // 4]))
    for name in ("term_late_cost", "skip_cost", "alternative_cost"):
        if (costs := getattr(problem, name)) is not None:
            most = [trust.MAX_COST >> rng.randint(8, 24) for _ in costs]
            problem = replace(problem, **{name: np.array(list(map(rng.randrange, most)), float)})
    if not (closing.supports(problem) and closing.can_prove(problem)):
        return 0
    closing.close_gap(incumbent := one_by_one(problem), Budget.of(0.2), seed)
    assert (math.inf if incumbent.conflict else incumbent.bound) <= optimum_by_orders(problem)
    return 1


def cp_sat_is_right_in_any_scope(seed):
    """In another frame, and with calendars that go on far beyond any good schedule."""
    rng = random.Random(f"scope {seed}")
    rules = any_rules(seed) | {Feature.BREAKS}
    given = random_arguments(seed, rng.randint(2, 4), longest=3, rules=rules, preemptive=False)
    given["breaks"] = [(*row[:4], 45 if row[3] else 1) for row in given["breaks"]]
    given = relations.scaled(given, rng.choice([1, 60]))
    problem = Problem.build(**relations.shifted(given, rng.choice([0, 13, 10**6])))
    if not closing.can_prove(problem):
        return 0
    closing.close_gap(incumbent := one_by_one(problem), Budget.of(PATIENT), seed)
    verify(problem, incumbent.schedule, closest=True)
    assert incumbent.settled
    assert (math.inf if incumbent.conflict else incumbent.bound) == optimum_by_orders(problem)
    return 1


def at_the_edge(given, rng, max_time=trust.MAX_TIME):
    """Scaled up to the limit on time, with a job that leaves no common step, and heavy weights."""
    span = Frame.of(Problem.build(**given))
    factor = max(1, (max_time - 1) // max(1, span.inner.horizon * span.step))
    given = relations.scaled(given, min(factor, 10**18 // (2 * span.origin + 1)) or 1)
    given["duration"][0] += 1
    problem = Problem.build(**given)
    heaviest = min(
        trust.MAX_COEFFICIENT, trust.MAX_COST // max_time // max(1, problem.terms.row_count)
    )
    weight = [rng.choice([1, 7, rng.randint(1, heaviest)]) for _ in problem.term_weight]
    return replace(problem, term_weight=np.array(weight, float))


def mixes_end_at_the_optimum(seed):
    """Three to five jobs with small numbers and any rules, from the solver's first schedule."""
    problem = random_problem(seed, 3 + seed % 3, longest=3, rules=any_rules(seed))
    search = optimum if problem.preemptive else optimum_by_orders
    least = search(problem)
    result = solve(problem, Options(time_limit_seconds=PATIENT, seed=seed))
    if isinstance(result, NoSchedule):
        assert least == math.inf
        verify(problem, result.closest, closest=True)
        _conflict_is_right(problem, result.conflict, search, is_final=True)
    else:
        verify(problem, result.schedule)
        assert result.optimal
        assert exact_objective(problem, result.schedule) == least
    return 1


def steady_solve_is_right(seed):
    """With a cost for moves: no bound is false, and a small problem ends at the least sum."""
    case = steady.tiny_case(seed)
    problem = case.problem
    least = (optimum if problem.preemptive else optimum_by_orders)(problem)
    result = solve(problem, case.options(PATIENT, threads=1 + seed % 2), initial=case.initial)
    assert told(result.lower_bound) <= least
    if isinstance(result, NoSchedule):
        assert least == math.inf
        verify(problem, result.closest, closest=True)
        return 1
    verify(problem, result.schedule)
    cost = exact_objective(problem, result.schedule)
    assert result.objective == float(cost)
    assert result.optimal == (float(cost) == float(least))
    assert result.guarantee is None
    assert problem.preemptive or case.sum_of(result.schedule) == case.least_sum()
    return 1


def steady_claims_agree(seed):
    """Too many jobs for exhaustive search: against a free solve, and the repaired schedule."""
    rng = random.Random(f"steady {seed}")
    given = _draw(seed, rng.randint(9, 60), rng, rules_of(seed))
    case = steady.case_of(Problem.build(**given), rng)
    problem = case.problem
    result = solve(problem, case.options(4 * SHORT), initial=case.initial)
    if isinstance(result, NoSchedule):
        verify(problem, result.closest, closest=True)
        bound = math.inf if result.conflict else told(result.lower_bound)
        _agree(_claim(given, seed), Claim(bound, math.inf))
        return 2
    verify(problem, result.schedule)
    cost = exact_objective(problem, result.schedule)
    _agree(_claim(given, seed), Claim(cost if result.optimal else told(result.lower_bound), cost))
    repaired = case.repaired()
    is_late = missed(problem, repaired).any()
    assert is_late or case.sum_of(result.schedule) <= case.sum_of(repaired)
    return 2


class Claim(NamedTuple):
    """The optimum lies between these. It is infinite where there is no schedule."""

    bound: Fraction | float
    cost: Fraction | float


def _claim(arguments, seed, seconds=SHORT):
    problem = Problem.build(**arguments)
    algorithm = Algorithm.AUTO if seed % 8 or problem.beyond_paper else Algorithm.BLOCKING
    result = solve(problem, Options(algorithm=algorithm, time_limit_seconds=seconds, seed=seed))
    if isinstance(result, NoSchedule):
        verify(problem, result.closest, closest=True)
        return Claim(math.inf if result.conflict else told(result.lower_bound), math.inf)
    verify(problem, result.schedule)
    cost = exact_objective(problem, result.schedule)
    assert told(result.lower_bound) <= cost
    return Claim(cost if result.optimal else told(result.lower_bound), cost)


def _agree(*claims):
    """No bound passes a known cost, so two proved optima are also the same."""
    assert max(claim.bound for claim in claims) <= min(claim.cost for claim in claims)


def _draw(seed, jobs, rng, rules, **fixed):
    given = random_arguments(seed, jobs, rules=rules, **fixed)
    return relations.without_first_setups(with_magnitudes(given, rng, most=10**15))


def _moved_copies(given, rng, seed):
    """What a scaled and a shifted copy say of the problem itself."""
    problem = Problem.build(**given)
    # Fixed costs stay as they are, and goals can mix terms with and without due dates.
    if problem.has_other_costs or given.get("goals"):
        return
    factor = rng.choice([2, 3, 7])
    longer = _claim(relations.scaled(given, factor), seed)
    # Finer steps give an interrupted job more choices.
    is_interrupted = given["preemptive"] or (problem.breaks and problem.holds_back_finishes)
    cost = math.inf if is_interrupted else longer.cost / factor
    yield Claim(longer.bound / factor, cost)
    delay = rng.choice([1, 1000, 17 * 10**14])
    weight = sum(map(exact_weight, problem.term_weight.tolist()))
    added = delay * weight if problem.term_due is None else 0
    later = _claim(relations.shifted(given, delay), seed)
    yield Claim(later.bound - added, later.cost - added)


def relations_hold(seed):
    """A few jobs, stated in other ways, and side by side with a second problem."""
    rng = random.Random(f"relations {seed}")
    rules = rules_of(seed) if seed % 2 else frozenset()
    given = _draw(seed, rng.randint(2, 7), rng, rules, preemptive=rng.random() < 0.1)
    base = _claim(given, seed)
    same = relations.reordered(given, rng), relations.as_pairs(given), relations.as_resources(given)
    _agree(base, *(_claim(each, seed) for each in same), *_moved_copies(given, rng, seed))
    is_shared = given["objective"] is Objective.MAKESPAN or given["machines"] or given.get("closed")
    if is_shared or rules & WORKS:
        return 6
    by_jobs = given["objective"] in (Objective.JOB_COMPLETION, Objective.JOB_TARDINESS)
    completion = Objective.JOB_COMPLETION if by_jobs else Objective.GROUP_COMPLETION
    second = _draw(seed + 1, rng.randint(2, 7), rng, rules, machines=None, objective=completion)
    second |= {key: given[key] for key in ("objective", "preemptive")} | {"closed": []}
    other = _claim(second, seed)
    both = Claim(base.bound + other.bound, base.cost + other.cost)
    _agree(both, _claim(relations.joined(given, second), seed))
    return 8


def large_claims_agree(seed):
    """Too many jobs for exhaustive search: another seed, a longer run, and moved copies."""
    rng = random.Random(f"large {seed}")
    given = _draw(seed, rng.randint(9, 60), rng, rules_of(seed))
    _agree(
        _claim(given, seed),
        _claim(given, seed + 1),
        _claim(given, seed, seconds=8 * SHORT),
        _claim(relations.reordered(given, rng), seed),
        *_moved_copies(given, rng, seed),
    )
    return 6


# Each with the share of the soak's seeds that it gets.
CHECKS = {
    solve_is_right: 1,
    exact_searches_are_right: 1,
    bounds_are_valid: 1,
    cp_sat_is_right_at_the_edge: 1 / 2,
    cp_sat_is_right_at_the_edge_with_any_rules: 1 / 2,
    cp_sat_is_right_in_any_scope: 1 / 2,
    mixes_end_at_the_optimum: 1 / 2,
    steady_solve_is_right: 1 / 4,
    steady_claims_agree: 1 / 10,
    relations_hold: 1 / 2,
    large_claims_agree: 1 / 10,
}
