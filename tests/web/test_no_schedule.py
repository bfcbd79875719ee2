import json

import pytest
from playwright.sync_api import expect

from tests.api.test_outcomes import IMPOSSIBLE, UNDECIDED
from tests.support.instances import SMALL, ok, solved
from tests.web import actions as do

BROKEN = "#c4162fff"


def test_an_impossible_instance_shows_its_conflict_and_can_be_mended(home):
    do.attach(home, "#file", "tight.json", json.dumps(IMPOSSIBLE))
    do.solve(home)
    expect(home.locator("#status")).to_have_text("Impossible")
    expect(home.locator("#verdict")).to_contain_text("'a' and 'b' both need 'press' and take 9")
    expect(home.get_by_role("heading", name="Closest schedule")).to_be_visible()
    expect(home.get_by_role("alert")).to_be_hidden()
    lines = home.get_by_role("tabpanel", name="Conflict").get_by_role("button")
    expect(lines).to_have_text(["a", "b", "bby 1"])
    assert [do.colour_at(home, "press", time) for time in (3, 8)] == [BROKEN, BROKEN]
    assert do.colour_at(home, "other 0", 1.5) != BROKEN
    assert "Misses it by\n1" in do.hover_first_row(home, 0.8)
    assert "missed_by" in do.downloaded(home, "Table")

    lines.nth(1).click()
    do.change(home, "Change", deadline=9)
    do.replan(home)
    expect(home.locator("#status")).to_have_text("Optimal")
    expect(home.get_by_role("tab", name="Conflict")).to_be_hidden()


@pytest.mark.soak
def test_a_solve_that_finds_nothing_claims_no_proof_and_offers_more_time(home, sqlite_server):
    do.attach(home, "#file", "colours.json", json.dumps(UNDECIDED))
    do.solve(home, seconds=0.3)
    expect(home.locator("#status")).to_have_text("None found")
    expect(home.locator("#verdict")).to_contain_text("One may still exist")
    expect(home.locator("#objective")).to_be_hidden()
    expect(home.get_by_role("heading", name="Closest schedule")).to_be_visible()
    expect(home.get_by_role("alert")).to_be_hidden()
    first = do.shown_id(home)
    missed = ok(sqlite_server.http.get(f"/v1/solves/{first}/schedule?closest=true"))["missed"]
    pane = home.get_by_role("tabpanel", name="Conflict")
    expect(pane.get_by_role("button")).to_have_count(len(missed))
    expect(pane).not_to_contain_text("cannot")

    do.change(home, "Solve again", seconds=0.4)
    expect(home.get_by_role("heading", name="Closest schedule")).to_be_visible()
    expect(home.locator("#status")).to_have_text("None found")
    again = ok(sqlite_server.http.get(f"/v1/solves/{do.shown_id(home)}"))
    assert (again["initial_solve_id"], again["options"]["time_limit_seconds"]) == (first, 0.4)


@pytest.mark.soak
def test_a_breakdown_under_a_running_job_only_delays_it(page, sqlite_server):
    do.open_solve(page, sqlite_server, solved(sqlite_server.http, SMALL))  # b 0-1, c 1-3, a 3-6
    do.change(page, "Report progress", now=2, down="disk", until=4)
    do.replan(page)
    jobs = json.loads(do.downloaded(page, "JSON"))["jobs"]
    times = {job["id"]: (job["start"], job["completion"]) for job in jobs}
    assert times == {"b": (0, 1), "c": (1, 5), "a": (5, 8)}
