"""A routing in one row: Machine 1, Time 1, Machine 2, Time 2."""

import re

from minsum.formats.job_tables.contents import Contents, is_length
from minsum.formats.job_tables.layout import Layout
from minsum.formats.job_tables.titles import JOB_COLUMNS
from minsum.formats.reading.options import ColumnField as Field
from minsum.formats.reading.state import Reading
from minsum.formats.text.numbers import is_number

_COLUMNS_COMPARED = 200


def find_pairs_of_steps(layout: Layout, contents: Contents, reading: Reading) -> None:
    """Reads each machine with the time beside it as a step, if a row has several such pairs."""
    header = layout.table.header[:_COLUMNS_COMPARED]
    meanings = JOB_COLUMNS.meanings([re.sub(r"\d+", " ", title) for title in header])
    fields = {at: meaning.field for at, meaning in meanings.items() if at not in layout.given}
    times = [at for at, field in fields.items() if field == Field.DURATION]
    if len(times) < 2 or layout.table.record or layout.columns(Field.DURATION):
        return
    if len({meanings[at].title for at in times}) > 1:
        return
    for side in (-1, 1):
        if all(fields.get(at + side) == Field.RESOURCES for at in times):
            if not contents.most(times[0], is_length):
                return
            layout.machines = {at: at + side for at in times}
            layout.fields |= dict.fromkeys(times, Field.DURATION)
            layout.fields |= dict.fromkeys(layout.machines.values(), Field.RESOURCES)
            layout.units |= {at: unit for at in times if (unit := meanings[at].unit)}
            reading.warn(
                "each row was read as a chain of steps, each with a machine and its time; if they "
                "are choices, write them as M1:3; M2:5 in a column alternatives"
            )
            return


def ask_about_grid(layout: Layout, contents: Contents, reading: Reading) -> None:
    """Columns of numbers in a table without durations may hold them."""
    if layout.table.record or layout.columns(Field.DURATION, Field.END, Field.ALTERNATIVES):
        return
    numeric = [at for at in layout.unread()[:_COLUMNS_COMPARED] if contents.all(at, is_number)]
    numeric = [at for at in numeric if at not in layout.names and at not in layout.doubts]
    if len(numeric) < 2 or len(numeric) < len(layout.table.header) - 1:
        return
    advice = (
        "if the numbers are durations on the resources in the titles, and a job runs on all in "
        f"turn, give {layout.options(numeric, Field.DURATION)}"
    )
    if layout.table.header[0] or layout.given:
        reading.warn(advice)
    else:
        reading.refuse(f"no title is known; {advice}", layout.table.place(None, numeric[0]))
