import csv
import io
import json
from xml.etree import ElementTree

import pytest

from app.formats.plan_file import evaluate_file
from app.formats.writers.gantt_svg import gantt_svg
from app.formats.writers.lanes import lanes_of
from app.formats.writers.schedule_csv import schedule_csv
from app.scheduling.schedule import Schedule
from app.scheduling.support.arrays import ints
from app.schemas.file_options import GanttRows, ReadOptions
from tests.formats.files import LIMITS, read

ODD_IDS = [
    "=1+1",
    " @cmd",
    "-2",
    "a;=b",
    'say "hi", ok',
    "\t=x",
    "nul\x00",
    "</text><script>",
    "日本",
]
SVG = "{http://www.w3.org/2000/svg}"


def planned(content, starts, **options):
    indexed = read(content, **options).indexed
    return indexed, Schedule.from_starts(ints(starts), indexed.problem.duration)


def odd():
    instance = {"name": "<b>&\x01", "jobs": [{"id": id, "resources": [id]} for id in ODD_IDS]}
    return planned(json.dumps(instance), range(len(ODD_IDS)))


def test_the_table_has_a_row_for_each_piece_in_the_unit_of_the_file():
    indexed = read("id,duration\na,1.5\nb,1\n", time_scale=10, machines=1, preemptive=True).indexed
    schedule = Schedule.from_pieces(ints([0, 1, 0]), ints([0, 5, 15]), ints([5, 15, 25]), 2)
    assert schedule_csv(indexed, schedule) == (
        b"id,start,end,machine\r\na,0,0.5,0\r\na,1.5,2.5,0\r\nb,0.5,1.5,0\r\n"
    )


@pytest.mark.parametrize("separator", ",;")
def test_no_cell_of_the_table_is_a_formula(separator):
    text = schedule_csv(*odd()).decode()
    cells = [cell for row in csv.reader(io.StringIO(text), delimiter=separator) for cell in row]
    assert text.startswith("\ufeff")
    assert any(cell.startswith("'=1+1") for cell in cells)
    assert not [cell for cell in cells if cell.strip().startswith(tuple("=+-@"))]


def test_the_table_can_be_evaluated_as_it_is():
    indexed, schedule = odd()
    found = evaluate_file(schedule_csv(indexed, schedule), indexed, ReadOptions(), LIMITS)
    assert (found.feasible, found.objective, found.warnings) == (True, 45, [])


@pytest.mark.parametrize("rows", GanttRows)
def test_names_stay_text_in_the_chart(rows):
    chart = ElementTree.fromstring(gantt_svg(*odd(), rows))
    tags = {element.tag.removeprefix(SVG) for element in chart.iter()}
    assert tags == {"svg", "title", "style", "rect", "text", "line"}
    titles = [title.text for title in chart.iter(f"{SVG}title")]
    assert {"<b>&\\x01", "</text><script>: 7 to 8", "nul\\x00: 6 to 7"} <= set(titles)


def test_bars_are_in_proportion_however_long_the_times():
    table = "id,duration,resource\na,1e12,x\nb,3e12,x\n"
    chart = ElementTree.fromstring(gantt_svg(*planned(table, [0, 10**12]), GanttRows.AUTO))
    a, b = (
        {key: float(bar.get(key)) for key in ("x", "width")}
        for bar in chart.findall(f"{SVG}rect[@x]")
    )
    assert b["x"] == pytest.approx(a["x"] + a["width"], abs=2)
    assert b["width"] == pytest.approx(3 * a["width"], rel=0.01)


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (GanttRows.AUTO, {"d2": [0, 1], "d10": [0], "stretch 1": [2], "other 0": [3]}),
        (GanttRows.MACHINE, {"lane 0": [0, 1, 2], "lane 1": [3]}),
        (GanttRows.JOB, {"b": [1], "d": [3], "a": [0], "c": [2]}),
    ],
)
def test_rows_hold_the_right_jobs(rows, expected):
    table = "id,resources,lower,upper\na,d10;d2,,\nb,d2,,\nc,,3,9\nd,,,\n"
    lanes = lanes_of(*planned(table, [1, 0, 2, 0]), rows)
    assert [(lane.label, lane.pieces.tolist()) for lane in lanes] == list(expected.items())
