import json

import pytest
from playwright.sync_api import expect

from tests.instance.test_dating import CLOCK
from tests.support.instances import HARD, ok, solved, transfers
from tests.support.processes import eventually
from tests.web.actions import (
    attach,
    downloaded,
    hover_first_row,
    open_solve,
    press,
    select,
    shown_id,
    solve,
    wait_for_the_end,
)

HTML = '<img src=x onerror="throw 1">'
OVEN = f"id,duration,resource,<b>note</b>\n{HTML},9,oven,x\nshort,1,oven,y\n"


@pytest.mark.soak
def test_each_example_is_solved_and_listed(home, sqlite_server):
    for example in ("Data migration", "Traffic on a path", "Dedicated processors"):
        solve_and_check(home, sqlite_server, example)
        home.get_by_role("link", name="New solve").click()


def solve_and_check(home, sqlite_server, example):
    home.get_by_role("button", name=example).click()
    solve(home, seconds=0.3)
    expect(home.locator("#name")).to_contain_text(example)
    wait_for_the_end(home)
    stored = ok(sqlite_server.http.get(f"/v1/solves/{shown_id(home)}"))
    expect(home.locator("#objective")).to_have_text(f"{stored['objective']:,}")
    expect(home.locator("#bound")).to_have_text(f"{stored['lower_bound']:,}")
    expect(home.locator("#verdict")).to_contain_text("proved")
    expect(home.locator("#past [aria-current]")).to_contain_text(example)
    for part in ("#name", "#verdict", "canvas", "#table-frame", "#replan"):
        expect(home.locator(part)).to_be_in_viewport(ratio=0.99)


def test_a_dropped_file_is_solved_and_names_stay_text(home):
    dropped = home.evaluate_handle(
        """([name, text]) => {
            const transfer = new DataTransfer();
            transfer.items.add(new File([text], name));
            return transfer;
        }""",
        [f"{HTML}.csv", OVEN],
    )
    home.dispatch_event("main", "drop", {"dataTransfer": dropped})
    solve(home)
    wait_for_the_end(home)
    expect(home.locator("#name")).to_have_text(f"{HTML}.csv")
    details = hover_first_row(home, 0.6)
    assert details.startswith(f"{HTML}\nRuns\n1 to 10")
    assert details.endswith("<b>note</b>\nx")
    expect(home.locator("img[src=x], b")).to_have_count(0)
    assert downloaded(home, "CSV").endswith("short,0,1,\n")
    assert downloaded(home, "SVG").startswith("<svg")
    assert json.loads(downloaded(home, "JSON"))["objective"] == 11
    expect(home.locator("[data-download$=ics]")).to_have_attribute("hidden", "")
    home.reload()
    home.get_by_text("1 note on the file").click()
    expect(home.get_by_text("'<b>note</b>'")).to_be_visible()


def test_a_moved_pin_is_warned_of_before_and_after_the_solve(home):
    job = {"id": HTML, "pinned_at": "2027-01-10T09:00"}
    attach(home, "#file", "pin.json", json.dumps({"jobs": [job], "clock": CLOCK}))
    warning = f"job '{HTML}' has its pin at 2027-01-10 09:00, outside working hours"
    expect(home.locator("#preview-warnings")).to_contain_text(warning, ignore_case=True)
    solve(home)
    expect(home.locator("#warnings-list")).to_contain_text(warning, ignore_case=True)


def test_a_refusal_leads_to_the_option_that_mends_it(home):
    attach(home, "#file", "hours.csv", "id,duration,resource\na,1.5,oven\nb,2,oven\n")
    home.get_by_text("More options").click()
    home.get_by_label("Time scale").fill("1")
    solve(home)
    expect(home.get_by_role("alert")).to_contain_text("Row 2, column B ('duration'): 1.5 is not")
    expect(home.get_by_label("Time scale")).to_be_focused()
    home.get_by_label("Time scale").fill("10")
    solve(home)
    wait_for_the_end(home)
    expect(home.locator("#objective")).to_have_text("5")
    attach(home, "#plan", "plan.csv", "id,start\nb,0\na,2\n")
    expect(home.locator("#comparison")).to_contain_text("feasible and costs 5.5")
    attach(home, "#plan", "plan.csv", "id,start\nb,0\na,0.5\n")
    expect(home.locator("#comparison")).to_contain_text("'a' and 'b' both use 'oven' at time 0.5")


