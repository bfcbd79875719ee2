"""Pauses, milestones and skipped jobs in each file that is handed out."""

import io
from xml.etree import ElementTree

import openpyxl
import pytest
import vobject

from minsum.formats.writers.handout import handout
from minsum.formats.writers.options import GanttRows, OutputFormat, OutputOptions
from tests.results.shifts import MEASURES, OBJECTIVE, ROWS, SHIFTS, judged, timetable

SVG = "{http://www.w3.org/2000/svg}"
HOURS = {"start": "2027-01-04T00:00", "step_seconds": 3600}
DAYS = {"start": "2027-01-04T00:00", "step_seconds": 86_400}


def written(format, instance=SHIFTS, jobs=ROWS, **options):
    return handout(timetable(instance, jobs), OutputFormat(format), OutputOptions(**options))


def test_the_table_has_pauses_milestones_and_skipped_jobs():
    assert written("table").decode().splitlines() == [
        "id,start,end,duration,resources,state,alternative,pieces,due,lateness,groups",
        'mill,0,8,6,cnc,planned,0,"0 to 4; 6 to 8",7,1,order',
        "bake,8,11,3,oven,planned,,,9,2,order",
        "drill,10,12,2,cnc,planned,,,,,",
        "done,11,11,0,,planned,,,10,1,order",
        "check,12,13,1,,planned,,,,,",
        "extra,,,,,skipped,,,0,,order",
        "x,,,,,skipped,,,,,side",
        "y,,,,,skipped,,,,,side",
    ]


def test_the_csv_for_programs_keeps_its_columns():
    lines = written("csv").decode().split()
    assert lines[:3] == ["id,start,end,machine", "mill,0,4,", "mill,6,8,"]
    assert lines[-1] == "done,11,11,"


@pytest.mark.parametrize("clock", [None, HOURS, DAYS], ids=["steps", "hours", "days"])
@pytest.mark.parametrize("format", ["table", "xlsx", "csv"])
def test_our_files_are_read_back_whole(format, clock):
    jobs = [*SHIFTS["jobs"], {"id": "begun", "duration": 0}]
    if format == "csv":  # it does not say the alternatives
        jobs[1] = jobs[1] | {"alternatives": None, "resources": ["cnc"]}
    instance = SHIFTS | {"jobs": jobs, "clock": clock, "machines": 2}
    found = judged(written(format, instance, ROWS | {"begun": {"start": 0}}), instance)
    assert (found.violations, found.warnings, found.objective) == ([], [], OBJECTIVE)
    assert found.measures["job_completion"] == MEASURES["job_completion"]


def test_the_workbook_sums_up_the_goals():
    summary = dict(openpyxl.load_workbook(io.BytesIO(written("xlsx")))["Summary"].values)
    assert summary["Minimised"] == (
        "group tardiness + 10 × late jobs + alternative cost + skip cost"
    )
    assert (summary["Objective"], summary["Skipped jobs"]) == (OBJECTIVE, 3)
    assert summary["Measure: setup time"] == 2


def test_the_calendar_has_an_event_for_each_piece_and_an_instant_for_a_milestone():
    calendar = vobject.readOne(written("ics", SHIFTS | {"clock": HOURS}).decode())
    events = {event.summary.value: event for event in calendar.vevent_list}
    assert list(events) == ["mill (1 of 2)", "mill (2 of 2)", "bake", "drill", "done", "check"]
    assert events["done"].dtstart.value.hour == 11
    assert "dtend" not in events["done"].contents
    assert calendar.x_wr_caldesc.value.replace("\\", "") == "Skipped: extra, x, y"


def test_the_chart_shades_breaks_and_draws_pauses_and_diamonds():
    rows = ROWS | {"drill": {"start": 17}, "check": {"start": 19}}
    chart = ElementTree.fromstring(written("svg", jobs=rows))
    marks = [(each.get("class"), each.findtext(f"{SVG}title")) for each in chart]
    assert {title for kind, title in marks if kind in ("break", "setup", "paused") and title} == {
        "Break: 4 to 6",
        "Break: 14 to 16",
        "Pause: 4 to 6",
        "Setup: 13 to 14",
        "Setup: 16 to 17",
    }
    assert ("milestone late", "done: 11, late by 1") in marks
    texts = [each.text for each in chart.iter(f"{SVG}text")]
    assert texts[-2].startswith("Group tardiness: 6 · Late jobs: 3 · Setup time: 2")
    assert texts[-1] == "Skipped: 'extra', 'x' and 'y'"


def test_the_chart_marks_now_and_stacks_a_past_that_overlaps():
    past = {"resources": ["saw"], "actual_start": 0, "actual_end": 2}
    jobs = [{"id": "a"} | past, {"id": "b"} | past, {"id": "c", "resources": ["saw"]}]
    chart = ElementTree.fromstring(written("svg", {"jobs": jobs, "now": 3}, {"c": {"start": 3}}))
    bars = {each.findtext(f"{SVG}title"): each for each in chart}
    assert bars["a: 0 to 2, done"].get("y") != bars["b: 0 to 2, done"].get("y")
    assert float(bars["Now: 3"].get("x1")) == float(bars["c: 3 to 4"].get("x"))


@pytest.mark.parametrize("row", [None, {"start": 0}], ids=["skipped", "milestone"])
def test_a_schedule_in_which_nothing_takes_time_can_be_written(row):
    instance = {"jobs": [{"id": "a", "duration": 0, "skip_cost": 1}], "clock": HOURS}
    for rows in GanttRows:
        assert ElementTree.fromstring(written("svg", instance, {"a": row}, rows=rows)).tag
    assert vobject.readOne(written("ics", instance, {"a": row}).decode()).name == "VCALENDAR"
    for format in ("csv", "table", "xlsx"):
        assert judged(written(format, instance, {"a": row}), instance).feasible
