"""Each scenario loads a running service, and yields its figures as (what, value)."""

import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from functools import cache

import numpy as np
import orjson

from benchmarks.service.client import Client, reading
from benchmarks.service.deployment import Deployment
from tests.support.instances import HARD, tangle, transfers

Figures = Iterator[tuple[str, str]]

_LARGE = ("100,000 transfers", "100,000 jobs, 2,000,000 pairs")
_LARGE_SECONDS = 5
_TWO_LINES = b"id,duration\na,1\nb,2\n"


def small_solves(service: Deployment, count: int = 1000) -> Figures:
    requests = [orjson.dumps({"instance": transfers(10, 5, seed)}) for seed in range(count)]
    client = Client(service.url)
    seconds = []
    optimal = 0
    for request in requests[:50]:
        began = time.perf_counter()
        optimal += client.solve(request)["optimal"]
        seconds.append(time.perf_counter() - began)
    yield (
        f"10-job solve, round trip: median, worst of {len(seconds)}",
        _percentiles(seconds, 50, 100),
    )
    yield "Of those, proved optimal", str(optimal)

    def work(share: int) -> None:
        own = Client(service.url)
        for request in requests[share::32]:
            own.solve(request)

    before = service.cpu_seconds()
    began = time.perf_counter()
    with ThreadPoolExecutor(32) as pool:
        list(pool.map(work, range(32)))
    rate = count / (time.perf_counter() - began)
    yield f"{count:,} such solves from 32 clients", f"{rate:.0f} a second"
    after = service.cpu_seconds()
    each = [1000 * (after[role] - before[role]) / count for role in ("API", "worker", "solver")]
    yield "CPU for each: API, worker, solver", ", ".join(f"{ms:.1f}" for ms in each) + " ms"


def reads_under_load(service: Deployment) -> Figures:
    client = Client(service.url)
    bodies = _large_bodies()
    with _long_solve(client) as path, _long_solve(client):
        with reading(service.url, path) as seconds:
            time.sleep(4)
        yield "Reading a solve while solves fill the cores: p50, p99", _percentiles(seconds, 50, 99)
        for name, body in bodies.items():
            with reading(service.url, path) as seconds:
                while len(seconds) < 200:
                    client.call("POST", "/v1/instances", body)
            yield f"The same during uploads of {name}", _percentiles(seconds, 50, 99)


def waiting_clients(service: Deployment) -> Figures:
    client = Client(service.url)
    waiters = [Client(service.url) for _ in range(500)]
    with _long_solve(client) as path:
        for waiter in waiters:
            waiter.send("GET", f"{path}?wait=60")
        time.sleep(1)
        with reading(service.url, path) as seconds:
            for seed in range(20):
                client.solve({"instance": transfers(10, 5, seed)})
            time.sleep(2)
        yield "Reading a solve while 500 clients wait: p50, p99", _percentiles(seconds, 50, 99)
        began = time.perf_counter()
        client.call("POST", f"{path}/cancel")
        yield "Cancelling it", _since(began)
        if {orjson.loads(waiter.receive()[1])["status"] for waiter in waiters} != {"cancelled"}:
            raise RuntimeError("a waiting client was not told of the cancellation")
        yield "Until all 500 have their answer", _since(began)


def large_instances(service: Deployment) -> Figures:
    client = Client(service.url)
    for name, body in _large_bodies().items():
        began = time.perf_counter()
        instance = client.call("POST", "/v1/instances", body)
        yield f"{name} ({len(body) / 1e6:.0f} MB): upload", _since(began)
        request = {"instance_id": instance["id"], "options": {"time_limit_seconds": _LARGE_SECONDS}}
        began = time.perf_counter()
        solve = client.call("POST", "/v1/solves", request)
        path = f"/v1/solves/{solve['id']}"
        client.await_schedule(path)
        client.send("GET", f"{path}/schedule")
        client.receive()
        yield f"{name}: first schedule fetched", _since(began)
        client.succeeded(solve)
        yield f"{name}: end of a {_LARGE_SECONDS} s solve", _since(began)


