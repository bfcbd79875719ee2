"""`read`, `revise` and `evaluate`, which need no solver."""

import io
from datetime import date, datetime, timedelta

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import minsum
from minsum.instance.job_rows import LEAST_JOBS
from tests.support.instances import SMALL

TABLE = "id,duration,resource,due\n1,2.5,oven,4\n2,1,oven,\n"
ROWS = [
    {"id": np.int64(1), "duration": np.float32(2.5), "resource": "oven", "due": 4},
    {"id": 2, "duration": 1, "resource": "oven", "due": float("nan")},
]
LATE = {"objective": "job_tardiness"}


@pytest.mark.parametrize(
    "source",
    [
        TABLE.encode(),
        io.BytesIO(TABLE.encode()),
        io.StringIO(TABLE),
        ROWS,
        [line.split(",") for line in TABLE.split()],
        pd.DataFrame(ROWS),
        pd.DataFrame(ROWS).convert_dtypes().set_index("id"),
        pd.DataFrame(ROWS).itertuples(index=False),
    ],
    ids=lambda source: type(source).__name__,
)
def test_each_kind_of_source_gives_the_same_instance(source):
    instance = minsum.read(source, time_scale=2, **LATE)
    jobs = [(job.id, job.duration, job.resources, job.due) for job in instance.jobs]
    assert jobs == [("1", 5, ["oven"], 8), ("2", 2, ["oven"], None)]


def test_options_map_columns_and_warnings_name_the_callers_line(tmp_path):
    (tmp_path / "jobs.csv").write_text("id,Farbe,Owner,resource\na,red,x,oven\n")
    with pytest.warns(minsum.InputWarning) as issued:
        instance = minsum.read(
            tmp_path / "jobs.csv", columns={"Farbe": "family"}, capacity={"oven": 2}
        )
    assert (instance.name, instance.jobs[0].family) == ("jobs.csv", "red")
    assert instance.resources[0].capacity == 2
    assert [str(warning.message) for warning in issued] == instance.warnings
    assert "'Owner'" in instance.warnings[-1]
    assert issued[0].filename == __file__


@pytest.mark.filterwarnings("ignore:the clock runs through nights")
def test_a_frame_may_hold_dates_and_lengths_of_time():
    frame = pd.DataFrame(
        {
            "duration": [timedelta(hours=1.5), timedelta(minutes=30)],
            "resource": "oven",
            "release": [datetime(2027, 1, 4, 9, 30), None],
            "due": pd.to_datetime([None, "2027-01-06"]),
        },
        index=["a", "b"],
    )
    instance = minsum.read(
        frame, start=datetime(2027, 1, 4, 8), holidays=[date(2027, 1, 5)], **LATE
    )
    minutes = instance.clock.step_seconds / 60
    a, b = instance.jobs
    assert (a.id, a.duration * minutes, a.release * minutes, a.due) == ("a", 90, 90, None)
    assert b.due * minutes == (16 + 24) * 60  # the end of its day, with the holiday left out


def test_a_dict_the_jobs_of_the_api_and_a_graph_are_read_too():
    assert minsum.read(SMALL) == minsum.Instance(**SMALL)
    jobs = [{"id": "a", "alternatives": [{"resources": ["saw"]}]}, {"id": "b"}]
    for rows in (jobs, [minsum.Job(**job) for job in jobs]):
        assert minsum.read(rows).to_dict()["jobs"] == jobs
    assert minsum.read(nx.path_graph(3)).conflicts == [["0", "1"], ["1", "2"]]


def test_a_long_table_has_a_real_list_of_jobs():
    instance = minsum.read([{"id": job} for job in range(LEAST_JOBS)], machines=1)
    instance.jobs.append(minsum.Job(id="rush"))
    assert len(instance.to_dict()["jobs"]) == LEAST_JOBS + 1


