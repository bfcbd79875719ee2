import random
from dataclasses import replace

import numpy as np
import orjson
import pytest

from minsum.documents.limits import Limits
from minsum.instance.indexing import check_instance
from minsum.instance.packing import lists_json
from minsum.planning.analysis.document import analysis_document
from minsum.planning.analysis.holds import RULES, find_holds
from minsum.planning.analysis.usage import Usage
from minsum.planning.analysis.waiting import blamed_waiting
from minsum.planning.violation_words import WORDS_BY_RULE
from minsum.results.analysis import Analysis
from minsum.results.timetable import Timetable
from minsum.scheduling.model.rules import NONE
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.model.verify import Rule, violations
from minsum.scheduling.options import Algorithm, Options
from minsum.scheduling.result import Result
from minsum.scheduling.solve import solve
from minsum.scheduling.support.arrays import ints
from tests.instance.plant import PLANT, SCHEDULE
from tests.results.shifts import ROWS, timetable
from tests.scheduling.instances import random_problem
from tests.scheduling.plants import some_rules
from tests.support.sweeps import in_soak


def analysed(given, schedule):
    instance, indexed = check_instance(given, Limits())
    if isinstance(schedule, list):
        schedule = Schedule.from_starts(ints(schedule), indexed.problem.duration)
    document = analysis_document(Timetable(indexed, orjson.loads(lists_json(instance)), schedule))
    return Analysis.model_validate(document)


def blame(given, starts):
    return {each.id: each.weighted_wait for each in analysed(given, starts).resources}


def job(id, duration, *resources, **more):
    return {"id": id, "duration": duration, "resources": list(resources), **more}


def test_a_plant_by_hand():
    analysis = analysed(PLANT, SCHEDULE)
    assert {
        job.id: (job.wait, job.lateness, job.held_by and tuple(dict(job.held_by).values()))
        for job in analysis.jobs
    } == {
        "cut": (8, 5, ("setup", None, "laser")),
        "paint": (30, 0, ("lag", "cut", None)),
        "audit": (60, None, ("pin", None, None)),
        "etch": (25, None, ("setup", "cut", "laser")),
        "sweep": (10, None, None),
    }
    # Of 75 steps the plant is closed for 6. Only `cut` is late, and it weighs 2.
    assert [tuple(dict(each).values()) for each in analysis.resources] == [
        ("laser", 1, 22 / 69, 16, 2),
        ("crew", 3, 64 / (3 * 69 - 20), 0, 0),
        ("saw", 1, 15 / 64, 0, 0),
    ]


def test_waiting_is_blamed_on_the_resource_that_is_full_for_longest():
    jobs = [job("a", 9, "oven"), job("b", 1, "saw"), job("c", 1, "oven", "saw", weight=2)]
    assert blame({"jobs": jobs}, [0, 8, 9]) == {"oven": 18, "saw": 0}


def test_a_job_carries_the_weight_of_those_that_wait_for_it():
    jobs = [job("a", 4, "oven"), job("b", 1, "oven"), job("c", 1, "saw", weight=10)]
    instance = {"jobs": jobs, "precedences": [["b", "c"]]}
    assert blame(instance, [0, 4, 5]) == {"oven": 44, "saw": 0}
    assert blame(instance | {"objective": "makespan"}, [0, 4, 5]) == {"oven": 4, "saw": 0}


def test_a_resource_is_full_only_for_jobs_that_do_not_fit():
    jobs = [job("a", 5, demands={"crew": 2}), job("b", 1, demands={"crew": 3}), job("c", 1, "crew")]
    instance = {"jobs": jobs, "resources": [{"id": "crew", "capacity": 3}]}
    assert blame(instance, [0, 5, 6]) == {"crew": 5 + 1}


def test_times_near_the_limit_stay_exact():
    far = 10**18 - 100
    jobs = [job(f"{r}{n}", 1, f"r{r}", release=far) for r in range(20) for n in "ab"]
    down = [{"id": f"r{r}", "unavailable": [{"start": 0, "end": far}]} for r in range(20)]
    assert set(blame({"jobs": jobs, "resources": down}, [far, far + 1] * 20).values()) == {1}


def with_shifts(**starts):
    rows = ROWS | {id: {"start": start} for id, start in starts.items()}
    return Analysis.model_validate(analysis_document(timetable(rows=rows)))


def test_breaks_and_links_hold_jobs_back_and_skipped_jobs_are_left_out():
    holds = {job.id: job.held_by for job in with_shifts(drill=16, check=18).jobs}
    assert {id: hold and tuple(dict(hold).values()) for id, hold in holds.items()} == {
        "mill": None,
        "drill": ("break", None, "cnc"),
        "bake": ("precedence", "mill", None),
        "check": ("lag", "drill", None),
        "done": ("precedence", "bake", None),
    }


def test_a_maximum_delay_holds_its_first_job_back():
    lag = {"before": "a", "after": "b", "max_delay": 2}
    instance = {"jobs": [job("a", 1), job("b", 1, release=9)], "lags": [lag]}
    hold = analysed(instance, [6, 9]).jobs[0].held_by
    assert (hold.rule, hold.job) == ("max_delay", "b")


