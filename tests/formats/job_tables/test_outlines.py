"""Project plans: summaries that no column names, and rows that are not planned."""

import pytest
from openpyxl.styles import Alignment

from tests.formats.files import column, document, jobs, links, warnings, workbook

PLAN = [
    ["Task", "Duration", "Predecessors", "Resources"],
    ["Ground", 5, "", ""],
    ["{}Dig", 2, "", "digger"],
    ["{}Pour", 3, "Dig", "mixer"],
    ["Finish", 1, "Ground", ""],
    ["{}Paint", 1, "", "brush"],
]
LINKS = {"Dig>Pour", "Pour>Paint"}


def text(indent, separator=",", quote=""):
    rows = ([f"{quote}{cell}{quote}".format(indent) for cell in row] for row in PLAN)
    return "".join(separator.join(row) + "\n" for row in rows)


def cells(indent):
    return [[row[0].format(indent), *row[1:]] for row in PLAN]


def indent_by_style(sheet):
    for row in (3, 4, 6):
        sheet.cell(row, 1).alignment = Alignment(indent=1)


def group_rows(sheet):
    for row in (3, 4, 6):
        sheet.row_dimensions[row].outlineLevel = 1


INDENTED = {
    "spaces": lambda: text("   "),
    "quoted": lambda: text("  ", ";", '"'),
    "tabs between": lambda: text("    ", "\t"),
    "a stray blank": lambda: text("   ").replace("Ground,5", " Ground,5"),
    "a tab": lambda: text("\t"),
    "fixed spaces": lambda: text("\xa0\xa0"),
    "workbook": lambda: workbook(Plan=cells("   ")),
    "style": lambda: workbook(indent_by_style, Plan=cells("")),
    "grouping": lambda: workbook(group_rows, Plan=cells("")),
}


@pytest.mark.parametrize("how", INDENTED)
def test_indented_rows_are_under_a_summary(how):
    table = INDENTED[how]()
    assert (list(jobs(table)), links(table)) == (["Dig", "Pour", "Paint"], LINKS)
    assert "`summaries=false`" in warnings(table)
    assert len(jobs(table, summaries=False)) == 5


@pytest.mark.parametrize(
    "table",
    [
        "id,duration\nlongest,5\n  short,3\n      a,1\n",
        "id,duration\na,5\n b,3\n c,2\n",
        "id,duration,after\na,5,\n   b,3,a\n   c,2,a\n",
        "id,level,room\nart,1,\nlatin,2,\nmaths,2,\n",
        "id,duration\n  a,5\nb,3\n  c,3\n",
    ],
)
def test_padding_is_no_outline(table):
    assert len(jobs(table)) == 3


def test_an_indented_row_under_a_job_is_only_pointed_out():
    table = "id,duration,machine\nsaw,5,x\n   file,3,y\n"
    assert list(jobs(table)) == ["saw", "file"]
    assert "`summaries=true`" in warnings(table)
    assert list(jobs(table, summaries=True)) == ["file"]


DATED = """\
Task,Start,Finish,Days,Resource
House,2027-03-01,2027-03-11,11,
Prepare,2027-03-01,2027-03-05,5,
List,2027-03-01,2027-03-02,2,x
Buy,2027-03-03,2027-03-05,3,x
Build,2027-03-06,2027-03-11,6,
Cut,2027-03-06,2027-03-09,4,x
Glue,2027-03-10,2027-03-11,2,x
"""


@pytest.mark.parametrize("table", [DATED, DATED.replace(",x", ",")])
def test_a_row_whose_dates_are_those_of_the_next_rows_is_their_summary(table):
    assert list(jobs(table)) == ["List", "Buy", "Cut", "Glue"]
    assert "going by their dates" in warnings(table)


def test_dates_that_may_match_by_chance_are_only_pointed_out():
    table = (
        "id,start,end\na,2027-03-01,2027-03-05\nb,2027-03-01,2027-03-02\nc,2027-03-03,2027-03-05\n"
    )
    assert list(jobs(table)) == ["a", "b", "c"]
    assert "may be summaries" in warnings(table)
    assert len(jobs(DATED.replace(",\n", ",y\n"))) == 7


