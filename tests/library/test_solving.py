"""`solve` and its plan, in this process and through a `Client` of a real server."""

import io
import json
import pickle
import signal
import socket
import sys
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from xml.etree import ElementTree
from zoneinfo import ZoneInfo

import openpyxl
import pytest

import minsum
from minsum.library.local import LocalSolver
from minsum.scheduling import solve as solver
from minsum.scheduling.model.verify import InfeasibleScheduleError
from tests.conftest import KEYS
from tests.support.instances import HARD, SMALL, SMALL_OPTIMUM, ok

CHOICE = [{"resources": ["saw"], "duration": 9}, {"resources": ["laser"]}]
SHOP = {
    "jobs": [
        {"id": "a", "duration": 4, "alternatives": CHOICE},
        {"id": "b", "duration": 6, "resources": ["laser"], "due": 9},
        {"id": "c", "duration": 1, "alternatives": CHOICE, "pinned_alternative": 1},
    ],
    "clock": {"start": datetime(2027, 1, 4, 8, tzinfo=ZoneInfo("Europe/Berlin"))},
}
TIGHT = {
    "jobs": [
        {"id": "a", "duration": 4, "deadline": 8, "resources": ["press"]},
        {"id": "b", "duration": 5, "deadline": 8, "resources": ["press"]},
    ]
}
ENDLESS = {"time_limit_seconds": 600, "threads": 1}


@pytest.fixture(params=["here", "on a service"])
def solve(request):
    if request.param == "here":
        return minsum.solve
    return minsum.Client(request.getfixturevalue("sqlite_server").url).solve


def test_a_plan_has_its_schedule_proof_analysis_and_files(solve, tmp_path):
    points = []
    plan = solve(SHOP, on_progress=points.append)
    assert (points, points[-1].objective, points[-1].gap) == (plan.progress, 17, 0)
    plan.analysis()  # what it caches must not get in the way of pickling
    plan = pickle.loads(pickle.dumps(plan))
    assert repr(plan) == "<Plan optimal, 3 jobs: objective 17, lower bound 17, gap 0%>"
    assert (plan.outcome, plan.conflict, plan.interrupted) == ("optimal", None, False)
    jobs = [(job.id, job.start, job.end, job.alternative) for job in plan.jobs.values()]
    optima = [
        [("a", 1, 5, 1), ("b", 5, 11, None), ("c", 0, 1, 1)],
        [("a", 0, 9, 0), ("b", 1, 7, None), ("c", 0, 1, 1)],
    ]
    assert jobs in optima
    assert plan.jobs["c"].starts_at == "2027-01-04T08:00:00+01:00"
    assert plan.analysis().jobs[1].held_by.resource == "laser"
    frame = plan.to_frame().set_index("id")
    assert frame["start"]["c"] == SHOP["clock"]["start"]
    plan.write(tmp_path / "plan.XLSX")
    assert openpyxl.load_workbook(tmp_path / "plan.XLSX")["Jobs"].max_row == 4
    for schedule in (plan, plan.jobs, plan.to_dict(), frame, tmp_path / "plan.XLSX"):
        verdict = minsum.evaluate(plan.instance, schedule)
        assert (verdict.violations, verdict.objective) == ([], 17)


def test_a_frozen_revision_goes_on_from_the_plan(solve):
    plan = solve(SMALL)
    rush = {"id": "rush", "weight": 9, "resources": ["disk"]}
    revised = minsum.revise(SMALL, jobs=[rush], freeze={"schedule": plan, "until": 2})
    for initial in (plan, plan.to_frame()):
        again = solve(revised, initial=initial)
        assert {id: job.start for id, job in again.jobs.items()} == {
            "b": 0,
            "c": 1,
            "rush": 3,
            "a": 4,
        }
        assert (again.moved_jobs, again.analysis().jobs[0].moved_from) == (1, 3)


