from contextlib import closing

import pytest

from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.model.verify import InfeasibleScheduleError
from minsum.scheduling.result import Result
from minsum.scheduling.support.arrays import ints
from minsum.service.workers.reporter import Reporter
from tests.support.processes import eventually
from tests.support.storage import PACKED

INSTANCE = PACKED.index.unpack()


def result(starts):
    schedule = Schedule.from_starts(ints(starts), INSTANCE.problem.duration)
    return Result(
        schedule=schedule, objective=INSTANCE.problem.cost(schedule.completion), lower_bound=1
    )


def test_the_newest_result_is_sent_without_a_further_offer():
    sent, best = [], result([3, 0, 1])
    with closing(Reporter(INSTANCE, sent.append)) as reporter:
        reporter.offer(result([0, 3, 4]))
        assert [progress.standing.objective for progress in sent] == [13]
        reporter.offer(best)
        eventually(lambda: sent[-1].standing.objective == 10)
        assert sent[-1].schedule
        assert reporter.final(best).schedule is None


def test_an_infeasible_schedule_is_never_sent():
    sent = []
    with closing(Reporter(INSTANCE, sent.append)) as reporter:
        for step in (reporter.offer, reporter.final):
            with pytest.raises(InfeasibleScheduleError):
                step(result([0, 0, 0]))
    assert sent == []
