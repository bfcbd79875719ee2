import io

import openpyxl
import vobject

from tests.instance.plant import CLOCK
from tests.support.instances import SMALL, ok, refused, solved

DATED = SMALL | {"clock": CLOCK, "jobs": [job | {"labels": {"for": "ü"}} for job in SMALL["jobs"]]}


def test_tables_are_handed_out_and_read_back(http):
    solve = solved(http, DATED)
    table, book = (http.get(f"/v1/solves/{solve['id']}/table.{kind}") for kind in ("csv", "xlsx"))
    assert table.text.splitlines()[1] == "b,2027-03-26 15:30,2027-03-26 15:31,1,disk,,,,ü"
    assert book.headers["content-disposition"] == 'attachment; filename="table.xlsx"'
    summary = dict(openpyxl.load_workbook(io.BytesIO(book.content))["Summary"].values)
    assert summary["Lower bound"] == solve["lower_bound"]
    schedule = http.get(f"/v1/solves/{solve['id']}/schedule")
    for ours in (table, book, schedule):
        found = ok(
            http.post(f"/v1/instances/{solve['instance_id']}/evaluate", content=ours.content)
        )
        assert (found["feasible"], found["objective"]) == (True, solve["objective"])
        assert found["warnings"] == []


def test_a_calendar_needs_a_clock_and_a_known_resource(sqlite_server):
    http = sqlite_server.http
    path = f"/v1/solves/{solved(http, DATED)['id']}/schedule.ics"
    calendar = http.get(path, params={"resource": "disk"})
    assert calendar.headers["content-type"] == "text/calendar; charset=utf-8"
    assert [each.summary.value for each in vobject.readOne(calendar.text).vevent_list] == list(
        "bca"
    )
    refused(http.get(path, params={"resource": "tape"}), 422)
    assert (
        "clock" in refused(http.get(f"/v1/solves/{solved(http)['id']}/schedule.ics"), 409)["detail"]
    )


def test_a_chart_can_ask_for_dates(sqlite_server):
    http = sqlite_server.http
    dated, plain = (http.post("/v1/instances", json=i).headers["location"] for i in (DATED, SMALL))
    assert {"step": 30, "label": "Mon 29 Mar 08:00"} in ok(http.get(f"{dated}/ticks?end=600"))[
        "ticks"
    ]
    assert ok(http.get(f"{dated}/dates?step=30"))["steps"] == [
        {
            "step": 30,
            "starts_at": "2027-03-29T08:00:00+02:00",
            "ends_at": "2027-03-26T16:00:00+01:00",
        }
    ]
    refused(http.get(f"{dated}/ticks?start=5&end=5"), 422)
    refused(http.get(f"{plain}/dates?step=1"), 409)
