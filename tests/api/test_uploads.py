import json
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from http.client import HTTPResponse
from pathlib import Path

import httpx
import psutil

from tests.support.instances import SMALL, ok
from tests.support.processes import eventually

UPLOADS = 12
LARGE = json.dumps(SMALL).encode().ljust(3 << 20)


def spooled(process):
    """How many large bodies it holds in temporary files."""
    sizes = []
    for descriptor in Path(f"/proc/{process.pid}/fd").iterdir():
        with suppress(OSError):
            sizes.append(descriptor.stat().st_size)
    return sizes.count(len(LARGE))


def test_large_bodies_wait_on_disk_and_a_small_one_passes_them(start_server, postgres):
    setup = "from minsum.service.api import service; service.available_cores = lambda: 2"
    server = start_server(database_url=postgres.migrated_database(), setup=setup)
    api = psutil.Process(server.popen.pid)
    with ThreadPoolExecutor(UPLOADS) as pool:

        def upload():
            return pool.submit(server.http.post, "/v1/instances", content=LARGE)

        uploads = [upload(), upload()]
        started = eventually(lambda: len(api.children()) == 3 and api.children())
        *parsers, _spare = sorted(started, key=lambda child: (child.create_time(), child.pid))
        for parser in parsers:
            parser.suspend()
        uploads += [upload() for _ in range(UPLOADS - 2)]
        try:
            eventually(lambda: spooled(api) >= UPLOADS - 2, what="the bodies on disk")
            small = server.http.post("/v1/instances/import", content="id,duration\na,1\n")
            assert ok(small, 201)["job_count"] == 1
            assert sum(upload.done() for upload in uploads) <= 2
        finally:
            for parser in parsers:
                parser.resume()
    assert {upload.result().status_code for upload in uploads} == {201}
    eventually(lambda: not spooled(api), what="the end of the temporary files")


def test_an_upload_that_outlasts_the_shutdown_gets_a_problem_document(start_server, postgres):
    server = start_server(database_url=postgres.migrated_database())
    with socket.create_connection(("127.0.0.1", httpx.URL(server.url).port)) as connection:
        head = "Host: localhost\r\nContent-Length: 99\r\nExpect: 100-continue"
        connection.sendall(f"POST /v1/instances HTTP/1.1\r\n{head}\r\n\r\n".encode())
        assert connection.recv(1000).startswith(b"HTTP/1.1 100")
        assert server.terminate() == 0
        response = HTTPResponse(connection)
        response.begin()
        assert (response.status, response.headers["retry-after"]) == (503, "2")
        assert json.load(response)["detail"] == "The service is stopping."
