"""A plant's tables: quantities, setups, orders and routings."""

import pytest

from minsum.scheduling.model.problem import Objective
from tests.formats.files import column, document, jobs, links, refusal, warnings, workbook


@pytest.mark.parametrize(
    ("titles", "cells", "minutes"),
    [
        ("qty,processing time (min/pc)", "20,2", 40),
        ("Order Quantity,Minutes per unit", "20,1.5", 30),
        ("Lot size,Cycle time (min)", "20,2", 40),
        ("Menge,Stückzeit [min]", "20,2", 40),
        ("Cantidad,Tiempo por pieza (min)", "20,2", 40),
        ("Quantity,time_per_piece", "20,2 min", 40),
        ("Qty,Run time (min/100 pcs)", "250,10", 25),
        ("Qty,Setup (min),Run (min/pc)", "10,5,2", 25),
        ("Menge,tr (min),te (min)", "10,5,2", 25),
        ("Qty,Rate (pcs/min)", "90,3", 30),
        ("Qty,Unit time (min),Setup (h)", "20,2,1", 100),
        ("Qty,Duration (min)", "20,2", 2),
        ("Qty,Cycle time (min),Duration (min)", "20,2,45", 45),
        ("Setup time,Run time (min),Teardown", "5,20,3", 28),
        ("Rüstzeit (min),Bearbeitungszeit (min)", "5,20", 25),
        ("Setup time,Total duration (min)", "5,20", 20),
    ],
)
def test_a_duration_is_the_setup_and_the_time_for_all_items(titles, cells, minutes):
    found = document(f"id,{titles}\na,{cells}\n")
    assert (found["jobs"][0]["duration"], found["time_unit"]) == (minutes, "minutes")


def test_a_quantity_is_pointed_out_and_can_be_mapped():
    table = "order,step,qty,run time\nA,1,20,2\nA,2,,3\n"
    assert "give `column=qty:quantity`" in warnings(table)
    assert column(table, "duration", column=["qty:quantity"]) == [40, 60]


def test_each_alternative_gets_its_own_setup_and_the_quantity():
    table = "id,alternatives,qty,min/pc,setup\na,x,10,2,5\na,y,10,1,30\n"
    assert [each.duration for each in column(table, "alternatives")[0]] == [25, 40]


def test_equal_steps_with_names_run_side_by_side():
    table = "Job,Task,Step,Machine\nA,cut,1,x\nA,file,2,y\nA,mark,2,z\nA,pack,3,x\nB,cut,1,x\n"
    assert links(table) == {"A.1>A.2.file", "A.1>A.2.mark", "A.2.file>A.3", "A.2.mark>A.3"}


def test_equal_steps_without_names_are_asked_about():
    table = "Order,Step,Machine,Duration\nA,1,x,1\nA,2,y,2\nA,2,z,3\n"
    assert "side by side, give `column=Step:sequence`" in refusal(table)
    assert links(table, column=["Step:sequence"]) == {"A.1>A.2.1", "A.1>A.2.2"}


@pytest.mark.parametrize(
    ("rows", "mapped", "found"),
    [
        ("A,x,1 A,y,2 B,x,1 B,y,2", "Lot Part", {"A.x>A.y", "B.x>B.y"}),
        ("A,x,1 A,y,2 B,x,1 B,y,2", "", {"A.1>A.2", "B.1>B.2"}),
        ("A,x,1 A,x,2 A,y,1 A,y,2", "Lot Part", {"A.x.1>A.x.2", "A.y.1>A.y.2"}),
        ("A,x,1 A,x,2 A,y,1 A,y,2", "", {"A.x.1>A.x.2", "A.y.1>A.y.2"}),
        ("A,x,1 A,x,2 B,x,1 B,x,2", "Lot", {"A.1>A.2", "B.1>B.2"}),
    ],
)
def test_steps_are_chained_within_what_the_other_columns_name(rows, mapped, found):
    table = "Lot,Part,Stage,Machine,Duration\n" + "".join(f"{row},m,1\n" for row in rows.split())
    options = [f"{title}:id" for title in mapped.split()] + ["Stage:sequence"] * bool(mapped)
    assert links(table, column=options) == found


