import pytest

from minsum.scheduling.exact.cp_sat import closing
from minsum.scheduling.model.arcs import FINISH, START
from minsum.scheduling.model.goals import Goal, Measure
from minsum.scheduling.model.modes import Alternative
from minsum.scheduling.model.problem import Objective, Problem
from minsum.scheduling.model.rules import NEVER, NONE
from minsum.scheduling.model.verify import verify
from minsum.scheduling.options import Options
from minsum.scheduling.solve import solve
from minsum.scheduling.support import trust
from minsum.scheduling.support.budget import Budget
from tests.scheduling import claims
from tests.scheduling.exhaustive import optimum
from tests.scheduling.instances import one_by_one, random_problem
from tests.scheduling.orders import optimum_by_orders
from tests.support.sweeps import each_seed, sweep


@each_seed(30)
def test_finds_and_proves_the_optimum(seed):
    problem = random_problem(seed, preemptive=seed % 2 == 0, longest=3)
    incumbent = one_by_one(problem)
    if problem.term_weight.any():
        closing.close_gap(incumbent, Budget.of(60), seed)
    verify(problem, incumbent.best.schedule)
    assert incumbent.best.lower_bound == incumbent.best.objective == optimum(problem)


@pytest.mark.parametrize("seconds", [0, 0.001, 0.01])
def test_a_search_that_is_cut_short_proves_no_more_than_is_true(seconds):
    problem = random_problem(5, jobs=6, preemptive=True, objective=Objective.JOB_COMPLETION)
    incumbent = one_by_one(problem)
    closing.close_gap(incumbent, Budget.of(seconds), 0)
    assert incumbent.best.lower_bound <= optimum(problem)


@pytest.mark.parametrize(
    "problem",
    [
        Problem.build([10**15, 10**15 + 1], machines=1),
        Problem.build([1, 2], weight=[1, 1 / 3], machines=1),
        Problem.build([10**6, 1], preemptive=True, machines=1),
    ],
)
def test_leaves_alone_what_it_cannot_model_exactly(problem):
    assert not closing.supports(problem)


LONG_JOBS = Problem.build(
    [1, 2 * 10**9, 6000, 2, 2 * 10**9], weight=[7, 7, 10, 9, 9], resources=[range(5)]
)
LONG_JOBS_WITH_DEADLINES = Problem.build(
    [5000, 240, 120, 2 * 10**8, 5 * 10**8, 2],
    weight=[2, 9, 9, 6, 2, 10],
    due=[240, 5, 120, 500000120, 200005003, 3],
    deadline=[None, None, 122, 200005362, 700005362, 3],
    conflicts=[
        (0, 2),
        (0, 3),
        (0, 4),
        (1, 2),
        (1, 4),
        (1, 5),
        (2, 3),
        (2, 5),
        (3, 4),
        (3, 5),
        (4, 5),
    ],
    machines=1,
    objective=Objective.JOB_TARDINESS,
)


@pytest.mark.parametrize("problem", [LONG_JOBS, LONG_JOBS_WITH_DEADLINES])
def test_beyond_its_range_only_its_schedule_counts(problem):
    incumbent = one_by_one(problem)
    closing.close_gap(incumbent, Budget.of(1), 0)
    verify(problem, incumbent.schedule, closest=True)
    assert (incumbent.bound, incumbent.conflict) == (0, None)
    result = solve(problem, Options())
    assert result.lower_bound == result.objective == optimum_by_orders(problem)


