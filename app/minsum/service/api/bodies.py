"""Reads a request's body within the size limit, however it is chunked or compressed."""

import asyncio
import zlib
from collections.abc import AsyncIterator
from contextlib import closing
from typing import Annotated

from fastapi import Depends, HTTPException, Request

from minsum.service.api.access import Tenant
from minsum.service.api.errors import RETRY
from minsum.service.api.service import TheService
from minsum.service.workers.spool import Spool

_STEP = 1 << 18
_GZIP = 16 + zlib.MAX_WBITS

BODY_PROBLEMS = (400, 413, 415, 422)


async def _read(request: Request, service: TheService, _: Tenant) -> AsyncIterator[Spool]:
    """The decoded body. It depends on the tenant, so that nothing is read for a stranger."""
    limit = service.settings.max_body_bytes
    if int(request.headers.get("content-length", 0)) > limit:
        raise _too_large(limit)
    with closing(Spool()) as spool:
        async for chunk in _limited(_decoded(request, limit), limit):
            try:
                spool.write(chunk)
            except OSError as error:
                detail = f"The service cannot keep the body now: {error.strerror}."
                raise HTTPException(503, detail, RETRY) from None
        yield spool


def _decoded(request: Request, limit: int) -> AsyncIterator[bytes]:
    match request.headers.get("content-encoding", "").strip().lower():
        case "" | "identity":
            return request.stream()
        case "gzip" | "x-gzip":
            return _inflated(_limited(request.stream(), limit))
    raise HTTPException(415, "The only Content-Encoding is gzip.", {"Accept-Encoding": "gzip"})


async def _limited(chunks: AsyncIterator[bytes], limit: int) -> AsyncIterator[bytes]:
    size = 0
    async for chunk in chunks:
        size += len(chunk)
        if size > limit:
            raise _too_large(limit)
        yield chunk


async def _inflated(chunks: AsyncIterator[bytes]) -> AsyncIterator[bytes]:
    inflater = zlib.decompressobj(_GZIP)
    async for chunk in chunks:
        while chunk:
            if inflater.eof:  # gzip files may follow one another
                inflater = zlib.decompressobj(_GZIP)
            try:
                piece = inflater.decompress(chunk, _STEP)
            except zlib.error:
                raise HTTPException(400, "The body is not valid gzip.") from None
            chunk = inflater.unused_data if inflater.eof else inflater.unconsumed_tail
            yield piece
            await asyncio.sleep(0)
    yield inflater.flush()
    if not inflater.eof:
        raise HTTPException(400, "The gzip body is cut short.")


def _too_large(limit: int) -> HTTPException:
    return HTTPException(413, f"The body is larger than this service's limit of {limit:,} bytes.")


# The request pool hands it to a function as bytes.
RawBody = Annotated[Spool, Depends(_read)]
