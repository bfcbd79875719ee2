"""Looking into a schedule: the table, a selected job, the bottlenecks and a compared plan."""

import pytest
from playwright.sync_api import expect

from tests.support.instances import solved
from tests.web import actions as do

# The one best schedule: trim 0-1, cut 1-5 and plank 5-11 on the saw, and paint 5-7.
SHOP = {
    "jobs": [
        {"id": "plank", "duration": 6, "due": 8, "resources": ["saw"]},
        {"id": "cut", "duration": 4, "resources": ["saw"], "labels": {"customer": "<b>North</b>"}},
        {"id": "paint", "duration": 2, "due": 6, "resources": ["booth"]},
        {"id": "trim", "duration": 1, "weight": 3, "resources": ["saw"]},
    ],
    "precedences": [["cut", "paint"]],
}
INK, HOLDS, BROKEN = "#17203aff", "#855500ff", "#c4162fff"


@pytest.fixture
def shop(page, sqlite_server):
    do.open_solve(page, sqlite_server, solved(sqlite_server.http, SHOP))
    return page


@pytest.mark.soak
def test_the_table_puts_late_jobs_first_and_sorts_and_filters_by_keyboard(shop):
    names = shop.get_by_role("rowheader")
    expect(names).to_have_text(["plank", "paint", "trim", "cut"])
    expect(shop.get_by_role("row").nth(1).locator("td")).to_have_text(["5", "11", "3", "5"])
    for order in (["cut", "paint", "plank", "trim"], ["trim", "plank", "paint", "cut"]):
        shop.get_by_role("button", name="Job", exact=True).focus()
        shop.keyboard.press("Enter")
        expect(names).to_have_text(order)
    shop.keyboard.press("Shift+Tab")
    for key, job in (("ArrowDown", "trim"), ("End", "cut"), ("ArrowUp", "paint")):
        shop.keyboard.press(key)
        expect(shop.locator("#job-name")).to_have_text(job)
    shop.keyboard.press("Enter")
    expect(shop.get_by_role("dialog", name="Change paint")).to_be_visible()
    shop.keyboard.press("Escape")
    expect(shop.get_by_role("grid")).to_be_focused()
    shop.get_by_role("searchbox").fill("north")
    expect(names).to_have_text(["cut"])
    shop.get_by_role("searchbox").fill("saw")
    shop.get_by_label("Which jobs").select_option("late")
    expect(names).to_have_text(["plank"])


def test_a_selected_job_says_what_holds_it_back(shop):
    shop.mouse.click(*do.point_at(shop, "booth", 6))
    held = shop.locator("#job-held")
    expect(held).to_have_text("Held back by cut, which must be done first.")
    assert do.colour_at(shop, "booth", 4.95) == HOLDS
    held.get_by_role("button", name="cut").click()
    expect(held).to_have_text("Held back by trim, which is using saw.")
    expect(shop.locator("#job-facts")).to_contain_text("customer<b>North</b>Comes beforepaint")
    assert do.colour_at(shop, "booth", 4.95) == INK
    shop.get_by_role("tab", name="Jobs").press("ArrowRight")
    pane = shop.get_by_role("tabpanel", name="Bottlenecks")
    expect(pane).to_contain_text("saw causes the most waiting")
    pane.get_by_role("button", name="saw 100% busy").click()
    shop.get_by_role("tab", name="Jobs").click()
    expect(shop.locator("#found")).to_have_text("3 jobs found")


def test_one_more_of_a_bottleneck_is_tried_and_the_view_is_kept(shop):
    do.press(shop, "Compact")
    shop.get_by_role("tab", name="Bottlenecks").click()
    do.press(shop, "One more saw")
    do.submit(shop)
    shop.get_by_role("region", name="One more saw").get_by_role("button").click()
    expect(shop.locator("#moves")).to_contain_text("Cost: 26 → 20 (−6)")
    expect(shop.locator("#rows [aria-pressed=true]")).to_have_text("Compact")


def test_a_compared_plan_is_drawn_with_its_violations(shop):
    do.attach(shop, "#plan", "plan.csv", "id,start\ncut,0\nplank,2\ntrim,13\n")
    pane = shop.get_by_role("tabpanel", name="Your plan")
    expect(pane).to_contain_text("Your plan has 2 violations")
    expect(shop.locator("#verdict")).not_to_contain_text("best possible")
    expect(shop.locator("#extent")).to_have_text("3 rows")  # the saw has two jobs at once
    assert do.colour_at(shop, "saw", 3) == BROKEN != do.colour_at(shop, "saw", 13.8)
    pane.get_by_role("button", name="both use 'saw'").click()
    expect(shop.locator("#job-facts")).to_contain_text("Runs2 to 8")
    pane.get_by_role("button", name="'paint' is not in").click()
    expect(shop.get_by_role("button", name="Ours", exact=True)).to_have_attribute(
        "aria-pressed", "true"
    )
    expect(shop.locator("#legend")).to_contain_text("your plan")
    do.press(shop, "Stop comparing")
    expect(shop.get_by_role("grid")).to_be_visible()
    expect(shop.locator("#legend")).not_to_contain_text("your plan")


def test_long_names_are_cut_so_that_they_differ(home):
    hall = "Assembly hall of the northern plant"
    names = [f"{hall}, press {n}" for n in (1, 2, 12)]
    names += [f"{hall}, line {n}, {bay} bay, behind the paint shop" for n in (1, 2) for bay in "AB"]
    short = home.evaluate(
        """async (names) => {
            const { shortNames } = await import("./static/shared/names.js");
            return [...shortNames(names, 24).values()];
        }""",
        names,
    )
    assert len(set(short)) == len(names)
    assert max(map(len, short)) <= 24
