"""A schedule as CSV, with a row for each piece."""

from itertools import compress, pairwise

from minsum.formats.writers.csv_text import encoded, text_cell
from minsum.instance.indexing import IndexedInstance
from minsum.instance.units import in_file_units
from minsum.results.pieces import worked_pieces
from minsum.scheduling.model.schedule import Schedule


def schedule_csv(indexed: IndexedInstance, schedule: Schedule) -> bytes:
    """The columns id, start, end and machine, in the unit of the instance's file.

    A milestone has a row that ends when it starts. A skipped job has none.
    """
    scale = indexed.facts.time_scale
    ids = [text_cell(id) for id in indexed.job_ids]
    offsets, starts, ends, machines = worked_pieces(indexed, schedule)
    lines = ["id,start,end,machine\r\n"]
    jobs = zip(ids, pairwise(offsets), schedule.start.tolist(), strict=True)
    for id, (low, high), job_start in compress(jobs, schedule.taken.tolist()):
        if low == high:
            time = in_file_units(job_start, scale)
            lines.append(f"{id},{time},{time},\r\n")
        for piece in range(low, high):
            start = in_file_units(starts[piece], scale)
            end = in_file_units(ends[piece], scale)
            machine = machines[piece]
            lines.append(f"{id},{start},{end},{'' if machine is None else machine}\r\n")
    return encoded("".join(lines))
