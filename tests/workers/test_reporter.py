from contextlib import closing

import pytest

from minsum.documents.limits import Limits
from minsum.instance.indexing import check_instance
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.model.verify import InfeasibleScheduleError
from minsum.scheduling.result import Result
from minsum.scheduling.support.arrays import ints
from minsum.service.workers.reporter import Reporter
from tests.support.instances import transfers
from tests.support.processes import eventually
from tests.support.storage import PACKED

INSTANCE = PACKED.index.unpack()


def result(starts, instance=INSTANCE):
    schedule = Schedule.from_starts(ints(starts), instance.problem.duration)
    return Result(
        schedule=schedule, objective=instance.problem.cost(schedule.completion), lower_bound=1
    )


def test_the_newest_result_is_sent_without_a_further_offer():
    sent, best = [], result([3, 0, 1])
    with closing(Reporter(INSTANCE, sent.append)) as reporter:
        reporter.offer(result([0, 3, 4]))
        eventually(lambda: [progress.standing.objective for progress in sent] == [13])
        reporter.offer(best)
        eventually(lambda: sent[-1].standing.objective == 10)
        assert sent[-1].schedule
        assert reporter.final(best).schedule is None


def test_a_larger_solve_sends_its_first_result_at_once():
    instance = check_instance(transfers(21, 2), Limits())[1]
    ends = instance.problem.duration.cumsum()
    sent = []
    with closing(Reporter(instance, sent.append)) as reporter:
        reporter.offer(result(ends - instance.problem.duration, instance))
        assert sent[0].schedule


@pytest.mark.parametrize("jobs", [3, 21])
def test_an_infeasible_schedule_is_never_sent(jobs):
    instance = check_instance(transfers(jobs, 2), Limits())[1]
    wrong = result([0] * jobs, instance)
    sent = []
    with closing(Reporter(instance, sent.append)) as reporter:
        with pytest.raises(InfeasibleScheduleError):
            eventually(lambda: reporter.offer(wrong))
        with pytest.raises(InfeasibleScheduleError):
            reporter.final(wrong)
    assert sent == []
