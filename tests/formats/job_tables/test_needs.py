import datetime as dt

import pytest

from minsum.formats.reading.limits import FileLimits
from minsum.formats.writers.template import template_workbook
from tests.formats.files import column, document, jobs, read, refusal, warnings, workbook


def test_rows_of_one_id_are_one_job_if_they_otherwise_agree():
    table = "task,duration,resource\na,3,db\na,,tape\nb,2,db\n"
    assert column(table, "resources") == [["db", "tape"], ["db"]]
    assert "row 3, column A ('task'): the id 'a' is also in row 2, where column B" in refusal(
        table.replace("a,,", "a,4,")
    )
    assert "('phase') differs" in refusal("task,resource,phase\na,x,p\na,y,q\nb,x,q\nb,y,p\n")


def test_enrolments_make_each_student_a_resource():
    table = "student id,name of student,exam\ns1,A,maths\ns1,A,art\ns2,B,maths\n"
    assert jobs(table) == {"maths": {"resources": ["s1", "s2"]}, "art": {"resources": ["s1"]}}


@pytest.mark.parametrize(
    ("table", "options", "demands"),
    [
        ("id,Resource 1,Resource 2\na,1,0\nb,0,0\n", {}, [{"Resource 1": 1}, None]),
        (
            "id,Machine A,Machine B\na,x,\nb,x,X\n",
            {},
            [{"Machine A": 1}, {"Machine A": 1, "Machine B": 1}],
        ),
        ("id,Oven,Crane\na,✓,\nb,,✓\n", {}, [{"Oven": 1}, {"Crane": 1}]),
        ("id,R1,R2\na,3,0\n", {"capacity": ["R1:4"]}, [{"R1": 3}]),
        ("id,cpu\na,3\n", {"capacity": ["cpu:4"]}, [{"cpu": 3}]),
        ("id,Oven\na,yes\nb,no\n", {"column": ["Oven:demands"]}, [{"Oven": 1}, None]),
        ("id,resource,units\na,crew,2\n", {"capacity": ["crew:2"]}, [{"crew": 2}]),
        (
            'id,demands\na,"crew:2, van"\nb,2 x crew\n',
            {"capacity": ["crew:2"]},
            [{"crew": 2, "van": 1}, {"crew": 2}],
        ),
    ],
)
def test_amounts_and_ticks_are_demands(table, options, demands):
    assert column(table, "demands", **options) == demands


@pytest.mark.parametrize(
    ("table", "resources"),
    [
        ("id,resource\na,x\n", ["x"]),
        ("id,disk 1,disk 2\na,x,y\n", ["x", "y"]),
        ("id,processor 1,processor 2\na,0,1\n", ["0", "1"]),
        ("id,resources\na,disk[2];db:5432;in / out\n", ["disk[2]", "db:5432", "in / out"]),
        ("id,machine_id,machine_name,Assigned To\na,m1,Saw,p / q\n", ["m1", "p", "q"]),
        ("id,machine,operator\na,1,1\n", ["machine 1", "operator 1"]),
        ("id,resources\na,Unassigned;TBD;van\n", ["van"]),
        ('id,resources\na,"Oak, Ash; Elm, Fir"\n', ["Oak, Ash", "Elm, Fir"]),
        ('id,resources\na,"Oak, Ash"\n', ["Oak", "Ash"]),
    ],
)
def test_names_stay_names(table, resources):
    assert jobs(table) == {"a": {"resources": resources}}


def test_a_share_counts_the_resource_in_parts():
    table = "id,Resource Names\na,Crane\nb,Crane[50%]\nc,Crane[75%]\n"
    assert column(table, "demands") == [{"Crane": 4}, {"Crane": 2}, {"Crane": 3}]
    assert document(table, capacity=["crane:2"])["resources"] == [{"id": "Crane", "capacity": 8}]
    assert "give `capacity=Crew:2`" in refusal("id,resources\na,Crew[200%]\n")


def ways(table, **options):
    (job,) = read(table, **options).instance.jobs
    return job.resources, [("+".join(way.resources), way.duration) for way in job.alternatives]


