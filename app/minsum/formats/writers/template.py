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
            "Any one of these, each perhaps with its own duration.",
            ["saw; laser:15 min", None, None, None],
        ),
        "after": (
            "Jobs that it waits for, perhaps with a lag.",
            [None, "cut", "weld+30 min", None],
        ),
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
    },
    "resources": {
        "resource": ("One that is not listed has 1 unit.", ["crew"]),
        "capacity": ("How many units it has.", [3]),
    },
    "downtime": {
        "resource": ("Empty if nothing runs at all.", ["crew"]),
        "start": ("When it begins.", [datetime(2027, 1, 4, 12)]),
        "end": ("When it is over.", [datetime(2027, 1, 4, 13)]),
        "units": ("How many units it takes; empty for all.", [1]),
        "every": ("The time from one repeat to the next.", ["1 day"]),
        "count": ("How often in all.", [5]),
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
