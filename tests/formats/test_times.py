from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.formats.times import to_steps
from app.schemas.units import in_file_units
from tests.formats.files import column, document, refusal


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
        ('{"jobs": [{"id": "a", "release": 0.5}]}', "/jobs/0/release", 10),
    ],
)
def test_a_fraction_is_refused_with_a_time_scale_that_works(text, place, scale):
    assert refusal(text).startswith(place)
    assert f"give a `time_scale` of {scale} " in refusal(text)
    assert document(text, time_scale=scale)["time_scale"] == scale


def test_large_times_are_exact():
    assert column("id,duration\na,90071992547409931.0\n", "duration") == [90071992547409931]
    assert "not a whole number" in refusal("id,duration\na,90071992547409931.5\n")


@settings(derandomize=True)
@given(st.integers(0, 10**18), st.integers(1, 10**9))
def test_a_written_time_reads_back_to_the_same_steps(steps, scale):
    assert to_steps(Decimal(in_file_units(steps, scale)), scale) == steps
