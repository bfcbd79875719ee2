"""Clients that repeat a request, under one key, until it is taken."""

import random
import threading
import time
import uuid
from collections import defaultdict
from contextlib import suppress
from typing import Any

import httpx

from benchmarks.drill.deployment import Deployment
from tests.support.instances import HARD, transfers

_PATIENCE_SECONDS = 180


class Load:
    def __init__(self, deployment: Deployment, callback_url: str) -> None:
        self.stopping = threading.Event()
        self.seen: dict[str, list[Any]] = defaultdict(list)  # each state of each accepted solve
        self._deployment = deployment
        self._callback_url = callback_url
        self._http = httpx.Client(trust_env=False, timeout=20, verify=False)

    def work(self, draw: random.Random) -> None:
        while not self.stopping.wait(0.2):
            long = draw.random() < 0.5
            request = {
                "instance": HARD if long else transfers(8, 4, draw.getrandbits(32)),
                "options": {"time_limit_seconds": 1},
                "callback_url": self._callback_url,
            }
            key = {"Idempotency-Key": str(uuid.uuid4())}
            solve = self.ask("POST", "/v1/solves", json=request, headers=key)
            self.seen[solve["id"]].append(solve)
            path = f"/v1/solves/{solve['id']}"
            self.seen[solve["id"]].append(self.ask("GET", f"{path}?wait=0.5"))
            then = ("POST", f"{path}/cancel") if draw.random() < 0.1 else ("GET", f"{path}?wait=3")
            self.seen[solve["id"]].append(self.ask(*then))

    def ask(self, method: str, path: str, **more: Any) -> Any:
        """Any answer but a success or 503 is a fault."""
        deadline = time.monotonic() + _PATIENCE_SECONDS
        while time.monotonic() < deadline:
            url = random.choice(self._deployment.servers).url + path
            with suppress(httpx.TransportError):
                if (response := self._http.request(method, url, **more)).status_code != 503:
                    return response.raise_for_status().json()
            time.sleep(0.1)
        raise TimeoutError(f"{method} {path} was not answered in {_PATIENCE_SECONDS} s")