def test_a_running_solve_shows_progress_and_can_be_cancelled(home, sqlite_server):
    attach(home, "#file", "hard.json", json.dumps(HARD))
    solve(home, seconds=120)
    expect(home.locator("#status")).to_have_text("Solving")
    expect(home.locator("#progress polyline")).to_have_count(2)
    expect(home.locator("canvas")).to_be_visible()
    home.get_by_role("button", name="Cancel").click()
    expect(home.locator("#status")).to_have_text("Cancelled")
    home.reload()
    expect(home.locator("#progress polyline")).to_have_count(2)
    stored = ok(sqlite_server.http.get(f"/v1/solves/{shown_id(home)}/progress"))["points"]
    corners = "line => line.points.length"
    expected = 2 * sum(point["objective"] is not None for point in stored)
    eventually(lambda: home.locator("#progress polyline.objective").evaluate(corners) >= expected)
    assert len(json.loads(downloaded(home, "JSON"))["jobs"]) == len(HARD["jobs"])


@pytest.mark.soak
def test_a_past_solve_of_5000_jobs_can_be_explored(page, sqlite_server):
    solved(sqlite_server.http, transfers(5000, 200) | {"name": "large"}, algorithm="greedy")
    page.goto(sqlite_server.url)
    page.get_by_role("link", name="large").click()
    extent = page.locator("#extent")
    expect(extent).to_contain_text("200 rows")
    page.get_by_role("button", name="Zoom in").click()
    expect(extent).to_contain_text("showing")
    page.locator("#gantt").press("0")
    expect(extent).not_to_contain_text("showing")
    press(page, "Jobs")
    expect(extent).to_contain_text("5,000 rows · showing 0 to")  # no further than its first rows
    page.get_by_role("grid").press("End")
    expect(page.locator("[aria-rowindex='5001']")).to_be_in_viewport()
    assert page.get_by_role("row").count() < 50
    page.get_by_role("searchbox").fill("t4999")
    expect(page.locator("#found")).to_have_text("1 job found")
    select(page, "t4999")
    assert page.locator("#gantt").evaluate("chart => chart.scrollTop") > 0
    page.set_viewport_size({"width": 360, "height": 700})
    page.wait_for_function("() => document.documentElement.scrollWidth <= 360")


def test_the_worst_case_stays_behind_a_link(page, sqlite_server):
    open_solve(
        page, sqlite_server, solved(sqlite_server.http, transfers(60, 9), algorithm="blocking")
    )
    expect(page.get_by_text("Theorem")).to_be_hidden()
    page.get_by_text("The theory").click()
    expect(page.get_by_text("times the best possible (Theorem")).to_be_in_viewport(ratio=0.99)


def test_the_page_and_the_docs_work_under_a_prefix_with_a_key(page, start_server):
    server = start_server(root_path="/tools/minsum", api_keys="team:right-key").ready()
    page.goto(f"{server.url}/tools/minsum")
    for key, reason in (("wrong-key", "needs a key"), ("right-key", "did not accept")):
        expect(page.get_by_role("dialog")).to_contain_text(reason)
        page.locator("#key").fill(key)
        page.keyboard.press("Enter")
    page.get_by_role("button", name="Data migration").click()
    solve(page, seconds=0.3)
    wait_for_the_end(page)
    assert downloaded(page, "CSV").startswith("id,start")
    page.get_by_role("link", name="New solve").click()
    with page.expect_download():
        page.get_by_role("button", name="template").click()
    page.get_by_role("link", name="API docs").click()
    expect(page.get_by_text("/v1/instances/import")).to_be_visible()
    requests = [line for line in server.logged("request") if line["path"] != "/tools/minsum/readyz"]
    assert {line["status"] for line in requests} <= {200, 201, 202, 401}
