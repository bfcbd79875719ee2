import pytest

from app.schemas.file_options import FileFormat
from tests.formats.files import column, document, read, refusal, warnings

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
        ("999999999 2\n0 1 1 2\n", "more than the limit of 200,000 jobs"),
    ],
)
def test_a_doubtful_shop_is_refused(text, message):
    assert message in refusal(text)


def test_the_format_settles_a_doubt():
    assert column("2 2\n3 5\n4 6\n", "duration", format=FileFormat.OPENSHOP) == [3, 5, 4, 6]