def test_choices_are_alternatives():
    either = [("M1", None), ("M2", None)]
    assert ways('id,resources\na,"van, M1 or M2"\n') == (["van"], either)
    assert ways("id,Eligible Machines\na,M1|M2\n") == ([], either)
    assert ways('id,resources\na,"M1, M2 or M3"\n') == ([], [*either, ("M3", None)])
    assert [way for way, _ in ways("id,uses\na,p or q; M1 or M2\n")[1]] == [
        "p+M1",
        "p+M2",
        "q+M1",
        "q+M2",
    ]
    assert ways("id,alternatives\na,M1:3; M2+p (5)\n") == ([], [("M1", 3), ("M2+p", 5)])


def test_alternatives_may_have_a_column_or_a_row_each():
    timed = ([], [("M1", 3), ("M2", 5)])
    assert ways("id,M1,M2\na,3,5\n", column=["M1:alternatives", "M2:alternatives"]) == timed
    rows = "id,machine,time\na,M1,3\na,M2,5\n"
    assert "give `column=machine:alternatives`" in refusal(rows)
    assert ways(rows, column=["machine:alternatives"]) == timed


def test_a_bar_still_means_both():
    assert column("id,machines\na,M1|M2\n", "resources") == [["M1", "M2"]]
    assert "give `column=machines:alternatives`" in warnings("id,machines\na,M1|M2\n")


def test_choices_that_multiply_are_refused_before_they_are_made():
    cell = ";".join(f"a{n} or b{n}" for n in range(200))
    assert "limit of 1,000,000 alternatives" in refusal(f"id,resources\nj,{cell}\n")


JOBS = [
    ["id", "duration", "resources", "family"],
    ["a", 2, "oven", "red"],
    ["b", 3, "oven;crew", "blue"],
]


def test_sheets_give_capacities_downtime_and_setups():
    data = workbook(
        Resources=[["Name", "Max Units", "Weight"], ["Crew", "300%", 2], ["idle", 2]],
        Jobs=JOBS,
        downtime=[
            ["resource", "start", "end", "units", "every", "count"],
            ["crew", 4, 6, 1, 10, 3],
            [None, 8, 9],
        ],
        setups=[
            ["resource", "from", "to", "time"],
            [None, "red", "blue", 5],
            [None, None, "red", 1],
            ["oven", "red", "blue", 7],
        ],
    )
    found = document(data)
    assert found["unavailable"] == [{"start": 8, "end": 9}]
    assert found["resources"] == [
        {
            "id": "crew",
            "capacity": 3,
            "weight": 2,
            "unavailable": [{"start": 4, "end": 6, "units": 1, "every": 10, "count": 3}],
        },
        {"id": "idle", "capacity": 2},
        {
            "id": "oven",
            "setups": [
                {"from_family": "red", "to_family": "blue", "duration": 7},
                {"to_family": "red", "duration": 1},
            ],
        },
    ]
    assert "sheet 'Resources', row 3, column A ('Name'): no job uses 'idle'" in warnings(data)


def test_downtime_in_dates_is_cut_at_the_clock_s_start():
    night = [dt.datetime(2027, 1, 2, 22), dt.datetime(2027, 1, 3, 6), "1 day", 4]
    data = workbook(
        Jobs=[["id", "duration"], ["a", "2h"]], downtime=[["start", "end", "every", "count"], night]
    )
    assert document(data, start="2027-01-04")["unavailable"] == [
        {"start": 0, "end": 6},
        {"start": 22, "end": 30, "every": 24, "count": 2},
    ]


@pytest.mark.parametrize(
    ("sheet", "rows", "message"),
    [
        (
            "resources",
            [["id", "capacity"], ["oven", "many"]],
            "row 2, column B ('capacity'): 'many'",
        ),
        (
            "resources",
            [["id", "capacity"], ["oven", 0]],
            "column C ('resources'): the job needs 1 of",
        ),
        ("resources", [["id", "capacity"], ["oven", 1], ["oven", 2]], "'oven' is listed twice"),
        (
            "downtime",
            [["start", "end"], [5, 3]],
            "sheet 'downtime', row 2: a window must end after",
        ),
        ("downtime", [["start", "end"], [5]], "column B ('end'): this cell needs a value"),
        (
            "downtime",
            [["start", "end", "every"], [1, 2, 5]],
            "sheet 'downtime', row 2: `every` needs",
        ),
        (
            "setups",
            [["from", "to", "time"], *[["red", "blue", 1]] * 2],
            "'setups', row 3: duplicate",
        ),
        (
            "holidays",
            [["date"], [5]],
            "sheet 'holidays', row 2, column A ('date'): '5' is not a date",
        ),
    ],
)
def test_a_fault_in_a_sheet_is_placed(sheet, rows, message):
    assert message in refusal(workbook(Jobs=JOBS, **{sheet: rows}))


