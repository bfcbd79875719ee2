"""Files in and out: import an instance, judge a schedule."""

import asyncio
from dataclasses import replace
from typing import Annotated

from fastapi import APIRouter, Depends, Query, Request, Response

from minsum.formats.instances.dry_run import preview_file
from minsum.formats.instances.imported import ImportedInstance
from minsum.formats.reading.limits import FileLimits
from minsum.formats.reading.options import DateOrder, DecimalMark, FileFormat, ReadOptions
from minsum.formats.reading.preview import Preview
from minsum.formats.text.times import MAX_TIME_SCALE
from minsum.formats.writers.template import template_workbook
from minsum.instance.time_unit import TimeUnit
from minsum.results.evaluation import Evaluation, GivenSchedule
from minsum.scheduling.model.problem import MAX_HORIZON, Objective
from minsum.service.api.access import Creator, Tenant
from minsum.service.api.answers import LOCATION, answer, bulk, path_to
from minsum.service.api.bodies import BODY_PROBLEMS, RawBody
from minsum.service.api.errors import problems
from minsum.service.api.forms import FormRoute
from minsum.service.api.parameters import InstanceId
from minsum.service.api.service import TheService
from minsum.service.api.spec import json_body
from minsum.service.api.unknown_parameters import QueryWarnings
from minsum.service.offloaded.files import evaluate_body, import_file
from minsum.service.storage import instances

_BYTES = "application/octet-stream"
_BINARY = {"schema": {"type": "string", "format": "binary"}}
_WORKBOOK = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_FILE_BODY = {"requestBody": {"required": True, "content": {_BYTES: _BINARY}}}

router = APIRouter(route_class=FormRoute)


async def _table_options(
    encoding: Annotated[
        str | None,
        Query(max_length=40, description="Of a text file, such as `cp1252`; else it is detected."),
    ] = None,
    decimal: Annotated[
        DecimalMark | None, Query(description="Decides what `1,250` and `1.250` are.")
    ] = None,
    sheet: Annotated[
        str | None, Query(description="Of a workbook; else the first that has the table.")
    ] = None,
    date_order: Annotated[
        DateOrder | None, Query(description="Decides what `03/04/26` is, if no other date does.")
    ] = None,
) -> ReadOptions:
    return ReadOptions(encoding=encoding, decimal=decimal, sheet=sheet, date_order=date_order)


TableOptions = Annotated[ReadOptions, Depends(_table_options)]


async def _import_options(
    table: TableOptions,
    format: Annotated[FileFormat | None, Query(description="Detected unless given.")] = None,
    name: Annotated[str | None, Query(max_length=500, description="The instance's name.")] = None,
    machines: Annotated[
        int | None, Query(ge=1, le=MAX_HORIZON, description="How many jobs may run at once.")
    ] = None,
    preemptive: Annotated[
        bool | None, Query(description="Whether jobs may be interrupted.")
    ] = None,
    objective: Annotated[Objective | None, Query(description="What to minimise.")] = None,
    time_scale: Annotated[
        int | None,
        Query(
            ge=1,
            le=MAX_TIME_SCALE,
            description="Time steps per unit of the file: at 10, a duration of 2.5 is 25. "
            "Chosen unless given.",
        ),
    ] = None,
    header_row: Annotated[
        int | None, Query(ge=0, le=10**9, description="The row of titles; 0 if there is none.")
    ] = None,
    column: Annotated[
        list[str] | None,
        Query(max_length=1000, description="`TITLE:FIELD` says what a column holds."),
    ] = None,
    capacity: Annotated[
        list[str] | None,
        Query(max_length=1000, description="`RESOURCE:UNITS` says how much a resource has."),
    ] = None,
    time_unit: Annotated[
        TimeUnit | None, Query(description="What times without a unit count.")
    ] = None,
    start: Annotated[
        str | None,
        Query(description="Of the clock, such as `2027-01-04T08:00`; else the earliest date."),
    ] = None,
    time_zone: Annotated[
        str | None, Query(description="Such as `Europe/Berlin`; UTC unless given.")
    ] = None,
    working_hours: Annotated[
        str | None, Query(max_length=2000, description="Such as `mon-fri 08:00-16:00`.")
    ] = None,
    holidays: Annotated[
        str | None, Query(description="Dates on which nothing runs, separated by commas.")
    ] = None,
    now: Annotated[
        str | None,
        Query(description="For a file with actual starts or ends: no work is planned before it."),
    ] = None,
    summaries: Annotated[
        bool | None,
        Query(
            description="Whether rows that are summaries only by their indents or dates count as "
            "such. Guessed unless given; false makes them jobs."
        ),
    ] = None,
    goal: Annotated[
        list[str] | None,
        Query(
            description="`MEASURE[:WEIGHT[:RANK]]`, in place of `objective` and the file's goals."
        ),
    ] = None,
) -> ReadOptions:
    return replace(
        table,
        format=format,
        name=name,
        machines=machines,
        preemptive=preemptive,
        objective=objective,
        goal=goal or (),
        time_scale=time_scale,
        header_row=header_row,
        column=column or (),
        capacity=capacity or (),
        time_unit=time_unit,
        start=start,
        time_zone=time_zone,
        working_hours=working_hours,
        holidays=holidays,
        now=now,
        summaries=summaries,
    )


