"""Probes and metrics."""

from contextlib import suppress

from fastapi import APIRouter, HTTPException, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4
from pydantic import Field

from app.api.errors import problems
from app.api.service import TheService
from app.schemas.fields import Answer
from app.storage import upkeep
from app.storage.exceptions import DatabaseUnavailableError
from app.storage.migrate import check_migrated

router = APIRouter(tags=["operations"])


class Health(Answer):
    """The answer to a probe that passes."""

    status: str = Field(examples=["ok"])


@router.get("/healthz")
async def get_health() -> Health:
    """Liveness: the process answers."""
    return Health(status="ok")


@router.get("/readyz", responses=problems(503))
async def get_readiness(service: TheService) -> Health:
    """Readiness: the database is reachable and migrated and, where it solves, a solver is warm."""
    if not service.can_solve():
        detail = "The solver is warming up; a first start compiles it. Solves are queued meanwhile."
        raise HTTPException(503, detail, {"Retry-After": "2"})
    await service.read(check_migrated)
    return Health(status="ok")


@router.get("/metrics", response_class=PlainTextResponse)
async def get_metrics(service: TheService) -> Response:
    """Queue depth, waiting time, solve time, gaps and requests, in Prometheus's text format."""
    backlog = None
    with suppress(DatabaseUnavailableError):
        backlog = await service.read(upkeep.backlog)
    return Response(service.metrics.render(backlog), media_type=CONTENT_TYPE_PLAIN_0_0_4)
