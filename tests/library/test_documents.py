"""The front door, and instances as a program builds them."""

import inspect
import json
import pickle
import subprocess
import sys
from datetime import date, datetime, time
from enum import EnumType
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest

import minsum
from minsum.formats.reading.options import ReadOptions
from minsum.library.options import ReadKeywords, SolveKeywords
from minsum.results.solve import SolveOptions

BERLIN = ZoneInfo("Europe/Berlin")


def test_importing_loads_nothing_heavy_and_no_name_loads_the_service_or_the_solver():
    script = """
import json, sys, minsum
bare = list(sys.modules)
from minsum import *
print(json.dumps([bare, list(sys.modules)]))
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True)
    bare, with_all_names = map(set, json.loads(done.stdout))
    assert not bare & {"numpy", "pydantic"}
    assert not with_all_names & {"fastapi", "sqlalchemy", "numba", "pandas", "minsum.service"}


def test_every_public_name_is_documented():
    lazy = [name for names in minsum._NAMES_BY_MODULE.values() for name in names]
    assert sorted(lazy) == sorted(minsum.__all__)
    public = [getattr(minsum, name) for name in minsum.__all__]
    for kind in (minsum.Plan, minsum.Client):
        public += [member for name, member in vars(kind).items() if not name.startswith("_")]
    undocumented = [each for each in public if not each.__doc__]
    assert [each for each in undocumented if not isinstance(each, EnumType)] == []


def test_help_lists_the_fields_and_the_schema_does_not_repeat_them():
    assert "\n    release: Its earliest start.\n" in minsum.Job.__doc__
    assert str(inspect.signature(minsum.Span)) == "(*, start, end) -> None"
    assert "duration" not in minsum.Job.model_json_schema()["description"]


def test_the_keywords_are_the_options_of_the_api():
    assert SolveKeywords.__annotations__.keys() == SolveOptions.model_fields.keys()
    assert ReadKeywords.__annotations__.keys() == {"columns", *ReadOptions.__annotations__}


@pytest.mark.parametrize(
    ("build", "pointer"),
    [
        (lambda: minsum.Job(id="a", duration=-1), "/duration"),
        (lambda: minsum.Job(id="a", duraton=1), "/duraton"),
        (lambda: minsum.Job(id="a", due=float("nan")), "/due"),
        (lambda: minsum.Job(id="a", duration=np.True_), "/duration"),
        (lambda: minsum.Job(id="a", due_at=pd.NaT), "/due_at"),
        (lambda: minsum.Job(id="a", resources="saw"), "/resources"),
        (lambda: minsum.Instance(jobs=[{"id": "a"}, {"id": object()}]), "/jobs/1/id"),
        (lambda: minsum.Clock(start="soon"), "/start"),
    ],
)
def test_a_constructor_points_at_what_is_wrong(build, pointer):
    with pytest.raises(minsum.InputError, match=pointer) as raised:
        build()
    assert isinstance(raised.value, ValueError)
    assert [fault.pointer for fault in pickle.loads(pickle.dumps(raised.value)).faults] == [pointer]


def test_validating_a_request_calls_no_constructor():
    assert not minsum.Job.__pydantic_custom_init__


def test_the_values_of_python_and_numpy_become_those_of_the_api():
    job = minsum.Job(
        id=np.int64(7),
        duration=np.int32(3),
        resources={"saw", "oven"},
        demands={np.int64(1): np.int64(2)},
        release_at=np.datetime64("2027-01-04T09:00"),
        due_at=date(2027, 1, 5),
    )
    clock = {
        "start": datetime(2027, 1, 4, 8, tzinfo=BERLIN),
        "holidays": pd.to_datetime(["2027-01-06"]),
        "working_hours": [{"days": ("mon",), "start": time(8), "end": time(16)}],
    }
    instance = minsum.Instance(jobs=(job,), conflicts=np.array([[7, 8]]), clock=clock)
    assert instance.jobs[0] is job
    assert instance.clock == minsum.Clock(**clock)
    assert instance.to_dict() == {
        "jobs": [
            {
                "id": "7",
                "duration": 3,
                "resources": ["oven", "saw"],
                "demands": {"1": 2},
                "release_at": "2027-01-04T09:00",
                "due_at": "2027-01-05",
            }
        ],
        "conflicts": [["7", "8"]],
        "clock": {
            "start": "2027-01-04T08:00:00+01:00",
            "time_zone": "Europe/Berlin",
            "working_hours": [{"days": ["mon"], "start": "08:00", "end": "16:00"}],
            "holidays": ["2027-01-06"],
        },
    }


def test_a_repr_shows_what_was_given_and_stays_short():
    instance = minsum.Instance(jobs=[minsum.Job(id=job, duration=2) for job in range(500)])
    assert repr(instance) == "Instance(jobs=[Job(id='0', duration=2), and 499 more])"
