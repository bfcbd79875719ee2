"""Tables and workbooks of random columns are read or refused, and never crash."""

import csv
import io
import random
from contextlib import suppress

from minsum.documents.faults import InvalidInputError
from minsum.formats.reading.options import ColumnField
from minsum.scheduling.model.problem import Objective
from tests.formats.files import read, workbook
from tests.support.sweeps import sweep

IDS = ["a", "b", "  c", "   d", "1", "1.1", "- e"]
LENGTHS = ["1", "2", "0", "2.5", "3 days", "1 wk", "90 min", "[1 2]"]
DATES = ["2027-01-04", "2027-01-05 08:00", "2027-01-08", "NA", "3"]
NAMES = ["saw", "oven", "saw or oven", "saw{2}", "[1 2]", "saw:2 (cost 3); oven", "saw[50%]"]
SHIFTS = ["mon-fri 6-14", "early", "22:00-06:00", "sat 8-8"]
ODD = ["", "", "", "-", "-1", "1e999", "#REF!", "x", "50%", "9999-12-31", "{", "0,5", "²"]
VALUES = {
    ("id", "Task", "Order", "Part", "Parent", "Summary", "Subitems"): IDS,
    ("Duration", "Days", "min/pc", "pcs/h", "Setup", "Time 1", "Time 2", "Remaining"): LENGTHS,
    ("Lag", "Max delay", "Qty", "Step", "Level", "Outline level", "Skip cost"): ["1", "2", "3"],
    ("Extra cost", "Order skip cost", "Priority", "Estimate"): ["1", "3600", "1;2"],
    ("Start", "End", "Release", "Due", "Pinned", "Actual start", "Actual end"): DATES,
    ("Machine", "Machine 1", "Machine 2", "Alternatives", "Demands", "Family"): NAMES,
    ("After", "Blocks", "Conflicts"): ["a", "b", "1", "aSS+1", "b FF-50%", "a;b", "2"],
    ("Status", "Active", "% Complete", "May pause"): ["Done", "No", "Yes", "Cancelled", "100"],
    ("Link type",): ["SS", "FF;FS"],
    ("Shift",): SHIFTS,
}
COLUMNS = {title: values for titles, values in VALUES.items() for title in titles}
SHEETS = {
    "Machines": {"Machine": ["saw", "oven"], "Count": ["1", "2"], "Shifts": SHIFTS},
    "Calendars": {"Calendar": ["early"], "Machine": ["", "saw"], "Hours": SHIFTS},
    "Assignments": {"Task": IDS, "Resource": NAMES, "Units": ["1", "50%"]},
    "Links": {"From": IDS, "To": IDS, "Type": ["SS"], "Lag": LENGTHS},
    "Breaks": {"Start": DATES, "End": DATES, "Every": ["1 day"], "Count": ["3"]},
    "Setups": {"": ["saw", "oven"], "saw": LENGTHS, "oven": LENGTHS},
    "Times": {"id": IDS, "O1": LENGTHS, "O2": LENGTHS},
    "Routing": {"id": IDS, "O1": NAMES, "O2": NAMES},
}
OPTIONS = {
    "objective": list(Objective)[:6],
    "start": ["2027-01-04"],
    "now": ["2027-01-09", "5"],
    "time_unit": ["hours"],
    "working_hours": ["mon-fri 8-16"],
    "summaries": [True, False],
    "capacity": [["saw:2"]],
}


def random_rows(draw, columns, count):
    def cell(title, row):
        if draw.random() < 0.04:
            return draw.choice(ODD)
        if columns[title] is IDS and title != "Order":
            return IDS[row]
        return draw.choice(columns[title]) if draw.random() < 0.8 else ""

    return [list(columns), *([cell(title, row) for title in columns] for row in range(count))]


def random_file(draw):
    titles = ["id", *draw.sample(sorted(COLUMNS), draw.randint(1, 6))][draw.random() < 0.3 :]
    count = draw.randint(1, len(IDS))
    rows = random_rows(draw, {title: COLUMNS[title] for title in titles}, count)
    options = {name: draw.choice(each) for name, each in OPTIONS.items() if draw.random() < 0.2}
    if draw.random() < 0.3:
        options["column"] = [f"{draw.choice(titles)}:{draw.choice(list(ColumnField))}"]
    if draw.random() < 0.1:
        names = draw.sample(sorted(SHEETS), 2)
        sheets = {name: random_rows(draw, SHEETS[name], min(count, 2)) for name in names}
        return workbook(Jobs=rows, **sheets), options
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue(), options


@sweep(600)
def test_a_random_table_is_read_or_refused(seeds):
    read_count = 0
    for seed in seeds:
        content, options = random_file(random.Random(seed))
        with suppress(InvalidInputError):
            read_count += bool(read(content, **options).instance.jobs)
    assert read_count > len(seeds) / 7
