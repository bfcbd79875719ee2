from tests.support.instances import SMALL, metric, ok, refused, solved
from tests.support.processes import eventually, run_command


def test_metrics_count_each_solve(http):
    eventually(lambda: metric(http, "queue_depth") + metric(http, "solves_running") == 0)
    solved(http)  # whatever ended earlier has been announced by now
    names = ["solves_total", "solve_wait_seconds_count", "solve_duration_seconds_count"]
    before = {name: metric(http, name) for name in [*names, "solve_gap_count"]}
    solved(http)
    eventually(lambda: all(metric(http, name) == count + 1 for name, count in before.items()))


def test_a_request_id_follows_its_solve_into_the_log(sqlite_server):
    http = sqlite_server.http
    response = http.post("/v1/solves", json={"instance": SMALL}, headers={"X-Request-ID": "r-17"})
    assert response.headers["x-request-id"] == "r-17"
    line = sqlite_server.wait_for_log("solve ended", request_id="r-17")
    assert line["solve_id"] == response.json()["id"]
    replaced = http.get("/healthz", headers={"X-Request-ID": "x" * 201}).headers["x-request-id"]
    assert len(replaced) == 32


def test_the_api_is_ready_once_the_database_is_migrated(start_server, postgres, tmp_path):
    url = postgres.empty_database().replace("postgresql://", "postgres://")
    server = start_server(database_url=url)
    ok(server.http.get("/healthz"))
    refused(server.http.get("/readyz"), 503)
    refused(server.http.get("/v1/solves"), 503)
    assert all("minsum migrate" in line["cause"] for line in server.logged() if "cause" in line)
    assert run_command("migrate", directory=tmp_path, database_url=url).returncode == 0
    ok(server.http.get("/readyz"))


def test_the_probes_answer_head(sqlite_server):
    for path in ("/healthz", "/readyz", "/metrics"):
        response = sqlite_server.http.head(path)
        assert (response.status_code, response.content) == (200, b"")
