"""Chooses the writer for a format."""

import orjson

from minsum.formats.writers.gantt_svg import gantt_svg
from minsum.formats.writers.options import OutputFormat, OutputOptions
from minsum.formats.writers.schedule_csv import schedule_csv
from minsum.formats.writers.schedule_ics import schedule_ics
from minsum.formats.writers.sheets import sheet_of
from minsum.formats.writers.table_csv import table_csv
from minsum.formats.writers.table_xlsx import table_xlsx
from minsum.instance.packing import unpack_json, unpack_schedule
from minsum.results.progress import Best
from minsum.results.timetable import Timetable


def handout(timetable: Timetable, format: OutputFormat, options: OutputOptions) -> bytes:
    """A schedule as a file of this format, which is any but JSON."""
    match format:
        case OutputFormat.CSV:
            return schedule_csv(timetable.indexed, timetable.schedule)
        case OutputFormat.TABLE | OutputFormat.GROUPS | OutputFormat.WORK_LIST:
            return table_csv(sheet_of(timetable, format, options))
        case OutputFormat.XLSX:
            return table_xlsx(timetable)
        case OutputFormat.ICS:
            return schedule_ics(timetable, options.resource)
        case OutputFormat.SVG:
            return gantt_svg(timetable, options.rows, options.colour)
    raise ValueError(f"{format} is no file to hand out")


def stored_handout(
    best: Best,
    lists: bytes,
    lower_bound: float | None,
    format: OutputFormat,
    options: OutputOptions,
) -> bytes:
    """Like `handout`, from the packed parts in which a solve is stored."""
    given = orjson.loads(unpack_json(lists))
    timetable = Timetable(best.index.unpack(), given, unpack_schedule(best.schedule), lower_bound)
    return handout(timetable, format, options)


def stored_csv(best: Best) -> bytes:
    """A stored schedule as CSV. Programs may poll it, so it needs none of the lists."""
    return schedule_csv(best.index.unpack(), unpack_schedule(best.schedule))