def refusal(service: Deployment) -> Figures:
    client = Client(service.url)
    body = b'{"conflicts": [' + b'["j12345", "j54321"], ' * 3_000_000
    began = time.perf_counter()
    client.send("POST", "/v1/instances", body)
    if b"more than 2,000,000 conflicts" not in client.receive()[1]:
        raise RuntimeError("too many pairs were not refused as such")
    yield f"Refusing 3,000,000 pairs ({len(body) / 1e6:.0f} MB)", _since(began)


def full_slots(service: Deployment) -> Figures:
    client = Client(service.url)
    seconds = []
    long = {"instance": HARD, "options": {"time_limit_seconds": 600}}
    waiting = [client.call("POST", "/v1/solves", long) for _ in range(60)]
    for seed in range(20):
        began = time.perf_counter()
        client.solve({"instance": transfers(10, 5, seed)})
        seconds.append(time.perf_counter() - began)
    for solve in reversed(waiting):
        client.call("POST", f"/v1/solves/{solve['id']}/cancel")
    yield "10-job solve behind 60 long ones: median, worst of 20", _percentiles(seconds, 50, 100)


def many_uploads(service: Deployment) -> Figures:
    client = Client(service.url)
    body = _large_bodies()[_LARGE[1]]
    seconds = []
    with ThreadPoolExecutor(8) as pool:
        uploads = [
            pool.submit(Client(service.url).call, "POST", "/v1/instances", body) for _ in range(8)
        ]
        while not all(upload.done() for upload in uploads):
            began = time.perf_counter()
            client.call("POST", "/v1/instances/import", _TWO_LINES)
            seconds.append(time.perf_counter() - began)
            time.sleep(0.5)
    for upload in uploads:
        upload.result()
    yield (
        "A 20-byte import during 8 uploads of 43 MB: median, worst",
        _percentiles(seconds, 50, 100),
    )


def many_downloads(service: Deployment) -> Figures:
    request = {"instance": transfers(5000, 200), "options": {"algorithm": "greedy"}}
    path = f"/v1/solves/{Client(service.url).solve(request)['id']}/table.xlsx"

    def download() -> None:
        own = Client(service.url)
        own.send("GET", path)
        if own.receive()[0] != 200:
            raise RuntimeError("a workbook was refused")

    other = Client(service.url, tenant="second")
    seconds = []
    start = time.perf_counter()
    with ThreadPoolExecutor(30) as pool:
        downloads = [pool.submit(download) for _ in range(30)]
        while wait(downloads, timeout=0.3).not_done:
            began = time.perf_counter()
            other.call("POST", "/v1/instances/import", _TWO_LINES)
            seconds.append(time.perf_counter() - began)
    for each in downloads:
        each.result()
    yield "30 workbooks of 5,000 jobs, all asked for at once", _since(start)
    yield "Another tenant's 20-byte import meanwhile: median, worst", _percentiles(seconds, 50, 100)


SCENARIOS = (
    small_solves,
    waiting_clients,
    large_instances,
    refusal,
    reads_under_load,
    full_slots,
    many_uploads,
    many_downloads,
)


@cache
def _large_bodies() -> dict[str, bytes]:
    instances = transfers(100_000, 4000), tangle(100_000, 2_000_000)
    return dict(zip(_LARGE, map(orjson.dumps, instances), strict=True))


@contextmanager
def _long_solve(client: Client) -> Iterator[str]:
    request = {"instance": HARD, "options": {"time_limit_seconds": 600}}
    path = f"/v1/solves/{client.call('POST', '/v1/solves', request)['id']}"
    client.await_schedule(path)
    yield path
    if client.call("POST", f"{path}/cancel")["status"] != "cancelled":
        raise RuntimeError("the solve that should have filled the cores ended early")


def _percentiles(seconds: list[float], *ranks: int) -> str:
    return ", ".join(f"{1000 * value:.0f}" for value in np.percentile(seconds, ranks)) + " ms"


def _since(began: float) -> str:
    return f"{time.perf_counter() - began:.2f} s"
