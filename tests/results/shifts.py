"""A small plant with goals, breaks, links, a milestone and optional jobs, and a schedule of it."""

import json

from minsum.formats.plans.plan_file import earlier_pieces, evaluate_file
from minsum.formats.reading.options import ReadOptions
from minsum.planning.earlier import from_pieces
from tests.formats.files import LIMITS, read
from tests.formats.writers.timetables import planned

SHIFTS = {
    "goals": [
        {"measure": "group_tardiness"},
        {"measure": "late_jobs", "weight": 10},
        {"measure": "setup_time", "rank": 2},
    ],
    "jobs": [
        {"id": "extra", "resources": ["oven"], "due": 0, "skip_cost": 5},
        {
            "id": "mill",
            "duration": 6,
            "family": "a",
            "due": 7,
            "alternatives": [{"resources": ["cnc"]}, {"resources": ["contractor"], "cost": 7}],
        },
        {"id": "drill", "duration": 2, "resources": ["cnc"], "family": "b", "may_pause": False},
        {"id": "bake", "duration": 3, "resources": ["oven"]},
        {"id": "check"},
        {"id": "done", "duration": 0, "due": 10, "weight": 2},
        {"id": "x", "deadline": 0},  # so every feasible schedule skips its group
        {"id": "y"},
    ],
    "precedences": [["bake", "done"]],
    "lags": [
        {"before": "mill", "after": "bake", "max_delay": 1},
        {"before": "drill", "after": "check", "type": "finish_finish", "delay": 1},
    ],
    "groups": [
        {"id": "order", "jobs": ["mill", "bake", "done", "extra"], "due": 9, "weight": 3},
        {"id": "side", "jobs": ["x", "y"], "skip_cost": 9},
    ],
    "resources": [
        {
            "id": "cnc",
            "breaks": [{"start": 4, "end": 6, "every": 10, "count": 3}],
            "setups": [{"from_family": "a", "to_family": "b", "duration": 2}],
        }
    ],
}
ROWS = {
    "mill": {"start": 0, "alternative": 0},
    "drill": {"start": 10},
    "bake": {"start": 8},
    "check": {"start": 12},
    "done": {"start": 11},
    **dict.fromkeys(["extra", "x", "y"]),
}
MEASURES = {
    "job_completion": 8 + 12 + 11 + 13 + 2 * 11,
    "group_completion": 3 * 11,
    "resource_completion": 12 + 11,
    "makespan": 13,
    "job_tardiness": 1 + 2 * 1,
    "group_tardiness": 3 * 2,
    "late_jobs": 1 + 2,
    "late_groups": 3,
    "setup_time": 2,
    "alternative_cost": 0,
    "skip_cost": 5 + 9,
}
OBJECTIVE = 6 + 10 * 3 + 14


def given(rows=ROWS):
    """The rows by id as a `GivenSchedule`. None skips a job."""
    jobs = [{"id": id} | row for id, row in rows.items() if row]
    return {"jobs": jobs, "skipped": [id for id, row in rows.items() if not row]}


def indexed(instance=SHIFTS):
    return read(json.dumps(instance)).indexed


def judged(schedule, instance=SHIFTS, **options):
    data = schedule if isinstance(schedule, bytes) else json.dumps(schedule).encode()
    return evaluate_file(data, indexed(instance), ReadOptions(), LIMITS, **options)


def timetable(instance=SHIFTS, rows=ROWS):
    index = indexed(instance)
    pieces, _ = earlier_pieces(json.dumps(given(rows)).encode(), index, ReadOptions(), LIMITS)
    return planned(instance, from_pieces(pieces, index).schedule, lower_bound=0)
