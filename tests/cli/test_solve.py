import csv
import json
import signal
import socket
import subprocess

import openpyxl
import pytest

from tests.support.instances import HARD, ok
from tests.support.processes import MINSUM, environment, run_minsum
from tests.support.sweeps import in_soak

TABLE = "id,duration,resource,owner\nlong,2.5,oven,x\nshort,0.5,oven,y\n"


@pytest.fixture
def solve(tmp_path):
    (tmp_path / "jobs.csv").write_text(TABLE)
    return lambda *arguments, **settings: run_minsum(
        "solve", *arguments, directory=tmp_path, **settings
    )


@pytest.fixture(params=["here", "on a service"])
def where(request):
    return (
        []
        if request.param == "here"
        else ["--server", request.getfixturevalue("sqlite_server").url]
    )


def test_it_writes_each_kind_of_output_and_sums_up(solve, where, tmp_path):
    (tmp_path / "plan.csv").write_text("id,start\nlong,0\nshort,2.5\n")
    outputs = ["-o", "out.json", "-o", "out.CSV", "-o", "out.svg"]
    done = solve("jobs.csv", "--time-scale", "2", "--compare", "plan.csv", *outputs, *where)
    assert done.returncode == 0, done.stderr
    assert "warning: column D ('owner') was ignored" in done.stderr
    assert "Objective    3.5 " in done.stdout
    assert "Your plan    5.5, feasible; this schedule costs 36.4% less" in done.stdout
    written = json.loads((tmp_path / "out.json").read_text())
    assert (written["objective"], written["time_scale"]) == (7, 2)
    assert written["gap"] == pytest.approx(1 - written["lower_bound"] / 7)
    assert (tmp_path / "out.CSV").read_text().split()[1:] == ["long,0.5,3,", "short,0,0.5,"]
    assert "long: 0.5 to 3" in (tmp_path / "out.svg").read_text()


def test_it_reads_dates_and_hands_out_a_table_a_workbook_and_a_calendar(solve, where, tmp_path):
    (tmp_path / "de.csv").write_text("Was,Wie lange,Wer,Kunde\na,2h,Ofen,x\nb,30 min,Ofen,y\n")
    columns = ["--column=Was:id", "--column=Wie lange:duration", "--column=Wer:resources"]
    clock = [
        "--start=2027-03-26T15:00",
        "--time-zone=Europe/Berlin",
        "--working-hours=mon-fri 8-16",
    ]
    outputs = ["-o", "out.csv", "--output-format=table", "-o", "out.xlsx", "-o", "out.ics"]
    done = solve("de.csv", *columns, *clock, *outputs, "--resource=Ofen", *where)
    assert done.returncode == 0, done.stderr
    assert "until 2027-03-29 09:30" in done.stdout
    last = list(csv.DictReader((tmp_path / "out.csv").read_text().splitlines()))[-1]
    assert (last["id"], last["end"], last["Kunde"]) == ("a", "2027-03-29 09:30", "x")
    assert openpyxl.load_workbook(tmp_path / "out.xlsx")["Jobs"]["A2"].value == "b"
    assert "DTEND:20270329T073000Z" in (tmp_path / "out.ics").read_text()


@pytest.mark.soak
def test_it_writes_the_work_list_of_a_day(solve, tmp_path):
    (tmp_path / "two.csv").write_text("id,hours,resource,after\na,16,saw,\nb,2,saw,a\n")
    chosen = ["--output-format=work_list", "--day=2027-01-05"]
    done = solve("two.csv", "--start=2027-01-04T08:00", "-o", "out.csv", *chosen)
    assert done.returncode == 0, done.stderr
    [row] = csv.DictReader((tmp_path / "out.csv").read_text().splitlines())
    assert (row["resource"], row["job"], row["end"]) == ("saw", "b", "2027-01-05 02:00")


def test_an_impossible_instance_says_why_and_has_its_own_exit_code(solve, where, tmp_path):
    (tmp_path / "tight.csv").write_text("id,duration,deadline,resource\na,4,8,press\nb,5,8,press\n")
    closest = ["--closest"] if where else []
    done = solve("tight.csv", "-o", "out.json", *closest, *where)
    assert done.returncode == 5
    assert "proved impossible: 'a' and 'b' both need 'press' and take 9" in done.stderr
    assert "'b' by 1" in done.stdout
    if closest:
        written = json.loads((tmp_path / "out.json").read_text())
        assert (written["outcome"], written["missed"]) == ("infeasible", [{"id": "b", "by": 1}])
    else:
        assert not (tmp_path / "out.json").exists()