def test_a_sheet_of_another_layout_is_not_lost_in_silence():
    data = workbook(Jobs=JOBS, Setups=[["colour", "note"], ["red", "slow"]])
    assert "sheet 'Setups' looks like a rule, but was ignored" in warnings(data)


def test_setups_for_every_resource_count_toward_the_limit():
    data = workbook(Jobs=JOBS, setups=[["from", "to", "time"], ["red", "blue", 1]])
    limits = FileLimits(max_setups=1, max_body_bytes=1 << 20)
    assert "limit of 1 setups" in refusal(data, limits=limits)


def test_the_template_has_every_rule_and_no_column_that_is_ignored():
    found = read(template_workbook())
    assert set(found.indexed.facts.rules) >= {
        "capacities",
        "deadlines",
        "pins",
        "downtime",
        "alternatives",
        "setups",
        "lags",
        "breaks",
    }
    assert found.instance.clock.calendars[0].id == "early"
    assert not [warning for warning in found.warnings if "ignored" in warning]


@pytest.mark.parametrize(
    "cell",
    [
        "fitter{2}; van",
        "{'fitter': 2, 'van': 1}",
        '{""fitter"":2,""van"":1}',
        "fitter ×2; van",
        "fitter x2, van",
        "2 x fitter; van",
        "fitter (2); van",
        "[fitter[2], van]",
        "fitter:2; van",
    ],
)
def test_a_count_beside_a_name_is_a_demand(cell):
    found = jobs(f'id,workers\na,"{cell}"\n', capacity=["fitter:3"])
    assert found == {"a": {"resources": ["van"], "demands": {"fitter": 2}}}


def test_a_count_without_a_capacity_is_asked_about():
    assert "give `capacity=fitter:2`" in refusal("id,workers\na,fitter{2}\n")
    assert "give `capacity=fitter:UNITS`" in warnings("id,workers\na,fitter (2)\nb,fitter\n")


@pytest.mark.parametrize("cell", ["[M1 M2]", "{M1, M2}", "(M1, M2)", "['M1' 'M2']", "{M1 M2}"])
def test_a_list_may_stand_in_brackets(cell):
    assert ways(f'id,eligible machines\na,"{cell}"\n') == ([], [("M1", None), ("M2", None)])


def test_spaces_in_titles_and_lists_are_no_separators():
    assert ways("job, duration, eligible machines\na, 3, [1 2]\n") == (
        [],
        [("1", None), ("2", None)],
    )


def test_a_list_of_machines_may_have_a_list_of_times():
    table = "id,eligible machines,processing time\na,[1 2],[3 5]\n"
    assert ways(table) == ([], [("1", 3), ("2", 5)])
    assert "for each of the row's 2 alternatives" in refusal(table.replace("3 5", "3 5 4"))
    assert "give `column=machines:alternatives`" in refusal(table.replace("eligible ", ""))


@pytest.mark.parametrize(
    ("table", "options"),
    [
        ("id,alternatives\na,cnc; shop (cost 300)\n", {}),
        ("id,alternatives,extra cost\na,cnc; shop,0; $300\n", {}),
        ("id,machine,alternative cost\na,cnc or shop,0;300\n", {}),
        ("id,alternatives,cost\na,cnc,\na,shop,300\n", {"column": ["cost:cost"]}),
    ],
)
def test_an_alternative_may_have_a_cost(table, options):
    alternatives = [{"resources": ["cnc"]}, {"resources": ["shop"], "cost": 300}]
    assert jobs(table, **options) == {"a": {"alternatives": alternatives}}


def test_a_plain_column_of_costs_is_only_pointed_out():
    table = "id,alternatives,cost\na,cnc; shop,300\n"
    assert "cost" not in str(jobs(table))
    assert "give `column=cost:cost`" in warnings(table)
