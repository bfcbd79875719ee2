"""Probes and metrics."""

from contextlib import suppress

from fastapi import APIRouter, HTTPException, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4
from pydantic import Field

from minsum.documents.fields import Answer
from minsum.service.api.errors import RETRY, problems
from minsum.service.api.service import TheService
from minsum.service.storage import upkeep
from minsum.service.storage.database import Database
from minsum.service.storage.exceptions import DatabaseUnavailableError
from minsum.service.storage.migrate import check_migrated

router = APIRouter(tags=["operations"])


class Health(Answer):
    """The answer to a probe that passes."""

    status: str = Field(examples=["ok"])


@router.head("/healthz", include_in_schema=False)
@router.get("/healthz")
async def get_health() -> Health:
    """Liveness: the process answers."""
    return Health(status="ok")


@router.head("/readyz", include_in_schema=False)
@router.get("/readyz", responses=problems(503))
async def get_readiness(service: TheService) -> Health:
    """Readiness: the database is migrated and writable and, where it solves, a solver is warm."""
    if not service.can_solve():
        detail = "The solver is warming up; a first start compiles it. Solves are queued meanwhile."
        raise HTTPException(503, detail, RETRY)
    await service.probe(_check)
    return Health(status="ok")


@router.head("/metrics", include_in_schema=False)
@router.get("/metrics", response_class=PlainTextResponse)
async def get_metrics(service: TheService) -> Response:
    """Queue depth, waiting time, solve time, gaps and requests, in Prometheus's text format."""
    backlog = None
    with suppress(DatabaseUnavailableError):
        backlog = await service.probe(_backlog)
    return Response(service.metrics.render(backlog), media_type=CONTENT_TYPE_PLAIN_0_0_4)


def _check(database: Database) -> None:
    check_migrated(database)
    database.check_writable()


def _backlog(database: Database) -> tuple[int, int, float]:
    _check(database)
    return upkeep.backlog(database)
