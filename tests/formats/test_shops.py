import pytest

from minsum.formats.reading.options import FileFormat
from tests.formats.files import column, document, jobs, links, read, refusal, warnings

JOB_SHOP = "2 2\n1 3 2 5\n2 4 1 6\n"
MATRICES = "2 2 12345 6789 20 10\n{}\n3 5\n4 6\n{}\n1 2\n2 1\n"


@pytest.mark.parametrize(
    "text",
    [
        JOB_SHOP,
        "# two by two\n" + JOB_SHOP.replace(" ", "\t "),
        " +++++\n\n instance tiny\n +++++\n A 2x2 instance\n" + JOB_SHOP + " +++++\n",
        "Nb of jobs, Nb of Machines, Time seed\n" + MATRICES.format("Times", "Machines"),
    ],
)
def test_a_job_shop_becomes_chains_of_operations(text):
    assert read(text).format is FileFormat.JOBSHOP
    assert document(text) == {
        "jobs": [
            {"id": "J1.1", "duration": 3, "resources": ["M1"]},
            {"id": "J1.2", "duration": 5, "resources": ["M2"]},
            {"id": "J2.1", "duration": 4, "resources": ["M2"]},
            {"id": "J2.2", "duration": 6, "resources": ["M1"]},
        ],
        "precedences": [["J1.1", "J1.2"], ["J2.1", "J2.2"]],
        "groups": [{"id": "J1", "jobs": ["J1.1", "J1.2"]}, {"id": "J2", "jobs": ["J2.1", "J2.2"]}],
        "objective": "group_completion",
    }


def test_an_open_shop_operation_holds_its_machine_and_its_job():
    text = "2 3\n3 5 7\n4 6 8\n"
    assert document(text)["jobs"][5] == {"id": "J2.3", "duration": 8, "resources": ["M3", "J2"]}
    assert "precedences" not in document(text)


def test_an_open_shop_may_list_its_machines():
    text = MATRICES.format("processing times :", "machines :")
    assert column(text, "resources") == [["M1", "J1"], ["M2", "J1"], ["M2", "J2"], ["M1", "J2"]]


def test_an_empty_operation_is_dropped_and_the_chain_kept():
    text = "1 3\n0 2 1 0 2 4\n"
    assert document(text)["precedences"] == [["J1.1", "J1.3"]]
    assert "line 2, value 4: an operation of length 0 was dropped" in warnings(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2 2\n3 5\n4 6\n", "give `format` as openshop or edgelist"),
        (MATRICES.format("", ""), "give `format` as jobshop or openshop"),
        ("3 2\n1 3 2 5\n2 4 1 6\n", "the header counts 3 jobs, but 2 lines"),
        ("2 2\n1 3 2 5\n2 4 1\n", "line 3: expected pairs of machine and duration"),
        ("1 2\n3 1 5 2\n", "line 2, value 1: there is no machine 3 among 2"),
        ("1 2\n0 1 1 -2\n", "line 2, value 4: should be greater than"),
        ("999999999 2\n0 1 1 2\n", "more than the limit of 1,000,000 jobs"),
    ],
)
def test_a_doubtful_shop_is_refused(text, message):
    assert message in refusal(text)


def test_the_format_settles_a_doubt():
    assert column("2 2\n3 5\n4 6\n", "duration", format=FileFormat.OPENSHOP) == [3, 5, 4, 6]


@pytest.mark.parametrize(
    ("text", "format"),
    [
        ("number of jobs, number of machines\n2 2 1 0 0\nprocessing times :\n3 4\n5 6\n", None),
        ("2 2\n3 4\n5 6\n", FileFormat.FLOWSHOP),
        ("2 2\n1 3 2 5\n1 4 2 6\n", FileFormat.FLOWSHOP),
    ],
)
def test_a_flow_shop_has_a_line_for_each_machine_or_pairs(text, format):
    assert read(text, format=format).format is FileFormat.FLOWSHOP
    assert column(text, "duration", format=format) == [3, 5, 4, 6]
    assert links(text, format=format) == {"J1.1>J1.2", "J2.1>J2.2"}


def test_a_square_with_a_seed_could_be_a_flow_shop_or_an_open_shop():
    assert "as openshop or flowshop" in refusal("3 3 1 0 0\n5 1 3\n2 6 4\n4 2 1\n")


def test_jobs_may_skip_machines():
    assert list(jobs("2 3\n0 3 1 2 2 2\n2 1\n")) == ["J1.1", "J1.2", "J1.3", "J2.1"]


def test_a_flexible_shop_has_alternatives():
    text = "1 2 1.5\n2 2 1 3 2 4 1 2 5\n"
    ways = [{"duration": 3, "resources": ["M1"]}, {"duration": 4, "resources": ["M2"]}]
    assert jobs(text) == {
        "J1.1": {"alternatives": ways},
        "J1.2": {"duration": 5, "resources": ["M2"]},
    }
    assert "line 2: operation 2 lacks its machines" in refusal(text[:-3], format=FileFormat.FJSP)


PROJECT = """\
****
PRECEDENCE RELATIONS:
jobnr. #modes #successors successors
1 1 1 2
2 2 1 3
3 1 1 4
4 1 0
****
REQUESTS/DURATIONS:
jobnr. mode duration R 1 N 1
----
1 1 0 0 0
2 1 3 2 5
  2 6 1 1
3 1 4 0 2
4 1 0 0 0
****
RESOURCEAVAILABILITIES:
R 1 N 1
2 7
****
"""


def test_a_project_has_modes_and_capacities_but_no_dummy_activities():
    ways = [{"duration": 3, "demands": {"R1": 2}}, {"duration": 6, "demands": {"R1": 1}}]
    assert document(PROJECT) == {
        "jobs": [{"id": "2", "alternatives": ways}, {"id": "3", "duration": 4}],
        "precedences": [["2", "3"]],
        "resources": [{"id": "R1", "capacity": 2}],
        "objective": "makespan",
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PROJECT.replace("2 7", "2 6"), "the nonrenewable resource N1 limits the choice of modes"),
        (PROJECT.replace("3 1 1 4", "3 1 1 9"), "line 6: activity 9 has no duration"),
        (PROJECT.replace("3 1 4 0 2", "3 1 x 0 2"), "line 15, value 3: 'x' is not a number"),
        (PROJECT * 2, "a file holds one instance"),
    ],
    ids=["budget", "successor", "number", "two"],
)
def test_a_project_that_cannot_be_kept_is_refused(text, message):
    assert message in refusal(text)
