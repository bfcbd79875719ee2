import pytest

from minsum.formats.reading.options import FileFormat
from tests.formats.files import document, read, refusal

PATTERSON = "5 2\n4 1\n\n0 0 0 2 2 3\n3 2 0 1 4\n2 3 1 1 5\n6 0 0 1 5\n0 0 0 0\n"
MMLIB = """jobs  (incl. supersource/sink ):\t3
RESOURCES
- renewable : 1 R
*****
PRECEDENCE RELATIONS:
jobnr.  #modes  #successors  successors
1\t1\t1\t\t2
2\t2\t1\t\t3
3\t1\t0
*****
REQUESTS/DURATIONS
jobnr.\tmode\tdur\tR1\tN1
-----
1\t1\t0\t0\t0
2\t1\t4\t3\t7
\t2\t6\t1\t2
3\t1\t0\t0\t0
*****

 RESOURCE AVAILABILITIES\t
\tR 1\tN 1
\t3\t5
"""


def sch(start="2 1 2 [0] [3]", first="2 2 3 [1] [4]", second="2 1 3 [-6] [2]", end="0"):
    links = f"0 1 {start}\n1 1 {first}\n2 1 {second}\n3 1 {end}\n"
    return f"2 1 0 0\n{links}0 1 0 0\n1 1 4 2\n2 1 2 1\n3 1 0 0\n2\n".replace(" ", "\t")


def test_a_patterson_file_is_a_project_however_its_lines_break():
    meant = {
        "jobs": [
            {"id": "2", "duration": 3, "demands": {"R1": 2}},
            {"id": "3", "duration": 2, "demands": {"R1": 3, "R2": 1}},
            {"id": "4", "duration": 6},
        ],
        "precedences": [["2", "4"]],
        "objective": "makespan",
        "resources": [{"id": "R1", "capacity": 4}, {"id": "R2"}],
    }
    assert document(PATTERSON) == meant
    assert document(PATTERSON.replace("2 2 3\n", "2 2\n  3\n")) == meant
    assert document(" ".join(PATTERSON.split()), format=FileFormat.PATTERSON) == meant


def test_a_shop_whose_lines_fit_by_chance_stays_a_shop():
    assert read("2 4\n1 1 2 5\n2 1 1 3 1 1 4\n").format is FileFormat.FJSP


def test_patterson_needs_no_dummies_and_no_resources():
    assert read("2 1\n3\n4 2 1 2\n5 1 0\n").format is FileFormat.PATTERSON
    assert document("2 0\n4 1 2\n5 0\n", format=FileFormat.PATTERSON)["precedences"] == [["1", "2"]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (PATTERSON[:-8], "the header counts 5 activities, but 4 follow it"),
        (PATTERSON[:-3], "the file ends within activity 5"),
        (PATTERSON * 2, "line 9, value 1: more follows the last activity"),
        (PATTERSON.replace("1 4\n", "1 9\n"), "line 5: there is no activity 9"),
        (PATTERSON.replace("2 3 1 1", "2 7 1 1"), "more than there is; give `capacity=R1:7`"),
        (sch(first="2 2 3 [1]"), "line 3: expected activity 1"),
        (sch(first="2 2 3 [1 2] [4]"), "line 3: a lag depends on the modes"),
        (sch()[:-2], "expected 1 capacities"),
        (MMLIB, "To plan without that limit, give `capacity=N1:7`"),
    ],
    ids=range(9),
)
def test_a_faulty_project_is_refused(text, cause):
    assert cause in refusal(text)


def test_mmlib_is_read_once_its_budget_is_lifted():
    assert document(MMLIB, capacity=["N1:7"])["jobs"][0]["alternatives"] == [
        {"duration": 4, "demands": {"R1": 3}},
        {"duration": 6, "demands": {"R1": 1}},
    ]


def test_the_lags_of_rcpsp_max_count_from_start_to_start():
    found = document(sch())
    assert found["jobs"] == [
        {"id": "1", "duration": 4, "demands": {"R1": 2}},
        {"id": "2", "duration": 2, "release": 3, "demands": {"R1": 1}},
    ]
    assert found["lags"] == [
        {"before": "1", "after": "2", "delay": 1, "type": "start_start"},
        {"before": "2", "after": "1", "delay": -6, "type": "start_start"},
    ]


def test_a_lag_back_to_the_projects_start_is_a_deadline():
    assert document(sch(second="2 0 3 [-6] [2]"))["jobs"][1]["deadline"] == 6 + 2


@pytest.mark.parametrize("change", [{"first": "1 3 [9]"}, {"end": "1 1 [-8]"}])
def test_the_projects_end_stays_as_a_milestone_if_it_binds(change):
    assert document(sch(**change))["jobs"][-1] == {"id": "3", "duration": 0}
