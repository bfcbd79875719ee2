import datetime
import io
import re
from zipfile import ZIP_DEFLATED, ZipFile

import pytest
import xlsxwriter
from openpyxl.styles import Alignment

from minsum.formats.reading.options import ReadOptions
from minsum.formats.reading.state import Reading
from minsum.formats.tables.workbook import Workbook
from tests.formats.files import LIMITS, SMALL_LIMITS, column, document, refusal, warnings, workbook

JOBS = [["Job", "Duration", "Weight", "After"], [1, 2.0, 1.125, None], ["007", "3", 0.1 + 0.2, 1]]
MEANT = {
    "jobs": [
        {"id": "1", "duration": 2, "weight": 1.125},
        {"id": "007", "duration": 3, "weight": 0.3},
    ],
    "precedences": [["1", "007"]],
}
SHEET = "xl/worksheets/sheet1.xml"


def rewritten(data, part, change):
    with ZipFile(io.BytesIO(data)) as old, ZipFile(saved := io.BytesIO(), "w", ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name == part else old.read(name))
    return saved.getvalue()


def test_numbers_and_ids_are_read_as_the_sheet_shows_them():
    assert document(workbook(Jobs=JOBS)) == MEANT


def test_the_table_is_found_on_a_later_sheet_and_off_the_corner():
    data = workbook(Notes=[["Name"], ["mine"]], Plan=[["Plan"], [], *([None, *r] for r in JOBS)])
    assert document(data) == MEANT
    assert "sheet 'Notes' was ignored and 'Plan' read" in warnings(data)


def test_a_sheet_can_be_chosen():
    data = workbook(First=JOBS, Second=[["id"], ["z"]])
    assert column(data, "id", sheet="second") == ["z"]
    assert "no sheet 'Third'; it has 'First', 'Second'" in refusal(data, sheet="Third")


def test_a_merged_cell_speaks_for_each_of_its_rows():
    rows = [["id", "resource"], ["a", "oven"], ["b"]]
    data = workbook(lambda sheet: sheet.merge_cells("B2:B3"), Jobs=rows)
    assert column(data, "resources") == [["oven"], ["oven"]]


def test_hidden_rows_are_read_with_a_warning():
    data = workbook(lambda sheet: sheet.row_dimensions.group(2, hidden=True), Jobs=JOBS)
    assert document(data) == MEANT
    assert "hidden or filtered rows" in warnings(data)


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ("#DIV/0!", "holds no value but '#DIV/0!'"),
        ("=1+1", "holds no value but 'a formula without a saved result'"),
        (datetime.date(2027, 1, 4), "'2027-01-04' is not a number"),
        (True, "'True' is not a number"),
    ],
)
def test_a_cell_without_a_number_is_refused_at_its_place(value, cause):
    data = workbook(Jobs=[[], [None, "id", "duration"], [None, "a", value]])
    assert refusal(data).startswith(f"row 3, column C ('duration'): {cause}")


def test_a_far_cell_is_refused_before_the_sheet_is_loaded():
    data = workbook(Jobs=JOBS)
    data = rewritten(data, SHEET, lambda xml: xml.replace(b'"D3"', b'"XFD1048576"'))
    assert "cells between a sheet's corners" in refusal(data)


def test_a_prefix_on_the_tags_does_not_hide_a_far_cell():
    def prefixed(xml):
        far = xml.replace(b'"D3"', b'"XFD1048576"').replace(b"xmlns=", b"xmlns:x=")
        return re.sub(rb"<(/?)(?=\w)", rb"<\1x:", far)

    assert "between a sheet's corners" in refusal(rewritten(workbook(Jobs=JOBS), SHEET, prefixed))


def test_a_workbook_that_unpacks_too_large_is_refused():
    padded = rewritten(workbook(Jobs=JOBS), SHEET, lambda xml: xml + b" " * 200_000)
    repeated = workbook(Jobs=[["id", "note"], *([n, "x" * 30_000] for n in range(5))])
    for data in (padded, repeated):
        assert "unpacks to more than the limit of 100,000" in refusal(data, limits=SMALL_LIMITS)


def test_entities_are_refused():
    data = rewritten(
        workbook(Jobs=JOBS), SHEET, lambda xml: b'<!DOCTYPE a [<!ENTITY e "x">]>' + xml
    )
    assert "XML entities" in refusal(data)


def test_other_binary_files_are_named_for_what_they_are():
    assert "damaged" in refusal(workbook(Jobs=JOBS)[:-100])
    assert "save an xls file" in refusal(b"\xd0\xcf\x11\xe0" + bytes(500))
    assert "neither text nor" in refusal(bytes(range(256)) * 4)


def spelled_oddly(xml):
    """The same cells, in a spelling that the survey takes tag by tag."""
    return xml.replace(b"<c r=", b"<c  r=")


@pytest.mark.parametrize("spelling", [bytes, spelled_oddly])
def test_rows_know_their_indents_and_outline_levels(spelling):
    def indent(sheet):
        sheet["B2"].alignment = Alignment(indent=2)
        sheet["A3"].alignment = Alignment(indent=1)
        sheet["A4"].alignment = Alignment(horizontal="center")
        sheet.row_dimensions.group(3, outline_level=2)

    data = workbook(indent, Jobs=[["id", "name"], ["a", "cut"], ["  b", " weld"], ["c", "  "]])
    book = Workbook(rewritten(data, SHEET, spelling), Reading(ReadOptions(), LIMITS))
    rows = book.rows("Jobs")
    assert [row.indents for row in rows] == [{}, {1: 6}, {0: 5, 1: 1}, {}]
    assert [row.outline_level for row in rows] == [0, 0, 2, 0]
    assert rows[2].cells == ["b", "weld"]


@pytest.mark.parametrize("spelling", [bytes, spelled_oddly])
def test_a_shared_text_counts_for_each_use(spelling):
    with xlsxwriter.Workbook(saved := io.BytesIO()) as book:
        book.add_worksheet().write_column(0, 0, ["x" * 30_000] * 5)
    data = rewritten(saved.getvalue(), SHEET, spelling)
    assert "unpacks to more than the limit of 100,000" in refusal(data, limits=SMALL_LIMITS)


@pytest.mark.parametrize(
    "before", [b"", b"<![CDATA[<si><t>x</t></si>]]>", b"<?x <si><t>x</t></si>?>"]
)
def test_a_shared_text_with_formats_counts_too(before):
    def with_formats(xml):
        formatted = xml.replace(b"<si><t>", before + b"<si><r><t>")
        return formatted.replace(b"xx</t></si>", b"xx</t></r></si>")

    with xlsxwriter.Workbook(saved := io.BytesIO()) as book:
        book.add_worksheet().write_column(0, 0, ["x" * 30_000] * 5)
    data = rewritten(saved.getvalue(), "xl/sharedStrings.xml", with_formats)
    assert "unpacks to more than the limit of 100,000" in refusal(data, limits=SMALL_LIMITS)
