"""Create, follow, cancel and delete solves, and fetch their results."""

import asyncio
from contextlib import suppress
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from app.api.access import Creator, Tenant
from app.api.answers import LOCATION, answer, bulk, path_to
from app.api.bodies import BODY_PROBLEMS, RawBody
from app.api.errors import problems
from app.api.parameters import Closest, Cursor, PageSize, SolveId, Wait
from app.api.service import TheService
from app.api.spec import json_body
from app.schemas.explanation import Explanation
from app.schemas.faults import InvalidInputError
from app.schemas.packing import unpack_json
from app.schemas.progress import schedule_json
from app.schemas.requests import read_solve_request
from app.schemas.schedule import Schedule
from app.schemas.solve import Solve, SolvePage, SolveRequest, SolveStatus
from app.storage import solves
from app.storage.exceptions import DatabaseUnavailableError

_HAND_IN_SECONDS = 0.6

router = APIRouter(prefix="/solves", tags=["solves"])


@router.post(
    "",
    status_code=202,
    response_model=Solve,
    responses={
        200: {"description": "It ended within `wait`.", "model": Solve, "headers": LOCATION},
        202: {"description": "Accepted: it will end, whatever crashes.", "headers": LOCATION},
        **problems(404, 429, *BODY_PROBLEMS),
    },
    openapi_extra=json_body(SolveRequest),
)
async def create_solve(
    request: Request, service: TheService, creator: Creator, body: RawBody, wait: Wait = 0
) -> Response:
    """Queues a solve of a stored or an inline instance."""
    settings = service.settings
    instance, options, callback_url = await service.pool.run(
        read_solve_request, body, service.limits, settings.max_time_limit_seconds, size=len(body)
    )
    if callback_url and (refusal := settings.callback_refusal(creator.tenant, callback_url)):
        raise InvalidInputError.at("/callback_url", refusal)
    solve = await service.write(
        solves.create, creator, instance, options, settings.max_queued_solves, callback_url
    )
    if wait:
        with suppress(DatabaseUnavailableError):  # it is accepted, and the client needs its id
            solve = await service.feeds.ended(creator.tenant, solve.id, wait)
    status = 200 if wait and solve.status.ended else 202
    return answer(solve, status, path_to(request, f"/v1/solves/{solve.id}"))


@router.get("", response_model=SolvePage)
async def list_solves(
    service: TheService,
    tenant: Tenant,
    status: Annotated[SolveStatus | None, Query(description="Only those in this state.")] = None,
    instance_id: Annotated[str | None, Query(description="Only those of this instance.")] = None,
    cursor: Cursor = None,
    limit: PageSize = 50,
) -> Response:
    """Your solves, newest first."""
    return answer(await service.read(solves.get_page, tenant, cursor, limit, status, instance_id))


@router.get("/{solve_id}", response_model=Solve, responses=problems(404))
async def get_solve(
    service: TheService, tenant: Tenant, solve_id: SolveId, wait: Wait = 0
) -> Response:
    """The solve, with its best objective and bound so far."""
    return answer(await service.feeds.ended(tenant, solve_id, wait))


@router.get("/{solve_id}/schedule", response_model=Schedule, responses=problems(404, 409))
async def get_schedule(
    service: TheService, tenant: Tenant, solve_id: SolveId, closest: Closest = False
) -> Response:
    """The best schedule so far, also while the solve runs. 409 while there is none.

    With `closest`, `missed` lists the jobs that miss their deadline or pin, if any do.
    """
    best = await service.read(solves.get_best, tenant, solve_id, closest)
    return bulk(await service.pool.run(schedule_json, best, closest, size=best.size))


@router.get("/{solve_id}/explanation", response_model=Explanation, responses=problems(404, 409))
async def get_explanation(service: TheService, tenant: Tenant, solve_id: SolveId) -> Response:
    """How the blocking method ran. 409 until it has, and for the algorithm `greedy`."""
    packed = await service.read(solves.get_explanation, tenant, solve_id)
    return bulk(await asyncio.to_thread(unpack_json, packed))


@router.post("/{solve_id}/cancel", response_model=Solve, responses=problems(404))
async def cancel_solve(service: TheService, tenant: Tenant, solve_id: SolveId) -> Response:
    """Stops the solve and keeps its best schedule. One that has ended stays as it is."""
    solve = await service.write(solves.cancel, tenant, solve_id, at_once=False)
    if not solve.status.ended:
        solve = await service.feeds.ended(tenant, solve_id, _HAND_IN_SECONDS)
    if not solve.status.ended:
        solve = await service.write(solves.cancel, tenant, solve_id, at_once=True)
    return answer(solve)


@router.delete(
    "/{solve_id}", status_code=204, response_description="Deleted.", responses=problems(404)
)
async def delete_solve(service: TheService, tenant: Tenant, solve_id: SolveId) -> None:
    """Stops the solve if it runs, and deletes it with its results. Its instance stays."""
    await service.write(solves.delete, tenant, solve_id)
