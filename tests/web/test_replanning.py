"""Changing a plan on the page, and what the service makes of it."""

import json

import pytest
from playwright.sync_api import expect

from tests.support.instances import SMALL, ok, solved
from tests.support.nginx import nginx_before
from tests.web import actions as do

# Shortest first on the saw: trim 0-30, cut 30-90, plank 90-210, beam 210-390. The laser is slower.
DAY = {
    "name": "Monday",
    "clock": {
        "start": "2027-01-04T08:00",
        "time_zone": "Europe/Berlin",
        "working_hours": [{"days": ["mon", "tue"], "start": "08:00", "end": "16:00"}],
    },
    "jobs": [
        {"id": "trim", "duration": 30, "resources": ["saw"]},
        {"id": "cut", "duration": 60, "resources": ["saw"]},
        {"id": "plank", "duration": 120, "resources": ["saw"], "due_at": "2027-01-04T16:00"},
        {
            "id": "beam",
            "duration": 180,
            "alternatives": [{"resources": ["saw"]}, {"resources": ["laser"], "duration": 600}],
        },
        {"id": "sweep", "duration": 10, "resources": ["broom"]},
    ],
}


def stored(http, page):
    """The solve on show, and each job's start and end."""
    path = f"v1/solves/{do.shown_id(page)}"
    jobs = ok(http.get(f"{path}/schedule"))["jobs"]
    return ok(http.get(path)), {job["id"]: (job["start"], job["completion"]) for job in jobs}


@pytest.mark.soak
def test_a_day_is_replanned_and_undone_through_nginx_under_a_prefix(page, start_server, tmp_path):
    server = start_server(trusted_proxies="127.0.0.1").ready()
    with nginx_before(server, tmp_path) as url:
        page.goto(f"{url}/scheduling/")
        do.attach(page, "#file", "monday.json", json.dumps(DAY))
        do.solve(page)
        do.wait_for_the_end(page)
        first = page.url
        expect(page.locator("#objective")).to_have_text("730")

        do.select(page, "cut")
        do.change(page, "Change", duration=90)
        do.change(page, "Report progress", now="2027-01-04T09:00")
        do.select(page, "plank")
        do.change(page, "Change", due="2027-01-04T12:00")
        do.change(page, "Add a job", job="rush", duration=20, resources="saw", after="trim")
        stop = {"start": "2027-01-04T10:20", "end": "2027-01-04T11:00"}
        do.change(page, "Stops", resource="saw", **stop)
        do.drag(page, ("saw", 300), ("laser", 210))
        changes = [
            "Pin beam to 4 Jan 10:00 on laser",
            "Stop saw, 4 Jan 10:20 to 4 Jan 11:00",
            "Add rush",
            "plank: due 4 Jan 12:00",
            "Now is 4 Jan 09:00",
            "cut: duration 90 minutes",
        ]
        expect(page.locator("#changes span")).to_have_text(changes)
        page.reload()
        do.replan(page)

        solve, times = stored(server.http, page)
        assert times == {
            "trim": (0, 30),
            "cut": (30, 120),
            "rush": (120, 140),
            "plank": (180, 300),
            "beam": (120, 720),
            "sweep": (0, 10),
        }
        moves = page.get_by_role("tabpanel", name="Moved")
        expect(moves).to_contain_text("2 jobs moved, 1 added. Cost: 730 → 1,320 (+590).")
        expect(moves).to_contain_text("Late jobs: 0 → 1")
        expect(moves.locator("small")).to_have_text(
            ["new", "90 minutes later", "90 minutes sooner, to laser"]
        )
        assert solve["moved_jobs"] == 2
        do.select(page, "plank")
        expect(page.locator("#job-held")).to_have_text("Held back by a stop of saw.")

        # "Now" still holds for a job that is added in a later round.
        do.change(page, "Add a job", job="tidy", duration=5, resources="broom")
        do.replan(page)
        assert stored(server.http, page)[1]["tidy"] == (60, 65)
        for button in ("Undo re-plan", "Undo", "Undo re-plan"):
            do.press(page, button)
        expect(page).to_have_url(first)
        expect(page.locator("#objective")).to_have_text("730")
        do.press(page, "Undo")
        expect(page.locator("#changes span")).to_have_text(changes[1:])
        expect(page.get_by_role("alert")).to_be_hidden()


@pytest.mark.soak
def test_changes_are_in_the_files_unit_and_mistakes_are_named(page, sqlite_server):
    do.open_solve(page, sqlite_server, solved(sqlite_server.http, SMALL | {"time_scale": 2}))
    do.press(page, "Add a job")
    for fields, fault in (
        ({"job": "a", "duration": 1}, "already a job “a”"),
        ({"job": "<b>d</b>", "resources": "dsik"}, "no resource “dsik”"),
        ({"resources": "disk", "duration": 0.7}, "multiples of 0.5"),
        ({"duration": -1}, "less than 0"),
    ):
        do.submit(page, **fields)
        expect(page.get_by_role("dialog").get_by_role("alert")).to_contain_text(fault)
    do.submit(page, duration=2.5)
    do.select(page, "c")
    do.press(page, "Remove")
    do.select(page, "a")
    do.press(page, "Pin")
    do.drag(page, ("disk", 0.25), ("disk", 0.75))
    do.press(page, "Take back: Pin b to 0.5")
    do.change(page, "Stops", resource="", start=0, end=1)
    do.replan(page)
    assert stored(sqlite_server.http, page)[1] == {"b": (2, 3), "a": (3, 6), "<b>d</b>": (6, 11)}
    expect(page.locator("#moves")).to_contain_text("1 job moved, 1 added, 1 removed")
    expect(page.locator("b")).to_have_count(0)

    do.select(page, "a")
    do.press(page, "Unpin")
    do.change(page, "Change", weight=0)
    do.replan(page)
    assert stored(sqlite_server.http, page)[1]["a"][0] >= 8


