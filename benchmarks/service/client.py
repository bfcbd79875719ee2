"""A client that is light enough to share two cores with what it measures."""

import http.client
import threading
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

import orjson

KEYS = {"first": "key-1", "second": "key-2"}


class Client:
    def __init__(self, url: str, tenant: str = "first") -> None:
        self._headers = {
            "Content-Type": "application/json",
            "Authorization": f"Bearer {KEYS[tenant]}",
        }
        self._connection = http.client.HTTPConnection(url.removeprefix("http://"), timeout=120)

    def send(self, method: str, path: str, body: object = None) -> None:
        data = body if body is None or isinstance(body, bytes) else orjson.dumps(body)
        self._connection.request(method, path, data, self._headers)

    def receive(self) -> tuple[int, bytes]:
        response = self._connection.getresponse()
        return response.status, response.read()

    def call(self, method: str, path: str, body: object = None) -> Any:
        self.send(method, path, body)
        status, text = self.receive()
        if status >= 300:
            raise RuntimeError(f"{method} {path}: {status} {text[:300]!r}")
        return orjson.loads(text or b"null")

    def solve(self, request: object) -> Any:
        return self.succeeded(self.call("POST", "/v1/solves?wait=60", request))

    def succeeded(self, solve: Any) -> Any:
        while not solve["finished_at"]:
            solve = self.call("GET", f"/v1/solves/{solve['id']}?wait=60")
        if solve["status"] != "succeeded":
            raise RuntimeError(f"a solve did not succeed: {solve}")
        return solve

    def await_schedule(self, path: str) -> None:
        while (solve := self.call("GET", path))["objective"] is None:
            if solve["finished_at"]:
                raise RuntimeError(f"a solve ended with no schedule: {solve}")
            time.sleep(0.02)


@contextmanager
def reading(url: str, path: str) -> Iterator[list[float]]:
    """Reads the path every 10 ms meanwhile, and collects how long each answer took."""
    client, seconds, done = Client(url), list[float](), threading.Event()

    def read() -> None:
        while not done.wait(0.01):
            began = time.perf_counter()
            client.call("GET", path)
            seconds.append(time.perf_counter() - began)

    with ThreadPoolExecutor(1) as pool:
        reader = pool.submit(read)
        try:
            yield seconds
        finally:
            done.set()
        reader.result()