def test_the_order_is_the_group_even_if_its_product_comes_first():
    table = "Product,Work order,Op,Hours\nP,W1,1,1\nP,W1,2,1\nP,W2,1,1\nP,W2,2,1\n"
    assert [group["id"] for group in document(table)["groups"]] == ["W1", "W2"]


def test_an_order_may_be_named_only_on_its_first_step():
    table = "Order,Op,Hours\nA1,10,1\n,20,2\nB1,10,1\n,20,1\n"
    assert links(table) == {"A1.10>A1.20", "B1.10>B1.20"}


def test_a_row_may_hold_a_routing():
    table = "Job,Machine 1,Time 1,Machine 2,Time 2\nA,saw,2,oven,3\nB,oven,4,,\n"
    assert jobs(table) == {
        "A.1": {"duration": 2, "resources": ["saw"]},
        "A.2": {"duration": 3, "resources": ["oven"]},
        "B.1": {"duration": 4, "resources": ["oven"]},
    }
    assert links(table) == {"A.1>A.2"}


def test_a_grid_under_unknown_titles_is_pointed_out():
    table = ",Cutting,Sewing\nJ1,3,2\nJ2,1,4\nJ3,1,1\n"
    advice = "`column=Cutting:duration` `column=Sewing:duration`"
    assert refusal(table).endswith(advice)
    assert advice in warnings("Job" + table)


def test_an_order_has_the_priority_and_due_date_that_its_steps_repeat():
    table = "order,step,due,priority\nA1,1,9,Low\nA1,2,9,Low\nB1,1,7,Critical\nB1,2,7,\n"
    groups = document(table)["groups"]
    assert [(group.get("weight", 1), group["due"]) for group in groups] == [(1, 9), (4, 7)]
    mixed = table.replace("7,\n", "7,Low\n")
    assert "weighs jobs and not their groups" in warnings(
        mixed, objective=Objective.GROUP_TARDINESS
    )


def test_a_skip_cost_is_of_a_job_or_of_the_order_that_repeats_it():
    assert column("id,skip cost\na,€9\nb,\n", "skip_cost") == [9, None]
    for title, second in (("skip cost", 9), ("order skip cost", "")):
        table = f"order,step,{title}\nA1,1,9\nA1,2,{second}\nB1,1,\n"
        assert [group.get("skip_cost") for group in document(table)["groups"]] == [9, None]
        assert column(table, "skip_cost") == [None] * 3


def test_a_grid_with_an_empty_corner_is_asked_about_and_keeps_its_names():
    data = workbook(S=[[None, "Machine 1", "Machine 2"], ["J1", 3, 2], ["J2", 1, 4]])
    assert refusal(data).endswith("`column=Machine 1:duration` `column=Machine 2:duration`")
    assert links(data, column=["#B:duration", "#C:duration"]) == {"J1.1>J1.2", "J2.1>J2.2"}


@pytest.mark.parametrize(
    "sheets",
    [
        {
            "Machines": [["job", "O1", "O2"], ["1", 1, 2], ["2", 2, 1]],
            "Times": [["job", "O1", "O2"], ["2", 4, 1], ["1", 3, 2]],
        },
        {"Zeiten": [[3, 2], [4, 1]], "Maschinen": [[1, 2], [2, 1]]},
        {
            "Sheet1": [["Shop"], [None, "Op 1", "Op 2"], [1, 3, 2], [2, 4, 1]],
            "Sheet2": [[None, "Op 1", "Op 2"], [1, 1, 2], [2, 2, 1]],
        },
        {
            "Durations": [["Job", "M1", "M2"], [1, 3, 2], [2, 1, 4]],
            "Routing": [["Job", "1st", "2nd"], [1, 1, 2], [2, 2, 1]],
        },
    ],
)
def test_times_and_machines_may_stand_on_two_sheets(sheets):
    data = workbook(**sheets)
    found = {id: (job["resources"], job.get("duration", 1)) for id, job in jobs(data).items()}
    assert found == {"1.1": (["1"], 3), "1.2": (["2"], 2), "2.1": (["2"], 4), "2.2": (["1"], 1)}
    assert links(data) == {"1.1>1.2", "2.1>2.2"}


def test_two_tables_of_jobs_are_no_routing():
    rows = [["id", "duration", "weight"], ["a", 1, 2], ["b", 2, 1]]
    assert list(jobs(workbook(Times=rows, Machines=rows))) == ["a", "b"]