def test_a_resource_is_busy_by_its_working_time_and_is_blamed_for_its_breaks():
    assert {each.id: each.busy_share for each in with_shifts().resources}["cnc"] == 8 / (13 - 2)
    resources = [{"id": "saw", "breaks": [{"start": 2, "end": 10}]}]
    instance = {"jobs": [job("a", 2, "saw"), job("b", 1, "saw", weight=3)], "resources": resources}
    assert blame(instance, [0, 10]) == {"saw": 3 * 10}


def test_a_group_has_its_dates_and_its_waiting_by_cause():
    order, side = with_shifts(bake=9, done=12).groups
    assert (order.start, order.completion, order.lateness, order.work) == (0, 12, 3, 9)
    assert [(each.rule, each.steps) for each in order.waiting] == [("break", 2), (None, 1)]
    assert (side.completion, side.work, side.waiting) == (None, 0, [])


def test_the_waiting_of_a_group_is_split_at_its_links():
    instance = {
        "jobs": [job("a", 1, release=1), job("b", 1, "saw"), job("other", 9, "saw")],
        "lags": [{"before": "a", "after": "b", "delay": 3}],
        "groups": [{"id": "both", "jobs": ["a", "b"]}, {"id": "last", "jobs": ["b"]}],
    }
    both, last = (
        [tuple(dict(each).values()) for each in group.waiting]
        for group in analysed(instance, [1, 9, 0]).groups
    )
    assert both == [("resource", "saw", 4), ("lag", None, 3), ("release", None, 1)]
    assert last == [("resource", "saw", 4), ("lag", None, 3), ("precedence", None, 2)]


def _sooner(schedule, job):
    """Its first piece moves by one step."""
    step = np.arange(len(schedule.piece_start)) == schedule.offsets[job]
    return replace(
        schedule, piece_start=schedule.piece_start - step, piece_end=schedule.piece_end - step
    )


def test_a_job_is_held_by_exactly_what_the_verifier_finds_a_step_sooner():
    seen = set()
    for seed in range(300):
        problem = random_problem(seed, 8, rules=some_rules(seed) if seed % 4 else ())
        result = solve(problem, Options(algorithm=Algorithm.GREEDY, threads=1))
        if not isinstance(result, Result):
            continue
        schedule = result.schedule
        if seed % 5 == 0:  # so that some jobs are held by nothing
            late = replace(
                schedule, piece_start=schedule.piece_start + 1, piece_end=schedule.piece_end + 1
            )
            schedule = schedule if violations(problem, late, 1) else late
        usage = Usage(problem, schedule)
        holds = find_holds(usage, blamed_waiting(usage)[0])
        for held in np.flatnonzero(schedule.start > 0).tolist():
            rule, by, resource = (int(column[held]) for column in holds)
            broken = violations(problem, _sooner(schedule, held), 100)
            seen.add(name := None if rule == NONE else RULES[rule])
            assert bool(broken) == (name is not None), (seed, held, broken)
            assert name is None or any(
                found.rule == name
                and found.resource == (None if resource == NONE else resource)
                and (name == "machines" or {held, by} - {NONE} <= set(found.jobs))
                for found in broken
            ), (seed, held, name, broken)
    assert seen == {None, *RULES} - {"break", "max_delay"}


def workshop(seed):
    """Orders of a few steps, each of which takes a station and sometimes a second one."""
    rng = random.Random(seed)
    names = [f"r{index}" for index in range(5)]
    capacity = {name: rng.choice([1, 1, 2, 3]) for name in names}
    jobs, links = [], []
    for order in range(14):
        weight, steps = rng.randint(1, 9), rng.randint(1, 3)
        for step in range(steps):
            held = rng.sample(names, rng.choice([1, 1, 2]))
            last = step == steps - 1
            jobs.append(job(f"{order}.{step}", rng.randint(1, 20), *held, weight=weight * last))
            links += [] if last else [[f"{order}.{step}", f"{order}.{step + 1}"]]
    resources = [{"id": name, "capacity": units} for name, units in capacity.items()]
    return {"jobs": jobs, "precedences": links, "resources": resources}


def solved(instance):
    problem = check_instance(instance, Limits())[1].problem
    return solve(problem, Options(time_limit_seconds=0.1, threads=1))


def share_of_the_best_saving(instance):
    """What one more unit of the worst resource saves, of what one more of any could."""
    result, savings = solved(instance), {}
    for resource in instance["resources"]:
        more = [r | {"capacity": r["capacity"] + (r is resource)} for r in instance["resources"]]
        savings[resource["id"]] = (
            result.objective - solved(instance | {"resources": more}).objective
        )
    worst = analysed(instance, result.schedule).resources[0].id
    return savings[worst] / max(savings.values())


@pytest.mark.parametrize("objective", [in_soak("job_completion"), "makespan"])
def test_one_more_unit_of_the_worst_resource_saves_about_the_most(objective):
    shares = [
        share_of_the_best_saving(workshop(seed) | {"objective": objective}) for seed in range(10)
    ]
    assert np.mean(shares) >= 0.7, shares


def test_every_rule_has_words_for_its_violation():
    assert WORDS_BY_RULE.keys() == set(Rule)
