"""Named calendars, against a reckoning that looks at every quarter of an hour."""

import random
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from minsum.clock.calendars import Calendars
from minsum.clock.clock import Clock
from minsum.clock.weeks import Shifts
from minsum.documents.limits import Limits
from minsum.instance.indexing import check_instance
from minsum.instance.packing import pack_instance
from tests.support.sweeps import sweep

DAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
QUARTER = timedelta(minutes=15)
# Each is some days before the zone changes its offset.
STARTS = [
    ("Europe/Berlin", "2027-03-17T09:15"),
    ("Europe/Berlin", "2027-10-22T00:00"),
    ("America/New_York", "2027-03-08T06:00"),
    ("Australia/Lord_Howe", "2027-09-24T13:30"),
    ("UTC", "2027-01-01T00:00"),
]


def random_hours(rng):
    hours = []
    for _ in range(rng.randint(1, 3)):
        start = rng.randrange(96)
        end = (start + rng.randint(24, 70)) % 96
        times = [f"{quarter // 4:02}:{quarter % 4 * 15:02}" for quarter in (start, end)]
        hours.append({"days": rng.sample(DAYS, 5), "start": times[0], "end": times[1]})
    return hours


def random_clock(rng):
    zone, start = rng.choice(STARTS)

    def holidays():
        first = datetime.fromisoformat(start).date()
        return [str(first + timedelta(rng.randint(-1, 20))) for _ in range(rng.randint(0, 2))]

    clock = {"start": start, "time_zone": zone, "step_seconds": 900 * rng.choice([1, 4, 5, 8, 11])}
    if rng.random() < 0.4:
        clock |= {"working_hours": random_hours(rng), "holidays": holidays()}
    calendar = {"id": "c", "working_hours": random_hours(rng), "holidays": holidays()}
    return clock | {"calendars": [calendar]}


def works(owner, moment):
    if str(moment.date()) in owner.get("holidays", ()):
        return False
    time = f"{moment:%H:%M}"
    today = DAYS[moment.weekday()]
    yesterday = DAYS[moment.weekday() - 1]
    for shift in owner.get("working_hours", ()):
        overnight = shift["end"] < shift["start"]
        if today in shift["days"] and shift["start"] <= time and (overnight or time < shift["end"]):
            return True
        if overnight and yesterday in shift["days"] and time < shift["end"]:
            return True
    return "working_hours" not in owner


def open_steps(clock, days):
    """For each step in so many days, whether all of it is working time of the calendar."""
    zone = ZoneInfo(clock["time_zone"])
    first = datetime.fromisoformat(clock["start"]).replace(tzinfo=zone).astimezone(UTC)
    moments = [(first + QUARTER * quarter).astimezone(zone) for quarter in range(96 * days)]
    quarters = [works(clock["calendars"][0], each) for each in moments if works(clock, each)]
    size = clock["step_seconds"] // 900
    return np.reshape(quarters[: len(quarters) // size * size], (-1, size)).all(axis=1)


def laid_out_steps(indexed, count):
    calendars = indexed.reaching(count).problem.breaks.until(count)
    is_open = np.ones(count, bool)
    for start, end in zip(calendars.start, calendars.end, strict=True):
        is_open[start:end] = False
    return is_open


@sweep(60)
def test_a_step_is_a_break_unless_all_of_it_is_working_time(seeds):
    for seed in seeds:
        clock = random_clock(random.Random(seed))
        expected = open_steps(clock, days=28)
        if expected.all() or not expected.any():
            continue
        document = {"clock": clock, "jobs": [{"id": "a", "calendar": "c"}]}
        stored = pack_instance(*check_instance(document, Limits())).index.unpack()
        found = laid_out_steps(stored, len(expected))
        assert not (found & ~expected).any(), seed
        # A step in which the season changes has the breaks of both.
        _, seasons = Calendars(Clock(**clock)).seasons(len(expected))
        shared = set(seasons[1:, 1][seasons[1:, 1] < seasons[:-1, 2]].tolist())
        assert set(np.flatnonzero(found != expected).tolist()) <= shared, seed


@sweep(24)
def test_work_never_takes_longer_than_is_reckoned(seeds):
    for seed in seeds:
        rng = random.Random(seed)
        clock = random_clock(rng) | {"time_zone": "UTC", "holidays": []}
        clock["calendars"][0]["holidays"] = []
        given = Clock(**clock)
        calendars = Calendars(given)
        breaks = calendars.weekly_breaks(given.calendars[0])
        worked = np.flatnonzero(open_steps(clock, days=7 * 13))
        if not breaks or not len(worked):
            continue
        shifts = Shifts(breaks, calendars.grid)
        stretches = np.split(worked, np.flatnonzero(np.diff(worked) > 1) + 1)
        assert shifts.longest == max(map(len, stretches)), seed
        for work in (1, rng.randint(1, shifts.longest), shifts.longest):
            paused = (worked[work:] - worked[:-work]).max()
            assert paused <= shifts.longest_time(work, may_pause=True), seed
            starts = np.concatenate([each[: max(len(each) - work + 1, 0)] for each in stretches])
            wait = np.diff(starts).max(initial=0)
            assert wait - 1 + work <= shifts.longest_time(work, may_pause=False), seed
