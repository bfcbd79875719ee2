"""A planner's week, from a workbook to the lists for the floor, without any JSON."""

import csv
import io

import pytest
from playwright.sync_api import expect

from tests.formats.files import workbook
from tests.support.instances import ok, solved
from tests.web import actions as do

RUSH = "<b>Rush</b>"
WEEK = workbook(
    Orders=[
        ["Order", "Step", "Machine", "Duration (h)", "Due", "Customer"],
        ["A", 1, "Saw", 2, "2027-01-07", "@North"],
        ["A", 2, "Press", 5, "2027-01-07", "@North"],
        ["B", 1, "Saw", 3, "2027-01-08", "South"],
        ["B", 2, "Press", 6, "2027-01-08", "South"],
        ["C", 1, "Saw", 2, "2027-01-09", "West"],
        ["C", 2, "Press", 8, "2027-01-09", "West"],
    ]
)
EARLY = {"days": ["mon", "tue", "wed", "thu", "fri"], "start": "06:00", "end": "14:00"}


def rows_of(page, server):
    """Each job's state, and the day and hour of its start and its end."""
    jobs = ok(server.http.get(f"/v1/solves/{do.shown_id(page)}/schedule"))["jobs"]
    return {job["id"]: (job["state"], job["starts_at"][8:13], job["ends_at"][8:13]) for job in jobs}


def try_it(page, **fields):
    do.press(page, "What if")
    do.submit(page, **fields)
    return page.get_by_role("dialog", name="Compare the plans")


def keep(comparison, title):
    comparison.get_by_role("region", name=title).get_by_role("button").click()
    expect(comparison).to_be_hidden()


def load_with_shifts_and_solve(page):
    """Thursday 7 January is the first day, Friday is short, and Monday is a holiday."""
    page.set_input_files("#file", {"name": "week.xlsx", "mimeType": "", "buffer": WEEK})
    expect(page.locator("#new [name=objective]")).to_have_value("group_tardiness")
    page.locator("#new [name=then]").select_option(label="Jobs done early")
    do.press(page, "Shifts")
    page.get_by_label("Monday").fill("6-14")
    do.press(page, "Copy Monday to all weekdays")
    do.press(page, "Add a holiday")
    do.submit(page, friday="6 till 12", saturday="", sunday="off", holiday="2027-01-11")
    expect(page.get_by_role("dialog").get_by_role("alert")).to_contain_text("is no shift")
    do.submit(page, friday="6-12")
    do.press(page, "Shifts")
    page.get_by_role("checkbox", name="Press").uncheck()
    do.submit(page, thursday="5-14")
    do.solve(page)
    do.wait_for_the_end(page)


def report_on_friday(page):
    do.press(page, "Report progress")
    expect(page.get_by_label("Now", exact=True)).to_have_value("2027-01-08T06:00")
    do.report(page, "B.2", "Still running", 5)
    do.report(page, "C.1", "Not started")
    do.submit(page, down="Saw", until="2027-01-08T08:00")


def test_a_planners_week(home, sqlite_server):
    page = home
    load_with_shifts_and_solve(page)
    monday = rows_of(page, sqlite_server)
    assert monday["A.1"] == ("planned", "07T05", "07T07")
    assert monday["C.2"] == ("planned", "08T10", "12T12")
    orders = page.get_by_role("tabpanel", name="Orders")
    expect(orders).to_contain_text("1 of 3 orders is late.C2 d 12 h late")
    expect(orders.get_by_role("button").first).to_contain_text("for Press")

    report_on_friday(page)
    do.change(page, "Add an order", source="A", order=RUSH, due="2027-01-13T14:00")
    do.replan(page, "with few changes")
    friday = rows_of(page, sqlite_server)
    assert friday["A.2"] == ("done", "07T07", "07T12")
    assert friday["B.1"][0] == "done"  # it was behind C.1 on the saw, but B.2 is running
    assert friday["B.2"] == ("running", "07T12", "08T11")
    assert friday["C.1"][:2] == ("planned", "08T08")
    assert friday[f"{RUSH}.1"][2] <= friday[f"{RUSH}.2"][1]
    expect(page.locator("#moves")).to_contain_text("2 jobs moved, 2 added. Cost: 60 →")
    expect(page.locator("#moves")).to_contain_text("Planned with few changes")
    expect(page.locator("#legend")).to_contain_text("donerunning")

    before = page.url
    comparison = try_it(page, resource="Press", manner="free")
    expect(comparison).to_contain_text("The new plan saves")
    keep(comparison, "Before")
    expect(page).to_have_url(before)
    do.wait_for_the_end(page)
    comparison = try_it(page, hours="6-14")
    expect(comparison.get_by_role("row", name="Late orders")).to_contain_text("10−1")
    keep(comparison, "Saturdays 06:00-14:00")
    saturday = rows_of(page, sqlite_server)
    assert saturday["C.2"] == ("planned", "08T11", "09T13")

    do.select(page, "C.2")
    do.press(page, "Links")
    do.press(page, "Change: C.2 starts after C.1 ends")
    do.submit(page, delay=2)
    do.press(page, "Stops")
    do.press(page, "Remove: Saw, 8 Jan 06:00 to 8 Jan 08:00")
    do.replan(page)
    changed = rows_of(page, sqlite_server)
    assert min(changed[job][1] for job in ("C.1", f"{RUSH}.1")) == "08T06"
    instance_id = ok(sqlite_server.http.get(f"/v1/solves/{do.shown_id(page)}"))["instance_id"]
    lags = ok(sqlite_server.http.get(f"/v1/instances/{instance_id}"))["lags"]
    assert [(lag["before"], lag["delay"]) for lag in lags] == [("C.1", 2)]
    for button in ("Undo re-plan", "Undo", "Undo"):
        do.press(page, button)
    expect(page.locator("#waiting")).to_be_hidden()
    assert rows_of(page, sqlite_server) == saturday

    do.press(page, "Work lists")
    with page.expect_download() as download:
        do.press(page, "Download CSV")
    lines = list(csv.DictReader(io.StringIO(download.value.path().read_text("utf-8-sig"))))
    at_the_press = [(line["Job"], line["End"]) for line in lines if line["Resource"] == "Press"]
    assert at_the_press == [("B.2", "11:00"), ("C.2", "9 Jan 13:00")]
    assert {line["Customer"] for line in lines if line["Job"] == f"{RUSH}.1"} == {"'@North"}
    page.evaluate("() => { window.print = () => {}; }")
    do.press(page, "Print")
    page.emulate_media(media="print")
    expect(page.locator("h3:visible")).to_contain_text(["Press Fri 8 Jan", "Saw Fri 8 Jan"])
    expect(page.locator("b")).to_have_count(0)


@pytest.mark.soak
def test_a_saturday_is_tried_where_the_clock_has_hours_of_its_own(page, sqlite_server):
    instance = {
        "clock": {"start": "2027-01-08T06:00", "step_seconds": 3600, "working_hours": [EARLY]},
        "jobs": [
            {"id": "bend", "duration": 12, "resources": ["press"]},
            {"id": "cut", "duration": 2, "resources": ["saw"], "release": 8},
        ],
    }
    do.open_solve(page, sqlite_server, solved(sqlite_server.http, instance))
    comparison = try_it(page, whose="press")
    expect(comparison).to_contain_text("It moves 0 jobs")
    expect(comparison.get_by_role("row", name="last job")).to_contain_text("11 Jan 08:00−2 h")
    keep(comparison, "Saturdays")
    assert rows_of(page, sqlite_server) == {
        "bend": ("planned", "08T06", "09T10"),
        "cut": ("planned", "11T06", "11T08"),
    }
