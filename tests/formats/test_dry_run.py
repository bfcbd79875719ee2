import json

import pytest

from tests.formats.files import column, jobs, preview, refusal, warnings, workbook
from tests.release import record


def fields(table, **options):
    return [found.read_as for found in preview(table, **options).columns]


@pytest.mark.parametrize(
    ("title", "cell", "field"),
    [
        ("Estimated Duration", "3", "duration"),
        ("standard_duration_minutes", "3", "duration"),
        ("Duración estimada", "3 días", "duration"),
        ("Actual Duration", "3", None),
        ("Estimate", "soon", None),
        ("machine_id", "7", "resources"),
        ("Assigned To", "p", "resources"),
        ("Workers", "3", None),
        ("Immediate Predecessors", "a", "after"),
        ("predecessorTaskIDs", "a", "after"),
        ("Job Due Date", "2027-01-04", "due"),
        ("Due", "ASAP", None),
        ("Must Start On", "4", "pinned_start"),
        ("Product Family", "steel", "family"),
        ("Time", "09:00", "start"),
        ("Priority", "2 - High", "weight"),
        ("Units", "500", None),
    ],
)
def test_a_title_is_guessed_if_its_values_bear_it_out(title, cell, field):
    assert fields(f"id,{title}\na,\nb,{cell}\n") == ["id", field]


def test_a_preview_shows_the_guess_and_the_first_rows():
    found = preview("Plan\n\nTask,Note,,Note\n" + "".join(f"t{n},n{n % 5},,x\n" for n in range(20)))
    assert (found.format, found.header_row, found.job_count, found.errors) == ("csv", 3, 20, [])
    assert [(c.letter, c.title, c.key, c.field, c.examples) for c in found.columns] == [
        ("A", "Task", "Task", "id", ["t0", "t1", "t2"]),
        ("B", "Note", "#B", None, ["n0", "n1", "n2"]),
        ("C", "", "#C", None, []),
        ("D", "Note", "#D", None, ["x"]),
    ]
    assert [row.number for row in found.rows] == list(range(4, 14))


def test_errors_come_in_row_order_with_their_cells_however_many_there_are():
    rows = "".join(f"j{n},{'soon' if n > 30 else 1},{'nobody' * (n == 20)}\n" for n in range(2000))
    found = preview("id,duration,after\n" + rows)
    assert [(error.row, error.column) for error in found.errors[:3]] == [
        (22, "C"),
        (33, "B"),
        (34, "B"),
    ]
    assert (len(found.errors), found.job_count) == (50, None)
    assert found.rows[10].cells == ["j20", "1", "nobody"]


def test_a_preview_lists_sheets_and_answers_for_a_file_that_is_no_table():
    found = preview(workbook(Notes=[["mine"]], Plan=[["id", "duration"], ["a", 1]]))
    assert (found.sheets, found.sheet) == (["Notes", "Plan"], "Plan")
    assert (preview("p edge 2 0\n").job_count, preview("p edge 2 0\n").columns) == (2, [])
    assert (preview(b"").format, preview(b"").errors[0].detail) == (None, "the file is empty")


@pytest.mark.parametrize("separator", ",;\t|")
def test_any_table_can_be_mapped(separator):
    table = "Suunnitelma\nTyö,Kesto: min,Kone\nsahaus,5,Task\nporaus,7,K2\n".replace(",", separator)
    assert fields(table) == [None] * 3
    assert "`column=TITLE:FIELD`" in refusal(table)
    assert jobs(table, column=["työ:id", "Kesto: min:duration", "#C:resources"]) == {
        "sahaus": {"duration": 5, "resources": ["Task"]},
        "poraus": {"duration": 7, "resources": ["K2"]},
    }


def test_a_table_may_have_no_titles_or_titles_that_must_be_pointed_at():
    assert list(jobs("a,3\nb,2\n", column=["#A:id", "#B:duration"])) == ["a", "b"]
    assert list(jobs("a,x\nb,y\n", column=["#A:id"], header_row=0)) == ["a", "b"]
    assert list(jobs("id,duration\nKod,Czas\na,2\n", column=["#A:id"], header_row=2)) == ["a"]


def test_a_mapping_overrides_the_guess():
    table = "id,name,duration,actual,machine\n1,a,2,5,m\n"
    mapping = ["name:id", "actual:duration", "machine:label"]
    assert jobs(table, column=mapping) == {"a": {"duration": 5}}
    assert column(table, "labels", column=mapping) == [{"id": "1", "duration": "2", "machine": "m"}]
    assert list(jobs(table, column=["id:id", "name:id"])) == ["1.a"]


@pytest.mark.parametrize(
    ("mapping", "message"),
    [
        (["length:duration"], "no column has the title 'length'; there are 'id', 'a', 'b'"),
        (["a:colour"], "FIELD is one of id, duration"),
        (["a:due", "b:due"], "only one column can be the due"),
        (["a:lag"], "column B ('a'): needs a column after"),
    ],
)
def test_a_mapping_that_cannot_be_followed_is_refused(mapping, message):
    assert message in refusal("id,a,b\nx,1,2\n", column=mapping)


def test_every_column_that_is_not_read_is_named_and_kept():
    titles = [f"note {letter}" for letter in "abcdefgh"]
    table = f"id,{','.join(titles)}\nj,{','.join('=1+1' for _ in titles)}\n"
    assert column(table, "labels") == [dict.fromkeys(titles, "=1+1")]
    assert all(title in warnings(table) for title in titles)


@pytest.mark.parametrize(
    ("title", "cell", "remedy"),
    [
        ("Owner", "p", "`column=Owner:resources`"),
        ("Edeltäjä", "a", "`column=Edeltäjä:after`"),
        ("Kesto", "3 h", "`column=Kesto:duration`"),
        ("Constraint Date", "2027-01-04", "`column=Constraint Date:deadline`"),
        ("setup_time", "5", "a sheet `setups`"),
    ],
)
def test_a_column_that_looks_like_a_rule_has_a_warning_of_its_own(title, cell, remedy):
    table = f"id,{title}\na,\nb,{cell}\n"
    assert remedy in warnings(table)
    assert title not in warnings(table, column=[f"{title}:label"])


def test_priorities_in_words_become_weights_that_the_warning_gives():
    table = "Summary,Issue key,Type,Priority\nx,K-1,Task,High\ny,K-2,Task,low\nz,K-3,Task,P1\n"
    assert jobs(table) == {"K-1": {"weight": 3}, "K-2": {}, "K-3": {"weight": 4}}
    assert "'P1' as 4, 'High' as 3, 'low' as 1" in warnings(table)


def test_a_second_table_under_the_first_is_skipped():
    table = "ID,Name,Duration\n1,a,2\n\nID,Name,Role\n1,p,fitter\n"
    assert list(jobs(table)) == ["1"]
    assert "row 4 starts another table" in warnings(table)


def test_a_released_client_meets_no_field_that_it_does_not_know():
    spec = json.loads(record.read(2, "openapi.json"))
    known = spec["components"]["schemas"]["ColumnField"]["enum"]
    found = preview("id,skip cost\na,5\n")
    assert [choice.name for choice in found.fields] == known
    assert [(each.field, each.read_as) for each in found.columns] == [
        ("id", "id"),
        (None, "skip_cost"),
    ]
    assert "skip_cost" in [choice.name for choice in found.all_fields]