def test_rows_with_only_a_name_are_headings():
    table = "Task,Days,Owner\nDesign,,\nSketch,2,x\nBuild,,\nCut,1,x\nGlue,1,\n"
    assert list(jobs(table)) == ["Sketch", "Cut", "Glue"]
    assert len(jobs(table.replace("Cut,1", "Cut,"))) == 5


@pytest.mark.parametrize(
    "table",
    [
        "Level,Task,Days\n1,Phase,5\n2,a,2\n2,b,3\n",
        "Task,Days,Machine\nPhase,4,\n- a,2,saw\n- b,3,oven\n",
        "Task,Days\n1 Phase,5\n1.1 a,2\n1.2 b,3\n",
        "Phase,Task,Days\nDesign,,5\n,a,2\n,b,3\n",
        "Task,Start,End,Days\nP,1,5,5\na,4,5,2\nb,1,3,3\nQ,6,6,0\nm,6,6,0\n",
    ],
)
def test_levels_marks_and_numbers_show_summaries(table):
    assert list(filter(None, column(table, "duration"))) == [2, 3]


def test_a_column_of_levels_may_hold_outline_numbers():
    table = "id,Taso\na,1\nb,1.1\nc,1.2\nd,1.2.1\ne,2\n"
    assert list(jobs(table, column=["Taso:outline_level"])) == ["b", "d", "e"]


@pytest.mark.parametrize(
    ("title", "cells"),
    [
        ("Status", "Done|In Progress|"),
        ("State", "4 - Closed|Active|New"),
        ("Statut", "Terminé|En cours|À faire"),
        ("% Complete", "100%|50%|0%"),
        ("% Complete", "1|0.5|0"),
        ("Percent_Complete", "100|1|0"),
        ("Done", "TRUE|FALSE|FALSE"),
        ("Erledigt", "x||"),
        ("Completed At", "2027-01-04||"),
    ],
)
def test_a_row_that_is_done_is_left_out_and_its_links_are_met(title, cells):
    first, second, third = cells.split("|")
    table = f"id,after,{title}\nb,a,{first}\nc,b,{second}\na,,{third}\n"
    assert (list(jobs(table)), links(table)) == (["c", "a"], set())
    assert "rows that are done were left out: 'b'" in warnings(table)
    assert len(jobs(table, column=[f"{title}:label"])) == 3


@pytest.mark.parametrize(
    ("title", "cells"),
    [
        ("Active", "No|Yes|Yes"),
        ("Aktiv", "Nein|Ja|"),
        ("Resolution", "Won't Do||"),
        ("Cancelled", "1|0|0"),
    ],
)
def test_links_lead_through_a_row_that_is_not_active(title, cells):
    first, second, third = cells.split("|")
    table = f"id,duration,after,{title}\nb,?,a,{first}\nc,1,b,{second}\na,1,,{third}\n"
    assert (list(jobs(table)), links(table)) == (["c", "a"], {"a>c"})


def test_a_done_step_does_not_break_its_chain_or_start_the_clock():
    table = (
        "order,step,days,release,status\nA,1,1,2027-03-01,\nA,2,1,2020-01-01,done\nA,3,1,,open\n"
    )
    assert links(table) == {"A.1>A.3"}
    assert document(table)["clock"]["start"] == "2027-03-01T00:00:00"


def test_a_table_in_which_all_is_done_is_planned_anew():
    assert list(jobs("id,status\na,done\nb,done\n")) == ["a", "b"]


@pytest.mark.parametrize(
    ("table", "durations"),
    [
        ("id,duration,start,end\na,2 wks,2027-03-01,2027-03-12\nb,3 days,,\n", [10, 3]),
        ("id,duration,start,end\na,2 wks,2027-03-01,2027-03-14\nb,3 days,,\n", [14, 3]),
        ("id,duration,start,end\na,1 day,2027-03-01 8:00,2027-03-01 17:00\nb,4 hrs,,\n", [8, 4]),
        ("id,duration,Resource Names\na,1 wk,x\nb,4 hrs,x\n", [40, 4]),
        ("id,duration\na,1 wk\nb,3 days\n", [7, 3]),
    ],
)
def test_a_week_has_five_days_where_the_plan_shows_it(table, durations):
    assert column(table, "duration") == durations
    assert "`working_hours`" in warnings(table)
