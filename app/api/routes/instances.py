"""Create, list, read and delete instances."""

import asyncio
from typing import Annotated

from fastapi import APIRouter, Query, Request, Response

from app.api.access import Creator, Tenant
from app.api.answers import LOCATION, answer, bulk, path_to
from app.api.bodies import BODY_PROBLEMS, RawBody
from app.api.errors import problems
from app.api.parameters import Cursor, InstanceId, PageSize
from app.api.service import TheService
from app.api.spec import json_body
from app.schemas.instance import Instance, InstanceDetail, InstancePage, InstanceSummary
from app.schemas.packing import unpack_json
from app.schemas.requests import read_instance
from app.storage import instances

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
    lists = await asyncio.to_thread(unpack_json, packed)
    # Two JSON objects are joined as text, so that the large one is never parsed.
    return bulk(summary.model_dump_json().encode()[:-1], b",", memoryview(lists)[1:])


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
