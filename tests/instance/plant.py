"""An instance with every rule, and a schedule that keeps them all."""

from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.support.arrays import ints

PLANT = {
    "name": "plant",
    "objective": "job_tardiness",
    "jobs": [
        {
            "id": "cut",
            "duration": 30,
            "due": 15,
            "weight": 2,
            "family": "steel",
            "demands": {"crew": 2},
            "alternatives": [{"resources": ["saw"]}, {"resources": ["laser"], "duration": 12}],
            "labels": {"customer": "=Acme, Inc."},
        },
        {"id": "paint", "duration": 20, "due": 60, "deadline": 80, "resources": ["crew"]},
        {"id": "audit", "duration": 15, "pinned_start": 60, "resources": ["saw"]},
        {"id": "etch", "duration": 10, "family": "brass", "resources": ["laser", "crew"]},
        {"id": "sweep", "duration": 10, "demands": {"crew": 1}},
    ],
    "groups": [{"id": "order 7", "jobs": ["cut", "paint"], "due": 45}],
    "lags": [{"before": "cut", "after": "paint", "delay": 10}],
    "resources": [
        {
            "id": "crew",
            "capacity": 3,
            "unavailable": [{"start": 40, "end": 50, "units": 2, "every": 100, "count": 2}],
        },
        {
            "id": "laser",
            "setups": [
                {"from_family": None, "to_family": "steel", "duration": 8},
                {"from_family": "steel", "to_family": "brass", "duration": 5},
                {"from_family": "gold", "to_family": "steel", "duration": 99},
            ],
        },
        {"id": "saw", "unavailable": [{"start": 0, "end": 5}]},
        {"id": "spare", "capacity": 2, "unavailable": [{"start": 0, "end": 5}]},
    ],
    "unavailable": [{"start": 52, "end": 58}],
}
STARTS = {"cut": 8, "paint": 30, "audit": 60, "etch": 25, "sweep": 10}
COST = 2 * (20 - 15)
SCHEDULE = Schedule.from_starts(
    ints(list(STARTS.values())), ints([12, 20, 15, 10, 10]), ints([1, 0, 0, 0, 0])
)
CLOCK = {
    "start": "2027-03-26T15:30:00",  # a Friday; summer time begins on Sunday
    "time_zone": "Europe/Berlin",
    "step_seconds": 60,
    "working_hours": [
        {"days": ["mon", "tue", "wed", "thu", "fri"], "start": "08:00", "end": "16:00"}
    ],
}
