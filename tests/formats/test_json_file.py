import json

import pytest

from tests.formats.files import document, refusal, warnings

INSTANCE = {"name": "é", "jobs": [{"id": "a", "duration": 2, "resources": ["x, y"]}], "machines": 2}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_an_instance_is_read_as_it_is(encoding):
    assert document(json.dumps(INSTANCE, ensure_ascii=False).encode(encoding)) == INSTANCE


def test_a_request_to_solve_gives_its_instance():
    text = json.dumps({"instance": INSTANCE, "options": {"seed": 1}})
    assert document(text) == INSTANCE
    assert "`options` were ignored" in warnings(text)


def test_a_list_of_objects_is_a_job_table():
    text = '[{"Task": "a", "Duration": 2.0, "resources": ["x, y"]}]'
    assert document(text) == {"jobs": INSTANCE["jobs"]}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"jobs": [{"id": "a", "durations": 2}]}', "/jobs/0/durations: unknown field"),
        ('{"jobs": [{"id": "a", "duration": 2, "duration": 3}]}', "the key 'duration' twice"),
        ('{"jobs": [{"id": "a"},]}', "not valid JSON"),
        ('// mine\n{"jobs": [\n{"id": "a"}\n]}', "not valid JSON"),
        ('{"jobs": ' + "[" * 5000, "levels of nesting"),
    ],
)
def test_bad_json_is_refused(text, message):
    assert message in refusal(text)