def test_the_blocking_method_is_explained(solve):
    plan = solve(SMALL, algorithm="blocking", blocking=minsum.BlockingOptions(alpha=0.5))
    assert (plan.explanation().alpha, plan.explanation().objective) == (0.5, plan.objective)
    assert solve(SMALL, algorithm="greedy").explanation() is None


def test_an_impossible_instance_has_a_conflict_and_a_closest_plan(solve):
    plan = solve(TIGHT)
    assert (plan.outcome, plan.conflict.jobs) == ("infeasible", ["a", "b"])
    assert (plan.objective, plan.makespan, dict(plan.jobs)) == (None, None, {})
    assert plan.conflict.detail in repr(plan)
    assert "both need &#x27;press&#x27;" in plan._repr_html_()
    with pytest.raises(minsum.NoScheduleError, match="`closest`"):
        plan.to_frame()
    assert (plan.closest.objective, plan.closest.jobs["b"].completion) == (13, 9)
    assert [(job.id, job.by) for job in plan.missed] == [("b", 1)]
    assert [found.rule for found in minsum.evaluate(TIGHT, plan.closest).violations] == ["deadline"]
    mended = minsum.revise(TIGHT, jobs=[{"id": "b", "deadline": 9}])
    assert solve(mended, initial=plan).moved_jobs == 0


def test_a_plan_without_a_schedule_passes_on_the_plan_in_use(solve):
    impossible = solve(TIGHT, initial={"a": 20})
    mended = minsum.revise(TIGHT, jobs=[{"id": "a", "deadline": None}])
    plan = solve(mended, initial=impossible, move_cost=1000)
    assert (plan.jobs["a"].start, plan.moved_jobs) == (20, 0)


@pytest.mark.parametrize(
    ("instance", "options", "pointer"),
    [
        (SMALL | {"conflicts": [["a", "x"]]}, {}, "/conflicts/0/1"),
        ("jobs.csv", {}, ""),
        (SMALL, {"time_limit_seconds": 0}, "/options/time_limit_seconds"),
        (SMALL, {"time_limit": 5}, "/options/time_limit"),
        (TIGHT, {"algorithm": "blocking"}, "/options/algorithm"),
        (SMALL, {"initial": {"a": 0.5}}, "/initial_schedule/jobs/0/start"),
        (SMALL, {"on_progress": True}, "/on_progress"),
    ],
)
def test_bad_input_has_the_same_pointer_in_both_places(solve, instance, options, pointer):
    with pytest.raises(minsum.InputError) as raised:
        solve(instance, **options)
    assert raised.value.faults[0].pointer == pointer


def test_ctrl_c_returns_the_best_plan_so_far(solve, request):
    pressed = []

    def press_once(point):
        if not pressed:
            pressed.append(point)
            signal.raise_signal(signal.SIGINT)

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        plan = solve(HARD, on_progress=press_once, **ENDLESS)
    finally:
        signal.signal(signal.SIGINT, before)
    assert (plan.interrupted, plan.outcome) == (True, "feasible")
    assert plan.objective <= pressed[0].objective
    if plan.solve_id:
        http = request.getfixturevalue("sqlite_server").http
        assert ok(http.get(f"/v1/solves/{plan.solve_id}"))["status"] == "cancelled"


def test_an_error_in_a_callback_cancels_the_solve_and_is_raised(sqlite_server):
    with minsum.Client(sqlite_server.url) as client, pytest.raises(ZeroDivisionError):
        client.solve(HARD, on_progress=lambda _: 1 / 0, **ENDLESS)
    assert ok(sqlite_server.http.get("/v1/solves"))["items"][0]["status"] == "cancelled"


def test_threads_solve_side_by_side_and_can_be_stopped():
    with ThreadPoolExecutor(3) as threads:
        short = [threads.submit(minsum.solve, SMALL) for _ in range(2)]

        def both_done():
            return all(each.done() for each in short)

        long = threads.submit(minsum.solve, HARD, stop=both_done, **ENDLESS)
    assert [each.result().objective for each in short] == [SMALL_OPTIMUM] * 2
    assert long.result().interrupted