@pytest.mark.parametrize(
    ("edge", "fields"),
    [
        (trust.MAX_TIME, lambda edge: {"duration": [edge - 3, 2, 1]}),
        (trust.MAX_COEFFICIENT, lambda edge: {"weight": [edge, 2, 1]}),
        (trust.MAX_UNITS, lambda edge: {"capacity": [edge], "demands": [(0, 0, edge)]}),
        (
            trust.MAX_COST // 2**20,
            lambda edge: {"duration": [2**20 - 3, 2, 1], "weight": [edge - 2, 1, 1]},
        ),
    ],
)
def test_it_proves_up_to_the_edge_of_its_range_and_no_further(edge, fields):
    for value in (edge, edge + 1):
        problem = Problem.build(**{"duration": [3, 2, 1], "resources": [range(3)]} | fields(value))
        incumbent = one_by_one(problem, late=1)
        closing.close_gap(incumbent, Budget.of(60), 0)
        assert incumbent.rank.cost == optimum_by_orders(problem)
        assert incumbent.best.optimal == (value == edge)


def test_no_cut_takes_away_the_optimum_of_much_work():
    problem = Problem.build(
        [3647221, 2917776, 2917776, 3647220],
        weight=[1, 7, 7, 13497],
        resources=[[0, 1, 2, 3], [2], [1], [0]],
        capacity=[3000, 3000, 2000, 3000],
        demands=[(3, 0, 3000)],
        lags=[(0, 2, 0), (1, 3, 3647220)],
    )
    closing.close_gap(incumbent := one_by_one(problem), Budget.of(60), 814152099679)
    assert incumbent.best.lower_bound == incumbent.best.objective == optimum_by_orders(problem)


def test_shifting_and_scaling_bring_large_times_into_its_range():
    release = 17 * 10**11 + 1
    problem = Problem.build([3 * 10**9, 10**9], release=[release] * 2, machines=1)
    closing.close_gap(incumbent := one_by_one(problem, late=7), Budget.of(60), 0)
    assert incumbent.best.lower_bound == incumbent.best.objective == 2 * release + 5 * 10**9


def proved_optimum(problem):
    closing.close_gap(incumbent := one_by_one(problem, late=7), Budget.of(60), 0)
    verify(problem, incumbent.schedule)
    assert incumbent.best.optimal
    return incumbent.rank.cost


@sweep(80)
def test_any_scope_and_frame_give_the_optimum(seeds):
    assert sum(map(claims.cp_sat_is_right_in_any_scope, seeds)) > len(seeds) / 2


def test_a_calendar_may_reach_far_beyond_its_range():
    problem = Problem.build(
        [10, 3],
        resources=[[0, 1]],
        breaks=[(0, 8, 24, 24, 10**9)],
        resource_calendar=[0],
        links=[(0, FINISH, 1, FINISH, 23, NEVER)],
    )
    assert proved_optimum(problem) == 26 + 49


def test_the_scope_grows_until_two_shifts_meet():
    """Job 0 can end at 8 at the latest, and job 1 can start by then only after 50 days."""
    problem = Problem.build(
        [3, 3],
        breaks=[(0, 8, 24, 24, 10**9), (1, 0, 12, 24, 50)],
        job_calendar=[0, 1],
        links=[(0, FINISH, 1, START, 0, 0)],
    )
    assert proved_optimum(problem) == 1201 + 1204


def test_fixed_costs_keep_their_size_when_times_are_scaled():
    """A step less is not worth the dearer alternative. The first setup is long over, and paid."""
    step = 10**8
    origin = 17 * step * 10**3
    problem = Problem.build(
        [1, step],
        release=[origin] * 2,
        resources=[[0, 1]],
        alternatives=[Alternative(0, 2 * step, {}, 2 * step), Alternative(0, 3 * step, {})],
        family=[0, 0],
        setups=[(0, NONE, 0, 5 * step)],
        goals=[Goal(Measure.MAKESPAN), Goal(Measure.SETUP_TIME)],
    )
    assert proved_optimum(problem) == origin + (4 + 5) * step


def test_a_preemptive_job_may_wait_for_links_at_both_of_its_sides():
    links = [(0, START, 1, START, 10), (1, START, 2, START, 10), (2, START, 1, FINISH, 10)]
    links.append((2, START, 0, START, -99))
    problem = Problem.build([1, 2, 1], preemptive=True, links=[(*link, NEVER) for link in links])
    assert proved_optimum(problem) == optimum(problem) == 1 + 30 + 21
