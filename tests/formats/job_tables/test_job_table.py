import pytest

from minsum.formats.reading.options import DecimalMark, FileFormat
from tests.formats.files import column, document, read, refusal, warnings

CLEAN = """\
id,duration,weight,release,resources,conflicts,after
pour,4,1.5,0,crane;pump,,
façade,2,3,1,crane,paint,pour
paint,1200,1,0,crew,,
"""
MEANT = {
    "jobs": [
        {"id": "pour", "duration": 4, "weight": 1.5, "resources": ["crane", "pump"]},
        {"id": "façade", "duration": 2, "weight": 3, "release": 1, "resources": ["crane"]},
        {"id": "paint", "duration": 1200, "resources": ["crew"]},
    ],
    "conflicts": [["façade", "paint"]],
    "precedences": [["pour", "façade"]],
}
HEADER, BODY = CLEAN.split("\n", 1)
EUROPEAN = CLEAN.translate(str.maketrans(",;.", ";,,"))

AS_SAVED = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "windows": EUROPEAN.replace("\n", "\r\n").encode("cp1252"),
    "old mac lines": CLEAN.replace("\n", "\r"),
    "bars": CLEAN.replace(",", "|"),
    "excel's hint": "sep=;\n" + EUROPEAN,
    "padding": CLEAN.replace(",", " ,\xa0 "),
    "quotes": CLEAN.replace("crane;pump", ' "crane, pump" '),
    "printed list": CLEAN.replace("crane;pump", "\"['crane', 'pump']\""),
    "capitals": f"{HEADER.upper()}\n{BODY}",
    "synonyms": "Task,Processing Time (min),Importance,ready_min,Uses,Not with,DependsOn\n" + BODY,
    "title": "Job list\nName,Site plan\n,,,\n\n" + CLEAN,
    "empty rows and cells": CLEAN.replace("\n", ",,\n,,,\n\n"),
    "whole with a point": CLEAN.replace(",4,", ",4.0,").replace("1200", "1.2E3"),
    "thousands": CLEAN.replace("1200", '"1,200"'),
    "european thousands": EUROPEAN.replace("1200", "1.200"),
    "spaced thousands": EUROPEAN.replace("1200", "1\u202f200"),
    "units row": f"{HEADER}\n,min,,min,,,\n{BODY}",
    "units and dashes": f"{HEADER}\n,-,-,-,,,\n{BODY}",
    "totals": CLEAN + "Total,1206,5.5,,,,\n",
    "repeated header": CLEAN + HEADER,
    "comment": CLEAN + "# checked, twice\n",
    "markdown": f"```csv\n{CLEAN}```\n",
    "placeholders": CLEAN.replace("crew,,", "crew;-,none,-"),
    "reference in capitals": CLEAN.replace("paint,pour", "paint,Pour"),
}


def test_a_clean_table_is_read_without_warnings():
    assert document(CLEAN) == MEANT
    assert (read(CLEAN).format, read(CLEAN).warnings) == (FileFormat.CSV, [])


@pytest.mark.parametrize("saved", AS_SAVED)
def test_a_table_as_people_save_it_means_the_same(saved):
    unit = {"time_unit": "minutes"} if saved in ("synonyms", "units row") else {}
    assert document(AS_SAVED[saved]) == MEANT | unit


