"""Solves on a service."""

import time
import uuid
from collections.abc import Callable
from dataclasses import asdict
from typing import Any, TypeVar

import httpx
import orjson
from pydantic import BaseModel, ValidationError

from minsum.cli.solving.display import Display
from minsum.cli.solving.solver import CommandError, Exit, wrong_options
from minsum.documents.faults import Fault, InvalidInputError
from minsum.formats.instances.imported import ImportedInstance
from minsum.formats.reading.limits import FileLimits
from minsum.formats.reading.options import ReadOptions
from minsum.formats.writers.options import OutputFormat, OutputOptions
from minsum.instance.indexing import check_instance
from minsum.instance.instance import InstanceFacts, InstanceSummary
from minsum.results.evaluation import Evaluation
from minsum.results.solve import Solve, SolveOptions, SolveStatus, Standing

_POLL_SECONDS = 0.4
_PATIENCE_SECONDS = 60  # with a service that has answered before, and may be restarting
_ANY = 1 << 31  # as a limit on what the service has accepted
_PASSING = (429, 502, 503, 504)
_ROUTES = {
    OutputFormat.CSV: ("schedule.csv", ()),
    OutputFormat.TABLE: ("table.csv", ()),
    OutputFormat.XLSX: ("table.xlsx", ()),
    OutputFormat.ICS: ("schedule.ics", ("resource",)),
    OutputFormat.SVG: ("gantt.svg", ("rows", "colour")),
}

M = TypeVar("M", bound=BaseModel)


class RemoteSolver:
    _instance_id: str
    _solve_path: str
    _query: dict[str, Any]
    _initial: dict[str, Any] | None = None
    _moved_jobs: int | None = None

    def __init__(self, url: str, api_key: str | None) -> None:
        key = (api_key or "").strip()
        if not (key.isascii() and key.isprintable()):
            raise CommandError(Exit.WRONG_OPTIONS, "the API key has a character that no key has")
        try:
            self._http = httpx.Client(
                base_url=url if "://" in url else f"http://{url}",
                headers={"Authorization": f"Bearer {key}"} if key else {},
                timeout=httpx.Timeout(330, connect=10),
            )
        except httpx.InvalidURL as error:
            raise CommandError(Exit.WRONG_OPTIONS, f"--url: {error}") from None
        self._patience = 0

    def load(self, data: bytes, options: ReadOptions) -> InstanceFacts:
        imported = _parsed(ImportedInstance, self._upload("v1/instances/import", data, options))
        self._instance_id, self._patience = imported.id, _PATIENCE_SECONDS
        return imported

    def evaluate(self, plan: bytes, options: ReadOptions) -> Evaluation:
        path = f"v1/instances/{self._instance_id}/evaluate"
        return _parsed(Evaluation, self._upload(path, plan, options))

    def go_on_from(self, plan: bytes, options: ReadOptions, until: int | None) -> list[str]:
        """The service takes an earlier plan only as JSON, so the file is read here."""
        from minsum.formats.plans.plan_file import as_plan, earlier_stints

        path = f"v1/instances/{self._instance_id}"
        limits = FileLimits(**dict.fromkeys(FileLimits.model_fields.keys() - {"max_nesting"}, _ANY))
        _, indexed = check_instance(orjson.loads(self._request("GET", path)), limits)
        stints, warnings = earlier_stints(plan, indexed, options, limits)
        self._initial = as_plan(stints, indexed)
        if until is not None:
            revision = {"freeze": {"schedule": self._initial, "until": until}}
            answer = self._request("POST", f"{path}/revisions", json=revision)
            self._instance_id = _parsed(InstanceSummary, answer).id
        return warnings

    def prepare(self, options: SolveOptions, display: Display) -> None:
        display.status("Waiting for a free solver")

    def solve(
        self, options: SolveOptions, display: Display, stopped: Callable[[], bool]
    ) -> Standing:
        solve = self._submitted(options)
        self._solve_path = f"v1/solves/{solve.id}"
        display.note(f"Solve {solve.id}")
        while not solve.status.ended:
            if solve.lower_bound is not None:
                display.progress(solve)
            if stopped():
                answer = self._request("POST", f"{self._solve_path}/cancel")
            else:
                answer = self._request("GET", f"{self._solve_path}?wait={_POLL_SECONDS}")
            solve = _parsed(Solve, answer)
        if solve.status is SolveStatus.FAILED and solve.outcome is None:
            raise CommandError(Exit.FAILED, f"the solve failed: {solve.error}")
        if solve.status is SolveStatus.CANCELLED and solve.lower_bound is None:
            code = Exit.INTERRUPTED if stopped() else Exit.FAILED
            raise CommandError(code, "the solve was cancelled before it had a schedule")
        if solve.status is SolveStatus.CANCELLED and not stopped():
            display.warn("the solve was cancelled on the service; this is as far as it came")
        self._query = {"closest": True} if solve.objective is None else {}
        self._moved_jobs = solve.moved_jobs
        return solve

    def moved_jobs(self) -> int | None:
        return self._moved_jobs

    def schedule(self) -> dict[str, Any]:
        content = self._request("GET", f"{self._solve_path}/schedule", params=self._query)
        return dict(orjson.loads(content))

    def handout(self, format: OutputFormat, options: OutputOptions) -> bytes:
        route, names = _ROUTES[format]
        given = {name: value for name in names if (value := getattr(options, name)) is not None}
        return self._request("GET", f"{self._solve_path}/{route}", params=given | self._query)

    def _submitted(self, options: SolveOptions) -> Solve:
        given = options.model_dump(mode="json", exclude_unset=True)
        body = {"instance_id": self._instance_id, "options": given}
        if self._initial:
            body["initial_schedule"] = self._initial
        try:
            return _parsed(Solve, self._request("POST", "v1/solves", json=body))
        except InvalidInputError as error:
            raise wrong_options(error) from None

    def _upload(self, path: str, data: bytes, options: ReadOptions) -> bytes:
        given = {name: value for name, value in asdict(options).items() if value is not None}
        return self._request("POST", path, content=data, params=given)

    def _request(self, method: str, path: str, **parts: Any) -> bytes:
        headers = {"Idempotency-Key": str(uuid.uuid4())}  # a repeat creates nothing twice
        deadline = time.monotonic() + self._patience
        while True:
            try:
                response = self._http.request(method, path, headers=headers, **parts)
                if response.status_code not in _PASSING or time.monotonic() >= deadline:
                    return _content(response)
            except httpx.HTTPError as error:
                if time.monotonic() >= deadline:
                    raise CommandError(
                        Exit.NO_SERVICE, f"cannot reach the service: {error}"
                    ) from None
            time.sleep(1)


def _content(response: httpx.Response) -> bytes:
    if response.is_success:
        return response.content
    problem = {}
    if response.headers.get("content-type") == "application/problem+json":
        problem = response.json()
    detail = problem.get("detail", response.reason_phrase)
    if response.status_code in (413, 422):
        faults = problem.get("errors") or [{"pointer": "", "detail": detail}]
        raise InvalidInputError(Fault(**fault) for fault in faults)
    if response.status_code == 401:
        detail = "it needs a valid key in MINSUM_API_KEY or --api-key"
    raise CommandError(Exit.NO_SERVICE, f"the service answered {response.status_code}: {detail}")


def _parsed(model: type[M], content: bytes) -> M:
    try:
        return model.model_validate_json(content, extra="ignore")  # the service may be newer
    except ValidationError:
        raise CommandError(Exit.NO_SERVICE, "the answer is not that of a minsum service") from None
