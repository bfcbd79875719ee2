"""Requests to a service, with its refusals as exceptions."""

import time
import uuid
import weakref
from contextlib import suppress
from http import HTTPStatus
from typing import Any, TypeVar

import httpx
from pydantic import BaseModel, ValidationError

from minsum.documents.faults import Fault, InvalidInputError
from minsum.library.errors import ServiceError

_PATIENCE_SECONDS = 60  # with a service that has just answered, and may be restarting
_PASSING_STATUSES = (429, 502, 503, 504)
_BAD_INPUT_STATUSES = (413, 422)

M = TypeVar("M", bound=BaseModel)


class _Problem(BaseModel):
    """What is read of a service's problem document."""

    detail: str
    errors: list[Fault] = []


class Connection:
    """Threads may share it."""

    def __init__(self, url: str, key: str | None) -> None:
        self._http = httpx.Client(
            base_url=_base_url(url), headers=_headers(key), timeout=httpx.Timeout(330, connect=10)
        )
        self.url = str(self._http.base_url.copy_with(userinfo=b"")).rstrip("/")
        self._closer = weakref.finalize(self, self._http.close)

    def close(self) -> None:
        self._closer()

    def request(self, method: str, path: str, *, patient: bool = True, **parts: Any) -> bytes:
        """The body of the answer. A `patient` request waits for a restart or for a full queue."""
        if self._http.is_closed:
            raise ServiceError("the client is closed")
        headers = {"Idempotency-Key": str(uuid.uuid4())}  # a repeat creates nothing twice
        deadline = time.monotonic() + (_PATIENCE_SECONDS if patient else 0)
        while True:
            try:
                response = self._http.request(method, path, headers=headers, **parts)
                if response.status_code not in _PASSING_STATUSES or time.monotonic() >= deadline:
                    return _content(response)
            except httpx.HTTPError as error:
                if time.monotonic() >= deadline:
                    raise ServiceError(f"cannot reach the service at {self.url}: {error}") from None
            time.sleep(1)


def parsed(model: type[M], content: bytes) -> M:
    """An answer as a model. Unknown fields are ignored, since the service may be newer."""
    try:
        return model.model_validate_json(content, extra="ignore")
    except ValidationError:
        raise ServiceError("the answer is not that of a minsum service") from None


def _base_url(url: str) -> httpx.URL:
    detail = "should be an address such as http://127.0.0.1:8000"
    try:
        address = httpx.URL(url if "://" in url else f"http://{url}")
    except (httpx.InvalidURL, TypeError) as error:
        raise InvalidInputError.at("/url", f"{detail}: {error}") from None
    if address.scheme not in ("http", "https") or not address.host:
        raise InvalidInputError.at("/url", detail)
    return address


def _headers(key: str | None) -> dict[str, str]:
    if not isinstance(key, str | None):
        raise InvalidInputError.at("/key", "the API key should be text")
    key = (key or "").strip()
    if not (key.isascii() and key.isprintable()):
        raise InvalidInputError.at("/key", "the API key has a character that no key has")
    return {"Authorization": f"Bearer {key}"} if key else {}


def _content(response: httpx.Response) -> bytes:
    if response.is_success:
        return response.content
    status = response.status_code
    problem = _Problem(detail=response.reason_phrase)
    with suppress(ValidationError):  # such as a gateway's page
        problem = _Problem.model_validate_json(response.content)
    if status in _BAD_INPUT_STATUSES:
        raise InvalidInputError(problem.errors or [Fault(pointer="", detail=problem.detail)])
    if status == HTTPStatus.UNAUTHORIZED:
        problem.detail = "it needs a valid key"
    raise ServiceError(f"the service answered {status}: {problem.detail}", status)