@pytest.mark.soak
def test_not_found_is_not_called_impossible(solve, tmp_path):
    # A list schedule needs more than seven colours for this graph, and proves nothing.
    jobs = [{"id": job["id"], "deadline": 7} for job in HARD["jobs"]]
    (tmp_path / "hard.json").write_text(json.dumps(HARD | {"jobs": jobs}))
    done = solve("hard.json", "--algorithm", "greedy", "--closest")
    assert done.returncode == 6
    assert "no proof that none exists" in done.stderr
    assert json.loads(done.stdout)["outcome"] == "unknown"


def test_it_reads_from_a_pipe_and_writes_only_data_to_one():
    command = [*MINSUM, "solve", "-", "--algorithm", "greedy", "--output-format", "csv"]
    done = subprocess.run(
        command, input=b"id,duration\na,2\n", capture_output=True, env=environment()
    )
    assert (done.returncode, done.stdout) == (0, b"id,start,end,machine\r\na,0,2,\r\n")
    assert b"Objective    2 " in done.stderr


@pytest.mark.soak
def test_ctrl_c_keeps_the_best_schedule(where, tmp_path):
    (tmp_path / "hard.json").write_text(json.dumps(HARD))
    command = [*MINSUM, "solve", "hard.json", "--time-limit", "600", "--threads", "1", *where]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, cwd=tmp_path, env=environment(), **pipes) as process:
        try:
            shown = next(line for line in process.stderr if line.startswith("objective"))
            process.send_signal(signal.SIGINT)
            output, said = process.communicate(timeout=60)
        finally:
            process.kill()
    written = json.loads(output)
    assert process.returncode == 130
    assert "150 jobs, interrupted after " in said
    assert len(written["jobs"]) == len(HARD["jobs"])
    assert written["objective"] <= int(shown.split()[1].replace(",", ""))


def test_a_refused_file_names_the_cell_and_the_flag(solve, where):
    done = solve("jobs.csv", "--time-scale", "1", *where)
    assert (done.returncode, done.stdout) == (3, "")
    assert "jobs.csv: row 2, column B ('duration'): 2.5" in done.stderr
    assert "give a --time-scale of 10" in done.stderr


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        (["none.csv"], 3, "cannot read none.csv"),
        in_soak(["jobs.csv", "--priority", "1"], 2, "--priority needs the service in --server"),
        (["jobs.csv", "-o", "jobs.csv"], 2, "it is also an input"),
        in_soak(["jobs.csv", "-o", "none/out.csv"], 2, "its directory does not exist"),
        in_soak(["jobs.csv", "-o", "out.pdf"], 2, "should end in .json, .csv or .svg"),
        in_soak(["jobs.csv", "-o", "out.ics"], 2, "a calendar needs dates; give --start"),
        in_soak(["jobs.csv", "--day", "2027-01-05"], 2, "--day needs dates; give --start"),
        (["jobs.csv", "--algorithm", "blocking", "--capacity", "oven:2"], 2, "--algorithm: "),
        (["jobs.csv", "--time-limit", "0"], 2, "--time-limit: should be greater than 0"),
    ],
)
def test_a_mistake_is_caught_before_solving(solve, tmp_path, arguments, code, message):
    done = solve(*arguments)
    assert (done.returncode, done.stdout) == (code, "")
    assert message in done.stderr
    assert (tmp_path / "jobs.csv").read_text() == TABLE


def test_a_service_that_is_not_there_is_reported(solve):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        done = solve("jobs.csv", "--server", f"http://127.0.0.1:{unused.getsockname()[1]}")
    assert done.returncode == 4
    assert "cannot reach the service" in done.stderr


def test_the_key_comes_from_the_environment(solve, postgres_server):
    arguments = ("jobs.csv", "--time-scale", "2", "--server", postgres_server.url)
    assert solve(*arguments).returncode == 4
    key = postgres_server.http.headers["Authorization"].removeprefix("Bearer ")
    assert json.loads(solve(*arguments, "--priority=-2", api_key=key).stdout)["objective"] == 7
    newest = ok(postgres_server.http.get("/v1/solves"))["items"][0]
    assert (newest["instance_name"], newest["priority"]) == ("jobs.csv", -2)