@pytest.mark.soak
def test_where_steps_are_days_a_due_day_and_a_last_day_count_in_full(page, sqlite_server):
    instance = SMALL | {
        "clock": {"start": "2027-01-04", "step_seconds": 86400},
        "objective": "group_tardiness",
        "groups": [{"id": "order", "jobs": ["a", "b", "c"], "due_at": "2027-01-09"}],
    }
    do.open_solve(page, sqlite_server, solved(sqlite_server.http, instance))
    do.select(page, "a")
    do.press(page, "Change")
    expect(page.get_by_label("Its order “order” is due")).to_have_value("2027-01-09")
    do.submit(page, group_due="2027-01-08")
    do.change(page, "Stops", start="2027-01-04", end="2027-01-04")
    do.change(
        page, "Add a job", job="rush", resources="disk", duration=1, due="2027-01-05", weight=9
    )
    do.replan(page)
    solve, times = stored(sqlite_server.http, page)
    assert (times["rush"], solve["objective"]) == ((1, 2), 3)


@pytest.mark.soak
def test_a_repeated_stop_is_changed_and_a_link_is_removed(page, sqlite_server):
    stop = {"start": 1, "end": 2, "every": 2, "count": 2}
    instance = SMALL | {"resources": [{"id": "disk", "unavailable": [stop]}]}
    instance["precedences"] = [["a", "b"]]
    do.open_solve(page, sqlite_server, solved(sqlite_server.http, instance))
    do.press(page, "Stops")
    do.press(page, "Change: disk, 1 to 2, every 2, 2 times")
    do.submit(page, every=3)
    do.select(page, "b")
    do.press(page, "Links")
    do.press(page, "Remove: b starts after a ends")
    do.replan(page)
    assert stored(sqlite_server.http, page)[1] == {"b": (0, 1), "c": (2, 4), "a": (5, 8)}


@pytest.mark.soak
def test_a_new_job_keeps_its_conflicts_and_its_setup(page, sqlite_server):
    booth = {"id": "booth", "setups": [{"to_family": "red", "duration": 2}]}
    jobs = [{"id": "a", "duration": 3, "weight": 9}]
    do.open_solve(
        page, sqlite_server, solved(sqlite_server.http, {"jobs": jobs, "resources": [booth]})
    )
    do.change(page, "Add a job", job="b", duration=1, beside="a")
    do.change(page, "Add a job", job="c", duration=1, resources="booth", family="red")
    do.replan(page)
    assert stored(sqlite_server.http, page)[1] == {"a": (0, 3), "b": (3, 4), "c": (2, 3)}


@pytest.mark.soak
def test_a_past_solve_is_solved_again_told_apart_and_deleted(page, sqlite_server):
    first = solved(sqlite_server.http, SMALL | {"name": "twice"}, algorithm="greedy")
    do.open_solve(page, sqlite_server, first)
    do.change(page, "Goals", measure="makespan")
    do.change(page, "Solve again", seconds=3, machines=1, title="shortest")
    expect(page.locator("#objective")).to_have_text("6")
    do.wait_for_the_end(page)
    second = stored(sqlite_server.http, page)[0]
    assert second["initial_solve_id"] == first["id"]
    expect(page.locator("#facts")).to_contain_text("at most 1 at once")
    do.press(page, "Past solves")
    runs = page.get_by_role("link", name="twice")
    expect(runs).to_contain_text(["shortestCost 6 · 3 s · 0 moved", "Cost 10 · Instant"])

    runs.last.click()
    expect(page.locator("#objective")).to_have_text("10")
    do.change(page, "Delete")
    assert sqlite_server.http.get(f"/v1/solves/{first['id']}").status_code == 404
    runs.click()
    expect(page.locator("#objective")).to_have_text("6")
    do.wait_for_the_end(page)
    expect(page.get_by_role("button", name="Undo")).to_be_disabled()
    expect(page.get_by_role("alert")).to_be_hidden()


def test_progress_is_recorded_from_the_plan_and_its_exceptions(page, sqlite_server):
    http = sqlite_server.http
    do.open_solve(page, sqlite_server, solved(http))
    do.select(page, "c")
    do.press(page, "Report")
    do.report(page, "c", "Ended at", 3)
    do.submit(page, now=2)
    expect(page.get_by_role("dialog").get_by_role("alert")).to_contain_text("plan and now")
    do.report(page, "c", "Still running", 4)
    do.submit(page)
    do.replan(page)
    rows = ok(http.get(f"/v1/solves/{do.shown_id(page)}/schedule"))["jobs"]
    assert [(row["state"], row["completion"]) for row in rows] == [
        ("planned", 9),
        ("done", 1),
        ("running", 6),
    ]
    expect(page.locator("#legend")).to_contain_text("done")
    do.select(page, "c")
    expect(page.locator("#job-held")).to_have_text("It is running.")
