"""Turns every error into a problem document."""

from collections.abc import Mapping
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
    403: "A browser sent this from a site, or to a host name, that is not allowed.",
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
    """For a route's `responses`."""
    content = {MEDIA_TYPE: {"schema": {"$ref": "#/components/schemas/Problem"}}}
    return {status: {"description": _MEANING[status], "content": content} for status in statuses}


def problem(
    status: int, detail: str, headers: Mapping[str, str] | None = None, **more: Any
) -> Response:
    title = HTTPStatus(status).phrase
    document = Problem(type="about:blank", title=title, status=status, detail=detail, **more)
    return Response(document.model_dump_json(exclude_unset=True), status, headers, MEDIA_TYPE)


def handle_errors(application: FastAPI) -> None:
    for kind in (
        HTTPException,
        ClientDisconnect,
        RequestValidationError,
        InvalidInputError,
        TooCostlyError,
        ProcessLostError,
        storage.BadCursorError,
        storage.KeyReusedError,
        storage.NotFoundError,
        storage.ConflictError,
        storage.QueueFullError,
        storage.DatabaseUnavailableError,
    ):
        application.add_exception_handler(kind, _answer)


async def _answer(_: Request, error: Exception) -> Response:
    match error:
        case HTTPException():
            return problem(error.status_code, error.detail, error.headers)
        case ClientDisconnect():
            return problem(400, "The connection closed before the body was complete.")
        case RequestValidationError():
            faults = (fault(f"{item['loc'][-1]}: {wording(item)}") for item in error.errors())
            return _invalid(InvalidInputError(faults))
        case InvalidInputError():
            return _invalid(error)
        case storage.BadCursorError() | storage.KeyReusedError():
            return _invalid(InvalidInputError.at("", str(error)))
        case TooCostlyError():
            return problem(413, f"Handling this request takes {error}.")
        case ProcessLostError():
            return problem(503, str(error), RETRY)
        case storage.NotFoundError():
            return problem(404, str(error))
        case storage.ConflictError():
            return problem(409, str(error))
        case storage.QueueFullError():
            return problem(429, str(error), RETRY)
        case storage.DatabaseUnavailableError():
            log.warning("the database is unavailable", cause=str(error))  # it may name hosts
            return problem(503, "The database is unavailable; the service's log says why.", RETRY)
    raise error


def _invalid(error: InvalidInputError) -> Response:
    return problem(422, str(error), errors=error.faults)