async def _limits(service: TheService) -> FileLimits:
    return service.settings.file_limits


TheLimits = Annotated[FileLimits, Depends(_limits)]


@router.post(
    "/instances/import",
    tags=["instances"],
    status_code=201,
    response_model=ImportedInstance,
    responses={201: {"description": "Stored.", "headers": LOCATION}, **problems(*BODY_PROBLEMS)},
    openapi_extra=_FILE_BODY,
)
async def import_instance(
    request: Request,
    service: TheService,
    creator: Creator,
    options: Annotated[ReadOptions, Depends(_import_options)],
    limits: TheLimits,
    body: RawBody,
    warnings: QueryWarnings,
) -> Response:
    """Stores an instance from a file, which is the raw body or the file of a multipart form.

    It may be a job table (CSV, TSV, xlsx), a graph, a shop or project of the literature, or an
    instance's JSON. Parameters override what the file says. `/preview` shows how it is read.
    """
    # A small file can unpack to a large one, so its size says nothing of the work.
    packed, format = await service.pool.run(import_file, body, options, limits, warnings, size=None)
    summary = await service.write(instances.create, creator, packed)
    imported = ImportedInstance(**dict(summary), format=format)
    return answer(imported, 201, path_to(request, f"/v1/instances/{summary.id}"))


@router.post(
    "/instances/preview",
    tags=["instances"],
    response_model=Preview,
    responses=problems(*BODY_PROBLEMS),
    openapi_extra=_FILE_BODY,
)
async def preview_instance(
    service: TheService,
    options: Annotated[ReadOptions, Depends(_import_options)],
    limits: TheLimits,
    body: RawBody,
    warnings: QueryWarnings,
) -> Response:
    """Shows how `/import` would read a file, also one that it would refuse. Nothing is stored."""
    preview = await service.pool.run(preview_file, body, options, limits, size=None)
    return answer(preview.model_copy(update={"warnings": warnings + preview.warnings}))


@router.get(
    "/instances/template.xlsx",
    tags=["instances"],
    response_class=Response,
    # Some client generators know no workbooks, so it is also offered as plain bytes.
    responses={
        200: {"description": "The workbook.", "content": {_BYTES: _BINARY, _WORKBOOK: _BINARY}}
    },
)
async def get_template(request: Request) -> Response:
    """A workbook to fill in and import, with an example of every rule."""
    media_type = _BYTES if request.headers.get("accept") == _BYTES else _WORKBOOK
    headers = {"Content-Disposition": 'attachment; filename="template.xlsx"', "Vary": "Accept"}
    return Response(
        await asyncio.to_thread(template_workbook), media_type=media_type, headers=headers
    )


@router.post(
    "/instances/{instance_id}/evaluate",
    tags=["instances"],
    response_model=Evaluation,
    responses=problems(404, *BODY_PROBLEMS),
    openapi_extra=json_body(GivenSchedule),
)
async def evaluate_schedule(
    service: TheService,
    tenant: Tenant,
    instance_id: InstanceId,
    options: TableOptions,
    limits: TheLimits,
    body: RawBody,
    warnings: QueryWarnings,
    pieces: Annotated[bool, Query(description="Also answer the schedule as it was read.")] = False,
) -> Response:
    """Judges a schedule of your own: its cost, and each rule that it breaks. Nothing is stored.

    The raw body, or the file of a multipart form, may also be a CSV, TSV or xlsx table with the
    columns `id` and `start`, and optionally `end`, `machine` and `alternative`, with dates or
    in the unit of the instance's file.
    """
    index = await service.read(instances.get_index, tenant, instance_id)
    return bulk(
        await service.pool.run(
            evaluate_body, body, index, options, limits, pieces, warnings, size=None
        )
    )