@pytest.mark.parametrize(
    ("source", "options", "words"),
    [
        (b"id,duration\na,soon\n", {}, "^row 2, column B .* not a number"),
        ({"jobs": [{"id": "a", "duration": -1}]}, {}, "^/jobs/0/duration: should be"),
        ({"jobs": [{"id": object()}]}, {}, "a value of the type object"),
        (pd.DataFrame([[1, 2]], columns=["id", "id"]), {}, "2 columns have the title 'id'"),
        (pd.DataFrame(), {}, "no rows"),
        (["a", "b"], {}, "/0: a row should be a dict"),
        (None, {}, "not NoneType"),
        (ROWS, {"colums": {}}, "/options/colums: unknown option; the options are .* columns"),
        (ROWS, {"format": "pdf"}, "/options/format"),
        (ROWS, {"time_scale": 0}, "/options/time_scale"),
    ],
)
def test_bad_input_is_an_input_error(source, options, words):
    with pytest.raises(minsum.InputError, match=words):
        minsum.read(source, **options)


def test_the_settings_for_limits_apply(monkeypatch):
    monkeypatch.setenv("MINSUM_MAX_JOBS", "2")
    with pytest.raises(minsum.InputError, match="more than 2 jobs"):
        minsum.evaluate(SMALL, {})
    monkeypatch.setenv("MINSUM_MAX_JOBS", "many")
    with pytest.raises(minsum.InputError, match="MINSUM_MAX_JOBS: "):
        minsum.read(SMALL)


def test_a_revision_is_a_changed_copy():
    instance = minsum.Instance(**SMALL)
    changes = [{"id": "a", "duration": np.int64(5)}, minsum.Job(id="rush", weight=9)]
    revised = minsum.revise(instance, jobs=changes, remove_jobs=["b"], machines=2)
    assert [(job.id, job.duration) for job in revised.jobs] == [("a", 5), ("c", 2), ("rush", 1)]
    assert (revised.machines, revised.jobs[0].resources) == (2, ["disk"])
    assert instance == minsum.Instance(**SMALL)


@pytest.mark.parametrize(
    ("changes", "pointer"),
    [
        ({"jobs": [{"id": "c", "demands": {"disk": 2}}]}, "/jobs/0/demands/disk"),
        ({"remove_jobs": ["x"]}, "/remove_jobs/0"),
        ({"job": []}, "/job"),
        ({"freeze": {"solve_id": "s", "until": 1}}, "/freeze/schedule"),
        ({"freeze": {"schedule": {"a": 0.5}, "until": 1}}, "/freeze/schedule/jobs/0/start"),
    ],
)
def test_a_wrong_change_is_pointed_at(changes, pointer):
    with pytest.raises(minsum.InputError) as raised:
        minsum.revise(SMALL, **changes)
    assert raised.value.faults[0].pointer == pointer


@pytest.mark.parametrize(
    "schedule",
    [
        {"a": 0, "b": np.int64(2), "c": datetime(2027, 1, 4, 8, 4)},
        {"jobs": [{"id": "a", "start": 0}, {"id": "b", "start": 2}, {"id": "c", "start": 4}]},
        pd.DataFrame({"id": ["a", "b", "c"], "start": [0, 2, 4], "end": [3, None, 6]}),
        pd.Series({"a": 0, "b": 2, "c": 4}),
        b"id,start\na,0\nb,2\nc,2027-01-04 08:04\n",
    ],
    ids=["starts", "json", "frame", "series", "file"],
)
def test_each_kind_of_schedule_is_judged(schedule):
    verdict = minsum.evaluate(SMALL | {"clock": {"start": "2027-01-04T08:00"}}, schedule)
    assert (verdict.feasible, verdict.objective) == (False, 12)
    assert [(found.rule, found.jobs) for found in verdict.violations] == [("resource", ["a", "b"])]


def test_a_warning_about_the_instance_is_issued_once(recwarn):
    oven = {"id": "oven", "unavailable": [{"start": 3, "end": 4, "every": 4, "count": 2}]}
    document = {"jobs": [{"id": "bake", "duration": 4, "resources": ["oven"]}], "resources": [oven]}
    for instance in (lambda: document, lambda: minsum.read(document)):
        recwarn.clear()
        minsum.evaluate(instance(), {"bake": 8})
        assert [str(warning.message)[:18] for warning in recwarn] == ["job 'bake' takes 4"]


def test_goals_may_be_given_as_text_or_as_objects():
    rows = [{"id": "a", "duration": 2, "due": 1}]
    goals = [minsum.Goal(measure="late_jobs", weight=0.5), minsum.Goal(measure="makespan", rank=2)]
    assert minsum.read(rows, goal=[goals[0], "makespan:1:2"]).goals == goals
    assert minsum.read(rows, goal="late_jobs:0.5").goals == goals[:1]
