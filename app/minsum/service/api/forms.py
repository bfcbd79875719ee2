"""Takes a file that comes in a form, as `curl -F` and browsers send it."""

from collections.abc import Callable, Coroutine
from contextlib import closing
from dataclasses import dataclass, field
from typing import Any
from urllib.parse import urlencode

from fastapi import HTTPException, Request, Response
from fastapi.routing import APIRoute
from fastapi.security.utils import get_authorization_scheme_param
from python_multipart import MultipartParser
from python_multipart.exceptions import FormParserError
from python_multipart.multipart import parse_options_header

from minsum.documents.faults import InvalidInputError
from minsum.service.api.bodies import body_chunks, keep, too_large
from minsum.service.workers.spool import Spool

_MAX_PARTS = 2100  # `column` and `capacity` may each come 1,000 times
_MAX_FIELD_BYTES = 1 << 16  # of all fields together, as of an address
_ENVELOPE_BYTES = 1 << 19  # what a form may add to its file


class FormRoute(APIRoute):
    """A route that also takes a form: its file as the `RawBody`, and its fields as the query."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()

        async def handle_form(request: Request) -> Response:
            boundary = _boundary(request)
            if not boundary:
                return await handle(request)
            settings = request.app.state.service.settings
            _admit(request)
            with closing(Spool()) as file:
                fields = await _read_form(request, boundary, file, settings.max_body_bytes)
                request.state.uploaded_file = file
                request.scope["query_string"] += b"&" + urlencode(fields).encode()
                return await handle(Request(request.scope, request.receive))

        return handle_form


def _boundary(request: Request) -> bytes | None:
    """What separates the parts of a form. None if the body is no form."""
    kind, parameters = parse_options_header(request.headers.get("content-type"))
    if request.method == "POST" and kind.strip() == b"multipart/form-data":
        return parameters.get(b"boundary")
    return None


def _admit(request: Request) -> None:
    """Refuses a stranger, and another site's form, before anything is read."""
    scheme, key = get_authorization_scheme_param(request.headers.get("authorization"))
    request.app.state.gate.tenant(request, key if scheme.lower() == "bearer" else None)


async def _read_form(
    request: Request, boundary: bytes, file: Spool, limit: int
) -> list[tuple[bytes, bytes]]:
    """Writes the form's file to `file`, and returns the fields that are filled in."""
    form = _Form(file, limit)
    try:
        parser = form.parser(boundary)
        async for chunk in body_chunks(request, limit, _ENVELOPE_BYTES):
            parser.write(chunk)
    except FormParserError:
        raise HTTPException(400, "The body is not a valid multipart form.") from None
    if not form.is_complete:
        raise HTTPException(400, "The form is cut short.")
    if not file.size:
        detail = "the form has no file, or an empty one; send it as with `curl -F file=@jobs.csv`"
        raise InvalidInputError.at("", detail)
    return [(part.name, bytes(part.value)) for part in form.parts if part.value]


@dataclass
class _Part:
    """A field of a form, or its file."""

    name: bytes = b""
    is_file: bool = False
    value: bytearray = field(default_factory=bytearray)  # stays empty for a file


class _Form:
    """Gathers the parts of a form as they stream in."""

    def __init__(self, file: Spool, limit: int) -> None:
        self.parts: list[_Part] = []
        self.is_complete = False
        self._file = file
        self._file_part: _Part | None = None
        self._limit = limit
        self._field_bytes = 0
        self._header_name = b""
        self._header_value = b""

    def parser(self, boundary: bytes) -> MultipartParser:
        """A parser that reports to this form."""
        return MultipartParser(
            boundary,
            {
                "on_part_begin": self._begin_part,
                "on_header_field": self._add_to_header_name,
                "on_header_value": self._add_to_header_value,
                "on_header_end": self._end_header,
                "on_part_data": self._add_to_part,
                "on_end": self._end,
            },
        )

    def _begin_part(self) -> None:
        if len(self.parts) == _MAX_PARTS:
            raise HTTPException(413, f"The form has more than {_MAX_PARTS:,} fields.")
        self.parts.append(_Part())

    def _add_to_header_name(self, data: bytes, start: int, end: int) -> None:
        self._header_name += data[start:end]

    def _add_to_header_value(self, data: bytes, start: int, end: int) -> None:
        self._header_value += data[start:end]

    def _end_header(self) -> None:
        if self._header_name.lower() == b"content-disposition":
            _, parameters = parse_options_header(self._header_value)
            part = self.parts[-1]
            part.name = parameters.get(b"name", b"")
            self._count(len(part.name))
            part.is_file = b"filename" in parameters or part.name == b"file"
        self._header_name = b""
        self._header_value = b""

    def _add_to_part(self, data: bytes, start: int, end: int) -> None:
        part = self.parts[-1]
        if part.is_file:
            self._add_to_file(part, data[start:end])
        else:
            self._count(end - start)
            part.value += data[start:end]

    def _add_to_file(self, part: _Part, chunk: bytes) -> None:
        if self._file.size and chunk and part is not self._file_part:
            raise InvalidInputError.at("", "the form has several files; send one at a time")
        if self._file.size + len(chunk) > self._limit:
            raise too_large(self._limit)
        self._file_part = part
        keep(chunk, self._file)

    def _count(self, size: int) -> None:
        self._field_bytes += size
        if self._field_bytes > _MAX_FIELD_BYTES:
            detail = (
                f"The form's fields have more than {_MAX_FIELD_BYTES:,} bytes. If one of them is "
                "the file, name it `file`."
            )
            raise HTTPException(413, detail)

    def _end(self) -> None:
        self.is_complete = True
