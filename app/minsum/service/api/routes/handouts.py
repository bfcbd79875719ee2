"""A solve's schedule as a table, a workbook, a calendar or a chart."""

from dataclasses import dataclass
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Query, Request, Response

from minsum.documents.fields import MAX_ID_LENGTH
from minsum.formats.writers.handout import stored_csv, stored_handout
from minsum.formats.writers.options import GanttColour, GanttRows, OutputFormat, OutputOptions
from minsum.formats.writers.schedule_ics import NO_CLOCK
from minsum.results.progress import Best
from minsum.service.api.access import Tenant
from minsum.service.api.answers import bulk
from minsum.service.api.errors import problems
from minsum.service.api.parameters import Closest, SolveId
from minsum.service.api.service import TheService
from minsum.service.storage import instances, solves
from minsum.service.storage.exceptions import ConflictError

_CSV = "text/csv"
_ICS = "text/calendar"
_SVG = "image/svg+xml"
_BYTES = "application/octet-stream"
_XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_TEXT = {"schema": {"type": "string"}}
_BINARY = {"schema": {"type": "string", "format": "binary"}}
_INERT = {
    "Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'",
    "X-Content-Type-Options": "nosniff",
}
_DEFAULTS = OutputOptions()

router = APIRouter(prefix="/solves/{solve_id}", tags=["solves"])


@dataclass
class _Download:
    request: Request
    service: TheService
    tenant: Tenant
    solve_id: SolveId
    closest: Closest = False

    async def answer(
        self, format: OutputFormat, media_type: str, options: OutputOptions = _DEFAULTS
    ) -> Response:
        best = await self.service.read(solves.get_best, self.tenant, self.solve_id, self.closest)
        if format is OutputFormat.ICS and best.index.facts.clock is None:
            raise ConflictError(NO_CLOCK)
        content = await self._content(best, format, options)
        headers = _INERT | {"Vary": "Accept"}
        if format is not OutputFormat.SVG:
            name = self.request.scope["path"].rpartition("/")[2]
            headers["Content-Disposition"] = f'attachment; filename="{name}"'
        plain = self.request.headers.get("accept") == _BYTES and not media_type.startswith("text/")
        return bulk(content, media_type=_BYTES if plain else media_type, headers=headers)

    async def _content(self, best: Best, format: OutputFormat, options: OutputOptions) -> bytes:
        service = self.service
        if format is OutputFormat.CSV:
            return await service.pool.run(stored_csv, best, size=best.size)
        solve = await service.read(solves.get, self.tenant, self.solve_id)
        _, lists = await service.read(instances.get, self.tenant, solve.instance_id)
        return await service.pool.run(
            stored_handout, best, lists, solve.lower_bound, format, options, size=None
        )


Download = Annotated[_Download, Depends()]


def _file(description: str, media_type: str) -> dict[str, Any]:
    # Some client generators know few types, so what is no text is also offered as plain bytes.
    is_text = media_type.startswith("text/")
    content = {media_type: _TEXT} if is_text else {media_type: _BINARY, _BYTES: _BINARY}
    responses = {200: {"description": description, "content": content}, **problems(404, 409, 413)}
    return {"response_class": Response, "responses": responses}


@router.get(
    "/schedule.csv", **_file("The columns id, start, end and machine; a row for each piece.", _CSV)
)
async def get_schedule_csv(download: Download) -> Response:
    """The best schedule so far for a program, with times in the unit of the instance's file."""
    return await download.answer(OutputFormat.CSV, _CSV)


@router.get("/table.csv", **_file("A row for each job, in order of start.", _CSV))
async def get_table_csv(download: Download) -> Response:
    """The best schedule so far for people: dates, resources, due, lateness, groups and labels."""
    return await download.answer(OutputFormat.TABLE, _CSV)


@router.get("/table.xlsx", **_file("The workbook.", _XLSX))
async def get_table_xlsx(download: Download) -> Response:
    """The same as `table.csv`, with a sheet by resource and a summary."""
    return await download.answer(OutputFormat.XLSX, _XLSX)


@router.get("/schedule.ics", **_file("An event for each piece of a job.", _ICS))
async def get_schedule_ics(
    download: Download,
    resource: Annotated[
        str | None, Query(max_length=MAX_ID_LENGTH, description="Only the jobs that use it.")
    ] = None,
) -> Response:
    """The best schedule so far as a calendar. 409 if the instance has no clock."""
    return await download.answer(OutputFormat.ICS, _ICS, OutputOptions(resource=resource))


@router.get("/gantt.svg", **_file("The chart, in SVG.", _SVG))
async def get_gantt_svg(
    download: Download,
    rows: Annotated[
        GanttRows, Query(description="What a row stands for; `auto` fits it to the instance.")
    ] = GanttRows.AUTO,
    colour: Annotated[
        GanttColour, Query(description="What a colour stands for.")
    ] = GanttColour.AUTO,
) -> Response:
    """The best schedule so far as a Gantt chart, with dates or the unit of the instance's file."""
    return await download.answer(OutputFormat.SVG, _SVG, OutputOptions(rows=rows, colour=colour))
