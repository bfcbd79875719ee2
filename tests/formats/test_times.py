import json
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from minsum.formats.reading.options import FileFormat
from minsum.formats.text.times import to_steps
from minsum.instance.time_unit import TimeUnit
from minsum.instance.units import in_file_units
from tests.formats.files import column, document, refusal, warnings


def test_a_time_scale_multiplies_times_and_nothing_else():
    table = "id,duration,release,weight,lower,upper\na,2.5,0.1,2,1,2\nb,,,1,,\n"
    assert document(table, time_scale=10) == {
        "jobs": [
            {"id": "a", "duration": 25, "release": 1, "weight": 2, "span": {"start": 1, "end": 2}},
            {"id": "b", "duration": 10},
        ],
        "time_scale": 10,
    }


@pytest.mark.parametrize(
    ("text", "place", "scale"),
    [
        ("id,duration\na,1.5\nb,0.25\n", "row 2, column B ('duration')", 100),
        ("id,duration\na,0.333333333333333\n", "row 2, column B ('duration')", 60),
        ("p edge 1 0\nn 1 1.5\n", "line 2", 10),
    ],
)
def test_fractions_choose_a_time_scale_unless_one_is_given(text, place, scale):
    assert document(text) == document(text, time_scale=scale)
    assert f"the `time_scale` is {scale}:" in warnings(text)
    assert refusal(text, time_scale=1).startswith(place)
    assert f": `time_scale={scale}`" in refusal(text, time_scale=1)


def test_times_that_no_scale_fits_are_rounded_to_the_safe_side():
    table = "id,duration,deadline\na,0.142857142857143,0.714285714285714\n"
    assert document(table)["jobs"] == [{"id": "a", "duration": 143, "deadline": 714}]
    assert "rounded to the safe side" in warnings(table)


def test_an_instance_in_json_is_in_steps_unless_a_scale_is_given():
    text = json.dumps(
        {
            "jobs": [{"id": "a", "release": 0.5, "due": 4, "alternatives": [{"duration": 2}]}],
            "unavailable": [{"start": 1, "end": 2, "every": 3, "count": 4}],
            "clock": {"start": "2027-01-04", "step_seconds": 3600},
        }
    )
    assert refusal(text).startswith("/jobs/0/release: 0.5 is not a whole number; give a")
    assert document(text, time_scale=10) == {
        "jobs": [
            {"id": "a", "duration": 10, "release": 5, "due": 40, "alternatives": [{"duration": 20}]}
        ],
        "unavailable": [{"start": 10, "end": 20, "every": 30, "count": 4}],
        "clock": {"start": "2027-01-04", "step_seconds": 360},
        "time_scale": 10,
    }


def test_a_file_that_is_no_table_takes_a_clock_and_capacities():
    shop, options = "1 1\n0 1.5\n", {"format": FileFormat.JOBSHOP, "start": "2027-01-04"}
    assert "needs both `start` and `time_unit`" in refusal(shop, **options)
    found = document(shop, time_unit=TimeUnit.HOURS, capacity=["M0:2"], **options)
    assert found["clock"] == {"start": "2027-01-04T00:00:00", "step_seconds": 360}
    assert found["resources"] == [{"id": "M0", "capacity": 2}]


def test_large_times_are_exact():
    assert column("id,duration\na,90071992547409931.0\n", "duration") == [90071992547409931]
    assert column("id,duration\na,90071992547409931.5\n", "duration") == [900719925474099315]


@settings(derandomize=True)
@given(st.integers(0, 10**18), st.integers(1, 10**9))
def test_a_written_time_reads_back_to_the_same_steps(steps, scale):
    assert to_steps(Decimal(in_file_units(steps, scale)), scale) == steps
