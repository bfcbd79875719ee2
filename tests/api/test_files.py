from xml.etree import ElementTree

import pytest

from tests.formats.files import workbook
from tests.support.instances import ended, ok, refused, solved

TABLE = "job;duration;resource;note\nlong;2,5;oven;x\nshort;0,5;oven;y\n"


def imported(http, content=TABLE, **query):
    return ok(http.post("/v1/instances/import", content=content, params=query), 201)


def test_a_file_becomes_a_table_and_a_chart_in_its_own_unit(http):
    instance = imported(http, time_scale=10, name="bakery", machines=2)
    assert (instance["format"], instance["name"], instance["time_scale"]) == ("csv", "bakery", 10)
    assert instance["warnings"] == ["column D ('note') was ignored, and kept as a label"]
    solve = ended(http, ok(http.post("/v1/solves", json={"instance_id": instance["id"]}), 202))
    assert solve["objective"] == 5 + 30

    table = http.get(f"/v1/solves/{solve['id']}/schedule.csv")
    assert table.headers["content-type"] == "text/csv; charset=utf-8"
    assert table.text.split() == ["id,start,end,machine", "long,0.5,3,0", "short,0,0.5,0"]
    chart = http.get(f"/v1/solves/{solve['id']}/gantt.svg?rows=resource")
    assert chart.headers["content-type"] == "image/svg+xml"
    assert {"oven", "long: 0.5 to 3"} <= set(ElementTree.fromstring(chart.content).itertext())


def test_a_refused_file_names_the_cell_and_stores_nothing(http):
    before = ok(http.get("/v1/instances"))
    (fault,) = refused(http.post("/v1/instances/import?time_scale=1", content=TABLE), 422)["errors"]
    assert set(fault) == {"pointer", "detail"}
    assert fault["detail"].startswith("row 2, column B ('duration'): 2.5 is not a whole number")
    assert ok(http.get("/v1/instances")) == before


def test_a_table_of_unknown_titles_is_previewed_mapped_and_stored(http):
    table = "Kod;Ile;Kto;Uwagi\nA;2 h;Jan;pilne\nB;dużo;Jan;\n"
    before = ok(http.get("/v1/instances"))
    guess = ok(http.post("/v1/instances/preview", content=table))
    assert [(c["title"], c["field"]) for c in guess["columns"]] == [
        (title, None) for title in ("Kod", "Ile", "Kto", "Uwagi")
    ]
    assert (guess["format"], guess["job_count"]) == ("csv", None)

    query = {"column": ["Kod:id", "Ile:duration", "Kto:resources"], "capacity": ["Jan:2"]}
    (error,) = ok(http.post("/v1/instances/preview", content=table, params=query))["errors"]
    assert (error["row"], error["column"]) == (3, "B")
    assert ok(http.get("/v1/instances")) == before

    clock = {"start": "2027-01-04", "time_zone": "Europe/Warsaw", "working_hours": "mon-fri 8-16"}
    summary = imported(http, table.replace("dużo", "1 day"), **query, **clock)
    stored = ok(http.get(f"/v1/instances/{summary['id']}"))
    assert stored["jobs"] == [
        {"id": "A", "duration": 2, "resources": ["Jan"], "labels": {"Uwagi": "pilne"}},
        {"id": "B", "duration": 8, "resources": ["Jan"]},
    ]
    assert stored["resources"] == [{"id": "Jan", "capacity": 2}]
    assert stored["clock"]["time_zone"] == "Europe/Warsaw"
    assert "column D ('Uwagi') was ignored, and kept as a label" in stored["warnings"]


def test_the_template_can_be_imported_as_it_is(sqlite_server):
    http = sqlite_server.http
    template = http.get("/v1/instances/template.xlsx")
    assert template.headers["content-type"].endswith("spreadsheetml.sheet")
    assert imported(http, template.content)["job_count"] == 4


@pytest.mark.parametrize(
    "query",
    [
        *(
            "format=doc",
            "machines=0",
            "time_scale=0.5",
            "encoding=%00",
            "column=id",
            "capacity=x:0",
        ),
        *("start=soon", "time_zone=Mars", "working_hours=never", "date_order=ydm", "header_row=9"),
    ],
)
def test_a_wrong_parameter_is_refused(sqlite_server, query):
    refused(sqlite_server.http.post(f"/v1/instances/import?{query}", content="id\na\n"), 422)


def test_a_repeated_import_stores_one_instance(sqlite_server):
    http, data = sqlite_server.http, workbook(Jobs=[["id", "duration"], ["a", 2]])
    first, second = (
        http.post("/v1/instances/import", content=data, headers={"Idempotency-Key": "import"})
        for _ in range(2)
    )
    assert ok(first, 201) == ok(second, 201)
    assert ok(http.get(first.headers["location"]))["jobs"] == [{"id": "a", "duration": 2}]


def test_a_plan_is_judged_beside_ours(http):
    solve = solved(http)
    evaluate = f"/v1/instances/{solve['instance_id']}/evaluate"
    for ours in ("schedule", "schedule.csv"):
        body = http.get(f"/v1/solves/{solve['id']}/{ours}").content
        found = ok(http.post(evaluate, content=body))
        assert (found["feasible"], found["objective"]) == (True, solve["objective"])
    plan = {"jobs": [{"id": "a", "start": 0}, {"id": "b", "start": 2}, {"id": "c", "start": 3}]}
    found = ok(http.post(evaluate, json=plan))
    assert (found["feasible"], found["objective"]) == (False, 3 + 3 + 5)
    assert found["violations"] == [
        {
            "rule": "resource",
            "jobs": ["a", "b"],
            "time": 2,
            "resource": "disk",
            "detail": "'a' and 'b' both use 'disk' at time 2",
        }
    ]


def test_the_chart_is_plain_bytes_for_a_client_that_asks(sqlite_server):
    http, kind = sqlite_server.http, "application/octet-stream"
    chart = http.get(f"/v1/solves/{solved(http)['id']}/gantt.svg", headers={"Accept": kind})
    assert (chart.headers["content-type"], chart.content[:4]) == (kind, b"<svg")


def test_unknown_ids_are_not_found(sqlite_server):
    http = sqlite_server.http
    refused(http.post("/v1/instances/none/evaluate", json={"jobs": []}), 404)
    for path in ("/v1/solves/none/schedule.csv", "/v1/solves/none/gantt.svg", "/static/none.js"):
        refused(http.get(path), 404)
