"""Instances as JSON, and requests that tests make over and over."""

import random

from prometheus_client.parser import text_string_to_metric_families

from tests.support.processes import eventually

# Shortest first is optimal on one resource: 1 + 3 + 6.
SMALL = {
    "name": "three on a disk",
    "jobs": [
        {"id": "a", "duration": 3, "resources": ["disk"]},
        {"id": "b", "duration": 1, "resources": ["disk"]},
        {"id": "c", "duration": 2, "resources": ["disk"]},
    ],
}
SMALL_OPTIMUM = 10


def transfers(jobs, hosts, seed=0):
    """Each job holds two hosts."""
    draw = random.Random(seed)
    return {
        "jobs": [
            {
                "id": f"t{job}",
                "duration": 1 + int(draw.lognormvariate(2.7, 0.9)),
                "weight": draw.randint(1, 10),
                "resources": [f"h{host}" for host in draw.sample(range(hosts), 2)],
            }
            for job in range(jobs)
        ]
    }


def tangle(jobs, pairs, seed=0):
    """Conflicts at random."""
    draw = random.Random(seed)
    ids = [f"j{job}" for job in range(jobs)]
    return {
        "jobs": [{"id": job, "duration": draw.randint(1, 50)} for job in ids],
        "conflicts": [draw.sample(ids, 2) for _ in range(pairs)],
    }


# Far from any proof of optimality, so a solve of it takes all the time that it is given.
HARD = tangle(150, 3000)


def ok(response, status=200):
    assert response.status_code == status, response.text
    return response.json()


def refused(response, status):
    """The problem document of a response, which must have this status."""
    document = ok(response, status)
    assert response.headers["content-type"] == "application/problem+json"
    assert document["status"] == status
    assert ("errors" in document) == (status == 422)
    return document


def metric(http, name, **labels):
    """The sum of the metric's samples that have these labels."""
    return sum(
        sample.value
        for family in text_string_to_metric_families(http.get("/metrics").text)
        for sample in family.samples
        if sample.name == f"minsum_{name}" and labels.items() <= sample.labels.items()
    )


def submit(http, instance=SMALL, **options):
    return ok(http.post("/v1/solves", json={"instance": instance, "options": options}), 202)


def ended(http, solve):
    solve = ok(http.get(f"/v1/solves/{solve['id']}?wait=60"))
    assert solve["finished_at"], solve
    return solve


def solved(http, instance=SMALL, **options):
    solve = ended(http, submit(http, instance, **options))
    assert solve["status"] == "succeeded", solve
    return solve


def underway(http, seconds=600):
    """A solve that is running and has shown a schedule."""
    path = f"/v1/solves/{submit(http, HARD, time_limit_seconds=seconds, threads=1)['id']}"
    eventually(lambda: http.get(f"{path}/schedule").is_success, what="a first schedule")
    return ok(http.get(path))
