from itertools import pairwise

import pytest

from minsum.clock.clock import Clock
from minsum.clock.ticks import date_ticks
from tests.instance.plant import CLOCK


def ticks(start, end, most, /, **change):
    found = date_ticks(Clock(**CLOCK | change), start, end, most).ticks
    return [(tick.step, tick.label) for tick in found]


def test_ticks_are_round_times_and_skip_the_pauses():
    assert ticks(0, 600, 6) == [
        (30, "Mon 29 Mar 08:00"),
        *((30 + 60 * (hour - 8), f"{hour}:00") for hour in (10, 12, 14)),
        (510, "Tue 30 Mar 08:00"),
    ]
    assert ticks(0, 1500, 4) == [
        (30 + 480 * n, day)
        for n, day in enumerate(["Mon 29 Mar", "Tue 30 Mar", "Wed 31 Mar", "Thu 1 Apr"])
    ]


def test_long_plans_have_months():
    days = {"start": "2027-01-01", "step_seconds": 86_400, "working_hours": []}
    assert ticks(0, 100, 4, **days) == [
        (0, "Jan 2027"),
        (31, "Feb 2027"),
        (59, "Mar 2027"),
        (90, "Apr 2027"),
    ]


@pytest.mark.parametrize("end", [1, 7, *(3 * 10**power for power in range(1, 8))])
@pytest.mark.parametrize("hours", [[], CLOCK["working_hours"]], ids=["always", "shifts"])
def test_ticks_have_room_at_any_zoom(end, hours):
    steps = [step for step, _ in ticks(0, end, 10, working_hours=hours)]
    assert len(steps) >= 2
    assert all(later - step >= end / 10 for step, later in pairwise(steps))


def test_there_are_none_beyond_the_calendar():
    assert ticks(0, 10**15, 10) == []
