import asyncio
import operator
import os
import time
from contextlib import closing

import psutil
import pytest

from minsum.service.workers.request_pool import ProcessLostError, RequestPool, TooCostlyError


def hoard(megabytes):
    held = b"x" * (megabytes << 20)
    time.sleep(60)
    return len(held)


@pytest.fixture
def run():
    with closing(RequestPool(count=2, max_memory_mb=200)) as pool:
        yield lambda *call, size=None: asyncio.run(pool.run(*call, size=size))


def test_only_small_work_stays_in_this_process(run):
    assert run(os.getpid, size=100) == os.getpid()
    assert run(os.getpid, size=100_000) == run(os.getpid) != os.getpid()


def test_the_pool_outlives_errors_deaths_and_greed(run):
    with pytest.raises(ZeroDivisionError):
        run(operator.truediv, 1, 0)
    with pytest.raises(ProcessLostError, match="exited with code 3"):
        run(os._exit, 3)
    with pytest.raises(TooCostlyError, match="200 MB"):
        run(hoard, 300)
    assert run(operator.add, 1, 2) == 3


def test_a_request_process_is_told_no_secret(run, monkeypatch):
    monkeypatch.setenv("MINSUM_API_KEYS", "tenant:key")
    assert run(os.getenv, "MINSUM_API_KEYS") is None


def test_the_spare_process_starts_once_all_others_are_busy():
    before = set(psutil.Process().children())
    with closing(RequestPool(count=1, max_memory_mb=200)) as pool:
        used = asyncio.run(pool.run(os.getpid, size=None))
        started = set(psutil.Process().children()) - before
        assert len(started) == 2
        assert asyncio.run(pool.run(os.getpid, size=None)) == used
    assert not any(process.is_running() for process in started)
