"""Actual times in a table, and a plan's own table read as jobs."""

import pytest

import minsum
from tests.formats.files import column, document, jobs, links, refusal, warnings

TABLE = """\
id,hours,after,Actual Start,Actual Finish,{}
a,2,,2027-01-04 08:00,2027-01-04 11:00,{}
b,8,a,2027-01-04 11:00,NA,{}
c,1,b,NA,NA,{}
"""
WITH_REMAINING = TABLE.format("Remaining Duration", "0h", "6h", "1h")


@pytest.mark.parametrize("table", [WITH_REMAINING, TABLE.format("% Complete", 100, 25, 0)])
def test_actual_times_make_jobs_done_or_running(table):
    assert jobs(table) == {
        "a": {"duration": 2, "actual_start": 0, "actual_end": 3},
        "b": {"duration": 8, "actual_start": 3, "remaining": 6},
        "c": {},
    }
    assert links(table) == {"a>b", "b>c"}
    assert "`now` changes it" in warnings(table)


def test_now_is_a_date_or_a_number():
    assert document(WITH_REMAINING, now="2027-01-04T13:00")["now"] == 5
    assert document("id,duration,actual start\na,2.5,0\n", now="1.5")["now"] == 15
    assert refusal(WITH_REMAINING, now="2027-01-04 09:00").endswith("give a later `now`")
    assert refusal(WITH_REMAINING, now="soon").startswith("`now`: 'soon' is not")
    assert refusal(WITH_REMAINING, start="2027-01-05").endswith("give `start=2027-01-04`")


def test_a_row_that_has_only_an_end_is_done():
    assert list(jobs("id,actual end\na,4\nb,\n")) == ["b"]


def test_a_record_in_which_all_has_ended_is_planned_anew():
    table = "id,actual start,actual end\na,0,4\nb,4,5\n"
    assert column(table, "actual_start") == [None, None]
    assert "give `column=actual start:actual_start`" in warnings(table)


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
def test_a_plan_s_table_reads_back(name, tmp_path):
    meant = {
        "=a": {"duration": 2, "resources": ["saw"], "actual_start": 0, "actual_end": 2},
        "b": {"duration": 3, "demands": {"crew": 2}, "due": 9},
        "m": {"duration": 0, "weight": 0},
    }
    given = [{"id": id, "labels": {"Setup time": "1"}} | job for id, job in meant.items()]
    instance = minsum.Instance(jobs=given, resources=[{"id": "crew", "capacity": 2}])
    minsum.solve(instance).write(tmp_path / name, format="table" if "csv" in name else None)
    assert jobs((tmp_path / name).read_bytes(), capacity=["crew:2"]) == meant
