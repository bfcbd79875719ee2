import json

from typer.testing import CliRunner

from minsum.cli import app

TABLE = "Kod,Ile,Owner\nA,2,\x1b[31mred\nB,soon,x\n"


def preview(*flags, table=TABLE):
    return CliRunner().invoke(app, ["preview", "-", *flags], input=table)


def test_it_shows_the_columns_and_what_to_mend():
    shown = preview("--column", "Kod:id", "--column", "Ile:duration")
    lines = shown.output.splitlines()
    assert shown.exit_code == 3
    assert ["B", "Ile", "duration", "2", "|", "soon"] in [line.split() for line in lines]
    assert lines[-1].startswith("error: row 3, column B ('Ile'): 'soon' is not a number")
    assert "give --column Owner:resources" in shown.output
    assert "\x1b" not in shown.output


def test_a_file_that_can_be_solved_exits_with_0_and_may_be_shown_as_json():
    shown = preview("--json", "--column", "Kod:id")
    assert (shown.exit_code, json.loads(shown.output)["job_count"]) == (0, 2)


def test_a_missing_file_is_named():
    shown = CliRunner().invoke(app, ["preview", "nowhere.csv"])
    assert (shown.exit_code, "cannot read nowhere.csv" in shown.output) == (3, True)
