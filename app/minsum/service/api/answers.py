"""Builds responses."""

import asyncio
from collections.abc import AsyncIterator

from fastapi import Request, Response
from fastapi.responses import StreamingResponse
from pydantic import BaseModel

JSON = "application/json"
_STEP = 1 << 18

LOCATION = {"Location": {"description": "Where to find it.", "schema": {"type": "string"}}}


def answer(document: BaseModel, status: int = 200, location: str | None = None) -> Response:
    """A JSON response with this document."""
    headers = {"Location": location} if location else None
    return Response(document.model_dump_json(), status, headers, JSON)


def path_to(request: Request, path: str) -> str:
    """The path under the service's prefix. It has no scheme or host that a proxy could change."""
    return f"{request.scope['root_path']}{path}"


def bulk(
    *parts: bytes | memoryview, media_type: str = JSON, headers: dict[str, str] | None = None
) -> Response:
    """A response of any size. A large one is streamed, since one copy would stall the server."""
    size = sum(map(len, parts))
    if size <= _STEP:
        return Response(b"".join(parts), headers=headers, media_type=media_type)
    headers = (headers or {}) | {"Content-Length": str(size)}
    return StreamingResponse(_steps(parts), headers=headers, media_type=media_type)


async def _steps(parts: tuple[bytes | memoryview, ...]) -> AsyncIterator[bytes]:
    for part in parts:
        for start in range(0, len(part), _STEP):
            yield bytes(part[start : start + _STEP])
            await asyncio.sleep(0)
