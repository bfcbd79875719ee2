from minsum.scheduling.exact.branching import branch_and_bound
from minsum.scheduling.exact.cp_sat import closing
from minsum.scheduling.model.verify import verify
from minsum.scheduling.support.budget import Budget
from tests.scheduling.exhaustive import optimum
from tests.scheduling.instances import one_by_one, random_problem
from tests.scheduling.plants import some_rules
from tests.support.sweeps import each_seed


@each_seed(150)
def test_finds_and_proves_the_optimum(seed):
    problem = random_problem(seed, preemptive=False)
    incumbent = one_by_one(problem)
    branch_and_bound.branch(incumbent, Budget.of(60))
    verify(problem, incumbent.best.schedule)
    assert incumbent.best.lower_bound == incumbent.best.objective == optimum(problem)


@each_seed(40)
def test_agrees_with_cp_sat_under_a_plants_rules(seed):
    problem = random_problem(seed, jobs=7, longest=30, preemptive=False, rules=some_rules(seed))
    ours, theirs = one_by_one(problem), one_by_one(problem)
    branch_and_bound.branch(ours, Budget.of(60))
    closing.close_gap(theirs, Budget.of(60), seed)
    assert ours.settled
    assert theirs.settled
    assert (ours.conflict and theirs.conflict) or ours.rank == theirs.rank


@each_seed(25)
def test_agrees_with_cp_sat_where_exhaustive_search_is_too_slow(seed):
    problem = random_problem(seed, jobs=9, longest=30, preemptive=False)
    ours, theirs = one_by_one(problem), one_by_one(problem)
    branch_and_bound.branch(ours, Budget.of(60))
    closing.close_gap(theirs, Budget.of(60), seed)
    assert ours.best.optimal
    assert ours.best.objective == theirs.best.objective == theirs.best.lower_bound


def test_claims_nothing_when_time_runs_out():
    incumbent = one_by_one(random_problem(3, jobs=24, conflicts="pairs", preemptive=False))
    branch_and_bound.branch(incumbent, Budget.of(0))
    assert incumbent.best.lower_bound == 0
