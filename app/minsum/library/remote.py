"""Solves on a service."""

from dataclasses import asdict, replace
from http import HTTPStatus
from typing import Any

import orjson

from minsum.documents.faults import validated
from minsum.documents.python_values import json_value
from minsum.formats.reading.limits import FileLimits
from minsum.formats.reading.options import ReadOptions
from minsum.instance.instance import Instance, InstanceSummary
from minsum.library.checked import CheckedInstance
from minsum.library.connection import Connection, parsed
from minsum.library.display import Display
from minsum.library.errors import ServiceError, SolveError
from minsum.library.plan import Solution
from minsum.library.sources import json_text
from minsum.library.watching import Watcher
from minsum.planning.earlier import given_schedule
from minsum.results.schedule import schedule_of
from minsum.results.solve import Solve, SolveOptions, SolveRequest, SolveStatus, Standing
from minsum.scheduling.initial import Initial
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.model.verify import InfeasibleScheduleError, verify

_POLL_SECONDS = 0.4
_NO_LIMIT = 1 << 31


class RemoteSolver:
    """A `Solver`. It keeps a copy of each instance here, so that a plan needs no service."""

    # The service's limits decide, and it sees each instance first.
    limits = FileLimits(
        **dict.fromkeys(FileLimits.model_fields.keys() - {"max_nesting"}, _NO_LIMIT)
    )

    def __init__(self, connection: Connection, priority: int = 0) -> None:
        self._request = connection.request
        self._priority = validated(SolveRequest, {"priority": json_value(priority)}).priority

    def read(self, data: bytes, options: ReadOptions) -> CheckedInstance:
        query = {name: value for name, value in asdict(options).items() if value is not None}
        path = "v1/instances/import"
        answer = self._request("POST", path, content=data, params=query, patient=False)
        return self._fetched(parsed(InstanceSummary, answer))

    def check(self, document: object) -> CheckedInstance:
        answer = self._request("POST", "v1/instances", content=json_text(document), patient=False)
        return self._copy_of(parsed(InstanceSummary, answer), document)

    def follow(
        self, instance: CheckedInstance, followed: Initial, field: str, time: dict[str, int]
    ) -> CheckedInstance:
        revision = {field: {"schedule": given_schedule(followed, instance.indexed), **time}}
        path = f"v1/instances/{instance.stored_id}/revisions"
        answer = self._request("POST", path, json=revision)
        return self._fetched(parsed(InstanceSummary, answer))

    def prepare(self, display: Display) -> None:
        display.status("Waiting for a free solver")

    def solve(
        self,
        instance: CheckedInstance,
        options: SolveOptions,
        initial: Initial | None,
        watcher: Watcher,
    ) -> Solution:
        body: dict[str, Any] = {
            "instance_id": instance.stored_id,
            "options": options.model_dump(mode="json", exclude_unset=True),
        }
        if self._priority:  # an older service does not know the field
            body["priority"] = self._priority
        if initial:
            body["initial_schedule"] = given_schedule(initial, instance.indexed)
        solve = parsed(Solve, self._request("POST", "v1/solves", json=body))
        watcher.display.note(f"Solve {solve.id}")
        solve = self._ended(solve, watcher)
        watcher.report(solve)
        return Solution(
            Standing.between(solve.objective, solve.lower_bound, solve.guarantee, solve.conflict),
            self._verified_schedule(solve, instance),
            explanation=self._explanation(solve),
            solve_id=solve.id,
            cancelled=solve.status is SolveStatus.CANCELLED,
        )

    def _fetched(self, summary: InstanceSummary) -> CheckedInstance:
        detail = orjson.loads(self._request("GET", f"v1/instances/{summary.id}"))
        document = {name: detail[name] for name in Instance.model_fields if name in detail}
        return self._copy_of(summary, document)

    def _copy_of(self, summary: InstanceSummary, document: object) -> CheckedInstance:
        checked = CheckedInstance.of_document(document, self.limits)
        return replace(checked.with_file_warnings(summary.warnings), stored_id=summary.id)

    def _ended(self, solve: Solve, watcher: Watcher) -> Solve:
        """Follows the solve to its end. Raises `SolveError` if that leaves no result."""
        path = f"v1/solves/{solve.id}"
        while not solve.status.ended:
            if solve.lower_bound is not None:
                watcher.report(solve)
            if watcher.stopped():
                answer = self._request("POST", f"{path}/cancel")
            else:
                answer = self._request("GET", path, params={"wait": _POLL_SECONDS})
            solve = parsed(Solve, answer)
        if solve.status is SolveStatus.FAILED and solve.outcome is None:
            raise SolveError(f"the solve failed: {solve.error}")
        has_result = solve.lower_bound is not None or solve.conflict is not None
        if solve.status is SolveStatus.CANCELLED and not has_result:
            raise SolveError("the solve was cancelled before it had a schedule")
        return solve

    def _verified_schedule(self, solve: Solve, instance: CheckedInstance) -> Schedule:
        closest = solve.objective is None
        answer = self._request("GET", f"v1/solves/{solve.id}/schedule", params={"closest": closest})
        schedule = schedule_of(orjson.loads(answer), instance.indexed)
        try:
            verify(instance.indexed.reaching(schedule.makespan).problem, schedule, closest=closest)
        except InfeasibleScheduleError as error:
            raise SolveError(f"the service's schedule breaks a rule: {error}") from None
        return schedule

    def _explanation(self, solve: Solve) -> bytes | None:
        try:
            return self._request("GET", f"v1/solves/{solve.id}/explanation")
        except ServiceError as error:
            if error.status == HTTPStatus.CONFLICT:  # the blocking method has not run
                return None
            raise
