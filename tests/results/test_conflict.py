"""A conflict names the resource, the window and the shortfall, and only the jobs that it needs."""

from itertools import pairwise

import pytest

from minsum.documents.limits import Limits
from minsum.instance.indexing import check_instance
from minsum.results.conflict import conflict_in_words
from minsum.scheduling.bounds.overload import overload
from minsum.scheduling.options import Options
from minsum.scheduling.solve import solve
from minsum.scheduling.support.budget import Budget


def job(id, duration, *resources, **fields):
    return {"id": id, "duration": duration, "resources": list(resources), **fields}


def shifts(start, end):
    return [{"start": start, "end": end, "every": 24, "count": 30}]


def setup(before, after, duration):
    return {"from_family": before, "to_family": after, "duration": duration}


def lag(before, after, **fields):
    return {"before": before, "after": after, **fields}


def by_day(*jobs):
    return {"jobs": list(jobs), "resources": [{"id": "r", "breaks": shifts(8, 24)}]}


CASES = {
    "one job": (
        {"jobs": [job("a", 9, deadline=8)], "time_scale": 2, "time_unit": "hours"},
        "'a' takes 4.5 hours, but must be done between 0 and 4, which is 0.5 hours too short",
    ),
    "a chain, in dates": (
        {
            "jobs": [job("a", 4, deadline=8), job("b", 5)],
            "precedences": [["b", "a"]],
            "clock": {"start": "2027-01-04T08:00", "step_seconds": 60},
        },
        "'b' and 'a' follow one another and take 9 minutes, but must be done between 2027-01-04"
        " 08:00 and 2027-01-04 08:08, which is 1 minute too short",
    ),
    "a resource": (
        {"jobs": [job("a", 4, "r", deadline=8), job("b", 5, "r", deadline=8), job("c", 1, "r")]},
        "'a' and 'b' both need 'r' and take 9, but must be done between 0 and 8, which is 1 too"
        " short",
    ),
    "a pair": (
        {"jobs": [job(id, 5, deadline=8) for id in "ab"], "conflicts": [["a", "b"]]},
        "'a' and 'b' cannot run at the same time and take 10, but must be done between 0 and 8,"
        " which is 2 too short",
    ),
    "machines": (
        {"jobs": [job(id, 7, deadline=10) for id in "abc"], "machines": 2},
        "'a', 'b' and 'c' take 21 in all, and so at least 11 on 2 machines, but must be done "
        "between 0 and 10, which is 1 too short",
    ),
    "machines that have the time": (
        {"jobs": [job(id, 6, deadline=10) for id in "abc"], "machines": 2},
        "'a', 'b' and 'c' do not all fit between 0 and 10: there are 2 machines. Their "
        "deadlines would have to be at least 2 later",
    ),
    "too much work for a crew": (
        {
            "jobs": [job(id, 7, deadline=10, demands={"crew": 2}) for id in "abc"],
            "resources": [{"id": "crew", "capacity": 4}],
        },
        "'a', 'b' and 'c' need 42 unit-steps of 'crew', and so at least 11 with its 4 units, "
        "but must be done between 0 and 10, which is 1 too short",
    ),
    "a crew that has the time": (
        {
            "jobs": [job(id, 4, f"tool {id}", deadline=10, demands={"crew": 2}) for id in "abcde"]
            + [job("f", 1, "crew", deadline=10)],
            "resources": [{"id": "crew", "capacity": 5}],
        },
        "'a', 'b', 'c', 'd' and 'e' do not all fit between 0 and 10: 'crew' has 50 unit-steps "
        "then, and they need 40, but only 2 fit side by side. Their deadlines would have to be "
        "at least 2 later",
    ),
    "longer than a shift": (
        {
            "jobs": [job("big", 14, "ann", "lathe", deadline=240)],
            "resources": [{"id": "ann", "unavailable": shifts(9, 24)}],
        },
        "'big' takes 14, and does not fit between 0 and 240: 'ann' is up for only 90 then, at "
        "most 9 at a stretch. Its deadline would have to be at least 494 later",
    ),
    "shifts that hardly meet": (
        {
            "jobs": [job("a", 6, "ann", "bob", deadline=48)],
            "resources": [
                {"id": "ann", "unavailable": shifts(9, 24)},
                {"id": "bob", "unavailable": shifts(0, 5)},
            ],
        },
        "'a' takes 6, and does not fit between 0 and 48: 'ann' and 'bob' are up together for "
        "only 8 then, at most 4 at a stretch. Its deadline would have to be at least 678 later",
    ),
    "nights": (
        {"jobs": [job("a", 14, deadline=48)], "unavailable": shifts(9, 24)},
        "'a' takes 14, and does not fit between 0 and 48: the plant is open for only 18 then, "
        "at most 9 at a stretch. Its deadline would have to be at least 686 later",
    ),
    "an interrupted job": (
        {
            "preemptive": True,
            "jobs": [job("a", 3000, "m", deadline=4000)],
            "resources": [{"id": "m", "unavailable": [{"start": 1000, "end": 3000}]}],
        },
        "'a' takes 3000, and does not fit between 0 and 4000: 'm' is up for only 2000 then, "
        "at most 1000 at a stretch. Its deadline would have to be at least 1000 later",
    ),
    "alternatives": (
        {
            "jobs": [
                job(
                    id,
                    6,
                    deadline=10,
                    alternatives=[{"resources": ["saw"]}, {"resources": ["laser"]}],
                )
                for id in "abc"
            ]
        },
        "'a', 'b' and 'c' do not all fit between 0 and 10: 'saw' runs one job at a time; "
        "'laser' runs one job at a time. Their deadlines would have to be at least 2 later",
    ),
    "a pin": (
        {"jobs": [job("a", 4, "r", deadline=6), job("b", 1, "r", pinned_start=2)]},
        "'a' and 'b' do not both fit between 0 and 6, given the pins: they need 5 on 'r'. Their"
        " deadlines would have to be at least 1 later",
    ),
    "a first setup": (
        {
            "jobs": [job("a", 2, "booth", family="white", deadline=5)],
            "resources": [{"id": "booth", "setups": [setup(None, "white", 10)]}],
        },
        "'a' takes 2, and does not fit between 0 and 5: 'booth' needs at least 10 for setups. "
        "Its deadline would have to be at least 7 later",
    ),
    "setups, beside a job that only alone is impossible": (
        {
            "jobs": [
                job("rinse", 1, "booth", family="water"),
                job("x", 4, "booth", family="red", release=20, deadline=30),
                job("y", 4, "booth", family="blue", release=20, deadline=30),
                job("paint", 2, "booth", family="white", deadline=5),
            ],
            "precedences": [["rinse", "paint"]],
            "resources": [
                {
                    "id": "booth",
                    "setups": [
                        setup(None, "white", 10),
                        setup("red", "blue", 5),
                        setup("blue", "red", 5),
                    ],
                }
            ],
        },
        "'x' and 'y' do not both fit between 20 and 30: they need 8 on 'booth' and at least 5 "
        "for setups. Their deadlines would have to be at least 3 later",
    ),
    "a cycle of links": (
        {
            "jobs": [job("mill", 4), job("cool", 5), job("bake", 2), job("pack", 1)],
            "precedences": [["mill", "cool"], ["cool", "bake"], ["bake", "pack"]],
            "lags": [lag("mill", "bake", max_delay=3)],
        },
        "'mill', 'cool' and 'bake' have links that contradict each other by 2: 'cool' must start "
        "no sooner than 'mill' ends; 'cool' takes 5; 'bake' must start no sooner than 'cool' ends;"
        " 'bake' must start at most 3 after 'mill' ends",
    ),
    "a cycle through other sides": (
        {
            "jobs": [job("a", 4), job("b", 5)],
            "lags": [
                lag("a", "b", type="start_start", delay=2),
                lag("b", "a", type="finish_finish", delay=-1),
            ],
        },
        "'a' and 'b' have links that contradict each other by 2: 'a' takes at most 4; 'b' must "
        "start at least 2 after 'a' starts; 'b' takes 5; 'a' must end at most 1 before 'b' ends",
    ),
    "maximum delays at one oven, beside an optional job": (
        {
            "jobs": [
                job("mix", 4),
                *(job(id, 5, "oven") for id in "ab"),
                job("c", 9, "oven", skip_cost=1),
            ],
            "lags": [lag("mix", id, max_delay=2) for id in "abc"],
        },
        "'mix', 'a' and 'b' cannot keep their links, given the precedences: 'a' must start at most"
        " 2 after 'mix' ends; 'b' must start at most 2 after 'mix' ends; they need 'oven'. Their "
        "maximum delays would have to be at least 3 longer",
    ),
    "a maximum delay before a late release": (
        {
            "jobs": [job("a", 2, deadline=10), job("b", 1, release=20)],
            "lags": [lag("a", "b", max_delay=3)],
        },
        "'b' and 'a' are linked so that 'a' cannot end before 17, but it must be done by 10. 'b' "
        "must start at most 3 after 'a' ends",
    ),
    "a job that waits for a whole shift": (
        by_day(job("a", 6, "r", release=4, deadline=28, may_pause=False)),
        "'a' cannot end before 30 without a pause, given the breaks, but must be done by 28",
    ),
    "a pin in a break": (
        by_day(job("a", 6, "r", pinned_start=9)),
        "'a' cannot start before 24, given the breaks, but is pinned to 9",
    ),
    "too long in any case": (
        by_day(job("a", 9, "r", deadline=5)),
        "'a' takes 9, but must be done between 0 and 5, which is 4 too short even without the "
        "breaks",
    ),
    "too much work for a shift": (
        by_day(*(job(id, 5, "r", deadline=20) for id in "ab")),
        "'a' and 'b' both need 'r' and take 10, but must be done between 0 and 20, when its breaks"
        " leave 8",
    ),
    "shifts that hold one job each": (
        by_day(*(job(id, 5, "r", deadline=40, may_pause=False) for id in "abc")),
        "'a', 'b' and 'c' do not all fit between 0 and 40, given the breaks and jobs that may not "
        "pause: they need 15 on 'r', and it is up for only 16 then, at most 8 at a stretch. Their "
        "deadlines would have to be at least 13 later",
    ),
}


@pytest.mark.parametrize(("document", "detail"), CASES.values(), ids=CASES)
def test_the_reason_in_words(document, detail):
    _, indexed = check_instance(document, Limits())
    result = solve(indexed.problem, Options(time_limit_seconds=60))
    assert conflict_in_words(indexed, result.conflict).detail == detail


def test_a_long_cycle_is_named_without_any_search_and_told_in_short():
    ids = [f"j{index}" for index in range(1000)]
    document = {
        "jobs": [job(id, 1) for id in ids],
        "precedences": [list(pair) for pair in pairwise(ids)],
        "lags": [lag("j100", "j900", max_delay=790)],
    }
    _, indexed = check_instance(document, Limits())
    conflict = conflict_in_words(indexed, overload(indexed.problem, Budget.of(60)))
    assert conflict.jobs == ids[100:901]
    assert "each other by 9: 1,592 links and durations come first; " in conflict.detail
    assert conflict.detail.endswith("'j900' must start at most 790 after 'j100' ends")
