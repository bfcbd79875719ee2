import pytest

from minsum.instance.time_unit import TimeUnit
from tests.formats.files import column, document, jobs, links, warnings, workbook


@pytest.mark.parametrize(
    ("title", "found"),
    [
        ("Inward issue link (Blocks)", {"AB-2>AB-1"}),
        ("Outward issue link (Blocks)", {"AB-1>AB-2"}),
        ("Outward issue link (Depends)", {"AB-2>AB-1"}),
        ("Ausgehende Vorgangsverknüpfung (Blockiert)", {"AB-1>AB-2"}),
        ("Blocking (Dependencies)", {"AB-1>AB-2"}),
        ("Outward issue link (Relates)", set()),
    ],
)
def test_a_link_has_the_direction_that_its_title_says(title, found):
    assert links(f"Issue key,Summary,{title}\nAB-1,Dig,AB-2\nAB-2,Sow,\n") == found


def test_a_link_to_an_issue_that_was_not_exported_is_dropped():
    table = "Issue key,Summary,Inward issue link (Blocks)\nAB-1,x,ZZ-9\n"
    assert "the link to 'ZZ-9' was dropped" in warnings(table)


@pytest.mark.parametrize(
    ("title", "values", "unit"),
    [
        ("Original estimate", (28800, 900), "seconds"),
        ("Ursprüngliche Schätzung", (3600, 7200), "seconds"),
        ("Time Estimate", (1800, 0), "seconds"),
        ("Estimate", (120, 60), None),
        ("Estimate (min)", (3600, 60), "minutes"),
        ("Duration", (3600, 7200), None),
    ],
)
def test_large_estimates_in_whole_minutes_are_seconds(title, values, unit):
    found = document("Issue key,{}\nAB-1,{}\nAB-2,{}\n".format(title, *values))
    assert found.get("time_unit") == unit
    assert found["jobs"][0]["duration"] == values[0]


def test_estimates_may_be_milliseconds():
    assert "was read as milliseconds" in warnings("Task ID,Time Estimated\na,3600000\n")


def test_the_unit_of_estimates_can_be_given():
    table = "id,estimate\na,3600\n"
    assert document(table, time_unit=TimeUnit.MINUTES)["time_unit"] == "minutes"


HEADER = ["Name", "Subitems", "Person", "Hours"]
BOARD = [
    ["Spring"],
    ["Shop"],
    HEADER,
    ["Sign", None, "x", 1],
    ["Window", "Wash, Dress", "y"],
    ["Subitems", "Name", "Hours", "Owner", "Note"],
    [None, "Wash", 2, "x", "wet"],
    [None, "Dress", 3, "z"],
    [None, None, None, 6],
    [],
    ["Web"],
    HEADER,
    ["Photos", None, "y", 4],
]


def test_a_board_is_read_without_its_titles_and_sums():
    data = workbook(board=BOARD)
    assert list(jobs(data)) == ["Sign", "Wash", "Dress", "Photos"]
    assert column(data, "duration") == [1, 2, 3, 4]
    assert column(data, "resources") == [["x"], ["x"], ["z"], ["y"]]
    assert document(data, column=["Board group:group"])["groups"] == [
        {"id": "Shop", "jobs": ["Sign", "Wash", "Dress"]},
        {"id": "Web", "jobs": ["Photos"]},
    ]


def test_a_board_may_be_text():
    table = "To do,\ntask,hours\na,1\n,\nLater,\ntask,hours\nb,2\n"
    assert list(jobs(table)) == ["a", "b"]


def test_one_column_may_hold_links_of_both_directions():
    table = '#,Subject,Related issues\n1,a,Blocks #2\n2,b,"Related to #7, Follows #3"\n3,c,\n'
    assert links(table) == {"1>2", "3>2"}


@pytest.mark.parametrize("order", [(5, 5, 0, 1, 2, 3, 4), (4, 3, 2, 1, 0), (3, 0, 1, 2, 4)])
def test_a_board_may_have_its_columns_anywhere(order):
    rows = [[(row + [None] * 6)[at] for at in order] for row in BOARD]
    options = {"column": ["Board group:group"]}
    assert document(workbook(board=[[], *rows]), **options) == document(
        workbook(board=BOARD), **options
    )


def test_a_remark_beside_the_title_of_a_group_makes_no_job_of_it():
    rows = [[*(row + [None] * 5)[:5], "Remark" if row == HEADER else "seen"] for row in BOARD]
    rows[9] = []
    assert list(jobs(workbook(board=rows))) == ["Sign", "Wash", "Dress", "Photos"]
