import json

import pytest

from tests.support.processes import run_minsum
from tests.support.sweeps import in_soak

JOBS = [
    {"id": "a", "duration": 4, "alternatives": [{"resources": ["saw"]}, {"resources": ["laser"]}]},
    {"id": "b", "duration": 6, "resources": ["laser"]},
    {"id": "rush", "duration": 2, "weight": 9, "resources": ["laser"]},
]
INSTANCE = {"jobs": JOBS, "time_scale": 2, "clock": {"start": "2027-01-04T08:00"}}


@pytest.fixture
def solve(tmp_path):
    (tmp_path / "jobs.json").write_text(json.dumps(INSTANCE))
    (tmp_path / "plan.csv").write_text("id,start,resource\na,0,laser\nb,2,laser\ngone,5,saw\n")
    return lambda *arguments: run_minsum("solve", "jobs.json", *arguments, directory=tmp_path)


@pytest.mark.parametrize(("remote", "now"), [(False, "0.3"), (True, "2027-01-04T08:01")])
def test_it_goes_on_from_a_plan_and_keeps_its_past(solve, request, tmp_path, remote, now):
    where = ["--url", request.getfixturevalue("sqlite_server").url] if remote else []
    outputs = ["-o", "new.json", "-o", "new.csv"]
    done = solve("--from", "plan.csv", "--freeze-until", now, *outputs, *where)
    assert done.returncode == 0, done.stderr
    assert "plan.csv: no job has the id 'gone', so it was left out" in done.stderr
    assert "Moved        1 of" in done.stdout
    assert "Written      new.json, new.csv" in done.stdout
    written = json.loads((tmp_path / "new.json").read_text())
    rows = [(job["start"], job["alternative"]) for job in written["jobs"]]
    assert (rows, written["moved_jobs"]) == ([(0, 1), (6, None), (4, None)], 1)


@pytest.mark.parametrize(
    ("tolerance", "starts"), [("1", [2, 6, 0]), in_soak("0.9", [0, 4, 10])], ids=["within", "past"]
)
def test_the_tolerance_of_a_move_is_in_the_unit_of_the_file(solve, tolerance, starts):
    done = solve("--from", "plan.csv", "--move-cost", "1000", "--move-tolerance", tolerance)
    written = json.loads(done.stdout)
    assert ([job["start"] for job in written["jobs"]], written["moved_jobs"]) == (starts, 0)


@pytest.mark.parametrize("remote", [False, in_soak(True)])
def test_now_records_what_the_plan_has_done(solve, request, remote):
    where = ["--url", request.getfixturevalue("sqlite_server").url] if remote else []
    done = solve("--from", "plan.csv", "--now", "2.5", *where)
    assert "Progress     1 done, 1 running" in done.stderr, done.stderr
    rows = [(job["start"], job["state"]) for job in json.loads(done.stdout)["jobs"]]
    assert rows == [(0, "done"), (4, "running"), (10, "planned")]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--freeze-until 3", "needs the plan in --from"),
        in_soak("--move-cost 3", "need the plan in --from"),
        in_soak("--from plan.csv --move-cost -1", "--move-cost"),
        in_soak("--from plan.csv --move-tolerance nan", "--move-tolerance"),
        ("--from plan.csv --freeze-until soon", "--freeze-until: should be a number, or a date"),
        ("--from plan.csv --freeze-until 1 --preemptive", "preemptive instance cannot be frozen"),
        ("--from plan.csv --freeze-until 1 --now 1", "give --now or --freeze-until"),
        ("--from plan.csv --algorithm blocking", "--algorithm: blocking cannot go on"),
        ("--from plan.csv -o plan.csv", "it is also an input"),
    ],
)
def test_wrong_options_are_named(solve, arguments, words):
    done = solve(*arguments.split())
    assert (done.returncode, words in done.stderr) == (2, True), done.stderr


def test_short_help_has_an_example(solve):
    assert "Example: minsum solve" in solve("-h").stdout
