import numpy as np
import pytest

from minsum.documents.faults import InvalidInputError
from minsum.formats.plans.plan_file import earlier_pieces, evaluate_file
from minsum.formats.reading.options import ReadOptions
from minsum.formats.writers.sheets import job_sheet
from minsum.formats.writers.table_csv import table_csv
from minsum.formats.writers.table_xlsx import table_xlsx
from minsum.scheduling.model.schedule import Schedule
from tests.formats.files import LIMITS, read
from tests.formats.writers.timetables import ODD_IDS, planned

JOBS = """\
id,duration,resources,alternatives,release
drill,,,mill:40 min; lathe:20 min,2027-02-03 09:00
face,10 min,mill,,2027-02-03 09:00
coat,30 min,booth; Ann,,2027-02-03 09:00
"""
ROWS = {
    "drill": "09:00,09:20,20,lathe,1",
    "face": "09:00,09:10,10,mill,",
    "coat": "09:00,09:30,30,booth; Ann,",
}


def judged(table, jobs=JOBS):
    return evaluate_file(table.encode(), read(jobs).indexed, ReadOptions(), LIMITS, pieces=True)


def ours(**edits):
    rows = (f"{id},{cells}\n" for id, cells in (ROWS | edits).items())
    return "id,start,end,duration,resources,alternative\n" + "".join(rows)


def details(table):
    found = judged(table)
    assert found.feasible == (not found.violations)
    return [violation.detail for violation in found.violations]


@pytest.mark.parametrize(
    "edits",
    [
        {},
        {"coat": '09:00,09:30,0:30,"ann, Booth",'},
        {"coat": "09:00,,,,"},
        {"drill": "09:10,09:50,40,mill,1"},
        {"drill": "09:10,09:50,20,mill,1"},
        {"drill": "09:10,09:50,40,,0"},
    ],
)
def test_a_sound_edit_is_feasible(edits):
    assert details(ours(**edits)) == []


def test_a_changed_resource_goes_before_the_alternatives_number():
    table = ours(drill="09:00,09:20,20,mill,1")
    assert details(table) == [
        "'drill' runs for 20 minutes, but its duration is 40 minutes",
        "'drill' and 'face' both use 'mill' at 2027-02-03 09:00",
    ]
    assert "row 2: 'mill' is not alternative 1" in judged(table).warnings[0]
    pieces, _ = earlier_pieces(table.encode(), read(JOBS).indexed, ReadOptions(), LIMITS)
    assert pieces[0].alternative == 0


@pytest.mark.parametrize(
    ("edits", "detail"),
    [
        ({"face": "09:00,09:10,10,booth,"}, "'face' is put on 'booth', but needs 'mill'"),
        ({"face": "09:00,09:10,10,mill; van,"}, "'face' is put on 'mill; van', but needs 'mill'"),
        ({"face": "09:00,09:10,10,mill ×2,"}, "'face' is put on 'mill ×2', but needs 'mill'"),
        ({"drill": "09:00,09:20,20,saw,"}, "'drill' is put on 'saw', but needs 'mill' or 'lathe'"),
        ({"face": "09:00,09:10,1 h,mill,"}, "'face' is given 60 minutes, but its duration is 10"),
        ({"face": "09:00,09:10,10.4,mill,"}, "'face' is given 11 minutes"),
        ({"face": "09:00,09:10,0,mill,"}, "'face' is given 0 minutes, but its duration is 10"),
    ],
)
def test_what_a_job_cannot_do_is_a_violation(edits, detail):
    (found,) = details(ours(**edits))
    assert found.startswith(detail)


def test_a_resource_that_was_deleted_is_still_needed():
    found = judged(ours(coat="09:00,09:30,30,booth,"))
    assert found.feasible
    assert "the job needs more than 'booth'" in found.warnings[0]


def test_an_edited_duration_moves_the_end():
    found = judged(ours(face="09:00,09:10,50,mill,", drill="09:10,09:50,40,mill,0"))
    assert [each.rule for each in found.violations] == ["duration", "resource"]
    with pytest.raises(InvalidInputError, match=r"row 3, column D .* 'soon' is not a number"):
        judged(ours(face="09:00,09:10,soon,mill,"))


def test_another_tables_machines_and_durations_count_if_most_fit():
    table = "Task;Machine;Start;Duration (h)\ndrill;mill;9:10;0,667\nface;mill;9:00;0,167\n"
    assert details(table + "coat;booth;9:00;0,5") == []
    assert details(table + "coat;lathe;9:00;1") == [
        "'coat' is put on 'lathe', but needs 'booth; Ann'",
        "'coat' is given 60 minutes, but its duration is 30 minutes",
    ]
    found = judged("id,start,duration,resource\nface,9:00,1,x\ncoat,9:00,3,y\n")
    assert [each.rule for each in found.violations] == ["missing"]
    assert ["was ignored: " in warning for warning in found.warnings] == [True, True]


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("03.02.2027 09:30", "03.02.27 9:00"),
        ("46421,39583", "46421,375"),
        ("46421.3958333333", "2027-02-03 09:00"),
    ],
)
def test_dotted_and_serial_dates_are_read(first, second):
    pieces = judged(f"id;start\nface;{first}\ncoat;{second}\n").pieces
    assert [piece.start for piece in pieces] == [30, 0]


def test_one_date_shows_the_order_of_all():
    assert judged("id,start\nface,2/3/27 9:30\ncoat,2/13/27 9:00\n").pieces[0].start == 30
    with pytest.raises(InvalidInputError, match="give `date_order`"):
        judged("id,start\nface,2/3/27 9:30\n")


def test_serial_days_count_in_full_and_other_numbers_are_steps():
    days = "id,duration,release\na,2 days,2027-02-03\n"
    found = judged("id,start,end\na,46422,46423\n", days)
    assert (found.feasible, found.objective) == (True, 3)
    assert "count of days" in found.warnings[0]
    assert judged("id,start\nface,46422\ncoat,0\n").pieces[0].start == 46422
    assert judged("id,start,end,machine\nface,46422,46432,\n").pieces[0].start == 46422


@pytest.mark.parametrize("write", [lambda plan: table_csv(job_sheet(plan)), table_xlsx])
def test_our_own_tables_read_back_whatever_the_names(write):
    names = [*ODD_IDS, "a, b; c", "O'Neil", "x ×2", "[y]", "Disk", "disk", "-", "é\n2"]
    count = len(names)
    alternatives = [{"demands": {name: 2}, "duration": 7 + at} for at, name in enumerate(names)]
    content = {
        "jobs": [
            {"id": at, "alternatives": alternatives, "resources": ["@a"]} for at in range(count)
        ],
        "resources": [{"id": name, "capacity": 2} for name in names],
        "time_scale": 60,
    }
    chosen = np.arange(count)
    timetable = planned(content, Schedule.from_starts(40 * chosen, 7 + chosen, chosen))
    found = evaluate_file(write(timetable), timetable.indexed, ReadOptions(), LIMITS)
    assert (found.violations, found.warnings) == ([], [])
