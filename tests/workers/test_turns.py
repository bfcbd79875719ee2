"""Tenants take turns at the work of their requests."""

import asyncio
import fcntl
import threading
from concurrent.futures import ThreadPoolExecutor

from minsum.service.workers.turns import Turns, current_tenant
from tests.conftest import API_KEYS, KEYS
from tests.support.instances import ok, solved
from tests.support.processes import eventually

MB = 1 << 20


class Calls:
    """Calls that run until they are told to end. The first letter of a name is its tenant."""

    def __init__(self, count, spare=False):
        self._turns = Turns(count, "test", spare=spare)
        self._ends = {}
        self.answers = {}
        self.started = []

    def add(self, *names, size=0):
        for name in names:
            self._ends[name] = threading.Event()
            current_tenant.set(name[0])
            self.answers[name] = self._turns.run(lambda name=name: self._work(name), size)

    def _work(self, name):
        self.started.append(name)
        assert self._ends[name].wait(60)

    def expect(self, *names):
        """These calls, and no others, have started since the last look."""
        eventually(lambda: len(self.started) >= len(names))
        assert sorted(self.started) == sorted(names)
        self.started.clear()

    async def end(self, *names):
        for name in names:
            self._ends[name].set()
            await self.answers[name]

    async def expect_one_by_one(self, *names):
        for name in names:
            self.expect(name)
            await self.end(name)


def test_tenants_take_turns_and_each_ones_small_calls_pass_its_large_ones():
    async def scenario():
        calls = Calls(1)
        calls.add("a1", "a2", "a3", size=100 * MB)
        calls.add("a4", "b1", "b2")
        calls.add("c1", size=200 * MB)
        await calls.expect_one_by_one("a1", "b1", "c1", "a4", "b2", "a2", "a3")

    asyncio.run(scenario())


def test_the_tenant_with_the_fewest_calls_running_is_next():
    async def scenario():
        calls = Calls(2)
        calls.add("a1", "b1", "a2", "b2", "b3")
        calls.expect("a1", "b1")
        await calls.end("b1")
        await calls.expect_one_by_one("b2", "b3", "a2")
        await calls.end("a1")

    asyncio.run(scenario())


def test_the_spare_thread_is_kept_from_a_batch_and_from_large_calls():
    async def scenario():
        calls = Calls(1, spare=True)
        calls.add("a1", "a2", size=100_000)
        calls.add("b1", size=MB)
        calls.expect("a1")
        calls.add("c1", size=100_000)
        calls.add("a3", size=100)
        await calls.expect_one_by_one("c1", "a3")
        await calls.end("a1")
        calls.expect("b1", "a2")
        await calls.end("b1", "a2")

    asyncio.run(scenario())


def test_a_call_that_is_cancelled_while_it_waits_never_runs():
    async def scenario():
        calls = Calls(1)
        calls.add("a1", "b1", "a2")
        calls.answers["b1"].cancel()
        await asyncio.sleep(0)
        await calls.expect_one_by_one("a1", "a2")

    asyncio.run(scenario())


# Each workbook is held up in its request process, for as long as the file `hold` is locked.
HELD_WORKBOOKS = """
import pathlib, sys
pathlib.Path("held.py").write_text('''
import fcntl
from minsum.formats.writers.handout import stored_handout
def handout(*arguments):
    with open("hold") as hold:
        fcntl.flock(hold, fcntl.LOCK_SH)
    return stored_handout(*arguments)
''')
sys.path.append(str(pathlib.Path.cwd()))
import held
from minsum.service.api import service
from minsum.service.api.routes import handouts
from minsum.service.workers import turns
handouts.stored_handout = held.handout
service.available_cores = lambda: 2
run = turns.Turns.run
def run_and_tell(self, work, size=0):
    answer = run(self, work, size)
    if held.handout in getattr(work, "args", ()):
        with open("queued", "a") as queued:
            queued.write(".")
    return answer
turns.Turns.run = run_and_tell
"""


def test_an_import_is_answered_before_any_of_another_tenants_workbooks(
    start_server, postgres_server, tmp_path
):
    path = f"/v1/solves/{solved(postgres_server.http)['id']}/table.xlsx"
    url = postgres_server.database_url
    server = start_server(database_url=url, api_keys=API_KEYS, setup=HELD_WORKBOOKS)
    (tmp_path / "queued").touch()
    with (
        server.client(KEYS["acme"]) as acme,
        server.client(KEYS["zenith"]) as zenith,
        ThreadPoolExecutor(8) as pool,
    ):
        with (tmp_path / "hold").open("w") as hold:
            fcntl.flock(hold, fcntl.LOCK_EX)
            downloads = [pool.submit(acme.get, path) for _ in range(8)]
            eventually(lambda: len((tmp_path / "queued").read_text()) == 8, what="the downloads")
            # As large as each of them, so only its tenant can let it pass.
            table = "id,duration\n" + "".join(f"job {job},1\n" for job in range(100))
            ok(zenith.post("/v1/instances/import", content=table), 201)
            assert not any(download.done() for download in downloads)
        assert all(download.result().content.startswith(b"PK") for download in downloads)
