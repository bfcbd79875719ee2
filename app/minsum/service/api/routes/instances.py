"""Create, list, read and delete instances."""

from typing import Annotated

from fastapi import APIRouter, Query, Request, Response
from pydantic import Field

from minsum.clock.clock import Clock, Moment
from minsum.clock.ticks import DatedSteps, Ticks, date_ticks, dated_steps
from minsum.documents.faults import InvalidInputError
from minsum.instance.instance import Instance, InstanceDetail, InstancePage, InstanceSummary
from minsum.planning.revision import Revision
from minsum.scheduling.model.problem import MAX_HORIZON
from minsum.service.api.access import Creator, Tenant
from minsum.service.api.answers import LOCATION, answer, bulk, path_to
from minsum.service.api.bodies import BODY_PROBLEMS, RawBody
from minsum.service.api.errors import problems
from minsum.service.api.parameters import Cursor, InstanceId, PageSize
from minsum.service.api.service import TheService
from minsum.service.api.spec import json_body
from minsum.service.offloaded.planning import read_revision, revise
from minsum.service.offloaded.requests import read_instance
from minsum.service.storage import instances, solves
from minsum.service.storage.exceptions import ConflictError

_PACKING = 8  # about how many times smaller an instance's lists are when stored
_Step = Annotated[int, Field(ge=-MAX_HORIZON, le=MAX_HORIZON)]

router = APIRouter(prefix="/instances", tags=["instances"])


@router.post(
    "",
    status_code=201,
    response_model=InstanceSummary,
    responses={201: {"description": "Stored.", "headers": LOCATION}, **problems(*BODY_PROBLEMS)},
    openapi_extra=json_body(Instance),
)
async def create_instance(
    request: Request, service: TheService, creator: Creator, body: RawBody
) -> Response:
    """Validates and stores an instance, to be solved any number of times."""
    packed = await service.pool.run(read_instance, body, service.limits, size=len(body))
    summary = await service.write(instances.create, creator, packed)
    return answer(summary, 201, path_to(request, f"/v1/instances/{summary.id}"))


@router.post(
    "/{instance_id}/revisions",
    status_code=201,
    response_model=InstanceSummary,
    responses={
        201: {"description": "Stored.", "headers": LOCATION},
        **problems(404, 409, *BODY_PROBLEMS),
    },
    openapi_extra=json_body(Revision),
)
async def create_revision(
    request: Request, service: TheService, creator: Creator, instance_id: InstanceId, body: RawBody
) -> Response:
    """Stores a changed copy of an instance, which itself stays as it is.

    409 if `freeze` names a solve that has no schedule.
    """
    order = await service.pool.run(read_revision, body, instance_id, service.limits, size=len(body))
    summary = None
    if creator.idempotency_key:
        summary = await service.write(instances.get_repeated, creator, order.fingerprint)
    if summary is None:
        parent, lists = await service.read(instances.get, creator.tenant, instance_id)
        best = None
        if order.solve_id is not None:
            best = await service.read(solves.get_best, creator.tenant, order.solve_id)
        limits = service.settings.file_limits
        size = _PACKING * len(lists) + len(order.text) + (best.size if best else 0)
        packed = await service.pool.run(revise, order, parent, lists, best, limits, size=size)
        summary = await service.write(instances.create, creator, packed)
    return answer(summary, 201, path_to(request, f"/v1/instances/{summary.id}"))


@router.get("", response_model=InstancePage)
async def list_instances(
    service: TheService, tenant: Tenant, cursor: Cursor = None, limit: PageSize = 50
) -> Response:
    """Your instances, newest first."""
    return answer(await service.read(instances.get_page, tenant, cursor, limit))


@router.get("/{instance_id}", response_model=InstanceDetail, responses=problems(404))
async def get_instance(service: TheService, tenant: Tenant, instance_id: InstanceId) -> Response:
    """The summary's fields, and the whole instance beside them."""
    summary, packed = await service.read(instances.get, tenant, instance_id)
    lists = await service.unpack(packed)
    # Two JSON objects are joined as text, so that the large one is never parsed.
    return bulk(summary.model_dump_json().encode()[:-1], b",", memoryview(lists)[1:])


@router.get("/{instance_id}/ticks", response_model=Ticks, responses=problems(404, 409))
async def get_ticks(
    service: TheService,
    tenant: Tenant,
    instance_id: InstanceId,
    end: Annotated[int, Query(ge=1, le=MAX_HORIZON, description="The last step on show.")],
    start: Annotated[int, Query(ge=0, le=MAX_HORIZON, description="The first.")] = 0,
    most: Annotated[int, Query(ge=1, le=50, description="How many labels have room.")] = 10,
) -> Response:
    """Round dates and their steps, for the axis of a chart. 409 if the instance has no clock."""
    if end <= start:
        raise InvalidInputError.at("", "end: should be greater than start")
    clock = await _clock(service, tenant, instance_id)
    return answer(await service.pool.run(date_ticks, clock, start, end, most, size=None))


@router.get("/{instance_id}/dates", response_model=DatedSteps, responses=problems(404, 409))
async def get_dates(
    service: TheService,
    tenant: Tenant,
    instance_id: InstanceId,
    step: Annotated[list[_Step] | None, Query(max_length=100, description="Repeatable.")] = None,
    at: Annotated[
        list[Moment] | None,
        Query(max_length=100, description="A date or time, for the step it lies in. Repeatable."),
    ] = None,
) -> Response:
    """The dates of steps, and then the steps of dates. 409 if the instance has no clock."""
    clock = await _clock(service, tenant, instance_id)
    return answer(await service.pool.run(dated_steps, clock, step or [], at or [], size=None))


async def _clock(service: TheService, tenant: str, instance_id: str) -> Clock:
    summary = await service.read(instances.get_summary, tenant, instance_id)
    if summary.clock is None:
        raise ConflictError("The instance has no `clock`.")
    return summary.clock


@router.delete(
    "/{instance_id}", status_code=204, response_description="Deleted.", responses=problems(404, 409)
)
async def delete_instance(
    service: TheService,
    tenant: Tenant,
    instance_id: InstanceId,
    cascade: Annotated[bool, Query(description="Also stop and delete its solves.")] = False,
) -> None:
    """Deletes an instance. One that has solves needs `cascade`."""
    await service.write(instances.delete, tenant, instance_id, cascade)
