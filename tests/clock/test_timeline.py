from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from minsum.clock.clock import Clock, Weekday, parse_moment, working_hours_of
from minsum.clock.timeline import Timeline

HALF_HOUR = timedelta(minutes=30)
TIMES = [f"{hour:02}:{minute}" for hour in range(24) for minute in ("00", "30")] + ["24:00"]


def timeline(start, hours=None, **clock):
    hours = working_hours_of(hours) if hours else []
    return Timeline(
        Clock(start=start, working_hours=hours, **{"time_zone": "Europe/Berlin"} | clock)
    )


def is_worked(clock, local):
    """By looking at the wall clock, as a worker would."""
    time = f"{local:%H:%M}"
    today, yesterday = (list(Weekday)[(local.weekday() - back) % 7] for back in (0, 1))
    on_shift = any(
        today in shift.days and shift.start <= time < shift.end
        if shift.start < shift.end
        else (today in shift.days and time >= shift.start)
        or (yesterday in shift.days and time < shift.end)
        for shift in clock.working_hours
    )
    return (on_shift or not clock.working_hours) and str(local.date()) not in clock.holidays


@settings(derandomize=True, deadline=None, database=None, max_examples=60)
@given(
    change=st.sampled_from(
        [
            ("Europe/Berlin", date(2027, 3, 28)),
            ("Europe/Berlin", date(2027, 10, 31)),
            ("America/New_York", date(7777, 3, 9)),
            ("America/Santiago", date(2024, 9, 8)),  # at midnight
            ("Australia/Lord_Howe", date(2027, 4, 4)),  # by half an hour
            ("Pacific/Apia", date(2011, 12, 30)),  # a whole day left out
        ]
    ),
    days=st.integers(-4, 4),
    shifts=st.lists(
        st.fixed_dictionaries(
            {
                "days": st.lists(st.sampled_from(Weekday), min_size=1, max_size=7),
                "start": st.sampled_from(TIMES[:-1]),
                "end": st.sampled_from(TIMES),
            }
        ).filter(lambda shift: shift["start"] != shift["end"]),
        max_size=3,
    ),
    holidays=st.lists(st.integers(-6, 6), max_size=3),
)
def test_steps_are_the_half_hours_that_are_worked(change, days, shifts, holidays):
    zone, day = ZoneInfo(change[0]), change[1]
    origin = datetime(day.year, day.month, day.day, 9, tzinfo=UTC) + timedelta(days=days)
    clock = Clock(
        start=origin.isoformat(),
        time_zone=zone.key,
        step_seconds=1800,
        working_hours=shifts,
        holidays=[str(day + timedelta(days=offset)) for offset in holidays],
    )
    slots = [origin + n * HALF_HOUR for n in range(-400, 400)]
    worked = [slot for slot in slots if is_worked(clock, slot.astimezone(zone))]
    first, line = -sum(slot < origin for slot in worked), Timeline(clock)
    for step, slot in enumerate(worked, first):
        assert line.start_of(step).astimezone(UTC) == slot
        assert line.end_of(step + 1).astimezone(UTC) == slot + HALF_HOUR
        within = slot + timedelta(minutes=1)
        assert (line.step(within, up=False), line.step(within, up=True)) == (step, step + 1)


def test_work_ends_in_the_evening_and_starts_in_the_morning():
    line = timeline("2027-01-04T08:00", "mon-fri 08:00-16:00", holidays=["2027-01-06"])
    assert line.end_text(960) == "2027-01-05T16:00:00+01:00"
    assert line.start_text(960) == "2027-01-07T08:00:00+01:00"
    assert line.step(date(2027, 1, 9), up=True) == 4 * 480


def test_a_day_stays_a_day_when_summer_time_begins():
    line = timeline("2027-03-27", step_seconds=86_400)
    assert line.start_text(3) == "2027-03-30T00:00:00+02:00"
    assert line.end_text(2) == "2027-03-29T00:00:00+02:00"
    assert line.step(date(2027, 3, 28), up=False, day_end=True) == 2
    assert timeline("2027-03-27", step_seconds=3600).start_text(72) == "2027-03-30T01:00:00+02:00"


@pytest.mark.parametrize(
    ("time", "steps"), [("2027-10-31T02:30", (150, 210)), ("2027-03-28T02:30", (90, 150))]
)
def test_a_time_that_is_shown_twice_or_never_goes_to_the_safe_side(time, steps):
    line = timeline(time[:10])
    assert tuple(line.step(parse_moment(time), up=up) for up in (False, True)) == steps


@pytest.mark.parametrize("hours", [None, "mon 08:00-09:00"])
def test_a_step_beyond_the_calendar_has_no_date(hours):
    line = timeline("2027-01-04", hours)
    assert [line.start_of(10**18), line.end_of(10**12), line.start_of(-(10**18))] == [None] * 3


def test_the_last_date_that_there_is_can_be_a_due_date():
    line = timeline("9998-01-05", "mon-sun 08:00-09:00", step_seconds=3600)
    assert line.step(date.max, up=False, day_end=True) == (date.max - date(9998, 1, 4)).days


def test_working_hours_are_read_from_a_line():
    assert working_hours_of("Fri-Mon 8-12, 13:00-17:30; Tuesday,thu 22:00-06:00") == [
        {"days": ["fri", "sat", "sun", "mon"], "start": "08:00", "end": "12:00"},
        {"days": ["fri", "sat", "sun", "mon"], "start": "13:00", "end": "17:30"},
        {"days": ["tue", "thu"], "start": "22:00", "end": "06:00"},
    ]
    for text in ("", "mon-fri", "mo-fr 8-16", "mon 8-25", "8-16 weekdays"):
        with pytest.raises(ValueError, match=r"should be|is not one of"):
            working_hours_of(text)


def test_the_hours_that_summer_time_takes_and_gives_add_up_over_the_centuries():
    line = timeline("2027-01-03", "sun 00:00-06:00", step_seconds=3600)
    for day, lost in ((date(9027, 7, 1), 1), (date(9027, 12, 2), 0)):
        sundays = (day - date(2027, 1, 3)).days // 7
        assert line.step(day, up=True) == 6 * sundays - lost