def test_a_changed_instance_gets_a_new_answer_and_leaves_the_old_plan_alone():
    instance = minsum.Instance(jobs=[minsum.Job(id="a", duration=2), minsum.Job(id="b")])
    first = minsum.solve(instance)
    instance.conflicts.append(("a", "b"))
    assert minsum.solve(instance).objective == 1 + 3
    instance.jobs[1].release = 5
    assert minsum.solve(instance).objective == 2 + 6
    instance.jobs[0].duration = -1
    with pytest.raises(minsum.InputError, match="/jobs/0/duration"):
        minsum.solve(instance)
    assert (first.objective, first.instance.jobs[0].duration) == (3, 2)


def test_a_schedule_that_breaks_a_rule_is_never_returned(monkeypatch):
    unaware = LocalSolver().check({"jobs": [{"id": job} for job in "abc"]})
    real = solver.solve
    monkeypatch.setattr(
        solver, "solve", lambda _, *rest, **more: real(unaware.indexed.problem, *rest, **more)
    )
    with pytest.raises(InfeasibleScheduleError):
        minsum.solve(SMALL, algorithm="greedy")


def test_a_plan_is_written_to_a_file_object_and_a_wrong_format_writes_nothing(tmp_path):
    plan = minsum.solve(SMALL)
    file = io.BytesIO()
    plan.write(file, "json")
    assert json.loads(file.getvalue()) == plan.to_dict()
    for name, words in [("plan.pdf", "not 'pdf'"), ("plan.ics", "needs dates")]:
        with pytest.raises(minsum.InputError, match=words):
            plan.write(tmp_path / name)
    assert list(tmp_path.iterdir()) == []


def test_a_frame_is_in_the_unit_of_the_file_and_is_not_rounded():
    instance = SMALL | {"time_scale": 8}
    plan = minsum.solve(instance)
    frame = plan.to_frame()
    assert frame[["start", "duration"]].values.tolist() == [
        [0, 1 / 8],
        [1 / 8, 2 / 8],
        [3 / 8, 3 / 8],
    ]
    for schedule in (frame, plan.jobs.values()):
        assert minsum.evaluate(instance, schedule).objective == SMALL_OPTIMUM


def test_only_a_frame_needs_pandas(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    plan = minsum.solve(minsum.read(SMALL["jobs"]))
    assert "<table>" in plan._repr_html_()
    with pytest.raises(ImportError, match="pip install pandas"):
        plan.to_frame()


def test_the_html_keeps_text_as_text_and_is_bounded():
    text = "</style><script>alert(1)</script>"
    job = {"id": text, "resources": [text], "labels": {text: text}}
    html = ElementTree.fromstring(minsum.solve({"name": text, "jobs": [job]})._repr_html_())
    tags = {element.tag.rpartition("}")[2] for element in html.iter()}
    assert tags & {"svg", "table", "script"} == {"svg", "table"}
    assert html.find(".//td").text == text
    large = minsum.solve({"jobs": [{"id": job} for job in range(3000)]}, algorithm="greedy")
    assert len(large._repr_html_()) < 10_000
    assert "and 2,980 more" in large._repr_html_()


def test_a_client_says_why_a_service_does_not_solve(postgres_server):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{unused.getsockname()[1]}"
        with pytest.raises(minsum.ServiceError, match=f"cannot reach the service at {url}"):
            minsum.Client(url).solve(SMALL)
    with pytest.raises(minsum.ServiceError, match="needs a valid key") as raised:
        minsum.Client(postgres_server.url, key="wrong").solve(SMALL)
    assert raised.value.status == 401
    client = minsum.Client(postgres_server.url, key=KEYS["acme"])
    with pytest.raises(minsum.InputError, match="/options/time_limit_seconds: should be at most"):
        client.solve(SMALL, time_limit_seconds=10**6)
    assert client.solve(SMALL).objective == SMALL_OPTIMUM
    with pytest.raises(minsum.InputError, match="/url"):
        minsum.Client("ftp://127.0.0.1")
