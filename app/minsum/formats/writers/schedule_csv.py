"""A schedule as CSV, with a row for each piece."""

from itertools import repeat

from minsum.formats.writers.csv_text import encoded, text_cell
from minsum.instance.indexing import IndexedInstance
from minsum.instance.units import in_file_units
from minsum.scheduling.model.schedule import Schedule


def schedule_csv(indexed: IndexedInstance, schedule: Schedule) -> bytes:
    """The columns id, start, end and machine, in the unit of the instance's file."""
    scale = indexed.facts.time_scale
    ids = [text_cell(id) for id in indexed.job_ids]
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
    return encoded(text)