@pytest.mark.parametrize(
    ("table", "warning"),
    [
        (AS_SAVED["title"], "row 2 is above the header and was skipped: 'Name, Site plan'"),
        (AS_SAVED["totals"], "row 5 holds totals and was skipped"),
        (AS_SAVED["units row"], "row 2 holds units"),
        (AS_SAVED["reference in capitals"], "'Pour' was taken for the job 'pour'"),
        (AS_SAVED["placeholders"], "row 4, column E ('resources'): '-' was read as no resource"),
        (CLEAN + "Total,7,,,,,\n", "row 5 looks like a total but does not add up"),
        ("id,owner\na,x\n", "column B ('owner') was ignored"),
        ("id,,duration\na,x,1\n", "column B was ignored"),
        ("name,id\nx,a\n", "column A ('name') was ignored"),
        ("id,duration\na,\n", "row 2, column B ('duration') is empty and was read as 1"),
        ("id,lenght\na,3\n", "no column holds durations"),
        ("id,priority\na,3\n", "was read as the weight: the larger, the more urgent"),
        ("id,conflicts\na,a\n", "the loop from 'a' to itself was dropped"),
        ("id,resources\na,Disk\nb,disk\n", "'disk' and 'Disk' were read as two different"),
        ("id,resources\na,disk\nb,disk.\n", "'disk.' and 'disk' were read as two different"),
        ("id,resources\na,d1 d2\n", "'d1 d2' was read as one resource"),
        ("id,source,target\na,x,\n", "row 2, column B ('source'): the transfer has no other end"),
        ("id,duration\na,1\nb,2\n", "all run at once"),
        ("id,processors\na,2\n", "not as how many a job needs"),
        ("id,from,to\na,0,4\n", "for a stretch of a path, use span_start"),
        ('id,resources\na,"lab, north; van"\n', "was split at commas as well"),
        ("id,duration,release\na,2,5,\nb,1,\n", "row 2 has 4 cells and the header 3"),
        ("Jobs\nid,owner\na,x\n", "row 1 is above the header"),
        ("id,group\na,g\n", "the groups count only if"),
        ('id,duration\n"a,1\nb",2\n', "quotes make one cell of several lines"),
    ],
)
def test_what_is_dropped_or_assumed_is_a_warning(table, warning):
    assert warning in warnings(table)


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("id,duration\n\na,soon\n", "row 3, column B ('duration'): 'soon' is not a number"),
        ("id,duration\na,2²\n", "'2²' is not a number"),
        ("id,weight\na,NaN\n", "'NaN' is not a number"),
        ("id,weight\na,1e999\n", "row 2, column B ('weight'): should be a finite number"),
        ("id,duration\na,0\n", "row 2, column B ('duration'): the file has no jobs"),
        ("id,duration\na,-1\n", "row 2, column B ('duration'): should be greater than or equal"),
        ("id,duration\na,1e999\n", "row 2, column B ('duration'): should be less than"),
        ("id,release\na,\u22123\n", "row 2, column B ('release'): should be greater than"),
        ("id;duration\na;1.000\n", "row 2, column B ('duration'): '1.000' may be a fraction or"),
        ('id,duration\na,"1,000"\n', "'1,000' may be a fraction or thousands"),
        ("id,duration\na,1\na,2\n", "row 3, column A ('id'): the id 'a' is also in row 2"),
        ("id,duration\n,1\n", "row 2, column A ('id'): the job has no id"),
        ("id,after\na,x\n", "row 2, column B ('after'): no job has the id 'x'"),
        ("id,after\na,a\n", "row 2, column B ('after'): job 'a' cannot precede itself"),
        ("id,after\na,b\nb,a\n", "column B ('after'): the precedences form a cycle"),
        ("id,resources\na,#REF!\n", "row 2, column B ('resources'): holds no value"),
        ("id,resources\na,x,y\n", "row 2, column C: the row has more cells than the header"),
        ('id,resources\na,"x\nb,y\n', "row 2: a quote is opened and never closed"),
        ("id,duration,Duration\na,1,2\n", "column C ('Duration') both give the duration"),
        ("id,lower\na,1\n", "needs a column span_end"),
        ("id,lower,upper\na,1,\n", "row 2, column B ('lower'): the span has no other end"),
        ("id,lower,upper\na,3,3\n", "row 2, column C ('upper'): a span must end after"),
        ("id,group,group weight\na,g,1\nb,g,2\n", "row 3, column C ('group weight'): the group"),
        ("id,group,group weight\na,g,\nb,g,-2\n", "column C ('group weight'): should be"),
        ("id duration weight\na 2\n", "row 2: with spaces between the columns"),
        ("id,duration\n", "no jobs under its header"),
        ("backup,3\nreport,4\n", "a job table needs a header row"),
    ],
)
def test_a_fault_is_refused_with_its_place_and_cause(table, message):
    assert message in refusal(table)


def test_one_refusal_lists_every_bad_cell():
    assert refusal("id,duration\na,x\nb,1\nc,y\n").count("is not a number") == 2


def test_many_warnings_of_one_kind_are_counted():
    found = read("id,duration\n" + "".join(f"j{n},\n" for n in range(99)), machines=1).warnings
    assert found[5:] == ["empty durations: 94 more"]


def test_ids_stay_as_typed():
    ids = ["007", "1.0", "1e3", "NA", "#12", "=A1", "true", "two  words", "e\u0301"]
    assert column("id\n" + "\n".join(ids), "id") == ids


def test_names_that_look_alike_are_one_resource():
    table = "id,resources\na,salle é\nb,salle\xa0e\u0301\n"
    assert column(table, "resources") == [["salle é"], ["salle é"]]


def test_a_reference_may_hold_a_separator_or_be_a_list_with_spaces():
    table = 'id,before\n"a, b",\nc,"a, b"\nd,\ne,c d\n'
    assert document(table)["precedences"] == [["c", "a, b"], ["e", "c"], ["e", "d"]]


@pytest.mark.parametrize(("mark", "weight"), [(DecimalMark.POINT, 1250), (DecimalMark.COMMA, 1.25)])
def test_the_decimal_mark_can_be_given(mark, weight):
    assert column("id;weight\na;1,250\n", "weight", decimal=mark) == [weight]


def test_transfers_hold_their_two_ends_and_need_no_ids():
    assert document("From\tTo\tDuration\tResource 1\nx\ty, z\t2\tlink\n")["jobs"] == [
        {"id": "1", "duration": 2, "resources": ["x", "y, z", "link"]}
    ]


def test_buffers_have_spans_and_sizes():
    assert document("id,lower,upper,size\nb,0.5,8,64\n")["jobs"] == [
        {"id": "b", "duration": 64, "span": {"start": 0.5, "end": 8}}
    ]


def test_groups_gather_their_rows():
    assert document("id,group,group weight\na,g,2\nb,h,\nc,g,\n")["groups"] == [
        {"id": "g", "jobs": ["a", "c"], "weight": 2},
        {"id": "h", "jobs": ["b"]},
    ]


def test_columns_may_be_aligned_with_spaces():
    assert column("job   duration\n  a   3 \n  b   12\n", "duration") == [3, 12]


@pytest.mark.parametrize("note", ['"Two lines,\nof text"', '"3 4\n5 6"', 'a 5" pipe'])
def test_a_line_break_or_a_lone_quote_in_a_cell_does_not_hide_a_table(note):
    table = f"course_id,department,remark\n1,Maths,short\n2,Biology,{note}\n"
    assert column(table, "id") == ["1", "2"]


def test_an_empty_row_does_not_end_a_table_that_has_empty_columns_on_its_left():
    assert column(",,id,duration\n,,a,1\n\n,,b,2\n", "id") == ["a", "b"]
