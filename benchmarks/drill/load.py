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

RUSH_JOB = {"id": "rush", "duration": 3, "weight": 50}
_PATIENCE_SECONDS = 180


class Load:
    def __init__(self, deployment: Deployment, callback_url: str) -> None:
        self.stopping = threading.Event()
        self.seen: dict[str, list[Any]] = defaultdict(list)  # each state of each accepted solve
        self.revised: dict[str, Any] = {}  # the solve that each accepted revision came from
        self._deployment = deployment
        self._callback_url = callback_url
        self._http = httpx.Client(trust_env=False, timeout=20, verify=False)

    def work(self, draw: random.Random) -> None:
        """Solves a new instance, and often a revision of it from that solve, again and again."""
        while not self.stopping.wait(0.2):
            long = draw.random() < 0.5
            instance = HARD if long else transfers(8, 4, draw.getrandbits(32))
            solve = self._solve({"instance": instance}, draw)
            if solve["objective"] is not None and draw.random() < 0.4:
                revision = self._revise(solve, draw)
                self._solve({"instance_id": revision["id"], "initial_solve_id": solve["id"]}, draw)

    def _solve(self, subject: dict[str, Any], draw: random.Random) -> Any:
        """Creates a solve and follows it for a while. Returns its last state."""
        request = subject | {
            "options": {"time_limit_seconds": 1},
            "priority": draw.randrange(3),
            "callback_url": self._callback_url,
        }
        solve = self._create(f"/v1/solves?wait={draw.choice((0, 0.5))}", request)
        states = self.seen[solve["id"]]
        states.append(solve)
        path = f"/v1/solves/{solve['id']}"
        states.append(self.ask("GET", f"{path}?wait=0.5"))
        then = ("POST", f"{path}/cancel") if draw.random() < 0.1 else ("GET", f"{path}?wait=3")
        states.append(self.ask(*then))
        return states[-1]

    def _revise(self, solve: Any, draw: random.Random) -> Any:
        """Adds a rush job, and freezes the start of the solve's schedule or records it as done."""
        past = draw.choice(
            (
                {"freeze": {"solve_id": solve["id"], "until": 5}},
                {"advance": {"solve_id": solve["id"], "now": 5}},
            )
        )
        changes = past | {"jobs": [RUSH_JOB]}
        revision = self._create(f"/v1/instances/{solve['instance_id']}/revisions", changes)
        self.revised[revision["id"]] = solve
        return revision

    def _create(self, path: str, body: object) -> Any:
        return self.ask("POST", path, json=body, headers={"Idempotency-Key": str(uuid.uuid4())})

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
