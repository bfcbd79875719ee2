"""A schedule as CSV, with a row for each piece."""

from itertools import repeat

from app.formats.writers.printable import printable
from app.scheduling.schedule import Schedule
from app.schemas.indexing import IndexedInstance
from app.schemas.units import in_file_units

_FORMULA_STARTS = tuple("=+-@\uff1d\uff0b\uff0d\uff20")


def schedule_csv(indexed: IndexedInstance, schedule: Schedule) -> bytes:
    scale = indexed.facts.time_scale
    ids = [_cell(id) for id in indexed.job_ids]
    pieces = zip(
        schedule.piece_job.tolist(),
        schedule.piece_start.tolist(),
        schedule.piece_end.tolist(),
        schedule.piece_machine.tolist() if indexed.facts.machines else repeat(""),
        strict=False,
    )
    text = "id,start,end,machine\r\n" + "".join(
        f"{ids[job]},{in_file_units(start, scale)},{in_file_units(end, scale)},{machine}\r\n"
        for job, start, end, machine in pieces
    )
    # Excel takes a file for UTF-8 only if it is marked, while scripts stumble over the mark.
    return text.encode("ascii" if text.isascii() else "utf-8-sig")


def as_text(id: str) -> str:
    """An id that no spreadsheet takes for a formula."""
    id = printable(id)
    return f"'{id}" if id.lstrip().startswith(_FORMULA_STARTS) else id


def _cell(id: str) -> str:
    """The csv module would not quote a semicolon, at which some spreadsheets split instead."""
    text = as_text(id)
    return '"' + text.replace('"', '""') + '"' if any(mark in text for mark in ',;" ') else text
