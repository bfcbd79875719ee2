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


@pytest.mark.parametrize(
    "alternatives",
    [
        [{"resources": ["saw"], "duration": 3}, {"resources": ["laser"], "duration": 2}],
        [{"machine": "saw", "time": 3}, {"machine": "laser", "time": 2}],
        {"saw": 3, "laser": 2},
    ],
)
@pytest.mark.parametrize("title", ["id", "Task"])
def test_nested_alternatives_in_a_list_of_jobs_are_no_names(title, alternatives):
    (job,) = document(json.dumps([{title: "cut", "alternatives": alternatives}]))["jobs"]
    assert job["alternatives"] == [
        {"duration": 3, "resources": ["saw"]},
        {"duration": 2, "resources": ["laser"]},
    ]


def test_a_list_of_an_instances_jobs_keeps_all_their_fields():
    jobs = [{"id": "a", "alternatives": [{"cost": 3}, {"demands": {"x": 1}}], "family": "red"}]
    assert document(json.dumps(jobs)) == {"jobs": jobs}


@pytest.mark.parametrize("title", ["demands", "resources"])
def test_amounts_by_name_are_demands(title):
    text = json.dumps([{"id": "a", "duration": 1.5, title: {"crew": 2}}])
    assert document(text, capacity=["crew:2"])["jobs"][0]["demands"] == {"crew": 2}


@pytest.mark.parametrize(
    ("title", "value"),
    [
        ("resources", [{"id": "saw"}]),
        ("after", [{"id": "a", "lag": 3}]),
        ("alternatives", [{"machine": "saw", "colour": "red"}]),
        ("alternatives", {"saw": {"duration": 3}}),
    ],
)
def test_other_nested_objects_are_refused_or_kept_as_labels(title, value):
    text = json.dumps([{"task": "a", "duration": 1, title: value}])
    assert refusal(text).endswith(f"give `column={title}:label`")
    assert document(text, column=[f"{title}:label"])["jobs"][0].keys() == {"id", "labels"}


def test_a_time_scale_reaches_every_field_that_counts_steps():
    def instance(scale):
        window = [{"start": 4 * scale, "end": 5 * scale}]
        done = {"id": "a", "duration": scale, "actual_start": scale, "actual_end": 2 * scale}
        running = {"id": "b", "duration": scale, "actual_start": scale, "remaining": scale}
        return {
            "jobs": [done, running, {"id": "c", "duration": scale, "breaks": window}],
            "lags": [{"before": "b", "after": "c", "delay": scale, "max_delay": 9 * scale}],
            "resources": [{"id": "x", "breaks": window}],
            "now": 3 * scale,
        }

    assert document(json.dumps(instance(0.5)), time_scale=4) == instance(2) | {"time_scale": 4}
