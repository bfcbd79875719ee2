"""The tutorial and the how-tos run as they are written, and print what they say.

A block of `python` or `sh` is run. A block of `text` is what the one before it prints: all of it
for Python, and some of its lines for a command. A block with a name after its language is a file.
"""

import io
import re
import shlex
import shutil
import subprocess
from contextlib import redirect_stdout
from pathlib import Path
from textwrap import dedent

import pandas
import pytest
from typer.testing import CliRunner

from minsum.cli import app

ROOT = Path(__file__).parents[2]
HOW_TOS = ROOT / "docs/how-to"
# The tests of the gateway run nginx on that page's configuration.
TESTED_APART = {"README.md", "gateway.md", "call-the-api.md", "microsoft-project.md"}
PROJECT = """<Project xmlns="http://schemas.microsoft.com/project">
<StartDate>2027-01-04T08:00:00</StartDate>
<Tasks><Task><UID>1</UID><ID>1</ID><Name>Dig</Name><Duration>PT8H0M0S</Duration></Task></Tasks>
</Project>"""


@pytest.fixture(autouse=True)
def in_a_clone(tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)


def blocks(page):
    """Each block's language, name and content."""
    found = re.findall(r"^( *)```(\w+) ?(\S*)\n(.*?)^\1```$", page.read_text(), re.S | re.M)
    return [(language, name, dedent(content)) for _, language, name, content in found]


def lines(text):
    return [line.strip() for line in text.splitlines()]


def run_python(code, variables):
    with redirect_stdout(io.StringIO()) as printed, pandas.option_context("display.width", 100):
        exec(code, variables)
    return printed.getvalue()


def run_shell(command):
    if command.startswith("minsum "):  # in this process, which is many times quicker
        result = CliRunner().invoke(app, shlex.split(command)[1:], catch_exceptions=False)
        assert result.exit_code == 0, result.output
        return result.stdout
    shell = ["bash", "-e", "-o", "pipefail", "-c", command]
    return subprocess.run(shell, check=True, capture_output=True, text=True).stdout


def follow(steps):
    """Does what the blocks say, and counts the outputs that were checked."""
    variables = {}
    checked = 0
    for (language, name, content), after in zip(steps, [*steps[1:], None], strict=True):
        stated = lines(after[2]) if after and after[0] == "text" else []
        if name:
            Path(name).write_text(content)
        elif language == "python":
            assert lines(run_python(content, variables)) == stated
        elif language == "sh":
            printed = lines(run_shell(content))
            assert [line for line in printed if line in stated] == stated, printed
        checked += bool(stated)
    return checked


def test_the_tutorial():
    install, table, *steps = blocks(ROOT / "docs/tutorial.md")
    assert install[2].startswith("pip install")
    assert Path("examples/week-orders.csv").read_text().startswith(table[2])
    assert follow(steps)
    assert "paint gates" in Path("booth.csv").read_text()


@pytest.mark.parametrize(
    "name", sorted({page.name for page in HOW_TOS.glob("*.md")} - TESTED_APART)
)
def test_a_how_to(name):
    assert follow(blocks(HOW_TOS / name))


def test_how_to_import_a_project():
    Path("project.xml").write_text(PROJECT)
    follow(blocks(HOW_TOS / "microsoft-project.md"))
    assert "Dig" in Path("plan.svg").read_text()


@pytest.mark.skipif(not (shutil.which("curl") and shutil.which("jq")), reason="needs curl and jq")
def test_how_to_call_the_api(sqlite_server):
    script = "".join(content for _, _, content in blocks(HOW_TOS / "call-the-api.md"))
    printed = run_shell(script.replace("localhost:8000", sqlite_server.url))
    assert '"outcome": "optimal"' in printed
    assert '"id":"paint racks"' in printed
    assert Path("plan.xlsx").read_bytes().startswith(b"PK")
