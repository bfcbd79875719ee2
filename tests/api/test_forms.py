import gzip

import httpx
import pytest

from tests.formats.files import workbook
from tests.support.instances import ok, refused

TABLE = b"job,duration,resource\r\na,2,oven\r\nb,1,oven\r\n"
FILE = {"file": ("jobs.csv", TABLE)}
IMPORT = "/v1/instances/import"
PREVIEW = "/v1/instances/preview"


@pytest.fixture
def http(sqlite_server):
    return sqlite_server.http


def test_a_form_is_read_like_the_raw_file_on_each_route(http):
    book = workbook(Jobs=[["job", "duration", "resource"], ["a", 2, "oven"], ["b", 1, "oven"]])
    for content in (TABLE, book, gzip.compress(TABLE)):
        raw = ok(http.post(PREVIEW, content=content))
        assert raw["job_count"] == 2
        assert ok(http.post(PREVIEW, files={"upload": ("jobs", content)})) == raw
    instance = ok(http.post(IMPORT, files={"file": (None, TABLE)}), 201)
    plan = {"file": ("plan.csv", "id,start\na,1\nb,0\n")}
    assert ok(http.post(f"/v1/instances/{instance['id']}/evaluate", files=plan))["objective"] == 4


def test_a_forms_fields_are_options_and_its_empty_inputs_are_none(http):
    fields = {
        "machines": "2",
        "name": "Öfen & co",
        "sheet": "",
        "column": ["resource:label", "job:id"],
    }
    files = [("other", ("", b"")), *FILE.items()]
    instance = ok(http.post(f"{IMPORT}?objective=makespan", files=files, data=fields), 201)
    assert (instance["machines"], instance["name"]) == (2, "Öfen & co")
    assert (instance["objective"], instance["resource_count"]) == ("makespan", 0)
    wrong = http.post(IMPORT, files=FILE, data={"machines": "0"})
    assert refused(wrong, 422)["detail"].startswith("machines:")


def test_a_faulty_form_is_refused_with_the_cause(http):
    def cause(status, **request):
        return refused(http.post(IMPORT, **request), status)["detail"]

    whole = httpx.Request("POST", "/", files=FILE)
    headers = {"Content-Type": whole.headers["content-type"]}
    assert "cut short" in cause(400, content=whole.read()[:-20], headers=headers)
    assert "not a valid" in cause(400, content=whole.read().replace(b": ", b"\0"), headers=headers)
    assert "no file" in cause(422, files={"machines": (None, "2")})
    assert "several files" in cause(422, files=[*FILE.items()] * 2)
    assert "name it `file`" in cause(413, files={"jobs": (None, "x" * 70_000)})
    assert "2,100 fields" in cause(413, files=FILE, data={"a": [""] * 2100})


@pytest.mark.parametrize(
    "page",
    [
        {"Origin": "https://other.example", "Sec-Fetch-Site": "cross-site"},
        {"Origin": "http://other.example"},
        {"Origin": "null"},
    ],
)
def test_another_sites_form_is_refused(http, page):
    refused(http.post(IMPORT, files=FILE, headers=page), 403)


def test_the_services_own_form_is_taken(http):
    ok(http.post(PREVIEW, files=FILE, headers={"Origin": str(http.base_url).rstrip("/")}))


def test_a_strangers_form_is_not_read(postgres_server):
    headers = {"Content-Type": "multipart/form-data; boundary=x"}
    with postgres_server.client("wrong") as stranger:
        refused(stranger.post(IMPORT, content=b"--x no form", headers=headers), 401)
    ok(postgres_server.http.post(PREVIEW, files=FILE))


def test_an_unknown_parameter_is_named_with_the_nearest_known_one(http):
    warning = "the unknown parameter 'machine' was ignored; the nearest known one is `machines`"
    instance = ok(http.post(f"{IMPORT}?machine=2&name=x", content=TABLE), 201)
    assert instance["warnings"] == [warning]
    assert ok(http.post(PREVIEW, files=FILE, data={"machine": "2"}))["warnings"] == [warning]
    assert refused(http.post(f"{IMPORT}?machine=2"), 422)["errors"][-1]["detail"] == warning
    path = f"/v1/instances/{instance['id']}/evaluate?dateOrder=dmy"
    (warning,) = ok(http.post(path, content="id,start\na,1\nb,0\n"))["warnings"]
    assert warning.endswith("`date_order`")


def test_every_route_warns_in_a_header(http):
    assert "minsum-warning" not in http.get("/v1/solves?limit=1").headers
    answer = http.get("/v1/solves", params={"limt\r\né": 1})
    assert answer.headers["minsum-warning"] == (
        r"the unknown parameter 'limt\r\n?' was ignored; the nearest known one is `limit`"
    )
