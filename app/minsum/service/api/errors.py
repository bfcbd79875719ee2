"""Turns every error into a problem document."""

from collections.abc import Callable, Mapping
from functools import partial
from http import HTTPStatus
from typing import Any

import structlog
from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from minsum.documents.faults import InvalidInputError, fault, wording
from minsum.service.api.problem_details import Problem
from minsum.service.storage import exceptions as storage
from minsum.service.workers.request_pool import ProcessLostError, TooCostlyError

MEDIA_TYPE = "application/problem+json"
RETRY = {"Retry-After": "2"}
_MEANING = {
    400: "The body could not be read.",
    401: "The API key is missing or wrong.",
    403: "The gateway named no tenant, or the browser's site or the host name is not allowed.",
    404: "You have nothing with this id.",
    409: "The current state does not allow this.",
    413: "The request is too large.",
    415: "The Content-Encoding is not supported.",
    422: "The request is not valid; `errors` says where and why.",
    429: "Your queue is full. Try again after `Retry-After` seconds.",
    503: "The service cannot answer now. Try again after `Retry-After` seconds.",
}

log = structlog.get_logger()


def problems(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """Describes these error statuses, for a route's `responses`."""
    content = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}
    return {status: {"description": _MEANING[status], "content": content} for status in statuses}


def problem(
    status: int, detail: str, headers: Mapping[str, str] | None = None, **more: Any
) -> Response:
    """A response with a problem document. `more` are further fields of it."""
    title = HTTPStatus(status).phrase
    document = Problem(type="about:blank", title=title, status=status, detail=detail, **more)
    return Response(document.model_dump_json(exclude_unset=True), status, headers, MEDIA_TYPE)


def handle_errors(application: FastAPI) -> None:
    """Has the application answer each error that it expects with a problem document."""
    for kind, answer in _ANSWERS.items():
        application.add_exception_handler(kind, partial(_handle, answer))


async def _handle(
    answer: Callable[[Exception], Response], _: Request, error: Exception
) -> Response:
    return answer(error)


def _invalid(error: InvalidInputError) -> Response:
    return problem(422, str(error), errors=error.faults)


def _invalid_parameters(error: RequestValidationError) -> Response:
    faults = (fault(f"{item['loc'][-1]}: {wording(item)}") for item in error.errors())
    return _invalid(InvalidInputError(faults))


def _invalid_request(error: Exception) -> Response:
    return _invalid(InvalidInputError.at("", str(error)))


def _disconnected(_: ClientDisconnect) -> Response:
    return problem(400, "The connection closed before the body was complete.")


def _database_unavailable(error: storage.DatabaseUnavailableError) -> Response:
    log.warning("the database is unavailable", cause=str(error))  # it may name hosts
    return problem(503, "The database is unavailable; the service's log says why.", RETRY)


_ANSWERS: dict[type[Exception], Callable[[Any], Response]] = {
    HTTPException: lambda error: problem(error.status_code, error.detail, error.headers),
    ClientDisconnect: _disconnected,
    RequestValidationError: _invalid_parameters,
    InvalidInputError: _invalid,
    TooCostlyError: lambda error: problem(413, f"Handling this request takes {error}."),
    ProcessLostError: lambda error: problem(503, str(error), RETRY),
    storage.BadCursorError: _invalid_request,
    storage.KeyReusedError: _invalid_request,
    storage.NotFoundError: lambda error: problem(404, str(error)),
    storage.ConflictError: lambda error: problem(409, str(error)),
    storage.QueueFullError: lambda error: problem(429, str(error), RETRY),
    storage.DatabaseUnavailableError: _database_unavailable,
}
