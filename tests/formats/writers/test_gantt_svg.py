from xml.etree import ElementTree

import pytest

from minsum.formats.writers.gantt_svg import gantt_svg
from minsum.formats.writers.options import GanttRows
from minsum.formats.writers.rows import rows_of
from tests.formats.writers.timetables import odd, planned, plant
from tests.instance.plant import CLOCK

SVG = "{http://www.w3.org/2000/svg}"


def drawn(timetable, rows=GanttRows.AUTO):
    return ElementTree.fromstring(gantt_svg(timetable, rows))


def titles(chart, kind):
    return [title.text for title in chart.findall(f"*[@class='{kind}']/{SVG}title")]


def laid_out(timetable, rows=GanttRows.AUTO):
    return [(row.label, [bar.label for bar in row.bars]) for row in rows_of(timetable, rows)]


@pytest.mark.parametrize("rows", GanttRows)
def test_names_stay_text_in_the_chart(rows):
    chart = drawn(odd(), rows)
    tags = {element.tag.removeprefix(SVG) for element in chart.iter()}
    assert tags == {"svg", "title", "style", "rect", "text", "line"}
    found = [title.text for title in chart.iter(f"{SVG}title")]
    assert {"<b>&\\x01", "</text><script>: 7 to 8", "nul\\x00: 6 to 7"} <= set(found)


def test_bars_are_in_proportion_however_long_the_times():
    chart = drawn(planned("id,duration,resource\na,1e12,x\nb,3e12,x\n", [0, 10**12]))
    a, b = (
        {key: float(bar.get(key)) for key in ("x", "width")}
        for bar in chart.findall(f"{SVG}rect[@x]")
    )
    assert b["x"] == pytest.approx(a["x"] + a["width"], abs=2)
    assert b["width"] == pytest.approx(3 * a["width"], rel=0.01)


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (GanttRows.AUTO, {"d2": "ba", "d10": "a", "3 to 9": "c", "other 0": "d"}),
        (GanttRows.MACHINE, {"slot 0": "bac", "slot 1": "d"}),
        (GanttRows.JOB, {"b": "b", "d": "d", "a": "a", "c": "c"}),
    ],
)
def test_rows_hold_the_right_jobs(rows, expected):
    table = "id,resources,lower,upper\na,d10;d2,,\nb,d2,,\nc,,3,9\nd,,,\n"
    found = laid_out(planned(table, [1, 0, 2, 0]), rows)
    assert found == [(label, list(jobs)) for label, jobs in expected.items()]


def test_jobs_and_lost_units_stand_side_by_side_on_a_capacity():
    crew = rows_of(plant(), GanttRows.RESOURCE)[:3]
    assert [[bar.label for bar in row.bars] for row in crew] == [
        ["cut", "etch"],
        ["cut", "paint"],
        ["sweep"],
    ]
    assert [[bar[:2] for bar in row.lost] for row in crew] == [[(40, 50)], [], [(40, 50)]]


def test_a_large_capacity_has_only_the_rows_that_its_jobs_need():
    jobs = [{"id": id, "demands": {"power": 400}} for id in "abc"]
    timetable = planned({"jobs": jobs, "resources": [{"id": "power", "capacity": 1000}]}, [0, 0, 1])
    assert laid_out(timetable) == [("power", ["a ×400", "c ×400"]), ("power", ["b ×400"])]


def test_the_chart_shows_the_rules_and_the_proof():
    chart = drawn(plant(time_unit="hours"))
    lost = ["Downtime: 40 to 50"] * 2
    assert titles(chart, "down") == ["Nothing runs: 52 to 58", *lost, "Downtime: 0 to 5"]
    assert titles(chart, "setup") == ["Setup: 0 to 8", "Setup: 20 to 25"]
    assert set(titles(chart, "late")) == {"cut: 8 to 20, late by 5 hours"}
    assert set(titles(chart, "due late")) == {"cut is due at 15"}
    assert "paint is due at 60" in titles(chart, "due")
    proof = "Objective (job tardiness): 10 · Lower bound: 8 · Gap: 20%"
    assert {"hours", proof} <= set(chart.itertext())


def test_the_axis_has_dates_where_there_is_a_clock():
    assert {"Fri 26 Mar 15:30", "Mon 29 Mar 08:00"} <= set(drawn(plant(clock=CLOCK)).itertext())


def test_a_closest_schedule_claims_no_gap():
    text = "".join(drawn(planned({"jobs": [{"id": "a", "deadline": 1}]}, [2], 1)).itertext())
    assert "misses its deadline or pin by 2" in text
    assert "Gap" not in text
