"""Well-formed files with any mix of fields and values. Each is read or refused, without a crash."""

from contextlib import suppress
from random import Random

from minsum.documents.faults import InvalidInputError
from tests.formats.files import read
from tests.formats.projects.xml_parts import (
    assignment,
    calendar,
    exception,
    link,
    project,
    resource,
    task,
    week,
)
from tests.support.sweeps import sweep

DAYS = ["1984-01-01", "2027-02-25", "2027-03-01", "2027-03-03", "2027-03-28", "2027-06-06"]
WEEKS = [("08:00", "12:00"), ("00:00", "00:00"), ("06:10", "07:00", "22:00", "00:00")]
OPTIONS = {
    "time_zone": ["Europe/Berlin"],
    "working_hours": ["mon-sat 22:00-06:00"],
    "holidays": ["2027-03-02"],
    "start": ["2027-03-02T09:30+02:00", "2027-01-01"],
    "now": ["2027-07-01", "2027-07-01T08:00+01:00"],
    "time_scale": [4, 7],
    "time_unit": ["weeks", "minutes"],
}


def some(draw, choices, share=0.15):
    return {name: draw.choice(values) for name, values in choices.items() if draw.random() < share}


def random_task(draw, uid):
    moments = [f"{day}T{draw.choice(['08:00:00', '17:00:00', '02:30:15'])}" for day in DAYS]
    dates = ["ConstraintDate", "Deadline", "Start", "Finish", "ActualStart", "ActualFinish"]
    choices = dict.fromkeys(dates, moments) | {
        "Duration": ["", "PT0H0M0S", "PT0H0M7S", "P2DT1.5H", "PT900H0M0S"],
        "DurationFormat": range(3, 13),
        "OutlineLevel": range(4),
        "ConstraintType": range(8),
        "CalendarUID": range(4),
        "Active": [0],
        "PercentComplete": [1, 50, 100],
    }
    links = (
        link(
            earlier,
            draw.randrange(4),
            draw.choice([0, 3, -20]),
            **some(draw, {"LagFormat": [8, 19]}),
        )
        for earlier in range(1, uid)
        if draw.random() < 0.2
    )
    return task(uid, draw.choice("abcd"), 8, *links, **some(draw, choices))


def random_calendar(draw, uid):
    first, last = sorted(draw.sample(DAYS, 2))
    recurrence = {
        "Type": range(10),
        "Period": range(3),
        "MonthItem": range(10),
        "MonthDay": [0, 31],
    }
    parts = [
        week(*draw.choice(WEEKS), days=draw.sample(range(1, 8), draw.randint(1, 7))),
        exception(first, last, *draw.choice([(), *WEEKS]), **some(draw, recurrence, 0.5)),
    ]
    return calendar(uid, "x", *draw.sample(parts, draw.randint(0, 2)), base=draw.randint(0, 2))


def random_project(draw):
    choices = {
        "CalendarUID": [2, 3],
        "MaxUnits": [0, 0.333, 5],
        "AvailableFrom": DAYS,
        "AvailableTo": DAYS,
    }
    return project(
        *(random_task(draw, uid) for uid in range(1, 6)),
        calendars=[random_calendar(draw, uid) for uid in (2, 3)],
        resources=[resource(uid, f"r{uid}", **some(draw, choices, 0.4)) for uid in (1, 2)],
        assignments=[
            assignment(uid, draw.randrange(3), draw.choice([0.5, 1, 2])) for uid in (1, 2, 5)
        ],
        **some(draw, {"CalendarUID": [2, 9], "StatusDate": DAYS}),
    )


@sweep(120)
def test_most_random_projects_are_read(seeds):
    read_count = 0
    for seed in seeds:
        draw = Random(seed)
        with suppress(InvalidInputError):
            read_count += bool(read(random_project(draw), **some(draw, OPTIONS)).indexed.job_ids)
    assert read_count > len(seeds) / 2
