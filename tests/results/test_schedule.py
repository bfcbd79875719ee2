from dataclasses import replace

import numpy as np
import pytest

from minsum.documents.limits import Limits
from minsum.instance.packing import check_and_pack, pack_schedule, unpack_schedule
from minsum.planning.earlier import from_solve
from minsum.results.breaks import breaks_document
from minsum.results.costs import cost_scale, measures_of
from minsum.results.schedule import schedule_document, schedule_of
from tests.instance.plant import CLOCK
from tests.results.shifts import MEASURES, OBJECTIVE, ROWS, SHIFTS, indexed, timetable


def document(table, closest=False):
    return schedule_document(table.indexed, table.schedule, OBJECTIVE, closest)


def test_a_schedule_has_its_measures_its_pauses_and_no_row_for_a_skipped_job():
    found = document(timetable(SHIFTS | {"machines": 2}))
    assert found["measures"] == MEASURES
    assert found["skipped"] == ["extra", "x", "y"]
    assert {
        job["id"]: (job["start"], job["completion"], [tuple(p.values()) for p in job["pieces"]])
        for job in found["jobs"]
    } == {
        "mill": (0, 8, [(0, 4, 0), (6, 8, 0)]),
        "drill": (10, 12, [(10, 12, 1)]),
        "bake": (8, 11, [(8, 11, 0)]),
        "check": (12, 13, [(12, 13, 0)]),
        "done": (11, 11, []),
    }


def test_a_schedule_is_stored_and_read_back_whole():
    table = timetable()
    stored = unpack_schedule(pack_schedule(table.schedule))
    for schedule in (stored, schedule_of(document(table), table.indexed)):
        assert document(replace(table, schedule=schedule)) == document(table)


def test_only_the_measures_that_apply_are_given():
    table = timetable({"jobs": [{"id": "a", "duration": 3, "weight": 0.1}]}, {"a": {"start": 0}})
    assert document(table)["measures"] == {"job_completion": 0.3, "makespan": 3}


def test_the_measures_are_the_same_from_the_lists_that_earlier_releases_stored():
    packed = check_and_pack(SHIFTS, Limits())
    schedule = timetable().schedule
    for index in (packed.index, replace(packed.index, measured=b"", lists=packed.lists)):
        assert measures_of(index.unpack(), schedule) == MEASURES


def test_the_closest_schedule_names_the_job_that_misses_a_maximum_delay():
    rows = ROWS | {"bake": {"start": 12}, "done": {"start": 15}}
    assert document(timetable(rows=rows), closest=True)["missed"] == [{"id": "bake", "by": 3}]


def test_a_milestone_has_one_date_on_the_side_of_what_it_marks():
    jobs = [
        {"id": "work", "duration": 30},
        {"id": "ended", "duration": 0},
        {"id": "released", "duration": 0, "release": 30},
    ]
    rows = {"work": {"start": 0}, "ended": {"start": 30}, "released": {"start": 30}}
    work, ended, released = document(timetable({"jobs": jobs, "clock": CLOCK}, rows))["jobs"]
    assert ended["starts_at"] == ended["ends_at"] == work["ends_at"]
    assert released["starts_at"] == released["ends_at"] > work["ends_at"]


def test_an_earlier_schedule_skips_only_what_is_still_optional():
    table = timetable()
    firm = SHIFTS | {"groups": SHIFTS["groups"][:1]}
    initial = from_solve(table.schedule, table.indexed, indexed(firm))
    assert np.flatnonzero(initial.schedule.skipped).tolist() == [0]
    assert initial.known.tolist() == [True] * 6 + [False] * 2


def test_breaks_are_written_out_as_far_as_they_are_asked_for():
    breaks = [{"start": 4, "end": 6}, {"start": 14, "end": 15}]
    assert breaks_document(indexed(), 15) == {
        "calendars": [{"resources": ["cnc"], "breaks": breaks}]
    }


@pytest.mark.parametrize(("measure", "scale"), [("setup_time", 60), ("late_jobs", 1)])
def test_only_a_sum_of_times_is_shown_in_the_unit_of_the_file(measure, scale):
    goals = [{"measure": "makespan"}, {"measure": measure}]
    instance = {"jobs": [{"id": "a", "due": 0}], "goals": goals, "time_scale": 60}
    assert cost_scale(indexed(instance).facts) == scale
