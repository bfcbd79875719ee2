"""Create, follow, cancel and delete solves, and fetch their results."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from minsum.documents.faults import InvalidInputError
from minsum.results.analysis import Analysis
from minsum.results.breaks import ResourceBreaks
from minsum.results.explanation import Explanation
from minsum.results.progress import StoredSchedule, breaks_json, schedule_json
from minsum.results.schedule import Schedule
from minsum.results.solve import ProgressHistory, Solve, SolvePage, SolveRequest, SolveStatus
from minsum.service.api.access import Creator, Tenant
from minsum.service.api.answers import LOCATION, answer, bulk, path_to
from minsum.service.api.bodies import BODY_PROBLEMS, RawBody
from minsum.service.api.errors import problems
from minsum.service.api.parameters import Closest, Cursor, PageSize, SolveId, Wait
from minsum.service.api.service import Service, TheService
from minsum.service.api.spec import json_body
from minsum.service.offloaded.planning import analysis_json, pack_initial
from minsum.service.offloaded.requests import SolveOrder, read_solve_request
from minsum.service.storage import instances, solves
from minsum.service.storage.tenant_rows import Origin

_HAND_IN_SECONDS = 0.6

router = APIRouter(prefix="/solves", tags=["solves"])


@router.post(
    "",
    status_code=202,
    response_model=Solve,
    responses={
        200: {"description": "It ended within `wait`.", "model": Solve, "headers": LOCATION},
        202: {"description": "Accepted: it will end, whatever crashes.", "headers": LOCATION},
        **problems(404, 409, 429, *BODY_PROBLEMS),
    },
    openapi_extra=json_body(SolveRequest),
)
async def create_solve(
    request: Request, service: TheService, creator: Creator, body: RawBody, wait: Wait = 0
) -> Response:
    """Queues a solve of a stored or an inline instance, which may go on from a schedule."""
    settings = service.settings
    order = await service.pool.run(
        read_solve_request, body, service.limits, settings.max_time_limit_seconds, size=len(body)
    )
    if order.callback_url:
        refusal = settings.callback_refusal(creator.tenant, order.callback_url)
        if refusal:
            raise InvalidInputError.at("/callback_url", refusal)
    creation = _stored(service, creator, order)
    if wait:
        solve = await service.feeds.created(creator.tenant, creation, wait)
    else:
        solve = await creation
    status = 200 if wait and solve.status.ended else 202
    return answer(solve, status, path_to(request, f"/v1/solves/{solve.id}"))


async def _stored(service: Service, creator: Origin, order: SolveOrder) -> Solve:
    initial = None
    if order.initial_solve_id is not None or order.initial_schedule:
        if creator.idempotency_key:
            repeated = await service.write(solves.get_repeated, creator, order.fingerprint)
            if repeated:
                return repeated
        initial = await _initial(service, creator.tenant, order)
    limit = service.settings.max_queued_solves
    return await service.write(solves.create, creator, order, limit, initial)


async def _initial(service: Service, tenant: str, order: SolveOrder) -> bytes:
    if isinstance(order.instance, str):
        index = await service.read(instances.get_index, tenant, order.instance)
    else:
        index = order.instance.index
    source: StoredSchedule | bytes = order.initial_schedule or b""
    if order.initial_solve_id is not None:
        source = await service.read(solves.get_plan_in_use, tenant, order.initial_solve_id)
    size = index.size + (len(source) if isinstance(source, bytes) else source.size)
    limits = service.settings.file_limits
    return await service.pool.run(pack_initial, source, index, limits, size=size)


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

    With `closest`, `missed` lists the jobs that miss a deadline, a pin or a link, if any do.
    """
    best = await service.read(solves.get_best, tenant, solve_id, closest)
    return bulk(await service.pool.run(schedule_json, best, closest, size=best.size))


@router.get("/{solve_id}/breaks", response_model=ResourceBreaks, responses=problems(404, 409))
async def get_breaks(
    service: TheService, tenant: Tenant, solve_id: SolveId, closest: Closest = False
) -> Response:
    """The breaks of the resources until the best schedule ends, for a chart of your own."""
    best = await service.read(solves.get_best, tenant, solve_id, closest)
    return bulk(await service.pool.run(breaks_json, best, size=None))


@router.get("/{solve_id}/explanation", response_model=Explanation, responses=problems(404, 409))
async def get_explanation(service: TheService, tenant: Tenant, solve_id: SolveId) -> Response:
    """How the blocking method ran. 409 until it has, and for the algorithm `greedy`."""
    packed = await service.read(solves.get_explanation, tenant, solve_id)
    return bulk(await service.unpack(packed))


@router.get("/{solve_id}/analysis", response_model=Analysis, responses=problems(404, 409, 413))
async def get_analysis(
    service: TheService, tenant: Tenant, solve_id: SolveId, closest: Closest = False
) -> Response:
    """The bottlenecks of the best schedule so far, and what keeps each job from starting sooner."""
    best = await service.read(solves.get_best, tenant, solve_id, closest)
    solve = await service.read(solves.get, tenant, solve_id)
    _, lists = await service.read(instances.get, tenant, solve.instance_id)
    initial = await service.read(solves.get_initial, tenant, solve_id)
    tolerance = solve.options.move_tolerance
    return bulk(await service.pool.run(analysis_json, best, lists, initial, tolerance, size=None))


@router.get("/{solve_id}/progress", response_model=ProgressHistory, responses=problems(404))
async def get_progress(service: TheService, tenant: Tenant, solve_id: SolveId) -> Response:
    """The objective and the bound over time, also while the solve runs."""
    return answer(await service.read(solves.get_history, tenant, solve_id))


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
