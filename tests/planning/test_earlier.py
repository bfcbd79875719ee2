import orjson
import pytest

from minsum.formats.plans.plan_file import earlier_pieces
from minsum.formats.reading.limits import FileLimits
from minsum.formats.reading.options import ReadOptions
from minsum.instance.indexing import check_instance
from minsum.planning.earlier import from_pieces, from_solve
from minsum.results.schedule import schedule_document
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.support.arrays import ints
from tests.instance.plant import CLOCK

LIMITS = FileLimits(max_body_bytes=1 << 20)
TWO = {"jobs": [{"id": "a", "duration": 10}, {"id": "b", "duration": 20}]}
SCHEDULE = Schedule.from_starts(ints([30, 45]), ints([10, 20]))
MONDAY = CLOCK | {"start": "2027-03-29T07:00", "step_seconds": 600}


def indexed(instance):
    return check_instance(instance, LIMITS)[1]


def test_jobs_are_matched_by_id_and_take_their_new_duration():
    now = indexed({"jobs": [{"id": "new"}, {"id": "b", "duration": 7}]})
    initial = from_solve(SCHEDULE, indexed(TWO), now)
    assert initial.known.tolist() == [False, True]
    assert (initial.start[1], initial.schedule.piece_end.tolist()) == (45, [52])


@pytest.mark.parametrize(
    ("before", "after", "starts"),
    [
        ({"clock": CLOCK}, {"clock": MONDAY}, [0, 1]),
        ({"clock": CLOCK}, {}, [30, 45]),
        ({"time_scale": 2}, {"time_scale": 10}, [150, 225]),
        ({"time_unit": "hours"}, {"time_unit": "minutes"}, [1800, 2700]),
    ],
)
def test_times_keep_their_meaning(before, after, starts):
    assert (
        from_solve(SCHEDULE, indexed(TWO | before), indexed(TWO | after)).start.tolist() == starts
    )


def on(*resources, **more):
    return {"resources": list(resources), **more}


@pytest.mark.parametrize(
    ("ways", "chosen"),
    [
        ([on("laser"), on("saw")], 0),
        ([on("saw"), on("drill"), on("laser", "fixture")], 2),
        ([on("laser", duration=9), on("saw"), on("laser")], 2),
        ([on("saw"), on("drill")], 2),  # none: it has to move
    ],
)
def test_alternatives_are_matched_by_what_they_hold(ways, chosen):
    def instance(alternatives):
        return indexed({"jobs": [{"id": "a", "resources": ["crew"], "alternatives": alternatives}]})

    schedule = Schedule.from_starts(ints([0]), ints([1]), ints([1]))
    initial = from_solve(schedule, instance([on("saw"), on("laser")]), instance(ways))
    assert initial.schedule.alternative.tolist() == [chosen]


def read(plan, instance):
    stints, warnings = earlier_pieces(plan, now := indexed(instance), ReadOptions(), LIMITS)
    return from_pieces(stints, now).start.tolist(), warnings


def test_a_plan_of_another_clock_is_read_by_its_dates():
    plan = orjson.dumps(schedule_document(indexed(TWO | {"clock": CLOCK}), SCHEDULE, 0))
    assert read(plan, TWO | {"clock": MONDAY}) == ([0, 1], [])


def test_a_table_may_have_jobs_that_are_gone_and_times_between_steps():
    starts, warnings = read(b"id,start,end\nx,0,1\nb,2.5,2.75\n", TWO)
    assert (starts, warnings) == ([0, 2], ["no job has the id 'x', so it was left out"])


def test_an_empty_plan_is_warned_of():
    assert read(b"id,start\n", TWO)[1] == ["it has none of the instance's jobs"]


def test_a_resource_chooses_the_alternative_however_it_is_typed():
    now = indexed({"jobs": [{"id": "a", "alternatives": [on("saw"), on("laser")]}]})
    stints, _ = earlier_pieces(b"id,start,resource\na,0,LASER\n", now, ReadOptions(), LIMITS)
    assert stints[0].alternative == 1
