"""A solve's progress as server-sent events."""

from collections.abc import AsyncIterator
from contextlib import suppress
from functools import partial
from operator import ne

from fastapi import APIRouter, Response
from fastapi.responses import StreamingResponse

from minsum.results.solve import Solve
from minsum.service.api.access import Tenant
from minsum.service.api.errors import problems
from minsum.service.api.feeds import Feeds
from minsum.service.api.parameters import SolveId
from minsum.service.api.service import TheService
from minsum.service.storage import solves
from minsum.service.storage.exceptions import DatabaseUnavailableError, NotFoundError

_MEDIA_TYPE = "text/event-stream"
_KEEP_ALIVE_SECONDS = 10
_UNBUFFERED = {"Cache-Control": "no-cache, no-transform", "X-Accel-Buffering": "no"}

router = APIRouter(prefix="/solves", tags=["solves"])


@router.get(
    "/{solve_id}/events",
    response_class=Response,
    responses={
        200: {
            "description": "Events whose `data` is a Solve, as JSON.",
            # No schema: tools disagree on whether it would describe the stream or one event.
            "content": {_MEDIA_TYPE: {"example": 'data: {"status": "running", ...}\n\n'}},
        },
        **problems(404),
    },
)
async def stream_events(service: TheService, tenant: Tenant, solve_id: SolveId) -> Response:
    """Sends the solve now and after each change of status, objective or bound, until it ends.

    If the stream closes sooner, ask again: each event holds the whole state.
    """
    await service.read(solves.get, tenant, solve_id)  # the last chance to answer 404
    events = _events(service.feeds, tenant, solve_id)
    return StreamingResponse(events, media_type=_MEDIA_TYPE, headers=_UNBUFFERED)


async def _events(feeds: Feeds, tenant: str, solve_id: str) -> AsyncIterator[str]:
    sent: Solve | None = None
    with (
        feeds.follow(tenant, solve_id, progress=True) as feed,
        suppress(NotFoundError, DatabaseUnavailableError),
    ):
        while not feed.closed and not (sent and sent.status.ended):
            solve = await feed.until(partial(ne, sent), _KEEP_ALIVE_SECONDS)
            if solve:
                yield f"data: {solve.model_dump_json()}\n\n"
                sent = solve
            else:
                yield ": waiting\n\n"
