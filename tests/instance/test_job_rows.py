import orjson
import pytest

from minsum.documents.faults import InvalidInputError
from minsum.documents.limits import Limits
from minsum.instance import job_rows
from minsum.instance.indexing import check_instance
from minsum.instance.packing import lists_json
from minsum.service.offloaded.requests import read_instance
from tests.support.instances import transfers

MANY = transfers(2500, 40) | {"precedences": [["t9", "t1"]]}


def changed(**fields):
    jobs = list(MANY["jobs"])
    jobs[2345] = jobs[2345] | fields
    return MANY | {"jobs": jobs}


def outcome(instance):
    try:
        return read_instance(orjson.dumps(instance), Limits())
    except InvalidInputError as error:
        return error.faults


@pytest.mark.parametrize(
    ("instance", "pointer"),
    [
        (MANY, None),
        (changed(id=7, duration=2.0, weight=3.0, resources=[1, "1"], release=4), None),
        (changed(labels={"a": "b"}, due=-1, family=5, deadline=None, pinned_start=0), None),
        (changed(due=3) | {"objective": "job_tardiness"}, None),
        (changed(duration=0, may_pause=False, skip_cost=2.0), None),
        (changed(actual_start=0, remaining=2), None),
        (changed(actual_end=1), "/jobs/2345/actual_end"),
        (changed(calendar="day"), "/jobs/2345/calendar"),
        (changed(weight=2**60), None),
        (changed(weight=2.0), None),
        (changed(resources=[1]), None),
        (changed(resources="h1"), "/jobs/2345/resources"),
        (changed(weight=True), "/jobs/2345/weight"),
        (changed(span={"start": 0, "end": 1}), None),
        (changed(duration=-1), "/jobs/2345/duration"),
        (changed(duration=True) | {"machines": 0}, "/jobs/2345/duration"),
        (changed(weight=-1), "/jobs/2345/weight"),
        (changed(resources=["", None]), "/jobs/2345/resources/0"),
        (changed(labels={"a": 1}), "/jobs/2345/labels/a"),
        (changed(duraton=1), "/jobs/2345/duraton"),
        (changed(id="t0"), "/jobs/2345/id"),
        (changed(duration=10**18), "/jobs/2345/duration"),
        (MANY | {"jobs": [*MANY["jobs"], {}]}, "/jobs/2500/id"),
        (MANY | {"jobs": [*MANY["jobs"], 5]}, "/jobs/2500"),
        (MANY | {"precedences": [["t9", "t1"], ["t1", "t9"]]}, "/precedences/"),
    ],
)
def test_rows_give_the_same_bytes_and_faults_as_models(monkeypatch, instance, pointer):
    found = outcome(instance)
    assert found[0].pointer.startswith(pointer) if pointer else found.digest
    monkeypatch.setattr(job_rows, "LEAST_JOBS", 10**9)
    assert found == outcome(instance)


def test_models_are_built_only_when_asked_for_and_then_count():
    instance, _ = check_instance(MANY, Limits())
    assert isinstance(instance.jobs.given[0], dict)
    instance.jobs[0].release = 9
    assert job_rows.column(instance, "release")[0] == 9
    assert orjson.loads(lists_json(instance))["jobs"][0]["release"] == 9
