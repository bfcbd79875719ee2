"""A workbook to fill in, with a small example of every sheet that is read."""

import io
from datetime import date, datetime
from functools import cache

Value = str | int | date | None
Columns = dict[str, tuple[str, list[Value]]]  # title -> what it holds, and its example

_SHEETS: dict[str, Columns] = {
    "jobs": {
        "id": ("A name or number of its own.", ["cut", "weld", "paint", "inspect"]),
        "duration": ("Such as 90 min, 2 h or 3 days.", ["30 min", "2 h", "45 min", "15 min"]),
        "weight": ("Larger is more urgent; or High, Medium, Low.", [1, 1, 2, 1]),
        "resources": ("All that it needs, between semicolons.", [None, "crew", "booth", "saw"]),
        "demands": ("Several units of a resource, as crew:2.", ["crew:2", None, None, None]),
        "alternatives": (
            "Any one of these, each perhaps with its own duration and cost.",
            ["saw; laser:15 min (cost 5)", None, None, None],
        ),
        "after": (
            "Jobs that it waits for, perhaps with a lag. 'cut SS+10 min' counts from cut's start.",
            [None, "cut", "weld+30 min", None],
        ),
        "max delay": ("The longest wait after those jobs.", [None, None, "4 h", None]),
        "conflicts": ("Jobs that it cannot run beside.", [None, None, None, "paint"]),
        "release": ("Its earliest start.", [datetime(2027, 1, 4, 8), None, None, None]),
        "due": (
            "When it should be complete. Counts under the objective job_tardiness.",
            [None, None, datetime(2027, 1, 4, 12), None],
        ),
        "deadline": ("When it must be complete.", [None, None, date(2027, 1, 5), None]),
        "pinned start": ("When it must start.", [None, None, None, datetime(2027, 1, 4, 10)]),
        "family": ("Its kind, for the sheet setups.", ["steel", None, "white", None]),
        "group": ("The order that it belongs to.", [None] * 4),
        "calendar": ("Its own shifts, as on the sheet resources.", [None] * 4),
        "may pause": ("No, if it must run in one piece between breaks.", [None, None, "no", None]),
        "skip cost": ("What it costs to leave it out. Empty if it must run.", [None] * 4),
        "actual start": ("When it really started.", [None] * 4),
        "actual end": ("When it really ended.", [None] * 4),
        "remaining": ("The work that is left, if it has only started.", [None] * 4),
    },
    "resources": {
        "resource": ("One that is not listed has 1 unit.", ["crew", "booth"]),
        "capacity": ("How many units it has.", [3, 1]),
        "calendar": (
            "When it works: hours like mon-fri 06:00-14:00, or a name from the sheet calendars.",
            [None, "early"],
        ),
    },
    "downtime": {
        "resource": ("Empty if nothing runs at all.", ["crew"]),
        "start": ("When it begins.", [datetime(2027, 1, 4, 12)]),
        "end": ("When it is over.", [datetime(2027, 1, 4, 13)]),
        "units": ("How many units it takes; empty for all.", [1]),
        "every": ("The time from one repeat to the next.", ["1 day"]),
        "count": ("How often in all.", [5]),
    },
    "breaks": {
        "resource": ("Its jobs pause over the break. Empty for every resource.", ["crew"]),
        "start": ("When it begins.", [datetime(2027, 1, 4, 9)]),
        "end": ("When it is over.", [datetime(2027, 1, 4, 9, 15)]),
        "every": ("The time from one repeat to the next.", ["1 day"]),
        "count": ("How often in all.", [5]),
    },
    "calendars": {
        "calendar": ("A name for resources and jobs to use.", ["early"]),
        "working hours": ("Days and hours. Jobs pause outside them.", ["mon-fri 06:00-14:00"]),
    },
    "setups": {
        "resource": ("Empty for every resource of 1 unit.", ["booth", "laser"]),
        "from family": ("Empty for the resource's first job.", [None, None]),
        "to family": ("Of the very next job.", ["white", "steel"]),
        "duration": ("The least gap between the two.", ["20 min", "10 min"]),
    },
    "holidays": {"date": ("A day on which nothing runs.", [date(2027, 1, 6)])},
}


@cache
def template_workbook() -> bytes:
    """The template, as an xlsx file."""
    from xlsxwriter import Workbook

    saved = io.BytesIO()
    with Workbook(saved, {"in_memory": True}) as book:
        book.set_properties({"created": datetime(2026, 1, 1)})  # the same bytes each time
        bold = book.add_format({"bold": True, "bottom": 1})
        formats: dict[type, object] = {
            date: book.add_format({"num_format": "yyyy-mm-dd"}),
            datetime: book.add_format({"num_format": "yyyy-mm-dd hh:mm"}),
        }
        for name, columns in _SHEETS.items():
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            sheet.set_column(0, len(columns) - 1, 18)
            for column, (title, (note, values)) in enumerate(columns.items()):
                sheet.write_string(0, column, title, bold)
                sheet.write_comment(0, column, note)
                for row, value in enumerate(values, 1):
                    sheet.write(row, column, value, formats.get(type(value)))
    return saved.getvalue()
