"""How a priority reaches the service. tests/storage/test_queue_order.py tests what it does."""

import numpy as np
import pytest

import minsum
from tests.support.instances import SMALL, ok, refused


@pytest.mark.parametrize("priority", [1.5, "1", True, None, 2**31, -(2**31)])
def test_a_priority_is_an_integer_that_the_database_can_hold(sqlite_server, priority):
    answer = sqlite_server.http.post("/v1/solves", json={"instance": SMALL, "priority": priority})
    assert [fault["pointer"] for fault in refused(answer, 422)["errors"]] == ["/priority"]


def test_another_priority_is_another_request_and_0_is_none(sqlite_server):
    def post(**fields):
        request = {"instance": SMALL, **fields}
        key = {"Idempotency-Key": "priority"}
        return sqlite_server.http.post("/v1/solves?wait=60", json=request, headers=key)

    assert ok(post())["priority"] == 0
    assert ok(post(priority=0)) == ok(post())
    refused(post(priority=1), 422)


def test_the_client_passes_a_priority_on(sqlite_server):
    with minsum.Client(sqlite_server.url) as client:
        plan = client.solve(SMALL, priority=np.int64(-3))
        with pytest.raises(minsum.InputError, match="/priority"):
            client.solve(SMALL, priority="high")
    assert ok(sqlite_server.http.get(f"/v1/solves/{plan.solve_id}"))["priority"] == -3
