"""Among schedules of equal cost: fewer moved jobs, then less setup time, then earlier ends."""

import random
from itertools import combinations, pairwise, permutations

import numpy as np
import pytest

from minsum.scheduling.auto import tie_breaking
from minsum.scheduling.auto.incumbent import Incumbent
from minsum.scheduling.auto.tidying import tidy
from minsum.scheduling.initial import Initial
from minsum.scheduling.model.modes import Alternative
from minsum.scheduling.model.problem import Objective, Problem
from minsum.scheduling.model.rules import NONE, Feature
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.model.verify import verify
from minsum.scheduling.options import Options
from minsum.scheduling.search.construction.list_schedules import list_schedules
from minsum.scheduling.solve import solve
from minsum.scheduling.structure.ties import ties_of
from minsum.scheduling.support.budget import Budget
from tests.scheduling.instances import one_by_one, random_problem
from tests.scheduling.orders import tidiest_by_orders
from tests.scheduling.plants import some_rules
from tests.support.sweeps import sweep

CHANGEOVER = 10


def paint_shop(orders, *, colours=2, stations=1, booths=1, due=lambda order: 10**5, **more):
    """Each order passes all stations, on any of a station's booths. Colours take turns."""
    rng = random.Random(0)
    count = orders * stations
    duration = [rng.randint(2, 6) for _ in range(count)]
    groups = [range(order * stations, (order + 1) * stations) for order in range(orders)]
    arguments = {
        "resources": [[] for _ in range(stations * booths)],
        "alternatives": [
            Alternative(job, duration[job], {job % stations * booths + booth: 1})
            for job in range(count)
            for booth in range(booths)
        ],
        "precedences": [arc for group in groups for arc in pairwise(group)],
        "family": [job // stations % colours for job in range(count)],
        "setups": [
            (booth, before, after, CHANGEOVER)
            for booth in range(stations * booths)
            for before, after in permutations(range(colours), 2)
        ],
        "objective": Objective.GROUP_TARDINESS,
        "groups": groups,
        "group_due": [due(order) + order for order in range(orders)],
    }
    return Problem.build(duration, **arguments | more)


def solved(problem, **arguments):
    result = solve(problem, Options(time_limit_seconds=5), **arguments)
    verify(problem, result.schedule)
    assert result.optimal
    return result.schedule


def changeovers(problem, schedule):
    return ties_of(problem, schedule).setup_time / CHANGEOVER


@pytest.mark.parametrize("more", [{Feature.SETUPS, Feature.DUE_DATES}, {Feature.SETUPS}, set()])
def test_ties_are_broken_as_by_exhaustive_search(more):
    for seed in range(15):
        problem = random_problem(seed, 4, rules=some_rules(seed) | more, preemptive=False)
        if best := tidiest_by_orders(problem):
            schedule = solved(problem)
            assert (problem.cost_of(schedule), *ties_of(problem, schedule)) == best, seed


@sweep(400)
def test_one_exact_search_finds_the_optimum_and_breaks_its_ties(seeds):
    for seed in seeds:
        draw = random.Random(seed)
        # Weights like the durations make ties, and common factors make steps of cost and of time.
        duration = [draw.randint(1, 4) for _ in range(5)]
        unit = draw.choice((1, 0.1, 6))
        step = draw.choice((1, 3))
        problem = Problem.build(
            [step * each for each in duration],
            weight=[round(unit * draw.choice((each, each, 1)), 1) for each in duration],
            release=[step * draw.choice((0, 0, 2)) for _ in duration],
            conflicts=[pair for pair in combinations(range(5), 2) if draw.random() < 0.7],
            precedences=[(0, 1)] * (seed % 2),
            machines=draw.choice((None, 2)),
        )
        assert tie_breaking.supports(problem)
        incumbent = Incumbent(problem, next(list_schedules(problem)))
        tie_breaking.branch(incumbent, Budget.of(np.inf))
        found = (incumbent.objective, *ties_of(problem, incumbent.schedule))
        assert found == tidiest_by_orders(problem), seed
        assert incumbent.is_tidy
        assert incumbent.bound == incumbent.objective


def test_weights_that_floats_could_not_raise_exactly_are_left_to_tidying():
    assert not tie_breaking.supports(Problem.build([10**6, 1], weight=[1, 10**10]))


@pytest.mark.parametrize(
    ("shape", "fewest"),
    [
        ({"orders": 8}, 1),
        ({"orders": 300, "colours": 5}, 4),
        ({"orders": 60, "colours": 5, "booths": 3}, 2),
        ({"orders": 40, "colours": 3, "stations": 3}, 6),
        # The first order of each colour is urgent, and the last of these colours goes on.
        ({"orders": 30, "colours": 3, "due": lambda order: 40 if order < 3 else 1000}, 4),
        ({"orders": 9, "colours": 3, "deadline": [6, 22, 38] + [None] * 6}, 4),
    ],
)
def test_no_changeover_is_needless_when_nothing_is_late(shape, fewest):
    problem = paint_shop(**shape)
    schedule = solved(problem)
    assert problem.cost_of(schedule) == 0
    assert changeovers(problem, schedule) == fewest


def test_a_resource_with_slack_is_tidy_under_the_makespan():
    setups = [(0, 0, 1, CHANGEOVER), (0, 1, 0, CHANGEOVER)]
    problem = Problem.build(
        [*range(1, 13), 1000],
        resources=[range(12), [12]],
        family=[0, 1] * 6 + [None],
        setups=setups,
        objective=Objective.MAKESPAN,
    )
    by_start = np.argsort(solved(problem).start[:12])
    assert by_start.tolist() == [0, 2, 4, 6, 8, 10, 1, 3, 5, 7, 9, 11]


def test_planned_jobs_stay_and_new_ones_join_their_family():
    problem = paint_shop(10)
    planned = np.arange(4)
    start = 30 * planned
    initial = Initial(Schedule.from_pieces(planned, start, start + problem.duration[:4], 10))
    schedule = solved(problem, initial=initial)
    assert not initial.moved(schedule).any()
    assert changeovers(problem, schedule) == 3


def test_a_first_setup_counts_and_none_follows_a_job_without_a_family():
    setups = [(0, NONE, 0, 3), (0, 0, 1, 5), (0, 1, 0, 7)]
    problem = Problem.build([1] * 4, resources=[range(4)], family=[0, 1, None, 0], setups=setups)
    schedule = Schedule.from_starts(np.array([3, 9, 10, 11]), problem.duration)
    assert ties_of(problem, schedule) == (8, 37, 37)


def test_tidying_keeps_every_rule_also_with_preemption():
    for seed in range(40):
        problem = random_problem(seed, 9, rules=some_rules(seed))
        incumbent = one_by_one(problem)
        if not incumbent.rank.missed:
            tidy(incumbent, seed, Budget.of(0.005))
            verify(problem, incumbent.schedule)


def test_a_cancelled_solve_is_not_tidied():
    problem = paint_shop(30)
    result = solve(problem, Options(), stopped=lambda: True)
    assert changeovers(problem, result.schedule) > 1
