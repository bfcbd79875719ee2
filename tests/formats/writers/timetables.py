"""Schedules for the writers' tests."""

import json

from minsum.instance.packing import lists_json
from minsum.results.timetable import Timetable
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.support.arrays import ints
from tests.formats.files import read
from tests.instance.plant import PLANT, SCHEDULE

ODD_IDS = [
    *("=1+1", " @cmd", "-2", "a;=b", 'say "hi", ok', "\t=x", "nul\x00", "</text><script>", "日本"),
    *("007", "<r><t>x</t></r>", "http://example.com/", "C:\\New\\n", "a\r\nEND:VEVENT", "_x0041_"),
]


def planned(content, when, lower_bound=None, **options):
    """`when` is a schedule, or each job's start."""
    found = read(json.dumps(content) if isinstance(content, dict) else content, **options)
    if not isinstance(when, Schedule):
        when = Schedule.from_starts(ints(when), found.indexed.problem.duration)
    return Timetable(found.indexed, json.loads(lists_json(found.instance)), when, lower_bound)


def plant(**change):
    return planned(PLANT | change, SCHEDULE, lower_bound=8)


def odd(**more):
    jobs = [{"id": id, "resources": [id], "labels": {"=note": id}} for id in ODD_IDS]
    return planned({"name": "<b>&\x01", "jobs": jobs} | more, range(len(jobs)))
