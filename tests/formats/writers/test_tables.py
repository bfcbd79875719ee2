import csv
import io
from datetime import datetime

import openpyxl
import pytest

from minsum.formats.plans.plan_file import evaluate_file
from minsum.formats.reading.options import ReadOptions
from minsum.formats.writers import table_xlsx as workbooks
from minsum.formats.writers.handout import handout
from minsum.formats.writers.options import OutputFormat, OutputOptions
from minsum.formats.writers.printable import printable
from minsum.scheduling.model.schedule import Schedule
from minsum.scheduling.support.arrays import ints
from tests.formats.files import LIMITS
from tests.formats.writers.timetables import ODD_IDS, odd, planned, plant
from tests.instance.plant import CLOCK

DAYS = {"start": "2027-03-26", "time_zone": "Europe/Berlin", "step_seconds": 86_400}
AUTUMN = {"start": "2027-10-31T01:00", "time_zone": "Europe/Berlin", "step_seconds": 1800}


def written(timetable, format):
    return handout(timetable, OutputFormat(format), OutputOptions())


def rows(timetable):
    return list(csv.DictReader(io.StringIO(written(timetable, "table").decode("utf-8-sig"))))


def book(timetable):
    return openpyxl.load_workbook(io.BytesIO(written(timetable, "xlsx")))


def interrupted(**more):
    jobs = [{"id": "a", "duration": 15}, {"id": "b", "duration": 10}]
    schedule = Schedule.from_pieces(ints([0, 1, 0]), ints([0, 5, 15]), ints([5, 15, 25]), 2)
    return planned({"jobs": jobs, "machines": 1, "preemptive": True} | more, schedule)


def test_the_schedule_has_a_row_for_each_piece_in_the_unit_of_the_file():
    assert written(interrupted(time_scale=10), "csv") == (
        b"id,start,end,machine\r\na,0,0.5,0\r\na,1.5,2.5,0\r\nb,0.5,1.5,0\r\n"
    )


def test_the_table_has_a_row_for_each_job_in_order_of_start():
    table = rows(plant())
    assert [row["id"] for row in table] == ["cut", "sweep", "etch", "paint", "audit"]
    assert table[0] == {
        **{"id": "cut", "start": "8", "end": "20", "duration": "12"},
        **{"resources": "crew ×2; laser", "alternative": "1", "due": "15", "lateness": "5"},
        **{"groups": "order 7", "customer": "'=Acme, Inc."},
    }
    assert [(row["due"], row["lateness"]) for row in table[2:4]] == [("", ""), ("60", "0")]


@pytest.mark.parametrize(
    ("clock", "start", "end"),
    [
        (CLOCK, "2027-03-26 15:32", "2027-03-26 15:34"),
        (DAYS, "2027-03-28", "2027-03-29"),
        (AUTUMN, "2027-10-31 02:00+02:00", "2027-10-31 02:00+01:00"),
    ],
)
def test_the_table_has_dates_where_there_is_a_clock(clock, start, end):
    [row] = rows(planned({"jobs": [{"id": "a", "duration": 2, "due": 4}], "clock": clock}, [2]))
    assert (row["start"], row["end"], row["due"]) == (start, end, end)


def test_labels_take_no_title_of_ours_and_rare_ones_share_a_column():
    jobs = [{"id": n, "labels": {"Start": "x", f"own {n}": "y"}} for n in range(500)]
    table = rows(planned({"jobs": jobs}, [0] * 500))
    assert len(table[0]) < 70
    assert (table[-1]["Start (label)"], table[-1]["other labels"]) == ("x", "own 499: y")


def test_the_workbook_has_real_dates_a_sheet_by_resource_and_a_summary():
    jobs, by_resource, summary = (list(sheet.values) for sheet in book(plant(clock=CLOCK)))
    assert jobs[0] == tuple(rows(plant())[0])
    assert jobs[4][:4] == ("paint", datetime(2027, 3, 29, 8), datetime(2027, 3, 29, 8, 20), 20)
    assert [(row[0], row[1], row[4]) for row in by_resource[1:]] == [
        *(("crew", "cut", 2), ("crew", "sweep", 1), ("crew", "etch", 1), ("crew", "paint", 1)),
        *(("laser", "cut", 1), ("laser", "etch", 1), ("saw", "audit", 1)),
    ]
    said = {"Objective": 10, "Lower bound": 8, "Gap": "20%", "Time zone": "Europe/Berlin"}
    assert said.items() <= dict(summary).items()


def test_rows_that_a_sheet_cannot_hold_go_on_to_the_next(monkeypatch):
    monkeypatch.setattr(workbooks, "_MAX_ROWS", 4)
    monkeypatch.setattr(workbooks, "_ROWS_MEASURED", 2)
    sheets = [sheet for sheet in book(plant()) if sheet.title.startswith("By resource")]
    assert [sheet.max_row - 1 for sheet in sheets] == [3, 3, 1]


def test_text_stays_text_in_the_workbook():
    opened = book(odd())
    cells = [cell for sheet in opened for row in sheet for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f" or cell.hyperlink]
    expected = [printable(id, keep="\n") for id in ODD_IDS]
    columns = {title: list(values) for title, *values in zip(*opened["Jobs"].values, strict=True)}
    assert columns["id"] == columns["=note"] == expected


@pytest.mark.parametrize("format", ["csv", "table"])
@pytest.mark.parametrize("separator", ",;")
def test_no_cell_of_a_csv_file_is_a_formula(format, separator):
    text = written(odd(), format).decode()
    cells = [cell for row in csv.reader(io.StringIO(text), delimiter=separator) for cell in row]
    assert text.startswith("\ufeff")
    assert any(cell.startswith("'=1+1") for cell in cells)
    assert not [cell for cell in cells if cell.strip().startswith(tuple("=+-@"))]


MISLEADING = {"Task": "other", "finish": "99", "Machine": "x", "pieces": "1 to 2", "from": "9"}
TIMETABLES = {
    "odd": odd,
    "plant": plant,
    "shifts": lambda: plant(clock=CLOCK),
    "days": lambda: plant(clock=DAYS),
    "a repeated hour": lambda: odd(clock=AUTUMN),
    "pieces": lambda: interrupted(time_scale=7),
    "dated pieces": lambda: interrupted(clock=CLOCK),
    "labels": lambda: planned({"jobs": [{"id": "a", "labels": MISLEADING}]}, [3]),
    "long": lambda: planned({"jobs": [{"id": "a"}], "clock": CLOCK}, [10**17 + 1]),
}


@pytest.mark.parametrize(
    ("name", "format"),
    [("odd", "csv"), *((name, format) for name in TIMETABLES for format in ("table", "xlsx"))],
)
def test_a_table_can_be_evaluated_as_it_is(name, format):
    timetable = TIMETABLES[name]()
    found = evaluate_file(written(timetable, format), timetable.indexed, ReadOptions(), LIMITS)
    assert (found.violations, found.warnings) == ([], [])
    assert (found.objective, found.makespan) == (
        timetable.standing.objective,
        timetable.schedule.makespan,
    )
