import openpyxl
import vobject
from playwright.sync_api import expect

from tests.formats.files import workbook
from tests.web.actions import (
    attach,
    choose_download,
    downloaded,
    hover_first_row,
    submit,
    wait_for_the_end,
)

SITE = """\
Task,Duration,Zz,Earliest start,Due,<b>Notes</b>
dig,3 days,crew,05/04/27,09/04/27,<img src=x>
pour,two days,crew,05/04/27,,
"""


def test_a_table_is_mended_and_mapped_and_comes_back_with_dates(home):
    attach(home, "#file", "site.csv", SITE)
    expect(home.locator("td.faulty")).to_contain_text(["05/04/27", "two days"])
    expect(home.locator("#preview-solve")).to_be_hidden()
    expect(home.locator("img[src=x], b")).to_have_count(0)
    attach(home, "#file", "site.csv", SITE.replace("two", "2"))
    home.get_by_label("Date order").select_option("dmy")
    expect(home.locator("#preview-count")).to_have_text("2 jobs")
    expect(home.get_by_label("Column C, Zz")).to_have_value("label")
    home.get_by_label("Column C, Zz").select_option("resources")
    expect(home.locator("th.used")).to_have_count(5)
    home.locator("#new").locator("[name=objective]").select_option("job_completion")
    home.get_by_role("button", name="Solve 2 jobs").click()
    wait_for_the_end(home)

    expect(home.locator("#facts")).to_contain_text("ends at Fri 9 Apr 2027")
    assert "Runs\nWed 7 Apr 2027 to Fri 9 Apr 2027" in hover_first_row(home, 0.8)
    expect(home.locator("#tooltip")).to_contain_text("DueFri 9 Apr 2027")
    assert "dig,2027-04-07,2027-04-09,3,crew,2027-04-09,0," in downloaded(home, "Table")
    with home.expect_download() as download:
        choose_download(home, "Excel")
    with download.value.path().open("rb") as file:
        assert openpyxl.load_workbook(file)["Jobs"]["A2"].value == "pour"
    choose_download(home, "Calendar")
    home.get_by_label("Whose jobs").select_option("crew")
    with home.expect_download() as download:
        submit(home)
    assert download.value.suggested_filename == "site crew schedule.ics"
    assert len(vobject.readOne(download.value.path().read_text()).vevent_list) == 2

    home.get_by_role("link", name="New solve").click()
    expect(home.get_by_label("Column C, Zz")).to_have_value("resources")
    attach(home, "#file", "other.csv", "Task,Zz\na,x\n")
    expect(home.get_by_label("Column B, Zz")).to_have_value("label")


def test_a_workbook_offers_its_sheets(home):
    book = workbook(
        Old=[["id", "duration"], ["a", 1]], New=[["id", "duration"], ["a", 1], ["b", 2]]
    )
    home.set_input_files("#file", {"name": "weeks.xlsx", "mimeType": "", "buffer": book})
    expect(home.locator("#preview-count")).to_have_text("1 job")
    home.get_by_label("The sheet with the jobs").select_option("New")
    expect(home.locator("#preview-count")).to_have_text("2 jobs")