JOBS = [["id", "minutes", "machine", "Colour"], ["a", 2, "Booth 1", "red"], ["b", 3, "saw", "blue"]]


def setups(data):
    return {
        f"{resource['id']}:{setup.get('from_family')}>{setup['to_family']}={setup['duration']}"
        for resource in document(data)["resources"]
        for setup in resource.get("setups", [])
    }


@pytest.mark.parametrize(
    ("name", "rows", "found"),
    [
        (
            "Setups",
            [[None, "red", "blue"], ["red", 0, 5]],
            {"Booth 1:red>blue=5", "saw:red>blue=5"},
        ),
        (
            "Changeovers",
            [["Booth 1 (h)", "red", "blue"], ["red", "-", 1], ["blue", 2, "x"]],
            {"Booth 1:red>blue=60", "Booth 1:blue>red=120"},
        ),
        ("Rüstmatrix saw", [["nach/von", "red", "blue"], ["red", 0, 5]], {"saw:blue>red=5"}),
        (
            "Setup times",
            [
                ["saw"],
                [None, "red", "blue"],
                ["Start", 1, 0],
                ["red", 0, 5],
                [],
                ["Booth 1", "red", "blue"],
                ["blue", 7, 0],
            ],
            {"saw:None>red=1", "saw:red>blue=5", "Booth 1:blue>red=7"},
        ),
        ("Setups saw", [[None, None, "red", "blue"], ["From", "red", 0, 5]], {"saw:red>blue=5"}),
    ],
)
def test_a_matrix_gives_the_setups_and_shows_the_column_of_families(name, rows, found):
    assert setups(workbook(Jobs=JOBS, **{name: rows})) == found


def test_a_matrix_may_be_between_jobs():
    matrix = [["saw", "a", "b"], ["a", 0, 4], ["b", 0, 0]]
    data = workbook(Jobs=JOBS, Setups=matrix)
    assert (column(data, "family"), setups(data)) == (["a", "b"], {"saw:a>b=4"})


def test_a_fault_in_a_matrix_is_placed():
    data = workbook(Jobs=JOBS, Setups=[[None, "red", "blue"], ["red", 0, "long"]])
    assert refusal(data).startswith("sheet 'Setups', row 2, column C ('blue'): 'long'")


ROUTES = [["Order", "O1", "O2"], ["J1", 1, 2], ["J2", 2, 1]]
TIMES = [["Time", "O1", "O2"], ["J1", 3, 2], ["J2", 4, 5]]
CHANGES = {
    "dashes": lambda rows: [rows[0], [None, "-", "-"], *rows[1:]],
    "two headers": lambda rows: [["Details", "Values"], *rows],
    "total": lambda rows: [[*row, cell] for row, cell in zip(rows, ["Total", 5, 9], strict=True)],
    "note": lambda rows: [[*row, cell] for row, cell in zip(rows, ["Note", "a", "b"], strict=True)],
    "reversed": lambda rows: [row[::-1] for row in rows],
    "steps swapped": lambda rows: [[row[0], row[2], row[1]] for row in rows],
}


@pytest.mark.parametrize("change", CHANGES.values(), ids=CHANGES)
def test_two_sheets_are_read_by_their_titles(change):
    expected = document(workbook(Machines=ROUTES, Times=TIMES))
    for routes, times in ((change(ROUTES), TIMES), (ROUTES, change(TIMES))):
        assert document(workbook(Machines=routes, Times=times)) == expected
    assert document(workbook(Machines=change(ROUTES), Times=change(TIMES))) == expected


def test_two_sheets_may_have_units_and_due_dates():
    times = [["Job", "O1", "O2", "Due"], [None, "h", "min", "h"], ["J1", 1, 2, 3], ["J2", 2, 5, 4]]
    data = workbook(Machines=ROUTES, Times=times)
    assert column(data, "duration") == [60, 2, 120, 5]
    assert [group["due"] for group in document(data)["groups"]] == [180, 240]


def test_two_sheets_that_do_not_match_are_refused():
    assert refusal(workbook(Machines=ROUTES, Times=TIMES[:2])).endswith("`sheet=Times`")
    first_steps = [row[:2] for row in ROUTES]
    assert refusal(workbook(Machines=first_steps, Times=TIMES)).endswith("`sheet=Times`")
