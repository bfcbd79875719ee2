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
    uploaded = getattr(request.state, "uploaded_file", None)  # `FormRoute` has read it
    if uploaded is not None:
        yield uploaded
        return
    with closing(Spool()) as spool:
        async for chunk in body_chunks(request, service.settings.max_body_bytes):
            keep(chunk, spool)
        yield spool


def body_chunks(request: Request, limit: int, allowance: int = 0) -> AsyncIterator[bytes]:
    """The decoded body, piece by piece. It is refused at `allowance` bytes past the limit."""
    if int(request.headers.get("content-length", 0)) > limit + allowance:
        raise too_large(limit)
    chunks = _limited(request.stream(), limit, allowance)
    match request.headers.get("content-encoding", "").strip().lower():
        case "" | "identity":
            return chunks
        case "gzip" | "x-gzip":
            return _limited(_inflated(chunks), limit, allowance)
    raise HTTPException(415, "The only Content-Encoding is gzip.", {"Accept-Encoding": "gzip"})


def keep(chunk: bytes, spool: Spool) -> None:
    """Adds a piece of a body to its spool. Answers 503 if the disk is full."""
    try:
        spool.write(chunk)
    except OSError as error:
        detail = f"The service cannot keep the body now: {error.strerror}."
        raise HTTPException(503, detail, RETRY) from None


async def _limited(
    chunks: AsyncIterator[bytes], limit: int, allowance: int
) -> AsyncIterator[bytes]:
    size = 0
    async for chunk in chunks:
        size += len(chunk)
        if size > limit + allowance:
            raise too_large(limit)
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


def too_large(limit: int) -> HTTPException:
    """The answer to a body that is past the limit."""
    return HTTPException(413, f"The body is larger than this service's limit of {limit:,} bytes.")


# The request pool hands it to a function as bytes.
RawBody = Annotated[Spool, Depends(_read)]
