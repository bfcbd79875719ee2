"""Puts the API together."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, closing
from functools import cache
from importlib.metadata import version

from fastapi import APIRouter, Depends, FastAPI
from starlette.middleware.cors import CORSMiddleware

from minsum.service.api.access import Gate, authenticate
from minsum.service.api.errors import handle_errors, problems
from minsum.service.api.gateway import Forwarding, Logging
from minsum.service.api.hosts import KnownHosts, checks_hosts
from minsum.service.api.routes import events, files, handouts, instances, operations, page, solves
from minsum.service.api.service import Service
from minsum.service.api.spec import describe
from minsum.service.api.unknown_parameters import WARNING_HEADER, WarningHeader
from minsum.service.storage.changes import Change

_TAGS = [
    {"name": "instances", "description": "Jobs, their conflicts and the objective."},
    {"name": "solves", "description": "Runs of the solver, and their results."},
    {"name": "operations", "description": "Probes and metrics. These need no key."},
]


def routed_application() -> FastAPI:
    """The routes and their description, with no service behind them."""
    application = FastAPI(
        title="minsum",
        version=version("minsum"),
        openapi_tags=_TAGS,
        docs_url=None,
        redoc_url=None,
        redirect_slashes=False,
        generate_unique_id_function=lambda route: route.name,
        lifespan=_lifespan,
    )
    v1 = APIRouter(
        prefix="/v1", dependencies=[Depends(authenticate)], responses=problems(401, 403, 422, 503)
    )
    for router in (files.router, instances.router, solves.router, handouts.router, events.router):
        v1.include_router(router)
    application.include_router(v1)
    application.include_router(operations.router)
    application.include_router(page.router)
    application.openapi = cache(lambda: describe(application))  # type: ignore[method-assign]
    handle_errors(application)
    return application


def create_application(service: Service) -> FastAPI:
    """The API on this service, with its middleware."""
    application = routed_application()
    settings = service.settings
    application.state.service = service
    application.state.gate = Gate(settings)
    application.add_middleware(WarningHeader)
    if checks_hosts(settings):
        application.add_middleware(KnownHosts, settings)
    application.add_middleware(Logging, service.metrics)
    if settings.cors_origins:
        application.add_middleware(
            CORSMiddleware,
            allow_origins=settings.cors_origins,
            allow_methods=["GET", "POST", "DELETE"],
            allow_headers=["*"],
            expose_headers=[
                "Content-Disposition",
                "Location",
                "Retry-After",
                "X-Request-ID",
                WARNING_HEADER,
            ],
        )
    application.add_middleware(Forwarding, settings)
    return application


@asynccontextmanager
async def _lifespan(application: FastAPI) -> AsyncIterator[None]:
    service: Service = application.state.service
    loop = asyncio.get_running_loop()

    def hear(change: Change) -> None:
        service.metrics.hear(change)
        if service.feeds.cares_for(change):
            loop.call_soon_threadsafe(service.feeds.hear, change)

    with service.database.changes.listening(hear), closing(service.pool):
        yield
