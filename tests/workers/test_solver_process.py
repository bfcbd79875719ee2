import json
import threading
from types import SimpleNamespace

import numpy as np

from minsum.documents.limits import Limits
from minsum.instance.packing import pack_schedule
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.options import Options
from minsum.scheduling.solve import solve
from minsum.service.offloaded.requests import read_instance
from minsum.service.workers.solver_messages import Task
from minsum.service.workers.solver_process import _solve
from tests.support.instances import HARD


def test_a_retry_starts_at_what_was_saved_and_counts_moves_from_what_was_given():
    index = read_instance(json.dumps(HARD).encode(), Limits()).index
    problem = index.unpack().problem
    saved = solve(problem, Options(time_limit_seconds=0.3, threads=1))
    given = Schedule.from_starts(np.full(problem.job_count, 10**6), problem.duration)
    task = Task(index, Options(threads=1), pack_schedule(given), pack_schedule(saved.schedule))
    sent, stop = [], threading.Event()
    stop.set()
    _solve(SimpleNamespace(send=sent.append), task, stop)
    assert (sent[0].standing.objective, sent[0].moved_jobs) == (saved.objective, problem.job_count)
